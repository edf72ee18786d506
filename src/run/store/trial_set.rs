//! Any set of trials, held as ranges of their numbers.

use std::collections::BTreeMap;
use std::ops::Range;

use super::share::{range_len, subtract};

/// Some trials of one cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct TrialSet {
    /// Sorted ranges that are not empty, and that neither overlap nor touch.
    ranges: Vec<Range<u64>>,
}

impl TrialSet {
    /// The set's ranges, as far as they lie within `wanted`, in order.
    pub(crate) fn within(&self, wanted: Range<u64>) -> impl Iterator<Item = Range<u64>> {
        let first = self.ranges.partition_point(|each| each.end <= wanted.start);
        let clipped = self.ranges[first..]
            .iter()
            .map(move |each| each.start.max(wanted.start)..each.end.min(wanted.end));
        clipped.take_while(|each| !each.is_empty())
    }

    /// How many of the `wanted` trials are in the set.
    pub(crate) fn count(&self, wanted: Range<u64>) -> u64 {
        self.within(wanted).map(|each| range_len(&each)).sum()
    }

    /// The ranges of the `wanted` trials that are not in the set, in order.
    pub(super) fn gaps(&self, wanted: Range<u64>) -> Vec<Range<u64>> {
        subtract(wanted.clone(), self.within(wanted))
    }
}

/// Gathers the union of ranges that come in any order.
#[derive(Clone, Default)]
pub(super) struct TrialSetBuilder {
    ranges: Vec<Range<u64>>,
}

impl TrialSetBuilder {
    pub(super) fn add(&mut self, trials: Range<u64>) {
        // Join the ranges before their list grows, so that memory follows the gaps between them.
        // Room for as many again keeps the joins rare.
        if self.ranges.len() == self.ranges.capacity() {
            self.join();
            self.ranges.reserve(self.ranges.len());
        }
        if !trials.is_empty() {
            self.ranges.push(trials);
        }
    }

    pub(super) fn finish(mut self) -> TrialSet {
        self.join();
        self.ranges.shrink_to_fit();
        TrialSet {
            ranges: self.ranges,
        }
    }

    /// Sorts the ranges, and makes one of any that overlap or touch.
    fn join(&mut self) {
        self.ranges.sort_by_key(|trials| trials.start);
        self.ranges.dedup_by(|later, earlier| {
            let is_joined = later.start <= earlier.end;
            if is_joined {
                earlier.end = earlier.end.max(later.end);
            }
            is_joined
        });
    }
}

/// Any set of trials, of any plans, by the ids of their cells.
pub(crate) struct RangesByCell(BTreeMap<String, TrialSet>);

impl RangesByCell {
    /// The union of some ranges, each with the id of its cell.
    pub(crate) fn new(ranges: impl IntoIterator<Item = (String, Range<u64>)>) -> Self {
        let mut builders: BTreeMap<String, TrialSetBuilder> = BTreeMap::new();
        for (cell, trials) in ranges {
            builders.entry(cell).or_default().add(trials);
        }
        let sets = builders.into_iter().map(|(cell, set)| (cell, set.finish()));
        Self(sets.collect())
    }

    /// How many of the `wanted` trials of a cell are in the set.
    pub(crate) fn count(&self, cell: &str, wanted: Range<u64>) -> u64 {
        self.0.get(cell).map_or(0, |set| set.count(wanted))
    }

    /// How many of the `wanted` trials of a cell are not in the set.
    pub(crate) fn count_absent(&self, cell: &str, wanted: Range<u64>) -> u64 {
        range_len(&wanted) - self.count(cell, wanted)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn a_set_is_the_union_of_its_ranges(
            ranges in prop::collection::vec((0..60u64, 0..6u64), 0..25),
            wanted in (0..70u64, 0..70u64).prop_map(|(start, end)| start..end),
        ) {
            let ranges = || ranges.iter().map(|&(start, length)| start..start + length);
            let mut builder = TrialSetBuilder::default();
            for range in ranges() {
                builder.add(range);
            }
            let set = builder.finish();
            let is_listed = |trial: &u64| ranges().any(|range| range.contains(trial));
            let (present, absent): (Vec<u64>, Vec<u64>) = wanted.clone().partition(is_listed);
            prop_assert_eq!(set.count(wanted.clone()), present.len() as u64);
            prop_assert!(set.within(wanted.clone()).flatten().eq(present));
            prop_assert!(set.gaps(wanted).into_iter().flatten().eq(absent));
        }
    }
}
