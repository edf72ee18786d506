//! The declaration of one parameter: its name, the values that it takes, and its default.
//!
//! Parameters enter two hashes. A cell's *id* is the hash under which its rows are stored, and its
//! *seed* is the hash from which its random numbers come. A parameter's [`Role`] says which of the
//! two its value enters.

use std::ops::{Bound, RangeBounds};

use super::{ParamKind, Value};
use crate::theory::problem::MAX_N;

/// What a parameter is when the user leaves it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fallback {
    /// There is no default, and leaving the parameter out is an error.
    Required,
    /// The parameter is optional, and gets no value.
    Absent,
    /// A fixed default. At this value the parameter stays out of every hash, so that adding one
    /// changes no stored row.
    Constant(Value),
    /// A default that is computed from other parameters.
    Formula(String),
}

/// How much depends on a parameter's value, and so which hashes it enters. The order is from least
/// to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// The value changes no row as long as the trial succeeds, as with a timeout. It enters no
    /// hash.
    #[cfg(feature = "harness")]
    Nothing,
    /// The value changes what is recorded, but not what happens. It enters only the cell's id.
    Cell,
    /// The value changes what happens. It enters the cell's id and the seed.
    Seed,
}

/// The declaration of a parameter. It is required until it is given a default.
///
/// Its name and help are copied, so they can be made at run time, as in
/// `&format!("weight_{column}")`.
///
/// # Example
/// ```
/// use monoprobe::Param;
///
/// let noise = Param::real("noise", 0.0..=0.5, "the chance that a label is flipped").default(0.1);
/// assert_eq!(noise.name(), "noise");
/// ```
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
    /// Whether a config may give a formula of the location `j` in place of a number. The argument
    /// is then that formula's text.
    #[cfg(feature = "harness")]
    pub(crate) may_vary_by_location: bool,
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A
// program may then use a method in an `if` or an array beside a function of its own that takes
// `&'static str`.
impl<'a> Param {
    /// A required parameter of any kind, which enters the seed.
    pub(crate) fn new(name: &str, kind: ParamKind, help: &str) -> Self {
        Self {
            name: name.to_owned(),
            help: help.to_owned(),
            kind,
            fallback: Fallback::Required,
            role: Role::Seed,
            #[cfg(feature = "harness")]
            may_vary_by_location: false,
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

    /// Gives a number its default. At that value the parameter enters no seed, so a parameter can
    /// be added with a default that keeps the old behaviour, and stored trials stay valid.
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

    /// The key by which configs set the parameter.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The parameter's description, as `list` and error messages show it.
    pub fn help(&self) -> &str {
        &self.help
    }

    /// Lets the user leave the parameter out, without giving it a default.
    pub(crate) fn optional(self) -> Self {
        Self {
            fallback: Fallback::Absent,
            ..self
        }
    }

    /// Sets which hashes the parameter enters.
    pub(crate) fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// Lets a config give a formula of the location `j` in place of a number.
    #[cfg(feature = "harness")]
    pub(crate) fn by_location(self) -> Self {
        Self {
            may_vary_by_location: true,
            ..self
        }
    }

    /// Whether an argument may have this value.
    #[cfg(feature = "harness")]
    pub(crate) fn admits(&self, value: &Value) -> bool {
        let is_formula = self.may_vary_by_location && matches!(value, Value::Text(_));
        is_formula || self.kind.admits(value)
    }
}

/// The range of the numbers above 0.
pub(crate) const POSITIVE: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Unbounded);

/// The range of the numbers strictly between 0 and 1.
pub(crate) const OPEN_UNIT: (Bound<f64>, Bound<f64>) = (Bound::Excluded(0.0), Bound::Excluded(1.0));

/// The range of a program's timeout, in seconds. The upper end, about 30 years, is a rough choice
/// that keeps a deadline from overflowing.
#[cfg(feature = "harness")]
pub(crate) const TIMEOUT_RANGE: (Bound<f64>, Bound<f64>) =
    (Bound::Excluded(0.0), Bound::Included(1e9));
