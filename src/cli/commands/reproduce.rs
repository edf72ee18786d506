//! `monoprobe reproduce`: the paper's experiments and checks, and one page on them all.
//!
//! The *suite* is the built-in configs, one for each experiment. Each runs as under
//! `monoprobe run`, into a results folder of its own below the *root* folder. The *index page* is
//! the root's `index.html`, which gathers the verdicts of all experiments and the results of the
//! checks. With `--cluster`, Slurm's jobs do all of that, and this process only plans and submits.

use std::io::{self, IsTerminal as _};
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::cli::cluster::{self, ClusterSuite};
use crate::cli::exit::Exit;
use crate::cli::options::{ExecutionArgs, ExperimentArgs, VerdictArgs};
use crate::cli::suite_report::SuiteReport;
use crate::cli::terminal::watch_run_briefly;
use crate::error::Result;
use crate::harness::{Harness, Job};
use crate::io::system::console;
use crate::paper::index::IndexPage;
use crate::paper::suite;
use crate::plan::Registry;
use crate::plan::config::Config;
use crate::report::text::estimate::{ResourceEstimate, SuiteEstimate};
use crate::report::typeset::counted;
use crate::run::runner::{self, Observer};
use crate::run::slurm::{self, IndexJob};
use crate::run::store::{Folder, Shard};

/// Run the paper's experiments and checks, and write one page on them all
///
/// The page is index.html in the results folder, beside a folder for each experiment. With names,
/// it is replaced by a page on those alone; `monoprobe run NAME` leaves it as it is.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  \
                  monoprobe reproduce\n  \
                  monoprobe reproduce --full --cluster configs/cluster.toml --wait\n  \
                  monoprobe reproduce rpe-cost --print-config > mine.toml")]
pub(crate) struct ReproduceArgs {
    /// The experiments to run; `monoprobe list` names them [default: all, and the checks]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    execution: ExecutionArgs,
    #[command(flatten)]
    verdict: VerdictArgs,
    /// Print every verdict and note [default: through a pipe, and for a single experiment]
    #[arg(long, short)]
    verbose: bool,
    /// Print a line for each experiment, and whatever does not hold [default: on a terminal]
    #[arg(long, conflicts_with = "verbose")]
    brief: bool,
    /// Print the configs, and run nothing
    #[arg(long)]
    print_config: bool,
    /// Submit it all to a Slurm cluster, with a profile as for `submit`; run it again to recover
    #[arg(long, value_name = "PROFILE")]
    cluster: Option<PathBuf>,
    /// The number of shards of each experiment [default: as last time, or from a short pilot]
    #[arg(long, value_name = "N", requires = "cluster")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Shard::MAX_COUNT)))]
    shards: Option<u32>,
    /// Show progress until the jobs end, and print and exit as without --cluster
    #[arg(long, requires = "cluster")]
    wait: bool,
    /// Time a pilot of about ten seconds, say what each experiment will take, and write nothing
    #[arg(long, conflicts_with_all = ["wait", "print_config"])]
    estimate: bool,
    /// Print the estimate as JSON
    #[arg(long, requires = "estimate")]
    json: bool,
}

impl ReproduceArgs {
    pub(in crate::cli) fn run(self, harness: &Harness) -> Result<Exit> {
        let configs = self.chosen_configs()?;
        if self.print_config {
            let texts: Vec<&str> = configs.iter().map(|each| each.text.trim_end()).collect();
            console::print(texts.join("\n\n"))?;
            return Ok(Exit::Success);
        }

        // Check every folder and every config before the first trial of any.
        let root = self.experiment.root();
        // The root's `index.html` may be replaced only if monoprobe wrote it.
        IndexPage::check_is_ours(&root)?;
        for config in &configs {
            results_folder(&root, config).check_usable()?;
        }
        let jobs = self.plan_jobs(harness, &configs, &root)?;
        let index_job = IndexJob {
            experiments: configs.iter().map(Config::stem).collect(),
            // The checks are run unless only some experiments were asked for.
            with_checks: self.names.is_empty(),
        };
        if self.estimate {
            self.print_estimate(&root, &index_job.experiments, &jobs)?;
            return Ok(Exit::Success);
        }
        match &self.cluster {
            Some(profile) => self.submit(profile, &root, index_job, &jobs),
            None => self.run_here(&root, &index_job, jobs),
        }
    }

    /// Prints what the `jobs` will take, and a profile for them.
    fn print_estimate(&self, root: &Path, names: &[String], jobs: &[Job]) -> Result<()> {
        let profile = self.cluster.as_deref();
        let threads =
            cluster::job_settings(profile, &self.execution, &self.verdict)?.task_threads();
        let start = Instant::now();
        let mut estimates = Vec::new();
        for (position, (name, job)) in names.iter().zip(jobs).enumerate() {
            // The estimate is for the whole plan, and not for one shard.
            let shard = None;
            let missing = job.missing_trials(&Folder::at(root.join(name)), shard)?;
            let time_limit = cluster::pilot_time(start, position, jobs.len());
            let timings = runner::pilot_within(&job.workload, &missing.most, time_limit)?;
            let estimate = ResourceEstimate::new(&job.workload, &missing, &timings, threads);
            estimates.push((name.clone(), estimate));
        }
        let estimate = SuiteEstimate::new(estimates, threads, self.shards);
        if self.json {
            console::print_json(&estimate)
        } else {
            console::print(estimate.text())
        }
    }

