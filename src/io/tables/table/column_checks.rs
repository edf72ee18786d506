//! Refuses an unreadable column where a command needs it, and leaves it out with a warning
//! elsewhere.
//!
//! A column is *unreadable* if its values cannot be had as text: its type is not supported, its
//! bytes are damaged, it is too large, or a spreadsheet's formula in it has no saved value.

use super::DataTable;
use super::column::key;
use super::unreadable::Unreadable;
use crate::error::quote::clipped;
use crate::error::{Error, Result};

impl DataTable {
    /// Refuses a column whose values cannot be read, or whose name another column has too.
    pub(crate) fn check_readable(&self, column: usize) -> Result<()> {
        let name = &self.columns[column].name;
        let namesakes = self
            .columns
            .iter()
            .filter(|other| other.name == *name)
            .count();
        // A name that starts with `label` may repeat. In a file with several label columns, each is
        // one input of a family, and repeating a column makes that input more likely.
        if namesakes > 1 && !name.is_empty() && !key(name).starts_with("label") {
            let error = Error::input(format!(
                "{} has two columns named `{}`",
                self.name,
                clipped(name)
            ));
            return Err(error.help("rename one of them, or name the columns to use without it"));
        }
        self.check_values(column)
    }

    /// Refuses a column whose values cannot be read.
    pub(crate) fn check_values(&self, column: usize) -> Result<()> {
        match self.unreadable(column) {
            Some(reason) => Err(self.unreadable_error(column, reason)),
            None => Ok(()),
        }
    }

    /// Whether a column can be copied to an output. A note names one that cannot, and damage is an
    /// error.
    pub(crate) fn can_copy_column(&mut self, column: usize) -> Result<bool> {
        match self.unreadable(column) {
            None => return Ok(true),
            Some(reason @ (Unreadable::Damaged(_) | Unreadable::TooLarge(_))) => {
                return Err(self.unreadable_error(column, reason));
            }
            Some(_) => self.note_left_out(column),
        }
        Ok(false)
    }

    /// Warns that a column is left out, if it is unreadable.
    pub(crate) fn note_left_out(&mut self, column: usize) {
        let why = match self.unreadable(column) {
            None => return,
            Some(Unreadable::Unsupported(why)) => why.clone(),
            Some(Unreadable::Damaged(why)) => format!("it is damaged: {}", clipped(why)),
            Some(Unreadable::TooLarge(error)) => error.message().to_owned(),
            Some(Unreadable::Uncomputed { .. }) => "a formula in it has no saved value".to_owned(),
        };
        let name = clipped(&self.columns[column].name);
        self.note(format!(
            "leaving out column `{name}`, which cannot be read: {why}"
        ));
    }

    fn unreadable_error(&self, column: usize, reason: &Unreadable) -> Error {
        let name = clipped(&self.columns[column].name);
        match reason {
            Unreadable::Unsupported(why) => Error::input(format!(
                "column `{name}` of {} cannot be read: {why}",
                self.name
            ))
            .help(
                "write it again as numbers, text or truth values, or name the columns \
                     to use without it",
            ),
            Unreadable::Damaged(why) => Error::input(format!(
                "column `{name}` of {} is damaged: {}",
                self.name,
                clipped(why)
            ))
            .help("copy or write the file again"),
            Unreadable::TooLarge(error) => error.clone(),
            Unreadable::Uncomputed { row } => self
                .error_at(
                    *row,
                    column,
                    format!("a formula in column `{name}` has no saved value"),
                )
                .help("open the workbook in a spreadsheet, and save it again"),
        }
    }
}
