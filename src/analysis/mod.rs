//! From rows to summaries, intervals, verdicts and the numbers in figures.

mod columns;
mod distributions;
mod evidence;
mod interval;
mod moments;
mod plot;
mod quantity;
mod summary;
mod verdict;

pub(crate) use evidence::Estimate;
pub(crate) use plot::{Plot, PlotPoint};
pub(crate) use summary::Summary;
pub(crate) use verdict::Finding;
pub use verdict::Verdict;

use crate::plan::{ExtraNames, Plan};
use crate::store::Trials;

/// A plan, and the stored trials of each of its cells.
pub(crate) struct Measurements<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) trials: &'a [Trials],
    names: ExtraNames<'a>,
}

impl<'a> Measurements<'a> {
    pub(crate) fn new(plan: &'a Plan, trials: &'a [Trials]) -> Self {
        Self { plan, trials, names: ExtraNames::new(plan) }
    }

    /// Whether a cell has all its trials. Those that are missing may be the ones that crashed or took longest.
    fn is_complete(&self, cell: usize) -> bool {
        self.trials[cell].rows.len() as u64 >= self.plan.cells[cell].trials
    }

    /// What every output must say if trials are missing.
    pub(crate) fn partial(&self) -> Option<String> {
        let done = self.trials.iter().map(|trials| trials.rows.len() as u64).sum::<u64>();
        let planned = self.plan.trials();
        (done < planned).then(|| format!("partial results: {done} of {planned} trials"))
    }
}
