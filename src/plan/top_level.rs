//! From a config to its plan: its top-level keys, and what `--full` and `--set` change in it.

use std::iter::repeat_n;

use super::aside::{is_aside, leave_out_asides, take_asides};
use super::cells::grid::Grid;
use super::cells::sweep::{STOPPING, Sweep, TOP_LEVEL_KEYS};
use super::outputs::selector::Selector;
use super::{Claim, Figure, Pivot, Plan, Registry, Workload};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::io::programs::{Commands, Inputs};
use crate::plan::config::Config;
use crate::plan::config::{TomlEntry, TomlTable};
use crate::theory::params::SweepKey;

const SECTIONS: [&str; 5] = ["sweep", "claim", "figure", "table", "full"];

impl Config {
    /// Refuses a `KEY=VALUE` argument that would change nothing in this config.
    pub(crate) fn check_override_applies(&self, registry: &Registry, set: &str) -> Result<()> {
        let mut top = TomlTable::parse(&self.name, &self.text)?;
        let mut sweeps: Vec<TomlTable> = top
            .tables("sweep")?
            .into_iter()
            .map(TomlTable::flattened)
            .collect();
        let changes = TomlTable::from_arguments(&[set.to_owned()])?.flattened();
        let mut asides = take_asides(&mut sweeps, registry)?;
        leave_out_asides(&changes, &mut sweeps, &mut asides);
        apply(&changes, &mut top, &mut sweeps, registry)
    }

    /// Works out the plan, with the `[full]` table if asked and then the `KEY=VALUE` arguments `sets`. It
    /// runs the generators.
    pub(crate) fn plan(
        &self,
        registry: &Registry,
        full: bool,
        sets: &[String],
        commands: Commands,
    ) -> Result<Workload> {
        let mut top = TomlTable::parse(&self.name, &self.text)?;
        check_top_level(&top, registry)?;
        let mut sweeps: Vec<TomlTable> = top
            .tables("sweep")?
            .into_iter()
            .map(TomlTable::flattened)
            .collect();
        if sweeps.is_empty() {
            let example = "add a [[sweep]] with a family, an algorithm and their parameters; `monoprobe list` shows them";
            return Err(Error::input(format!("{} has no sweep", self.name)).help(example));
        }
        let registry = &registry.yielding_to(&sweeps);
        let mut asides = take_asides(&mut sweeps, registry)?;
        sweeps
            .iter()
            .try_for_each(|sweep| Sweep::check_spelling(sweep, registry))?;
        let in_full = top
            .get("full")
            .map(|node| node.table("[full]"))
            .transpose()?
            .map(TomlTable::flattened);
        // A fault in [full] is reported now, and not on the day when it is first used.
        if let Some(changes) = &in_full {
            let mut unused = (top.clone(), sweeps.clone());
            let (top, sweeps) = if full {
                (&mut top, &mut sweeps)
            } else {
                (&mut unused.0, &mut unused.1)
            };
            apply(changes, top, sweeps, registry)?;
        }
        let changes = TomlTable::from_arguments(sets)?.flattened();
        let sweeps_written = sweeps.len();
        let reshaped_by = leave_out_asides(&changes, &mut sweeps, &mut asides);
        apply(&changes, &mut top, &mut sweeps, registry)?;

        let seed = top.get("seed").map_or(Ok(0), |node| node.count())?;
        let sweeps: Vec<Sweep> = sweeps
            .iter()
            .map(|table| Sweep::new(table, &top, registry))
            .collect::<Result<_>>()?;
        let Grid {
            cells,
            points,
            prepared,
            inputs,
            mut notes,
            family_notes,
        } = Grid::new(&sweeps, registry, seed, Inputs::new(&self.folder, commands))?;
        let instances = prepared
            .iter()
            .map(|prepared| prepared.instance_key)
            .collect();
        let of_aside = sweeps
            .iter()
            .zip(asides)
            .flat_map(|(sweep, aside)| repeat_n(aside, sweep.size() as usize));
        let mut selector = Selector::new(&cells, instances, points, of_aside.collect(), registry);
        let mut left_out = sweeps_written - sweeps.len();
        let mut section = |key| -> Result<Vec<&TomlTable>> {
            let mut kept = Vec::new();
            for table in top.tables(key)? {
                if is_aside(table)? && reshaped_by.is_some() {
                    left_out += 1;
                } else {
                    kept.push(table);
                }
            }
            Ok(kept)
        };
        let claims = section("claim")?
            .into_iter()
            .map(|table| Claim::new(table, &mut selector))
            .collect::<Result<_>>()?;
        let figures = Figure::all(&section("figure")?, &mut selector)?;
        let tables = Pivot::all(&section("table")?, &mut selector)?;
        if let Some(key) = reshaped_by.filter(|_| left_out > 0) {
            let name = &self.name;
            notes.push(format!(
                "since `{key}` is set, the controls and all else with aside = true in {name} are left out"
            ));
        }
        let points = selector.points;
        let plan = Plan {
            title: top.text("title")?.unwrap_or_else(|| self.stem()),
            seed,
            config: self.text.clone(),
            overrides: full
                .then(|| "--full".to_owned())
                .into_iter()
                .chain(sets.iter().map(|set| format!("--set {set}")))
                .collect(),
            inputs: inputs.digests.clone(),
            cells,
            points,
            claims,
            figures,
            tables,
            notes: family_notes,
        };
        Ok(Workload {
            plan,
            prepared,
            inputs,
            notes: [self.notes.clone(), notes].concat(),
        })
    }
}

