//! The operators and functions that formulas can use.

use std::cmp::Ordering;

/// An operator or a function with one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Negate,
    Not,
    Ln,
    Log2,
    Log10,
    /// The paper's `Log x = log2(1 + x)`.
    Log,
    /// The harmonic number `H(x) = 1 + 1/2 + … + 1/x`, extended to all real `x ≥ 0`.
    Harmonic,
    Sqrt,
    Exp,
    Abs,
    Floor,
    Ceil,
    /// The nearest integer. Halves go away from zero.
    Round,
}

/// An operator or a function with two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// The remainder `a − b·floor(a/b)`, which has the sign of `b`.
    Mod,
    Compare(Relation),
    And,
    Or,
}

/// One of `<`, `<=`, `==`, `!=`, `>=` and `>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
    GreaterOrEqual,
    Greater,
}

impl Relation {
    /// Whether the relation holds between a left and a right operand that are ordered like this.
    pub(super) fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::GreaterOrEqual => ordering.is_ge(),
            Self::Greater => ordering.is_gt(),
        }
    }
}
