//! A small cache of a formula's values, by the numbers that it takes from a trial.
//!
//! A cell can have millions of trials only if they are tiny, and then its columns have few distinct
//! values. A large sample is also computed again in each pass over it. So most trials repeat one
//! that was just evaluated, and a look-up is several times quicker than the formula.

use std::hash::BuildHasher as _;

use rustc_hash::FxBuildHasher;

use super::{Binding, RowPair};
use crate::plan::formula::ComputedValue;
use crate::run::store::TrialColumn;

/// The places of the cache. The number is a rough choice, by which it fits in a core's cache.
const SLOTS: usize = 1 << 12;

/// The most columns that a formula may take from a trial to be cached. A rough choice.
const MAX_COLUMNS: usize = 4;

/// The bits of those columns in one trial.
type Key = [u64; MAX_COLUMNS];

/// Each key has one place, where it replaces the key before it.
pub(super) struct RecentValues {
    /// The columns of a key, each with whether it is the partner's.
    columns: Vec<(TrialColumn, bool)>,
    slots: Vec<Option<(Key, ComputedValue)>>,
}

impl RecentValues {
    /// A cache for a formula with these `bindings`. `None` if it names too many columns, or if its
    /// `trials` are too few to repay setting the cache up.
    pub(super) fn new(bindings: &[Binding], trials: u64) -> Option<Self> {
        let mut columns = Vec::new();
        for binding in bindings {
            let (column, is_partners) = match *binding {
                Binding::OwnColumn(column) => (column, false),
                Binding::PartnerColumn(column) => (column, true),
                Binding::Number(_) | Binding::Literal(_) | Binding::Text(_) => continue,
            };
            // A formula takes the ratio as an exact quotient, and not as a float.
            if column == TrialColumn::Ratio {
                columns.push((TrialColumn::Error, is_partners));
                columns.push((TrialColumn::KStar, is_partners));
            } else {
                columns.push((column, is_partners));
            }
        }
        let is_useful = columns.len() <= MAX_COLUMNS && trials >= SLOTS as u64;
        is_useful.then(|| Self {
            columns,
            slots: vec![None; SLOTS],
        })
    }

    #[inline]
    pub(super) fn get(&self, rows: RowPair) -> Option<ComputedValue> {
        let (slot, key) = self.locate(rows);
        let (cached_key, value) = self.slots[slot]?;
        (cached_key == key).then_some(value)
    }

    pub(super) fn insert(&mut self, rows: RowPair, value: ComputedValue) {
        let (slot, key) = self.locate(rows);
        self.slots[slot] = Some((key, value));
    }

    pub(super) fn clear(&mut self) {
        self.slots.fill(None);
    }

    /// The place and the key of a trial.
    #[inline]
    fn locate(&self, rows: RowPair) -> (usize, Key) {
        let mut key = Key::default();
        for (bits, &(column, is_partners)) in key.iter_mut().zip(&self.columns) {
            let row = if is_partners { rows.partner } else { rows.own };
            *bits = row.get(column).to_bits();
        }
        (FxBuildHasher.hash_one(key) as usize % SLOTS, key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::Measurements;
    use crate::analysis::verdict::tests::trials_of;
    use crate::plan::formula::Formula;
    use crate::plan::tests::plan;
    use crate::run::store::SortedRows;

    #[test]
    fn the_cache_changes_no_value() {
        let config = "trials = 5000; [[sweep]]; family = 'noisy-chains'; w = 1; n = 12; \
            noise = 0.2; algorithm = ['rpe', 'bisect']; [[claim]]; mean = 'versus.probes'; \
            at_most = 9; where = { algorithm = 'rpe' }; versus = { algorithm = 'bisect' }";
        let workload = plan(&config.replace("; ", "\n"));
        let sorted = SortedRows::of((0..2).map(|cell| trials_of(&workload, cell, 0..5000)));
        let measured = Measurements::new(&workload.plan, &sorted);
        let point = workload.plan.claims[0].points[0];
        for text in [
            "probes - versus.probes",
            "ratio / 3 + versus.ratio",
            "ln(probes * 0.1 - 0.3 + 1e-30 * (1 / 3)) + error",
            "2^(400 * probes) / 2^(399 * probes)",
        ] {
            let formula = Formula::parse_valid(text);
            let quantity = measured.quantity(&formula, point);
            let recent = RecentValues::new(&quantity.bindings, quantity.count());
            assert!(recent.is_some());
            let [cached, computed] = [recent, None]
                .map(|recent| format!("{:?}", Vec::from_iter(quantity.values_using(recent))));
            assert!(cached == computed, "{text}");
        }
    }
}
