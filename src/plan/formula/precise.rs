//! Formulas in exact fractions of any size, and in narrow intervals where a root or a logarithm leaves the fractions.
//!
//! A comparison is decided only if the intervals decide it, with one exception. No interval can show that `sqrt(2)^2`
//! is 2. So an interval counts as the integer that it contains, if it is far narrower than the numbers that went into
//! it could explain.

use num_rational::{BigRational, Rational64};
use num_traits::ToPrimitive as _;

use super::big::{Big, PRECISION};
use super::extent::STORED_ERROR;
use super::interval::{End as _, Interval};
use super::small::SmallRational;
use super::{Arithmetic, BinaryOp, Comparison, FloatInterval, Literal, UnaryOp};
use crate::theory::math::fraction;

/// To count as an integer, an interval must be narrower by so many bits than the square of the finest fraction behind it.
const SPARE_BITS: i64 = 64;

/// An interval that rests on a float counts as an integer only if so many of its leading bits are known,
const FLOAT_KNOWN_BITS: i64 = 42;
/// and if no number behind it has more bits than this. So the rounding of the float cannot hide one of them.
const FLOAT_MOST_SIZE: i64 = 32;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ArbitraryPrecision {
    Within(Enclosure),
    /// It has no value, as 0/0 has none.
    Undefined,
    /// The intervals cannot tell whether it has a value.
    Unknown,
}

/// An interval around a number, and what decides whether it may count as an integer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Enclosure {
    interval: Interval<Big>,
    /// The most bits that any number behind it has before or after the point.
    size: i64,
    /// Whether a number behind it is known only as well as a float.
    rests_on_float: bool,
}

impl Enclosure {
    fn new(interval: Interval<Big>, operands: &[&Self]) -> Self {
        let Interval { low, high } = &interval;
        let own = if interval.is_point() {
            low.size()
        } else {
            low.magnitude().abs().max(high.magnitude().abs())
        };
        let size = operands
            .iter()
            .map(|operand| operand.size)
            .fold(own, i64::max);
        Self {
            interval,
            size,
            rests_on_float: operands.iter().any(|operand| operand.rests_on_float),
        }
    }

    /// The distance below which two numbers count as equal, if they were computed from terms of this magnitude.
    fn resolution(&self, magnitude: i64) -> Big {
        if self.size > PRECISION {
            Big::of(0.0)
        } else if self.rests_on_float && self.size <= FLOAT_MOST_SIZE {
            Big::dyadic(1, magnitude - FLOAT_KNOWN_BITS)
        } else {
            Big::dyadic(1, -2 * self.size - SPARE_BITS)
        }
    }

    fn magnitude(&self) -> i64 {
        self.interval.abs().high.magnitude()
    }

    /// The result of an operation: the integer that its interval counts as, or else that interval.
    fn of_result(interval: Interval<Big>, operands: &[&Self], is_sum: bool) -> Self {
        let Interval { low, high } = &interval;
        if interval.is_point() || low.is_infinite() || high.is_infinite() {
            return Self::new(interval, operands);
        }
        let integer = high.floor();
        // Only a sum can cancel to 0. Any other result that is near 0 is just small.
        if !integer.is_point() || integer.low < *low || (integer.low.is_zero() && !is_sum) {
            return Self::new(interval, operands);
        }
        let as_integer = Self::new(integer, operands);
        // A sum is only as precise as its terms, which may cancel.
        let terms = operands
            .iter()
            .filter(|_| is_sum)
            .map(|operand| operand.magnitude());
        let magnitude = terms.max().unwrap_or(interval.abs().high.magnitude());
        let width = high.plus(&low.negated()).high;
        if width < as_integer.resolution(magnitude) {
            as_integer
        } else {
            Self::new(interval, operands)
        }
    }

    fn combine(&self, op: BinaryOp, other: &Self) -> Self {
        let operands = [self, other];
        let interval = self.interval.combine(op, &other.interval);
        let with_zero = |number: Self| number.interval.combine(op, &Interval::of(0.0));
        match op {
            // Numbers that count as equal have the difference 0, and a quotient that counts as an integer leaves nothing.
            BinaryOp::Compare(_) if !interval.is_point() => {
                Self::new(with_zero(self.combine(BinaryOp::Subtract, other)), &[])
            }
            BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or => Self::new(interval, &[]),
            BinaryOp::Mod if !interval.is_point() && self.is_multiple_of(other) => {
                Self::new(Interval::of(0.0), &operands)
            }
            _ => Self::of_result(
                interval,
                &operands,
                matches!(op, BinaryOp::Add | BinaryOp::Subtract),
            ),
        }
    }

    fn is_multiple_of(&self, other: &Self) -> bool {
        let quotient = self.combine(BinaryOp::Divide, other).interval;
        quotient.is_point() && quotient.low.is_odd().is_some()
    }
}

impl ArbitraryPrecision {
    fn exactly(number: Big) -> Self {
        Self::Within(Enclosure::new(Interval::point(number), &[]))
    }

    pub(crate) fn of_fraction(fraction: &BigRational) -> Self {
        Self::exactly(Big::of_fraction(fraction))
    }

    /// The number that a stored float was made from, as far as the float tells.
    pub(crate) fn from_stored(float: f64) -> Self {
        if float.is_nan() {
            return Self::Undefined;
        } else if FloatInterval::from_stored(float).is_point() {
            return Self::exactly(Big::of(float));
        } else if let Some(fraction) = fraction::recover_exact(float) {
            return Self::of_fraction(&fraction);
        }
        let interval =
            Interval::of(float).times(&Interval::between(1.0 - STORED_ERROR, 1.0 + STORED_ERROR));
        Self::Within(Enclosure {
            rests_on_float: true,
            ..Enclosure::new(interval, &[])
        })
    }

