//! What a grid point asks to have proved: the keys `bound.ratio` and `bound.success` of its sweep.
//!
//! They set a *goal*, and give the grid point the value `lower_bound`. That value, and each helper
//! that depends on it, is *deferred*: a plan only records how to compute it, and `plan/bounds.rs`
//! fills it in for a report.
//!
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.
//! - `error.about(key)` blames a key, so that the message can point at its value in the config.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One as _, Signed as _};
use serde::{Deserialize, Serialize};

use crate::bounds::optimum::Goal;
use crate::bounds::proved;
use crate::error::{Error, Result};
use crate::plan::Values;
use crate::plan::config::keys::{BOUND_RATIO, BOUND_SUCCESS, LOWER_BOUND};
use crate::plan::formula::Formula;
use crate::plan::sweep::{Scope, Sweep};
use crate::theory::families::Family;
use crate::theory::params::Value;
use crate::theory::problem::Shape;

/// How the deferred values of a grid point are computed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PointBound {
    pub(crate) goal: StoredGoal,
    /// The helpers that depend on `lower_bound`, each after those that it names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) helpers: Vec<(String, Formula)>,
}

/// A goal whose numbers are exact fractions in text, such as `11/10`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredGoal {
    pub(crate) ratio: String,
    /// The least probability of being within the ratio. Without it, the goal is an expected ratio.
    pub(crate) success: Option<String>,
}

impl PointBound {
    /// The bound of a grid point whose other `values` are known, if its sweep asks for one. The
    /// `shape` is that of the `family`'s instances.
    pub(super) fn new(
        sweep: &Sweep,
        scope: &mut Scope,
        family: &Family,
        shape: &Shape,
        values: &Values,
    ) -> Result<Option<Self>> {
        if sweep.bound_keys.is_empty() {
            return Ok(None);
        }
        check_applies(family, shape).map_err(|error| {
            let context = format!("no `{LOWER_BOUND}` for {}", family.name());
            error.with_context(&context).about(BOUND_RATIO)
        })?;

        // A value that is no fraction is rounded towards the easier goal, so the bound stays true.
        let ratio = match scope.enclosure(BOUND_RATIO)? {
            Some([_, high]) if high >= BigRational::one() => high,
            _ => {
                return Err(out_of_range(
                    scope,
                    BOUND_RATIO,
                    "at least 1, such as \"1 + eps\"",
                ));
            }
        };
        let mut success = None;
        if sweep.bound_keys.contains(&BOUND_SUCCESS) {
            success = match scope.enclosure(BOUND_SUCCESS)? {
                Some([low, _]) if !low.is_negative() && low <= BigRational::one() => Some(low),
                _ => {
                    return Err(out_of_range(
                        scope,
                        BOUND_SUCCESS,
                        "from 0 to 1, such as 0.9",
                    ));
                }
            };
        }
        Ok(Some(Self {
            goal: StoredGoal {
                ratio: ratio.to_string(),
                success: success.map(|success| success.to_string()),
            },
            helpers: scope.deferred_helpers(values)?,
        }))
    }

    /// The names of the deferred values.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let helpers = self.helpers.iter().map(|(name, _)| name.as_str());
        [LOWER_BOUND].into_iter().chain(helpers)
    }
}

impl StoredGoal {
    /// The goal, unless an edit of the plan has left no valid one.
    pub(crate) fn parse(&self) -> Option<Goal> {
        let ratio: BigRational = self.ratio.parse().ok()?;
        if ratio < BigRational::one() {
            return None;
        }
        let Some(success) = &self.success else {
            return Some(Goal::ExpectedRatio(ratio));
        };
        let success: BigRational = success.parse().ok()?;
        let is_probability = !success.is_negative() && success <= BigRational::one();
        is_probability.then_some(Goal::Success { ratio, success })
    }
}

/// Refuses a family for which no bound can be proved.
fn check_applies(family: &Family, shape: &Shape) -> Result<()> {
    // A report must be able to build the family again, without the program that added it.
    if family.declaration.is_added {
        let error = Error::input("a bound is proved for built-in families only");
        return Err(error.help("write the family as a `formula`"));
    }
    proved::check_applies(shape)
}

fn out_of_range(scope: &mut Scope, key: &str, range: &str) -> Error {
    match scope.value(key) {
        Ok(value) => {
            let error = Error::input(format!("{key} = {} is out of range", value.brief()));
            error
                .help(format!("{key} must be a number {range}"))
                .about(key)
        }
        Err(error) => error,
    }
}

/// Numbers that stand in for deferred values while claims, figures and tables are checked. Two are
/// equal only if the values that they stand for are sure to be.
#[derive(Default)]
pub(super) struct Placeholders {
    /// The number for each text that says all on which a value depends.
    numbers: BTreeMap<String, usize>,
}

impl Placeholders {
    /// Adds a placeholder to a grid point's `values` for each of its deferred ones. `family_id` is
    /// a hash of its family with the arguments.
    pub(super) fn insert(&mut self, bound: &PointBound, family_id: &str, values: &mut Values) {
        let number = self.number_for(format!("{family_id} {:?}", bound.goal));
        values.insert(LOWER_BOUND.to_owned(), number);
        for (name, formula) in &bound.helpers {
            let operands: Vec<&Value> = formula.names().map(|name| &values[name]).collect();
            let number = self.number_for(format!("{} {operands:?}", formula.text()));
            values.insert(name.clone(), number);
        }
    }

    fn number_for(&mut self, description: String) -> Value {
        let next = self.numbers.len();
        Value::Real(*self.numbers.entry(description).or_insert(next) as f64)
    }
}
