//! `monoprobe report`: the tables, verdicts and figures of trials that are stored already.
//!
//! `Stages::reached` finds the *current stage*: the first whose trials are not all stored, or else
//! the last. Its `share` is the trials that it adds, and `require` fails unless all trials up to
//! its end are stored. A plan without `min_trials` has a single stage.
//!
//! To *publish* is to write the folder's tables, figures and page, and to print the verdicts.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::VerdictArgs;
use crate::cli::publish::{publish_folder, publish_stored, read_stored};
use crate::error::Result;
use crate::run::store::Folder;

/// Merge a folder's stored trials, and write its tables, verdicts, figures and page
///
/// It runs no trial. To change a claim or a figure, edit the config and `run` it again, which
/// reruns none either.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe report results/sweep --partial")]
pub(crate) struct ReportArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Go on if trials are missing, and mark every output as partial
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    verdict: VerdictArgs,
}

impl ReportArgs {
    pub(in crate::cli) fn run(self) -> Result<Exit> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let plan = &manifest.plan;
        if !self.partial {
            return publish_folder(&folder, plan, &self.verdict);
        }
        let stored = read_stored(&folder, plan)?;
        // Remove the temporary files that killed processes have left.
        folder.remove_abandoned();
        publish_stored(&folder, plan, &stored, &self.verdict)
    }
}
