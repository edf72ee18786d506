//! Formulas in floating point, which forgives a last bit: for what is no fraction, such as `sqrt(2)^2`.
//!
//! NaN means unknown, and spreads through comparisons, so that nothing is ever concluded from it.

use std::cmp::Ordering;

use super::{Binary, Literal, Number, Unary};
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

impl Number for f64 {
    fn literal(literal: &Literal) -> Self {
        literal.float
    }

    fn truth(value: bool) -> Self {
        Self::from(u8::from(value))
    }

    fn unary(self, op: Unary) -> Self {
        match op {
            _ if self.is_nan() => self,
            Unary::Negate => -self,
            Unary::Not => Self::truth(self == 0.0),
            Unary::Ln => libm::log(self),
            Unary::Log2 => libm::log2(self),
            Unary::Log10 => libm::log10(self),
            Unary::Log => math::log(self),
            Unary::H => math::harmonic(self),
            Unary::Sqrt => self.sqrt(),
            Unary::Exp => libm::exp(self),
            Unary::Abs => self.abs(),
            Unary::Floor => snapped(self).floor(),
            Unary::Ceil => snapped(self).ceil(),
            Unary::Round => (snapped(2.0 * self) / 2.0).round(),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let is_true = |x: f64| x != 0.0 && !x.is_nan();
        match op {
            Binary::And if self == 0.0 || other == 0.0 => 0.0,
            Binary::Or if is_true(self) || is_true(other) => 1.0,
            _ if self.is_nan() || other.is_nan() => Self::NAN,
            Binary::And => 1.0,
            Binary::Or => 0.0,
            Binary::Add => self + other,
            // What compares as equal has the difference 0, so that a bound and its difference agree.
            Binary::Subtract if self.is_finite() && is_close(self, other) => 0.0,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => self / other,
            Binary::Power => libm::pow(self, other),
            Binary::Mod => remainder(self, other),
            Binary::Min => self.min(other),
            Binary::Max => self.max(other),
            Binary::Compare(test) => Self::truth(test.holds(if is_close(self, other) {
                Ordering::Equal
            } else {
                self.total_cmp(&other)
            })),
        }
    }
}
