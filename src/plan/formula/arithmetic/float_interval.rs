//! Interval arithmetic on floats, which gives the range that a formula can take.
//!
//! A result that a float holds exactly stays a point, so that a range of counts keeps its ends.
//! *Error-free transformations*, which compute the rounding error of a sum or a product exactly,
//! tell whether a result is exact, and else which way it was rounded: see J.-M. Muller et al.,
//! "Handbook of Floating-Point Arithmetic", 2nd ed., 2018, chapter 4. A result that overflows lies
//! between the largest float and infinity, and one that underflows between 0 and the smallest
//! float.
//!
//! A *point* is an interval of one number. `interval.rs` has the rules for whole intervals, and
//! this file supplies the operations on their ends. A *stored float* comes from a plan or a row,
//! and may have been rounded before. `fma(a, b, c)` is `a·b + c` with a single rounding, so
//! `fma(a, b, −(a·b))` is the *residual*: the true product less the rounded one.
//! `MAX_EXACT_INTEGER` is 2⁵³, up to which a float holds every integer.

use super::float::FEW_ROUNDINGS;
use super::interval::{Endpoint, Interval};
use super::{Arithmetic, BinaryOp, UnaryOp};
use crate::theory::math::MAX_EXACT_INTEGER;

/// An interval of floats that contains every value of a formula.
pub(crate) type FloatInterval = Interval<f64>;

/// The relative error that the computed value of a formula may have. The size is a rough choice.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// An *ulp* is the step from one float to the next. This is how many ulps a result of `libm` may be
/// from the truth. Its authors state less than one.
const LIBM_ULPS: u32 = 2;

/// The error of a harmonic number in floats is under this fraction of the larger of 1 and its
/// value.
pub(super) const HARMONIC_ERROR: f64 = 1e-14;

/// From this size on, the rounding error of a product is a float itself, so `fma` gives its sign.
const MIN_WITH_EXACT_ERROR: f64 = f64::MIN_POSITIVE * MAX_EXACT_INTEGER * MAX_EXACT_INTEGER;

impl FloatInterval {
    /// All numbers, and both infinities.
    pub(crate) const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// The interval that holds only `x`; [`Self::ALL`] for NaN.
    pub(crate) fn exactly(x: f64) -> Self {
        Self::hull([x])
    }

    /// The least interval that holds all the values; [`Self::ALL`] if one is NaN.
    pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> Self {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for x in values {
            if x.is_nan() {
                return Self::ALL;
            }
            low = low.min(x);
            high = high.max(x);
        }
        Self { low, high }
    }

    /// The numbers within `error` of `value`.
    pub(crate) fn around(value: f64, error: f64) -> Self {
        Self::exactly(value).plus(&Self::hull([-error, error]))
    }

    /// The numbers that a stored float may stand for. A count stands only for itself.
    pub(crate) fn from_stored(float: f64) -> Self {
        let is_count = float.fract() == 0.0 && float.abs() <= MAX_EXACT_INTEGER;
        if is_count || !float.is_finite() {
            return Self::exactly(float);
        }
        let smallest_float = 0f64.next_up();
        Self::around(float, (FEW_ROUNDINGS * float.abs()).max(smallest_float))
    }

    /// The numbers that are in both intervals, which must overlap.
    pub(crate) fn intersection(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
        }
    }

    /// Whether the ends agree to the digits that a formula's value must have.
    pub(crate) fn is_narrow(self) -> bool {
        self.is_point() || self.high - self.low < TOLERANCE * self.low.abs().min(self.high.abs())
    }

    /// The interval that reaches `ulps` floats to either side of `value`.
    fn within_ulps(value: f64, ulps: u32) -> Self {
        let Self { mut low, mut high } = Self::exactly(value);
        for _ in 0..ulps {
            low = low.next_down();
            high = high.next_up();
        }
        Self { low, high }
    }

    /// Like [`Self::within_ulps`], but never crosses 0. It is for a result that may have
    /// underflowed, whose sign is right even if it is 0.
    fn within_ulps_of_same_sign(value: f64, ulps: u32) -> Self {
        let mut interval = Self::within_ulps(value, ulps);
        if value.is_sign_positive() {
            interval.low = interval.low.max(0.0);
        } else {
            interval.high = interval.high.min(0.0);
        }
        interval
    }

    /// The interval around a result that was rounded to the nearest float. `residual` has the sign
    /// of the true result minus `value`.
    fn from_rounded(value: f64, residual: f64) -> Self {
        if !value.is_finite() || !residual.is_finite() {
            return Self::within_ulps(value, 1);
        }
        let mut interval = Self::point(value);
        if residual < 0.0 {
            interval.low = value.next_down();
        } else if residual > 0.0 {
            interval.high = value.next_up();
        }
        interval
    }
}

