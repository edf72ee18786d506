//! The betting interval: a confidence interval for the mean of any distribution on a known range.
//!
//! RPE's error can be huge and so rare that a sample shows no sign of it. This interval allows for
//! that, and it holds at whatever number of trials the sample stops. The method is that of
//! I. Waudby-Smith and A. Ramdas, "Estimating means of bounded random variables by betting",
//! J. R. Stat. Soc. B 86(1), 2024, with a fixed mixture of constant bets.
//!
//! To test a *candidate* for the mean, a gambler starts with a *capital* of 1, and bets in each
//! trial that the value will be above the candidate. A candidate against which the gambler grows
//! rich is too low. [`lower_limit`] has the formulas, and the upper limit is found from the negated
//! values.
//!
//! - The *floor* is a number that no value is below.
//! - The *stake* is the fraction of the capital that a value at the floor would lose.
//! - A *constant bet* has the same stake in every trial.
//! - The *mixture* divides the first capital among several constant bets, and sums the results.
//!
//! The sample arrives as its [`Moments`]: its size, mean, variance, least and greatest value. An
//! argument `tail` is the chance that one end of the interval misses, which is half of `alpha`. The
//! fields `lower_tail` and `upper_tail` are no chances, but distances by which the ends move out.

use super::Moments;
use crate::plan::formula::FloatInterval;

/// The number of constant bets in the mixture. Bet `j ≥ 1` has the stake `2⁻ʲ`,
/// so that one bet is near the best stake for any number of trials that a config may have.
const BETS: i32 = 40;

/// The stake of bet 0, a rough choice just under 1. With a stake of 1, a single value at the floor
/// would lose the whole capital.
const BOLDEST_STAKE: f64 = 0.99;

/// The halvings of the search for a limit: a few more than a float has bits of precision.
const BISECTION_STEPS: u32 = 60;

/// Below this size, `u − ln(1 + u)` loses too many digits to cancellation. The size is a rough
/// choice: the bound that replaces the formula holds on either side of it.
const CANCELS_BELOW: f64 = 1e-4;

/// What the betting interval knows of the values before it sees any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BettingRange {
    /// The range that the bets are placed on. Almost no trial leaves it.
    likely: FloatInterval,
    /// The range that no trial leaves.
    sure: FloatInterval,
    /// The most by which the values below the likely range can lower the mean.
    lower_tail: f64,
    /// The most by which the values above the likely range can raise the mean.
    upper_tail: f64,
}

impl BettingRange {
    /// A range that no value leaves, unless [`Self::add_tail`] says otherwise.
    pub(crate) fn new(range: FloatInterval) -> Self {
        Self {
            likely: range,
            sure: range,
            lower_tail: 0.0,
            upper_tail: 0.0,
        }
    }

    /// Allows for values that leave the likely range for a `wider` one, with at most this `chance`.
    /// Such values can move the mean by their chance times their distance from the likely range.
    pub(crate) fn add_tail(&mut self, wider: FloatInterval, chance: f64) {
        if wider.low < self.likely.low {
            self.lower_tail += ((self.likely.low - wider.low) * chance).next_up();
        }
        if wider.high > self.likely.high {
            self.upper_tail += ((wider.high - self.likely.high) * chance).next_up();
        }
        self.sure = FloatInterval::hull([self.sure.low, self.sure.high, wider.low, wider.high]);
    }

    /// This range without the allowance for values that leave the likely range.
    pub(crate) fn without_tails(self) -> Self {
        Self {
            lower_tail: 0.0,
            upper_tail: 0.0,
            ..self
        }
    }

    /// Whether a sample's mean is infinite while values of the other sign have no limit either, so
    /// that the true mean may be ∞ − ∞.
    pub(crate) fn mean_may_not_exist(&self, sample_mean: f64) -> bool {
        (sample_mean == f64::INFINITY && self.sure.low == f64::NEG_INFINITY)
            || (sample_mean == f64::NEG_INFINITY && self.sure.high == f64::INFINITY)
    }

