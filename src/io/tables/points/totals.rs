//! The rows in which a spreadsheet sums up the others.
//!
//! A name does not suffice, since a record may be called Total: the numbers must bear it out.

use super::columns::Roles;
use crate::error::quote::clipped;
use crate::io::tables::numbers::{Decimal, is_number};
use crate::io::tables::table::{Table, is_missing, key};
use crate::theory::families::correction::ReaderVersion;

const SUMS: [&str; 14] = [
    "total",
    "totals",
    "sum",
    "all",
    "overall",
    "gesamt",
    "summe",
    "somme",
    "totale",
    "totaal",
    "suma",
    "итого",
    "合计",
    "合計",
];
const MEANS: [&str; 5] = ["mean", "average", "avg", "mittelwert", "moyenne"];
const OTHERS: [&str; 9] = [
    "count", "min", "minimum", "max", "maximum", "median", "std", "stdev", "sd",
];

/// What a row's name says that it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Sum,
    /// Such as `Subtotal` or `East total`, which may stand anywhere.
    Subtotal,
    Mean,
    /// A statistic that is believed only in the company of a sum or a mean.
    Other,
}

struct Named {
    row: usize,
    column: usize,
    kind: Kind,
}

/// The rows that are elements, in order. Notes tell of the others, and of rows that are in doubt.
pub(crate) fn records(table: &mut Table, roles: &Roles, mark: Decimal) -> Vec<usize> {
    let named = named_rows(table, roles);
    let is_plain = |row: &usize| named.binary_search_by_key(row, |named| named.row).is_err();
    let plain: Vec<usize> = (0..table.rows()).filter(is_plain).collect();
    let numbers = Numbers {
        table,
        features: &roles.features,
        mark,
    };
    let below = plain.last().map_or(0, |last| last + 1);
    let is_at_an_end = |row: usize| row >= below || plain.first().is_some_and(|&first| row < first);

    let mut totals = Vec::new();
    let mut group_start = 0;
    for &Named { row, kind, .. } in &named {
        let group_end = plain.partition_point(|&other| other < row);
        let group = &plain[std::mem::replace(&mut group_start, group_end)..group_end];
        let closes_group =
            matches!(kind, Kind::Sum | Kind::Subtotal) && numbers.agree(row, group, kind);
        if closes_group || (is_at_an_end(row) && numbers.agree(row, &plain, kind)) {
            totals.push(row);
        }
    }
    // A block of statistics below the table goes as a whole.
    if totals.last().is_some_and(|&row| row >= below) {
        totals.retain(|&row| row < below);
        totals.extend(below..table.rows());
    }

    let mut notes = Vec::new();
    let (left_out, kept): (Vec<&Named>, Vec<&Named>) = named
        .iter()
        .partition(|named| totals.binary_search(&named.row).is_ok());
    let shown = |named: &Named| {
        format!(
            "row {}, `{}`,",
            named.row + 1,
            clipped(table.cell(named.row, named.column))
        )
    };
    notes.extend(
        left_out
            .iter()
            .map(|named| format!("leaving out {} which sums up other rows", shown(named))),
    );
    if let Some(named) = kept
        .iter()
        .find(|named| is_at_an_end(named.row) || named.kind == Kind::Subtotal)
    {
        notes.push(format!(
            "taking {} as an element; delete it if it sums up other rows",
            shown(named)
        ));
    }
    if let [above @ .., last] = &plain[..]
        && named.is_empty()
        && above.len() > 2
        && numbers.agree(*last, above, Kind::Sum)
    {
        let is_blank = |&column: &usize| table.cell(*last, column).is_empty();
        let is_filled =
            |&column: &usize| above.iter().all(|&row| !table.cell(row, column).is_empty());
        // The top corner of a small grid is a sum too, but only of one number and some zeros.
        let is_new = |&column: &usize| {
            above
                .iter()
                .all(|&row| table.cell(row, column) != table.cell(*last, column))
        };
        if table
            .find("id")
            .iter()
            .chain(&roles.labels)
            .any(|column| is_blank(column) && is_filled(column))
        {
            notes.push("leaving out the last row, which is the total of the others".to_owned());
            totals.push(*last);
        } else if roles.features.iter().any(is_new) {
            notes.push(
                "taking the last row as an element, though it is the total of the others"
                    .to_owned(),
            );
        }
    }

    // A total with a gap was always dropped or refused for that.
    let is_complete = |&&row: &&usize| {
        roles
            .labels
            .iter()
            .chain(&roles.features)
            .all(|&column| !is_missing(table.cell(row, column)))
    };
    if let Some(row) = totals.iter().find(is_complete) {
        table.correct(
            ReaderVersion::Second,
            format!("row {} is a total, not an element", row + 1),
        );
    }
    table.notes.extend(
        notes
            .into_iter()
            .map(|note| format!("{}: {note}", table.name)),
    );
    (0..table.rows())
        .filter(|row| totals.binary_search(row).is_err())
        .collect()
}

