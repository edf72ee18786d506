//! The geometry of the hard families: mutually incomparable chains, which are described by a few
//! numbers and never listed element by element.
//!
//! A *hard family* is a kind of random instance on which the paper proves a lower bound. A
//! [`ChainSpan`] describes one chain: it has the elements `start..start + len`, and its `sizes` say
//! how many are tied at each location. A [`Classifier`] is a sorted list of elements, and is
//! positive on them and on all above them. On one chain that is a *threshold*: the number of its
//! lowest elements that are called negative.

use std::ops::Range;
use std::sync::Arc;

use super::chain::ChainSpan;
use super::location_sizes::LocationSizes;
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Label, MAX_N, Points, Vote};

/// Mutually incomparable chains, whose elements may be tied.
///
/// Elements are numbered chain after chain, from the bottom. Memory does not depend on the chains'
/// lengths, nor on how many of them are alike. Cloning is cheap.
///
/// # Example
/// ```
/// use monoprobe::Chains;
///
/// let chains = Chains::distinct(3, 1000)?.beside(&Chains::tied(1, 50)?)?;
/// assert_eq!((chains.n(), chains.w()), (3050, 4));
/// # Ok::<(), monoprobe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chains {
    /// The groups, and then a sentinel of length 0 that starts at element `n`.
    groups: Arc<[PlacedGroup]>,
}

/// Consecutive chains that are all alike.
#[derive(Clone, Debug)]
pub(crate) struct ChainGroup {
    /// The number of chains.
    pub(crate) count: u64,
    /// The number of elements on each chain.
    pub(crate) len: u64,
    /// The number of elements at each location.
    pub(crate) sizes: LocationSizes,
    /// Whether each chain was declared as one location, even if that has only one element.
    pub(crate) tied: bool,
}

impl ChainGroup {
    pub(super) fn new(count: u64, sizes: LocationSizes, tied: bool) -> Self {
        Self {
            count,
            len: sizes.total(),
            sizes,
            tied,
        }
    }

    /// The number of locations on each chain.
    pub(crate) fn locations(&self) -> u64 {
        self.sizes.count()
    }
}

/// A group, and its place among all chains.
#[derive(Debug)]
struct PlacedGroup {
    group: ChainGroup,
    /// The number of the group's first chain.
    first_index: usize,
    /// The lowest element of the group's first chain.
    start: u64,
    /// The `has_ties` of the group's spans.
    has_ties: bool,
}

impl PlacedGroup {
    fn new(group: ChainGroup, first_index: usize, start: u64) -> Self {
        Self {
            has_ties: group.tied || group.len > group.locations(),
            group,
            first_index,
            start,
        }
    }

    /// The group's chain number `i`, from 0.
    #[inline]
    fn span(&self, i: u64) -> ChainSpan<'_> {
        ChainSpan {
            index: self.first_index + i as usize,
            start: self.start + i * self.group.len,
            len: self.group.len,
            sizes: &self.group.sizes,
            has_ties: self.has_ties,
        }
    }
}

