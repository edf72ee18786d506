//! From the grid points of all sweeps to cells.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cell::Choice;
use super::prepare;
use super::prepare::CellFactory;
use super::scope::Scope;
use super::stopping::Stopping;
use super::sweep::Sweep;
use crate::error::{Error, Result};
use crate::io::programs::Inputs;
use crate::plan::config::TomlNode;
use crate::plan::{Cell, GridPoint, PreparedCell, Registry, Values};
use crate::theory::algorithms::{Algorithm, SuppliedProgram};
use crate::theory::families::correction::ReaderVersion;
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, Declaration, Param, Role, SweepKey, Value};

const MAX_POINTS: f64 = 200_000.0;
const MAX_TRIALS: u64 = 1_000_000_000;

pub(crate) struct Grid {
    pub(crate) cells: Vec<Cell>,
    pub(crate) points: Vec<GridPoint>,
    pub(crate) prepared: Vec<Arc<PreparedCell>>,
    pub(crate) inputs: Inputs,
    pub(crate) notes: Vec<String>,
    pub(crate) family_notes: Vec<String>,
}

impl Grid {
    pub(crate) fn new(
        sweeps: &[Sweep],
        registry: &Registry,
        seed: u64,
        inputs: Inputs,
    ) -> Result<Self> {
        Stopping::check(sweeps)?;
        let mut size = 0.0;
        for sweep in sweeps {
            size += sweep.size();
            if size > MAX_POINTS {
                let error = sweep.origin.error(format!(
                    "the grid has {} points, more than the limit of {MAX_POINTS}",
                    Value::Real(size)
                ));
                return Err(error.help(
                    "a grid is the product of its lists; shorten them, or split the config",
                ));
            }
        }

        let mut builder = Builder {
            factory: CellFactory::new(seed, inputs),
            registry,
            cells: BTreeMap::new(),
            points: Vec::new(),
            trials: 0,
        };
        for sweep in sweeps {
            let all: Vec<&Declaration> = sweep
                .families
                .iter()
                .map(|f| &f.0.declaration)
                .chain(sweep.algorithms.iter().map(|a| &a.0.declaration))
                .collect();
            for (&family, &algorithm) in sweep
                .families
                .iter()
                .flat_map(|f| sweep.algorithms.iter().map(move |a| (f, a)))
            {
                for choice in sweep.combinations() {
                    let scope = Scope::new(
                        sweep.origin,
                        &sweep.axes,
                        &choice,
                        vec![&family.0.declaration, &algorithm.0.declaration],
                        &all,
                    );
                    builder.add(sweep, scope, family, algorithm)?;
                }
            }
        }
        Ok(builder.finish())
    }
}

struct Builder<'a> {
    factory: CellFactory,
    registry: &'a Registry,
    cells: BTreeMap<String, (Cell, PreparedCell)>,
    points: Vec<(String, GridPoint)>,
    trials: u64,
}

