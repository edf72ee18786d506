//! A formula over a cell's trials: its values, its range, and so the kind of interval that its mean gets.

use super::arm::Arm;
use super::evidence::Evidence;
use super::interval::{Method, StandIn};
use super::moments::Moments;
use super::{Estimate, Measurements, quantile};
use crate::algorithms::Cap;
use crate::formula::{Extent, Formula, Given, Operand};
use crate::params::Value;
use crate::plan::{ExtraNames, VERSUS, Values};
use crate::store::{Column, Row};

/// A formula at one grid point.
pub(super) struct Quantity<'a> {
    formula: &'a Formula,
    own: Arm<'a>,
    partner: Option<Arm<'a>>,
    /// For each name.
    sources: Vec<Source<'a>>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Fixed(f64),
    Text(&'a str),
    Own(Column),
    Partners(Column),
}

/// A trial, and the partner's on the same instance. Without a partner it is the same twice.
type Pair<'a> = [&'a Row; 2];

impl<'a> Quantity<'a> {
    fn new(
        formula: &'a Formula,
        values: &'a Values,
        own: Arm<'a>,
        partner: Option<Arm<'a>>,
        names: &ExtraNames,
    ) -> Self {
        let source = |name: &str| {
            let (arm, short, measured): (Arm, &str, fn(Column) -> Source<'a>) =
                match (name.strip_prefix(VERSUS), partner) {
                    (Some(short), Some(partner)) => (partner, short, Source::Partners),
                    _ => (own, name, Source::Own),
                };
            match (arm.trials.column(short, names), values.get(name)) {
                (Some(column), _) => arm.fixed(column).map_or(measured(column), Source::Fixed),
                (None, _) if arm.trials.extras.iter().any(|extra| extra == short) => Source::Fixed(f64::NAN),
                (None, Some(Value::Text(text))) => Source::Text(text),
                (None, value) => Source::Fixed(value.and_then(Value::number).unwrap_or(f64::NAN)),
            }
        };
        Self { formula, own, partner, sources: formula.names().map(source).collect() }
    }

    /// The trials that it has, and that its partner has too.
    fn pairs(&self) -> impl Iterator<Item = Pair<'a>> {
        let pair = |row: &'a Row| Some([row, self.partner.map_or(Some(row), |partner| partner.row(row.trial))?]);
        self.own.rows.iter().filter_map(pair)
    }

    /// Each trial's number, and its value there.
    pub(super) fn values(&self) -> impl Iterator<Item = (u64, f64)> {
        self.pairs().map(|pair| (pair[0].trial, self.formula.value(&|i| self.given(i, pair))))
    }

