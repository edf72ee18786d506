//! The two bounds of one audit, on any geometry. "One audit" in `docs/certify.md` has the proofs.
//!
//! An audit fixes a monotone classifier `ĥ`, and then makes a *draw*: it probes each unprobed
//! element independently, with a chance `π` that is called the element's *rate*. From the labels it
//! computes two numbers, each of which is wrong with a probability of at most its `δ`:
//!
//! - `U`, an upper bound on the *excess* `err(ĥ) − k*`;
//! - `L`, a lower bound on `err(ĥ)`.
//!
//! Together they give `k* ≥ L − U`, and so a ratio of at most `1 + U/(L − U)`.
//!
//! # Terms
//! - An element's *depth* counts the elements that must change their prediction if it does.
//! - Its *level* is `⌊log₂ depth⌋`. The elements of one level have one rate.
//! - A level is *exact* if all its labels are sure to be known after the draw. Otherwise it is
//!   *sampled*, and its unprobed elements are *left to chance*.
//! - *Class* `j` is the monotone classifiers whose deepest difference from `ĥ` is at level `j`.
//! - The *stake* `λ > 0` is the parameter of an exponential Markov inequality.
//! - An element's *score* stands in for `g`, which is 1 where `ĥ` is wrong and −1 where it is
//!   right. Unlike `g`, the score is known even if the element is not drawn. `scores.rs` chooses
//!   it so that `exp(−λ·score)` has the mean `exp(−λg)`.
//!
//! # Why `U` is a bound
//! 1. Take an optimal classifier `h*`. The excess is the sum of `g` over the elements where `h*`
//!    differs from `ĥ`. Let `S` be the sum of the scores of the same elements.
//! 2. Elements are drawn independently, so `exp(−λS)` has the mean `exp(−λ·excess)`.
//! 3. By Markov's inequality, `excess ≤ ln(1/δ)/λ + S` with probability `1 − δ`.
//! 4. `h*` is unknown, so `S` is replaced by the largest such sum in a class. Each class has a
//!    stake that suits its rates, and `U` is the largest bound of any class.

use super::scores::{ROUNDING_SLACK, Scores, add_slack};

/// The largest stake is this fraction of `−ln(1 − π)`. From `λ = −ln(1 − π)` on, every undrawn
/// element has a positive score, so the bound would grow with the size of a level. The value is a
/// rough choice below 1, and affects only the cost.
const STAKE_FRACTION: f64 = 0.8;

/// `L` has a stake of its own, `μ` (see `error_lower_bound`), and averages over
/// `μ = 1, 1/2, 1/4, …`, down to the least rate divided by this number. The number is a rough
/// choice: any range is valid, and a smaller `μ` helps only if very many errors were drawn.
const MU_RANGE: f64 = 256.0;

/// The steps of the bisection for `L`, a rough choice that narrows its interval by 2⁴⁰ ≈ 10¹².
/// Stopping early only makes `L` smaller, which is still valid.
const BISECTION_STEPS: u32 = 40;

/// The counts of one level in one draw. Only `drawn` and `errors_drawn` may depend on the draw.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct AuditLevel {
    /// The chance `π` that an unprobed element is drawn.
    pub(crate) rate: f64,
    /// The guess `q` of the fraction of the level on which `ĥ` is wrong. It only tunes the scores.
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

    /// The Horvitz–Thompson estimate of the errors of `ĥ` at this level: each drawn error stands
    /// for `1/π` errors.
    pub(super) fn estimated_errors(&self) -> f64 {
        self.errors_before as f64 + self.errors_drawn as f64 / self.rate
    }
}

/// One draw with its labels, on chains or on points.
pub(crate) trait AuditSample {
    /// The counts of each level, from level 0.
    fn levels(&self) -> &[AuditLevel];

    /// The most stakes to try for one class. Each stake is half of the one before, and takes a
    /// share of `δ`.
    fn stake_count(&self) -> u32;

