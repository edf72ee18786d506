//! `a-squared`: disagreement-based active learning, the first row of Table 1. It follows A² of
//! Balcan, Beygelzimer and Langford, "Agnostic active learning", ICML 2006.
//!
//! It is told a number `k`, and with probability `1 − δ` its error is at most `k* + εk`. On each
//! chain, a classifier is a *threshold*: the lowest rank that it calls positive. A threshold
//! *survives* until a sample shows that it is not optimal. Each chain keeps a range of surviving
//! thresholds, and the elements between them are the *region of disagreement*, also called
//! *disputed*.
//!
//! A round samples uniformly from that region, bounds the errors of all surviving classifiers there
//! at once, and narrows each range to the thresholds that may still be optimal.
//!
//! Throughout, `ln_odds` is `ln(1/p)`, where `p` is the probability with which one bound may fail.

use std::cmp::Reverse;
use std::ops::Range;

use crate::error::{Error, Result};
use crate::theory::algorithms::subroutines::sampling::{DrawSplitter, one_interval, probe_sample};
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES, delta_param};
use crate::theory::math::bernstein;
use crate::theory::params::{Args, POSITIVE, Param};
use crate::theory::problem::{Chain, Classifier, Draws, Geometry, LabelCounts, Oracle, Shape};
use crate::theory::random::Random;

/// The factor on the sample size after a round that has not halved the region of disagreement. It
/// is a rough choice.
const GROWTH: f64 = 1.5;

/// No run has more rounds: `n ≤ 2⁵³` allows 53 halvings, and 91 growths, as `1.5⁹¹ > 2⁵³`. Their
/// sum is rounded up.
const MAX_ROUNDS: f64 = 150.0;

/// A sample has at least this many times `ln_odds` draws. The bounds on a much smaller sample are
/// too wide to rule out a threshold. The factor is a rough choice.
const MIN_DRAWS_PER_LN_ODDS: f64 = 8.0;

pub(crate) fn algorithm() -> Algorithm {
    let about = "samples where the surviving classifiers disagree; needs k* (Table 1)";
    Algorithm::new("a-squared", about, build)
        .param(Param::real("eps", POSITIVE, "the error is at most k* + εk"))
        .param(Param::count("k", 0.., "the k* that it is told"))
        .param(delta_param())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    if shape.as_chains().is_none() {
        let cause = "a-squared needs incomparable chains, but this family has explicit points";
        return Err(Error::input(cause).help(
            "run it on a chain family, such as noisy-chains or formula, in a sweep of its own",
        ));
    }
    let eps = args.real("eps")?;
    let a_squared = ASquared {
        excess: eps * args.count("k")? as f64,
        delta: args.real("delta")?,
    };
    let learner =
        Learner::new(move |geometry, oracle, rng| Ok(a_squared.run(geometry, oracle, rng)?.into()));

    // A chain of m locations has m + 1 thresholds, and a classifier picks one on each chain.
    let ln_classifiers = shape.sum_over_chains(|chain| libm::log1p(chain.locations() as f64));
    let ln_odds = a_squared.ln_odds(ln_classifiers, MAX_ROUNDS);
    let cap = a_squared.cost_cap(ln_odds, shape.n as f64);
    Ok(learner
        .probing(typical_probes(shape, eps, ln_odds))
        .with_cap(PROBES, cap))
}

/// A guess at the cost, for memory and for spreading the work. Its constants are rough, and affect
/// no result.
fn typical_probes(shape: &Shape, eps: f64, ln_odds: f64) -> f64 {
    /// The draws that find one chain's threshold, in units of `ln_odds`.
    const PER_THRESHOLD: f64 = 500.0;
    /// The draws that estimate an error of `k` to within `εk`, in units of `ln_odds/ε²`.
    const FOR_ESTIMATE: f64 = 20.0;

    let w = shape.w().unwrap_or(1) as f64;
    let draws = ln_odds * (PER_THRESHOLD * w + FOR_ESTIMATE / (eps * eps));
    // A location of several elements is probed by count, at the price of one element.
    let locations = shape.sum_over_chains(|chain| chain.locations() as f64);
    draws.min(locations)
}

/// Chernoff's lower and upper bounds on the mean of a count. Each fails with a probability of at
/// most `exp(−ln_odds)`.
fn chernoff_bounds(count: u64, ln_odds: f64) -> [f64; 2] {
    let count = count as f64;
    let low = (count - bernstein(count, ln_odds)).max(0.0);
    let high = count + ln_odds + (ln_odds * (ln_odds + 2.0 * count)).sqrt();
    [low, high]
}

/// The algorithm, with values for its parameters.
#[derive(Clone, Copy)]
struct ASquared {
    /// The errors beyond `k*` that are allowed: `εk`.
    excess: f64,
    /// The probability of failure.
    delta: f64,
}

