//! One instance or one cell from `KEY=VALUE` arguments, with the seeds that a config would give it.
//!
//! Some callers need no config: they draw one instance, or run one trial, from arguments such as
//! `n=100 w=4`. The arguments are read as a sweep with one grid point, by the code that reads
//! configs.
//!
//! - An *axis* is a key of a sweep with its list of values, such as `w = [1, 4]`. Here each list
//!   has one value.
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - `error.about(key)` blames a key, and `scope.locate` then points the error at that key's value,
//!   or else at the place that it is given.

use std::path::Path;
use std::sync::Arc;

use super::factory::{CellFactory, check_trial_fits_in_memory};
use super::grid::Grid;
use super::workload::Workload;
use crate::error::{Error, Result};
use crate::io::programs::{CommandPolicy, InputFiles};
use crate::plan::config::{Origin, TomlNode, TomlTable};
use crate::plan::sweep::{Axis, Scope, Sweep, read_axes};
use crate::plan::{Plan, Registry};
use crate::theory::families::Generator;
use crate::theory::params::{Args, Role};
use crate::theory::random::Random;

/// Prepares a family from `KEY=VALUE` arguments. Returns the values of its parameters, its
/// generator, and the random stream that draws the instance of trial 0 under `seed`.
pub(crate) fn single_instance(
    registry: &Registry,
    family: &str,
    arguments: &[String],
    seed: u64,
    commands: CommandPolicy,
) -> Result<(Args, Arc<Generator>, Random)> {
    // An instance that is too large is blamed on the argument `n`.
    let check_memory = |generator: &Generator| {
        check_trial_fits_in_memory(generator.shape.bytes, family).map_err(|error| error.about("n"))
    };
    prepare_family(registry, family, arguments, seed, commands, &check_memory)
}

/// Prepares a family of which no instance will be drawn, so that none has to fit in memory.
pub(crate) fn single_family(
    registry: &Registry,
    family: &str,
    arguments: &[String],
    commands: CommandPolicy,
) -> Result<(Args, Arc<Generator>)> {
    let any_seed = 0;
    let (args, generator, _) =
        prepare_family(registry, family, arguments, any_seed, commands, &|_| Ok(()))?;
    Ok((args, generator))
}

/// Does the work of [`single_instance`]. An error of `check` gets its place among the arguments.
fn prepare_family(
    registry: &Registry,
    family: &str,
    arguments: &[String],
    seed: u64,
    commands: CommandPolicy,
    check: &dyn Fn(&Generator) -> Result<()>,
) -> Result<(Args, Arc<Generator>, Random)> {
    // The arguments are a sweep with one grid point and no algorithm.
    let family = registry.family(family)?;
    let table = TomlTable::from_arguments(arguments)?.flattened();
    let declarations = vec![&family.declaration];
    // A config's sweep has keys that are read apart, such as `family`. These arguments have none.
    let keys_to_skip: &[&str] = &[];
    let axes = read_axes(&table, keys_to_skip, &declarations, registry)?;
    check_single_values(&axes)?;
    let values: Vec<&TomlNode> = axes.iter().map(|axis| &axis.values[0]).collect();
    // The last argument would list the sweep's other families and algorithms, and there are none.
    let mut scope = Scope::new(&table.origin, &axes, &values, declarations, &[]);

    // Build the generator. The empty path makes relative paths start in the working folder.
    let mut factory = CellFactory::new(seed, InputFiles::new(Path::new(""), commands));
    let args = factory.family_args(family, &mut scope);
    let locate = |error: Error| scope.locate(error, &table.origin);
    let args = args.map_err(locate)?;
    let generator = factory.generator(family, &args).map_err(locate)?;
    check(&generator).map_err(locate)?;

    // `Role::Seed` asks for the hash that keys the instances' random streams, and not for an id.
    let instance_key = factory.hash_family(Role::Seed, family, &args).into_key();
    let trial = 0;
    Ok((args, generator, Random::keyed(&instance_key, trial)))
}

/// The workload of one cell, from the keys of a sweep as `KEY=VALUE` arguments.
pub(crate) fn single_cell(
    registry: &Registry,
    arguments: &[String],
    seed: u64,
) -> Result<Workload> {
    let table = TomlTable::from_arguments(arguments)?.flattened();
    // The arguments stand both for the sweep and for the top of a config, where `Sweep::new` also
    // looks for `trials`.
    let sweep = Sweep::new(&table, &table, registry)?;
    check_single_values(&sweep.axes)?;
    if sweep.size() > 1.0 {
        return Err(several_values(&table.origin));
    }
    let grid = Grid::new(&[sweep], registry, seed, InputFiles::default())?;
    let mut plan = Plan {
        seed,
        cells: grid.cells,
        points: grid.points,
        ..Plan::default()
    };
    plan.clear_bounds();
    Ok(Workload {
        plan,
        prepared: grid.prepared,
        inputs: grid.inputs,
        notes: grid.notes,
    })
}

/// Refuses a list or a range of several values.
fn check_single_values(axes: &[Axis]) -> Result<()> {
    match axes.iter().find_map(|axis| axis.values.get(1)) {
        Some(second) => Err(several_values(&second.origin)),
        None => Ok(()),
    }
}

fn several_values(origin: &Origin) -> Error {
    let error = origin.error("this takes one value for each key");
    error.help("sweeps go in a config")
}
