//! `coreset`: BuildCoreset and the exact weighted fit (Theorem 6, Corollary 7).
//!
//! With probability `1 − δ` the error is at most `(1 + ε)k*`, for `O((w/ε²)·Log(n/w)·log(n/δ))`
//! probes, where `Log x = log₂(1 + x)`. The recursion on one chain is in `build.rs`.
//!
//! The *coreset* `Z` is a weighted sample, whose weighted errors compare any two classifiers almost
//! as their true errors do. So a best fit to `Z` is almost optimal. The *distortion* of `Z` is the
//! least `ε` for which it is a coreset in the paper's sense; `cap.rs` has the formula.
//!
//! A *level* is one step of the recursion. It samples an interval `P` of a chain, and goes on with
//! a smaller interval. The parameter `scale` multiplies the size of every sample.

mod build;
pub(crate) mod cap;
#[cfg(test)]
mod tests;

use self::build::ChainCoresetBuilder;
pub(crate) use self::build::{RecursionLevel, WeightedSample};
use super::learner::class::ClassifierClass;
use super::{Algorithm, Cap, DISTORTION, Learner, Outcome, PROBES, delta_param};
use crate::error::{Error, Result};
use crate::theory::params::{Args, POSITIVE, Param, Role};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

/// The column of `|Z|`.
const CORESET_SIZE: &str = "coreset_size";

/// The least `scale` that the proof covers, with Hoeffding's inequality in place of Lemma 23.
const MIN_PROVED_SCALE: f64 = 1.0 / 6.0;

/// Measuring the distortion is budgeted as this factor on a trial's work, since it looks at four
/// thresholds for each element of `Z`.
const DISTORTION_WORK_FACTOR: f64 = 3.0;

pub(crate) fn algorithm() -> Algorithm {
    let about = "BuildCoreset, then the best weighted fit: error ≤ (1 + ε)k* w.h.p. (Theorem 6)";
    let eps_help = "the ε of the ratio; above 1 it is treated as 1";
    let scale_help = "a factor on the proof's sample sizes; the proof holds down to 1/6";
    let distortion_help = "add the least ε for which Z is a coreset";
    // `distortion` is off by default, and `Role::Cell` keeps it out of the seed. `count` and
    // `extra` declare the columns that a trial adds to its row, and `with_class_param` lets a
    // config choose the class of classifiers to fit.
    Algorithm::new("coreset", about, build_learner)
        .param(Param::real("eps", POSITIVE, eps_help))
        .param(delta_param())
        .param(Param::real("scale", POSITIVE, scale_help).default(1.0))
        .param(Param::flag("distortion", false, distortion_help).role(Role::Cell))
        .count(CORESET_SIZE)
        .extra(DISTORTION)
        .with_class_param()
}

fn build_learner(args: &Args, shape: &Shape) -> Result<Learner> {
    let coreset = Coreset::new(args.real("eps")?, args.real("delta")?)?;
    let coreset = coreset.scale(args.real("scale")?)?;
    let measures_distortion = args.flag("distortion")?;
    let class = ClassifierClass::from_args(args, shape)?;
    // Merging neighbouring votes of one sign saves memory and keeps the best monotone fit. The
    // distortion, and a fit from another class, need every vote.
    let may_merge_votes = !measures_distortion && class == ClassifierClass::Monotone;

    let learner = Learner::new(move |geometry, oracle, rng| {
        let mut z = coreset.build(geometry, may_merge_votes, oracle, rng)?;
        let classifier = class.best_fit(geometry, &mut z.votes)?;
        let mut outcome = Outcome::from(classifier).extra(CORESET_SIZE, z.size as f64);
        if measures_distortion {
            outcome.coreset = Some(z.votes);
        }
        Ok(outcome)
    });

    // Declare what the harness must know before the first trial: the range of each column, the
    // columns that stay empty, any warning, and (by `probing`) a guess at a trial's work.
    let [cost_cap, size_cap] = coreset.caps(shape, Cap::failure_chance(shape.n));
    let mut learner = learner
        .with_class(class, shape)
        .with_cap(PROBES, cost_cap)
        .with_cap(CORESET_SIZE, size_cap);
    let mut probes = coreset.typical_probes(shape);
    if measures_distortion {
        learner = learner.with_cap(DISTORTION, cap::distortion_cap(shape));
        probes *= DISTORTION_WORK_FACTOR;
    } else {
        learner.unfilled_columns.push(DISTORTION);
    }
    if coreset.scale < MIN_PROVED_SCALE {
        let caveat = "coreset runs with scale below 1/6 are outside the proof of Theorem 6";
        learner.caveat = Some(caveat.to_owned());
    }
    Ok(learner.probing(probes))
}

/// The coreset algorithm: with probability `1 − δ`, a classifier of error at most `(1 + ε)k*`
/// (Corollary 7).
///
/// With the proof's constants it probes everything unless chains are longer than about `3·10⁵/ε²`.
///
/// # Complexity
/// Time and memory follow the probes, plus a chain decomposition and one minimum cut on points.
///
/// # Example
/// ```
/// use monoprobe::{Chains, Coreset, Geometry, Label, Oracle, Random};
///
/// let geometry = Geometry::from(Chains::distinct(1, 1_000_000_000)?);
/// let mut oracle = Oracle::from_fn(&geometry, |element| Ok(Label::from(element >= 123_456_789)));
/// let coreset = Coreset::new(1.0, 0.01)?.scale(0.001)?;
/// let classifier = coreset.run(&geometry, &mut oracle, &mut Random::new(1))?;
/// assert_eq!(classifier.elements(), [123_456_789]);
/// assert!(oracle.cost() < 20_000);
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Coreset {
    eps: f64,
    delta: f64,
    scale: f64,
}

