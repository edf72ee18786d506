//! Values, and the kinds of value that a parameter may take.

use std::fmt;
use std::ops::{Bound, Range, RangeBounds as _};

use serde::{Deserialize, Serialize};

#[cfg(feature = "harness")]
use crate::error::quote::{LONG_TEXT_CHARS, clipped_to};
use crate::theory::problem::MAX_N;

/// The magnitudes that are displayed without an exponent: the same as in Rust's `{:?}`.
const PLAIN_MAGNITUDES: Range<f64> = 1e-4..1e16;

/// The value of a parameter or a helper.
#[derive(Clone, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Flag(bool),
    Int(i64),
    Real(f64),
    Text(String),
}

impl Value {
    /// The value in a short form, for a message: whole millions get an exponent, as in `1e12`, and
    /// a very long text is cut.
    #[cfg(feature = "harness")]
    pub(crate) fn brief(&self) -> String {
        match self {
            Self::Int(x) if *x != 0 && x % 1_000_000 == 0 => format!("{x:e}"),
            other => clipped_to(&other.to_string(), LONG_TEXT_CHARS),
        }
    }

    /// The value as a number, unless it is text. A flag counts as 0 or 1.
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Flag(flag) => Some(f64::from(u8::from(flag))),
            Self::Int(x) => Some(x as f64),
            Self::Real(x) => Some(x),
            Self::Text(_) => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Int(x) => x.fmt(f),
            Self::Real(x) if *x != 0.0 && !PLAIN_MAGNITUDES.contains(&x.abs()) => {
                write!(f, "{x:e}")
            }
            Self::Real(x) => x.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The values that a parameter takes. It is displayed as a phrase for messages, such as "a number >
/// 0".
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "files and programs come with the harness")
)]
pub(crate) enum ParamKind {
    /// An integer from `min` to `max`, both included.
    Count {
        min: u64,
        max: u64,
    },
    /// A number between a lower and an upper bound.
    Real(Bound<f64>, Bound<f64>),
    Flag,
    Text,
    /// A file, which enters seeds and cells by its content.
    Path,
    /// Words to start a program with. The files that they name enter cells by their content.
    Command,
    /// Words to start a program with, whose output stands for a file.
    Generator,
    /// A formula that the family evaluates itself. The family has values for the names listed here
    /// and for its draws, and is given those of all other names as arguments `let.NAME`.
    Formula(&'static [&'static str]),
    /// A number, a flag or text.
    Any,
}

impl ParamKind {
    /// Whether a value is of this kind, and within its bounds.
    pub(crate) fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (&Self::Count { min, max }, &Value::Int(x)) => {
                u64::try_from(x).is_ok_and(|x| (min..=max).contains(&x))
            }
            (&Self::Real(low, high), Value::Real(x)) => (low, high).contains(x),
            (Self::Flag, Value::Flag(_))
            | (
                Self::Text | Self::Path | Self::Command | Self::Generator | Self::Formula(_),
                Value::Text(_),
            )
            | (Self::Any, _) => true,
            _ => false,
        }
    }

    /// A number converted to this kind's type of value, without a check.
    pub(super) fn value_from_number(&self, x: f64) -> Value {
        match self {
            Self::Count { .. } => Value::Int(x as i64),
            Self::Flag => Value::Flag(x != 0.0),
            _ => Value::Real(x),
        }
    }
}

impl fmt::Display for ParamKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count { min, max: MAX_N } => write!(f, "an integer from {min} to 2^53"),
            Self::Count { min, max } => write!(f, "an integer from {min} to {max}"),
            Self::Real(low, high) => {
                let condition = |bound: &Bound<f64>, closed: &str, open: &str| match bound {
                    Bound::Included(x) => Some(format!(" {closed} {x}")),
                    Bound::Excluded(x) => Some(format!(" {open} {x}")),
                    Bound::Unbounded => None,
                };
                let conditions: Vec<String> = [condition(low, "≥", ">"), condition(high, "≤", "<")]
                    .into_iter()
                    .flatten()
                    .collect();
                write!(f, "a number{}", conditions.join(" and"))
            }
            Self::Flag => write!(f, "true or false"),
            Self::Text => write!(f, "text"),
            Self::Path => write!(f, "the path of a file"),
            Self::Command | Self::Generator => write!(f, "a program and its arguments"),
            Self::Formula(_) => write!(f, "a formula"),
            Self::Any => write!(f, "any value"),
        }
    }
}
