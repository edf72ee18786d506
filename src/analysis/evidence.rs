//! What a sample shows of a mean: the intervals that suit it, and the estimate that tables and figures give.

use super::interval::{Method, StandIn};
use super::moments::Moments;

/// The probability that an interval in a table or a figure misses.
pub(super) const ALPHA: f64 = 0.05;

/// What is known of one mean.
#[derive(Clone, Copy)]
pub(super) struct Evidence {
    pub(super) sample: Moments,
    pub(super) method: Method,
    pub(super) stand_in: Option<StandIn>,
    /// False if it is of a user's extra, or of a cost without a cap. Then `method` can say little.
    pub(super) is_declared: bool,
    /// The number of trial counts at which the sample could have stopped.
    pub(super) stages: f64,
}

/// How to make an interval.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The probability that it misses.
    pub(super) alpha: f64,
    /// Whether Student's interval stands in where it may.
    pub(super) approximately: bool,
    /// A smaller sample counts as so many values like its own.
    pub(super) trials: f64,
}

/// A mean or a quantile, with its 95% interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) sample: Moments,
    pub(crate) value: f64,
    /// Infinite where there is no limit.
    pub(crate) lo: f64,
    pub(crate) hi: f64,
    /// Whether an end is Student's.
    pub(crate) is_approximate: bool,
}

impl Estimate {
    pub(crate) fn mean(&self) -> f64 {
        self.sample.mean
    }

    #[cfg(test)]
    pub(crate) fn between(lo: f64, value: f64, hi: f64) -> Self {
        Self { sample: Moments::of(&[value]), value, lo, hi, is_approximate: false }
    }

    /// How far its interval goes from its value, on the longer side.
    pub(crate) fn reach(&self) -> f64 {
        (self.value - self.lo).max(self.hi - self.value)
    }
}

impl Evidence {
    /// The mean and the ends of its interval.
    pub(super) fn interval(&self, terms: Terms) -> [f64; 3] {
        let sample = Moments { count: self.sample.count.max(terms.trials), ..self.sample };
        // A bet is fair wherever it stops. The other intervals hold at one number of trials, so the stages share α.
        let shared = terms.alpha / self.stages;
        let is_bet = matches!(self.method, Method::Betting { .. });
        let (lo, hi) = self.method.interval(&sample, if is_bet { terms.alpha } else { shared });
        match self.stand_in.filter(|_| terms.approximately && sample.mean.is_finite()) {
            Some(stand_in) => {
                let (low, high) = stand_in.interval(&sample, shared);
                [sample.mean, lo.max(low), hi.min(high)]
            }
            None => [sample.mean, lo, hi],
        }
    }

    pub(super) fn estimate(&self) -> Estimate {
        let interval = |approximately| self.interval(Terms { alpha: ALPHA, approximately, trials: 0.0 });
        let proved = interval(false);
        let [value, lo, hi] = if self.is_declared { proved } else { interval(true) };
        Estimate { sample: self.sample, value, lo, hi, is_approximate: lo > proved[1] || hi < proved[2] }
    }
}
