//! The CSV of each `[[table]]`: a row for each entry, with all its digits.
//!
//! An *entry* is the number at one row and column of the table. In the code, a `[[table]]` is
//! called a `Pivot`.
//!
//! The table's *keys* are the sweep's keys whose values head its rows and columns. Each entry has a
//! grid point, and an `Estimate`: a value with its confidence interval from `lo` to `hi`. The
//! column `versus` holds the id of the cell's partner. An interval is *approximate* if it is
//! Student's, which has no guarantee for every distribution.

use std::collections::BTreeSet;
use std::path::Path;

use super::bold::bold_entries;
use super::builder::{TableBuilder, interval_end};
use super::rounding::round_entries;
use crate::analysis::{Measurements, PivotEntries};
use crate::error::Result;
use crate::plan::Pivot;

/// The columns that follow the table's keys. A key with one of these names gets an underscore.
const RESERVED_NAMES: [&str; 9] = [
    "cell",
    "versus",
    "trials",
    "value",
    "lo",
    "hi",
    "shown",
    "approximate",
    "partial",
];

/// Writes the CSV of a `[[table]]` to `path`.
pub(crate) fn write_entries(
    path: &Path,
    table: &PivotEntries,
    measured: &Measurements,
) -> Result<()> {
    let pivot = table.pivot;
    let points = || table.entries.values().map(|(point, _)| point);
    let estimates = || table.entries.values().map(|(_, estimate)| estimate);
    let cell_id = |cell: usize| &measured.plan.cells[cell].id;
    let mut csv = TableBuilder::for_csv();

    // Where each entry stands in the table, and which cell it comes from.
    let mut added_keys = BTreeSet::new();
    for key in pivot.rows.iter().chain(&pivot.columns) {
        if added_keys.insert(key) {
            let values: Vec<_> = points().map(|point| point.values.get(key)).collect();
            csv.add_values(&key_heading(key, pivot), &values);
        }
    }
    csv.add_texts("cell", points().map(|point| Some(cell_id(point.cell))));
    if pivot.versus.is_some() {
        csv.add_texts("versus", points().map(|point| point.versus.map(cell_id)));
    }

    // The numbers of each entry, and the text that the rounded table shows for them.
    csv.add_counts("trials", estimates().map(|each| each.sample.count));
    csv.add_reals("value", estimates().map(|each| each.value));
    csv.add_reals("lo", estimates().map(|each| interval_end(each.lo)));
    csv.add_reals("hi", estimates().map(|each| interval_end(each.hi)));
    // `round_entries` has the same keys as `table.entries`, so the two are in the same order.
    let rounded = round_entries(table).into_values();
    csv.add_texts("shown", rounded.map(|entry| Some(entry.text)));
    if pivot.bold.is_some() {
        let bold = bold_entries(table);
        let flags = table.entries.keys().map(|place| bold.contains(place));
        csv.add_texts("bold", flags.map(|flag| Some(flag.to_string())));
    }
    // The last columns are added only where needed: `approximate` if some interval is approximate,
    // `question` for a bound or an optimum, and `partial` if some of the plan's trials are missing.
    csv.mark_approximate(estimates().map(|each| each.is_approximate));
    let formulas = pivot.formulas();
    let formulas = Vec::from_iter(&formulas);
    csv.add_questions(points().map(|point| measured.plan.goals_at(point, &formulas)));
    csv.mark_partial(measured);
    csv.write_csv(path)
}

/// The name of the column for one of the table's keys. The name `bold` is reserved only in a table
/// that has that column.
fn key_heading(key: &str, pivot: &Pivot) -> String {
    if RESERVED_NAMES.contains(&key) || (key == "bold" && pivot.bold.is_some()) {
        format!("{key}_")
    } else {
        key.to_owned()
    }
}
