//! Arbitrary-precision arithmetic: exact fractions of any size, and narrow intervals where a root
//! or a logarithm leaves the fractions. It is by far the slowest arithmetic, so a formula's value
//! in a trial is computed here only if floats, and intervals of floats, could not be sure of it.
//!
//! A comparison is decided only if the intervals decide it, with one exception. No interval can
//! show that `sqrt(2)^2` is 2. So an interval *snaps* to the integer that it contains, if it is far
//! narrower than the numbers that went into it could explain. This is a heuristic and no proof;
//! `docs/claims.md` states it under "Very large and very small values".
//!
//! A *point* is an interval of one number. A *stored float* is a number from a plan or a row, which
//! may have been rounded before it was stored.
//!
//! An *enclosure* is an interval that contains the true value. Its ends are `ScaledRational`s:
//! fractions times a power of two. `ScaledRational::dyadic(m, e)` is `m·2^e`, and a number's
//! *magnitude* is about log₂ of its absolute value. `Enclosure::new(interval, &[])` has no
//! operands: it is for an input, or for a truth value, which inherits no imprecision.

use num_rational::{BigRational, Rational64};
use num_traits::ToPrimitive as _;

use super::float::FEW_ROUNDINGS;
use super::interval::{Endpoint as _, Interval};
use super::scaled_rational::{PRECISION_BITS, ScaledRational};
use super::{Arithmetic, BinaryOp, FloatInterval, Relation, SmallRational, UnaryOp};
use crate::theory::math::fraction;

/// Two different fractions of `b` bits are at least `2^(−2b)` apart. To snap, an interval that was
/// computed from such fractions must be narrower than that by this many further bits. The margin is
/// a rough choice.
const SNAP_MARGIN_BITS: i64 = 64;

/// Two to this power is far below the least float, and still short enough to store as a fraction.
const TINY_EXPONENT: i64 = -2000;

/// An interval that depends on a stored float snaps only if this many of its leading bits are
/// known. A float has 53, and the operations on it lose some. Allowing for 11 lost bits is a rough
/// choice.
const FLOAT_SNAP_KNOWN_BITS: i64 = 42;

/// An interval that depends on a stored float snaps only if no number that went into it has more
/// bits than this, so that the rounding of the float cannot hide one of those numbers. The limit is
/// a rough choice.
const FLOAT_SNAP_MAX_INPUT_BITS: i64 = 32;

/// What stands between the ends of an interval that a plan stores.
const INTERVAL_SEPARATOR: &str = "..";

/// The value of a formula, as precisely as it can be known.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ArbitraryPrecision {
    /// The value exists, and lies in this enclosure.
    Within(Enclosure),
    /// There is no value, as for 0/0.
    Undefined,
    /// The intervals cannot tell whether there is a value.
    Unknown,
}

/// An interval around a number, with the facts that decide whether it may snap to an integer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Enclosure {
    interval: Interval<ScaledRational>,
    /// The most bits, before or after the point, of this number and of any that went into it.
    input_bits: i64,
    /// Whether a number that went into this one is known only to the precision of a float.
    depends_on_float: bool,
}

impl Enclosure {
    /// The enclosure of a result that was computed from `operands`. It does not snap.
    fn new(interval: Interval<ScaledRational>, operands: &[&Self]) -> Self {
        let Interval { low, high } = &interval;
        let mut input_bits = if interval.is_point() {
            low.bit_length()
        } else {
            low.magnitude().abs().max(high.magnitude().abs())
        };
        let mut depends_on_float = false;
        for operand in operands {
            input_bits = input_bits.max(operand.input_bits);
            depends_on_float |= operand.depends_on_float;
        }
        Self {
            interval,
            input_bits,
            depends_on_float,
        }
    }

