//! Reads `min_trials` and `precision`, the keys that let a cell stop before its `trials`.
//!
//! When a cell does stop is decided from its rows, in `analysis/`.
//!
//! A cell with `min_trials` runs that many trials first, and then doubles the count in stages, up
//! to `trials`. With `precision = 0.01`, it goes on at least until the confidence interval of its
//! mean cost is within 1% of that mean, or it reaches `trials`.
//!
//! - An *axis* is a key of a sweep with its list of values, such as `w = [1, 4]`.
//! - A `Scope` holds the keys of one grid point, and evaluates their formulas on demand.

use super::cell::Cell;
use crate::error::Result;
use crate::plan::config::keys::{MIN_TRIALS, PRECISION};
use crate::plan::sweep::{Scope, Sweep};
use crate::theory::params::{OPEN_UNIT, Param};

/// What one grid point asks of its cell before the cell may stop.
#[derive(Clone, Copy)]
pub(super) struct StoppingRule {
    /// The least number of trials. Without the key `min_trials`, it equals `trials`.
    min_trials: u64,
    /// The fraction of the mean cost within which its confidence interval must lie, if any.
    precision: Option<f64>,
}

impl StoppingRule {
    /// The rule of a grid point that asks for at most `trials`.
    pub(super) fn new(sweep: &Sweep, scope: &mut Scope, trials: u64) -> Result<Self> {
        let mut value_if_set = |param: Param| -> Result<Option<f64>> {
            if !sweep.stopping_keys.contains(&param.name()) {
                return Ok(None);
            }
            Ok(scope.argument(&param)?.number())
        };
        // Each `Param` serves only to check a value's range, so its help text is empty. `OPEN_UNIT`
        // is the range strictly between 0 and 1.
        let min_trials = match value_if_set(Param::count(MIN_TRIALS, 1.., ""))? {
            Some(min_trials) => trials.min(min_trials as u64),
            None => trials,
        };
        let precision = value_if_set(Param::real(PRECISION, OPEN_UNIT, ""))?;
        Ok(Self {
            min_trials,
            precision,
        })
    }

    /// Makes a cell at least as strict as this rule, since it must satisfy all its grid points.
    pub(super) fn merge_into(self, cell: &mut Cell) {
        // `None`, which a new cell has, is less than any `Some`.
        cell.min_trials = cell.min_trials.max(Some(self.min_trials));
        if let Some(precision) = self.precision {
            let strictest = cell.precision.map_or(precision, |old| old.min(precision));
            cell.precision = Some(strictest);
        }
    }
}

/// Removes `min_trials` and `precision` from a cell that runs all its trials anyway.
pub(super) fn remove_if_without_effect(cell: &mut Cell) {
    let may_stop_early = cell
        .min_trials
        .is_some_and(|min_trials| min_trials < cell.trials);
    if !may_stop_early {
        cell.min_trials = None;
        cell.precision = None;
    }
}

/// Refuses `precision` in a config without any `min_trials`, where it could stop nothing.
pub(super) fn check_precision_has_min_trials(sweeps: &[Sweep]) -> Result<()> {
    let first_with = |key| sweeps.iter().find(|each| each.stopping_keys.contains(&key));
    if first_with(MIN_TRIALS).is_none()
        && let Some(sweep) = first_with(PRECISION)
    {
        let axis = sweep.axes.iter().find(|axis| axis.name == PRECISION);
        let origin = axis.map_or(sweep.origin, |axis| &axis.values[0].origin);
        let help = "add min_trials = 100, say; `trials` is then the most that a cell runs";
        return Err(origin.error("`precision` needs `min_trials`").help(help));
    }
    Ok(())
}
