//! Learning by any means, and then auditing the answer with a fresh sample. The method is not in the paper.
//!
//! With probability `1 − δ` the error is at most `(1 + ε)k*`. That is proved, in `docs/certify.md`. The cost is not: it
//! is measured, and at worst `n`.

pub(crate) mod audit;
pub(crate) mod chains;
pub(crate) mod points;
pub(crate) mod scores;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

#[cfg(feature = "harness")]
pub(crate) use self::points::{AuditOutcome, CertifyRun};
use super::{Algorithm, Cap, Learner, Outcome};
use crate::error::{Error, Result};
use crate::theory::params::{Args, OPEN_UNIT, POSITIVE, Param};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

const RATIO_BOUND: &str = "ratio_bound";

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "certify",
        "learns, then audits until error ≤ (1 + ε)k* is proved w.h.p.; not in the paper",
        build,
    )
    .param(Param::real("eps", POSITIVE, "the ε of the ratio"))
    .param(Param::real("delta", OPEN_UNIT, "the probability of failure").default(0.01))
    .extra(RATIO_BOUND)
}

/// It declares no cap on its cost, since none below `n` is proved.
fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let certify = Certify::new(args.real("eps")?, args.real("delta")?)?;
    let learner = Learner::new(move |geometry, oracle, rng| {
        let (classifier, certificate) = certify.run(geometry, oracle, rng)?;
        Ok(Outcome::from(classifier).extra(RATIO_BOUND, certificate.ratio_bound()))
    });
    Ok(learner
        .probing(certify.typical_probes(shape))
        .with_cap(RATIO_BOUND, Cap::between(1.0, 1.0 + certify.eps)))
}

/// With probability `1 − δ`, a classifier of error at most `(1 + ε)k*`, and a certificate that says so.
///
/// It learns a classifier, audits it with a fresh sample that is densest near its boundary, and goes on with more
/// labels until an audit passes. The guarantee is proved for every input; the cost is not, and may be `n`.
///
/// On chains, time and memory follow the probes. On points, a round takes a minimum cut for each power of 2 up to `n`.
///
/// # Example
/// ```
/// use monoprobe::{Certify, Chains, Geometry, Label, Oracle, Random};
///
/// // Every tenth label is flipped, so k* is about 10⁸.
/// let geometry = Geometry::from(Chains::distinct(1, 1_000_000_000)?);
/// let mut oracle = Oracle::from_fn(&geometry, |x| Ok(Label::from((x >= 300_000_000) != (x % 10 == 0))));
/// let (classifier, certificate) = Certify::new(0.1, 0.01)?.run(&geometry, &mut oracle, &mut Random::new(1))?;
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
    /// The oracle's labels must be fixed, though unknown: an answer must not depend on what else was asked. The oracle
    /// may have [a history](Oracle#an-oracle-may-have-a-history).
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

    /// A guess, for memory and for spreading the work. Fair coins take some `1/ε²` probes, but there are at most
    /// about `2k*` of them.
    fn typical_probes(&self, shape: &Shape) -> f64 {
        if shape.as_chains().is_none() {
            // Every round goes over all points, with several cuts.
            return 5.0 * shape.n as f64;
        }
        let for_coins = (10.0 / (self.eps * self.eps)).min(2.0 * *shape.k_star.end() as f64);
        let on_chain = |m: f64| (100.0 * libm::log2(m) + for_coins).min(m);
        shape.sum_over_chains(|chain| {
            if chain.tied {
                100.0
            } else {
                on_chain(chain.locations() as f64)
            }
        })
    }
}

/// What an audit shows of a classifier. All of it is true at once, with probability `1 − δ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The classifier's error is at most `k*` and this much more.
    pub excess: u64,
    /// `k*` is at least this.
    pub least_k_star: u64,
}

impl Certificate {
    /// A bound on `error/k*`, rounded up. It is 1 for an optimal classifier, and infinite if `k*` may be 0 otherwise.
    pub fn ratio_bound(&self) -> f64 {
        if self.excess == 0 {
            return 1.0;
        }
        (1.0 + (self.excess as f64 / self.least_k_star as f64).next_up()).next_up()
    }

    pub(crate) fn is_within(&self, eps: f64) -> bool {
        self.excess == 0 || self.ratio_bound() < 1.0 + eps
    }
}
