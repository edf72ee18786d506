//! Evaluates the formula `rate`: the chance of a positive label at location `j` of a chain.
//!
//! A *draw* is a random integer that a key `draw.NAME` gives each chain. The value also depends on
//! the chain's *outcome*, which has one integer for each draw that the formula names. A rate must
//! keep its distance from 0 and from 1, however small that is. So [`RateFormula::at`] tries several
//! arithmetics, from the quickest to the most precise.
//!
//! The *complement* of a rate is 1 minus the rate: the chance of a negative label.

use num_rational::BigRational;
use num_traits::{One as _, Zero as _};

use super::complement::IntervalWithComplement;
use super::location_rate::LocationRate;
use super::variable::{LOCATION, SIZE, Variable};
use crate::error::{Error, Result};
use crate::plan::formula::{
    ArbitraryPrecision, Arithmetic as _, BinaryOp, ComputedValue, FloatInterval, Formula,
    InputValue, Operand, PrecisionLoss, SmallRational,
};
use crate::theory::math::chance::{Chance, NEAR_ONE, TINY};
use crate::theory::params::{Args, SweepKey, Value};
use crate::theory::problem::LocationSizes;
use crate::theory::random::Random;

/// The name of the number of elements of an instance.
const ELEMENTS: &str = "n";

/// The names to which the family gives a value itself, beside the draws.
pub(super) const OWN_NAMES: [&str; 2] = [LOCATION, ELEMENTS];

/// A rate with a smaller complement than this is 1 as a float. Floats near 1 are 2⁻⁵³ apart, and
/// this is an eighth of that.
const COMPLEMENT_LOST_IN_FLOATS: f64 = f64::EPSILON / 16.0;

/// The formula `rate`, with a meaning for each of its names.
pub(super) struct RateFormula {
    formula: Formula,
    /// The formula with its constant parts, which no location or draw changes, worked out.
    folded: Formula,
    /// What each name of the formula stands for, by the name's index.
    variables: Vec<Variable>,
    /// The draws that the formula names. An outcome has a value for each, in this order.
    draws: Vec<Draw>,
    /// The names of the draws that the formula does not use.
    pub(super) unused_draws: Vec<String>,
    /// The number of locations in a chain.
    pub(super) locations: u64,
    /// The number of elements of an instance.
    pub(super) n: u64,
}

/// A key `draw.NAME = count`: each chain draws a uniform integer below `count`.
struct Draw {
    name: String,
    count: u64,
}

impl RateFormula {
    /// Reads the formula from the family's arguments, for instances of `n` elements whose chains
    /// have these `sizes`.
    pub(super) fn new(args: &Args, sizes: &LocationSizes, n: u64) -> Result<Self> {
        let formula = Formula::parse(args.text("rate")?)
            .map_err(|error| Error::input(error.cause).about("rate"))?;
        let mut draws = Vec::new();
        let mut unused_draws = Vec::new();
        for draw in read_draws(args)? {
            if formula.names().any(|name| name == draw.name) {
                draws.push(draw);
            } else {
                unused_draws.push(draw.name);
            }
        }
        let mut variables = Vec::new();
        for name in formula.names() {
            variables.push(variable(name, &draws, args, sizes, n)?);
        }

        let varies = |index: usize| variables[index].varies();
        // Only the constants are asked for their values, so any location and outcome will do.
        let folded = formula.fold_constants(&varies, &|index| variables[index].value(0, &[]));
        Ok(Self {
            formula,
            folded,
            variables,
            draws,
            unused_draws,
            locations: sizes.count(),
            n,
        })
    }

    /// The number of ways in which a chain's draws can fall.
    pub(super) fn outcome_count(&self) -> f64 {
        self.draws.iter().map(|draw| draw.count as f64).product()
    }

    /// Every outcome of the draws. The caller must know that the outcomes are few.
    pub(super) fn outcomes(&self) -> impl Iterator<Item = Vec<u64>> {
        (0..self.outcome_count() as u64).map(|index| self.outcome(index))
    }

    /// The outcome with a given index, which is read as a number with one digit for each draw.
    pub(super) fn outcome(&self, mut index: u64) -> Vec<u64> {
        let mut outcome = Vec::new();
        for draw in &self.draws {
            outcome.push(index % draw.count);
            index /= draw.count;
        }
        outcome
    }

    /// The outcome in which every draw is least, and that in which every draw is greatest.
    pub(super) fn extreme_outcomes(&self) -> [Vec<u64>; 2] {
        let least_outcome = vec![0; self.draws.len()];
        let greatest_outcome = self.draws.iter().map(|draw| draw.count - 1).collect();
        [least_outcome, greatest_outcome]
    }

    /// Makes the draws of one chain.
    pub(super) fn draw_outcome(&self, rng: &mut Random) -> Vec<u64> {
        let draws = self.draws.iter();
        draws.map(|draw| rng.below(draw.count)).collect()
    }

