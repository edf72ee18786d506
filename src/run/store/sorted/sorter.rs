//! Turning rows that come in any order, some of them twice, into [`SortedRows`].
//!
//! A *block* is the packed rows of consecutive trials of one cell. Rows wait, unpacked, until there
//! are enough for a block or until memory is short. So the thin slices that neighbouring shards
//! have of a cell end up in one block. Only the list of the blocks is sorted at the end.

use std::mem;
use std::path::Path;

use super::block::{BLOCK_ROWS, Block};
use super::cursor::RowCursor;
use super::spool::Spool;
use super::{SortedCell, SortedRows};
use crate::error::Result;
use crate::run::store::rows::Trials;
use crate::run::store::trial_set::TrialSetBuilder;

/// The most memory of the rows that wait to be packed, and of the blocks that wait to be moved to a
/// temporary file. Both are rough choices.
const MAX_WAITING_BYTES: usize = 1 << 26;
const MAX_UNSPILLED_BYTES: usize = 1 << 25;

/// A trial that has two different results. The order is by cell, and then by trial.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Conflict {
    /// The index of the cell in the plan.
    pub(crate) cell: usize,
    pub(crate) trial: u64,
}

/// Collects the rows of a plan's cells.
pub(crate) struct RowSorter {
    /// For each cell, the rows that wait to be packed, and the names of all its extra columns.
    waiting: Vec<Trials>,
    waiting_bytes: usize,
    /// For each cell, its blocks. They are in any order, and may overlap.
    blocks: Vec<Vec<Block>>,
    pub(super) spool: Spool,
    /// The first of the conflicts that were seen so far.
    conflict: Option<Conflict>,
}

impl RowSorter {
    /// A sorter for a plan with this number of `cells`.
    pub(crate) fn new(cells: usize) -> Self {
        Self {
            waiting: vec![Trials::default(); cells],
            waiting_bytes: 0,
            blocks: vec![Vec::new(); cells],
            spool: Spool::default(),
            conflict: None,
        }
    }

    /// A sorter that has some rows already.
    pub(crate) fn starting_with(sorted: SortedRows) -> Self {
        let mut sorter = Self::new(sorted.cells.len());
        sorter.spool = sorted.spool;
        for (index, cell) in sorted.cells.into_iter().enumerate() {
            sorter.waiting[index].extras = cell.extras;
            sorter.blocks[index] = cell.blocks;
        }
        sorter
    }

    /// Takes some trials of the cell that has the index `cell` in the plan.
    pub(crate) fn add(&mut self, cell: usize, trials: Trials) {
        let waiting = &mut self.waiting[cell];
        self.waiting_bytes -= waiting.memory_bytes();
        waiting.append(trials);
        self.waiting_bytes += waiting.memory_bytes();
        if waiting.rows.len() >= BLOCK_ROWS {
            self.pack(cell);
        }
        if self.waiting_bytes > MAX_WAITING_BYTES {
            self.pack_all();
        }
    }

    /// Moves the blocks to a temporary file in `folder`, if they take much memory.
    pub(in crate::run::store) fn spill_if_large(&mut self, folder: &Path) -> Result<()> {
        if self.spool.memory_bytes() > MAX_UNSPILLED_BYTES {
            self.spool.spill(folder)?;
        }
        Ok(())
    }

    /// The rows, of which each trial has one; or else the first trial that has different results.
    pub(crate) fn finish(mut self) -> Result<SortedRows, Conflict> {
        self.pack_all();
        let mut cells = Vec::new();
        for cell in 0..self.blocks.len() {
            let blocks = self.distinct_blocks(cell);
            let mut trials = TrialSetBuilder::default();
            for block in &blocks {
                trials.add(block.trials.clone());
            }
            cells.push(SortedCell {
                extras: mem::take(&mut self.waiting[cell].extras),
                blocks,
                trials: trials.finish(),
            });
        }
        let spool = self.spool;
        match self.conflict {
            Some(conflict) => Err(conflict),
            None => Ok(SortedRows { cells, spool }),
        }
    }

    pub(super) fn pack_all(&mut self) {
        for cell in 0..self.waiting.len() {
            self.pack(cell);
        }
    }

    /// Packs the waiting rows of a cell into blocks that do not overlap each other.
    fn pack(&mut self, cell: usize) {
        self.waiting_bytes -= self.waiting[cell].memory_bytes();
        let mut rows = mem::take(&mut self.waiting[cell].rows);
        rows.sort_unstable_by_key(|row| row.trial);
        rows.dedup_by(|later, earlier| {
            let is_duplicate = later.trial == earlier.trial;
            if is_duplicate && !later.agrees_with(earlier) {
                self.note_conflict(cell, later.trial);
            }
            is_duplicate
        });
        for consecutive in rows.chunk_by(|a, b| a.trial + 1 == b.trial) {
            for rows in consecutive.chunks(BLOCK_ROWS) {
                self.blocks[cell].push(Block::pack(rows, &mut self.spool));
            }
        }
    }

    /// Takes a cell's blocks, in order and without the trials that an earlier block has too.
    fn distinct_blocks(&mut self, cell: usize) -> Vec<Block> {
        let mut blocks = mem::take(&mut self.blocks[cell]);
        blocks.sort_unstable_by_key(|block| block.trials.start);
        let mut distinct: Vec<Block> = Vec::with_capacity(blocks.len());
        for block in blocks {
            // No block in `distinct` started after this one, so they have all its trials up to
            // here.
            let known_end = distinct.last().map_or(0, |last| last.trials.end);
            if block.trials.start >= known_end {
                distinct.push(block);
                continue;
            }
            let mut rows = Vec::new();
            block.unpack(&block.trials, &self.spool, &mut Vec::new(), &mut rows);
            let mut known = RowCursor::new(&self.spool, &distinct, block.trials.clone());
            let differing = rows.iter().find(|row| {
                let known_row = known.advance_to(row.trial);
                known_row.is_some_and(|known_row| !known_row.agrees_with(row))
            });
            if let Some(row) = differing {
                self.note_conflict(cell, row.trial);
            }
            if block.trials.end > known_end {
                distinct.push(block.starting_at(known_end));
            }
        }
        distinct
    }

    fn note_conflict(&mut self, cell: usize, trial: u64) {
        let conflict = Conflict { cell, trial };
        if self.conflict.is_none_or(|known| conflict < known) {
            self.conflict = Some(conflict);
        }
    }
}

#[cfg(test)]
impl SortedRows {
    /// The rows of some distinct trials of each cell.
    pub(crate) fn of(by_cell: impl IntoIterator<Item = Trials>) -> Self {
        let by_cell = Vec::from_iter(by_cell);
        let mut sorter = RowSorter::new(by_cell.len());
        for (cell, trials) in by_cell.into_iter().enumerate() {
            sorter.add(cell, trials);
        }
        sorter.finish().unwrap()
    }
}
