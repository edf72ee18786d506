//! Finds the tree with the least *value*, `Σ priorᵢ·(probes on i) + priceᵢ·(loss on i)`, by solving
//! each set of consistent inputs after the parts into which probes *split* it.
//!
//! A set is *settled* if one answer has no loss on any of its inputs. A set is a bit mask of `W`
//! 64-bit words.

use super::graph::{Node, SUM_STEPS_PER_WORD, SetGraph, slice};
use crate::bounds::optimum::sets::DecisionTree;
use crate::bounds::optimum::sets::family::IndexedFamily;
use crate::bounds::optimum::sets::leaves::LeafAnswers;
use crate::bounds::optimum::sets::weights::SetWeights;

/// The greatest sum of all priors and prices. It can be multiplied by the number of elements in 127
/// bits.
pub(crate) const MAX_TOTAL_WEIGHT: u128 = 1 << 112;

/// What a probe and a unit of loss weigh on each input. See [`MAX_TOTAL_WEIGHT`].
#[derive(Clone, Debug)]
pub(crate) struct TreeWeights {
    pub(crate) priors: Vec<u128>,
    pub(crate) prices: Vec<u128>,
}

/// The result of one search.
pub(crate) struct BestTree {
    /// A tree with the least value. It has an answer for every input, even one without weight.
    pub(crate) tree: DecisionTree,
    pub(crate) value: u128,
    /// Roughly the work that the search took, in operations on words.
    pub(crate) steps: usize,
}

/// A search that is prepared for one family and goal. The trait hides the width of its sets.
pub(crate) trait PricedSearch {
    fn best_tree(&self, weights: &TreeWeights) -> BestTree;
}

impl<const W: usize> PricedSearch for SetGraph<'_, W> {
    fn best_tree(&self, weights: &TreeWeights) -> BestTree {
        let priced = self.family.with_weights(&weights.prices);
        let mut search = OneSearch {
            graph: self,
            priors: SetWeights::new(&weights.priors),
            leaves: self.leaves.for_weights_of(&priced),
            priced,
            values: Vec::with_capacity(self.nodes.len()),
            steps: 0,
        };
        for node in &self.nodes {
            let value = search.solve(node);
            search.values.push(value);
        }
        let root = self.nodes.len() - 1;
        BestTree {
            tree: search.tree(root),
            value: search.values[root].best,
            steps: search.steps,
        }
    }
}

/// What a search knows of one set.
#[derive(Clone, Copy, Default)]
struct SetValue {
    /// The least value of a tree on this set.
    best: u128,
    /// A lower bound on the value of any answer without a probe.
    answer_at_least: u128,
    /// The split at the root of a best tree. `None` if that tree is an answer.
    split: Option<[u32; 2]>,
}

/// The search for one choice of weights.
struct OneSearch<'a, const W: usize> {
    graph: &'a SetGraph<'a, W>,
    priors: SetWeights,
    /// The family with the prices as its weights.
    priced: IndexedFamily<'a, W>,
    leaves: LeafAnswers<W>,
    /// The values of the nodes that are solved so far, in their order.
    values: Vec<SetValue>,
    steps: usize,
}

impl<const W: usize> OneSearch<'_, W> {
    /// The value of a set whose parts are solved.
    fn solve(&mut self, node: &Node<W>) -> SetValue {
        let splits = slice(&self.graph.splits, &node.splits);
        if splits.is_empty() {
            return SetValue::default();
        }
        self.steps += splits.len() + SUM_STEPS_PER_WORD * W;

        // Find the best probe. One answer for the set is no better than one for each part.
        let mut probing = SetValue {
            best: u128::MAX,
            ..SetValue::default()
        };
        for &split in splits {
            let negative = &self.values[split[0] as usize];
            let positive = &self.values[split[1] as usize];
            if negative.best + positive.best < probing.best {
                probing.best = negative.best + positive.best;
                probing.split = Some(split);
            }
            let apart = negative.answer_at_least + positive.answer_at_least;
            probing.answer_at_least = probing.answer_at_least.max(apart);
        }
        probing.best += self.priors.sum(node.set);

        // The best answer is slow to find, so it is sought only if it could beat the probe.
        if probing.answer_at_least >= probing.best {
            return probing;
        }
        let answer = self.answer_value(node);
        SetValue {
            best: probing.best.min(answer),
            answer_at_least: answer,
            split: probing.split.filter(|_| probing.best <= answer),
        }
    }

    /// The priced loss of the best answer for a set.
    fn answer_value(&mut self, node: &Node<W>) -> u128 {
        if self.graph.needs_fits() {
            self.steps += self.graph.steps_per_fit();
            return self.leaves.excess_loss(&self.priced, node.set);
        }
        let answers = slice(&self.graph.answers, &node.answers);
        self.steps += answers.len() * SUM_STEPS_PER_WORD * W;
        let successes = &self.graph.successes;
        let failures = answers.iter().map(|&i| node.set - successes[i as usize]);
        let prices = failures.map(|failure| self.priced.weights.sum(failure));
        prices.min().expect("some answer succeeds on each input")
    }

    /// A best tree for the solved set with this index.
    fn tree(&self, index: usize) -> DecisionTree {
        let graph = self.graph;
        let node = &graph.nodes[index];
        // The answer for a settled set must serve the inputs that have no price as well.
        if node.splits.is_empty() {
            return DecisionTree::Answer(graph.leaves.best_answer(&graph.family, node.set));
        }
        let Some(split) = self.values[index].split else {
            return DecisionTree::Answer(self.leaves.best_answer(&self.priced, node.set));
        };
        let parts = split.map(|part| graph.nodes[part as usize].set);
        let mut probes = graph.family.splits(node.set);
        let (element, _) = probes
            .find(|(_, other_parts)| *other_parts == parts)
            .expect("every split comes from a probe");
        let subtrees = split.map(|part| self.tree(part as usize));
        DecisionTree::Probe(element, Box::new(subtrees))
    }
}
