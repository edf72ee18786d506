//! An error in a formula, before its place in the config is known.

use std::fmt;
use std::ops::Range;

/// What is wrong with a formula, where, and how to mend it.
#[derive(Clone, Debug)]
pub(crate) struct FormulaError {
    /// The bytes of the formula's text that are at fault.
    pub(crate) span: Range<usize>,
    pub(crate) cause: String,
    pub(crate) help: String,
}

impl FormulaError {
    pub(super) fn new(
        span: Range<usize>,
        cause: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self {
            span,
            cause: cause.into(),
            help: help.into(),
        }
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}
