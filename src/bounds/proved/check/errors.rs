//! The errors of a chain's thresholds in one world, and which thresholds can succeed there.
//!
//! The *threshold* `t` calls the lowest `t` locations negative. Its *regret* is its mean error less
//! that of the world's *best* threshold. Nothing here relies on that one being truly the best, so
//! rounding may choose it.

use super::coin::Coin;
use super::interval::Interval;
use super::requirement::Requirement;
use crate::theory::math::chance::Chance;

/// The mean and the variance of a number of errors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub(crate) mean: Interval,
    pub(crate) variance: Interval,
}

impl Moments {
    /// The moments of a sum of `count` independent copies.
    pub(crate) fn times(self, count: u64) -> Self {
        Self {
            mean: self.mean * Interval::count(count),
            variance: self.variance * Interval::count(count),
        }
    }
}

/// The errors of the thresholds in one world.
#[derive(Clone, Debug)]
pub(crate) struct WorldErrors {
    /// The threshold with the least mean error.
    pub(crate) best: usize,
    /// The moments of the best threshold's error.
    pub(crate) of_best: Moments,
    /// The regret of each threshold, rounded down.
    pub(crate) regrets: Vec<f64>,
    /// The largest regret, rounded up.
    pub(crate) largest_regret: f64,
    /// For each threshold, the variance of the labels between it and the best one, rounded up.
    variances_between: Vec<f64>,
}

impl WorldErrors {
    pub(crate) fn new(sizes: &[u64], rates: &[Chance]) -> Self {
        // For each location: the variance of its labels, and how many more errors it makes on
        // average if it is called negative than if it is called positive.
        let mut variances = Vec::new();
        let mut leads = Vec::new();
        for (&size, &rate) in sizes.iter().zip(rates) {
            let coin = Coin::from(rate);
            variances.push(Interval::count(size) * coin.variance());
            leads.push(Interval::count(size) * (coin.positive - coin.negative));
        }
        let best = best_threshold(&leads);

        let mut mean = Interval::ZERO;
        let mut variance = Interval::ZERO;
        for (j, &rate) in rates.iter().enumerate() {
            let coin = Coin::from(rate);
            let wrong = if j < best {
                coin.positive
            } else {
                coin.negative
            };
            mean += Interval::count(sizes[j]) * wrong;
            variance += variances[j];
        }

        // Sum outwards from the best threshold, so that a small regret is as precise as a large
        // one.
        let mut regrets = vec![Interval::ZERO; sizes.len() + 1];
        let mut between = vec![Interval::ZERO; sizes.len() + 1];
        for j in best..sizes.len() {
            regrets[j + 1] = regrets[j] + leads[j];
            between[j + 1] = between[j] + variances[j];
        }
        for j in (0..best).rev() {
            regrets[j] = regrets[j + 1] - leads[j];
            between[j] = between[j + 1] + variances[j];
        }
        Self {
            best,
            of_best: Moments { mean, variance },
            regrets: regrets.iter().map(|regret| regret.low).collect(),
            largest_regret: regrets.iter().map(|regret| regret.high).fold(0.0, f64::max),
            variances_between: between.iter().map(|variance| variance.high).collect(),
        }
    }

    /// The thresholds among which an algorithm's answer lies, if it meets `requirement`. `others`
    /// bounds the moments of the best thresholds' errors on all other chains together.
    ///
    /// Success with the threshold `t` at the ratio `C` implies `Z ≤ 0`, where
    /// `Z = error(t) − C·error(best) − (C − 1)·(the others' errors)`. A threshold is ruled out if
    /// Bernstein's inequality shows that `Z ≤ 0` is too unlikely.
    pub(super) fn admissible(&self, requirement: &Requirement, others: Moments) -> Admissible {
        let excess = requirement.excess;
        let ratio = Interval::ONE + excess;
        let all_variance = self.of_best.variance + others.variance;
        let allowed_regret = excess * (self.of_best.mean + others.mean);

        // The chance `η` that some threshold is ruled out wrongly is shared among all thresholds.
        let eta = requirement.eta;
        let ln_odds = (Interval::count(self.regrets.len() as u64) / eta).ln();
        let range_term = (ratio + Interval::ONE) * ln_odds / Interval::count(3);

        // An element adds to `Z` a term with the range `C + 1` if it lies between the two
        // thresholds, and else `C − 1`. The squares of those differ by `4C`.
        let limit = |variance_between: Interval| {
            let between = Interval::count(4) * ratio * variance_between;
            let variance = between + excess * excess * all_variance;
            if variance == Interval::ZERO {
                return allowed_regret.high;
            }
            let spread = Interval::count(2) * variance * ln_odds;
            let deviation = range_term + (range_term * range_term + spread).sqrt();
            (allowed_regret + deviation).high
        };

        // The least and the greatest limit decide most thresholds at once.
        let least_limit = limit(Interval::ZERO);
        let greatest_limit = limit(self.of_best.variance);
        let mut thresholds = Vec::with_capacity(self.regrets.len());
        for (&regret, &between) in self.regrets.iter().zip(&self.variances_between) {
            let is_ruled_out = regret > least_limit
                && (regret > greatest_limit || regret > limit(Interval::exactly(between)));
            thresholds.push(!is_ruled_out);
        }

        let mut miss = requirement.delta;
        if all_variance != Interval::ZERO {
            miss += eta;
        }
        Admissible {
            thresholds,
            miss: miss.high,
        }
    }
}

/// The thresholds that can succeed in one world.
#[derive(Clone, Debug)]
pub(crate) struct Admissible {
    /// Whether each threshold is among them.
    pub(crate) thresholds: Vec<bool>,
    /// The algorithm's answer is none of them with at most this chance.
    pub(crate) miss: f64,
}

/// The threshold for which the sum of the `leads` below it is least.
fn best_threshold(leads: &[Interval]) -> usize {
    let mut best = 0;
    let mut sum_from_best = 0.0;
    for (j, lead) in leads.iter().enumerate() {
        sum_from_best += lead.high;
        if sum_from_best < 0.0 {
            best = j + 1;
            sum_from_best = 0.0;
        }
    }
    best
}
