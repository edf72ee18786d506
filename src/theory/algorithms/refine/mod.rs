//! `refine`: RPE, and then rounds of probes near the classifier's boundary. It is a heuristic, and
//! has no proof.
//!
//! RPE is the paper's first algorithm: it probes a random undecided element, and lets the label
//! decide all that monotonicity implies, until nothing is undecided.
//!
//! A round's size depends on the labels so far and not on the budget, which only says where to
//! stop. So a larger budget asks the same questions first, and a person who has answered them can
//! go on. A person may also *skip* a question, which gives no label.
//!
//! A point's *depth* counts the points that must change their prediction if it does, so a point
//! near the boundary has a small depth. This file has the run on points, and `chains.rs` has the
//! same run on chains of any length. The constants are rough choices.

mod chain_depths;
mod chains;
mod clocks;
mod round;

use std::sync::OnceLock;

use self::round::{BoundaryWeights, alternate, round_size};
use super::subroutines::depth::estimate_inverse_depths;
use super::subroutines::elimination::{ProbeAnswer, StepwiseRpe};
use super::subroutines::refit::{close_upwards, fit_known_labels, impose_labels};
use super::{Algorithm, Cap, Learner, PROBES, budget_param, rpe};
use crate::error::Result;
use crate::theory::order::smallest_by_key;
use crate::theory::params::Args;
use crate::theory::problem::{Chains, Classifier, Geometry, Label, Oracle, Points, Shape};
use crate::theory::random::Random;

/// The passes over all points are budgeted as this many probes for each point.
const WORK_PER_POINT: f64 = 3.0;

/// On chains that are not laid out, each label and each location that RPE probes is budgeted as
/// this many probes, since every round goes over them.
const WORK_PER_LABEL: f64 = 20.0;

pub(crate) fn algorithm() -> Algorithm {
    let about = "RPE, then probes near the boundary up to a budget; a heuristic";
    Algorithm::new("refine", about, build).param(budget_param())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let budget = args.count("budget")?;
    // No element is asked for twice, and a run stops only at the budget or when none is left.
    let probes = budget.min(shape.n);
    let learner = match shape.as_chains() {
        Some(chains) if !is_laid_out(chains) => {
            let work = WORK_PER_LABEL * (probes as f64 + rpe::typical_probes(shape));
            learner_on_chains(budget).probing(work)
        }
        _ => learner_on_points(budget).probing(WORK_PER_POINT * shape.n as f64),
    };
    Ok(learner.with_cap(PROBES, Cap::exactly(probes)))
}

/// Whether a run lays these chains out as points. Both kinds of run have one distribution, but a
/// seed gives them different rows. So the chains that a release has laid out are still laid out.
fn is_laid_out(chains: &Chains) -> bool {
    let has_equal_sizes = chains
        .groups()
        .all(|group| group.sizes.common_size().is_some());
    has_equal_sizes && chains.n() <= Points::MAX_LEN
}

fn learner_on_chains(budget: u64) -> Learner {
    Learner::new(move |geometry, oracle, rng| {
        let classifier = match geometry {
            Geometry::Points(points) => refine(points, budget, oracle, rng)?,
            Geometry::Chains(_) => chains::refine(geometry, budget, oracle, rng)?,
        };
        Ok(classifier.into())
    })
}

fn learner_on_points(budget: u64) -> Learner {
    // All trials of a cell have the same chains, so the chains are laid out as points only once.
    let chains_as_points = OnceLock::new();
    Learner::new(move |geometry, oracle, rng| {
        let points = match geometry {
            Geometry::Points(points) => points,
            Geometry::Chains(chains) => {
                let laid_out = chains_as_points.get_or_init(|| chains.points());
                laid_out.as_ref().map_err(Clone::clone)?
            }
        };
        Ok(refine(points, budget, oracle, rng)?.into())
    })
}

