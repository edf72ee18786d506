//! A constant in a formula, held ready in every arithmetic.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::small::SmallRational;
use super::{ArbitraryPrecision, Arithmetic as _, BinaryOp, FloatInterval, RationalOrFloat};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Literal {
    pub(super) exact: RationalOrFloat,
    pub(super) precise: ArbitraryPrecision,
    /// The nearest float. It is 0 or infinite for a number beyond their range.
    pub(super) float: f64,
    pub(crate) interval: FloatInterval,
    pub(super) small: SmallRational,
}

impl Literal {
    /// A decimal number, such as `1_000.5e-3`, with any number of digits and any exponent.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let exact = RationalOrFloat::parse(text)?;
        if let RationalOrFloat::Fraction(fraction) = exact {
            return Some(Self::of_fraction(fraction));
        }
        let text = text.replace('_', "");
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits: BigInt = format!("{whole}{decimals}").parse().ok()?;
        let exponent = exponent.parse::<BigInt>().ok()? - decimals.len();
        let integer = |integer: BigInt| ArbitraryPrecision::of_fraction(&integer.into());
        let scale = integer(10.into()).binary(BinaryOp::Power, integer(exponent));
        Some(Self::of_precise(
            integer(digits).binary(BinaryOp::Multiply, scale),
        ))
    }

    pub(super) fn of_fraction(fraction: BigRational) -> Self {
        let precise = ArbitraryPrecision::of_fraction(&fraction);
        Self {
            exact: RationalOrFloat::Fraction(fraction),
            ..Self::of_precise(precise)
        }
    }

    /// A fraction as a plan stores it, such as `1/3`.
    pub(crate) fn from_stored(text: &str) -> Option<Self> {
        text.parse().ok().map(Self::of_fraction)
    }

    pub(super) fn of_integer(integer: i64) -> Self {
        Self::of_fraction(BigInt::from(integer).into())
    }

    pub(super) fn of_precise(precise: ArbitraryPrecision) -> Self {
        let float = precise.to_f64();
        Self {
            exact: RationalOrFloat::Float(float),
            float,
            interval: precise.to_interval(),
            small: precise.to_small(),
            precise,
        }
    }
}
