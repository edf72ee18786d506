//! Overrides: what the `[full]` table and the `--set KEY=VALUE` arguments change in a config.
//!
//! An override replaces or adds a key in the config's TOML, before any sweep is read. The *top* of
//! the config is the part outside all sweeps and outputs. A sweep *accepts* `family`, `algorithm`,
//! and the parameters of the families and algorithms that it names.
//!
//! - A *flattened* table has dotted keys such as `let.m` in place of nested tables. The changes and
//!   the sweeps must be flattened.
//! - A key `params.NAME` is a parameter for a user's own program, which runs as an algorithm.

use super::table::{FAMILIES_WITH_BOUNDS, SweepTable, accepted_keys};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::Registry;
use crate::plan::config::keys::{
    ALGORITHM, BOUND_RATIO, BOUND_SUCCESS, FAMILY, STOPPING_KEYS, TOP_LEVEL_KEYS,
};
use crate::plan::config::{TomlEntry, TomlTable};
use crate::theory::params::SweepKey;

/// Sets each key of `changes` at the `top` of the config if it belongs there, and in every sweep
/// that has or accepts it. A change that applies nowhere is an error.
pub(crate) fn apply_overrides(
    changes: &TomlTable,
    top: &mut TomlTable,
    sweeps: &mut [SweepTable],
    registry: &Registry,
) -> Result<()> {
    // The family and the algorithm come first, since they decide which keys a sweep accepts.
    // `bound.success` comes last, since only a sweep with `bound.ratio` accepts it.
    let mut changes: Vec<&TomlEntry> = changes.entries.iter().collect();
    changes.sort_by_key(|change| match change.key.as_str() {
        FAMILY | ALGORITHM => 0,
        BOUND_SUCCESS => 2,
        _ => 1,
    });

    for change in changes {
        let mut is_applied = false;
        if belongs_at_top(&change.key, sweeps, registry) {
            top.set(change.clone());
            is_applied = true;
        }
        for SweepTable { table, .. } in sweeps.iter_mut() {
            if let Some(key) = key_to_replace(&change.key, table, registry) {
                table.set(TomlEntry {
                    key,
                    ..change.clone()
                });
                is_applied = true;
            }
        }
        if !is_applied {
            return Err(unknown_override(change, sweeps, registry));
        }
    }
    Ok(())
}

/// Whether an override sets a key at the top of the config. A stopping key, `min_trials` or
/// `precision`, is not set there if a sweep has a helper or a parameter of that name.
fn belongs_at_top(key: &str, sweeps: &[SweepTable], registry: &Registry) -> bool {
    let has_other_meaning = |sweep: &SweepTable| {
        let accepted = accepted_keys(&sweep.table, registry);
        prefixed_key(key, &sweep.table).is_some() || accepted.iter().any(|each| each == key)
    };
    TOP_LEVEL_KEYS.contains(&key)
        || (STOPPING_KEYS.contains(&key) && !sweeps.iter().any(has_other_meaning))
}

/// The key of a sweep that an override of `key` sets, if any. An override may leave out the prefix
/// of a helper or of a program's parameter: `m=9` sets `let.m`, unless `m` is a parameter.
fn key_to_replace(key: &str, sweep: &TomlTable, registry: &Registry) -> Option<String> {
    // A key such as `draw.i` is declared under the placeholder `draw.NAME`.
    let placeholder = SweepKey::parse(key).declared_as();
    let is_accepted = accepted_keys(sweep, registry)
        .iter()
        .any(|accepted| accepted == key || Some(accepted.as_str()) == placeholder);
    if !is_accepted && let Some(prefixed) = prefixed_key(key, sweep) {
        return Some(prefixed);
    }
    if is_accepted || sweep.get(key).is_some() {
        return Some(key.to_owned());
    }
    None
}

/// The key `let.NAME` or else `params.NAME`, if a sweep has one of them.
fn prefixed_key(name: &str, sweep: &TomlTable) -> Option<String> {
    [SweepKey::Helper(name), SweepKey::ProgramParam(name)]
        .iter()
        .map(SweepKey::to_string)
        .find(|key| sweep.get(key).is_some())
}

/// The error for an override that applies nowhere.
fn unknown_override(change: &TomlEntry, sweeps: &[SweepTable], registry: &Registry) -> Error {
    if change.key == BOUND_RATIO {
        let families = FAMILIES_WITH_BOUNDS.join(", ");
        let cause = "every sweep has a family for which no lower bound is proved";
        let help = format!("`{BOUND_RATIO}` needs a sweep whose families are among {families}");
        return change.key_origin.error(cause).help(help);
    }
    if change.key == BOUND_SUCCESS {
        let cause = format!("no sweep has `{BOUND_RATIO}`, which `{BOUND_SUCCESS}` needs");
        let help = format!("set that too, as in {BOUND_RATIO}=1");
        return change.key_origin.error(cause).help(help);
    }
    let mut known = Vec::new();
    known.extend(TOP_LEVEL_KEYS.map(str::to_owned));
    known.extend(STOPPING_KEYS.map(str::to_owned));
    for sweep in sweeps {
        known.extend(sweep.table.keys().map(str::to_owned));
        known.extend(accepted_keys(&sweep.table, registry));
    }
    let cause = format!("no sweep has or takes `{}`", clipped(&change.key));
    let help = did_you_mean(&change.key, known);
    change.key_origin.error(cause).help(help)
}
