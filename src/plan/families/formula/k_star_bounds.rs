//! What is known of a chain before any is drawn: that its rates are probabilities, and a range
//! for `k*`.
//!
//! Fix the outcome of the chain's draws, the keys `draw.NAME`. Then the labels are independent.
//! Count a positive label as 1 and a negative one as 0, so a label at the rate `p` has the variance
//! `p(1 − p)`.
//!
//! - A *threshold* is a monotone classifier of the chain: it is positive from some location on.
//! - `e` is the least expected error of a threshold.
//! - `v` is the sum of the labels' variances.
//!
//! The mean of `k*` has three bounds:
//!
//! - `E[k*] ≤ e`, since `k*` is at most the error of the threshold that attains `e`.
//! - `E[k*] ≥ e − 2√v`. Let `S(t)` be the sum of `label − rate` over the elements below threshold
//!   `t`, and `S` that sum over all elements. The error of `t` is its expected error plus
//!   `2·S(t) − S`. `S` has the mean 0, and the least `S(t)` has a mean of at least `−√v`, by the
//!   maximal inequality of Dubins and Schwarz.
//! - `E[k*]` is at least the part of `v` that lies at locations of `s ≥ 2` elements: the *minority
//!   bound*. Where `X` of them are positive, any classifier makes
//!   `min(X, s − X) ≥ X(s − X)/(s − 1)` errors. The mean of the right side is `s·p(1 − p)`, which
//!   is the location's part of `v`.
//!
//! One label moves `k*` by at most 1. So by Freedman's inequality, `k*` strays from its mean no
//! further than [`bernstein`] allows for a sum with the variance `v`.

use std::ops::RangeInclusive;

use super::rate::RateFormula;
use crate::compat::float_rates::FloatRateErrors;
use crate::error::Result;
use crate::theory::math::{LN_RANGE_ODDS, bernstein};
use crate::theory::problem::LocationSizes;
use crate::theory::random::Random;

/// The most rates that are evaluated before the first trial, while the user waits for the plan.
/// There is one for each location and each outcome of the draws. The number is a rough choice.
pub(super) const MAX_EVALUATED_RATES: f64 = 2e6;

/// How many rates are checked at random, if there are too many to check them all. The number is a
/// rough choice.
const RANDOM_CHECKS: usize = 100_000;

/// The relative slack that the range of `k*` leaves for rounding in the sums over the locations.
/// The size is a rough choice.
const ROUNDING_SLACK: f64 = 1e-9;

/// Bounds for one chain, which hold however its draws fall.
pub(super) struct ChainBounds {
    /// A lower bound on `E[k*]`.
    least_mean: f64,
    /// An upper bound on `E[k*]`.
    most_mean: f64,
    /// An upper bound on the sum `v` of the labels' variances.
    variance: f64,
    /// An upper bound on the number of labellings that can occur.
    pub(super) labellings: f64,
}

impl ChainBounds {
    /// The bounds for a chain whose locations have these `sizes`. It refuses a rate that is no
    /// probability, and adds each rate that it evaluates to `float_errors`.
    pub(super) fn new(
        rate: &RateFormula,
        sizes: &LocationSizes,
        float_errors: &mut FloatRateErrors,
    ) -> Result<Self> {
        if rate.outcome_count() * rate.locations as f64 > MAX_EVALUATED_RATES {
            spot_check(rate, float_errors)?;
            return Ok(Self::from_intervals(rate, sizes));
        }
        let mut all = Self {
            least_mean: f64::INFINITY,
            most_mean: 0.0,
            variance: 0.0,
            labellings: 0.0,
        };
        for outcome in rate.outcomes() {
            let one = Self::for_outcome(rate, &outcome, sizes, float_errors)?;
            all.least_mean = all.least_mean.min(one.least_mean);
            all.most_mean = all.most_mean.max(one.most_mean);
            all.variance = all.variance.max(one.variance);
            all.labellings += one.labellings;
        }
        Ok(all)
    }

