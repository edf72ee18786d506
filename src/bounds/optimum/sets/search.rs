//! The dynamic programme over sets of consistent inputs.
//!
//! The family is a finite list of inputs with integer weights. At a node of a decision tree, all
//! that matters is the set of inputs that are *consistent* with the labels seen. A tree is an
//! answer (a *leaf*), or a probe with a subtree for each of the two parts into which the probe
//! *splits* the set. A tree's *score* on a set is a pair:
//!
//! - its *loss*: the weight of the inputs on which it exceeds the allowed ratio or, if the goal
//!   bounds the mean error (an *expected ratio*), the weighted sum of its errors;
//! - its *cost*: the weighted sum of its probes.
//!
//! For each set, the search finds the Pareto *front*: the scores that no other tree beats in both
//! loss and cost. The weighted sum of the inputs' `k*` is an *unavoidable* loss for an expected
//! ratio, and is left out until the end.
//!
//! The limits below are rough choices. `W` is the number of 64-bit words in a set.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::family::IndexedFamily;
use super::input_set::InputSet;
use super::leaves::LeafAnswers;
use super::{DecisionTree, Tradeoff, too_large};
use crate::error::Result;

/// The most sets of inputs. It admits all 2^20 subsets of 20 inputs.
pub(super) const MAX_SETS: usize = 1_100_000;

/// The most steps, which bounds the time. A step is a word of a set that is compared, or a pair of
/// subtrees that is tried.
const MAX_STEPS: usize = 1_000_000_000;

/// The steps that a pair of subtrees counts for where it must be sorted: about `log2` of the number
/// of pairs.
const STEPS_PER_SORTED_PAIR: usize = 20;

/// The most pairs of subtrees that are sorted at once. They take 128 MB.
const MAX_SORTED_PAIRS: usize = 4_000_000;

/// What a subtree achieves, summed with their weights over the inputs that reach it. Scores are
/// ordered by loss, and then by cost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SubtreeScore {
    /// The loss beyond what is unavoidable.
    loss: u128,
    /// The number of probes.
    cost: u128,
}

impl std::ops::Add for SubtreeScore {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            loss: self.loss + other.loss,
            cost: self.cost + other.cost,
        }
    }
}

/// The position of one set's Pareto front in [`TreeSearch::scores`].
type FrontRange = Range<u32>;

/// The search, with the Pareto fronts that it has found so far.
pub(super) struct TreeSearch<'a, const W: usize> {
    family: &'a IndexedFamily<'a, W>,
    leaves: LeafAnswers<W>,
    fronts: FxHashMap<InputSet<W>, FrontRange>,
    /// All fronts, one after another. Along a front the loss rises and the cost falls.
    scores: Vec<SubtreeScore>,
    steps: usize,
}

impl<'a, const W: usize> TreeSearch<'a, W> {
    /// Prepares a search, or refuses one that would be too large.
    pub(super) fn new(family: &'a IndexedFamily<'a, W>, leaves: LeafAnswers<W>) -> Result<Self> {
        let sets = count_sets(family, &leaves)?;
        Ok(Self {
            family,
            leaves,
            fronts: FxHashMap::with_capacity_and_hasher(sets + 1, Default::default()),
            scores: Vec::new(),
            steps: 0,
        })
    }

    /// What the best trees achieve on the whole family, by ascending loss.
    pub(super) fn tradeoffs(&mut self) -> Result<Vec<Tradeoff>> {
        let front = self.solve(self.family.all)?;
        let unavoidable_loss = self.leaves.unavoidable_loss();
        let tradeoff = |score: &SubtreeScore| Tradeoff {
            loss: score.loss + unavoidable_loss,
            family_cost: score.cost,
        };
        Ok(self.front(&front).iter().map(tradeoff).collect())
    }

    fn front(&self, range: &FrontRange) -> &[SubtreeScore] {
        &self.scores[range.start as usize..range.end as usize]
    }

    /// Finds the Pareto front of a set, unless it is known.
    fn solve(&mut self, set: InputSet<W>) -> Result<FrontRange> {
        if let Some(known) = self.fronts.get(&set) {
            return Ok(known.clone());
        }

        // Solve both parts of each split, unless an answer without a probe is perfect already.
        let leaf_loss = self.leaves.excess_loss(self.family, set);
        let mut splits = Vec::new();
        if leaf_loss > 0 {
            for (_, [negative, positive]) in self.family.splits(set) {
                splits.push([self.solve(negative)?, self.solve(positive)?]);
            }
        }
        self.charge_steps(&splits, leaf_loss)?;

        // The pairs come by ascending loss. Keep each pair that is cheaper than all before it.
        // Every input of the set pays for the probe at the root.
        let start = self.scores.len() as u32;
        let root_cost = self.family.weights.sum(set);
        let mut least_cost = u128::MAX;
        for pair in self.pair_scores(&splits, leaf_loss) {
            if pair.cost < least_cost {
                least_cost = pair.cost;
                self.scores.push(SubtreeScore {
                    loss: pair.loss,
                    cost: pair.cost + root_cost,
                });
            }
        }

        // The front ends with the answer that makes no probe.
        self.scores.push(SubtreeScore {
            loss: leaf_loss,
            cost: 0,
        });
        let front = start..self.scores.len() as u32;
        self.fronts.insert(set, front.clone());
        Ok(front)
    }

