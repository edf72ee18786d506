//! `monoprobe replay`

use std::path::{Path, PathBuf};

use super::generate::check_exportable;
use crate::cli::Exit;
use crate::cli::options::Running;
use crate::cli::options::outputs;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::programs::{Commands, Supervision, is_original};
use crate::io::system::console;
use crate::io::system::signals::Deferred;
use crate::io::tables::{Format, write_instance};
use crate::plan::{Cell, Plan, Registry};
use crate::report::text::replay;
use crate::run::runner::ReplayedTrial;
use crate::run::store::{Folder, StoredTrials};

/// Run one trial again, probe by probe, and compare it with its stored row
///
/// What a program of your own prints to stderr is shown too.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  monoprobe replay results/sweep --cell c3f2 --trial 17 --export instance.csv"
)]
pub(crate) struct Replay {
    /// A results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The cell's id, from summary.csv; its first few characters will do
    #[arg(long, value_name = "ID")]
    cell: String,
    /// The trial, counted from 0
    #[arg(long, value_name = "T")]
    trial: u64,
    /// Write the instance as a point file (.csv, .tsv or .parquet), whose ids are the elements' numbers
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// Print JSON: the row's columns, the trace and the classifier
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    running: Running,
}

impl Replay {
    pub(crate) fn run(self, registry: &Registry) -> Result<Exit> {
        let (folder, manifest) = Folder::open(&self.folder)?;
        let cell = self.find(&manifest.plan)?;
        if let Some(path) = &self.export {
            outputs::check([path], &folder.own_files())?;
            check_is_no_original(path, &manifest.plan)?;
            Format::of(Some(path))?;
            check_exportable(cell.n)?;
        }
        let workload = folder.restore(&manifest.plan, std::slice::from_ref(cell), registry)?;
        workload.check_commands_allowed(Commands::allowed_if(self.running.allow_commands))?;
        let replayed = {
            // A signal must not leave a program running.
            let _signals = workload.inputs.first_command().map(|_| Deferred::new());
            let supervision = Supervision::new()
                .showing_stderr(|line| console::remark(format_args!("stderr | {line}")));
            supervision.over(|| ReplayedTrial::new(&workload.prepared[0], self.trial))()?
        };
        if let Some(path) = &self.export {
            write_instance(Some(path), &replayed.instance)?;
        }
        console::stream(|out| {
            if self.json {
                replay::json(out, &manifest.plan, cell, &replayed)
            } else {
                replay::text(out, &manifest.plan, cell, &replayed)
            }
        })?;

        let (mut trials, _) = replayed
            .result
            .map_err(|error| error.with_context(format_args!("trial {} failed", self.trial)))?;
        let share = std::iter::once(self.trial..self.trial + 1).collect();
        trials.append(
            StoredTrials::read(&folder, &workload.plan, &share)?
                .trials
                .remove(0),
        );
        match &trials.rows[..] {
            [replayed, stored] if !replayed.agrees_with(stored) => {
                let cause = format!(
                    "the stored row differs: it has {} probes and an error of {}",
                    stored.probes, stored.error
                );
                return Err(Error::run(cause)
                    .help("the algorithm does not depend on its seed alone, or changed without a new revision"));
            }
            [_, _] => console::remark("This agrees with the stored row."),
            _ => console::remark("This trial is not stored."),
        }
        Ok(Exit::Done)
    }

    fn find<'a>(&self, plan: &'a Plan) -> Result<&'a Cell> {
        let cells: Vec<&Cell> = plan
            .cells
            .iter()
            .filter(|cell| cell.id.starts_with(&self.cell))
            .collect();
        match cells[..] {
            [cell] if self.trial < cell.trials => Ok(cell),
            [cell] => Err(
                Error::input(format!("cell {} has no trial {}", cell.id, self.trial))
                    .help(format!("its trials are 0 to {}", cell.trials - 1)),
            ),
            _ => {
                let how_many = if cells.is_empty() {
                    "no"
                } else {
                    "more than one"
                };
                let error = Error::input(format!(
                    "{how_many} cell's id starts with `{}`",
                    clipped(&self.cell)
                ));
                Err(error.help("copy it from the `cell` column of summary.csv, or from `monoprobe status --json`"))
            }
        }
    }
}

fn check_is_no_original(path: &Path, plan: &Plan) -> Result<()> {
    if is_original(path, &plan.inputs) {
        let cause = format!(
            "{} is an input of these results, and would be overwritten",
            path.display()
        );
        return Err(Error::input(cause).help("choose another name for --export"));
    }
    Ok(())
}
