//! Caps on BuildCoreset's cost, on `|Z|` and on the distortion. They hold at every `scale`, whereas
//! the bounds of Theorem 6 need the proof's sample sizes.
//!
//! BuildCoreset (`build.rs`) makes a weighted sample `Z`, the *coreset*, by a recursion on each
//! chain:
//!
//! - A *level* of the recursion works on an interval `P`. Each of its samples has at most `t`
//!   draws, and the parameter `scale` is a factor on `t`.
//! - A first sample `S_1` finds `α` and `β`, the least and the greatest threshold that errs on
//!   under a quarter of `S_1`, less a small margin. `h^α` and `h^β` are their classifiers.
//! - `P_α` is the location at `α`, `P_mid` is the elements in `(α, β]`, and `P_rest` is the rest of
//!   `P`. Samples of `P_α` and `P_rest` go into `Z`, and the next level works on `P_mid`.
//!
//! The *distortion* measures how far the weighted errors on `Z` are from the true errors; see
//! `most_distortion`.

use super::Coreset;
use crate::theory::algorithms::Cap;
use crate::theory::problem::{ChainGroup, Shape};

/// The number of moments `θ = 1, 2, 4, …` that the bound on the levels tries. It is a rough choice:
/// each moment gives a valid bound, so the number only affects how tight the best is.
const MOMENTS_TRIED: i32 = 20;

impl Coreset {
    /// The caps on the probes and on `|Z|`, in that order. Each is exceeded with a probability of
    /// at most `chance`.
    ///
    /// The sets that go into `Z` are disjoint, and none gives more draws than it has elements, so
    /// `|Z| ≤ n`.
    pub(super) fn caps(&self, shape: &Shape, chance: f64) -> [Cap; 2] {
        let n = shape.n as f64;
        let Some(chains) = shape.as_chains() else {
            // On points the chains are unknown. The least possible t is that of one element on one
            // chain, and if n is within even that, every chain is probed whole.
            let probes_all = shape.n <= self.sample_size(1, 1, 1);
            let least_draws = if probes_all { n } else { 1.0 };
            return [Cap::between(least_draws, n); 2];
        };
        let w = chains.w();
        // A chain that is no longer than its first sample is probed whole.
        let least_draws = shape.sum_over_chains(|chain| {
            let m = chain.len;
            if m <= self.sample_size(m, m, w) {
                m as f64
            } else {
                1.0
            }
        });
        // A level probes two samples, S_1 and one of P_rest, but only the second goes into Z. Hence
        // the 2 and the 1.
        let most_probes = shape.sum_over_chains(|chain| self.most_draws(chain, 2.0, w, chance));
        let most_size = shape.sum_over_chains(|chain| self.most_draws(chain, 1.0, w, chance));
        // The arguments are the lower end, the likely upper end and the sure upper end.
        [
            Cap::likely(least_draws, most_probes, n),
            Cap::likely(least_draws, most_size, n),
        ]
    }

    /// A number of draws that one of `w` chains exceeds with a probability of at most `chance/w`,
    /// where `samples` is the number of samples that each level takes besides that of `P_α`.
    fn most_draws(&self, chain: &ChainGroup, samples: f64, w: u64, chance: f64) -> f64 {
        let m = chain.len;
        let t = self.sample_size(m, m, w) as f64;
        let draws = if m as f64 <= t {
            t
        } else if chain.tied {
            // The chain is one location, so there is one level, and P_α or P_rest is empty.
            samples * t
        } else {
            // P_α is one location. What is left after the last level is probed whole.
            let per_level = samples * t + t.min(chain.sizes.largest() as f64);
            self.most_levels(m, w, chance / w as f64) * per_level + t
        };
        draws.min(m as f64)
    }

    /// A number of sampling levels that a chain of `m` elements exceeds with a probability of at
    /// most `chance`.
    ///
    /// Each draw of `S_1` in `P_mid` is an error of `h^α` or of `h^β`, so `P_mid` has under half of
    /// the `t` draws. It is an interval, and so lies within `⌈t/2⌉` consecutive gaps between draws.
    /// There are at most `t + 1` such windows, and the fraction of `P` in each has a beta
    /// distribution. With `a = t + 1`, its `θ`-th moment is at most `∏_{i < θ} (a/2 + i)/(a + i) ≤
    /// ((a + θ)/(2a + θ))^θ`. So each level multiplies `E[|P|^θ]` by at most `ρ`, which is `t + 1`
    /// times that moment, and Markov's inequality bounds the chance that `P` is still larger than a
    /// sample.
    fn most_levels(&self, m: u64, w: u64, chance: f64) -> f64 {
        // t grows with |P|, so it is at least the t for |P| = 1. A level that samples has |P| > t,
        // so that value is a lower bound on |P| too, and gives a better lower bound on t.
        let least_t = self.sample_size(self.sample_size(1, m, w), m, w) as f64;
        let most_t = self.sample_size(m, m, w) as f64;
        let a = least_t + 1.0;

        let mut best = m as f64;
        for exponent in 0..MOMENTS_TRIED {
            let theta = libm::exp2(exponent.into());
            let ln_moment = theta * libm::log((a + theta) / (2.0 * a + theta));
            let ln_rho = libm::log(most_t + 1.0) + ln_moment;
            if ln_rho < 0.0 {
                // After ℓ levels, Pr(|P| > least_t) ≤ ρ^ℓ·(m/least_t)^θ. Set that to `chance`, and
                // solve for ℓ.
                let ln_shrinkage = theta * libm::log(m as f64 / least_t) - libm::log(chance);
                best = best.min((ln_shrinkage / -ln_rho).ceil());
            }
        }
        best
    }
}

/// An upper bound on the distortion of any weighted sample of an instance.
///
/// The distortion is 4 times the largest `(werr(h₁) − err(h₁) − werr(h₂) + err(h₂))/(err(h₁) +
/// err(h₂))`, over two classifiers. `werr` is the weighted error on the sample. The weights sum to
/// `n`, and the denominator is at least `2k*`, and at least 1.
pub(crate) fn most_distortion(n: u64, k_star: u64) -> f64 {
    4.0 * (1.0 + n as f64 / (2 * k_star).max(1) as f64)
}

/// The cap on the distortion, for all instances of a shape.
pub(super) fn distortion_cap(shape: &Shape) -> Cap {
    Cap::between(0.0, most_distortion(shape.n, *shape.k_star.start()))
}
