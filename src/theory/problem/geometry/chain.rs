//! One chain of a geometry, seen as a one-dimensional input.
//!
//! A geometry has one of two forms. Either it is made of chains, which a few numbers describe, or
//! it lists explicit points, which are then *decomposed*: split into the fewest possible chains.

use std::ops::Range;

use super::location_sizes::LocationSizes;
use crate::theory::order::Locations;

/// One chain of a [`Geometry`](crate::Geometry): elements in ascending order of dominance.
///
/// An element's position in the chain, counted from 0, is its *rank*.
#[derive(Clone, Copy, Debug)]
pub struct Chain<'g>(pub(in crate::theory::problem) ChainLayout<'g>);

/// How a chain knows its elements.
#[derive(Clone, Copy, Debug)]
pub(in crate::theory::problem) enum ChainLayout<'g> {
    /// A chain of [`Chains`](crate::Chains), whose elements have consecutive numbers.
    Implicit(ChainSpan<'g>),
    /// A chain in the decomposition of explicit points, whose elements are listed from the bottom.
    Listed {
        elements: &'g [u32],
        locations: &'g Locations,
    },
}

/// A chain of the elements `start..start + len`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChainSpan<'g> {
    /// The chain's number in its geometry.
    pub(crate) index: usize,
    /// The lowest element.
    pub(crate) start: u64,
    /// The number of elements.
    pub(crate) len: u64,
    /// The number of elements at each location.
    pub(crate) sizes: &'g LocationSizes,
    /// Whether some location has several elements, or the chain was declared as one location. The
    /// oracle can then probe its locations by count.
    pub(crate) has_ties: bool,
}

impl ChainSpan<'_> {
    /// A span without elements.
    pub(crate) const EMPTY: ChainSpan<'static> = ChainSpan {
        index: 0,
        start: 0,
        len: 0,
        sizes: &LocationSizes::equal(0, 1),
        has_ties: false,
    };

    /// Whether an element is on the chain.
    #[inline]
    pub(crate) fn contains(&self, element: u64) -> bool {
        element.wrapping_sub(self.start) < self.len
    }

    /// The ranks of all elements at the location of `rank`.
    #[inline(always)]
    pub(crate) fn location(&self, rank: u64) -> Range<u64> {
        if self.has_ties {
            self.sizes.ranks_tied_with(rank)
        } else {
            rank..rank + 1
        }
    }

    /// The lowest rank at the location of `rank`, which may also be the chain's length.
    #[inline]
    pub(crate) fn location_start(&self, rank: u64) -> u64 {
        if self.has_ties {
            self.sizes.start(self.sizes.location_of(rank))
        } else {
            rank
        }
    }
}

#[expect(clippy::len_without_is_empty, reason = "no chain is empty")]
impl<'g> Chain<'g> {
    /// The number of elements, the paper's `m`.
    #[inline]
    pub fn len(&self) -> u64 {
        match self.0 {
            ChainLayout::Implicit(span) => span.len,
            ChainLayout::Listed { elements, .. } => elements.len() as u64,
        }
    }

    /// The element of a rank.
    ///
    /// # Panics
    /// If `rank` is not below [`len`](Self::len).
    #[inline]
    pub fn element(&self, rank: u64) -> u64 {
        assert!(rank < self.len(), "rank {rank} is beyond the chain");
        match self.0 {
            ChainLayout::Implicit(span) => span.start + rank,
            ChainLayout::Listed { elements, .. } => elements[rank as usize].into(),
        }
    }

    /// The ranks of all elements at the location of `rank`.
    #[inline(always)]
    pub fn location(&self, rank: u64) -> Range<u64> {
        match self.0 {
            ChainLayout::Implicit(span) => span.location(rank),
            ChainLayout::Listed {
                elements,
                locations,
            } => listed_location(elements, locations, rank),
        }
    }

    /// Whether all elements share one location.
    pub fn is_tied(&self) -> bool {
        self.location(0).end == self.len()
    }

    /// The number of locations among some ranks, whose ends split no location.
    pub(crate) fn count_locations(&self, ranks: &Range<u64>) -> u64 {
        if let ChainLayout::Implicit(span) = self.0 {
            let locations = span.sizes.locations_of(ranks);
            return locations.end - locations.start;
        }
        let starts_location = |&rank: &u64| self.location(rank).start == rank;
        ranks.clone().filter(starts_location).count() as u64
    }

    /// The sizes of the locations of a chain of [`Chains`](crate::Chains). Panics for a chain of
    /// explicit points.
    #[inline]
    pub(crate) fn sizes(&self) -> &'g LocationSizes {
        match self.0 {
            ChainLayout::Implicit(span) => span.sizes,
            ChainLayout::Listed { .. } => unreachable!("the callers work only on `Chains`"),
        }
    }
}

/// The ranks of all elements at the location of `rank`, on a chain of explicit points.
fn listed_location(elements: &[u32], locations: &Locations, rank: u64) -> Range<u64> {
    // Locations are numbered in lexicographic order, which ascends along any chain.
    let location = locations.location_of(elements[rank as usize]);
    let is_lower = |&element: &u32| locations.location_of(element) < location;
    let start = elements.partition_point(is_lower) as u64;
    start..start + locations.members(location).len() as u64
}
