//! Options that several commands share.

pub(crate) mod outputs;
pub(crate) mod reading;
pub(crate) mod usage;

use std::path::{Path, PathBuf};

use super::Exit;
use super::terminal::watch::watch;
use crate::analysis::Verdict;
use crate::error::Result;
use crate::harness::{Experiment, Harness, Job};
use crate::io::system::console;
use crate::plan::config::Config;
use crate::report::text::estimate::ResourceEstimate;
use crate::run::runner::{self, Observer};

/// What to make of a config, and where to put it.
#[derive(clap::Args)]
pub(super) struct Planning {
    /// Apply the config's [full] table: the same experiment at cluster size
    #[arg(long)]
    pub(super) full: bool,
    /// Replace a top-level key, or that key in every sweep that has or takes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub(super) set: Vec<String>,
    /// The results folder [default: results/NAME, or results/full/NAME; for `reproduce`, without the NAME]
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
}

impl Planning {
    /// A config with `--full` and some of the `--set` arguments.
    pub(super) fn experiment<'a>(
        &self,
        config: Config,
        sets: impl IntoIterator<Item = &'a String>,
    ) -> Result<Experiment> {
        let experiment = Experiment::from_config(config)?;
        let experiment = if self.full {
            experiment.full()
        } else {
            experiment
        };
        sets.into_iter()
            .try_fold(experiment, |experiment, set| experiment.with_override(set))
    }

    /// The folder that holds a folder for each config, unless `--out` is given.
    pub(super) fn root(&self) -> PathBuf {
        if self.full {
            ["results", "full"].iter().collect()
        } else {
            "results".into()
        }
    }

    pub(super) fn folder(&self, config: &Config) -> PathBuf {
        self.out
            .clone()
            .unwrap_or_else(|| self.root().join(config.stem()))
    }
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// The number of threads [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    /// Their number, which from now on also limits the checks and the drawing of figures.
    pub(super) fn start(&self) -> usize {
        let count = self.count();
        // It fails if the program that embeds the harness has set up the pool already, which is its right.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(count.min(runner::default_threads()))
            .build_global();
        count
    }

    pub(super) fn count(&self) -> usize {
        self.given().unwrap_or_else(runner::default_threads)
    }

    pub(super) fn given(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }
}

/// For wherever trials run.
#[derive(clap::Args)]
pub(super) struct Running {
    #[command(flatten)]
    pub(super) threads: Threads,
    /// Let the config start the programs that it names; without this none is started
    #[arg(long)]
    pub(super) allow_commands: bool,
}

impl Running {
    /// Checks an experiment that is to run in `folder`, and works out its cells.
    pub(super) fn plan(
        &self,
        harness: &Harness,
        experiment: Experiment,
        folder: &Path,
    ) -> Result<Job> {
        let experiment = experiment.folder(folder).threads(self.threads.count());
        let experiment = if self.allow_commands {
            experiment.allow_commands()
        } else {
            experiment
        };
        self.watch(folder, |observer| harness.plan(&experiment, observer))
    }

    pub(super) fn watch<T>(
        &self,
        folder: &Path,
        work: impl FnOnce(&mut Observer) -> Result<T>,
    ) -> Result<T> {
        watch(folder, self.allow_commands, work)
    }
}

#[derive(clap::Args)]
pub(super) struct Judging {
    /// Exit with 1 on an inconclusive claim too
    #[arg(long)]
    pub(super) strict: bool,
}

impl Judging {
    pub(super) fn exit(&self, verdict: Verdict) -> Exit {
        if verdict == Verdict::Refuted || (self.strict && verdict == Verdict::Inconclusive) {
            Exit::Refuted
        } else {
            Exit::Done
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Estimating {
    /// Time a pilot of at most ten seconds, say what the rest will take, and write nothing
    #[arg(long, conflicts_with = "dry_run")]
    pub(super) estimate: bool,
    /// Print the estimate as JSON
    #[arg(long, requires = "estimate")]
    json: bool,
}

impl Estimating {
    pub(super) fn say(&self, forecast: &ResourceEstimate) -> Result<Exit> {
        if self.json {
            console::say_json(forecast)
        } else {
            console::say(forecast.text())
        }
        .map(|()| Exit::Done)
    }
}
