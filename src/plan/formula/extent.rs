//! Formulas over intervals of floats: the range that a formula can take.
//!
//! A result that a float holds exactly stays a point, so that a range of counts keeps its ends. A result beyond the
//! floats lies between the largest float and infinity, and one below them between 0 and the smallest.

use super::interval::{End, Interval};
use super::{Binary, Literal, Number, Unary};
use crate::theory::math::{self, MAX_EXACT_INTEGER};

/// An interval of floats that contains every value of a formula.
pub(crate) type Extent = Interval<f64>;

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

impl Extent {
    pub(crate) const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    pub(crate) fn only(x: f64) -> Self {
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
        Self::only(value).plus(&Self::hull([-error, error]))
    }

    /// The numbers that a stored float may stand for. An integer stands for itself.
    pub(crate) fn of_stored(float: f64) -> Self {
        let is_exact =
            !float.is_finite() || (float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER);
        if is_exact {
            Self::only(float)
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
        let mut extent = Self::only(value);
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

    fn floor(&self) -> Extent {
        Extent::only(f64::floor(*self))
    }

    fn plus(&self, other: &Self) -> Extent {
        // Knuth's two-sum gives the rounding error exactly.
        let sum = self + other;
        let from_other = sum - self;
        Extent::of_rounded(sum, (self - (sum - from_other)) + (other - from_other))
    }

    fn times(&self, other: &Self) -> Extent {
        let product = self * other;
        if product.abs() < LEAST_WITH_EXACT_ERROR {
            return Extent::of_small(product, 1);
        }
        Extent::of_rounded(product, libm::fma(*self, *other, -product))
    }

    fn over(&self, other: &Self) -> Extent {
        let quotient = self / other;
        if quotient.abs().min(self.abs()) < LEAST_WITH_EXACT_ERROR {
            return Extent::of_small(quotient, 1);
        }
        Extent::of_rounded(
            quotient,
            libm::fma(-quotient, *other, *self) * other.signum(),
        )
    }

    fn power(&self, exponent: &Self) -> Extent {
        let power = libm::pow(*self, *exponent);
        let is_small_integer = self.fract() == 0.0 && *exponent > 0.0 && power < MAX_EXACT_INTEGER;
        let is_power_of_two = *self == 2.0 && power.is_normal();
        if exponent.fract() == 0.0 && (*exponent == 1.0 || is_small_integer || is_power_of_two) {
            return Extent::only(power);
        }
        Extent::of_small(power, LIBM_STEPS)
    }

    fn exp(&self) -> Extent {
        Extent::of_small(libm::exp(*self), LIBM_STEPS)
    }

    fn function(&self, op: Unary) -> Extent {
        let x = *self;
        let value = x.unary(op);
        match op {
            _ if x == 1.0 => Extent::only(value),
            Unary::Log2 if libm::frexp(x).0 == 0.5 => Extent::only(value),
            Unary::Sqrt if x >= LEAST_WITH_EXACT_ERROR => {
                Extent::of_rounded(value, libm::fma(-value, value, x))
            }
            Unary::H => {
                let harmonic = math::harmonic(x);
                let extent = Extent::around(harmonic, HARMONIC_ERROR * harmonic.max(1.0));
                Extent {
                    low: extent.low.max(0.0),
                    ..extent
                }
            }
            _ => Extent::within_steps(value, LIBM_STEPS),
        }
    }
}

impl Number for Extent {
    fn literal(literal: &Literal) -> Self {
        literal.extent
    }

    fn truth(value: bool) -> Self {
        Self::only(f64::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
        self.apply(op)
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        self.combine(op, &other)
    }
}

/// The extent of a formula that surely has a value. `None` if it may have none, as 0/0 has none.
impl Number for Option<Extent> {
    fn literal(literal: &Literal) -> Self {
        Some(literal.extent).filter(|_| !literal.float.is_nan())
    }

    fn truth(value: bool) -> Self {
        Some(Extent::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
        self.filter(|operand| operand.is_in_domain(op))
            .map(|operand| operand.apply(op))
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self?, other?);
        a.is_in_domain_with(op, &b).then(|| a.combine(op, &b))
    }
}
