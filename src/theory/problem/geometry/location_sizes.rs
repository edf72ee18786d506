//! How the elements of one chain are divided among its locations.
//!
//! A *location* is a position in space, at which several elements may be tied. An element's *rank*
//! is its position in the chain. Ranks and locations both count from 0 at the bottom, and the
//! elements of a location have consecutive ranks.

use std::ops::Range;
use std::sync::Arc;

use crate::theory::random::Random;

/// The number of elements at each location of a chain. Cloning is cheap.
///
/// With equal sizes, memory and time are constant. Otherwise memory grows with the locations, and
/// finding the location of a rank takes a binary search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct LocationSizes(SizeRule);

#[derive(Clone, Debug, PartialEq, Eq)]
enum SizeRule {
    /// `count` locations of `size` elements each.
    Equal { count: u64, size: u64 },
    /// The first rank of each location, and then the chain's length. Not all sizes are equal.
    Starts(Arc<[u64]>),
}

impl LocationSizes {
    /// `count` locations of `size` elements each.
    pub(crate) const fn equal(count: u64, size: u64) -> Self {
        Self(SizeRule::Equal { count, size })
    }

    /// Locations with these sizes, from the bottom. No size may be 0.
    pub(crate) fn listed(sizes: &[u64]) -> Self {
        let first_size = sizes.first().copied().unwrap_or(1);
        if sizes.iter().all(|&size| size == first_size) {
            return Self::equal(sizes.len() as u64, first_size);
        }
        let mut starts = vec![0u64];
        for (j, &size) in sizes.iter().enumerate() {
            starts.push(starts[j].saturating_add(size));
        }
        Self(SizeRule::Starts(starts.into()))
    }

    /// The size that all locations have, if they have the same.
    #[inline]
    pub(crate) fn common_size(&self) -> Option<u64> {
        match self.0 {
            SizeRule::Equal { size, .. } => Some(size),
            SizeRule::Starts(_) => None,
        }
    }

    /// The number of locations.
    #[inline]
    pub(crate) fn count(&self) -> u64 {
        match &self.0 {
            SizeRule::Equal { count, .. } => *count,
            SizeRule::Starts(starts) => starts.len() as u64 - 1,
        }
    }

    /// The number of elements, or `u64::MAX` if there are more.
    pub(crate) fn total(&self) -> u64 {
        match &self.0 {
            SizeRule::Equal { count, size } => count.saturating_mul(*size),
            SizeRule::Starts(starts) => starts[starts.len() - 1],
        }
    }

    /// The number of elements below location `j`, which is its first rank. `j` is at most
    /// [`count`](Self::count).
    #[inline]
    pub(crate) fn start(&self, j: u64) -> u64 {
        match &self.0 {
            SizeRule::Equal { size, .. } => j * size,
            SizeRule::Starts(starts) => starts[j as usize],
        }
    }

    /// The number of elements at location `j`.
    #[inline]
    pub(crate) fn size(&self, j: u64) -> u64 {
        match &self.0 {
            SizeRule::Equal { size, .. } => *size,
            SizeRule::Starts(starts) => starts[j as usize + 1] - starts[j as usize],
        }
    }

    /// The ranks of the elements at some locations.
    #[inline]
    pub(crate) fn ranks(&self, locations: Range<u64>) -> Range<u64> {
        self.start(locations.start)..self.start(locations.end)
    }

    /// The location of a rank, which is the number of locations that lie wholly below it. For the
    /// chain's length, that is all of them.
    #[inline]
    pub(crate) fn location_of(&self, rank: u64) -> u64 {
        match &self.0 {
            SizeRule::Equal { size, .. } => rank / size,
            SizeRule::Starts(starts) => starts.partition_point(|&start| start <= rank) as u64 - 1,
        }
    }

    /// The locations of some ranks, whose ends split no location.
    #[inline]
    pub(crate) fn locations_of(&self, ranks: &Range<u64>) -> Range<u64> {
        self.location_of(ranks.start)..self.location_of(ranks.end)
    }

    /// The ranks of all elements at the location of `rank`.
    #[inline]
    pub(crate) fn ranks_tied_with(&self, rank: u64) -> Range<u64> {
        let j = self.location_of(rank);
        self.ranks(j..j + 1)
    }