    /// Runs the experiments and the checks on this machine.
    fn run_here(&self, root: &Path, index_job: &IndexJob, jobs: Vec<Job>) -> Result<Exit> {
        self.execution.threads.limit_global_pool();
        let is_brief = self.is_brief(jobs.len());
        let mut report = SuiteReport::new(root, index_job, &self.verdict).brief(is_brief);
        let mut stored_total = 0;
        for (name, job) in index_job.experiments.iter().zip(jobs) {
            let folder = Folder::at(root.join(name));
            let run = |observer: &mut Observer| job.run(observer);
            let results = if is_brief {
                let allow_commands = self.execution.allow_commands;
                watch_run_briefly(&folder.path, allow_commands, &mut stored_total, run)?
            } else {
                self.execution.watch(&folder, run)?
            };
            report.add(name, results.measurements())?;
        }
        if stored_total > 0 {
            let trials = counted(stored_total, "stored trial");
            console::print_stderr(format_args!("Used {trials} from {}.", root.display()));
        }
        Ok(Exit::for_printout(&report.finish()?))
    }

    /// Whether to print only a line for each of so many experiments. A script that reads a pipe
    /// gets every verdict, unless it asks otherwise.
    fn is_brief(&self, experiment_count: usize) -> bool {
        let is_default = experiment_count > 1 && io::stdout().is_terminal();
        self.brief || (is_default && !self.verbose)
    }

    /// Submits the experiments, and the job that runs the checks and writes the index page.
    fn submit(
        &self,
        profile: &Path,
        root: &Path,
        index_job: IndexJob,
        jobs: &[Job],
    ) -> Result<Exit> {
        let settings = cluster::job_settings(Some(profile), &self.execution, &self.verdict)?;
        for (name, job) in index_job.experiments.iter().zip(jobs) {
            Folder::at(root.join(name)).ensure_inputs_not_overwritten(job.plan(), &[profile])?;
            cluster::check_memory(job, &settings)?;
        }
        slurm::require_sbatch()?;
        let suite = ClusterSuite::new(root, index_job, jobs, self.shards, &settings)?;

        // Every folder is made before the first job is sent, so that `status` shows them all.
        for (run, job) in suite.experiments.iter().zip(jobs) {
            self.execution.watch(&run.folder, |observer| {
                job.initialize_folder(&run.folder.path, observer)
            })?;
        }
        suite.submit()?;
        cluster::print_how_to_follow(&Folder::at(root))?;
        if self.wait {
            return suite.wait(self.is_brief(jobs.len()));
        }
        cluster::warn_of_obstacles(&suite.folders());
        Ok(Exit::Success)
    }

    /// The configs of the named experiments, or of all, in the order of the suite.
    fn chosen_configs(&self) -> Result<Vec<Config>> {
        // Refuse a name that the suite does not have.
        for name in &self.names {
            suite::config(name)?;
        }
        let mut configs = Vec::new();
        for name in suite::names() {
            if self.names.is_empty() || self.names.iter().any(|chosen| chosen == name) {
                configs.push(suite::config(name)?);
            }
        }
        Ok(configs)
    }

    /// Checks each config, and works out its cells.
    fn plan_jobs(&self, harness: &Harness, configs: &[Config], root: &Path) -> Result<Vec<Job>> {
        let mut jobs = Vec::new();
        for config in configs {
            let overrides = self.overrides_for(config, configs, &harness.registry);
            let experiment = self
                .experiment
                .build_with_overrides(config.clone(), &overrides)?;
            let folder = results_folder(root, config);
            let job = self.execution.plan_job(harness, experiment, &folder)?;
            job.check_commands_allowed()?;
            jobs.push(job);
        }
        Ok(jobs)
    }

    /// The `--set` arguments that suit `config`: it has their key, or a family or algorithm of its
    /// sweeps takes the key as a parameter. An argument that suits none of `all` configs is
    /// included too, so that planning refuses it with the usual error.
    fn overrides_for(&self, config: &Config, all: &[Config], registry: &Registry) -> Vec<String> {
        let mut overrides = Vec::new();
        for assignment in &self.experiment.set {
            let suits = |each: &Config| each.check_override_applies(registry, assignment).is_ok();
            if suits(config) || !all.iter().any(suits) {
                overrides.push(assignment.clone());
            }
        }
        overrides
    }
}

fn results_folder(root: &Path, config: &Config) -> Folder {
    Folder::at(root.join(config.stem()))
}
