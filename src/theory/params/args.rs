//! The values that a family or an algorithm receives.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Declaration, Fallback, Param, ParamKind, SweepKey, Value};
use crate::error::{Error, Result};

/// The values of the declared parameters, validated and with defaults filled in.
///
/// Each getter fails only if no parameter of that name and kind was declared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Args(pub(crate) BTreeMap<String, Value>);

impl Args {
    fn get<'a, T>(
        &'a self,
        name: &str,
        kind: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Result<T> {
        self.0
            .get(name)
            .and_then(read)
            .ok_or_else(|| Error::run(format!("no {kind} parameter `{name}` is declared")))
    }

    /// The value of a [`Param::count`].
    pub fn count(&self, name: &str) -> Result<u64> {
        self.get(name, "count", |value| {
            if let Value::Int(x) = value {
                u64::try_from(*x).ok()
            } else {
                None
            }
        })
    }

    /// The value of a [`Param::real`].
    pub fn real(&self, name: &str) -> Result<f64> {
        self.get(name, "real", Value::number)
    }

    /// The value of a [`Param::flag`].
    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name, "flag", |value| {
            if let Value::Flag(flag) = value {
                Some(*flag)
            } else {
                None
            }
        })
    }

    /// The value of a [`Param::text`].
    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name, "text", |value| {
            if let Value::Text(text) = value {
                Some(text.as_str())
            } else {
                None
            }
        })
    }

    /// Numbers for some parameters, and constant defaults for the rest.
    pub(crate) fn checked(declaration: &Declaration, numbers: &[(&str, f64)]) -> Result<Self> {
        let args = Self::unchecked(&declaration.params, numbers);
        for &(name, x) in numbers {
            let Some(param) = declaration.params.iter().find(|param| param.name == name) else {
                let names: Vec<&str> = declaration.params.iter().map(Param::name).collect();
                let error = Error::input(format!("{} has no parameter {name:?}", declaration.name));
                return Err(error.help(format!("it has {names:?}")));
            };
            let value = &args.0[name];
            if !x.is_finite() || value.number() != Some(x) || !param.kind.admits(value) {
                let error = Error::input(format!("{name} cannot be {x}")).about(name);
                return Err(error.help(format!("give it once, as {}", param.kind)));
            }
        }
        let is_missing = |param: &&Param| {
            param.fallback != Fallback::Absent
                && SweepKey::parse(&param.name).declared_as().is_none()
                && !args.0.contains_key(&param.name)
        };
        match declaration.params.iter().find(is_missing) {
            Some(param) => {
                let error = Error::input(format!("{} needs `{}`", declaration.name, param.name));
                Err(error.help(format!("set it to {}: {}", param.kind, param.help)))
            }
            None => Ok(args),
        }
    }

    /// Numbers for the given parameters, and constant defaults for the rest of `params`. Nothing is validated.
    pub(crate) fn unchecked(params: &[Param], numbers: &[(&str, f64)]) -> Self {
        let value = |param: &Param| match (
            numbers.iter().find(|given| given.0 == param.name),
            &param.kind,
            &param.fallback,
        ) {
            (Some(&(_, x)), ParamKind::Count { .. }, _) => Some(Value::Int(x as i64)),
            (Some(&(_, x)), ParamKind::Flag, _) => Some(Value::Flag(x != 0.0)),
            (Some(&(_, x)), _, _) => Some(Value::Real(x)),
            (None, _, Fallback::Constant(value)) => Some(value.clone()),
            (None, _, _) => None,
        };
        Self(
            params
                .iter()
                .filter_map(|param| Some((param.name.clone(), value(param)?)))
                .collect(),
        )
    }
}
