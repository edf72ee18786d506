//! Formulas in interval arithmetic: the range that a formula can take.

use super::{Binary, Exact, Number, Unary};

/// The reals from `low` to `high`. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Extent {
    pub(crate) const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    const TRUTH: Self = Self { low: 0.0, high: 1.0 };

    pub(crate) fn only(x: f64) -> Self {
        Self::hull([x])
    }

    /// The least extent that holds the values; everything, if one is unknown.
    pub(crate) fn hull(values: impl IntoIterator<Item = f64>) -> Self {
        let nothing = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        values.into_iter().fold(nothing, |hull, x| {
            if x.is_nan() { Self::ALL } else { Self { low: hull.low.min(x), high: hull.high.max(x) } }
        })
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    /// For an operation that is monotone in each operand while the other is fixed.
    fn corners(self, other: Self, op: impl Fn(f64, f64) -> f64) -> Self {
        Self::hull([
            op(self.low, other.low),
            op(self.low, other.high),
            op(self.high, other.low),
            op(self.high, other.high),
        ])
    }
}

impl Number for Extent {
    fn literal(_: &Exact, float: f64) -> Self {
        Self::only(float)
    }

    fn truth(value: bool) -> Self {
        Self::only(f64::truth(value))
    }

    fn unary(self, op: Unary) -> Self {
        match op {
            _ if self.low == self.high => Self::only(self.low.unary(op)),
            Unary::Not => Self::TRUTH,
            Unary::Abs if self.has_zero() => Self::hull([0.0, -self.low, self.high]),
            // Every other function is monotone.
            _ => Self::hull([self.low.unary(op), self.high.unary(op)]),
        }
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        let plain = |a: f64, b: f64| a.binary(op, b);
        match op {
            _ if self.low == self.high && other.low == other.high => Self::only(plain(self.low, other.low)),
            Binary::Compare(_) | Binary::And | Binary::Or => Self::TRUTH,
            Binary::Add => Self::hull([self.low + other.low, self.high + other.high]),
            Binary::Subtract => Self::hull([self.low - other.high, self.high - other.low]),
            // An infinite end is a limit and not a value, so 0 times it is 0.
            Binary::Multiply => self.corners(other, |a, b| if a == 0.0 || b == 0.0 { 0.0 } else { a * b }),
            Binary::Divide if other.low >= 0.0 || other.high < 0.0 => {
                self.binary(Binary::Multiply, Self::hull([1.0 / (other.low + 0.0), 1.0 / other.high]))
            }
            Binary::Power if self.low >= 0.0 => self.corners(other, plain),
            Binary::Power if other.low == other.high && other.low > 0.0 => {
                Self::hull([self.low, self.high, self.high.min(0.0)].map(|base| plain(base, other.low)))
            }
            Binary::Min | Binary::Max => self.corners(other, plain),
            Binary::Mod if !other.has_zero() => Self::hull([0.0, other.low, other.high]),
            Binary::Divide | Binary::Power | Binary::Mod => Self::ALL,
        }
    }
}
