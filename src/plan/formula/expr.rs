//! The syntax tree of a formula.

use std::ops::Range;

use super::{BinaryOp, Literal, UnaryOp};

/// A node of the syntax tree.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    /// A number, and the bytes of the formula that it takes up. They are none if it was computed.
    Number(Box<Literal>, Range<usize>),
    /// Quoted text, and the bytes of the formula that it takes up.
    Text(String, Range<usize>),
    /// An index into the formula's list of names.
    Name(usize),
    Unary(UnaryOp, Box<Expr>),
    /// An operator with its left and its right operand.
    Binary(BinaryOp, Box<[Expr; 2]>),
}

impl Expr {
    /// A number that is not written in the formula's text.
    pub(super) fn number(literal: Literal) -> Self {
        Self::written_number(literal, 0..0)
    }

    pub(super) fn written_number(literal: Literal, span: Range<usize>) -> Self {
        Self::Number(Box::new(literal), span)
    }

    pub(super) fn unary(op: UnaryOp, operand: Self) -> Self {
        Self::Unary(op, Box::new(operand))
    }

    pub(super) fn binary(left: Self, op: BinaryOp, right: Self) -> Self {
        Self::Binary(op, Box::new([left, right]))
    }

    /// A copy of the tree in which name number `i` has the number `new_indices[i]`.
    pub(super) fn renumber_names(&self, new_indices: &[usize]) -> Self {
        match self {
            Self::Name(index) => Self::Name(new_indices[*index]),
            Self::Unary(op, inner) => Self::unary(*op, inner.renumber_names(new_indices)),
            Self::Binary(op, sides) => {
                let left = sides[0].renumber_names(new_indices);
                let right = sides[1].renumber_names(new_indices);
                Self::binary(left, *op, right)
            }
            Self::Number(..) | Self::Text(..) => self.clone(),
        }
    }

    /// Whether the tree calls the function `mod`.
    pub(super) fn has_mod(&self) -> bool {
        match self {
            Self::Unary(_, inner) => inner.has_mod(),
            Self::Binary(op, sides) => *op == BinaryOp::Mod || sides.iter().any(Self::has_mod),
            Self::Number(..) | Self::Text(..) | Self::Name(_) => false,
        }
    }

    /// Whether the tree has a name whose index passes a test.
    pub(super) fn has_name(&self, test: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Name(index) => test(*index),
            Self::Unary(_, inner) => inner.has_name(test),
            Self::Binary(_, sides) => sides.iter().any(|side| side.has_name(test)),
            Self::Number(..) | Self::Text(..) => false,
        }
    }
}