    /// An interval that misses the true mean with probability at most `alpha`.
    pub(super) fn interval(&self, sample: &Moments, alpha: f64) -> (f64, f64) {
        if self.mean_may_not_exist(sample.mean) {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        if !sample.mean.is_finite() {
            // One infinite value makes the true mean infinite, and one NaN makes it undefined.
            return (sample.mean, sample.mean);
        }
        let lo = self.lower_end(sample, alpha / 2.0);
        // Subtracting from 0 negates without giving a zero a sign.
        let hi = 0.0 - self.negated().lower_end(&sample.negated(), alpha / 2.0);
        (lo, hi)
    }

    /// The lower end of the interval, which is above the true mean with at most the chance `tail`.
    fn lower_end(&self, sample: &Moments, tail: f64) -> f64 {
        // A computed value may lie below the likely range by its rounding.
        let floor = self.likely.low.min(sample.min);
        // Bet as if every value lay in the likely range, and then move the limit down by the most
        // that the values below that range could lower the mean.
        let by_betting = lower_limit(sample, floor, tail) - sample.rounding_allowance();
        let within_likely = FloatInterval::exactly(by_betting.max(self.likely.low));
        let with_tail = within_likely.minus(&FloatInterval::exactly(self.lower_tail));
        with_tail.low.max(self.sure.low)
    }

    /// The range of the negated values.
    fn negated(&self) -> Self {
        Self {
            likely: self.likely.negated(),
            sure: self.sure.negated(),
            lower_tail: self.upper_tail,
            upper_tail: self.lower_tail,
        }
    }
}

/// A lower confidence limit for the mean of values that are at least `floor`. It is above the true
/// mean with probability at most `tail`.
///
/// If the true mean is at most a candidate `m`, then the *payoff* `y = (x − m)/(m − floor)` of a
/// value `x` has a mean of at most 0, and is at least −1. A bet with the stake `λ` multiplies the
/// capital by `1 + λy`, which is no better than a fair game. So by Ville's inequality the capital
/// `∏(1 + λy)` ever reaches `1/tail` with probability at most `tail`. A candidate at which it does
/// is rejected. The capital only grows as `m` falls, so bisection finds the limit.
pub(super) fn lower_limit(sample: &Moments, floor: f64, tail: f64) -> f64 {
    if !floor.is_finite() {
        return f64::NEG_INFINITY;
    }
    // Bisect between the floor, below which no mean lies, and the sample's mean, against which no
    // bet wins.
    let mut rejected = floor;
    let mut not_rejected = sample.mean;
    for _ in 0..BISECTION_STEPS {
        let candidate = rejected.midpoint(not_rejected);
        if candidate > rejected && least_capital(sample, floor, candidate) * tail >= 1.0 {
            rejected = candidate;
        } else {
            not_rejected = candidate;
        }
    }
    rejected
}

/// A lower bound, from the moments alone, on the capital after betting against a `candidate` mean.
fn least_capital(sample: &Moments, floor: f64, candidate: f64) -> f64 {
    // The moments of the payoffs y = (x − candidate)/(candidate − floor), which are at least −1.
    let scale = candidate - floor;
    let mean = (sample.mean - candidate) / scale;
    let deviation = sample.population_sd() / scale;
    let mean_square = deviation * deviation + mean * mean;
    let least_payoff = (sample.min - candidate) / scale;

    let mut capital = 0.0;
    for bet in 0..BETS {
        let stake = match bet {
            0 => BOLDEST_STAKE,
            // `scalbn(1, e)` is 2 to the power e.
            _ => libm::scalbn(1.0, -bet),
        };
        // A lower bound on the mean of ln(1 + u) for u = stake·y, which follows from
        // ln(1 + u) ≥ u − curvature·u².
        let curvature = log_curvature(stake * least_payoff);
        let growth = stake * mean - curvature * stake * stake * mean_square;
        let capital_factor = libm::exp(sample.count * growth);
        // Bet j starts with 1/((j + 1)(j + 2)) of the capital. These fractions sum to less than 1.
        capital += capital_factor / f64::from((bet + 1) * (bet + 2));
    }
    capital
}

/// A number `c` such that `ln(1 + u) ≥ u − c·u²` for all `u ≥ least_u`, since `(u − ln(1 + u))/u²`
/// decreases. See X. Fan, I. Grama and Q. Liu, "Exponential inequalities for martingales with
/// applications", Electron. J. Probab. 20, 2015, section 4.
fn log_curvature(least_u: f64) -> f64 {
    if least_u.abs() < CANCELS_BELOW {
        // An upper bound on the series 1/2 − u/3 + u²/4 − …
        0.5 + least_u.abs()
    } else {
        (least_u - libm::log1p(least_u)) / (least_u * least_u)
    }
}
