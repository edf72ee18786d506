//! A cell's row in `summary.csv`.

use std::collections::BTreeMap;

use super::moments::Moments;
use super::quantity::Quantity;
use super::{Estimate, Measurements};
use crate::algorithms::ExtraKind;
use crate::formula::Formula;
use crate::plan::{Cell, Values};
use crate::store::{Column, Trials};

pub(crate) struct Summary<'a> {
    pub(crate) cell: &'a Cell,
    /// The trials that are stored, which in a partial report may be fewer than planned.
    pub(crate) trials: u64,
    /// The means of `n`, `w` and `k_star`.
    pub(crate) instance: [f64; 3],
    /// Of `probes`, `error`, `ratio` and the extras, over the trials in which each has a value.
    pub(crate) estimates: BTreeMap<&'a str, Estimate>,
}

impl<'a> Measurements<'a> {
    pub(crate) fn summaries(&self) -> Vec<Summary<'a>> {
        self.plan.cells.iter().zip(self.trials).map(|(cell, trials)| Summary::new(cell, trials)).collect()
    }

    /// The extra columns that any trial filled, in alphabetical order, and whether each holds counts.
    pub(crate) fn extras(&self) -> BTreeMap<&'a str, bool> {
        let mut extras = BTreeMap::new();
        for (cell, trials) in self.plan.cells.iter().zip(self.trials) {
            for name in &trials.extras {
                *extras.entry(name.as_str()).or_insert(true) &=
                    cell.extra(name).is_some_and(|kind| kind != ExtraKind::Real);
            }
        }
        extras
    }
}

impl<'a> Summary<'a> {
    /// The columns whose interval is approximate.
    pub(crate) fn approximate(&self) -> impl Iterator<Item = &'a str> {
        self.estimates.iter().filter(|(_, estimate)| estimate.is_approximate).map(|(&name, _)| name)
    }

    fn new(cell: &'a Cell, trials: &'a Trials) -> Self {
        let sample = |column| {
            Moments::of(&trials.rows.iter().map(|row| row.get(column)).filter(|x| !x.is_nan()).collect::<Vec<_>>())
        };
        let estimate = |name: &'a str| {
            let column = trials.column(name)?;
            let formula = Formula::parse(name).ok()?;
            let evidence = Quantity::new(&formula, &Values::new(), cell, trials).evidence_from(sample(column));
            Some((name, evidence.estimate()))
        };
        Self {
            cell,
            trials: trials.rows.len() as u64,
            instance: [Column::N, Column::W, Column::KStar].map(|column| sample(column).mean),
            estimates: ["probes", "error", "ratio"]
                .into_iter()
                .chain(trials.extras.iter().map(String::as_str))
                .filter_map(estimate)
                .collect(),
        }
    }
}
