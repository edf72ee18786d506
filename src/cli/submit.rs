//! `monoprobe submit`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::Exit;
use super::options::{Judging, Planning, Running};
use super::progress::Progress;
use super::report::publish_stored;
use crate::config::Config;
use crate::error::{Error, ErrorKind, Result};
use crate::experiment::Harness;
use crate::paper::suite;
use crate::plan::Plan;
use crate::report::text::status::Status;
use crate::report::text::terminal;
use crate::report::typeset::counted;
use crate::slurm;
use crate::slurm::{Profile, Scripts, Settings, Submission, Survey};
use crate::store::{self, Folder, Shard, Stored};
use crate::system::shell::shell_word;
use crate::system::signals::Deferred;
use crate::system::{console, signals};

const USUAL_SHARDS: u32 = 100;
/// How long `--wait` bears with a controller that does not answer.
const PATIENCE: Duration = Duration::from_secs(600);

/// Run a config on a Slurm cluster, as one job array and a job that reports on it
///
/// The plan and its input files are frozen now. Submitting again sends only what is neither done nor still queued.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe submit rpe-cost --full --cluster configs/cluster.toml --shards 200 --wait"
)]
pub(super) struct Submit {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    /// A TOML file with any of partition, account, time, cpus, memory, max_parallel, setup and sbatch
    #[arg(long, value_name = "PROFILE")]
    cluster: PathBuf,
    /// The number of shards [default: as last time, or 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MOST)))]
    shards: Option<u32>,
    /// Show progress until the jobs end, and exit as `run` would
    #[arg(long)]
    wait: bool,
    /// Print the scripts, and write and submit nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    judging: Judging,
}

impl Submit {
    pub(super) fn run(self, harness: &Harness) -> Result<Exit> {
        let cluster = Config::read(&self.cluster)?;
        console::notes(&cluster.notes);
        let settings = Settings {
            profile: Profile::new(&cluster)?,
            threads: self.running.threads.given(),
            allow_commands: self.running.allow_commands,
            strict: self.judging.strict,
        };
        let config = suite::find(&self.config)?;
        let folder = Folder { path: self.planning.folder(&config) };
        let experiment = self.planning.experiment(config, &self.planning.set)?;
        let job = self.running.plan(harness, experiment, &folder.path)?;
        let plan = job.plan();
        job.permit()?;
        folder.check_is_ours()?;
        folder.check_spares(plan, &[&self.config, &self.cluster])?;
        if !self.dry_run {
            slurm::require_sbatch()?;
        }

        // Slurm is asked first: a task that ends between the two has then stored its trials.
        let survey = Survey::new(&folder)?;
        let stored = Stored::read(&folder, plan, &store::whole(plan))?;
        console::notes(&stored.warnings());
        let usual = survey.entries.last().map_or(USUAL_SHARDS, |entry| entry.submission.shards);
        let count = u64::from(self.shards.unwrap_or(usual)).min(plan.trials()) as u32;
        let shards = survey.shards_to_send(plan, &stored, count)?;
        let mut submission = Submission::new(&folder, &shards, count);
        let scripts = Scripts::new(&submission, &folder.path, &settings)?;
        let sizes = format!(
            "{} of {} in {}",
            shards.len(),
            counted(count.into(), "shard"),
            counted(submission.tasks.len() as u64, "task")
        );
        if self.dry_run {
            console::remark(format_args!("{}; would submit {sizes}", terminal::heading(plan)));
            return if shards.is_empty() { Ok(()) } else { console::say(scripts) }.map(|()| Exit::Done);
        }

        self.running.watch(&folder.path, |observer| job.claim(&folder.path, observer))?;
        stored.tidy(&folder);
        if stored.done() == plan.trials() {
            console::remark("Every trial is stored, so nothing is submitted.");
            return publish_stored(&folder, plan, &stored, &self.judging);
        }
        drop(stored);
        let news = if shards.is_empty() && survey.is_report_queued() {
            "All that is missing is still queued, so nothing is submitted.".to_owned()
        } else {
            submission.send(plan, &scripts, survey.queued_arrays())?;
            let array = submission.job.as_ref().map_or(String::new(), |job| format!("{sizes} as job {job}, and "));
            format!("Submitted {array}the report as job {}.", submission.report_job.as_deref().unwrap_or(""))
        };
        console::say(format_args!("{news}\nFollow it with: monoprobe status {}", shell_word(&folder.path)))?;
        if self.wait { self.finish(&folder, plan) } else { Ok(Exit::Done) }
    }

    fn finish(&self, folder: &Folder, plan: &Plan) -> Result<Exit> {
        let survey = wait(folder, plan)?;
        let stored = Stored::read(folder, plan, &store::whole(plan))?;
        console::notes(&stored.warnings());
        if let Err(error) = stored.require(folder, plan, &store::whole(plan)) {
            console::remark(Status::new(plan, &stored, Ok(survey)).text());
            return Err(error);
        }
        publish_stored(folder, plan, &stored, &self.judging)
    }
}

/// Waits until none of the folder's jobs is queued. It asks ever more rarely, to spare a shared controller.
fn wait(folder: &Folder, plan: &Plan) -> Result<Survey> {
    let _signals = Deferred::new();
    let start = Instant::now();
    let mut progress = Progress::new(plan.trials());
    let mut last_answer = start;
    loop {
        match Survey::new(folder) {
            Ok(survey) if survey.queued_arrays().is_empty() && !survey.is_report_queued() => return Ok(survey),
            Ok(_) => last_answer = Instant::now(),
            Err(error) if last_answer.elapsed() > PATIENCE => {
                return Err(error.help("the jobs may go on; ask `monoprobe status` later"));
            }
            Err(_) => {}
        }
        let done = Stored::glance(folder, plan)?;
        progress.show(done, done as f64 / plan.trials() as f64);
        let next = Instant::now() + (start.elapsed() / 10).clamp(Duration::from_millis(500), Duration::from_secs(30));
        while Instant::now() < next {
            if signals::is_received() {
                return Err(
                    Error::new(ErrorKind::Interrupted, "stopped waiting; the jobs go on").help("`scancel` ends them")
                );
            }
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}
