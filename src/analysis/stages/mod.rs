//! Trials that adapt: a cell runs its `min_trials`, and doubles them in stages until every claim on
//! it is decided and it has reached its `precision`.
//!
//! Each stage is decided from the first trials of each cell, and from nothing else that is stored.
//! So every way to run a plan comes to the same stages.
//!
//! For example, `min_trials = 100` and `trials = 300` give the stages 0..100, 100..200 and
//! 200..300. A cell is *running* until it is found to need no further stage. Its `precision`, such
//! as 0.02, is the fraction of its mean cost within which the 95% interval of that mean must lie.
//! Every list here has one entry for each cell, in the order of the plan.

mod note;
#[cfg(test)]
mod tests;
mod union_find;

use union_find::UnionFind;

use super::Measurements;
use super::verdict::OpenClaims;
use crate::error::{Error, Result};
use crate::io::system::shell::quote_path;
use crate::plan::Plan;
use crate::plan::formula::Formula;
use crate::run::store::{self, Folder, Share, SortedRows, StoredTrials};
use crate::theory::algorithms::PROBES;

/// How far a plan has come. A plan without `min_trials` has a single stage.
pub(crate) struct Stages {
    /// The number of the current stage, counted from 1.
    pub(crate) number: u32,
    /// The trials that the current stage adds. All trials before them are stored.
    pub(crate) share: Share,
    /// For each cell, whether it may get another stage.
    is_running: Vec<bool>,
    /// What decides which cells go on. `None` until the first stage is complete.
    decider: Option<StageDecider>,
}

/// Decides after each stage which cells need more trials.
struct StageDecider {
    open_claims: OpenClaims,
    /// The sets of cells that stop together: the cells of one slope, and partners under `versus`.
    linked_cells: UnionFind,
}

impl Stages {
    /// The first stage of a plan.
    pub(crate) fn first(plan: &Plan) -> Self {
        let cells = plan.cells.iter();
        let share = cells.map(|cell| 0..cell.min_trials.unwrap_or(cell.trials));
        Self {
            number: 1,
            share: share.collect(),
            is_running: vec![plan.has_stages(); plan.cells.len()],
            decider: None,
        }
    }

    /// The first stage for which the `sorted` rows are not enough, or else the last stage.
    pub(crate) fn reached(plan: &Plan, sorted: &SortedRows) -> Self {
        let mut stages = Self::first(plan);
        stages.advance(plan, sorted);
        stages
    }

    /// Whether no stage can follow the current one.
    pub(crate) fn is_last(&self) -> bool {
        !self.is_running.contains(&true)
    }

    /// The trials of the current stage and of all before it.
    pub(crate) fn trials_so_far(&self) -> Share {
        self.share.iter().map(|trials| 0..trials.end).collect()
    }

    /// The trials that there will be if no further cell stops early.
    pub(crate) fn most_trials(&self, plan: &Plan) -> Share {
        let mut share = self.trials_so_far();
        for (index, cell) in plan.cells.iter().enumerate() {
            if self.is_running[index] {
                share[index].end = cell.trials;
            }
        }
        share
    }

    /// Moves on from stage to stage, for as long as the current one has all its trials. The
    /// stages must have begun at [`Self::first`], and not come from a folder's note. No stage is
    /// decided while a claim lacks its `lower_bound`.
    pub(crate) fn advance(&mut self, plan: &Plan, sorted: &SortedRows) {
        if plan.awaits_bounds() {
            return;
        }
        while !self.is_last() {
            let measured = Measurements::up_to(plan, sorted, &self.share);
            // There is a warning exactly if the current stage lacks trials.
            if measured.partial_results_warning().is_some() {
                return;
            }
            let new_decider = || StageDecider::new(&measured);
            let decider = self.decider.get_or_insert_with(new_decider);
            self.is_running = decider.cells_that_go_on(&measured, &self.is_running);
            if !self.is_last() {
                self.begin_next_stage(plan);
            }
        }
    }

    /// Doubles the trials of each running cell. A cell that has stopped gets an empty range.
    fn begin_next_stage(&mut self, plan: &Plan) {
        self.number += 1;
        for (index, cell) in plan.cells.iter().enumerate() {
            let trials = &mut self.share[index];
            trials.start = trials.end;
            if self.is_running[index] {
                trials.end = cell.trials.min(2 * trials.end);
            }
        }
    }

    /// Fails, and says what is missing, unless the folder holds all trials up to the end of the
    /// current stage.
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
        let incomplete_cells = missing.chunk_by(|(a, _), (b, _)| a == b).count();
        let cause = format!(
            "stage {} needs {} more of its {} trials, in {incomplete_cells} of {} cells",
            self.number,
            stored.count_missing(&self.share),
            store::trial_count(&self.share),
            plan.cells.len(),
        );
        let path = quote_path(&folder.path);
        Err(Error::run(cause).help(format!(
            "run every shard again, or `run` or `submit` the config; `monoprobe status {path}` \
             lists the cells"
        )))
    }
}

impl StageDecider {
    /// The decider for a plan, from the measurements of its first stage.
    fn new(measured: &Measurements) -> Self {
        let mut linked_cells = UnionFind::new(measured.plan.cells.len());
        let open_claims = OpenClaims::new(measured, |cells| linked_cells.unite(cells));
        // A cell and its partner also stop together where no claim compares them.
        for point in &measured.plan.points {
            linked_cells.unite(&Vec::from_iter(point.cells()));
        }
        Self {
            open_claims,
            linked_cells,
        }
    }

    /// For each cell, whether it gets another stage: whether it, or a cell that is linked to it,
    /// has an undecided claim or lacks its precision.
    fn cells_that_go_on(&mut self, measured: &Measurements, is_running: &[bool]) -> Vec<bool> {
        let cells = 0..is_running.len();
        // A set of linked cells is known by its root, one of its cells, which indexes this list.
        let mut set_goes_on = vec![false; is_running.len()];
        for cell in self.open_claims.undecided_cells(measured, is_running) {
            set_goes_on[self.linked_cells.root(cell)] = true;
        }
        for cell in cells.clone() {
            if is_running[cell] && measured.can_grow(cell) && lacks_precision(measured, cell) {
                set_goes_on[self.linked_cells.root(cell)] = true;
            }
        }
        let goes_on = cells.map(|cell| set_goes_on[self.linked_cells.root(cell)]);
        goes_on.collect()
    }
}

/// Whether a cell has a `precision`, and the confidence interval of its mean cost still reaches
/// further from the mean than that fraction of the mean.
fn lacks_precision(measured: &Measurements, cell: usize) -> bool {
    let Some(precision) = measured.plan.cells[cell].precision else {
        return false;
    };
    let probes = Formula::from_name(PROBES);
    let estimate = measured.cell_quantity(&probes, cell).evidence().estimate();
    estimate.margin() > precision * estimate.mean()
}
