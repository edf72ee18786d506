//! How a family or an algorithm declares its parameters, and receives their values.
//!
//! Validation, `list`, seeds and the columns of the tables all derive from these declarations.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Bound, RangeBounds};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::problem::MAX_N;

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
            other => crate::quote::clipped_to(&other.to_string(), crate::quote::LONG),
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
pub(crate) enum Kind {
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
    /// A number, a flag or text.
    Any,
}

impl Kind {
    pub(crate) fn admits(&self, value: &Value) -> bool {
        match (self, value) {
            (&Self::Count { min, max }, &Value::Int(x)) => u64::try_from(x).is_ok_and(|x| (min..=max).contains(&x)),
            (&Self::Real(low, high), Value::Real(x)) => (low, high).contains(x),
            (Self::Flag, Value::Flag(_))
            | (Self::Text | Self::Path | Self::Command, Value::Text(_))
            | (Self::Any, _) => true,
            _ => false,
        }
    }
}

impl fmt::Display for Kind {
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
                let sides: Vec<String> = [side(low, "≥", ">"), side(high, "≤", "<")].into_iter().flatten().collect();
                write!(f, "a number{}", sides.join(" and"))
            }
            Self::Flag => write!(f, "true or false"),
            Self::Text => write!(f, "text"),
            Self::Path => write!(f, "the path of a file"),
            Self::Command => write!(f, "a program and its arguments"),
            Self::Any => write!(f, "any value"),
        }
    }
}

/// What a parameter is when the user leaves it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fallback {
    Required,
    Absent,
    /// At this value the parameter stays out of every hash, so that adding one changes no stored row.
    Constant(Value),
    Formula(&'static str),
}

/// What a parameter's value decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// No row, as long as the trial succeeds.
    Nothing,
    /// What is recorded, but not what happens: it enters the cell's id only.
    Cell,
    /// What happens: it enters the seed too.
    Seed,
}

/// The declaration of a parameter. It is required until it is given a default.
#[derive(Clone, Debug)]
pub struct Param {
    pub(crate) name: &'static str,
    pub(crate) help: &'static str,
    pub(crate) kind: Kind,
    pub(crate) fallback: Fallback,
    pub(crate) role: Role,
}

impl Param {
    pub(crate) fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { name, help, kind, fallback: Fallback::Required, role: Role::Seed }
    }

    /// An integer in `range`, and at most 2^53.
    pub fn count(name: &'static str, range: impl RangeBounds<u64>, help: &'static str) -> Self {
        let min = match range.start_bound() {
            Bound::Included(&min) => min,
            Bound::Excluded(&below) => below.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let max = match range.end_bound() {
            Bound::Included(&max) => max,
            Bound::Excluded(&above) => above.saturating_sub(1),
            Bound::Unbounded => MAX_N,
        };
        Self::new(name, Kind::Count { min, max: max.min(MAX_N) }, help)
    }

    /// A finite number in `range`.
    pub fn real(name: &'static str, range: impl RangeBounds<f64>, help: &'static str) -> Self {
        Self::new(name, Kind::Real(range.start_bound().cloned(), range.end_bound().cloned()), help)
    }

    /// `true` or `false`, with its default.
    pub fn flag(name: &'static str, default: bool, help: &'static str) -> Self {
        Self { fallback: Fallback::Constant(Value::Flag(default)), ..Self::new(name, Kind::Flag, help) }
    }

    /// Any text.
    pub fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, Kind::Text, help)
    }

    /// Gives a number its default. At that value it enters no seed, so a parameter can be added with a
    /// default that keeps the old behaviour, and stored trials stay valid.
    #[must_use]
    pub fn default(self, value: f64) -> Self {
        let value = if matches!(self.kind, Kind::Count { .. }) { Value::Int(value as i64) } else { Value::Real(value) };
        Self { fallback: Fallback::Constant(value), ..self }
    }

    /// Gives a number a default that is a formula of other parameters.
    #[must_use]
    pub fn default_formula(self, formula: &'static str) -> Self {
        Self { fallback: Fallback::Formula(formula), ..self }
    }

    pub(crate) fn optional(self) -> Self {
        Self { fallback: Fallback::Absent, ..self }
    }

    pub(crate) fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

