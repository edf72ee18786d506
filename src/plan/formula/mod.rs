//! Formulas: one syntax, evaluated in several arithmetics.
//!
//! Parameters are computed [`RationalOrFloat`]ly, so that `16 / 0.1^2` is 1600. A trial's value is computed in floats as long as
//! rounding cannot matter, and is [`ArbitraryPrecision`] otherwise. The [`FloatInterval`] of a formula bounds its values for the
//! distribution-free intervals.

mod big;
mod exact;
mod extent;
mod float;
mod interval;
mod key;
mod literal;
mod parse;
mod precise;
mod rounded;
mod small;
mod value;

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

pub(crate) use exact::RationalOrFloat;
pub(crate) use extent::FloatInterval;
pub(crate) use float::is_close;
pub(crate) use key::KeyValue;
pub(crate) use literal::Literal;
pub(crate) use precise::ArbitraryPrecision;
pub(crate) use small::SmallRational;
pub(crate) use value::{ComputedValue, InputValue, PrecisionLoss};

use crate::theory::math::fraction;

/// A parsed formula. It is stored as its text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Formula {
    text: String,
    root: Node,
    /// The distinct names in it, each with the bytes of its first use.
    names: Vec<(String, Range<usize>)>,
    /// Each `min` or `max` of a single value, by the bytes of that word.
    lone_extremes: Vec<(Range<usize>, Node)>,
}

