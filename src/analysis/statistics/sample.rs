//! A formula's values in the trials of one cell, however many there are.
//!
//! The variance and the quantiles need several *passes* over the values. A small sample is kept in
//! memory for them. A large one is computed again in each pass, with the same results to the bit.
//!
//! A value arrives as a `ComputedValue`: a float with a bound on its error, and a *precision loss*
//! if the true value is too large, too small or too uncertain for a float. A value's *rank* is its
//! position in the sorted sample, counted from 1.

use super::moments::{Moments, MomentsScan};
use super::selection::RankSearch;
use crate::plan::formula::{ComputedValue, PrecisionLoss};

/// The most values that are kept in memory. The number is a rough choice.
const MAX_KEPT_VALUES: u64 = 1 << 21;

/// Some values, and their moments.
pub(crate) struct Sample<F> {
    /// Gives the same values, in the same order, each time that it is called.
    compute: F,
    /// All the values, unless they are too many.
    kept: Option<Vec<f64>>,
    /// Whether some value has underflowed.
    has_underflow: bool,
    pub(crate) moments: Moments,
}

impl<F: Fn() -> I, I: Iterator<Item = ComputedValue>> Sample<F> {
    /// The sample of the `count` values that `compute` gives. The first NaN ends the work, since
    /// the values may be slow to compute.
    pub(crate) fn new(count: u64, compute: F) -> Self {
        Self::keeping(count <= MAX_KEPT_VALUES, count, compute)
    }

    fn keeping(keeps_values: bool, count: u64, compute: F) -> Self {
        let mut sample = Self {
            compute,
            kept: keeps_values.then(|| Vec::with_capacity(count as usize)),
            has_underflow: false,
            moments: Moments::from_values(&[f64::NAN]).with_count(count as f64),
        };

        let mut scan = MomentsScan::new();
        let mut value_error: f64 = 0.0;
        // A value that is not NaN can have lost precision only by an underflow.
        let mut underflow = None;
        for each in (sample.compute)() {
            if each.value.is_nan() {
                sample.moments.precision_loss = each.precision_loss;
                return sample;
            }
            scan.add(each.value);
            if let Some(kept) = &mut sample.kept {
                kept.push(each.value);
            }
            value_error = value_error.max(each.error);
            underflow = underflow.or(each.precision_loss);
        }
        while scan.needs_another_pass() {
            sample.for_each(|value| scan.add(value));
        }

        sample.moments = scan.moments().with_value_error(value_error);
        sample.has_underflow = underflow.is_some();
        // Values that underflowed matter only if the mean itself is that near 0.
        if sample.moments.mean.abs() < f64::MIN_POSITIVE {
            sample.moments.precision_loss = underflow;
        }
        sample
    }

    /// Whether the values can be sorted: there is at least one, and none is NaN.
    pub(super) fn has_ranks(&self) -> bool {
        !self.moments.min.is_nan()
    }

    /// The values of some `ranks`, each from 1 to the sample's size. It needs [`Self::has_ranks`].
    pub(super) fn values_of_ranks<const N: usize>(&self, ranks: [u64; N]) -> [f64; N] {
        if let Some(kept) = &self.kept {
            let mut values = kept.clone();
            let select = |rank| {
                *values
                    .select_nth_unstable_by(rank as usize - 1, f64::total_cmp)
                    .1
            };
            return ranks.map(select);
        }
        let Moments { min, max, .. } = self.moments;
        let mut searches = ranks.map(|rank| RankSearch::new(rank, min, max));
        while searches.iter().any(|search| search.value().is_none()) {
            self.for_each(|value| {
                for search in &mut searches {
                    search.add(value);
                }
            });
            for search in &mut searches {
                search.end_pass();
            }
        }
        searches.map(|search| search.value().expect("every search has ended"))
    }

    /// The precision loss of the first value that equals `value`, and has one.
    pub(super) fn precision_loss_of(&self, value: f64) -> Option<PrecisionLoss> {
        if !self.has_underflow {
            return None;
        }
        let mut equal_values = (self.compute)().filter(|each| each.value == value);
        equal_values.find_map(|each| each.precision_loss)
    }

    /// Makes one pass over the values.
    fn for_each(&self, visit: impl FnMut(f64)) {
        match &self.kept {
            Some(kept) => kept.iter().copied().for_each(visit),
            None => (self.compute)().map(|each| each.value).for_each(visit),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    /// Floats of every size and sign, with ties and with neighbours.
    fn value() -> impl Strategy<Value = f64> {
        prop_oneof![
            10 => (-3..4i32).prop_map(f64::from),
            10 => (0..70_000u64).prop_map(|step| f64::from_bits(1f64.to_bits() + step)),
            4 => any::<f64>().prop_filter("a number", |x| !x.is_nan()),
            1 => prop::sample::select(vec![-0.0, f64::MAX, f64::INFINITY, f64::NEG_INFINITY]),
        ]
    }

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn a_sample_is_the_same_whether_it_is_kept_or_computed_again(
            values in prop::collection::vec(value(), 1..30),
            position in any::<prop::sample::Index>(),
        ) {
            let compute = || values.iter().map(|&value| ComputedValue {
                value,
                error: 0.0,
                precision_loss: None,
            });
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            let count = values.len() as u64;
            let ranks = [1, position.index(values.len()) as u64 + 1, count];
            let expected = ranks.map(|rank| sorted[rank as usize - 1].to_bits());
            let moments = format!("{:?}", Moments::from_values(&values));
            for keeps_values in [true, false] {
                let sample = Sample::keeping(keeps_values, count, compute);
                prop_assert_eq!(&format!("{:?}", sample.moments), &moments);
                prop_assert_eq!(sample.values_of_ranks(ranks).map(f64::to_bits), expected);
            }
        }
    }
}
