//! The proved lower bounds of a plan: which it needs, and where their values go.
//!
//! A sweep with `bound.ratio` gives its grid points *deferred* values: `lower_bound`, and the
//! helpers that depend on it. A plan is made, stored and run without them, and they are filled in
//! for a report. From then on they are values and columns like those of any helper.
//!
//! A *question* is a family with its arguments, and a goal. It has one bound, however many grid
//! points ask it. A *copy* is a grid point that `versus` has given a partner.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::cells::{CellComponent, CellFactory, StoredGoal, restore_args};
use super::columns::name_for_partner;
use super::config::keys::{BOUND_KEYS, LOWER_BOUND};
use super::formula::{Formula, Operand};
use super::sweep::to_operand;
use super::{Cell, Claim, GridPoint, Plan, Registry, Values, partner_column};
use crate::bounds::proved::{self, ProvedBound};
use crate::error::{Error, Result};
use crate::io::programs::InputFiles;
use crate::theory::params::Value;

/// The column that says what `lower_bound` is to a reader who has only the table, and its text.
const KIND_COLUMN: &str = "bound.kind";
const KIND: &str = "proved from below; goal on every input; mean cost on the hardest input";

/// A family and a goal, for which a lower bound is wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BoundQuestion {
    family: CellComponent,
    goal: StoredGoal,
}

impl BoundQuestion {
    /// A text that two questions share only if they are the same.
    pub(crate) fn key(&self) -> String {
        serde_json::to_string(self).expect("plain values serialise")
    }

    /// Builds the family from its stored arguments, and proves the bound.
    pub(crate) fn prove(&self) -> Result<ProvedBound> {
        let Some(goal) = self.goal.parse() else {
            let error = Error::input("the plan asks for a lower bound with no valid goal");
            return Err(error.help("the plan was edited; run the config again"));
        };
        let registry = Registry::default();
        let family = registry.family(&self.family.name)?;
        let args = restore_args(&self.family, &family.declaration)?;
        // No instance is drawn, so the seed is arbitrary. These families read no file.
        let generator = CellFactory::new(0, InputFiles::default()).generator(family, &args)?;
        proved::prove(&generator.shape, &goal, &|_| {})
    }
}

impl Plan {
    /// Whether some sweep has `bound.ratio`.
    pub(crate) fn has_bounds(&self) -> bool {
        self.points.iter().any(|point| point.bound.is_some())
    }

    /// The distinct questions of the grid points, by their keys.
    pub(crate) fn bound_questions(&self) -> BTreeMap<String, BoundQuestion> {
        let questions = self
            .points
            .iter()
            .filter_map(|point| self.question_at(point));
        questions
            .map(|question| (question.key(), question))
            .collect()
    }

    fn question_at(&self, point: &GridPoint) -> Option<BoundQuestion> {
        Some(BoundQuestion {
            goal: point.bound.as_ref()?.goal.clone(),
            family: self.cells[point.cell].family.clone(),
        })
    }

    /// The columns that cells may gain when the bounds are filled in.
    pub(crate) fn deferred_columns(&self) -> BTreeSet<&str> {
        let bounds = self.points.iter().filter_map(|point| point.bound.as_ref());
        bounds
            .flat_map(|bound| bound.names())
            .chain([KIND_COLUMN])
            .collect()
    }

    /// Whether a name, which may be that of a partner's value, is deferred at one of the `points`.
    pub(crate) fn is_deferred(&self, name: &str, points: &[usize]) -> bool {
        points.iter().any(|&index| {
            let (owner, name) = match partner_column(name) {
                Some(column) => (self.points[index].bound_partner, column),
                None => (Some(index), name),
            };
            let bound = owner.and_then(|owner| self.points[owner].bound.as_ref());
            bound.is_some_and(|bound| bound.names().any(|deferred| deferred == name))
        })
    }

    /// Whether a name stands for a proved bound at some grid point.
    pub(crate) fn is_lower_bound(&self, name: &str) -> bool {
        self.points.iter().any(|point| point.is_lower_bound(name))
    }

    /// Gives the grid points and cells their deferred values. `bounds` must have the key of each of
    /// the plan's questions.
    pub(crate) fn fill_bounds(&mut self, bounds: &BTreeMap<String, f64>) {
        for index in 0..self.points.len() {
            if let Some(question) = self.question_at(&self.points[index]) {
                fill_point(&mut self.points[index], bounds[&question.key()]);
            }
        }
        for index in 0..self.points.len() {
            for (name, value) in self.deferred_values_of_partner(index) {
                let values = &mut self.points[index].values;
                values.insert(name, value);
            }
        }
        if self.has_bounds() {
            self.fill_columns();
        }
    }

    /// The deferred values that a copy's partner has now, by the names that the copy knows them by.
    fn deferred_values_of_partner(&self, copy: usize) -> Vec<(String, Value)> {
        let Some(partner) = self.points[copy].bound_partner else {
            return Vec::new();
        };
        let partner = &self.points[partner];
        let mut values = Vec::new();
        for name in partner.bound.iter().flat_map(|bound| bound.names()) {
            if let Some(value) = partner.values.get(name) {
                values.push((name_for_partner(name), value.clone()));
            }
        }
        values
    }