impl ASquared {
    fn run(self, geometry: &Geometry, oracle: &mut Oracle, rng: &mut Random) -> Result<Classifier> {
        let mut regions: Vec<DisagreementRegion> =
            geometry.chains().map(DisagreementRegion::new).collect();
        let mut sample_size: f64 = 0.0;
        let mut round = 0.0;
        loop {
            round += 1.0;
            let disputed: u64 = regions.iter().map(DisagreementRegion::len).sum();
            let ln_classifiers = regions.iter().map(DisagreementRegion::ln_thresholds).sum();
            let ln_odds = self.ln_odds(ln_classifiers, round);

            // Sample uniformly from the elements on which the surviving classifiers disagree.
            sample_size = sample_size.max(MIN_DRAWS_PER_LN_ODDS * ln_odds).ceil();
            let probes_all = sample_size >= disputed as f64;
            let draws = if probes_all {
                Draws::All
            } else {
                Draws::Uniform(sample_size as u64)
            };
            let mut splitter = DrawSplitter::new(draws, disputed);
            for region in &mut regions {
                let draws_here = splitter.next_part(region.len(), rng);
                region.resample(draws_here, oracle, rng)?;
            }

            // Stop once the best classifier's error is known to within the allowed excess.
            let least_errors: u64 = regions.iter().map(|region| region.best_gap().errors).sum();
            let [low, high] = chernoff_bounds(least_errors, ln_odds);
            // Each draw stands for disputed/sample_size elements.
            let uncertainty = (high - low) / sample_size * disputed as f64;
            if probes_all || uncertainty <= self.excess {
                let positives = regions
                    .iter()
                    .filter_map(DisagreementRegion::lowest_positive);
                return Ok(Classifier::above(positives));
            }

            // Drop each threshold that is surely worse than the best classifier, even together
            // with the best thresholds of all other chains.
            let may_be_optimal = |extra_errors: u64| {
                let [its_low, _] = chernoff_bounds(least_errors + extra_errors, ln_odds);
                its_low <= high
            };
            for region in &mut regions {
                region.narrow(may_be_optimal);
            }
            let still_disputed: u64 = regions.iter().map(DisagreementRegion::len).sum();
            // If the region has not halved, the sample was too small.
            if 2 * still_disputed > disputed {
                sample_size *= GROWTH;
            }
        }
    }

    /// `ln(1/p)`, where `p` is the probability with which one bound may fail. Round `r` gets
    /// `δ/(r(r + 1))`, which both bounds of every classifier share.
    fn ln_odds(self, ln_classifiers: f64, round: f64) -> f64 {
        ln_classifiers + libm::log(2.0 * round * (round + 1.0) / self.delta)
    }

    /// A cost that no run exceeds.
    ///
    /// With `L = ln_odds`, the bounds on a count of at most `m` are at most `3L + 3√(Lm)` apart,
    /// which is at most `6√(Lm)` as `m ≥ L`. So a sample of `36L(n/εk)²` ends the run. A round
    /// halves the region or grows the sample, so all rounds together draw at most `log₂ n + 4`
    /// times the last sample.
    fn cost_cap(self, ln_odds: f64, n: f64) -> Cap {
        let n_over_excess = n / self.excess;
        let grown_sample = GROWTH * 36.0 * ln_odds * n_over_excess * n_over_excess;
        // The 2 allows for rounding the sample sizes up.
        let last_sample = grown_sample.max(MIN_DRAWS_PER_LN_ODDS * ln_odds) + 2.0;
        let all_samples = (libm::log2(n) + 4.0) * last_sample;
        Cap::between(1.0, all_samples.ceil().min(n))
    }
}

/// The part of one chain on which its surviving thresholds disagree. A *threshold* is the lowest
/// rank that a classifier calls positive.
struct DisagreementRegion<'g> {
    chain: Chain<'g>,
    ranks: Range<u64>,
    /// This round's sample: the first rank of each location drawn, and the labels seen there.
    sample: Vec<(u64, LabelCounts)>,
}

/// The thresholds between two neighbouring sampled locations, which the sample cannot tell apart.
struct Gap {
    /// The errors of each of these thresholds on the sample.
    errors: u64,
    lowest: u64,
    highest: u64,
}

impl<'g> DisagreementRegion<'g> {
    fn new(chain: Chain<'g>) -> Self {
        Self {
            chain,
            ranks: 0..chain.len(),
            sample: Vec::new(),
        }
    }

    fn len(&self) -> u64 {
        self.ranks.end - self.ranks.start
    }

    /// The logarithm of the number of surviving thresholds.
    fn ln_thresholds(&self) -> f64 {
        let locations = self.chain.count_locations(&self.ranks);
        libm::log1p(locations as f64)
    }

