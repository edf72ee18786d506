//! The parser of formulas.
//!
//! The method is V. Pratt's, "Top down operator precedence", POPL 1973. The crates at hand all give
//! `-2^2 = 4`, misread `1e6` or `2n`, or are under the AGPL.
//!
//! To parse an expression, read one operand, and then take in operators for as long as they bind
//! more tightly than the operator to the left of the expression. In `a * b + c`, the right side of
//! `*` thus ends before the `+`. A *token* is a name, a number, a quoted text or an operator, and a
//! *span* is a range of bytes in the formula's text.

use std::ops::Range;

use super::{
    BinaryOp, Expr, Formula, FormulaError, Literal, Name, OneArgumentCall, Relation, UnaryOp,
    find_or_add_name,
};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;

// Parsing and evaluating are recursive. These two limits, which are rough choices, keep both from
// overflowing the stack.
const MAX_BYTES: usize = 1000;
const MAX_DEPTH: usize = 64;

/// The functions that make a list of numbers. They look like calls, but are no part of a formula.
pub(crate) const RANGE_FUNCTIONS: [&str; 4] = ["range", "linspace", "geomspace", "logspace"];

/// The help for a formula that is too long or too deep.
const SPLIT_IT_UP: &str = "name its parts with `let.`";

/// The token at the end of the text.
const END: &str = "";

/// The functions of one argument.
const UNARY_FUNCTIONS: [(&str, UnaryOp); 11] = [
    ("ln", UnaryOp::Ln),
    ("log2", UnaryOp::Log2),
    ("log10", UnaryOp::Log10),
    ("Log", UnaryOp::Log),
    ("H", UnaryOp::Harmonic),
    ("sqrt", UnaryOp::Sqrt),
    ("exp", UnaryOp::Exp),
    ("abs", UnaryOp::Abs),
    ("floor", UnaryOp::Floor),
    ("ceil", UnaryOp::Ceil),
    ("round", UnaryOp::Round),
];

/// The tokens of two symbols. The last three are no operators, but get a help of their own.
const TWO_SYMBOL_TOKENS: [&str; 7] = ["<=", ">=", "==", "!=", "**", "&&", "||"];

/// How tightly an operator binds, from loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    /// Looser than every operator.
    Lowest,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

/// The operator that a token stands for between two operands.
fn infix_operator(token: &str) -> Option<(BinaryOp, Precedence)> {
    let comparison = |relation| (BinaryOp::Compare(relation), Precedence::Comparison);
    Some(match token {
        "or" => (BinaryOp::Or, Precedence::Or),
        "and" => (BinaryOp::And, Precedence::And),
        "<" => comparison(Relation::Less),
        "<=" => comparison(Relation::LessOrEqual),
        ">" => comparison(Relation::Greater),
        ">=" => comparison(Relation::GreaterOrEqual),
        "==" => comparison(Relation::Equal),
        "!=" => comparison(Relation::NotEqual),
        "+" => (BinaryOp::Add, Precedence::Sum),
        "-" => (BinaryOp::Subtract, Precedence::Sum),
        "*" => (BinaryOp::Multiply, Precedence::Product),
        "/" => (BinaryOp::Divide, Precedence::Product),
        "^" => (BinaryOp::Power, Precedence::Power),
        _ => return None,
    })
}

/// Parses the whole of `text`.
pub(super) fn parse(text: &str) -> Result<Formula, FormulaError> {
    let mut parser = Parser {
        text,
        token: 0..0,
        names: Vec::new(),
        one_argument_calls: Vec::new(),
        depth: 0,
    };
    parser.advance();
    if text.len() > MAX_BYTES {
        let cause = format!("the formula is longer than the limit of {MAX_BYTES} bytes");
        return Err(parser.error_at_token(cause, SPLIT_IT_UP));
    }
    let root = parser.expression(Precedence::Lowest)?;
    parser.expect(END)?;
    Ok(Formula {
        text: text.to_owned(),
        root,
        names: parser.names,
        one_argument_calls: parser.one_argument_calls,
    })
}

/// A position in a formula's text, and what has been found before it.
struct Parser<'t> {
    text: &'t str,
    /// The bytes of the next token; empty at the end.
    token: Range<usize>,
    names: Vec<Name>,
    one_argument_calls: Vec<OneArgumentCall>,
    /// The number of expressions that have begun and not yet ended.
    depth: usize,
}