    /// The indexes of the cells whose grid points differ in their goals, or in having one.
    pub(crate) fn cells_with_several_goals(&self) -> BTreeSet<usize> {
        let mut first_goals = BTreeMap::new();
        let mut cells = BTreeSet::new();
        for point in &self.points {
            let goal = point.bound.as_ref().map(|bound| &bound.goal);
            if *first_goals.entry(point.cell).or_insert(goal) != goal {
                cells.insert(point.cell);
            }
        }
        cells
    }

    /// Takes `bound.ratio` and `bound.success` from the columns of each cell with several goals.
    /// What the goals share would read as another goal: a ratio alone is an expected ratio.
    pub(super) fn remove_partial_goals(&mut self) {
        for cell in self.cells_with_several_goals() {
            for key in BOUND_KEYS {
                self.cells[cell].columns.remove(key);
            }
        }
    }

    /// For each cell and each of its goals, the values on which the grid points with both agree.
    pub(crate) fn values_by_cell_and_goal(&self) -> Vec<(&Cell, Values)> {
        let mut rows_by_cell: Vec<Vec<Values>> = vec![Vec::new(); self.cells.len()];
        let mut positions = BTreeMap::new();
        for point in self.points.iter().filter(|point| point.versus.is_none()) {
            let Some(bound) = &point.bound else {
                continue;
            };
            let rows = &mut rows_by_cell[point.cell];
            let key = (point.cell, &bound.goal.ratio, &bound.goal.success);
            let position = *positions.entry(key).or_insert(rows.len());
            match rows.get_mut(position) {
                Some(row) => row.retain(|name, value| point.values.get(name) == Some(&*value)),
                None => rows.push(point.values.clone()),
            }
        }
        let mut all_rows = Vec::new();
        for (cell, rows) in self.cells.iter().zip(rows_by_cell) {
            for mut row in rows {
                row.insert(KIND_COLUMN.to_owned(), Value::Text(KIND.to_owned()));
                all_rows.push((cell, row));
            }
        }
        all_rows
    }

    /// Gives each cell with one goal a column for each deferred value on which all its grid points
    /// agree.
    fn fill_columns(&mut self) {
        let mut points_by_cell = vec![Vec::new(); self.cells.len()];
        for point in &self.points {
            points_by_cell[point.cell].push(point);
        }
        for cell in self.cells_with_several_goals() {
            points_by_cell[cell].clear();
        }
        for (cell, points) in self.cells.iter_mut().zip(points_by_cell) {
            let bounds = points.iter().filter_map(|point| point.bound.as_ref());
            let names: BTreeSet<&str> = bounds.flat_map(|bound| bound.names()).collect();
            for name in names {
                if let Some(value) = points[0].values.get(name)
                    && points
                        .iter()
                        .all(|point| point.values.get(name) == Some(value))
                {
                    cell.columns.insert(name.to_owned(), value.clone());
                }
            }
            if cell.columns.contains_key(LOWER_BOUND) {
                cell.columns
                    .insert(KIND_COLUMN.to_owned(), Value::Text(KIND.to_owned()));
            }
        }
    }

    /// Takes out all deferred values, which leaves the plan as it is stored.
    pub(crate) fn clear_bounds(&mut self) {
        for index in 0..self.points.len() {
            for (name, _) in self.deferred_values_of_partner(index) {
                self.points[index].values.remove(&name);
            }
        }
        for point in &mut self.points {
            let columns = &mut self.cells[point.cell].columns;
            for name in point.bound.iter().flat_map(|bound| bound.names()) {
                point.values.remove(name);
                columns.remove(name);
                columns.remove(KIND_COLUMN);
            }
        }
    }

    /// Whether it cannot yet be told when cells stop, because a claim names a deferred value that
    /// is not filled in.
    pub(crate) fn awaits_bounds(&self) -> bool {
        let is_unfilled =
            |point: &GridPoint| point.bound.is_some() && !point.values.contains_key(LOWER_BOUND);
        let uses_bound = |claim: &Claim| {
            let mut names = claim.form.formulas().into_iter().flat_map(Formula::names);
            names.any(|name| self.is_deferred(name, &claim.points))
        };
        self.has_stages()
            && self.points.iter().any(is_unfilled)
            && self.claims.iter().any(uses_bound)
    }
}

/// Gives a grid point its `lower_bound`, and evaluates the helpers that depend on it.
fn fill_point(point: &mut GridPoint, lower_bound: f64) {
    point
        .values
        .insert(LOWER_BOUND.to_owned(), Value::Real(lower_bound));
    let helpers = point.bound.as_ref().map(|bound| bound.helpers.clone());
    for (name, formula) in helpers.unwrap_or_default() {
        let names: Vec<&str> = formula.names().collect();
        let operand = |index: usize| match point.values.get(names[index]) {
            Some(value) => to_operand(value),
            None => Operand::Number(f64::NAN),
        };
        let value = point.evaluate(&formula, operand).value;
        point.values.insert(name, Value::Real(value));
    }
}
