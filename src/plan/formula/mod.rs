//! Formulas: one syntax, evaluated in three arithmetics.
//!
//! Parameters are computed [`Exact`]ly, so that `16 / 0.1^2` is 1600. A trial's columns are floats. And the
//! [`Extent`] of a formula bounds its values for the distribution-free intervals.

mod exact;
mod extent;
mod float;
mod parse;

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use exact::Exact;
pub(crate) use extent::Extent;
pub(crate) use float::is_close;

/// A parsed formula. It is stored as its text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Formula {
    text: String,
    root: Node,
    /// The distinct names in it, each with the bytes of its first use.
    names: Vec<(String, Range<usize>)>,
}

/// What is wrong with a formula, and at which bytes.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub(crate) span: Range<usize>,
    pub(crate) cause: String,
    pub(crate) help: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Node {
    Number(Exact, f64),
    Text(String, Range<usize>),
    /// An index into `names`.
    Name(usize),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<[Node; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Negate,
    Not,
    Ln,
    Log2,
    Log10,
    Log,
    H,
    Sqrt,
    Exp,
    Abs,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Compare(Comparison),
    And,
    Or,
}

/// Whether a comparison is true of less, of equal and of greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Comparison([bool; 3]);

impl Comparison {
    const EQUAL: Self = Self([false, true, false]);
    const UNEQUAL: Self = Self([true, false, true]);

    fn holds(self, ordering: std::cmp::Ordering) -> bool {
        self.0[(ordering as i8 + 1) as usize]
    }
}

/// An arithmetic in which formulas can be evaluated. A condition is 0 or 1.
pub(crate) trait Number: Sized {
    fn literal(exact: &Exact, float: f64) -> Self;
    fn truth(value: bool) -> Self;
    fn unary(self, op: Unary) -> Self;
    fn binary(self, op: Binary, other: Self) -> Self;
}

/// The value of a name.
pub(crate) enum Operand<'a, N> {
    Number(N),
    Text(&'a str),
}

impl Formula {
    /// Parses a user's formula, within the limits on length and depth.
    pub(crate) fn parse(text: &str) -> Result<Self, Fault> {
        parse::parse(text, 1)
    }

    /// Parses a formula that was put together from a few of the user's.
    pub(crate) fn composed(text: &str) -> Self {
        parse::parse(text, 8).expect("valid formulas in parentheses compose")
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The names that it uses, in the order in which [`evaluate`](Self::evaluate) numbers them.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    /// A fault at the first use of name number `index`.
    pub(crate) fn fault_at(&self, index: usize, cause: impl Into<String>, help: impl Into<String>) -> Fault {
        Fault { span: self.names[index].1.clone(), cause: cause.into(), help: help.into() }
    }

    /// Whether its value is sure to be 0 or 1.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(self.root, Node::Unary(Unary::Not, _) | Node::Binary(Binary::Compare(_) | Binary::And | Binary::Or, _))
    }

    /// The comparisons `name == 'text'` and `name != 'text'` in it: the name's index, and the text.
    pub(crate) fn text_comparisons(&self) -> Vec<(usize, &str)> {
        let (mut found, mut pending) = (Vec::new(), vec![&self.root]);
        while let Some(node) = pending.pop() {
            match node {
                Node::Binary(_, sides) => match &**sides {
                    [Node::Name(name), Node::Text(text, _)] | [Node::Text(text, _), Node::Name(name)] => {
                        found.push((*name, text.as_str()))
                    }
                    sides => pending.extend(sides),
                },
                Node::Unary(_, inner) => pending.push(inner),
                _ => {}
            }
        }
        found
    }

    /// The value, given those of the names. Text may only be compared with `==` or `!=`.
    pub(crate) fn evaluate<'a, N: Number>(&'a self, value_of: &impl Fn(usize) -> Operand<'a, N>) -> Result<N, Fault> {
        self.number(&self.root, value_of)
    }

    fn number<'a, N: Number>(
        &'a self,
        node: &'a Node,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<N, Fault> {
        match self.operand(node, value_of)? {
            Operand::Number(number) => Ok(number),
            Operand::Text(_) => Err(self.text_fault(node)),
        }
    }

    fn operand<'a, N: Number>(
        &'a self,
        node: &'a Node,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<Operand<'a, N>, Fault> {
        Ok(Operand::Number(match node {
            Node::Number(exact, float) => N::literal(exact, *float),
            Node::Text(text, _) => return Ok(Operand::Text(text)),
            Node::Name(index) => return Ok(value_of(*index)),
            Node::Unary(op, inner) => self.number(inner, value_of)?.unary(*op),
            Node::Binary(op, sides) => {
                match (self.operand(&sides[0], value_of)?, *op, self.operand(&sides[1], value_of)?) {
                    (Operand::Number(left), op, Operand::Number(right)) => left.binary(op, right),
                    (
                        Operand::Text(left),
                        Binary::Compare(test @ (Comparison::EQUAL | Comparison::UNEQUAL)),
                        Operand::Text(right),
                    ) => N::truth(test.holds(left.cmp(right))),
                    (Operand::Text(_), ..) => return Err(self.text_fault(&sides[0])),
                    _ => return Err(self.text_fault(&sides[1])),
                }
            }
        }))
    }

    #[cold]
    fn text_fault(&self, node: &Node) -> Fault {
        let span = match node {
            Node::Name(index) => self.names[*index].1.clone(),
            Node::Text(_, span) => span.clone(),
            _ => 0..self.text.len(),
        };
        let help = "text can only be compared with text, as in algorithm == 'rpe'".to_owned();
        Fault { cause: format!("`{}` is text, where a number belongs", &self.text[span.clone()]), span, help }
    }
}

impl TryFrom<String> for Formula {
    type Error = Fault;

    fn try_from(text: String) -> Result<Self, Fault> {
        Self::parse(&text)
    }
}

impl From<Formula> for String {
    fn from(formula: Formula) -> Self {
        formula.text
    }
}

#[cfg(test)]
mod tests;
