//! Collects the arguments of a family or an algorithm, and checks them against its parameters.
//!
//! These are methods of `Scope`, which holds the keys of one grid point. A *parameter* is what a
//! family or an algorithm declares, and an *argument* is its value here.
//!
//! - A key is *written* if the config gives it a value, and is *resolved* by evaluating that value.
//! - A parameter's *kind* is its type and range. Its `fallback` says what happens if it is not
//!   written: an error (`Required`), no value (`Absent`), or a default.
//! - A *placeholder* such as `draw.NAME` is one declared parameter that stands for all keys with
//!   its prefix. `draw.i` is a random value that the family `formula` draws in each trial, and
//!   `params.depth` is passed to a user's program.
//! - `error.about(key)` blames a key, and `scope.locate` then points the error at that key's value,
//!   or else at the place that it is given.

use std::ops::RangeBounds as _;

use super::{ResolvedValue, Scope, takes_text, to_operand};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::TomlNode;
use crate::plan::formula::{Formula, RationalOrFloat};
use crate::theory::params::{
    Args, Declaration, Fallback, Param, ParamKind, SweepKey, Value, exact_value_key,
};

/// Why a value does not suit its parameter.
enum ArgumentFault {
    WrongKind,
    NotAnInteger,
    OutOfRange,
}

