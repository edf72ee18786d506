//! Options that several commands share.

use std::path::PathBuf;

use crate::console;
use crate::error::Result;
use crate::plan::{Config, Experiment, Registry};
use crate::runner;

/// What to make of a config, and where to put it.
#[derive(clap::Args)]
pub(super) struct Planning {
    /// Apply the config's [full] table: the same experiment at cluster size
    #[arg(long)]
    pub(super) full: bool,
    /// Replace a top-level key, or that key in every sweep that has or takes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub(super) set: Vec<String>,
    /// The results folder [default: results/NAME, or results/full/NAME]
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
}

impl Planning {
    pub(super) fn plan(&self, config: &Config, registry: &Registry) -> Result<Experiment> {
        let experiment = config.plan(registry, self.full, &self.set)?;
        console::notes(&experiment.notes);
        Ok(experiment)
    }

    /// The folder that holds a folder for each config, unless `--out` is given.
    pub(super) fn root(&self) -> PathBuf {
        if self.full { ["results", "full"].iter().collect() } else { "results".into() }
    }

    pub(super) fn folder(&self, config: &Config) -> PathBuf {
        self.out.clone().unwrap_or_else(|| self.root().join(config.stem()))
    }
}

#[derive(clap::Args)]
pub(super) struct Threads {
    /// The number of threads [default: the cores that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Threads {
    pub(super) fn count(&self) -> usize {
        self.threads.map_or_else(runner::default_threads, usize::from)
    }
}
