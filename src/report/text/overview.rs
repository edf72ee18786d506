//! Short tables for the terminal.

use super::align::aligned_table;
use crate::analysis::{Estimate, Summary};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped_apart, one_line};
use crate::plan::{Cell, INSTANCE_COLUMNS, Plan};
use crate::report::tables::setting_names;
use crate::report::typeset::{counted, numbers};
use crate::theory::params::Value;

/// The rows of a summary that are shown.
const MOST_ROWS: usize = 20;
/// A list of more cells is shortened.
const MOST_LISTED: usize = 100;

fn shown(value: Option<&Value>) -> String {
    value.map_or(String::new(), Value::brief)
}

/// For each of the settings `names`, what each cell shows of it.
fn settings(cells: &[&Cell], names: &[&str]) -> Vec<Vec<String>> {
    let whole = |value: Option<&Value>| {
        if let Some(Value::Text(text)) = value {
            text.clone()
        } else {
            shown(value)
        }
    };
    let column = |name: &str| {
        cells
            .iter()
            .map(|cell| whole(cell.columns.get(name)))
            .collect::<Vec<_>>()
    };
    names
        .iter()
        .map(|name| clipped_apart(&column(name), SHORT_TEXT_CHARS))
        .collect()
}

/// Two columns: the mean of each estimate, and its interval.
fn means_and_intervals(estimates: &[&Estimate]) -> [Vec<String>; 2] {
    let mut columns = [
        numbers(
            &estimates
                .iter()
                .map(|estimate| estimate.mean())
                .collect::<Vec<_>>(),
        ),
        Vec::new(),
    ];
    for estimate in estimates {
        let shown = numbers(&[estimate.lo, estimate.mean(), estimate.hi]);
        let interval = if estimate.mean().is_nan() {
            String::new()
        } else {
            format!("[{}, {}]", shown[0], shown[2])
        };
        columns[1].push(interval);
    }
    columns
}

/// The settings that tell cells apart, and always the algorithm.
pub(crate) fn varying(cells: &[Cell]) -> Vec<&str> {
    let varies = |name: &str| {
        let mut values = cells.iter().filter_map(|cell| cell.columns.get(name));
        values
            .next()
            .is_some_and(|first| values.any(|value| value != first))
    };
    setting_names(cells)
        .into_iter()
        .filter(|&name| name == "algorithm" || varies(name))
        .collect()
}

/// The title, and how much there is to run.
pub(crate) fn heading(plan: &Plan) -> String {
    let least: u64 = plan
        .cells
        .iter()
        .map(|cell| cell.min_trials.unwrap_or(cell.trials))
        .sum();
    let from = if plan.has_stages() {
        format!("{least} to ")
    } else {
        String::new()
    };
    heading_with(plan, &(from + &counted(plan.trials(), "trial")))
}

pub(crate) fn heading_with(plan: &Plan, trials: &str) -> String {
    format!(
        "{}: {}, {trials}",
        one_line(&plan.title),
        counted(plan.cells.len() as u64, "cell")
    )
}

/// The cells of a plan: `all`, or if they are very many, evenly spaced ones.
pub(crate) fn cell_table(plan: &Plan, all: bool) -> String {
    let listed = spaced(
        &plan.cells,
        if all || plan.cells.len() <= MOST_LISTED {
            usize::MAX
        } else {
            MOST_ROWS
        },
    );
    let names = setting_names(&plan.cells);
    let header = ["cell"]
        .iter()
        .chain(&names)
        .chain(&["n", "w", "trials"])
        .map(|&name| name.to_owned())
        .collect();
    let settings = settings(&listed, &names);
    let row = |(i, cell): (usize, &&Cell)| {
        let counts = [Some(cell.n), cell.w, Some(cell.trials)]
            .map(|count| shown(count.map(|count| Value::Int(count as i64)).as_ref()));
        [cell.id.clone()]
            .into_iter()
            .chain(settings.iter().map(|column| column[i].clone()))
            .chain(counts)
            .collect()
    };
    let text = aligned_table(
        &[header]
            .into_iter()
            .chain(listed.iter().enumerate().map(row))
            .collect::<Vec<_>>(),
    );
    if listed.len() == plan.cells.len() {
        return text;
    }
    format!(
        "{text}\n({} of {} cells; --all lists them all)",
        listed.len(),
        plan.cells.len()
    )
}

fn spaced<T>(all: &[T], most: usize) -> Vec<&T> {
    let count = all.len().min(most);
    (0..count)
        .map(|i| &all[i * (all.len() - 1) / (count - 1).max(1)])
        .collect()
}

/// A header, and a row for each of some summaries.
pub(crate) fn summary_rows<'a>(
    plan: &Plan,
    summaries: impl Iterator<Item = &'a Summary<'a>>,
) -> Vec<Vec<String>> {
    let names = varying(&plan.cells);
    let header = names
        .iter()
        .chain(&[
            "n",
            "w",
            "k*",
            "probes",
            "95% interval",
            "ratio",
            "95% interval",
        ])
        .map(|&name| name.to_owned());
    let summaries: Vec<&Summary> = summaries.collect();
    let mut columns = settings(
        &summaries
            .iter()
            .map(|summary| summary.cell)
            .collect::<Vec<_>>(),
        &names,
    );
    for i in 0..INSTANCE_COLUMNS.len() {
        columns.push(numbers(
            &summaries
                .iter()
                .map(|summary| summary.instance[i])
                .collect::<Vec<_>>(),
        ));
    }
    for name in ["probes", "ratio"] {
        columns.extend(means_and_intervals(
            &summaries
                .iter()
                .map(|summary| &summary.estimates[name])
                .collect::<Vec<_>>(),
        ));
    }
    let rows =
        (0..summaries.len()).map(|i| columns.iter().map(|column| column[i].clone()).collect());
    [header.collect()].into_iter().chain(rows).collect()
}

/// The means of evenly spaced cells.
pub(crate) fn summary(plan: &Plan, summaries: &[Summary]) -> String {
    let spaced = spaced(summaries, MOST_ROWS);
    let count = spaced.len();
    let mut lines = vec![aligned_table(&summary_rows(plan, spaced.into_iter()))];
    if count < summaries.len() {
        lines.push(format!(
            "({count} of {} cells; summary.csv has them all)",
            summaries.len()
        ));
    }

    lines.join("\n")
}
