//! The locations that an oracle has probed by count, each under its lowest element.

use rustc_hash::FxHashMap;

use super::by_count::CountedLocation;

/// A map from a location's lowest element to its record.
///
/// Algorithms pass over the same locations in the same order, round after round. So the records
/// are kept in the order of their first use, and the one after the last is tried first. With
/// thousands of locations, that saves a cache miss for each.
#[derive(Default)]
pub(super) struct CountedLocations {
    records: Vec<(u64, CountedLocation)>,
    /// The position of each location in `records`.
    positions: FxHashMap<u64, usize>,
    /// The position after that of the last record used.
    next: usize,
}

impl CountedLocations {
    pub(super) fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    /// The number of distinct elements that have been probed by count, at all locations.
    pub(super) fn cost(&self) -> u64 {
        self.records.iter().map(|(_, record)| record.cost()).sum()
    }

    pub(super) fn get(&self, lowest_element: u64) -> Option<&CountedLocation> {
        let &position = self.positions.get(&lowest_element)?;
        Some(&self.records[position].1)
    }

    /// The record of a location. If there is none yet, `create` makes it.
    #[inline]
    pub(super) fn get_or_insert_with(
        &mut self,
        lowest_element: u64,
        create: impl FnOnce() -> CountedLocation,
    ) -> &mut CountedLocation {
        let position = match self.records.get(self.next) {
            Some((element, _)) if *element == lowest_element => self.next,
            _ => *self.positions.entry(lowest_element).or_insert_with(|| {
                self.records.push((lowest_element, create()));
                self.records.len() - 1
            }),
        };
        self.next = position + 1;
        &mut self.records[position].1
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;
    use crate::theory::problem::{Draws, LabelCounts};
    use crate::theory::random::Random;

    proptest! {
        #![proptest_config(cases(200))]

        /// The record of location `key` has `2^key` elements, so its cost tells which it is.
        #[test]
        fn agrees_with_a_set_of_the_locations(keys in prop::collection::vec(0..5u64, 0..30)) {
            let mut rng = Random::new(0);
            let mut locations = CountedLocations::default();
            let mut naive = BTreeSet::new();
            for key in keys {
                let mut is_created = false;
                let record = locations.get_or_insert_with(key, || {
                    is_created = true;
                    let labels = LabelCounts { negatives: 1 << key, positives: 0 };
                    CountedLocation::new(labels, &mut rng)
                });
                prop_assert_eq!(record.draw(Draws::All, &mut rng).total(), 1 << key);
                prop_assert_eq!(is_created, naive.insert(key));
            }
            for key in 0..5 {
                let cost = locations.get(key).map(CountedLocation::cost);
                prop_assert_eq!(cost, naive.contains(&key).then_some(1 << key));
            }
            prop_assert_eq!(locations.cost(), naive.iter().map(|key| 1 << key).sum::<u64>());
        }
    }
}