impl Builder<'_> {
    fn add<'s>(
        &mut self,
        sweep: &Sweep<'s>,
        mut scope: Scope<'s>,
        (family, family_node): (&Family, &TomlNode),
        (algorithm, algorithm_node): (&Algorithm, &TomlNode),
    ) -> Result<()> {
        // A key `w` that only another family of the sweep takes is not this one's width.
        ["n", "w"]
            .into_iter()
            .filter(|name| family.declaration.param(name).is_none())
            .for_each(|name| scope.hide(name));
        let (family_args, generator) = generator(&mut self.factory, &mut scope, family)
            .map_err(|error| scope.locate(error, &family_node.origin))?;
        let (n, w) = (generator.shape.n, generator.shape.w());
        let facts: Values = [("n", Some(n)), ("w", w)]
            .into_iter()
            .filter_map(|(name, count)| Some((name.to_owned(), Value::Int(count? as i64))))
            .collect();
        scope.learn("n", n);
        w.into_iter().for_each(|w| scope.learn("w", w));

        // A program's own parameter goes by its short name too, unless that means something else.
        let own = sweep.axes.iter().filter_map(|axis| {
            Some((
                match SweepKey::parse(axis.name) {
                    SweepKey::ProgramParam(name) => Some(name),
                    _ => None,
                }?,
                axis.name,
            ))
        });
        let aliases: Vec<(&str, &str)> = own
            .filter(|(short, _)| !self.registry.is_reserved(short) && !scope.is_taken(short))
            .collect();
        scope.aliases.extend(aliases.iter().copied());
        let args = scope.args(&algorithm.declaration)?;
        let locate = |error| scope.locate(error, &algorithm_node.origin);
        self.factory
            .add_inputs(&algorithm.declaration, &args, &scope)
            .map_err(locate)?;
        let shown_name = self.shown_name(algorithm, &args).map_err(locate)?;
        let trials = scope
            .checked(&Param::count("trials", 1..=MAX_TRIALS, ""))?
            .number()
            .unwrap_or(0.0) as u64;
        let stopping = Stopping::new(sweep, &mut scope, trials)?;
        let unbound = |(key, value): (&String, &Value)| {
            (
                crate::theory::params::variable_name(key).to_owned(),
                value.clone(),
            )
        };
        let mut columns: Values = family_args.0.iter().chain(&args.0).map(unbound).collect();
        columns.retain(|name, _| !crate::plan::RESULT_COLUMNS.contains(&name.as_str()));
        let mut values = Values::new();
        let is_shown = |name: &str| {
            !["trials", "n", "w"]
                .iter()
                .chain(&sweep.stopping)
                .any(|&hidden| hidden == name)
        };
        for axis in sweep.axes.iter().filter(|axis| is_shown(axis.name)) {
            (if axis.is_helper {
                &mut columns
            } else {
                &mut values
            })
            .insert(axis.name.to_owned(), scope.value(axis.name)?);
        }
        columns.insert("family".to_owned(), Value::Text(family.name().to_owned()));
        columns.insert("algorithm".to_owned(), Value::Text(shown_name));
        values.extend(columns.clone().into_iter().chain(facts));
        for (short, full) in aliases {
            values.extend(
                values
                    .get(full)
                    .cloned()
                    .map(|value| (short.to_owned(), value)),
            );
            let value = columns.remove(full);
            columns.extend(value.map(|value| (short.to_owned(), value)));
        }
        if let Some(supplied) = algorithm.supplied {
            columns.remove(supplied.named_by);
        }

        let identity = self
            .factory
            .identity(Role::Cell, family, &family_args)
            .with(&algorithm.declaration, &args);
        let id = identity
            .since(ReaderVersion::required_by(
                prepare::correction(&generator, algorithm, &args).as_ref(),
            ))
            .id();
        if !self.cells.contains_key(&id) {
            let prepared = self
                .factory
                .prepare((family, &family_args), (algorithm, &args));
            let prepared = prepared.map_err(|error| scope.locate(error, &algorithm_node.origin))?;
            check_memory(
                prepared.bytes(),
                &format!(
                    "{} on {} at n = {n}",
                    algorithm.declaration.name, family.declaration.name
                ),
            )
            .map_err(|error| scope.locate(error.about("n"), &algorithm_node.origin))?;
            let cell = Cell {
                id: id.clone(),
                family: choice(&family.declaration, family_args),
                algorithm: choice(&algorithm.declaration, args),
                trials: 0,
                min_trials: None,
                precision: None,
                columns: columns.clone(),
                extras: algorithm
                    .extras
                    .iter()
                    .filter(|extra| {
                        !prepared
                            .learner
                            .unfilled_columns
                            .contains(&extra.name.as_str())
                    })
                    .cloned()
                    .collect(),
                n,
                w,
                k_star_range: [
                    *generator.shape.k_star.start(),
                    *generator.shape.k_star.end(),
                ],
                caps: prepared.caps(),
                work: (prepared.learner.typical_probes + generator.shape.bytes / 16.0 + 20.0)
                    as u64,
                caveat: prepared.learner.caveat.clone(),
            };
            self.cells.insert(id.clone(), (cell, prepared));
        }
        let (cell, _) = self
            .cells
            .get_mut(&id)
            .expect("the cell is there, or was just made");
        cell.columns
            .retain(|name, value| name == "algorithm" || columns.get(name) == Some(value));
        self.trials += trials.saturating_sub(cell.trials);
        cell.trials = cell.trials.max(trials);
        stopping.ask(cell);
        self.factory.notes.extend(scope.blurred_parameters());
        self.points.push((
            id,
            GridPoint {
                cell: 0,
                values,
                exact: scope.lost_digits(),
                versus: None,
            },
        ));
        if self.trials > MAX_TRIALS {
            let error = Error::input(format!(
                "the config has more than the limit of {MAX_TRIALS} trials in all"
            ));
            return Err(scope.locate(
                error
                    .about("trials")
                    .help("lower `trials`, or split the config"),
                sweep.origin,
            ));
        }
        Ok(())
    }

    /// What the tables call an algorithm.
    fn shown_name(&self, algorithm: &Algorithm, args: &Args) -> Result<String> {
        let declared = algorithm.name();
        let Some(SuppliedProgram { named_by, .. }) = algorithm.supplied else {
            return Ok(declared.to_owned());
        };
        let name = args.text(named_by).unwrap_or(declared);
        if name.trim().is_empty() || (name != declared && self.registry.algorithm(name).is_ok()) {
            let error = Error::input(format!(
                "a program named `{name}` could not be told from other algorithms"
            ));
            return Err(error.about(named_by).help("choose another name"));
        }
        Ok(name.to_owned())
    }

    fn finish(self) -> Grid {
        let mut cells: Vec<(Cell, PreparedCell)> = self.cells.into_values().collect();
        cells
            .iter_mut()
            .for_each(|(cell, _)| cell.settle_stopping());
        let order = |cell: &Cell| {
            let family = cell.family.clone();
            let algorithm = cell.algorithm.clone();
            (
                family.name,
                cell.columns["algorithm"].clone(),
                cell.w,
                cell.n,
                family.parameters.0,
                algorithm.parameters.0,
            )
        };
        cells.sort_by(|a, b| {
            order(&a.0)
                .partial_cmp(&order(&b.0))
                .expect("no parameter is NaN")
        });
        let index: BTreeMap<&str, usize> = cells
            .iter()
            .map(|(cell, _)| cell.id.as_str())
            .zip(0..)
            .collect();
        let points = self
            .points
            .into_iter()
            .map(|(id, point)| GridPoint {
                cell: index[id.as_str()],
                ..point
            })
            .collect();
        let (cells, prepared) = cells
            .into_iter()
            .map(|(cell, prepared)| (cell, Arc::new(prepared)))
            .unzip();
        let CellFactory {
            inputs,
            mut notes,
            family_notes,
            ..
        } = self.factory;
        let mut said = BTreeSet::new();
        notes.retain(|note| said.insert(note.clone()));
        Grid {
            cells,
            points,
            prepared,
            inputs,
            notes,
            family_notes: Vec::from_iter(family_notes),
        }
    }
}

fn choice(declaration: &Declaration, parameters: Args) -> Choice {
    Choice {
        name: declaration.name.clone(),
        revision: declaration.revision,
        parameters,
    }
}

/// A family's arguments at a grid point, and its generator.
pub(super) fn generator(
    factory: &mut CellFactory,
    scope: &mut Scope,
    family: &Family,
) -> Result<(Args, Arc<Generator>)> {
    let mut args = scope.args(&family.declaration)?;
    super::template::fill(&family.declaration, &mut args, scope, &factory.inputs)?;
    factory.add_inputs(&family.declaration, &args, scope)?;
    factory
        .generator(family, &args)
        .map(|generator| (args, generator))
}

/// Refuses work that could not fit in this machine's memory.
pub(super) fn check_memory(bytes: f64, what: &str) -> Result<()> {
    crate::io::system::memory::check(bytes, &format!("one trial of {what}")).map_err(|error| {
        error.help(
            "lower n or the probes; on chains, only what is probed one by one takes memory, but refine lays out all n",
        )
    })
}
