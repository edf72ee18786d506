//! The notes that say which question `lower_bound` and `least_cost` answer.
//!
//! Both speak of all algorithms, and are easily taken for each other or for a measured mean. A
//! *goal* says how good an algorithm's classifier must be. It is met either on every input of the
//! family, or only on average over them.

use std::collections::BTreeSet;

use crate::plan::formula::Formula;
use crate::plan::{
    Cell, Figure, GridPoint, LEAST_COST, LOWER_BOUND, Pivot, Plan, StatedGoal, column_of_either,
    partner_column, short_fraction,
};
use crate::theory::params::Value;

/// The notes on the tables of a whole plan.
pub(crate) fn notes_on_plan(plan: &Plan) -> Vec<String> {
    let mut notes = Vec::from_iter(lower_bound_note(plan.points.iter()));
    notes.extend(zero_note(plan.points.iter()));
    if !plan.cells_with_several_goals().is_empty() {
        notes.push(
            "the summary has no goal or lower bound for a cell whose grid points differ in their \
             goals; bounds.csv has a row for each cell and goal"
                .to_owned(),
        );
    }
    notes.extend(least_cost_notes(plan.cells.iter()));
    notes
}

/// The notes on what a figure shows.
pub(crate) fn notes_on_figure(plan: &Plan, figure: &Figure) -> Vec<String> {
    let mut shown = vec![
        (&figure.x, &figure.points[..]),
        (&figure.y, &figure.points[..]),
    ];
    shown.extend(
        figure
            .color
            .iter()
            .map(|color| (&color.of, &figure.points[..])),
    );
    for curve in &figure.curves {
        shown.extend([(&curve.x, &curve.points[..]), (&curve.y, &curve.points[..])]);
    }
    let panels: Vec<Formula> = figure
        .look
        .panels
        .iter()
        .map(|key| Formula::from_name(key))
        .collect();
    shown.extend(panels.iter().map(|key| (key, &figure.points[..])));
    notes_on_formulas(plan, &shown)
}

/// The notes on what a `[[table]]` shows.
pub(crate) fn notes_on_table(plan: &Plan, table: &Pivot) -> Vec<String> {
    let formulas = table.formulas();
    let shown: Vec<_> = formulas
        .iter()
        .map(|formula| (formula, &table.points[..]))
        .collect();
    notes_on_formulas(plan, &shown)
}

/// The notes on some formulas, each of which is shown at some grid points.
fn notes_on_formulas(plan: &Plan, shown: &[(&Formula, &[usize])]) -> Vec<String> {
    let mut bounded_points = Vec::new();
    let mut optimal_cells = Vec::new();
    for &(formula, indexes) in shown {
        for name in formula.names() {
            let is_partners = partner_column(name).is_some();
            let is_deferred = plan.is_deferred(name, indexes);
            for point in indexes.iter().map(|&index| &plan.points[index]) {
                if is_deferred {
                    let partner = point.bound_partner.filter(|_| is_partners);
                    bounded_points.push(partner.map_or(point, |partner| &plan.points[partner]));
                } else if column_of_either(name) == LEAST_COST {
                    let cell = point.versus.filter(|_| is_partners).unwrap_or(point.cell);
                    optimal_cells.push(&plan.cells[cell]);
                }
            }
        }
    }
    let mut notes = Vec::from_iter(lower_bound_note(bounded_points.iter().copied()));
    notes.extend(zero_note(bounded_points.into_iter()));
    notes.extend(least_cost_notes(optimal_cells.into_iter()));
    notes
}

/// What `lower_bound` is at some grid points, if any of them has it.
fn lower_bound_note<'a>(points: impl Iterator<Item = &'a GridPoint>) -> Option<String> {
    let mut goals = BTreeSet::new();
    for bound in points.filter_map(|point| point.bound.as_ref()) {
        goals.insert((&bound.goal.ratio, bound.goal.success.as_ref()));
    }
    if goals.is_empty() {
        return None;
    }
    let ratio = common_number(goals.iter().map(|goal| goal.0));
    let success = common_number(goals.iter().filter_map(|goal| goal.1));
    let goal = match goals.iter().filter(|goal| goal.1.is_some()).count() {
        0 => match ratio {
            Some(ratio) => format!("has an expected ratio of {ratio}"),
            None => "has the given expected ratio".to_owned(),
        },
        count if count == goals.len() => {
            let ratio = match ratio {
                Some(ratio) => format!("a ratio of {ratio}"),
                None => "the given ratio".to_owned(),
            };
            let probability = match success {
                Some(success) => format!("probability {success}"),
                None => "the given probability".to_owned(),
            };
            format!("is within {ratio} with {probability}")
        }
        _ => "meets the sweep's goal".to_owned(),
    };
    Some(format!(
        "the lower bound is proved from below, for any algorithm that {goal} on every input; it \
         bounds the mean cost on the hardest input, not the mean over the family"
    ))
}

/// What a `lower_bound` of 0 means, if one of some grid points has it.
fn zero_note<'a>(mut points: impl Iterator<Item = &'a GridPoint>) -> Option<String> {
    let is_zero = |point: &GridPoint| {
        point.bound.is_some() && point.values.get(LOWER_BOUND) == Some(&Value::Real(0.0))
    };
    let note = "where the lower bound is 0, nothing was proved; `monoprobe lower-bound --proved` \
                says why";
    points.any(is_zero).then(|| note.to_owned())
}

/// The one value of some `fractions`, as in `1.05` or `2/3`, if they are equal and short.
fn common_number<'a>(fractions: impl Iterator<Item = &'a String>) -> Option<String> {
    let distinct = Vec::from_iter(BTreeSet::from_iter(fractions));
    let [text] = distinct[..] else {
        return None;
    };
    short_fraction(text)
}

/// What `least_cost` is in some cells: a note for each of its two meanings that occurs.
fn least_cost_notes<'a>(cells: impl Iterator<Item = &'a Cell>) -> Vec<String> {
    let goals = cells.filter_map(StatedGoal::of_least_cost);
    let is_for_every_input = BTreeSet::from_iter(goals.map(|goal| goal.is_for_every_input));
    let mut notes = Vec::new();
    if is_for_every_input.contains(&false) {
        let condition = if is_for_every_input.contains(&true) {
            "without every_input, "
        } else {
            ""
        };
        notes.push(format!(
            "{condition}the least cost is exact, for algorithms that meet the goal on average over \
             the family; it is a mean over the family"
        ));
    }
    if is_for_every_input.contains(&true) {
        notes.push(
            "with every_input, the least cost is exact, for algorithms that meet the goal on every \
             input; it is the mean cost on the hardest input"
                .to_owned(),
        );
    }
    notes
}
