//! `certify`: learns a classifier by any means, and then audits it with a fresh sample. The method
//! is not in the paper; `docs/certify.md` describes it.
//!
//! With probability `1 − δ` the error is at most `(1 + ε)k*`. That is proved. The cost is only
//! measured, and is at worst `n`.
//!
//! A *round* fixes a classifier, probes a fresh random sample, and *audits* the classifier: it
//! bounds the errors beyond `k*` from above, and `k*` from below. The two bounds are a
//! *certificate*. If they do not prove a ratio of `1 + ε`, the classifier is fitted again and
//! another round follows.
//!
//! This file is the entry point. `chains/` and `points/` each run the rounds on one kind of
//! geometry. Both use `audit.rs`, which makes the certificate. For the proof, start with
//! `bounds.rs`, which defines the terms and derives the two bounds.

mod audit;
pub(crate) mod bounds;
mod certificate;
pub(crate) mod chains;
pub(crate) mod points;
pub(crate) mod scores;
#[cfg(test)]
mod tests;

pub use self::certificate::Certificate;
#[cfg(feature = "harness")]
pub(crate) use self::points::{AuditOutcome, CertifyRun};
use super::{Algorithm, Cap, Learner, Outcome, delta_param};
use crate::error::{Error, Result};
use crate::theory::params::{Args, POSITIVE, Param};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

/// The column of the certificate's bound on `error/k*`.
const RATIO_BOUND: &str = "ratio_bound";

pub(crate) fn algorithm() -> Algorithm {
    let about = "learns, then audits until error ≤ (1 + ε)k* is proved w.h.p.; not in the paper";
    Algorithm::new("certify", about, build)
        .param(Param::real("eps", POSITIVE, "the ε of the ratio"))
        .param(delta_param())
        .extra(RATIO_BOUND)
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let certify = Certify::new(args.real("eps")?, args.real("delta")?)?;
    let learner = Learner::new(move |geometry, oracle, rng| {
        let (classifier, certificate) = certify.run(geometry, oracle, rng)?;
        Ok(Outcome::from(classifier).extra(RATIO_BOUND, certificate.ratio_bound()))
    });
    // The cost gets no cap, since none below n is proved. `probing` gives the harness a guess at a
    // trial's work, and is no limit.
    Ok(learner
        .probing(certify.typical_probes(shape))
        .with_cap(RATIO_BOUND, Cap::between(1.0, 1.0 + certify.eps)))
}

/// With probability `1 − δ`, a classifier of error at most `(1 + ε)k*`, and a certificate that says
/// so.
///
/// It learns a classifier, audits it with a fresh sample that is densest near its boundary, and
/// goes on with more labels until an audit passes. The guarantee is proved for every input; the
/// cost is not, and may be `n`.
///
/// # Complexity
/// On chains, time and memory follow the probes. On points, a round takes a minimum cut for each
/// power of 2 up to `n`.
///
/// # Example
/// ```
/// use monoprobe::{Certify, Chains, Geometry, Label, Oracle, Random};
///
/// // Every tenth label is flipped, so k* is about 10⁸.
/// let geometry = Geometry::from(Chains::distinct(1, 1_000_000_000)?);
/// let label = |x: u64| Label::from((x >= 300_000_000) != (x % 10 == 0));
/// let mut oracle = Oracle::from_fn(&geometry, |x| Ok(label(x)));
/// let certify = Certify::new(0.1, 0.01)?;
/// let (classifier, certificate) = certify.run(&geometry, &mut oracle, &mut Random::new(1))?;
/// assert!(certificate.ratio_bound() <= 1.1 && oracle.cost() < 10_000);
/// assert!(classifier.elements()[0].abs_diff(300_000_000) < 12_500_000);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Certify {
    eps: f64,
    delta: f64,
}

impl Certify {
    /// The algorithm for a ratio of `1 + eps`, which fails with a probability of at most `delta`.
    ///
    /// # Errors
    /// Unless `eps` is finite and positive, and `0 < delta < 1`.
    pub fn new(eps: f64, delta: f64) -> Result<Self> {
        if eps > 0.0 && eps.is_finite() && delta > 0.0 && delta < 1.0 {
            Ok(Self { eps, delta })
        } else {
            Err(Error::input(format!(
                "certify needs eps > 0 and 0 < delta < 1, not {eps} and {delta}"
            )))
        }
    }

    /// The `ε` of the ratio.
    pub fn eps(&self) -> f64 {
        self.eps
    }

    /// The probability of failure.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// Probes until it can certify a classifier. The certificate's ratio is at most `1 + ε`.
    ///
    /// The oracle's labels must be fixed, though unknown: an answer must not depend on what else
    /// was asked. The oracle may have [a history](Oracle#an-oracle-may-have-a-history).
    ///
    /// # Errors
    /// If the oracle fails.
    pub fn run(
        &self,
        geometry: &Geometry,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<(Classifier, Certificate)> {
        match geometry {
            Geometry::Chains(_) => chains::run(*self, geometry, oracle, rng),
            Geometry::Points(points) => points::run(*self, points, oracle, rng),
        }
    }

    /// A guess at the work of a trial, in probes, for memory and for spreading the work. Its
    /// constants are rough, and affect no result.
    fn typical_probes(&self, shape: &Shape) -> f64 {
        /// The work for each point: every round goes over all points, with several minimum cuts.
        const PER_POINT: f64 = 5.0;
        /// The probes for each doubling of the distance from a chain's threshold, of which a chain
        /// of `m` locations has about `log₂ m`. A chain that is one location counts once.
        const PER_LEVEL: f64 = 100.0;
        /// Labels that are fair coins take about this many times `1/ε²` probes.
        const FOR_FAIR_COINS: f64 = 10.0;

        if shape.as_chains().is_none() {
            return PER_POINT * shape.n as f64;
        }
        // Every classifier errs on about half of the labels that are fair coins, so there are at
        // most about 2k* of them.
        let most_coins = 2.0 * *shape.k_star.end() as f64;
        let for_coins = (FOR_FAIR_COINS / (self.eps * self.eps)).min(most_coins);
        shape.sum_over_chains(|chain| {
            if chain.tied {
                return PER_LEVEL;
            }
            let m = chain.locations() as f64;
            (PER_LEVEL * libm::log2(m) + for_coins).min(m)
        })
    }
}
