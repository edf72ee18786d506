//! A grid point as the manifest stores it, and the values of keys and formulas there.
//!
//! A *key* is a name that a sweep gives a value, such as `w` or a helper. A *formula of keys*, such
//! as `n / w`, uses no result of a trial, and so has one value at each grid point.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::point_bound::PointBound;
use crate::plan::config::keys::LOWER_BOUND;
use crate::plan::formula::{ComputedValue, Formula, InputValue, Literal, Operand};
use crate::plan::sweep::to_operand;
use crate::plan::{Values, partner_column};
use crate::theory::params::Value;

/// A *setting* is the value of a key, or of a formula of keys such as `n / w`, by which grid points
/// are grouped. Two ways to the same number may differ in their last bits, and must still fall in
/// one group. So a formula's value is rounded to this many digits after the point, in scientific
/// notation. The number of digits is a rough choice.
const SETTING_DECIMALS: usize = 11;

/// One combination of a sweep's values. Several grid points share a cell if they differ only in
/// keys that its family and algorithm do not take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GridPoint {
    /// An index into the plan's cells.
    pub(crate) cell: usize,
    /// The values of `family`, `algorithm`, `n`, every key and helper of the sweep, and the
    /// defaults. The width `w` is among them only if all instances have the same one.
    pub(crate) values: Values,
    /// The exact value, as a fraction, of each key that loses digits as a float, like `1 - 1e-20`.
    /// For a root or a logarithm, it is the two fractions around the value, as `LOW..HIGH`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) exact: BTreeMap<String, String>,
    /// The index of the partner's cell. An output with `versus` gets its own copy of each grid
    /// point that it selects, since different outputs may choose different partners. Only such a
    /// copy has this index, and the partner's values as `versus.KEY`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<usize>,
    /// How `lower_bound` is computed, if the sweep has `bound.ratio`. It joins the `values` only
    /// for a report.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bound: Option<PointBound>,
    /// The index of the partner's grid point, if that has a `bound`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bound_partner: Option<usize>,
}

impl GridPoint {
    /// The index of the grid point's cell, and then that of its partner's if it has one.
    pub(crate) fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        [self.cell].into_iter().chain(self.versus)
    }

    /// Whether a name stands for a proved bound here, which must be rounded down wherever it is
    /// shown.
    pub(crate) fn is_lower_bound(&self, name: &str) -> bool {
        match partner_column(name) {
            Some(column) => column == LOWER_BOUND && self.bound_partner.is_some(),
            None => name == LOWER_BOUND && self.bound.is_some(),
        }
    }

    /// The name of the series, panel, row or column that this grid point falls in, if grid points
    /// are grouped by some keys. For `algorithm` and `w` it might be "rpe, w = 4".
    pub(crate) fn group_name(&self, keys: &[String]) -> String {
        let mut parts = Vec::new();
        for key in keys {
            match self.values.get(key) {
                Some(Value::Text(text)) => parts.push(text.clone()),
                Some(number) => parts.push(format!("{key} = {number}")),
                None => {}
            }
        }
        parts.join(", ")
    }

    /// The value of a formula of keys. `float_of` gives the value of each name in the formula, by
    /// its index in `formula.names()`, but the grid point's exact value is used where it has one.
    ///
    /// An `Operand` is a number or a text, and a `Literal` is a number with all its digits. The
    /// result is a float with a bound on its error.
    pub(crate) fn evaluate<'a>(
        &self,
        formula: &Formula,
        float_of: impl Fn(usize) -> Operand<'a, f64>,
    ) -> ComputedValue {
        let exact_values: Vec<Option<Literal>> = formula
            .names()
            .map(|name| Literal::from_stored(self.exact.get(name)?))
            .collect();
        let most_exact = |index: usize, float: f64| match &exact_values[index] {
            Some(exact) => InputValue::Literal(exact),
            None => InputValue::Number(float),
        };
        // `map` changes a number, and leaves a text as it is.
        formula.value(&|index| float_of(index).map(|float| most_exact(index, float)))
    }

    /// The value of a key or of a formula of keys, such as an axis of a heat map.
    pub(crate) fn setting(&self, formula: &Formula) -> Value {
        if let Some(value) = self.values.get(formula.text().trim()) {
            return value.clone();
        }
        let names: Vec<&str> = formula.names().collect();
        let float_of = |index: usize| match self.values.get(names[index]) {
            Some(value) => to_operand(value),
            None => Operand::Number(f64::NAN),
        };
        let value = self.evaluate(formula, float_of).value;
        let rounded = format!("{value:.SETTING_DECIMALS$e}");
        Value::Real(rounded.parse().unwrap_or(f64::NAN))
    }
}

/// Groups the grid points with some `indexes` by the values of `keys`, and returns the first of
/// each group, in the order of `indexes`.
pub(crate) fn first_of_each_group<'a>(
    points: &'a [GridPoint],
    indexes: &[usize],
    keys: &[String],
) -> Vec<&'a GridPoint> {
    let mut seen = BTreeSet::new();
    let mut firsts = Vec::new();
    for &index in indexes {
        let is_new = seen.insert(points[index].group_name(keys));
        if is_new {
            firsts.push(&points[index]);
        }
    }
    firsts
}
