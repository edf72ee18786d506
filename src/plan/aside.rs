//! `aside = true`: the parts of a config that suit it only as it is written, such as a control.

use super::Registry;
use super::cells::sweep::{STOPPING, Sweep, TOP_LEVEL_KEYS};
use crate::error::Result;
use crate::plan::config::{TomlEntry, TomlNode, TomlTable, TomlValue};

const ASIDE: &str = "aside";

/// Whether a sweep, a claim, a figure or a table is an aside.
pub(super) fn is_aside(table: &TomlTable) -> Result<bool> {
    match table.get(ASIDE) {
        None => Ok(false),
        Some(TomlNode {
            value: TomlValue::Flag(flag),
            ..
        }) => Ok(*flag),
        Some(node) => Err(node
            .origin
            .error("`aside` is true or false")
            .help("write aside = true")),
    }
}

/// Takes the key `aside` out of each sweep, unless it is a parameter there, and says which sweeps are asides.
pub(super) fn take_asides(sweeps: &mut [TomlTable], registry: &Registry) -> Result<Vec<bool>> {
    let take = |sweep: &mut TomlTable| {
        if Sweep::keys_taken(sweep, registry)
            .iter()
            .any(|key| key == ASIDE)
        {
            return Ok(false);
        }
        let aside = is_aside(sweep)?;
        sweep.entries.retain(|entry| entry.key != ASIDE);
        Ok(aside)
    };
    sweeps.iter_mut().map(take).collect()
}

/// Drops the sweeps that are asides if some change alters the cells, and returns its key.
pub(super) fn leave_out_asides<'a>(
    changes: &'a TomlTable,
    sweeps: &mut Vec<TomlTable>,
    asides: &mut Vec<bool>,
) -> Option<&'a str> {
    let key = reshaping(changes, sweeps)?;
    let mut is_aside = asides.iter();
    sweeps.retain(|_| is_aside.next() == Some(&false));
    asides.retain(|aside| !aside);
    Some(key)
}

/// The first of some changes that alters which cells the sweeps have, and not just their seed or their trials.
fn reshaping<'a>(changes: &'a TomlTable, sweeps: &[TomlTable]) -> Option<&'a str> {
    let is_harmless = |key: &str| {
        TOP_LEVEL_KEYS.contains(&key) || STOPPING.contains(&key) || sets_only_trials(key, sweeps)
    };
    changes
        .entries
        .iter()
        .map(|change| change.key.as_str())
        .find(|key| !is_harmless(key))
}

/// Whether a key is a helper on which the trials depend, and nothing else does.
fn sets_only_trials(key: &str, sweeps: &[TomlTable]) -> bool {
    let name = key.strip_prefix("let.").unwrap_or(key);
    let names_it = |entry: &&TomlEntry| {
        let mut formulas = entry
            .node
            .items()
            .iter()
            .filter_map(|node| node.formula().ok());
        formulas.any(|formula| formula.names().any(|named| named == name))
    };
    let entries = || sweeps.iter().flat_map(|sweep| &sweep.entries);
    let users: Vec<&TomlEntry> = entries().filter(names_it).collect();
    !users.is_empty()
        && users.iter().all(|entry| entry.key == "trials")
        && entries().all(|entry| entry.key != name)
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
