//! `refine` on chains that are not laid out as points. Its questions and its answer have the same
//! distribution as on the points, but time and memory follow the budget and `w·log n`.
//!
//! A run starts with RPE, which probes a random undecided element and lets the label decide all
//! that monotonicity implies. Then each round probes near the boundary, and fits the classifier
//! again. The classifier is a *threshold* for each chain: the number of its elements that are
//! called negative. A *stretch* is an interval of elements that seem equally far from the boundary.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::chain_depths::{Stretch, estimate_stretches};
use super::clocks::Clocks;
use super::round::{BoundaryWeights, alternate, round_size};
use crate::error::Result;
use crate::theory::problem::{Chain, Classifier, Geometry, Label, Oracle, Vote};
use crate::theory::random::Random;

/// Makes `budget` probes, or `n` if that is less, and returns a best fit to their labels. The
/// geometry must be one of chains.
pub(super) fn refine(
    geometry: &Geometry,
    budget: u64,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Classifier> {
    let budget = budget.min(geometry.n()) as usize;
    let chains: Vec<Chain> = geometry.chains().collect();
    let mut run = ChainRefinement {
        geometry,
        thresholds: chains.iter().map(Chain::len).collect(),
        chains,
        known: BTreeMap::new(),
    };
    run.run_rpe(budget, oracle, rng)?;
    while run.known.len() < budget {
        let mut round = run.choose_round(round_size(run.known.len()), rng);
        round.truncate(budget - run.known.len());
        for element in round {
            run.known.insert(element, oracle.probe(element)?);
        }
        run.refit();
    }
    Ok(run.classifier())
}

/// The state of a run.
struct ChainRefinement<'g> {
    geometry: &'g Geometry,
    chains: Vec<Chain<'g>>,
    thresholds: Vec<u64>,
    /// The label of each element that was probed.
    known: BTreeMap<u64, Label>,
}

