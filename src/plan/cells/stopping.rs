//! The keys that let a cell stop before its `trials`.

use super::scope::Scope;
use super::sweep::{STOPPING, Sweep};
use crate::error::Result;
use crate::plan::{Cell, Plan};
use crate::theory::params::{OPEN_UNIT, Param};

/// What a grid point asks of its cell.
#[derive(Clone, Copy)]
pub(super) struct Stopping {
    least: u64,
    precision: Option<f64>,
}

impl Stopping {
    pub(crate) fn new(sweep: &Sweep, scope: &mut Scope, trials: u64) -> Result<Self> {
        let mut number = |param: Param| match sweep.stopping.contains(&param.name()) {
            true => scope.checked(&param).map(|value| value.number()),
            false => Ok(None),
        };
        let least = number(Param::count("min_trials", 1.., ""))?
            .map_or(trials, |least| trials.min(least as u64));
        Ok(Self {
            least,
            precision: number(Param::real("precision", OPEN_UNIT, ""))?,
        })
    }

    /// A cell does as much as any of its grid points asks.
    pub(super) fn ask(self, cell: &mut Cell) {
        cell.min_trials = cell.min_trials.max(Some(self.least));
        cell.precision = cell
            .precision
            .into_iter()
            .chain(self.precision)
            .reduce(f64::min);
    }

    /// Refuses a `precision` that could stop nothing.
    pub(crate) fn check(sweeps: &[Sweep]) -> Result<()> {
        let with = |key| sweeps.iter().find(|sweep| sweep.stopping.contains(&key));
        match STOPPING.map(with) {
            [None, Some(sweep)] => {
                let axis = sweep.axes.iter().find(|axis| axis.name == "precision");
                let error = axis
                    .map_or(sweep.origin, |axis| &axis.values[0].origin)
                    .error("`precision` needs `min_trials`");
                Err(error
                    .help("add min_trials = 100, say; `trials` is then the most that a cell runs"))
            }
            _ => Ok(()),
        }
    }
}

impl Cell {
    /// Forgets the stopping keys, if it runs all its trials anyway.
    pub(super) fn settle_stopping(&mut self) {
        self.min_trials = self.min_trials.filter(|&least| least < self.trials);
        self.precision = self.min_trials.and(self.precision);
    }

    /// The number of trial counts at which it can stop.
    pub(crate) fn stages(&self) -> u32 {
        self.min_trials.map_or(1, |least| {
            self.trials.div_ceil(least).next_power_of_two().ilog2() + 1
        })
    }
}

impl Plan {
    /// Whether a cell may stop before its `trials`.
    pub(crate) fn has_stages(&self) -> bool {
        self.cells.iter().any(|cell| cell.min_trials.is_some())
    }
}
