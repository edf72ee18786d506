//! A cell's row in `summary.csv`.

use std::collections::BTreeMap;

use super::statistics::moments::Moments;
use super::{Estimate, Measurements};
use crate::plan::formula::Formula;
use crate::plan::{ALGORITHM_COLUMNS, Cell};
use crate::run::store::TrialColumn;

pub(crate) struct Summary<'a> {
    pub(crate) cell: &'a Cell,
    /// The trials that are stored, which in a partial report may be fewer than planned.
    pub(crate) trials: u64,
    /// The means of `n`, `w` and `k_star`.
    pub(crate) instance: [f64; 3],
    /// Of `probes`, `error`, `ratio` and the extras, over the trials in which each has a value.
    pub(crate) estimates: BTreeMap<String, Estimate>,
}

impl<'a> Measurements<'a> {
    pub(crate) fn summaries(&self) -> Vec<Summary<'a>> {
        (0..self.plan.cells.len())
            .map(|cell| self.summary(cell))
            .collect()
    }

    fn summary(&self, cell: usize) -> Summary<'a> {
        let rows = self.rows(cell);
        let sample = |column| {
            Moments::of(
                &rows
                    .iter()
                    .map(|row| row.get(column))
                    .filter(|x| !x.is_nan())
                    .collect::<Vec<_>>(),
            )
        };
        let estimate = |name: String| {
            let column = self.column(cell, &name)?;
            let evidence = self
                .of_cell(&Formula::from_name(&name), cell)
                .evidence_from(sample(column));
            Some((name, evidence.estimate()))
        };
        let extras = self.trials[cell]
            .extras
            .iter()
            .map(|extra| self.names.heading(extra));
        Summary {
            cell: &self.plan.cells[cell],
            trials: rows.len() as u64,
            instance: [TrialColumn::N, TrialColumn::W, TrialColumn::KStar]
                .map(|column| sample(column).mean),
            estimates: ALGORITHM_COLUMNS
                .map(str::to_owned)
                .into_iter()
                .chain(extras)
                .filter_map(estimate)
                .collect(),
        }
    }
}

impl Summary<'_> {
    /// The columns whose interval is approximate.
    pub(crate) fn approximate_columns(&self) -> impl Iterator<Item = &str> {
        self.estimates
            .iter()
            .filter(|(_, estimate)| estimate.is_approximate)
            .map(|(name, _)| name.as_str())
    }
}
