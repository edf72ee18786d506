//! What a goal on every input implies for the chance of a large error.

use num_rational::BigRational;
use num_traits::One as _;
use serde::Serialize;

use super::interval::Interval;
use crate::bounds::optimum::Goal;

/// Two small chances that a certificate is free to choose. Each gives up some certainty, to rule
/// out more thresholds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Risks {
    /// Under an expected ratio, the chance of failure to which Markov's inequality is applied. A
    /// goal of success states its own.
    pub(crate) delta: f64,
    /// The chance of labels so untypical that a threshold which was ruled out succeeds after all.
    pub(crate) eta: f64,
}

/// On every input, the error exceeds `(1 + excess)·k*` with a chance of at most `delta`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Requirement {
    pub(super) excess: Interval,
    pub(super) delta: Interval,
    /// The chance of that name in [`Risks`].
    pub(super) eta: Interval,
}

impl Requirement {
    /// What `goal` implies. An expected ratio `C` implies any chance `δ` at the ratio
    /// `1 + (C − 1)/δ`, by Markov's inequality for the error beyond `k*`.
    pub(super) fn implied_by(goal: &Goal, risks: Risks) -> Self {
        let eta = positive_chance(risks.eta);
        match goal {
            Goal::Success { ratio, success } => Self {
                excess: excess(ratio),
                delta: failure(success),
                eta,
            },
            Goal::ExpectedRatio(ratio) => {
                let delta = positive_chance(risks.delta);
                let excess = excess(ratio) * (Interval::ONE / delta);
                Self { excess, delta, eta }
            }
        }
    }
}

/// `ratio − 1`, which is exactly 0 for the ratio 1.
pub(crate) fn excess(ratio: &BigRational) -> Interval {
    Interval::fraction(&(ratio - BigRational::one()))
}

/// `1 − success`, which is exactly 0 for certain success.
pub(crate) fn failure(success: &BigRational) -> Interval {
    Interval::fraction(&(BigRational::one() - success))
}

/// The nearest positive chance to a number of a certificate, which may be anything.
fn positive_chance(number: f64) -> Interval {
    if number > f64::MIN_POSITIVE {
        Interval::exactly(number.min(1.0))
    } else {
        Interval::exactly(f64::MIN_POSITIVE)
    }
}
