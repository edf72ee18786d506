//! Where a key or a value was written, and errors that point there.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Place};
use crate::plan::formula::{Formula, FormulaError};

/// What messages show in place of a file's name, for text that was an argument of the command.
const COMMAND_LINE: &str = "command line";

/// The whole text of a config or of a command-line argument.
#[derive(Debug)]
struct SourceText {
    /// What messages call the text.
    name: String,
    text: String,
}

/// A range of bytes in a config or in a command-line argument.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    source: Arc<SourceText>,
    span: Range<usize>,
}

impl Origin {
    /// All of a `text`, which messages call `name`.
    pub(super) fn whole_text(name: &str, text: &str) -> Self {
        let source = SourceText {
            name: name.to_owned(),
            text: text.to_owned(),
        };
        Self {
            source: Arc::new(source),
            span: 0..text.len(),
        }
    }

    /// All of a `text` that was given on the command line.
    pub(super) fn command_line(text: &str) -> Self {
        Self::whole_text(COMMAND_LINE, text)
    }

    /// A part of this origin. The bytes of `span` are counted from the origin's start.
    pub(super) fn slice(&self, span: Range<usize>) -> Self {
        Self {
            source: self.source.clone(),
            span: self.span.start + span.start..self.span.start + span.end,
        }
    }

    pub(crate) fn is_on_command_line(&self) -> bool {
        self.source.name == COMMAND_LINE
    }

    /// The file, line and column that an error shows for this origin.
    pub(crate) fn place(&self) -> Place {
        Place::new(&self.source.name, &self.source.text, self.span.clone())
    }

    /// An error in the user's input that points here.
    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).at(self.place())
    }

    /// An error that points at the faulty part of the `formula` which is written here.
    pub(crate) fn formula_error(&self, formula: &str, error: FormulaError) -> Error {
        let origin = self.slice_of_formula(formula, error.span);
        origin.error(error.cause).help(error.help)
    }

    /// The place at which the `formula` that is written here first uses a name. The `index` is that
    /// name's position in `formula.names()`.
    pub(crate) fn place_of_name(&self, formula: &Formula, index: usize) -> Place {
        let span = formula.name_span(index);
        self.slice_of_formula(formula.text(), span).place()
    }

    /// The origin of the bytes `span` of the `formula` that is written here.
    fn slice_of_formula(&self, formula: &str, span: Range<usize>) -> Self {
        let written = self.source.text.get(self.span.clone());
        match written.and_then(|written| written.find(formula)) {
            Some(start) => self.slice(start + span.start..start + span.end),
            // With escapes in the string, the formula's bytes are not the file's.
            None => self.clone(),
        }
    }
}