    /// The enclosure of a result that was computed from `operands`, snapped to an integer if it is
    /// narrow enough. `is_sum` says whether the operation was an addition or a subtraction.
    fn snapped(interval: Interval<ScaledRational>, operands: &[&Self], is_sum: bool) -> Self {
        if interval.is_point() || interval.has_infinite_end() {
            return Self::new(interval, operands);
        }
        let Interval { low, high } = &interval;
        // The only integer that a narrow interval can contain is the floor of its upper end.
        let integer = high.floor();
        let contains_integer = integer.is_point() && integer.low >= *low;
        // Only a sum can cancel to 0. Any other result that is near 0 is just small.
        if !contains_integer || (integer.low.is_zero() && !is_sum) {
            return Self::new(interval, operands);
        }

        // A sum is only as precise as its largest term, since its terms may cancel.
        let largest_term = operands.iter().map(|operand| operand.magnitude()).max();
        let magnitude = match largest_term {
            Some(magnitude) if is_sum => magnitude,
            _ => interval.abs().high.magnitude(),
        };
        let width = high.plus(&low.negated()).high;
        let as_integer = Self::new(integer, operands);
        if width < as_integer.snap_distance(magnitude) {
            as_integer
        } else {
            Self::new(interval, operands)
        }
    }

    /// The distance below which this number counts as equal to another, if the terms that it was
    /// computed from are about `2^magnitude`.
    fn snap_distance(&self, magnitude: i64) -> ScaledRational {
        // Three cases: an input was longer than the working precision, so no distance is small
        // enough; a stored float limits what is known; or the gap between fractions does.
        if self.input_bits > PRECISION_BITS {
            ScaledRational::zero()
        } else if self.depends_on_float && self.input_bits <= FLOAT_SNAP_MAX_INPUT_BITS {
            ScaledRational::dyadic(1, magnitude - FLOAT_SNAP_KNOWN_BITS)
        } else {
            ScaledRational::dyadic(1, -2 * self.input_bits - SNAP_MARGIN_BITS)
        }
    }

    /// About log₂ of the largest absolute value in the interval.
    fn magnitude(&self) -> i64 {
        self.interval.abs().high.magnitude()
    }

    /// Applies a function that is defined on the whole interval.
    fn apply_unary(&self, op: UnaryOp) -> Self {
        let mut interval = self.interval.apply_unary(op);
        if op == UnaryOp::Round && !interval.is_point() {
            // The operand may be exactly an integer plus 1/2, where `round` jumps. Twice such an
            // operand snaps to an integer, and halving that gives the exact operand.
            let two = Self::new(Interval::from_float(2.0), &[]);
            let doubled = self.apply_binary(BinaryOp::Multiply, &two).interval;
            interval = doubled.divided_by(&two.interval).apply_unary(op);
        }
        let is_sum = false;
        Self::snapped(interval, &[self], is_sum)
    }

    /// Applies an operation that is defined on the whole of both intervals.
    fn apply_binary(&self, op: BinaryOp, other: &Self) -> Self {
        let operands = [self, other];
        let interval = self.interval.apply_binary(op, &other.interval);
        match op {
            // The intervals overlap. The numbers count as equal if their difference snaps to 0.
            BinaryOp::Compare(_) if !interval.is_point() => {
                let difference = self.apply_binary(BinaryOp::Subtract, other).interval;
                let truth = difference.apply_binary(op, &Interval::from_float(0.0));
                Self::new(truth, &[])
            }
            BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or => Self::new(interval, &[]),
            BinaryOp::Mod if !interval.is_point() && self.is_multiple_of(other) => {
                Self::new(Interval::from_float(0.0), &operands)
            }
            _ => {
                let is_sum = matches!(op, BinaryOp::Add | BinaryOp::Subtract);
                Self::snapped(interval, &operands, is_sum)
            }
        }
    }

    /// Whether the quotient of two numbers is an integer, or snaps to one.
    fn is_multiple_of(&self, other: &Self) -> bool {
        let quotient = self.apply_binary(BinaryOp::Divide, other);
        quotient.interval.is_integer()
    }
}

impl ArbitraryPrecision {
    fn exactly(number: ScaledRational) -> Self {
        Self::Within(Enclosure::new(Interval::point(number), &[]))
    }

