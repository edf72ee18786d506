//! One cell with its trials, and what its family and algorithm declare of its columns.
//!
//! A trial *counts* unless it lies beyond the point at which its cell stopped; see
//! [`Measurements`].
//!
//! A *column* is one of the numbers in a trial's row: `n`, `w`, `k_star`, `probes`, `error`,
//! `ratio`, or an *extra* column that the algorithm adds. A *flag* is an extra column of 0 and 1.

use std::ops::Range;
use std::sync::OnceLock;

use super::Measurements;
use super::statistics::{Moments, MomentsScan};
use crate::plan::Cell;
use crate::plan::formula::FloatInterval;
use crate::run::store::{Row, RowCursor, SortedRows, TrialColumn};
use crate::theory::algorithms::{Cap, PROBES};

/// One cell of the [`Measurements`].
#[derive(Clone, Copy)]
pub(super) struct CellTrials<'a> {
    pub(super) cell: &'a Cell,
    /// The names of the extra columns of all its stored trials.
    pub(super) extras: &'a [String],
    sorted: &'a SortedRows,
    /// The index of the cell in the plan.
    index: usize,
    /// The trials before this one count.
    limit: u64,
    /// The moments of each column, once they have been asked for.
    moments: &'a OnceLock<Vec<Moments>>,
}

impl Measurements<'_> {
    pub(super) fn cell_trials(&self, cell: usize) -> CellTrials<'_> {
        CellTrials {
            cell: &self.plan.cells[cell],
            extras: self.sorted.extras(cell),
            sorted: self.sorted,
            index: cell,
            limit: self.trial_limits[cell],
            moments: &self.column_moments[cell],
        }
    }
}

impl<'a> CellTrials<'a> {
    /// Reads the rows of the trials that count, in the order of their numbers.
    pub(super) fn rows(self) -> RowCursor<'a> {
        self.sorted.read(self.index, 0..self.limit)
    }

    /// The ranges of the trials that count and are stored.
    pub(super) fn ranges(self) -> impl Iterator<Item = Range<u64>> {
        self.sorted.trials(self.index).within(0..self.limit)
    }

    /// How many of the `wanted` trials count and are stored.
    pub(super) fn count_in(self, wanted: Range<u64>) -> u64 {
        let stored = self.sorted.trials(self.index);
        stored.count(wanted.start..wanted.end.min(self.limit))
    }

    /// The name of a column, if it is one of the algorithm's extra columns.
    pub(super) fn extra_name(self, column: TrialColumn) -> Option<&'a str> {
        match column {
            TrialColumn::Extra(index) => Some(&self.extras[index]),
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

    /// The moments of a column's values, in the trials in which it has one.
    pub(super) fn moments(self, column: TrialColumn) -> Moments {
        let all = self.moments.get_or_init(|| self.scan_columns());
        let position = TrialColumn::all(self.extras.len()).position(|each| each == column);
        all[position.expect("the column is one of the cell's")]
    }

    /// The moments of all columns, in the order of [`TrialColumn::all`]. They share their passes
    /// over the rows.
    fn scan_columns(self) -> Vec<Moments> {
        let columns = Vec::from_iter(TrialColumn::all(self.extras.len()));
        let mut scans = Vec::from_iter(columns.iter().map(|_| MomentsScan::new()));
        let mut needs_pass = true;
        while needs_pass {
            let mut cursor = self.rows();
            while let Some(rows) = cursor.next_rows() {
                for (&column, scan) in columns.iter().zip(&mut scans) {
                    let values = rows.iter().map(|row| row.get(column));
                    scan.add_all(values.filter(|value| !value.is_nan()));
                }
            }
            needs_pass = false;
            for scan in &mut scans {
                needs_pass |= scan.needs_another_pass();
            }
        }
        scans.iter().map(MomentsScan::moments).collect()
    }

    /// The first row whose value in a column lies outside some range. `is_outside` tests a value.
    pub(super) fn first_row_outside(
        self,
        column: TrialColumn,
        is_outside: impl Fn(f64) -> bool,
    ) -> Option<Row> {
        let Moments { min, max, .. } = self.moments(column);
        if !is_outside(min) && !is_outside(max) {
            return None;
        }
        let mut rows = self.rows();
        loop {
            let row = rows.next_row()?;
            if is_outside(row.get(column)) {
                return Some(row.clone());
            }
        }
    }

    /// The range from a column's least value in the trials to its greatest.
    pub(super) fn observed_range(self, column: TrialColumn) -> FloatInterval {
        let moments = self.moments(column);
        if moments.count == 0.0 {
            return FloatInterval::hull([]);
        }
        FloatInterval::hull([moments.min, moments.max])
    }
}
