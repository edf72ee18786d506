//! The risks that the searches try: `δ`, the chance of failure to which an expected ratio is
//! turned, and `η`, the chance that is set aside for untypical labels.

use num_traits::One as _;

use crate::bounds::optimum::Goal;
use crate::bounds::proved::check::Problem;
use crate::bounds::proved::check::requirement::{Risks, excess, failure};

/// The chances of failure to which an expected ratio is turned. The least suits worlds in which
/// `k* = 0`. A greater chance buys a tighter ratio.
const MARKOV_DELTAS: [f64; 10] = [1e-12, 1e-4, 0.01, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.7];

/// At some `δ`, a threshold's mean error is just at the ratio. These multiples of that `δ` leave
/// room for the noise of large and of small locations.
const MARGINS_FOR_NOISE: [f64; 3] = [1.002, 1.03, 1.2];

/// The usual `η`, as a share of `δ`. A smaller one would gain at most this share of `δ`.
const USUAL_ETA_SHARE: f64 = 0.01;

/// The usual `η` where the goal allows no failure.
const ETA_WITHOUT_FAILURE: f64 = 1e-12;

/// Further values of `η`. They pay where locations are too small for the usual one to rule out a
/// threshold.
const GREATER_ETAS: [f64; 4] = [1e-6, 1e-3, 0.02, 0.15];

/// The risks that are worth trying for a goal, from the least to the greatest.
pub(super) fn ladder(goal: &Goal) -> Vec<Risks> {
    let delta = match goal {
        Goal::Success { success, .. } => failure(success).high,
        // The expected ratio 1 allows no failure.
        Goal::ExpectedRatio(ratio) if ratio.is_one() => 0.0,
        Goal::ExpectedRatio(_) => return MARKOV_DELTAS.map(with_usual_eta).to_vec(),
    };
    let usual = with_usual_eta(delta);
    let mut ladder = vec![usual];
    for eta in GREATER_ETAS {
        if eta > usual.eta {
            ladder.push(Risks { delta, eta });
        }
    }
    ladder
}

/// The [`ladder`] for one world of the change-of-measure bound. Under an expected ratio, it also
/// has about the least `δ` at which the base's best threshold is ruled out in that world.
pub(super) fn ladder_against_base(problem: &Problem, base: usize, world: usize) -> Vec<Risks> {
    let mut ladder = ladder(problem.goal);
    let Goal::ExpectedRatio(ratio) = problem.goal else {
        return ladder;
    };
    let [base_errors, errors] = [base, world].map(|world| &problem.errors[world]);
    let other_chains = (problem.worlds.w - 1) as f64;
    let best_error = errors.of_best.mean.high + other_chains * base_errors.of_best.mean.high;
    let least_delta = excess(ratio).high * best_error / errors.regrets[base_errors.best];
    for margin in MARGINS_FOR_NOISE {
        let delta = least_delta * margin;
        if 0.0 < delta && delta < 1.0 {
            ladder.push(with_usual_eta(delta));
        }
    }
    ladder.sort_by(|a, b| a.delta.total_cmp(&b.delta));
    ladder
}

fn with_usual_eta(delta: f64) -> Risks {
    let eta = if delta > 0.0 {
        delta * USUAL_ETA_SHARE
    } else {
        ETA_WITHOUT_FAILURE
    };
    Risks { delta, eta }
}
