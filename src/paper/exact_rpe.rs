//! RPE's expected cost and error on a small input, as fractions.

use std::collections::HashMap;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::poset::{Poset, Set, members};
use crate::error::{Error, Result};
use crate::theory::problem::Instance;

const MAX_STATES: usize = 200_000;

/// What is removed when an element is probed.
pub(super) type Elimination = fn(&Poset, usize) -> Set;

/// The expected probes and the expected error.
pub(crate) fn expectations(instance: &Instance) -> Result<[BigRational; 2]> {
    let too_large = |what: String| {
        Error::input(format!("exact RPE is limited to {what}"))
            .help("estimate it with `run` and family = \"file\"")
    };
    if instance.geometry().n() > Set::BITS.into() {
        return Err(too_large(format!("{} points", Set::BITS)));
    }
    let poset = Poset::new(instance);
    let states = States::new(&poset, Poset::eliminated)
        .ok_or_else(|| too_large(format!("{MAX_STATES} sets of remaining points")))?;
    Ok([states.probes(poset.all()), states.errors(poset.all())])
}

/// Every set of elements that may remain during a run.
///
/// Parts of a set that are mutually incomparable do not interact, so only connected sets are kept.
pub(crate) struct States<'a> {
    poset: &'a Poset,
    eliminated: Elimination,
    /// Ascending, so that each comes after its subsets.
    sets: Vec<Set>,
}

impl<'a> States<'a> {
    pub(crate) fn new(poset: &'a Poset, eliminated: Elimination) -> Option<Self> {
        let mut pending: Vec<Set> = components(poset, poset.all()).collect();
        let mut seen: std::collections::HashSet<Set> = pending.iter().copied().collect();
        while let Some(set) = pending.pop() {
            let next = members(set).flat_map(|z| components(poset, set & !eliminated(poset, z)));
            pending.extend(next.filter(|&part| seen.insert(part)));
            if seen.len() > MAX_STATES {
                return None;
            }
        }
        let mut sets: Vec<Set> = seen.into_iter().collect();
        sets.sort_unstable();
        Some(Self {
            poset,
            eliminated,
            sets,
        })
    }

    /// The expected number of probes in `among`.
    pub(crate) fn probes(&self, among: Set) -> BigRational {
        self.expected(|z, _| (among >> z & 1) as u32)
    }

    /// The expected number of errors in `among`. By Proposition 1, an element gets the label of the probe that
    /// removes it.
    pub(crate) fn errors(&self, among: Set) -> BigRational {
        self.expected(|z, removed| (removed & among & !self.poset.like(z)).count_ones())
    }

    /// The expected sum of `reward(probe, removed)` over a run.
    fn expected(&self, reward: impl Fn(usize, Set) -> u32) -> BigRational {
        // A run divides by the sizes of shrinking sets, so n! is a common denominator.
        let unit: BigInt = (1..=self.poset.n()).product();
        let mut values: HashMap<Set, BigInt> = HashMap::with_capacity(self.sets.len());
        for &set in &self.sets {
            let mut rewards = 0;
            let mut total = BigInt::ZERO;
            for z in members(set) {
                let removed = set & (self.eliminated)(self.poset, z);
                rewards += reward(z, removed);
                components(self.poset, set & !removed).for_each(|part| total += &values[&part]);
            }
            values.insert(set, (total + &unit * rewards) / set.count_ones());
        }
        BigRational::new(
            components(self.poset, self.poset.all())
                .map(|part| &values[&part])
                .sum(),
            unit,
        )
    }
}

/// The parts of a set that comparability connects.
fn components(poset: &Poset, mut set: Set) -> impl Iterator<Item = Set> {
    std::iter::from_fn(move || {
        let mut fresh = set & set.wrapping_neg();
        let before = set;
        while fresh != 0 {
            set &= !fresh;
            fresh = members(fresh).fold(0, |reached, z| reached | poset.comparable(z)) & set;
        }
        (before != 0).then_some(before & !set)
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
            for (exact, naive) in expectations(&on_points(&points, &labels)).unwrap().iter().zip(naive) {
                prop_assert!((exact.to_f64().unwrap() - naive).abs() < 1e-12);
            }
        }
    }
}
