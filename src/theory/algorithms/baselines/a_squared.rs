//! Disagreement-based active learning, after A² of Balcan, Beygelzimer and Langford: the first row of Table 1.
//!
//! It is told a number `k`, and with probability `1 − δ` its error is at most `k* + εk`. The classifiers that survive
//! have a threshold in a range on each chain. A round samples uniformly where they disagree, bounds all their errors
//! there at once, and narrows each range to the thresholds that some classifier can still justify.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::theory::algorithms::sampling::{self, Shares};
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES};
use crate::theory::math::bernstein;
use crate::theory::params::{Args, OPEN_UNIT, POSITIVE, Param};
use crate::theory::problem::{Chain, Classifier, Draws, Geometry, LabelCounts, Oracle, Shape};
use crate::theory::random::Random;

/// The factor on the sample after a round that has not halved the region of disagreement.
const GROWTH: f64 = 1.5;
/// No run has more: 2⁵³ allows 53 halvings, and 91 growths.
const MOST_ROUNDS: f64 = 150.0;

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "a-squared",
        "samples where the surviving classifiers disagree; needs k* (Table 1)",
        build,
    )
    .param(Param::real("eps", POSITIVE, "the error is at most k* + εk"))
    .param(Param::count("k", 0.., "the k* that it is told"))
    .param(Param::real("delta", OPEN_UNIT, "the probability of failure").default(0.01))
}

#[derive(Clone, Copy)]
struct Settings {
    /// `ξn = εk`.
    excess: f64,
    delta: f64,
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    if shape.as_chains().is_none() {
        let error = Error::input(
            "a-squared needs incomparable chains, but this family has explicit points",
        );
        return Err(error.help(
            "run it on a chain family, such as noisy-chains or formula, in a sweep of its own",
        ));
    }
    let settings = Settings {
        excess: args.real("eps")? * args.count("k")? as f64,
        delta: args.real("delta")?,
    };
    let learner =
        Learner::new(move |geometry, oracle, rng| Ok(settings.run(geometry, oracle, rng)?.into()));
    let ln_classifiers = shape.sum_over_chains(|chain| libm::log1p(chain.locations() as f64));
    let ln_odds = settings.ln_odds(ln_classifiers, MOST_ROUNDS);
    // A guess: the rounds that find w thresholds, and the one that estimates an error of k.
    let w = shape.w().unwrap_or(1) as f64;
    let eps = args.real("eps")?;
    let typical = ln_odds * (500.0 * w + 20.0 / (eps * eps));
    let one_by_one = shape.sum_over_chains(|chain| if chain.size > 1 { chain.locations() } else { chain.len } as f64);
    Ok(learner
        .probing(typical.min(one_by_one))
        .with_cap(PROBES, settings.cap(ln_odds, shape.n as f64)))
}

/// Chernoff's bounds on the mean of a count, which fail with a probability of `exp(−ln_odds)` each.
fn bounds(count: u64, ln_odds: f64) -> [f64; 2] {
    let count = count as f64;
    [
        (count - bernstein(count, ln_odds)).max(0.0),
        count + ln_odds + (ln_odds * (ln_odds + 2.0 * count)).sqrt(),
    ]
}

impl Settings {
    /// Both sides of the bound, for every classifier, share the round's `δ/(r(r + 1))`.
    fn ln_odds(self, ln_classifiers: f64, round: f64) -> f64 {
        ln_classifiers + libm::log(2.0 * round * (round + 1.0) / self.delta)
    }

    /// With `L = ln_odds`, the bounds on a count of at most `m` are at most `3L + 3√(Lm)` apart, which is at most
    /// `6√(Lm)` as `m ≥ L`. So a sample of `36L(n/εk)²` ends the run. A round halves the region or grows the sample, so
    /// all of them draw at most `log₂ n + 4` times the last.
    fn cap(self, ln_odds: f64, n: f64) -> Cap {
        let last = (GROWTH * 36.0 * ln_odds * (n / self.excess) * (n / self.excess))
            .max(8.0 * ln_odds)
            + 2.0;
        Cap::between(1.0, ((libm::log2(n) + 4.0) * last).ceil().min(n))
    }

