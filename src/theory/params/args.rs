//! The values that a family or an algorithm receives.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Declaration, Fallback, Param, SweepKey, Value};
use crate::error::{Error, Result};

/// The values of the declared parameters, validated and with defaults filled in.
///
/// # Errors
/// Each getter fails only if no parameter of that name and kind was declared.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Args(pub(crate) BTreeMap<String, Value>);

impl Args {
    /// The value of `name` as `read` converts it. `kind` is the word for the wanted kind of value,
    /// such as "count", and only appears in the error.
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
        self.get(name, "count", |value| match value {
            Value::Int(x) => u64::try_from(*x).ok(),
            _ => None,
        })
    }

    /// The value of a [`Param::real`].
    pub fn real(&self, name: &str) -> Result<f64> {
        self.get(name, "real", Value::number)
    }

    /// The value of a [`Param::flag`].
    pub fn flag(&self, name: &str) -> Result<bool> {
        self.get(name, "flag", |value| match value {
            Value::Flag(flag) => Some(*flag),
            _ => None,
        })
    }

    /// The value of a [`Param::text`].
    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name, "text", |value| match value {
            Value::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }

    /// The arguments that a library user gives as `numbers`, with constant defaults for the rest.
    /// Fails for an unknown name, a bad value, or a missing parameter.
    pub(crate) fn checked(declaration: &Declaration, numbers: &[(&str, f64)]) -> Result<Self> {
        let args = Self::unchecked(&declaration.params, numbers);

        // Every number must belong to a parameter, and must have become its value unchanged.
        for &(name, x) in numbers {
            let Some(param) = declaration.params.iter().find(|param| param.name == name) else {
                let names: Vec<&str> = declaration.params.iter().map(Param::name).collect();
                let error = Error::input(format!("{} has no parameter {name:?}", declaration.name));
                return Err(error.help(format!("it has {names:?}")));
            };
            let value = &args.0[name];
            if !x.is_finite() || value.number() != Some(x) || !param.kind.admits(value) {
                // `about` names the key that the error is about.
                let error = Error::input(format!("{name} cannot be {x}")).about(name);
                return Err(error.help(format!("give it once, as {}", param.kind)));
            }
        }

        // Every parameter must have a value, unless it is optional (`Fallback::Absent`) or, like
        // `draw.NAME`, only stands for the keys that have some prefix.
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

    /// Arguments from `numbers`, with constant defaults for the rest of `params`. Nothing is
    /// validated.
    pub(crate) fn unchecked(params: &[Param], numbers: &[(&str, f64)]) -> Self {
        let mut values = BTreeMap::new();
        for param in params {
            let given = numbers.iter().find(|&&(name, _)| name == param.name);
            let value = match (given, &param.fallback) {
                (Some(&(_, x)), _) => param.kind.value_from_number(x),
                (None, Fallback::Constant(default)) => default.clone(),
                (None, _) => continue,
            };
            values.insert(param.name.clone(), value);
        }
        Self(values)
    }
}
