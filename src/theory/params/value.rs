//! Values, and the kinds of value that a parameter may take.

use std::fmt;
use std::ops::{Bound, RangeBounds as _};

use serde::{Deserialize, Serialize};

use crate::theory::problem::MAX_N;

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
    /// For a message: `10¹²` is `1e12`, and a very long text is cut.
    #[cfg(feature = "harness")]
    pub(crate) fn brief(&self) -> String {
        match self {
            Self::Int(x) if *x != 0 && x % 1_000_000 == 0 => format!("{x:e}"),
            other => crate::error::quote::clipped_to(
                &other.to_string(),
                crate::error::quote::LONG_TEXT_CHARS,
            ),
        }
    }

    /// A flag counts as 0 or 1.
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
            Self::Real(x) if *x != 0.0 && !(1e-4..1e16).contains(&x.abs()) => write!(f, "{x:e}"),
            Self::Real(x) => x.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The values that a parameter takes.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "files and programs come with the harness")
)]
pub(crate) enum ParamKind {
    Count {
        min: u64,
        max: u64,
    },
    Real(Bound<f64>, Bound<f64>),
    Flag,
    Text,
    /// A file, which enters seeds and cells by its content.
    Path,
    /// Words to start a program with. The files that they name enter cells by their content.
    Command,
    /// Words to start a program with, whose output stands for a file.
    Generator,
    /// A formula that its owner evaluates. It has a value for these names and for its draws, and is given those of
    /// all others as arguments `let.NAME`.
    Formula(&'static [&'static str]),
    /// A number, a flag or text.
    Any,
}

impl ParamKind {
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
}

impl fmt::Display for ParamKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count { min, max: MAX_N } => write!(f, "an integer from {min} to 2^53"),
            Self::Count { min, max } => write!(f, "an integer from {min} to {max}"),
            Self::Real(low, high) => {
                let side = |bound: &Bound<f64>, closed: &str, open: &str| match bound {
                    Bound::Included(x) => Some(format!(" {closed} {x}")),
                    Bound::Excluded(x) => Some(format!(" {open} {x}")),
                    Bound::Unbounded => None,
                };
                let sides: Vec<String> = [side(low, "≥", ">"), side(high, "≤", "<")]
                    .into_iter()
                    .flatten()
                    .collect();
                write!(f, "a number{}", sides.join(" and"))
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
