//! A Pratt parser for formulas. The crates at hand all give `-2^2 = 4`, misread `1e6` or `2n`, or are AGPL.

use std::ops::Range;

use super::{BinaryOp, Comparison, Formula, FormulaError, Literal, Node, UnaryOp};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;

const MAX_BYTES: usize = 1000;
const MAX_DEPTH: usize = 64;

const FUNCTIONS: [(&str, UnaryOp); 11] = [
    ("ln", UnaryOp::Ln),
    ("log2", UnaryOp::Log2),
    ("log10", UnaryOp::Log10),
    ("Log", UnaryOp::Log),
    ("H", UnaryOp::H),
    ("sqrt", UnaryOp::Sqrt),
    ("exp", UnaryOp::Exp),
    ("abs", UnaryOp::Abs),
    ("floor", UnaryOp::Floor),
    ("ceil", UnaryOp::Ceil),
    ("round", UnaryOp::Round),
];

// How tightly each operator binds.
const OR: u8 = 1;
const AND: u8 = 2;
const NOT: u8 = 3;
const COMPARE: u8 = 4;
const SUM: u8 = 5;
const PRODUCT: u8 = 6;
const SIGN: u8 = 7;
const POWER: u8 = 8;

fn infix(token: &str) -> Option<(BinaryOp, u8)> {
    let compare = |outcomes| (BinaryOp::Compare(Comparison(outcomes)), COMPARE);
    Some(match token {
        "or" => (BinaryOp::Or, OR),
        "and" => (BinaryOp::And, AND),
        "<" => compare([true, false, false]),
        "<=" => compare([true, true, false]),
        ">" => compare([false, false, true]),
        ">=" => compare([false, true, true]),
        "==" => compare(Comparison::EQUAL.0),
        "!=" => compare(Comparison::UNEQUAL.0),
        "+" => (BinaryOp::Add, SUM),
        "-" => (BinaryOp::Subtract, SUM),
        "*" => (BinaryOp::Multiply, PRODUCT),
        "/" => (BinaryOp::Divide, PRODUCT),
        "^" => (BinaryOp::Power, POWER),
        _ => return None,
    })
}

pub(super) fn parse(text: &str) -> Result<Formula, FormulaError> {
    let mut parser = Parser {
        text,
        token: 0..0,
        names: Vec::new(),
        lone_extremes: Vec::new(),
        depth_left: MAX_DEPTH,
    };
    parser.advance();
    if text.len() > MAX_BYTES {
        return Err(parser.fault(
            format!("the formula is longer than the limit of {MAX_BYTES} bytes"),
            "name its parts with `let.`",
        ));
    }
    let root = parser.expression(0)?;
    parser.expect("")?;
    Ok(Formula {
        text: text.to_owned(),
        root,
        names: parser.names,
        lone_extremes: parser.lone_extremes,
    })
}

struct Parser<'t> {
    text: &'t str,
    /// The next token; empty at the end.
    token: Range<usize>,
    names: Vec<(String, Range<usize>)>,
    lone_extremes: Vec<(Range<usize>, Node)>,
    depth_left: usize,
}

