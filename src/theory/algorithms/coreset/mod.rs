//! BuildCoreset and the exact weighted fit (Theorem 6, Corollary 7).
//!
//! With probability `1 − δ` the error is at most `(1 + ε)k*`, for `O((w/ε²)·Log(n/w)·log(n/δ))` probes.

pub(crate) mod cap;

use std::ops::Range;

use super::learner::class::Class;
use super::sampling::{self, Set, size};
use super::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::error::{Error, Result};
use crate::theory::params::{Args, OPEN_UNIT, POSITIVE, Param, Role};
use crate::theory::problem::{
    Chain, Classifier, Draws, Geometry, LabelCounts, Oracle, Shape, Vote,
};
use crate::theory::random::Random;

/// The column that a trial fills, since it takes all labels.
pub(crate) const DISTORTION: &str = "coreset_distortion";
const SIZE: &str = "coreset_size";

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "coreset",
        "BuildCoreset, then the best weighted fit: error ≤ (1 + ε)k* w.h.p. (Theorem 6)",
        build,
    )
    .param(Param::real(
        "eps",
        POSITIVE,
        "the ε of the ratio; above 1 it is treated as 1",
    ))
    .param(Param::real("delta", OPEN_UNIT, "the probability of failure").default(0.01))
    .param(
        Param::real(
            "scale",
            POSITIVE,
            "a factor on the proof's sample sizes; the proof holds down to 1/6",
        )
        .default(1.0),
    )
    .param(
        Param::flag(
            "distortion",
            false,
            "add the least ε for which Z is a coreset",
        )
        .role(Role::Cell),
    )
    .count(SIZE)
    .extra(DISTORTION)
    .of_any_class()
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let settings =
        Coreset::new(args.real("eps")?, args.real("delta")?)?.scale(args.real("scale")?)?;
    let w = shape.as_chains().map_or(1, |chains| chains.w());
    // Two samples to a level. A level keeps less than half of its elements, until a sample would cover them.
    let probes = shape.sum_over_chains(|chain| {
        let m = chain.len as f64;
        let t = settings.sample_size(chain.len, chain.len, w) as f64;
        let locations = chain.locations() as f64;
        if chain.tied {
            2.0
        } else {
            (2.0 * t * (libm::log2(m / t).max(0.0) + 1.0)).min(locations * chain.size.min(4) as f64)
        }
    });
    let distortion = args.flag("distortion")?;
    let class = Class::new(args, shape)?;
    let mut learner = Learner::new(move |geometry, oracle, rng| {
        let mut z = settings.build(
            geometry,
            !distortion && class == Class::Monotone,
            oracle,
            rng,
        )?;
        let outcome = Outcome::from(class.fit(geometry, &mut z.votes)?).extra(SIZE, z.size as f64);
        Ok(Outcome {
            coreset: distortion.then_some(z.votes),
            ..outcome
        })
    });
    let [cost, size] = settings.caps(shape, Cap::failure_chance(shape.n));
    learner = class
        .judging(learner, shape)
        .with_cap(PROBES, cost)
        .with_cap(SIZE, size);
    if distortion {
        learner = learner.with_cap(DISTORTION, cap::of_distortion(shape));
    }
    learner
        .unfilled_columns
        .extend((!distortion).then_some(DISTORTION));
    if settings.scale < 1.0 / 6.0 {
        learner.caveat =
            Some("coreset runs with scale below 1/6 are outside the proof of Theorem 6".to_owned());
    }
    // The distortion looks at four thresholds for each element of Z.
    Ok(learner.probing(if distortion { 3.0 * probes } else { probes }))
}

/// The coreset algorithm: with probability `1 − δ`, a classifier of error at most `(1 + ε)k*` (Corollary 7).
///
/// With the proof's constants it probes everything unless chains are longer than about `3·10⁵/ε²`.
/// Time and memory follow the probes, plus a chain decomposition and one minimum cut on points.
///
/// # Example
/// ```
/// use monoprobe::{Chains, Coreset, Geometry, Label, Oracle, Random};
///
/// let geometry = Geometry::from(Chains::distinct(1, 1_000_000_000)?);
/// let mut oracle = Oracle::from_fn(&geometry, |element| Ok(Label::from(element >= 123_456_789)));
/// let classifier = Coreset::new(1.0, 0.01)?.scale(0.001)?.run(&geometry, &mut oracle, &mut Random::new(1))?;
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

/// The coreset `Z`.
#[derive(Debug, Default)]
pub(crate) struct Weighted {
    pub(crate) votes: Vec<Vote>,
    /// `|Z|`, counting an element as often as it was drawn.
    pub(crate) size: u64,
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

