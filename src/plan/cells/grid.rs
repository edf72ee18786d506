//! Expands the sweeps of a config into grid points, and finds or makes the cell of each.
//!
//! A sweep has a grid point for each choice of a family, an algorithm and one value of each key.
//! Grid points share a cell if they differ only in keys that the family and the algorithm do not
//! take, such as `eps` for an algorithm without that parameter.
//!
//! - An *axis* is a key of a sweep with its list of values, such as `w = [1, 4]`.
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - `error.about(key)` blames a key, and `scope.locate` then points the error at that key's value,
//!   or else at the place that it is given.
//! - A *correction* is a change since an older release that gives a cell other rows. The
//!   `ReaderVersion` that brought it enters the cell's id, so that stale rows are not reused.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::cell::{Cell, CellComponent};
use super::factory::{CellDefinition, CellFactory, check_trial_fits_in_memory};
use super::grid_point::GridPoint;
use super::limits::{MAX_TRIALS, check_grid_size, check_point_count, check_total_trials};
use super::point_bound::{Placeholders, PointBound};
use super::point_values::{PointValues, SIZE_KEYS};
use super::stopping::{self, StoppingRule};
use super::workload::PreparedCell;
use crate::error::{Error, Result};
use crate::io::programs::InputFiles;
use crate::plan::config::keys::{ALGORITHM, LOWER_BOUND, TRIALS};
use crate::plan::config::{TomlNode, TomlValue};
use crate::plan::families::file::{self, FileInputs};
use crate::plan::sweep::{Scope, Sweep, SweepMember, lower_bound_is_taken};
use crate::plan::{Registry, Values};
use crate::theory::algorithms::Algorithm;
use crate::theory::families::correction::ReaderVersion;
use crate::theory::families::{Family, Generator};
use crate::theory::params::{Args, Param, Role};

/// The grid points and cells of all sweeps of a config.
pub(crate) struct Grid {
    /// The cells, in an order that does not depend on the order of the config.
    pub(crate) cells: Vec<Cell>,
    /// What runs each cell, in the order of `cells`.
    pub(crate) prepared: Vec<Arc<PreparedCell>>,
    /// The grid points, sweep by sweep.
    pub(crate) points: Vec<GridPoint>,
    /// The number of grid points of each sweep.
    pub(crate) sweep_sizes: Vec<usize>,
    pub(crate) inputs: InputFiles,
    /// Guesses and warnings for the user, each once.
    pub(crate) notes: Vec<String>,
    /// The families' notes, as the plan stores them.
    pub(crate) family_notes: Vec<String>,
}

impl Grid {
    /// Works out every grid point of the sweeps, and prepares its cell. The files that the cells
    /// name are added to `inputs`.
    pub(in crate::plan) fn new(
        sweeps: &[Sweep],
        registry: &Registry,
        seed: u64,
        inputs: InputFiles,
    ) -> Result<Self> {
        stopping::check_precision_has_min_trials(sweeps)?;
        check_grid_size(sweeps)?;
        let axes = sweeps.iter().flat_map(|sweep| &sweep.axes);
        let mut builder = GridBuilder {
            written_keys: axes.map(|axis| axis.name).collect(),
            factory: CellFactory::new(seed, inputs),
            registry,
            cells: BTreeMap::new(),
            points: Vec::new(),
            total_trials: 0,
            placeholders: Placeholders::default(),
        };
        let mut sweep_sizes = Vec::new();
        for sweep in sweeps {
            let earlier_points = builder.points.len();
            for family in &sweep.families {
                for algorithm in &sweep.algorithms {
                    for values in sweep.combinations() {
                        let mut scope = Scope::new(
                            sweep.origin,
                            &sweep.axes,
                            &values,
                            vec![&family.item.declaration, &algorithm.item.declaration],
                            &sweep.declarations,
                        );
                        if !sweep.bound_keys.is_empty() {
                            scope.defer_lower_bound(&sweep.axes);
                        }
                        builder.add_combination(sweep, scope, family, algorithm)?;
                    }
                }
            }
            sweep_sizes.push(builder.points.len() - earlier_points);
        }
        let grid = builder.finish(sweep_sizes);
        check_lower_bound_has_one_meaning(sweeps, &grid.points)?;
        Ok(grid)
    }
}