impl<'t> Parser<'t> {
    fn peek(&self) -> &'t str {
        &self.text[self.token.clone()]
    }

    fn advance(&mut self) {
        let rest = self.text[self.token.end..].trim_start();
        let start = self.text.len() - rest.len();
        self.token = start..start + token_length(rest);
    }

    fn fault(&self, cause: impl Into<String>, help: impl Into<String>) -> FormulaError {
        FormulaError {
            span: self.token.clone(),
            cause: cause.into(),
            help: help.into(),
        }
    }

    fn expect(&mut self, wanted: &str) -> Result<(), FormulaError> {
        let found = self.peek();
        if found == wanted {
            self.advance();
            return Ok(());
        }
        let help = match found {
            "" => "close the parenthesis",
            "=" => "compare with ==",
            "**" => "write a power with ^",
            "&&" | "||" | "&" | "|" => "write `and` or `or`",
            ")" => "remove it, or open it",
            "," => "only min, max and mod take several values; write decimals with a point",
            "%" => "write mod(a, b) for a remainder, and a share as a decimal",
            _ => "put an operator before it; a product needs its *",
        };
        Err(self.fault(
            if found.is_empty() {
                "the formula ends too early".into()
            } else {
                format!("unexpected `{}`", clipped(found))
            },
            help,
        ))
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn expression(&mut self, floor: u8) -> Result<Node, FormulaError> {
        let too_deep = || {
            self.fault(
                format!("the formula is nested deeper than the limit of {MAX_DEPTH}"),
                "name its parts with `let.`",
            )
        };
        self.depth_left = self.depth_left.checked_sub(1).ok_or_else(too_deep)?;
        let mut left = self.operand()?;
        let mut compared = false;
        while let Some((op, binding)) = infix(self.peek()).filter(|&(_, binding)| binding > floor) {
            if binding == COMPARE && std::mem::replace(&mut compared, true) {
                return Err(self.fault("comparisons cannot be chained", "write a < b and b < c"));
            }
            self.advance();
            // A power groups to the right.
            let right = self.expression(if binding == POWER { SIGN } else { binding })?;
            left = left.binary(op, right);
        }
        self.depth_left += 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<Node, FormulaError> {
        let token = self.peek();
        let span = self.token.clone();
        let fault = |cause: String, help: &str| FormulaError {
            span: span.clone(),
            cause,
            help: help.to_owned(),
        };
        self.advance();
        match token.chars().next() {
            None => Err(fault(
                "the formula ends too early".into(),
                "a number or a name is missing",
            )),
            _ if token == "not" => Ok(Node::Unary(UnaryOp::Not, Box::new(self.expression(NOT)?))),
            _ if token == "true" || token == "false" => Ok(Node::number(Literal::of_integer(
                i64::from(token == "true"),
            ))),
            Some('-') => Ok(Node::Unary(
                UnaryOp::Negate,
                Box::new(self.expression(SIGN)?),
            )),
            Some('+') => self.expression(SIGN),
            Some('(') => self
                .expression(0)
                .and_then(|inner| self.expect(")").map(|()| inner)),
            Some(quote @ ('\'' | '"')) => match token[1..].strip_suffix(quote) {
                Some(text) => Ok(Node::Text(text.to_owned(), span)),
                None => Err(fault("this quote is never closed".into(), "close it")),
            },
            Some('0'..='9' | '.') => Literal::parse(token).map(Node::number).ok_or_else(|| {
                fault(
                    format!("`{}` is not a number", clipped(token)),
                    "a product needs its *, as in 2 * n",
                )
            }),
            Some(c) if is_name_start(c) && self.peek() == "(" => self.call(token, span),
            Some(c) if is_name_start(c) && infix(token).is_none() => {
                let known = self.names.iter().position(|(name, _)| name == token);
                Ok(Node::Name(known.unwrap_or_else(|| {
                    self.names.push((token.to_owned(), span));
                    self.names.len() - 1
                })))
            }
            _ => Err(fault(
                format!("unexpected `{token}`"),
                "a number or a name belongs here; k* is written k_star",
            )),
        }
    }

    fn call(&mut self, name: &str, span: Range<usize>) -> Result<Node, FormulaError> {
        let fault = |cause: String, help: String| {
            Err(FormulaError {
                span: span.clone(),
                cause,
                help,
            })
        };
        self.advance();
        let node = match (name, FUNCTIONS.iter().find(|function| function.0 == name)) {
            (_, Some(&(_, op))) => Node::Unary(op, Box::new(self.expression(0)?)),
            ("min" | "max", _) => {
                let mut node = self.expression(0)?;
                if self.peek() != "," {
                    self.lone_extremes.push((span.clone(), node.clone()));
                }
                while self.peek() == "," {
                    self.advance();
                    node = node.binary(
                        if name == "min" {
                            BinaryOp::Min
                        } else {
                            BinaryOp::Max
                        },
                        self.expression(0)?,
                    );
                }
                node
            }
            ("mod", _) => {
                let dividend = self.expression(0)?;
                if self.peek() != "," {
                    return fault(
                        "`mod` takes two values".into(),
                        "write mod(a, b) for what is left of a/b".into(),
                    );
                }
                self.advance();
                dividend.binary(BinaryOp::Mod, self.expression(0)?)
            }
            ("log", _) => {
                return fault(
                    "`log` is ambiguous".into(),
                    "write ln, log2, log10, or the paper's Log x = log2(1 + x)".into(),
                );
            }
            _ => {
                let known = FUNCTIONS
                    .iter()
                    .map(|function| function.0)
                    .chain(["min", "max", "mod"]);
                return fault(
                    format!("there is no function `{}`", clipped(name)),
                    did_you_mean(name, known),
                );
            }
        };
        self.expect(")").map(|()| node)
    }
}

fn is_name_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

/// The bytes of the token at the start of `rest`. A number takes in any letters after it, so `2n` is an error.
fn token_length(rest: &str) -> usize {
    let Some(first) = rest.chars().next() else {
        return 0;
    };
    if first == '\'' || first == '"' {
        return rest[1..].find(first).map_or(rest.len(), |end| end + 2);
    }
    if ["<=", ">=", "==", "!=", "**", "&&", "||"]
        .iter()
        .any(|pair| rest.starts_with(pair))
    {
        return 2;
    }
    let is_number = first.is_ascii_digit() || first == '.';
    let continues = |&(i, c): &(usize, char)| {
        c.is_alphanumeric()
            || c == '_'
            || c == '.'
            || (is_number && (c == '-' || c == '+') && rest[..i].ends_with(['e', 'E']))
    };
    rest.char_indices()
        .find(|next| !continues(next))
        .map_or(rest.len(), |(i, _)| i.max(first.len_utf8()))
}
