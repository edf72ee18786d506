//! Polling a folder until its work ends, for `--wait` and `status --watch`.
//!
//! The *controller* is Slurm's central server, which `squeue` asks. All the times here are rough
//! choices.
//!
//! A job is *queued* while it waits to start or runs. A `QueueSnapshot` is what Slurm says of the
//! folder's jobs at one moment. It is *idle* if no job is queued, and *stuck* if none runs and some
//! job can never start. An *obstacle* is a message on why a job does not start. The *profile* is
//! the user's TOML file of options for `sbatch`, such as the time limit.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::progress::ProgressDisplay;
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::console;
use crate::io::system::signals::{self, DeferredSignals};
use crate::plan::Plan;
use crate::run::slurm::QueueSnapshot;
use crate::run::store::{Folder, StoredTrials};

/// How long to go on asking a controller that does not answer. The controller may only be
/// restarting.
const CONTROLLER_TIMEOUT: Duration = Duration::from_secs(600);

// A pause is a third of the time waited so far, within these limits. So a short job's end is seen
// soon, and a long one is asked about once a minute.
const PAUSE_DIVISOR: u32 = 3;
const MIN_PAUSE: Duration = Duration::from_millis(500);
const MAX_PAUSE: Duration = Duration::from_secs(60);

/// How often a pause looks for a signal, so that Ctrl-C seems to act at once.
const SIGNAL_CHECK_INTERVAL: Duration = Duration::from_millis(50);

/// Pauses between polls that grow longer, to spare a shared controller and file system.
pub(crate) struct Backoff {
    start: Instant,
    /// While this lives, a signal ends the pause with an error, and does not kill the process.
    _signals: DeferredSignals,
}

impl Backoff {
    pub(crate) fn new() -> Self {
        Self {
            start: Instant::now(),
            _signals: DeferredSignals::new(),
        }
    }

    /// Sleeps until the next poll is due. Fails if a signal arrives.
    pub(crate) fn pause(&self) -> Result<()> {
        let pause = (self.start.elapsed() / PAUSE_DIVISOR).clamp(MIN_PAUSE, MAX_PAUSE);
        let end = Instant::now() + pause;
        while Instant::now() < end {
            if signals::is_received() {
                let error = Error::new(ErrorKind::Interrupted, "stopped waiting; the jobs go on");
                return Err(error.help("on Slurm, `scancel` ends them"));
            }
            std::thread::sleep(SIGNAL_CHECK_INTERVAL);
        }
        Ok(())
    }
}

/// Shows progress until no job of the `folders` is queued, and returns Slurm's last view of each
/// folder. Fails if the jobs can never start. `plans` has the plans of the first so many folders,
/// whose trials are counted.
pub(crate) fn wait_for_jobs(folders: &[Folder], plans: &[&Plan]) -> Result<Vec<QueueSnapshot>> {
    let backoff = Backoff::new();
    let total_trials = plans.iter().map(|plan| plan.trials()).sum();
    let mut progress = ProgressDisplay::new(total_trials);
    let mut last_answer = Instant::now();
    let mut reported_obstacles = BTreeSet::new();
    loop {
        match QueueSnapshot::take_all(folders) {
            Ok(snapshots) if snapshots.iter().all(QueueSnapshot::is_idle) => return Ok(snapshots),
            Ok(snapshots) => {
                last_answer = Instant::now();
                check_not_stuck(&snapshots)?;
                for obstacle in snapshots.iter().flat_map(QueueSnapshot::obstacles) {
                    let is_new = reported_obstacles.insert(obstacle.clone());
                    if is_new {
                        console::warn(obstacle);
                    }
                }
            }
            Err(error) if last_answer.elapsed() > CONTROLLER_TIMEOUT => {
                return Err(error.help("the jobs may go on; ask `monoprobe status` later"));
            }
            // Ask again after the pause.
            Err(_) => {}
        }
        // Count the stored trials from the lists at the start of the parts, without reading rows.
        let mut done = 0;
        for (folder, plan) in folders.iter().zip(plans) {
            done += StoredTrials::count_indexed_trials(folder, plan)?;
        }
        progress.update(done, done as f64 / total_trials as f64);
        backoff.pause()?;
    }
}

/// Fails if some job can never start, and none is running.
fn check_not_stuck(snapshots: &[QueueSnapshot]) -> Result<()> {
    let messages: Vec<String> = snapshots
        .iter()
        .flat_map(QueueSnapshot::stuck_messages)
        .collect();
    if messages.is_empty() || snapshots.iter().any(QueueSnapshot::is_running) {
        return Ok(());
    }
    let help = "remove the cause and submit again, which replaces the pending jobs";
    Err(Error::run(messages.join("\n")).help(help))
}
