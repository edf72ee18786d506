//! Reads one cell of a feature column as a coordinate, or explains why it is none.
//!
//! A *feature* is a column that gives one coordinate of the points. The *mark* is the character
//! before a number's decimals: a point or a comma. `wanted` only chooses the advice in an error:
//! `LabelColumns::None` means that the table is read for a stored model, whose features the user
//! cannot change.

use super::label_columns::LabelColumns;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::numbers::{DecimalMark, find_word, is_number, parse_boolean};
use crate::io::tables::table::DataTable;
use crate::theory::problem::MAX_N;

/// The coordinate in a cell, or `None` if it is missing. A declared word counts as its position
/// among the column's levels, which are its declared words from least to greatest.
pub(super) fn read_coordinate(
    table: &DataTable,
    row: usize,
    column: usize,
    mark: DecimalMark,
    wanted: LabelColumns,
) -> Result<Option<f64>> {
    let cell = table.cell(row, column);
    let declared = &table.columns[column];
    // Without levels, a cell is a number or a truth value. With levels, it must match one exactly
    // if the format keeps words as they are meant (`is_literal`), or if it reads as missing.
    // Otherwise `find_word` also accepts another spelling, such as `Low` for `low`.
    let value = if declared.levels.is_empty() {
        let number = mark.for_column(declared).parse(cell);
        number.or_else(|| parse_boolean(cell))
    } else if declared.is_literal || declared.is_missing(cell) {
        let level = declared.levels.iter().position(|level| level == cell);
        level.map(|level| level as f64)
    } else {
        find_word(&declared.levels, cell).map(|level| level as f64)
    };
    let is_rounded = value.is_some_and(|x| is_rounded_integer(cell, x));
    if (value.is_some() && !is_rounded) || declared.is_missing(cell) {
        return Ok(value);
    }
    Err(no_coordinate(table, row, column, is_rounded, wanted))
}

/// Whether a cell holds an integer that lost digits in becoming the float `x`.
fn is_rounded_integer(cell: &str, x: f64) -> bool {
    // `MAX_N` is 2⁵³, and floats hold all integers below that exactly.
    if x.abs() < MAX_N as f64 {
        return false;
    }
    // A cell that is exactly how `x` prints was probably a float already, and is accepted.
    cell.parse::<i128>()
        .is_ok_and(|whole| whole != x as i128 && x.to_string() != cell)
}

/// The error for a cell that is neither missing nor a coordinate.
fn no_coordinate(
    table: &DataTable,
    row: usize,
    column: usize,
    is_rounded: bool,
    wanted: LabelColumns,
) -> Error {
    let cell = table.cell(row, column);
    let declared = &table.columns[column];
    let error = |what: &str| {
        let name = clipped(&declared.name);
        let cause = format!("`{}` in column `{name}` {what}", clipped(cell));
        table.error_at(row, column, cause)
    };
    if is_rounded {
        error("has too many digits to keep its order")
            .help("subtract the column's smallest value from all of it")
    } else if !declared.levels.is_empty() {
        let levels = clipped(&declared.levels.join(", "));
        error("is not one of the words declared for it")
            .help(format!("correct it, or add it to them: {levels}"))
    } else if is_number(cell) {
        error("has another decimal mark than the rest").help("write all numbers with one mark")
    } else if cell.parse::<f64>().is_ok() {
        error("is infinite")
            .help("put a finite number beyond all others in its place; only the order matters")
    } else if wanted == LabelColumns::None {
        error("is not a number").help("correct it; the model has numbers in this feature")
    } else {
        error("is not a number").help(advice_on_text(table, column))
    }
}

fn advice_on_text(table: &DataTable, column: usize) -> String {
    if (0..table.rows()).any(|row| is_number(table.cell(row, column))) {
        return "correct it, or name the numeric columns with --features A,B (in a config, \
         features = \"A,B\")"
            .to_owned();
    }
    let name = clipped(&table.columns[column].name);
    format!(
        "list its words from least to greatest with --order '{name}=A,B,C', or name the \
         numeric columns with --features A,B (in a config, order.\"{name}\" = \"A,B,C\" or \
         features = \"A,B\")"
    )
}
