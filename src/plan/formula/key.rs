//! The value of a key of a sweep.
//!
//! Its float enters ids and seeds, so it must come out the same in every release: [`RationalOrFloat`] computes it. [`ArbitraryPrecision`]
//! checks it, corrects it where an overflow or a cancellation spoiled it, and keeps the digits that a float drops.

use super::extent::TOLERANCE;
use super::{
    ArbitraryPrecision, Arithmetic, BinaryOp, ComputedValue, Literal, PrecisionLoss,
    RationalOrFloat, UnaryOp,
};
use crate::theory::math::chance::NEAR_ONE;

#[derive(Clone)]
pub(crate) struct KeyValue {
    pub(crate) exact: RationalOrFloat,
    precise: ArbitraryPrecision,
}

impl KeyValue {
    pub(crate) fn from_count(count: u64) -> Self {
        Self::from(&Literal::of_integer(count as i64))
    }

    /// A default, as it is spelt.
    pub(crate) fn from_default(text: &str) -> Self {
        let undefined = || Literal::of_precise(ArbitraryPrecision::Undefined);
        Self::from(&Literal::parse(text).unwrap_or_else(undefined))
    }

    /// The same value with a float that is right, or why there is none. NaN and infinities are left to the caller.
    pub(crate) fn checked(self) -> Result<Self, PrecisionLoss> {
        let ComputedValue {
            value,
            error,
            precision_loss,
        } = ComputedValue::from_precise(&self.precise);
        match precision_loss {
            Some(PrecisionLoss::Underflow) if self.precise.lower_fraction().is_some() => {}
            Some(precision_loss) => return Err(precision_loss),
            None => {}
        }
        let is_near = (self.exact.to_f64() - value).abs() <= (TOLERANCE * value.abs()).max(error);
        let could_be_other_integer = self.exact.is_integer() && value.fract() == 0.0;
        if is_near && !could_be_other_integer {
            return Ok(self);
        }
        let exact = match self.precise.to_fraction() {
            Some(fraction) => RationalOrFloat::Fraction(fraction),
            None if is_near => self.exact,
            None => RationalOrFloat::Float(value),
        };
        Ok(Self { exact, ..self })
    }

    /// Whether its float hides how far it is from 0 or from 1, which is all that matters of an extreme probability.
    pub(crate) fn is_rounded_near_zero_or_one(&self) -> bool {
        let float = self.exact.to_f64();
        let is_extreme = !float.is_normal() || (float - 1.0).abs() < NEAR_ONE;
        is_extreme && !self.is_told_by(float)
    }

    fn is_told_by(&self, float: f64) -> bool {
        let stored = ArbitraryPrecision::from_stored(float);
        !stored.rests_on_float() && stored.equals(&self.precise)
    }

    /// The value as a fraction, for a plan to store beside a float that does not tell it. A root or a logarithm is left
    /// to its float unless that [is blurred](Self::is_rounded_near_zero_or_one).
    pub(crate) fn lost_digits(&self) -> Option<String> {
        let float = self.exact.to_f64();
        if self.is_told_by(float) {
            return None;
        }
        let Some(fraction) = self.precise.to_fraction() else {
            return self
                .precise
                .lower_fraction()
                .filter(|_| self.is_rounded_near_zero_or_one())
                .map(|fraction| fraction.to_string());
        };
        Some(fraction.to_string())
    }
}

impl From<&Literal> for KeyValue {
    fn from(literal: &Literal) -> Self {
        Self {
            exact: RationalOrFloat::from(literal),
            precise: ArbitraryPrecision::from(literal),
        }
    }
}

impl Arithmetic for KeyValue {
    fn from_bool(value: bool) -> Self {
        Self {
            exact: RationalOrFloat::from_bool(value),
            precise: ArbitraryPrecision::from_bool(value),
        }
    }

    fn unary(self, op: UnaryOp) -> Self {
        Self {
            exact: self.exact.unary(op),
            precise: self.precise.unary(op),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        Self {
            exact: self.exact.binary(op, other.exact),
            precise: self.precise.binary(op, other.precise),
        }
    }
}
