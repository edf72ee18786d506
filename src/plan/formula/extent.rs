//! Formulas over intervals of floats: the range that a formula can take.
//!
//! A result that a float holds exactly stays a point, so that a range of counts keeps its ends. A result beyond the
//! floats lies between the largest float and infinity, and one below them between 0 and the smallest.

use super::interval::{End, Interval};
use super::{Arithmetic, BinaryOp, Literal, UnaryOp};
use crate::theory::math::{self, MAX_EXACT_INTEGER};

/// An interval of floats that contains every value of a formula.
pub(crate) type FloatInterval = Interval<f64>;

/// The relative error that a formula's value may have.
pub(super) const TOLERANCE: f64 = 1e-9;

/// The relative error of a stored float, which is the result of a few operations that were each rounded.
pub(super) const STORED_ERROR: f64 = 8.0 * f64::EPSILON;

/// How many floats a result of `libm` may be from the truth. Its authors state less than one.
const LIBM_STEPS: u32 = 2;

/// The error of [`math::harmonic`] is under this much of the larger of 1 and its value.
pub(super) const HARMONIC_ERROR: f64 = 1e-14;

/// From this size on, the rounding error of a product is a float itself, so `fma` gives its sign.
const LEAST_WITH_EXACT_ERROR: f64 = f64::MIN_POSITIVE * MAX_EXACT_INTEGER * MAX_EXACT_INTEGER;

impl FloatInterval {
    pub(crate) const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    pub(crate) fn exactly(x: f64) -> Self {
        Self::hull([x])
    }

    /// The least extent that holds the values; everything, if one is unknown.
    pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> Self {
        let mut hull = Self {
            low: f64::INFINITY,
            high: f64::NEG_INFINITY,
        };
        for x in values {
            if x.is_nan() {
                return Self::ALL;
            }
            hull = Self {
                low: hull.low.min(x),
                high: hull.high.max(x),
            };
        }
        hull
    }

    /// The numbers within `error` of a value.
    pub(crate) fn around(value: f64, error: f64) -> Self {
        Self::exactly(value).plus(&Self::hull([-error, error]))
    }

    /// The numbers that a stored float may stand for. An integer stands for itself.
    pub(crate) fn from_stored(float: f64) -> Self {
        let is_exact =
            !float.is_finite() || (float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER);
        if is_exact {
            Self::exactly(float)
        } else {
            Self::around(float, (STORED_ERROR * float.abs()).max(0f64.next_up()))
        }
    }

    /// The numbers in both. Each must contain the number that is meant.
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    /// Whether its ends agree to the digits that a formula's value must have.
    pub(crate) fn is_narrow(self) -> bool {
        self.is_point() || self.high - self.low < TOLERANCE * self.low.abs().min(self.high.abs())
    }

    fn within_steps(value: f64, steps: u32) -> Self {
        let mut extent = Self::exactly(value);
        for _ in 0..steps {
            extent = Self {
                low: extent.low.next_down(),
                high: extent.high.next_up(),
            };
        }
        extent
    }

    /// A result that was rounded to the nearest float, and is short of the truth by something of the sign of `lost`.
    fn of_rounded(value: f64, lost: f64) -> Self {
        if !value.is_finite() || !lost.is_finite() {
            return Self::within_steps(value, 1);
        }
        let low = if lost < 0.0 { value.next_down() } else { value };
        let high = if lost > 0.0 { value.next_up() } else { value };
        Self { low, high }
    }

    /// A result that may have underflowed. Its sign is right even if it is 0.
    fn of_small(value: f64, steps: u32) -> Self {
        let Self { low, high } = Self::within_steps(value, steps);
        if value.is_sign_positive() {
            Self {
                low: low.max(0.0),
                high,
            }
        } else {
            Self {
                low,
                high: high.min(0.0),
            }
        }
    }
}

impl End for f64 {
    fn of(float: f64) -> Self {
        float
    }