    /// Replaces the sample by a fresh one. `draws` is `None` if no draw fell on this chain.
    fn resample(
        &mut self,
        draws: Option<Draws>,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<()> {
        self.sample.clear();
        let Some(draws) = draws else { return Ok(()) };
        let set = one_interval(&self.ranks);
        probe_sample(self.chain, &set, draws, oracle, rng, |rank, counts| {
            self.sample.push((rank, counts));
        })
    }

    /// The gaps around the sampled locations, in ascending order.
    fn gaps(&self) -> impl Iterator<Item = Gap> {
        // The lowest threshold calls everything positive.
        let mut errors: u64 = self.sample.iter().map(|(_, counts)| counts.negatives).sum();
        let mut lowest = self.ranks.start;
        (0..=self.sample.len()).map(move |i| {
            let Some(&(rank, counts)) = self.sample.get(i) else {
                // The last gap lies above all sampled locations.
                return Gap {
                    errors,
                    lowest,
                    highest: self.ranks.end,
                };
            };
            let gap = Gap {
                errors,
                lowest,
                highest: rank,
            };
            errors = errors + counts.positives - counts.negatives;
            lowest = self.chain.location(rank).end;
            gap
        })
    }

    /// The highest of the gaps with the fewest errors.
    fn best_gap(&self) -> Gap {
        self.gaps()
            .min_by_key(|gap| (gap.errors, Reverse(gap.highest)))
            .expect("even an empty sample leaves one gap")
    }

    /// The lowest element that the best threshold calls positive, if there is one.
    fn lowest_positive(&self) -> Option<u64> {
        let rank = self.best_gap().highest;
        (rank < self.chain.len()).then(|| self.chain.element(rank))
    }

    /// Keeps the thresholds that `may_be_optimal`, and all between them. That test is given a
    /// threshold's errors beyond those of the best.
    fn narrow(&mut self, may_be_optimal: impl Fn(u64) -> bool) {
        let best = self.best_gap();
        let mut kept = best.highest..best.highest;
        for gap in self.gaps() {
            if may_be_optimal(gap.errors - best.errors) {
                kept.start = kept.start.min(gap.lowest);
                kept.end = kept.end.max(gap.highest);
            }
        }
        self.ranks = kept;
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, Discrete as _};

    use super::*;
    use crate::theory::algorithms::trials::trials;
    use crate::theory::families::{bernoulli, boxes, noisy_chains};
    use crate::theory::problem::any_chains;

    #[test]
    fn each_bound_fails_no_more_often_than_it_says() {
        for (m, p, ln_odds) in [
            (40, 0.5, 1.0),
            (300, 0.01, 3.0),
            (300, 0.2, 6.0),
            (2000, 0.003, 0.5),
        ] {
            let law = Binomial::new(p, m).unwrap();
            let chance = |fails: &dyn Fn([f64; 2]) -> bool| -> f64 {
                (0..=m)
                    .filter(|&count| fails(chernoff_bounds(count, ln_odds)))
                    .map(|count| law.pmf(count))
                    .sum()
            };
            let mean = m as f64 * p;
            assert!(
                chance(&|[low, _]| low > mean).max(chance(&|[_, high]| high < mean))
                    <= libm::exp(-ln_odds)
            );
        }
    }

    #[test]
    fn told_0_it_is_optimal_and_on_boxes_it_halves() {
        let mut rng = Random::new(0);
        for _ in 0..500 {
            let instance = any_chains(&mut rng);
            let h = ASquared {
                excess: 0.0,
                delta: 0.5,
            }
            .run(instance.geometry(), &mut Oracle::new(&instance), &mut rng);
            assert_eq!(instance.error(&h.unwrap()).unwrap(), instance.k_star());
        }
        let mut trial = trials(
            boxes::family(),
            algorithm(),
            &[("n", 2e15), ("w", 2.0), ("eps", 1.0), ("k", 0.0)],
        );
        assert!(
            (0..20)
                .map(|_| trial())
                .all(|score| score.error == 0 && score.probes < 200_000)
        );
    }

    #[test]
    fn its_excess_stays_below_what_it_is_told_and_only_then() {
        for family in [noisy_chains::family(), bernoulli::family()] {
            let worst = |k: f64| {
                let numbers = [
                    ("n", 3e9),
                    ("w", 3.0),
                    ("noise", 0.3),
                    ("steps", 200.0),
                    ("gamma", 0.05),
                    ("eps", 0.1),
                ];
                let mut trial = trials(
                    family.clone(),
                    algorithm(),
                    &[&numbers[..], &[("k", k)]].concat(),
                );
                (0..30)
                    .map(|_| trial())
                    .map(|score| score.error - score.k_star)
                    .max()
                    .unwrap()
            };
            assert!(
                worst(4e8) <= 40_000_000 && worst(4e11) > 40_000_000,
                "{}",
                family.name()
            );
        }
    }
}