    /// The location of a uniformly random element of some `locations`.
    #[inline]
    pub(crate) fn draw_location(&self, locations: Range<u64>, rng: &mut Random) -> u64 {
        if self.common_size().is_some() {
            return locations.start + rng.below(locations.end - locations.start);
        }
        let ranks = self.ranks(locations);
        self.location_of(ranks.start + rng.below(ranks.end - ranks.start))
    }

    /// Divides some `locations` into ascending runs of one size, as `(locations, size)`. If all
    /// sizes of the chain are equal there is one run, and otherwise each location is a run.
    #[inline]
    pub(crate) fn runs_in(&self, locations: Range<u64>) -> impl Iterator<Item = (u64, u64)> {
        let count = locations.end - locations.start;
        let (runs, run_len) = match self.0 {
            SizeRule::Equal { .. } => (count.min(1), count),
            SizeRule::Starts(_) => (count, 1),
        };
        (0..runs).map(move |i| (run_len, self.size(locations.start + i)))
    }

    /// The [runs](Self::runs_in) of the whole chain.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (u64, u64)> {
        self.runs_in(0..self.count())
    }

    /// The size of each location, from the bottom.
    pub(crate) fn iter(&self) -> impl Iterator<Item = u64> {
        (0..self.count()).map(|j| self.size(j))
    }

    /// The size of the smallest location.
    #[cfg(feature = "harness")]
    pub(crate) fn smallest(&self) -> u64 {
        self.runs().map(|(_, size)| size).min().unwrap_or(0)
    }

    /// The size of the largest location.
    pub(crate) fn largest(&self) -> u64 {
        self.runs().map(|(_, size)| size).max().unwrap_or(0)
    }

    /// The length of the shortest chain whose sizes are in the same proportions. With equal sizes,
    /// that is the number of locations.
    pub(crate) fn reduced_len(&self) -> u64 {
        let mut divisor = 0;
        for (_, size) in self.runs() {
            divisor = greatest_common_divisor(divisor, size);
        }
        self.total() / divisor
    }
}

/// Euclid's algorithm.
fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_same_law, cases};

    /// The location of each rank.
    fn laid_out(sizes: &[u64]) -> Vec<u64> {
        let mut locations = Vec::new();
        for (j, &size) in (0..).zip(sizes) {
            locations.extend(std::iter::repeat_n(j, size as usize));
        }
        locations
    }

    #[test]
    fn a_list_of_equal_sizes_is_that_size() {
        let listed = LocationSizes::listed(&[7, 7, 7]);
        assert_eq!(listed, LocationSizes::equal(3, 7));
        assert_eq!(listed.reduced_len(), 3);
        assert_eq!(LocationSizes::listed(&[6, 9, 30]).reduced_len(), 15);
    }

    #[test]
    fn a_location_is_drawn_in_proportion_to_its_size() {
        let list = [4, 1, 5, 2, 3];
        let sizes = LocationSizes::listed(&list);
        let locations = laid_out(&list);
        let (mut first, mut second) = (Random::new(1), Random::new(2));
        assert_same_law(
            20_000,
            || sizes.draw_location(1..4, &mut first),
            || locations[4 + second.below(8) as usize],
        );
    }

    proptest! {
        #![proptest_config(cases(500))]

        #[test]
        fn agrees_with_a_list_of_all_ranks(list in prop::collection::vec(1..4u64, 1..6)) {
            let sizes = LocationSizes::listed(&list);
            let locations = laid_out(&list);
            prop_assert_eq!(sizes.total(), locations.len() as u64);
            prop_assert_eq!(sizes.location_of(sizes.total()), sizes.count());
            prop_assert_eq!(Some(&sizes.largest()), list.iter().max());
            prop_assert_eq!(&sizes.iter().collect::<Vec<_>>(), &list);
            for (rank, &j) in (0..).zip(&locations) {
                let tied = (0..sizes.total()).filter(|&other| locations[other as usize] == j);
                prop_assert_eq!(sizes.location_of(rank), j);
                prop_assert!(sizes.ranks_tied_with(rank).eq(tied));
                let from_runs = sizes
                    .runs_in(j..sizes.count())
                    .flat_map(|(count, size)| std::iter::repeat_n(size, count as usize));
                prop_assert!(from_runs.eq(list[j as usize..].iter().copied()));
            }
        }
    }
}
