//! `monoprobe status`

use std::path::PathBuf;

use super::Exit;
use crate::error::Result;

use crate::slurm::Survey;
use crate::store::{self, Folder, Stored};
use crate::system::console;

/// Count the trials that are done and missing, with Slurm's view and the logs of failed tasks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe status results/full/rpe-cost")]
pub(super) struct Status {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Status {
    pub(super) fn run(self) -> Result<Exit> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        // Slurm is asked first, so that a task which ends meanwhile is not taken for a failed one.
        let survey = Survey::new(&folder);
        let stored = Stored::read(&folder, &manifest.plan, &store::whole(&manifest.plan))?;
        console::notes(&stored.warnings());
        let status = crate::report::text::status::Status::new(&manifest.plan, &stored, survey);
        if self.json { console::say_json(&status) } else { console::say(status.text()) }?;
        Ok(Exit::Done)
    }
}
