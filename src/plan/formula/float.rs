//! Formulas in floating point, which forgives a last bit: for what is no fraction, such as `sqrt(2)^2`.
//!
//! NaN means unknown, and spreads through comparisons, so that nothing is ever concluded from it.

use std::cmp::Ordering;

use super::{Arithmetic, BinaryOp, Literal, UnaryOp};
use crate::theory::math;

/// Whether `a` and `b` differ by no more than the rounding of a few operations. Different integers never do.
pub(crate) fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= (8.0 * f64::EPSILON * a.abs().min(b.abs())).min(1e-3)
}

fn snapped(x: f64) -> f64 {
    if is_close(x, x.round()) { x.round() } else { x }
}

/// It has the sign of `b`, and is exact for integers.
fn remainder(a: f64, b: f64) -> f64 {
    let rest = a % b;
    let is_of_integers = a.fract() == 0.0 && b.fract() == 0.0;
    if rest == 0.0 || (!is_of_integers && rest.is_finite() && is_close(a / b, (a / b).round())) {
        0.0
    } else if (rest < 0.0) != (b < 0.0) {
        rest + b
    } else {
        rest
    }
}

impl From<&Literal> for f64 {
    fn from(literal: &Literal) -> Self {
        literal.float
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
            UnaryOp::Log => math::log(self),
            UnaryOp::H => math::harmonic(self),
            UnaryOp::Sqrt => self.sqrt(),
            UnaryOp::Exp => libm::exp(self),
            UnaryOp::Abs => self.abs(),
            UnaryOp::Floor => snapped(self).floor(),
            UnaryOp::Ceil => snapped(self).ceil(),
            UnaryOp::Round => (snapped(2.0 * self) / 2.0).round(),
        }
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let is_true = |x: f64| x != 0.0 && !x.is_nan();
        match op {
            BinaryOp::And if self == 0.0 || other == 0.0 => 0.0,
            BinaryOp::Or if is_true(self) || is_true(other) => 1.0,
            _ if self.is_nan() || other.is_nan() => Self::NAN,
            BinaryOp::And => 1.0,
            BinaryOp::Or => 0.0,
            BinaryOp::Add => self + other,
            // What compares as equal has the difference 0, so that a bound and its difference agree.
            BinaryOp::Subtract if self.is_finite() && is_close(self, other) => 0.0,
            BinaryOp::Subtract => self - other,
            BinaryOp::Multiply => self * other,
            BinaryOp::Divide => self / other,
            BinaryOp::Power => libm::pow(self, other),
            BinaryOp::Mod => remainder(self, other),
            BinaryOp::Min => self.min(other),
            BinaryOp::Max => self.max(other),
            BinaryOp::Compare(test) => Self::from_bool(test.holds(if is_close(self, other) {
                Ordering::Equal
            } else {
                self.total_cmp(&other)
            })),
        }
    }
}