/// What is wrong with a formula, and at which bytes.
#[derive(Clone, Debug)]
pub(crate) struct FormulaError {
    pub(crate) span: Range<usize>,
    pub(crate) cause: String,
    pub(crate) help: String,
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.cause.fmt(f)
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Node {
    Number(Box<Literal>),
    Text(String, Range<usize>),
    /// An index into `names`.
    Name(usize),
    Unary(UnaryOp, Box<Node>),
    Binary(BinaryOp, Box<[Node; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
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
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// `a − b·floor(a/b)`.
    Mod,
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
pub(crate) trait Arithmetic: Sized {
    fn from_bool(value: bool) -> Self;
    fn unary(self, op: UnaryOp) -> Self;
    fn binary(self, op: BinaryOp, other: Self) -> Self;
}

/// The value of a name.
pub(crate) enum Operand<'a, N> {
    Number(N),
    Text(&'a str),
}

impl<'a, N> Operand<'a, N> {
    pub(crate) fn map<M>(self, convert: impl FnOnce(N) -> M) -> Operand<'a, M> {
        match self {
            Self::Number(number) => Operand::Number(convert(number)),
            Self::Text(text) => Operand::Text(text),
        }
    }
}

impl Node {
    fn number(literal: Literal) -> Self {
        Self::Number(Box::new(literal))
    }

    fn binary(self, op: BinaryOp, other: Self) -> Self {
        Self::Binary(op, Box::new([self, other]))
    }

    /// The same, with name `i` as `numbers[i]`.
    fn renumbered(&self, numbers: &[usize]) -> Self {
        match self {
            Self::Name(i) => Self::Name(numbers[*i]),
            Self::Unary(op, inner) => Self::Unary(*op, Box::new(inner.renumbered(numbers))),
            Self::Binary(op, sides) => sides[0]
                .renumbered(numbers)
                .binary(*op, sides[1].renumbered(numbers)),
            Self::Number(..) | Self::Text(..) => self.clone(),
        }
    }

    fn has_mod(&self) -> bool {
        match self {
            Self::Unary(_, inner) => inner.has_mod(),
            Self::Binary(op, sides) => *op == BinaryOp::Mod || sides.iter().any(Self::has_mod),
            Self::Number(..) | Self::Text(..) | Self::Name(_) => false,
        }
    }

    fn has_name(&self, is_wanted: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Name(i) => is_wanted(*i),
            Self::Unary(_, inner) => inner.has_name(is_wanted),
            Self::Binary(_, sides) => sides.iter().any(|side| side.has_name(is_wanted)),
            Self::Number(..) | Self::Text(..) => false,
        }
    }
}

impl Formula {
    /// Parses a user's formula, within the limits on length and depth.
    pub(crate) fn parse(text: &str) -> Result<Self, FormulaError> {
        parse::parse(text)
    }

    /// Parses a formula that is known to be valid.
    pub(crate) fn parse_valid(text: &str) -> Self {
        Self::parse(text).expect("the formula is valid")
    }

    /// The formula that is just this name.
    pub(crate) fn of_name(name: &str) -> Self {
        let names = vec![(name.to_owned(), 0..name.len())];
        Self {
            text: name.to_owned(),
            root: Node::Name(0),
            names,
            lone_extremes: Vec::new(),
        }
    }

    /// The condition that a column of 0 and 1, which this formula names, is 1.
    pub(crate) fn equals_one(&self) -> Self {
        let column = Self::of_name(self.text.trim());
        let root = column.root.binary(
            BinaryOp::Compare(Comparison::EQUAL),
            Node::number(Literal::of_integer(1)),
        );
        Self {
            text: format!("{} == 1", column.text),
            root,
            ..column
        }
    }

    /// This formula times `1 + share`. Its text stays as it is.
    pub(crate) fn raised_by(&self, share: f64) -> Self {
        let factor = Node::number(Literal::of_fraction(
            fraction::from_float(share) + num_bigint::BigInt::from(1),
        ));
        Self {
            root: self.root.clone().binary(BinaryOp::Multiply, factor),
            ..self.clone()
        }
    }

    /// This formula less another.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        let mut difference = self.clone();
        difference.text += &format!(" - ({})", other.text);
        let names = &mut difference.names;
        let number = |name: &str| {
            names
                .iter()
                .position(|known| known.0 == name)
                .unwrap_or_else(|| {
                    names.push((name.to_owned(), 0..0));
                    names.len() - 1
                })
        };
        let numbers: Vec<usize> = other.names().map(number).collect();
        Self {
            root: difference
                .root
                .binary(BinaryOp::Subtract, other.root.renumbered(&numbers)),
            ..difference
        }
    }

    /// This formula with each part that is the same in every trial worked out precisely. `given` has the values of the
    /// names that are not measured.
    pub(crate) fn fold_constants<'a>(
        &'a self,
        is_measured: &impl Fn(usize) -> bool,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Self {
        Self {
            root: self.fold(&self.root, is_measured, given),
            ..self.clone()
        }
    }

    fn fold<'a>(
        &'a self,
        node: &'a Node,
        is_measured: &impl Fn(usize) -> bool,
        given: &impl Fn(usize) -> Operand<'a, InputValue<'a>>,
    ) -> Node {
        if !node.has_name(is_measured)
            && let Ok(constant) = self.number(node, &|i| given(i).map(InputValue::to_precise))
        {
            return Node::number(Literal::of_precise(constant));
        }
        let fold = |inner| self.fold(inner, is_measured, given);
        match node {
            Node::Unary(op, inner) => Node::Unary(*op, Box::new(fold(inner))),
            Node::Binary(op, sides) => fold(&sides[0]).binary(*op, fold(&sides[1])),
            Node::Number(_) | Node::Text(..) | Node::Name(_) => node.clone(),
        }
    }

