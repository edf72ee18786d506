//! The steps from a config to its plan.
//!
//! A config is a TOML file of sweeps, claims, figures and tables. This file applies the command
//! line's changes to it, expands its sweeps into cells, and reads its outputs.
//!
//! - The *registry* lists the families and algorithms that a config can name.
//! - An *override* replaces the value of a key. It comes from `--set KEY=VALUE`, or from the
//!   config's `[full]` table, which `--full` applies.
//! - A `Pivot` is a `[[table]]` of the config: a table of results, with rows and columns chosen by
//!   keys. Elsewhere in this file, a *table* is a TOML table, and `top` is that of the whole
//!   config.

use std::iter::repeat_n;

use super::cells::{Grid, Workload};
use super::config::keys::{ALGORITHM, FAMILY, FULL, SEED, TITLE, all_top_level_keys};
use super::config::{Config, TomlNode, TomlTable, TomlValue};
use super::outputs::{Claim, Figure, Pivot, Selector};
use super::sweep::{self, Sweep, SweepTable};
use super::{Plan, Registry};
use crate::error::{Error, Result};
use crate::io::programs::{CommandPolicy, InputFiles};

impl Config {
    /// Works out the plan, and prepares its cells. This reads the input files, and runs the
    /// programs that generate input tables, if `commands` allows it.
    ///
    /// The config is first changed by its `[full]` table if `is_full`, and then by the `KEY=VALUE`
    /// arguments in `overrides`.
    pub(crate) fn plan(
        &self,
        registry: &Registry,
        is_full: bool,
        overrides: &[String],
        commands: CommandPolicy,
    ) -> Result<Workload> {
        // Parse the config, and find its sweeps.
        let mut top = TomlTable::parse(&self.name, &self.text)?;
        check_top_level_keys(&top, registry)?;
        let tables = flattened_sweeps(&top)?;
        if tables.is_empty() {
            return Err(Error::input(format!("{} has no sweep", self.name)).help(
                "add a [[sweep]] with a family, an algorithm and their parameters; \
                 `monoprobe list` shows them",
            ));
        }
        // An older config may call its own helper or program by a name that a newer built-in has
        // since taken. That built-in is hidden from this config, so its meaning stays.
        let changes = TomlTable::from_arguments(overrides)?.flattened();
        let mut all_changes = vec![changes.clone()];
        if is_full {
            all_changes.extend(full_table(&top)?);
        }
        let registry = &registry.without_shadowed_names(&tables, &all_changes);
        // Note which sweeps have `aside = true`, and refuse a misspelt key `family` or `algorithm`.
        let mut tables = sweep::mark_asides(tables, registry)?;
        for sweep in &tables {
            sweep::check_spelling(&sweep.table, registry)?;
        }

        // Apply `--full`, and then `--set`.
        if is_full {
            apply_full(&mut top, &mut tables, registry)?;
        } else {
            // Try [full] on copies, so that a key of it which applies nowhere is reported now, and
            // not on the day when it is first used.
            apply_full(&mut top.clone(), &mut tables.clone(), registry)?;
        }
        // Asides suit only the config as it is written. So if a `--set` changes the cells, this
        // filter drops them: the sweeps here, and the outputs below.
        let mut asides = sweep::AsideFilter::new(&changes, &tables);
        asides.filter_sweeps(&mut tables);
        sweep::apply_overrides(&changes, &mut top, &mut tables, registry)?;

        // Expand the sweeps into grid points and cells.
        let seed = top.optional(SEED, read_seed)?.unwrap_or(0);
        let mut sweeps = Vec::new();
        for sweep in &tables {
            sweeps.push(Sweep::new(&sweep.table, &top, registry)?);
        }
        let inputs = InputFiles::new(&self.folder, commands);
        let grid = Grid::new(&sweeps, registry, seed, inputs)?;

        // Read the claims, figures and tables. The selector finds the grid points that each one
        // speaks of. It adds grid points for `versus`, so the list is taken back at the end.
        let is_aside = aside_flags_of_points(&grid.sweep_sizes, &tables);
        let mut selector =
            Selector::new(&grid.cells, &grid.prepared, grid.points, is_aside, registry);
        let mut claims = Vec::new();
        for table in asides.filter_outputs(top.tables("claim")?)? {
            claims.push(Claim::new(table, &mut selector)?);
        }
        let figure_tables = asides.filter_outputs(top.tables("figure")?)?;
        let figures = Figure::read_all(&figure_tables, &mut selector, overrides.is_empty())?;
        let pivot_tables = asides.filter_outputs(top.tables("table")?)?;
        let pivots = Pivot::read_all(&pivot_tables, &mut selector)?;
        let points = selector.into_points();

        // There are two lists of notes. The workload's `notes` are all the warnings to show for
        // this run. The plan stores only the families' notes, such as a guessed label column.
        let mut notes = [self.notes.clone(), grid.notes].concat();
        if let Some(note) = asides.note(&self.name) {
            notes.push(note);
        }
        let mut plan = Plan {
            title: top.text(TITLE)?.unwrap_or_else(|| self.stem()),
            seed,
            config: self.text.clone(),
            overrides: as_command_line(is_full, overrides),
            inputs: grid.inputs.digests.clone(),
            cells: grid.cells,
            points,
            claims,
            figures,
            tables: pivots,
            notes: grid.family_notes,
        };
        // The outputs are read, so the placeholders for `lower_bound` can go.
        plan.clear_bounds();
        plan.remove_partial_goals();
        Ok(Workload {
            plan,
            prepared: grid.prepared,
            inputs: grid.inputs,
            notes,
        })
    }

