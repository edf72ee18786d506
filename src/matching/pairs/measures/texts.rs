//! The cells of a column that is compared as text, and which of them are missing.
//!
//! A *measure* is a way to rate how alike two cells are. To *fold* a text is to reduce it to the
//! plain spelling in which it is compared. `is_missing` knows the words that stand for a missing
//! number, such as `NA`, and `is_spreadsheet_error` knows values such as `#DIV/0!`.

use super::folding::{fold_case, fold_words};
use super::spec::Measure;
use crate::error::quote::clipped;
use crate::io::tables::DataTable;
use crate::io::tables::{is_missing, is_spreadsheet_error};

/// The edit distance takes quadratic time, so it looks at only this many characters. The value is a
/// rough choice.
pub(super) const EDIT_CHARS: usize = 1000;

/// Words such as `NA` get a warning if they fill several cells, and this fraction of a column or
/// more. The value is a rough choice.
const FREQUENT_FRACTION: f64 = 0.01;

/// A column of text. `Na`, `Null` and `NA` are names and countries there, though among numbers they
/// mean "missing".
pub(super) struct TextColumn<'a> {
    table: &'a DataTable,
    column: usize,
    /// Whether the column holds numbers or dates, so that a word such as `NA` can only be a missing
    /// value.
    is_numeric: bool,
}

impl<'a> TextColumn<'a> {
    pub(super) fn new(table: &'a DataTable, column: usize) -> Self {
        let cells = (0..table.rows()).map(|row| table.cell(row, column));
        let is_value = |cell: &&str| !is_missing(cell) && !is_spreadsheet_error(cell);
        let mut values = cells.filter(is_value).peekable();
        let has_values = values.peek().is_some();
        let is_numeric = has_values && values.all(|cell| !cell.contains(char::is_alphabetic));
        Self {
            table,
            column,
            is_numeric,
        }
    }

    fn cells(&self) -> impl Iterator<Item = &'a str> {
        (0..self.table.rows()).map(|row| self.table.cell(row, self.column))
    }

    fn counts_as_missing(&self, cell: &str) -> bool {
        let is_always_missing = matches!(cell, "" | "?") || is_spreadsheet_error(cell);
        is_always_missing || (self.is_numeric && is_missing(cell))
    }

    /// The text that a measure compares for one of the cells. It is empty for a missing value.
    pub(super) fn folded(&self, cell: &str, measure: Measure) -> String {
        if self.counts_as_missing(cell) {
            return String::new();
        }
        match measure {
            Measure::Equal => fold_case(cell),
            Measure::Edit => fold_words(cell).chars().take(EDIT_CHARS).collect(),
            _ => fold_words(cell),
        }
    }

    pub(super) fn folded_cells(&self, measure: Measure) -> Vec<String> {
        self.cells()
            .map(|cell| self.folded(cell, measure))
            .collect()
    }

    /// A warning, if many of the cells that are taken as text may stand for a missing value.
    pub(super) fn missing_words_warning(&self) -> Option<String> {
        let is_doubtful = |cell: &&str| is_missing(cell) && !self.counts_as_missing(cell);
        let doubtful: Vec<&str> = self.cells().filter(is_doubtful).collect();
        let rows = self.table.rows();
        if doubtful.len() < 2 || (doubtful.len() as f64) < FREQUENT_FRACTION * rows as f64 {
            return None;
        }
        Some(format!(
            "{}: in {} of its {rows} rows, `{}` has a word such as `{}`, which is compared as \
             text; if that means a missing value, empty those cells",
            self.table.name,
            doubtful.len(),
            clipped(&self.table.columns[self.column].name),
            doubtful[0]
        ))
    }
}
