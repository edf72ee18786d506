//! The values of the keys at one grid point.
//!
//! A key may be a formula of other keys, so each is evaluated when it is first needed, in
//! `evaluate.rs`. `arguments.rs` checks the values against the parameters of a family or an
//! algorithm, and `templates.rs` puts them into paths and commands.
//!
//! For example, with `w = 4` and `n = "w * 1000"`, asking for `n` first evaluates `w`. A key is
//! *written* if the config gives it a value, and *resolved* once that value is worked out.
//!
//! - An *axis* is a key of a sweep with its list of values, such as `w = [1, 4]`.
//! - A *declaration* is the name of a family or an algorithm, with the list of its parameters.
//! - An *origin* is the place in the config at which a key or a value was written.
//! - A key `params.NAME` is a parameter for a user's own program, which runs as an algorithm. Its
//!   *alias* is the bare `NAME`.

mod arguments;
mod by_location;
mod deferred;
mod evaluate;
mod templates;

use std::collections::BTreeMap;

use super::axis::Axis;
use crate::error::{Error, Result};
use crate::plan::Registry;
use crate::plan::config::keys::{ALGORITHM, FAMILY};
use crate::plan::config::{Origin, TomlNode};
use crate::plan::formula::{KeyValue, Operand};
use crate::theory::params::{Declaration, Fallback, Param, ParamKind, SweepKey, Value};
use crate::theory::problem::MAX_N;

/// The value of a key once it is evaluated. Unlike a [`Value`], it keeps a number exact.
#[derive(Clone)]
enum ResolvedValue {
    Number(Box<KeyValue>),
    Flag(bool),
    Text(String),
}

impl ResolvedValue {
    /// The value as a table holds it. An integer beyond `MAX_N`, the most elements of an instance,
    /// is given as a float.
    fn into_value(self) -> Value {
        match self {
            Self::Number(number) => match number.exact.to_i64() {
                Some(integer) if integer.unsigned_abs() <= MAX_N => Value::Int(integer),
                _ => Value::Real(number.exact.to_f64()),
            },
            Self::Flag(flag) => Value::Flag(flag),
            Self::Text(text) => Value::Text(text),
        }
    }

    fn number(value: KeyValue) -> Self {
        Self::Number(Box::new(value))
    }
}

/// The names that have a value at one grid point: the keys of the sweep, the defaults of the
/// parameters, and facts of the instances such as `n`.
#[derive(Clone)]
pub(crate) struct Scope<'a> {
    /// The place of the sweep, for errors that no single value is to blame for.
    sweep_origin: &'a Origin,
    /// The value that the config gives each key at this grid point, as it is written.
    written: BTreeMap<&'a str, &'a TomlNode>,
    /// The declaration of the grid point's family, and then that of its algorithm if it has one.
    point_declarations: Vec<&'a Declaration>,
    /// The declarations of all families and algorithms of the sweep. These declarations give the
    /// kind and the default of a key that the grid point's own family and algorithm do not take.
    sweep_declarations: &'a [&'a Declaration],
    /// The keys `params.NAME` that formulas may also call `NAME`, by that short name.
    aliases: BTreeMap<&'a str, &'a str>,
    /// The values that have been worked out so far.
    resolved: BTreeMap<String, ResolvedValue>,
    /// The keys whose formulas are being evaluated. Each key waits for the next.
    in_progress: Vec<String>,
    /// The names whose values are not known until `lower_bound` is proved.
    deferred: Vec<&'a str>,
}

