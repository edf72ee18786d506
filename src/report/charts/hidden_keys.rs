//! Warns of keys in which a figure's cells differ, although nothing in the figure shows it.
//!
//! A *series* is the cells that get one marker, because they agree in the figure's `series` keys.
//! An axis is *measured* if its formula needs the results of trials. A *group* here is a set of
//! cells of one series and panel that agree in every key which an axis shows.
//!
//! For example, a sweep varies both `n` and `w`, and a figure plots probes against `n` without `w`
//! in its `series`. Each `n` then has several equal markers, and `w` is a *hidden* key. A *key* is
//! a name that a sweep sets, and a *panel* is one chart of the figure.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use crate::plan::formula::Formula;
use crate::plan::{Cell, Figure, GridPoint, Plan};

/// Of several keys that tell the same cells apart, the warning names one from this list if it
/// can, and a later one before an earlier one.
const PREFERRED_KEYS: [&str; 4] = ["w", "path", "algorithm", "family"];

/// Two or more cells of one series that agree in every key which an axis shows.
type Lookalikes<'a> = Vec<&'a Cell>;

/// A warning, if a reader could not tell which of a figure's markers is which cell.
pub(crate) fn warning(figure: &Figure, plan: &Plan) -> Option<String> {
    // A figure with a `color` is a heat map. It refuses two cells on one tile, so hides no key.
    if figure.color.is_some() {
        return None;
    }
    let points: Vec<&GridPoint> = figure.points.iter().map(|&i| &plan.points[i]).collect();
    let x_is_measured = is_measured(&figure.x, &points);
    let y_is_measured = is_measured(&figure.y, &points);

    // The keys in x count as shown. A key in a measured y, such as `w` in `probes / w`, only scales
    // or shifts what is measured, and cannot be read off.
    let mut shown_keys: Vec<&str> = figure.x.names().collect();
    if !y_is_measured {
        shown_keys.extend(figure.y.names());
    }
    // If both axes are measured, as in cost against success, one key moves a point along its
    // series, and need not be shown.
    let allowed_hidden_keys = usize::from(x_is_measured && y_is_measured);

    let grouping_keys = figure.grouping_keys();
    let mut all_series: BTreeMap<String, Vec<&GridPoint>> = BTreeMap::new();
    for point in points {
        let name = point.group_name(&grouping_keys);
        all_series.entry(name).or_default().push(point);
    }
    let mut hidden = BTreeSet::new();
    for series in all_series.values() {
        let keys = distinguishing_keys(&lookalikes(series, &shown_keys, plan), plan);
        if keys.len() > allowed_hidden_keys {
            hidden.extend(keys);
        }
    }

    let names: Vec<String> = hidden.iter().map(|key| format!("`{key}`")).collect();
    let which = match (names.len(), allowed_hidden_keys) {
        (0, _) => return None,
        (1, _) => "it",
        (_, 0) => "them",
        _ => "all but one of them",
    };
    Some(format!(
        "cells that differ in {} get the same marker; \
         add {which} to `series`, or select cells with `where`",
        names.join(" and ")
    ))
}

/// Whether a formula needs a trial's results, and not only the keys of the grid points.
fn is_measured(formula: &Formula, points: &[&GridPoint]) -> bool {
    let is_key = |name: &str| points.iter().all(|point| point.values.contains_key(name));
    !formula.names().all(is_key)
}

/// The groups of cells in a series that the `shown_keys` do not tell apart.
fn lookalikes<'a>(
    series: &[&GridPoint],
    shown_keys: &[&str],
    plan: &'a Plan,
) -> Vec<Lookalikes<'a>> {
    let mut groups: BTreeMap<Vec<Option<String>>, BTreeSet<usize>> = BTreeMap::new();
    for point in series {
        let value = |&key: &&str| point.values.get(key).map(ToString::to_string);
        let shown_values = shown_keys.iter().map(value).collect();
        groups.entry(shown_values).or_default().insert(point.cell);
    }
    let mut lookalikes = Vec::new();
    for cells in groups.values().filter(|cells| cells.len() > 1) {
        lookalikes.push(cells.iter().map(|&cell| &plan.cells[cell]).collect());
    }
    lookalikes
}

/// Keys that tell the cells of each group apart, none of which follows from the others.
fn distinguishing_keys<'a>(groups: &[Lookalikes<'a>], plan: &Plan) -> Vec<&'a str> {
    // Start with every key that varies within some group.
    let mut candidates = BTreeSet::from(["n", "w"]);
    for cell in groups.iter().flatten() {
        candidates.extend(cell.columns.keys().map(String::as_str));
    }
    // A proved bound follows from the other keys, and cannot tell series apart.
    for name in plan.deferred_columns() {
        candidates.remove(name);
    }
    let mut keys = Vec::from_iter(candidates);
    // A key that is constant within each group counts exactly one value for each group.
    keys.retain(|&key| count_distinct(groups, &[key]) > groups.len());

    // Sort the keys to drop first to the front. A key with many values is likely a formula of
    // others, as n often is. Among keys with equally many values, n goes first, and the preferred
    // keys last.
    keys.sort_by_cached_key(|&key| {
        let preference = PREFERRED_KEYS.iter().position(|&each| each == key);
        (
            Reverse(count_distinct(groups, &[key])),
            key != "n",
            preference,
        )
    });

    // Drop each key without which just as many cells are told apart.
    let with_all_keys = count_distinct(groups, &keys);
    for key in keys.clone() {
        let mut others = keys.clone();
        others.retain(|&other| other != key);
        if count_distinct(groups, &others) == with_all_keys {
            keys = others;
        }
    }
    keys
}

/// How many combinations of values some keys have in each group, summed over the groups.
fn count_distinct(groups: &[Lookalikes], keys: &[&str]) -> usize {
    let values = |cell: &&Cell| Vec::from_iter(keys.iter().map(|key| setting(cell, key)));
    let count = |cells: &Lookalikes| BTreeSet::from_iter(cells.iter().map(values)).len();
    groups.iter().map(count).sum()
}

/// The value of a key in a cell, if the cell has that key.
fn setting(cell: &Cell, key: &str) -> Option<String> {
    match key {
        "n" => Some(cell.n.to_string()),
        "w" => cell.w.map(|w| w.to_string()),
        _ => cell.columns.get(key).map(ToString::to_string),
    }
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
        let grid = "algorithm = 'passive'; w = [1, 4, 16]; n = 'w * 1000'; \
                    noise = [0.05, 0.2]; budget = [20, 100]";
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