impl ChainRefinement<'_> {
    /// Runs RPE until it ends or has spent the budget. What is undecided is called negative.
    fn run_rpe(&mut self, budget: usize, oracle: &mut Oracle, rng: &mut Random) -> Result<()> {
        // The undecided ranks of a chain go from its `lowest_undecided` up to its threshold. To
        // draw a uniform undecided element, draw a chain in proportion to their number.
        let mut lowest_undecided = vec![0; self.chains.len()];
        let mut clocks = Clocks::default();
        for (index, chain) in self.chains.iter().enumerate() {
            clocks.start(index, chain.len() as f64, rng);
        }
        while self.known.len() < budget
            && let Some(index) = clocks.next_ring()
        {
            let chain = self.chains[index];
            let low = &mut lowest_undecided[index];
            let high = &mut self.thresholds[index];
            let rank = *low + rng.below(*high - *low);
            let label = oracle.probe(chain.element(rank))?;
            self.known.insert(chain.element(rank), label);
            match label {
                Label::Positive => *high = chain.location(rank).start,
                Label::Negative => *low = chain.location(rank).end,
            }
            clocks.start(index, (*high - *low) as f64, rng);
        }
        Ok(())
    }

    /// Chooses up to `size` new elements near the boundary, from its two sides in turn.
    fn choose_round(&self, size: usize, rng: &mut Random) -> Vec<u64> {
        let stretches = estimate_stretches(&self.chains, &self.thresholds, rng);
        let positives = self.draw_near_boundary(&stretches, Label::Positive, size, rng);
        let negatives = self.draw_near_boundary(&stretches, Label::Negative, size, rng);
        alternate(&positives, &negatives, size)
    }

    /// Draws up to `count` new elements that have the prediction `side`, without replacement.
    fn draw_near_boundary(
        &self,
        stretches: &[Stretch],
        side: Label,
        count: usize,
        rng: &mut Random,
    ) -> Vec<u64> {
        // The stretches of this side, each with the number of its elements that can be drawn.
        let mut open: Vec<(&Stretch, u64)> = Vec::new();
        for stretch in stretches.iter().filter(|each| each.prediction == side) {
            let Range { start, end } = stretch.elements;
            let unprobed = end - start - self.known.range(start..end).count() as u64;
            if unprobed > 0 {
                open.push((stretch, unprobed));
            }
        }
        let candidates = open.iter().map(|&(each, left)| (each.inverse_depth, left));
        let weights = BoundaryWeights::new(candidates);
        let rate =
            |(stretch, left): (&Stretch, u64)| weights.of(stretch.inverse_depth) * left as f64;
        let mut clocks = Clocks::default();
        for (index, &entry) in open.iter().enumerate() {
            clocks.start(index, rate(entry), rng);
        }

        let mut in_order = Vec::new();
        let mut drawn = BTreeSet::new();
        while in_order.len() < count
            && let Some(index) = clocks.next_ring()
        {
            // Draw from the stretch until the element is new.
            let Range { start, end } = open[index].0.elements;
            loop {
                let element = start + rng.below(end - start);
                if !self.known.contains_key(&element) && drawn.insert(element) {
                    in_order.push(element);
                    break;
                }
            }
            open[index].1 -= 1;
            clocks.start(index, rate(open[index]), rng);
        }
        in_order
    }

    /// Moves the thresholds to a best fit to the known labels, and gives the elements that the fit
    /// does not force the more frequent prediction.
    fn refit(&mut self) {
        let fit = self.best_fit_nearest_to_thresholds();
        let predict = self.geometry.predictor(&fit);

        // For each chain, the least and the greatest threshold that agree with the fit on the
        // probed elements. Which prediction is more frequent is judged with each old threshold
        // moved no further than into that range.
        let mut ranges = Vec::with_capacity(self.chains.len());
        let mut positives = 0;
        for (&chain, &threshold) in self.chains.iter().zip(&self.thresholds) {
            let mut least = 0;
            let mut greatest = chain.len();
            for (rank, _) in self.known_on(chain) {
                let location = chain.location(rank);
                match predict(chain.element(rank)) {
                    Label::Negative => least = location.end,
                    Label::Positive => greatest = greatest.min(location.start),
                }
            }
            positives += chain.len() - threshold.clamp(least, greatest);
            ranges.push((least, greatest));
        }
        let is_mostly_positive = 2 * positives > self.geometry.n();
        for (threshold, (least, greatest)) in self.thresholds.iter_mut().zip(ranges) {
            *threshold = if is_mostly_positive { least } else { greatest };
        }
    }

    /// Of the best fits to the known labels, one that changes the fewest predictions of probed
    /// elements.
    fn best_fit_nearest_to_thresholds(&self) -> Classifier {
        // One label outweighs all the old predictions together, so those only break ties.
        let label_weight = self.known.len() as i128 + 1;
        let mut votes = Vec::with_capacity(self.known.len());
        for (&chain, &threshold) in self.chains.iter().zip(&self.thresholds) {
            for (rank, label) in self.known_on(chain) {
                let tie_break = i128::from(Label::from(rank >= threshold).sign());
                votes.push(Vote {
                    element: chain.element(rank),
                    gain: label_weight * i128::from(label.sign()) + tie_break,
                });
            }
        }
        self.geometry.weighted_fit(&mut votes)
    }

    /// The rank and the label of each probed element of a chain, from the bottom.
    fn known_on(&self, chain: Chain) -> impl Iterator<Item = (u64, Label)> {
        let lowest = chain.element(0);
        let on_chain = self.known.range(lowest..lowest + chain.len());
        on_chain.map(move |(&element, &label)| (element - lowest, label))
    }

    fn classifier(&self) -> Classifier {
        let mut lowest_positives = Vec::new();
        for (chain, &threshold) in self.chains.iter().zip(&self.thresholds) {
            if threshold < chain.len() {
                lowest_positives.push(chain.element(threshold));
            }
        }
        Classifier::above(lowest_positives)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_same_law;
    use crate::theory::problem::{ChainLabels, Chains, Instance, LocationSizes, any_chains};

    /// The questions in order, and the answer's predictions. The run is on the instance's `points`
    /// if they are given.
    fn run(
        instance: &Instance,
        points: Option<&Instance>,
        budget: u64,
        rng: &mut Random,
    ) -> (Vec<u64>, Vec<Label>) {
        let geometry = instance.geometry();
        let mut inner = Oracle::new(instance);
        let mut asked = Vec::new();
        let mut oracle = Oracle::from_fn(geometry, |element| {
            asked.push(element);
            inner.probe(element)
        });
        let h = match points.and_then(Instance::points) {
            Some(points) => super::super::refine(points, budget, &mut oracle, rng),
            None => refine(geometry, budget, &mut oracle, rng),
        };
        drop(oracle);
        (asked, geometry.predictions(&h.unwrap()).unwrap())
    }

    #[test]
    fn it_spends_its_budget_and_fits_all_its_labels() {
        let mut rng = Random::new(0);
        for _ in 0..1000 {
            let instance = any_chains(&mut rng);
            let geometry = instance.geometry();
            let budget = rng.below(geometry.n() + 3);
            let (asked, h) = run(&instance, None, budget, &mut rng);
            assert_eq!(asked.len() as u64, budget.min(geometry.n()));

            let labels: Vec<Label> = instance.labels().collect();
            let sample = asked.iter().map(|&p| (p, labels[p as usize]));
            let best = geometry.best_fit(sample.clone()).unwrap();
            let errors = |h: &[Label]| sample.clone().filter(|&(p, y)| h[p as usize] != y).count();
            assert_eq!(errors(&h), errors(&geometry.predictions(&best).unwrap()));
        }
    }

    #[test]
    fn questions_and_answers_have_the_law_that_they_have_on_points() {
        let sizes = LocationSizes::listed(&[9, 1, 2, 1, 1, 4, 1, 14]);
        let mut rng = Random::new(0);
        let labels = [[2, 1, 0, 1, 0, 3, 1, 10], [4, 0, 2, 0, 1, 1, 0, 6]]
            .map(|positives| ChainLabels::shuffled(sizes.clone(), &positives, &mut rng));
        let chains = Chains::of_sizes(2, sizes).unwrap();
        let instance = Instance::on_chains(chains, labels.to_vec()).unwrap();
        let points = instance.materialised().unwrap();

        // The budgets end within RPE, in the first round, and after two refits.
        for budget in [3, 11, 24] {
            let runs = |points: Option<&Instance>, seed: u64| -> Vec<(Vec<u64>, Vec<Label>)> {
                let mut rng = Random::new(seed);
                (0..6000)
                    .map(|_| run(&instance, points, budget, &mut rng))
                    .collect()
            };
            let both = [runs(None, 1), runs(Some(&points), 2)];
            let [mut a, mut b] = both.each_ref().map(|runs| runs.iter());
            assert_same_law(
                6000,
                || a.next().unwrap().1.clone(),
                || b.next().unwrap().1.clone(),
            );
            let [mut a, mut b] = both.each_ref().map(|runs| runs.iter());
            let last = budget as usize - 1;
            assert_same_law(
                6000,
                || a.next().unwrap().0[last],
                || b.next().unwrap().0[last],
            );
        }
    }
}
