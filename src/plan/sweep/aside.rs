//! Asides: the sweeps, claims, figures and tables that have `aside = true`.
//!
//! An aside, such as a control, suits the config only as it is written. So all asides are left out
//! once a `--set` changes which cells the config has.
//!
//! A *control* is an algorithm that ought to fail an experiment's main claim. `--set algorithm=rpe`
//! would replace that algorithm, and so spoil the control.
//!
//! - An *override* is a `--set KEY=VALUE` argument.
//! - A *flattened* table has dotted keys such as `let.m` in place of nested tables.
//! - The *stopping keys* are `min_trials` and `precision`, which let a cell stop early.

use super::table::{SweepTable, accepted_keys};
use crate::error::Result;
use crate::plan::Registry;
use crate::plan::config::keys::{ASIDE, STOPPING_KEYS, TOP_LEVEL_KEYS, TRIALS};
use crate::plan::config::{TomlNode, TomlTable, TomlValue};
use crate::theory::params::variable_name;

/// Whether a sweep, a claim, a figure or a table is an aside.
pub(crate) fn is_aside(table: &TomlTable) -> Result<bool> {
    let Some(node) = table.get(ASIDE) else {
        return Ok(false);
    };
    let TomlValue::Flag(flag) = node.value else {
        let error = node.origin.error("`aside` is true or false");
        return Err(error.help("write aside = true"));
    };
    Ok(flag)
}

/// Finds which of the flattened sweeps are asides, and takes the key `aside` out of their tables.
/// A sweep whose family or algorithm has a parameter of that name keeps the key, and is no aside.
pub(crate) fn mark_asides(tables: Vec<TomlTable>, registry: &Registry) -> Result<Vec<SweepTable>> {
    let mut sweeps = Vec::new();
    for table in tables {
        let accepted = accepted_keys(&table, registry);
        let mut sweep = SweepTable {
            table,
            is_aside: false,
        };
        if !accepted.iter().any(|key| key == ASIDE) {
            sweep.is_aside = is_aside(&sweep.table)?;
            sweep.table.entries.retain(|entry| entry.key != ASIDE);
        }
        sweeps.push(sweep);
    }
    Ok(sweeps)
}

/// Leaves out the asides of a config, if its overrides change the cells.
pub(crate) struct AsideFilter<'a> {
    /// The first overridden key that changes the cells. If there is none, the asides stay.
    changed_key: Option<&'a str>,
    has_left_out_any: bool,
}

impl<'a> AsideFilter<'a> {
    /// The filter for a config with these `sweeps`, before the `overrides` are applied to them.
    pub(crate) fn new(overrides: &'a TomlTable, sweeps: &[SweepTable]) -> Self {
        Self {
            changed_key: overrides.keys().find(|key| changes_cells(key, sweeps)),
            has_left_out_any: false,
        }
    }

    /// Removes the sweeps that are left out.
    pub(crate) fn filter_sweeps(&mut self, sweeps: &mut Vec<SweepTable>) {
        sweeps.retain(|sweep| self.keeps(sweep.is_aside));
    }

    /// The claims, figures or tables that are not left out.
    pub(crate) fn filter_outputs<'t>(
        &mut self,
        outputs: Vec<&'t TomlTable>,
    ) -> Result<Vec<&'t TomlTable>> {
        let mut kept = Vec::new();
        for output in outputs {
            if self.keeps(is_aside(output)?) {
                kept.push(output);
            }
        }
        Ok(kept)
    }

    /// The note that tells the user why asides were left out, if any were.
    pub(crate) fn note(&self, config_name: &str) -> Option<String> {
        let key = self.changed_key?;
        if !self.has_left_out_any {
            return None;
        }
        Some(format!(
            "since `{key}` is set, the controls and all else with aside = true in {config_name} \
             are left out"
        ))
    }

    /// Whether one part of the config stays. If it does not, that is remembered for the note.
    fn keeps(&mut self, is_aside: bool) -> bool {
        let is_left_out = is_aside && self.changed_key.is_some();
        self.has_left_out_any |= is_left_out;
        !is_left_out
    }
}

/// Whether an override of `key` changes which cells there are, and not just their seed or trials.
fn changes_cells(key: &str, sweeps: &[SweepTable]) -> bool {
    !TOP_LEVEL_KEYS.contains(&key)
        && !STOPPING_KEYS.contains(&key)
        && !sets_only_trials(key, sweeps)
}

/// Whether a key is a helper on which `trials` depends, and nothing else does. An example is
/// `let.effort` with `trials = "100 * effort"`.
fn sets_only_trials(key: &str, sweeps: &[SweepTable]) -> bool {
    let name = variable_name(key);
    let mut is_used = false;
    for entry in sweeps.iter().flat_map(|sweep| &sweep.table.entries) {
        let uses_helper = has_formula_with(name, &entry.node);
        let is_parameter = entry.key == name;
        if is_parameter || (uses_helper && entry.key != TRIALS) {
            return false;
        }
        is_used |= uses_helper;
    }
    is_used
}

/// Whether a value, or an item of its list, is a formula that uses `name`.
fn has_formula_with(name: &str, node: &TomlNode) -> bool {
    let mut formulas = node.items().iter().filter_map(|item| item.formula().ok());
    formulas.any(|formula| formula.names().any(|used| used == name))
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::plan_with;

    const CONFIG: &str = r#"
        [[sweep]]
        family = "boxes"
        algorithm = "rpe"
        w = 2
        let.m = 8
        n = "w * m"
        let.effort = 1
        trials = "10 * effort"
        [[sweep]]
        aside = true
        family = "boxes"
        algorithm = "passive"
        w = 2
        n = 16
        budget = 1
        trials = 10
        [[claim]]
        always = "error == 0"
        [[claim]]
        aside = true
        always = "probes > 0"
    "#;

    /// How many points each claim has, and the notes.
    fn claims(sets: &[&str]) -> (Vec<usize>, Vec<String>) {
        let workload = plan_with(CONFIG, false, sets).unwrap();
        (
            workload
                .plan
                .claims
                .iter()
                .map(|claim| claim.points.len())
                .collect(),
            workload.notes,
        )
    }

    #[test]
    fn only_an_aside_sees_the_cells_of_one() {
        for sets in [
            &[][..],
            &["trials=5"],
            &["seed=3", "effort=2"],
            &["let.effort=2"],
            &["min_trials=5"],
        ] {
            assert_eq!(claims(sets), (vec![1, 2], Vec::new()), "{sets:?}");
        }
    }

    #[test]
    fn asides_are_left_out_and_said_once_the_cells_change() {
        for set in ["algorithm=bisect", "w=4", "m=9"] {
            let (points, notes) = claims(&[set]);
            assert!(
                points == [1] && notes[0].contains("aside = true"),
                "{set}: {points:?}, {notes:?}"
            );
        }
    }
}
