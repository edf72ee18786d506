//! Rational arithmetic on 64-bit integers: a quick way to see that `0.1 + 0.9` is exactly 1.
//!
//! The family `formula` tries this arithmetic first, to tell whether a label is certain: whether
//! the chance that it is positive is exactly 0 or 1. A result of `None` leaves the question to a
//! slower arithmetic.

use num_rational::Rational64;
use num_traits::{CheckedAdd as _, CheckedDiv as _, CheckedMul as _, CheckedSub as _, Zero as _};

use super::{Arithmetic, BinaryOp, UnaryOp};

/// An exact fraction. `None` after an overflow, or an operation that this arithmetic lacks.
pub(crate) type SmallRational = Option<Rational64>;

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
        let a = self?;
        let b = other?;
        let result = match op {
            BinaryOp::Add => a.checked_add(&b),
            BinaryOp::Subtract => a.checked_sub(&b),
            BinaryOp::Multiply => a.checked_mul(&b),
            BinaryOp::Divide => a.checked_div(&b),
            BinaryOp::Mod => {
                let quotient = a.checked_div(&b).unary(UnaryOp::Floor)?;
                a.checked_sub(&b.checked_mul(&quotient)?)
            }
            BinaryOp::Min => Some(a.min(b)),
            BinaryOp::Max => Some(a.max(b)),
            BinaryOp::Compare(relation) => Self::from_bool(relation.holds(a.cmp(&b))),
            BinaryOp::And => Self::from_bool(!a.is_zero() && !b.is_zero()),
            BinaryOp::Or => Self::from_bool(!a.is_zero() || !b.is_zero()),
            BinaryOp::Power => None,
        };
        // `i64::MIN` cannot be negated, which the reduction of a later fraction may need.
        result.filter(|fraction| *fraction.numer() != i64::MIN)
    }
}
