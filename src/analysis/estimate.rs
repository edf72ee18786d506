//! The mean of a formula over a cell's trials, with the right kind of interval.

use super::interval::Method;
use super::moments::Moments;
use crate::error::{Error, Result};
use crate::params::Value;
use crate::plan::formula::{Extent, Formula, Operand};
use crate::plan::{Cell, RESULTS, Values};
use crate::quote::clipped;
use crate::runner::{Column, Row, Trials};
use crate::suggest::did_you_mean;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) sample: Moments,
    /// Infinite where there is no limit.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl Estimate {
    pub(super) fn new(sample: Moments, method: Method, alpha: f64) -> Self {
        let (lo, hi) = method.interval(&sample, alpha);
        Self { sample, lo, hi }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.sample.mean
    }
}

/// A formula at one grid point.
pub(super) struct Quantity<'a> {
    formula: &'a Formula,
    cell: &'a Cell,
    trials: &'a Trials,
    /// For each name.
    sources: Vec<Source<'a>>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Fixed(f64),
    Text(&'a str),
    Column(Column),
}

impl<'a> Quantity<'a> {
    pub(super) fn new(formula: &'a Formula, values: &'a Values, cell: &'a Cell, trials: &'a Trials) -> Self {
        let source = |name: &str| match (trials.column(name), values.get(name)) {
            (Some(Column::N), _) => Source::Fixed(cell.n as f64),
            (Some(Column::W), _) if let Some(w) = cell.w => Source::Fixed(w as f64),
            (Some(Column::KStar), _) if cell.k_star_range[0] == cell.k_star_range[1] => {
                Source::Fixed(cell.k_star_range[0] as f64)
            }
            (Some(column), _) => Source::Column(column),
            (None, _) if is_ambiguous(name, trials) => Source::Fixed(f64::NAN),
            (None, Some(Value::Text(text))) => Source::Text(text),
            (None, value) => Source::Fixed(value.and_then(Value::number).unwrap_or(f64::NAN)),
        };
        Self { formula, cell, trials, sources: formula.names().map(source).collect() }
    }

    /// Its value in a trial.
    pub(super) fn at(&self, row: &Row) -> f64 {
        let operand = |i: usize| match self.sources[i] {
            Source::Fixed(number) => Operand::Number(number),
            Source::Text(text) => Operand::Text(text),
            Source::Column(column) => Operand::Number(row.get(column)),
        };
        self.formula.evaluate(&operand).unwrap_or(f64::NAN)
    }

    pub(super) fn method(&self) -> Method {
        let columns = || {
            self.sources
                .iter()
                .filter_map(|source| if let Source::Column(column) = source { Some(*column) } else { None })
        };
        // k* can be as rare and as large as the error: one flipped run of a long chain.
        let is_of_k_star = columns().all(|column| column == Column::KStar);
        if columns().next().is_none() {
            Method::Exact
        } else if self.formula.is_condition() || self.cell.has_flag(self.formula.text().trim()) {
            Method::ClopperPearson
        } else if columns().any(|column| matches!(column, Column::Error | Column::Ratio)) || is_of_k_star {
            Method::Betting(self.extent())
        } else {
            Method::Student
        }
    }

    /// Its range, from `k* ≤ error ≤ n` and the family's bounds on `k*`.
    fn extent(&self) -> Extent {
        let (n, [least, most]) = (self.cell.n as f64, self.cell.k_star_range.map(|k| k as f64));
        let operand = |i: usize| {
            Operand::Number(match self.sources[i] {
                Source::Text(text) => return Operand::Text(text),
                Source::Fixed(number) => Extent::only(number),
                Source::Column(Column::N | Column::W) => Extent::hull([1.0, n]),
                Source::Column(Column::Probes) => Extent::hull([0.0, n]),
                Source::Column(Column::KStar) => Extent::hull([least, most]),
                Source::Column(Column::Error) => Extent::hull([least, n]),
                Source::Column(Column::Ratio) => Extent::hull([1.0, n / least]),
                Source::Column(Column::Extra(_)) => Extent::ALL,
            })
        };
        self.formula.evaluate(&operand).unwrap_or(Extent::ALL)
    }

    pub(super) fn sample(&self) -> Moments {
        if self.method() == Method::Exact {
            let only: Vec<f64> = self.trials.rows.iter().take(1).map(|row| self.at(row)).collect();
            return Moments { count: self.trials.rows.len() as f64, ..Moments::of(&only) };
        }
        Moments::of(&self.trials.rows.iter().map(|row| self.at(row)).collect::<Vec<_>>())
    }

    pub(super) fn estimate(&self, alpha: f64) -> Estimate {
        Estimate::new(self.sample(), self.method(), alpha)
    }
}

/// Whether a name is that of a key, and also of an extra column.
fn is_ambiguous(name: &str, trials: &Trials) -> bool {
    trials.extras.iter().any(|extra| extra.strip_prefix("extras.") == Some(name))
}

impl<'a> super::Results<'a> {
    /// Refuses a name in a claim or a figure that has no meaning, or two. Only the trials tell a program's extras.
    pub(crate) fn check_names(&self) -> Result<()> {
        for (formula, points) in self.plan.formulas() {
            for (point, name) in
                points.iter().flat_map(|&point| formula.names().map(move |name| (&self.plan.points[point], name)))
            {
                let (cell, trials) = (&self.plan.cells[point.cell], &self.trials[point.cell]);
                let (what, help) = if is_ambiguous(name, trials) {
                    (
                        "is both a key and an extra column",
                        format!("write extras.{name} or params.{name}, or rename one of them"),
                    )
                } else if trials.column(name).is_none() && !point.values.contains_key(name) && !trials.rows.is_empty() {
                    let known =
                        RESULTS.into_iter().chain(trials.extras.iter().chain(point.values.keys()).map(String::as_str));
                    ("is no column", did_you_mean(name, known))
                } else {
                    continue;
                };
                let cause =
                    format!("in `{}`, `{}` {what} of {}", clipped(formula.text()), clipped(name), cell.describe());
                return Err(Error::input(cause).followed_by("; the trials are saved").help(help));
            }
        }
        Ok(())
    }

    /// A formula at one of the plan's grid points.
    pub(super) fn quantity<'f>(&self, formula: &'f Formula, point: usize) -> Quantity<'f>
    where
        'a: 'f,
    {
        let point = &self.plan.points[point];
        Quantity::new(formula, &point.values, &self.plan.cells[point.cell], &self.trials[point.cell])
    }
}
