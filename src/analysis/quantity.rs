//! A formula over a cell's trials: its values, its range, and so the kind of interval that its mean gets.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::arm::Arm;
use super::evidence::Evidence;
use super::ranges::Level;
use super::statistics::interval::{Bet, Method, StandIn};
use super::statistics::moments::Moments;
use super::statistics::quantile;
use super::{Estimate, Measurements};
use crate::plan::formula::{
    ArbitraryPrecision, ComputedValue, FloatInterval, Formula, InputValue, Literal, Operand,
};
use crate::plan::{ExtraNames, GridPoint, partner_column};
use crate::run::store::{Row, TrialColumn};
use crate::theory::params::Value;

/// So many of the values that floats could not give are remembered, since most columns have few distinct values.
const MOST_REMEMBERED: usize = 1 << 18;

/// A formula at one grid point.
pub(super) struct Quantity<'a> {
    formula: &'a Formula,
    /// The formula with its constant parts worked out, once a trial has needed more than floats.
    folded: OnceCell<Formula>,
    own: Arm<'a>,
    partner: Option<Arm<'a>>,
    /// For each name.
    sources: Vec<Source<'a>>,
    /// The columns among its names that are declared to be the same in every trial.
    declared_fixed: Vec<(Arm<'a>, TrialColumn)>,
}

enum Source<'a> {
    Fixed(f64),
    /// A key whose value no float holds.
    Exact(Box<Literal>),
    Text(&'a str),
    Own(TrialColumn),
    Partners(TrialColumn),
}

/// A trial, and the partner's on the same instance. Without a partner it is the same twice.
type Pair<'a> = [&'a Row; 2];

/// The bits of the measured values in a trial.
type Inputs = SmallVec<[u64; 4]>;

