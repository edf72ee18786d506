//! `monoprobe status`: how far a results folder has come.
//!
//! The status has three sources: the stored trials; a `QueueSnapshot`, which is what Slurm says of
//! any jobs that were submitted for the folder; and the `Throughput`, which is how fast trials have
//! lately been stored. A *task* is one Slurm job that runs shards. A `Backoff` makes pauses that
//! grow longer.

use std::path::PathBuf;

use serde::Serialize;

use crate::cli::cluster::folder_status;
use crate::cli::exit::Exit;
use crate::cli::terminal::Backoff;
use crate::error::Result;
use crate::io::system::console;
use crate::paper::suite;
use crate::report::text::status::{FolderStatus, SuiteStatus};
use crate::run::slurm::QueueSnapshot;
use crate::run::store::Folder;

/// Count the trials that are done and missing, with the time left, Slurm's view and the logs of
/// failed tasks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe status results/full/rpe-cost --watch")]
pub(crate) struct StatusArgs {
    /// A results folder, or the folder of `reproduce`
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print a line now and then, until the work is done or has stopped
    #[arg(long)]
    watch: bool,
    /// Print JSON; with --watch, a line each time
    #[arg(long)]
    json: bool,
}

/// The status of either kind of folder.
#[derive(Serialize)]
#[serde(untagged)]
enum Status {
    Folder(FolderStatus),
    Suite(SuiteStatus),
}

impl StatusArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        let status = if self.watch {
            self.watch_until_stopped()?
        } else {
            self.read_status()?
        };
        if self.json {
            console::print_json(&status)?;
        } else {
            console::print(match &status {
                Status::Folder(folder) => folder.text(),
                Status::Suite(suite) => suite.text(),
            })?;
        }
        Ok(Exit::Success)
    }

    /// Prints a line after each pause while work is under way, and returns the status at its end.
    fn watch_until_stopped(&self) -> Result<Status> {
        let backoff = Backoff::new();
        loop {
            let status = self.read_status()?;
            let (is_under_way, line) = match &status {
                Status::Folder(folder) => (folder.is_under_way(), folder.progress_line()),
                Status::Suite(suite) => (suite.is_under_way(), suite.progress_line()),
            };
            if !is_under_way {
                return Ok(status);
            }
            if self.json {
                console::print_json(&status)?;
            } else {
                console::print(line)?;
            }
            backoff.pause()?;
        }
    }

    fn read_status(&self) -> Result<Status> {
        let (folder, manifest) = match Folder::open(&self.folder) {
            Ok(opened) => opened,
            Err(error) => return self.read_suite_status()?.map(Status::Suite).ok_or(error),
        };
        // Slurm is asked first, so that a task which ends meanwhile is not taken for a failed one.
        // The `Result` is passed on, so there is a status even if Slurm does not answer.
        let snapshot = QueueSnapshot::take(&folder);
        let status = folder_status(&folder, &manifest.plan, snapshot)?;
        Ok(Status::Folder(status))
    }

    /// The status of each built-in experiment that has a folder in this one. `None` if none has.
    fn read_suite_status(&self) -> Result<Option<SuiteStatus>> {
        let folder_of = |name: &str| Folder::at(self.folder.join(name));
        let has_folder = |name: &&str| folder_of(name).parts().is_dir();
        let names: Vec<&str> = suite::names().filter(has_folder).collect();
        let root = Folder::at(&self.folder);
        if names.is_empty() || root.parts().is_dir() {
            return Ok(None);
        }

        // Ask Slurm once, about the experiments and the root, which has the index page's job.
        let mut folders: Vec<Folder> = names.iter().map(|name| folder_of(name)).collect();
        folders.push(root);
        let (mut snapshots, slurm_error) = match QueueSnapshot::take_all(&folders) {
            Ok(snapshots) => (snapshots.into_iter(), None),
            Err(error) => (Vec::new().into_iter(), Some(error)),
        };
        let mut next_snapshot = || match &slurm_error {
            Some(error) => Err(error.clone()),
            None => Ok(snapshots.next().unwrap_or_default()),
        };

        let mut experiments = Vec::new();
        for (name, folder) in names.into_iter().zip(&folders) {
            let (folder, manifest) = Folder::open(&folder.path)?;
            let status = folder_status(&folder, &manifest.plan, next_snapshot())?;
            experiments.push((name, status));
        }
        let root_snapshot = next_snapshot().unwrap_or_default();
        Ok(Some(SuiteStatus::new(experiments, &root_snapshot)))
    }
}
