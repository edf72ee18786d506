//! The goals of which `lower_bound` and `least_cost` speak, in words.
//!
//! A *goal* says how good an algorithm's classifier must be. It has three *parts*: a ratio; a
//! probability of being within it, unless the ratio is an expected one; and whether it is met on
//! every input of the family, or only on average. A value is *deferred* if it is `lower_bound`, or
//! a helper that depends on it.

use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use super::config::keys::{BOUND_RATIO, BOUND_SUCCESS, LOWER_BOUND};
use super::formula::Formula;
use super::{Cell, GridPoint, Plan, column_of_either, partner_column};
use crate::bounds::optimum::ALGORITHM as OPTIMAL;
use crate::theory::math::fraction;
use crate::theory::params::Value;

/// The column in which `optimal` reports the optimum that its search has found.
pub(crate) const LEAST_COST: &str = "least_cost";

// The parameters of `optimal` that set its goal.
const MAX_RATIO: &str = "max_ratio";
const SUCCESS: &str = "success";
const EXPECTED: &str = "expected";
const EVERY_INPUT: &str = "every_input";

/// A longer number would be hard to read in a sentence. A rough choice.
const MAX_NUMBER_CHARS: usize = 12;

/// A long number that is nearer to 1 than this is written by its distance from 1, which a float
/// might lose. A rough choice.
const NEAR_ONE: f64 = 1e-6;

/// The goal of one value of `lower_bound` or `least_cost`, with its numbers as people read them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct StatedGoal {
    /// Whether the value is `lower_bound`, and not `least_cost`.
    pub(crate) is_of_bound: bool,
    pub(crate) is_for_every_input: bool,
    ratio: String,
    /// Without a probability, the goal is an expected ratio.
    success: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GoalPart {
    Ratio,
    Success,
    Inputs,
}

impl StatedGoal {
    /// The goal of a cell's `least_cost`, if it has that column from `optimal`.
    pub(crate) fn of_least_cost(cell: &Cell) -> Option<Self> {
        if cell.algorithm.name != OPTIMAL || cell.extra(LEAST_COST).is_none() {
            return None;
        }
        let parameters = &cell.algorithm.parameters.0;
        let is_set = |flag: &str| parameters.get(flag) == Some(&Value::Flag(true));
        let text = |name: &str| parameters.get(name).map(Value::to_string);
        Some(Self {
            is_of_bound: false,
            is_for_every_input: is_set(EVERY_INPUT),
            ratio: text(MAX_RATIO)?,
            success: text(SUCCESS).filter(|_| !is_set(EXPECTED)),
        })
    }

    /// The goal of a grid point's value `name`, if that is deferred.
    fn of_deferred(point: &GridPoint, name: &str) -> Option<Self> {
        let bound = point.bound.as_ref()?;
        bound.names().find(|&deferred| deferred == name)?;
        Some(Self {
            is_of_bound: true,
            is_for_every_input: true,
            ratio: fraction_text(&bound.goal.ratio),
            success: bound.goal.success.as_deref().map(fraction_text),
        })
    }

    /// One part of the goal, in the few words that suit a legend.
    pub(crate) fn part(&self, part: GoalPart) -> String {
        match (part, &self.success) {
            (GoalPart::Ratio, _) => format!("ratio {}", self.ratio),
            (GoalPart::Success, Some(success)) => format!("probability {success}"),
            (GoalPart::Success, None) => "in expectation".to_owned(),
            (GoalPart::Inputs, _) if self.is_for_every_input => "on every input".to_owned(),
            (GoalPart::Inputs, _) => "on average".to_owned(),
        }
    }

    /// The key of a sweep that sets one part of the goal.
    pub(crate) fn key(&self, part: GoalPart) -> &'static str {
        match part {
            GoalPart::Ratio if self.is_of_bound => BOUND_RATIO,
            GoalPart::Ratio => MAX_RATIO,
            GoalPart::Success if self.is_of_bound => BOUND_SUCCESS,
            GoalPart::Success if self.success.is_none() => EXPECTED,
            GoalPart::Success => SUCCESS,
            GoalPart::Inputs => EVERY_INPUT,
        }
    }
}

