//! The last step of `run`, `report` and `submit`: reading a folder's trials, writing its tables,
//! figures and page, and printing the verdicts.
//!
//! `Measurements` are a plan with the rows of its cells. `VerdictArgs` turns the worst verdict into
//! an exit code, as `--strict` says.

use super::exit::Exit;
use super::options::VerdictArgs;
use super::terminal::watch_run;
use crate::analysis::{Measurements, Stages};
use crate::error::Result;
use crate::io::system::console;
use crate::plan::Plan;
use crate::report::Report;
use crate::report::note::ReportNote;
use crate::run::proving::prove_bounds;
use crate::run::store::{Folder, FolderRows, StoredTrials};

/// Lists the stored trials of a plan without reading their rows, and warns of damaged parts.
pub(super) fn read_stored(folder: &Folder, plan: &Plan) -> Result<StoredTrials> {
    let stored = StoredTrials::list(folder, plan)?;
    console::warn_all(&stored.warnings());
    Ok(stored)
}

/// Reads and verifies all stored rows of a plan, and warns of damaged parts.
pub(super) fn read_rows(folder: &Folder, plan: &Plan) -> Result<FolderRows> {
    folder.restore_intact_parts()?;
    let rows = FolderRows::read_all(folder, plan)?;
    console::warn_all(&rows.stored.clean_up_hidden_damage(folder)?);
    Ok(rows)
}

/// A folder's plan with its lower bounds. Those that the folder lacks are proved now.
pub(super) fn with_bounds(folder: &Folder, plan: &Plan) -> Result<Plan> {
    let mut plan = plan.clone();
    let threads = rayon::current_num_threads();
    // No trial runs, so no `replay` command is suggested.
    let allow_commands = false;
    watch_run(&folder.path, allow_commands, |observer| {
        prove_bounds(&mut plan, Some(folder), threads, observer)
    })?;
    Ok(plan)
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
    print_results(folder, &report.text(with_table))?;
    Ok(verdict_args.exit(report.verdict()))
}

/// Prints what [`publish`] printed of the report that has left this `note`.
pub(super) fn print_noted(
    folder: &Folder,
    note: &ReportNote,
    verdict_args: &VerdictArgs,
) -> Result<Exit> {
    console::warn_all(&note.warnings);
    print_results(folder, &note.text)?;
    Ok(verdict_args.exit(note.verdict))
}

fn print_results(folder: &Folder, text: &str) -> Result<()> {
    let path = folder.path.display();
    console::print(format_args!("{text}\nResults are in {path}"))
}

/// Publishes trials that other processes have run. Unless it `allows_missing` trials, it fails if
/// the folder lacks some of its last stage, and says which.
///
/// It first warns of renamed columns, as a run in this process would have done. An algorithm's own
/// column is *renamed* to `extras.NAME` if a key of the config has its name.
pub(super) fn publish_stored(
    folder: &Folder,
    plan: &Plan,
    allows_missing: bool,
    verdict_args: &VerdictArgs,
) -> Result<Exit> {
    let rows = read_rows(folder, plan)?;
    let plan = &with_bounds(folder, plan)?;
    let stages = Stages::reached(plan, &rows.sorted);
    stages.save_if_possible(folder, plan);
    if !allows_missing {
        stages.require(folder, plan, &rows.stored)?;
    }
    // Remove the temporary files that killed processes have left.
    folder.remove_abandoned();
    let measurements = Measurements::at_stage(plan, &rows.sorted, &stages);
    console::warn_all(&measurements.renamed_column_warnings());
    publish(folder, measurements, verdict_args)
}
