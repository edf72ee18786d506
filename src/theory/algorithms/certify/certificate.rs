//! What an audit proves about a classifier.
//!
//! An audit is one statistical test by `certify`. A run's certificates are wrong with a probability
//! of at most its parameter `δ`.

use serde::{Deserialize, Serialize};

/// What an audit shows of a classifier. All of it is true at once, with probability `1 − δ`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// The classifier's error is at most `k* + excess`.
    pub excess: u64,
    /// `k*` is at least this.
    pub least_k_star: u64,
}

impl Certificate {
    /// A bound on `error/k*`, rounded up. It is 1 for an optimal classifier; for any other, it is
    /// infinite if `k*` may be 0.
    pub fn ratio_bound(&self) -> f64 {
        if self.excess == 0 {
            return 1.0;
        }
        let relative_excess = (self.excess as f64 / self.least_k_star as f64).next_up();
        (1.0 + relative_excess).next_up()
    }

    /// Whether the certificate proves a ratio of at most `1 + eps`.
    pub(crate) fn is_within(&self, eps: f64) -> bool {
        self.excess == 0 || self.ratio_bound() < 1.0 + eps
    }
}