/// The declaration that stands for every key `params.NAME`.
pub(crate) const OWN: &str = "params.NAME";

/// The `NAME` of a key `params.NAME`.
pub(crate) fn own_name(key: &str) -> Option<&str> {
    key.strip_prefix("params.")
}

/// The declaration that stands for every key `order.COLUMN`.
pub(crate) const ORDER: &str = "order.COLUMN";

/// The declaration that stands for a key whose second part the user chooses.
pub(crate) fn placeholder(key: &str) -> Option<&'static str> {
    match key.split_once('.')?.0 {
        "params" => Some(OWN),
        "order" => Some(ORDER),
        _ => None,
    }
}

/// The numbers above 0.
pub(crate) const POSITIVE: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Unbounded);

/// The numbers strictly between 0 and 1.
pub(crate) const OPEN_UNIT: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Excluded(1.0));

/// The values of the declared parameters, validated and with defaults filled in.
///
/// Each getter fails only if no parameter of that name and kind was declared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Args(pub(crate) BTreeMap<String, Value>);

impl Args {
    fn get<'a, T>(&'a self, name: &str, kind: &str, read: impl Fn(&'a Value) -> Option<T>) -> Result<T> {
        self.0.get(name).and_then(read).ok_or_else(|| Error::run(format!("no {kind} parameter `{name}` is declared")))
    }

    /// The value of a [`Param::count`].
    pub fn count(&self, name: &str) -> Result<u64> {
        self.get(name, "count", |value| if let Value::Int(x) = value { u64::try_from(*x).ok() } else { None })
    }

    /// The value of a [`Param::real`].
    pub fn real(&self, name: &str) -> Result<f64> {
        self.get(name, "real", Value::number)
    }

    /// The value of a [`Param::flag`].
    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name, "flag", |value| if let Value::Flag(flag) = value { Some(*flag) } else { None })
    }

    /// The value of a [`Param::text`].
    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name, "text", |value| if let Value::Text(text) = value { Some(text.as_str()) } else { None })
    }

    /// Numbers for the given parameters, and constant defaults for the rest of `params`. Nothing is validated.
    pub(crate) fn of(params: &[Param], numbers: &[(&str, f64)]) -> Self {
        let value =
            |param: &Param| match (numbers.iter().find(|given| given.0 == param.name), &param.kind, &param.fallback) {
                (Some(&(_, x)), Kind::Count { .. }, _) => Some(Value::Int(x as i64)),
                (Some(&(_, x)), Kind::Flag, _) => Some(Value::Flag(x != 0.0)),
                (Some(&(_, x)), _, _) => Some(Value::Real(x)),
                (None, _, Fallback::Constant(value)) => Some(value.clone()),
                (None, _, _) => None,
            };
        Self(params.iter().filter_map(|param| Some((param.name.to_owned(), value(param)?))).collect())
    }
}

/// What a family or an algorithm says of itself.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    /// Raised whenever the output for a seed changes, so that rows of different revisions never mix.
    pub(crate) revision: u32,
    pub(crate) params: Vec<Param>,
    /// Whether it is a user's. A later release may have a built-in one of the same name.
    pub(crate) is_added: bool,
}

impl Declaration {
    pub(crate) fn new(name: &'static str, about: &'static str) -> Self {
        Self { name, about, revision: 1, params: Vec::new(), is_added: false }
    }

    pub(crate) fn param(&self, name: &str) -> Option<&Param> {
        let named = |name: &str| self.params.iter().find(|param| param.name == name);
        placeholder(name).and_then(named).or_else(|| named(name))
    }
}