    pub(super) fn from_fraction(fraction: &BigRational) -> Self {
        Self::exactly(ScaledRational::from_fraction(fraction))
    }

    /// The number that a stored float was made from: exactly, if it was a count or a simple
    /// fraction, and else to the precision of a float.
    pub(crate) fn from_stored(float: f64) -> Self {
        if float.is_nan() {
            return Self::Undefined;
        }
        if FloatInterval::from_stored(float).is_point() {
            return Self::exactly(ScaledRational::from_float(float));
        }
        if let Some(fraction) = fraction::recover_exact(float) {
            return Self::from_fraction(&fraction);
        }
        let rounding = Interval::between(1.0 - FEW_ROUNDINGS, 1.0 + FEW_ROUNDINGS);
        let mut enclosure = Enclosure::new(Interval::from_float(float).times(&rounding), &[]);
        enclosure.depends_on_float = true;
        Self::Within(enclosure)
    }

    /// Any number in a range whose ends are stored floats.
    pub(crate) fn from_range(range: FloatInterval) -> Self {
        Self::between(Self::from_stored(range.low), Self::from_stored(range.high))
    }

    /// Reads the text of [`Self::to_stored_text`], if it is that of an interval.
    pub(super) fn from_stored_interval(text: &str) -> Option<Self> {
        let (low, high) = text.split_once(INTERVAL_SEPARATOR)?;
        let low = Self::from_fraction(&low.parse().ok()?);
        let high = Self::from_fraction(&high.parse().ok()?);
        Some(Self::between(low, high))
    }

    /// Any number from `low` to `high`.
    fn between(low: Self, high: Self) -> Self {
        match (low, high) {
            (Self::Within(low), Self::Within(high)) => {
                let interval = low.interval.clone().join(high.interval.clone());
                Self::Within(Enclosure::new(interval, &[&low, &high]))
            }
            _ => Self::Unknown,
        }
    }

    /// The interval around the value, if there surely is a value.
    fn interval(&self) -> Option<&Interval<ScaledRational>> {
        match self {
            Self::Within(enclosure) => Some(&enclosure.interval),
            Self::Undefined | Self::Unknown => None,
        }
    }

    /// Whether the value is true as a condition, if that is known.
    fn to_truth(&self) -> Option<bool> {
        self.interval()?.to_truth()
    }

    /// The floats on either side of the value.
    pub(crate) fn to_interval(&self) -> FloatInterval {
        match self.interval() {
            Some(interval) if interval.is_point() => interval.low.to_float_interval(),
            Some(Interval { low, high }) => FloatInterval {
                low: low.to_float_interval().low,
                high: high.to_float_interval().high,
            },
            None => FloatInterval::ALL,
        }
    }

    /// The float in the middle of the interval; NaN if there may be no value.
    pub(crate) fn to_f64(&self) -> f64 {
        match self.interval() {
            Some(interval) if interval.is_point() => interval.low.to_f64(),
            Some(Interval { low, high }) => low.to_f64().midpoint(high.to_f64()),
            None => f64::NAN,
        }
    }

    /// The value, if it is known to be a fraction.
    pub(crate) fn to_fraction(&self) -> Option<BigRational> {
        let interval = self.interval()?;
        if !interval.is_point() {
            return None;
        }
        interval.low.to_fraction()
    }

    /// The value, if it is known to be a fraction of 64-bit integers.
    pub(super) fn to_small_rational(&self) -> SmallRational {
        if self.interval()?.low.bit_length() >= i64::from(i64::BITS) {
            return None;
        }
        let fraction = self.to_fraction()?;
        let numerator = fraction.numer().to_i64()?;
        let denominator = fraction.denom().to_i64()?;
        Some(Rational64::new_raw(numerator, denominator))
    }

    /// The lower end of the interval, unless it is too long to write as a fraction.
    pub(crate) fn lower_end_as_fraction(&self) -> Option<BigRational> {
        self.interval()?.low.to_fraction()
    }

