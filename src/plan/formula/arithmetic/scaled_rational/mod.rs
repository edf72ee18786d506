//! A fraction times a power of two: the endpoints of the intervals in arbitrary precision.
//!
//! Fractions are never reduced, since the greatest common divisor would take most of the time. They
//! are exact up to [`MAX_BITS`], and rounded outwards beyond. The separate exponent reaches so far
//! that `2^n` is in range for every count `n`.
//!
//! Formulas are evaluated in such intervals where floats could mislead, as for `2^1100`. An
//! operation returns an interval that contains its true result: a *point*, with equal ends, if the
//! result is exact. To *round outwards* is to give the interval from the number rounded down to the
//! number rounded up. A number's *magnitude* is about log₂ of its absolute value; but `magnitude()`
//! on a `BigInt` is the absolute value itself.

mod functions;
mod harmonic;

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{One as _, Signed as _, ToPrimitive as _, Zero as _};

use super::interval::{Endpoint, Interval};
use super::{FloatInterval, UnaryOp};

/// The bits that are kept of a number that has to be rounded: about 150 decimal digits. The number
/// is a rough choice.
pub(super) const PRECISION_BITS: i64 = 512;

/// A numerator or a denominator with more bits is rounded. A product of this size takes some
/// microseconds. The number is a rough choice.
const MAX_BITS: i64 = 16_384;

/// The largest power of two. The sum of two such exponents still fits in an `i64`.
const MAX_EXPONENT: i64 = 1 << 61;

/// The range of floats ends well before 2 to this power, and before 2 to its negative.
const MAGNITUDE_BEYOND_FLOATS: i64 = 1100;

/// The number `numerator / denominator · 2^exponent`, or an infinity.
#[derive(Clone, Debug)]
pub(crate) struct ScaledRational {
    /// Odd, unless it is 0.
    numerator: BigInt,
    /// Odd and positive, or else 0 for the infinity with the sign of the numerator.
    denominator: BigInt,
    exponent: i64,
}

impl ScaledRational {
    /// Moves all factors 2 into the exponent. The denominator must not be 0.
    fn new(numerator: BigInt, denominator: BigInt, exponent: i64) -> Self {
        // `trailing_zeros` is `None` only for 0, which here means a numerator of 0.
        let (Some(twos_above), Some(twos_below)) =
            (numerator.trailing_zeros(), denominator.trailing_zeros())
        else {
            return Self::zero();
        };
        let numerator = if denominator.is_negative() {
            -numerator
        } else {
            numerator
        };
        Self {
            numerator: numerator >> twos_above,
            denominator: denominator.abs() >> twos_below,
            exponent: exponent + twos_above as i64 - twos_below as i64,
        }
    }

    pub(super) fn zero() -> Self {
        Self {
            numerator: BigInt::ZERO,
            denominator: BigInt::one(),
            exponent: 0,
        }
    }

    /// The number `integer · 2^exponent`.
    pub(super) fn dyadic(integer: impl Into<BigInt>, exponent: i64) -> Self {
        Self::new(integer.into(), BigInt::one(), exponent)
    }

    pub(super) fn from_fraction(fraction: &BigRational) -> Self {
        Self::new(fraction.numer().clone(), fraction.denom().clone(), 0)
    }

    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// An integer within 1 of log₂ of the absolute value, for a number that is finite and not 0.
    pub(super) fn magnitude(&self) -> i64 {
        self.numerator.bits() as i64 - self.denominator.bits() as i64 + self.exponent
    }

    /// The bits of the numerator or of the denominator, whichever is longer once the power of two
    /// is multiplied in.
    pub(super) fn bit_length(&self) -> i64 {
        let numerator_bits = self.numerator.bits() as i64 + self.exponent.max(0);
        let denominator_bits = self.denominator.bits() as i64 + (-self.exponent).max(0);
        numerator_bits.max(denominator_bits)
    }

    /// The numerator and the denominator of this number times `2^shift`, with the whole power of
    /// two multiplied in.
    fn to_integer_ratio(&self, shift: i64) -> (BigInt, BigInt) {
        let exponent = self.exponent + shift;
        let numerator = &self.numerator << exponent.max(0);
        let denominator = &self.denominator << (-exponent).max(0);
        (numerator, denominator)
    }

