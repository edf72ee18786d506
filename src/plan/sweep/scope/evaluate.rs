//! Works out the value of a key from what the config wrote for it, or from its default.
//!
//! These are methods of `Scope`, which holds the keys of one grid point. A value may be a formula
//! of other keys, such as `n = "w * 1000"`, so evaluation is recursive. The scope keeps finished
//! values in `resolved`, and the keys under way in `in_progress`, by which it finds circles.
//!
//! - A parameter's *kind* is its type and range. The kind `Any` takes a number or a text.
//! - A parameter's `fallback` says what happens if the config leaves it out.
//! - A `KeyValue` is a number that is kept as an exact fraction where it can be.
//! - An *alias* is the bare `NAME` of a key `params.NAME`.
//! - An *origin* is the place in the config at which a key or a value was written.

use super::{ResolvedValue, Scope, takes_text, without_inner_quotes};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::{Origin, TomlNode, TomlValue};
use crate::plan::formula::{Arithmetic as _, Formula, KeyValue, Operand};
use crate::theory::params::{Fallback, Param, ParamKind, Value};

/// How many formulas may wait on each other. Evaluation is recursive, so this bounds the stack. The
/// number is a rough choice.
const MAX_DEPTH: usize = 64;

/// The signs that mark a text as a formula. `/`, `+` and `-` count only between spaces, since dates
/// and paths have them too.
const FORMULA_SIGNS: [&str; 6] = ["(", "*", "^", " / ", " + ", " - "];

impl<'a> Scope<'a> {
    /// The value of a name that is defined. It is worked out at the first call, and then kept.
    pub(super) fn resolve(&mut self, name: &str) -> Result<ResolvedValue> {
        if let Some(value) = self.resolved.get(name) {
            return Ok(value.clone());
        }
        self.check_is_not_deferred(name)?;
        self.in_progress.push(name.to_owned());
        let value = if let Some(node) = self.written(name) {
            let kind = self.params_named(name).next().map(|param| &param.kind);
            match self.resolve_by_location(name, node)? {
                Some(value) => value,
                None => self.resolve_written(node, kind)?,
            }
        } else {
            let param = self.param_with_default(name);
            self.resolve_default(param.expect("a name that is defined is set or has a default"))?
        };
        self.in_progress.pop();
        self.resolved.insert(name.to_owned(), value.clone());
        Ok(value)
    }

    /// Works out the value that the config gives a parameter of some `kind`. A helper has no kind.
    fn resolve_written(
        &mut self,
        node: &TomlNode,
        kind: Option<&ParamKind>,
    ) -> Result<ResolvedValue> {
        // Text and flags stand for themselves.
        if kind.is_some_and(takes_text) {
            return Ok(ResolvedValue::Text(node.text()?));
        }
        match &node.value {
            TomlValue::Text(text) if kind == Some(&ParamKind::Any) && !self.is_formula(text) => {
                return Ok(ResolvedValue::Text(without_inner_quotes(text)));
            }
            TomlValue::Flag(flag) => return Ok(ResolvedValue::Flag(*flag)),
            _ => {}
        }

        // Anything else is a formula.
        let formula = node.formula()?;
        let wants_flag = kind == Some(&ParamKind::Flag);
        let is_string = matches!(node.value, TomlValue::Text(_));
        let has_names = formula.names().next().is_some();
        if wants_flag && is_string && has_names && !formula.is_condition() {
            // A word such as "yes" is refused later as the wrong kind, not as an undefined name.
            return Ok(ResolvedValue::Text(node.text()?));
        }
        let number = self.evaluate(&formula, &node.origin)?;
        // A condition such as `w > 1` comes to 0 or 1, and so can set a flag.
        Ok(match number.exact.to_i64() {
            Some(0) if wants_flag => ResolvedValue::Flag(false),
            Some(1) if wants_flag => ResolvedValue::Flag(true),
            _ => ResolvedValue::number(number),
        })
    }

    /// Works out the default of a parameter that has one.
    pub(super) fn resolve_default(&mut self, param: &Param) -> Result<ResolvedValue> {
        Ok(match &param.fallback {
            Fallback::Constant(Value::Flag(flag)) => ResolvedValue::Flag(*flag),
            Fallback::Constant(Value::Text(text)) => ResolvedValue::Text(text.clone()),
            Fallback::Constant(number) => {
                ResolvedValue::number(KeyValue::from_default(&number.to_string()))
            }
            Fallback::Formula(text) => {
                ResolvedValue::number(self.evaluate_default(param.name(), text)?)
            }
            Fallback::Required | Fallback::Absent => {
                unreachable!("the callers pass only parameters with a default")
            }
        })
    }

