//! Running trials on all threads, and handing on their rows as they finish.
//!
//! Worker threads take batches from a [`TrialQueue`], and send the rows through a channel. The
//! calling thread alone receives them, saves them and reports progress.
//!
//! A *batch* is some consecutive trials of one cell. A cell's `work` is a rough estimate of the
//! time of one trial, counted in probes.
//!
//! A `CellRange` is a cell's index in the plan, with a range of its trials. The *sink* takes the
//! finished rows, into a folder or into memory. The *observer* passes events to the caller, who may
//! cancel the run in reply.
//!
//! A `Supervisor` oversees the users' programs that trials start. Only work that is wrapped in its
//! `supervise` may start one, and dropping the supervisor ends them all.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::event::{Event, Observer};
use super::queue::{Batch, TrialFailure, TrialQueue};
use crate::error::{Error, ErrorKind, Result};
use crate::io::programs::Supervisor;
use crate::io::system::memory;
use crate::plan::Workload;
use crate::run::store::{CellRange, Sink, range_len};

/// The longest that the caller goes without an event, and so without a chance to cancel.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The finished batches that may wait to be saved. Beyond this the workers pause, so that a slow
/// disk cannot fill the memory. The number is a rough choice.
const MAX_WAITING_BATCHES: usize = 1024;

/// For each cell that failed, by its index, the lowest trial that was seen to fail.
type FailuresByCell = BTreeMap<usize, TrialFailure>;

/// The number of cores that this process may use.
pub(crate) fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Runs the trials in `todo` on up to `threads` threads, and gives their rows to `sink`.
///
/// A cell that fails does not stop the others. The error is then that of the first such cell.
pub(crate) fn execute(
    workload: &Workload,
    todo: Vec<CellRange>,
    threads: usize,
    sink: &mut dyn Sink,
    observer: &mut Observer,
) -> Result<()> {
    let cells = &workload.plan.cells;
    let mut total = WorkTally::default();
    for (cell, trials) in &todo {
        total.add(range_len(trials), cells[*cell].work);
    }

    // Start the workers. There is no use for more threads than trials.
    let useful_threads = threads.min(total.trials.max(1) as usize);
    let threads = threads_that_fit_in_memory(workload, &todo, useful_threads, observer);
    let queue = Arc::new(TrialQueue::new(workload, todo));
    let supervisor = Supervisor::new();
    let batches = start_workers(&queue, threads, &supervisor)?;

    // Receive batches until the workers are done, or fall silent after a cancellation.
    let mut failures = FailuresByCell::new();
    let mut done = WorkTally::default();
    loop {
        if observer.has_cancelled() {
            queue.stop();
        }
        match batches.recv_timeout(PROGRESS_INTERVAL) {
            Ok(batch) => {
                done.add(batch.trials.rows.len() as u64, cells[batch.cell].work);
                sink.add(batch.cell, batch.trials);
                if let Some(failure) = batch.failure {
                    record_failure(&mut failures, batch.cell, failure);
                }
            }
            // No batch has come, but progress is still reported below.
            Err(RecvTimeoutError::Timeout) if !observer.has_cancelled() => {}
            // Every worker has ended, or the run is cancelled and no batch has come in time.
            Err(_) => break,
        }
        observer.notify(Event::Progress {
            done: done.trials,
            total: total.trials,
            // Despite its name, this public field is a fraction, and no range of trials.
            share: done.work / total.work,
        });
        if let Err(error) = sink.save_if_due() {
            queue.stop();
            return Err(error);
        }
    }

    // Dropping the supervisor ends the programs that trials have started. Then save the last rows.
    drop(supervisor);
    sink.save()?;
    observer.notify(Event::Ended);

    // A cancelled run is reported as interrupted, and its failures are not reported. The signal
    // that cancelled it, such as Ctrl-C, may also have killed a trial's program, and so have caused
    // them.
    if observer.has_cancelled() && done.trials < total.trials {
        let cause = format!(
            "interrupted after {} of {} trials",
            done.trials, total.trials
        );
        return Err(Error::new(ErrorKind::Interrupted, cause));
    }
    report_failures(failures, workload, observer)
}

/// A number of trials, and the sum of their estimated work.
#[derive(Default)]
struct WorkTally {
    trials: u64,
    work: f64,
}

impl WorkTally {
    fn add(&mut self, trials: u64, work_per_trial: u64) {
        self.trials += trials;
        self.work += trials as f64 * work_per_trial as f64;
    }
}

/// The most threads, up to `threads`, that can each hold the largest trial in memory. Warns if
/// that is fewer.
fn threads_that_fit_in_memory(
    workload: &Workload,
    todo: &[CellRange],
    threads: usize,
    observer: &mut Observer,
) -> usize {
    let mut largest_trial_bytes: f64 = 0.0;
    for (cell, _) in todo {
        largest_trial_bytes = largest_trial_bytes.max(workload.prepared[*cell].bytes());
    }
    let fitting_threads = ((memory::limit() / largest_trial_bytes) as usize).clamp(1, threads);
    if fitting_threads < threads {
        observer.warn([format!(
            "using {fitting_threads} of {threads} threads, \
             since more trials would not fit in memory at once"
        )]);
    }
    fitting_threads
}

/// Starts the worker threads, and returns the channel on which they send their batches.
///
/// The workers are never joined: once a run is cancelled, nobody should wait for a trial that
/// takes an hour.
fn start_workers(
    queue: &Arc<TrialQueue>,
    threads: usize,
    supervisor: &Supervisor,
) -> Result<Receiver<Batch>> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| {
            Error::run(format!("cannot start {threads} threads: {error}"))
                .help("lower --threads")
                .with_source(error)
        })?;
    let (sender, batches) = mpsc::sync_channel(MAX_WAITING_BATCHES);
    for _ in 0..threads {
        let queue = queue.clone();
        let sender = sender.clone();
        pool.spawn(supervisor.supervise(move || queue.run_batches(&sender)));
    }
    Ok(batches)
}

/// Keeps `failure`, unless a lower trial of the same cell is known to fail.
fn record_failure(failures: &mut FailuresByCell, cell: usize, failure: TrialFailure) {
    let known = failures.get(&cell);
    if known.is_none_or(|known| failure.trial <= known.trial) {
        failures.insert(cell, failure);
    }
}

/// Sends an event for each cell that failed, and returns the error of the first.
fn report_failures(
    failures: FailuresByCell,
    workload: &Workload,
    observer: &mut Observer,
) -> Result<()> {
    let mut outcome = Ok(());
    for (cell, TrialFailure { trial, error }) in failures {
        let cell = &workload.plan.cells[cell];
        let error = error.with_context(format_args!(
            "trial {trial} of cell {} ({}) failed",
            cell.id,
            cell.describe()
        ));
        observer.notify(Event::Failed {
            cell: &cell.id,
            trial,
            error: &error,
        });
        if outcome.is_ok() {
            outcome = Err(error);
        }
    }
    outcome
}
