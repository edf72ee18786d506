//! The overview of a plan: its heading, the list of its cells, and the summary of their results.
//!
//! A cell's *settings* are its family, its algorithm, and the values of their parameters and of its
//! helpers. A `Summary` holds one cell's mean results, and an `Estimate` is a mean with its
//! confidence interval. `numbers` writes a list of values with enough digits to tell them apart.
//! The limits below are rough choices.

use super::align::aligned_table;
use crate::analysis::{Estimate, Summary};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped_apart, one_line};
use crate::plan::{Cell, INSTANCE_COLUMNS, Plan};
use crate::report::tables::setting_names;
use crate::report::typeset::{counted, number, number_rounded_down, numbers};
use crate::theory::params::Value;

/// The rows of a shortened table, which then fits on one screen.
const SHORT_TABLE_ROWS: usize = 20;
/// A list of more cells than this is shortened, unless all are asked for.
const MAX_LISTED_CELLS: usize = 100;

/// The heading of a plan that is yet to run, as in `RPE: 4 cells, 200 to 4000 trials`.
pub(crate) fn heading(plan: &Plan) -> String {
    let mut trials = counted(plan.trials(), "trial");
    if plan.has_stages() {
        // A cell with `min_trials` may stop after that number of trials. Any other runs all of its
        // trials.
        let least_trials = |cell: &Cell| cell.min_trials.unwrap_or(cell.trials);
        let least_total: u64 = plan.cells.iter().map(least_trials).sum();
        trials = format!("{least_total} to {trials}");
    }
    heading_with_trials(plan, &trials)
}

/// The plan's title, its number of cells, and the given words on its trials.
pub(crate) fn heading_with_trials(plan: &Plan, trials: &str) -> String {
    let cells = counted(plan.cells.len() as u64, "cell");
    format!("{}: {cells}, {trials}", one_line(&plan.title))
}

/// A table of the plan's cells. Beyond [`MAX_LISTED_CELLS`], it lists only an evenly spaced
/// selection, unless `list_all` is set.
pub(crate) fn cell_table(plan: &Plan, list_all: bool) -> String {
    let total = plan.cells.len();
    let listed = if list_all || total <= MAX_LISTED_CELLS {
        plan.cells.iter().collect()
    } else {
        evenly_spaced(&plan.cells, SHORT_TABLE_ROWS)
    };
    let names = setting_names(&plan.cells);

    // The columns, in the order of `header` below.
    let mut columns = vec![listed.iter().map(|cell| cell.id.clone()).collect()];
    for name in &names {
        columns.push(setting_column(plan, &listed, name));
    }
    columns.push(count_column(&listed, |cell| Some(cell.n)));
    columns.push(count_column(&listed, |cell| cell.w));
    columns.push(count_column(&listed, |cell| Some(cell.trials)));
    let header = [&["cell"], names.as_slice(), &["n", "w", "trials"]].concat();

    let mut text = aligned_table(&to_rows(&header, &columns));
    if listed.len() < total {
        let count = listed.len();
        text += &format!("\n({count} of {total} cells; --all lists them all)");
    }
    text
}

/// A table of the cells' mean results. Beyond [`SHORT_TABLE_ROWS`] cells, it lists only an evenly
/// spaced selection.
pub(crate) fn summary_table(plan: &Plan, summaries: &[Summary]) -> String {
    let listed = evenly_spaced(summaries, SHORT_TABLE_ROWS);
    let mut text = aligned_table(&summary_rows(plan, &listed));
    let (count, total) = (listed.len(), summaries.len());
    if count < total {
        text += &format!("\n({count} of {total} cells; summary.csv has them all)");
    }
    text
}

