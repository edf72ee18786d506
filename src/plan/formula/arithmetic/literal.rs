//! A constant in a formula. It is converted into every arithmetic once, when the formula is parsed.
//!
//! An *arithmetic* is a type of number in which a formula can be evaluated. The constant 0.1 is
//! held as the fraction 1/10 (in `rational`, `precise` and `small_rational`), as the nearest
//! `float`, and as the `interval` of the two floats around it. Each `From<&Literal>` below hands
//! one arithmetic its form.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    ArbitraryPrecision, Arithmetic as _, BinaryOp, FloatInterval, FloatWithError, RationalOrFloat,
    SmallRational,
};

/// One number, held ready in every arithmetic.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Literal {
    rational: RationalOrFloat,
    precise: ArbitraryPrecision,
    /// The nearest float. It is 0 or infinite for a number beyond the range of floats.
    float: f64,
    pub(crate) interval: FloatInterval,
    small_rational: SmallRational,
}

impl Literal {
    /// Parses a decimal number, such as `1_000.5e-3`, with any number of digits and any exponent.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let RationalOrFloat::Fraction(fraction) = RationalOrFloat::parse(text)? {
            return Some(Self::from_fraction(fraction));
        }
        // The number is too long to write out, like 1e-5000. Compute it as digits · 10^exponent.
        let text = text.replace('_', "");
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
        let exponent = exponent.parse::<BigInt>().ok()? - decimals.len();
        let exactly = |integer: BigInt| ArbitraryPrecision::from_fraction(&integer.into());
        let scale = exactly(10.into()).binary(BinaryOp::Power, exactly(exponent));
        let value = exactly(digits).binary(BinaryOp::Multiply, scale);
        Some(Self::from_precise(value))
    }

    /// Parses the text of [`ArbitraryPrecision::to_stored_text`], such as `1/3`.
    pub(crate) fn from_stored(text: &str) -> Option<Self> {
        match text.parse() {
            Ok(fraction) => Some(Self::from_fraction(fraction)),
            Err(_) => ArbitraryPrecision::from_stored_interval(text).map(Self::from_precise),
        }
    }

    pub(crate) fn from_integer(integer: i64) -> Self {
        Self::from_fraction(BigInt::from(integer).into())
    }

    pub(crate) fn from_fraction(fraction: BigRational) -> Self {
        let precise = ArbitraryPrecision::from_fraction(&fraction);
        Self {
            rational: RationalOrFloat::Fraction(fraction),
            ..Self::from_precise(precise)
        }
    }

    pub(crate) fn from_precise(precise: ArbitraryPrecision) -> Self {
        let float = precise.to_f64();
        Self {
            rational: RationalOrFloat::Float(float),
            float,
            interval: precise.to_interval(),
            small_rational: precise.to_small_rational(),
            precise,
        }
    }
}

impl From<&Literal> for f64 {
    fn from(literal: &Literal) -> Self {
        literal.float
    }
}

impl From<&Literal> for FloatWithError {
    fn from(literal: &Literal) -> Self {
        let interval = literal.interval;
        if interval.is_point() {
            Self::from_stored(literal.float)
        } else {
            // No float holds the number. The width of its interval bounds the error of the float.
            Self::rounded(literal.float, interval.high - interval.low)
        }
    }
}

impl From<&Literal> for FloatInterval {
    fn from(literal: &Literal) -> Self {
        literal.interval
    }
}

impl From<&Literal> for Option<FloatInterval> {
    fn from(literal: &Literal) -> Self {
        let is_defined = !literal.float.is_nan();
        is_defined.then_some(literal.interval)
    }
}

impl From<&Literal> for SmallRational {
    fn from(literal: &Literal) -> Self {
        literal.small_rational
    }
}

impl From<&Literal> for RationalOrFloat {
    fn from(literal: &Literal) -> Self {
        literal.rational.clone()
    }
}

impl From<&Literal> for ArbitraryPrecision {
    fn from(literal: &Literal) -> Self {
        literal.precise.clone()
    }
}
