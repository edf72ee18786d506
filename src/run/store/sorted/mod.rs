//! Any number of rows, sorted by cell and trial, that can be read in little memory.
//!
//! Parts hold rows in the order in which they were run, and the analysis reads each cell several
//! times. So a [`RowSorter`] takes the rows once, and packs them into *blocks*: the rows of some
//! thousands of consecutive trials. The blocks lie in a `Spool`, which moves them to a temporary
//! file once they are many. Only the list of the blocks stays in memory, and a [`RowCursor`]
//! unpacks one block at a time.
//!
//! An *extra* column is a number that an algorithm reports of a trial, beside its probes and its
//! error.

mod block;
mod cursor;
mod sorter;
mod spool;
#[cfg(test)]
mod tests;

use std::ops::Range;

use block::Block;
pub(crate) use cursor::RowCursor;
pub(super) use sorter::Conflict;
pub(crate) use sorter::RowSorter;
use spool::Spool;
pub(crate) use spool::catch_read_failure;

use super::trial_set::TrialSet;

/// The rows of each cell of a plan. No trial has two.
pub(crate) struct SortedRows {
    /// In the order of the plan's cells.
    cells: Vec<SortedCell>,
    spool: Spool,
}

/// The rows of one cell.
#[derive(Clone, Default)]
struct SortedCell {
    /// The names of the extra columns, in the order in which the rows have them.
    extras: Vec<String>,
    /// In the order of their trials. They do not overlap.
    blocks: Vec<Block>,
    /// The trials of all the blocks.
    trials: TrialSet,
}

impl SortedRows {
    /// The names of the extra columns of the plan's cell with this index.
    pub(crate) fn extras(&self, cell: usize) -> &[String] {
        &self.cells[cell].extras
    }

    /// The trials of a cell that have a row.
    pub(crate) fn trials(&self, cell: usize) -> &TrialSet {
        &self.cells[cell].trials
    }

    /// Reads the rows that a cell has of the `wanted` trials, in the order of their numbers.
    pub(crate) fn read(&self, cell: usize, wanted: Range<u64>) -> RowCursor<'_> {
        RowCursor::new(&self.spool, &self.cells[cell].blocks, wanted)
    }
}
