//! Checks the paper's lower bounds against the optimum over all algorithms, which `bounds/` finds.

pub(super) mod anomaly_pairs;
pub(super) mod bernoulli;
pub(super) mod boxes;
pub(super) mod estimation;
pub(super) mod random_processes;

use crate::bounds::optimum::{Goal, fraction};

/// The goal of Theorem 10: an optimal classifier, with probability 2/3.
fn optimal_with_success_two_thirds() -> Goal {
    Goal::Success {
        ratio: fraction(1),
        success: fraction(2) / fraction(3),
    }
}
