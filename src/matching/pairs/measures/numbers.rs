//! The measure `number`: a column of numbers, which may carry a currency or a unit.

use crate::error::Result;
use crate::error::quote::clipped;
use crate::io::tables::DataTable;
use crate::io::tables::DecimalMark;
use crate::io::tables::is_missing;

const CURRENCY_SIGNS: &str = "$€£¥₹₩₽¢";

/// The smaller of two numbers over the larger, or 0 if their signs differ.
pub(super) fn similarity(a: f64, b: f64) -> f64 {
    if a == b {
        return 1.0;
    }
    let quotient = (a / b).min(b / a);
    // Adding 0 turns −0 into 0.
    quotient.max(0.0) + 0.0
}

/// Each cell of a column as a number, or `None` where it is missing. Without a `decimal` mark from
/// the user, the column must show its own.
pub(super) fn read(
    table: &DataTable,
    column: usize,
    decimal: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>> {
    let name = clipped(&table.columns[column].name);
    let mark = match decimal {
        Some(mark) => DecimalMark::from_name(mark)?,
        None => DecimalMark::detect(table, &[column], without_unit, notes)?,
    };
    let mut numbers = Vec::with_capacity(table.rows());
    let mut cells_with_unit = Vec::new();
    for row in 0..table.rows() {
        let cell = table.cell(row, column);
        if is_missing(cell) {
            numbers.push(None);
            continue;
        }
        let digits = without_unit(cell);
        let Some(number) = mark.parse(digits) else {
            let cause = format!("`{}` in column `{name}` is not a number", clipped(cell));
            let help =
                "correct or empty it, or compare this column as text, with `equal` or `edit`";
            return Err(table.error_at(row, column, cause).help(help));
        };
        numbers.push(Some(number));
        if digits != cell {
            cells_with_unit.push(cell);
        }
    }
    if let Some(first) = cells_with_unit.first() {
        notes.push(format!(
            "{}: in {} of its rows, ignoring the currency or unit of `{name}`, such as `{}`",
            table.name,
            cells_with_unit.len(),
            clipped(first)
        ));
    }
    Ok(numbers)
}

/// Strips a currency sign, and a word that stands apart from the number. The `k` of `1.5k` stays,
/// so that the cell is refused and not misread.
fn without_unit(mut cell: &str) -> &str {
    let is_word = |word: &str| word.chars().all(char::is_alphabetic);
    if let Some((first, rest)) = cell.split_once(' ')
        && is_word(first)
    {
        cell = rest;
    }
    if let Some((rest, last)) = cell.rsplit_once(' ')
        && is_word(last)
    {
        cell = rest;
    }
    cell.trim_matches(|c: char| c.is_whitespace() || CURRENCY_SIGNS.contains(c))
}