    fn negated(&self) -> Self {
        0.0 - self
    }

    fn is_infinite(&self) -> bool {
        f64::is_infinite(*self)
    }

    fn is_odd(&self) -> Option<bool> {
        (self.fract() == 0.0).then(|| self % 2.0 != 0.0)
    }

    fn floor(&self) -> FloatInterval {
        FloatInterval::exactly(f64::floor(*self))
    }

    fn plus(&self, other: &Self) -> FloatInterval {
        // Knuth's two-sum gives the rounding error exactly.
        let sum = self + other;
        let from_other = sum - self;
        FloatInterval::of_rounded(sum, (self - (sum - from_other)) + (other - from_other))
    }

    fn times(&self, other: &Self) -> FloatInterval {
        let product = self * other;
        if product.abs() < LEAST_WITH_EXACT_ERROR {
            return FloatInterval::of_small(product, 1);
        }
        FloatInterval::of_rounded(product, libm::fma(*self, *other, -product))
    }

    fn divided_by(&self, other: &Self) -> FloatInterval {
        let quotient = self / other;
        if quotient.abs().min(self.abs()) < LEAST_WITH_EXACT_ERROR {
            return FloatInterval::of_small(quotient, 1);
        }
        FloatInterval::of_rounded(
            quotient,
            libm::fma(-quotient, *other, *self) * other.signum(),
        )
    }

    fn power(&self, exponent: &Self) -> FloatInterval {
        let power = libm::pow(*self, *exponent);
        let is_small_integer = self.fract() == 0.0 && *exponent > 0.0 && power < MAX_EXACT_INTEGER;
        let is_power_of_two = *self == 2.0 && power.is_normal();
        if exponent.fract() == 0.0 && (*exponent == 1.0 || is_small_integer || is_power_of_two) {
            return FloatInterval::exactly(power);
        }
        FloatInterval::of_small(power, LIBM_STEPS)
    }

    fn exp(&self) -> FloatInterval {
        FloatInterval::of_small(libm::exp(*self), LIBM_STEPS)
    }

    fn function(&self, op: UnaryOp) -> FloatInterval {
        let x = *self;
        let value = x.unary(op);
        match op {
            _ if x == 1.0 => FloatInterval::exactly(value),
            UnaryOp::Log2 if libm::frexp(x).0 == 0.5 => FloatInterval::exactly(value),
            UnaryOp::Sqrt if x >= LEAST_WITH_EXACT_ERROR => {
                FloatInterval::of_rounded(value, libm::fma(-value, value, x))
            }
            UnaryOp::H => {
                let harmonic = math::harmonic(x);
                let extent = FloatInterval::around(harmonic, HARMONIC_ERROR * harmonic.max(1.0));
                FloatInterval {
                    low: extent.low.max(0.0),
                    ..extent
                }
            }
            _ => FloatInterval::within_steps(value, LIBM_STEPS),
        }
    }
}

impl From<&Literal> for FloatInterval {
    fn from(literal: &Literal) -> Self {
        literal.interval
    }
}

impl Arithmetic for FloatInterval {
    fn from_bool(value: bool) -> Self {
        Self::exactly(f64::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        self.apply(op)
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        self.combine(op, &other)
    }
}

impl From<&Literal> for Option<FloatInterval> {
    fn from(literal: &Literal) -> Self {
        Some(literal.interval).filter(|_| !literal.float.is_nan())
    }
}

/// The extent of a formula that surely has a value. `None` if it may have none, as 0/0 has none.
impl Arithmetic for Option<FloatInterval> {
    fn from_bool(value: bool) -> Self {
        Some(FloatInterval::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        self.filter(|operand| operand.is_in_domain(op))
            .map(|operand| operand.apply(op))
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let (a, b) = (self?, other?);
        a.is_in_domain_with(op, &b).then(|| a.combine(op, &b))
    }
}
