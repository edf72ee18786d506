//! Lists the sets of inputs that probes can leave consistent, and the *splits* into which a further
//! probe divides each.
//!
//! A set is *settled* if one classifier is as good as can be on all its inputs: within the allowed
//! ratio or, if the goal is an expected ratio, optimal. A settled set is never split. A set is a
//! bit mask of `W` 64-bit words.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::bounds::optimum::Goal;
use crate::bounds::optimum::sets::family::IndexedFamily;
use crate::bounds::optimum::sets::input_set::InputSet;
use crate::bounds::optimum::sets::leaves::LeafAnswers;
use crate::bounds::optimum::sets::search::MAX_SETS;
use crate::bounds::optimum::sets::too_large;
use crate::error::Result;
use crate::theory::problem::Instance;

/// The most steps for listing the sets, which bounds the wait for a refusal. A step is an operation
/// on one word of a set.
const MAX_LISTING_STEPS: usize = 1_000_000_000;

/// The most splits of all sets together, and the most answers. A split takes 8 bytes.
const MAX_SPLITS: usize = 12_000_000;

/// The steps that a sum of weights counts for in each word of a set: one for each byte.
pub(super) const SUM_STEPS_PER_WORD: usize = 8;

/// The steps that a best fit counts for at each element, beside its sums of weights. A fit on
/// points is a maximum flow. The number is a rough choice.
const FIT_STEPS_PER_ELEMENT: usize = 200;

/// One set of inputs that probes can leave.
pub(super) struct Node<const W: usize> {
    pub(super) set: InputSet<W>,
    /// The position of the set's splits in [`SetGraph::splits`]. A settled set has none.
    pub(super) splits: Range<u32>,
    /// The position of the set's answers in [`SetGraph::answers`].
    pub(super) answers: Range<u32>,
}

/// All sets that probes can leave, with their splits.
pub(super) struct SetGraph<'a, const W: usize> {
    /// The family with the weight 1 on each input.
    pub(super) family: IndexedFamily<'a, W>,
    goal: &'a Goal,
    pub(super) leaves: LeafAnswers<W>,
    /// Each set comes after its parts, so the whole family is last.
    pub(super) nodes: Vec<Node<W>>,
    /// The indexes of the nodes that are left after a negative and after a positive label.
    pub(super) splits: Vec<[u32; 2]>,
    /// For a probability of success: the inputs on which each useful classifier succeeds.
    pub(super) successes: Vec<InputSet<W>>,
    /// The indexes in `successes` of the classifiers that may be the best answer for a set.
    pub(super) answers: Vec<u32>,
}

/// What is needed only while the sets are listed.
#[derive(Default)]
struct Listing<const W: usize> {
    indexes: FxHashMap<InputSet<W>, u32>,
    steps: usize,
}

impl<'a, const W: usize> SetGraph<'a, W> {
    pub(super) fn new(inputs: &'a [Instance], goal: &'a Goal) -> Result<Self> {
        let family = IndexedFamily::new(inputs, &vec![1; inputs.len()]);
        let leaves = LeafAnswers::new(&family, goal)?;
        let successes: Vec<_> = match &leaves {
            LeafAnswers::Success(useful) => useful.iter().map(|each| each.succeeds_on).collect(),
            LeafAnswers::ExpectedRatio(_) => Vec::new(),
        };
        let all_answers = Vec::from_iter(0..successes.len() as u32);
        let mut graph = Self {
            family,
            goal,
            leaves,
            nodes: Vec::new(),
            splits: Vec::new(),
            successes,
            answers: Vec::new(),
        };
        graph.add(graph.family.all, &all_answers, &mut Listing::default())?;
        Ok(graph)
    }

