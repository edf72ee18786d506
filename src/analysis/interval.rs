//! Confidence intervals for a mean.

use super::distributions::{clopper_pearson, student_t};
use super::moments::Moments;
use crate::plan::formula::Extent;

/// How an interval is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    /// The value is the same in every trial, by construction.
    Exact,
    /// For values of 0 and 1.
    ClopperPearson,
    /// Valid for any distribution within the extent. RPE's error can be huge and rare, so that a sample shows
    /// no sign of it.
    Betting(Extent),
    Student,
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::ClopperPearson => "Clopper-Pearson",
            Self::Betting(_) => "distribution-free (betting)",
            Self::Student => "approximate (widened Student's t)",
        }
    }

    /// An interval that misses the true mean with probability at most `alpha`. An end with no limit is infinite.
    pub(super) fn interval(self, sample: &Moments, alpha: f64) -> (f64, f64) {
        let Moments { count, mean, min, max, .. } = *sample;
        match self {
            // One infinite value makes the true mean infinite.
            _ if !mean.is_finite() => (mean, mean),
            Self::Exact => (mean, mean),
            Self::ClopperPearson => clopper_pearson((mean * count).round(), count, alpha / 2.0),
            Self::Betting(Extent { low, high }) => (
                lower_limit(sample, low.min(min), alpha / 2.0),
                0.0 - lower_limit(&sample.negated(), -high.max(max), alpha / 2.0),
            ),
            Self::Student if count < 2.0 => (f64::NEG_INFINITY, f64::INFINITY),
            Self::Student => {
                // The second term allows for a rare value that the sample missed, so the width is never 0.
                let half = student_t(count - 1.0, alpha / 2.0) * sample.sd() / count.sqrt()
                    + libm::log(2.0 / alpha) / count * (max - min).max(1.0);
                (mean - half, mean + half)
            }
        }
    }
}

/// A lower confidence limit for the mean of values that are at least `floor`.
///
/// If the true mean is at most `m`, then betting a share `λ` of one's capital on each `y = (x − m)/(m − floor)`
/// is no better than fair. So by Markov's inequality the capital `∏(1 + λy)`, mixed over a fixed set of `λ`,
/// reaches `1/tail` with probability at most `tail`. The limit is an `m` at which it does; capital only grows as
/// `m` falls. It is bounded below from the moments alone, by `ln(1 + u) ≥ u − c(u₀)·u²` for `u ≥ u₀`.
fn lower_limit(sample: &Moments, floor: f64, tail: f64) -> f64 {
    const STAKES: i32 = 40;
    if !floor.is_finite() {
        return f64::NEG_INFINITY;
    }
    let c = |u: f64| if u.abs() < 1e-4 { 0.5 + u.abs() } else { (u - libm::log1p(u)) / (u * u) };
    let is_rejected = |m: f64| {
        let (scale, excess) = (m - floor, sample.mean - m);
        let (mean, mean_square, least) =
            (excess / scale, (sample.variance + excess * excess) / (scale * scale), (sample.min - m) / scale);
        let capital = (0..STAKES).map(|j| {
            let lambda = if j == 0 { 0.99 } else { libm::scalbn(1.0, -j) };
            let growth = lambda * mean - c(lambda * least) * lambda * lambda * mean_square;
            libm::exp(sample.count * growth) / f64::from((j + 1) * (j + 2))
        });
        capital.sum::<f64>() * tail >= 1.0
    };
    let (mut rejected, mut open) = (floor, sample.mean);
    for _ in 0..60 {
        let m = rejected.midpoint(open);
        if m > rejected && is_rejected(m) { rejected = m } else { open = m }
    }
    rejected
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::binomial_pmf;

    /// The exact probabilities of missing low and high, for `count` values that are `high` with probability `p`.
    fn misses(method: Method, count: u64, [low, high]: [f64; 2], p: f64) -> [f64; 2] {
        let truth = low + p * (high - low);
        (0..=count).map(|k| (k, binomial_pmf(count, p, k))).filter(|&(_, mass)| mass > 1e-12).fold(
            [0.0; 2],
            |[under, over], (k, mass)| {
                let values: Vec<f64> = (0..count).map(|i| if i < k { high } else { low }).collect();
                let (lo, hi) = method.interval(&Moments::of(&values), 0.05);
                [under + if hi < truth { mass } else { 0.0 }, over + if lo > truth { mass } else { 0.0 }]
            },
        )
    }

    #[test]
    fn exact_intervals_cover_at_every_rate() {
        for count in [1, 7, 60, 400] {
            for p in [0.0005, 0.004, 0.02, 0.1, 0.37, 0.5, 0.9, 0.995] {
                let betting = misses(Method::Betting(Extent { low: 1.0, high: 1000.0 }), count, [1.0, 1000.0], p);
                let binomial = misses(Method::ClopperPearson, count, [0.0, 1.0], p);
                assert!(
                    betting.iter().chain(&binomial).all(|&miss| miss <= 0.025),
                    "{count} trials at {p}: {betting:?} {binomial:?}"
                );
            }
        }
    }

    #[test]
    fn a_t_interval_would_miss_rpes_heavy_tail() {
        assert!(misses(Method::Student, 200, [1.0, 9999.0], 1e-4)[0] > 0.9);
    }

    #[test]
    fn betting_is_not_much_wider_than_it_must_be() {
        let method = Method::Betting(Extent { low: 0.0, high: 1.0 });
        // No valid interval can rule out a rate of ln(40)/T after T zeros.
        let (lo, hi) = method.interval(&Moments::of(&[0.0; 10_000]), 0.05);
        assert!(lo == 0.0 && (3.68e-4..4.6e-4).contains(&hi), "{hi}");
        let (lo, hi) = method.interval(&Moments::of(&[0.4, 0.6].repeat(5000)), 0.05);
        assert!((1.96e-3..4e-3).contains(&(hi - 0.5)) && (1.96e-3..4e-3).contains(&(0.5 - lo)), "{lo} {hi}");
    }

    #[test]
    fn an_unbounded_side_has_no_limit_and_equal_values_have_some_width() {
        let ones = Moments::of(&[1.0; 100]);
        assert_eq!(
            Method::Betting(Extent { low: 1.0, high: f64::INFINITY }).interval(&ones, 0.05),
            (1.0, f64::INFINITY)
        );
        assert_eq!(Method::Student.interval(&ones, 0.05).1, 1.0 + libm::log(40.0) / 100.0);
    }
}
