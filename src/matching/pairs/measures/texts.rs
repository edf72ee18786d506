//! The cells of a column that is compared as text, and which of them are missing.

use super::folding::{comparable, normal};
use super::spec::Measure;
use crate::error::quote::clipped;
use crate::io::tables::Table;
use crate::io::tables::table::{is_missing, is_spreadsheet_error};

/// The edit distance takes quadratic time, so it looks at this many characters.
pub(super) const EDIT_CHARS: usize = 1000;
/// Words such as `NA` get a note if they fill several cells, and at least this share of a column.
const FREQUENT_SHARE: f64 = 0.01;

/// A column of text. `Na`, `Null` and `NA` are names and countries there, though among numbers they mean "missing".
pub(super) struct TextColumn<'a> {
    table: &'a Table,
    column: usize,
    /// Whether it holds numbers or dates, so that a word such as `NA` can only stand for a missing one.
    is_numeric: bool,
}

impl<'a> TextColumn<'a> {
    pub(crate) fn new(table: &'a Table, column: usize) -> Self {
        let cells = (0..table.rows()).map(|row| table.cell(row, column));
        let mut values = cells
            .filter(|cell| !is_missing(cell) && !is_spreadsheet_error(cell))
            .peekable();
        let is_numeric =
            values.peek().is_some() && values.all(|cell| !cell.contains(char::is_alphabetic));
        Self {
            table,
            column,
            is_numeric,
        }
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &'a str> {
        (0..self.table.rows()).map(|row| self.table.cell(row, self.column))
    }

    fn is_missing(&self, cell: &str) -> bool {
        matches!(cell, "" | "?")
            || is_spreadsheet_error(cell)
            || (self.is_numeric && is_missing(cell))
    }

    /// What a measure compares of one of its cells; empty if the value is missing.
    pub(super) fn folded(&self, cell: &str, measure: Measure) -> String {
        match measure {
            _ if self.is_missing(cell) => String::new(),
            Measure::Equal => comparable(cell),
            Measure::Edit => normal(cell).chars().take(EDIT_CHARS).collect(),
            _ => normal(cell),
        }
    }

    /// A note, if many of the cells that are taken as text may stand for a missing value.
    pub(super) fn doubt(&self) -> Option<String> {
        let doubtful: Vec<&str> = self
            .cells()
            .filter(|cell| is_missing(cell) && !self.is_missing(cell))
            .collect();
        let rows = self.table.rows();
        if doubtful.len() < 2 || (doubtful.len() as f64) < FREQUENT_SHARE * rows as f64 {
            return None;
        }
        Some(format!(
            "{}: in {} of its {rows} rows, `{}` has a word such as `{}`, which is compared as text; if that means a \
             missing value, empty those cells",
            self.table.name,
            doubtful.len(),
            clipped(&self.table.columns[self.column].name),
            doubtful[0]
        ))
    }
}