impl Chains {
    /// `count` chains of `len` elements each, without ties.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn distinct(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, false)])
    }

    /// `count` mutually incomparable locations, with `len` tied elements at each.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn tied(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, true)])
    }

    /// `count` chains of `locations` locations, with `size` elements at each.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn of_locations(count: u64, locations: u64, size: u64) -> Result<Self> {
        Self::of_sizes(count, LocationSizes::equal(locations, size))
    }

    /// `count` chains whose locations have these sizes.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn of_sizes(count: u64, sizes: LocationSizes) -> Result<Self> {
        let tied = sizes.count() == 1;
        Self::from_groups([ChainGroup::new(count, sizes, tied)])
    }

    /// The chains of `self`, followed by those of `others`.
    ///
    /// # Errors
    /// If there are more than 2^53 elements.
    pub fn beside(&self, others: &Self) -> Result<Self> {
        Self::from_groups(self.groups().chain(others.groups()).cloned())
    }

    /// Chains from groups of `(count, length, tied)`: `count` chains of `length` elements each. The
    /// elements of a `tied` chain share one location, and those of any other have no ties.
    ///
    /// # Errors
    /// If there is no chain, a chain is empty, or there are more than 2^53 elements.
    pub fn new(groups: impl IntoIterator<Item = (u64, u64, bool)>) -> Result<Self> {
        let to_group = |(count, len, tied)| {
            let (locations, size) = if tied { (1, len) } else { (len, 1) };
            ChainGroup::new(count, LocationSizes::equal(locations, size), tied)
        };
        Self::from_groups(groups.into_iter().map(to_group))
    }

    /// The chains of some groups, in their order. Fails as [`new`](Self::new) does.
    pub(crate) fn from_groups(groups: impl IntoIterator<Item = ChainGroup>) -> Result<Self> {
        let mut placed = Vec::new();
        // The number and the lowest element of the next chain.
        let mut index: usize = 0;
        let mut start: u64 = 0;
        for group in groups.into_iter().filter(|group| group.count > 0) {
            let ChainGroup { count, len, .. } = group;
            placed.push(PlacedGroup::new(group, index, start));
            start = start.saturating_add(count.saturating_mul(len));
            if start > MAX_N {
                return Err(Error::input("the instance has more than 2^53 elements")
                    .help("make it smaller"));
            }
            index = index.saturating_add(count as usize);
        }
        if placed.is_empty() || placed.iter().any(|each| each.group.len == 0) {
            return Err(Error::input(
                "an instance needs at least one chain, and an element in each",
            ));
        }
        let no_chains = ChainGroup::new(0, LocationSizes::equal(0, 1), false);
        placed.push(PlacedGroup::new(no_chains, index, start));
        Ok(Self {
            groups: placed.into(),
        })
    }

    /// The number of elements.
    pub fn n(&self) -> u64 {
        self.groups[self.groups.len() - 1].start
    }

    /// The number of chains, which is the width.
    pub fn w(&self) -> u64 {
        self.groups[self.groups.len() - 1].first_index as u64
    }

    /// The groups of equal chains, in order.
    pub(crate) fn groups(&self) -> impl Iterator<Item = &ChainGroup> {
        let without_sentinel = &self.groups[..self.groups.len() - 1];
        without_sentinel.iter().map(|placed| &placed.group)
    }

    /// Every chain, in order.
    pub(crate) fn spans(&self) -> impl Iterator<Item = ChainSpan<'_>> {
        self.groups
            .iter()
            .flat_map(|placed| (0..placed.group.count).map(|i| placed.span(i)))
    }

    /// The chain of an element, if there is such an element.
    pub(crate) fn span_of(&self, element: u64) -> Option<ChainSpan<'_>> {
        let groups_begun = self.groups.partition_point(|each| each.start <= element);
        let placed = &self.groups[groups_begun - 1];
        // An element past the end finds the sentinel, whose length is 0.
        let chain_in_group = (element - placed.start).checked_div(placed.group.len)?;
        Some(placed.span(chain_in_group))
    }

    /// The number of an element's chain, and its rank there. If the chain has several locations
    /// and ties, also the number of its location.
    #[cfg(feature = "harness")]
    pub(crate) fn locate(&self, element: u64) -> Option<(usize, u64, Option<u64>)> {
        let span = self.span_of(element)?;
        let rank = element - span.start;
        let has_tied_locations = span.has_ties && span.sizes.count() > 1;
        let location = has_tied_locations.then(|| span.sizes.location_of(rank));
        Some((span.index, rank, location))
    }

    /// For each chain, the number of elements that `classifier` calls negative.
    pub(crate) fn thresholds(&self, classifier: &Classifier) -> impl Iterator<Item = u64> {
        let mut positives = classifier.elements().iter().copied().peekable();
        self.spans().map(move |span| {
            let is_on_chain = |&element: &u64| span.contains(element);
            let Some(lowest) = positives.next_if(is_on_chain) else {
                return span.len;
            };
            // The classifier's higher elements on this chain add nothing.
            while positives.next_if(is_on_chain).is_some() {}
            span.location_start(lowest - span.start)
        })
    }

    /// The label that `classifier` gives to one element, by a binary search.
    pub(super) fn predict(&self, classifier: &Classifier, element: u64) -> Label {
        let Some(span) = self.span_of(element) else {
            return Label::Negative;
        };
        let positives = classifier.elements();
        match positives.get(positives.partition_point(|&z| z < span.start)) {
            Some(&lowest) if span.contains(lowest) => {
                let threshold = span.location_start(lowest - span.start);
                Label::from(element - span.start >= threshold)
            }
            _ => Label::Negative,
        }
    }

    /// The classifier with the greatest gain from `votes`. Of several, it is the one that calls the
    /// fewest elements positive. The votes must be sorted by element.
    ///
    /// Chains do not constrain each other, so each is fitted on its own.
    pub(super) fn best_fit(&self, mut votes: &[Vote]) -> Classifier {
        let mut lowest_positives = Vec::new();
        while let Some(span) = votes.first().and_then(|vote| self.span_of(vote.element)) {
            let count = votes.partition_point(|vote| span.contains(vote.element));
            let (on_chain, rest) = votes.split_at(count);
            if let Some(element) = best_lowest_positive(span, on_chain) {
                lowest_positives.push(element);
            }
            votes = rest;
        }
        Classifier::above(lowest_positives)
    }

    /// The chains' elements as explicit points in the plane. Takes `O(n)` memory.
    pub(crate) fn points(&self) -> Result<Points> {
        Points::new(2, self.coordinates().flatten().map(|x| x as f64).collect())
    }

    /// The elements of each location, and its coordinates in the plane.
    ///
    /// Each chain lies on the diagonal of a box of its own. The boxes run from the upper left to
    /// the lower right, so that points of different chains are incomparable.
    pub(crate) fn locations_in_plane(&self) -> impl Iterator<Item = (Range<u64>, [u64; 2])> {
        let n = self.n();
        self.spans().flat_map(move |span| {
            let box_left = span.start;
            let box_bottom = n - span.start - span.len;
            (0..span.sizes.count()).map(move |location| {
                let first_rank = span.sizes.start(location);
                let size = span.sizes.size(location);
                let first_element = span.start + first_rank;
                // The location lies at the middle of its ranks, counted from 1.
                let offset = first_rank + size.div_ceil(2);
                (
                    first_element..first_element + size,
                    [box_left + offset, box_bottom + offset],
                )
            })
        })
    }

    /// The coordinates of each element in the plane, in the order of the elements.
    pub(crate) fn coordinates(&self) -> impl Iterator<Item = [u64; 2]> {
        self.locations_in_plane()
            .flat_map(|(elements, point)| elements.map(move |_| point))
    }
}

/// The element from which a chain is best called positive, given its votes in ascending order.
/// `None` if no threshold gains anything.
fn best_lowest_positive(span: ChainSpan, votes: &[Vote]) -> Option<u64> {
    let location_of = |vote: &Vote| span.location_start(vote.element - span.start);
    let mut gain = 0;
    let mut best_gain = 0;
    let mut best = None;
    // Lower the threshold from the top, one location at a time.
    for tied in votes
        .chunk_by(|a, b| location_of(a) == location_of(b))
        .rev()
    {
        gain += tied.iter().map(|vote| vote.gain).sum::<i128>();
        if gain > best_gain {
            best_gain = gain;
            best = Some(tied[0].element);
        }
    }
    best
}
