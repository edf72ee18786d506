//! A cell as the manifest stores it.
//!
//! A cell is one family and one algorithm with all their values. The stored form has all that
//! analysis and reports need, so that they work without the config and its input files.
//!
//! - An *extra column* is one that an algorithm fills beside those of every trial, such as `probes`
//!   and `error`.
//! - A *revision* is a number that a family or an algorithm raises when its output for a seed
//!   changes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::compat::added_flags;
use crate::error::quote::clipped;
use crate::plan::Values;
use crate::plan::config::keys::ALGORITHM;
use crate::plan::families::file;
use crate::theory::algorithms::{Cap, ExtraColumn, ExtraKind};
use crate::theory::params::{Args, Declaration, variable_name};

/// One family and one algorithm, with a value for each of their parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cell {
    /// A hash of all that decides the cell's rows, by which the store finds them.
    pub(crate) id: String,
    pub(crate) family: CellComponent,
    pub(crate) algorithm: CellComponent,
    /// The number of trials, or their upper limit if the cell may stop early.
    pub(crate) trials: u64,
    /// The number of trials in the first stage, if the cell may stop early.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) min_trials: Option<u64>,
    /// The cell does not stop early until the confidence interval of its mean cost lies within
    /// this fraction of the mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) precision: Option<f64>,
    /// What the tables show of the cell: `family`, `algorithm`, and the parameters and helpers on
    /// which all its grid points agree.
    pub(crate) columns: Values,
    /// The columns that the algorithm fills beside the result columns.
    pub(crate) extras: Vec<ExtraColumn>,
    /// The number of elements of each instance.
    pub(crate) n: u64,
    /// The width, if all instances have the same one and it is reported.
    pub(crate) w: Option<u64>,
    /// The least and the greatest `k*` that an instance is taken to have.
    pub(crate) k_star_range: [u64; 2],
    /// The range that the algorithm declares for a column, by the column's name.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) caps: BTreeMap<String, Cap>,
    /// A rough measure of one trial's time, by which work is spread over threads and shards.
    pub(crate) work: u64,
    /// What must be said beside the results, such as that a setting is outside a theorem's proof.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) caveat: Option<String>,
    /// Whether the id differs from the one that the second release gives this cell, because that
    /// release got its rows wrong.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_corrected: bool,
}

/// The family or the algorithm of a cell, with the values of its parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CellComponent {
    pub(crate) name: String,
    /// The revision that the family or algorithm had when the cell was made.
    pub(crate) revision: u32,
    pub(crate) parameters: Args,
}

impl CellComponent {
    pub(super) fn new(declaration: &Declaration, args: &Args) -> Self {
        let mut parameters = args.clone();
        for flag in added_flags::unset(declaration, args) {
            parameters.0.remove(flag);
        }
        Self {
            name: declaration.name.clone(),
            revision: declaration.revision,
            parameters,
        }
    }
}

impl Cell {
    /// The kind of an extra column, if the algorithm declares one with this name.
    pub(crate) fn extra(&self, name: &str) -> Option<ExtraKind> {
        let extra = self.extras.iter().find(|extra| extra.name == name)?;
        Some(extra.kind)
    }

    /// Whether `name` is an extra column whose values are 0 and 1.
    pub(crate) fn has_flag(&self, name: &str) -> bool {
        self.extra(name) == Some(ExtraKind::Flag)
    }

    /// Whether all trials meet one and the same input of a file.
    pub(crate) fn has_one_input(&self) -> bool {
        self.family.name == file::NAME && self.family.parameters.text(file::INPUT).is_ok()
    }

    /// The number of trial counts at which the cell can stop. The count doubles from `min_trials`
    /// until it reaches `trials`: from 100 to 500, the four counts are 100, 200, 400 and 500.
    pub(crate) fn stages(&self) -> u32 {
        let Some(min_trials) = self.min_trials else {
            return 1;
        };
        // ⌈log₂(trials / min_trials)⌉
        let doublings = self.trials.div_ceil(min_trials).next_power_of_two().ilog2();
        doublings + 1
    }

    /// The cell in words, for messages: "rpe on boxes with n = 100, w = 4".
    pub(crate) fn describe(&self) -> String {
        let mut parameters = BTreeMap::new();
        for component in [&self.family, &self.algorithm] {
            for (key, value) in &component.parameters.0 {
                // A key that a formula parameter such as `rate` uses is stored as `let.NAME`,
                // however the config wrote it. `variable_name` takes that prefix off.
                parameters.insert(variable_name(key), value);
            }
        }
        let settings: Vec<String> = parameters
            .iter()
            .map(|(name, value)| format!("{name} = {}", value.brief()))
            .collect();
        format!(
            "{} on {} with {}",
            clipped(&self.columns[ALGORITHM].to_string()),
            self.family.name,
            settings.join(", ")
        )
    }
}
