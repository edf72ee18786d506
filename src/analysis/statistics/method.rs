//! The three confidence intervals for a mean that hold for every distribution.
//!
//! A constant's interval is *exact*: the floats on either side of it. *Clopper and Pearson's*
//! interval is for a probability, from a count of successes. The *betting* interval is for any
//! values within a known range; `betting.rs` explains it. The sample arrives as its [`Moments`]:
//! its size, mean, variance and extremes. Its `precision_loss` is set if the mean is too large, too
//! small or too uncertain for a float.

use super::distributions::clopper_pearson;
use super::{BettingRange, Moments};
use crate::plan::formula::FloatInterval;

/// How the confidence interval for a mean is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum IntervalMethod {
    /// For a value that is the same in every trial, and lies between these floats.
    Exact(FloatInterval),
    /// For values of 0 and 1.
    ClopperPearson,
    /// For any values within a range.
    Betting(BettingRange),
}

impl IntervalMethod {
    /// The name of the method in `claims.csv`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact(_) => "exact",
            Self::ClopperPearson => "Clopper-Pearson",
            Self::Betting(_) => "distribution-free (betting)",
        }
    }

    /// An interval that misses the true mean with probability at most `alpha`. An end without a
    /// limit is infinite. Both ends are NaN if the sample is empty or has an undefined value.
    pub(crate) fn interval(self, sample: &Moments, alpha: f64) -> (f64, f64) {
        let Moments { count, mean, .. } = *sample;
        match self {
            // A constant that no float shows may still be known to lie beyond a bound.
            Self::Exact(interval) if !mean.is_nan() || sample.precision_loss.is_some() => {
                (interval.low, interval.high)
            }
            Self::ClopperPearson if !mean.is_nan() => {
                let successes = (mean * count).round();
                clopper_pearson(successes, count, alpha / 2.0)
            }
            Self::Exact(_) | Self::ClopperPearson => (f64::NAN, f64::NAN),
            Self::Betting(range) => range.interval(sample, alpha),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::statistics::StudentFallback;
    use crate::plan::formula::is_close;
    use crate::testing::binomial_pmf;

    fn betting(low: f64, high: f64) -> IntervalMethod {
        IntervalMethod::Betting(BettingRange::new(FloatInterval { low, high }))
    }

    /// The exact probabilities that the interval lies below and above the true mean, for `count`
    /// values that are `high` with probability `p`, and else `low`.
    fn misses(method: IntervalMethod, count: u64, [low, high]: [f64; 2], p: f64) -> [f64; 2] {
        let truth = low + p * (high - low);
        let mut below = 0.0;
        let mut above = 0.0;
        for highs in 0..=count {
            let mass = binomial_pmf(count, p, highs);
            if mass <= 1e-12 {
                continue;
            }
            let mut values = vec![low; count as usize];
            values[..highs as usize].fill(high);
            let (lo, hi) = method.interval(&Moments::from_values(&values), 0.05);
            if hi < truth {
                below += mass;
            }
            if lo > truth {
                above += mass;
            }
        }
        [below, above]
    }

    #[test]
    fn exact_intervals_cover_at_every_rate() {
        for count in [1, 7, 60, 400] {
            for p in [0.0005, 0.004, 0.02, 0.1, 0.37, 0.5, 0.9, 0.995] {
                let betting = misses(betting(1.0, 1000.0), count, [1.0, 1000.0], p);
                let binomial = misses(IntervalMethod::ClopperPearson, count, [0.0, 1.0], p);
                assert!(
                    betting.iter().chain(&binomial).all(|&miss| miss <= 0.025),
                    "{count} trials at {p}: {betting:?} {binomial:?}"
                );
            }
        }
    }

    #[test]
    fn betting_is_not_much_wider_than_it_must_be() {
        let method = betting(0.0, 1.0);
        // No valid interval can rule out a rate of ln(40)/T after T zeros.
        let (lo, hi) = method.interval(&Moments::from_values(&[0.0; 10_000]), 0.05);
        assert!(lo == 0.0 && (3.68e-4..4.6e-4).contains(&hi), "{hi}");
        let (lo, hi) = method.interval(&Moments::from_values(&[0.4, 0.6].repeat(5000)), 0.05);
        assert!(
            (1.96e-3..4e-3).contains(&(hi - 0.5)) && (1.96e-3..4e-3).contains(&(0.5 - lo)),
            "{lo} {hi}"
        );
    }

    #[test]
    fn an_unbounded_side_has_no_limit() {
        assert_eq!(
            betting(1.0, f64::INFINITY).interval(&Moments::from_values(&[1.0; 100]), 0.05),
            (1.0, f64::INFINITY)
        );
    }

    #[test]
    fn student_is_used_from_30_trials_and_only_for_what_it_is_asked() {
        let upper = |high: f64, count: usize| {
            StudentFallback {
                floor: None,
                ceiling: Some(high),
            }
            .interval(&Moments::from_values(&vec![1.0; count]), 0.05)
        };
        assert_eq!(upper(1.0, 29), (f64::NEG_INFINITY, f64::INFINITY));
        assert_eq!(upper(1.0, 30).0, f64::NEG_INFINITY);
        assert!(is_close(upper(1.0, 30).1, 1.0 + libm::log(40.0) / 30.0));
        assert!(is_close(
            upper(500.0, 30).1,
            betting(1.0, 500.0)
                .interval(&Moments::from_values(&[1.0; 30]), 0.05)
                .1
        ));
    }

    #[test]
    fn betting_gives_the_same_interval_at_every_scale() {
        let at = |scale: f64| {
            let sample = Moments::from_values(&[0.1 * scale, 0.6 * scale].repeat(500));
            let (lo, hi) = betting(0.0, scale).interval(&sample, 0.05);
            [lo / scale, hi / scale]
        };
        for exponent in [-900, -540, 540, 1020] {
            assert_eq!(at(libm::scalbn(1.0, exponent)), at(1.0), "2^{exponent}");
        }
    }
}
