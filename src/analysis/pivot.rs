//! The numbers in a `[[table]]`.

use std::collections::BTreeMap;

use super::{Estimate, Measurements};
use crate::plan::{GridPoint, Pivot, first_of_each_group};

pub(crate) struct PivotEntries<'a> {
    pub(crate) pivot: &'a Pivot,
    /// A grid point with the keys of each row, in the order of the config.
    pub(crate) rows: Vec<&'a GridPoint>,
    pub(crate) columns: Vec<&'a GridPoint>,
    /// By row and column. Where there is no cell, or none of its trials, there is none.
    pub(crate) entries: BTreeMap<[usize; 2], (&'a GridPoint, Estimate)>,
}

impl PivotEntries<'_> {
    /// Why an entry has no value, if it may well have one that no float shows.
    pub(crate) fn precision_warning(&self) -> Option<String> {
        self.entries
            .values()
            .find_map(|(_, estimate)| estimate.precision_loss())
            .map(|precision_loss| precision_loss.explanation("an entry"))
    }
}

impl<'a> Measurements<'a> {
    pub(crate) fn pivot_entries(&self, pivot: &'a Pivot) -> PivotEntries<'a> {
        let [rows, columns] = [&pivot.rows, &pivot.columns]
            .map(|keys| first_of_each_group(&self.plan.points, &pivot.points, keys));
        let numbered = |points: &[&GridPoint], keys: &[String]| -> BTreeMap<String, usize> {
            points
                .iter()
                .map(|point| point.group_name(keys))
                .zip(0..)
                .collect()
        };
        let row_numbers = numbered(&rows, &pivot.rows);
        let column_numbers = numbered(&columns, &pivot.columns);
        let mut entries = BTreeMap::new();
        for &index in &pivot.points {
            let point = &self.plan.points[index];
            let place = [
                row_numbers[&point.group_name(&pivot.rows)],
                column_numbers[&point.group_name(&pivot.columns)],
            ];
            entries.entry(place).or_insert_with(|| {
                (
                    point,
                    self.quantity(&pivot.value, index).estimate(pivot.quantile),
                )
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
