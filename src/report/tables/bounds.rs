//! `bounds.csv`: a row for each cell and goal, with its `lower_bound`.
//!
//! A *goal* is what `bound.ratio` and `bound.success` set. A cell's grid points may have several,
//! and then its one row of `summary.csv` cannot hold their bounds.

use std::collections::BTreeSet;
use std::path::Path;

use super::builder::TableBuilder;
use super::cells::LEADING_SETTINGS;
use crate::error::Result;
use crate::plan::Plan;

/// Writes `bounds.csv` to `path`.
pub(crate) fn write_bounds(path: &Path, plan: &Plan) -> Result<()> {
    let rows = plan.values_by_cell_and_goal();
    let keys = rows.iter().flat_map(|(_, values)| values.keys());
    let mut others: BTreeSet<&str> = keys.map(String::as_str).collect();
    others.retain(|name| !LEADING_SETTINGS.contains(name));

    let mut table = TableBuilder::for_csv();
    table.add_texts("cell", rows.iter().map(|(cell, _)| Some(&cell.id)));
    for name in LEADING_SETTINGS.into_iter().chain(others) {
        let column: Vec<_> = rows.iter().map(|(_, values)| values.get(name)).collect();
        table.add_values(name, &column);
    }
    table.write_csv(path)
}
