//! What a sample shows of a mean: the intervals that suit it, and the estimate that tables and figures give.

use super::statistics::interval::{Bet, Method, StandIn};
use super::statistics::moments::Moments;
use crate::plan::formula::{FloatInterval, PrecisionLoss};

/// The probability that an interval in a table or a figure misses.
pub(super) const ALPHA: f64 = 0.05;

/// What is known of one mean.
pub(super) struct Evidence {
    pub(super) sample: Moments,
    pub(super) method: Method,
    pub(super) stand_in: Option<StandIn>,
    /// The bet on the instances with `k* > 0`, if a ratio may be infinite only on others that almost never occur.
    pub(super) given_noise: Option<Bet>,
    /// False if it is of a user's extra, or of a cost without a cap. Then `method` can say little.
    pub(super) is_declared: bool,
    /// The number of trial counts at which the sample could have stopped.
    pub(super) stages: f64,
    /// A trial that has left a declared range on which the method rests, in words. Then there is no interval.
    pub(super) breach: Option<String>,
}

/// How to make an interval.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// The probability that it misses.
    pub(super) alpha: f64,
    pub(super) rigour: Rigour,
    /// A smaller sample counts as so many values like its own.
    pub(super) trials: f64,
}

/// What an interval may assume.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rigour {
    /// Nothing: it holds for every distribution.
    Proved,
    /// That Student's interval may stand in for a cost's, and that a `k*` which is almost never 0 never is.
    Approximate,
    /// That no trial leaves the likely ranges. It serves only to explain why a claim is inconclusive.
    WithinLikelyRanges,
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

    /// For a sample whose mean or quantile has no value that a float can show.
    pub(super) fn unknown(sample: Moments) -> Self {
        Self {
            sample,
            value: f64::NAN,
            lo: f64::NAN,
            hi: f64::NAN,
            is_approximate: false,
        }
    }

    /// Why it has no value, if it may well have one that no float shows.
    pub(crate) fn precision_loss(&self) -> Option<PrecisionLoss> {
        self.sample.precision_loss.filter(|_| self.value.is_nan())
    }

    #[cfg(test)]
    pub(crate) fn between(lo: f64, value: f64, hi: f64) -> Self {
        Self {
            sample: Moments::of(&[value]),
            value,
            lo,
            hi,
            is_approximate: false,
        }
    }

    /// How far its interval goes from its value, on the longer side.
    pub(crate) fn margin(&self) -> f64 {
        (self.value - self.lo).max(self.hi - self.value)
    }
}

impl Evidence {
    /// The mean and the ends of its interval.
    pub(super) fn interval(&self, terms: Terms) -> [f64; 3] {
        let method = match (terms.rigour, self.method) {
            (Rigour::Approximate, _) => self.given_noise.map_or(self.method, Method::Betting),
            (Rigour::WithinLikelyRanges, Method::Betting(bet)) => Method::Betting(Bet {
                beyond: [0.0; 2],
                ..bet
            }),
            _ => self.method,
        };
        self.interval_by(method, terms)
    }

    fn interval_by(&self, method: Method, terms: Terms) -> [f64; 3] {
        if self.breach.is_some() {
            return [self.sample.mean, f64::NEG_INFINITY, f64::INFINITY];
        }
        let sample = self.sample.with_count(self.sample.count.max(terms.trials));
        // A bet is fair wherever it stops. The other intervals hold at one number of trials, so the stages share α.
        let shared = terms.alpha / self.stages;
        let is_bet = matches!(method, Method::Betting(_));
        let (lo, hi) = method.interval(&sample, if is_bet { terms.alpha } else { shared });
        match self
            .stand_in
            .filter(|_| terms.rigour == Rigour::Approximate && sample.mean.is_finite())
        {
            Some(stand_in) => {
                let (low, high) = stand_in.interval(&sample, shared);
                [sample.mean, lo.max(low), hi.min(high)]
            }
            None => [sample.mean, lo, hi],
        }
    }

    fn may_cancel(&self) -> bool {
        matches!(self.method, Method::Betting(bet) if bet.may_cancel(self.sample.mean))
    }

    /// Why more trials would not help to decide a claim on it, if there is such a reason.
    pub(super) fn obstacle(&self) -> Option<String> {
        if self.breach.is_some() {
            self.breach.clone()
        } else if self.may_cancel() {
            let cause =
                "a trial has an infinite value, but values of the other sign have no limit either";
            Some(format!(
                "{cause}, so the mean may not exist; compare errors instead of ratios"
            ))
        } else {
            self.sample
                .precision_loss
                .map(|precision_loss| precision_loss.explanation("a value"))
        }
    }

    /// The estimate for a table or a figure. That of a ratio is of the instances with `k* > 0`, if almost all are.
    pub(super) fn estimate(&self) -> Estimate {
        if self.may_cancel() || self.sample.precision_loss.is_some() {
            return Estimate::unknown(self.sample);
        }
        let method = self.given_noise.map_or(self.method, Method::Betting);
        let interval = |rigour| {
            self.interval_by(
                method,
                Terms {
                    alpha: ALPHA,
                    rigour,
                    trials: 0.0,
                },
            )
        };
        let proved = interval(Rigour::Proved);
        let [value, lo, hi] = if self.is_declared {
            proved
        } else {
            interval(Rigour::Approximate)
        };
        if matches!(method, Method::Exact(_)) && (FloatInterval { low: lo, high: hi }).is_narrow() {
            return Estimate {
                sample: self.sample,
                value,
                lo: value,
                hi: value,
                is_approximate: false,
            };
        }
        Estimate {
            sample: self.sample,
            value,
            lo,
            hi,
            is_approximate: lo > proved[1] || hi < proved[2],
        }
    }
}
