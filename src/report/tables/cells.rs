//! The columns that describe a cell, which `trials.parquet` and `summary.csv` both have.
//!
//! A cell's *settings* are its family, its algorithm, and the values of their parameters and of its
//! helpers. `Cell::columns` holds them by name.

use std::collections::BTreeSet;

use super::builder::TableBuilder;
use crate::plan::Cell;

/// The settings that come before all others.
pub(super) const LEADING_SETTINGS: [&str; 2] = ["family", "algorithm"];

/// The names of the cells' settings: `family`, `algorithm`, and then the parameters and helpers in
/// alphabetical order.
pub(crate) fn setting_names(cells: &[Cell]) -> Vec<&str> {
    let others: BTreeSet<&str> = cells
        .iter()
        .flat_map(|cell| cell.columns.keys())
        .map(String::as_str)
        .filter(|name| !LEADING_SETTINGS.contains(name))
        .collect();
    let mut names = LEADING_SETTINGS.to_vec();
    names.extend(others);
    names
}

/// Adds the column `cell`, which holds ids, and a column for each setting. Each cell is one row.
pub(super) fn add_cell_columns(table: &mut TableBuilder, cells: &[Cell]) {
    table.add_texts("cell", cells.iter().map(|cell| Some(&cell.id)));
    for name in setting_names(cells) {
        let values: Vec<_> = cells.iter().map(|cell| cell.columns.get(name)).collect();
        table.add_values(name, &values);
    }
}
