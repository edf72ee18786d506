//! The numbers in a `[[table]]` of a config, which is a pivot table over the grid points.
//!
//! A [`Pivot`] is such a table as the config describes it: the keys whose values make its rows and
//! its columns, such as `n` and `algorithm`, and the formula for its entries. Here a *row* and a
//! *column* are those of the table, and a *group* is the grid points of one row or one column. An
//! entry is the formula's mean or quantile, with its 95% interval.

use std::collections::BTreeMap;

use crate::analysis::{Estimate, Measurements};
use crate::plan::{GridPoint, Pivot, Plan, first_of_each_group};

/// The rows, the columns and the entries of one pivot table.
pub(crate) struct PivotEntries<'a> {
    pub(crate) pivot: &'a Pivot,
    /// For each row, a grid point that has the row's keys, in the order of the config.
    pub(crate) rows: Vec<&'a GridPoint>,
    /// For each column, a grid point that has the column's keys, in the order of the config.
    pub(crate) columns: Vec<&'a GridPoint>,
    /// The entries by `[row, column]`. A place without a cell, or without a trial, has no entry.
    pub(crate) entries: BTreeMap<[usize; 2], (&'a GridPoint, Estimate)>,
}

impl PivotEntries<'_> {
    /// The warnings about the numbers that the table shows, and about its labels.
    pub(crate) fn warnings(&self, plan: &Plan) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.precision_warning());
        let mut entries = self.entries.values();
        if self.pivot.bold.is_some() && entries.any(|(_, estimate)| estimate.value.is_nan()) {
            let warning = "`bold` cannot compare an entry that is undefined or unknown, so it \
                           marks the best of the others in that row";
            warnings.push(warning.to_owned());
        }
        if plan.overrides.is_empty() {
            let points = [&self.rows[..], &self.columns].concat();
            warnings.extend(self.pivot.wording.unused_label_warnings(&points));
        }
        warnings
    }

    /// A warning if an entry has a value that no float shows.
    fn precision_warning(&self) -> Option<String> {
        let mut entries = self.entries.values();
        let loss = entries.find_map(|(_, estimate)| estimate.precision_loss())?;
        Some(loss.explanation("an entry"))
    }
}

/// The position of each row or column, by the name that the values of its `keys` give it.
fn positions_by_name(groups: &[&GridPoint], keys: &[String]) -> BTreeMap<String, usize> {
    let names = groups.iter().map(|point| point.group_name(keys));
    names.zip(0..).collect()
}

impl<'a> Measurements<'a> {
    /// Computes the entries of a pivot table.
    pub(crate) fn pivot_entries(&self, pivot: &'a Pivot) -> PivotEntries<'a> {
        let rows = first_of_each_group(&self.plan.points, &pivot.points, &pivot.rows);
        let columns = first_of_each_group(&self.plan.points, &pivot.points, &pivot.columns);
        let row_positions = positions_by_name(&rows, &pivot.rows);
        let column_positions = positions_by_name(&columns, &pivot.columns);

        let mut entries = BTreeMap::new();
        for &index in &pivot.points {
            let point = &self.plan.points[index];
            let row = row_positions[&point.group_name(&pivot.rows)];
            let column = column_positions[&point.group_name(&pivot.columns)];
            // If several grid points have the same row and column, the first gives the entry.
            entries.entry([row, column]).or_insert_with(|| {
                let estimate = self.quantity(&pivot.value, index).estimate(pivot.quantile);
                (point, estimate)
            });
        }
        entries.retain(|_, (_, estimate)| estimate.sample.count > 0.0);
        PivotEntries {
            pivot,
            rows,
            columns,
            entries,
        }
    }
}
