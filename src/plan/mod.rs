//! What a config means: from its TOML to a [`Plan`], all of it checked before the first trial.
//!
//! `build.rs` leads through the steps. `config/` parses the TOML, `sweep/` works out the values at
//! each grid point, `cells/` turns the grid points into cells with ids and seeds, and `outputs/`
//! reads the claims, figures and tables. `bounds.rs` adds the proved lower bounds for a report, and
//! `goals.rs` says which question each answers.

mod bounds;
mod build;
mod cells;
mod columns;
pub(crate) mod config;
mod families;
pub(crate) mod formula;
mod goals;
mod older_releases;
mod outputs;
mod registry;
mod sweep;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub(crate) use bounds::BoundQuestion;
pub(crate) use cells::{
    Cell, GridPoint, PreparedCell, Workload, first_of_each_group, single_cell, single_family,
    single_instance,
};
pub(crate) use columns::{
    ALGORITHM_COLUMNS, ExtraNames, INSTANCE_COLUMNS, RESERVED_NAMES, RESULT_COLUMNS, STATISTICS,
    column_of_either, is_name, partner_column,
};
#[cfg(feature = "bindings")]
pub(crate) use config::keys::all_top_level_keys;
pub(crate) use config::keys::{LOWER_BOUND, TOP_LEVEL_KEYS};
pub(crate) use goals::{GoalPart, LEAST_COST, StatedGoal, describe_goals, short_fraction};
pub(crate) use outputs::{
    BestEntry, Bounds, Claim, ClaimForm, Color, Figure, FigureFont, Pivot, SIGNIFICANT_DIGITS,
    is_file_name,
};
pub(crate) use registry::Registry;

use crate::plan::formula::Formula;
use crate::theory::params::Value;

/// The values of some keys, by their names.
pub(crate) type Values = BTreeMap<String, Value>;

/// A config with everything worked out. It is a plain value, which the manifest stores.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) title: String,
    pub(crate) seed: u64,
    /// The text of the config, as it was written.
    pub(crate) config: String,
    /// The `--full` and `--set` arguments that changed the config.
    pub(crate) overrides: Vec<String>,
    /// The SHA-256 of each input file, by its path as written.
    pub(crate) inputs: BTreeMap<String, String>,
    /// The cells, in an order that does not depend on the order of the config.
    pub(crate) cells: Vec<Cell>,
    /// The grid points of the sweeps in the config's order, and then the copies made by `versus`.
    pub(crate) points: Vec<GridPoint>,
    pub(crate) claims: Vec<Claim>,
    pub(crate) figures: Vec<Figure>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) tables: Vec<Pivot>,
    /// What the families guessed or warned of, such as which column of a file is the label.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
}

impl Plan {
    /// The number of trials of all cells together, if none stops early.
    pub(crate) fn trials(&self) -> u64 {
        self.cells.iter().map(|cell| cell.trials).sum()
    }

    /// Whether some cell may stop before its `trials`, so that the plan runs in several stages.
    pub(crate) fn has_stages(&self) -> bool {
        self.cells.iter().any(|cell| cell.min_trials.is_some())
    }

    /// Every formula of a claim, a figure, a curve or a table, with the indexes of the grid points
    /// at which it is evaluated.
    pub(crate) fn formulas(&self) -> impl Iterator<Item = (&Formula, &[usize])> {
        let mut formulas: Vec<(&Formula, &[usize])> = Vec::new();
        for claim in &self.claims {
            for formula in claim.form.formulas() {
                formulas.push((formula, &claim.points));
            }
        }
        for figure in &self.figures {
            formulas.push((&figure.x, &figure.points));
            formulas.push((&figure.y, &figure.points));
            if let Some(color) = &figure.color {
                formulas.push((&color.of, &figure.points));
            }
        }
        for curve in self.figures.iter().flat_map(|figure| &figure.curves) {
            formulas.push((&curve.x, &curve.points));
            formulas.push((&curve.y, &curve.points));
        }
        for table in &self.tables {
            formulas.push((&table.value, &table.points));
        }
        formulas.into_iter()
    }

    /// The cells' caveats, which are remarks that must stand beside the results. Each occurs once,
    /// in alphabetical order.
    pub(crate) fn caveats(&self) -> Vec<&str> {
        let caveats = self.cells.iter().filter_map(|cell| cell.caveat.as_deref());
        let distinct: BTreeSet<&str> = caveats.collect();
        distinct.into_iter().collect()
    }
}