    /// The rate at location `j`. It is an error if that is no probability.
    #[inline]
    pub(super) fn at(&self, j: u64, outcome: &[u64]) -> Result<LocationRate> {
        // Plain floats are enough for most rates.
        let input = |index: usize| self.variables[index].value(j, outcome);
        if let Some(ComputedValue { value, error, .. }) = self.formula.value_in_floats(&input) {
            let is_exactly_one = value == 1.0 && error == 0.0;
            if value >= 0.0 && (value < 1.0 - NEAR_ONE || is_exactly_one) {
                return Ok(LocationRate::from_float(value));
            }
        }
        if let Some(zero_or_one) = self.zero_or_one(j, outcome) {
            return Ok(LocationRate::from_float(zero_or_one));
        }
        if let Some((chance, float)) = self.by_intervals(j, outcome) {
            return Ok(LocationRate::new(chance, float, self.n));
        }
        let chance = self.in_arbitrary_precision(j, outcome)?;
        let float = self.float_to_draw_with(j, outcome);
        Ok(LocationRate::new(chance, float, self.n))
    }

    /// The rate for the search for the optimal algorithm. It is the one that labels are drawn
    /// with, but is exact in whether a label is certain.
    pub(super) fn for_search(&self, j: u64, outcome: &[u64]) -> Result<Chance> {
        let rate = self.at(j, outcome)?;
        if let Some(float) = rate.sufficient_float()
            && (NEAR_ONE..1.0 - NEAR_ONE).contains(&float)
        {
            return Ok(Chance::new(float));
        }
        if rate.chance.p().min(rate.chance.complement()) > TINY {
            return Ok(rate.chance);
        }
        self.in_arbitrary_precision(j, outcome)
    }

    /// The rate at location `j` as a fraction, if it is one.
    pub(super) fn as_fraction(&self, j: u64, outcome: &[u64]) -> Option<BigRational> {
        let input = |index: usize| self.variables[index].value(j, outcome);
        let rate = self.folded.value_in_arbitrary_precision(&input);
        rate.to_fraction()
    }

    /// An interval that holds the rates of all locations and outcomes, and one that holds their
    /// complements.
    pub(super) fn intervals(&self) -> [FloatInterval; 2] {
        let below = |count: u64| Operand::Number(FloatInterval::hull([0.0, (count - 1) as f64]));
        let interval_of = |index: usize| match &self.variables[index] {
            Variable::Location => below(self.locations),
            Variable::Size(sizes) => {
                let extremes = [sizes.smallest(), sizes.largest()];
                Operand::Number(FloatInterval::hull(extremes.map(|size| size as f64)))
            }
            Variable::Draw(draw) => below(self.draws[*draw].count),
            // A constant ignores the location and the outcome.
            constant => constant.value(0, &[]).map(InputValue::to_interval),
        };
        let rate = self
            .formula
            .evaluate(&|index| interval_of(index).map(IntervalWithComplement::new))
            .unwrap_or(IntervalWithComplement::new(FloatInterval::ALL));
        [rate.value, rate.complement].map(|FloatInterval { low, high }| {
            FloatInterval::hull([low.clamp(0.0, 1.0), high.clamp(0.0, 1.0)])
        })
    }

    /// The rate, if small fractions show it to be exactly 0 or 1.
    fn zero_or_one(&self, j: u64, outcome: &[u64]) -> Option<f64> {
        // The folded formula names only what varies, and those values are integers.
        let to_fraction = |integer: f64| Some((integer as i64).into());
        let operand = |index: usize| {
            let input = self.variables[index].value(j, outcome);
            input.map(|input| input.convert(to_fraction))
        };
        let rate_if_small = self.folded.evaluate::<SmallRational>(&operand).ok()?;
        let rate = rate_if_small?;
        (rate.is_zero() || rate.is_one()).then(|| rate.to_integer() as f64)
    }

    /// The rate and the float to draw with, if intervals of floats show that both the rate and its
    /// complement are positive, and give the size of both.
    fn by_intervals(&self, j: u64, outcome: &[u64]) -> Option<(Chance, f64)> {
        let input = |index: usize| self.variables[index].value(j, outcome);
        // Give up where plain intervals cannot vouch for a value.
        self.formula.value_in_intervals(&input)?;
        let with_complement =
            |index| input(index).map(|input| IntervalWithComplement::new(input.to_interval()));
        let rate = self.formula.evaluate(&with_complement).ok()?;
        let p = known_positive(rate.value)?;
        let complement = known_positive(rate.complement)?;
        let chance = Chance::with_complement(p, complement);

        let float = if chance.complement() < COMPLEMENT_LOST_IN_FLOATS {
            1.0
        } else if chance.p() > TINY {
            self.float_to_draw_with(j, outcome)
        } else {
            let plain_float = |index| input(index).map(|input| input.convert(|float| float));
            self.formula.evaluate(&plain_float).ok()?
        };
        Some((chance, float))
    }

