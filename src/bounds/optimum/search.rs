//! The dynamic programme over sets of consistent inputs.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::family::Family;
use super::leaves::Leaves;
use super::set::Inputs;
use super::{DecisionTree, Tradeoff, too_large};
use crate::error::Result;

const MAX_STATES: usize = 1_100_000;
/// Words of sets that are compared, and pairs of subtrees that are tried.
const MAX_STEPS: usize = 1_000_000_000;

/// A tree's avoidable `errs` and its cost, both summed with their weights over the inputs that reach it.
type Point = (u128, u128);

/// The steps that a pair of subtrees counts for, where it must be sorted.
const SORTING: usize = 20;
/// Pairs that are sorted at once.
const MAX_SORTED: usize = 4_000_000;

pub(super) struct Search<'a, const W: usize> {
    family: &'a Family<'a, W>,
    leaves: Leaves<W>,
    /// For each set of inputs, where its best trees are in `points`: `errs` ascending, cost descending.
    solved: FxHashMap<Inputs<W>, Range<u32>>,
    points: Vec<Point>,
    steps: usize,
}

impl<'a, const W: usize> Search<'a, W> {
    /// Counts the sets first, which is quick, so that a search that is too large is refused before it begins.
    pub(super) fn new(family: &'a Family<'a, W>, leaves: Leaves<W>) -> Result<Self> {
        let steps_each = W * (family.distinct_probes() + leaves.work(family));
        let mut seen = FxHashSet::default();
        let mut pending = vec![family.all];
        while let Some(set) = pending.pop() {
            if matches!(leaves, Leaves::Expected(_)) || leaves.excess(family, set) > 0 {
                pending.extend(
                    family
                        .splits(set)
                        .flat_map(|(_, parts)| parts)
                        .filter(|&part| seen.insert(part)),
                );
            }
            if seen.len() > MAX_STATES {
                return Err(too_large(&format!(
                    "{MAX_STATES} sets of consistent inputs"
                )));
            }
            check_steps(seen.len() * steps_each)?;
        }
        let solved = FxHashMap::with_capacity_and_hasher(seen.len() + 1, Default::default());
        Ok(Self {
            family,
            leaves,
            solved,
            points: Vec::new(),
            steps: 0,
        })
    }

    /// The best trees for the whole family.
    pub(super) fn tradeoffs(&mut self) -> Result<Vec<Tradeoff>> {
        let best = self.solve(self.family.all)?;
        let tradeoff = |&(excess, cost): &Point| Tradeoff {
            loss: excess + self.leaves.unavoidable(),
            family_cost: cost,
        };
        Ok(self.at(&best).iter().map(tradeoff).collect())
    }

    fn at(&self, range: &Range<u32>) -> &[Point] {
        &self.points[range.start as usize..range.end as usize]
    }

    fn solve(&mut self, set: Inputs<W>) -> Result<Range<u32>> {
        if let Some(known) = self.solved.get(&set) {
            return Ok(known.clone());
        }
        // Answering at once is free, so no tree with more errs than that is of interest.
        let at_once = self.leaves.excess(self.family, set);
        let mut splits = Vec::new();
        for (_, [negative, positive]) in self.family.splits(set).filter(|_| at_once > 0) {
            splits.push([self.solve(negative)?, self.solve(positive)?]);
        }
        let pairs: usize = splits
            .iter()
            .map(|[left, right]| left.len() * right.len())
            .sum();
        self.steps += if self.family.weights.are_coarse() {
            pairs + at_once as usize
        } else {
            SORTING * pairs
        };
        check_steps(self.steps)?;
        if pairs > MAX_SORTED && !self.family.weights.are_coarse() {
            return Err(too_large(&format!(
                "{MAX_SORTED} pairs of subtrees at one node"
            )));
        }

        let start = self.points.len() as u32;
        let probe = self.family.weights.of(set);
        let mut record = u128::MAX;
        for (loss, cost) in self.combined(&splits, at_once) {
            if cost < record {
                record = cost;
                self.points.push((loss, cost + probe));
            }
        }
        self.points.push((at_once, 0));
        self.solved.insert(set, start..self.points.len() as u32);
        Ok(start..self.points.len() as u32)
    }

    /// What pairs of subtrees achieve with fewer errs than `at_once`, ascending. The cheapest for each `errs` is there.
    fn combined(&self, splits: &[[Range<u32>; 2]], at_once: u128) -> Vec<Point> {
        let pairs = splits.iter().flat_map(|[left, right]| {
            self.at(left).iter().flat_map(move |a| {
                self.at(right)
                    .iter()
                    .map(move |b| (a.0 + b.0, a.1 + b.1))
                    .take_while(move |sum| sum.0 < at_once)
            })
        });
        if !self.family.weights.are_coarse() {
            let mut all: Vec<Point> = pairs.collect();
            all.sort_unstable();
            return all;
        }
        let mut cheapest: Vec<Point> = (0..at_once).map(|loss| (loss, u128::MAX)).collect();
        pairs.for_each(|(loss, cost)| {
            let best = &mut cheapest[loss as usize].1;
            *best = cost.min(*best);
        });
        cheapest
    }

    /// A tree that achieves one of the [`tradeoffs`](Self::tradeoffs).
    pub(super) fn tree(&self, tradeoff: Tradeoff) -> DecisionTree {
        self.subtree(
            self.family.all,
            (
                tradeoff.loss - self.leaves.unavoidable(),
                tradeoff.family_cost,
            ),
        )
    }

    fn subtree(&self, set: Inputs<W>, (loss, cost): Point) -> DecisionTree {
        if cost == 0 {
            return DecisionTree::Answer(self.leaves.answer(self.family, set));
        }
        let achieving = self.family.splits(set).find_map(|(element, parts)| {
            let [left, right] = parts.map(|part| self.at(&self.solved[&part]));
            let mut pairs = left
                .iter()
                .flat_map(|&a| right.iter().map(move |&b| (a, b)));
            let (a, b) = pairs.find(|(a, b)| {
                (a.0 + b.0, a.1 + b.1 + self.family.weights.of(set)) == (loss, cost)
            })?;
            Some(DecisionTree::Probe(
                element,
                Box::new([self.subtree(parts[0], a), self.subtree(parts[1], b)]),
            ))
        });
        achieving.expect("every point comes from a pair of subtrees")
    }
}

fn check_steps(steps: usize) -> Result<()> {
    if steps > MAX_STEPS {
        Err(too_large(&format!("{MAX_STEPS} steps")))
    } else {
        Ok(())
    }
}
