//! The trials that are still to run, from which every thread takes batches.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::trial;
use crate::error::Error;
use crate::plan::{PreparedCell, Workload};
use crate::run::store::Trials;

/// Batches are sized to take about this long: short enough to share out a slow cell, long enough not to queue.
const BATCH_TIME: Duration = Duration::from_millis(10);

pub(super) struct Queue {
    todo: Mutex<Vec<(usize, Range<u64>)>>,
    cells: Vec<Arc<PreparedCell>>,
    stop: AtomicBool,
}

pub(super) struct Batch {
    pub(super) cell: usize,
    pub(super) trials: Trials,
    pub(super) failure: Option<(u64, Error)>,
}

impl Queue {
    pub(super) fn new(workload: &Workload, mut todo: Vec<(usize, Range<u64>)>) -> Self {
        // It is taken from the back. The slowest trials go first, so that none is left to the very end.
        todo.sort_by_key(|(cell, trials)| {
            (
                workload.plan.cells[*cell].work,
                *cell,
                std::cmp::Reverse(trials.start),
            )
        });
        Self {
            todo: Mutex::new(todo),
            cells: workload.prepared.clone(),
            stop: false.into(),
        }
    }

    /// Lets no further trial start.
    pub(super) fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    /// Runs batches until none is left, or `deliver` refuses one.
    pub(super) fn work(&self, deliver: impl Fn(Batch) -> bool) {
        let mut pace = None;
        while let Some((cell, range)) = self.take(pace) {
            let start = Instant::now();
            let mut trials = Trials::default();
            let mut numbers = range.take_while(|_| !self.stop.load(Ordering::Relaxed));
            let failure = numbers.find_map(|number| {
                Some((
                    number,
                    trial::run(&self.cells[cell], number, &mut trials).err()?,
                ))
            });
            if failure.is_some() {
                self.todo
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .retain(|task| task.0 != cell);
            }
            let growth = BATCH_TIME.div_duration_f64(start.elapsed()).min(8.0);
            pace = Some((cell, ((trials.rows.len() as f64 * growth) as u64).max(1)));
            if !deliver(Batch {
                cell,
                trials,
                failure,
            }) {
                return;
            }
        }
    }

    /// The next batch. `pace` is the size that suits the cell that this worker ran last; any other starts at 1.
    fn take(&self, pace: Option<(usize, u64)>) -> Option<(usize, Range<u64>)> {
        let mut todo = self.todo.lock().unwrap_or_else(PoisonError::into_inner);
        let (cell, trials) = todo.pop().filter(|_| !self.stop.load(Ordering::Relaxed))?;
        let end = trials
            .end
            .min(trials.start + pace.filter(|pace| pace.0 == cell).map_or(1, |pace| pace.1));
        if end < trials.end {
            todo.push((cell, end..trials.end));
        }
        Some((cell, trials.start..end))
    }
}
