//! From rows to summaries, intervals, verdicts and the numbers in figures.

mod arm;
mod columns;
mod evidence;
mod pivot;
mod plot;
mod quantity;
mod ranges;
mod stages;
mod statistics;
mod summary;
mod verdict;

pub(crate) use evidence::Estimate;
pub(crate) use pivot::PivotEntries;
pub(crate) use plot::{Plot, PlotPoint};
pub(crate) use stages::Stages;
pub(crate) use summary::Summary;
pub(crate) use verdict::ClaimFinding;
pub use verdict::Verdict;

use crate::plan::{ExtraNames, Plan};
use crate::run::store::{Row, Share, Trials};

/// A plan, and the stored trials of each of its cells.
pub(crate) struct Measurements<'a> {
    pub(crate) plan: &'a Plan,
    trials: &'a [Trials],
    /// For each cell, the number of trials that count. Any that are stored beyond them play no part.
    ends: Vec<u64>,
    names: ExtraNames<'a>,
}

impl<'a> Measurements<'a> {
    /// Each cell counts up to where it has stopped, or may yet stop.
    pub(crate) fn new(plan: &'a Plan, trials: &'a [Trials]) -> Self {
        Self::up_to(
            plan,
            trials,
            &Stages::reached(plan, trials).most_trials(plan),
        )
    }

    fn up_to(plan: &'a Plan, trials: &'a [Trials], share: &Share) -> Self {
        Self {
            plan,
            trials,
            ends: share.iter().map(|trials| trials.end).collect(),
            names: ExtraNames::new(plan),
        }
    }

    /// A cell's trials that count, in their order.
    pub(crate) fn rows(&self, cell: usize) -> &'a [Row] {
        let rows = &self.trials[cell].rows;
        &rows[..rows.partition_point(|row| row.trial < self.ends[cell])]
    }

    /// The number of trials that count, once all are stored.
    pub(crate) fn planned_trials(&self) -> u64 {
        self.ends.iter().sum()
    }

    /// Whether a cell has all its trials. Those that are missing may be the ones that crashed or took longest.
    fn is_complete(&self, cell: usize) -> bool {
        self.rows(cell).len() as u64 >= self.ends[cell]
    }

    fn can_grow(&self, cell: usize) -> bool {
        self.ends[cell] < self.plan.cells[cell].trials
    }

    /// What every output must say if trials are missing.
    pub(crate) fn partial_results_warning(&self) -> Option<String> {
        let done: u64 = (0..self.ends.len())
            .map(|cell| self.rows(cell).len() as u64)
            .sum();
        let planned = self.planned_trials();
        let at_most = if self.plan.has_stages() {
            "at most "
        } else {
            ""
        };
        (done < planned).then(|| format!("partial results: {done} of {at_most}{planned} trials"))
    }
}
