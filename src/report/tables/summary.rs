//! `summary.csv`: a row for each cell, with its settings and the statistics of its trials.
//!
//! An *extra* column is a number that an algorithm reports beside its probes and its error. An
//! interval is *approximate* if it is Student's; see "Approximate verdicts" in `docs/claims.md`.
//!
//! A cell's *settings* are its family, its algorithm, and the values of their parameters and of its
//! helpers. A `Summary` holds one cell's statistics, with an `Estimate` for each measured column: a
//! mean with its confidence interval.

use std::collections::BTreeSet;

use super::builder::{TableBuilder, interval_end};
use super::cells::{add_cell_columns, setting_names};
use crate::analysis::{Estimate, Measurements, Summary};
use crate::plan::{ALGORITHM_COLUMNS, INSTANCE_COLUMNS, STATISTICS, StatedGoal};

/// Fills an empty `table` with a row for each cell. `summaries` must be in the order of the plan's
/// cells.
pub(crate) fn summary(
    measured: &Measurements,
    summaries: &[Summary],
    mut table: TableBuilder,
) -> TableBuilder {
    let cells = &measured.plan.cells;
    let settings = setting_names(cells);
    let extras = measured.extra_columns();

    add_cell_columns(&mut table, cells);
    let trials = summaries.iter().map(|summary| summary.trials as f64);
    table.add_counts("trials", trials);
    add_instance_means(&mut table, summaries);
    // The statistics of `probes`, `error` and `ratio`, and then those of the extra columns.
    for name in ALGORITHM_COLUMNS {
        add_statistics(&mut table, summaries, name);
    }
    for name in extras.keys() {
        add_statistics(&mut table, summaries, name);
    }

    // For each extra column, the number of trials that gave it a value.
    for name in extras.keys() {
        let count = |summary: &Summary| match summary.estimates.get(name) {
            Some(estimate) => estimate.sample.count,
            None => 0.0,
        };
        let heading = unused_name(format!("{name}_count"), &settings);
        table.add_counts(&heading, summaries.iter().map(count));
    }

    // The columns whose intervals are approximate, if there are any.
    let approximate: Vec<Option<String>> = summaries.iter().map(approximate_columns).collect();
    if approximate.iter().any(Option::is_some) {
        let heading = unused_name("approximate".to_owned(), &settings);
        table.add_texts(&heading, approximate);
    }
    // What each cell's `least_cost` is, if there is any.
    let goals = cells.iter().map(StatedGoal::of_least_cost);
    table.add_questions(goals.map(BTreeSet::from_iter));
    // If some of the plan's trials are missing, a last column `partial` says so in every row.
    table.mark_partial(measured);
    table
}

/// Adds the means of `n`, `w` and `k_star`. A column holds integers if all its means are whole.
fn add_instance_means(table: &mut TableBuilder, summaries: &[Summary]) {
    // `Summary::instance` has the means in the order of `INSTANCE_COLUMNS`.
    for (i, name) in INSTANCE_COLUMNS.iter().enumerate() {
        let means = || summaries.iter().map(|summary| summary.instance[i]);
        if means().all(|mean| mean.is_nan() || mean.fract() == 0.0) {
            table.add_counts(name, means());
        } else {
            table.add_reals(name, means());
        }
    }
}

/// Adds `NAME_mean`, `NAME_sd` and the other [`STATISTICS`] of one measured column.
fn add_statistics(table: &mut TableBuilder, summaries: &[Summary], name: &str) {
    for (i, suffix) in STATISTICS.iter().enumerate() {
        let statistic = |summary: &Summary| match summary.estimates.get(name) {
            Some(estimate) => statistics(estimate)[i],
            None => f64::NAN,
        };
        table.add_reals(&format!("{name}_{suffix}"), summaries.iter().map(statistic));
    }
}

/// The values of [`STATISTICS`], in that order.
fn statistics(estimate: &Estimate) -> [f64; STATISTICS.len()] {
    [
        estimate.mean(),
        estimate.sample.sd(),
        interval_end(estimate.lo),
        interval_end(estimate.hi),
        estimate.sample.min,
        estimate.sample.max,
    ]
}

/// The names of a cell's columns whose intervals are approximate, with spaces between them.
fn approximate_columns(summary: &Summary) -> Option<String> {
    let names = Vec::from_iter(summary.approximate_columns()).join(" ");
    if names.is_empty() { None } else { Some(names) }
}

/// Appends underscores to the name of a column until no setting has it. A config is free to call a
/// helper `approximate`, for example.
fn unused_name(mut name: String, settings: &[&str]) -> String {
    while settings.contains(&name.as_str()) {
        name.push('_');
    }
    name
}