    /// An upper bound, over the classifiers of class `scores.len() − 1`, on the sum of the scores
    /// where the classifier differs from `ĥ`. `scores` is indexed by level.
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
        // Only the maximum counts, so a class need not be bounded more tightly than U so far.
        let good_enough = u;
        let class_bound = class_excess_bound(sample, &levels[..=class], delta, good_enough);
        u = u.max(class_bound);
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
        // Every label of these levels is known, so the scores are g itself and no δ is needed.
        return sample.max_score_in_class(&vec![Scores::EXACT; levels.len()], good_enough);
    };
    // The excess is at most the number of elements on which a classifier of the class may differ
    // from ĥ.
    let mut best = levels.iter().map(|level| level.size).sum::<u64>() as f64;
    let mut previous_bound = f64::INFINITY;
    let ln_undrawn_chance = libm::log1p(-least_rate);
    for i in 0..sample.stake_count() {
        // λ = −STAKE_FRACTION·ln(1 − π)/2^i, for the least rate π. `scalbn(x, k)` is x·2^k.
        let lambda = -STAKE_FRACTION * libm::scalbn(ln_undrawn_chance, -(i as i32));
        let scores: Vec<Scores> = levels.iter().map(|level| level.scores(lambda)).collect();
        if !scores.iter().all(Scores::are_finite) {
            continue;
        }
        // Of several stakes, the i-th gets δ/((i + 1)(i + 2)). These shares sum to less than δ.
        let delta_divisor = if sample.stake_count() == 1 {
            1
        } else {
            (i + 1) * (i + 2)
        };
        // The penalty is the term ln(1/δ)/λ of Markov's inequality, for this stake's share of δ.
        let ln_inverse_share = libm::log(delta_divisor.into()) - libm::log(delta);
        let penalty = add_slack(ln_inverse_share / lambda);
        let bound = penalty + sample.max_score_in_class(&scores, good_enough - penalty);
        best = best.min(bound);
        // Halving the stake doubles the penalty, so once the bound rises, smaller stakes are
        // unlikely to help. That is a heuristic: each bound is valid, so stopping early can only
        // cost probes.
        if best <= good_enough || bound > previous_bound {
            break;
        }
        previous_bound = bound;
    }
    best
}

/// `L`: with probability `1 − δ`, at most `err(ĥ)`.
///
/// 1. Let `Z` count the errors of `ĥ` among the elements that were left to chance.
/// 2. For a stake `μ > 0`, give each of these errors the factor `1 + (exp(μ) − 1)/π` if it is
///    drawn, and 1 if not. A factor has the mean `exp(μ)`, so the product has the mean `exp(μZ)`.
/// 3. So `product·exp(−μZ)` has the mean 1, and so has its average over several `μ`.
/// 4. By Markov's inequality, the average is below `1/δ` with probability `1 − δ`. It falls as
///    `Z` grows, so this rules out every `Z` up to some value.
///
/// `L` is the least `Z` that is left, plus the errors that were not left to chance.
pub(crate) fn error_lower_bound(levels: &[AuditLevel], delta: f64) -> f64 {
    let errors_seen: u64 = levels
        .iter()
        .map(|level| level.errors_before + level.errors_drawn)
        .sum();
    let Some(least_rate) = least_rate(levels) else {
        return errors_seen as f64;
    };

    // For each μ, store the pair of μ and the logarithm of step 2's product, rounded down.
    let mut ln_products = Vec::new();
    let mut mu = 1.0;
    while mu >= least_rate / MU_RANGE {
        let ln_factors = sampled_levels(levels).map(|level| {
            let ln_factor = libm::log1p(libm::expm1(mu) / level.rate);
            level.errors_drawn as f64 * ln_factor
        });
        ln_products.push((mu, ln_factors.sum::<f64>() * (1.0 - ROUNDING_SLACK)));
        mu /= 2.0;
    }
    // The average reaches 1/δ when the sum reaches the threshold (number of μ)/δ.
    let ln_threshold = libm::log(ln_products.len() as f64) - libm::log(delta);
    let is_ruled_out = |z: f64| {
        let terms = ln_products
            .iter()
            .map(|(mu, ln_product)| libm::exp(ln_product - mu * z - ln_threshold));
        terms.sum::<f64>() >= 1.0
    };

    // Bisect for the least Z that is not ruled out. Z is at least the errors drawn, and the search
    // goes up to the estimate in which each of them stands for 1/(least rate) errors.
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
    // The errors drawn are in both `errors_seen` and Z, and must count once.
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
