//! The trials that are still to run, from which every worker thread takes batches.
//!
//! A *batch* is some consecutive trials of one cell. Its size adapts to the time that the worker's
//! last batch took. The constants for that are rough choices.
//!
//! Cells are given by their index in the plan, and a `CellRange` is such an index with a range of
//! trial numbers. A cell's `work` is a rough estimate of the time of one of its trials.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::trial;
use crate::error::Error;
use crate::plan::{PreparedCell, Workload};
use crate::run::store::{CellRange, Trials};

/// Batches are sized to take about this long: short enough to share a slow cell between threads,
/// and long enough that threads seldom wait for the lock.
const BATCH_TIME: Duration = Duration::from_millis(10);

/// The greatest factor by which a batch is larger than the one before, since a few quick trials say
/// little about the next.
const MAX_BATCH_GROWTH: f64 = 8.0;

/// The most trials of a batch, which bounds the memory of the batches that wait to be saved.
const MAX_BATCH_TRIALS: u64 = 1024;

/// The trials that no worker has taken yet.
pub(super) struct TrialQueue {
    /// A stack: the trials at the back run first.
    todo: Mutex<Vec<CellRange>>,
    /// What runs a trial, for each cell of the plan.
    cells: Vec<Arc<PreparedCell>>,
    is_stopped: AtomicBool,
}

/// The results of consecutive trials of one cell.
pub(super) struct Batch {
    /// The index of the cell in the plan.
    pub(super) cell: usize,
    pub(super) trials: Trials,
    /// The trial that ended the batch early, if one failed.
    pub(super) failure: Option<TrialFailure>,
}

/// The number of a trial that failed, and its error.
pub(super) struct TrialFailure {
    pub(super) trial: u64,
    pub(super) error: Error,
}

/// The number of trials that a worker should take next, if they are of `cell`.
#[derive(Clone, Copy)]
struct BatchSize {
    cell: usize,
    trials: u64,
}

impl TrialQueue {
    /// A queue in which the slowest cells run first, so that no slow trial is left to the very end.
    /// Within a cell, trials run in the order of their numbers.
    pub(super) fn new(workload: &Workload, mut todo: Vec<CellRange>) -> Self {
        let cells = &workload.plan.cells;
        // `take` pops from the back, so what is to run first must sort last: the cell with the most
        // work, and within a cell the range with the lowest trials.
        todo.sort_by_key(|(cell, trials)| (cells[*cell].work, *cell, Reverse(trials.start)));
        Self {
            todo: Mutex::new(todo),
            cells: workload.prepared.clone(),
            is_stopped: AtomicBool::new(false),
        }
    }

    /// Lets no further trial start.
    pub(super) fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// A worker's loop: runs batches and sends them, until none is left or the receiver is gone.
    pub(super) fn run_batches(&self, sender: &SyncSender<Batch>) {
        let mut next_size = None;
        while let Some((cell, trial_numbers)) = self.take(next_size) {
            let start = Instant::now();
            let batch = self.run_batch(cell, trial_numbers);
            if batch.failure.is_some() {
                // Give up the rest of a cell that fails.
                self.lock_todo().retain(|(other, _)| *other != cell);
            }

            // The factor by which this batch would have to grow to take `BATCH_TIME`.
            let ideal_growth = BATCH_TIME.div_duration_f64(start.elapsed());
            let growth = ideal_growth.min(MAX_BATCH_GROWTH);
            let trials =
                ((batch.trials.rows.len() as f64 * growth) as u64).clamp(1, MAX_BATCH_TRIALS);
            next_size = Some(BatchSize { cell, trials });

            // Sending fails only if the receiver is gone, and then the run is over.
            if sender.send(batch).is_err() {
                return;
            }
        }
    }

    /// Runs trials of one cell, until one fails or the queue is stopped.
    fn run_batch(&self, cell: usize, trial_numbers: Range<u64>) -> Batch {
        let mut batch = Batch {
            cell,
            trials: Trials::default(),
            failure: None,
        };
        for trial in trial_numbers {
            if self.is_stopped() {
                break;
            }
            if let Err(error) = trial::run_and_record(&self.cells[cell], trial, &mut batch.trials) {
                batch.failure = Some(TrialFailure { trial, error });
                break;
            }
        }
        batch
    }

    /// Takes the trials of the next batch. A cell that is new to the worker starts with one trial,
    /// since its speed is unknown. `size` is `None` for a worker's first batch. Returns `None` if
    /// the queue is empty or stopped.
    fn take(&self, size: Option<BatchSize>) -> Option<CellRange> {
        let mut todo = self.lock_todo();
        if self.is_stopped() {
            return None;
        }
        let (cell, trials) = todo.pop()?;
        let count = match size {
            Some(size) if size.cell == cell => size.trials,
            _ => 1,
        };
        let end = trials.end.min(trials.start + count);
        // Put the rest of the range back on top of the stack, for the next worker.
        if end < trials.end {
            todo.push((cell, end..trials.end));
        }
        Some((cell, trials.start..end))
    }

    /// Locks the stack, even if another worker has panicked while it held the lock.
    fn lock_todo(&self) -> MutexGuard<'_, Vec<CellRange>> {
        self.todo.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
