//! Running trials on all threads, and handing on their rows as they finish.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use super::queue::{Batch, Queue};
use super::{Event, Observer};
use crate::error::{Error, ErrorKind, Result};
use crate::io::programs::Supervision;
use crate::io::system::memory;
use crate::plan::Workload;
use crate::run::store::Sink;

/// The longest that the caller goes without an event.
const TICK: Duration = Duration::from_millis(100);

/// The cores that this process may use.
pub(crate) fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Some trials of some cells.
type Todo = Vec<(usize, Range<u64>)>;

/// By cell, the first trial that was seen to fail.
type Failures = BTreeMap<usize, (u64, Error)>;

/// Runs trials, and gives their rows to `sink`. A cell that fails does not stop the others; the error is that of the
/// first such cell.
pub(crate) fn execute(
    workload: &Workload,
    todo: Todo,
    threads: usize,
    sink: &mut dyn Sink,
    observer: &mut Observer,
) -> Result<()> {
    let cells = &workload.plan.cells;
    let total = Amount::of(workload, &todo);
    let threads = threads_that_fit(
        workload,
        &todo,
        threads.min(total.trials.max(1) as usize),
        observer,
    );
    let queue = Arc::new(Queue::new(workload, todo));
    let supervision = Supervision::new();
    let batches = start(&queue, threads, &supervision)?;

    let mut failures = Failures::new();
    let mut done = Amount::default();
    loop {
        if observer.has_cancelled() {
            queue.stop();
        }
        match batches.recv_timeout(TICK) {
            Ok(Batch {
                cell,
                trials,
                failure,
            }) => {
                done.add(trials.rows.len() as u64, cells[cell].work);
                sink.add(cell, trials);
                if let Some((trial, error)) = failure {
                    let earlier = failures.remove(&cell).filter(|known| known.0 < trial);
                    failures.insert(cell, earlier.unwrap_or((trial, error)));
                }
            }
            Err(RecvTimeoutError::Timeout) if !observer.has_cancelled() => {}
            Err(_) => break,
        }
        observer.notify(Event::Progress {
            done: done.trials,
            total: total.trials,
            share: done.work / total.work,
        });
        sink.save_if_due().inspect_err(|_| queue.stop())?;
    }
    drop(supervision);
    sink.save()?;
    observer.notify(Event::Ended);
    // A program that an algorithm started may have died of the signal that cancelled the run, so this comes first.
    if observer.has_cancelled() && done.trials < total.trials {
        let cause = format!(
            "interrupted after {} of {} trials",
            done.trials, total.trials
        );
        return Err(Error::new(ErrorKind::Interrupted, cause));
    }
    tell_of(failures, workload, observer)
}

/// A number of trials, and their estimated work.
#[derive(Default)]
struct Amount {
    trials: u64,
    work: f64,
}

impl Amount {
    fn of(workload: &Workload, todo: &Todo) -> Self {
        let mut amount = Self::default();
        for (cell, trials) in todo {
            amount.add(trials.end - trials.start, workload.plan.cells[*cell].work);
        }
        amount
    }

    fn add(&mut self, trials: u64, work_each: u64) {
        self.trials += trials;
        self.work += trials as f64 * work_each as f64;
    }
}

fn threads_that_fit(
    workload: &Workload,
    todo: &Todo,
    threads: usize,
    observer: &mut Observer,
) -> usize {
    let largest = todo
        .iter()
        .map(|(cell, _)| workload.prepared[*cell].bytes())
        .fold(0.0, f64::max);
    let fitting = ((memory::limit() / largest) as usize).clamp(1, threads);
    if fitting < threads {
        observer
            .warn([format!("using {fitting} of {threads} threads, since more trials would not fit in memory at once")]);
    }
    fitting
}

/// The workers are not joined: once a run is cancelled, nobody should wait for a trial that takes an hour.
fn start(queue: &Arc<Queue>, threads: usize, supervision: &Supervision) -> Result<Receiver<Batch>> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|error| {
            Error::run(format!("cannot start {threads} threads: {error}"))
                .help("lower --threads")
                .with_source(error)
        })?;
    let (sender, batches) = mpsc::sync_channel(1024);
    for _ in 0..threads {
        let queue = queue.clone();
        let sender = sender.clone();
        pool.spawn(supervision.over(move || queue.work(|batch| sender.send(batch).is_ok())));
    }
    Ok(batches)
}

fn tell_of(failures: Failures, workload: &Workload, observer: &mut Observer) -> Result<()> {
    let mut outcome = Ok(());
    for (cell, (trial, error)) in failures {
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
        outcome = outcome.and(Err(error));
    }
    outcome
}
