//! `monoprobe replay`: one trial of a results folder, probe by probe.
//!
//! A trial's random draws are fixed by its cell and its number, so running it again must give the
//! stored row. The folder's manifest and its copies of the input files stand in for the config. A
//! *point file* is a table with a row for each element, a column for each coordinate, and perhaps a
//! column of labels.
//!
//! A `Supervisor` oversees the users' programs that trials start. Only work that is wrapped in its
//! `supervise` may start one, and dropping the supervisor ends them all.

use std::path::PathBuf;

use crate::cli::exit::Exit;
use crate::cli::options::ExecutionArgs;
use crate::cli::outputs;
use crate::error::quote::clipped;
use crate::error::{Error, ErrorKind, Result};
use crate::io::programs::{InputFiles, Supervisor, is_input_file};
use crate::io::system::console;
use crate::io::system::signals::DeferredSignals;
use crate::io::tables::{OutputFormat, write_instance};
use crate::plan::{Cell, Plan, Registry, Workload};
use crate::report::text::replay;
use crate::run::runner::ReplayedTrial;
use crate::run::store::Folder;

/// Run one trial again, probe by probe, and compare it with its stored row
///
/// What a program of your own prints to stderr is shown too.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  \
                  monoprobe replay results/sweep --cell c3f2 --trial 17 --export instance.csv")]
pub(crate) struct ReplayArgs {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell's id, from summary.csv; its first few characters will do
    #[arg(long, value_name = "ID")]
    cell: String,
    /// The trial, counted from 0
    #[arg(long, value_name = "T")]
    trial: u64,
    /// Write the instance as a point file (.csv, .tsv or .parquet), whose ids are the elements'
    /// numbers
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// Print JSON: the row's columns, the trace and the classifier
    #[arg(long)]
    json: bool,
    /// Where the config's folder is on this machine, for a program that needs more of it than the
    /// files that its command names [default: where it was for the run]
    #[arg(long, value_name = "DIR")]
    config_folder: Option<PathBuf>,
    #[command(flatten)]
    execution: ExecutionArgs,
}

impl ReplayArgs {
    pub(in crate::cli) fn run(self, registry: &Registry) -> Result<Exit> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let plan = &manifest.plan;
        let cell = self.find_cell(plan)?;
        if let Some(path) = &self.export {
            check_export(path, &folder, plan, cell)?;
        }
        // Prepare this one cell only, so that the workload's plan has no other.
        let inputs = self.inputs(&folder, plan)?;
        let workload = Workload::restore(plan, std::slice::from_ref(cell), inputs, registry)?;
        workload.check_commands_allowed(self.execution.command_policy())?;

        let replayed = replay_trial(&workload, self.trial)?;
        if let Some(path) = &self.export {
            write_instance(Some(path), &replayed.instance)?;
        }
        if self.json {
            console::stream(|out| replay::write_json(out, plan, cell, &replayed))?;
        } else {
            console::stream(|out| replay::write_text(out, plan, cell, &replayed))?;
        }

        let is_stored = replayed
            .check_against_stored(&folder, &workload.plan)
            .map_err(|error| explain_absent_folder(error, &workload.inputs))?;
        if is_stored {
            console::print_stderr("This agrees with the stored row.");
        } else {
            console::print_stderr("This trial is not stored.");
        }
        Ok(Exit::Success)
    }

    /// The folder's copies of the input files, for programs that run in `--config-folder`.
    fn inputs(&self, folder: &Folder, plan: &Plan) -> Result<InputFiles> {
        let mut inputs = folder.frozen_inputs(plan)?;
        if let Some(path) = &self.config_folder {
            if !path.is_dir() {
                let error = Error::input(format!("{} is no folder", path.display()));
                return Err(error.help("name the folder that has the config and its program"));
            }
            inputs.folder = path.clone();
        }
        Ok(inputs)
    }

    /// The one cell whose id starts with `--cell`. The cell must have the trial that `--trial`
    /// names.
    fn find_cell<'a>(&self, plan: &'a Plan) -> Result<&'a Cell> {
        let matching: Vec<&Cell> = plan
            .cells
            .iter()
            .filter(|cell| cell.id.starts_with(&self.cell))
            .collect();
        let [cell] = matching[..] else {
            let how_many = if matching.is_empty() {
                "no"
            } else {
                "more than one"
            };
            let cause = format!("{how_many} cell's id starts with `{}`", clipped(&self.cell));
            return Err(Error::input(cause).help(
                "copy it from the `cell` column of summary.csv, or from `monoprobe status --json`",
            ));
        };
        if self.trial >= cell.trials {
            let error = Error::input(format!("cell {} has no trial {}", cell.id, self.trial));
            return Err(error.help(format!("its trials are 0 to {}", cell.trials - 1)));
        }
        Ok(cell)
    }
}

/// Adds the likely cause and its fix to the error of a trial whose program ran without the config's
/// folder, as it does when the results were copied from another machine.
fn explain_absent_folder(error: Error, inputs: &InputFiles) -> Error {
    let has_program = inputs.first_command().is_some();
    if !has_program || inputs.folder.is_dir() || error.kind() == ErrorKind::Interrupted {
        return error;
    }
    error.help(format!(
        "the config's folder was {}, which is not on this machine, and the results hold only the \
         files that the command names; copy that folder here too, and add --config-folder DIR",
        inputs.folder.display()
    ))
}

/// Refuses an `--export` that would replace a file of the results or one of their inputs, or that
/// cannot hold the cell's instance.
fn check_export(path: &PathBuf, folder: &Folder, plan: &Plan, cell: &Cell) -> Result<()> {
    outputs::check_paths([path], &folder.own_files())?;
    if is_input_file(path, &plan.inputs) {
        let cause = format!(
            "{} is an input of these results, and would be overwritten",
            path.display()
        );
        return Err(Error::input(cause).help("choose another name for --export"));
    }
    // This call is only to refuse an unknown extension.
    OutputFormat::from_path(Some(path))?;
    outputs::check_fits_point_file(cell.n)
}

/// Replays a trial of the workload's only cell, and shows the stderr of any program that it starts.
fn replay_trial(workload: &Workload, trial: u64) -> Result<ReplayedTrial> {
    // If Ctrl-C killed this process at once, a program that the trial has started would be left
    // running. So if the config names a program, signals are only noted until `_signals` is
    // dropped, at the end of this function.
    let starts_programs = workload.inputs.first_command().is_some();
    let _signals = starts_programs.then(DeferredSignals::new);
    let supervisor = Supervisor::new()
        .showing_stderr(|line| console::print_stderr(format_args!("stderr | {line}")));
    let replay = supervisor.supervise(|| ReplayedTrial::new(&workload.prepared[0], trial));
    replay()
}
