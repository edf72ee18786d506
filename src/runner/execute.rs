//! Running trials on all threads, and saving them as they finish.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::progress::Progress;
use super::trial;
use crate::error::{Error, ErrorKind, Result};
use crate::external::Supervision;
use crate::plan::{Prepared, Workload};
use crate::store::{Folder, PartWriter, Trials};
use crate::system::signals::Deferred;
use crate::system::{console, memory, signals};

/// Batches are sized to take about this long: short enough to share out a slow cell, long enough not to queue.
const BATCH_TIME: Duration = Duration::from_millis(10);
const SAVE_INTERVAL: Duration = Duration::from_secs(2);

/// The cores that this process may use.
pub(crate) fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The first trial of a cell that was seen to fail. The rest of that cell is not run.
pub(crate) struct Failure {
    pub(crate) cell: usize,
    pub(crate) trial: u64,
    pub(crate) error: Error,
}

/// Runs some trials of some cells, and stores their rows in the folder.
pub(crate) fn execute(
    workload: &Workload,
    mut todo: Vec<(usize, Range<u64>)>,
    folder: &Folder,
    threads: usize,
) -> Result<Vec<Failure>> {
    let cells = &workload.plan.cells;
    // The queue is taken from the back. The slowest trials go first, so that none is left to the very end.
    todo.sort_by_key(|(cell, trials)| (cells[*cell].work, *cell, std::cmp::Reverse(trials.start)));
    let count = |trials: &Range<u64>| trials.end - trials.start;
    let total = todo.iter().map(|(_, trials)| count(trials)).sum();
    let mut progress =
        Progress::new(total, todo.iter().map(|(cell, trials)| count(trials) as f64 * cells[*cell].work as f64).sum());
    let largest = todo.iter().map(|(cell, _)| workload.prepared[*cell].bytes()).fold(0.0, f64::max);
    let threads = threads_that_fit(threads.min(total.max(1) as usize), largest);

    let _signals = Deferred::new();
    let supervision = Supervision::new();
    let queue = Arc::new(Queue { todo: Mutex::new(todo), cells: workload.prepared.clone(), stop: false.into() });
    let (sender, batches) = mpsc::sync_channel(1024);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool =
        pool.map_err(|error| Error::run(format!("cannot start {threads} threads: {error}")).help("lower --threads"))?;
    // The workers are not joined: after a signal, nobody should wait for a trial that takes an hour.
    for _ in 0..threads {
        let (queue, sender) = (queue.clone(), sender.clone());
        pool.spawn(supervision.over(move || queue.work(|batch| sender.send(batch).is_ok())));
    }
    drop(sender);

    let mut writer = PartWriter::new(folder.parts());
    let mut failures: BTreeMap<usize, Failure> = BTreeMap::new();
    let (mut done, mut work, mut last_save) = (0, 0.0, Instant::now());
    loop {
        queue.stop.fetch_or(signals::is_received(), Ordering::Relaxed);
        match batches.recv_timeout(Duration::from_millis(100)) {
            Ok(Batch { cell, trials, failure }) => {
                done += trials.rows.len() as u64;
                work += trials.rows.len() as f64 * cells[cell].work as f64;
                writer.add(&cells[cell].id, trials);
                // A program that an algorithm started may have died of the same signal.
                if let Some((trial, error)) = failure.filter(|_| !signals::is_received()) {
                    let first = failures.remove(&cell).filter(|known| known.trial < trial);
                    failures.insert(cell, first.unwrap_or(Failure { cell, trial, error }));
                }
            }
            Err(RecvTimeoutError::Timeout) if !queue.stop.load(Ordering::Relaxed) => {}
            Err(_) => break,
        }
        progress.show(done, work);
        if last_save.elapsed() >= SAVE_INTERVAL || writer.is_full() {
            writer.save()?;
            last_save = Instant::now();
        }
    }
    writer.save()?;
    if signals::is_received() {
        let error =
            Error::new(ErrorKind::Interrupted, format!("interrupted after {done} of {total} trials, which are saved"));
        return Err(error.help("the same `run` or `submit` command goes on from here"));
    }
    Ok(failures.into_values().collect())
}

fn threads_that_fit(threads: usize, bytes_each: f64) -> usize {
    let fitting = ((memory::limit() / bytes_each) as usize).clamp(1, threads);
    if fitting < threads {
        console::note(format_args!(
            "using {fitting} of {threads} threads, since more trials would not fit in memory at once"
        ));
    }
    fitting
}

struct Queue {
    todo: Mutex<Vec<(usize, Range<u64>)>>,
    cells: Vec<Arc<Prepared>>,
    stop: AtomicBool,
}

struct Batch {
    cell: usize,
    trials: Trials,
    failure: Option<(u64, Error)>,
}

impl Queue {
    /// Runs batches until none is left, or `deliver` refuses one.
    fn work(&self, deliver: impl Fn(Batch) -> bool) {
        let mut pace = None;
        while let Some((cell, range)) = self.take(pace) {
            let (start, mut trials) = (Instant::now(), Trials::default());
            let mut numbers = range.take_while(|_| !self.stop.load(Ordering::Relaxed));
            let failure =
                numbers.find_map(|number| Some((number, trial::run(&self.cells[cell], number, &mut trials).err()?)));
            if failure.is_some() {
                self.todo.lock().unwrap_or_else(PoisonError::into_inner).retain(|task| task.0 != cell);
            }
            let growth = BATCH_TIME.div_duration_f64(start.elapsed()).min(8.0);
            pace = Some((cell, ((trials.rows.len() as f64 * growth) as u64).max(1)));
            if !deliver(Batch { cell, trials, failure }) {
                return;
            }
        }
    }

    /// The next batch. `pace` is the size that suits the cell that this worker ran last; any other starts at 1.
    fn take(&self, pace: Option<(usize, u64)>) -> Option<(usize, Range<u64>)> {
        let mut todo = self.todo.lock().unwrap_or_else(PoisonError::into_inner);
        let (cell, trials) = todo.pop().filter(|_| !self.stop.load(Ordering::Relaxed))?;
        let end = trials.end.min(trials.start + pace.filter(|pace| pace.0 == cell).map_or(1, |pace| pace.1));
        if end < trials.end {
            todo.push((cell, end..trials.end));
        }
        Some((cell, trials.start..end))
    }
}
