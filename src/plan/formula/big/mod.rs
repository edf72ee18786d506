//! A fraction times a power of two: the ends of the intervals in which formulas are evaluated when floats will not do.
//!
//! Fractions are never reduced, since the greatest common divisor would take most of the time. They are exact up to
//! [`MAX_BITS`], and rounded outwards beyond. The exponent reaches so far that `2^n` is in range for every count `n`.

mod functions;

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::{One as _, Signed as _, ToPrimitive as _, Zero as _};

use super::interval::{End, Interval};
use super::{FloatInterval, UnaryOp};

/// The bits that are kept of a number that has to be rounded.
pub(super) const PRECISION: i64 = 512;

/// A numerator or a denominator with more bits is rounded. A product of this size takes some microseconds.
const MAX_BITS: i64 = 16_384;

/// The sum of two such exponents still fits in an `i64`.
const MAX_EXPONENT: i64 = 1 << 61;

/// `numerator / denominator · 2^exponent`. The denominator is odd and positive, or else 0 for an infinity.
#[derive(Clone, Debug)]
pub(crate) struct Big {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i64,
}

/// The greatest integer that is not above `numerator / denominator · 2^shift`, for a positive denominator; and whether
/// it is equal.
fn scaled_quotient(numerator: &BigInt, denominator: &BigInt, shift: i64) -> (BigInt, bool) {
    let numerator = numerator << shift.max(0);
    let denominator = denominator << (-shift).max(0);
    let towards_zero = &numerator / &denominator;
    let is_exact = &towards_zero * denominator == numerator;
    if is_exact || numerator.is_positive() {
        (towards_zero, is_exact)
    } else {
        (towards_zero - 1, false)
    }
}

impl Big {
    /// For a denominator that is not 0.
    fn new(numerator: BigInt, denominator: BigInt, exponent: i64) -> Self {
        let (Some(above), Some(below)) = (numerator.trailing_zeros(), denominator.trailing_zeros())
        else {
            return Self {
                numerator: BigInt::ZERO,
                denominator: BigInt::one(),
                exponent: 0,
            };
        };
        let numerator = if denominator.is_negative() {
            -numerator
        } else {
            numerator
        };
        Self {
            numerator: numerator >> above,
            denominator: denominator.abs() >> below,
            exponent: exponent + above as i64 - below as i64,
        }
    }

    /// `integer · 2^exponent`.
    pub(super) fn dyadic(integer: impl Into<BigInt>, exponent: i64) -> Self {
        Self::new(integer.into(), BigInt::one(), exponent)
    }

    pub(super) fn of_fraction(fraction: &BigRational) -> Self {
        Self::new(fraction.numer().clone(), fraction.denom().clone(), 0)
    }

    /// The reduced fraction, unless it is infinite or too long to write out.
    pub(super) fn to_fraction(&self) -> Option<BigRational> {
        if self.is_infinite() || self.size() > MAX_BITS {
            return None;
        }
        let numerator = &self.numerator << self.exponent.max(0);
        Some(BigRational::new(
            numerator,
            &self.denominator << (-self.exponent).max(0),
        ))
    }

    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// An integer that differs by less than 1 from log₂ of the absolute value, if that is finite and not 0.
    pub(super) fn magnitude(&self) -> i64 {
        self.numerator.bits() as i64 - self.denominator.bits() as i64 + self.exponent
    }

    /// The bits of the longer of its numerator and its denominator, with the power of two multiplied in.
    pub(super) fn size(&self) -> i64 {
        let above = self.numerator.bits() as i64 + self.exponent.max(0);
        above.max(self.denominator.bits() as i64 + (-self.exponent).max(0))
    }

    /// The greatest integer that is not above it times `2^bits`, and whether it is equal.
    fn fixed_point(&self, bits: i64) -> (BigInt, bool) {
        if self.magnitude() + bits < -1 && !self.is_zero() {
            return (
                BigInt::from(if self.numerator.is_negative() { -1 } else { 0 }),
                false,
            );
        }
        scaled_quotient(&self.numerator, &self.denominator, self.exponent + bits)
    }

    /// The nearest float. It is infinite or 0 for a number beyond their range.
    pub(super) fn to_f64(&self) -> f64 {
        /// Floats end well before 2 to this power, and to its negative.
        const BEYOND_FLOATS: i64 = 1100;
        let sign = if self.numerator.is_negative() {
            -1.0
        } else {
            1.0
        };
        if self.is_infinite() || self.magnitude() > BEYOND_FLOATS {
            return sign * f64::INFINITY;
        } else if self.magnitude() < -BEYOND_FLOATS {
            return 0.0;
        }
        let numerator = &self.numerator << self.exponent.max(0);
        let unreduced =
            BigRational::new_raw(numerator, &self.denominator << (-self.exponent).max(0));
        unreduced.to_f64().unwrap_or(f64::NAN) + 0.0
    }

    /// The floats on either side of it.
    pub(super) fn to_extent(&self) -> FloatInterval {
        let nearest = self.to_f64();
        match self.partial_cmp(&Self::of(nearest)) {
            Some(Ordering::Less) => FloatInterval {
                low: nearest.next_down(),
                high: nearest,
            },
            Some(Ordering::Greater) => FloatInterval {
                low: nearest,
                high: nearest.next_up(),
            },
            _ => FloatInterval::exactly(nearest),
        }
    }

