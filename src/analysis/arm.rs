//! One cell with its trials, and what is declared of its columns.

use super::Measurements;
use crate::plan::Cell;
use crate::plan::formula::FloatInterval;
use crate::run::store::{Row, TrialColumn, Trials};
use crate::theory::algorithms::{Cap, PROBES};

#[derive(Clone, Copy)]
pub(super) struct Arm<'a> {
    pub(super) cell: &'a Cell,
    pub(super) trials: &'a Trials,
    /// Those of the trials that count.
    pub(super) rows: &'a [Row],
}

impl<'a> Measurements<'a> {
    pub(super) fn arm(&self, cell: usize) -> Arm<'a> {
        Arm {
            cell: &self.plan.cells[cell],
            trials: &self.trials[cell],
            rows: self.rows(cell),
        }
    }
}

impl<'a> Arm<'a> {
    pub(super) fn row(self, trial: u64) -> Option<&'a Row> {
        let without_gaps = self
            .rows
            .get(trial as usize)
            .filter(|row| row.trial == trial);
        without_gaps.or_else(|| {
            Some(
                &self.rows[self
                    .rows
                    .binary_search_by_key(&trial, |row| row.trial)
                    .ok()?],
            )
        })
    }

    /// The value of a column that is the same in every trial, by construction.
    pub(super) fn fixed(self, column: TrialColumn) -> Option<f64> {
        let [least, most] = self.cell.k_star_range;
        match column {
            TrialColumn::N => Some(self.cell.n as f64),
            TrialColumn::W => self.cell.w.map(|w| w as f64),
            TrialColumn::KStar => (least == most).then_some(least as f64),
            TrialColumn::Extra(_) => self
                .cap(column)
                .filter(|cap| cap.is_constant)
                .map(|cap| cap.least),
            TrialColumn::Probes | TrialColumn::Error | TrialColumn::Ratio => None,
        }
    }

    /// What the algorithm declares of a column.
    pub(super) fn cap(self, column: TrialColumn) -> Option<Cap> {
        let name = match column {
            TrialColumn::Probes => PROBES,
            TrialColumn::Extra(index) => &self.trials.extras[index],
            _ => return None,
        };
        if self.cell.has_flag(name) {
            Some(Cap::between(0.0, 1.0))
        } else {
            self.cell.caps.get(name).copied()
        }
    }

    /// A column's range in its trials.
    pub(super) fn seen(self, column: TrialColumn) -> FloatInterval {
        FloatInterval::hull(
            self.rows
                .iter()
                .map(|row| row.get(column))
                .filter(|x| !x.is_nan()),
        )
    }
}
