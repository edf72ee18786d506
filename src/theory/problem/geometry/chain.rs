//! One chain of a geometry, seen as a one-dimensional input.

use std::ops::Range;

use crate::theory::order::Locations;

/// Elements in ascending order. An element's position in it, from 0, is its *rank*.
#[derive(Clone, Copy, Debug)]
pub struct Chain<'g>(pub(crate) Layout<'g>);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Layout<'g> {
    Implicit(Span),
    Listed {
        elements: &'g [u32],
        locations: &'g Locations,
    },
}

/// A chain of consecutive elements, with `size` at each of its locations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub(crate) index: usize,
    pub(crate) start: u64,
    pub(crate) len: u64,
    pub(crate) size: u64,
    /// Whether it was declared as one location.
    pub(crate) tied: bool,
}

impl Span {
    #[inline]
    pub(crate) fn contains(&self, element: u64) -> bool {
        element.wrapping_sub(self.start) < self.len
    }

    /// The lowest rank at the location of `rank`.
    #[inline]
    pub(crate) fn floor(&self, rank: u64) -> u64 {
        if self.size == 1 {
            rank
        } else {
            rank - rank % self.size
        }
    }

    /// Whether its locations can be probed by count.
    pub(crate) fn is_counted(&self) -> bool {
        self.tied || self.size > 1
    }
}

#[expect(clippy::len_without_is_empty, reason = "no chain is empty")]
impl Chain<'_> {
    /// The number of elements, the paper's `m`.
    #[inline]
    pub fn len(&self) -> u64 {
        match self.0 {
            Layout::Implicit(span) => span.len,
            Layout::Listed { elements, .. } => elements.len() as u64,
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
            Layout::Implicit(span) => span.start + rank,
            Layout::Listed { elements, .. } => elements[rank as usize].into(),
        }
    }

    /// The ranks of all elements at the location of `rank`.
    #[inline]
    pub fn location(&self, rank: u64) -> Range<u64> {
        match self.0 {
            Layout::Implicit(span) => span.floor(rank)..span.floor(rank) + span.size,
            Layout::Listed {
                elements,
                locations,
            } => {
                // Locations are numbered in lexicographic order, which ascends along any chain.
                let location = locations.location_of(elements[rank as usize]);
                let start = elements
                    .partition_point(|&element| locations.location_of(element) < location)
                    as u64;
                start..start + locations.members(location).len() as u64
            }
        }
    }

    /// Whether all elements share one location.
    pub fn is_tied(&self) -> bool {
        self.location(0).end == self.len()
    }
}
