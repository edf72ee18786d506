//! RPE, and then rounds of probes near the classifier's boundary. This is a heuristic, and has no proof.
//!
//! A round's size depends on the labels so far and not on the budget, which only says where to stop. So a
//! larger budget asks the same questions first, and a person who has answered them can go on.

pub(crate) mod depth;

use std::sync::OnceLock;

use super::baselines::passive::budget_param;
use super::elimination::{Elimination, ProbeAnswer};
use super::rpe::cone;
use super::{Algorithm, Cap, Learner, PROBES};
use crate::error::{Error, Result};
use crate::theory::order::{RemainingSlots, smallest_by_key};
use crate::theory::params::Args;
use crate::theory::problem::{Classifier, Geometry, Label, Oracle, Points, Shape, Vote};
use crate::theory::random::Random;

/// A round adds one label for every so many that are known: 12 rounds multiply them by 4.
const GROWTH: usize = 8;
const LEAST_ROUND: usize = 8;

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "refine",
        "RPE, then probes near the boundary up to a budget; a heuristic",
        build,
    )
    .param(budget_param())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let budget = args.count("budget")?;
    if shape.as_chains().is_some() && shape.n > Points::MAX_LEN {
        let cause = format!(
            "refine lays chains out as points, and n = {} is more than its limit of {}",
            shape.n,
            Points::MAX_LEN
        );
        return Err(Error::input(cause)
            .about("n")
            .help("lower n, or use certify, whose time and memory follow the probes"));
    }
    let laid_out = OnceLock::new();
    let learner = Learner::new(move |geometry, oracle, rng| {
        let points = match geometry {
            Geometry::Points(points) => points,
            Geometry::Chains(chains) => laid_out
                .get_or_init(|| chains.points())
                .as_ref()
                .map_err(Clone::clone)?,
        };
        Ok(refine(points, budget, oracle, rng)?.into())
    });
    // It never asks for an element twice, and stops only at the budget or when none is left.
    let cap = Cap::exactly(budget.min(shape.n));
    // Every round goes over all points, also where they are chains.
    Ok(learner.probing(3.0 * shape.n as f64).with_cap(PROBES, cap))
}

/// Makes `budget` probes, or `n` if that is less.
fn refine(
    points: &Points,
    budget: u64,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Classifier> {
    let mut refinement = Refinement::new(points, &[]);
    while refinement.label_count() < budget.min(points.n()) {
        for element in refinement.questions(budget, rng) {
            refinement.record_answer((element, Some(oracle.probe(element)?)));
        }
    }
    Ok(refinement.classifier())
}

/// A run, between its questions and their answers.
pub(crate) struct Refinement<'a> {
    points: &'a Points,
    rpe: Elimination<'a>,
    known: Vec<(u64, Label)>,
    skipped: Vec<u64>,
    h: Vec<Label>,
    /// Whether there are answers that `h` has not been fitted to.
    is_stale: bool,
}

impl<'a> Refinement<'a> {
    /// A run in which some elements were asked for before.
    pub(crate) fn new(points: &'a Points, before: &[ProbeAnswer]) -> Self {
        let h = vec![Label::Negative; points.n() as usize];
        let rpe = Elimination::new(points);
        let mut run = Self {
            points,
            rpe,
            known: Vec::new(),
            skipped: Vec::new(),
            h,
            is_stale: !before.is_empty(),
        };
        before
            .iter()
            .for_each(|&answered| run.record_answer(answered));
        run
    }

    pub(crate) fn label_count(&self) -> u64 {
        self.known.len() as u64
    }

    #[cfg(feature = "harness")]
    pub(crate) fn is_past_rpe(&self) -> bool {
        self.rpe.is_over()
    }

    /// The next elements to ask for; none, once there are `budget` labels or nothing is left.
    pub(crate) fn questions(&mut self, budget: u64, rng: &mut Random) -> Vec<u64> {
        if self.label_count() >= budget {
            return Vec::new();
        } else if let Some(element) = self.rpe.question(rng) {
            return vec![element];
        }
        self.fit();
        let asked = self
            .known
            .iter()
            .map(|entry| entry.0)
            .chain(self.skipped.iter().copied());
        let mut round = choose(
            self.points,
            &self.h,
            asked,
            (self.known.len() / GROWTH).max(LEAST_ROUND),
            rng,
        );
        round.truncate((budget - self.label_count()) as usize);
        round
    }