    /// The rate as floats give it, with the help of fractions where rounding could decide whether
    /// a label is certain. Every key counts as its float here.
    fn float_to_draw_with(&self, j: u64, outcome: &[u64]) -> f64 {
        let input = |index: usize| match &self.variables[index] {
            Variable::ExactConstant { float, .. } => Operand::Number(InputValue::Number(*float)),
            variable => variable.value(j, outcome),
        };
        if let Some(ComputedValue { value, .. }) = self.formula.value_in_floats(&input)
            && (value == 1.0 || (value - 1.0).abs() >= NEAR_ONE)
        {
            return value;
        }
        self.formula.value_in_rationals(&input)
    }

    /// The rate, which is 0 or 1 only if the label is certain. This takes a hundred times as long
    /// as plain floats do. It is an error if the rate is no probability.
    fn in_arbitrary_precision(&self, j: u64, outcome: &[u64]) -> Result<Chance> {
        let input = |index: usize| self.variables[index].value(j, outcome);
        let rate = self.folded.value_in_arbitrary_precision(&input);
        let one = ArbitraryPrecision::from_bool(true);
        let complement = one.binary(BinaryOp::Subtract, rate.clone());
        let p = ComputedValue::from_precise(&rate);
        let q = ComputedValue::from_precise(&complement);

        let is_below_zero = is_negative(&rate);
        let is_above_one = is_negative(&complement);
        let precision_loss = p.precision_loss.max(q.precision_loss);
        let error = |cause: &str| self.error_at(j, outcome, cause);
        if is_above_one && p.value == 1.0 {
            Err(error("is a little above 1"))
        } else if is_below_zero && p.value == 0.0 {
            Err(error("is a little below 0"))
        } else if precision_loss == Some(PrecisionLoss::Overflow) {
            Err(error("is too large for a float"))
        } else if precision_loss == Some(PrecisionLoss::Rounding) {
            let (cause, help) = PrecisionLoss::Rounding.cause_and_help();
            Err(error(cause).help(help))
        } else if p.value.is_nan() {
            Err(error("has no value"))
        } else if is_below_zero || is_above_one {
            Err(error(&format!("comes to {}", Value::Real(p.value))))
        } else {
            Ok(Chance::with_complement(at_least_tiny(p), at_least_tiny(q)))
        }
    }

    /// The error for a rate that is no probability, with its location and its draws.
    fn error_at(&self, j: u64, outcome: &[u64], cause: &str) -> Error {
        let mut message = format!("`rate` {cause} at j = {j}");
        for (draw, value) in self.draws.iter().zip(outcome) {
            message += &format!(", {} = {value}", draw.name);
        }
        let help = "it is a probability, from 0 to 1; min(1, max(0, …)) keeps it there";
        Error::input(message).about("rate").help(help)
    }
}

/// The meaning of a name in the formula, for instances of `n` elements.
fn variable(
    name: &str,
    draws: &[Draw],
    args: &Args,
    sizes: &LocationSizes,
    n: u64,
) -> Result<Variable> {
    if name == LOCATION {
        return Ok(Variable::Location);
    }
    if name == ELEMENTS {
        return Ok(Variable::Constant(Value::Int(n as i64)));
    }
    if let Some(index) = draws.iter().position(|draw| draw.name == name) {
        return Ok(Variable::Draw(index));
    }
    if name == SIZE && sizes.common_size().is_none() {
        return Ok(Variable::Size(sizes.clone()));
    }
    Variable::of_key(name, args).map_err(|error| error.about("rate"))
}

/// Reads the keys `draw.NAME` among the family's arguments.
fn read_draws(args: &Args) -> Result<Vec<Draw>> {
    let mut draws = Vec::new();
    for (key, value) in &args.0 {
        let SweepKey::Draw(name) = SweepKey::parse(key) else {
            continue;
        };
        let Ok(count @ 1..) = args.count(key) else {
            let cause = format!("{key} = {} is no number of values", value.brief());
            let help = format!("give an integer from 1 to 2^53; {name} is drawn below it");
            return Err(Error::input(cause).about(key).help(help));
        };
        if OWN_NAMES.contains(&name) {
            let cause = format!("a draw cannot be named {name}, which `rate` already has");
            return Err(Error::input(cause).about(key).help("choose another name"));
        }
        let name = name.to_owned();
        draws.push(Draw { name, count });
    }
    Ok(draws)
}

/// The positive number in an interval, if the interval is narrow enough to tell it. One that is
/// too small to matter counts as [`TINY`].
fn known_positive(interval: FloatInterval) -> Option<f64> {
    let is_tiny = interval.low >= 0.0 && interval.high < TINY && !interval.is_point();
    let is_narrow = interval.low > 0.0 && interval.is_narrow();
    (is_tiny || is_narrow).then(|| interval.low.midpoint(interval.high).max(TINY))
}

/// Whether a number is below 0, even if it is too near 0 for a float.
fn is_negative(number: &ArbitraryPrecision) -> bool {
    let interval = number.to_interval();
    interval.low < 0.0 && interval.high <= 0.0
}

/// The float of a probability, but at least [`TINY`] unless it is exact. So only a true 0 is 0.
fn at_least_tiny(probability: ComputedValue) -> f64 {
    if probability.error > 0.0 {
        probability.value.max(TINY)
    } else {
        probability.value
    }
}
