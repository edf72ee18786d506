//! `monoprobe submit`: a config's trials on a Slurm cluster.
//!
//! The *profile* is the user's TOML file of options for `sbatch`, such as the time limit. A `Job`
//! is no Slurm job, but the glossary's: a plan that is ready to run. `cli/cluster/` does the
//! sending and the waiting.

use std::path::PathBuf;

use crate::cli::cluster::{self, ClusterRun};
use crate::cli::exit::Exit;
use crate::cli::options::{EstimateArgs, ExecutionArgs, ExperimentArgs, VerdictArgs};
use crate::cli::publish::print_noted;
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::paper::suite;
use crate::report::note::ReportNote;
use crate::run::slurm::{self, ArraySize, JobSettings, Submission};
use crate::run::store::{Folder, Shard};

/// The shards of a folder's first submission, unless the user gives a number. A rough choice.
const DEFAULT_SHARDS: u32 = 100;

const NOTHING_TO_SUBMIT: &str =
    "Every trial is stored and the report is up to date, so nothing is submitted.";

/// Run a config on a Slurm cluster, as one job array and a job that reports on it
///
/// The plan and its input files are frozen now. Submitting again sends only what is neither done
/// nor still queued. If the folder's report is up to date, it sends nothing, and exits as `run`
/// would.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe submit rpe-cost --full --estimate\n  \
                  monoprobe submit rpe-cost --full --cluster configs/cluster.toml \
                  --shards 200 --wait")]
pub(crate) struct SubmitArgs {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    /// A TOML file with any of partition, account, time, cpus, memory, max_parallel, setup,
    /// sbatch and [report]
    #[arg(long, value_name = "PROFILE", required_unless_present = "estimate")]
    cluster: Option<PathBuf>,
    /// The number of shards [default: as last time, or 100]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MAX_COUNT)))]
    shards: Option<u32>,
    /// Show progress until the jobs end, and exit as `run` would
    #[arg(long)]
    wait: bool,
    /// Print the scripts, and write and submit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    estimate_args: EstimateArgs,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    execution: ExecutionArgs,
    #[command(flatten)]
    verdict: VerdictArgs,
}

impl SubmitArgs {
    pub(in crate::cli) fn run(self, harness: &Harness) -> Result<Exit> {
        let profile = self.cluster.as_deref();
        let settings = cluster::job_settings(profile, &self.execution, &self.verdict)?;
        // Read the file, or else take the built-in experiment of that name.
        let config = suite::find(&self.config)?;
        let folder = self.experiment.folder(&config);
        let experiment = self.experiment.build(config)?;
        let job = self.execution.plan_job(harness, experiment, &folder)?;
        job.check_commands_allowed()?;
        folder.check_usable()?;
        if self.estimate_args.estimate {
            self.print_estimate(&job, &folder, &settings)?;
            return Ok(Exit::Success);
        }

        let inputs: Vec<_> = profile.into_iter().chain([&*self.config]).collect();
        folder.ensure_inputs_not_overwritten(job.plan(), &inputs)?;
        cluster::check_memory(&job, &settings)?;
        if !self.dry_run {
            slurm::require_sbatch()?;
        }
        let run = ClusterRun {
            array_size: self.array_size(&job, &folder)?,
            folder,
            plan: job.plan(),
            settings: &settings,
        };
        if self.dry_run {
            match ReportNote::read_current(&run.folder, run.plan)? {
                Some(_) => console::print_stderr(NOTHING_TO_SUBMIT),
                None => run.print_dry_run()?,
            }
            return Ok(Exit::Success);
        }

        // From here on, the folder is changed. `watch` shows any warnings.
        self.execution.watch(&run.folder, |observer| {
            job.initialize_folder(&run.folder.path, observer)
        })?;
        if let Some(note) = ReportNote::read_current(&run.folder, run.plan)? {
            console::print_stderr(NOTHING_TO_SUBMIT);
            return print_noted(&run.folder, &note, &self.verdict);
        }
        console::print(run.submit()?)?;
        cluster::print_how_to_follow(&run.folder)?;
        if self.wait {
            return run.wait();
        }
        cluster::warn_of_obstacles(&[run.folder]);
        Ok(Exit::Success)
    }

    fn array_size(&self, job: &Job, folder: &Folder) -> Result<ArraySize> {
        if let Some(count) = self.shards {
            return Ok(ArraySize::Shards(count));
        }
        let last = Submission::last_array_size(folder, job.plan())?;
        Ok(last.unwrap_or(ArraySize::Shards(DEFAULT_SHARDS)))
    }

    fn print_estimate(&self, job: &Job, folder: &Folder, settings: &JobSettings) -> Result<()> {
        // The estimate is for the whole plan, and not for one shard.
        let shard = None;
        let mut estimate = job.estimate_resources(folder, shard, settings.task_threads())?;
        estimate.add_cluster_advice(self.shards);
        self.estimate_args.print(&estimate)
    }
}
