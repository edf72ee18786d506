//! `monoprobe status`: how far a results folder has come.
//!
//! The status has three sources: the stored trials; a `QueueSnapshot`, which is what Slurm says of
//! any jobs that were submitted for the folder; and the `Throughput`, which is how fast trials have
//! lately been stored. A *task* is one Slurm job that runs shards. A `Backoff` makes pauses that
//! grow longer.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::publish::read_stored;
use crate::cli::terminal::Backoff;
use crate::error::Result;
use crate::io::system::console;
use crate::report::text::status::FolderStatus;
use crate::run::slurm::QueueSnapshot;
use crate::run::store::{Folder, Throughput};

/// Count the trials that are done and missing, with the time left, Slurm's view and the logs of
/// failed tasks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe status results/full/rpe-cost --watch")]
pub(crate) struct StatusArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print a line now and then, until the work is done or has stopped
    #[arg(long)]
    watch: bool,
    /// Print JSON; with --watch, a line each time
    #[arg(long)]
    json: bool,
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
            console::print(status.text())?;
        }
        Ok(Exit::Success)
    }

    /// Prints a line after each pause while work is under way, and returns the status at its end.
    fn watch_until_stopped(&self) -> Result<FolderStatus> {
        let backoff = Backoff::new();
        loop {
            let status = self.read_status()?;
            if !status.is_under_way() {
                return Ok(status);
            }
            if self.json {
                console::print_json(&status)?;
            } else {
                console::print(status.progress_line())?;
            }
            backoff.pause()?;
        }
    }

    fn read_status(&self) -> Result<FolderStatus> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let plan = &manifest.plan;
        // Slurm is asked first, so that a task which ends meanwhile is not taken for a failed one.
        let snapshot = QueueSnapshot::take(&folder);
        let stored = read_stored(&folder, plan)?;
        let throughput = Throughput::measure(&folder, plan)?;
        // `snapshot` is passed on as a `Result`, so there is a status even if Slurm does not
        // answer.
        Ok(FolderStatus::new(plan, &stored, snapshot, throughput))
    }
}