    fn given(&self, name: usize, [own, partners]: Pair) -> Operand<'a, Given> {
        let of = |row: &Row, column| match column {
            Column::Ratio if row.error != row.k_star => Given::Quotient(row.error as f64, row.k_star as f64),
            column => Given::Number(row.get(column)),
        };
        Operand::Number(match self.sources[name] {
            Source::Text(text) => return Operand::Text(text),
            Source::Fixed(number) => Given::Number(number),
            Source::Own(column) => of(own, column),
            Source::Partners(column) => of(partners, column),
        })
    }

    fn column(&self, source: Source) -> Option<(Arm<'a>, Column)> {
        match source {
            Source::Own(column) => Some((self.own, column)),
            Source::Partners(column) => Some((self.partner?, column)),
            Source::Fixed(_) | Source::Text(_) => None,
        }
    }

    fn columns(&self) -> impl Iterator<Item = (Arm<'a>, Column)> {
        self.sources.iter().filter_map(|&source| self.column(source))
    }

    /// Whether it is the same in every trial, by construction.
    pub(super) fn is_fixed(&self) -> bool {
        self.columns().next().is_none()
    }

    pub(super) fn sample(&self) -> Moments {
        if self.is_fixed() {
            let only = self.pairs().next().map(|pair| self.formula.exact_value(&|i| self.given(i, pair)));
            return Moments { count: self.pairs().count() as f64, ..Moments::of(only.as_slice()) };
        }
        Moments::of(&self.values().map(|(_, value)| value).collect::<Vec<_>>())
    }

    pub(super) fn evidence(&self) -> Evidence {
        self.evidence_from(self.sample())
    }

    /// With some of its values in place of all.
    pub(super) fn evidence_from(&self, sample: Moments) -> Evidence {
        let stages = self.stages();
        let proved = |method| Evidence { sample, method, stand_in: None, is_declared: true, stages };
        if self.is_fixed() {
            return proved(Method::Exact);
        } else if self.formula.is_condition() || self.own.cell.has_flag(self.formula.text().trim()) {
            return proved(Method::ClopperPearson);
        }
        let is_declared = |(arm, column): (Arm, Column)| {
            !matches!(column, Column::Probes | Column::Extra(_)) || arm.cap(column).is_some()
        };
        Evidence { stand_in: self.stand_in(), is_declared: self.columns().all(is_declared), ..proved(self.betting()) }
    }

    /// Its mean, or else a quantile.
    pub(super) fn estimate(&self, level: Option<f64>) -> Estimate {
        let Some(level) = level.filter(|_| !self.is_fixed()) else { return self.evidence().estimate() };
        let extent = self.extent(|arm, column| arm.range(column, |cap| cap.surely));
        quantile::estimate(self.values().map(|(_, value)| value).collect(), level, extent, self.stages())
    }

    /// The number of trial counts that it could have stopped at.
    fn stages(&self) -> f64 {
        self.own.cell.stages().max(self.partner.map_or(1, |partner| partner.cell.stages())).into()
    }

    /// Its range, given those of the columns.
    fn extent(&self, range: impl Fn(Arm, Column) -> Extent) -> Extent {
        let operand = |i: usize| match self.sources[i] {
            Source::Text(text) => Operand::Text(text),
            Source::Fixed(number) => Operand::Number(Extent::only(number)),
            source => Operand::Number(self.column(source).map_or(Extent::ALL, |(arm, column)| range(arm, column))),
        };
        self.formula.evaluate(&operand).unwrap_or(Extent::ALL)
    }

    /// The trials that exceed a cap are too rare to move the mean cost, but not that of, say, `exp(probes)`.
    fn betting(&self) -> Method {
        let extent = self.extent(|arm, column| arm.range(column, |cap| cap.most));
        let sure = self.extent(|arm, column| arm.range(column, |cap| cap.surely));
        let negligible = 1e-9 * extent.low.abs().max(extent.high.abs()).min(f64::MAX);
        let chance = Cap::chance(self.own.cell.n) * if self.partner.is_some() { 2.0 } else { 1.0 };
        let beyond = [extent.low - sure.low, sure.high - extent.high].map(|excess| {
            let shift = excess * chance;
            if shift > negligible { shift } else { 0.0 }
        });
        Method::Betting { extent, beyond }
    }

    /// The ends for which Student's interval may stand in: those that a large cost or a user's extra could move.
    fn stand_in(&self) -> Option<StandIn> {
        // k* can be as rare and as large as the error: one flipped run of a long chain.
        let may_be_rare = |(arm, column): (Arm, Column)| {
            matches!(column, Column::Error | Column::Ratio | Column::KStar)
                || arm.cap(column).is_some_and(|cap| cap.is_rare)
        };
        if self.columns().any(may_be_rare) {
            return None;
        }
        let usual = |arm: Arm, column| arm.range(column, |cap| cap.most);
        let narrow = self.extent(|arm, column| match column {
            Column::Probes => Extent { high: arm.seen(column).high, ..usual(arm, column) },
            Column::Extra(_) if arm.cap(column).is_none() => arm.seen(column),
            _ => usual(arm, column),
        });
        let wide = self.extent(|arm, column| match column {
            Column::Probes => Extent { high: f64::INFINITY, ..usual(arm, column) },
            _ => usual(arm, column),
        });
        let low = (wide.low < narrow.low).then_some(narrow.low);
        let high = (wide.high > narrow.high).then_some(narrow.high);
        low.or(high).map(|_| StandIn { low, high })
    }
}

impl Measurements<'_> {
    /// A formula at one of the plan's grid points.
    pub(super) fn quantity<'f>(&'f self, formula: &'f Formula, point: usize) -> Quantity<'f> {
        let point = &self.plan.points[point];
        let partner = point.versus.map(|cell| self.arm(cell));
        Quantity::new(formula, &point.values, self.arm(point.cell), partner, &self.names)
    }

    /// A formula that names only columns.
    pub(super) fn of_cell<'f>(&'f self, formula: &'f Formula, cell: usize) -> Quantity<'f> {
        static NO_VALUES: Values = Values::new();
        Quantity::new(formula, &NO_VALUES, self.arm(cell), None, &self.names)
    }
}