impl<'t> Parser<'t> {
    /// The next token.
    fn peek(&self) -> &'t str {
        &self.text[self.token.clone()]
    }

    /// Moves on by one token.
    fn advance(&mut self) {
        let rest = self.text[self.token.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.token = start..start + token_length(rest);
    }

    fn error_at_token(&self, cause: impl Into<String>, help: &str) -> FormulaError {
        FormulaError::new(self.token.clone(), cause, help)
    }

    /// Takes the next token, which must be `wanted`.
    fn expect(&mut self, wanted: &str) -> Result<(), FormulaError> {
        let found = self.peek();
        if found == wanted {
            self.advance();
            return Ok(());
        }
        if found == END {
            return Err(self.error_at_token("the formula ends too early", "close the parenthesis"));
        }
        let help = match found {
            "=" => "compare with ==",
            "**" => "write a power with ^",
            "&&" | "||" | "&" | "|" => "write `and` or `or`",
            ")" => "remove it, or open it",
            "," => "only min, max and mod take several values; write decimals with a point",
            "%" => "write mod(a, b) for a remainder, and a share as a decimal",
            _ => "put an operator before it; a product needs its *",
        };
        Err(self.error_at_token(format!("unexpected `{}`", clipped(found)), help))
    }

    /// Parses the longest expression whose operators all bind more tightly than `outer`.
    fn expression(&mut self, outer: Precedence) -> Result<Expr, FormulaError> {
        if self.depth == MAX_DEPTH {
            let cause = format!("the formula is nested deeper than the limit of {MAX_DEPTH}");
            return Err(self.error_at_token(cause, SPLIT_IT_UP));
        }
        self.depth += 1;
        let mut left = self.operand()?;
        let mut has_comparison = false;
        while let Some((op, precedence)) = infix_operator(self.peek())
            && precedence > outer
        {
            if precedence == Precedence::Comparison {
                if has_comparison {
                    let cause = "comparisons cannot be chained";
                    return Err(self.error_at_token(cause, "write a < b and b < c"));
                }
                has_comparison = true;
            }
            self.advance();
            let right = match precedence {
                // A power groups to the right, so its exponent takes in any further `^`.
                Precedence::Power => self.expression(Precedence::Sign)?,
                _ => self.expression(precedence)?,
            };
            left = Expr::binary(left, op, right);
        }
        self.depth -= 1;
        Ok(left)
    }

    /// Parses what can stand before an infix operator: a prefix operator with its operand, an
    /// expression in parentheses, a literal, a call or a name.
    fn operand(&mut self) -> Result<Expr, FormulaError> {
        let token = self.peek();
        let span = self.token.clone();
        self.advance();
        let Some(first) = token.chars().next() else {
            let help = "a number or a name is missing";
            return Err(FormulaError::new(span, "the formula ends too early", help));
        };
        let is_word = first.is_alphabetic() || first == '_';
        match token {
            "true" => Ok(Expr::written_number(Literal::from_integer(1), span)),
            "false" => Ok(Expr::written_number(Literal::from_integer(0), span)),
            "not" => {
                let operand = self.expression(Precedence::Not)?;
                Ok(Expr::unary(UnaryOp::Not, operand))
            }
            "-" => {
                let operand = self.expression(Precedence::Sign)?;
                Ok(Expr::unary(UnaryOp::Negate, operand))
            }
            "+" => self.expression(Precedence::Sign),
            "(" => {
                let inner = self.expression(Precedence::Lowest)?;
                self.expect(")")?;
                Ok(inner)
            }
            _ if is_quote(first) => match token[1..].strip_suffix(first) {
                Some(text) => Ok(Expr::Text(text.to_owned(), span)),
                None => Err(FormulaError::new(
                    span,
                    "this quote is never closed",
                    "close it",
                )),
            },
            _ if starts_number(first) => match Literal::parse(token) {
                Some(literal) => Ok(Expr::written_number(literal, span)),
                None => Err(FormulaError::new(
                    span,
                    format!("`{}` is not a number", clipped(token)),
                    "a product needs its *, as in 2 * n",
                )),
            },
            _ if is_word && self.peek() == "(" => self.call(token, span),
            _ if is_word && infix_operator(token).is_none() => {
                Ok(Expr::Name(find_or_add_name(&mut self.names, token, span)))
            }
            _ => Err(FormulaError::new(
                span,
                format!("unexpected `{token}`"),
                "a number or a name belongs here; k* is written k_star",
            )),
        }
    }

    /// Parses a call, from its opening parenthesis on. `span` is the bytes of the function's name.
    fn call(&mut self, name: &str, span: Range<usize>) -> Result<Expr, FormulaError> {
        self.advance();
        let call = match name {
            "min" => self.min_or_max_arguments(BinaryOp::Min, span)?,
            "max" => self.min_or_max_arguments(BinaryOp::Max, span)?,
            "mod" => self.mod_arguments(span)?,
            _ => {
                let op = unary_function(name, span)?;
                Expr::unary(op, self.expression(Precedence::Lowest)?)
            }
        };
        self.expect(")")?;
        Ok(call)
    }

    /// Parses one or more arguments, and combines them by `op`.
    fn min_or_max_arguments(
        &mut self,
        op: BinaryOp,
        span: Range<usize>,
    ) -> Result<Expr, FormulaError> {
        let mut combined = self.expression(Precedence::Lowest)?;
        if self.peek() != "," {
            // Remember the call, since a caller may refuse one like `max(probes)`.
            self.one_argument_calls.push(OneArgumentCall {
                span,
                argument: combined.clone(),
            });
        }
        while self.peek() == "," {
            self.advance();
            let next = self.expression(Precedence::Lowest)?;
            combined = Expr::binary(combined, op, next);
        }
        Ok(combined)
    }

    /// Parses the two arguments of `mod`.
    fn mod_arguments(&mut self, span: Range<usize>) -> Result<Expr, FormulaError> {
        let dividend = self.expression(Precedence::Lowest)?;
        if self.peek() != "," {
            let help = "write mod(a, b) for what is left of a/b";
            return Err(FormulaError::new(span, "`mod` takes two values", help));
        }
        self.advance();
        let divisor = self.expression(Precedence::Lowest)?;
        Ok(Expr::binary(dividend, BinaryOp::Mod, divisor))
    }
}

