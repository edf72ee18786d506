//! The reasons for which a column's values cannot be read.
//!
//! Such a column is an error only where a command needs it, and is never copied to an output.

use crate::error::Error;

/// Why some or all cells of a column are empty here, though they are not in the file.
#[derive(Clone, Debug)]
pub(crate) enum Unreadable {
    /// The file is valid, but uses what is not read. It holds a clause such as "it holds lists".
    Unsupported(String),
    /// The column's bytes break the format, for this reason.
    Damaged(String),
    /// The column would pass the limit on a table, or on the memory.
    TooLarge(Error),
    /// The formula in this row was never worked out, as in a workbook that only a script has saved.
    Uncomputed { row: usize },
}
