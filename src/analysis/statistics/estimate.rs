//! A value with its confidence interval.
//!
//! A value is *shown by no float* if it exists, but is too large, too small or too uncertain for a
//! float; a `PrecisionLoss` says which. *Student's* t interval is the approximate one, which unlike
//! the others does not hold for every distribution.

use super::Moments;
use crate::plan::formula::PrecisionLoss;

/// The probability that an interval in a table or a figure misses.
pub(crate) const OUTPUT_ALPHA: f64 = 0.05;

/// A value, and the ends of its confidence interval. An end without a limit is infinite.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IntervalEstimate {
    pub(crate) value: f64,
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl IntervalEstimate {
    pub(crate) const UNDEFINED: Self = Self {
        value: f64::NAN,
        lo: f64::NAN,
        hi: f64::NAN,
    };

    pub(crate) fn without_limits(value: f64) -> Self {
        Self {
            value,
            lo: f64::NEG_INFINITY,
            hi: f64::INFINITY,
        }
    }

    /// The distance from the value to the further end of the interval.
    pub(crate) fn margin(self) -> f64 {
        (self.value - self.lo).max(self.hi - self.value)
    }

    /// Whether this interval is tighter than another at one end or both.
    pub(crate) fn is_narrower_than(self, other: Self) -> bool {
        self.lo > other.lo || self.hi < other.hi
    }
}

/// A mean or a quantile for a table or a figure, with its 95% interval and the sample behind it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) sample: Moments,
    pub(crate) value: f64,
    /// The lower end of the interval; −∞ where there is no limit.
    pub(crate) lo: f64,
    /// The upper end of the interval; ∞ where there is no limit.
    pub(crate) hi: f64,
    /// Whether an end of the interval is Student's.
    pub(crate) is_approximate: bool,
}

impl Estimate {
    /// The estimate for a sample whose mean or quantile is undefined, or is shown by no float.
    pub(crate) fn unknown(sample: Moments) -> Self {
        Self {
            sample,
            value: f64::NAN,
            lo: f64::NAN,
            hi: f64::NAN,
            is_approximate: false,
        }
    }

    #[cfg(test)]
    pub(crate) fn between(lo: f64, value: f64, hi: f64) -> Self {
        Self {
            sample: Moments::from_values(&[value]),
            value,
            lo,
            hi,
            is_approximate: false,
        }
    }

    /// The mean of the sample, even if this is the estimate of a quantile.
    pub(crate) fn mean(&self) -> f64 {
        self.sample.mean
    }

    /// The distance from the value to the further end of the interval.
    pub(crate) fn margin(&self) -> f64 {
        let Self { value, lo, hi, .. } = *self;
        IntervalEstimate { value, lo, hi }.margin()
    }

    /// Why the value is NaN, if the reason is that no float shows it.
    pub(crate) fn precision_loss(&self) -> Option<PrecisionLoss> {
        if self.value.is_nan() {
            self.sample.precision_loss
        } else {
            None
        }
    }
}
