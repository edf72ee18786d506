//! Where rows go as their trials finish: into a folder's parts, or into memory.

use std::time::{Duration, Instant};

use super::part::PartWriter;
use super::{Folder, Trials};
use crate::error::Result;
use crate::plan::Plan;

const SAVE_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) trait Sink {
    /// Takes some trials of one of the plan's cells.
    fn add(&mut self, cell: usize, trials: Trials);

    /// Called often, also while no trial finishes.
    fn save_if_due(&mut self) -> Result<()> {
        Ok(())
    }

    fn save(&mut self) -> Result<()> {
        Ok(())
    }
}

/// For each cell, in the order in which they finish.
impl Sink for Vec<Trials> {
    fn add(&mut self, cell: usize, trials: Trials) {
        self[cell].append(trials);
    }
}

pub(crate) struct PartSink<'a> {
    plan: &'a Plan,
    writer: PartWriter,
    last_save: Instant,
}

impl<'a> PartSink<'a> {
    pub(crate) fn new(folder: &Folder, plan: &'a Plan) -> Self {
        Self {
            plan,
            writer: PartWriter::new(folder.parts()),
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
            self.save()
        } else {
            Ok(())
        }
    }

    fn save(&mut self) -> Result<()> {
        self.writer.save()?;
        self.last_save = Instant::now();
        Ok(())
    }
}
