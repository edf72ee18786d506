//! `monoprobe status`

use std::path::PathBuf;

use crate::cli::Exit;
use crate::cli::terminal::wait::Pauses;
use crate::error::Result;
use crate::io::system::console;
use crate::report::text::status;
use crate::run::slurm::Survey;
use crate::run::store::{self, Folder, Pace, StoredTrials};

/// Count the trials that are done and missing, with the time left, Slurm's view and the logs of failed tasks
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe status results/full/rpe-cost --watch")]
pub(crate) struct Status {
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

impl Status {
    pub(crate) fn run(self) -> Result<Exit> {
        let pauses = self.watch.then(Pauses::new);
        loop {
            let status = self.look()?;
            let pauses = pauses.as_ref().filter(|_| status.is_under_way());
            match pauses {
                _ if self.json => console::say_json(&status)?,
                Some(_) => console::say(status.line())?,
                None => console::say(status.text())?,
            }
            let Some(pauses) = pauses else {
                return Ok(Exit::Done);
            };
            pauses.take()?;
        }
    }

    fn look(&self) -> Result<status::FolderStatus> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let plan = &manifest.plan;
        // Slurm is asked first, so that a task which ends meanwhile is not taken for a failed one.
        let survey = Survey::new(&folder);
        let stored = StoredTrials::read(&folder, plan, &store::all_trials(plan))?;
        console::notes(&stored.warnings());
        Ok(status::FolderStatus::new(
            plan,
            &stored,
            survey,
            Pace::of(&folder, plan)?,
        ))
    }
}
