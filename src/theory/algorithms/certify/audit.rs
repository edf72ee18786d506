//! One audit of a classifier `ĥ`, on any geometry: `U` bounds its excess over `k*`, and `L` its error from below.

use super::scores::{SLACK, Scores, raised};
use super::{Certificate, Certify};

/// The levels of depths up to 2^53.
pub(super) const LEVELS: usize = 54;

/// The share of an audit's `δ` that goes to `U`. The rest goes to `L`.
pub(crate) const FOR_EXCESS: f64 = 0.8;

/// The largest stake is this share of `−ln(1 − π)`.
const KAPPA: f64 = 0.8;

/// The elements of one level. Only `drawn` and `errors_drawn` may depend on the draw.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    /// The chance `π` that an unprobed element is drawn.
    pub(crate) rate: f64,
    /// The guess `q` of the share at which `ĥ` is wrong.
    pub(crate) guess: f64,
    pub(crate) size: u64,
    /// Before the draw.
    pub(crate) unprobed: u64,
    pub(crate) errors_before: u64,
    pub(crate) drawn: u64,
    pub(crate) errors_drawn: u64,
}

impl Level {
    fn is_sure(&self) -> bool {
        self.rate >= 1.0 || self.unprobed == 0
    }

    /// The Horvitz–Thompson estimate of the errors of `ĥ` at this level.
    pub(super) fn estimated_errors(&self) -> f64 {
        self.errors_before as f64 + self.errors_drawn as f64 / self.rate
    }
}

/// A draw, with its labels. *Class* `j` is the monotone classifiers whose deepest difference from `ĥ` is at level `j`.
pub(crate) trait Sample {
    fn levels(&self) -> &[Level];

    /// How many halvings of the stake are worth their share of `δ`.
    fn stakes(&self) -> u32;

    /// A bound on the sum of `scores`, by level, over where a classifier of class `scores.len() − 1` differs from `ĥ`.
    /// It need not be the least, once it is at most `enough`.
    fn best_in_class(&self, scores: &[Scores], enough: f64) -> f64;
}

/// `U`: with probability `1 − δ`, at least `err(ĥ) − k*`. It is infinite once it is seen to exceed `too_much`.
///
/// Markov's inequality is applied to one optimal classifier, which lies in one class whatever is drawn. So neither the
/// classifiers nor the classes share `δ`.
pub(crate) fn excess(sample: &dyn Sample, delta: f64, too_much: f64) -> f64 {
    let levels = sample.levels();
    let mut u: f64 = 0.0;
    for top in (0..levels.len()).filter(|&top| levels[top].size > 0) {
        u = u.max(class_bound(sample, &levels[..=top], delta, u));
        if u > too_much {
            return f64::INFINITY;
        }
    }
    u
}

fn class_bound(sample: &dyn Sample, levels: &[Level], delta: f64, enough: f64) -> f64 {
    let Some(least_rate) = least_rate(levels) else {
        return sample.best_in_class(&vec![Scores::SURE; levels.len()], enough);
    };
    // No flip gains more than its elements.
    let mut best = levels.iter().map(|level| level.size).sum::<u64>() as f64;
    let mut last = f64::INFINITY;
    for i in 0..sample.stakes() {
        let lambda = -KAPPA * libm::scalbn(libm::log1p(-least_rate), -(i as i32));
        let ways = if sample.stakes() == 1 {
            1
        } else {
            (i + 1) * (i + 2)
        };
        let penalty = raised((libm::log(ways.into()) - libm::log(delta)) / lambda);
        let scores_of = |level: &Level| {
            if level.is_sure() {
                Scores::SURE
            } else {
                Scores::new(lambda, level.rate, level.guess)
            }
        };
        let scores: Vec<Scores> = levels.iter().map(scores_of).collect();
        if !scores.iter().all(Scores::are_finite) {
            continue;
        }
        let bound = penalty + sample.best_in_class(&scores, enough - penalty);
        best = best.min(bound);
        // Each bound is valid, so stopping early can only cost probes.
        if best <= enough || bound > last {
            break;
        }
        last = bound;
    }
    best
}

/// Of the levels that leave something to chance.
fn least_rate(levels: &[Level]) -> Option<f64> {
    levels
        .iter()
        .filter(|level| !level.is_sure())
        .map(|level| level.rate)
        .reduce(f64::min)
}