impl Coreset {
    /// The algorithm with the proof's constants. An `eps` above 1 is treated as 1.
    ///
    /// # Errors
    /// Unless `eps > 0` and `0 < delta < 1`.
    pub fn new(eps: f64, delta: f64) -> Result<Self> {
        if eps > 0.0 && delta > 0.0 && delta < 1.0 {
            Ok(Self {
                eps: eps.min(1.0),
                delta,
                scale: 1.0,
            })
        } else {
            Err(Error::input(format!(
                "the coreset needs eps > 0 and 0 < delta < 1, not {eps} and {delta}"
            )))
        }
    }

    /// Multiplies every sample size. Hoeffding's inequality keeps the proof valid down to 1/6.
    ///
    /// # Errors
    /// Unless `scale > 0`.
    pub fn scale(self, scale: f64) -> Result<Self> {
        if scale > 0.0 {
            Ok(Self { scale, ..self })
        } else {
            Err(Error::input(format!(
                "the coreset needs scale > 0, not {scale}"
            )))
        }
    }

    /// The `ε` that the algorithm works with, which is at most 1.
    pub fn eps(&self) -> f64 {
        self.eps
    }

    /// The probability of failure.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// Builds the coreset and returns the least classifier of least weighted error on it.
    ///
    /// # Errors
    /// If the oracle fails.
    pub fn run(
        &self,
        geometry: &Geometry,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Classifier> {
        let may_merge_votes = true;
        let mut z = self.build(geometry, may_merge_votes, oracle, rng)?;
        Ok(geometry.weighted_fit(&mut z.votes))
    }

    /// Builds `Z` as the union of one coreset for each chain of a minimum decomposition
    /// (Section 3.6).
    ///
    /// Set `may_merge_votes` only if `Z` serves for nothing but the best monotone fit.
    pub(crate) fn build(
        &self,
        geometry: &Geometry,
        may_merge_votes: bool,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<WeightedSample> {
        self.build_observed(geometry, may_merge_votes, oracle, rng, &mut |_| {})
    }

    /// Builds `Z` as [`build`](Self::build) does, and shows `observe` each level that samples.
    pub(crate) fn build_observed(
        &self,
        geometry: &Geometry,
        may_merge_votes: bool,
        oracle: &mut Oracle,
        rng: &mut Random,
        observe: &mut dyn FnMut(RecursionLevel),
    ) -> Result<WeightedSample> {
        let mut z = WeightedSample::default();
        let w = geometry.w();
        // On points, other chains may force a threshold between two votes of one sign.
        let merges_votes = may_merge_votes && matches!(geometry, Geometry::Chains(_));
        for chain in geometry.chains() {
            let mut builder = ChainCoresetBuilder {
                chain,
                phi: self.phi(),
                merges_votes,
                oracle,
                rng,
                z: &mut z,
            };
            builder.build(|p| self.sample_size(p, chain.len(), w), observe)?;
        }
        Ok(z)
    }

    /// `φ`: Section 3 asks that an error on `P` be estimated to within `φ·|P|`.
    fn phi(&self) -> f64 {
        self.eps / 64.0
    }

    /// The sample size `t` of Lemma 23, for a level that works on `p` of a chain's `m` elements.
    pub(crate) fn sample_size(&self, p: u64, m: u64, w: u64) -> u64 {
        // A union bound shares δ among all estimates: 3 samples at a level, ℓ = ⌊log₂ m⌋ + 1
        // levels, p + 1 thresholds on P, and w chains.
        let levels = f64::from(m.ilog2() + 1);
        let events = 3.0 * levels * (p as f64 + 1.0) * w as f64;
        // Lemma 23 takes t = (3/φ²)·ln(2/δ') for an estimate that may fail with probability δ'.
        let ln_odds = libm::log(2.0 * events) - libm::log(self.delta);
        let phi = self.phi();
        let t = self.scale * 3.0 / (phi * phi) * ln_odds;
        (t.ceil() as u64).max(1)
    }

    /// A guess at the probes that are made one by one, for memory and for spreading the work.
    fn typical_probes(&self, shape: &Shape) -> f64 {
        /// A large location is probed by count, and is budgeted as this many probes.
        const PER_LOCATION: u64 = 4;

        let w = shape.as_chains().map_or(1, |chains| chains.w());
        shape.sum_over_chains(|chain| {
            if chain.tied {
                // One level takes two samples, each by count.
                return 2.0;
            }
            // A level takes two samples and keeps under half of P, until a sample would cover P.
            let t = self.sample_size(chain.len, chain.len, w) as f64;
            let levels = libm::log2(chain.len as f64 / t).max(0.0) + 1.0;
            let mut all_locations = 0;
            for (count, size) in chain.sizes.runs() {
                all_locations += count * size.min(PER_LOCATION);
            }
            (2.0 * t * levels).min(all_locations as f64)
        })
    }
}