    /// The reduced fraction, unless the number is infinite or too long to write out.
    pub(super) fn to_fraction(&self) -> Option<BigRational> {
        if self.is_infinite() || self.bit_length() > MAX_BITS {
            return None;
        }
        let (numerator, denominator) = self.to_integer_ratio(0);
        Some(BigRational::new(numerator, denominator))
    }

    /// The floor of this number times `2^bits`, and whether that product is an integer.
    fn to_fixed_point(&self, bits: i64) -> (BigInt, bool) {
        // A product between −1 and 1 is not written out, since its denominator may be huge.
        if self.magnitude() + bits < -1 && !self.is_zero() {
            let floor = if self.numerator.is_negative() { -1 } else { 0 };
            return (BigInt::from(floor), false);
        }
        let (numerator, denominator) = self.to_integer_ratio(bits);
        let truncated = &numerator / &denominator;
        let is_exact = &truncated * denominator == numerator;
        if is_exact || numerator.is_positive() {
            (truncated, is_exact)
        } else {
            (truncated - 1, false)
        }
    }

    /// The nearest float. It is infinite or 0 for a number beyond the range of floats.
    pub(super) fn to_f64(&self) -> f64 {
        if self.is_infinite() || self.magnitude() > MAGNITUDE_BEYOND_FLOATS {
            return match self.numerator.sign() {
                Sign::Minus => f64::NEG_INFINITY,
                _ => f64::INFINITY,
            };
        }
        if self.magnitude() < -MAGNITUDE_BEYOND_FLOATS {
            return 0.0;
        }
        let (numerator, denominator) = self.to_integer_ratio(0);
        let nearest = BigRational::new_raw(numerator, denominator).to_f64();
        // Adding 0 takes the sign off a zero.
        nearest.unwrap_or(f64::NAN) + 0.0
    }

    /// The floats on either side of this number.
    pub(super) fn to_float_interval(&self) -> FloatInterval {
        let nearest = self.to_f64();
        match self.partial_cmp(&Self::from_float(nearest)) {
            Some(Ordering::Less) => Interval::between(nearest.next_down(), nearest),
            Some(Ordering::Greater) => Interval::between(nearest, nearest.next_up()),
            _ => FloatInterval::exactly(nearest),
        }
    }

    /// The numbers from `2^exponent` up to infinity, which stand for a result that is too large.
    fn above_power_of_two(exponent: i64) -> Interval<Self> {
        Interval {
            low: Self::dyadic(1, exponent),
            high: Self::from_float(f64::INFINITY),
        }
    }

    /// The numbers from 0 up to `2^exponent`, which stand for a result that is too small.
    fn below_power_of_two(exponent: i64) -> Interval<Self> {
        Interval {
            low: Self::zero(),
            high: Self::dyadic(1, exponent),
        }
    }

    /// This number, or an interval around it if it passes [`MAX_EXPONENT`] or [`MAX_BITS`].
    fn enclose_within_limits(self) -> Interval<Self> {
        let magnitude = self.magnitude();
        if magnitude.abs() > MAX_EXPONENT {
            let absolute = if magnitude > 0 {
                Self::above_power_of_two(MAX_EXPONENT)
            } else {
                Self::below_power_of_two(-MAX_EXPONENT)
            };
            return match self.numerator.sign() {
                Sign::Minus => absolute.negated(),
                _ => absolute,
            };
        }
        if self.numerator.bits().max(self.denominator.bits()) > MAX_BITS as u64 {
            return self.round_outwards();
        }
        Interval::point(self)
    }

    /// An interval around this number whose ends have [`PRECISION_BITS`] bits.
    fn round_outwards(&self) -> Interval<Self> {
        let bits = PRECISION_BITS - self.magnitude();
        let (floor, is_exact) = self.to_fixed_point(bits);
        let ceiling = &floor + u8::from(!is_exact);
        Interval {
            low: Self::dyadic(floor, -bits),
            high: Self::dyadic(ceiling, -bits),
        }
    }

    /// Writes two numbers over the product of their denominators, and with the same exponent.
    /// Returns the two numerators and that exponent.
    fn align_with(&self, other: &Self) -> (BigInt, BigInt, i64) {
        let exponent = self.exponent.min(other.exponent);
        let left = (&self.numerator * &other.denominator) << (self.exponent - exponent);
        let right = (&other.numerator * &self.denominator) << (other.exponent - exponent);
        (left, right, exponent)
    }

