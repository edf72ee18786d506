//! Formulas in fractions of 64-bit integers: a quick way to see that `0.1 + 0.9` is exactly 1. `None` if it cannot tell.

use num_rational::Rational64;
use num_traits::{CheckedAdd as _, CheckedDiv as _, CheckedMul as _, CheckedSub as _, Zero as _};

use super::{Arithmetic, BinaryOp, Literal, UnaryOp};

pub(crate) type SmallRational = Option<Rational64>;

impl From<&Literal> for SmallRational {
    fn from(literal: &Literal) -> Self {
        literal.small
    }
}

impl Arithmetic for SmallRational {
    fn from_bool(value: bool) -> Self {
        Some(i64::from(value).into())
    }

    fn unary(self, op: UnaryOp) -> Self {
        let x = self?;
        match op {
            UnaryOp::Negate => Rational64::zero().checked_sub(&x),
            UnaryOp::Abs => Some(x.max(self.unary(UnaryOp::Negate)?)),
            UnaryOp::Not => Self::from_bool(x.is_zero()),
            UnaryOp::Floor => Some(x.numer().div_euclid(*x.denom()).into()),
            _ => None,
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let (a, b) = (self?, other?);
        let result = match op {
            BinaryOp::Add => a.checked_add(&b),
            BinaryOp::Subtract => a.checked_sub(&b),
            BinaryOp::Multiply => a.checked_mul(&b),
            BinaryOp::Divide => a.checked_div(&b),
            BinaryOp::Mod => {
                a.checked_sub(&b.checked_mul(&a.checked_div(&b).unary(UnaryOp::Floor)?)?)
            }
            BinaryOp::Min => Some(a.min(b)),
            BinaryOp::Max => Some(a.max(b)),
            BinaryOp::Compare(test) => Self::from_bool(test.holds(a.cmp(&b))),
            BinaryOp::And => Self::from_bool(!a.is_zero() && !b.is_zero()),
            BinaryOp::Or => Self::from_bool(!a.is_zero() || !b.is_zero()),
            BinaryOp::Power => None,
        };
        // The least integer has no negative, which a later reduction would need.
        result.filter(|fraction| *fraction.numer() != i64::MIN)
    }
}
