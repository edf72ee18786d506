//! The formulas of a config, such as `2 * ln(2) * w * Log(n / w)`: their syntax and their values.
//!
//! A [`Formula`] is parsed once, and can then be evaluated in any [`Arithmetic`]. There are
//! several, because floats alone give wrong answers (`1.15 * 100 >= 115` is false in floats, and
//! `2^1100` overflows), while exact numbers are too slow for a million trials. The files of
//! `arithmetic/` define them:
//!
//! | Arithmetic | A number is | Cost |
//! |---|---|---|
//! | `f64` | a float, whose last bits are forgiven | lowest |
//! | `FloatWithError` | a float with a running error bound | low |
//! | [`FloatInterval`] | an interval of two floats, rounded outwards | low |
//! | [`SmallRational`] | a fraction of 64-bit integers, as long as it fits | low |
//! | [`RationalOrFloat`] | a fraction, or a float once a root or a logarithm is taken | high |
//! | [`ArbitraryPrecision`] | a fraction, or an interval of about 150 digits | highest |
//!
//! Which one is used when:
//!
//! - **A value in one trial** ([`Formula::value`]) is tried in `FloatWithError`, then in
//!   [`FloatInterval`], and then in [`ArbitraryPrecision`]. The first that is sure gives the
//!   answer. If none is, a [`PrecisionLoss`] says why there is no value.
//! - **The range over all possible trials**, which confidence intervals need, is computed in
//!   [`FloatInterval`], and again in [`ArbitraryPrecision`] if it seems to be unbounded.
//! - **The value of a sweep's key** ([`KeyValue`]) is computed in [`RationalOrFloat`], which falls
//!   back on `f64`, and is checked in [`ArbitraryPrecision`].
//! - **Whether a label of the family `formula` is certain** is first tried in [`SmallRational`].
//!
//! An arithmetic is *sure* if no rounding or overflow could have changed the value by more than a
//! tiny fraction. *Rounded outwards* means that the lower end of an interval is rounded down and
//! the upper end up, so that the interval still contains the true value.

mod arithmetic;
mod computed;
mod error;
mod evaluate;
mod expr;
mod key;
mod operators;
mod parse;
#[cfg(test)]
mod tests;
mod value;

use std::ops::Range;

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

pub(crate) use arithmetic::{
    ArbitraryPrecision, Arithmetic, FloatInterval, Literal, RationalOrFloat, SmallRational,
    is_close,
};
pub(crate) use computed::{ComputedValue, PrecisionLoss};
pub(crate) use error::FormulaError;
pub(crate) use evaluate::Operand;
pub(crate) use expr::Expr;
pub(crate) use key::KeyValue;
pub(crate) use operators::{BinaryOp, Relation, UnaryOp};
pub(crate) use parse::{Precedence, RANGE_FUNCTIONS};
pub(crate) use value::InputValue;

/// A parsed formula. A plan stores it as its text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Formula {
    text: String,
    root: Expr,
    /// The distinct names in the formula. [`Expr::Name`] holds an index into this list.
    names: Vec<Name>,
    /// The calls of `min` or `max` that have a single argument.
    one_argument_calls: Vec<OneArgumentCall>,
}

/// A name in a formula, such as `probes` or `n`.
#[derive(Clone, Debug, PartialEq)]
struct Name {
    text: String,
    /// The bytes of the name's first use in the formula.
    span: Range<usize>,
}

/// A call such as `max(probes)`, which [`Formula::check_min_and_max`] may refuse.
#[derive(Clone, Debug, PartialEq)]
struct OneArgumentCall {
    /// The bytes of the word `min` or `max`.
    span: Range<usize>,
    argument: Expr,
}

/// The index of a name in a list of distinct names. A new name is added at the end.
fn find_or_add_name(names: &mut Vec<Name>, text: &str, span: Range<usize>) -> usize {
    if let Some(index) = names.iter().position(|name| name.text == text) {
        return index;
    }
    names.push(Name {
        text: text.to_owned(),
        span,
    });
    names.len() - 1
}

impl Formula {
    /// Parses a user's formula, within the limits on length and depth.
    pub(crate) fn parse(text: &str) -> Result<Self, FormulaError> {
        parse::parse(text)
    }

    /// Parses a formula that is written in our own code. Panics if it is not valid.
    pub(crate) fn parse_valid(text: &str) -> Self {
        Self::parse(text).expect("the formula is valid")
    }