/// The rows that have a statistic's name in `id` or in one of the first two columns.
fn named_rows(table: &Table, roles: &Roles) -> Vec<Named> {
    let can_name = |&column: &usize| {
        let declared = table
            .columns
            .get(column)
            .filter(|_| !roles.labels.contains(&column));
        declared.is_some_and(|declared| {
            declared.levels.is_empty()
                && !["left_", "right_"]
                    .iter()
                    .any(|side| declared.key().starts_with(side))
        })
    };
    let columns: Vec<usize> = [0, 1]
        .into_iter()
        .chain(table.find("id").ok())
        .filter(can_name)
        .collect();
    let named = |row| {
        columns.iter().find_map(|&column| {
            Some(Named {
                row,
                column,
                kind: kind(table.cell(row, column))?,
            })
        })
    };
    (0..table.rows()).filter_map(named).collect()
}

fn kind(cell: &str) -> Option<Kind> {
    if !cell.starts_with(char::is_alphabetic) && !cell.ends_with(char::is_alphabetic) {
        return None;
    }
    let key = key(cell.trim_end_matches([':', '.']));
    let is_among = |words: &[&str]| words.contains(&key.as_str());
    if is_among(&SUMS) {
        Some(Kind::Sum)
    } else if key
        .split('_')
        .any(|word| ["total", "subtotal", "gesamtergebnis"].contains(&word))
    {
        Some(Kind::Subtotal)
    } else if is_among(&MEANS) {
        Some(Kind::Mean)
    } else {
        is_among(&OTHERS).then_some(Kind::Other)
    }
}

struct Numbers<'a> {
    table: &'a Table,
    features: &'a [usize],
    mark: Decimal,
}

impl Numbers<'_> {
    /// Whether each number of `row` is the sum or the mean of its column in `others`, and one is what `kind` says.
    fn agree(&self, row: usize, others: &[usize], kind: Kind) -> bool {
        if kind == Kind::Other || others.len() < if kind == Kind::Subtotal { 1 } else { 2 } {
            return false;
        }
        let mut is_borne_out = false;
        for &column in self.features {
            let cell = self.table.cell(row, column);
            if !is_number(cell) {
                continue;
            }
            let mark = self.mark.within(&self.table.columns[column]);
            let value = mark.parse(cell).unwrap_or(f64::NAN);
            let values = others
                .iter()
                .filter_map(|&other| mark.parse(self.table.cell(other, column)));
            let (sum, count) = values.fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
            // Each term may have been rounded for display, as the total was.
            let slack = last_place(cell, mark) / 2.0;
            let is_sum = (value - sum).abs() <= slack * (1.0 + f64::sqrt(count)) + 1e-9 * sum.abs();
            let is_mean = (value - sum / count).abs() <= slack + 1e-9 * value.abs();
            if !is_sum && !is_mean {
                return false;
            }
            is_borne_out |= if kind == Kind::Mean {
                is_mean
            } else {
                is_sum && value != 0.0
            };
        }
        is_borne_out
    }
}

/// The unit of a number's last decimal, or 0 if it is whole.
fn last_place(cell: &str, mark: Decimal) -> f64 {
    match cell.split_once(if mark == Decimal::Point { '.' } else { ',' }) {
        Some((_, decimals))
            if decimals.bytes().all(|byte| byte.is_ascii_digit())
                && decimals.contains(|c| c != '0') =>
        {
            libm::pow(10.0, -(decimals.len() as f64))
        }
        _ => 0.0,
    }
}
