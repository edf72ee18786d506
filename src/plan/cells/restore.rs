//! Prepares the cells of a stored plan again, without its config: for `replay` and Slurm's tasks.
//!
//! The plan may be from an older release, or have been edited. So each cell's id is computed again
//! from its stored parameters, and a cell that would now give other rows is refused.
//!
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - A *revision* is a number that a family or an algorithm raises when its output for a seed
//!   changes.
//! - A `ReaderVersion` is a version of the rules by which users' tables and formulas are read. A
//!   *correction* says that an input is read differently `since` some version.

use std::sync::Arc;

use super::cell::{Cell, CellComponent};
use super::factory::{CellDefinition, CellFactory, check_trial_fits_in_memory};
use super::workload::{PreparedCell, Workload};
use crate::error::{Error, Result};
use crate::io::programs::InputFiles;
use crate::plan::{Plan, Registry};
use crate::theory::families::correction::{Correction, ReaderVersion};
use crate::theory::params::{Args, Declaration, Fallback};

impl Workload {
    /// The workload of some `cells` of a stored plan, without its claims, figures and tables. It
    /// refuses a cell that this program would not run as it was meant.
    pub(crate) fn restore(
        plan: &Plan,
        cells: &[Cell],
        inputs: InputFiles,
        registry: &Registry,
    ) -> Result<Self> {
        let mut factory = CellFactory::new(plan.seed, inputs);
        let mut prepared = Vec::new();
        for cell in cells {
            let prepared_cell = rebuild_cell(&mut factory, cell, registry)?;
            check_trial_fits_in_memory(prepared_cell.bytes(), &cell.describe())?;
            prepared.push(Arc::new(prepared_cell));
        }
        let plan = Plan {
            title: plan.title.clone(),
            seed: plan.seed,
            inputs: plan.inputs.clone(),
            cells: cells.to_vec(),
            ..Plan::default()
        };
        Ok(Self {
            plan,
            prepared,
            inputs: factory.inputs,
            notes: Vec::new(),
        })
    }
}

/// Prepares a stored cell, once it is sure that the cell would give the same rows as before.
pub(crate) fn rebuild_cell(
    factory: &mut CellFactory,
    cell: &Cell,
    registry: &Registry,
) -> Result<PreparedCell> {
    let family = registry.family(&cell.family.name)?;
    let algorithm = registry.algorithm(&cell.algorithm.name)?;
    let definition = CellDefinition {
        family,
        family_args: restore_args(&cell.family, &family.declaration)?,
        algorithm,
        algorithm_args: restore_args(&cell.algorithm, &algorithm.declaration)?,
    };

    // The id tells by which version of the rules the cell's input was read. The version is hashed
    // into the id, so each version is tried in turn.
    let gives_id = |&version: &ReaderVersion| factory.cell_id(&definition, version) == cell.id;
    let Some(stored_version) = ReaderVersion::ALL.into_iter().find(gives_id) else {
        let cause = format!("cell {} does not match its parameters", cell.id);
        return Err(edited_plan_error(&cause));
    };

    // The stored version must be the one which a new cell on the same input would have.
    let generator = factory.generator(family, &definition.family_args)?;
    let correction = definition.latest_correction(&generator);
    if let Some(correction) = &correction
        && stored_version < correction.since
    {
        return Err(misread_input_error(cell, correction));
    }
    if stored_version > ReaderVersion::required_by(correction.as_ref()) {
        let cause = format!("cell {} does not match its file", cell.id);
        return Err(edited_plan_error(&cause));
    }
    factory.prepare(&cell.id, &definition)
}

/// The stored arguments of a family or an algorithm, with the defaults of the parameters that were
/// added since. It refuses another revision, and arguments that do not suit the declaration.
pub(crate) fn restore_args(stored: &CellComponent, declaration: &Declaration) -> Result<Args> {
    let name = &stored.name;
    if stored.revision != declaration.revision {
        let cause = format!(
            "the plan is for revision {} of {name}, but this program has revision {}",
            stored.revision, declaration.revision
        );
        let help = "use the version that manifest.json names, \
                    or run the config again with this one";
        return Err(Error::input(cause).help(help));
    }

    // Start from the defaults alone (the empty list gives no values), and put the stored values
    // over them.
    let mut args = Args::unchecked(&declaration.params, &[]);
    args.0.extend(stored.parameters.0.clone());

    // Each parameter needs a value, unless it is optional, which is `Fallback::Absent`.
    let is_complete = declaration
        .params
        .iter()
        .all(|param| param.fallback == Fallback::Absent || args.0.contains_key(param.name()));
    let is_valid = args.0.iter().all(|(key, value)| {
        let param = declaration.param(key);
        param.is_some_and(|param| param.admits(value))
    });
    if !is_complete || !is_valid {
        let cause = format!("the plan's parameters are not those of {name}");
        return Err(edited_plan_error(&cause));
    }
    Ok(args)
}

/// The error for a stored plan that this program cannot have written.
fn edited_plan_error(cause: &str) -> Error {
    Error::input(cause)
        .help("the plan was edited, or is from another program; run the config again")
}

/// The error for a cell that an older release made from an input which it misread.
fn misread_input_error(cell: &Cell, correction: &Correction) -> Error {
    let path = cell.family.parameters.text("path").unwrap_or("its input");
    let cause = format!(
        "cell {} cannot be run again: an earlier monoprobe made it, \
         and {path} is now read differently: {}",
        cell.id, correction.change
    );
    Error::input(cause).help(
        "its stored rows are of the misread input; run the config again, which makes a new cell",
    )
}
