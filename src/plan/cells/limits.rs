//! The limits on the size of a config.

use crate::error::{Error, Result};
use crate::plan::config::keys::TRIALS;
use crate::plan::sweep::Sweep;
use crate::theory::params::Value;

/// The most grid points in a config. Each grid point is worked out before the first trial, and is
/// stored. The number is a rough choice.
const MAX_POINTS: f64 = 200_000.0;

/// The most trials in a config, over all its cells. Each trial becomes a stored row. The number is
/// a rough choice.
pub(super) const MAX_TRIALS: u64 = 100_000_000_000;

/// Refuses sweeps with more than [`MAX_POINTS`] grid points in all.
pub(super) fn check_grid_size(sweeps: &[Sweep]) -> Result<()> {
    let mut size = 0.0;
    for sweep in sweeps {
        size += sweep.size();
        check_point_count(size, sweep)?;
    }
    Ok(())
}

/// Refuses a grid of more than [`MAX_POINTS`], and blames the sweep that has made it so large.
pub(super) fn check_point_count(size: f64, sweep: &Sweep) -> Result<()> {
    if size > MAX_POINTS {
        let size = Value::Real(size);
        let cause = format!("the grid has {size} points, more than the limit of {MAX_POINTS}");
        let help = "a grid is the product of its lists; shorten them, or split the config";
        return Err(sweep.origin.error(cause).help(help));
    }
    Ok(())
}

/// Refuses a config whose cells have more than [`MAX_TRIALS`] trials in all.
pub(super) fn check_total_trials(total: u64) -> Result<()> {
    if total > MAX_TRIALS {
        let cause = format!("the config has more than the limit of {MAX_TRIALS} trials in all");
        let error = Error::input(cause).help("lower `trials`, or split the config");
        return Err(error.about(TRIALS));
    }
    Ok(())
}
