//! Trials that adapt: a cell runs its `min_trials`, and doubles them in stages until nothing on it is left open.
//!
//! Each stage is decided from the first trials of each cell, and from nothing else that is stored. So every way to run
//! a plan comes to the same stages.

use super::Measurements;
use super::verdict::Open;
use crate::error::{Error, Result};
use crate::io::system::shell::shell_word;
use crate::plan::Plan;
use crate::plan::formula::Formula;
use crate::run::store::{self, Folder, Share, StoredTrials, Trials};

/// How far a plan has come. One without `min_trials` has a single stage.
pub(crate) struct Stages {
    /// Counted from 1.
    pub(crate) number: u32,
    /// The trials that this stage adds. All before them are stored.
    pub(crate) share: Share,
    /// For each cell, whether it may get another stage.
    is_running: Vec<bool>,
    open: Open,
}

impl Stages {
    pub(crate) fn first(plan: &Plan) -> Self {
        Self {
            number: 1,
            share: plan
                .cells
                .iter()
                .map(|cell| 0..cell.min_trials.unwrap_or(cell.trials))
                .collect(),
            is_running: vec![plan.has_stages(); plan.cells.len()],
            open: Open::default(),
        }
    }

    /// The first stage that lacks some of these trials, or else the last.
    pub(crate) fn reached(plan: &Plan, trials: &[Trials]) -> Self {
        let mut stages = Self::first(plan);
        stages.advance(plan, trials);
        stages
    }

    /// Whether no stage can follow this one.
    pub(crate) fn is_last(&self) -> bool {
        !self.is_running.contains(&true)
    }

    /// The trials of this stage and all before it.
    pub(crate) fn trials_so_far(&self) -> Share {
        self.share.iter().map(|trials| 0..trials.end).collect()
    }

    /// The trials that there will be at most.
    pub(crate) fn most_trials(&self, plan: &Plan) -> Share {
        let cells = plan.cells.iter().zip(&self.share).zip(&self.is_running);
        cells
            .map(|((cell, trials), &is_running)| {
                0..if is_running { cell.trials } else { trials.end }
            })
            .collect()
    }

    /// Goes on for as long as the trials that a stage needs are there.
    pub(crate) fn advance(&mut self, plan: &Plan, trials: &[Trials]) {
        while !self.is_last() {
            let measured = Measurements::up_to(plan, trials, &self.share);
            if measured.partial_results_warning().is_some() {
                return;
            }
            let mut wanting = self.open.cells(&measured, &self.is_running);
            wanting.extend(self.imprecise(&measured));
            self.is_running = self.open.together_with(&wanting);
            if !self.is_last() {
                self.double(plan);
            }
        }
    }

    fn double(&mut self, plan: &Plan) {
        self.number += 1;
        for ((trials, cell), &is_running) in
            self.share.iter_mut().zip(&plan.cells).zip(&self.is_running)
        {
            *trials = trials.end..if is_running {
                cell.trials.min(2 * trials.end)
            } else {
                trials.end
            };
        }
    }

    /// The cells that can grow, and whose mean cost is not yet known to their `precision`.
    fn imprecise(&self, measured: &Measurements) -> Vec<usize> {
        let probes = Formula::from_name("probes");
        let is_imprecise = |&cell: &usize| {
            let is_open = self.is_running[cell] && measured.can_grow(cell);
            measured.plan.cells[cell]
                .precision
                .filter(|_| is_open)
                .is_some_and(|precision| {
                    let estimate = measured.of_cell(&probes, cell).evidence().estimate();
                    estimate.margin() > precision * estimate.mean()
                })
        };
        (0..self.share.len()).filter(is_imprecise).collect()
    }

    /// Fails, and says what is missing, unless the folder holds all trials up to the end of this stage.
    pub(crate) fn require(
        &self,
        folder: &Folder,
        plan: &Plan,
        stored: &StoredTrials,
    ) -> Result<()> {
        let Err(error) = stored.check_complete(folder, plan, &self.trials_so_far()) else {
            return Ok(());
        };
        if self.number == 1 {
            return Err(error);
        }
        let missing = stored.missing(&self.share);
        let cause = format!(
            "stage {} needs {} more of its {} trials, in {} of {} cells",
            self.number,
            stored.count_missing(&self.share),
            store::trial_count(&self.share),
            missing.chunk_by(|a, b| a.0 == b.0).count(),
            plan.cells.len(),
        );
        let path = shell_word(&folder.path);
        Err(Error::run(cause).help(format!(
            "run every shard again, or `run` or `submit` the config; `monoprobe status {path}` lists the cells"
        )))
    }
}

#[cfg(test)]
mod tests;
