//! What is known of a chain before any is drawn: that its rates are probabilities, and a range for `k*`.
//!
//! Fix the draws. Let `e` be the least expected error of a threshold, and `v` the sum of the labels' variances.
//!
//! - `E[k*] ≤ e`.
//! - A threshold's error is its mean, plus twice a partial sum of centred labels, less their whole sum. The greatest
//!   partial sum has a mean of at most `√v` (Dubins and Schwarz), so `E[k*] ≥ e − 2√v`.
//! - Any classifier errs on the minority of a location, which for `X` positives of `s ≥ 2` is at least
//!   `X(s − X)/(s − 1)`. The mean of that is the variance of `X`, so `E[k*] ≥ v`.
//!
//! One label moves `k*` by at most 1, so by Freedman's inequality it has Bernstein's tails with the variance `v`.

use std::ops::RangeInclusive;

use super::rate::Rate;
use crate::error::Result;
use crate::math::{LN_RANGE_ODDS, bernstein};
use crate::random::Random;

/// Rates that are worked out before the first trial.
const MOST_RATES: f64 = 2e6;

/// Bounds over all outcomes of one chain's draws.
pub(super) struct Survey {
    /// On `E[k*]`.
    least: f64,
    most: f64,
    variance: f64,
    /// On the number of labellings that would have to be listed.
    pub(super) inputs: f64,
}

impl Survey {
    pub(super) fn new(rate: &Rate, size: u64) -> Result<Self> {
        if rate.outcomes() * rate.locations as f64 > MOST_RATES {
            spot_check(rate)?;
            return Ok(Self::of_extent(rate, size));
        }
        let mut survey = Self { least: f64::INFINITY, most: 0.0, variance: 0.0, inputs: 0.0 };
        for drawn in rate.every_outcome() {
            let one = Self::of_outcome(rate, &drawn, size)?;
            survey.least = survey.least.min(one.least);
            survey.most = survey.most.max(one.most);
            survey.variance = survey.variance.max(one.variance);
            survey.inputs += one.inputs;
        }
        Ok(survey)
    }

    fn of_outcome(rate: &Rate, drawn: &[u64], size: u64) -> Result<Self> {
        // Of the locations so far: the mean error of calling all negative, and of the best threshold.
        let mut all_negative = 0.0;
        let mut best: f64 = 0.0;
        let mut variance = 0.0;
        let mut uncertain = 0.0;
        let s = size as f64;
        for j in 0..rate.locations {
            let r = rate.at(j, drawn)?;
            all_negative += s * r;
            best = (best + s * (1.0 - r)).min(all_negative);
            variance += s * r * (1.0 - r);
            uncertain += if r > 0.0 && r < 1.0 { s } else { 0.0 };
        }
        let least = (best - 2.0 * variance.sqrt()).max(if size > 1 { variance } else { 0.0 });
        Ok(Self { least, most: best, variance, inputs: libm::exp2(uncertain) })
    }

    /// From the bounds on the rate alone.
    fn of_extent(rate: &Rate, size: u64) -> Self {
        let extent = rate.extent();
        let len = rate.locations as f64 * size as f64;
        let minority = extent.low.min(1.0 - extent.high);
        let fairest = 0.5f64.clamp(extent.low, extent.high);
        let variance = len * fairest * (1.0 - fairest);
        let in_minorities = if size > 1 { len * minority * (1.0 - minority) } else { 0.0 };
        let least = (len * minority - 2.0 * variance.sqrt()).max(in_minorities);
        Self { least, most: len * extent.high.min(1.0 - extent.low), variance, inputs: f64::INFINITY }
    }

    /// For `w` chains. It fails with a probability under 10⁻¹², and never if no label is left to chance.
    pub(super) fn k_star(&self, w: u64) -> RangeInclusive<u64> {
        let w = w as f64;
        let rounding = 1e-9 * w * self.most;
        let deviation = if self.variance > 0.0 { bernstein(w * self.variance, LN_RANGE_ODDS) + rounding } else { 0.0 };
        (w * self.least - deviation).floor() as u64..=(w * self.most + deviation).ceil() as u64
    }
}

/// Looks for a bad rate where there are too many to try all: at the extremes, and at random.
fn spot_check(rate: &Rate) -> Result<()> {
    let mut rng = Random::new(0);
    let last = rate.locations - 1;
    for drawn in rate.extremes() {
        [0, last / 2, last].into_iter().try_for_each(|j| rate.at(j, &drawn).map(drop))?;
    }
    (0..100_000).try_for_each(|_| rate.at(rng.below(rate.locations), &rate.draw(&mut rng)).map(drop))
}
