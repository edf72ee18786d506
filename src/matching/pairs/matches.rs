//! The true matches, which the user gives as a table of two columns of ids.

use rustc_hash::FxHashMap;

use super::candidates::{CandidatePairs, PairSet};
use super::records::{RecordTable, in_listed_order, is_one_table};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::DataTable;

/// The pairs that truly match.
pub(crate) struct TrueMatches {
    pub(crate) pairs: PairSet,
}

impl TrueMatches {
    /// Reads the matches, whose two columns may come in either order. Guesses go into the table's
    /// notes.
    pub(crate) fn new(table: &mut DataTable, sides: [&RecordTable; 2]) -> Result<Self> {
        let [first, second] = id_columns(table)?;
        let rows_by_id = sides.map(rows_by_id);
        let find_pair = |[left, right]: [&str; 2]| {
            Some([*rows_by_id[0].get(left)?, *rows_by_id[1].get(right)?])
        };
        // For each row, its pair, or `None` if one of its ids is unknown.
        let read_pairs = |columns: [usize; 2]| -> Vec<Option<[usize; 2]>> {
            let ids = |row: usize| columns.map(|column| table.cell(row, column));
            (0..table.rows()).map(ids).map(find_pair).collect()
        };
        let count_known = |pairs: &[Option<[usize; 2]>]| pairs.iter().flatten().count();
        let mut notes = Vec::new();

        // Take the order of the columns in which more ids are known. Where both tables count their
        // ids alike, only the columns' names can tell.
        let mut columns = [first, second];
        let mut found = read_pairs(columns);
        let swapped = read_pairs([second, first]);
        let is_named_right_left = table.columns[first].key().contains("right")
            && table.columns[second].key().contains("left");
        if count_known(&swapped) > count_known(&found) || is_named_right_left {
            columns = [second, first];
            found = swapped;
            notes.push("taking the second column as the left table's ids".to_owned());
        }

        // A header that names a record of each table is really the first match.
        let names = columns.map(|column| table.columns[column].name.as_str());
        let pair_in_header = find_pair(names).filter(|_| table.has_header);
        if pair_in_header.is_some() {
            notes.push("taking the first line as a match, not a header".to_owned());
        }

        if let Some(row) = found.iter().position(Option::is_none) {
            if count_known(&found) == 0 {
                let error = table.error_at(row, first, "no row names a record of each table");
                let [left, right] = sides.map(|side| clipped(side.id(0)));
                return Err(error.help(format!(
                    "the tables' ids, from the column `id` or else the first, look like `{left}` \
                     and `{right}`"
                )));
            }
            let [left, right] = columns.map(|column| clipped(table.cell(row, column)));
            notes.push(format!(
                "leaving out {} of its rows for an id that its table lacks, first `{left}`, \
                 `{right}`",
                found.len() - count_known(&found)
            ));
        }
        for note in notes {
            table.notes.push(format!("{}: {note}", table.name));
        }

        let mut pairs = PairSet::default();
        for pair in found.into_iter().flatten().chain(pair_in_header) {
            let is_record_with_itself = is_one_table(sides) && pair[0] == pair[1];
            if !is_record_with_itself {
                pairs.insert(in_listed_order(sides, pair));
            }
        }
        if pairs.is_empty() {
            let cause = format!("{} matches no record with another", table.name);
            return Err(Error::input(cause).help("leave out --matches"));
        }
        Ok(Self { pairs })
    }

    /// Whether blocking would have kept over a quarter more of the matches with their two ids
    /// swapped. That can happen where both tables count their ids from 1. The quarter is a rough
    /// margin against chance.
    pub(crate) fn seem_swapped(&self, candidates: &CandidatePairs) -> bool {
        let sides = candidates.sides;
        if is_one_table(sides) {
            return false;
        }
        let rows_by_id = sides.map(rows_by_id);
        let mut kept_if_swapped = 0;
        for &[left, right] in &self.pairs {
            if let Some(&new_left) = rows_by_id[0].get(sides[1].id(right))
                && let Some(&new_right) = rows_by_id[1].get(sides[0].id(left))
                && candidates.contains([new_left, new_right])
            {
                kept_if_swapped += 1;
            }
        }
        let (kept, _) = self.recall(candidates);
        kept_if_swapped > kept * 5 / 4
    }

    /// The number of matches that blocking kept, and the number of all matches.
    pub(crate) fn recall(&self, candidates: &CandidatePairs) -> (usize, usize) {
        let kept = self.pairs.iter().filter(|&&pair| candidates.contains(pair));
        (kept.count(), self.pairs.len())
    }
}

/// The two named columns of a list of matches.
fn id_columns(table: &DataTable) -> Result<[usize; 2]> {
    let is_named = |&column: &usize| !table.columns[column].name.is_empty();
    let named: Vec<usize> = (0..table.columns.len()).filter(is_named).collect();
    let [first, second] = named[..] else {
        let error = Error::input(format!(
            "{} has {} columns, but a list of matches has two",
            table.name,
            named.len()
        ));
        return Err(error.help("keep the left and the right id, and only the rows that match"));
    };
    // The two columns may have one name, since they are told apart by their places.
    table.check_values(first)?;
    table.check_values(second)?;
    Ok([first, second])
}

fn rows_by_id(records: &RecordTable) -> FxHashMap<&str, usize> {
    let rows = 0..records.table.rows();
    rows.map(|row| (records.id(row), row)).collect()
}
