//! `monoprobe run`

use std::path::PathBuf;

use super::Exit;
use super::options::{Judging, Planning, Running};
use super::report::publish;
use crate::error::Result;
use crate::experiment::Harness;
use crate::paper::suite;
use crate::report::text::terminal;
use crate::report::typeset::counted;
use crate::store::{self, Folder, Shard};
use crate::system::console;
use crate::system::shell::shell_word;

/// Run a config's trials, and write its tables, verdicts and figures
///
/// Running again into the same folder computes only what is missing.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  monoprobe run configs/sweep.toml --set trials=100 --set 'w=[1,8]'\n  \
                        seq 0 7 | parallel monoprobe run rpe-cost --full --threads 1 --shard {}/8")]
pub(super) struct Run {
    /// A TOML file, or the name of a built-in experiment
    config: PathBuf,
    #[command(flatten)]
    planning: Planning,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    judging: Judging,
    /// Run share I of N, counted from 0, and leave the tables to `monoprobe report`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// List the cells and count the trials, and run nothing
    #[arg(long)]
    dry_run: bool,
}

impl Run {
    pub(super) fn run(self, harness: &Harness) -> Result<Exit> {
        let config = suite::find(&self.config)?;
        let folder = Folder { path: self.planning.folder(&config) };
        let experiment = self.planning.experiment(config, &self.planning.set)?;
        let job = self.running.plan(harness, experiment, &folder.path)?;
        let plan = job.plan();
        let stage = job.stages(&folder)?.share;
        let size =
            |shard: Shard| format!("Shard {shard}: {}", counted(store::size(&shard.share(plan, &stage)), "trial"));
        if self.dry_run {
            let lines = [terminal::cells(plan), terminal::heading(plan)].into_iter().chain(self.shard.map(size));
            return console::say(lines.collect::<Vec<_>>().join("\n")).map(|()| Exit::Done);
        }
        job.permit()?;
        folder.check_spares(plan, &[&self.config])?;
        self.running.threads.start();
        let Some(shard) = self.shard else {
            let results = self.running.watch(&folder.path, |observer| job.run(observer))?;
            return publish(&folder, results.measured(), &self.judging);
        };
        self.running.watch(&folder.path, |observer| {
            job.claim(&folder.path, observer)?;
            job.fill(&folder, &shard.share(plan, &stage), observer)
        })?;
        let next = format!("monoprobe report {}", shell_word(&folder.path));
        console::say(format_args!("{} done. After the last shard, run: {next}", size(shard)))?;
        Ok(Exit::Done)
    }
}