    /// The formula that is just this name, which may contain any characters.
    pub(crate) fn from_name(name: &str) -> Self {
        Self {
            text: name.to_owned(),
            root: Expr::Name(0),
            names: vec![Name {
                text: name.to_owned(),
                span: 0..name.len(),
            }],
            one_argument_calls: Vec::new(),
        }
    }

    /// The condition `NAME == 1`, for a formula that is just the name of a column of 0 and 1.
    pub(crate) fn equals_one(&self) -> Self {
        let column = Self::from_name(self.text.trim());
        let text = format!("{} == 1", column.text);
        let one = Expr::written_number(Literal::from_integer(1), text.len() - 1..text.len());
        Self {
            text,
            root: Expr::binary(column.root, BinaryOp::Compare(Relation::Equal), one),
            ..column
        }
    }

    /// This formula times `1 + fraction`. The text stays as it is.
    pub(crate) fn raised_by(&self, fraction: &BigRational) -> Self {
        let factor = fraction + BigInt::from(1);
        let factor = Expr::number(Literal::from_fraction(factor));
        Self {
            root: Expr::binary(self.root.clone(), BinaryOp::Multiply, factor),
            ..self.clone()
        }
    }

    /// This formula minus another.
    pub(crate) fn minus(&self, other: &Self) -> Self {
        let mut names = self.names.clone();
        let mut new_indices = Vec::new();
        for name in other.names() {
            // The span is empty, since the name has no place in the text of `self`.
            new_indices.push(find_or_add_name(&mut names, name, 0..0));
        }
        let subtrahend = other.root.renumber_names(&new_indices);
        Self {
            text: format!("{} - ({})", self.text, other.text),
            root: Expr::binary(self.root.clone(), BinaryOp::Subtract, subtrahend),
            names,
            one_argument_calls: self.one_argument_calls.clone(),
        }
    }

    /// Refuses `max(probes)` and the like, which reads as the largest cost of all trials, but would
    /// be just `probes`. `is_measured` tells the names whose value differs from trial to trial.
    pub(crate) fn check_min_and_max(
        &self,
        is_measured: impl Fn(&str) -> bool,
    ) -> Result<(), FormulaError> {
        let is_measured_at = |index: usize| is_measured(&self.names[index].text);
        for call in &self.one_argument_calls {
            if !call.argument.has_name(&is_measured_at) {
                continue;
            }
            let word = &self.text[call.span.clone()];
            let sign = if word == "max" { "<=" } else { ">=" };
            return Err(FormulaError::new(
                call.span.clone(),
                format!("`{word}` compares values within one trial, but has only one here"),
                format!(
                    "to bound every trial, write a claim like always = \"probes {sign} 25\"; \
                     summary.csv has each column's {word}"
                ),
            ));
        }
        Ok(())
    }

    /// The formula as the user wrote it.
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// The root of the syntax tree.
    pub(crate) fn root(&self) -> &Expr {
        &self.root
    }

    /// The name that [`Expr::Name`] with this index stands for.
    pub(crate) fn name(&self, index: usize) -> &str {
        &self.names[index].text
    }

    /// The formula's names, in the order in which [`evaluate`](Self::evaluate) numbers them.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(|name| name.text.as_str())
    }

    /// The bytes at which the text first uses name number `index`.
    pub(crate) fn name_span(&self, index: usize) -> Range<usize> {
        self.names[index].span.clone()
    }

    /// Whether the formula calls `mod`, the one function that the first release lacks.
    pub(crate) fn has_mod(&self) -> bool {
        self.root.has_mod()
    }

    /// Whether the formula is just a name.
    pub(crate) fn is_name(&self) -> bool {
        matches!(self.root, Expr::Name(_))
    }

    /// Whether the formula is a comparison or a logical operation, whose value is 0 or 1.
    pub(crate) fn is_condition(&self) -> bool {
        matches!(
            self.root,
            Expr::Unary(UnaryOp::Not, _)
                | Expr::Binary(BinaryOp::Compare(_) | BinaryOp::And | BinaryOp::Or, _)
        )
    }

    /// The comparisons such as `name == 'text'` in the formula: the name's index, and the text.
    pub(crate) fn text_comparisons(&self) -> Vec<(usize, &str)> {
        let mut found = Vec::new();
        let mut pending = vec![&self.root];
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Binary(_, sides) => match &**sides {
                    [Expr::Name(name), Expr::Text(text, _)]
                    | [Expr::Text(text, _), Expr::Name(name)] => found.push((*name, text.as_str())),
                    sides => pending.extend(sides),
                },
                Expr::Unary(_, inner) => pending.push(inner),
                _ => {}
            }
        }
        found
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