/// Refuses a config in which `lower_bound` is proved in one sweep, and is a key of another.
fn check_lower_bound_has_one_meaning(sweeps: &[Sweep], points: &[GridPoint]) -> Result<()> {
    let has_own =
        |point: &GridPoint| point.bound.is_none() && point.values.contains_key(LOWER_BOUND);
    match sweeps.iter().find(|sweep| !sweep.bound_keys.is_empty()) {
        Some(sweep) if points.iter().any(has_own) => Err(lower_bound_is_taken(sweep.origin)),
        _ => Ok(()),
    }
}

/// Collects grid points one at a time, and merges those that come to the same cell.
struct GridBuilder<'a> {
    factory: CellFactory,
    registry: &'a Registry,
    /// The keys that some sweep of the config has.
    written_keys: BTreeSet<&'a str>,
    /// The cells so far, by id.
    cells: BTreeMap<String, (Cell, PreparedCell)>,
    /// The grid points so far, each paired with the id of its cell. The cell's index is not yet
    /// known.
    points: Vec<(String, GridPoint)>,
    /// The number of trials of all cells so far.
    total_trials: u64,
    placeholders: Placeholders,
}

impl GridBuilder<'_> {
    /// Adds the grid points of one choice of a value on each axis. That is one grid point, unless
    /// `each_input` makes the inputs of a file a further axis.
    fn add_combination(
        &mut self,
        sweep: &Sweep,
        scope: Scope,
        family: &SweepMember<Family>,
        algorithm: &SweepMember<Algorithm>,
    ) -> Result<()> {
        let inputs = self
            .inputs_to_sweep(family.item, scope.clone())
            .map_err(|error| scope.locate(error, family.origin))?;
        let Some(inputs) = inputs else {
            return self.add_point(sweep, scope, family, algorithm);
        };
        check_point_count((self.points.len() + inputs.names.len()) as f64, sweep)?;
        for name in &inputs.names {
            let node = TomlNode {
                value: TomlValue::Text(name.clone()),
                origin: family.origin.clone(),
            };
            self.add_point(sweep, scope.with_key(file::INPUT, &node), family, algorithm)?;
        }
        Ok(())
    }

    /// The inputs of a file, if each is to get a cell and the sweep does not choose among them.
    fn inputs_to_sweep(
        &mut self,
        family: &Family,
        mut scope: Scope,
    ) -> Result<Option<Arc<FileInputs>>> {
        if !file::is_built_in(family) {
            return Ok(None);
        }
        let args = self.family_args(family, &mut scope)?;
        if !args.flag(file::EACH_INPUT).unwrap_or(false) || args.text(file::INPUT).is_ok() {
            return Ok(None);
        }
        self.factory.file_inputs(family, &args).map(Some)
    }

    /// Adds the grid point whose values are in `scope`, and its cell if that is new.
    fn add_point(
        &mut self,
        sweep: &Sweep,
        mut scope: Scope,
        family: &SweepMember<Family>,
        algorithm: &SweepMember<Algorithm>,
    ) -> Result<()> {
        // The family comes first, since the other keys may use the `n` and `w` of its instances.
        let (family_args, generator) = self
            .prepare_family(family.item, &mut scope)
            .map_err(|error| scope.locate(error, family.origin))?;

        // The algorithm. The aliases let formulas write `NAME` for a program's `params.NAME`.
        scope.define_aliases(self.registry);
        let declaration = &algorithm.item.declaration;
        let algorithm_args = scope.args(declaration)?;
        self.factory
            .add_input_files(declaration, &algorithm_args, &scope)
            .map_err(|error| scope.locate(error, algorithm.origin))?;
        let shown_name = self
            .shown_name(algorithm.item, &algorithm_args)
            .map_err(|error| scope.locate(error, algorithm.origin))?;
        let definition = CellDefinition {
            family: family.item,
            family_args,
            algorithm: algorithm.item,
            algorithm_args,
        };

        // The number of trials, and what the tables and formulas see of the grid point.
        // `trials` is checked as if it were a parameter, which needs no help text here.
        let no_help = "";
        let trials = scope.argument(&Param::count(TRIALS, 1..=MAX_TRIALS, no_help))?;
        let trials = trials.number().unwrap_or(0.0) as u64;
        let stopping_rule = StoppingRule::new(sweep, &mut scope, trials)?;
        let shape = &generator.shape;
        let PointValues {
            columns,
            mut values,
        } = PointValues::new(sweep, &mut scope, &definition, shown_name, shape)?
            .without_unused_flags(&definition, &self.written_keys);

        // The lower bound is not proved yet, so placeholders stand for it and for what follows from
        // it.
        let bound = PointBound::new(sweep, &mut scope, family.item, shape, &values)
            .map_err(|error| scope.locate(error, family.origin))?;
        if let Some(bound) = &bound {
            let hash = self
                .factory
                .hash_family(Role::Cell, family.item, &definition.family_args);
            self.placeholders
                .insert(bound, &hash.into_id(), &mut values);
        }

        // Find or make the cell.
        let correction = definition.latest_correction(&generator);
        let version = ReaderVersion::required_by(correction.as_ref());
        let id = self.factory.cell_id(&definition, version);
        if !self.cells.contains_key(&id) {
            self.add_cell(&id, &definition, &columns)
                .map_err(|error| scope.locate(error, algorithm.origin))?;
        }
        let (cell, _) = self.cells.get_mut(&id).expect("the cell was made above");
        // Only a correction after the second release gives an id unknown to that release.
        cell.is_corrected = version > ReaderVersion::Second;

        // A cell shows what all its grid points agree on, and runs the most trials that one asks
        // for.
        cell.columns
            .retain(|name, value| name == ALGORITHM || columns.get(name) == Some(value));
        self.total_trials += trials.saturating_sub(cell.trials);
        cell.trials = cell.trials.max(trials);
        stopping_rule.merge_into(cell);

        self.factory.notes.extend(scope.rounding_warnings());
        self.factory.notes.extend(scope.location_warnings());
        let point = GridPoint {
            // `finish` sets the index, once the cells are sorted.
            cell: 0,
            values,
            exact: scope.exact_values(),
            versus: None,
            bound,
            bound_partner: None,
        };
        self.points.push((id, point));
        check_total_trials(self.total_trials).map_err(|error| scope.locate(error, sweep.origin))
    }

    /// Works out a family's arguments and generator, and defines `n` and `w` in the scope.
    fn prepare_family(
        &mut self,
        family: &Family,
        scope: &mut Scope,
    ) -> Result<(Args, Arc<Generator>)> {
        let args = self.family_args(family, scope)?;
        let generator = self.factory.generator(family, &args)?;
        scope.define("n", generator.shape.n);
        if let Some(w) = generator.shape.w() {
            scope.define("w", w);
        }
        Ok((args, generator))
    }

    /// Works out a family's arguments.
    fn family_args(&mut self, family: &Family, scope: &mut Scope) -> Result<Args> {
        // A sweep of two families may set `n` or `w` for just one of them. The other family's
        // instances have a size and a width of their own, so that key is forgotten for it.
        for key in SIZE_KEYS {
            if family.declaration.param(key).is_none() {
                scope.remove_key(key);
            }
        }
        self.factory.family_args(family, scope)
    }

    /// What the tables call an algorithm. A user's program goes by the name that the config gives
    /// it, which must not be that of another algorithm.
    fn shown_name(&self, algorithm: &Algorithm, args: &Args) -> Result<String> {
        let declared = algorithm.name();
        // `supplied` is set only for a user's program, and `named_by` is the key with its name.
        let Some(program) = algorithm.supplied else {
            return Ok(declared.to_owned());
        };
        let name = args.text(program.named_by).unwrap_or(declared);
        let is_other_algorithm = name != declared && self.registry.algorithm(name).is_ok();
        if name.trim().is_empty() || is_other_algorithm {
            let cause = format!("a program named `{name}` could not be told from other algorithms");
            let error = Error::input(cause).help("choose another name");
            return Err(error.about(program.named_by));
        }
        Ok(name.to_owned())
    }

    /// Prepares a new cell, and adds it without any trials. The cell's grid points then set its
    /// trials.
    fn add_cell(&mut self, id: &str, definition: &CellDefinition, columns: &Values) -> Result<()> {
        let CellDefinition {
            family, algorithm, ..
        } = definition;
        let prepared = self.factory.prepare(id, definition)?;
        let shape = &prepared.generator.shape;
        let subject = format!(
            "{} on {} at n = {}",
            algorithm.name(),
            family.name(),
            shape.n
        );
        check_trial_fits_in_memory(prepared.bytes(), &subject).map_err(|error| error.about("n"))?;

        // Keep the algorithm's own columns, except those that it leaves empty at these settings.
        let mut extras = algorithm.extras.clone();
        let unfilled = &prepared.learner.unfilled_columns;
        extras.retain(|extra| !unfilled.contains(&extra.name.as_str()));
        let cell = Cell {
            id: id.to_owned(),
            family: CellComponent::new(&family.declaration, &definition.family_args),
            algorithm: CellComponent::new(&algorithm.declaration, &definition.algorithm_args),
            trials: 0,
            min_trials: None,
            precision: None,
            columns: columns.clone(),
            extras,
            n: shape.n,
            w: shape.w(),
            k_star_range: [*shape.k_star.start(), *shape.k_star.end()],
            caps: prepared.caps(),
            work: prepared.estimated_work(),
            caveat: prepared.learner.caveat.clone(),
            is_corrected: false,
        };
        self.cells.insert(id.to_owned(), (cell, prepared));
        Ok(())
    }

    /// Sorts the cells, and gives each grid point the index of its cell.
    fn finish(self, sweep_sizes: Vec<usize>) -> Grid {
        let mut sorted: Vec<(Cell, PreparedCell)> = self.cells.into_values().collect();
        sorted.sort_by(|(a, _), (b, _)| compare_cells(a, b));

        let mut cells = Vec::new();
        let mut prepared = Vec::new();
        let mut index_by_id = BTreeMap::new();
        for (mut cell, prepared_cell) in sorted {
            stopping::remove_if_without_effect(&mut cell);
            index_by_id.insert(cell.id.clone(), cells.len());
            cells.push(cell);
            prepared.push(Arc::new(prepared_cell));
        }

        let mut points = Vec::new();
        for (id, mut point) in self.points {
            point.cell = index_by_id[&id];
            points.push(point);
        }

        let mut notes = self.factory.notes;
        let mut seen = BTreeSet::new();
        notes.retain(|note| seen.insert(note.clone()));
        Grid {
            cells,
            prepared,
            points,
            sweep_sizes,
            inputs: self.factory.inputs,
            notes,
            family_notes: self.factory.family_notes.into_iter().collect(),
        }
    }
}

/// The order of the cells in a plan: by family, algorithm, `w`, `n`, and then the parameters.
fn compare_cells<'a>(a: &'a Cell, b: &'a Cell) -> std::cmp::Ordering {
    let sort_key = |cell: &'a Cell| {
        (
            &cell.family.name,
            &cell.columns[ALGORITHM],
            cell.w,
            cell.n,
            &cell.family.parameters.0,
            &cell.algorithm.parameters.0,
        )
    };
    let ordering = sort_key(a).partial_cmp(&sort_key(b));
    ordering.expect("no parameter is NaN")
}
