//! A quantile, with an interval between two order statistics that holds for every distribution.

use super::distributions::clopper_pearson;
use super::moments::Moments;
use crate::analysis::Estimate;
use crate::analysis::evidence::ALPHA;
use crate::plan::formula::{ComputedValue, FloatInterval};

/// The least value that a share `level` of the values do not exceed. Where there are too few for an end of the
/// interval, it is that of the `extent`. The `stages` at which the sample could have stopped share the 5%.
pub(crate) fn estimate(
    computed: Vec<ComputedValue>,
    level: f64,
    extent: FloatInterval,
    stages: f64,
) -> Estimate {
    let mut sample = Moments::of_computed(computed.iter().copied(), || computed.len());
    let mut values: Vec<f64> = computed.iter().map(|each| each.value).collect();
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return Estimate::unknown(sample);
    }
    values.sort_by(f64::total_cmp);
    // 0.07 · 100 is a little above 7 in floating point.
    let rank = (level * sample.count * (1.0 - 1e-12)).ceil() as usize;
    let value = values[rank.clamp(1, values.len()) - 1];
    sample.precision_loss = computed
        .iter()
        .filter(|each| each.value == value)
        .find_map(|each| each.precision_loss);
    if sample.precision_loss.is_some() {
        return Estimate::unknown(sample);
    }
    let [low, high] = ranks(values.len(), level, ALPHA / 2.0 / stages);
    let ranked = |rank: usize| values.get(rank.checked_sub(1)?).copied();
    Estimate {
        sample,
        value,
        lo: ranked(low).unwrap_or(extent.low.min(sample.min)),
        hi: ranked(high).unwrap_or(extent.high.max(sample.max)),
        is_approximate: false,
    }
}

/// With `B` binomial, the greatest `l` with `Pr[B < l] ≤ tail`, and the least `u` with `Pr[B ≥ u] ≤ tail`. Each value
/// is at most the quantile with a probability of `level` or more, and below it with one of `level` or less. So the
/// values of these ranks miss it with a probability of at most `tail` each.
fn ranks(count: usize, level: f64, tail: f64) -> [usize; 2] {
    let limits = |successes: usize| clopper_pearson(successes as f64, count as f64, tail);
    [
        first_failing(count + 1, |successes| limits(successes).1 <= level),
        first_failing(count + 1, |successes| limits(successes).0 < level),
    ]
}

/// The first number below `end` at which a test fails that holds for all before it; or else `end`.
fn first_failing(mut end: usize, holds: impl Fn(usize) -> bool) -> usize {
    let mut start = 0;
    while start < end {
        let middle = start.midpoint(end);
        if holds(middle) {
            start = middle + 1
        } else {
            end = middle
        }
    }
    start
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
            let binomial = Binomial::new(level, count as u64).unwrap();
            let below = |rank: usize| {
                if rank == 0 {
                    0.0
                } else {
                    binomial.cdf(rank as u64 - 1)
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
                ranks(count, level, 0.025),
                [low, high],
                "{count} at {level}"
            );
        }
    }

    #[test]
    fn it_is_one_of_the_values_and_too_few_leave_the_range() {
        let of = |count: u32, level| {
            let values = (1..=count).rev().map(|i| ComputedValue {
                value: i.into(),
                error: 0.0,
                precision_loss: None,
            });
            let estimate = estimate(
                values.collect(),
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