    /// The bounds for one outcome of the draws, from the rate at every location.
    fn for_outcome(
        rate: &RateFormula,
        outcome: &[u64],
        sizes: &LocationSizes,
        float_errors: &mut FloatRateErrors,
    ) -> Result<Self> {
        // Over the locations so far: the expected error of calling all of them negative, and the
        // least expected error `e` of any threshold.
        let mut all_negative_error = 0.0;
        let mut least_error: f64 = 0.0;
        let mut variance = 0.0;
        let mut uncertain_labels = 0.0;
        let mut minority_bound = 0.0;
        for (j, size) in (0..).zip(sizes.iter()) {
            let elements = size as f64;
            let location = rate.at(j, outcome)?;
            location.record_float_errors(rate.n, float_errors);
            let chance = location.chance;
            // The best threshold calls location j positive, or else calls all so far negative.
            all_negative_error += elements * chance.p();
            least_error = (least_error + elements * chance.complement()).min(all_negative_error);
            let variance_here = elements * chance.p() * chance.complement();
            variance += variance_here;
            if size > 1 {
                minority_bound += variance_here;
            }
            if chance.is_uncertain() {
                uncertain_labels += elements;
            }
        }
        Ok(Self {
            least_mean: (least_error - 2.0 * variance.sqrt()).max(minority_bound),
            most_mean: least_error,
            variance,
            labellings: libm::exp2(uncertain_labels),
        })
    }

    /// Looser bounds, from one interval that holds the rates of all locations and outcomes.
    fn from_intervals(rate: &RateFormula, sizes: &LocationSizes) -> Self {
        let [positive, negative] = rate.intervals();
        let elements = sizes.total() as f64;
        // At every location, both labels have at least `least_chance`. One of the two labels has at
        // most `most_chance` at every location, so a constant classifier errs at most that often.
        let least_chance = positive.low.min(negative.low);
        let most_chance = positive.high.min(negative.high);
        let nearest_to_half = most_chance.min(0.5);
        let variance = elements * nearest_to_half * (1.0 - nearest_to_half);
        let mut tied_elements = 0;
        for (count, size) in sizes.runs().filter(|&(_, size)| size > 1) {
            tied_elements += count * size;
        }
        let minority_bound = tied_elements as f64 * least_chance * (1.0 - least_chance);
        Self {
            least_mean: (elements * least_chance - 2.0 * variance.sqrt()).max(minority_bound),
            most_mean: elements * most_chance,
            variance,
            labellings: f64::INFINITY,
        }
    }

    /// The range of `k*` for `w` chains. An instance falls outside it with a probability under
    /// 10⁻¹², and never if every rate is 0 or 1.
    pub(super) fn k_star_range(&self, w: u64) -> RangeInclusive<u64> {
        let w = w as f64;
        let deviation = if self.variance > 0.0 {
            let rounding = ROUNDING_SLACK * w * self.most_mean;
            bernstein(w * self.variance, LN_RANGE_ODDS) + rounding
        } else {
            0.0
        };
        let least_k_star = (w * self.least_mean - deviation).floor() as u64;
        let greatest_k_star = (w * self.most_mean + deviation).ceil() as u64;
        least_k_star..=greatest_k_star
    }
}

/// Looks for a rate that is no probability, where there are too many to check them all: first at
/// the extremes, and then at random.
fn spot_check(rate: &RateFormula, float_errors: &mut FloatRateErrors) -> Result<()> {
    let mut check = |j: u64, outcome: &[u64]| -> Result<()> {
        let location = rate.at(j, outcome)?;
        location.record_float_errors(rate.n, float_errors);
        Ok(())
    };
    let last = rate.locations - 1;
    for outcome in rate.extreme_outcomes() {
        for j in [0, last / 2, last] {
            check(j, &outcome)?;
        }
    }
    // A fixed seed, so that a config is accepted or refused alike in every run.
    let mut rng = Random::new(0);
    for _ in 0..RANDOM_CHECKS {
        let j = rng.below(rate.locations);
        let outcome = rate.draw_outcome(&mut rng);
        check(j, &outcome)?;
    }
    Ok(())
}
