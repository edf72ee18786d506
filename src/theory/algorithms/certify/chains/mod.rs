//! `certify` on chains. Time and memory follow the probes, and large locations are drawn by count.
//!
//! A run starts with RPE. RPE is the paper's first algorithm: it probes a random undecided element,
//! and lets the label decide all that monotonicity implies, until nothing is undecided. Then each
//! round makes a *draw* (a fresh random sample), audits the classifier with it, and fits the
//! classifier again. The run ends when an audit proves a ratio of `1 + ε`.
//!
//! - An element's *depth* counts the elements that must change their prediction if it does. Its
//!   *level* is `⌊log₂ depth⌋`.
//! - An unprobed element is drawn with a *rate* of about `c/depth`, where `c` is the draw's
//!   *density*.
//! - `L` is a draw's lower bound on the classifier's error, and the *excess* is that error less
//!   `k*`.
//!
//! `certify/bounds.rs` has the proof. Both constants here are rough choices, which do not affect
//! the guarantee.

pub(crate) mod sample;
pub(crate) mod state;

use self::sample::ChainsSample;
use self::state::ChainState;
use super::audit::Auditor;
use super::bounds::{AuditLevel, error_lower_bound};
use super::{Certificate, Certify};
use crate::error::Result;
use crate::theory::problem::{Classifier, Geometry, Oracle};
use crate::theory::random::Random;

/// The factor on the density `c` from one round to the next.
const GROWTH: f64 = 2.0;

/// A change of fewer than `εL/(w·NEGLIGIBLE_DIVISOR)` elements of each chain is *negligible*: on
/// all `w` chains together, it is a small fraction of the excess of about `εL` that is allowed.
const NEGLIGIBLE_DIVISOR: f64 = 8.0;

/// Runs RPE, and then draws, audits and refits until an audit passes.
pub(super) fn run(
    settings: Certify,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<(Classifier, Certificate)> {
    let mut chains: Vec<ChainState> = geometry.chains().map(ChainState::new).collect();
    let mut deepest_level = 0;
    for state in &mut chains {
        state.run_rpe(oracle, rng)?;
        deepest_level = deepest_level.max(state.chain.len().ilog2() as usize);
    }
    let w = chains.len() as f64;

    let earlier_audits = 0;
    let mut auditor = Auditor::new(settings, earlier_audits);
    // An element of a given depth is drawn with a probability of about c/depth.
    let mut c = 1.0;
    // The L of the last draw. It only tunes the rates, and so takes no share of δ.
    let mut least_error = 0.0;
    loop {
        // Draw at the rates c/(depth + negligible). All depths well under `negligible` then have
        // about the same rate, so few probes go to changes that are too small to matter.
        let negligible = settings.eps.min(1.0) * least_error / (NEGLIGIBLE_DIVISOR * w);
        let mut levels: Vec<AuditLevel> = Vec::with_capacity(deepest_level + 1);
        for level in 0..=deepest_level {
            let depth = libm::scalbn(1.0, level as i32);
            levels.push(auditor.plan_level(level, c / (depth + negligible)));
        }
        for state in &mut chains {
            state.draw(&levels, oracle, rng)?;
        }
        let sample = ChainsSample::new(&chains, levels);
        auditor.learn_from(&sample.levels);
        least_error = error_lower_bound(&sample.levels, settings.delta);

        // Audit, if the draw is dense enough or every label was known before it.
        let is_exhausted = sample.levels.iter().all(|level| level.unprobed == 0);
        if auditor.is_worth_auditing(c) || is_exhausted {
            let probed_optimum = chains.iter().map(ChainState::probed_optimum).sum();
            // Only a passing certificate is used, so an audit that cannot pass may be given up.
            let in_full = false;
            let certificate = auditor.audit(&sample, probed_optimum, in_full);
            if certificate.is_within(settings.eps) {
                let positives = chains.iter().filter_map(ChainState::lowest_positive);
                return Ok((Classifier::above(positives), certificate));
            }
        }

        // Refit, and make the next draw denser.
        for state in &mut chains {
            state.refit();
        }
        c *= GROWTH;
    }
}