    /// Any number between two stored floats.
    pub(crate) fn between(low: f64, high: f64) -> Self {
        match (Self::from_stored(low), Self::from_stored(high)) {
            (Self::Within(low), Self::Within(high)) => Self::Within(Enclosure::new(
                low.interval.clone().joined(high.interval.clone()),
                &[&low, &high],
            )),
            _ => Self::Unknown,
        }
    }

    fn enclosure(&self) -> Option<&Enclosure> {
        if let Self::Within(enclosure) = self {
            Some(enclosure)
        } else {
            None
        }
    }

    fn truth_value(&self) -> Option<bool> {
        self.enclosure()?.interval.as_truth()
    }

    /// The floats on either side of it.
    pub(crate) fn to_interval(&self) -> FloatInterval {
        match self.enclosure().map(|enclosure| &enclosure.interval) {
            Some(interval) if interval.is_point() => interval.low.to_extent(),
            Some(Interval { low, high }) => FloatInterval {
                low: low.to_extent().low,
                high: high.to_extent().high,
            },
            None => FloatInterval::ALL,
        }
    }

    /// The float that is nearest to the middle of its interval.
    pub(crate) fn to_f64(&self) -> f64 {
        match self.enclosure().map(|enclosure| &enclosure.interval) {
            Some(interval) if interval.is_point() => interval.low.to_f64(),
            Some(Interval { low, high }) => low.to_f64().midpoint(high.to_f64()),
            None => f64::NAN,
        }
    }

    /// Its value, if that is known to be a fraction.
    pub(crate) fn to_fraction(&self) -> Option<BigRational> {
        self.enclosure()
            .filter(|enclosure| enclosure.interval.is_point())?
            .interval
            .low
            .to_fraction()
    }

    /// Its value, if that is known to be a fraction of 64-bit integers.
    pub(super) fn to_small(&self) -> SmallRational {
        let is_short = self.enclosure()?.interval.low.size() < i64::from(i64::BITS);
        let fraction = is_short.then(|| self.to_fraction())??;
        Some(Rational64::new_raw(
            fraction.numer().to_i64()?,
            fraction.denom().to_i64()?,
        ))
    }

    /// The lower end of its interval, as a fraction.
    pub(crate) fn lower_fraction(&self) -> Option<BigRational> {
        self.enclosure()?.interval.low.to_fraction()
    }

    /// Whether it is known to equal another number, or counts as equal to it.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        self.clone()
            .binary(BinaryOp::Compare(Comparison::EQUAL), other.clone())
            .truth_value()
            == Some(true)
    }

    pub(crate) fn negated(self) -> Self {
        self.unary(UnaryOp::Negate)
    }

    pub(super) fn rests_on_float(&self) -> bool {
        self.enclosure()
            .is_some_and(|enclosure| enclosure.rests_on_float)
    }

    /// Whether none of its numbers is above `bound`. An upper end that counts as equal to the bound is not.
    pub(crate) fn is_at_most(&self, bound: &Self) -> bool {
        let (Some(own), Some(bound)) = (self.enclosure(), bound.enclosure()) else {
            return false;
        };
        let excess = Enclosure::new(own.interval.minus(&bound.interval), &[own, bound]);
        let size = own.size.max(bound.size);
        excess.interval.high
            <= Enclosure {
                size,
                ..excess.clone()
            }
            .resolution(bound.magnitude())
    }
}

impl From<&Literal> for ArbitraryPrecision {
    fn from(literal: &Literal) -> Self {
        literal.precise.clone()
    }
}

impl Arithmetic for ArbitraryPrecision {
    fn from_bool(value: bool) -> Self {
        Self::exactly(Big::of(f64::from_bool(value)))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let Self::Within(operand) = self else {
            return self;
        };
        if !operand.interval.is_in_domain(op) {
            let is_outside = !Interval::point(operand.interval.high).is_in_domain(op);
            return if is_outside {
                Self::Undefined
            } else {
                Self::Unknown
            };
        }
        let mut interval = operand.interval.apply(op);
        if op == UnaryOp::Round && !interval.is_point() {
            // Twice a half counts as an integer, and so the half is rounded as one.
            let two = Enclosure::new(Interval::of(2.0), &[]);
            interval = operand
                .combine(BinaryOp::Multiply, &two)
                .interval
                .divided_by(&two.interval)
                .apply(op);
        }
        let mut result = Enclosure::of_result(interval, &[&operand], false);
        result.rests_on_float |= op == UnaryOp::H && !result.interval.is_point();
        Self::Within(result)
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        // One true operand decides an `or`, and one false operand an `and`, even if the other has no value.
        let deciding = Some(op == BinaryOp::Or);
        let is_logical = matches!(op, BinaryOp::And | BinaryOp::Or);
        if is_logical && (self.truth_value() == deciding || other.truth_value() == deciding) {
            return Self::from_bool(op == BinaryOp::Or);
        }
        match (self, other) {
            (Self::Within(a), Self::Within(b)) if a.interval.is_in_domain_with(op, &b.interval) => {
                Self::Within(a.combine(op, &b))
            }
            (Self::Within(a), Self::Within(b))
                if a.interval.is_point() && b.interval.is_point() =>
            {
                Self::Undefined
            }
            (Self::Undefined, rest) | (rest, Self::Undefined) => {
                let could_decide =
                    is_logical && rest != Self::Undefined && rest.truth_value().is_none();
                if could_decide {
                    Self::Unknown
                } else {
                    Self::Undefined
                }
            }
            _ => Self::Unknown,
        }
    }
}