fn check_top_level(top: &TomlTable, registry: &Registry) -> Result<()> {
    let belongs_in_sweep = |key: &str| {
        ["family", "algorithm", "let"].contains(&key)
            || registry.declarations().any(|d| d.param(key).is_some())
    };
    if let Some(TomlEntry {
        key, key_origin, ..
    }) = top
        .entries
        .iter()
        .find(|entry| belongs_in_sweep(&entry.key))
    {
        return Err(key_origin
            .error(format!("`{key}` stands outside any sweep"))
            .help("put it below a [[sweep]] line"));
    }
    top.check_keys(
        "a config",
        &[&TOP_LEVEL_KEYS[..], &STOPPING, &SECTIONS].concat(),
    )
}

/// Each change replaces a top-level key, and that key in every sweep that has or takes it.
fn apply(
    changes: &TomlTable,
    top: &mut TomlTable,
    sweeps: &mut [TomlTable],
    registry: &Registry,
) -> Result<()> {
    // The family and the algorithm come first, since they decide what a sweep takes.
    let (first, rest): (Vec<&TomlEntry>, _) = changes
        .entries
        .iter()
        .partition(|entry| ["family", "algorithm"].contains(&entry.key.as_str()));
    for change in first.into_iter().chain(rest) {
        let is_own = |sweep: &TomlTable| {
            ["let.", "params."]
                .iter()
                .any(|prefix| sweep.get(&format!("{prefix}{}", change.key)).is_some())
                || Sweep::keys_taken(sweep, registry).contains(&change.key)
        };
        let key = change.key.as_str();
        let mut used = TOP_LEVEL_KEYS.contains(&key)
            || (STOPPING.contains(&key) && !sweeps.iter().any(is_own));
        if used {
            top.set(change.clone());
        }
        let mut known: Vec<String> = TOP_LEVEL_KEYS
            .into_iter()
            .chain(STOPPING)
            .map(str::to_owned)
            .collect();
        for sweep in sweeps.iter_mut() {
            let takes = Sweep::keys_taken(sweep, registry);
            let is_taken = |key: &String| {
                takes.contains(key)
                    || SweepKey::parse(key)
                        .declared_as()
                        .is_some_and(|any| takes.iter().any(|taken| taken == any))
            };
            let mut meanings = ["let.", "params."]
                .into_iter()
                .map(|prefix| format!("{prefix}{}", change.key));
            let key = meanings
                .find(|key| sweep.get(key).is_some() && !is_taken(&change.key))
                .unwrap_or_else(|| change.key.clone());
            if sweep.get(&key).is_some() || is_taken(&key) {
                sweep.set(TomlEntry {
                    key,
                    ..change.clone()
                });
                used = true;
            }
            known.extend(
                sweep
                    .entries
                    .iter()
                    .map(|entry| entry.key.clone())
                    .chain(takes),
            );
        }
        if !used {
            return Err(change
                .key_origin
                .error(format!("no sweep has or takes `{}`", clipped(&change.key)))
                .help(did_you_mean(&change.key, known)));
        }
    }
    Ok(())
}
