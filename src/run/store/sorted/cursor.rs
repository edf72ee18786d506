//! Reading a cell's rows in the order of their trials, with one block of them in memory at a time.

use std::ops::Range;

use super::block::Block;
use super::spool::Spool;
use crate::run::store::rows::Row;

/// A position in the rows of one cell, which only moves forwards.
pub(crate) struct RowCursor<'a> {
    spool: &'a Spool,
    /// The blocks that follow the current one.
    blocks: &'a [Block],
    wanted: Range<u64>,
    /// The bytes of the current block, and its wanted rows.
    buffer: Vec<u8>,
    rows: Vec<Row>,
    /// The number of `rows` that lie behind the cursor.
    position: usize,
}

impl<'a> RowCursor<'a> {
    /// A cursor over the `wanted` trials in some `blocks`, which are sorted and do not overlap.
    pub(super) fn new(spool: &'a Spool, blocks: &'a [Block], wanted: Range<u64>) -> Self {
        let first = blocks.partition_point(|block| block.trials.end <= wanted.start);
        Self {
            spool,
            blocks: &blocks[first..],
            wanted,
            buffer: Vec::new(),
            rows: Vec::new(),
            position: 0,
        }
    }

    /// The next rows, which are those of one or more consecutive trials.
    pub(crate) fn next_rows(&mut self) -> Option<&[Row]> {
        self.next_rows_up_to(usize::MAX)
    }

    /// The next rows, of which there are from 1 to `most`. `None` at the end, and if `most` is 0.
    pub(crate) fn next_rows_up_to(&mut self, most: usize) -> Option<&[Row]> {
        self.peek()?;
        let start = self.position;
        self.position += most.min(self.rows.len() - start);
        (most > 0).then(|| &self.rows[start..self.position])
    }

    #[inline]
    pub(crate) fn next_row(&mut self) -> Option<&Row> {
        self.peek()?;
        self.position += 1;
        Some(&self.rows[self.position - 1])
    }

    /// The row of a trial, if there is one. The cursor moves past all earlier trials.
    #[inline]
    pub(crate) fn advance_to(&mut self, trial: u64) -> Option<&Row> {
        while self.peek()?.trial < trial {
            self.position += 1;
        }
        self.peek().filter(|row| row.trial == trial)
    }

    /// The row at the cursor. `None` at the end.
    #[inline]
    fn peek(&mut self) -> Option<&Row> {
        if self.position == self.rows.len() {
            self.unpack_next_block();
        }
        self.rows.get(self.position)
    }

    /// Moves to the start of the next block, if it has a wanted trial.
    #[cold]
    fn unpack_next_block(&mut self) {
        if let Some((block, rest)) = self.blocks.split_first()
            && block.trials.start.max(self.wanted.start) < self.wanted.end
        {
            block.unpack(&self.wanted, self.spool, &mut self.buffer, &mut self.rows);
            self.blocks = rest;
            self.position = 0;
        }
    }
}
