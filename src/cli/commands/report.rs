//! `monoprobe report`

use std::path::PathBuf;

use crate::analysis::{Measurements, Stages};
use crate::cli::Exit;
use crate::cli::options::Judging;
use crate::error::Result;
use crate::plan::Plan;

use crate::io::system::console;
use crate::run::store::{self, Folder, StoredTrials};

/// Merge a folder's stored trials, and write its tables, verdicts, figures and page
///
/// It runs no trial. To change a claim or a figure, edit the config and `run` it again, which reruns none either.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  monoprobe report results/sweep --partial")]
pub(crate) struct Report {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Go on if trials are missing, and mark every output as partial
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    judging: Judging,
}

impl Report {
    pub(crate) fn run(self) -> Result<Exit> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let stored =
            StoredTrials::read(&folder, &manifest.plan, &store::all_trials(&manifest.plan))?;
        console::notes(&stored.warnings());
        if !self.partial {
            Stages::reached(&manifest.plan, &stored.trials).require(
                &folder,
                &manifest.plan,
                &stored,
            )?;
        }
        folder.remove_abandoned();
        publish_stored(&folder, &manifest.plan, &stored, &self.judging)
    }
}

/// The same as [`publish`], for trials that other commands have run.
pub(super) fn publish_stored(
    folder: &Folder,
    plan: &Plan,
    stored: &StoredTrials,
    judging: &Judging,
) -> Result<Exit> {
    let measured = Measurements::new(plan, &stored.trials);
    console::notes(&measured.renamed_column_warnings());
    publish(folder, measured, judging)
}

/// Writes all that derives from a folder's trials, and prints the gist.
pub(super) fn publish(folder: &Folder, measured: Measurements, judging: &Judging) -> Result<Exit> {
    let mut report = crate::report::Report::new(measured);
    console::notes(&report.write(folder)?);
    console::say(format_args!(
        "{}\nResults are in {}",
        report.text(true),
        folder.path.display()
    ))?;
    Ok(judging.exit(report.verdict()))
}
