//! One cell with its trials, and what is declared of its columns.

use super::Measurements;
use crate::plan::Cell;
use crate::plan::formula::Extent;
use crate::run::store::{Column, Row, Trials};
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
    pub(super) fn fixed(self, column: Column) -> Option<f64> {
        let [least, most] = self.cell.k_star_range;
        match column {
            Column::N => Some(self.cell.n as f64),
            Column::W => self.cell.w.map(|w| w as f64),
            Column::KStar => (least == most).then_some(least as f64),
            Column::Extra(_) => self
                .cap(column)
                .filter(|cap| cap.is_constant)
                .map(|cap| cap.least),
            Column::Probes | Column::Error | Column::Ratio => None,
        }
    }

    /// What the algorithm declares of a column.
    pub(super) fn cap(self, column: Column) -> Option<Cap> {
        let name = match column {
            Column::Probes => PROBES,
            Column::Extra(index) => &self.trials.extras[index],
            _ => return None,
        };
        if self.cell.has_flag(name) {
            Some(Cap::between(0.0, 1.0))
        } else {
            self.cell.caps.get(name).copied()
        }
    }

    /// A column's range in its trials.
    pub(super) fn seen(self, column: Column) -> Extent {
        Extent::hull(
            self.rows
                .iter()
                .map(|row| row.get(column))
                .filter(|x| !x.is_nan()),
        )
    }
}
