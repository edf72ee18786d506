//! One instance or one cell from `KEY=VALUE` arguments, with the seeds that a config would give it.

use std::path::Path;
use std::sync::Arc;

use super::grid::{Grid, check_memory, generator};
use super::prepare::CellFactory;
use super::scope::Scope;
use super::sweep::{Sweep, axes};
use crate::error::Result;
use crate::io::programs::{Commands, Inputs};
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::{Plan, Registry, Workload};
use crate::theory::families::Generator;
use crate::theory::params::{Args, Role};
use crate::theory::random::Random;

/// The generator of a family with `KEY=VALUE` arguments, and the randomness of its trial 0 under `seed`.
pub(crate) fn single_instance(
    registry: &Registry,
    family: &str,
    arguments: &[String],
    seed: u64,
    commands: Commands,
) -> Result<(Args, Arc<Generator>, Random)> {
    let family = registry.family(family)?;
    let table = single_values(arguments)?;
    let takers = [&family.declaration];
    let axes = axes(&table, &[], &takers, registry)?;
    let choice: Vec<&TomlNode> = axes.iter().map(|axis| &axis.values[0]).collect();
    let mut scope = Scope::new(&table.origin, &axes, &choice, takers.to_vec(), &[]);
    let mut factory = CellFactory::new(seed, Inputs::new(Path::new(""), commands));
    let (args, generator) = generator(&mut factory, &mut scope, family)
        .map_err(|error| scope.locate(error, &table.origin))?;
    check_memory(generator.shape.bytes, family.name())
        .map_err(|error| scope.locate(error.about("n"), &table.origin))?;
    let rng = Random::keyed(&factory.identity(Role::Seed, family, &args).key(), 0);
    Ok((args, generator, rng))
}

/// The cell of a sweep with `KEY=VALUE` arguments for keys.
pub(crate) fn single_cell(
    registry: &Registry,
    arguments: &[String],
    seed: u64,
) -> Result<Workload> {
    let table = single_values(arguments)?;
    let sweep = Sweep::new(&table, &table, registry)?;
    let Grid {
        cells,
        points,
        prepared,
        inputs,
        notes,
        ..
    } = Grid::new(&[sweep], registry, seed, Inputs::default())?;
    Ok(Workload {
        plan: Plan {
            seed,
            cells,
            points,
            ..Plan::default()
        },
        prepared,
        inputs,
        notes,
    })
}

fn single_values(arguments: &[String]) -> Result<TomlTable> {
    let table = TomlTable::from_arguments(arguments)?.flattened();
    match table
        .entries
        .iter()
        .find_map(|entry| entry.node.items().get(1))
    {
        Some(second) => Err(second
            .origin
            .error("this takes one value for each key")
            .help("sweeps go in a config")),
        None => Ok(table),
    }
}
