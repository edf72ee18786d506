//! From stored rows to summaries, confidence intervals, verdicts, and the numbers in figures.
//!
//! Everything starts from [`Measurements`], and takes the same steps:
//!
//! 1. `cell_trials` reads one cell's rows, and `ranges` says what is known of each of its columns
//!    before any trial.
//! 2. `quantity` evaluates a formula over those rows, and works out the range of its values.
//! 3. `evidence` pairs that sample with the method in `statistics` that suits it.
//! 4. `outputs` turns evidence into the 95% intervals of tables and figures, and `verdict` holds it
//!    against a claim at 99.9%.
//!
//! `stages` uses the verdicts to decide which cells need more trials.

mod cell_trials;
mod evidence;
mod extra_columns;
mod log_log;
mod outputs;
mod quantity;
mod ranges;
mod stages;
mod statistics;
mod verdict;

pub(crate) use outputs::{PivotEntries, Plot, PlotPoint, PowerLaw, SeriesFit, Summary};
pub(crate) use stages::Stages;
pub(crate) use statistics::Estimate;
pub(crate) use verdict::ClaimFinding;
pub use verdict::Verdict;

use std::sync::OnceLock;

use statistics::Moments;

use crate::plan::{ExtraNames, Plan};
use crate::run::store::{RowCursor, Share, SortedRows};

/// A plan, and the stored trials of each of its cells.
///
/// A cell that stops early may have more trials stored than it wants, from an earlier run. Only the
/// trials before the point where the cell stops *count*, so that results do not depend on earlier
/// runs.
pub(crate) struct Measurements<'a> {
    pub(crate) plan: &'a Plan,
    /// The stored rows of each cell.
    sorted: &'a SortedRows,
    /// For each cell, the number of trials that count, whether or not they are stored.
    trial_limits: Vec<u64>,
    /// For each cell, the number of trials that count and are stored.
    stored_counts: Vec<u64>,
    /// For each cell, the moments of its columns, once they have been asked for.
    column_moments: Vec<OnceLock<Vec<Moments>>>,
    extra_names: ExtraNames<'a>,
}

impl<'a> Measurements<'a> {
    /// The measurements at the stage that the rows have reached.
    #[cfg(test)]
    pub(crate) fn new(plan: &'a Plan, sorted: &'a SortedRows) -> Self {
        Self::at_stage(plan, sorted, &Stages::reached(plan, sorted))
    }

    /// Counts each cell's trials up to where it has stopped, or all of them if it may go on. The
    /// `stages` are those that the rows have reached.
    pub(crate) fn at_stage(plan: &'a Plan, sorted: &'a SortedRows, stages: &Stages) -> Self {
        Self::up_to(plan, sorted, &stages.most_trials(plan))
    }

    /// Counts each cell's trials up to the end of its range in `share`.
    pub(crate) fn up_to(plan: &'a Plan, sorted: &'a SortedRows, share: &Share) -> Self {
        let trial_limits: Vec<u64> = share.iter().map(|trials| trials.end).collect();
        let count_stored = |(cell, &limit)| sorted.trials(cell).count(0..limit);
        Self {
            plan,
            sorted,
            stored_counts: trial_limits.iter().enumerate().map(count_stored).collect(),
            trial_limits,
            column_moments: vec![OnceLock::new(); plan.cells.len()],
            extra_names: ExtraNames::new(plan),
        }
    }

    /// Reads the stored rows of a cell's trials that count, in the order of their numbers.
    pub(crate) fn rows(&self, cell: usize) -> RowCursor<'a> {
        self.sorted.read(cell, 0..self.trial_limits[cell])
    }

    /// The trials of each cell that count, whether or not they are stored.
    pub(crate) fn counting_trials(&self) -> Share {
        self.trial_limits.iter().map(|&limit| 0..limit).collect()
    }

    /// The number of trials that count, in all cells, whether or not they are stored.
    pub(crate) fn planned_trials(&self) -> u64 {
        self.trial_limits.iter().sum()
    }

    /// The number of trials that count and are stored, in some distinct cells.
    pub(crate) fn stored_trials(&self, cells: impl IntoIterator<Item = usize>) -> u64 {
        let counts = cells.into_iter().map(|cell| self.stored_counts[cell]);
        counts.sum()
    }

    /// Whether a cell has all its trials. A sample with gaps may be biased, since the missing
    /// trials may be the ones that crashed or took longest.
    fn is_complete(&self, cell: usize) -> bool {
        self.stored_counts[cell] >= self.trial_limits[cell]
    }

    /// Whether the plan allows a cell more trials than count now.
    fn can_grow(&self, cell: usize) -> bool {
        self.trial_limits[cell] < self.plan.cells[cell].trials
    }

    /// The warning that every output must carry if trials are missing.
    pub(crate) fn partial_results_warning(&self) -> Option<String> {
        let stored = self.stored_trials(0..self.trial_limits.len());
        let planned = self.planned_trials();
        if stored >= planned {
            return None;
        }
        let at_most = if self.plan.has_stages() {
            "at most "
        } else {
            ""
        };
        Some(format!(
            "partial results: {stored} of {at_most}{planned} trials"
        ))
    }
}
