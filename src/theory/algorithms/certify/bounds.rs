//! The two bounds of one audit of a classifier `ĥ`, on any geometry: `U` is at least
//! `err(ĥ) − k*`, and `L` is at most `err(ĥ)`. "One audit" in `docs/certify.md` has the proofs.
//!
//! An element's *depth* counts the elements that must change their prediction if it does, and its
//! *level* is `⌊log₂ depth⌋`. *Class* `j` is the monotone classifiers whose deepest difference from
//! `ĥ` is at level `j`. The *stake* `λ` is the parameter of an exponential Markov inequality.

use super::scores::{ROUNDING_SLACK, Scores, add_slack};

/// The largest stake is this fraction of `−ln(1 − π)`. At the whole of it, no positive values `e`
/// have the required means.
const STAKE_FRACTION: f64 = 0.8;

/// `L` averages over `μ = 1, 1/2, 1/4, …`, down to the least rate divided by this. Any range is
/// valid; a smaller `μ` helps only if very many errors were drawn.
const MU_RANGE: f64 = 256.0;

/// The steps of the bisection for `L`. Stopping early only makes `L` smaller, which is still valid.
const BISECTION_STEPS: u32 = 40;

/// The counts of one level in one draw. Only `drawn` and `errors_drawn` may depend on the draw.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AuditLevel {
    /// The chance `π` that an unprobed element is drawn.
    pub(crate) rate: f64,
    /// The guess `q` of the fraction of the level on which `ĥ` is wrong.
    pub(crate) guess: f64,
    /// The number of elements at this level.
    pub(crate) size: u64,
    /// The elements that had not been probed before the draw.
    pub(crate) unprobed: u64,
    /// The errors of `ĥ` among the elements that were probed before the draw.
    pub(crate) errors_before: u64,
    /// The elements in the draw.
    pub(crate) drawn: u64,
    /// The errors of `ĥ` among the elements in the draw.
    pub(crate) errors_drawn: u64,
}

impl AuditLevel {
    /// Whether every label of the level is sure to be known after the draw.
    fn is_exact(&self) -> bool {
        self.rate >= 1.0 || self.unprobed == 0
    }

    fn scores(&self, lambda: f64) -> Scores {
        if self.is_exact() {
            Scores::EXACT
        } else {
            Scores::new(lambda, self.rate, self.guess)
        }
    }

    /// The Horvitz–Thompson estimate of the errors of `ĥ` at this level.
    pub(super) fn estimated_errors(&self) -> f64 {
        self.errors_before as f64 + self.errors_drawn as f64 / self.rate
    }
}

/// One draw with its labels, on chains or on points.
pub(crate) trait AuditSample {
    /// The counts of each level, from level 0.
    fn levels(&self) -> &[AuditLevel];

    /// How many stakes are worth their share of `δ`. Each is half of the one before.
    fn stake_count(&self) -> u32;

    /// An upper bound, over the classifiers of class `scores.len() − 1`, on the sum of the scores
    /// where one differs from `ĥ`. `scores` is indexed by level.
    ///
    /// The search may stop at any bound that is at most `good_enough`.
    fn max_score_in_class(&self, scores: &[Scores], good_enough: f64) -> f64;
}

/// `U`: with probability `1 − δ`, at least `err(ĥ) − k*`. It is infinite as soon as it is seen to
/// exceed `give_up_above`.
///
/// Markov's inequality is applied to one optimal classifier, which lies in one class whatever is
/// drawn. So neither the classifiers nor the classes share `δ`.
pub(crate) fn excess_upper_bound(sample: &dyn AuditSample, delta: f64, give_up_above: f64) -> f64 {
    let levels = sample.levels();
    let mut u: f64 = 0.0;
    for class in 0..levels.len() {
        if levels[class].size == 0 {
            continue;
        }
        u = u.max(class_excess_bound(sample, &levels[..=class], delta, u));
        if u > give_up_above {
            return f64::INFINITY;
        }
    }
    u
}