impl Scope<'_> {
    /// The values of all parameters of a family or an algorithm.
    pub(crate) fn args(&mut self, declaration: &Declaration) -> Result<Args> {
        let mut args = Args::default();
        self.add_plain_params(declaration, &mut args)?;
        self.add_prefixed_keys(declaration, &mut args)?;
        for param in &declaration.params {
            if let ParamKind::Formula(own_names) = param.kind
                && let Some(node) = self.written(param.name())
            {
                self.add_names_of_formula(node, own_names, &mut args)?;
            }
            self.add_names_by_location(param, &mut args)?;
        }
        Ok(args)
    }

    /// The value of a parameter that is set or has a default. It must be of the parameter's kind,
    /// and in its range.
    pub(crate) fn argument(&mut self, param: &Param) -> Result<Value> {
        // Two parameters of one name may have different defaults, so a default is not looked up by
        // its name.
        let value = match self.written(param.name()) {
            Some(_) => self.resolve(param.name())?,
            None => self.resolve_default(param)?,
        };
        if let ResolvedValue::Text(formula) = &value
            && param.may_vary_by_location
        {
            return Ok(Value::Text(formula.clone()));
        }
        if param.kind == ParamKind::Any {
            let value = value.into_value();
            self.check_integer_is_kept(param.name(), &value)?;
            return Ok(value);
        }
        to_argument(&value, &param.kind).map_err(|fault| self.argument_error(param, &value, fault))
    }

    /// Adds the parameters with a fixed name, such as `n`, and skips the placeholders.
    fn add_plain_params(&mut self, declaration: &Declaration, args: &mut Args) -> Result<()> {
        for param in &declaration.params {
            let name = param.name();
            let is_placeholder = SweepKey::parse(name).declared_as() == Some(name);
            let is_set = self.written(name).is_some();
            if is_placeholder || (!is_set && param.fallback == Fallback::Absent) {
                continue;
            }
            if !is_set && param.fallback == Fallback::Required {
                let cause = format!("{} needs `{name}`", declaration.name);
                let help = format!("set {name} to {}: {}", param.kind, param.help);
                return Err(self.sweep_origin.error(cause).help(help));
            }
            args.0.insert(name.to_owned(), self.argument(param)?);
        }
        Ok(())
    }

    /// Adds the keys whose second part the user chooses, such as `draw.i` and `params.depth`.
    fn add_prefixed_keys(&mut self, declaration: &Declaration, args: &mut Args) -> Result<()> {
        let keys: Vec<&str> = self.written.keys().copied().collect();
        for key in keys {
            let placeholder = SweepKey::parse(key).declared_as();
            let Some(param) = placeholder.and_then(|name| declaration.param(name)) else {
                continue;
            };
            let value = match self.value(key) {
                Ok(value) => value,
                Err(error) if param.kind == ParamKind::Any => {
                    let hint = "; if it is meant as text, put it in 'inner quotes'";
                    return Err(error.followed_by(hint));
                }
                Err(error) => return Err(error),
            };
            self.check_integer_is_kept(key, &value)?;
            args.0.insert(key.to_owned(), value);
        }
        Ok(())
    }

    /// Refuses a key that is a large integer, if its `value` is a float which differs from it. For
    /// example, no float equals 2⁵³ + 1.
    fn check_integer_is_kept(&self, key: &str, value: &Value) -> Result<()> {
        if let Some(ResolvedValue::Number(number)) = self.resolved.get(key)
            && let Some(integer) = number.exact.to_i64()
            && let Value::Real(float) = *value
            && i128::from(integer) != float as i128
        {
            let cause = format!("{key} has more digits than a number can keep");
            let error = Error::input(cause).help("put it in quotes, as text");
            return Err(self.locate(error.about(key), self.sweep_origin));
        }
        Ok(())
    }

    /// For a parameter that is a formula, such as `rate`: adds the value of each key that it names
    /// as an argument `let.NAME`. The formula's `own_names`, such as the location `j`, and the
    /// names of its keys `draw.NAME` get their values only in a trial.
    pub(super) fn add_names_of_formula(
        &mut self,
        node: &TomlNode,
        own_names: &[&str],
        args: &mut Args,
    ) -> Result<()> {
        let formula = node.formula()?;
        let mut values = Vec::new();
        for (index, name) in formula.names().enumerate() {
            let is_draw = args.0.contains_key(&SweepKey::Draw(name).to_string());
            let is_own = is_draw || own_names.contains(&name);
            self.check_has_one_meaning(name, is_own, own_names)
                .map_err(|error| error.at(node.origin.place_of_name(&formula, index)))?;
            if is_own || self.varies_by_location(name) {
                // This name has no value yet. Any number will do for the evaluation after the loop.
                values.push(Value::Int(1));
                continue;
            }
            let value = self.value(name)?;
            let key = SweepKey::Helper(name).to_string();
            args.0.insert(key, value.clone());
            // The float of `1 - 1e-20` is 1, so such a value is also passed on as a fraction.
            if let Some(ResolvedValue::Number(number)) = self.resolved.get(name)
                && number.is_rounded_near_zero_or_one()
                && let Some(fraction) = number.as_fraction_text()
            {
                args.0.insert(exact_value_key(name), Value::Text(fraction));
            }
            values.push(value);
        }

        // One evaluation shows whether the formula has text where a number belongs.
        formula
            .evaluate(&|index| to_operand(&values[index]))
            .map_err(|error| node.origin.formula_error(formula.text(), error))?;
        Ok(())
    }

    /// Refuses a name in a formula parameter, unless it is exactly one of two things: the formula's
    /// own, which gets its value in a trial, or a key of the sweep.
    fn check_has_one_meaning(&self, name: &str, is_own: bool, own_names: &[&str]) -> Result<()> {
        let is_key = self.is_defined(name);
        if is_own && is_key {
            let cause =
                format!("`{name}` has two meanings here, since it is a key of the sweep too");
            return Err(Error::input(cause).help("rename the key or the draw"));
        }
        if !is_own && !is_key {
            let mut known = own_names.to_vec();
            for &key in self.written.keys() {
                match SweepKey::parse(key) {
                    SweepKey::Draw(draw) => known.push(draw),
                    _ => known.push(key),
                }
            }
            let cause = format!("`{}` is not defined", clipped(name));
            return Err(Error::input(cause).help(did_you_mean(name, known)));
        }
        Ok(())
    }

    /// The error for a value that does not suit its parameter.
    fn argument_error(&self, param: &Param, value: &ResolvedValue, fault: ArgumentFault) -> Error {
        let name = param.name();
        let shown = match value {
            ResolvedValue::Number(number) => match number.exact.to_i64() {
                Some(integer) => Value::Int(integer),
                None => match &number.exact {
                    // The float of `10 + 1e-20` would look like an integer.
                    RationalOrFloat::Fraction(exact)
                        if !exact.is_integer() && number.exact.to_f64().fract() == 0.0 =>
                    {
                        Value::Text(clipped(&exact.to_string()))
                    }
                    _ => Value::Real(number.exact.to_f64()),
                },
            },
            ResolvedValue::Flag(flag) => Value::Flag(*flag),
            ResolvedValue::Text(text) => Value::Text(clipped(text)),
        };
        let mut help = format!("{name} must be {}", param.kind);
        let cause = match fault {
            ArgumentFault::WrongKind => "is of the wrong kind",
            ArgumentFault::OutOfRange => "is out of range",
            ArgumentFault::NotAnInteger => {
                help += "; round it with ceil(…) or floor(…)";
                "is not an integer"
            }
        };
        let mut error = Error::input(format!("{name} = {shown} {cause}")).about(name);

        // If the value is a default formula's, the keys in that formula are to blame.
        if self.written(name).is_none()
            && let Fallback::Formula(default) = &param.fallback
        {
            for key in Formula::parse_valid(default).names() {
                error = error.about(key);
            }
            help += &format!("; it is {default} unless you set it");
        }
        self.locate(error.help(help), self.sweep_origin)
    }
}

/// Converts a value to what a parameter of some kind takes.
fn to_argument(
    value: &ResolvedValue,
    kind: &ParamKind,
) -> std::result::Result<Value, ArgumentFault> {
    match (value, kind) {
        (ResolvedValue::Flag(flag), ParamKind::Flag) => Ok(Value::Flag(*flag)),
        (ResolvedValue::Text(text), _) if takes_text(kind) => Ok(Value::Text(text.clone())),
        (ResolvedValue::Number(number), ParamKind::Count { .. }) => {
            if !number.exact.is_integer() {
                return Err(ArgumentFault::NotAnInteger);
            }
            match number.exact.to_i64().map(Value::Int) {
                Some(count) if kind.admits(&count) => Ok(count),
                _ => Err(ArgumentFault::OutOfRange),
            }
        }
        (ResolvedValue::Number(number), &ParamKind::Real(low, high)) => {
            let float = number.exact.to_f64();
            if !(low, high).contains(&float) {
                return Err(ArgumentFault::OutOfRange);
            }
            // Adding 0 turns −0 into 0, so that the two give the same id and seeds.
            Ok(Value::Real(float + 0.0))
        }
        _ => Err(ArgumentFault::WrongKind),
    }
}
