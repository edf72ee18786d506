//! Formulas in fractions of 64-bit integers: a quick way to see that `0.1 + 0.9` is exactly 1. `None` if it cannot tell.

use num_rational::Rational64;
use num_traits::{CheckedAdd as _, CheckedDiv as _, CheckedMul as _, CheckedSub as _, Zero as _};

use super::{Binary, Literal, Number, Unary};

pub(crate) type Small = Option<Rational64>;

impl Number for Small {
    fn literal(literal: &Literal) -> Self {
        literal.small
    }

    fn truth(value: bool) -> Self {
        Some(i64::from(value).into())
    }

    fn unary(self, op: Unary) -> Self {
        let x = self?;
        match op {
            Unary::Negate => Rational64::zero().checked_sub(&x),
            Unary::Abs => Some(x.max(self.unary(Unary::Negate)?)),
            Unary::Not => Self::truth(x.is_zero()),
            Unary::Floor => Some(x.numer().div_euclid(*x.denom()).into()),
            _ => None,
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self?, other?);
        let result = match op {
            Binary::Add => a.checked_add(&b),
            Binary::Subtract => a.checked_sub(&b),
            Binary::Multiply => a.checked_mul(&b),
            Binary::Divide => a.checked_div(&b),
            Binary::Mod => a.checked_sub(&b.checked_mul(&a.checked_div(&b).unary(Unary::Floor)?)?),
            Binary::Min => Some(a.min(b)),
            Binary::Max => Some(a.max(b)),
            Binary::Compare(test) => Self::truth(test.holds(a.cmp(&b))),
            Binary::And => Self::truth(!a.is_zero() && !b.is_zero()),
            Binary::Or => Self::truth(!a.is_zero() || !b.is_zero()),
            Binary::Power => None,
        };
        // The least integer has no negative, which a later reduction would need.
        result.filter(|fraction| *fraction.numer() != i64::MIN)
    }
}
