//! Filters, which are the values of `where` and `versus`. A filter is a table of wanted values,
//! such as `{ w = [1, 4] }`, or a condition, such as `"n / w >= 1e3"`.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - A key's *exact* value is a fraction that is kept where its float loses digits, as for
//!   `1 - 1e-20`.
//! - An *origin* is the place in the config at which a key or a value was written.

use std::collections::BTreeSet;

use super::selector::Selector;
use crate::error::quote::clipped;
use crate::error::suggest::nearest;
use crate::error::{Error, Result};
use crate::plan::config::{Origin, TomlEntry, TomlNode, TomlValue};
use crate::plan::formula::{Formula, Operand, RationalOrFloat};
use crate::plan::sweep::to_operand;
use crate::plan::{GridPoint, INSTANCE_COLUMNS};
use crate::theory::params::{Value, variable_name};

impl Selector<'_> {
    /// The grid points among the `candidates` that pass a filter, in their order. It is an error
    /// if none does. Without a filter, all pass.
    pub(super) fn filter(
        &self,
        filter: Option<&TomlNode>,
        candidates: &[usize],
    ) -> Result<Vec<usize>> {
        let mut selected = candidates.to_vec();
        let Some(filter) = filter else {
            return Ok(selected);
        };
        if let TomlValue::Table(table) = &filter.value {
            for mut entry in table.flattened().entries {
                self.expand_ranges(&mut entry)?;
                let wanted = self.wanted_values(&entry)?;
                let name = variable_name(&entry.key);
                selected.retain(|&point| has_one_of(&self.points[point], name, &wanted));
                // Equal floats are not enough for a key that has more digits than its float.
                let has_lost_digits = |point: &GridPoint| point.exact.contains_key(name);
                if self.points.iter().any(has_lost_digits) {
                    let wanted = wanted_numbers(&entry);
                    selected
                        .retain(|&point| has_exactly_one_of(&self.points[point], name, &wanted));
                }
            }
        } else {
            let holds = self.evaluate_condition(filter)?;
            selected.retain(|&point| holds[point]);
        }
        if selected.is_empty() {
            let help = "compare it with the sweeps' values; --dry-run lists the cells";
            return Err(filter.origin.error("this selects no cell").help(help));
        }
        Ok(selected)
    }

    /// Replaces the ranges in one entry of a filter's table by the numbers that they would give its
    /// key in a sweep.
    fn expand_ranges(&self, entry: &mut TomlEntry) -> Result<()> {
        let name = variable_name(&entry.key);
        if self.values_of(name).all(|value| value.number().is_some()) {
            let items = entry
                .node
                .items_with_ranges(self.is_integer_parameter(name))?;
            entry.node.value = TomlValue::List(items);
        }
        Ok(())
    }

    /// The values that one entry of a filter's table lists for its key.
    fn wanted_values(&self, entry: &TomlEntry) -> Result<Vec<Value>> {
        let name = variable_name(&entry.key);
        self.check_is_key(name)
            .and_then(|()| self.check_is_known_now(name))
            .map_err(|error| error.at(entry.key_origin.place()))?;

        // The values of the key in the grid decide whether "1/3" is a text or a number.
        let has_texts = self.values_of(name).any(|value| value.number().is_none());
        let has_numbers = self.values_of(name).any(|value| value.number().is_some());
        let mut wanted = Vec::new();
        for node in entry.node.items() {
            let is_string = matches!(node.value, TomlValue::Text(_));
            if has_texts && (is_string || !has_numbers) {
                let text = node.text()?;
                self.check_is_not_misspelt(name, &text)
                    .map_err(|error| error.at(node.origin.place()))?;
                wanted.push(Value::Text(text));
            } else {
                wanted.push(Value::Real(node.number()?.to_f64()));
            }
        }
        Ok(wanted)
    }

    /// For every grid point, whether a filter's condition holds there.
    fn evaluate_condition(&self, node: &TomlNode) -> Result<Vec<bool>> {
        let formula = node.formula()?;
        let names: Vec<&str> = formula.names().collect();
        let at_name = |error: Error, index| error.at(node.origin.place_of_name(&formula, index));
        for (index, name) in names.iter().enumerate() {
            self.check_is_key(name)
                .and_then(|()| self.check_is_known_now(name))
                .map_err(|error| at_name(error, index))?;
        }
        let mut is_text = vec![false; names.len()];
        for (index, text) in formula.text_comparisons() {
            self.check_is_not_misspelt(names[index], text)
                .map_err(|error| at_name(error, index))?;
            is_text[index] = true;
        }

        let holds = |point| self.condition_holds_at(point, &formula, &is_text, &node.origin);
        self.points.iter().map(holds).collect()
    }

    /// Whether a condition holds at one grid point. `is_text` tells for each of `formula.names()`
    /// whether the condition compares it with a text.
    fn condition_holds_at(
        &self,
        point: &GridPoint,
        formula: &Formula,
        is_text: &[bool],
        origin: &Origin,
    ) -> Result<bool> {
        // A key that this grid point lacks counts as an empty text, or as an undefined number.
        let names: Vec<&str> = formula.names().collect();
        let operand = |index: usize| match point.values.get(names[index]) {
            Some(value) => to_operand(value),
            None if is_text[index] => Operand::Text(""),
            None => Operand::Number(f64::NAN),
        };
        // One evaluation in floats shows whether the formula has text where a number belongs.
        formula
            .evaluate(&operand)
            .map_err(|error| origin.formula_error(formula.text(), error))?;

        let truth = point.evaluate(formula, operand);
        let cell = &self.cells[point.cell];
        if let Some(precision_loss) = truth.precision_loss {
            let (cause, help) = precision_loss.cause_and_help();
            let cause = format!("for {}, this condition {cause}", cell.describe());
            return Err(origin.error(cause).help(help));
        }
        // A condition that is undefined (NaN) for lack of a key counts as false. But `w` is missing
        // only where the width is not known in advance. Those instances do have a width, so `w > 1`
        // is refused there, and does not drop the cell in silence. The same goes for `k_star`.
        let is_unknown =
            |name: &&str| INSTANCE_COLUMNS.contains(name) && !point.values.contains_key(*name);
        if truth.value.is_nan()
            && let Some(index) = names.iter().position(is_unknown)
        {
            let name = names[index];
            let error = Error::input(format!("`{name}` is not fixed for {}", cell.describe()));
            let help = "rule that family out first, as in family == 'boxes' and w > 1";
            return Err(error.help(help).at(origin.place_of_name(formula, index)));
        }
        Ok(truth.value != 0.0 && !truth.value.is_nan())
    }

    /// Refuses a text that is no value of the key `name`, but is spelt nearly like one. Any other
    /// text passes, since it may be a family or an algorithm that `--set` has taken out.
    fn check_is_not_misspelt(&self, name: &str, text: &str) -> Result<()> {
        let texts: BTreeSet<String> = self.values_of(name).map(Value::to_string).collect();
        if texts.contains(text) {
            return Ok(());
        }
        let texts = Vec::from_iter(texts);
        let Some(meant) = nearest(text, &texts) else {
            return Ok(());
        };
        let cause = format!("no cell has {name} = `{}`", clipped(text));
        Err(Error::input(cause).help(format!("did you mean `{meant}`?")))
    }

    /// The value of a key at each grid point that has one.
    fn values_of(&self, name: &str) -> impl Iterator<Item = &Value> {
        let points = self.points.iter();
        points.filter_map(move |point| point.values.get(name))
    }
}

