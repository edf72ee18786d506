//! The numbers in a cell's row of `summary.csv`.
//!
//! An `Estimate` is a mean with its 95% interval. An *extra* column is one that an algorithm adds
//! to its rows. A column's *heading* is its name, or `extras.NAME` if a key has that name too.

use std::collections::BTreeMap;

use crate::analysis::Measurements;
use crate::analysis::statistics::Estimate;
use crate::plan::formula::Formula;
use crate::plan::{ALGORITHM_COLUMNS, Cell};
use crate::run::store::TrialColumn;

/// The means of one cell's columns.
pub(crate) struct Summary<'a> {
    pub(crate) cell: &'a Cell,
    /// The number of stored trials, which in a partial report may be fewer than planned.
    pub(crate) trials: u64,
    /// The means of `n`, `w` and `k_star`.
    pub(crate) instance: [f64; 3],
    /// The means of `probes`, `error`, `ratio` and the extra columns, by heading. Each is over the
    /// trials in which the column has a value.
    pub(crate) estimates: BTreeMap<String, Estimate>,
}

impl Summary<'_> {
    /// The headings of the columns whose interval is approximate.
    pub(crate) fn approximate_columns(&self) -> impl Iterator<Item = &str> {
        self.estimates
            .iter()
            .filter(|(_, estimate)| estimate.is_approximate)
            .map(|(heading, _)| heading.as_str())
    }
}

impl<'a> Measurements<'a> {
    /// The summary of each cell, in the order of the plan.
    pub(crate) fn summaries(&self) -> Vec<Summary<'a>> {
        let cells = 0..self.plan.cells.len();
        cells.map(|cell| self.summary(cell)).collect()
    }

    fn summary(&self, cell: usize) -> Summary<'a> {
        let trials = self.cell_trials(cell);
        let sample = |column| trials.moments(column);

        let mut headings = ALGORITHM_COLUMNS.map(str::to_owned).to_vec();
        for extra in trials.extras {
            headings.push(self.extra_names.heading(extra));
        }
        let mut estimates = BTreeMap::new();
        for heading in headings {
            let Some(column) = self.column(cell, &heading) else {
                continue;
            };
            // The formula that is just this column supplies the method and the range for the
            // interval. The sample is passed in, so that it leaves out trials without a value.
            let formula = Formula::from_name(&heading);
            let quantity = self.cell_quantity(&formula, cell);
            estimates.insert(heading, quantity.evidence_from(sample(column)).estimate());
        }

        let instance_columns = [TrialColumn::N, TrialColumn::W, TrialColumn::KStar];
        Summary {
            cell: &self.plan.cells[cell],
            trials: self.stored_trials([cell]),
            instance: instance_columns.map(|column| sample(column).mean),
            estimates,
        }
    }
}
