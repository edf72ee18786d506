//! From a config to a plan: sweeps, formulas, cells and seeds. All of it is validated before the first trial.

mod aside;
mod cells;
mod columns;
pub(crate) mod config;
pub(crate) mod families;
pub(crate) mod formula;
mod outputs;
mod registry;
mod top_level;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub(crate) use cells::cell::Cell;
pub(crate) use cells::prepare::{PreparedCell, Workload};
pub(crate) use cells::single::{single_cell, single_instance};
pub(crate) use cells::sweep::TOP_LEVEL_KEYS;
pub(crate) use columns::{
    ALGORITHM_COLUMNS, ExtraNames, INSTANCE_COLUMNS, MEASURED, RESERVED_NAMES, RESULT_COLUMNS,
    STATISTICS, is_name,
};
pub(crate) use outputs::claim::{Bounds, Claim, ClaimForm};
pub(crate) use outputs::figure::{Color, Curve, Figure};
pub(crate) use outputs::keys::{first_of_each_group, is_file_name};
pub(crate) use outputs::pivot::{Pivot, SIGNIFICANT_DIGITS};
pub(crate) use outputs::versus::{VERSUS, column_of_either, partner_column};
pub(crate) use registry::Registry;

use crate::plan::formula::Formula;
use crate::theory::params::Value;

/// Values by name.
pub(crate) type Values = BTreeMap<String, Value>;

/// A config with everything worked out: a plain value, stored in the manifest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub(crate) title: String,
    pub(crate) seed: u64,
    /// The config as written, and the `--full` and `--set` arguments that changed it.
    pub(crate) config: String,
    pub(crate) overrides: Vec<String>,
    /// The SHA-256 of each input file, by its path as written.
    pub(crate) inputs: BTreeMap<String, String>,
    /// In an order that does not depend on the config's.
    pub(crate) cells: Vec<Cell>,
    pub(crate) points: Vec<GridPoint>,
    pub(crate) claims: Vec<Claim>,
    pub(crate) figures: Vec<Figure>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) tables: Vec<Pivot>,
    /// What its families guessed or warned of, such as which column of a file is the label.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) notes: Vec<String>,
}

/// One combination of a sweep's values. Several may come to one cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct GridPoint {
    /// An index into the plan's cells.
    pub(crate) cell: usize,
    /// `family`, `algorithm`, every key and helper of the sweep, the defaults, and `n` and `w` if they are fixed.
    pub(crate) values: Values,
    /// Those of the values that their floats do not tell, such as `1 - 1e-20`, each as a fraction.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) exact: BTreeMap<String, String>,
    /// The partner's cell, in a copy that a `versus` has made. Then `values` has the partner's keys too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) versus: Option<usize>,
}

impl Plan {
    pub(crate) fn trials(&self) -> u64 {
        self.cells.iter().map(|cell| cell.trials).sum()
    }

    /// Every formula of a claim, a figure, a curve or a table, with the grid points at which it is evaluated.
    pub(crate) fn formulas(&self) -> impl Iterator<Item = (&Formula, &[usize])> {
        let curves = self
            .figures
            .iter()
            .flat_map(|figure| &figure.curves)
            .map(|curve| (vec![&curve.x, &curve.y], &curve.points));
        let figures = self.figures.iter().map(|figure| {
            let color = figure.color.iter().map(|color| &color.of);
            (
                [&figure.x, &figure.y].into_iter().chain(color).collect(),
                &figure.points,
            )
        });
        let tables = self
            .tables
            .iter()
            .map(|table| (vec![&table.value], &table.points));
        let claims = self
            .claims
            .iter()
            .map(|claim| (claim.form.formulas(), &claim.points));
        claims
            .chain(figures)
            .chain(curves)
            .chain(tables)
            .flat_map(|(formulas, points)| {
                formulas
                    .into_iter()
                    .map(|formula| (formula, points.as_slice()))
            })
    }

    /// The caveats of its cells, each once.
    pub(crate) fn caveats(&self) -> Vec<&str> {
        let distinct: std::collections::BTreeSet<&str> = self
            .cells
            .iter()
            .filter_map(|cell| cell.caveat.as_deref())
            .collect();
        distinct.into_iter().collect()
    }
}

#[cfg(test)]
pub(crate) mod tests;
