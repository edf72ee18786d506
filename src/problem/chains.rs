//! The geometry of the hard families: mutually incomparable chains that are never materialised.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::chain::Span;
use super::{Classifier, Label, MAX_N, Points, Vote};
use crate::error::{Error, Result};

/// Mutually incomparable chains, each of distinct or of tied elements.
///
/// Elements are numbered chain after chain, from the bottom. Memory does not depend on the chains' lengths, nor
/// on how many of them are alike. Cloning is cheap.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<Group>", into = "Vec<Group>")]
pub struct Chains {
    /// The first chain of each run of equal chains, and one of length 0 past the end.
    firsts: Arc<[Span]>,
}

impl Chains {
    /// `count` chains of `len` elements, each above the one before.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn distinct(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, false)])
    }

    /// `count` locations, with `len` elements at each.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn tied(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, true)])
    }

    /// These chains, and then some others.
    ///
    /// # Errors
    /// If there are more than 2^53 elements.
    pub fn beside(&self, others: &Self) -> Result<Self> {
        Self::new(self.groups().chain(others.groups()))
    }

    /// Chains from groups of `(count, length, tied)`.
    ///
    /// # Errors
    /// If there is no chain, a chain is empty, or there are more than 2^53 elements.
    pub fn new(groups: impl IntoIterator<Item = (u64, u64, bool)>) -> Result<Self> {
        let mut firsts = Vec::new();
        let mut next = Span::default();
        for (count, len, tied) in groups.into_iter().filter(|group| group.0 > 0) {
            firsts.push(Span { len, tied, ..next });
            next.start = count.saturating_mul(len).saturating_add(next.start);
            if next.start > MAX_N {
                return Err(Error::input("the instance has more than 2^53 elements").help("make it smaller"));
            }
            next.index = next.index.saturating_add(count as usize);
        }
        if firsts.is_empty() || firsts.iter().any(|span| span.len == 0) {
            return Err(Error::input("an instance needs at least one chain, and an element in each"));
        }
        firsts.push(next);
        Ok(Self { firsts: firsts.into() })
    }

    /// The number of elements.
    pub fn n(&self) -> u64 {
        self.firsts[self.firsts.len() - 1].start
    }

    /// The number of chains, which is the width.
    pub fn w(&self) -> u64 {
        self.firsts[self.firsts.len() - 1].index as u64
    }

    /// `(count, length, tied)` for each run of equal chains.
    pub(crate) fn groups(&self) -> impl Iterator<Item = (u64, u64, bool)> {
        self.firsts.windows(2).map(|pair| ((pair[1].index - pair[0].index) as u64, pair[0].len, pair[0].tied))
    }

    pub(super) fn spans(&self) -> impl Iterator<Item = Span> {
        self.firsts.windows(2).flat_map(|pair| (0..pair[1].index - pair[0].index).map(|i| nth_from(pair[0], i)))
    }

    /// The chain of an element, if there is such an element.
    pub(super) fn span_of(&self, element: u64) -> Option<Span> {
        let first = self.firsts[self.firsts.partition_point(|first| first.start <= element) - 1];
        (element - first.start).checked_div(first.len).map(|i| nth_from(first, i as usize))
    }

    /// The number of an element's chain, and its rank there.
    #[cfg(feature = "harness")]
    pub(crate) fn locate(&self, element: u64) -> Option<(usize, u64)> {
        self.span_of(element).map(|span| (span.index, element - span.start))
    }

    /// For each chain, the number of elements that `classifier` calls negative.
    pub(super) fn thresholds(&self, classifier: &Classifier) -> impl Iterator<Item = u64> {
        let mut positive = classifier.elements().iter().copied().peekable();
        self.spans().map(move |span| {
            let lowest = positive.next_if(|&element| span.contains(element));
            while positive.next_if(|&element| span.contains(element)).is_some() {}
            lowest.map_or(span.len, |element| if span.tied { 0 } else { element - span.start })
        })
    }

    pub(super) fn predict(&self, classifier: &Classifier, element: u64) -> Label {
        let positive = classifier.elements();
        Label::from(self.span_of(element).is_some_and(|span| {
            let lowest = positive.get(positive.partition_point(|&z| z < span.start));
            lowest.is_some_and(|&z| span.contains(z) && (span.tied || z <= element))
        }))
    }

    /// The least best fit to votes in ascending order. Chains do not constrain each other, so each is one scan.
    pub(super) fn best_fit(&self, mut votes: &[Vote]) -> Classifier {
        let mut positive = Vec::new();
        while let Some(span) = votes.first().and_then(|vote| self.span_of(vote.element)) {
            let on_chain;
            (on_chain, votes) = votes.split_at(votes.partition_point(|vote| span.contains(vote.element)));
            let mut gain = 0;
            let mut best_gain = 0;
            let mut lowest = None;
            for location in on_chain.chunk_by(|a, b| span.tied || a.element == b.element).rev() {
                gain += location.iter().map(|vote| vote.gain).sum::<i128>();
                if gain > best_gain {
                    (best_gain, lowest) = (gain, Some(location[0].element));
                }
            }
            positive.extend(lowest);
        }
        Classifier::above(positive)
    }

    /// The same elements as explicit points. Takes `O(n)` memory.
    pub(crate) fn points(&self) -> Result<Points> {
        Points::new(2, self.coordinates().flatten().map(|x| x as f64).collect())
    }

    /// The elements as points in the plane: each chain on the diagonal of its own box, the boxes on an antidiagonal.
    pub(crate) fn coordinates(&self) -> impl Iterator<Item = [u64; 2]> {
        let n = self.n();
        self.spans().flat_map(move |span| {
            let steps = (0..span.len).map(move |rank| if span.tied { span.len.div_ceil(2) } else { rank + 1 });
            steps.map(move |step| [span.start + step, n - span.start - span.len + step])
        })
    }
}

/// How a run of equal chains is stored.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Group {
    count: u64,
    len: u64,
    tied: bool,
}

impl From<Chains> for Vec<Group> {
    fn from(chains: Chains) -> Self {
        chains.groups().map(|(count, len, tied)| Group { count, len, tied }).collect()
    }
}

impl TryFrom<Vec<Group>> for Chains {
    type Error = Error;

    fn try_from(groups: Vec<Group>) -> Result<Self> {
        Self::new(groups.iter().map(|group| (group.count, group.len, group.tied)))
    }
}

fn nth_from(first: Span, i: usize) -> Span {
    Span { index: first.index + i, start: first.start + i as u64 * first.len, ..first }
}