impl<'a> Quantity<'a> {
    fn new(
        formula: &'a Formula,
        point: Option<&'a GridPoint>,
        own: Arm<'a>,
        partner: Option<Arm<'a>>,
        names: &ExtraNames,
    ) -> Self {
        let mut declared_fixed = Vec::new();
        let mut sources = Vec::new();
        for name in formula.names() {
            let (arm, short, measured): (Arm, &str, fn(TrialColumn) -> Source<'a>) =
                match (partner_column(name), partner) {
                    (Some(short), Some(partner)) => (partner, short, Source::Partners),
                    _ => (own, name, Source::Own),
                };
            let exact = || {
                Literal::from_stored(point?.exact.get(name)?)
                    .map(|exact| Source::Exact(Box::new(exact)))
            };
            sources.push(
                match (
                    arm.trials.column(short, names),
                    point.and_then(|point| point.values.get(name)),
                ) {
                    (Some(column), _) => {
                        declared_fixed.extend(arm.fixed(column).map(|_| (arm, column)));
                        arm.fixed(column).map_or(measured(column), Source::Fixed)
                    }
                    (None, _) if arm.trials.extras.iter().any(|extra| extra == short) => {
                        Source::Fixed(f64::NAN)
                    }
                    (None, Some(Value::Text(text))) => Source::Text(text),
                    (None, value) => exact().unwrap_or(Source::Fixed(
                        value.and_then(Value::number).unwrap_or(f64::NAN),
                    )),
                },
            );
        }
        Self {
            formula,
            folded: OnceCell::new(),
            own,
            partner,
            sources,
            declared_fixed,
        }
    }

    /// The trials that it has, and that its partner has too.
    fn pairs(&self) -> impl Iterator<Item = Pair<'a>> {
        let pair = |row: &'a Row| {
            Some([
                row,
                self.partner
                    .map_or(Some(row), |partner| partner.row(row.trial))?,
            ])
        };
        self.own.rows.iter().filter_map(pair)
    }

    /// Each trial's number, and its value there.
    pub(super) fn values(&self) -> impl Iterator<Item = (u64, ComputedValue)> {
        let mut remembered = FxHashMap::default();
        self.pairs().map(move |pair| {
            let quick = self
                .folded
                .get()
                .unwrap_or(self.formula)
                .value_in_floats(&|i| self.given(i, pair));
            (
                pair[0].trial,
                quick.unwrap_or_else(|| self.slow_value(pair, &mut remembered)),
            )
        })
    }

    #[cold]
    fn slow_value(
        &self,
        pair: Pair,
        remembered: &mut FxHashMap<Inputs, ComputedValue>,
    ) -> ComputedValue {
        let mut inputs = Inputs::new();
        for name in 0..self.sources.len() {
            match self.given(name, pair) {
                Operand::Number(InputValue::Number(x)) if self.is_measured(name) => {
                    inputs.push(x.to_bits())
                }
                Operand::Number(InputValue::Quotient(above, below)) => {
                    inputs.extend([above.to_bits(), below.to_bits()])
                }
                _ => {}
            }
        }
        if let Some(&value) = remembered.get(&inputs) {
            return value;
        }
        let given = |i| self.given(i, pair);
        let value = self
            .folded
            .get_or_init(|| {
                self.formula
                    .fold_constants(&|i| self.is_measured(i), &given)
            })
            .value(&given);
        if remembered.len() < MOST_REMEMBERED {
            remembered.insert(inputs, value);
        }
        value
    }

    #[inline]
    fn given(&self, name: usize, [own, partners]: Pair) -> Operand<'_, InputValue<'_>> {
        let of = |row: &Row, column| match column {
            TrialColumn::Ratio if row.error == row.k_star => InputValue::Quotient(1.0, 1.0),
            TrialColumn::Ratio => InputValue::Quotient(row.error as f64, row.k_star as f64),
            column => InputValue::Number(row.get(column)),
        };
        match self.sources[name] {
            Source::Own(column) => Operand::Number(of(own, column)),
            Source::Partners(column) => Operand::Number(of(partners, column)),
            _ => self.fixed(name),
        }
    }

    /// The value of a name that is not measured.
    #[inline]
    fn fixed(&self, name: usize) -> Operand<'_, InputValue<'_>> {
        match &self.sources[name] {
            Source::Text(text) => Operand::Text(text),
            Source::Fixed(number) => Operand::Number(InputValue::Number(*number)),
            Source::Exact(literal) => Operand::Number(InputValue::Literal(literal)),
            Source::Own(_) | Source::Partners(_) => Operand::Number(InputValue::Number(f64::NAN)),
        }
    }

    /// The column that a name stands for, if it is measured.
    fn column(&self, name: usize) -> Option<(Arm<'a>, TrialColumn)> {
        match self.sources[name] {
            Source::Own(column) => Some((self.own, column)),
            Source::Partners(column) => Some((self.partner?, column)),
            Source::Fixed(_) | Source::Exact(_) | Source::Text(_) => None,
        }
    }

    fn is_measured(&self, name: usize) -> bool {
        matches!(self.sources[name], Source::Own(_) | Source::Partners(_))
    }

    fn columns(&self) -> impl Iterator<Item = (Arm<'a>, TrialColumn)> {
        (0..self.sources.len()).filter_map(|name| self.column(name))
    }

    /// Whether it is the same in every trial, by construction.
    pub(super) fn is_fixed(&self) -> bool {
        self.columns().next().is_none()
    }

    /// Its value and the floats on either side of that, if it is fixed.
    pub(super) fn constant(&self) -> Option<(ComputedValue, FloatInterval)> {
        self.is_fixed()
            .then(|| self.formula.constant_value(&|i| self.fixed(i)))
    }

    pub(super) fn sample(&self) -> Moments {
        let Some((constant, _)) = self.constant() else {
            return Moments::of_computed(self.values().map(|(_, value)| value), || {
                self.pairs().count()
            });
        };
        self.constant_sample(constant)
    }

    fn constant_sample(&self, constant: ComputedValue) -> Moments {
        let count = self.pairs().count();
        Moments::of_computed((count > 0).then_some(constant).into_iter(), || 1)
            .with_count(count as f64)
    }

    /// A trial that does not have a value which is declared to be fixed, in words. Its values rest on those.
    pub(super) fn breach_of_fixed(&self) -> Option<String> {
        self.declared_fixed
            .iter()
            .find_map(|&(arm, column)| arm.breach(column))
    }

    /// A trial that leaves a declared range on which its own range rests, in words.
    pub(super) fn breach(&self) -> Option<String> {
        self.breach_of_fixed()
            .or_else(|| self.columns().find_map(|(arm, column)| arm.breach(column)))
    }

    pub(super) fn evidence(&self) -> Evidence {
        match self.constant() {
            Some((constant, extent)) => {
                self.evidence_by(Method::Exact(extent), self.constant_sample(constant))
            }
            None => self.evidence_from(self.sample()),
        }
    }

    /// With some of its values in place of all.
    pub(super) fn evidence_from(&self, sample: Moments) -> Evidence {
        if self.is_fixed() {
            return self.evidence_by(Method::Exact(FloatInterval::exactly(sample.mean)), sample);
        } else if self.formula.is_condition() || self.own.cell.has_flag(self.formula.text().trim())
        {
            return self.evidence_by(Method::ClopperPearson, sample);
        }
        let is_declared = |(arm, column): (Arm, TrialColumn)| {
            !matches!(column, TrialColumn::Probes | TrialColumn::Extra(_))
                || arm.cap(column).is_some()
        };
        let bet = self.bet(false);
        let has_ratio = self
            .columns()
            .any(|(_, column)| column == TrialColumn::Ratio);
        Evidence {
            sample,
            method: Method::Betting(bet),
            stand_in: self.stand_in(),
            given_noise: has_ratio
                .then(|| self.bet(true))
                .filter(|given_noise| *given_noise != bet),
            is_declared: self.columns().all(is_declared),
            stages: self.stages(),
            breach: self.breach(),
        }
    }

    /// For a method that needs no range.
    fn evidence_by(&self, method: Method, sample: Moments) -> Evidence {
        let breach = self.breach_of_fixed();
        Evidence {
            sample,
            method,
            stand_in: None,
            given_noise: None,
            is_declared: true,
            stages: self.stages(),
            breach,
        }
    }

    /// Its mean, or else a quantile.
    pub(super) fn estimate(&self, level: Option<f64>) -> Estimate {
        let Some(level) = level.filter(|_| !self.is_fixed()) else {
            return self.evidence().estimate();
        };
        let extent = if self.breach().is_some() {
            FloatInterval::ALL
        } else {
            self.extent_at(Level::BEYOND_CAPS)
        };
        quantile::estimate(
            self.values().map(|(_, value)| value).collect(),
            level,
            extent,
            self.stages(),
        )
    }

    /// The number of trial counts that it could have stopped at.
    fn stages(&self) -> f64 {
        self.own
            .cell
            .stages()
            .max(self.partner.map_or(1, |partner| partner.cell.stages()))
            .into()
    }

    /// Its range, given those of the columns.
    fn extent(&self, range: impl Fn(Arm, TrialColumn) -> FloatInterval) -> FloatInterval {
        let operand = |i: usize| match self.column(i) {
            Some((arm, column)) => Operand::Number(range(arm, column)),
            None => self.fixed(i).map(InputValue::to_interval),
        };
        let in_floats = self
            .formula
            .evaluate(&operand)
            .unwrap_or(FloatInterval::ALL);
        if in_floats.low.is_finite() && in_floats.high.is_finite() {
            return in_floats;
        }
        // A part of the formula may have overflowed, as in log2(2^probes).
        in_floats.intersection(self.precise_range(range).to_interval())
    }

    fn precise_range(
        &self,
        range: impl Fn(Arm, TrialColumn) -> FloatInterval,
    ) -> ArbitraryPrecision {
        let operand = |i: usize| match self.column(i).map(|(arm, column)| range(arm, column)) {
            Some(FloatInterval { low, high }) => {
                Operand::Number(ArbitraryPrecision::from_range(FloatInterval { low, high }))
            }
            None => self.fixed(i).map(InputValue::to_precise),
        };
        self.formula
            .evaluate(&operand)
            .unwrap_or(ArbitraryPrecision::Unknown)
    }

    fn extent_at(&self, level: Level) -> FloatInterval {
        self.extent(|arm, column| arm.range(column, level))
    }

    /// All values that it can take, in floats.
    pub(super) fn sure_extent(&self) -> FloatInterval {
        self.extent_at(Level::SURE)
    }

    /// All values that it can take, precisely.
    pub(super) fn sure_range(&self) -> ArbitraryPrecision {
        self.precise_range(|arm, column| arm.range(column, Level::SURE))
    }

    /// The trials that leave a likely range are too rare to move the mean of `k_star`, but not that of `exp(k_star)`.
    /// Each wider range adds its chance times the distance by which it extends the likely one.
    fn bet(&self, omits_noiseless: bool) -> Bet {
        let rests_on_k_star = self
            .columns()
            .any(|(arm, column)| arm.rests_on_k_star(column) && arm.has_unsure_k_star());
        let rests_on_caps = self
            .columns()
            .any(|(arm, column)| arm.cap(column).is_some_and(|cap| cap.most < cap.worst_case));
        let likely = self.extent_at(Level::LIKELY);
        let mut bet = Bet {
            likely,
            sure: likely,
            beyond: [0.0; 2],
        };
        for mut level in Level::unlikely(rests_on_k_star, rests_on_caps) {
            level.omits_noiseless = omits_noiseless;
            let chance = self.own.chance_of(level)
                + self.partner.map_or(0.0, |partner| partner.chance_of(level));
            bet.allow_for(self.extent_at(level), chance);
        }
        bet
    }

    /// Whether it grows so fast with the cost that an ordinary tail of that could carry its mean, as with `2^probes`.
    fn is_steep_in_cost(&self) -> bool {
        /// Doubling the range of the cost multiplies that of its fourth power by this, but for rounding.
        const MOST_GROWTH: f64 = 16.5;
        if self.formula.is_name()
            || self
                .columns()
                .all(|(_, column)| column != TrialColumn::Probes)
        {
            return false;
        }
        let width = |times_seen: f64| {
            let FloatInterval { low, high } = self.extent(|arm, column| {
                let seen = arm.seen(column);
                if column != TrialColumn::Probes {
                    return seen;
                }
                let least = arm.range(column, Level::LIKELY).low;
                FloatInterval::hull([least, least + times_seen * (seen.high - least).max(1.0)])
            });
            high - low
        };
        width(2.0) > MOST_GROWTH * width(1.0)
    }

    /// The ends for which Student's interval may stand in: those that a large cost or a user's extra could move.
    fn stand_in(&self) -> Option<StandIn> {
        // k* can be as rare and as large as the error: one flipped run of a long chain.
        let may_be_rare = |(arm, column): (Arm, TrialColumn)| {
            matches!(
                column,
                TrialColumn::Error | TrialColumn::Ratio | TrialColumn::KStar
            ) || arm.cap(column).is_some_and(|cap| cap.is_rare)
        };
        if self.columns().any(may_be_rare) || self.is_steep_in_cost() {
            return None;
        }
        let usual = |arm: Arm, column| arm.range(column, Level::LIKELY);
        let narrow = self.extent(|arm, column| match column {
            TrialColumn::Probes => FloatInterval {
                high: arm.seen(column).high,
                ..usual(arm, column)
            },
            TrialColumn::Extra(_) if arm.cap(column).is_none() => arm.seen(column),
            _ => usual(arm, column),
        });
        let wide = self.extent(|arm, column| match column {
            TrialColumn::Probes => FloatInterval {
                high: f64::INFINITY,
                ..usual(arm, column)
            },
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
        Quantity::new(
            formula,
            Some(point),
            self.arm(point.cell),
            partner,
            &self.names,
        )
    }

    /// A formula that names only columns.
    pub(super) fn of_cell<'f>(&'f self, formula: &'f Formula, cell: usize) -> Quantity<'f> {
        Quantity::new(formula, None, self.arm(cell), None, &self.names)
    }
}
