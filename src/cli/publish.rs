//! The last step of `run`, `report` and `submit`: reading a folder's trials, writing its tables,
//! figures and page, and printing the verdicts.
//!
//! `Measurements` are a plan with the rows of its cells. `VerdictArgs` turns the worst verdict into
//! an exit code, as `--strict` says.

use super::exit::Exit;
use super::options::VerdictArgs;
use crate::analysis::{Measurements, Stages};
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Plan;
use crate::report::Report;
use crate::run::store::{Folder, StoredTrials};

/// Reads all stored trials of a plan, and warns of damaged parts.
pub(super) fn read_stored(folder: &Folder, plan: &Plan) -> Result<StoredTrials> {
    let stored = StoredTrials::read_all(folder, plan)?;
    console::warn_all(&stored.warnings());
    Ok(stored)
}

/// Writes the report on `measurements` into `folder`, and prints its summary and verdicts.
pub(super) fn publish(
    folder: &Folder,
    measurements: Measurements,
    verdict_args: &VerdictArgs,
) -> Result<Exit> {
    let mut report = Report::new(measurements);
    let warnings = report.write(folder)?;
    console::warn_all(&warnings);
    let with_table = true;
    console::print(format_args!(
        "{}\nResults are in {}",
        report.text(with_table),
        folder.path.display()
    ))?;
    Ok(verdict_args.exit(report.verdict()))
}

/// Reads a folder's rows and publishes them. It fails, and says what is missing, unless the folder
/// has all trials of its last stage.
pub(super) fn publish_folder(
    folder: &Folder,
    plan: &Plan,
    verdict_args: &VerdictArgs,
) -> Result<Exit> {
    let stored = read_stored(folder, plan)?;
    Stages::of_folder(folder, plan, &stored)?.require(folder, plan, &stored)?;
    folder.remove_abandoned();
    publish_stored(folder, plan, &stored, verdict_args)
}

/// Publishes trials that other processes have run. It first warns of renamed columns, as a run in
/// this process would have done. An algorithm's own column is *renamed* to `extras.NAME` if a key
/// of the config has its name.
pub(super) fn publish_stored(
    folder: &Folder,
    plan: &Plan,
    stored: &StoredTrials,
    verdict_args: &VerdictArgs,
) -> Result<Exit> {
    let measurements = Measurements::new(plan, &stored.trials);
    console::warn_all(&measurements.renamed_column_warnings());
    publish(folder, measurements, verdict_args)
}
