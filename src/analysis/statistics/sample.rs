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

/// The moments of some values, and the values of some ranks.
pub(crate) struct Sample<F> {
    /// Gives the same values, in the same order, each time that it is called.
    compute: F,
    /// Whether some value has underflowed.
    has_underflow: bool,
    pub(crate) moments: Moments,
    /// The value of each rank that was asked for. It is empty if some value is NaN.
    pub(super) of_ranks: Vec<f64>,
}

/// All that is worked out in the passes over a sample.
struct Passes {
    scan: MomentsScan,
    /// The searches for the ranks, if the values are not kept.
    searches: Vec<RankSearch>,
}

impl<F: Fn() -> I, I: Iterator<Item = ComputedValue>> Sample<F> {
    /// The sample of the `count` values that `compute` gives. Each of the `ranks` must be from 1 to
    /// `count`. The first NaN ends the work, since the values may be slow to compute.
    pub(crate) fn new(count: u64, compute: F, ranks: &[u64]) -> Self {
        Self::keeping(count <= MAX_KEPT_VALUES, count, compute, ranks)
    }

    fn keeping(keeps_values: bool, count: u64, compute: F, ranks: &[u64]) -> Self {
        let mut sample = Self {
            compute,
            has_underflow: false,
            moments: Moments::from_values(&[f64::NAN]).with_count(count as f64),
            of_ranks: Vec::new(),
        };
        let mut kept = keeps_values.then(|| Vec::with_capacity(count as usize));
        let mut passes = Passes::new(if keeps_values { &[] } else { ranks });

        let mut value_error: f64 = 0.0;
        // A value that is not NaN can have lost precision only by an underflow.
        let mut underflow = None;
        for each in (sample.compute)() {
            if each.value.is_nan() {
                sample.moments.precision_loss = each.precision_loss;
                return sample;
            }
            passes.add(each.value);
            if let Some(kept) = &mut kept {
                kept.push(each.value);
            }
            value_error = value_error.max(each.error);
            underflow = underflow.or(each.precision_loss);
        }
        while passes.need_another() {
            match &kept {
                Some(kept) => kept.iter().for_each(|&value| passes.add(value)),
                None => (sample.compute)().for_each(|each| passes.add(each.value)),
            }
        }

        sample.of_ranks = match &mut kept {
            Some(kept) => Vec::from_iter(ranks.iter().map(|&rank| select(kept, rank))),
            None => Vec::from_iter(passes.searches.iter().filter_map(RankSearch::value)),
        };
        sample.moments = passes.scan.moments().with_value_error(value_error);
        sample.has_underflow = underflow.is_some();
        // Values that underflowed matter only if the mean itself is that near 0.
        if sample.moments.mean.abs() < f64::MIN_POSITIVE {
            sample.moments.precision_loss = underflow;
        }
        sample
    }

    /// The precision loss of the first value that equals `value`, and has one.
    pub(super) fn precision_loss_of(&self, value: f64) -> Option<PrecisionLoss> {
        if !self.has_underflow {
            return None;
        }
        let mut equal_values = (self.compute)().filter(|each| each.value == value);
        equal_values.find_map(|each| each.precision_loss)
    }
}

impl Passes {
    fn new(ranks: &[u64]) -> Self {
        Self {
            scan: MomentsScan::new(),
            searches: ranks.iter().copied().map(RankSearch::new).collect(),
        }
    }

    #[inline]
    fn add(&mut self, value: f64) {
        self.scan.add(value);
        for search in &mut self.searches {
            search.add(value);
        }
    }

    /// Ends the current pass, and returns whether the values must be given once more.
    fn need_another(&mut self) -> bool {
        let mut needs_pass = self.scan.needs_another_pass();
        for search in &mut self.searches {
            search.end_pass();
            needs_pass |= search.value().is_none();
        }
        needs_pass
    }
}

/// The value of a rank. The `values` are reordered.
fn select(values: &mut [f64], rank: u64) -> f64 {
    let (_, value, _) = values.select_nth_unstable_by(rank as usize - 1, f64::total_cmp);
    *value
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
                let sample = Sample::keeping(keeps_values, count, compute, &ranks);
                prop_assert_eq!(&format!("{:?}", sample.moments), &moments);
                prop_assert!(sample.of_ranks.iter().map(|value| value.to_bits()).eq(expected));
            }
        }
    }
}