impl Endpoint for f64 {
    fn from_float(float: f64) -> Self {
        float
    }

    fn negated(&self) -> Self {
        // Unlike `-self`, this never gives a zero with a sign.
        0.0 - self
    }

    fn is_infinite(&self) -> bool {
        f64::is_infinite(*self)
    }

    fn is_integer(&self) -> bool {
        self.fract() == 0.0
    }

    fn is_odd(&self) -> bool {
        self % 2.0 != 0.0
    }

    fn floor(&self) -> FloatInterval {
        FloatInterval::exactly(f64::floor(*self))
    }

    fn plus(&self, other: &Self) -> FloatInterval {
        // Knuth's 2Sum gives the rounding error exactly.
        let sum = self + other;
        let part_from_other = sum - self;
        let part_from_self = sum - part_from_other;
        let residual = (self - part_from_self) + (other - part_from_other);
        FloatInterval::from_rounded(sum, residual)
    }

    fn times(&self, other: &Self) -> FloatInterval {
        let product = self * other;
        if product.abs() < MIN_WITH_EXACT_ERROR {
            return FloatInterval::within_ulps_of_same_sign(product, 1);
        }
        let residual = libm::fma(*self, *other, -product);
        FloatInterval::from_rounded(product, residual)
    }

    fn divided_by(&self, other: &Self) -> FloatInterval {
        let quotient = self / other;
        if quotient.abs().min(self.abs()) < MIN_WITH_EXACT_ERROR {
            return FloatInterval::within_ulps_of_same_sign(quotient, 1);
        }
        // The true quotient less the rounded one is (self − quotient·other)/other.
        let remainder = libm::fma(-quotient, *other, *self);
        FloatInterval::from_rounded(quotient, remainder * other.signum())
    }

    fn power(&self, exponent: &Self) -> FloatInterval {
        let power = libm::pow(*self, *exponent);
        // With an integer exponent, `pow` is exact for x¹, for an integer result below 2⁵³, and for
        // a power of two.
        let is_small_integer = self.is_integer() && *exponent > 0.0 && power < MAX_EXACT_INTEGER;
        let is_power_of_two = *self == 2.0 && power.is_normal();
        if exponent.is_integer() && (*exponent == 1.0 || is_small_integer || is_power_of_two) {
            return FloatInterval::exactly(power);
        }
        FloatInterval::within_ulps_of_same_sign(power, LIBM_ULPS)
    }

    fn exp(&self) -> FloatInterval {
        FloatInterval::within_ulps_of_same_sign(libm::exp(*self), LIBM_ULPS)
    }

    fn apply_to_positive(&self, op: UnaryOp) -> FloatInterval {
        let x = *self;
        let value = x.unary(op);
        // `frexp` writes x as m·2^e with m from 0.5 to below 1.
        let is_power_of_two = || libm::frexp(x).0 == 0.5;
        match op {
            // At 1, each of these functions is exactly 0 or 1.
            _ if x == 1.0 => FloatInterval::exactly(value),
            UnaryOp::Log2 if is_power_of_two() => FloatInterval::exactly(value),
            UnaryOp::Sqrt if x >= MIN_WITH_EXACT_ERROR => {
                // x − value² has the sign of √x − value.
                let residual = libm::fma(-value, value, x);
                FloatInterval::from_rounded(value, residual)
            }
            UnaryOp::Harmonic => {
                let mut interval = FloatInterval::around(value, HARMONIC_ERROR * value.max(1.0));
                interval.low = interval.low.max(0.0);
                interval
            }
            _ => FloatInterval::within_ulps(value, LIBM_ULPS),
        }
    }
}

/// Gives the range of a formula over the inputs at which it is defined.
impl Arithmetic for FloatInterval {
    fn from_bool(value: bool) -> Self {
        Self::exactly(f64::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        self.apply_unary(op)
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        self.apply_binary(op, &other)
    }
}

/// Gives the range of a formula that is surely defined, and `None` if it may not be, like 0/0.
impl Arithmetic for Option<FloatInterval> {
    fn from_bool(value: bool) -> Self {
        Some(FloatInterval::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let x = self?;
        x.is_unary_defined(op).then(|| x.apply_unary(op))
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let a = self?;
        let b = other?;
        a.is_binary_defined(op, &b).then(|| a.apply_binary(op, &b))
    }
}
