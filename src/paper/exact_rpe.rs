//! RPE's expected cost and error on a small input, as exact fractions. They come from dynamic
//! programming over the sets of elements that may remain during a run.
//!
//! *RPE* is the paper's algorithm that probes a uniformly random remaining element until none
//! remains. A positive probe removes all elements at or above it, and a negative one all at or
//! below it. A set of elements is a bit mask.

use std::collections::{HashMap, HashSet};

use num_bigint::BigInt;
use num_rational::BigRational;

use super::poset::{ElementSet, Poset, contains, members};
use crate::error::{Error, Result};
use crate::theory::problem::Instance;

/// The most sets that are explored, a rough limit on memory. The number of sets can be exponential
/// in `n`, and a big integer is kept for each.
const MAX_STATES: usize = 200_000;

/// Says which elements are removed when an element is probed. The true rule is
/// [`Poset::eliminated`]; tests put in faulty ones.
pub(super) type EliminationRule = fn(&Poset, usize) -> ElementSet;

/// RPE's expected probes and expected error, in that order. Fails if the instance is too large.
pub(crate) fn expectations(instance: &Instance) -> Result<[BigRational; 2]> {
    let too_large = |limit: String| {
        Error::input(format!("exact RPE is limited to {limit}"))
            .help("estimate it with `run` and family = \"file\"")
    };
    if instance.geometry().n() > ElementSet::BITS.into() {
        return Err(too_large(format!("{} points", ElementSet::BITS)));
    }
    let poset = Poset::new(instance);
    let Some(states) = RpeStates::explore(&poset, Poset::eliminated) else {
        return Err(too_large(format!("{MAX_STATES} sets of remaining points")));
    };
    Ok([
        states.expected_probes(poset.all()),
        states.expected_errors(poset.all()),
    ])
}

/// Every set of elements that may remain during a run of RPE.
///
/// A probe removes only elements that are comparable with it. So a set's expectation is the sum of
/// those of its connected components, and only connected sets are kept.
pub(super) struct RpeStates<'a> {
    poset: &'a Poset,
    eliminated: EliminationRule,
    /// The sets in ascending order, so that each comes after its subsets.
    sets: Vec<ElementSet>,
}

impl<'a> RpeStates<'a> {
    /// Finds all the sets, or returns `None` if there are more than [`MAX_STATES`].
    pub(super) fn explore(poset: &'a Poset, eliminated: EliminationRule) -> Option<Self> {
        let mut pending: Vec<ElementSet> = components(poset, poset.all()).collect();
        let mut seen: HashSet<ElementSet> = pending.iter().copied().collect();
        while let Some(set) = pending.pop() {
            for z in members(set) {
                for part in components(poset, set & !eliminated(poset, z)) {
                    if seen.insert(part) {
                        pending.push(part);
                    }
                }
            }
            if seen.len() > MAX_STATES {
                return None;
            }
        }
        let mut sets: Vec<ElementSet> = seen.into_iter().collect();
        sets.sort_unstable();
        Some(Self {
            poset,
            eliminated,
            sets,
        })
    }

    /// The expected number of probes among some elements.
    pub(super) fn expected_probes(&self, among: ElementSet) -> BigRational {
        self.expected_sum(|z, _| u32::from(contains(among, z)))
    }

    /// The expected number of errors among some elements. By Proposition 1, an element gets the
    /// label of the probe that removes it.
    pub(super) fn expected_errors(&self, among: ElementSet) -> BigRational {
        self.expected_sum(|z, removed| {
            (removed & among & !self.poset.same_label_as(z)).count_ones()
        })
    }

