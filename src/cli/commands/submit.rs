//! `monoprobe submit`

use std::path::PathBuf;

use super::report::publish_stored;
use crate::analysis::Stages;
use crate::cli::Exit;
use crate::cli::options::{Estimating, Judging, Planning, Running};
use crate::cli::terminal::wait;
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::io::system::shell::shell_word;
use crate::paper::suite;
use crate::plan::Plan;
use crate::plan::config::Config;
use crate::report::text::estimate::{Advice, ResourceEstimate};
use crate::report::text::overview;
use crate::report::text::status::FolderStatus;
use crate::report::typeset::counted;
use crate::run::slurm;
use crate::run::slurm::{Dispatch, Order, Profile, Settings, Survey};
use crate::run::store::{self, Folder, Shard, StoredTrials};

/// Run a config on a Slurm cluster, as one job array and a job that reports on it
///
/// The plan and its input files are frozen now. Submitting again sends only what is neither done nor still queued.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monoprobe submit rpe-cost --full --estimate\n  \
                        monoprobe submit rpe-cost --full --cluster configs/cluster.toml --shards 200 --wait"
)]
pub(crate) struct Submit {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    /// A TOML file with any of partition, account, time, cpus, memory, max_parallel, setup and sbatch
    #[arg(long, value_name = "PROFILE", required_unless_present = "estimate")]
    cluster: Option<PathBuf>,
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
    estimating: Estimating,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    judging: Judging,
}

impl Submit {
    pub(crate) fn run(self, harness: &Harness) -> Result<Exit> {
        let settings = Settings {
            profile: self.profile()?,
            threads: self.running.threads.given(),
            allow_commands: self.running.allow_commands,
            strict: self.judging.strict,
        };
        let config = suite::find(&self.config)?;
        let folder = Folder {
            path: self.planning.folder(&config),
        };
        let experiment = self.planning.experiment(config, &self.planning.set)?;
        let job = self.running.plan(harness, experiment, &folder.path)?;
        let plan = job.plan();
        job.check_commands_allowed()?;
        folder.check_is_ours()?;
        if self.estimating.estimate {
            return self.estimate(&job, &folder, &settings);
        }
        let inputs: Vec<&std::path::Path> = self
            .cluster
            .iter()
            .chain([&self.config])
            .map(PathBuf::as_path)
            .collect();
        folder.ensure_inputs_not_overwritten(plan, &inputs)?;
        console::notes(&settings.profile.check_holds(&job.workload)?);
        if !self.dry_run {
            slurm::require_sbatch()?;
        }

        let survey = Survey::new(&folder)?;
        let (stored, stages) = read(&folder, plan)?;
        let order = Order {
            plan,
            stage: &stages.share,
            shards: self.shards,
            settings: &settings,
        };
        let dispatch = Dispatch::new(&folder, &order, survey, &stored)?;
        if self.dry_run {
            console::remark(format_args!(
                "{}; would submit {}",
                overview::heading(plan),
                sizes(&dispatch)
            ));
            let is_empty = dispatch.submission.tasks.is_empty();
            return if is_empty {
                Ok(())
            } else {
                console::say(dispatch.scripts)
            }
            .map(|()| Exit::Done);
        }

        self.running.watch(&folder.path, |observer| {
            job.initialize_folder(&folder.path, observer)
        })?;
        stored.clean_up(&folder);
        if stored.count_missing(&stages.share) == 0 {
            console::remark("Every trial is stored, so nothing is submitted.");
            return publish_stored(&folder, plan, &stored, &self.judging);
        }
        drop(stored);
        let news = send(dispatch, plan)?;
        console::say(format_args!(
            "{news}\nFollow it with: monoprobe status {} --watch",
            shell_word(&folder.path)
        ))?;
        if self.wait {
            return self.finish(&folder, plan, &settings);
        }
        // The jobs are sent, whether or not Slurm answers now.
        Survey::new(&folder)
            .iter()
            .for_each(|survey| console::notes(&[survey.obstacles(), survey.holds()].concat()));
        Ok(Exit::Done)
    }

    fn profile(&self) -> Result<Profile> {
        let Some(path) = &self.cluster else {
            return Ok(Profile::default());
        };
        let cluster = Config::read(path)?;
        console::notes(&cluster.notes);
        Profile::new(&cluster)
    }

    fn estimate(&self, job: &Job, folder: &Folder, settings: &Settings) -> Result<Exit> {
        let threads = settings.threads.or(settings.profile.cpus()).unwrap_or(1);
        let mut forecast: ResourceEstimate = job.estimate_resources(folder, None, threads)?;
        forecast.advice = Some(Advice::new(&forecast, self.shards));
        self.estimating.say(&forecast)
    }

    fn finish(&self, folder: &Folder, plan: &Plan, settings: &Settings) -> Result<Exit> {
        loop {
            let survey = wait::until_idle(folder, plan)?;
            let (stored, stages) = read(folder, plan)?;
            let Err(error) = stages.require(folder, plan, &stored) else {
                return publish_stored(folder, plan, &stored, &self.judging);
            };
            let sent = survey
                .entries
                .last()
                .and_then(|entry| entry.submission.stage.as_ref());
            if sent.is_none_or(|sent| *sent == stages.share) {
                console::remark(FolderStatus::new(plan, &stored, Ok(survey), None).text());
                return Err(error);
            }
            // Where jobs may not submit jobs, the next stage is sent from here.
            let order = Order {
                plan,
                stage: &stages.share,
                shards: self.shards,
                settings,
            };
            console::say(send(Dispatch::new(folder, &order, survey, &stored)?, plan)?)?;
        }
    }
}

fn read(folder: &Folder, plan: &Plan) -> Result<(StoredTrials, Stages)> {
    let stored = StoredTrials::read(folder, plan, &store::all_trials(plan))?;
    console::notes(&stored.warnings());
    let stages = Stages::reached(plan, &stored.trials);
    Ok((stored, stages))
}

fn sizes(Dispatch { submission, .. }: &Dispatch) -> String {
    let sent: usize = submission.tasks.iter().map(Vec::len).sum();
    let tasks = counted(submission.tasks.len() as u64, "task");
    format!(
        "{sent} of {} in {tasks}",
        counted(submission.shards.into(), "shard")
    )
}

/// Sends it if that is needed, and returns the news.
pub(super) fn send(mut dispatch: Dispatch, plan: &Plan) -> Result<String> {
    if dispatch.is_needless() {
        return Ok("All that is missing is still queued, so nothing is submitted.".to_owned());
    }
    console::notes(&dispatch.send(plan)?);
    let submission = &dispatch.submission;
    let array = submission.job.as_ref().map_or(String::new(), |job| {
        format!("{} as job {job}, and ", sizes(&dispatch))
    });
    Ok(format!(
        "Submitted {array}the report as job {}.",
        submission.report_job.as_deref().unwrap_or("")
    ))
}
