//! `monoprobe submit`: a config's trials on a Slurm cluster.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that
//! starts once the array has ended. The *profile* is the user's TOML file of options for `sbatch`,
//! such as the time limit. A `QueueSnapshot` is what Slurm says of the folder's jobs at one moment.
//! A `Job` is no Slurm job, but the glossary's: a plan that is ready to run.
//!
//! `Stages::reached` finds the *current stage*: the first whose trials are not all stored, or else
//! the last. Its `share` is the trials that it adds, and `require` fails unless all trials up to
//! its end are stored. A plan without `min_trials` has a single stage.
//!
//! To *publish* is to write the folder's tables, figures and page, and to print the verdicts.

use std::path::PathBuf;

use crate::analysis::Stages;
use crate::cli::exit::Exit;
use crate::cli::options::{EstimateArgs, ExecutionArgs, ExperimentArgs, VerdictArgs};
use crate::cli::publish::{publish_stored, read_stored};
use crate::cli::terminal::wait_for_jobs;
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::io::system::shell::quote_path;
use crate::paper::suite;
use crate::plan::Plan;
use crate::plan::config::Config;
use crate::report::text::overview;
use crate::report::text::status::FolderStatus;
use crate::report::typeset::counted;
use crate::run::slurm::{
    self, ClusterProfile, JobSettings, PreparedSubmission, QueueSnapshot, Submission, SubmitRequest,
};
use crate::run::store::{Folder, Shard};

/// Run a config on a Slurm cluster, as one job array and a job that reports on it
///
/// The plan and its input files are frozen now. Submitting again sends only what is neither done
/// nor still queued.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe submit rpe-cost --full --estimate\n  \
                  monoprobe submit rpe-cost --full --cluster configs/cluster.toml \
                  --shards 200 --wait")]
