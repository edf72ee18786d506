//! `--threads` and `--allow-commands`, for the commands that run trials.
//!
//! A config may name a user's program as a family or an algorithm. The *command policy* says
//! whether such programs may be started. An `Experiment` is a config with the user's changes, and
//! an `Observer` receives the events of a run.

use crate::cli::terminal::watch_run;
use crate::error::Result;
use crate::harness::{Experiment, Harness, Job};
use crate::io::programs::CommandPolicy;
use crate::run::runner::{self, Observer};
use crate::run::store::Folder;

/// How many threads a command may use.
#[derive(clap::Args)]
pub(crate) struct ThreadArgs {
    /// The number of threads [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl ThreadArgs {
    /// The number of threads that the user gave, if any.
    pub(crate) fn given(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }

    /// The number of threads to use.
    pub(crate) fn count(&self) -> usize {
        self.given().unwrap_or_else(runner::default_threads)
    }

    /// Applies the limit to rayon's global pool, which runs checks, figures and the search for
    /// alike records in `pairs`. Trials have a pool of their own.
    pub(crate) fn limit_global_pool(&self) {
        let threads = self.count().min(runner::default_threads());
        // This fails if a program that embeds the harness has set up the pool, which is its right.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build_global();
    }
}

/// How trials run.
#[derive(clap::Args)]
pub(crate) struct ExecutionArgs {
    #[command(flatten)]
    pub(crate) threads: ThreadArgs,
    /// Let the config start the programs that it names; without this none is started
    #[arg(long)]
    pub(crate) allow_commands: bool,
}

impl ExecutionArgs {
    pub(crate) fn command_policy(&self) -> CommandPolicy {
        CommandPolicy::allowed_if(self.allow_commands)
    }

    /// Checks an experiment that is to run in `folder`, works out its cells, and prints warnings.
    pub(crate) fn plan_job(
        &self,
        harness: &Harness,
        experiment: Experiment,
        folder: &Folder,
    ) -> Result<Job> {
        let mut experiment = experiment
            .folder(&folder.path)
            .threads(self.threads.count());
        if self.allow_commands {
            experiment = experiment.allow_commands();
        }
        self.watch(folder, |observer| harness.plan(&experiment, observer))
    }

    /// Does some `work` in `folder`, and shows its warnings, progress and failures.
    pub(crate) fn watch<T>(
        &self,
        folder: &Folder,
        work: impl FnOnce(&mut Observer) -> Result<T>,
    ) -> Result<T> {
        watch_run(&folder.path, self.allow_commands, work)
    }
}