    /// The `ε` that it works with, which is at most 1.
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
        Ok(geometry.weighted_fit(&mut self.build(geometry, true, oracle, rng)?.votes))
    }

    /// Section 3.6: the union of one coreset for each chain of a minimum decomposition.
    /// If it is only `for_fit` among all monotone classifiers, it may be condensed.
    pub(crate) fn build(
        &self,
        geometry: &Geometry,
        for_fit: bool,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Weighted> {
        self.build_observed(geometry, for_fit, oracle, rng, &mut drop)
    }

    /// The same, showing each level that samples.
    pub(crate) fn build_observed(
        &self,
        geometry: &Geometry,
        for_fit: bool,
        oracle: &mut Oracle,
        rng: &mut Random,
        observe: &mut dyn FnMut(Level),
    ) -> Result<Weighted> {
        let mut z = Weighted::default();
        let w = geometry.w();
        let condenses = for_fit && matches!(geometry, Geometry::Chains(_));
        for chain in geometry.chains() {
            Builder {
                settings: self,
                chain,
                w,
                condenses,
                oracle,
                rng,
                z: &mut z,
            }
            .build_coreset(observe)?;
        }
        Ok(z)
    }

    /// The `t` of Lemma 23 with `φ = ε/64`, for a level that works on `p` of a chain's `m` elements. The
    /// failure probability is shared among `w` chains, `ℓ` levels, 3 samples and `p + 1` classifiers.
    pub(crate) fn sample_size(&self, p: u64, m: u64, w: u64) -> u64 {
        let levels = f64::from(m.ilog2() + 1);
        let events = 3.0 * levels * (p as f64 + 1.0) * w as f64;
        let phi = self.eps / 64.0;
        ((self.scale * 3.0 / (phi * phi) * (libm::log(2.0 * events) - libm::log(self.delta))).ceil()
            as u64)
            .max(1)
    }
}

/// A level of the recursion that has sampled, by ranks.
#[derive(Clone, Debug)]
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "only the checks look at it")
)]
pub(crate) struct Level {
    pub(crate) p: Range<u64>,
    /// By the first rank of each location drawn.
    pub(crate) s1: Vec<(u64, LabelCounts)>,
    pub(crate) p_alpha: Range<u64>,
    pub(crate) p_mid: Range<u64>,
}

/// BuildCoreset on one chain.
struct Builder<'a, 'o> {
    settings: &'a Coreset,
    chain: Chain<'a>,
    w: u64,
    /// Whether neighbouring votes of one sign become one. No best fit to an isolated chain parts them.
    condenses: bool,
    oracle: &'a mut Oracle<'o>,
    rng: &'a mut Random,
    z: &'a mut Weighted,
}

impl Builder<'_, '_> {
    /// Section 3.5. The recursion on `P_mid` comes last, so it is a loop.
    fn build_coreset(&mut self, observe: &mut dyn FnMut(Level)) -> Result<()> {
        let mut p = 0..self.chain.len();
        while !p.is_empty() {
            let whole = [p.clone(), 0..0];
            let t = self
                .settings
                .sample_size(size(&whole), self.chain.len(), self.w);
            if size(&whole) <= t {
                return self.add(&whole, t);
            }
            let mut s1 = Vec::with_capacity(if self.oracle.can_probe_by_count(self.chain) {
                1
            } else {
                t as usize
            });
            let note = |rank, tally| s1.push((rank, tally));
            sampling::probe(
                self.chain,
                &whole,
                Draws::Uniform(t),
                self.oracle,
                self.rng,
                note,
            )?;
            let (p_alpha, p_mid) = self.split(&p, &s1, t);
            let p_rest = [p.start..p_alpha.start, p_mid.end..p.end];
            self.add(&p_rest, t)?;
            self.add(&[p_alpha.clone(), 0..0], t)?;
            observe(Level {
                p,
                s1,
                p_alpha,
                p_mid: p_mid.clone(),
            });
            p = p_mid;
        }
        Ok(())
    }

    /// Section 3.2: `P_α` and `P_mid`, from the thresholds `τ` with `G_1(h^τ) < |P|·(1/4 − ε/64)`.
    ///
    /// `G_1` changes only at sampled locations. So `α` is `−∞` or sampled, but `β` is the last location
    /// *before* a sampled one.
    fn split(&self, p: &Range<u64>, s1: &[(u64, LabelCounts)], t: u64) -> (Range<u64>, Range<u64>) {
        let is_low = |errors: u64| (errors as f64) < t as f64 * (0.25 - self.settings.eps / 64.0);
        let mut errors: u64 = s1.iter().map(|(_, tally)| tally.negatives).sum();
        let mut p_alpha = is_low(errors).then_some(p.start..p.start);
        let mut past_beta = p.start;
        for &(rank, tally) in s1 {
            if is_low(errors) {
                past_beta = rank;
            }
            errors = errors + tally.positives - tally.negatives;
            if is_low(errors) {
                p_alpha.get_or_insert_with(|| self.chain.location(rank));
                past_beta = p.end;
            }
        }
        let p_alpha = p_alpha.unwrap_or(p.start..p.start);
        (p_alpha.clone(), p_alpha.end..past_beta)
    }

    /// Adds `t` draws from a set to `Z`, each of weight `|set|/t`; or all of a set that is no larger.
    fn add(&mut self, set: &Set, t: u64) -> Result<()> {
        let size = size(set);
        if size == 0 {
            return Ok(());
        }
        let weight = Vote::UNIT * i128::from(size) / i128::from(t.min(size));
        // The sign of the last vote, and which of the set's two intervals it is in.
        let chain = self.chain;
        let condenses = self.condenses;
        let mut last = None;
        let z = &mut *self.z;
        let draws = if size <= t {
            Draws::All
        } else {
            Draws::Uniform(t)
        };
        sampling::probe(chain, set, draws, self.oracle, self.rng, |rank, tally| {
            let lead = tally.positives as i64 - tally.negatives as i64;
            let gain = i128::from(lead) * weight;
            let run = Some((lead.signum(), set[0].contains(&rank)));
            match z.votes.last_mut() {
                Some(vote) if condenses && run == last => vote.gain += gain,
                _ => z.votes.push(Vote {
                    element: chain.element(rank),
                    gain,
                }),
            }
            last = run;
        })?;
        self.z.size += t.min(size);
        Ok(())
    }
}

#[cfg(test)]
mod tests;
