//! What `monoprobe replay` shows, as text and as JSON: each probe of a trial, the classifier that
//! the algorithm returned, and the trial's row.
//!
//! The *trace* is the list of the algorithm's calls to the oracle, in order.
//!
//! To *replay* a trial is to run it again from its seed. Its result is a `Trials` table with a
//! single row. An *extra* column is a number that an algorithm reports beside its probes and its
//! error. A cell's *settings* are its family, its algorithm, and the values of their parameters and
//! of its helpers.

use std::io::{self, Write};

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Map, Value as Json, json};

use crate::plan::{Cell, ExtraNames, Plan, RESULT_COLUMNS};
use crate::report::tables::setting_names;
use crate::report::typeset::number;
use crate::run::runner::ReplayedTrial;
use crate::run::store::Trials;
use crate::theory::problem::{Classifier, Geometry, OracleCall};

/// The most elements of a classifier that the text lists. The JSON has them all.
const MAX_LISTED_ELEMENTS: usize = 30;

/// A whole number below this in size fits an `i64`, and so can be written as a JSON integer.
const MAX_JSON_INTEGER: f64 = 1e18;

/// Writes a replayed trial as text. A trial that failed ends after its trace.
pub(crate) fn write_text(
    out: &mut impl Write,
    plan: &Plan,
    cell: &Cell,
    replayed: &ReplayedTrial,
) -> io::Result<()> {
    let trial = replayed.trial;
    writeln!(
        out,
        "Trial {trial} of cell {}: {}",
        cell.id,
        cell.describe()
    )?;
    write_trace(out, replayed.instance.geometry(), &replayed.trace)?;
    if let Ok((trials, classifier)) = &replayed.result {
        writeln!(out, "{}", describe_classifier(classifier))?;
        writeln!(out, "{}", describe_row(plan, trials))?;
    }
    Ok(())
}

/// Writes a numbered line for each call of the trace.
fn write_trace(out: &mut impl Write, geometry: &Geometry, trace: &[OracleCall]) -> io::Result<()> {
    let mut probed = FxHashSet::default();
    for (line, call) in (1..).zip(trace) {
        match *call {
            OracleCall::Probe { element, label } => {
                let sign = label.sign();
                let place = describe_place(geometry, element);
                let is_new = probed.insert(element);
                let remark = if is_new { "" } else { " (again, so free)" };
                writeln!(out, "{line:6}  {sign:+}  element {element} {place}{remark}")?;
            }
            OracleCall::ByCount {
                chain,
                location,
                positives,
                negatives,
            } => {
                // In a tied chain all elements are at one location, which then needs no number. The
                // first chain is taken to stand for all.
                let first_chain = geometry.chains().next();
                let is_tied = first_chain.is_some_and(|chain| chain.is_tied());
                let place = if is_tied && location == 0 {
                    format!("chain {chain}")
                } else {
                    format!("location {location} of chain {chain}")
                };
                let counts = format!("{positives} positive, {negatives} negative");
                writeln!(out, "{line:6}      a sample of {place}, by count: {counts}")?;
            }
        }
    }
    Ok(())
}

/// Where an element lies: its coordinates, or its place in a chain.
fn describe_place(geometry: &Geometry, element: u64) -> String {
    match geometry {
        Geometry::Points(points) => format!("at {:?}", points.point(element)),
        Geometry::Chains(chains) => match chains.locate(element) {
            Some((chain, rank, None)) => format!("at rank {rank} of chain {chain}"),
            Some((chain, rank, Some(j))) => {
                format!("at rank {rank} of chain {chain}, in location {j}")
            }
            None => String::new(),
        },
    }
}

fn describe_classifier(classifier: &Classifier) -> String {
    let elements = classifier.elements();
    let listed: Vec<String> = elements
        .iter()
        .take(MAX_LISTED_ELEMENTS)
        .map(u64::to_string)
        .collect();
    let listed = listed.join(", ");
    match elements.len() {
        0 => "The classifier is negative everywhere.".to_owned(),
        1..=MAX_LISTED_ELEMENTS => format!("The classifier is positive on and above: {listed}"),
        count => format!("The classifier is positive on and above {count} elements: {listed}, …"),
    }
}

/// The only row of `trials`, as `n = 100, w = 4, …`, without the columns that are null.
fn describe_row(plan: &Plan, trials: &Trials) -> String {
    let mut assignments = Vec::new();
    for (name, value) in row_values(plan, trials) {
        if value.is_nan() {
            continue;
        }
        if value.fract() == 0.0 {
            assignments.push(format!("{name} = {value}"));
        } else {
            assignments.push(format!("{name} = {}", number(value)));
        }
    }
    assignments.join(", ")
}

/// The heading and the value of each result in the only row of `trials`. A null is NaN.
fn row_values(plan: &Plan, trials: &Trials) -> Vec<(String, f64)> {
    // `ExtraNames` gives an extra column its heading, which is `extras.NAME` if a sweep has a key
    // of the same name.
    let names = ExtraNames::new(plan);
    let mut headings = Vec::from(RESULT_COLUMNS.map(str::to_owned));
    headings.extend(trials.extras.iter().map(|extra| names.heading(extra)));
    let mut values = Vec::new();
    for heading in headings {
        if let Some(column) = trials.column(&heading, &names) {
            values.push((heading, trials.rows[0].get(column)));
        }
    }
    values
}

/// The object that `replay --json` prints.
#[derive(Serialize)]
struct ReplayJson<'a> {
    /// The trial's columns, as in `trials.parquet`.
    #[serde(flatten)]
    row: Map<String, Json>,
    trace: &'a [OracleCall],
    /// The elements on and above which the answer is positive, unless the trial failed.
    classifier: Option<&'a [u64]>,
}

/// Writes a replayed trial as one line of JSON. A trial that failed has a trace, and no results.
pub(crate) fn write_json(
    out: &mut impl Write,
    plan: &Plan,
    cell: &Cell,
    replayed: &ReplayedTrial,
) -> io::Result<()> {
    let mut object = ReplayJson {
        row: Map::new(),
        trace: &replayed.trace,
        classifier: None,
    };
    object.row.insert("cell".to_owned(), json!(cell.id));
    object.row.insert("trial".to_owned(), json!(replayed.trial));
    for name in setting_names(&plan.cells) {
        let value = json!(cell.columns.get(name));
        object.row.insert(name.to_owned(), value);
    }
    if let Ok((trials, classifier)) = &replayed.result {
        for (name, value) in row_values(plan, trials) {
            let value = json_value(&name, value);
            object.row.insert(name, value);
        }
        object.classifier = Some(classifier.elements());
    }
    serde_json::to_writer(&mut *out, &object)?;
    writeln!(out)
}

/// A result as JSON. Whole numbers become integers, except for the ratio, which is always a float.
fn json_value(column: &str, value: f64) -> Json {
    if value == f64::INFINITY {
        // JSON has no infinity, and null would mean that the column does not apply.
        json!("inf")
    } else if value.fract() == 0.0 && value.abs() < MAX_JSON_INTEGER && column != "ratio" {
        json!(value as i64)
    } else {
        json!(value)
    }
}