/// `L`: with probability `1 − δ`, at most `err(ĥ)`.
///
/// Let `Z` count the errors that were left to chance. The product of `1 + (e^μ − 1)/π` over those drawn has the mean
/// `exp(μZ)`. So the average over some `μ` of that product times `exp(−μZ)` has the mean 1, and it falls with `Z`.
pub(crate) fn least_error(levels: &[Level], delta: f64) -> f64 {
    let seen = levels
        .iter()
        .map(|level| level.errors_before + level.errors_drawn)
        .sum::<u64>() as f64;
    let Some(least_rate) = least_rate(levels) else {
        return seen;
    };
    let by_chance = || levels.iter().filter(|level| !level.is_sure());
    let ln_product = |mu: f64| -> f64 {
        by_chance()
            .map(|level| level.errors_drawn as f64 * libm::log1p(libm::expm1(mu) / level.rate))
            .sum()
    };
    let grid = (0..)
        .map(|i| libm::scalbn(1.0, -i))
        .take_while(|&mu| mu >= least_rate / 256.0);
    let products: Vec<(f64, f64)> = grid
        .map(|mu| (mu, ln_product(mu) * (1.0 - SLACK)))
        .collect();
    let ln_threshold = libm::log(products.len() as f64) - libm::log(delta);
    let is_too_few = |z: f64| {
        products
            .iter()
            .map(|(mu, product)| libm::exp(product - mu * z - ln_threshold))
            .sum::<f64>()
            >= 1.0
    };

    let drawn = by_chance().map(|level| level.errors_drawn).sum::<u64>() as f64;
    let (mut low, mut high) = (drawn, drawn / least_rate);
    for _ in 0..40 {
        let z = low.midpoint(high);
        if is_too_few(z) { low = z } else { high = z }
    }
    seen + (low - drawn)
}

/// The audits of one run. They share its `δ`, and learn what to guess.
#[derive(Clone, Debug)]
pub(super) struct Audits {
    settings: Certify,
    /// Those that have had their share.
    pub(super) count: u64,
    /// By level, of the earlier draws. Each round halves them.
    seen: [f64; LEVELS],
    wrong: [f64; LEVELS],
}

impl Audits {
    pub(super) fn new(settings: Certify, count: u64) -> Self {
        Self {
            settings,
            count,
            seen: [0.0; LEVELS],
            wrong: [0.0; LEVELS],
        }
    }

    /// Whether a draw with `π ≈ c/depth` is audited. A thinner one seldom passes.
    pub(super) fn is_worthwhile(&self, c: f64) -> bool {
        c >= -2.0 * libm::log(self.settings.delta)
    }

    /// A level before its draw, still without elements.
    pub(super) fn level(&self, level: usize, rate: f64) -> Level {
        let guess = ((self.wrong[level] + 0.5) / (self.seen[level] + 4.0)).clamp(0.01, 0.5);
        Level {
            rate: rate.min(1.0),
            guess,
            ..Level::default()
        }
    }

    pub(super) fn learn_from(&mut self, levels: &[Level]) {
        self.seen
            .iter_mut()
            .chain(&mut self.wrong)
            .for_each(|count| *count /= 2.0);
        for (i, level) in levels.iter().enumerate() {
            self.seen[i] += level.drawn as f64;
            self.wrong[i] += level.errors_drawn as f64;
        }
    }

    /// The next audit: the `r`-th gets `δ/(r(r + 1))`. `probed_optimum` is the `k*` of the probed elements alone.
    ///
    /// Unless it is wanted `in_full`, one that cannot pass is given up.
    pub(super) fn audit(
        &mut self,
        sample: &dyn Sample,
        probed_optimum: u64,
        in_full: bool,
    ) -> Certificate {
        self.count += 1;
        let delta = self.settings.delta / (self.count as f64 * (self.count as f64 + 1.0));
        let eps = self.settings.eps;
        let l = least_error(sample.levels(), (1.0 - FOR_EXCESS) * delta).ceil();
        let passing = (eps / (1.0 + eps) * l).max(eps * probed_optimum as f64);
        let u = excess(
            sample,
            FOR_EXCESS * delta,
            if in_full {
                f64::INFINITY
            } else {
                passing + 1.0
            },
        );
        let excess = u.floor() as u64;
        Certificate {
            excess,
            least_k_star: (l as u64).saturating_sub(excess).max(probed_optimum),
        }
    }
}
