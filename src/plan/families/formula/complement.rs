//! Formulas over intervals that keep `1 − x` beside each `x`, so that a rate such as `1/(1 + exp(-50))` does not become 1.
//!
//! The precise arithmetic would find the same, but takes a hundred times as long, and a trial visits every location.

use crate::plan::formula::{Binary, Extent, Literal, Number, Unary};

#[derive(Clone, Copy)]
pub(super) struct WithComplement {
    pub(super) value: Extent,
    pub(super) complement: Extent,
}

impl WithComplement {
    pub(super) fn of(value: Extent) -> Self {
        Self {
            value,
            complement: Extent::only(1.0).minus(&value),
        }
    }

    /// Narrows the complement by another way to compute it.
    fn or_complement(self, complement: Extent) -> Self {
        Self {
            complement: self.complement.intersection(complement),
            ..self
        }
    }
}

impl Number for WithComplement {
    fn literal(literal: &Literal) -> Self {
        Self::of(literal.extent)
    }

    fn truth(value: bool) -> Self {
        Self::of(Extent::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
        let result = Self::of(self.value.unary(op));
        if op != Unary::Exp {
            return result;
        }
        // x ≤ exp(x) − 1 ≤ x·exp(x).
        let excess = Extent {
            low: self.value.low,
            high: self.value.times(&result.value).high,
        };
        result.or_complement(excess.negated())
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let (a, b) = (self.value, other.value);
        let difference = || {
            a.minus(&b)
                .intersection(other.complement.minus(&self.complement))
        };
        let result = Self::of(if op == Binary::Subtract {
            difference()
        } else {
            a.binary(op, b)
        });
        match op {
            Binary::Add => result
                .or_complement(self.complement.minus(&b))
                .or_complement(other.complement.minus(&a)),
            Binary::Subtract => result.or_complement(self.complement.plus(&b)),
            Binary::Multiply => {
                result.or_complement(self.complement.plus(&a.times(&other.complement)))
            }
            Binary::Divide if b.low > 0.0 && b.high.is_finite() => {
                result.or_complement(difference().negated().over(&b))
            }
            Binary::Min => {
                result.or_complement(self.complement.binary(Binary::Max, other.complement))
            }
            Binary::Max => {
                result.or_complement(self.complement.binary(Binary::Min, other.complement))
            }
            _ => result,
        }
    }
}
