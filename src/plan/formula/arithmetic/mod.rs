//! The arithmetics in which a formula can be evaluated. [`formula`](super) says which is used when.
//!
//! Two of them are interval arithmetic, whose rules are in `interval`. In `float_interval` the ends
//! of an interval are floats, and in `arbitrary_precision` they are the numbers of
//! `scaled_rational`.

mod arbitrary_precision;
mod error_bound;
mod float;
mod float_interval;
mod interval;
mod literal;
mod rational;
mod scaled_rational;
mod small_rational;

pub(crate) use arbitrary_precision::ArbitraryPrecision;
pub(super) use error_bound::FloatWithError;
pub(crate) use float::is_close;
pub(crate) use float_interval::FloatInterval;
pub(super) use float_interval::TOLERANCE;
pub(crate) use literal::Literal;
pub(crate) use rational::RationalOrFloat;
pub(crate) use small_rational::SmallRational;

use super::operators::{BinaryOp, Relation, UnaryOp};

/// A type of number in which formulas can be evaluated. It must also implement `From<&Literal>`.
pub(crate) trait Arithmetic: Sized {
    /// The value of a condition: 1 if it is true, and 0 if it is false.
    fn from_bool(value: bool) -> Self;
    /// The result of `op(self)`.
    fn unary(self, op: UnaryOp) -> Self;
    /// The result of `self op other`.
    fn binary(self, op: BinaryOp, other: Self) -> Self;
}