    /// Refuses a `KEY=VALUE` argument that would change nothing in this config.
    pub(crate) fn check_override_applies(&self, registry: &Registry, argument: &str) -> Result<()> {
        let mut top = TomlTable::parse(&self.name, &self.text)?;
        let tables = flattened_sweeps(&top)?;
        let changes = TomlTable::from_arguments(&[argument.to_owned()])?.flattened();
        let mut tables = sweep::mark_asides(tables, registry)?;
        sweep::AsideFilter::new(&changes, &tables).filter_sweeps(&mut tables);
        sweep::apply_overrides(&changes, &mut top, &mut tables, registry)
    }
}

/// Refuses an unknown key at the top of a config, and a key that belongs in a sweep.
fn check_top_level_keys(top: &TomlTable, registry: &Registry) -> Result<()> {
    for entry in &top.entries {
        let key = entry.key.as_str();
        // The table is not flattened, so all helpers stand under the one key `let`.
        if [FAMILY, ALGORITHM, "let", "bound"].contains(&key)
            || registry.declaration_with(key).is_some()
        {
            let cause = format!("`{key}` stands outside any sweep");
            let help = "put it below a [[sweep]] line";
            return Err(entry.key_origin.error(cause).help(help));
        }
    }
    top.check_keys("a config", &all_top_level_keys())
}

/// Reads `seed`, which unlike the keys of a sweep cannot be a list or a range.
fn read_seed(node: &TomlNode) -> Result<u64> {
    if node.is_range() || matches!(node.value, TomlValue::List(_)) {
        let error = node.origin.error("`seed` takes one value");
        return Err(error.help("raise `trials`, or run once for each seed, with its own --out"));
    }
    node.count()
}

/// The `[[sweep]]` tables of a config, with dotted keys such as `let.m` in place of nested tables.
fn flattened_sweeps(top: &TomlTable) -> Result<Vec<TomlTable>> {
    let sweeps = top.tables("sweep")?;
    Ok(sweeps.into_iter().map(TomlTable::flattened).collect())
}

/// Applies the config's `[full]` table, if it has one.
fn apply_full(top: &mut TomlTable, sweeps: &mut [SweepTable], registry: &Registry) -> Result<()> {
    match full_table(top)? {
        Some(changes) => sweep::apply_overrides(&changes, top, sweeps, registry),
        None => Ok(()),
    }
}

/// The changes in the config's `[full]` table, with dotted keys in place of nested tables.
fn full_table(top: &TomlTable) -> Result<Option<TomlTable>> {
    top.optional(FULL, |node| Ok(node.table("[full]")?.flattened()))
}

/// For each grid point, whether its sweep is an aside. The grid lists its points sweep by sweep,
/// and has `sweep_sizes[i]` of them for `tables[i]`.
fn aside_flags_of_points(sweep_sizes: &[usize], tables: &[SweepTable]) -> Vec<bool> {
    let mut flags = Vec::new();
    for (&size, table) in sweep_sizes.iter().zip(tables) {
        flags.extend(repeat_n(table.is_aside, size));
    }
    flags
}

/// The arguments of `monoprobe run` that change a config in the given way.
fn as_command_line(is_full: bool, overrides: &[String]) -> Vec<String> {
    let mut arguments = Vec::new();
    if is_full {
        arguments.push("--full".to_owned());
    }
    for assignment in overrides {
        arguments.push(format!("--set {assignment}"));
    }
    arguments
}
