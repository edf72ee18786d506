//! `monoprobe run`

use std::path::{Path, PathBuf};

use super::Exit;
use super::options::{Planning, Threads};
use crate::analysis::Results;
use crate::error::{Error, Result};
use crate::plan::{Config, Experiment, Registry};
use crate::report::{self, terminal};
use crate::runner::{self, Folder, Row, Stored};
use crate::{console, memory};

/// Run a config's trials, and write its tables and figures
///
/// Running again into the same folder computes only what is missing.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe run configs/sweep.toml --set trials=100 --set 'w=[1,8]'")]
pub(super) struct Run {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    threads: Threads,
    /// List the cells and count the trials, and run nothing
    #[arg(long)]
    dry_run: bool,
}

impl Run {
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        let config = Config::find(&self.config)?;
        let experiment = self.planning.plan(&config, registry)?;
        if self.dry_run {
            console::say(format_args!(
                "{}\n{}",
                terminal::cells(&experiment.plan),
                terminal::heading(&experiment.plan)
            ))?;
            return Ok(Exit::Done);
        }
        complete(&experiment, &self.planning.folder(&config), self.threads.count())
    }
}

/// Runs what a folder lacks of an experiment, and reports on all of it.
pub(super) fn complete(experiment: &Experiment, path: &Path, threads: usize) -> Result<Exit> {
    let plan = &experiment.plan;
    memory::check(
        plan.trials() as f64 * 1.5 * size_of::<Row>() as f64,
        &format!("a report on {} trials", plan.trials()),
    )
    .map_err(|error| error.help("lower `trials`, or split the config"))?;
    let folder = Folder::claim(path, plan)?;
    let share = runner::whole(plan);
    let stored = Stored::read(&folder, plan, &share)?;
    stored.set_aside_damaged();
    let missing = stored.missing(&share);
    drop(stored);
    if let Some(failure) = runner::execute(experiment, missing, &folder, threads)?.into_iter().next() {
        return Err(Error::run(format!(
            "trial {} of {} failed: {}",
            failure.trial,
            plan.cells[failure.cell].describe(),
            failure.error
        )));
    }
    let stored = Stored::read(&folder, plan, &share)?;
    let text = report::write(&folder, Results { plan, trials: &stored.trials })?;
    console::say(format_args!("{text}\nResults are in {}", path.display()))?;
    Ok(Exit::Done)
}
