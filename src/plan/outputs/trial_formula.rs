//! Checks the formulas of claims, figures and tables, which are evaluated once for each trial.
//!
//! Such a formula, like `probes / w`, may use the keys of a grid point, the columns of a trial, and
//! those of the partner as `versus.NAME`. Checking it now finds a misspelt name before any trial
//! has run.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - An *extra column* is one that an algorithm fills beside those of every trial, such as `probes`
//!   and `error`.

use super::selector::Selector;
use crate::error::quote::clipped;
use crate::error::suggest::did_you_mean;
use crate::error::{Error, Result};
use crate::plan::config::TomlNode;
use crate::plan::config::keys::LOWER_BOUND;
use crate::plan::formula::{Formula, Operand};
use crate::plan::sweep::to_operand;
use crate::plan::{Cell, GridPoint, RESULT_COLUMNS, partner_column};
use crate::theory::params::Value;

impl Selector<'_> {
    /// Reads a formula of keys and of a trial's columns, and checks it at each of the `points`.
    pub(super) fn trial_formula(&self, node: &TomlNode, points: &[usize]) -> Result<Formula> {
        let formula = node.formula()?;
        let names: Vec<&str> = formula.names().collect();
        let locate = |error| node.origin.formula_error(formula.text(), error);
        for &point in points {
            let point = &self.points[point];
            for (index, name) in names.iter().enumerate() {
                self.check_has_value(name, point)
                    .map_err(|error| error.at(node.origin.place_of_name(&formula, index)))?;
            }

            // One evaluation shows whether the formula has text where a number belongs. Any number
            // will do for the trial's columns.
            let operand = |index: usize| match point.values.get(names[index]) {
                Some(value) => to_operand(value),
                None => Operand::Number(1.0),
            };
            formula.evaluate(&operand).map_err(locate)?;

            // Refuse `max(probes)`, which reads as the largest cost of all trials, but would be
            // just the cost of one.
            let is_measured = |name: &str| !point.values.contains_key(name);
            formula.check_min_and_max(is_measured).map_err(locate)?;
        }
        Ok(formula)
    }

    /// Refuses a name that is neither a key of a grid point nor a column of its trials.
    fn check_has_value(&self, name: &str, point: &GridPoint) -> Result<()> {
        // `versus.probes` is a column of the partner's cell, and `probes` one of the point's own.
        let (cell, column) = match (partner_column(name), point.versus) {
            (None, _) => (&self.cells[point.cell], name),
            (Some(column), Some(partner)) => (&self.cells[partner], column),
            (Some(_), None) => {
                let name = clipped(name);
                let cause = format!("`{name}` is a partner's value, but there is no partner");
                let help = "add a line like versus = { algorithm = \"rpe\" }";
                return Err(Error::input(cause).help(help));
            }
        };

        // A user's program does not declare its extra columns, so any unused name may be one.
        let may_be_extra =
            self.supplied_program(cell).is_some() && column != "w" && !self.keys.contains(column);
        let mut known = trial_columns(cell);
        if known.contains(&column) || point.values.contains_key(name) || may_be_extra {
            return Ok(());
        }

        let help = if column == "w" {
            "set width = true".to_owned()
        } else if self.some_cell_has(column) {
            "select the cells that have it with `where`".to_owned()
        } else if column == LOWER_BOUND {
            "give its sweep a goal, as in bound.ratio = \"1 + eps\"".to_owned()
        } else {
            known.extend(point.values.keys().map(String::as_str));
            did_you_mean(column, known)
        };
        let cause = format!("`{}` has no value for {}", clipped(column), cell.describe());
        Err(Error::input(cause).help(help))
    }

    /// Whether a name is a key or an extra column anywhere in the grid.
    fn some_cell_has(&self, name: &str) -> bool {
        self.keys.contains(name) || self.cells.iter().any(|cell| cell.extra(name).is_some())
    }
}

/// The columns that the trials of a cell are known to fill.
fn trial_columns(cell: &Cell) -> Vec<&str> {
    let mut columns = RESULT_COLUMNS.to_vec();
    // With `width = false`, the family does not report the width of its instances.
    if cell.columns.get("width") == Some(&Value::Flag(false)) {
        columns.retain(|&column| column != "w");
    }
    columns.extend(cell.extras.iter().map(|extra| extra.name.as_str()));
    columns
}
