//! A quantile, with a confidence interval that holds for every distribution.
//!
//! The interval lies between two order statistics: see H. David and H. Nagaraja, "Order
//! Statistics", 3rd ed., Wiley, 2003, section 7.1.
//!
//! In this file, a value's *rank* is its position in the sorted sample, counted from 1, and an
//! *order statistic* is the value of a given rank. The `level` names the quantile, such as 0.5 for
//! the median; it is not the confidence, which is always `1 − OUTPUT_ALPHA`. Clopper and Pearson's
//! interval is the exact one for a probability, from a count of successes.

use super::distributions::{clopper_pearson, first_integer_where};
use super::{Estimate, Moments, OUTPUT_ALPHA, Sample};
use crate::plan::formula::{ComputedValue, FloatInterval};

/// The fraction by which a rank is lowered before it is rounded up, since in floats 0.07 · 100 is a
/// little above 7. This is a rough choice, well above the rounding of a float.
const RANK_TOLERANCE: f64 = 1e-12;

/// The most by which a rank is lowered. Among 10¹⁰ values, [`RANK_TOLERANCE`] alone would change
/// the rank for a level such as 0.999. The rounding of a rank of 10¹¹ is a tenth of this.
const MAX_RANK_LOWERING: f64 = 1e-4;

/// Estimates the least value that a fraction `level` of the values do not exceed. `compute` gives
/// the `count` values, each time that it is called.
///
/// Where the values are too few for an end of the interval, that end is taken from their `range`.
/// The chance of missing is divided evenly among the `stages` at which the sample could have
/// stopped.
pub(crate) fn estimate_quantile<I: Iterator<Item = ComputedValue>>(
    count: u64,
    compute: impl Fn() -> I,
    level: f64,
    range: FloatInterval,
    stages: f64,
) -> Estimate {
    if count == 0 {
        return Estimate::unknown(Moments::from_values(&[]));
    }
    let miss_chance_per_end = OUTPUT_ALPHA / 2.0 / stages;
    let [low_rank, high_rank] = interval_ranks(count, level, miss_chance_per_end);
    let ranks = [low_rank, quantile_rank(count, level), high_rank];
    let values = Sample::new(count, compute, &ranks.map(|rank| rank.clamp(1, count)));
    let mut sample = values.moments;
    let [low, value, high] = values.of_ranks[..] else {
        return Estimate::unknown(sample);
    };

    // An underflow matters only if the quantile itself is such a value.
    sample.precision_loss = values.precision_loss_of(value);
    if sample.precision_loss.is_some() {
        return Estimate::unknown(sample);
    }
    let end = |rank, of_rank, of_range| {
        let has_value = (1..=count).contains(&rank);
        if has_value { of_rank } else { of_range }
    };
    Estimate {
        sample,
        value,
        lo: end(low_rank, low, range.low.min(sample.min)),
        hi: end(high_rank, high, range.high.max(sample.max)),
        is_approximate: false,
    }
}

/// The least rank that is at least a fraction `level` of `count`.
fn quantile_rank(count: u64, level: f64) -> u64 {
    let rank = level * count as f64;
    let lowered = (rank * (1.0 - RANK_TOLERANCE)).max(rank - MAX_RANK_LOWERING);
    lowered.ceil() as u64
}

/// The ranks of the two values, among `count`, that each miss the quantile with a probability of at
/// most `tail`. A rank of 0 or `count + 1` means that no value will do.
///
/// Each value is at most the quantile with a probability of `level` or more, and below the quantile
/// with a probability of `level` or less. So with `B` binomial in `count` and `level`, the ranks
/// are the greatest `l` with `Pr[B < l] ≤ tail`, and the least `u` with `Pr[B ≥ u] ≤ tail`. Those
/// tails are small enough exactly where `level` lies outside Clopper and Pearson's interval.
fn interval_ranks(count: u64, level: f64, tail: f64) -> [u64; 2] {
    let limits = |successes: u64| clopper_pearson(successes as f64, count as f64, tail);
    let lower_limit = |successes: u64| limits(successes).0;
    let upper_limit = |successes: u64| limits(successes).1;
    let end = count + 1;
    let low_rank = first_integer_where(0, end, |successes| upper_limit(successes) > level);
    let high_rank = first_integer_where(0, end, |successes| lower_limit(successes) >= level);
    [low_rank, high_rank]
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF as _};

    use super::*;

    #[test]
    fn the_ranks_are_those_of_the_binomial_tails() {
        for (count, level) in
            (1..=120).flat_map(|count| [0.01, 0.37, 0.5, 0.9].map(|level| (count, level)))
        {
            let binomial = Binomial::new(level, count).unwrap();
            let below = |rank: u64| {
                if rank == 0 {
                    0.0
                } else {
                    binomial.cdf(rank - 1)
                }
            };
            let low = (0..=count)
                .rev()
                .find(|&rank| below(rank) <= 0.025)
                .unwrap();
            let high = (1..=count + 1)
                .find(|&rank| 1.0 - below(rank) <= 0.025)
                .unwrap();
            assert_eq!(
                interval_ranks(count, level, 0.025),
                [low, high],
                "{count} at {level}"
            );
        }
    }

    #[test]
    fn the_rank_is_exact_among_ten_billion_values() {
        assert_eq!(quantile_rank(10_000_000_000, 0.07), 700_000_000);
        // 0.999 times this count is 9,990,000,998.001.
        assert_eq!(quantile_rank(10_000_000_999, 0.999), 9_990_000_999);
    }

    #[test]
    fn it_is_one_of_the_values_and_too_few_leave_the_range() {
        let of = |count: u32, level| {
            let values = (1..=count).rev().map(|i| ComputedValue {
                value: i.into(),
                error: 0.0,
                precision_loss: None,
            });
            let estimate = estimate_quantile(
                count.into(),
                || values.clone(),
                level,
                FloatInterval::hull([0.0, 500.0]),
                1.0,
            );
            [estimate.lo, estimate.value, estimate.hi]
        };
        assert_eq!(of(100, 0.5), [40.0, 50.0, 61.0]);
        assert_eq!(of(100, 0.07)[1], 7.0);
        assert_eq!(of(5, 0.5), [0.0, 3.0, 500.0]);
        assert_eq!(of(35, 0.9)[2], 500.0);
        assert_eq!(of(36, 0.9)[2], 36.0);
    }
}
