//! Confidence intervals for a mean.

use super::distributions::{clopper_pearson, student_t};
use super::moments::Moments;
use crate::plan::formula::FloatInterval;

/// With fewer trials, Student's interval stands in for nothing.
const LEAST_FOR_STUDENT: f64 = 30.0;

/// How an interval is found that holds for every distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    /// The value is the same in every trial, by construction, and lies between these floats.
    Exact(FloatInterval),
    /// For values of 0 and 1.
    ClopperPearson,
    /// For any values within a range. RPE's error can be huge and rare, so that a sample shows no sign of it.
    Betting(Bet),
}

/// What the betting interval knows of the values before it sees any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bet {
    /// The range that the bets are placed on. Almost no trial leaves it.
    pub(crate) likely: FloatInterval,
    /// The range that no trial leaves.
    pub(crate) sure: FloatInterval,
    /// How far the trials that leave the likely range can move the mean, down and up.
    pub(crate) beyond: [f64; 2],
}

impl Bet {
    /// Allows for values in a wider range, which have at most this chance.
    pub(crate) fn allow_for(&mut self, wider: FloatInterval, chance: f64) {
        let ends = [
            (self.likely.low, wider.low),
            (-self.likely.high, -wider.high),
        ];
        for (shift, (likely, wider)) in self.beyond.iter_mut().zip(ends) {
            if wider < likely {
                *shift += ((likely - wider) * chance).next_up();
            }
        }
        self.sure = FloatInterval::hull([self.sure.low, self.sure.high, wider.low, wider.high]);
    }

    /// Whether an infinite sample mean leaves the true mean open, since values of the other sign have no limit either.
    pub(crate) fn may_cancel(&self, mean: f64) -> bool {
        (mean == f64::INFINITY && self.sure.low == f64::NEG_INFINITY)
            || (mean == f64::NEG_INFINITY && self.sure.high == f64::INFINITY)
    }

    fn interval(&self, sample: &Moments, alpha: f64) -> (f64, f64) {
        if self.may_cancel(sample.mean) {
            return (f64::NEG_INFINITY, f64::INFINITY);
        } else if !sample.mean.is_finite() {
            // One infinite value makes the true mean infinite.
            return (sample.mean, sample.mean);
        }
        let lower = |sample: &Moments, likely: FloatInterval, sure: FloatInterval, beyond: f64| {
            let by_bets =
                lower_limit(sample, likely.low.min(sample.min), alpha / 2.0) - sample.rounding();
            let of_likely = FloatInterval::exactly(by_bets.max(likely.low));
            of_likely
                .minus(&FloatInterval::exactly(beyond))
                .low
                .max(sure.low)
        };
        let low = lower(sample, self.likely, self.sure, self.beyond[0]);
        let high = 0.0
            - lower(
                &sample.negated(),
                self.likely.negated(),
                self.sure.negated(),
                self.beyond[1],
            );
        (low, high)
    }
}

impl Method {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact(_) => "exact",
            Self::ClopperPearson => "Clopper-Pearson",
            Self::Betting(_) => "distribution-free (betting)",
        }
    }

    /// An interval that misses the true mean with probability at most `alpha`. An end with no limit is infinite.
    pub(crate) fn interval(self, sample: &Moments, alpha: f64) -> (f64, f64) {
        let Moments { count, mean, .. } = *sample;
        match self {
            // A constant that no float shows may still be known to lie beyond a bound.
            Self::Exact(extent) if !mean.is_nan() || sample.precision_loss.is_some() => {
                (extent.low, extent.high)
            }
            Self::ClopperPearson if !mean.is_nan() => {
                clopper_pearson((mean * count).round(), count, alpha / 2.0)
            }
            Self::Betting(bet) => bet.interval(sample, alpha),
            Self::Exact(_) | Self::ClopperPearson => (f64::NAN, f64::NAN),
        }
    }
}

/// Student's interval, in place of the allowance for a large cost, or a value of an extra, that no trial has shown.
///
/// Each end that such a value could move has the formula's extreme without it. All else that the sample may have
/// missed, such as a small cost, is within that extreme and is still allowed for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StandIn {
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
}

impl StandIn {
    pub(crate) const NAME: &str = "approximate (widened Student's t)";

    /// An end for which it does not stand in is infinite.
    pub(crate) fn interval(self, sample: &Moments, alpha: f64) -> (f64, f64) {
        let lower = |sample: &Moments, floor: Option<f64>| match floor {
            Some(floor) if sample.count >= LEAST_FOR_STUDENT && sample.mean.is_finite() => {
                let by_student =
                    sample.mean - student_half_width(sample, alpha) - sample.rounding();
                let is_all_seen =
                    floor >= sample.min - 1e-9 * (sample.min.abs() + sample.max.abs());
                if is_all_seen {
                    by_student
                } else {
                    by_student.min(lower_limit(sample, floor, alpha / 2.0))
                }
            }
            _ => f64::NEG_INFINITY,
        };
        (
            lower(sample, self.low),
            0.0 - lower(&sample.negated(), self.high.map(|high| -high)),
        )
    }
}