    pub(crate) fn record_answer(&mut self, (element, answer): ProbeAnswer) {
        self.is_stale |= self.rpe.is_over() || answer.is_none();
        self.rpe.take((element, answer), &mut self.h);
        match answer {
            Some(label) => self.known.push((element, label)),
            None => self.skipped.push(element),
        }
    }

    fn fit(&mut self) {
        if std::mem::take(&mut self.is_stale) {
            if !self.skipped.is_empty() {
                close_upwards(self.points, &mut self.h);
            }
            refit(self.points, &self.known, &mut self.h);
        }
    }

    /// A best fit to all its labels.
    pub(crate) fn classifier(mut self) -> Classifier {
        self.fit();
        self.points
            .classifier_above(|element| self.h[element as usize].is_positive())
    }
}

/// Changes `h` as little as it takes to give some elements labels that do not violate monotonicity.
fn impose(points: &Points, labels: impl Iterator<Item = (u64, Label)>, h: &mut [Label]) {
    let mut unforced = RemainingSlots::new(points.tree());
    for (element, label) in labels {
        unforced.drain(cone(label), points.ranks(element), |slot| {
            h[points.tree().items()[slot] as usize] = label
        });
    }
}

/// Makes `h` monotone again where RPE has passed over skipped elements.
pub(super) fn close_upwards(points: &Points, h: &mut [Label]) {
    let positive = points.classifier_above(|element| h[element as usize].is_positive());
    impose(
        points,
        positive
            .elements()
            .iter()
            .map(|&element| (element, Label::Positive)),
        h,
    );
}

/// Makes a monotone `h` a best fit to the known labels; of several, one that changes the fewest of their predictions. Other points
/// change only if they must. Returns the errors on those labels.
pub(super) fn fit_known(points: &Points, known: &[(u64, Label)], h: &mut [Label]) -> u64 {
    let weight = known.len() as i128 + 1;
    let vote = |&(element, label): &(u64, Label)| Vote {
        element,
        gain: weight * i128::from(label.sign()) + i128::from(h[element as usize].sign()),
    };
    let fit = points.predictions(&points.best_fit(&known.iter().map(vote).collect::<Vec<_>>()));
    let fitted = known
        .iter()
        .map(|&(element, _)| (element, fit[element as usize]));
    let changes: Vec<(u64, Label)> = fitted
        .filter(|&(element, label)| h[element as usize] != label)
        .collect();
    impose(points, changes.into_iter(), h);
    known
        .iter()
        .filter(|&&(element, label)| h[element as usize] != label)
        .count() as u64
}

/// The same, but points that the fit does not force go to the side that has more. Were they to keep their prediction,
/// all that one wrong label once decided would outlive its correction.
fn refit(points: &Points, known: &[(u64, Label)], h: &mut [Label]) {
    fit_known(points, known, h);
    let majority = Label::from(2 * h.iter().filter(|label| label.is_positive()).count() > h.len());
    let minority: Vec<(u64, Label)> = known
        .iter()
        .map(|&(element, _)| (element, h[element as usize]))
        .filter(|entry| entry.1 != majority)
        .collect();
    h.fill(majority);
    impose(points, minority.into_iter(), h);
}

/// Up to `size` unprobed elements, from the two predicted sides in turn.
fn choose(
    points: &Points,
    h: &[Label],
    asked: impl Iterator<Item = u64>,
    size: usize,
    rng: &mut Random,
) -> Vec<u64> {
    let mut inverse_depths = depth::inverses(points, h, rng);
    asked.for_each(|element| inverse_depths[element as usize] = 0.0);
    let [positive, negative] = [Label::Positive, Label::Negative].map(|side| {
        let open = (0..)
            .zip(&inverse_depths)
            .filter(|&(element, &inverse)| inverse > 0.0 && h[element as usize] == side);
        draw(
            open.map(|(element, &inverse)| (inverse, element)).collect(),
            size,
            rng,
        )
    });
    (0..size)
        .flat_map(|i| [positive.get(i), negative.get(i)])
        .flatten()
        .copied()
        .take(size)
        .collect()
}