/// Whether a key has one of the `wanted` values at a grid point. The integer 4 equals the float 4.
fn has_one_of(point: &GridPoint, name: &str, wanted: &[Value]) -> bool {
    let Some(value) = point.values.get(name) else {
        return false;
    };
    match value.number() {
        Some(number) => wanted.iter().any(|each| each.number() == Some(number)),
        None => wanted.contains(value),
    }
}

/// The numbers that one entry of a filter's table lists, with all their digits.
fn wanted_numbers(entry: &TomlEntry) -> Vec<RationalOrFloat> {
    let items = entry.node.items().iter();
    items.filter_map(|node| node.number().ok()).collect()
}

/// Whether a key whose float is one of the `wanted` numbers also has all the digits of one of those
/// numbers. That tells `1 - 1e-20` from 1.
fn has_exactly_one_of(point: &GridPoint, name: &str, wanted: &[RationalOrFloat]) -> bool {
    let Some(float) = point.values.get(name).and_then(Value::number) else {
        // A text has no digits to lose, and `has_one_of` has compared it already.
        return true;
    };
    let value = match point.exact.get(name).map(|fraction| fraction.parse()) {
        Some(Ok(fraction)) => RationalOrFloat::Fraction(fraction),
        _ => RationalOrFloat::from_stored(float),
    };
    wanted.iter().any(|number| match (number, &value) {
        (RationalOrFloat::Fraction(a), RationalOrFloat::Fraction(b)) => a == b,
        _ => number.to_f64() == float,
    })
}
