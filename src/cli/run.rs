//! `monoprobe run`

use std::path::{Path, PathBuf};

use super::Exit;
use super::options::{Judging, Planning, Running};
use super::report::publish;
use crate::error::{Error, Result};
use crate::paper::suite;
use crate::plan::{Registry, Workload};
use crate::report::text::terminal;
use crate::report::typeset::counted;
use crate::runner;
use crate::store::{self, Folder, Shard, Share, Stored};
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
    pub(super) fn run(self, registry: &Registry) -> Result<Exit> {
        let config = suite::find(&self.config)?;
        let workload = self.planning.plan(&config, registry)?;
        let (plan, path) = (&workload.plan, self.planning.folder(&config));
        let size = |shard: Shard| format!("Shard {shard}: {}", counted(store::size(&shard.share(plan)), "trial"));
        if self.dry_run {
            let lines = [terminal::cells(plan), terminal::heading(plan)].into_iter().chain(self.shard.map(size));
            return console::say(lines.collect::<Vec<_>>().join("\n")).map(|()| Exit::Done);
        }
        self.running.permit(&workload)?;
        Folder { path: path.clone() }.check_spares(plan, &[&self.config])?;
        let threads = self.running.threads.start();
        let Some(shard) = self.shard else {
            let stored = complete(&workload, &path, threads)?;
            return publish(&Folder { path }, plan, &stored, &self.judging);
        };
        fill(&workload, &claim(&path, &workload)?, &shard.share(plan), threads)?;
        console::say(format_args!(
            "{} done. After the last shard, run: monoprobe report {}",
            size(shard),
            shell_word(&path)
        ))?;
        Ok(Exit::Done)
    }
}

/// Makes a folder hold an experiment, and says if its tables will shrink.
pub(super) fn claim(path: &Path, workload: &Workload) -> Result<Folder> {
    let left_out = Folder { path: path.to_owned() }.left_out(&workload.plan)?;
    let folder = Folder::claim(path, &workload.plan, &workload.inputs)?;
    left_out.into_iter().for_each(console::note);
    Ok(folder)
}

/// Runs what a folder lacks of an experiment, and returns all its trials.
pub(super) fn complete(workload: &Workload, path: &Path, threads: usize) -> Result<Stored> {
    let share = store::whole(&workload.plan);
    Stored::check_fits(&share)?;
    let folder = claim(path, workload)?;
    fill(workload, &folder, &share, threads)?;
    let stored = Stored::read(&folder, &workload.plan, &share)?;
    stored.require_all(&folder, &workload.plan).map(|()| stored)
}

/// Runs what a folder lacks of a share. A cell that fails does not stop the others.
pub(super) fn fill(workload: &Workload, folder: &Folder, share: &Share, threads: usize) -> Result<()> {
    const MOST_SHOWN: usize = 5;
    let stored = Stored::read(folder, &workload.plan, share)?;
    console::notes(&stored.warnings());
    stored.tidy(folder);
    if stored.done() > 0 {
        console::remark(format_args!(
            "Using {} from {}.",
            counted(stored.done(), "stored trial"),
            folder.path.display()
        ));
    }
    let missing = stored.missing(share);
    drop(stored);
    let failures = runner::execute(workload, missing, folder, threads)?;
    let path = shell_word(&folder.path);
    for failure in failures.iter().take(MOST_SHOWN) {
        let (cell, trial) = (&workload.plan.cells[failure.cell], failure.trial);
        console::remark(format_args!(
            "error: trial {trial} of cell {} ({}) failed: {}\n  replay: monoprobe replay {path} --cell {} --trial {trial}{}",
            cell.id,
            cell.describe(),
            failure.error,
            cell.id,
            if workload.inputs.first_command().is_some() { " --allow-commands" } else { "" },
        ));
    }
    if failures.is_empty() {
        return Ok(());
    }
    let error =
        Error::run(format!("{} failed; the trials of all others are saved", counted(failures.len() as u64, "cell")));
    Err(error.help(format!("remove the cause and run again, or see the rest with: monoprobe report {path} --partial")))
}
