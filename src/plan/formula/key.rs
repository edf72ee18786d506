//! The value of a key of a sweep, such as `n = "16 / eps^2"`.
//!
//! A key's float enters ids and seeds, so it must come out the same in every release:
//! [`RationalOrFloat`] computes it. [`ArbitraryPrecision`] computes the key a second time. That
//! result corrects a float that an overflow or a cancellation has spoiled, and keeps the digits
//! that the float drops.
//!
//! The first arithmetic uses fractions, and falls back on floats at a root or a logarithm. The
//! second uses fractions, or intervals of about 150 digits. A plan stores a key as a float. Reading
//! it back, with `from_stored`, *recovers* a count or a simple fraction exactly; any other value
//! `depends_on_float`, which means that it is known only to a float's precision.

use num_rational::BigRational;

use super::arithmetic::TOLERANCE;
use super::{
    ArbitraryPrecision, Arithmetic, BinaryOp, ComputedValue, Literal, PrecisionLoss,
    RationalOrFloat, UnaryOp,
};
use crate::theory::math::chance::NEAR_ONE;

/// One number, computed in two arithmetics at once.
#[derive(Clone)]
pub(crate) struct KeyValue {
    /// The value that the plan uses. Despite the name, it is a float after a root or a logarithm.
    pub(crate) exact: RationalOrFloat,
    /// The value against which [`checked`](Self::checked) tests `exact`.
    precise: ArbitraryPrecision,
}

impl KeyValue {
    pub(crate) fn from_count(count: u64) -> Self {
        Self::from(&Literal::from_integer(count as i64))
    }

    /// The default of a parameter, from its decimal text.
    pub(crate) fn from_default(text: &str) -> Self {
        let undefined = || Literal::from_precise(ArbitraryPrecision::Undefined);
        Self::from(&Literal::parse(text).unwrap_or_else(undefined))
    }

    /// This value with a float that is right, or the reason why no float is. The caller must still
    /// refuse NaN and the infinities.
    pub(crate) fn checked(self) -> Result<Self, PrecisionLoss> {
        let reference = ComputedValue::from_precise(&self.precise);
        match reference.precision_loss {
            // A plan can store a tiny number in fractions, beside its float.
            Some(PrecisionLoss::Underflow) | None => {}
            Some(loss) => return Err(loss),
        }

        // A float that is near enough stays, since ids depend on its last bit. A large integer can
        // be near enough and still be the wrong integer.
        // `TOLERANCE` is the relative error that the value of a formula may have.
        let allowed_error = (TOLERANCE * reference.value.abs()).max(reference.error);
        let distance = (self.exact.to_f64() - reference.value).abs();
        let is_near = reference.value.is_finite() && distance <= allowed_error;
        let may_be_wrong_integer = self.exact.is_integer() && reference.value.fract() == 0.0;
        if is_near && !may_be_wrong_integer {
            return Ok(self);
        }

        let exact = match self.precise.to_fraction() {
            Some(fraction) => RationalOrFloat::Fraction(fraction),
            None if is_near => self.exact,
            None => RationalOrFloat::Float(reference.value),
        };
        Ok(Self { exact, ..self })
    }

    /// Whether the float hides how far the value is from 0 or from 1, as for `1 - 1e-20`. That
    /// distance is all that matters of an extreme probability.
    pub(crate) fn is_rounded_near_zero_or_one(&self) -> bool {
        let float = self.exact.to_f64();
        let is_extreme = !float.is_normal() || (float - 1.0).abs() < NEAR_ONE;
        is_extreme && !self.is_recoverable_from_float()
    }

    /// Whether reading the stored float gives the value back exactly, as for 0.1 or 1/3.
    fn is_recoverable_from_float(&self) -> bool {
        let recovered = ArbitraryPrecision::from_stored(self.exact.to_f64());
        !recovered.depends_on_float() && recovered.equals(&self.precise)
    }

    /// The value as a fraction, for the rate of a family. A root or a logarithm is cut off after
    /// about 150 digits, which no number of trials can notice.
    pub(crate) fn as_fraction_text(&self) -> Option<String> {
        Some(self.precise.lower_end_as_fraction()?.to_string())
    }

    /// Two fractions around the value, which are equal if it is a fraction itself.
    pub(crate) fn enclosure(&self) -> Option<[BigRational; 2]> {
        if let Some(fraction) = self.precise.to_fraction() {
            return Some([fraction.clone(), fraction]);
        }
        let interval = self.precise.to_interval();
        Some([
            BigRational::from_float(interval.low)?,
            BigRational::from_float(interval.high)?,
        ])
    }

    /// The text that a plan stores beside a float which would mislead a claim, as 1.0 would for
    /// `1 - 1e-20`. See [`ArbitraryPrecision::to_stored_text`]. `None` if the float is enough, or
    /// if the text would be too long.
    pub(crate) fn lost_digits(&self) -> Option<String> {
        if self.is_recoverable_from_float() {
            return None;
        }
        // A value that is no fraction, such as sqrt(2), needs no text if its float is right but for
        // the last bits, and will not be mistaken for a simple fraction when it is read back.
        let recovered = ArbitraryPrecision::from_stored(self.exact.to_f64());
        let is_accurate = recovered.depends_on_float()
            && recovered
                .to_interval()
                .overlaps(&self.precise.to_interval());
        let is_fraction = self.precise.to_fraction().is_some();
        if is_accurate && !is_fraction && !self.is_rounded_near_zero_or_one() {
            return None;
        }
        self.precise.to_stored_text()
    }
}

impl From<&Literal> for KeyValue {
    fn from(literal: &Literal) -> Self {
        Self {
            exact: literal.into(),
            precise: literal.into(),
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
