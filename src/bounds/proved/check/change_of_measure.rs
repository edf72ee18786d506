//! The change-of-measure bound, from its certificate.
//!
//! Put all chains in a *base* world. On one chain, let `N(j)` be the algorithm's mean probes at
//! location `j`, and `q` the distribution of the threshold that it answers. Had that chain alone
//! another world, the answer would have to lie among that world's admissible thresholds `S`. It
//! can move there only as far as the probes notice the change, which gives inequalities
//!
//! ```text
//! Σ evidence(j)·N(j) + slope·q(S) ≥ demand.
//! ```
//!
//! A weighted sum of them bounds `Σ N(j)`. `docs/lower-bounds.md` has the proof.

use serde::Serialize;

use super::coin::Coin;
use super::errors::Admissible;
use super::interval::Interval;
use super::requirement::{Requirement, Risks};
use super::{Problem, nonnegative};

/// The multipliers of the change-of-measure bound. Any values give a true bound.
#[derive(Clone, Debug)]
pub(crate) struct ChangeCertificate {
    /// The base world, by its place in the table.
    pub(crate) base: usize,
    pub(crate) terms: Vec<Term>,
}

/// One inequality, and its weight in the sum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    /// The world that the chain is changed to, by its place in the table.
    pub(crate) world: usize,
    /// The risks under which that world's admissible thresholds are found.
    pub(crate) risks: Risks,
    pub(crate) inequality: Inequality,
    pub(crate) multiplier: f64,
}

/// A way to measure how far the probes notice a change of the world.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "inequality", rename_all = "kebab-case")]
pub(crate) enum Inequality {
    /// Couple the labels of the two worlds. The answers differ only if a probed label does.
    Coupling,
    /// The answers' divergence is at most that of the probed labels. The former is convex in
    /// `q(S)`, and is replaced by its tangent with the slope `−slope`.
    Divergence { slope: f64 },
}

impl Inequality {
    /// What one probe tells between the rates of the base and of the other world, rounded up.
    pub(crate) fn evidence(self, base: Coin, other: Coin) -> f64 {
        match self {
            Self::Coupling => base.distance(other),
            Self::Divergence { .. } => base.divergence(other),
        }
    }

    /// The coefficient of `q(S)`.
    pub(crate) fn slope(self) -> f64 {
        match self {
            Self::Coupling => 1.0,
            Self::Divergence { slope } => nonnegative(slope),
        }
    }

    /// The right side, rounded down, if the answer in the other world misses `S` with a chance of
    /// at most `miss`.
    pub(crate) fn demand(self, miss: f64) -> f64 {
        let miss = Interval::exactly(miss.min(1.0));
        let hit = Interval::ONE - miss;
        match self {
            Self::Coupling => hit.low,
            // This is the inequality of Donsker and Varadhan, for −slope times the indicator of S.
            Self::Divergence { .. } => {
                let discount = Interval::exactly(-self.slope()).exp();
                (-(miss + hit * discount).ln()).low
            }
        }
    }
}

/// The admissible thresholds of a chain in `world`, while all other chains are in `base`.
pub(crate) fn admissible(problem: &Problem, base: usize, world: usize, risks: Risks) -> Admissible {
    let requirement = Requirement::implied_by(problem.goal, risks);
    let others = problem.errors[base].of_best.times(problem.worlds.w - 1);
    problem.errors[world].admissible(&requirement, others)
}

/// The mean probes for each chain, in the base world, that a certificate proves.
pub(super) fn probes_per_chain(problem: &Problem, certificate: &ChangeCertificate) -> f64 {
    let rates = &problem.worlds.rates;
    let Some(base_rates) = rates.get(certificate.base) else {
        return 0.0;
    };

    // Sum the inequalities: their right sides, and their coefficients of each N(j) and each q(t).
    let mut demand = Interval::ZERO;
    let mut of_location = vec![Interval::ZERO; base_rates.len()];
    let mut of_threshold = vec![Interval::ZERO; base_rates.len() + 1];
    for term in &certificate.terms {
        let Some(other_rates) = rates.get(term.world) else {
            return 0.0;
        };
        let multiplier = Interval::exactly(nonnegative(term.multiplier));
        let admissible = admissible(problem, certificate.base, term.world, term.risks);
        demand += multiplier * Interval::exactly(term.inequality.demand(admissible.miss));
        for (j, sum) in of_location.iter_mut().enumerate() {
            let [base, other] = [base_rates[j], other_rates[j]].map(Coin::from);
            *sum += multiplier * Interval::exactly(term.inequality.evidence(base, other));
        }
        let slope = multiplier * Interval::exactly(term.inequality.slope());
        for (sum, &is_admissible) in of_threshold.iter_mut().zip(&admissible.thresholds) {
            if is_admissible {
                *sum += slope;
            }
        }
    }

    // The q(t) sum to 1, so they meet at most their largest coefficient of the demand. The probes
    // must meet the rest.
    let unmet = demand - largest(&of_threshold);
    (unmet / largest(&of_location)).low
}

fn largest(sums: &[Interval]) -> Interval {
    Interval::exactly(sums.iter().map(|sum| sum.high).fold(0.0, f64::max))
}
