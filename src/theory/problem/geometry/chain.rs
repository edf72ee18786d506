//! One chain of a geometry, seen as a one-dimensional input.
//!
//! A geometry has one of two forms. Either it is made of chains, which a few numbers describe, or
//! it lists explicit points, which are then *decomposed*: split into the fewest possible chains.

use std::ops::Range;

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
    Implicit(ChainSpan),
    /// A chain in the decomposition of explicit points, whose elements are listed from the bottom.
    Listed {
        elements: &'g [u32],
        locations: &'g Locations,
    },
}

/// A chain of the elements `start..start + len`, with equally many at each of its locations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ChainSpan {
    /// The chain's number in its geometry.
    pub(crate) index: usize,
    /// The lowest element.
    pub(crate) start: u64,
    /// The number of elements.
    pub(crate) len: u64,
    /// The number of elements at each location.
    pub(crate) size: u64,
    /// Whether the chain was declared as one location, even if that has only one element.
    pub(crate) tied: bool,
}

impl ChainSpan {
    /// Whether an element is on the chain.
    #[inline]
    pub(crate) fn contains(&self, element: u64) -> bool {
        element.wrapping_sub(self.start) < self.len
    }

    /// The lowest rank at the location of `rank`.
    #[inline]
    pub(crate) fn location_start(&self, rank: u64) -> u64 {
        if self.size == 1 {
            rank
        } else {
            rank - rank % self.size
        }
    }

    /// Whether the chain has ties or was declared as tied. The oracle can then probe its locations
    /// by count.
    pub(crate) fn has_ties(&self) -> bool {
        self.tied || self.size > 1
    }
}

#[expect(clippy::len_without_is_empty, reason = "no chain is empty")]
impl Chain<'_> {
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
    #[inline]
    pub fn location(&self, rank: u64) -> Range<u64> {
        match self.0 {
            ChainLayout::Implicit(span) => {
                let start = span.location_start(rank);
                start..start + span.size
            }
            ChainLayout::Listed {
                elements,
                locations,
            } => {
                // Locations are numbered in lexicographic order, which ascends along any chain.
                let location = locations.location_of(elements[rank as usize]);
                let is_lower = |&element: &u32| locations.location_of(element) < location;
                let start = elements.partition_point(is_lower) as u64;
                start..start + locations.members(location).len() as u64
            }
        }
    }

    /// Whether all elements share one location.
    pub fn is_tied(&self) -> bool {
        self.location(0).end == self.len()
    }
}
