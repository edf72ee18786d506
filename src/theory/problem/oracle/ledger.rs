//! The record of probed elements, from which the cost is counted.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::theory::math::bit_set::BitSet;
use crate::theory::problem::Label;

/// A set of elements that is cheap to add to, and is counted once at the end.
///
/// A hash set would cost more than all the rest of a probe. So elements are appended to a log, and
/// repeats are dropped later. Binary searches and scans never need that step: each of their
/// probes falls above all earlier ones, or in the `gap` that the last ones left, and so is known to
/// be new.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    /// The recorded elements, perhaps with repeats.
    log: Vec<u64>,
    /// A range that holds no logged element, and in which the next probe is expected.
    gap: Range<u64>,
    /// A number above every logged element.
    ceiling: u64,
    /// Whether the log has got an element that was not known to be new.
    may_repeat: bool,
    /// The length of the log when its repeats were last dropped.
    settled_len: usize,
    /// For a trace: the elements in the order of their recording, with repeats. The elements of
    /// `log[settled_len..]` are not in it yet. `None` if no trace is kept.
    history: Option<Vec<u64>>,
}

impl Ledger {
    /// Repeats are dropped once the log has grown by this factor, so that all those passes together
    /// cost little more than the last.
    const GROWTH_FACTOR: usize = 4;

    /// The entries that the log may grow by in any case (128 MiB), so that most trials drop
    /// repeats only once. Both constants are rough choices, which affect only time and memory.
    const SPARE_ENTRIES: usize = 1 << 24;

    /// The longest log whose repeats are found by hashing. Its sets of bits take 4 MiB. Larger ones
    /// miss the cache for each element, and a sort is then quicker.
    const MAX_HASHED_ENTRIES: usize = 1 << 20;

    /// A ledger that also keeps the order, and the repeats.
    #[cfg(feature = "harness")]
    pub(super) fn with_history() -> Self {
        Self {
            history: Some(Vec::new()),
            ..Self::default()
        }
    }

    /// What was recorded since the last call, in order; nothing, unless the history is kept.
    pub(super) fn take_history(&mut self) -> Vec<u64> {
        if self.history.is_some() {
            self.settle();
        }
        self.history
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    /// Adds an element. Its label only serves to guess where the next probe will fall.
    #[inline(always)]
    pub(super) fn record(&mut self, element: u64, label: Label) {
        self.log.push(element);
        if element >= self.ceiling {
            self.gap = self.ceiling..u64::MAX;
            self.ceiling = element + 1;
        } else if !self.gap.contains(&element) {
            self.may_repeat = true;
            if self.log.len() > Self::GROWTH_FACTOR * self.settled_len + Self::SPARE_ENTRIES {
                self.settle();
            }
            return;
        }
        // A monotone search goes on below a positive and above a negative.
        let Range { start, end } = self.gap;
        self.gap = if label.is_positive() {
            start..element
        } else {
            element + 1..end
        };
    }

    /// The distinct elements, in no particular order.
    pub(super) fn elements(&mut self) -> &[u64] {
        self.settle();
        &self.log
    }

    /// Brings the history up to date, and drops the log's repeats.
    fn settle(&mut self) {
        if let Some(history) = &mut self.history {
            history.extend(&self.log[self.settled_len..]);
        }
        if self.may_repeat {
            if BitSet::is_compact(self.ceiling, self.log.len() as u64) {
                drop_repeats_by_bits(&mut self.log, self.ceiling);
            } else if self.log.len() <= Self::MAX_HASHED_ENTRIES {
                drop_repeats_by_hashing(&mut self.log);
            } else {
                // The stable sort merges sorted runs, and samples arrive sorted.
                self.log.sort();
                self.log.dedup();
            }
            self.may_repeat = false;
        }
        self.settled_len = self.log.len();
    }
}

/// Drops the repeats among some `elements` below `ceiling`, with a bit for every possible element.
fn drop_repeats_by_bits(elements: &mut Vec<u64>, ceiling: u64) {
    let mut seen = BitSet::new(ceiling);
    for &element in elements.iter() {
        seen.insert(element);
    }
    elements.clear();
    seen.append_to(elements);
}

/// Drops the repeats among some `elements` of any size.
///
/// An element that shares its hash with no other is no repeat. Two passes over sets of bits find
/// those, and only the few others go through a hash set.
fn drop_repeats_by_hashing(elements: &mut Vec<u64>) {
    /// With this many hash values for each element, at most 1 in 16 shares its hash by chance.
    const HASHES_PER_ELEMENT: u64 = 16;
    /// 2⁶⁴ over the golden ratio, for Fibonacci hashing: Knuth, TAOCP 3, Section 6.4.
    const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    let hashes = (HASHES_PER_ELEMENT * elements.len() as u64).next_power_of_two();
    let shift = u64::BITS - hashes.ilog2();
    let hash = |element: u64| element.wrapping_mul(MULTIPLIER) >> shift;

    let mut seen = BitSet::new(hashes);
    let mut shared = BitSet::new(hashes);
    for &element in elements.iter() {
        if !seen.insert(hash(element)) {
            shared.insert(hash(element));
        }
    }
    drop(seen);
    let mut kept = FxHashSet::default();
    elements.retain(|&element| !shared.contains(hash(element)) || kept.insert(element));
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    #[test]
    fn a_log_too_long_for_hashing_loses_its_repeats() {
        let distinct = Ledger::MAX_HASHED_ENTRIES as u64;
        let mut ledger = Ledger::default();
        for index in (0..distinct).chain(0..10) {
            ledger.record(1000 * index, Label::Negative);
        }
        assert_eq!(ledger.elements().len() as u64, distinct);
    }

    proptest! {
        #![proptest_config(cases(3000))]

        #[test]
        fn counts_as_a_set_does(
            probes in prop::collection::vec((0..8u64, any::<bool>(), any::<bool>()), 0..9),
            // Close elements are counted by bits, and distant ones by hashing.
            spacing in prop_oneof![Just(1), 1..1u64 << 50],
        ) {
            let mut ledger = Ledger::default();
            let mut set = BTreeSet::new();
            for (element, label, count_now) in probes {
                ledger.record(element * spacing, label.into());
                set.insert(element * spacing);
                prop_assert!(!count_now || ledger.elements().len() == set.len());
            }
            let mut elements = ledger.elements().to_vec();
            elements.sort_unstable();
            prop_assert_eq!(elements, Vec::from_iter(set));
        }
    }
}
