//! Caps on BuildCoreset's cost and on `|Z|`. They hold at every `scale`, where those of Theorem 6 need the proof's.

use super::Coreset;
use crate::theory::algorithms::Cap;
use crate::theory::problem::{ChainGroup, Shape};

impl Coreset {
    /// For the probes and for `|Z|`. Each is exceeded with a probability of at most `chance`.
    ///
    /// The sets that go into `Z` are disjoint, and none gives more draws than it has elements, so `|Z| ≤ n`.
    pub(super) fn caps(&self, shape: &Shape, chance: f64) -> [Cap; 2] {
        let n = shape.n as f64;
        let Some(chains) = shape.as_chains() else {
            let probes_all = shape.n <= self.sample_size(1, 1, 1);
            return [Cap::between(if probes_all { n } else { 1.0 }, n); 2];
        };
        let w = chains.w();
        let least = shape.sum_over_chains(|ChainGroup { len: m, .. }| {
            if m <= self.sample_size(m, m, w) {
                m as f64
            } else {
                1.0
            }
        });
        // A level draws `samples` of at most t elements, and at most as many of P_α.
        // What is left at the end is probed whole.
        let most = |samples: f64| {
            shape.sum_over_chains(
                |ChainGroup {
                     len: m, size, tied, ..
                 }| {
                    let t = self.sample_size(m, m, w) as f64;
                    let drawn = match (m as f64 <= t, tied) {
                        (true, _) => t,
                        (false, true) => samples * t,
                        (false, false) => {
                            self.levels(m, w, chance / w as f64)
                                * (samples * t + t.min(size as f64))
                                + t
                        }
                    };
                    drawn.min(m as f64)
                },
            )
        };
        // S_1 is probed, but is not in Z.
        [most(2.0), most(1.0)].map(|most| Cap::likely(least, most, n))
    }

    /// A number of levels that sample, which a chain of `m` exceeds with a probability of at most `chance`.
    ///
    /// Each draw of `S_1` in `P_mid` is an error of `h^α` or of `h^β`, so `P_mid` has under half of the `t` draws. It is
    /// an interval, and so lies within `⌈t/2⌉` consecutive gaps between draws. There are at most `t + 1` such windows,
    /// and the share of `P` in each has a beta distribution. With `a = t + 1`, its `θ`-th moment is at most
    /// `∏_{i < θ} (a/2 + i)/(a + i) ≤ ((a + θ)/(2a + θ))^θ`. So each level multiplies `E[|P|^θ]` by at most `ρ`, which
    /// is `t + 1` times that, and Markov's inequality bounds the chance that `P` is still larger than a sample.
    pub(super) fn levels(&self, m: u64, w: u64, chance: f64) -> f64 {
        // A level that samples has more elements than draws, and t grows with the elements.
        let least_t = self.sample_size(self.sample_size(1, m, w), m, w) as f64;
        let most_t = self.sample_size(m, m, w) as f64;
        let a = least_t + 1.0;
        let for_moment = |theta: f64| {
            let ln_rho =
                libm::log(most_t + 1.0) + theta * libm::log((a + theta) / (2.0 * a + theta));
            (ln_rho < 0.0).then(|| {
                ((theta * libm::log(m as f64 / least_t) - libm::log(chance)) / -ln_rho).ceil()
            })
        };
        (0..20)
            .filter_map(|j| for_moment(libm::exp2(j.into())))
            .fold(m as f64, f64::min)
    }
}

/// The distortion is 4 times the largest `(werr(h₁) − err(h₁) − werr(h₂) + err(h₂))/(err(h₁) + err(h₂))`. The weights
/// sum to `n`, and the denominator is at least `2k*`, and at least 1.
pub(crate) fn most_distortion(n: u64, k_star: u64) -> f64 {
    4.0 * (1.0 + n as f64 / (2 * k_star).max(1) as f64)
}

pub(super) fn of_distortion(shape: &Shape) -> Cap {
    Cap::between(0.0, most_distortion(shape.n, *shape.k_star.start()))
}