/// Says which question is answered by the values that have some `goals`, if there are any.
pub(crate) fn describe_goals(goals: &BTreeSet<StatedGoal>) -> Option<String> {
    let mut by_kind: BTreeMap<(bool, bool), Vec<&StatedGoal>> = BTreeMap::new();
    for goal in goals {
        let kind = (goal.is_of_bound, goal.is_for_every_input);
        by_kind.entry(kind).or_default().push(goal);
    }
    let mut clauses = Vec::new();
    for alike in by_kind.values() {
        let first = alike[0];
        let subject = if first.is_of_bound {
            format!("{LOWER_BOUND} is proved from below")
        } else {
            format!("{LEAST_COST} is exact")
        };
        let ratio = &first.ratio;
        let goal = match (alike.len(), &first.success) {
            (1, Some(success)) => format!("a ratio of {ratio} with probability {success}"),
            (1, None) => format!("an expected ratio of {ratio}"),
            (count, _) => format!("each of {count} goals"),
        };
        let inputs = first.part(GoalPart::Inputs);
        clauses.push(format!("{subject}, for {goal} {inputs}"));
    }
    (!clauses.is_empty()).then(|| clauses.join("; "))
}

/// A stored fraction as in `1.05` or `2/3`, if it has so short a form.
pub(crate) fn short_fraction(text: &str) -> Option<String> {
    let exact: BigRational = text.parse().ok()?;
    let decimal = exact.to_f64()?.to_string();
    if decimal.len() <= MAX_NUMBER_CHARS && fraction::from_decimal(&decimal) == Some(exact) {
        return Some(decimal);
    }
    (text.len() <= MAX_NUMBER_CHARS).then(|| text.to_owned())
}

/// A stored fraction in its short form, or else to the digits of a float.
fn fraction_text(text: &str) -> String {
    if let Some(short) = short_fraction(text) {
        return short;
    }
    let Ok(exact) = text.parse::<BigRational>() else {
        return text.to_owned();
    };
    let excess = (&exact - BigRational::one()).to_f64().unwrap_or(f64::NAN);
    if excess.abs() < NEAR_ONE {
        let sign = if excess.is_sign_negative() { '-' } else { '+' };
        return format!("1 {sign} {:e}", excess.abs());
    }
    exact.to_f64().unwrap_or(f64::NAN).to_string()
}

impl Plan {
    /// The goals of the bounds and optima that some formulas name at a grid point.
    pub(crate) fn goals_at(
        &self,
        point: &GridPoint,
        formulas: &[&Formula],
    ) -> BTreeSet<StatedGoal> {
        let names = formulas.iter().flat_map(|formula| formula.names());
        names.filter_map(|name| self.goal_of(point, name)).collect()
    }

    fn goal_of(&self, point: &GridPoint, name: &str) -> Option<StatedGoal> {
        let (owner, cell) = match partner_column(name) {
            Some(_) => (point.bound_partner.map(|i| &self.points[i]), point.versus?),
            None => (Some(point), point.cell),
        };
        let column = column_of_either(name);
        if column == LEAST_COST && !point.values.contains_key(name) {
            return StatedGoal::of_least_cost(&self.cells[cell]);
        }
        StatedGoal::of_deferred(owner?, column)
    }

    /// Whether some `lower_bound` or `least_cost` of the plan is for a goal on every input.
    pub(crate) fn has_goal_on_every_input(&self) -> bool {
        let mut goals = self.cells.iter().filter_map(StatedGoal::of_least_cost);
        self.has_bounds() || goals.any(|goal| goal.is_for_every_input)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probability_near_1_is_not_taken_for_1() {
        let nines = format!("{}/1{}", "9".repeat(20), "0".repeat(20));
        let texts = ["21/20", "2/3", &nines].map(fraction_text);
        assert_eq!(texts, ["1.05", "2/3", "1 - 1e-20"]);
    }
}