/// Draws without replacement from `(1/depth, element)`, by an even mix of "in proportion to 1/depth" and "a uniform
/// octave of depth, then uniform within it".
fn draw(mut open: Vec<(f64, u64)>, count: usize, rng: &mut Random) -> Vec<u64> {
    let octave = |inverse: f64| ((1.0 / inverse).round() as u64).max(1).ilog2() as usize;
    let mut sizes = [0.0; 64];
    open.iter()
        .for_each(|&(inverse, _)| sizes[octave(inverse)] += 1.0);
    let octaves = sizes.iter().filter(|&&size| size > 0.0).count() as f64;
    let total = open.iter().map(|entry| entry.0).sum::<f64>();
    // The first of independent exponential clocks to ring is each with a probability in proportion to its rate.
    for (key, _) in &mut open {
        *key =
            -libm::log(1.0 - rng.unit()) / (*key / total + 1.0 / (octaves * sizes[octave(*key)]));
    }
    smallest_by_key(open, count)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_law, cases, labelled_points, up_sets};
    use crate::theory::problem::{Instance, on_points};

    /// The questions in order, and the answer.
    fn run(instance: &Instance, budget: u64, seed: u64) -> (Vec<u64>, Classifier) {
        let mut inner = Oracle::new(instance);
        let mut asked = Vec::new();
        let ask = |element| {
            asked.push(element);
            inner.probe(element)
        };
        let h = refine(
            instance.points().unwrap(),
            budget,
            &mut Oracle::from_fn(instance.geometry(), ask),
            &mut Random::new(seed),
        );
        (asked, h.unwrap())
    }

    #[test]
    fn draws_mix_inverse_depths_and_octaves() {
        let open = vec![(1.0, 0), (0.5, 1), (0.5, 2), (1.0 / 3.0, 3), (1.0 / 6.0, 4)];
        let by_octave = [1.0 / 3.0, 1.0 / 9.0, 1.0 / 9.0, 1.0 / 9.0, 1.0 / 3.0];
        let law: Vec<f64> = open
            .iter()
            .zip(by_octave)
            .map(|(entry, share)| (entry.0 / 2.5 + share) / 2.0)
            .collect();
        let mut rng = Random::new(0);
        assert_law(&law, 50_000, || draw(open.clone(), 2, &mut rng)[0]);
    }

    proptest! {
            #![proptest_config(cases(400))]

            #[test]
            fn it_spends_its_budget_and_fits_all_its_labels((points, labels) in labelled_points(60), budget in 0..70u64, seed: u64) {
                let instance = on_points(&points, &labels);
                let (asked, h) = run(&instance, budget, seed);
                prop_assert_eq!(asked.len(), points.len().min(budget as usize));
                prop_assert!(run(&instance, budget + 9, seed).0.starts_with(&asked));
                let errors = |h: &Classifier| {
                    let predictions = instance.geometry().predictions(h).unwrap();
                    asked.iter().filter(|&&p| predictions[p as usize].is_positive() != labels[p as usize]).count()
                };
                let best = instance.geometry().best_fit(asked.iter().map(|&p| (p, labels[p as usize].into()))).unwrap();
                prop_assert_eq!(errors(&h), errors(&best));
            }

            #[test]
            fn a_refit_changes_no_more_labelled_points_than_it_must((points, labels) in labelled_points(8), which: prop::sample::Index, mask: u8) {
    let instance = on_points(&points, &labels);
    let all = up_sets(&points);
    let old = *which.get(&all);
    let n = points.len();
                let known: Vec<(u64, Label)> = (0..n).filter(|p| mask >> p & 1 == 1).map(|p| (p as u64, labels[p].into())).collect();
                let mut h: Vec<Label> = (0..n).map(|p| (old >> p & 1 == 1).into()).collect();
                refit(instance.points().unwrap(), &known, &mut h);
                let new: u32 = (0..n).map(|p| u32::from(h[p].is_positive()) << p).sum();
                let cost = |h: u32| {
                    let errors = known.iter().filter(|(p, label)| (h >> p & 1 == 1) != label.is_positive()).count();
                    (errors, ((h ^ old) & u32::from(mask)).count_ones())
                };
                prop_assert!(all.contains(&new) && all.iter().all(|&other| cost(new) <= cost(other)));
                // It is the least or the greatest classifier that agrees with it on the labelled points.
                let alike = || all.iter().filter(|&&other| (other ^ new) & u32::from(mask) == 0);
                prop_assert!(alike().all(|other| new & !other == 0) || alike().all(|other| other & !new == 0));
            }
        }
}
