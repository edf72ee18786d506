//! From rows to summaries, intervals, verdicts and the numbers in figures.

mod distributions;
mod estimate;
mod interval;
mod moments;
mod plot;
mod summary;
mod verdict;

pub(crate) use estimate::Estimate;
pub(crate) use plot::{Plot, PlotPoint};
pub(crate) use summary::Summary;
pub(crate) use verdict::{Finding, Verdict};

use crate::plan::Plan;
use crate::runner::Trials;

/// The probability that an interval in a table or a figure misses.
const ALPHA: f64 = 0.05;

/// A plan, and the stored trials of each of its cells.
#[derive(Clone, Copy)]
pub(crate) struct Results<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) trials: &'a [Trials],
}

impl Results<'_> {
    /// What every output must say if trials are missing.
    pub(crate) fn partial(&self) -> Option<String> {
        let (done, planned) =
            (self.trials.iter().map(|trials| trials.rows.len() as u64).sum::<u64>(), self.plan.trials());
        (done < planned).then(|| format!("partial results: {done} of {planned} trials"))
    }
}
