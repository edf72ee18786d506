//! A cell's row in `summary.csv`.

use std::collections::BTreeMap;

use super::moments::Moments;
use super::quantity::Quantity;
use super::{Estimate, Measurements};
use crate::formula::Formula;
use crate::plan::{Cell, ExtraNames, OF_ALGORITHM, Values};
use crate::store::{Column, Trials};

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
        self.plan.cells.iter().zip(self.trials).map(|(cell, trials)| Summary::new(cell, trials, &self.names)).collect()
    }
}

impl<'a> Summary<'a> {
    /// The columns whose interval is approximate.
    pub(crate) fn approximate(&self) -> impl Iterator<Item = &str> {
        self.estimates.iter().filter(|(_, estimate)| estimate.is_approximate).map(|(name, _)| name.as_str())
    }

    fn new(cell: &'a Cell, trials: &Trials, names: &ExtraNames) -> Self {
        let sample = |column| {
            Moments::of(&trials.rows.iter().map(|row| row.get(column)).filter(|x| !x.is_nan()).collect::<Vec<_>>())
        };
        let estimate = |name: String| {
            let column = trials.column(&name, names)?;
            let formula = Formula::of_name(&name);
            let evidence = Quantity::new(&formula, &Values::new(), cell, trials, names).evidence_from(sample(column));
            Some((name, evidence.estimate()))
        };
        let extras = trials.extras.iter().map(|extra| names.heading(extra));
        Self {
            cell,
            trials: trials.rows.len() as u64,
            instance: [Column::N, Column::W, Column::KStar].map(|column| sample(column).mean),
            estimates: OF_ALGORITHM.map(str::to_owned).into_iter().chain(extras).filter_map(estimate).collect(),
        }
    }
}