impl<'a> Scope<'a> {
    /// The scope of the grid point that has `values[i]` on `axes[i]`. The other arguments are as
    /// the fields of the same names describe them.
    pub(crate) fn new(
        sweep_origin: &'a Origin,
        axes: &[Axis<'a>],
        values: &[&'a TomlNode],
        point_declarations: Vec<&'a Declaration>,
        sweep_declarations: &'a [&'a Declaration],
    ) -> Self {
        let mut written = BTreeMap::new();
        for (axis, &node) in axes.iter().zip(values) {
            written.insert(axis.name, node);
        }
        let mut resolved = BTreeMap::new();
        for (key, declaration) in [FAMILY, ALGORITHM].into_iter().zip(&point_declarations) {
            let name = ResolvedValue::Text(declaration.name.clone());
            resolved.insert(key.to_owned(), name);
        }
        Self {
            sweep_origin,
            written,
            point_declarations,
            sweep_declarations,
            aliases: BTreeMap::new(),
            resolved,
            in_progress: Vec::new(),
            deferred: Vec::new(),
        }
    }

    /// Lets formulas use a fact of the instances, such as the `n` of a file.
    pub(crate) fn define(&mut self, name: &str, count: u64) {
        let value = ResolvedValue::number(KeyValue::from_count(count));
        self.resolved.insert(name.to_owned(), value);
    }

    /// A copy of the scope, as if the config had given one more key a value.
    pub(crate) fn with_key(&self, name: &'a str, node: &'a TomlNode) -> Self {
        let mut scope = self.clone();
        scope.written.insert(name, node);
        scope
    }

    /// Forgets the value that the config gives a key.
    pub(crate) fn remove_key(&mut self, name: &str) {
        self.written.remove(name);
    }

    /// Lets formulas call each key `params.NAME` just `NAME`, unless that means something else.
    pub(crate) fn define_aliases(&mut self, registry: &Registry) {
        for &key in self.written.keys() {
            if let SweepKey::ProgramParam(name) = SweepKey::parse(key)
                && !registry.is_reserved(name)
                && !self.is_in_use(name)
            {
                self.aliases.insert(name, key);
            }
        }
    }

    /// The keys `params.NAME` that formulas may also call `NAME`, by that short name.
    pub(crate) fn aliases(&self) -> &BTreeMap<&'a str, &'a str> {
        &self.aliases
    }

    /// The value of a key, whichever family or algorithm takes it. The key must be defined.
    pub(crate) fn value(&mut self, name: &str) -> Result<Value> {
        Ok(self.resolve(name)?.into_value())
    }

    /// Whether a key was given on the command line, and not in the config.
    pub(crate) fn is_on_command_line(&self, name: &str) -> bool {
        self.written(name)
            .is_some_and(|node| node.origin.is_on_command_line())
    }

    /// Points an error at the value of the parameter that it blames, or else at `fallback`.
    pub(crate) fn locate(&self, error: Error, fallback: &Origin) -> Error {
        let mut blamed = error.parameters().iter();
        let origin = match blamed.find_map(|name| self.written(name)) {
            Some(node) => &node.origin,
            None => fallback,
        };
        error.at(origin.place())
    }

    /// A warning for each parameter whose float, with which the trials run, hides its distance
    /// from 0 or 1. For example, `1 - 1e-20` becomes the float 1.
    pub(crate) fn rounding_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for (name, value) in &self.resolved {
            if let ResolvedValue::Number(number) = value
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

    /// The exact value, as a fraction, of each evaluated key that loses digits as a float.
    pub(crate) fn exact_values(&self) -> BTreeMap<String, String> {
        let mut fractions = BTreeMap::new();
        for (name, value) in &self.resolved {
            // A real-valued parameter is left out, since the trials run with its float.
            if let ResolvedValue::Number(number) = value
                && !self.is_real_parameter(name)
                && let Some(fraction) = number.lost_digits()
            {
                fractions.insert(name.clone(), fraction);
            }
        }
        for (&alias, &key) in &self.aliases {
            if let Some(fraction) = fractions.get(key).cloned() {
                fractions.insert(alias.to_owned(), fraction);
            }
        }
        fractions
    }

    /// The value that the config gives a key, as it is written.
    fn written(&self, name: &str) -> Option<&'a TomlNode> {
        self.written.get(name).copied()
    }

    /// The parameters called `name` among the sweep's families and algorithms. Those of the grid
    /// point's own family and algorithm come first.
    fn params_named(&self, name: &str) -> impl Iterator<Item = &'a Param> {
        let declarations = self
            .point_declarations
            .iter()
            .chain(self.sweep_declarations);
        declarations.filter_map(move |&declaration| declaration.param(name))
    }

    /// The first parameter that is called `name` and has a default.
    fn param_with_default(&self, name: &str) -> Option<&'a Param> {
        self.params_named(name)
            .find(|param| matches!(param.fallback, Fallback::Constant(_) | Fallback::Formula(_)))
    }

    /// Whether the grid point's family or algorithm takes a key as a real number.
    fn is_real_parameter(&self, name: &str) -> bool {
        self.point_declarations
            .iter()
            .filter_map(|declaration| declaration.param(name))
            .any(|param| matches!(param.kind, ParamKind::Real(..)))
    }

    /// Whether a name has a value at this grid point.
    fn is_defined(&self, name: &str) -> bool {
        self.resolved.contains_key(name)
            || self.written.contains_key(name)
            || self.aliases.contains_key(name)
            || self.is_deferred(name)
            || self.param_with_default(name).is_some()
    }

    /// Whether a name has a value here, or is a parameter of some family or algorithm of the sweep.
    fn is_in_use(&self, name: &str) -> bool {
        self.is_defined(name) || super::is_parameter(name, self.sweep_declarations)
    }
}

/// The value of a key, as a formula in floats takes it. A flag is 0 or 1.
pub(crate) fn to_operand(value: &Value) -> Operand<'_, f64> {
    match value {
        Value::Text(text) => Operand::Text(text),
        number => Operand::Number(number.number().unwrap_or(f64::NAN)),
    }
}

/// Whether the value of a parameter of this kind is text, which the scope does not evaluate.
fn takes_text(kind: &ParamKind) -> bool {
    matches!(
        kind,
        ParamKind::Text
            | ParamKind::Path
            | ParamKind::Command
            | ParamKind::Generator
            | ParamKind::Formula(_)
    )
}

/// A text without its 'inner quotes', by which a config says that the text is no formula.
fn without_inner_quotes(text: &str) -> String {
    if let Some(rest) = text.strip_prefix('\'')
        && let Some(inside) = rest.strip_suffix('\'')
    {
        return inside.to_owned();
    }
    text.to_owned()
}
