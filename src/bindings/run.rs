//! An experiment that runs on other threads, and sends its events to the calling one.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};

use super::function::{FunctionDeclaration, FunctionTrial, Reply, SendTrial};
use super::results::ResultViews;
use super::task::{self, Cancellation, catch_panic};
use crate::error::{Error, ErrorKind, Result};
use crate::harness::{Experiment, Harness};
use crate::paper::suite;
use crate::run::runner::{self, Event, Observer};

/// The least time between two events of progress. Each wakes the calling thread, and a batch of
/// trials may take only microseconds.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// Where a config comes from.
pub enum ConfigSource {
    /// Its text.
    Toml(String),
    /// A file, or else the name of a built-in experiment.
    Path(PathBuf),
}

/// What to run: the arguments of `monoprobe run`, and the caller's functions.
pub struct RunRequest {
    /// The config.
    pub config: ConfigSource,
    /// The changes to it, each as `KEY=VALUE`.
    pub overrides: Vec<String>,
    /// Whether its `[full]` table applies.
    pub is_full: bool,
    /// The results folder. Without one, the rows stay in memory.
    pub folder: Option<PathBuf>,
    /// The most threads, or 0 for one on each core.
    pub threads: usize,
    /// Whether the config may start programs.
    pub allows_commands: bool,
    /// The functions that the config can name as algorithms.
    pub functions: Vec<FunctionDeclaration>,
}

impl RunRequest {
    fn experiment(&self) -> Result<Experiment> {
        let mut experiment = match &self.config {
            ConfigSource::Toml(text) => Experiment::from_toml(text)?,
            ConfigSource::Path(path) => Experiment::from_config(suite::find(path)?)?,
        };
        for assignment in &self.overrides {
            experiment = experiment.with_override(assignment)?;
        }
        if self.is_full {
            experiment = experiment.full();
        }
        if let Some(folder) = &self.folder {
            experiment = experiment.folder(folder);
        }
        if self.allows_commands {
            experiment = experiment.allow_commands();
        }
        Ok(experiment.threads(self.threads))
    }
}

/// What the calling thread must show or do.
pub enum RunEvent {
    /// A guess that was made, or something that the user may not want.
    Warning(String),
    /// The folder has this many trials, which will not run again.
    Stored(u64),
    /// How far some work has come.
    Progress {
        /// The fraction that is done, from 0 to 1.
        fraction: f64,
        /// The same in words, such as "30/100 trials".
        text: String,
    },
    /// A function must run this trial.
    Trial(FunctionTrial, Reply),
    /// The last event.
    Finished(Result<ResultViews>),
}

/// An experiment that is under way.
pub struct Run {
    events: Receiver<RunEvent>,
    state: Arc<SharedState>,
}

/// What the calling thread and the run's own both see.
#[derive(Default)]
struct SharedState {
    cancellation: Cancellation,
    /// Whether planning is over, so that the run may have rows to save or files to write.
    has_begun: AtomicBool,
    /// Each cell of a function in words, by its id.
    cells: OnceLock<HashMap<String, String>>,
}

impl Run {
    /// Starts to plan and to run an experiment.
    pub fn start(request: RunRequest) -> Result<Self> {
        let (sender, events) = crossbeam_channel::unbounded();
        let state = Arc::new(SharedState::default());
        let shared = state.clone();
        // This pool draws the figures. More threads than cores would not help it.
        let threads = request.threads.min(runner::default_threads());
        let work = move || {
            let results = catch_panic(|| plan_and_run(&request, &shared, &sender));
            // Here and below, sending fails only if the caller has gone.
            let _ = sender.send(RunEvent::Finished(results));
        };
        task::spawn(threads, Box::new(work))?;
        Ok(Self { events, state })
    }

    /// The next event, if one comes within `time`.
    pub fn next_event(&self, time: Duration) -> Option<RunEvent> {
        self.events.recv_timeout(time).ok()
    }

    /// The cell with this id, in words.
    pub fn describe_cell(&self, id: &str) -> Option<&str> {
        Some(self.state.cells.get()?.get(id)?)
    }

    /// Lets no further trial start. Returns whether the run has work to save, so that the caller
    /// should wait for [`RunEvent::Finished`]. A run that is still planning will write nothing.
    pub fn cancel(&self) -> bool {
        self.state.cancellation.cancel();
        self.state.has_begun.load(Ordering::SeqCst)
    }
}

fn plan_and_run(
    request: &RunRequest,
    state: &SharedState,
    sender: &Sender<RunEvent>,
) -> Result<ResultViews> {
    let trial_sender = sender.clone();
    let send_trial: SendTrial = Arc::new(move |trial, reply| {
        let _ = trial_sender.send(RunEvent::Trial(trial, reply));
    });
    let mut harness = Harness::new();
    for function in &request.functions {
        harness = harness.algorithm(function.algorithm(send_trial.clone()));
    }

    let mut last_progress = Instant::now();
    let mut callback = |event: Event| {
        if let Some(event) = translate(event, &mut last_progress) {
            let _ = sender.send(event);
        }
        state.cancellation.control_flow()
    };
    let mut observer = Observer::new(&mut callback);
    let job = harness.plan(&request.experiment()?, &mut observer)?;

    // Check and describe the cells that run a function.
    let mut descriptions = HashMap::new();
    let mut warnings = BTreeSet::new();
    for function in &request.functions {
        for cell in &job.plan().cells {
            if cell.algorithm.name == function.name {
                warnings.extend(function.check_shared_parameters(cell)?);
                descriptions.insert(cell.id.clone(), cell.describe());
            }
        }
    }
    observer.warn(warnings);
    state.cells.get_or_init(|| descriptions);

    // `Run::cancel` takes these two steps in the other order. So either it sees that the run has
    // begun, or the run ends here.
    state.has_begun.store(true, Ordering::SeqCst);
    if state.cancellation.is_cancelled() {
        return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
    }
    job.run_and_write(observer).map(ResultViews::new)
}

/// What the calling thread must hear of an event of the runner, if anything.
fn translate(event: Event, last_progress: &mut Instant) -> Option<RunEvent> {
    let (fraction, done, total, unit) = match event {
        Event::Warning(text) => return Some(RunEvent::Warning(text.to_owned())),
        Event::Started { stored, .. } => return (stored > 0).then_some(RunEvent::Stored(stored)),
        // The first failure is the run's error.
        Event::Ended | Event::Failed { .. } => return None,
        Event::Progress { done, total, share } => (share, done, total, "trials"),
        Event::Proving { done, total } => (done as f64 / total as f64, done, total, "lower bounds"),
    };
    if done < total && last_progress.elapsed() < PROGRESS_INTERVAL {
        return None;
    }
    *last_progress = Instant::now();
    let text = format!("{done}/{total} {unit}");
    Some(RunEvent::Progress { fraction, text })
}
