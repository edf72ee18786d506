//! The record of probed elements, from which the cost is counted.

use std::ops::Range;

use crate::theory::problem::Label;

/// A set of elements that is cheap to add to, and is counted once at the end.
///
/// A hash set would cost more than all the rest of a probe. So elements are logged, and repeats are sorted out
/// later. Searches and scans never need that: they are seen to be fresh because each probe falls above all
/// earlier ones, or in the `gap` that the last ones left.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    log: Vec<u64>,
    /// Holds no logged element.
    gap: Range<u64>,
    /// Above every logged element.
    top: u64,
    may_repeat: bool,
    /// The length of the log when it last held no repeat.
    settled: usize,
    /// If it is kept: all that was recorded up to then, in order.
    history: Option<Vec<u64>>,
}

impl Ledger {
    /// Repeats are dropped when the log has grown by this factor, and by at least so many entries.
    const GROWTH: (usize, usize) = (4, 1 << 24);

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
            self.elements();
        }
        self.history
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default()
    }

    #[inline(always)]
    pub(super) fn record(&mut self, element: u64, label: Label) {
        self.log.push(element);
        if element >= self.top {
            (self.gap, self.top) = (self.top..u64::MAX, element + 1);
        } else if !self.gap.contains(&element) {
            self.may_repeat = true;
            if self.log.len() > Self::GROWTH.0 * self.settled + Self::GROWTH.1 {
                self.elements();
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
    pub(crate) fn elements(&mut self) -> &[u64] {
        if let Some(history) = &mut self.history {
            history.extend(&self.log[self.settled..]);
        }
        if std::mem::take(&mut self.may_repeat) {
            // The stable sort merges runs, and samples arrive sorted.
            self.log.sort();
            self.log.dedup();
        }
        self.settled = self.log.len();
        &self.log
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(3000))]

        #[test]
        fn counts_as_a_set_does(probes in prop::collection::vec((0..8u64, any::<bool>(), any::<bool>()), 0..9)) {
            let mut ledger = Ledger::default();
            let mut set = BTreeSet::new();
            for (element, label, count_now) in probes {
                ledger.record(element, label.into());
                set.insert(element);
                prop_assert!(!count_now || ledger.elements().len() == set.len());
            }
            prop_assert_eq!(ledger.elements().len(), set.len());
        }
    }
}
