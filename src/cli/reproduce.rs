//! `monoprobe reproduce`

use super::Exit;
use super::options::{Planning, Threads};
use super::run::complete;
use crate::console;
use crate::error::Result;
use crate::plan::{Config, Registry, suite};
use crate::runner::Folder;

/// Run the paper's experiments, which are built in
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monoprobe reproduce\n  monoprobe reproduce rpe-cost --print-config > mine.toml")]
pub(super) struct Reproduce {
    /// The experiments to run; `monoprobe list` names them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    threads: Threads,
    /// Print the configs, and run nothing
    #[arg(long)]
    print_config: bool,
}

impl Reproduce {
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        let configs: Vec<Config> = match self.names.is_empty() {
            true => suite::names().map(suite::config).collect::<Result<_>>()?,
            false => self.names.iter().map(|name| suite::config(name)).collect::<Result<_>>()?,
        };
        if self.print_config {
            let texts: Vec<&str> = configs.iter().map(|config| config.text.trim_end()).collect();
            return console::say(texts.join("\n\n")).map(|()| Exit::Done);
        }
        // Every config and folder is checked before the first trial of any.
        let root = self.planning.out.clone().unwrap_or_else(|| self.planning.root());
        let mut experiments = Vec::new();
        for config in &configs {
            let folder = Folder { path: root.join(config.stem()) };
            folder.check_is_ours()?;
            experiments.push((self.planning.plan(config, registry)?, folder));
        }
        let mut exit = Exit::Done;
        for (experiment, folder) in &experiments {
            exit = exit.max(complete(experiment, &folder.path, self.threads.count())?);
            console::say("")?;
        }
        Ok(exit)
    }
}
