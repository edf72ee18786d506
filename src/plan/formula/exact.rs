//! Formulas in fractions, for parameters: a decimal means what it says, and `2^53 + 1` is not `2^53`.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed as _, ToPrimitive as _, Zero as _};

use super::float::is_close;
use super::{Arithmetic, BinaryOp, Literal, UnaryOp};
use crate::theory::math::fraction;

/// Fractions larger than this go on as floats.
const MAX_BITS: u64 = 2048;

/// A fraction, as long as only `+ − × ÷`, integer powers and rounding were used.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum RationalOrFloat {
    Fraction(BigRational),
    Float(f64),
}

impl RationalOrFloat {
    /// A decimal number, such as `-1_000.5e-3`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.replace('_', "");
        let float: f64 = text.parse().ok()?;
        Some(fraction::from_decimal(&text).map_or(Self::Float(float), Self::Fraction))
    }

    /// The number that a float was made from. One that was rounded stays a float.
    pub(crate) fn meant_by(float: f64) -> Self {
        fraction::recover_exact(float).map_or(Self::Float(float), Self::Fraction)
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

    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self {
            Self::Fraction(fraction) if fraction.is_integer() => fraction.to_integer().to_i64(),
            _ => None,
        }
    }

    /// A float within rounding of an integer is that integer: `sqrt(2)^2` is 2.
    fn rounded(float: f64) -> Self {
        if float.abs() < 1e18 && is_close(float, float.round()) {
            Self::from(float.round() as i64)
        } else {
            Self::Float(float)
        }
    }
}

impl From<i64> for RationalOrFloat {
    fn from(integer: i64) -> Self {
        Self::Fraction(BigInt::from(integer).into())
    }
}

fn bits(fraction: &BigRational) -> u64 {
    fraction.numer().bits().max(fraction.denom().bits())
}

impl From<&Literal> for RationalOrFloat {
    fn from(literal: &Literal) -> Self {
        literal.exact.clone()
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
            _ => Self::rounded(self.to_f64().unary(op)),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let in_floats = || Self::rounded(self.to_f64().binary(op, other.to_f64()));
        let (Self::Fraction(a), Self::Fraction(b)) = (&self, &other) else {
            return in_floats();
        };
        let exponent = other
            .to_i64()
            .filter(|e| e.unsigned_abs().saturating_mul(bits(a)) <= MAX_BITS && !a.is_zero());
        Self::Fraction(match (op, exponent) {
            _ if bits(a).max(bits(b)) > MAX_BITS => return in_floats(),
            (BinaryOp::Add, _) => a + b,
            (BinaryOp::Subtract, _) => a - b,
            (BinaryOp::Multiply, _) => a * b,
            (BinaryOp::Divide, _) if !b.is_zero() => a / b,
            (BinaryOp::Mod, _) if !b.is_zero() => a - b * (a / b).floor(),
            (BinaryOp::Power, Some(exponent)) => a.pow(exponent as i32),
            (BinaryOp::Min, _) => a.min(b).clone(),
            (BinaryOp::Max, _) => a.max(b).clone(),
            (BinaryOp::Compare(test), _) => return Self::from_bool(test.holds(a.cmp(b))),
            _ => return in_floats(),
        })
    }
}
