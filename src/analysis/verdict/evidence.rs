//! A sample, and the kind of interval that suits it.

use crate::analysis::interval::Method;
use crate::analysis::moments::Moments;

/// What is known of one mean.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub(super) sample: Moments,
    pub(super) method: Method,
}

impl Evidence {
    /// The mean and its interval, as if the sample had at least `trials` values like its own.
    pub(super) fn interval(&self, alpha: f64, trials: f64) -> [f64; 3] {
        let (lo, hi) = self.method.interval(&Moments { count: self.sample.count.max(trials), ..self.sample }, alpha);
        [self.sample.mean, lo, hi]
    }
}