    /// Lists a set and all its parts, unless it is known, and returns its index. `outer_answers`
    /// are the answers of a set that contains it.
    fn add(
        &mut self,
        set: InputSet<W>,
        outer_answers: &[u32],
        listing: &mut Listing<W>,
    ) -> Result<u32> {
        if let Some(&known) = listing.indexes.get(&set) {
            return Ok(known);
        }
        let answers = self.unbeaten_answers(set, outer_answers, &mut listing.steps);

        let mut splits = Vec::new();
        let succeeds_on_all = |&answer: &u32| set.is_subset(self.successes[answer as usize]);
        if !answers.iter().any(succeeds_on_all) {
            let parts: Vec<_> = self.family.splits(set).map(|(_, parts)| parts).collect();
            for [negative, positive] in parts {
                splits.push([
                    self.add(negative, &answers, listing)?,
                    self.add(positive, &answers, listing)?,
                ]);
            }
            listing.steps += W * self.family.distinct_probes();
        }

        // Under an expected ratio, it takes a best fit to tell whether a set is settled. It can be
        // so only if all its parts are, which saves most of those fits.
        let is_settled = |&part: &u32| self.nodes[part as usize].splits.is_empty();
        if self.needs_fits() && splits.as_flattened().iter().all(is_settled) {
            listing.steps += self.steps_per_fit();
            if self.leaves.excess_loss(&self.family, set) == 0 {
                splits.clear();
            }
        }

        // Several elements may split this set alike.
        splits.sort_unstable();
        splits.dedup();
        let index = self.nodes.len() as u32;
        self.nodes.push(Node {
            set,
            splits: append(&mut self.splits, &splits),
            answers: append(&mut self.answers, &answers),
        });
        listing.indexes.insert(set, index);
        self.check_size(listing)?;
        Ok(index)
    }

    /// The `answers` whose successes within `set` are not all matched by another. Adds the work
    /// that this takes to `steps`.
    fn unbeaten_answers(&self, set: InputSet<W>, answers: &[u32], steps: &mut usize) -> Vec<u32> {
        let success_of = |answer: u32| set & self.successes[answer as usize];
        let mut best_first = answers.to_vec();
        best_first.sort_by_cached_key(|&answer| Reverse(success_of(answer).len()));
        *steps += W * answers.len();

        let mut unbeaten = Vec::new();
        // The inputs on which no answer in `unbeaten` succeeds.
        let mut unserved = set;
        for answer in best_first {
            let success = success_of(answer);
            if success & unserved == InputSet::EMPTY {
                let matches = |&other: &u32| success.is_subset(self.successes[other as usize]);
                let better = unbeaten.iter().position(matches);
                *steps += W * better.unwrap_or(unbeaten.len());
                if better.is_some() {
                    continue;
                }
            }
            unserved = unserved - success;
            unbeaten.push(answer);
        }
        unbeaten
    }

    fn check_size(&self, listing: &Listing<W>) -> Result<()> {
        if self.nodes.len() > MAX_SETS {
            return Err(too_large(&format!("{MAX_SETS} sets of consistent inputs")));
        }
        if self.splits.len().max(self.answers.len()) > MAX_SPLITS {
            return Err(too_large(&format!(
                "{MAX_SPLITS} ways to probe or answer, over all sets of consistent inputs"
            )));
        }
        if listing.steps > MAX_LISTING_STEPS {
            return Err(too_large(&format!("{MAX_LISTING_STEPS} steps")));
        }
        Ok(())
    }

    /// Whether the best answer for a set is a best fit, and not one of a list.
    pub(super) fn needs_fits(&self) -> bool {
        matches!(self.goal, Goal::ExpectedRatio(_))
    }

    pub(super) fn steps_per_fit(&self) -> usize {
        // An element takes two sums for its vote, and one for its loss.
        self.family.positive_in.len() * (FIT_STEPS_PER_ELEMENT + 3 * SUM_STEPS_PER_WORD * W)
    }
}

/// Appends `items` to `all`, and returns their position there.
fn append<T: Copy>(all: &mut Vec<T>, items: &[T]) -> Range<u32> {
    let start = all.len() as u32;
    all.extend_from_slice(items);
    start..all.len() as u32
}

pub(super) fn slice<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}