    /// The expected sum of `reward(probe, removed)` over the probes of a run.
    fn expected_sum(&self, reward: impl Fn(usize, ElementSet) -> u32) -> BigRational {
        // Each probe is uniform in a set that is smaller than the one before, so the probability of
        // a run is 1 over a product of distinct numbers up to n. Hence n! is a common denominator,
        // and `numerators[set]` is n! times the expected reward of a run that starts from `set`.
        let denominator: BigInt = (1..=self.poset.n()).product();
        let mut numerators: HashMap<ElementSet, BigInt> = HashMap::with_capacity(self.sets.len());
        for &set in &self.sets {
            // Average over the next probe: its own reward, and the value of what it leaves.
            let mut rewards_now = 0;
            let mut rewards_later = BigInt::ZERO;
            for z in members(set) {
                let removed = set & (self.eliminated)(self.poset, z);
                rewards_now += reward(z, removed);
                for part in components(self.poset, set & !removed) {
                    rewards_later += &numerators[&part];
                }
            }
            let total = rewards_later + &denominator * rewards_now;
            numerators.insert(set, total / set.count_ones());
        }
        let parts = components(self.poset, self.poset.all());
        let numerator = parts.map(|part| &numerators[&part]).sum();
        BigRational::new(numerator, denominator)
    }
}

/// The connected components of a set, where comparable elements are neighbours.
fn components(poset: &Poset, mut unvisited: ElementSet) -> impl Iterator<Item = ElementSet> {
    std::iter::from_fn(move || {
        // Search breadth first from the lowest unvisited element.
        let lowest = members(unvisited).next()?;
        let mut component = 0;
        let mut frontier: ElementSet = 1 << lowest;
        while frontier != 0 {
            component |= frontier;
            unvisited &= !frontier;
            let mut neighbours = 0;
            for z in members(frontier) {
                neighbours |= poset.comparable(z);
            }
            frontier = neighbours & unvisited;
        }
        Some(component)
    })
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive as _;
    use proptest::prelude::*;

    use super::*;
    use crate::paper::figure1;
    use crate::testing::{assert_mean, cases, dominates, labelled_points};
    use crate::theory::algorithms::trials::score;
    use crate::theory::problem::{Shape, on_points};
    use crate::theory::random::Random;

    #[test]
    fn figure_1_has_its_known_values_and_the_algorithm_meets_them() {
        let instance = figure1::instance();
        let [probes, error] = expectations(&instance).unwrap();
        assert_eq!(
            (probes.to_string(), error.to_string()),
            ("291316007/40360320".into(), "3466/819".into())
        );
        let learner = crate::theory::algorithms::rpe::algorithm()
            .learner_unchecked(&[], &Shape::points(16, 2))
            .unwrap();
        let mut rng = Random::new(0);
        assert_mean(probes.to_f64().unwrap(), 100_000, || {
            score(&learner, &instance, &mut rng).probes as f64
        });
        assert_mean(error.to_f64().unwrap(), 100_000, || {
            score(&learner, &instance, &mut rng).error as f64
        });
    }

    /// Walks every run of the pseudocode, and scores `h_RPE` by its definition.
    fn every_run(points: &[Vec<f64>], labels: &[bool], p: &[usize], z: &[usize]) -> [f64; 2] {
        if p.is_empty() {
            let h = |q: usize| {
                z.iter()
                    .any(|&z| labels[z] && dominates(&points[q], &points[z]))
            };
            return [
                z.len(),
                (0..points.len()).filter(|&q| h(q) != labels[q]).count(),
            ]
            .map(|count| count as f64);
        }
        p.iter().fold([0.0; 2], |sum, &probed| {
            let stays = |&q: &usize| {
                !if labels[probed] {
                    dominates(&points[q], &points[probed])
                } else {
                    dominates(&points[probed], &points[q])
                }
            };
            let run = every_run(
                points,
                labels,
                &p.iter().copied().filter(stays).collect::<Vec<_>>(),
                &[z, &[probed]].concat(),
            );
            [0, 1].map(|i| sum[i] + run[i] / p.len() as f64)
        })
    }

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn agrees_with_walking_every_run((points, labels) in labelled_points(6)) {
            let naive = every_run(&points, &labels, &(0..points.len()).collect::<Vec<_>>(), &[]);
            let exact = expectations(&on_points(&points, &labels)).unwrap();
            for (exact, naive) in exact.iter().zip(naive) {
                prop_assert!((exact.to_f64().unwrap() - naive).abs() < 1e-12);
            }
        }
    }
}
