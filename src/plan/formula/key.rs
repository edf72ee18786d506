//! The value of a key of a sweep.
//!
//! Its float enters ids and seeds, so it must come out the same in every release: [`Exact`] computes it. [`Precise`]
//! checks it, corrects it where an overflow or a cancellation spoiled it, and keeps the digits that a float drops.

use super::extent::TOLERANCE;
use super::{Binary, Computed, Doubt, Exact, Literal, Number, Precise, Unary};
use crate::theory::math::chance::NEAR_ONE;

#[derive(Clone)]
pub(crate) struct KeyValue {
    pub(crate) exact: Exact,
    precise: Precise,
}

impl KeyValue {
    pub(crate) fn of_count(count: u64) -> Self {
        Self::literal(&Literal::of_integer(count as i64))
    }

    /// A default, as it is spelt.
    pub(crate) fn of_default(text: &str) -> Self {
        let undefined = || Literal::of_precise(Precise::Undefined);
        Self::literal(&Literal::parse(text).unwrap_or_else(undefined))
    }

    /// The same value with a float that is right, or why there is none. NaN and infinities are left to the caller.
    pub(crate) fn checked(self) -> Result<Self, Doubt> {
        let Computed {
            value,
            error,
            doubt,
        } = Computed::of(&self.precise);
        match doubt {
            Some(Doubt::Underflow) if self.precise.lower_fraction().is_some() => {}
            Some(doubt) => return Err(doubt),
            None => {}
        }
        let is_near = (self.exact.to_f64() - value).abs() <= (TOLERANCE * value.abs()).max(error);
        let could_be_other_integer = self.exact.is_integer() && value.fract() == 0.0;
        if is_near && !could_be_other_integer {
            return Ok(self);
        }
        let exact = match self.precise.to_fraction() {
            Some(fraction) => Exact::Fraction(fraction),
            None if is_near => self.exact,
            None => Exact::Float(value),
        };
        Ok(Self { exact, ..self })
    }

    /// Whether its float hides how far it is from 0 or from 1, which is all that matters of an extreme probability.
    pub(crate) fn is_blurred(&self) -> bool {
        let float = self.exact.to_f64();
        let is_extreme = !float.is_normal() || (float - 1.0).abs() < NEAR_ONE;
        is_extreme && !self.is_told_by(float)
    }

    fn is_told_by(&self, float: f64) -> bool {
        let stored = Precise::of_stored(float);
        !stored.rests_on_float() && stored.equals(&self.precise)
    }

    /// The value as a fraction, for a plan to store beside a float that does not tell it. A root or a logarithm is left
    /// to its float unless that [is blurred](Self::is_blurred).
    pub(crate) fn lost_digits(&self) -> Option<String> {
        let float = self.exact.to_f64();
        if self.is_told_by(float) {
            return None;
        }
        let Some(fraction) = self.precise.to_fraction() else {
            return self
                .precise
                .lower_fraction()
                .filter(|_| self.is_blurred())
                .map(|fraction| fraction.to_string());
        };
        Some(fraction.to_string())
    }
}

impl Number for KeyValue {
    fn literal(literal: &Literal) -> Self {
        Self {
            exact: Exact::literal(literal),
            precise: Precise::literal(literal),
        }
    }

    fn truth(value: bool) -> Self {
        Self {
            exact: Exact::truth(value),
            precise: Precise::truth(value),
        }
    }

    fn unary(self, op: Unary) -> Self {
        Self {
            exact: self.exact.unary(op),
            precise: self.precise.unary(op),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        Self {
            exact: self.exact.binary(op, other.exact),
            precise: self.precise.binary(op, other.precise),
        }
    }
}