/// Makes `budget` probes, or `n` if that is less, and returns a best fit to their labels.
fn refine(
    points: &Points,
    budget: u64,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Classifier> {
    // A new run has no earlier answers.
    let mut refinement = Refinement::new(points, &[]);
    while refinement.label_count() < budget.min(points.n()) {
        for element in refinement.questions(budget, rng) {
            let label = oracle.probe(element)?;
            refinement.record_answer((element, Some(label)));
        }
    }
    Ok(refinement.classifier())
}

/// The state of a run of `refine`. Its caller takes the questions and records their answers, so
/// that either an oracle or a person can answer.
pub(crate) struct Refinement<'a> {
    points: &'a Points,
    rpe: StepwiseRpe<'a>,
    known: Vec<(u64, Label)>,
    skipped: Vec<u64>,
    /// The current prediction for each element.
    h: Vec<Label>,
    /// Whether there are answers that `h` has not been fitted to.
    needs_refit: bool,
}

impl<'a> Refinement<'a> {
    /// Starts a run, or resumes one from its earlier answers.
    pub(crate) fn new(points: &'a Points, earlier_answers: &[ProbeAnswer]) -> Self {
        let mut refinement = Self {
            points,
            rpe: StepwiseRpe::new(points),
            known: Vec::new(),
            skipped: Vec::new(),
            h: vec![Label::Negative; points.n() as usize],
            needs_refit: !earlier_answers.is_empty(),
        };
        for &answer in earlier_answers {
            refinement.record_answer(answer);
        }
        refinement
    }

    /// The number of answers that were not skips.
    pub(crate) fn label_count(&self) -> u64 {
        self.known.len() as u64
    }

    /// Whether the first phase, RPE, is over.
    #[cfg(feature = "harness")]
    pub(crate) fn is_past_rpe(&self) -> bool {
        self.rpe.is_over()
    }

    /// The next elements to ask for; none, once there are `budget` labels or nothing is left.
    pub(crate) fn questions(&mut self, budget: u64, rng: &mut Random) -> Vec<u64> {
        if self.label_count() >= budget {
            return Vec::new();
        }
        if let Some(element) = self.rpe.next_question(rng) {
            return vec![element];
        }
        self.refit_if_needed();
        let size = round_size(self.known.len());
        let mut round = self.choose_round(size, rng);
        round.truncate((budget - self.label_count()) as usize);
        round
    }

    /// Takes in the answer to one question. An answer of `None` is a skip.
    pub(crate) fn record_answer(&mut self, (element, answer): ProbeAnswer) {
        // RPE itself keeps `h` a best fit, as long as nothing is skipped.
        if self.rpe.is_over() || answer.is_none() {
            self.needs_refit = true;
        }
        self.rpe.record_answer((element, answer), &mut self.h);
        match answer {
            Some(label) => self.known.push((element, label)),
            None => self.skipped.push(element),
        }
    }

    /// Ends the run, and returns a best fit to all its labels.
    pub(crate) fn classifier(mut self) -> Classifier {
        self.refit_if_needed();
        self.points
            .classifier_above(|element| self.h[element as usize].is_positive())
    }

    fn refit_if_needed(&mut self) {
        if !self.needs_refit {
            return;
        }
        // A skip may have left a negative prediction above a positive one, and the fit needs a
        // monotone `h`.
        if !self.skipped.is_empty() {
            close_upwards(self.points, &mut self.h);
        }
        refit(self.points, &self.known, &mut self.h);
        self.needs_refit = false;
    }

    /// Chooses up to `size` new elements near the boundary, from its two sides in turn.
    fn choose_round(&self, size: usize, rng: &mut Random) -> Vec<u64> {
        // An inverse depth of 0 marks an element that was asked for before.
        let mut inverse_depths = estimate_inverse_depths(self.points, &self.h, rng);
        for &(element, _) in &self.known {
            inverse_depths[element as usize] = 0.0;
        }
        for &element in &self.skipped {
            inverse_depths[element as usize] = 0.0;
        }

        let mut draw_from = |side: Label| {
            let mut candidates = Vec::new();
            for (element, &inverse_depth) in inverse_depths.iter().enumerate() {
                if inverse_depth > 0.0 && self.h[element] == side {
                    candidates.push((inverse_depth, element as u64));
                }
            }
            draw_near_boundary(candidates, size, rng)
        };
        let positives = draw_from(Label::Positive);
        let negatives = draw_from(Label::Negative);
        alternate(&positives, &negatives, size)
    }
}

