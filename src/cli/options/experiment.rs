//! `--full`, `--set` and `--out`, for the commands that run a config.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::harness::Experiment;
use crate::plan::config::Config;
use crate::run::store::Folder;

/// How to change a config, and where to put its results.
#[derive(clap::Args)]
pub(crate) struct ExperimentArgs {
    /// Apply the config's [full] table: the same experiment at cluster size
    #[arg(long)]
    full: bool,
    /// Replace a top-level key, or that key in every sweep that has or takes it
    #[arg(long, value_name = "KEY=VALUE")]
    pub(crate) set: Vec<String>,
    /// The results folder [default: results/NAME, or results/full/NAME; for `reproduce`, without
    /// the NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl ExperimentArgs {
    /// The experiment of a config, with `--full` and every `--set` applied.
    pub(crate) fn build(&self, config: Config) -> Result<Experiment> {
        self.build_with_overrides(config, &self.set)
    }

    /// The experiment of a config, with `--full` and only these `KEY=VALUE` overrides applied.
    pub(crate) fn build_with_overrides(
        &self,
        config: Config,
        overrides: &[String],
    ) -> Result<Experiment> {
        let mut experiment = Experiment::from_config(config)?;
        if self.full {
            experiment = experiment.full();
        }
        for assignment in overrides {
            experiment = experiment.with_override(assignment)?;
        }
        Ok(experiment)
    }

    /// The results folder of a single config.
    pub(crate) fn folder(&self, config: &Config) -> Folder {
        match &self.out {
            Some(path) => Folder::at(path),
            None => Folder::at(self.default_root().join(config.stem())),
        }
    }

    /// The folder in which `reproduce` makes a results folder for each config.
    pub(crate) fn root(&self) -> PathBuf {
        self.out.clone().unwrap_or_else(|| self.default_root())
    }

    fn default_root(&self) -> PathBuf {
        if self.full {
            Path::new("results").join("full")
        } else {
            PathBuf::from("results")
        }
    }
}
