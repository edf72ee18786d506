//! A replayed trial, as text and as JSON.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value as Json, json};

use crate::plan::{Cell, ExtraNames, Plan, RESULT_COLUMNS};
use crate::report::tables::setting_names;
use crate::report::typeset::number;
use crate::run::runner::ReplayedTrial;
use crate::run::store::Trials;
use crate::theory::problem::{Geometry, OracleCall};

/// The classifier's elements that the text lists.
const MOST_ELEMENTS: usize = 30;

/// The columns that the only row of `trials` fills.
fn measured(plan: &Plan, trials: &Trials) -> Vec<(String, f64)> {
    let names = ExtraNames::new(plan);
    let headings = RESULT_COLUMNS
        .map(str::to_owned)
        .into_iter()
        .chain(trials.extras.iter().map(|extra| names.heading(extra)));
    headings
        .filter_map(|name| {
            trials
                .column(&name, &names)
                .map(|column| (name, trials.rows[0].get(column)))
        })
        .collect()
}

pub(crate) fn text(
    out: &mut impl Write,
    plan: &Plan,
    cell: &Cell,
    replayed: &ReplayedTrial,
) -> io::Result<()> {
    writeln!(
        out,
        "Trial {} of cell {}: {}",
        replayed.trial,
        cell.id,
        cell.describe()
    )?;
    let mut seen = rustc_hash::FxHashSet::default();
    for (i, step) in (1..).zip(&replayed.trace) {
        match *step {
            OracleCall::Probe { element, label } => {
                let place = match replayed.instance.geometry() {
                    Geometry::Points(points) => format!("at {:?}", points.point(element)),
                    Geometry::Chains(chains) => chains
                        .locate(element)
                        .map_or(String::new(), |(chain, rank)| {
                            format!("at rank {rank} of chain {chain}")
                        }),
                };
                let again = if seen.insert(element) {
                    ""
                } else {
                    " (again, so free)"
                };
                writeln!(
                    out,
                    "{i:6}  {:+}  element {element} {place}{again}",
                    label.sign()
                )?;
            }
            OracleCall::ByCount {
                chain,
                location,
                positives,
                negatives,
            } => {
                let is_tied = replayed
                    .instance
                    .geometry()
                    .chains()
                    .next()
                    .is_some_and(|first| first.is_tied());
                let place = if is_tied && location == 0 {
                    String::new()
                } else {
                    format!("location {location} of ")
                };
                let seen = format!("{positives} positive, {negatives} negative");
                writeln!(
                    out,
                    "{i:6}      a sample of {place}chain {chain}, by count: {seen}"
                )?;
            }
        }
    }
    let Ok((trials, classifier)) = &replayed.result else {
        return Ok(());
    };
    let elements = classifier.elements();
    let shown: Vec<String> = elements
        .iter()
        .take(MOST_ELEMENTS)
        .map(u64::to_string)
        .collect();
    match elements.len() {
        0 => writeln!(out, "The classifier is negative everywhere."),
        1..=MOST_ELEMENTS => writeln!(
            out,
            "The classifier is positive on and above: {}",
            shown.join(", ")
        ),
        all => writeln!(
            out,
            "The classifier is positive on and above {all} elements: {}, …",
            shown.join(", ")
        ),
    }?;
    let show = |(name, value): (String, f64)| {
        format!(
            "{name} = {}",
            if value.fract() == 0.0 {
                value.to_string()
            } else {
                number(value)
            }
        )
    };
    writeln!(
        out,
        "{}",
        measured(plan, trials)
            .into_iter()
            .filter(|column| !column.1.is_nan())
            .map(show)
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// A trial that failed has its trace, and no results.
pub(crate) fn json(
    out: &mut impl Write,
    plan: &Plan,
    cell: &Cell,
    replayed: &ReplayedTrial,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Whole<'a> {
        #[serde(flatten)]
        row: serde_json::Map<String, Json>,
        trace: &'a [OracleCall],
        classifier: Option<&'a [u64]>,
    }
    let mut row = vec![("cell", json!(cell.id)), ("trial", json!(replayed.trial))];
    row.extend(
        setting_names(&plan.cells)
            .into_iter()
            .map(|name| (name, json!(cell.columns.get(name)))),
    );
    let result = replayed.result.as_ref().ok();
    let measured = result.map_or(Vec::new(), |(trials, _)| measured(plan, trials));
    row.extend(
        measured
            .iter()
            .map(|(name, value)| (name.as_str(), *value))
            .map(|(name, value)| match value {
                // JSON has no infinity, and null would mean that the column does not apply.
                f64::INFINITY => (name, json!("inf")),
                _ if value.fract() == 0.0 && value.abs() < 1e18 && name != "ratio" => {
                    (name, json!(value as i64))
                }
                _ => (name, json!(value)),
            }),
    );
    let row = row
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .collect();
    serde_json::to_writer(
        &mut *out,
        &Whole {
            row,
            trace: &replayed.trace,
            classifier: result.map(|(_, classifier)| classifier.elements()),
        },
    )?;
    writeln!(out)
}