/// Makes `h` a best fit to the known labels, and gives the points that the fit does not force the
/// more frequent prediction.
///
/// If the unforced points kept their old prediction, then what a wrong label once decided would
/// stay, even after the fit has overruled that label.
fn refit(points: &Points, known: &[(u64, Label)], h: &mut [Label]) {
    fit_known_labels(points, known, h);
    let positives = h.iter().filter(|label| label.is_positive()).count();
    let majority = Label::from(2 * positives > h.len());
    let mut minority = Vec::new();
    for &(element, _) in known {
        let prediction = h[element as usize];
        if prediction != majority {
            minority.push((element, prediction));
        }
    }
    // Start from the majority everywhere. The labelled points that the fit gave the other
    // prediction then take it back, together with all that monotonicity forces.
    h.fill(majority);
    impose_labels(points, &minority, h);
}

/// Draws `count` elements without replacement from pairs of `(1/depth, element)`.
fn draw_near_boundary(mut candidates: Vec<(f64, u64)>, count: usize, rng: &mut Random) -> Vec<u64> {
    let each_once = candidates
        .iter()
        .map(|&(inverse_depth, _)| (inverse_depth, 1));
    let weights = BoundaryWeights::new(each_once);

    // Replace each key by the time of an exponential clock. Each clock is the first to ring with a
    // probability in proportion to its weight (Efraimidis and Spirakis, 2006).
    for (key, _) in &mut candidates {
        let weight = weights.of(*key);
        *key = -libm::log(1.0 - rng.unit()) / weight;
    }
    smallest_by_key(candidates, count)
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
        assert_law(&law, 50_000, || {
            draw_near_boundary(open.clone(), 2, &mut rng)[0]
        });
    }

    proptest! {
        #![proptest_config(cases(400))]

        #[test]
        fn it_spends_its_budget_and_fits_all_its_labels(
            (points, labels) in labelled_points(60),
            budget in 0..70u64,
            seed: u64,
        ) {
            let instance = on_points(&points, &labels);
            let (asked, h) = run(&instance, budget, seed);
            prop_assert_eq!(asked.len(), points.len().min(budget as usize));
            prop_assert!(run(&instance, budget + 9, seed).0.starts_with(&asked));
            let label = |p: u64| Label::from(labels[p as usize]);
            let errors = |h: &Classifier| {
                let predictions = instance.geometry().predictions(h).unwrap();
                asked.iter().filter(|&&p| predictions[p as usize] != label(p)).count()
            };
            let best = instance.geometry().best_fit(asked.iter().map(|&p| (p, label(p)))).unwrap();
            prop_assert_eq!(errors(&h), errors(&best));
        }

        #[test]
        fn a_refit_changes_no_more_labelled_points_than_it_must(
            (points, labels) in labelled_points(8),
            which: prop::sample::Index,
            mask: u8,
        ) {
            let instance = on_points(&points, &labels);
            let all = up_sets(&points);
            let old = *which.get(&all);
            let n = points.len();
            let known: Vec<(u64, Label)> = (0..n)
                .filter(|p| mask >> p & 1 == 1)
                .map(|p| (p as u64, labels[p].into()))
                .collect();
            let mut h: Vec<Label> = (0..n).map(|p| (old >> p & 1 == 1).into()).collect();
            refit(instance.points().unwrap(), &known, &mut h);
            let new: u32 = (0..n).map(|p| u32::from(h[p].is_positive()) << p).sum();
            let cost = |h: u32| {
                let errors = known.iter().filter(|(p, y)| Label::from(h >> p & 1 == 1) != *y);
                (errors.count(), ((h ^ old) & u32::from(mask)).count_ones())
            };
            prop_assert!(all.contains(&new) && all.iter().all(|&other| cost(new) <= cost(other)));
            // Of the classifiers that agree on the labelled points, the fit is least or greatest.
            let alike = || all.iter().filter(|&&other| (other ^ new) & u32::from(mask) == 0);
            let is_least = alike().all(|other| new & !other == 0);
            let is_greatest = alike().all(|other| other & !new == 0);
            prop_assert!(is_least || is_greatest);
        }
    }
}
