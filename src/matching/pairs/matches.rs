//! The true matches: a table of two columns of ids.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{CandidatePairs, RecordTable, is_one_table, oriented};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::Table;

pub(crate) struct TrueMatches {
    /// Rows of the left and the right table.
    pub(super) pairs: FxHashSet<[usize; 2]>,
}

impl TrueMatches {
    /// The columns may come in either order. Guesses go into the table's notes.
    pub(crate) fn new(table: &mut Table, sides: [&RecordTable; 2]) -> Result<Self> {
        let named: Vec<usize> = (0..table.columns.len())
            .filter(|&column| !table.columns[column].name.is_empty())
            .collect();
        let [a, b] = named[..] else {
            let error = Error::input(format!(
                "{} has {} columns, but a list of matches has two",
                table.name,
                named.len()
            ));
            return Err(error.help("keep the left and the right id, and only the rows that match"));
        };
        // The two columns may have one name, since they are told apart by their places.
        table.check_values(a)?;
        table.check_values(b)?;
        let rows = rows_by_id(sides);
        let find = |[left, right]: [&str; 2]| Some([*rows[0].get(left)?, *rows[1].get(right)?]);
        let read = |columns: [usize; 2]| {
            (0..table.rows())
                .map(|row| find(columns.map(|column| table.cell(row, column))))
                .collect::<Vec<_>>()
        };
        let known = |found: &[Option<[usize; 2]>]| found.iter().flatten().count();

        let straight = read([a, b]);
        let swapped = read([b, a]);
        // Where both tables count their ids alike, only the names can tell.
        let is_swapped = known(&swapped) > known(&straight)
            || table.columns[a].key().contains("right") && table.columns[b].key().contains("left");
        let (found, columns) = if is_swapped {
            (swapped, [b, a])
        } else {
            (straight, [a, b])
        };
        let header = find(columns.map(|column| table.columns[column].name.as_str()))
            .filter(|_| table.has_header);
        let mut notes = Vec::new();
        notes.extend(
            is_swapped.then(|| "taking the second column as the left table's ids".to_owned()),
        );
        notes.extend(header.map(|_| "taking the first line as a match, not a header".to_owned()));
        if let Some(row) = found.iter().position(Option::is_none) {
            if known(&found) == 0 {
                let error = table.error_at(row, a, "no row names a record of each table");
                let [left, right] = sides.map(|side| clipped(side.id(0)));
                return Err(error.help(format!(
                    "the tables' ids, from the column `id` or else the first, look like `{left}` and `{right}`"
                )));
            }
            let [left, right] = columns.map(|column| clipped(table.cell(row, column)));
            notes.push(format!(
                "leaving out {} of its rows for an id that its table lacks, first `{left}`, `{right}`",
                found.len() - known(&found)
            ));
        }
        table.notes.extend(
            notes
                .into_iter()
                .map(|note| format!("{}: {note}", table.name)),
        );
        let pairs = found
            .into_iter()
            .chain([header])
            .flatten()
            .map(|pair| oriented(sides, pair));
        let pairs: FxHashSet<_> = pairs
            .filter(|[left, right]| left != right || !is_one_table(sides))
            .collect();
        if pairs.is_empty() {
            return Err(
                Error::input(format!("{} matches no record with another", table.name))
                    .help("leave out --matches"),
            );
        }
        Ok(Self { pairs })
    }

    /// Whether blocking would have kept clearly more of them the other way round, as it may where both tables count their ids.
    pub(crate) fn seem_swapped(&self, pairs: &CandidatePairs) -> bool {
        let rows = rows_by_id(pairs.sides);
        let is_kept = |&&[left, right]: &&[usize; 2]| {
            let swapped = rows[0]
                .get(pairs.sides[1].id(right))
                .zip(rows[1].get(pairs.sides[0].id(left)));
            swapped.is_some_and(|(&left, &right)| pairs.kept[left].contains(&(right as u32)))
        };
        !is_one_table(pairs.sides)
            && self.pairs.iter().filter(is_kept).count() > self.recall(pairs).0 * 5 / 4
    }

    /// How many of them blocking kept, and how many there are.
    pub(crate) fn recall(&self, pairs: &CandidatePairs) -> (usize, usize) {
        (
            self.pairs
                .iter()
                .filter(|&&[left, right]| pairs.kept[left].contains(&(right as u32)))
                .count(),
            self.pairs.len(),
        )
    }
}

fn rows_by_id(sides: [&RecordTable; 2]) -> [FxHashMap<&str, usize>; 2] {
    sides.map(|side| {
        (0..side.table.rows())
            .map(|row| (side.id(row), row))
            .collect()
    })
}
