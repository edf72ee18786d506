//! How a family or an algorithm declares its parameters, and receives their values.
//!
//! Validation, `list`, seeds and the columns of the tables all derive from these declarations.

mod args;
mod sweep_key;
mod value;

use std::ops::{Bound, RangeBounds};
#[cfg(feature = "harness")]
use std::sync::LazyLock;

pub use args::Args;
pub(crate) use sweep_key::SweepKey;
#[cfg(feature = "harness")]
pub(crate) use sweep_key::{
    DRAW_PLACEHOLDER, ORDER_PLACEHOLDER, PARAMS_PLACEHOLDER, exact_value_key, variable_name,
};
pub(crate) use value::{ParamKind, Value};

use crate::error::{Error, Result};
use crate::theory::problem::MAX_N;

/// What a parameter is when the user leaves it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fallback {
    Required,
    Absent,
    /// At this value the parameter stays out of every hash, so that adding one changes no stored row.
    Constant(Value),
    Formula(String),
}

/// What a parameter's value decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// No row, as long as the trial succeeds.
    #[cfg(feature = "harness")]
    Nothing,
    /// What is recorded, but not what happens: it enters the cell's id only.
    Cell,
    /// What happens: it enters the seed too.
    Seed,
}

/// The declaration of a parameter. It is required until it is given a default.
///
/// Its name and help are copied, so they can be made at run time, as in `&format!("weight_{column}")`.
#[derive(Clone, Debug)]
pub struct Param {
    pub(crate) name: String,
    pub(crate) help: String,
    pub(crate) kind: ParamKind,
    pub(crate) fallback: Fallback,
    #[cfg_attr(
        not(feature = "harness"),
        expect(dead_code, reason = "only cells and seeds depend on it")
    )]
    pub(crate) role: Role,
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A program may then use a
// method in an `if` or an array beside a function of its own that takes `&'static str`.
impl<'a> Param {
    pub(crate) fn new(name: &str, kind: ParamKind, help: &str) -> Self {
        Self {
            name: name.to_owned(),
            help: help.to_owned(),
            kind,
            fallback: Fallback::Required,
            role: Role::Seed,
        }
    }

    /// An integer in `range`, and at most 2^53.
    pub fn count(name: &'a str, range: impl RangeBounds<u64>, help: &'a str) -> Self {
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
        Self::new(
            name,
            ParamKind::Count {
                min,
                max: max.min(MAX_N),
            },
            help,
        )
    }

    /// A finite number in `range`.
    pub fn real(name: &'a str, range: impl RangeBounds<f64>, help: &'a str) -> Self {
        Self::new(
            name,
            ParamKind::Real(range.start_bound().cloned(), range.end_bound().cloned()),
            help,
        )
    }

    /// `true` or `false`, with its default.
    pub fn flag(name: &'a str, default: bool, help: &'a str) -> Self {
        Self {
            fallback: Fallback::Constant(Value::Flag(default)),
            ..Self::new(name, ParamKind::Flag, help)
        }
    }

    /// Any text.
    pub fn text(name: &'a str, help: &'a str) -> Self {
        Self::new(name, ParamKind::Text, help)
    }

    /// Gives a number its default. At that value it enters no seed, so a parameter can be added with a
    /// default that keeps the old behaviour, and stored trials stay valid.
    #[must_use]
    pub fn default(self, value: f64) -> Self {
        let value = if matches!(self.kind, ParamKind::Count { .. }) {
            Value::Int(value as i64)
        } else {
            Value::Real(value)
        };
        Self {
            fallback: Fallback::Constant(value),
            ..self
        }
    }

    /// Gives a number a default that is a formula of other parameters.
    #[must_use]
    pub fn default_formula(self, formula: &'a str) -> Self {
        Self {
            fallback: Fallback::Formula(formula.to_owned()),
            ..self
        }
    }

    /// What configs call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it means.
    pub fn help(&self) -> &str {
        &self.help
    }

    pub(crate) fn optional(self) -> Self {
        Self {
            fallback: Fallback::Absent,
            ..self
        }
    }

    pub(crate) fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

/// The numbers above 0.
pub(crate) const POSITIVE: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Unbounded);

/// The numbers strictly between 0 and 1.
pub(crate) const OPEN_UNIT: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Excluded(1.0));

/// The seconds that a program may be given.
#[cfg(feature = "harness")]
pub(crate) const TIMEOUT_RANGE: (Bound<f64>, Bound<f64>) =
    (Bound::Excluded(0.0), Bound::Included(1e9));

/// What a family or an algorithm says of itself.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) about: String,
    /// Raised whenever the output for a seed changes, so that rows of different revisions never mix.
    pub(crate) revision: u32,
    pub(crate) params: Vec<Param>,
    /// Whether it is a user's. A later release may have a built-in one of the same name.
    #[cfg(feature = "harness")]
    pub(crate) is_added: bool,
}

impl Declaration {
    pub(crate) fn new(name: String, about: String) -> Self {
        Self {
            name,
            about,
            revision: 1,
            params: Vec::new(),
            #[cfg(feature = "harness")]
            is_added: false,
        }
    }

    /// The one of `all` families or algorithms that has a name.
    pub(crate) fn find<T>(
        what: &str,
        name: &str,
        all: Vec<T>,
        declaration: fn(&T) -> &Self,
    ) -> Result<T> {
        let names: Vec<String> = all
            .iter()
            .map(|each| declaration(each).name.clone())
            .collect();
        let found = all.into_iter().find(|each| declaration(each).name == name);
        found.ok_or_else(|| {
            Error::input(format!("there is no built-in {what} {name:?}"))
                .help(format!("the choices are {}", names.join(", ")))
        })
    }

    /// Whether one of its parameters is a [`ParamKind::Formula`].
    #[cfg(feature = "harness")]
    pub(crate) fn has_formula(&self) -> bool {
        self.params
            .iter()
            .any(|param| matches!(param.kind, ParamKind::Formula(_)))
    }

    #[cfg(feature = "harness")]
    pub(crate) fn param(&self, name: &str) -> Option<&Param> {
        static ANY: LazyLock<Param> =
            LazyLock::new(|| Param::new("let.", ParamKind::Any, "").optional());
        static FRACTION: LazyLock<Param> = LazyLock::new(|| ANY.clone().role(Role::Cell));
        let key = SweepKey::parse(name);
        if let SweepKey::Helper(_) = key {
            return self
                .has_formula()
                .then_some(if sweep_key::is_exact_value_key(name) {
                    &*FRACTION
                } else {
                    &*ANY
                });
        }
        let named = |name: &str| self.params.iter().find(|param| param.name == name);
        key.declared_as().and_then(named).or_else(|| named(name))
    }
}
