//! Following a folder's jobs until they end.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::progress::Progress;
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::signals::Deferred;
use crate::io::system::{console, signals};
use crate::plan::Plan;
use crate::run::slurm::Survey;
use crate::run::store::{Folder, StoredTrials};

/// How long to bear with a controller that does not answer.
const PATIENCE: Duration = Duration::from_secs(600);

/// Pauses that grow, to spare a shared controller and file system.
pub(crate) struct Pauses {
    start: Instant,
    _signals: Deferred,
}

impl Pauses {
    pub(crate) fn new() -> Self {
        Self {
            start: Instant::now(),
            _signals: Deferred::new(),
        }
    }

    pub(crate) fn take(&self) -> Result<()> {
        let end = Instant::now()
            + (self.start.elapsed() / 3).clamp(Duration::from_millis(500), Duration::from_secs(60));
        while Instant::now() < end {
            if signals::is_received() {
                let error = Error::new(ErrorKind::Interrupted, "stopped waiting; the jobs go on");
                return Err(error.help("on Slurm, `scancel` ends them"));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(())
    }
}

/// Waits until none of the folder's jobs is queued, and fails if they never could start.
pub(crate) fn until_idle(folder: &Folder, plan: &Plan) -> Result<Survey> {
    let pauses = Pauses::new();
    let mut progress = Progress::new(plan.trials());
    let mut last_answer = Instant::now();
    let mut said = BTreeSet::new();
    loop {
        match Survey::new(folder) {
            Ok(survey) if survey.is_idle() => return Ok(survey),
            Ok(survey) if survey.is_stuck() => {
                return Err(Error::run(survey.obstacles().join("; ")).help(
                    "correct the profile and submit again, which replaces the pending jobs",
                ));
            }
            Ok(survey) => {
                last_answer = Instant::now();
                let news = [survey.obstacles(), survey.holds()].concat().into_iter();
                news.filter(|news| said.insert(news.clone()))
                    .for_each(console::note);
            }
            Err(error) if last_answer.elapsed() > PATIENCE => {
                return Err(error.help("the jobs may go on; ask `monoprobe status` later"));
            }
            Err(_) => {}
        }
        let done = StoredTrials::count_indexed_trials(folder, plan)?;
        progress.show(done, done as f64 / plan.trials() as f64);
        pauses.take()?;
    }
}
