//! The values at one grid point: formulas are evaluated as they are needed, and checked against their parameters.

use std::collections::BTreeMap;
use std::ops::RangeBounds as _;

use super::sweep::Axis;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::{Origin, TomlNode, TomlValue};
use crate::plan::formula::{Arithmetic as _, Formula, KeyValue, Operand};
use crate::theory::params::{
    Args, Declaration, Fallback, Param, ParamKind, SweepKey, Value, exact_value_key,
};
use crate::theory::problem::MAX_N;

/// How many formulas may wait on each other.
const MAX_CHAIN: usize = 64;

#[derive(Clone)]
enum Known {
    Number(Box<KeyValue>),
    Flag(bool),
    Text(String),
}

impl Known {
    fn number(value: KeyValue) -> Self {
        Self::Number(Box::new(value))
    }
}

pub(super) struct Scope<'a> {
    /// The sweep, for errors that no value is to blame for.
    origin: &'a Origin,
    given: BTreeMap<&'a str, &'a TomlNode>,
    /// This point's family and algorithm, and then the sweep's others, which only say what kind a key is.
    chosen: Vec<&'a Declaration>,
    others: &'a [&'a Declaration],
    /// Short names for `params.NAME`.
    pub(super) aliases: BTreeMap<&'a str, &'a str>,
    known: BTreeMap<String, Known>,
    /// The names being evaluated, outermost first.
    pending: Vec<String>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(
        origin: &'a Origin,
        axes: &[Axis<'a>],
        choice: &[&'a TomlNode],
        chosen: Vec<&'a Declaration>,
        others: &'a [&'a Declaration],
    ) -> Self {
        let names = ["family", "algorithm"].into_iter().zip(&chosen);
        let known = names
            .map(|(key, declaration)| (key.to_owned(), Known::Text(declaration.name.clone())))
            .collect();
        let given = axes
            .iter()
            .map(|axis| axis.name)
            .zip(choice.iter().copied())
            .collect();
        Self {
            origin,
            given,
            chosen,
            others,
            aliases: BTreeMap::new(),
            known,
            pending: Vec::new(),
        }
    }

    /// Lets formulas use a fact of the instances, such as a file's `n`.
    pub(super) fn learn(&mut self, name: &str, count: u64) {
        self.known
            .insert(name.to_owned(), Known::number(KeyValue::from_count(count)));
    }

    /// Hides a key that is another family's, where the name means something else for this one.
    pub(super) fn hide(&mut self, name: &str) {
        self.given.remove(name);
    }

    pub(crate) fn given(&self, name: &str) -> Option<&'a TomlNode> {
        self.given.get(name).copied()
    }

    /// Whether a key was given on the command line.
    pub(super) fn is_typed(&self, name: &str) -> bool {
        self.given(name)
            .is_some_and(|node| node.origin.is_on_command_line())
    }

    /// Points an error at the value that it blames, or else at `otherwise`.
    pub(super) fn locate(&self, error: Error, otherwise: &Origin) -> Error {
        let blamed = error.parameters().iter().find_map(|name| self.given(name));
        error.at(blamed.map_or(otherwise, |node| &node.origin).place())
    }

    /// The values of all parameters of a family or an algorithm.
    pub(super) fn args(&mut self, declaration: &Declaration) -> Result<Args> {
        let mut args = Args::default();
        for param in &declaration.params {
            match (self.given(param.name()), &param.fallback) {
                _ if SweepKey::parse(param.name()).declared_as() == Some(param.name()) => continue,
                (None, Fallback::Absent) => continue,
                (None, Fallback::Required) => {
                    let error = self
                        .origin
                        .error(format!("{} needs `{}`", declaration.name, param.name));
                    return Err(error.help(format!(
                        "set {} to {}: {}",
                        param.name, param.kind, param.help
                    )));
                }
                _ => args.0.insert(param.name.clone(), self.checked(param)?),
            };
        }
        let own: Vec<&str> = self
            .given
            .keys()
            .copied()
            .filter(|name| {
                SweepKey::parse(name)
                    .declared_as()
                    .is_some_and(|key| declaration.param(key).is_some())
            })
            .collect();
        for name in own {
            let may_be_text = declaration
                .param(name)
                .is_some_and(|param| param.kind == ParamKind::Any);
            let hint = if may_be_text {
                "; if it is meant as text, put it in 'inner quotes'"
            } else {
                ""
            };
            let value = self.value(name).map_err(|error| error.followed_by(hint))?;
            if let (Some(Known::Number(number)), Value::Real(rounded)) =
                (self.known.get(name), &value)
                && number
                    .exact
                    .to_i64()
                    .is_some_and(|whole| i128::from(whole) != *rounded as i128)
            {
                let error = Error::input(format!("{name} has more digits than a number can keep"))
                    .about(name);
                return Err(self.locate(error.help("put it in quotes, as text"), self.origin));
            }
            args.0.insert(name.to_owned(), value);
        }
        for param in &declaration.params {
            if let (ParamKind::Formula(own), Some(node)) = (&param.kind, self.given(param.name())) {
                self.bind(node, own, &mut args)?;
            }
        }
        Ok(args)
    }

    /// Adds to `args` the values of the keys that a formula names. Its `own` names and its draws get theirs later.
    fn bind(&mut self, node: &TomlNode, own: &[&str], args: &mut Args) -> Result<()> {
        let formula = node.formula()?;
        let mut values = Vec::new();
        for (i, name) in formula.names().enumerate() {
            let fault = |cause: String, help: String| {
                Err(node
                    .origin
                    .fault(formula.text(), formula.error_at_name(i, cause, help)))
            };
            let is_own = own.contains(&name) || args.0.contains_key(&format!("draw.{name}"));
            match (is_own, self.is_defined(name)) {
                (true, false) => values.push(Value::Int(1)),
                (false, true) => {
                    values.push(self.value(name)?);
                    args.0
                        .insert(SweepKey::Helper(name).to_string(), values[i].clone());
                    if let Some(Known::Number(number)) = self.known.get(name)
                        && number.is_rounded_near_zero_or_one()
                    {
                        args.0.extend(
                            number
                                .lost_digits()
                                .map(|digits| (exact_value_key(name), Value::Text(digits))),
                        );
                    }
                }
                (true, true) => {
                    let cause = format!(
                        "`{name}` has two meanings here, since it is a key of the sweep too"
                    );
                    return fault(cause, "rename the key or the draw".to_owned());
                }
                (false, false) => {
                    let keys = self
                        .given
                        .keys()
                        .map(|key| key.strip_prefix("draw.").unwrap_or(key));
                    let help = did_you_mean(name, own.iter().copied().chain(keys));
                    return fault(format!("`{}` is not defined", clipped(name)), help);
                }
            }
        }
        let kinds = formula.evaluate(&|i| crate::plan::outputs::selector::operand(&values[i]));
        kinds
            .map(drop)
            .map_err(|fault| node.origin.fault(formula.text(), fault))
    }

    /// The value of a parameter, which must be in its range.
    pub(super) fn checked(&mut self, param: &Param) -> Result<Value> {
        // Two parameters of one name may have different defaults.
        let known = if self.given(param.name()).is_some() {
            self.resolve(param.name())?
        } else {
            self.fallback(param)?
        };
        let shown = match &known {
            Known::Number(number) => number
                .exact
                .to_i64()
                .map_or(Value::Real(number.exact.to_f64()), Value::Int),
            Known::Flag(flag) => Value::Flag(*flag),
            Known::Text(text) => Value::Text(clipped(text)),
        };
        let (cause, fix) = match (&param.kind, known) {
            (ParamKind::Flag, Known::Flag(flag)) => return Ok(Value::Flag(flag)),
            (
                ParamKind::Text
                | ParamKind::Path
                | ParamKind::Command
                | ParamKind::Generator
                | ParamKind::Formula(_),
                Known::Text(text),
            ) => {
                return Ok(Value::Text(text));
            }
            (ParamKind::Count { .. }, Known::Number(number)) if !number.exact.is_integer() => {
                ("is not an integer", "; round it with ceil(…) or floor(…)")
            }
            (&ParamKind::Count { min, max }, Known::Number(number)) => {
                match number.exact.to_i64() {
                    Some(count)
                        if u64::try_from(count).is_ok_and(|count| (min..=max).contains(&count)) =>
                    {
                        return Ok(Value::Int(count));
                    }
                    _ => ("is out of range", ""),
                }
            }
            (&ParamKind::Real(low, high), Known::Number(number))
                if (low, high).contains(&number.exact.to_f64()) =>
            {
                return Ok(Value::Real(number.exact.to_f64() + 0.0));
            }
            (ParamKind::Real(..), Known::Number(_)) => ("is out of range", ""),
            _ => ("is of the wrong kind", ""),
        };
        let mut error =
            Error::input(format!("{} = {shown} {cause}", param.name)).about(param.name());
        let mut help = format!("{} must be {}{fix}", param.name, param.kind);
        if let (None, Fallback::Formula(default)) = (self.given(param.name()), &param.fallback) {
            error = Formula::parse_valid(default)
                .names()
                .fold(error, Error::about);
            help += &format!("; it is {default} unless you set it");
        }
        Err(self.locate(error.help(help), self.origin))
    }

    /// The value of a key of the sweep, whatever takes it.
    pub(crate) fn value(&mut self, name: &str) -> Result<Value> {
        Ok(match self.resolve(name)? {
            Known::Number(number) => number
                .exact
                .to_i64()
                .filter(|x| x.unsigned_abs() <= MAX_N)
                .map_or(Value::Real(number.exact.to_f64()), Value::Int),
            Known::Flag(flag) => Value::Flag(flag),
            Known::Text(text) => Value::Text(text),
        })
    }

    fn is_real_parameter(&self, name: &str) -> bool {
        let mut params = self
            .chosen
            .iter()
            .filter_map(|declaration| declaration.param(name));
        params.any(|param| matches!(param.kind, ParamKind::Real(..)))
    }

    /// A warning for each parameter whose float, which the trials run with, hides its distance from 0 or 1.
    pub(super) fn blurred_parameters(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, known) in &self.known {
            if let Known::Number(number) = known
                && self.is_real_parameter(name)
                && number.is_rounded_near_zero_or_one()
            {
                let float = Value::Real(number.exact.to_f64());
                warnings.push(format!(
                    "`{name}` has more digits than a parameter keeps; the trials run with {float}"
                ));
            }
        }
        warnings
    }

    /// The keys that have been worked out and whose floats do not tell their values, each as a fraction. A parameter is
    /// not among them, since the trials run with its float.
    pub(super) fn lost_digits(&self) -> BTreeMap<String, String> {
        let mut fractions = BTreeMap::new();
        let short_names = self.aliases.iter().map(|(&short, &full)| (short, full));
        for (name, key) in self
            .known
            .keys()
            .map(|key| (key.as_str(), key.as_str()))
            .chain(short_names)
        {
            if let Some(Known::Number(number)) =
                self.known.get(key).filter(|_| !self.is_real_parameter(key))
            {
                fractions.extend(number.lost_digits().map(|digits| (name.to_owned(), digits)));
            }
        }
        fractions
    }

    /// The value of a name as a path or a command spells it, if it has one. A helper may be any text here.
    pub(super) fn spelling(&mut self, name: &str) -> Result<Option<String>> {
        if !self.is_defined(name) {
            return Ok(None);
        }
        let is_helper = !self
            .chosen
            .iter()
            .chain(self.others)
            .any(|declaration| declaration.param(name).is_some());
        if let Some(TomlValue::Text(text)) = self.given(name).map(|node| &node.value)
            && is_helper
            && !self.is_formula(text)
            && !text.trim().parse().is_ok_and(f64::is_finite)
        {
            self.known
                .insert(name.to_owned(), Known::Text(unquoted(text)));
        }
        Ok(Some(self.value(name)?.to_string()))
    }

    /// The keys that are given.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.given.keys().copied()
    }

    fn with_default(&self, name: &str) -> Option<&'a Param> {
        let has_default =
            |param: &&Param| matches!(param.fallback, Fallback::Constant(_) | Fallback::Formula(_));
        self.chosen
            .iter()
            .chain(self.others)
            .filter_map(|declaration| declaration.param(name))
            .find(has_default)
    }

    /// Whether a text that may be anything is meant as a formula: it names a key, or has a formula's signs. A date
    /// or a path is not.
    fn is_formula(&self, text: &str) -> bool {
        let is_known = |formula: Formula| {
            formula.names().any(|name| self.is_taken(name))
                || (formula.names().count() == 0 && text.contains('/'))
        };
        let has_signs = ["(", "*", "^", " / ", " + ", " - "]
            .iter()
            .any(|sign| text.contains(sign));
        !text.starts_with('\'') && (has_signs || Formula::parse(text).is_ok_and(is_known))
    }

    /// Whether a name is a key here, or a parameter of anything in the sweep.
    pub(crate) fn is_taken(&self, name: &str) -> bool {
        self.is_defined(name)
            || self
                .others
                .iter()
                .any(|declaration| declaration.param(name).is_some())
    }

    fn resolve(&mut self, name: &str) -> Result<Known> {
        if let Some(known) = self.known.get(name) {
            return Ok(known.clone());
        }
        self.pending.push(name.to_owned());
        let kind = self
            .chosen
            .iter()
            .chain(self.others)
            .find_map(|declaration| declaration.param(name))
            .map(|param| &param.kind);
        let known = match (self.given(name), self.with_default(name)) {
            (Some(node), _) => match (&node.value, kind) {
                (
                    _,
                    Some(
                        ParamKind::Text
                        | ParamKind::Path
                        | ParamKind::Command
                        | ParamKind::Generator
                        | ParamKind::Formula(_),
                    ),
                ) => Known::Text(node.text()?),
                (TomlValue::Text(text), Some(ParamKind::Any)) if !self.is_formula(text) => {
                    Known::Text(unquoted(text))
                }
                (TomlValue::Flag(flag), _) => Known::Flag(*flag),
                (TomlValue::Text(_), Some(ParamKind::Flag))
                    if node.formula().is_ok_and(|formula| {
                        formula.names().count() > 0 && !formula.is_condition()
                    }) =>
                {
                    Known::Text(node.text()?)
                }
                _ => match (self.evaluate(&node.formula()?, Some(&node.origin))?, kind) {
                    (truth, Some(ParamKind::Flag))
                        if matches!(truth.exact.to_i64(), Some(0 | 1)) =>
                    {
                        Known::Flag(truth.exact.to_i64() == Some(1))
                    }
                    (number, _) => Known::number(number),
                },
            },
            (None, Some(param)) => self.fallback(param)?,
            (None, None) => {
                unreachable!("`evaluate` and the callers pass only names that are defined")
            }
        };
        self.pending.pop();
        self.known.insert(name.to_owned(), known.clone());
        Ok(known)
    }

    fn fallback(&mut self, param: &Param) -> Result<Known> {
        Ok(match &param.fallback {
            Fallback::Constant(Value::Flag(flag)) => Known::Flag(*flag),
            Fallback::Constant(Value::Text(text)) => Known::Text(text.clone()),
            Fallback::Constant(number) => {
                Known::number(KeyValue::from_default(&number.to_string()))
            }
            Fallback::Formula(text) => {
                let formula = Formula::parse(text).map_err(|fault| {
                    Error::run(format!(
                        "the default of `{}` is no formula: {fault}",
                        param.name
                    ))
                })?;
                if let Some(lacking) = formula.names().find(|name| !self.is_defined(name)) {
                    let error = self.origin.error(format!(
                        "`{}` is {text} unless it is set, but `{lacking}` is not set either",
                        param.name
                    ));
                    return Err(error.help(format!("set {lacking} or {}", param.name)));
                }
                Known::number(self.evaluate(&formula, None)?)
            }
            Fallback::Required | Fallback::Absent => {
                unreachable!("the callers pass only parameters with a default")
            }
        })
    }

    fn is_defined(&self, name: &str) -> bool {
        self.known.contains_key(name)
            || self.given.contains_key(name)
            || self.aliases.contains_key(name)
            || self.with_default(name).is_some()
    }

    /// Evaluates a formula that is written at `origin`, or else is a default.
    fn evaluate(&mut self, formula: &Formula, origin: Option<&Origin>) -> Result<KeyValue> {
        let outermost = self
            .pending
            .iter()
            .find_map(|name| self.given(name))
            .map_or(self.origin, |node| &node.origin);
        let origin = origin.unwrap_or(outermost);
        let mut values = Vec::new();
        for (i, name) in formula.names().enumerate() {
            let name = self.aliases.get(name).copied().unwrap_or(name);
            let fault = |cause: String, help: String| {
                Err(origin.fault(formula.text(), formula.error_at_name(i, cause, help)))
            };
            if !self.is_defined(name) {
                let known = self
                    .given
                    .keys()
                    .copied()
                    .chain(self.known.keys().map(String::as_str));
                return fault(
                    format!(
                        "`{}` is not defined for {}",
                        clipped(name),
                        self.chosen[0].name
                    ),
                    did_you_mean(name, known),
                );
            } else if let Some(start) = self.pending.iter().position(|waiting| waiting == name) {
                let circle = format!("{} → {name}", self.pending[start..].join(" → "));
                return fault(
                    format!("the formulas are circular: {circle}"),
                    "give one of them a plain value".to_owned(),
                );
            } else if self.pending.len() > MAX_CHAIN {
                return fault(
                    format!(
                        "more than the limit of {MAX_CHAIN} formulas depend on each other in a row"
                    ),
                    "shorten the chain".to_owned(),
                );
            }
            values.push(self.resolve(name)?);
        }
        let operand = |i: usize| match &values[i] {
            Known::Number(number) => Operand::Number(KeyValue::clone(number)),
            Known::Flag(flag) => Operand::Number(KeyValue::from_bool(*flag)),
            Known::Text(text) => Operand::Text(text),
        };
        let number = formula
            .evaluate(&operand)
            .map_err(|fault| origin.fault(formula.text(), fault))?;
        let number = number.checked().map_err(|doubt| {
            let (cause, help) = doubt.cause_and_help();
            origin
                .error(format!("`{}` {cause}", clipped(formula.text())))
                .help(help)
        })?;
        if !number.exact.to_f64().is_finite() {
            let error = origin.error(format!(
                "`{}` comes to {}",
                clipped(formula.text()),
                number.exact.to_f64()
            ));
            return Err(error.help("look for a division by 0, or a root or logarithm out of range"));
        }
        Ok(number)
    }
}

/// A text without its inner quotes, if it has them.
fn unquoted(text: &str) -> String {
    text.strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''))
        .unwrap_or(text)
        .to_owned()
}