/// The second term allows for a rare value that the sample missed, so the width is never 0.
fn student_half_width(sample: &Moments, alpha: f64) -> f64 {
    student_t(sample.count - 1.0, alpha / 2.0) * sample.sd() / sample.count.sqrt()
        + libm::log(2.0 / alpha) / sample.count * (sample.max - sample.min).max(1.0)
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
    let c = |u: f64| {
        if u.abs() < 1e-4 {
            0.5 + u.abs()
        } else {
            (u - libm::log1p(u)) / (u * u)
        }
    };
    let is_rejected = |m: f64| {
        let scale = m - floor;
        let excess = sample.mean - m;
        let mean = excess / scale;
        let deviation = sample.deviation() / scale;
        let mean_square = deviation * deviation + mean * mean;
        let least = (sample.min - m) / scale;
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
        if m > rejected && is_rejected(m) {
            rejected = m
        } else {
            open = m
        }
    }
    rejected
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::formula::is_close;
    use crate::testing::binomial_pmf;

    fn betting(low: f64, high: f64) -> Method {
        let range = FloatInterval { low, high };
        Method::Betting(Bet {
            likely: range,
            sure: range,
            beyond: [0.0; 2],
        })
    }

    /// The exact probabilities of missing low and high, for `count` values that are `high` with probability `p`.
    fn misses(method: Method, count: u64, [low, high]: [f64; 2], p: f64) -> [f64; 2] {
        let truth = low + p * (high - low);
        (0..=count)
            .map(|k| (k, binomial_pmf(count, p, k)))
            .filter(|&(_, mass)| mass > 1e-12)
            .fold([0.0; 2], |[under, over], (k, mass)| {
                let values: Vec<f64> = (0..count).map(|i| if i < k { high } else { low }).collect();
                let (lo, hi) = method.interval(&Moments::of(&values), 0.05);
                [
                    under + if hi < truth { mass } else { 0.0 },
                    over + if lo > truth { mass } else { 0.0 },
                ]
            })
    }

    #[test]
    fn exact_intervals_cover_at_every_rate() {
        for count in [1, 7, 60, 400] {
            for p in [0.0005, 0.004, 0.02, 0.1, 0.37, 0.5, 0.9, 0.995] {
                let betting = misses(betting(1.0, 1000.0), count, [1.0, 1000.0], p);
                let binomial = misses(Method::ClopperPearson, count, [0.0, 1.0], p);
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
        let (lo, hi) = method.interval(&Moments::of(&[0.0; 10_000]), 0.05);
        assert!(lo == 0.0 && (3.68e-4..4.6e-4).contains(&hi), "{hi}");
        let (lo, hi) = method.interval(&Moments::of(&[0.4, 0.6].repeat(5000)), 0.05);
        assert!(
            (1.96e-3..4e-3).contains(&(hi - 0.5)) && (1.96e-3..4e-3).contains(&(0.5 - lo)),
            "{lo} {hi}"
        );
    }

    #[test]
    fn an_unbounded_side_has_no_limit() {
        assert_eq!(
            betting(1.0, f64::INFINITY).interval(&Moments::of(&[1.0; 100]), 0.05),
            (1.0, f64::INFINITY)
        );
    }

    #[test]
    fn student_stands_in_from_30_trials_and_only_for_what_it_is_asked() {
        let upper = |high: f64, count: usize| {
            StandIn {
                low: None,
                high: Some(high),
            }
            .interval(&Moments::of(&vec![1.0; count]), 0.05)
        };
        assert_eq!(upper(1.0, 29), (f64::NEG_INFINITY, f64::INFINITY));
        assert_eq!(upper(1.0, 30).0, f64::NEG_INFINITY);
        assert!(is_close(upper(1.0, 30).1, 1.0 + libm::log(40.0) / 30.0));
        assert!(is_close(
            upper(500.0, 30).1,
            betting(1.0, 500.0)
                .interval(&Moments::of(&[1.0; 30]), 0.05)
                .1
        ));
    }

    #[test]
    fn betting_gives_the_same_interval_at_every_scale() {
        let at = |scale: f64| {
            let sample = Moments::of(&[0.1 * scale, 0.6 * scale].repeat(500));
            let (lo, hi) = betting(0.0, scale).interval(&sample, 0.05);
            [lo / scale, hi / scale]
        };
        for exponent in [-900, -540, 540, 1020] {
            assert_eq!(at(libm::scalbn(1.0, exponent)), at(1.0), "2^{exponent}");
        }
    }
}