/// A bound on the excess that holds if the optimal classifier is in the class of the last of
/// `levels`. The search may stop at any bound that is at most `good_enough`.
fn class_excess_bound(
    sample: &dyn AuditSample,
    levels: &[AuditLevel],
    delta: f64,
    good_enough: f64,
) -> f64 {
    let Some(least_rate) = least_rate(levels) else {
        return sample.max_score_in_class(&vec![Scores::EXACT; levels.len()], good_enough);
    };
    // No classifier gains more than the number of elements on which it may differ.
    let mut best = levels.iter().map(|level| level.size).sum::<u64>() as f64;
    let mut previous = f64::INFINITY;
    for i in 0..sample.stake_count() {
        let lambda = -STAKE_FRACTION * libm::scalbn(libm::log1p(-least_rate), -(i as i32));
        let scores: Vec<Scores> = levels.iter().map(|level| level.scores(lambda)).collect();
        if !scores.iter().all(Scores::are_finite) {
            continue;
        }
        // Of several stakes, the i-th gets δ/((i + 1)(i + 2)).
        let delta_divisor = if sample.stake_count() == 1 {
            1
        } else {
            (i + 1) * (i + 2)
        };
        let penalty = add_slack((libm::log(delta_divisor.into()) - libm::log(delta)) / lambda);
        let bound = penalty + sample.max_score_in_class(&scores, good_enough - penalty);
        best = best.min(bound);
        // Each bound is valid, so stopping early can only cost probes.
        if best <= good_enough || bound > previous {
            break;
        }
        previous = bound;
    }
    best
}

/// `L`: with probability `1 − δ`, at most `err(ĥ)`.
///
/// Let `Z` count the errors that were left to chance. The product of `1 + (e^μ − 1)/π` over those
/// drawn has the mean `exp(μZ)`. So the average over some `μ` of that product times `exp(−μZ)` has
/// the mean 1, and it falls with `Z`. Markov's inequality rules out each `Z` at which it reaches
/// `1/δ`.
pub(crate) fn error_lower_bound(levels: &[AuditLevel], delta: f64) -> f64 {
    let errors_seen: u64 = levels
        .iter()
        .map(|level| level.errors_before + level.errors_drawn)
        .sum();
    let Some(least_rate) = least_rate(levels) else {
        return errors_seen as f64;
    };

    // Take the logarithm of the product for each μ, rounded down.
    let mut ln_products = Vec::new();
    let mut mu = 1.0;
    while mu >= least_rate / MU_RANGE {
        let ln_factors = sampled_levels(levels)
            .map(|level| level.errors_drawn as f64 * libm::log1p(libm::expm1(mu) / level.rate));
        ln_products.push((mu, ln_factors.sum::<f64>() * (1.0 - ROUNDING_SLACK)));
        mu /= 2.0;
    }
    let ln_threshold = libm::log(ln_products.len() as f64) - libm::log(delta);
    let is_ruled_out = |z: f64| {
        let terms = ln_products
            .iter()
            .map(|(mu, ln_product)| libm::exp(ln_product - mu * z - ln_threshold));
        terms.sum::<f64>() >= 1.0
    };

    // Bisect for the least Z that is not ruled out.
    let errors_drawn = sampled_levels(levels)
        .map(|level| level.errors_drawn)
        .sum::<u64>() as f64;
    let mut low = errors_drawn;
    let mut high = errors_drawn / least_rate;
    for _ in 0..BISECTION_STEPS {
        let z = low.midpoint(high);
        if is_ruled_out(z) {
            low = z;
        } else {
            high = z;
        }
    }
    errors_seen as f64 + (low - errors_drawn)
}

/// The levels that leave something to chance.
fn sampled_levels(levels: &[AuditLevel]) -> impl Iterator<Item = &AuditLevel> {
    levels.iter().filter(|level| !level.is_exact())
}

/// The least rate of the levels that leave something to chance, or `None` if no level does.
fn least_rate(levels: &[AuditLevel]) -> Option<f64> {
    sampled_levels(levels)
        .map(|level| level.rate)
        .reduce(f64::min)
}
