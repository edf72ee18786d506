//! Formulas over intervals that keep `1 − x` beside each `x`, so that a rate such as `1/(1 + exp(-50))` does not become 1.
//!
//! The precise arithmetic would find the same, but takes a hundred times as long, and a trial visits every location.

use crate::plan::formula::{Arithmetic, BinaryOp, FloatInterval, Literal, UnaryOp};

#[derive(Clone, Copy)]
pub(super) struct WithComplement {
    pub(super) value: FloatInterval,
    pub(super) complement: FloatInterval,
}

impl WithComplement {
    pub(super) fn of(value: FloatInterval) -> Self {
        Self {
            value,
            complement: FloatInterval::exactly(1.0).minus(&value),
        }
    }

    /// Narrows the complement by another way to compute it.
    fn or_complement(self, complement: FloatInterval) -> Self {
        Self {
            complement: self.complement.intersection(complement),
            ..self
        }
    }
}

impl From<&Literal> for WithComplement {
    fn from(literal: &Literal) -> Self {
        Self::of(literal.interval)
    }
}

impl Arithmetic for WithComplement {
    fn from_bool(value: bool) -> Self {
        Self::of(FloatInterval::from_bool(value))
    }

    fn unary(self, op: UnaryOp) -> Self {
        let result = Self::of(self.value.unary(op));
        if op != UnaryOp::Exp {
            return result;
        }
        // x ≤ exp(x) − 1 ≤ x·exp(x).
        let excess = FloatInterval {
            low: self.value.low,
            high: self.value.times(&result.value).high,
        };
        result.or_complement(excess.negated())
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let difference = || {
            a.minus(&b)
                .intersection(other.complement.minus(&self.complement))
        };
        let result = Self::of(if op == BinaryOp::Subtract {
            difference()
        } else {
            a.binary(op, b)
        });
        match op {
            BinaryOp::Add => result
                .or_complement(self.complement.minus(&b))
                .or_complement(other.complement.minus(&a)),
            BinaryOp::Subtract => result.or_complement(self.complement.plus(&b)),
            BinaryOp::Multiply => {
                result.or_complement(self.complement.plus(&a.times(&other.complement)))
            }
            BinaryOp::Divide if b.low > 0.0 && b.high.is_finite() => {
                result.or_complement(difference().negated().divided_by(&b))
            }
            BinaryOp::Min => {
                result.or_complement(self.complement.binary(BinaryOp::Max, other.complement))
            }
            BinaryOp::Max => {
                result.or_complement(self.complement.binary(BinaryOp::Min, other.complement))
            }
            _ => result,
        }
    }
}
