//! Follows the claims from stage to stage, to find the cells on which one is still undecided.
//!
//! A cell with `min_trials` doubles its trials at each stage, and is *running* until it stops. It
//! *can grow* while it has fewer trials than the plan allows. A claim on a mean or a slope consists
//! of *comparisons*, each of one confidence interval with its bounds. An *invariant* is a claim
//! that a condition holds in every trial.

use super::{TrialsNeeded, Verdict, alpha_per_interval};
use crate::analysis::Measurements;
use crate::plan::ClaimForm;

/// What must be remembered of the claims between stages, since a cell that has stopped is not
/// looked at again.
pub(in crate::analysis) struct OpenClaims {
    /// For each claim, the chance of missing that each of its intervals is allowed. It is fixed at
    /// the first stage, from all the claim's cells, so that it does not grow as cells stop.
    alphas: Vec<f64>,
    /// For each claim, whether it is an invariant that a trial has broken.
    is_broken: Vec<bool>,
}

impl OpenClaims {
    /// Starts from the first stage. Calls `stop_together` with the cells of each comparison, such
    /// as all cells of one slope, which must stop at the same stage.
    pub(in crate::analysis) fn new(
        measured: &Measurements,
        mut stop_together: impl FnMut(&[usize]),
    ) -> Self {
        let mut alphas = Vec::new();
        for claim in &measured.plan.claims {
            let comparisons = measured.comparisons(claim);
            alphas.push(alpha_per_interval(&comparisons));
            for comparison in &comparisons {
                stop_together(&comparison.cells);
            }
        }
        Self {
            is_broken: vec![false; alphas.len()],
            alphas,
        }
    }

    /// The running cells that can grow, and on which a claim is not decided. A cell may occur more
    /// than once.
    pub(in crate::analysis) fn undecided_cells(
        &mut self,
        measured: &Measurements,
        is_running: &[bool],
    ) -> Vec<usize> {
        let mut cells = Vec::new();
        for (index, claim) in measured.plan.claims.iter().enumerate() {
            // Narrow the claim to the cells that are running.
            let mut claim = claim.clone();
            let points = &measured.plan.points;
            claim.points.retain(|&point| is_running[points[point].cell]);

            if let ClaimForm::Always(_) = claim.form {
                // Only a trial that breaks an invariant decides it early.
                let verdict = measured.judge(&claim, TrialsNeeded::Skip).verdict;
                self.is_broken[index] |= verdict == Verdict::Refuted;
                if !self.is_broken[index] {
                    cells.extend(measured.cells_and_partners(&claim.points));
                }
                continue;
            }
            for comparison in measured.comparisons(&claim) {
                let can_grow = comparison.cells.iter().any(|&cell| measured.can_grow(cell));
                if can_grow && !comparison.is_decided_for_every_distribution(self.alphas[index]) {
                    cells.extend(comparison.cells);
                }
            }
        }
        cells.retain(|&cell| measured.can_grow(cell));
        cells
    }
}
