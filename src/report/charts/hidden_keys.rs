//! The keys in which a figure's cells differ, although nothing in the figure says so.

use std::collections::{BTreeMap, BTreeSet};

use crate::plan::formula::Formula;
use crate::plan::{Cell, Figure, GridPoint, Plan};

/// Different cells of one series, that agree in every key which an axis shows.
type Lookalikes<'a> = Vec<&'a Cell>;

/// A warning, if a reader could not tell which of a figure's markers is which cell.
pub(crate) fn warning(figure: &Figure, plan: &Plan) -> Option<String> {
    // A heat map refuses two cells on one tile.
    if figure.color.is_some() {
        return None;
    }
    let points = || figure.points.iter().map(|&point| &plan.points[point]);
    let is_measured = |formula: &Formula| {
        formula
            .names()
            .any(|name| points().any(|point| !point.values.contains_key(name)))
    };
    // A key in a measured y only scales or shifts what is measured, and cannot be read off.
    let shown: Vec<&str> = figure
        .x
        .names()
        .chain(figure.y.names().filter(|_| !is_measured(&figure.y)))
        .collect();
    // Along a measured x, such as the probes, a series is the curve that one key traces.
    let traced = usize::from(is_measured(&figure.x) && is_measured(&figure.y));

    let mut all: BTreeMap<String, Vec<&GridPoint>> = BTreeMap::new();
    let keys = [&figure.series[..], &figure.look.panels].concat();
    points().for_each(|point| all.entry(point.group_name(&keys)).or_default().push(point));
    let mut hidden = BTreeSet::new();
    for series in all.values() {
        let keys = telling_keys(&lookalikes(series, &shown, plan));
        if keys.len() > traced {
            hidden.extend(keys);
        }
    }
    let names: Vec<String> = hidden.iter().map(|key| format!("`{key}`")).collect();
    let which = match (names.len(), traced) {
        (0, _) => return None,
        (1, _) => "it",
        (_, 0) => "them",
        _ => "all but one of them",
    };
    Some(format!(
        "cells that differ in {} get the same marker; add {which} to `series`, or select cells with `where`",
        names.join(" and ")
    ))
}

fn lookalikes<'a>(series: &[&GridPoint], shown: &[&str], plan: &'a Plan) -> Vec<Lookalikes<'a>> {
    let mut groups: BTreeMap<Vec<Option<String>>, BTreeSet<usize>> = BTreeMap::new();
    for point in series {
        let place = shown
            .iter()
            .map(|&key| point.values.get(key).map(ToString::to_string))
            .collect();
        groups.entry(place).or_default().insert(point.cell);
    }
    let several = groups.into_values().filter(|cells| cells.len() > 1);
    several
        .map(|cells| cells.into_iter().map(|cell| &plan.cells[cell]).collect())
        .collect()
}

fn setting(cell: &Cell, key: &str) -> Option<String> {
    match key {
        "n" => Some(cell.n.to_string()),
        "w" => cell.w.map(|w| w.to_string()),
        _ => cell.columns.get(key).map(ToString::to_string),
    }
}

/// Keys that tell the cells of each group apart, of which none follows from the others.
fn telling_keys<'a>(groups: &[Lookalikes<'a>]) -> Vec<&'a str> {
    let kinds = |keys: &[&str]| -> usize {
        let settings = |cell: &&Cell| {
            keys.iter()
                .map(|key| setting(cell, key))
                .collect::<Vec<_>>()
        };
        groups
            .iter()
            .map(|cells| cells.iter().map(settings).collect::<BTreeSet<_>>().len())
            .sum()
    };
    let columns = groups
        .iter()
        .flatten()
        .flat_map(|&cell| cell.columns.keys().map(String::as_str));
    let mut keys: Vec<&str> = columns
        .chain(["n", "w"])
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    keys.retain(|&key| kinds(&[key]) > groups.len());
    // The first are dropped first. A key with many values is likely a formula of others, as n often is.
    let precedence = |key: &str| {
        ["w", "path", "algorithm", "family"]
            .iter()
            .position(|&first| first == key)
    };
    keys.sort_by_cached_key(|&key| {
        (
            std::cmp::Reverse(kinds(&[key])),
            key != "n",
            precedence(key),
        )
    });
    let all = kinds(&keys);
    for key in keys.clone() {
        let others: Vec<&str> = keys.iter().copied().filter(|&other| other != key).collect();
        if kinds(&others) == all {
            keys = others;
        }
    }
    keys
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{plan, sweep};

    /// The keys that the warning names, for a figure of the ratio on noisy chains.
    fn named(keys: &str, figure: &str) -> Vec<String> {
        let config = format!(
            "family = 'noisy-chains'; {keys}; [[figure]]; name = 'f'; y = 'ratio'; {figure}"
        );
        let plan = plan(&sweep(&config)).plan;
        let warning = super::warning(&plan.figures[0], &plan).unwrap_or_default();
        warning
            .split(';')
            .next()
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2)
            .map(str::to_owned)
            .collect()
    }

    #[test]
    fn names_the_keys_that_nothing_shows() {
        let grid = "algorithm = 'passive'; w = [1, 4, 16]; n = 'w * 1000'; noise = [0.05, 0.2]; budget = [20, 100]";
        assert_eq!(named(grid, "x = 'budget'; series = 'noise'"), ["w"]);
        assert_eq!(named(grid, "x = 'budget'"), ["noise", "w"]);
        assert_eq!(
            named(grid, "x = 'probes'; series = 'noise'"),
            ["budget", "w"]
        );
        for shown in [
            "x = 'budget'; series = ['noise', 'w']",
            "x = 'budget'; series = ['noise', 'n']",
            "x = 'budget / w'; series = 'noise'",
            "x = 'budget'; series = 'noise'; where = { w = 4 }",
            "x = 'probes'; series = ['noise', 'w']",
        ] {
            assert_eq!(named(grid, shown), [""; 0], "{shown}");
        }
    }

    #[test]
    fn a_key_that_a_cell_does_not_take_is_not_hidden() {
        let grid =
            "algorithm = ['rpe', 'passive']; w = 1; n = 100; noise = [0.1, 0.2]; budget = [20, 50]";
        assert_eq!(
            named(grid, "x = 'noise'; where = { algorithm = 'rpe' }"),
            [""; 0]
        );
        assert_eq!(named(grid, "x = 'noise'"), ["budget"]);
        assert_eq!(named(grid, "x = 'noise'; series = 'budget'"), ["algorithm"]);
    }
}