    /// The value as a plan stores it: a fraction such as `1/3`, or else the two fractions around
    /// it, such as `1/3..1/2`. `None` if the fractions are too long to write out.
    pub(crate) fn to_stored_text(&self) -> Option<String> {
        let interval = self.interval()?;
        if interval.is_point()
            && let Some(value) = interval.low.to_fraction()
        {
            return Some(value.to_string());
        }
        // An end that is too near 0 to write out is moved outwards, to 0 or to a tiny fraction.
        // `outwards` is −1 for the lower end, and 1 for the upper end.
        let write = |end: &ScaledRational, outwards: i32| {
            if let Some(fraction) = end.to_fraction() {
                return Some(fraction);
            }
            if end.magnitude() >= TINY_EXPONENT {
                return None;
            }
            let is_on_outer_side = (*end > ScaledRational::zero()) == (outwards > 0);
            let units = if is_on_outer_side { outwards } else { 0 };
            ScaledRational::dyadic(units, TINY_EXPONENT + 1).to_fraction()
        };
        let low = write(&interval.low, -1)?;
        let high = write(&interval.high, 1)?;
        Some(format!("{low}{INTERVAL_SEPARATOR}{high}"))
    }

    pub(crate) fn negated(self) -> Self {
        self.unary(UnaryOp::Negate)
    }

    /// Whether a number that went into this one is known only to the precision of a float.
    pub(crate) fn depends_on_float(&self) -> bool {
        matches!(self, Self::Within(enclosure) if enclosure.depends_on_float)
    }

    /// Whether two numbers are equal, or count as equal because their difference snaps to 0.
    pub(crate) fn equals(&self, other: &Self) -> bool {
        let equal = BinaryOp::Compare(Relation::Equal);
        self.clone().binary(equal, other.clone()).to_truth() == Some(true)
    }

    /// Whether every number in this range is at most `bound`, or counts as equal to it.
    pub(crate) fn is_at_most(&self, bound: &Self) -> bool {
        let (Self::Within(range), Self::Within(bound)) = (self, bound) else {
            return false;
        };
        let excess = Enclosure {
            interval: range.interval.minus(&bound.interval),
            input_bits: range.input_bits.max(bound.input_bits),
            depends_on_float: range.depends_on_float || bound.depends_on_float,
        };
        excess.interval.high <= excess.snap_distance(bound.magnitude())
    }
}

impl Arithmetic for ArbitraryPrecision {
    fn from_bool(value: bool) -> Self {
        Self::exactly(ScaledRational::from_float(f64::from_bool(value)))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let Self::Within(operand) = self else {
            return self;
        };
        if operand.interval.is_unary_defined(op) {
            return Self::Within(operand.apply_unary(op));
        }
        // The function is undefined on a part of the interval. Every function's domain reaches up
        // to infinity, as that of `ln` does. So if the upper end is outside the domain, the whole
        // interval is; otherwise the true value may or may not be inside.
        if Interval::point(operand.interval.high).is_unary_defined(op) {
            Self::Unknown
        } else {
            Self::Undefined
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        // One true operand decides an `or`, and one false operand an `and`, whatever the other is.
        let is_logical = matches!(op, BinaryOp::And | BinaryOp::Or);
        let deciding = op == BinaryOp::Or;
        if is_logical && [self.to_truth(), other.to_truth()].contains(&Some(deciding)) {
            return Self::from_bool(deciding);
        }
        match (self, other) {
            (Self::Within(a), Self::Within(b)) => {
                if a.interval.is_binary_defined(op, &b.interval) {
                    Self::Within(a.apply_binary(op, &b))
                } else if a.interval.is_point() && b.interval.is_point() {
                    Self::Undefined
                } else {
                    Self::Unknown
                }
            }
            (Self::Undefined, Self::Undefined) => Self::Undefined,
            (Self::Undefined, rest) | (rest, Self::Undefined) => {
                // `undefined or x` is true if x is, so it stays unknown while the truth of x is.
                let rest_may_decide = is_logical && rest.to_truth().is_none();
                if rest_may_decide {
                    Self::Unknown
                } else {
                    Self::Undefined
                }
            }
            _ => Self::Unknown,
        }
    }
}
