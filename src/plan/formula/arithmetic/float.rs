//! Floating-point arithmetic that forgives the last bits, so that `floor(sqrt(2)^2)` is 2.
//!
//! NaN means "unknown". It spreads through comparisons, so that nothing is concluded from it.
//!
//! This is one of the types of number in which a config's formulas can be evaluated. To *forgive*
//! means that two floats count as equal if they are *close*: if they differ by no more than a few
//! roundings could explain. A condition is 1 if it is true, and 0 if it is false.

use std::cmp::Ordering;

use super::{Arithmetic, BinaryOp, UnaryOp};
use crate::theory::math;

/// The relative error of a float that is the result of a few rounded operations. Every float that a
/// plan or a row stores is taken to be this accurate. The factor 8 is a rough choice.
pub(super) const FEW_ROUNDINGS: f64 = 8.0 * f64::EPSILON;

/// Floats that differ by more than this are never close, so that large integers stay distinct. The
/// size is a rough choice, well below 1.
const MAX_CLOSE_DISTANCE: f64 = 1e-3;

/// Whether two floats differ by no more than the rounding of a few operations.
pub(crate) fn is_close(a: f64, b: f64) -> bool {
    let rounding = FEW_ROUNDINGS * a.abs().min(b.abs());
    a == b || (a - b).abs() <= rounding.min(MAX_CLOSE_DISTANCE)
}

/// The integer that `x` is close to, or else `x`.
fn snap_to_integer(x: f64) -> f64 {
    if is_close(x, x.round()) { x.round() } else { x }
}

/// The remainder of `a / b`, with the sign of `b`. It is exact for integers.
fn remainder(a: f64, b: f64) -> f64 {
    let rest = a % b;
    let are_integers = a.fract() == 0.0 && b.fract() == 0.0;
    // In floats, 0.3 % 0.1 is almost 0.1, although 0.3 is meant as a multiple of 0.1.
    let is_nearly_multiple = !are_integers && rest.is_finite() && is_close(a / b, (a / b).round());
    if rest == 0.0 || is_nearly_multiple {
        0.0
    } else if (rest < 0.0) != (b < 0.0) {
        rest + b
    } else {
        rest
    }
}

impl Arithmetic for f64 {
    fn from_bool(value: bool) -> Self {
        Self::from(u8::from(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        match op {
            _ if self.is_nan() => self,
            UnaryOp::Negate => -self,
            UnaryOp::Not => Self::from_bool(self == 0.0),
            UnaryOp::Ln => libm::log(self),
            UnaryOp::Log2 => libm::log2(self),
            UnaryOp::Log10 => libm::log10(self),
            // The paper's Log x = log₂(1 + x).
            UnaryOp::Log => math::log(self),
            UnaryOp::Harmonic => math::harmonic(self),
            UnaryOp::Sqrt => self.sqrt(),
            UnaryOp::Exp => libm::exp(self),
            UnaryOp::Abs => self.abs(),
            UnaryOp::Floor => snap_to_integer(self).floor(),
            UnaryOp::Ceil => snap_to_integer(self).ceil(),
            // A number that is close to a half is rounded as that half.
            UnaryOp::Round => (snap_to_integer(2.0 * self) / 2.0).round(),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let is_true = |x: f64| x != 0.0 && !x.is_nan();
        match op {
            // One operand can decide `and` or `or`, even if the other is unknown.
            BinaryOp::And if self == 0.0 || other == 0.0 => 0.0,
            BinaryOp::Or if is_true(self) || is_true(other) => 1.0,
            _ if self.is_nan() || other.is_nan() => Self::NAN,
            BinaryOp::And => 1.0,
            BinaryOp::Or => 0.0,
            BinaryOp::Add => self + other,
            // Numbers that compare as equal have the difference 0, so `a <= b` and `a - b <= 0`
            // agree.
            BinaryOp::Subtract if self.is_finite() && is_close(self, other) => 0.0,
            BinaryOp::Subtract => self - other,
            BinaryOp::Multiply => self * other,
            BinaryOp::Divide => self / other,
            BinaryOp::Power => libm::pow(self, other),
            BinaryOp::Mod => remainder(self, other),
            BinaryOp::Min => self.min(other),
            BinaryOp::Max => self.max(other),
            BinaryOp::Compare(relation) => {
                let ordering = if is_close(self, other) {
                    Ordering::Equal
                } else {
                    self.total_cmp(&other)
                };
                Self::from_bool(relation.holds(ordering))
            }
        }
    }
}
