//! One cell with its trials, and what its family and algorithm declare of its columns.
//!
//! A trial *counts* unless it lies beyond the point at which its cell stopped; see
//! [`Measurements`].
//!
//! A *column* is one of the numbers in a trial's row: `n`, `w`, `k_star`, `probes`, `error`,
//! `ratio`, or an *extra* column that the algorithm adds. A *flag* is an extra column of 0 and 1.

use super::Measurements;
use crate::plan::Cell;
use crate::plan::formula::FloatInterval;
use crate::run::store::{Row, TrialColumn, Trials};
use crate::theory::algorithms::{Cap, PROBES};

/// One cell of the [`Measurements`].
#[derive(Clone, Copy)]
pub(super) struct CellTrials<'a> {
    pub(super) cell: &'a Cell,
    /// All that is stored of the cell, which includes the names of its extra columns.
    pub(super) stored: &'a Trials,
    /// The rows of the trials that count, in the order of their numbers.
    pub(super) rows: &'a [Row],
}

impl<'a> Measurements<'a> {
    pub(super) fn cell_trials(&self, cell: usize) -> CellTrials<'a> {
        CellTrials {
            cell: &self.plan.cells[cell],
            stored: &self.trials[cell],
            rows: self.rows(cell),
        }
    }
}

impl<'a> CellTrials<'a> {
    /// The row of the trial with this number, if it is stored and counts.
    pub(super) fn row(self, trial: u64) -> Option<&'a Row> {
        // Unless trials are missing, a trial's number is its position.
        if let Some(row) = self.rows.get(trial as usize)
            && row.trial == trial
        {
            return Some(row);
        }
        let position = self.rows.binary_search_by_key(&trial, |row| row.trial);
        Some(&self.rows[position.ok()?])
    }

    /// The name of a column, if it is one of the algorithm's extra columns.
    pub(super) fn extra_name(self, column: TrialColumn) -> Option<&'a str> {
        match column {
            TrialColumn::Extra(index) => Some(&self.stored.extras[index]),
            _ => None,
        }
    }

    /// The value of a column, if it is declared to be the same in every trial.
    pub(super) fn fixed_value(self, column: TrialColumn) -> Option<f64> {
        match column {
            TrialColumn::N => Some(self.cell.n as f64),
            TrialColumn::W => self.cell.w.map(|w| w as f64),
            TrialColumn::KStar => {
                let [least_k_star, most_k_star] = self.cell.k_star_range;
                (least_k_star == most_k_star).then_some(least_k_star as f64)
            }
            TrialColumn::Extra(_) => {
                let cap = self.cap(column)?;
                cap.is_constant.then_some(cap.least)
            }
            TrialColumn::Probes | TrialColumn::Error | TrialColumn::Ratio => None,
        }
    }

    /// The range that the algorithm declares for `probes` or for an extra column.
    pub(super) fn cap(self, column: TrialColumn) -> Option<Cap> {
        let name = match column {
            TrialColumn::Probes => PROBES,
            _ => self.extra_name(column)?,
        };
        if self.cell.has_flag(name) {
            Some(Cap::between(0.0, 1.0))
        } else {
            self.cell.caps.get(name).copied()
        }
    }

    /// A column's values, in the trials in which it has one.
    pub(super) fn values(self, column: TrialColumn) -> impl Iterator<Item = f64> {
        let values = self.rows.iter().map(move |row| row.get(column));
        values.filter(|value| !value.is_nan())
    }

    /// The first row whose value in a column lies outside some range. `is_outside` tests a value.
    pub(super) fn first_row_outside(
        self,
        column: TrialColumn,
        is_outside: impl Fn(f64) -> bool,
    ) -> Option<Row> {
        let mut rows = self.rows.iter();
        rows.find(|row| is_outside(row.get(column))).cloned()
    }

    /// The range from a column's least value in the trials to its greatest.
    pub(super) fn observed_range(self, column: TrialColumn) -> FloatInterval {
        FloatInterval::hull(self.values(column))
    }
}
