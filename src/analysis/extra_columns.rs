//! The extra columns that algorithms fill. A user's algorithm need not declare its own, so their
//! names can be listed and checked only once trials have run.
//!
//! A column's *heading* is what formulas and outputs call it: its name, or `extras.NAME` if a key
//! of the config has that name too.

use std::collections::{BTreeMap, BTreeSet};

use super::Measurements;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::formula::Formula;
use crate::plan::{GridPoint, RESULT_COLUMNS, partner_column};
use crate::run::store::TrialColumn;
use crate::theory::algorithms::ExtraKind;

impl Measurements<'_> {
    /// The column of a cell that a heading stands for.
    pub(crate) fn column(&self, cell: usize, heading: &str) -> Option<TrialColumn> {
        TrialColumn::find(heading, self.sorted.extras(cell), &self.extra_names)
    }

    /// The headings of the extra columns of all cells, each with whether it holds only counts.
    pub(crate) fn extra_columns(&self) -> BTreeMap<String, bool> {
        let mut columns = BTreeMap::new();
        for (index, cell) in self.plan.cells.iter().enumerate() {
            for extra in self.extras_that_count(index) {
                let kind = cell.extra(extra);
                let holds_counts = kind.is_some_and(|kind| kind != ExtraKind::Real);
                let heading = self.extra_names.heading(extra);
                *columns.entry(heading).or_insert(true) &= holds_counts;
            }
        }
        columns
    }

    /// The names of a cell's extra columns, except for a column that has values only in trials
    /// beyond the point at which the cell stopped.
    fn extras_that_count(&self, cell: usize) -> Vec<&str> {
        let counting = self.cell_trials(cell);
        let is_in_surplus = |column| {
            let mut surplus = self.sorted.read(cell, self.trial_limits[cell]..u64::MAX);
            while let Some(row) = surplus.next_row() {
                if !row.get(column).is_nan() {
                    return true;
                }
            }
            false
        };
        let mut names = Vec::new();
        for (index, name) in counting.extras.iter().enumerate() {
            let column = TrialColumn::Extra(index);
            if counting.moments(column).count > 0.0 || !is_in_surplus(column) {
                names.push(name.as_str());
            }
        }
        names
    }

    /// A warning for each extra column that gets another heading, since a key has its name.
    pub(crate) fn renamed_column_warnings(&self) -> Vec<String> {
        let cells = 0..self.plan.cells.len();
        let extras: BTreeSet<&String> = cells.flat_map(|cell| self.sorted.extras(cell)).collect();
        let mut warnings = Vec::new();
        for extra in extras {
            if self.extra_names.clashes(extra) {
                let heading = self.extra_names.heading(extra);
                warnings.push(format!(
                    "the extra column `{extra}` is named like a key, and goes by {heading}"
                ));
            }
        }
        warnings
    }

    /// Fails if a name in a claim, a figure or a table has no meaning, or two.
    pub(crate) fn check_names(&self) -> Result<()> {
        for (formula, points) in self.plan.formulas() {
            for &point in points {
                for name in formula.names() {
                    self.check_name(name, formula, &self.plan.points[point])?;
                }
            }
        }
        Ok(())
    }

    fn check_name(&self, name: &str, formula: &Formula, point: &GridPoint) -> Result<()> {
        let (cell, heading) = match (partner_column(name), point.versus) {
            (Some(heading), Some(partner)) => (partner, heading),
            _ => (point.cell, name),
        };
        let extras = self.sorted.extras(cell);
        let has_trials = self.sorted.trials(cell).count(0..u64::MAX) > 0;
        // A cell without trials does not tell which extra columns it will have.
        if self.column(cell, heading).is_some() || !has_trials {
            return Ok(());
        }

        let error = |what: &str| {
            Error::input(format!(
                "in `{}`, `{}` {what} of {}",
                clipped(formula.text()),
                clipped(heading),
                self.plan.cells[cell].describe()
            ))
        };
        if extras.iter().any(|extra| extra == heading) {
            let help = format!("write extras.{heading} or params.{heading}, or rename one of them");
            return Err(error("is both a key and an extra column").help(help));
        }
        if point.values.contains_key(name) {
            return Ok(());
        }
        let mut known = RESULT_COLUMNS.map(str::to_owned).to_vec();
        for extra in extras {
            known.push(self.extra_names.heading(extra));
        }
        known.extend(point.values.keys().cloned());
        Err(error("is no column").help(did_you_mean(heading, known)))
    }
}