    /// Evaluates the formula `text`, which is the default of the parameter `name`.
    fn evaluate_default(&mut self, name: &str, text: &str) -> Result<KeyValue> {
        let formula = Formula::parse(text).map_err(|error| {
            Error::run(format!("the default of `{name}` is no formula: {error}"))
        })?;
        if let Some(missing) = formula.names().find(|used| !self.is_defined(used)) {
            let cause =
                format!("`{name}` is {text} unless it is set, but `{missing}` is not set either");
            let help = format!("set {missing} or {name}");
            return Err(self.sweep_origin.error(cause).help(help));
        }
        // The default is written nowhere in the config, so errors point at the key that needs it.
        let needed_by = self.in_progress.iter().find_map(|key| self.written(key));
        let origin: &'a Origin = needed_by.map_or(self.sweep_origin, |node| &node.origin);
        self.evaluate(&formula, origin)
    }

    /// Evaluates a formula to a finite number. Errors point at `origin`.
    fn evaluate(&mut self, formula: &Formula, origin: &Origin) -> Result<KeyValue> {
        // Work out the names that it uses.
        let mut values = Vec::new();
        for (index, name) in formula.names().enumerate() {
            let name = self.aliases.get(name).copied().unwrap_or(name);
            self.check_resolvable(name)
                .map_err(|error| error.at(origin.place_of_name(formula, index)))?;
            values.push(self.resolve(name)?);
        }

        let operand = |index: usize| match &values[index] {
            ResolvedValue::Number(number) => Operand::Number(KeyValue::clone(number)),
            ResolvedValue::Flag(flag) => Operand::Number(KeyValue::from_bool(*flag)),
            ResolvedValue::Text(text) => Operand::Text(text),
        };
        let number = formula
            .evaluate(&operand)
            .map_err(|error| origin.formula_error(formula.text(), error))?;

        // Refuse a result that is not to be trusted, or is not finite.
        let number = number.checked().map_err(|precision_loss| {
            let (cause, help) = precision_loss.cause_and_help();
            let cause = format!("`{}` {cause}", clipped(formula.text()));
            origin.error(cause).help(help)
        })?;
        let float = number.exact.to_f64();
        if !float.is_finite() {
            let error = origin.error(format!("`{}` comes to {float}", clipped(formula.text())));
            return Err(error.help("look for a division by 0, or a root or logarithm out of range"));
        }
        Ok(number)
    }

    /// Refuses a name in a formula that is undefined, depends on itself, or lies too deep.
    pub(super) fn check_resolvable(&self, name: &str) -> Result<()> {
        if !self.is_defined(name) {
            let family = &self.point_declarations[0].name;
            let cause = format!("`{}` is not defined for {family}", clipped(name));
            let mut known: Vec<&str> = self.written.keys().copied().collect();
            known.extend(self.resolved.keys().map(String::as_str));
            return Err(Error::input(cause).help(did_you_mean(name, known)));
        }
        if let Some(start) = self.in_progress.iter().position(|key| key == name) {
            let circle = self.in_progress[start..].join(" → ");
            let cause = format!("the formulas are circular: {circle} → {name}");
            return Err(Error::input(cause).help("give one of them a plain value"));
        }
        if self.in_progress.len() > MAX_DEPTH {
            let cause = format!(
                "more than the limit of {MAX_DEPTH} formulas depend on each other in a row"
            );
            return Err(Error::input(cause).help("shorten the chain"));
        }
        Ok(())
    }

    /// Whether a string is meant as a formula, at a key that also takes plain text. It is if it
    /// has one of the [`FORMULA_SIGNS`], names a key, or is a fraction such as `1/3`.
    pub(super) fn is_formula(&self, text: &str) -> bool {
        // Inner quotes, as in "'a * b'", mark a string as plain text.
        if text.starts_with('\'') {
            return false;
        }
        if FORMULA_SIGNS.iter().any(|sign| text.contains(sign)) {
            return true;
        }
        let Ok(formula) = Formula::parse(text) else {
            return false;
        };
        let is_fraction = formula.names().next().is_none() && text.contains('/');
        is_fraction || formula.names().any(|name| self.is_in_use(name))
    }
}
