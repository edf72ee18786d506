//! The values of a grid point that are *deferred*: `lower_bound`, and the helpers that depend on
//! it.
//!
//! Proving a bound may take a minute, so it is left to a whole run or to a report. No parameter
//! may depend on a deferred value, since cells and their rows must not wait for it. These are
//! methods of `Scope`, which holds the keys of one grid point.

use num_rational::BigRational;

use super::{ResolvedValue, Scope};
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::Values;
use crate::plan::config::Origin;
use crate::plan::config::keys::LOWER_BOUND;
use crate::plan::formula::{Formula, Operand};
use crate::plan::sweep::{Axis, to_operand};

impl<'a> Scope<'a> {
    /// Defers `lower_bound`, and each helper among the `axes` that depends on it.
    pub(crate) fn defer_lower_bound(&mut self, axes: &[Axis<'a>]) {
        self.deferred = vec![LOWER_BOUND];
        let mut next = 0;
        while let Some(&deferred) = self.deferred.get(next) {
            for axis in axes.iter().filter(|axis| axis.is_helper) {
                // A faulty formula is skipped here, and refused when it is evaluated.
                let formula = self.written(axis.name).and_then(|node| node.formula().ok());
                let uses_it = formula.is_some_and(|it| it.names().any(|name| name == deferred));
                if uses_it && !self.is_deferred(axis.name) {
                    self.deferred.push(axis.name);
                }
            }
            next += 1;
        }
    }

    pub(crate) fn is_deferred(&self, name: &str) -> bool {
        self.deferred.contains(&name)
    }

    /// Refuses to evaluate a deferred name now.
    pub(super) fn check_is_not_deferred(&self, name: &str) -> Result<()> {
        if !self.is_deferred(name) {
            return Ok(());
        }
        let cause =
            format!("`{name}` is not known until the cells are planned, so cannot be used here");
        let help = "use it in a claim, a figure, a table, or a helper that sets no parameter";
        let error = Error::input(cause).help(help);
        match self.in_progress.last().and_then(|key| self.written(key)) {
            Some(node) => Err(error.at(node.origin.place())),
            None => Err(error),
        }
    }

    /// The deferred helpers with their formulas, each after those that it names. Their other names
    /// must be among the grid point's `values`.
    pub(crate) fn deferred_helpers(&self, values: &Values) -> Result<Vec<(String, Formula)>> {
        let mut waiting = Vec::new();
        for &name in &self.deferred {
            if let Some(node) = self.written(name) {
                let formula = node.formula()?;
                self.check_deferred_formula(&formula, &node.origin, values)?;
                waiting.push((name.to_owned(), formula));
            }
        }

        let mut helpers = Vec::new();
        while let Some((first, _)) = waiting.first() {
            let is_waiting = |name: &str| waiting.iter().any(|(helper, _)| helper == name);
            let is_ready = |(_, formula): &(String, Formula)| !formula.names().any(is_waiting);
            let Some(ready) = waiting.iter().position(is_ready) else {
                let cause = format!("the formulas on which `{first}` depends are circular");
                let error = Error::input(cause).help("give one of them a plain value");
                return Err(self.locate(error.about(first), self.sweep_origin));
            };
            helpers.push(waiting.remove(ready));
        }
        Ok(helpers)
    }

    /// Refuses a deferred helper's formula with an unknown name, or with text for a number.
    fn check_deferred_formula(
        &self,
        formula: &Formula,
        origin: &Origin,
        values: &Values,
    ) -> Result<()> {
        let names: Vec<&str> = formula.names().collect();
        for (index, &name) in names.iter().enumerate() {
            if !values.contains_key(name) && !self.is_deferred(name) {
                let cause = format!("`{}` is not defined beside `{LOWER_BOUND}`", clipped(name));
                let known = values
                    .keys()
                    .map(String::as_str)
                    .chain(self.deferred.clone());
                let error = Error::input(cause).help(did_you_mean(name, known));
                return Err(error.at(origin.place_of_name(formula, index)));
            }
        }
        // Any number will do for a deferred name.
        let operand = |index: usize| match values.get(names[index]) {
            Some(value) => to_operand(value),
            None => Operand::Number(1.0),
        };
        match formula.evaluate(&operand) {
            Ok(_) => Ok(()),
            Err(error) => Err(origin.formula_error(formula.text(), error)),
        }
    }

    /// The value of a key as two fractions around it, which are equal if it is a fraction itself.
    /// `None` if the key is no number.
    pub(crate) fn enclosure(&mut self, name: &str) -> Result<Option<[BigRational; 2]>> {
        Ok(match self.resolve(name)? {
            ResolvedValue::Number(number) => number.enclosure(),
            ResolvedValue::Flag(_) | ResolvedValue::Text(_) => None,
        })
    }
}