    /// The number itself, or an interval around it if it is too long, too large or too small to keep.
    fn kept(self) -> Interval<Self> {
        let magnitude = self.magnitude();
        if magnitude.abs() > MAX_EXPONENT {
            let beyond = match magnitude > 0 {
                true => Interval {
                    low: Self::dyadic(1, MAX_EXPONENT),
                    high: Self::of(f64::INFINITY),
                },
                false => Interval {
                    low: Self::of(0.0),
                    high: Self::dyadic(1, -MAX_EXPONENT),
                },
            };
            return if self.numerator.is_negative() {
                beyond.negated()
            } else {
                beyond
            };
        } else if self.numerator.bits().max(self.denominator.bits()) <= MAX_BITS as u64 {
            return Interval::point(self);
        }
        self.shortened()
    }

    /// An interval around it whose ends have [`PRECISION`] bits.
    fn shortened(&self) -> Interval<Self> {
        let bits = PRECISION - self.magnitude();
        let (floor, is_exact) = self.fixed_point(bits);
        let ceiling = &floor + u8::from(!is_exact);
        Interval {
            low: Self::dyadic(floor, -bits),
            high: Self::dyadic(ceiling, -bits),
        }
    }

    /// The two numerators over the product of the denominators, and their common exponent.
    fn aligned(&self, other: &Self) -> (BigInt, BigInt, i64) {
        let exponent = self.exponent.min(other.exponent);
        let own = (&self.numerator * &other.denominator) << (self.exponent - exponent);
        let others = (&other.numerator * &self.denominator) << (other.exponent - exponent);
        (own, others, exponent)
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let sign = self.numerator.sign();
        if sign != other.numerator.sign() || sign == Sign::NoSign {
            return Some(sign.cmp(&other.numerator.sign()));
        }
        let by_size = if self.is_infinite() || other.is_infinite() {
            self.is_infinite().cmp(&other.is_infinite())
        } else if self.magnitude().abs_diff(other.magnitude()) >= 2 {
            self.magnitude().cmp(&other.magnitude())
        } else if self.exponent == other.exponent && self.denominator == other.denominator {
            self.numerator.magnitude().cmp(other.numerator.magnitude())
        } else {
            let (own, others, _) = self.aligned(other);
            own.magnitude().cmp(others.magnitude())
        };
        Some(if sign == Sign::Minus {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

impl End for Big {
    fn of(float: f64) -> Self {
        if float == 0.0 {
            return Self {
                numerator: BigInt::ZERO,
                denominator: BigInt::one(),
                exponent: 0,
            };
        } else if float.is_infinite() {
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

    fn is_odd(&self) -> Option<bool> {
        // The numerator and the denominator are odd, so the exponent counts the factors 2.
        let is_integer = !self.is_infinite()
            && self.exponent >= 0
            && (&self.numerator % &self.denominator).is_zero();
        is_integer.then(|| self.exponent == 0 && !self.is_zero())
    }

    fn floor(&self) -> Interval<Self> {
        if self.is_infinite() || self.is_odd().is_some() {
            Interval::point(self.clone())
        } else if self.magnitude() > MAX_BITS {
            // Numbers of this size are integers once they are shortened.
            self.shortened()
        } else {
            Interval::point(Self::dyadic(self.fixed_point(0).0, 0))
        }
    }

    fn plus(&self, other: &Self) -> Interval<Self> {
        if self.is_zero() || other.is_zero() {
            return Interval::point(if self.is_zero() {
                other.clone()
            } else {
                self.clone()
            });
        }
        let (large, small) = if self.magnitude() >= other.magnitude() {
            (self, other)
        } else {
            (other, self)
        };
        if large.magnitude() - small.magnitude() > MAX_BITS {
            // The sum would be too long. It lies between the large term and its sum with a term that is less small.
            let step = Self::dyadic(small.numerator.signum(), large.magnitude() - PRECISION);
            return Interval::point(large.clone()).joined(large.plus(&step));
        }
        let (own, others, exponent) = self.aligned(other);
        Self::new(
            own + others,
            &self.denominator * &other.denominator,
            exponent,
        )
        .kept()
    }

    fn times(&self, other: &Self) -> Interval<Self> {
        let numerator = &self.numerator * &other.numerator;
        Self::new(
            numerator,
            &self.denominator * &other.denominator,
            self.exponent + other.exponent,
        )
        .kept()
    }

    fn divided_by(&self, other: &Self) -> Interval<Self> {
        let numerator = &self.numerator * &other.denominator;
        Self::new(
            numerator,
            &self.denominator * &other.numerator,
            self.exponent - other.exponent,
        )
        .kept()
    }

    fn power(&self, exponent: &Self) -> Interval<Self> {
        functions::power(self, exponent)
    }

    fn exp(&self) -> Interval<Self> {
        functions::exp(self)
    }

    fn function(&self, op: UnaryOp) -> Interval<Self> {
        match op {
            UnaryOp::Sqrt => functions::sqrt(self),
            UnaryOp::H => functions::harmonic(self),
            UnaryOp::Log2 => functions::log2(self),
            UnaryOp::Log10 => functions::ln(self).divided_by(&functions::ln(&Self::of(10.0))),
            _ => functions::ln(self),
        }
    }
}
