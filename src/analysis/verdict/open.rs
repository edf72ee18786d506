//! The cells on which a claim is still open, and so wants more trials.

use super::comparison::Comparison;
use super::{Advice, Verdict, alpha_of_each};
use crate::analysis::Measurements;
use crate::plan::{Claim, ClaimForm};

/// What earlier stages have shown. A cell that has stopped is not looked at again.
#[derive(Default)]
pub(in crate::analysis) struct Open {
    /// For each claim, the chance that one of its intervals misses. It is fixed at the first stage.
    alphas: Vec<f64>,
    /// For each claim, whether it is an invariant that a trial has broken.
    is_broken: Vec<bool>,
    /// For each cell, one that stops together with it. Following them leads to the least cell of its group.
    links: Vec<usize>,
}

impl Open {
    /// The cells that can grow, among those that are running, and on which a claim is not decided.
    pub(in crate::analysis) fn cells(
        &mut self,
        measured: &Measurements,
        is_running: &[bool],
    ) -> Vec<usize> {
        if self.links.is_empty() {
            self.begin(measured);
        }
        let mut cells = Vec::new();
        for (i, claim) in measured.plan.claims.iter().enumerate() {
            let mut running = claim.clone();
            running
                .points
                .retain(|&point| is_running[measured.plan.points[point].cell]);
            if let ClaimForm::Always(_) = claim.form {
                self.is_broken[i] |=
                    measured.judge(&running, Advice::Without).verdict == Verdict::Refuted;
                let unbroken = running.points.iter().filter(|_| !self.is_broken[i]);
                cells.extend(unbroken.flat_map(|&point| measured.plan.points[point].cells()));
            } else {
                let is_open = |comparison: &Comparison| {
                    comparison.cells.iter().any(|&cell| measured.can_grow(cell))
                        && !comparison.is_proved(self.alphas[i])
                };
                cells.extend(
                    measured
                        .comparisons(&running)
                        .into_iter()
                        .filter(is_open)
                        .flat_map(|open| open.cells),
                );
            }
        }
        cells.retain(|&cell| measured.can_grow(cell));
        cells
    }

    /// For each cell, whether it is one of `cells`, or stops together with one.
    pub(in crate::analysis) fn together_with(&self, cells: &[usize]) -> Vec<bool> {
        let mut is_wanted = vec![false; self.links.len()];
        cells
            .iter()
            .for_each(|&cell| is_wanted[self.group(cell)] = true);
        (0..self.links.len())
            .map(|cell| is_wanted[self.group(cell)])
            .collect()
    }

    fn begin(&mut self, measured: &Measurements) {
        let plan = measured.plan;
        self.links = (0..plan.cells.len()).collect();
        self.is_broken = vec![false; plan.claims.len()];
        let comparisons = |claim: &Claim| measured.comparisons(claim);
        for comparisons in plan.claims.iter().map(comparisons) {
            self.alphas.push(alpha_of_each(&comparisons));
            comparisons
                .iter()
                .for_each(|comparison| self.join(&comparison.cells));
        }
        plan.points
            .iter()
            .for_each(|point| self.join(&Vec::from_iter(point.cells())));
    }

    fn join(&mut self, cells: &[usize]) {
        let groups: Vec<usize> = cells.iter().map(|&cell| self.group(cell)).collect();
        let least = groups.iter().copied().min().unwrap_or(0);
        groups
            .iter()
            .chain(cells)
            .for_each(|&cell| self.links[cell] = least);
    }

    fn group(&self, mut cell: usize) -> usize {
        while self.links[cell] != cell {
            cell = self.links[cell];
        }
        cell
    }
}
