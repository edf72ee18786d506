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

use super::local::Local;
use super::rate::Rate;
use crate::error::Result;
use crate::theory::math::{LN_RANGE_ODDS, bernstein};
use crate::theory::random::Random;

/// Rates that are worked out before the first trial.
pub(super) const MOST_RATES: f64 = 2e6;

/// Bounds over all outcomes of one chain's draws.
pub(super) struct Survey {
    /// On `E[k*]`.
    least: f64,
    most: f64,
    variance: f64,
    /// On the number of labellings that would have to be listed.
    pub(super) inputs: f64,
    pub(super) lost: LostInFloats,
}

/// What a release that held rates as plain floats got wrong, so that its stored rows must not be reused.
#[derive(Clone, Copy, Default)]
pub(super) struct LostInFloats {
    pub(super) in_draws: bool,
    pub(super) in_searches: bool,
}

impl LostInFloats {
    fn note(&mut self, local: Local, n: u64) {
        self.in_draws |= local.has_many_flips(n);
        self.in_searches |= local.is_blurred();
    }
}

impl Survey {
    pub(super) fn new(rate: &Rate, size: u64) -> Result<Self> {
        if rate.outcomes() * rate.locations as f64 > MOST_RATES {
            return Ok(Self {
                lost: spot_check(rate)?,
                ..Self::of_extent(rate, size)
            });
        }
        let mut lost = LostInFloats::default();
        let mut survey = Self {
            least: f64::INFINITY,
            most: 0.0,
            variance: 0.0,
            inputs: 0.0,
            lost,
        };
        for drawn in rate.every_outcome() {
            let one = Self::of_outcome(rate, &drawn, size, &mut lost)?;
            survey.least = survey.least.min(one.least);
            survey.most = survey.most.max(one.most);
            survey.variance = survey.variance.max(one.variance);
            survey.inputs += one.inputs;
        }
        Ok(Self { lost, ..survey })
    }

    fn of_outcome(rate: &Rate, drawn: &[u64], size: u64, lost: &mut LostInFloats) -> Result<Self> {
        // Of the locations so far: the mean error of calling all negative, and of the best threshold.
        let mut all_negative = 0.0;
        let mut best: f64 = 0.0;
        let mut variance = 0.0;
        let mut uncertain = 0.0;
        let s = size as f64;
        for j in 0..rate.locations {
            let local = rate.at(j, drawn)?;
            lost.note(local, rate.n);
            let chance = local.chance;
            all_negative += s * chance.p();
            best = (best + s * chance.complement()).min(all_negative);
            variance += s * chance.p() * chance.complement();
            uncertain += if chance.is_uncertain() { s } else { 0.0 };
        }
        let least = (best - 2.0 * variance.sqrt()).max(if size > 1 { variance } else { 0.0 });
        Ok(Self {
            least,
            most: best,
            variance,
            inputs: libm::exp2(uncertain),
            lost: *lost,
        })
    }

    /// From the bounds on the rate alone.
    fn of_extent(rate: &Rate, size: u64) -> Self {
        let [positive, negative] = rate.extents();
        let len = rate.locations as f64 * size as f64;
        let least_minority = positive.low.min(negative.low);
        let most_of_rarer = positive.high.min(negative.high);
        let fairest = most_of_rarer.min(0.5);
        let variance = len * fairest * (1.0 - fairest);
        let in_minorities = if size > 1 {
            len * least_minority * (1.0 - least_minority)
        } else {
            0.0
        };
        let least = (len * least_minority - 2.0 * variance.sqrt()).max(in_minorities);
        Self {
            least,
            most: len * most_of_rarer,
            variance,
            inputs: f64::INFINITY,
            lost: LostInFloats::default(),
        }
    }

    /// For `w` chains. It fails with a probability under 10⁻¹², and never if no label is left to chance.
    pub(super) fn k_star(&self, w: u64) -> RangeInclusive<u64> {
        let w = w as f64;
        let rounding = 1e-9 * w * self.most;
        let deviation = if self.variance > 0.0 {
            bernstein(w * self.variance, LN_RANGE_ODDS) + rounding
        } else {
            0.0
        };
        (w * self.least - deviation).floor() as u64..=(w * self.most + deviation).ceil() as u64
    }
}

/// Looks for a bad rate where there are too many to try all: at the extremes, and at random.
fn spot_check(rate: &Rate) -> Result<LostInFloats> {
    const RANDOM_CHECKS: usize = 100_000;
    let mut lost = LostInFloats::default();
    let last = rate.locations - 1;
    for drawn in rate.extremes() {
        for j in [0, last / 2, last] {
            lost.note(rate.at(j, &drawn)?, rate.n);
        }
    }
    let mut rng = Random::new(0);
    for _ in 0..RANDOM_CHECKS {
        lost.note(
            rate.at(rng.below(rate.locations), &rate.draw(&mut rng))?,
            rate.n,
        );
    }
    Ok(lost)
}
