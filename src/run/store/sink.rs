//! Where rows go as their trials finish: into a folder's parts, or into memory.
//!
//! The runner calls `add` for each batch of finished trials, `save_if_due` as it goes, and `save`
//! at the end.

use std::time::{Duration, Instant};

use super::folder::Folder;
use super::parts::PartWriter;
use super::parts::name::ShardTag;
use super::rows::Trials;
use super::sorted::RowSorter;
use crate::error::Result;
use crate::plan::Plan;

/// The time between saves, and so about the most finished work that a killed run loses. A rough
/// choice.
const SAVE_INTERVAL: Duration = Duration::from_secs(2);

/// A destination for the rows of finished trials.
pub(crate) trait Sink {
    /// Takes some trials of the cell that has the index `cell` in the plan.
    fn add(&mut self, cell: usize, trials: Trials);

    /// Saves the rows if enough time has passed. It is called often, also while no trial finishes.
    fn save_if_due(&mut self) -> Result<()> {
        Ok(())
    }

    /// Saves all rows that were added so far, when no more are to come.
    fn save(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Keeps the rows in memory.
impl Sink for RowSorter {
    fn add(&mut self, cell: usize, trials: Trials) {
        RowSorter::add(self, cell, trials);
    }
}

/// Saves the rows in a folder's parts.
pub(crate) struct PartSink<'a> {
    plan: &'a Plan,
    writer: PartWriter,
    last_save: Instant,
}

impl<'a> PartSink<'a> {
    /// A sink for the trials of a shard, if it is given that shard's `tag`, or else for any trials.
    pub(crate) fn new(folder: &Folder, plan: &'a Plan, tag: Option<ShardTag>) -> Self {
        Self {
            plan,
            writer: PartWriter::new(folder.parts(), tag),
            last_save: Instant::now(),
        }
    }
}

impl Sink for PartSink<'_> {
    fn add(&mut self, cell: usize, trials: Trials) {
        self.writer.add(&self.plan.cells[cell].id, trials);
    }

    fn save_if_due(&mut self) -> Result<()> {
        if self.last_save.elapsed() >= SAVE_INTERVAL || self.writer.is_full() {
            self.writer.save()?;
            self.last_save = Instant::now();
        }
        Ok(())
    }

    fn save(&mut self) -> Result<()> {
        self.writer.close()?;
        Ok(())
    }
}
