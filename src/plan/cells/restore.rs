//! From a stored plan back to what runs it.

use std::sync::Arc;

use super::cell::Choice;
use super::grid::check_memory;
use super::prepare::CellFactory;
use crate::error::{Error, Result};
use crate::io::programs::Inputs;
use crate::plan::families::formula;
use crate::plan::{Cell, Plan, PreparedCell, Registry, Workload};
use crate::theory::algorithms::specialised::pair_scan;
use crate::theory::algorithms::{Cap, PROBES};
use crate::theory::families::correction::ReaderVersion;
use crate::theory::params::{Args, Declaration, Fallback, Role};

impl Workload {
    /// An experiment of some `cells` of a plan. It refuses any that this program would not run as they were meant.
    pub(crate) fn restore(
        plan: &Plan,
        cells: &[Cell],
        inputs: Inputs,
        registry: &Registry,
    ) -> Result<Self> {
        let mut factory = CellFactory::new(plan.seed, inputs);
        let prepared = cells
            .iter()
            .map(|cell| prepare(&mut factory, cell, registry).map(Arc::new))
            .collect::<Result<_>>()?;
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

impl Plan {
    /// Gives a stored plan what an older release left out of it, or got wrong.
    pub(crate) fn upgrade(&mut self) {
        self.add_missing_caps();
        self.recompute_k_star_ranges();
    }

    /// Whether the first release would read the plan whole, and understand all of it.
    pub(crate) fn fits_format_1(&self) -> bool {
        let is_plain = |figure: &crate::plan::Figure| {
            figure.look.is_plain() && figure.quantile.is_none() && figure.color.is_none()
        };
        !self.has_stages()
            && self.tables.is_empty()
            && self.figures.iter().all(is_plain)
            && self.points.iter().all(|point| point.versus.is_none())
            && self.formulas().all(|(formula, _)| !formula.has_mod())
    }

    /// Works out again each range of `k*` that came from interval arithmetic, which earlier releases did not round outwards.
    pub(crate) fn recompute_k_star_ranges(&mut self) {
        let family = formula::family();
        let mut factory = CellFactory::new(self.seed, Inputs::default());
        for cell in self
            .cells
            .iter_mut()
            .filter(|cell| cell.family.name == formula::NAME)
        {
            if formula::has_too_many_rates(&cell.family.parameters)
                && let Ok(args) = args(&cell.family, &family.declaration)
                && let Ok(generator) = factory.generator(&family, &args)
            {
                cell.k_star_range = [
                    *generator.shape.k_star.start(),
                    *generator.shape.k_star.end(),
                ];
            }
        }
    }

    /// A plan that was stored without caps gets them, for the cells that can be made again from built-in parts alone.
    pub(crate) fn add_missing_caps(&mut self) {
        let registry = Registry::default();
        let mut factory = CellFactory::new(self.seed, Inputs::default());
        for cell in self.cells.iter_mut().filter(|cell| cell.caps.is_empty()) {
            match rebuild(&mut factory, cell, &registry) {
                Ok(prepared) => cell.caps = prepared.caps(),
                _ if cell.algorithm.name == pair_scan::NAME => {
                    cell.caps.insert(
                        PROBES.to_owned(),
                        Cap {
                            is_rare: true,
                            ..Cap::between(0.0, cell.n as f64)
                        },
                    );
                }
                _ => {}
            }
        }
    }
}

fn prepare(factory: &mut CellFactory, cell: &Cell, registry: &Registry) -> Result<PreparedCell> {
    let prepared = rebuild(factory, cell, registry)?;
    check_memory(prepared.bytes(), &cell.describe()).map(|()| prepared)
}

fn rebuild(factory: &mut CellFactory, cell: &Cell, registry: &Registry) -> Result<PreparedCell> {
    let family = registry.family(&cell.family.name)?;
    let algorithm = registry.algorithm(&cell.algorithm.name)?;
    let family_args = args(&cell.family, &family.declaration)?;
    let args = args(&cell.algorithm, &algorithm.declaration)?;
    let identity = factory
        .identity(Role::Cell, family, &family_args)
        .with(&algorithm.declaration, &args);
    let Some(stored) = ReaderVersion::ALL
        .into_iter()
        .find(|&reading| identity.clone().since(reading).id() == cell.id)
    else {
        return Err(edited(&format!(
            "cell {} does not match its parameters",
            cell.id
        )));
    };
    let generator = factory.generator(family, &family_args)?;
    match super::prepare::correction(&generator, algorithm, &args).as_ref() {
        Some(correction) if stored < correction.since => {
            return Err(misread(cell, &correction.change));
        }
        correction if stored > ReaderVersion::required_by(correction) => {
            return Err(edited(&format!("cell {} does not match its file", cell.id)));
        }
        _ => {}
    }
    factory.prepare((family, &family_args), (algorithm, &args))
}

/// The stored values, and the defaults of parameters that were added since.
fn args(choice: &Choice, declaration: &Declaration) -> Result<Args> {
    let Choice {
        name,
        revision,
        parameters,
    } = choice;
    if *revision != declaration.revision {
        let error = Error::input(format!(
            "the plan is for revision {revision} of {name}, but this program has revision {}",
            declaration.revision
        ));
        return Err(error.help(
            "use the version that manifest.json names, or run the config again with this one",
        ));
    }
    let mut args = Args::unchecked(&declaration.params, &[]);
    args.0.extend(parameters.0.clone());
    let is_complete = declaration
        .params
        .iter()
        .all(|param| param.fallback == Fallback::Absent || args.0.contains_key(param.name()));
    let is_valid = args.0.iter().all(|(name, value)| {
        declaration
            .param(name)
            .is_some_and(|param| param.kind.admits(value))
    });
    if is_complete && is_valid {
        Ok(args)
    } else {
        Err(edited(&format!(
            "the plan's parameters are not those of {name}"
        )))
    }
}

fn edited(cause: &str) -> Error {
    Error::input(cause)
        .help("the plan was edited, or is from another program; run the config again")
}

fn misread(cell: &Cell, correction: &str) -> Error {
    let path = cell.family.parameters.text("path").unwrap_or("its input");
    Error::input(format!(
        "cell {} cannot be run again: an earlier monoprobe made it, and {path} is now read differently: {correction}",
        cell.id
    ))
    .help("its stored rows are of the misread input; run the config again, which makes a new cell")
}
