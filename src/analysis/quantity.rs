//! A formula over a cell's trials: its values, its range, and so the kind of interval that its mean gets.

use super::evidence::Evidence;
use super::interval::{Method, StandIn};
use super::moments::Moments;
use crate::algorithms::{Cap, PROBES};
use crate::formula::{Extent, Formula, Given, Operand};
use crate::params::Value;
use crate::plan::{Cell, ExtraNames, Values};
use crate::store::{Column, Row, Trials};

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
    pub(super) fn new(
        formula: &'a Formula,
        values: &'a Values,
        cell: &'a Cell,
        trials: &'a Trials,
        names: &ExtraNames,
    ) -> Self {
        let source = |name: &str| match (trials.column(name, names), values.get(name)) {
            (Some(Column::N), _) => Source::Fixed(cell.n as f64),
            (Some(Column::W), _) if let Some(w) = cell.w => Source::Fixed(w as f64),
            (Some(Column::KStar), _) if cell.k_star_range[0] == cell.k_star_range[1] => {
                Source::Fixed(cell.k_star_range[0] as f64)
            }
            (Some(Column::Extra(i)), _)
                if let Some(cap) = cell.caps.get(&trials.extras[i]).filter(|cap| cap.is_constant) =>
            {
                Source::Fixed(cap.least)
            }
            (Some(column), _) => Source::Column(column),
            (None, _) if trials.extras.iter().any(|extra| extra == name) => Source::Fixed(f64::NAN),
            (None, Some(Value::Text(text))) => Source::Text(text),
            (None, value) => Source::Fixed(value.and_then(Value::number).unwrap_or(f64::NAN)),
        };
        Self { formula, cell, trials, sources: formula.names().map(source).collect() }
    }

    /// Its value in a trial.
    pub(super) fn at(&self, row: &Row) -> f64 {
        self.formula.value(&|i| self.given(i, row))
    }

    fn given(&self, name: usize, row: &Row) -> Operand<'a, Given> {
        Operand::Number(match self.sources[name] {
            Source::Text(text) => return Operand::Text(text),
            Source::Fixed(number) => Given::Number(number),
            Source::Column(Column::Ratio) if row.error != row.k_star => {
                Given::Quotient(row.error as f64, row.k_star as f64)
            }
            Source::Column(column) => Given::Number(row.get(column)),
        })
    }

    fn columns(&self) -> impl Iterator<Item = Column> {
        self.sources.iter().filter_map(|source| if let Source::Column(column) = source { Some(*column) } else { None })
    }

    /// Whether it is the same in every trial, by construction.
    pub(super) fn is_fixed(&self) -> bool {
        self.columns().next().is_none()
    }

    pub(super) fn sample(&self) -> Moments {
        let rows = &self.trials.rows;
        if self.is_fixed() {
            let only = rows.first().map(|row| self.formula.exact_value(&|i| self.given(i, row)));
            return Moments { count: rows.len() as f64, ..Moments::of(only.as_slice()) };
        }
        Moments::of(&rows.iter().map(|row| self.at(row)).collect::<Vec<_>>())
    }

    pub(super) fn evidence(&self) -> Evidence {
        self.evidence_from(self.sample())
    }

    /// With some of its values in place of all.
    pub(super) fn evidence_from(&self, sample: Moments) -> Evidence {
        let proved = |method| Evidence { sample, method, stand_in: None, is_declared: true };
        if self.is_fixed() {
            return proved(Method::Exact);
        } else if self.formula.is_condition() || self.cell.has_flag(self.formula.text().trim()) {
            return proved(Method::ClopperPearson);
        }
        let is_declared = |column| !matches!(column, Column::Probes | Column::Extra(_)) || self.cap(column).is_some();
        Evidence {
            sample,
            method: self.betting(),
            stand_in: self.stand_in(),
            is_declared: self.columns().all(is_declared),
        }
    }

    /// What the algorithm declares of a column.
    fn cap(&self, column: Column) -> Option<Cap> {
        let name = match column {
            Column::Probes => PROBES,
            Column::Extra(index) => &self.trials.extras[index],
            _ => return None,
        };
        if self.cell.has_flag(name) { Some(Cap::between(0.0, 1.0)) } else { self.cell.caps.get(name).copied() }
    }

    /// A column's range, from `k* ≤ error ≤ n`, the family's bounds on `k*`, and the `top` of the algorithm's caps.
    fn range(&self, column: Column, top: fn(Cap) -> f64) -> Extent {
        let n = self.cell.n as f64;
        let [least, most] = self.cell.k_star_range.map(|k| k as f64);
        match (column, self.cap(column)) {
            (_, Some(cap)) => Extent::hull([cap.least, top(cap)]),
            (Column::N | Column::W, _) => Extent::hull([1.0, n]),
            (Column::Probes, _) => Extent::hull([0.0, n]),
            (Column::KStar, _) => Extent::hull([least, most]),
            (Column::Error, _) => Extent::hull([least, n]),
            (Column::Ratio, _) => Extent::hull([1.0, n / least]),
            (Column::Extra(_), _) => Extent::ALL,
        }
    }

    /// Its range, given those of the columns.
    fn extent(&self, range: impl Fn(Column) -> Extent) -> Extent {
        let operand = |i: usize| match self.sources[i] {
            Source::Text(text) => Operand::Text(text),
            Source::Fixed(number) => Operand::Number(Extent::only(number)),
            Source::Column(column) => Operand::Number(range(column)),
        };
        self.formula.evaluate(&operand).unwrap_or(Extent::ALL)
    }

    /// The trials that exceed a cap are too rare to move the mean cost, but not that of, say, `exp(probes)`.
    fn betting(&self) -> Method {
        let extent = self.extent(|column| self.range(column, |cap| cap.most));
        let sure = self.extent(|column| self.range(column, |cap| cap.surely));
        let negligible = 1e-9 * extent.low.abs().max(extent.high.abs()).min(f64::MAX);
        let beyond = [extent.low - sure.low, sure.high - extent.high].map(|excess| {
            let shift = excess * Cap::chance(self.cell.n);
            if shift > negligible { shift } else { 0.0 }
        });
        Method::Betting { extent, beyond }
    }

    /// The ends for which Student's interval may stand in: those that a large cost or a user's extra could move.
    fn stand_in(&self) -> Option<StandIn> {
        // k* can be as rare and as large as the error: one flipped run of a long chain.
        let may_be_rare = |column| {
            matches!(column, Column::Error | Column::Ratio | Column::KStar)
                || self.cap(column).is_some_and(|cap| cap.is_rare)
        };
        if self.columns().any(may_be_rare) {
            return None;
        }
        let seen = |column| Extent::hull(self.trials.rows.iter().map(|row| row.get(column)).filter(|x| !x.is_nan()));
        let with_cost_up_to = |column, high: f64| Extent { high, ..self.range(column, |cap| cap.most) };
        let narrow = self.extent(|column| match column {
            Column::Probes => with_cost_up_to(column, seen(column).high),
            Column::Extra(_) if self.cap(column).is_none() => seen(column),
            _ => self.range(column, |cap| cap.most),
        });
        let wide = self.extent(|column| match column {
            Column::Probes => with_cost_up_to(column, f64::INFINITY),
            _ => self.range(column, |cap| cap.most),
        });
        let low = (wide.low < narrow.low).then_some(narrow.low);
        let high = (wide.high > narrow.high).then_some(narrow.high);
        low.or(high).map(|_| StandIn { low, high })
    }
}

impl<'a> super::Measurements<'a> {
    /// A formula at one of the plan's grid points.
    pub(super) fn quantity<'f>(&self, formula: &'f Formula, point: usize) -> Quantity<'f>
    where
        'a: 'f,
    {
        let point = &self.plan.points[point];
        Quantity::new(formula, &point.values, &self.plan.cells[point.cell], &self.trials[point.cell], &self.names)
    }
}