/// A header, and a row for each of the given summaries.
pub(crate) fn summary_rows(plan: &Plan, summaries: &[&Summary]) -> Vec<Vec<String>> {
    let cells: Vec<&Cell> = summaries.iter().map(|summary| summary.cell).collect();
    let mut header = Vec::new();
    let mut columns = Vec::new();

    // The settings that tell the cells apart, and always the algorithm and the lower bound.
    for name in setting_names(&plan.cells) {
        if name == "algorithm" || plan.is_lower_bound(name) || setting_varies(&plan.cells, name) {
            header.push(name);
            columns.push(setting_column(plan, &cells, name));
        }
    }

    // The means that describe the instance. These headings, `INSTANCE_COLUMNS` (`n`, `w`, `k_star`)
    // and `Summary::instance` are all in the same order.
    header.extend(["n", "w", "k*"]);
    for i in 0..INSTANCE_COLUMNS.len() {
        let means: Vec<f64> = summaries.iter().map(|each| each.instance[i]).collect();
        columns.push(numbers(&means));
    }

    // Two columns for each of these results: its mean, and the interval around that mean.
    for name in ["probes", "ratio"] {
        let estimates = || summaries.iter().map(|summary| &summary.estimates[name]);
        let means: Vec<f64> = estimates().map(|estimate| estimate.mean()).collect();
        header.extend([name, "95% interval"]);
        columns.push(numbers(&means));
        columns.push(estimates().map(interval_text).collect());
    }
    to_rows(&header, &columns)
}

/// Whether two cells have different values of the setting `name`.
fn setting_varies(cells: &[Cell], name: &str) -> bool {
    let mut values = cells.iter().filter_map(|cell| cell.columns.get(name));
    let Some(first) = values.next() else {
        return false;
    };
    values.any(|value| value != first)
}

/// Each cell's value of the setting `name`. Long texts are clipped so that they still differ.
fn setting_column(plan: &Plan, cells: &[&Cell], name: &str) -> Vec<String> {
    let is_lower_bound = plan.is_lower_bound(name);
    let follows_from_bound = plan.deferred_columns().contains(name);
    let full_text = |cell: &&Cell| match cell.columns.get(name) {
        Some(Value::Text(text)) => text.clone(),
        Some(&Value::Real(bound)) if is_lower_bound => number_rounded_down(bound),
        Some(&Value::Real(computed)) if follows_from_bound => number(computed),
        Some(value) => value.brief(),
        None => String::new(),
    };
    let texts: Vec<String> = cells.iter().map(full_text).collect();
    clipped_apart(&texts, SHORT_TEXT_CHARS)
}

/// One count of each cell, such as its `n`. The text is empty where the count is unknown.
fn count_column(cells: &[&Cell], count: impl Fn(&Cell) -> Option<u64>) -> Vec<String> {
    let text = |cell: &&Cell| match count(cell) {
        Some(count) => Value::Int(count as i64).brief(),
        None => String::new(),
    };
    cells.iter().map(text).collect()
}

/// The interval around a mean, with the digits that tell its ends from the mean. Empty if there is
/// no mean.
fn interval_text(estimate: &Estimate) -> String {
    if estimate.mean().is_nan() {
        return String::new();
    }
    let texts = numbers(&[estimate.lo, estimate.mean(), estimate.hi]);
    format!("[{}, {}]", texts[0], texts[2])
}

/// At most `max_count` evenly spaced items, from the first to the last.
fn evenly_spaced<T>(items: &[T], max_count: usize) -> Vec<&T> {
    let count = items.len().min(max_count);
    let gaps = count.saturating_sub(1).max(1);
    (0..count)
        .map(|i| &items[i * (items.len() - 1) / gaps])
        .collect()
}

/// Turns columns of equal length into rows, below a header.
fn to_rows(header: &[&str], columns: &[Vec<String>]) -> Vec<Vec<String>> {
    let mut rows = vec![header.iter().map(|&name| name.to_owned()).collect()];
    for i in 0..columns[0].len() {
        rows.push(columns.iter().map(|column| column[i].clone()).collect());
    }
    rows
}
