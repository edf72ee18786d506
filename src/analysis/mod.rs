//! From rows to summaries, intervals and the numbers in figures.

mod distributions;
mod estimate;
mod interval;
mod moments;
mod plot;
mod summary;

pub(crate) use estimate::Estimate;
pub(crate) use plot::{Plot, PlotPoint};
pub(crate) use summary::Summary;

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