pub(crate) struct SubmitArgs {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    /// A TOML file with any of partition, account, time, cpus, memory, max_parallel, setup and
    /// sbatch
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
        let settings = JobSettings {
            profile: self.read_profile()?,
            threads: self.execution.threads.given(),
            allow_commands: self.execution.allow_commands,
            strict: self.verdict.strict,
        };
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
        self.check_can_submit(&job, &folder, &settings)?;
        self.submit(&job, &folder, &settings)
    }

    /// The profile of `--cluster`. Only `--estimate` goes without one.
    fn read_profile(&self) -> Result<ClusterProfile> {
        let Some(path) = &self.cluster else {
            return Ok(ClusterProfile::default());
        };
        let file = Config::read(path)?;
        console::warn_all(&file.notes);
        ClusterProfile::new(&file)
    }

    fn print_estimate(&self, job: &Job, folder: &Folder, settings: &JobSettings) -> Result<()> {
        let threads = settings.threads.or(settings.profile.cpus()).unwrap_or(1);
        // The estimate is for the whole plan, and not for one shard.
        let shard = None;
        let mut estimate = job.estimate_resources(folder, shard, threads)?;
        estimate.add_cluster_advice(self.shards);
        self.estimate_args.print(&estimate)
    }

    /// Refuses a submission that would overwrite an input, run out of memory, or find no Slurm.
    fn check_can_submit(&self, job: &Job, folder: &Folder, settings: &JobSettings) -> Result<()> {
        let mut inputs = Vec::new();
        if let Some(profile) = &self.cluster {
            inputs.push(profile.as_path());
        }
        inputs.push(&self.config);
        folder.ensure_inputs_not_overwritten(job.plan(), &inputs)?;
        if let Some(warning) = settings.profile.check_memory(&job.workload)? {
            console::warn(warning);
        }
        if !self.dry_run {
            slurm::require_sbatch()?;
        }
        Ok(())
    }

    /// Submits what the current stage lacks, or reports at once if it lacks nothing.
    fn submit(&self, job: &Job, folder: &Folder, settings: &JobSettings) -> Result<Exit> {
        // Work out what to send. Slurm must be asked before the trials are read, or a task that
        // ends in between would be sent again.
        let plan = job.plan();
        let snapshot = QueueSnapshot::take(folder)?;
        let stored = read_stored(folder, plan)?;
        let stages = Stages::reached(plan, &stored.trials);
        let request = self.request(plan, &stages, settings);
        let prepared = PreparedSubmission::new(folder, &request, snapshot, &stored)?;
        if self.dry_run {
            print_dry_run(&prepared, plan)?;
            return Ok(Exit::Success);
        }

        // From here on, the folder is changed: write the manifest and copy the inputs, and set
        // damaged parts aside. `watch` shows any warnings.
        self.execution.watch(folder, |observer| {
            job.initialize_folder(&folder.path, observer)
        })?;
        stored.clean_up(folder);
        if stored.count_missing(&stages.share) == 0 {
            console::print_stderr("Every trial is stored, so nothing is submitted.");
            return publish_stored(folder, plan, &stored, &self.verdict);
        }
        // Free the rows before a wait that may be long.
        drop(stored);

        let message = send(prepared, plan)?;
        console::print(format_args!(
            "{message}\nFollow it with: monoprobe status {} --watch",
            quote_path(&folder.path)
        ))?;
        if self.wait {
            return self.wait_and_publish(folder, plan, settings);
        }
        // The jobs are sent, so it is no error if Slurm does not answer now.
        if let Ok(snapshot) = QueueSnapshot::take(folder) {
            // Warn of jobs that can never start, or that wait for someone to act.
            console::warn_all(&snapshot.obstacles());
        }
        Ok(Exit::Success)
    }

    /// Waits for the jobs of every stage, and then reports as `run` would.
    fn wait_and_publish(
        &self,
        folder: &Folder,
        plan: &Plan,
        settings: &JobSettings,
    ) -> Result<Exit> {
        loop {
            let snapshot = wait_for_jobs(folder, plan)?;
            let stored = read_stored(folder, plan)?;
            let stages = Stages::reached(plan, &stored.trials);
            let Err(missing_error) = stages.require(folder, plan, &stored) else {
                return publish_stored(folder, plan, &stored, &self.verdict);
            };

            // Trials are missing, and no job is queued. If they are of the stage that was sent, its
            // tasks have failed. `sent_stage` is `None` if the plan has a single stage, and then
            // the same holds.
            let last = snapshot.last_submission();
            let sent_stage = last.and_then(|last| last.stage.as_ref());
            if sent_stage.is_none_or(|sent| *sent == stages.share) {
                // No trial is running, so there is no throughput to show.
                let throughput = None;
                let status = FolderStatus::new(plan, &stored, Ok(snapshot), throughput);
                console::print_stderr(status.text());
                return Err(missing_error);
            }

            // Otherwise the stage that was sent is complete, but its report job has not submitted
            // the next one: some clusters forbid a job to submit jobs. So submit it from here.
            let request = self.request(plan, &stages, settings);
            let prepared = PreparedSubmission::new(folder, &request, snapshot, &stored)?;
            console::print(send(prepared, plan)?)?;
        }
    }

    fn request<'a>(
        &self,
        plan: &'a Plan,
        stages: &'a Stages,
        settings: &'a JobSettings,
    ) -> SubmitRequest<'a> {
        SubmitRequest {
            plan,
            stage: &stages.share,
            shards: self.shards,
            settings,
        }
    }
}

fn print_dry_run(prepared: &PreparedSubmission, plan: &Plan) -> Result<()> {
    let heading = overview::heading(plan);
    let array = describe_array(&prepared.submission);
    console::print_stderr(format_args!("{heading}; would submit {array}"));
    if !prepared.submission.tasks.is_empty() {
        console::print(&prepared.scripts)?;
    }
    Ok(())
}

/// Sends a submission unless it is redundant, and prints its warnings. Returns a sentence on what
/// was done.
pub(super) fn send(mut prepared: PreparedSubmission, plan: &Plan) -> Result<String> {
    if prepared.is_redundant() {
        return Ok("All that is missing is still queued, so nothing is submitted.".to_owned());
    }
    let warnings = prepared.send(plan)?;
    console::warn_all(&warnings);

    let submission = &prepared.submission;
    let report_id = submission.report_job.as_deref().unwrap_or("");
    let report = format!("the report as job {report_id}");
    // There is no array if earlier jobs that are still queued will run all missing trials.
    let Some(array_id) = &submission.job else {
        return Ok(format!("Submitted {report}."));
    };
    let array = describe_array(submission);
    Ok(format!(
        "Submitted {array} as job {array_id}, and {report}."
    ))
}

/// The size of a submission's array, as in "8 of 100 shards in 8 tasks".
fn describe_array(submission: &Submission) -> String {
    let sent: usize = submission.tasks.iter().map(Vec::len).sum();
    let shards = counted(submission.shards.into(), "shard");
    let tasks = counted(submission.tasks.len() as u64, "task");
    format!("{sent} of {shards} in {tasks}")
}
