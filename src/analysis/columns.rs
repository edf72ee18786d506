//! The columns that only the trials tell: the extras of users' algorithms.

use std::collections::{BTreeMap, BTreeSet};

use super::Measurements;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::formula::Formula;
use crate::plan::{GridPoint, RESULT_COLUMNS, partner_column};
use crate::run::store::{Row, TrialColumn};
use crate::theory::algorithms::ExtraKind;

impl Measurements<'_> {
    /// The column of a cell that a heading stands for.
    pub(crate) fn column(&self, cell: usize, heading: &str) -> Option<TrialColumn> {
        self.trials[cell].column(heading, &self.names)
    }

    /// The headings of the extra columns that any trial filled, and whether each holds counts.
    pub(crate) fn extra_columns(&self) -> BTreeMap<String, bool> {
        let mut extras = BTreeMap::new();
        for (i, cell) in self.plan.cells.iter().enumerate() {
            for extra in self.filled_extras(i) {
                let holds_counts = cell
                    .extra(extra)
                    .is_some_and(|kind| kind != ExtraKind::Real);
                *extras.entry(self.names.heading(extra)).or_insert(true) &= holds_counts;
            }
        }
        extras
    }

    /// A cell's extra columns, but for any that only trials which do not count have filled.
    fn filled_extras(&self, cell: usize) -> impl Iterator<Item = &String> {
        let trials = &self.trials[cell];
        let (counting, beyond) = trials.rows.split_at(self.rows(cell).len());
        let fills = |rows: &[Row], i| {
            rows.iter()
                .any(|row| !row.get(TrialColumn::Extra(i)).is_nan())
        };
        let extras = trials.extras.iter().enumerate();
        extras
            .filter(move |&(i, _)| fills(counting, i) || !fills(beyond, i))
            .map(|(_, extra)| extra)
    }

    /// A warning for each extra column that cannot go by its own name.
    pub(crate) fn renamed_column_warnings(&self) -> Vec<String> {
        let extras: BTreeSet<&String> = self
            .trials
            .iter()
            .flat_map(|trials| &trials.extras)
            .collect();
        let warning = |extra: &String| {
            format!(
                "the extra column `{extra}` is named like a key, and goes by {}",
                self.names.heading(extra)
            )
        };
        extras
            .into_iter()
            .filter(|extra| self.names.clashes(extra))
            .map(warning)
            .collect()
    }

    /// Refuses a name in a claim or a figure that has no meaning, or two.
    pub(crate) fn check_names(&self) -> Result<()> {
        for (formula, points) in self.plan.formulas() {
            for point in points.iter().map(|&point| &self.plan.points[point]) {
                formula
                    .names()
                    .try_for_each(|name| self.check_name(name, formula, point))?;
            }
        }
        Ok(())
    }

    fn check_name(&self, name: &str, formula: &Formula, point: &GridPoint) -> Result<()> {
        let (cell, short) = partner_column(name)
            .zip(point.versus)
            .map_or((point.cell, name), |(short, cell)| (cell, short));
        let trials = &self.trials[cell];
        let error = |what: &str| {
            let cell = self.plan.cells[cell].describe();
            Error::input(format!(
                "in `{}`, `{}` {what} of {cell}",
                clipped(formula.text()),
                clipped(short)
            ))
        };
        if self.column(cell, short).is_some() || trials.rows.is_empty() {
            Ok(())
        } else if trials.extras.iter().any(|extra| extra == short) {
            let help = format!("write extras.{short} or params.{short}, or rename one of them");
            Err(error("is both a key and an extra column").help(help))
        } else if point.values.contains_key(name) {
            Ok(())
        } else {
            let extras = trials.extras.iter().map(|extra| self.names.heading(extra));
            let known = RESULT_COLUMNS
                .map(str::to_owned)
                .into_iter()
                .chain(extras)
                .chain(point.values.keys().cloned());
            Err(error("is no column").help(did_you_mean(short, known)))
        }
    }
}