    fn run(self, geometry: &Geometry, oracle: &mut Oracle, rng: &mut Random) -> Result<Classifier> {
        let mut regions: Vec<Region> = geometry.chains().map(Region::new).collect();
        let mut m: f64 = 0.0;
        let mut round = 0.0;
        loop {
            round += 1.0;
            let disputed: u64 = regions.iter().map(Region::len).sum();
            let ln_odds = self.ln_odds(regions.iter().map(Region::ln_thresholds).sum(), round);
            m = m.max(8.0 * ln_odds).ceil();
            let takes_all = m >= disputed as f64;
            let draws = if takes_all {
                Draws::All
            } else {
                Draws::Uniform(m as u64)
            };
            let mut shares = Shares {
                draws,
                elements: disputed,
            };
            for region in &mut regions {
                region.sample(shares.take(region.len(), rng), oracle, rng)?;
            }

            let least: u64 = regions.iter().map(|region| region.best().0).sum();
            let [low, high] = bounds(least, ln_odds);
            if takes_all || (high - low) / m * disputed as f64 <= self.excess {
                return Ok(Classifier::above(
                    regions.iter().filter_map(Region::lowest_positive),
                ));
            }
            // A threshold does best with the best ones on all other chains.
            regions
                .iter_mut()
                .for_each(|region| region.narrow(|more| bounds(least + more, ln_odds)[0] <= high));
            if 2 * regions.iter().map(Region::len).sum::<u64>() > disputed {
                m *= GROWTH;
            }
        }
    }
}

/// Where the surviving thresholds of a chain disagree.
struct Region<'g> {
    chain: Chain<'g>,
    ranks: Range<u64>,
    /// In this round, by the first rank of each location drawn.
    seen: Vec<(u64, LabelCounts)>,
}

impl<'g> Region<'g> {
    fn new(chain: Chain<'g>) -> Self {
        Self {
            chain,
            ranks: 0..chain.len(),
            seen: Vec::new(),
        }
    }

    fn len(&self) -> u64 {
        self.ranks.end - self.ranks.start
    }

    fn ln_thresholds(&self) -> f64 {
        libm::log1p((self.len() / self.chain.location(0).end) as f64)
    }

    fn sample(
        &mut self,
        draws: Option<Draws>,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<()> {
        self.seen.clear();
        let Some(draws) = draws else { return Ok(()) };
        let set = [self.ranks.clone(), 0..0];
        sampling::probe(self.chain, &set, draws, oracle, rng, |rank, tally| {
            self.seen.push((rank, tally))
        })
    }

    /// For each gap between the locations seen: the errors on the sample of a threshold there, and the least and the
    /// greatest such threshold.
    fn gaps(&self) -> impl Iterator<Item = (u64, [u64; 2])> {
        let mut errors: u64 = self.seen.iter().map(|(_, tally)| tally.negatives).sum();
        let mut start = self.ranks.start;
        (0..=self.seen.len()).map(move |i| {
            let gap = (
                errors,
                [
                    start,
                    self.seen.get(i).map_or(self.ranks.end, |next| next.0),
                ],
            );
            if let Some(&(rank, tally)) = self.seen.get(i) {
                errors = errors + tally.positives - tally.negatives;
                start = self.chain.location(rank).end;
            }
            gap
        })
    }

    /// The least errors, and the highest threshold that has them.
    fn best(&self) -> (u64, u64) {
        let best = self
            .gaps()
            .min_by_key(|&(errors, [_, end])| (errors, u64::MAX - end));
        best.map_or((0, self.ranks.end), |(errors, [_, end])| (errors, end))
    }

    fn lowest_positive(&self) -> Option<u64> {
        Some(self.best().1)
            .filter(|&rank| rank < self.chain.len())
            .map(|rank| self.chain.element(rank))
    }

    /// Keeps the thresholds whose errors beyond the best one's `may_be_optimal`, and all between them.
    fn narrow(&mut self, may_be_optimal: impl Fn(u64) -> bool) {
        let (least, best) = self.best();
        let kept = self
            .gaps()
            .filter(|(errors, _)| may_be_optimal(errors - least));
        self.ranks = kept.fold(best..best, |hull, (_, [start, end])| {
            hull.start.min(start)..hull.end.max(end)
        });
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
                    .filter(|&count| fails(bounds(count, ln_odds)))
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
            let h = Settings {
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