    /// Counts the work of [`pair_scores`](Self::pair_scores) before it is done, and fails if it
    /// passes a limit.
    fn charge_steps(&mut self, splits: &[[FrontRange; 2]], leaf_loss: u128) -> Result<()> {
        let pairs: usize = splits
            .iter()
            .map(|[left, right]| left.len() * right.len())
            .sum();
        let must_sort = !self.family.weights.are_small();
        self.steps += if must_sort {
            STEPS_PER_SORTED_PAIR * pairs
        } else {
            pairs + leaf_loss as usize
        };
        check_steps(self.steps)?;
        if must_sort && pairs > MAX_SORTED_PAIRS {
            return Err(too_large(&format!(
                "{MAX_SORTED_PAIRS} pairs of subtrees at one node"
            )));
        }
        Ok(())
    }

    /// The scores of pairs of subtrees that have less loss than `leaf_loss`, ascending. They
    /// include the cheapest pair for each loss.
    fn pair_scores(&self, splits: &[[FrontRange; 2]], leaf_loss: u128) -> Vec<SubtreeScore> {
        if self.family.weights.are_small() {
            // A table by loss takes the place of a sort. A loss without a pair keeps the greatest
            // cost.
            let no_pair = |loss| SubtreeScore {
                loss,
                cost: u128::MAX,
            };
            let mut cheapest: Vec<SubtreeScore> = (0..leaf_loss).map(no_pair).collect();
            self.visit_pairs(splits, leaf_loss, |pair| {
                let least_cost = &mut cheapest[pair.loss as usize].cost;
                *least_cost = pair.cost.min(*least_cost);
            });
            cheapest
        } else {
            let mut all = Vec::new();
            self.visit_pairs(splits, leaf_loss, |pair| all.push(pair));
            all.sort_unstable();
            all
        }
    }

    /// Calls `visit` with the score of each pair of subtrees that has less loss than `leaf_loss`.
    #[inline]
    fn visit_pairs(
        &self,
        splits: &[[FrontRange; 2]],
        leaf_loss: u128,
        mut visit: impl FnMut(SubtreeScore),
    ) {
        for [left_front, right_front] in splits {
            let right_scores = self.front(right_front);
            for &left in self.front(left_front) {
                for &right in right_scores {
                    let pair = left + right;
                    // The loss rises along a front, so all later pairs lose too much as well.
                    if pair.loss >= leaf_loss {
                        break;
                    }
                    visit(pair);
                }
            }
        }
    }

    /// A tree that achieves one of the [`tradeoffs`](Self::tradeoffs).
    pub(super) fn tree(&self, tradeoff: Tradeoff) -> DecisionTree {
        let score = SubtreeScore {
            loss: tradeoff.loss - self.leaves.unavoidable_loss(),
            cost: tradeoff.family_cost,
        };
        self.subtree(self.family.all, score)
    }

    /// Rebuilds a tree from its score on a set's front, by finding the split that the score came
    /// from.
    fn subtree(&self, set: InputSet<W>, score: SubtreeScore) -> DecisionTree {
        if score.cost == 0 {
            return DecisionTree::Answer(self.leaves.best_answer(self.family, set));
        }
        let below_root = SubtreeScore {
            loss: score.loss,
            cost: score.cost - self.family.weights.sum(set),
        };
        for (element, [negative, positive]) in self.family.splits(set) {
            let right_scores = self.front(&self.fronts[&positive]);
            for &left in self.front(&self.fronts[&negative]) {
                if let Some(&right) = right_scores
                    .iter()
                    .find(|&&right| left + right == below_root)
                {
                    let subtrees = [self.subtree(negative, left), self.subtree(positive, right)];
                    return DecisionTree::Probe(element, Box::new(subtrees));
                }
            }
        }
        unreachable!("every score with a cost comes from a pair of subtrees")
    }
}

/// The number of sets that probes can leave. Counting is quick, so a search that passes a limit is
/// refused before it begins.
fn count_sets<const W: usize>(family: &IndexedFamily<W>, leaves: &LeafAnswers<W>) -> Result<usize> {
    let steps_per_set = W * (family.distinct_probes() + leaves.steps_per_answer(family));
    let mut seen = FxHashSet::default();
    let mut pending = vec![family.all];
    while let Some(set) = pending.pop() {
        // A set with a perfect answer is not split. For an expected ratio, finding out whether an
        // answer is perfect takes a best fit, which is too slow here. So every set counts as split.
        let may_split =
            matches!(leaves, LeafAnswers::ExpectedRatio(_)) || leaves.excess_loss(family, set) > 0;
        if may_split {
            for (_, parts) in family.splits(set) {
                for part in parts {
                    if seen.insert(part) {
                        pending.push(part);
                    }
                }
            }
        }
        if seen.len() > MAX_SETS {
            return Err(too_large(&format!("{MAX_SETS} sets of consistent inputs")));
        }
        check_steps(seen.len() * steps_per_set)?;
    }
    Ok(seen.len())
}

fn check_steps(steps: usize) -> Result<()> {
    if steps > MAX_STEPS {
        return Err(too_large(&format!("{MAX_STEPS} steps")));
    }
    Ok(())
}
