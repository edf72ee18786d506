//! The paper's suite on a cluster: a submission for each experiment, and a last job that runs the
//! checks and writes the index page.
//!
//! The *root* is the suite's folder, which has the index page and a results folder for each
//! experiment. A *submission* is one Slurm job array, and one *report job* that starts once the
//! array has ended. A *pilot* is a short run that times trials.

use std::path::Path;
use std::time::{Duration, Instant};

use super::experiment::ClusterRun;
use super::send::{has_unsent_stage, last_printout, lock, print_again, send};
use crate::cli::exit::Exit;
use crate::cli::suite_report::print_index_path;
use crate::cli::terminal::wait_for_jobs;
use crate::error::{Error, Result};
use crate::harness::Job;
use crate::io::system::console;
use crate::run::runner::{self, PILOT_TIME};
use crate::run::slurm::{
    ArraySize, IndexJob, JobSettings, PreparedSubmission, QueueSnapshot, Submission,
};
use crate::run::store::Folder;

/// Some experiments of the suite that are to be completed on a cluster.
pub(in crate::cli) struct ClusterSuite<'a> {
    root: Folder,
    index_job: IndexJob,
    /// The experiments, in the order of the index job's names.
    pub(in crate::cli) experiments: Vec<ClusterRun<'a>>,
    settings: &'a JobSettings,
}

impl<'a> ClusterSuite<'a> {
    /// Sizes the array of each of the `jobs`: by `shards`, or else as last time, or else by a
    /// pilot. Nothing is written.
    pub(in crate::cli) fn new(
        root: &Path,
        index_job: IndexJob,
        jobs: &'a [Job],
        shards: Option<u32>,
        settings: &'a JobSettings,
    ) -> Result<Self> {
        check_root(root)?;
        let start = Instant::now();
        let mut experiments = Vec::new();
        for (name, job) in index_job.experiments.iter().zip(jobs) {
            let folder = Folder::at(root.join(name));
            let known_size = match shards {
                Some(count) => Some(ArraySize::Shards(count)),
                None => Submission::last_array_size(&folder, job.plan())?,
            };
            let array_size = match known_size {
                Some(size) => size,
                None => time_trials(job, pilot_time(start, experiments.len(), jobs.len()))?,
            };
            experiments.push(ClusterRun {
                folder,
                plan: job.plan(),
                array_size,
                settings,
            });
        }
        Ok(Self {
            root: Folder::at(root),
            index_job,
            experiments,
            settings,
        })
    }

    /// The folders that have jobs: those of the experiments, and last the root.
    pub(in crate::cli) fn folders(&self) -> Vec<Folder> {
        let experiments = self.experiments.iter().map(|run| &run.folder);
        experiments.chain([&self.root]).cloned().collect()
    }

    fn named_experiments(&self) -> impl Iterator<Item = (&String, &ClusterRun<'a>)> {
        self.index_job.experiments.iter().zip(&self.experiments)
    }

    /// Submits what is neither stored nor queued, and says what it has sent.
    pub(in crate::cli) fn submit(&self) -> Result<()> {
        for (name, run) in self.named_experiments() {
            // The job of the index page writes every report again, so a finished experiment needs
            // no job. Where a user may queue only a few, each try thus gets further.
            if run.is_reported()? {
                console::print(format_args!("{name}: All its trials are stored."))?;
            } else {
                submit_experiment(name, run)?;
            }
        }
        self.submit_index_job()
    }

    fn submit_index_job(&self) -> Result<()> {
        let lock = lock(&self.root)?;
        let mut snapshots = QueueSnapshot::take_all(&self.folders())?;
        let root_snapshot = snapshots.pop().unwrap_or_default();
        let prepared = PreparedSubmission::for_index_page(
            &self.root,
            &self.index_job,
            self.settings,
            root_snapshot,
            &snapshots,
        )?;
        console::print(format_args!("Index page: {}", send(prepared, &lock)?))
    }

    /// Waits for all jobs, and then prints and exits as `reproduce` does on one machine. If the
    /// output `is_brief`, it has a line for each experiment.
    pub(in crate::cli) fn wait(&self, is_brief: bool) -> Result<Exit> {
        let (snapshots, root_snapshot) = self.wait_for_last_stages()?;
        let mut first_error = None;
        for ((name, run), snapshot) in self.named_experiments().zip(snapshots) {
            if let Err(error) = run.printout(snapshot) {
                first_error.get_or_insert(error.with_context(name));
            }
        }
        if let Some(error) = first_error {
            return Err(error);
        }
        let mut printout =
            last_printout(&root_snapshot).map_err(|error| error.with_context("the index page"))?;
        if is_brief && let Some(text) = printout.brief_text.take() {
            printout.text = text;
        }
        let exit = print_again(&printout)?;
        print_index_path(&self.root.path)?;
        Ok(exit)
    }

    /// Waits until no job is queued, and sends each stage that the jobs could not. Returns Slurm's
    /// last view of the experiments, and of the root.
    fn wait_for_last_stages(&self) -> Result<(Vec<QueueSnapshot>, QueueSnapshot)> {
        let plans = Vec::from_iter(self.experiments.iter().map(|run| run.plan));
        loop {
            let mut snapshots = wait_for_jobs(&self.folders(), &plans)?;
            let has_unsent_jobs = snapshots.iter().any(has_unsent_stage);
            let root_snapshot = snapshots.pop().unwrap_or_default();
            if !has_unsent_jobs {
                return Ok((snapshots, root_snapshot));
            }
            for ((name, run), snapshot) in self.named_experiments().zip(&snapshots) {
                if has_unsent_stage(snapshot) {
                    submit_experiment(name, run)?;
                }
            }
            self.submit_index_job()?;
        }
    }
}

fn submit_experiment(name: &str, run: &ClusterRun) -> Result<()> {
    let message = run.submit().map_err(|error| error.with_context(name))?;
    console::print(format_args!("{name}: {message}"))
}

/// Refuses a root whose subfolder for submissions is, or belongs to, a results folder.
fn check_root(root: &Path) -> Result<()> {
    let root = Folder::at(root);
    for folder in [Folder::at(root.submissions()), root] {
        if folder.parts().is_dir() {
            let path = folder.path.display();
            let cause = format!("{path} is a results folder, and in the way of the suite's jobs");
            return Err(Error::input(cause).help("choose a new or empty folder with --out"));
        }
    }
    Ok(())
}

/// The time for the pilot at `position` of `count`, which began at `start`. Together they have the
/// time of a single pilot, and what one does not use goes to the later ones.
pub(in crate::cli) fn pilot_time(start: Instant, position: usize, count: usize) -> Duration {
    let time_left = PILOT_TIME.saturating_sub(start.elapsed());
    let even_share = PILOT_TIME / count as u32;
    even_share.max(time_left / (count - position) as u32)
}

/// Times the trials of each cell of a job, by a pilot that takes at most `time_limit`.
fn time_trials(job: &Job, time_limit: Duration) -> Result<ArraySize> {
    let trials = Vec::from_iter(job.plan().cells.iter().map(|cell| cell.trials));
    let mut seconds = vec![0.0; trials.len()];
    for (cell, timing) in runner::pilot_within(&job.workload, &trials, time_limit)? {
        seconds[cell] = timing.seconds;
    }
    Ok(ArraySize::SecondsPerTrial(seconds))
}