/// The function of one argument that has this name.
fn unary_function(name: &str, span: Range<usize>) -> Result<UnaryOp, FormulaError> {
    if let Some(&(_, op)) = UNARY_FUNCTIONS.iter().find(|(known, _)| *known == name) {
        return Ok(op);
    }
    if name == "log" {
        let help = "write ln, log2, log10, or the paper's Log x = log2(1 + x)";
        return Err(FormulaError::new(span, "`log` is ambiguous", help));
    }
    if RANGE_FUNCTIONS.contains(&name) {
        let cause = "a range must be the whole value of a sweep's key";
        let help =
            "give a helper the range, as in let.k = \"range(1, 9)\", and use k in the formula";
        return Err(FormulaError::new(span, cause, help));
    }
    let unary_names = UNARY_FUNCTIONS.iter().map(|(known, _)| *known);
    let help = did_you_mean(name, unary_names.chain(["min", "max", "mod"]));
    let cause = format!("there is no function `{}`", clipped(name));
    Err(FormulaError::new(span, cause, help))
}

fn is_quote(c: char) -> bool {
    c == '\'' || c == '"'
}

fn starts_number(c: char) -> bool {
    c.is_ascii_digit() || c == '.'
}

/// The length in bytes of the token at the start of `rest`.
fn token_length(rest: &str) -> usize {
    let Some(first) = rest.chars().next() else {
        return 0;
    };
    if is_quote(first) {
        return match rest[1..].find(first) {
            Some(length_between_quotes) => length_between_quotes + 2,
            None => rest.len(),
        };
    }
    if TWO_SYMBOL_TOKENS.iter().any(|pair| rest.starts_with(pair)) {
        return 2;
    }
    // A name, a number or a single symbol. A number takes in any letters after it, so that `2n` is
    // one token, and an error.
    for (position, c) in rest.char_indices() {
        let is_sign_of_exponent = starts_number(first)
            && matches!(c, '-' | '+')
            && rest[..position].ends_with(['e', 'E']);
        if !(c.is_alphanumeric() || c == '_' || c == '.' || is_sign_of_exponent) {
            // At position 0, the token is this one symbol.
            return position.max(first.len_utf8());
        }
    }
    rest.len()
}
