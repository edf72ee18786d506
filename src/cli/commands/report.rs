//! `monoprobe report`: the tables, verdicts and figures of trials that are stored already.
//!
//! To *publish* is to write the folder's tables, figures and page, and to print the verdicts.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::VerdictArgs;
use crate::cli::publish::publish_stored;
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
        publish_stored(&folder, &manifest.plan, self.partial, &self.verdict)
    }
}