    /// Refuses `max(probes)` and the like. It reads as the largest of all trials, but would be just `probes`.
    pub(crate) fn check_min_and_max(
        &self,
        is_measured: impl Fn(&str) -> bool,
    ) -> Result<(), FormulaError> {
        let is_wanted = |i: usize| is_measured(&self.names[i].0);
        let Some((span, _)) = self
            .lone_extremes
            .iter()
            .find(|(_, inner)| inner.has_name(&is_wanted))
        else {
            return Ok(());
        };
        let word = &self.text[span.clone()];
        let sign = if word == "max" { "<=" } else { ">=" };
        Err(FormulaError {
            span: span.clone(),
            cause: format!("`{word}` compares values within one trial, but has only one here"),
            help: format!(
                "to bound every trial, write a claim like always = \"probes {sign} 25\"; summary.csv has each column's {word}"
            ),
        })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The names that it uses, in the order in which [`evaluate`](Self::evaluate) numbers them.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|(name, _)| name.as_str())
    }

    /// A fault at the first use of name number `index`.
    pub(crate) fn error_at_name(
        &self,
        index: usize,
        cause: impl Into<String>,
        help: impl Into<String>,
    ) -> FormulaError {
        FormulaError {
            span: self.names[index].1.clone(),
            cause: cause.into(),
            help: help.into(),
        }
    }

    /// Whether it uses the one function that the first release lacks.
    pub(crate) fn has_mod(&self) -> bool {
        self.root.has_mod()
    }

    /// Whether it is just a name.
    pub(crate) fn is_name(&self) -> bool {
        matches!(self.root, Node::Name(_))
    }

    /// Whether its value is sure to be 0 or 1.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(
            self.root,
            Node::Unary(UnaryOp::Not, _)
                | Node::Binary(BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or, _)
        )
    }

    /// The comparisons `name == 'text'` and `name != 'text'` in it: the name's index, and the text.
    pub(crate) fn text_comparisons(&self) -> Vec<(usize, &str)> {
        let mut found = Vec::new();
        let mut pending = vec![&self.root];
        while let Some(node) = pending.pop() {
            match node {
                Node::Binary(_, sides) => match &**sides {
                    [Node::Name(name), Node::Text(text, _)]
                    | [Node::Text(text, _), Node::Name(name)] => found.push((*name, text.as_str())),
                    sides => pending.extend(sides),
                },
                Node::Unary(_, inner) => pending.push(inner),
                _ => {}
            }
        }
        found
    }

    /// The value, given those of the names. Text may only be compared with `==` or `!=`.
    pub(crate) fn evaluate<'a, N: Arithmetic + for<'l> From<&'l Literal>>(
        &'a self,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<N, FormulaError> {
        self.number(&self.root, value_of)
    }

    fn number<'a, N: Arithmetic + for<'l> From<&'l Literal>>(
        &'a self,
        node: &'a Node,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<N, FormulaError> {
        match self.operand(node, value_of)? {
            Operand::Number(number) => Ok(number),
            Operand::Text(_) => Err(self.text_fault(node)),
        }
    }

    fn operand<'a, N: Arithmetic + for<'l> From<&'l Literal>>(
        &'a self,
        node: &'a Node,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<Operand<'a, N>, FormulaError> {
        Ok(Operand::Number(match node {
            Node::Number(literal) => N::from(literal.as_ref()),
            Node::Text(text, _) => return Ok(Operand::Text(text)),
            Node::Name(index) => return Ok(value_of(*index)),
            Node::Unary(op, inner) => self.number(inner, value_of)?.unary(*op),
            Node::Binary(op, sides) => {
                match (
                    self.operand(&sides[0], value_of)?,
                    *op,
                    self.operand(&sides[1], value_of)?,
                ) {
                    (Operand::Number(left), op, Operand::Number(right)) => left.binary(op, right),
                    (
                        Operand::Text(left),
                        BinaryOp::Compare(test @ (Comparison::EQUAL | Comparison::UNEQUAL)),
                        Operand::Text(right),
                    ) => N::from_bool(test.holds(left.cmp(right))),
                    (Operand::Text(_), ..) => return Err(self.text_fault(&sides[0])),
                    _ => return Err(self.text_fault(&sides[1])),
                }
            }
        }))
    }

    #[cold]
    fn text_fault(&self, node: &Node) -> FormulaError {
        let span = match node {
            Node::Name(index) => self.names[*index].1.clone(),
            Node::Text(_, span) => span.clone(),
            _ => 0..self.text.len(),
        };
        let help = "text can only be compared with text, as in algorithm == 'rpe'".to_owned();
        FormulaError {
            cause: format!(
                "`{}` is text, where a number belongs",
                self.text.get(span.clone()).unwrap_or("")
            ),
            span,
            help,
        }
    }
}

impl TryFrom<String> for Formula {
    type Error = FormulaError;

    fn try_from(text: String) -> Result<Self, FormulaError> {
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
