//! An interval arithmetic that keeps the *complement* `1 − x` beside each `x`.
//!
//! It evaluates a config's formula `rate`, the chance that an element of a location is positive. In
//! floats, a rate such as `1/(1 + exp(-50))` becomes 1, and no label could be negative. Its
//! complement, the chance of a negative label, is about 2·10⁻²², which a float holds well.
//!
//! Arbitrary precision would find the same, but takes a hundred times as long, and a trial visits
//! every location.

use crate::plan::formula::{Arithmetic, BinaryOp, FloatInterval, Literal, UnaryOp};

/// An interval around a number `x`, and another around `1 − x`. Near 1, the second can be far
/// narrower than 1 minus the first.
#[derive(Clone, Copy)]
pub(super) struct IntervalWithComplement {
    pub(super) value: FloatInterval,
    pub(super) complement: FloatInterval,
}

impl IntervalWithComplement {
    /// A value of whose complement nothing more is known.
    pub(super) fn new(value: FloatInterval) -> Self {
        Self {
            value,
            complement: FloatInterval::exactly(1.0).minus(&value),
        }
    }

    /// Narrows the complement by the result of another way to compute it.
    fn narrow_complement(&mut self, complement: FloatInterval) {
        self.complement = self.complement.intersection(complement);
    }

    /// An interval around `x − y`, which also equals `(1 − y) − (1 − x)`.
    fn difference(&self, other: &Self) -> FloatInterval {
        let of_values = self.value.minus(&other.value);
        of_values.intersection(other.complement.minus(&self.complement))
    }
}

impl From<&Literal> for IntervalWithComplement {
    fn from(literal: &Literal) -> Self {
        Self::new(literal.interval)
    }
}

impl Arithmetic for IntervalWithComplement {
    fn from_bool(value: bool) -> Self {
        Self::new(FloatInterval::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let mut result = Self::new(self.value.unary(op));
        if op == UnaryOp::Exp {
            // x ≤ exp(x) − 1 ≤ x·exp(x), from 1 + t ≤ exp(t) at t = x and at t = −x.
            let exp_minus_one = FloatInterval {
                low: self.value.low,
                high: self.value.times(&result.value).high,
            };
            result.narrow_complement(exp_minus_one.negated());
        }
        result
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let x = self.value;
        let y = other.value;
        let mut result = match op {
            BinaryOp::Subtract => Self::new(self.difference(&other)),
            _ => Self::new(x.binary(op, y)),
        };
        match op {
            // 1 − (x + y) = (1 − x) − y = (1 − y) − x.
            BinaryOp::Add => {
                result.narrow_complement(self.complement.minus(&y));
                result.narrow_complement(other.complement.minus(&x));
            }
            // 1 − (x − y) = (1 − x) + y.
            BinaryOp::Subtract => result.narrow_complement(self.complement.plus(&y)),
            // 1 − x·y = (1 − x) + x·(1 − y).
            BinaryOp::Multiply => {
                result.narrow_complement(self.complement.plus(&x.times(&other.complement)));
            }
            // 1 − x/y = −(x − y)/y.
            BinaryOp::Divide if y.low > 0.0 && y.high.is_finite() => {
                result.narrow_complement(self.difference(&other).negated().divided_by(&y));
            }
            // 1 − min(x, y) = max(1 − x, 1 − y), and likewise for max.
            BinaryOp::Min => {
                result.narrow_complement(self.complement.binary(BinaryOp::Max, other.complement));
            }
            BinaryOp::Max => {
                result.narrow_complement(self.complement.binary(BinaryOp::Min, other.complement));
            }
            _ => {}
        }
        result
    }
}
