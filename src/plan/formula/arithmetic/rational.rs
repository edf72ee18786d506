//! Rational arithmetic that falls back on floats. A decimal means what it says, so `16 / 0.1^2` is
//! 1600, and `2^53 + 1` is not `2^53`.
//!
//! The ids and seeds of cells depend on these results, so no release may change one of them.
//!
//! This is the arithmetic in which the formulas of a sweep's keys, such as `n = "16 / eps^2"`, are
//! evaluated. An operation that fractions cannot do is passed to the floats of `float.rs`. Two
//! floats are *close* if they differ by no more than a few roundings could explain.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed as _, ToPrimitive as _, Zero as _};

use super::float::is_close;
use super::{Arithmetic, BinaryOp, UnaryOp};
use crate::theory::math::fraction;

/// A fraction with more bits goes on as a float, so that no formula takes long. The number is a
/// rough choice.
const MAX_BITS: u64 = 2048;

/// A float below this size fits into an `i64`.
const FITS_I64_BELOW: f64 = 1e18;

/// A fraction, as long as only `+ − × ÷`, integer powers and rounding were used; else a float.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RationalOrFloat {
    Fraction(BigRational),
    Float(f64),
}

impl RationalOrFloat {
    /// Parses a decimal number, such as `-1_000.5e-3`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.replace('_', "");
        let float: f64 = text.parse().ok()?;
        Some(fraction::from_decimal(&text).map_or(Self::Float(float), Self::Fraction))
    }

    /// The fraction that a stored float was made from, if that can be told; else the float.
    pub(crate) fn from_stored(float: f64) -> Self {
        fraction::recover_exact(float).map_or(Self::Float(float), Self::Fraction)
    }

    /// The result of an operation in floats. One that is close to an integer becomes that integer,
    /// so `sqrt(2)^2` is 2.
    fn from_float_result(float: f64) -> Self {
        if float.abs() < FITS_I64_BELOW && is_close(float, float.round()) {
            Self::from(float.round() as i64)
        } else {
            Self::Float(float)
        }
    }

    /// The nearest float.
    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Fraction(fraction) => fraction.to_f64().unwrap_or(f64::NAN),
            Self::Float(float) => *float,
        }
    }

    pub(crate) fn is_integer(&self) -> bool {
        match self {
            Self::Fraction(fraction) => fraction.is_integer(),
            Self::Float(float) => float.fract() == 0.0,
        }
    }

    /// The value, if it is exactly an integer that fits into an `i64`.
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self {
            Self::Fraction(fraction) if fraction.is_integer() => fraction.to_integer().to_i64(),
            _ => None,
        }
    }
}

impl From<i64> for RationalOrFloat {
    fn from(integer: i64) -> Self {
        Self::Fraction(BigInt::from(integer).into())
    }
}

/// The bits of the numerator or of the denominator, whichever is longer.
fn bit_length(fraction: &BigRational) -> u64 {
    fraction.numer().bits().max(fraction.denom().bits())
}

/// The result of `a op b` as a fraction. `None` if it has to be computed in floats.
fn binary_on_fractions(a: &BigRational, op: BinaryOp, b: &BigRational) -> Option<BigRational> {
    if bit_length(a).max(bit_length(b)) > MAX_BITS {
        return None;
    }
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Subtract => Some(a - b),
        BinaryOp::Multiply => Some(a * b),
        BinaryOp::Divide if !b.is_zero() => Some(a / b),
        BinaryOp::Mod if !b.is_zero() => Some(a - b * (a / b).floor()),
        BinaryOp::Power if !a.is_zero() && b.is_integer() => {
            let exponent = b.to_integer().to_i64()?;
            let result_bits = exponent.unsigned_abs().saturating_mul(bit_length(a));
            (result_bits <= MAX_BITS).then(|| a.pow(exponent as i32))
        }
        BinaryOp::Min => Some(a.min(b).clone()),
        BinaryOp::Max => Some(a.max(b).clone()),
        BinaryOp::Compare(relation) => Some(BigInt::from(relation.holds(a.cmp(b))).into()),
        _ => None,
    }
}

impl Arithmetic for RationalOrFloat {
    fn from_bool(value: bool) -> Self {
        i64::from(value).into()
    }

    fn unary(self, op: UnaryOp) -> Self {
        match (op, &self) {
            (UnaryOp::Negate, Self::Fraction(x)) => Self::Fraction(-x),
            (UnaryOp::Abs, Self::Fraction(x)) => Self::Fraction(x.abs()),
            (UnaryOp::Floor, Self::Fraction(x)) => Self::Fraction(x.floor()),
            (UnaryOp::Ceil, Self::Fraction(x)) => Self::Fraction(x.ceil()),
            (UnaryOp::Round, Self::Fraction(x)) => Self::Fraction(x.round()),
            _ => Self::from_float_result(self.to_f64().unary(op)),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        if let (Self::Fraction(a), Self::Fraction(b)) = (&self, &other)
            && let Some(fraction) = binary_on_fractions(a, op, b)
        {
            return Self::Fraction(fraction);
        }
        Self::from_float_result(self.to_f64().binary(op, other.to_f64()))
    }
}