    /// Compares the absolute values of two numbers that are not 0, by the cheapest test that can.
    fn compare_absolute_values(&self, other: &Self) -> Ordering {
        if self.is_infinite() || other.is_infinite() {
            self.is_infinite().cmp(&other.is_infinite())
        } else if self.magnitude().abs_diff(other.magnitude()) >= 2 {
            self.magnitude().cmp(&other.magnitude())
        } else if self.exponent == other.exponent && self.denominator == other.denominator {
            self.numerator.magnitude().cmp(other.numerator.magnitude())
        } else {
            let (left, right, _) = self.align_with(other);
            left.magnitude().cmp(right.magnitude())
        }
    }
}

impl PartialEq for ScaledRational {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for ScaledRational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(match (self.numerator.sign(), other.numerator.sign()) {
            (Sign::Plus, Sign::Plus) => self.compare_absolute_values(other),
            (Sign::Minus, Sign::Minus) => self.compare_absolute_values(other).reverse(),
            (left, right) => left.cmp(&right),
        })
    }
}

impl Endpoint for ScaledRational {
    fn from_float(float: f64) -> Self {
        if float == 0.0 {
            return Self::zero();
        }
        if float.is_infinite() {
            return Self {
                numerator: BigInt::from(float.signum() as i8),
                denominator: BigInt::ZERO,
                exponent: 0,
            };
        }
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(float);
        Self::dyadic(i64::from(sign) * mantissa as i64, exponent.into())
    }

    fn negated(&self) -> Self {
        Self {
            numerator: -&self.numerator,
            ..self.clone()
        }
    }

    fn is_infinite(&self) -> bool {
        self.denominator.is_zero()
    }

    fn is_integer(&self) -> bool {
        // The numerator and the denominator are odd, so the exponent counts the factors 2.
        !self.is_infinite() && self.exponent >= 0 && (&self.numerator % &self.denominator).is_zero()
    }

    fn is_odd(&self) -> bool {
        self.exponent == 0 && !self.is_zero()
    }

    fn floor(&self) -> Interval<Self> {
        if self.is_infinite() || self.is_integer() {
            Interval::point(self.clone())
        } else if self.magnitude() > MAX_BITS {
            // Rounding a number of this size gives integers, so its floor lies between them.
            self.round_outwards()
        } else {
            let (floor, _) = self.to_fixed_point(0);
            Interval::point(Self::dyadic(floor, 0))
        }
    }

    fn plus(&self, other: &Self) -> Interval<Self> {
        if self.is_zero() {
            return Interval::point(other.clone());
        }
        if other.is_zero() {
            return Interval::point(self.clone());
        }
        let (large, small) = if self.magnitude() >= other.magnitude() {
            (self, other)
        } else {
            (other, self)
        };
        if large.magnitude() - small.magnitude() > MAX_BITS {
            // The exact sum would be too long. It lies between the large term, and the large term
            // moved by its last kept bit in the direction of the small term.
            let step = Self::dyadic(small.numerator.signum(), large.magnitude() - PRECISION_BITS);
            return Interval::point(large.clone()).join(large.plus(&step));
        }
        let (left, right, exponent) = self.align_with(other);
        let denominator = &self.denominator * &other.denominator;
        Self::new(left + right, denominator, exponent).enclose_within_limits()
    }

    fn times(&self, other: &Self) -> Interval<Self> {
        let numerator = &self.numerator * &other.numerator;
        let denominator = &self.denominator * &other.denominator;
        Self::new(numerator, denominator, self.exponent + other.exponent).enclose_within_limits()
    }

    fn divided_by(&self, other: &Self) -> Interval<Self> {
        let numerator = &self.numerator * &other.denominator;
        let denominator = &self.denominator * &other.numerator;
        Self::new(numerator, denominator, self.exponent - other.exponent).enclose_within_limits()
    }

    fn power(&self, exponent: &Self) -> Interval<Self> {
        functions::power(self, exponent)
    }

    fn exp(&self) -> Interval<Self> {
        functions::exp(self)
    }

    fn apply_to_positive(&self, op: UnaryOp) -> Interval<Self> {
        match op {
            UnaryOp::Sqrt => functions::sqrt(self),
            UnaryOp::Harmonic => harmonic::harmonic(self),
            UnaryOp::Log2 => functions::log2(self),
            UnaryOp::Log10 => functions::log10(self),
            _ => functions::ln(self),
        }
    }
}
