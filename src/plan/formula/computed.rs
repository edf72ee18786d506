//! The result of evaluating a formula: a float with an error bound, or the reason why no float
//! shows the value.
//!
//! A float *shows* a value if it is near enough to stand for it. None shows `2^1100`, although that
//! number exists; `0 / 0` does not exist, and is a NaN without such a reason. An interval is a
//! *point* if its ends are equal, and *narrow* if either end shows the value. A *stored float* is a
//! number from a plan or a row, which may have been rounded before it was stored.

use super::arithmetic::TOLERANCE;
use super::{ArbitraryPrecision, FloatInterval};

/// Why no float shows a number that may well exist, from the least serious reason to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum PrecisionLoss {
    /// The number is too near 0.
    Underflow,
    /// The number is finite, but too large.
    Overflow,
    /// The number depends on digits that are not known.
    Rounding,
}

impl PrecisionLoss {
    /// One sentence that says what is wrong with `subject`, and what to do.
    pub(crate) fn explanation(self, subject: &str) -> String {
        let (cause, help) = self.cause_and_help();
        format!("{subject} {cause}; {help}")
    }

    /// What is wrong with a value, as a sentence without its subject; and what to do.
    pub(crate) fn cause_and_help(self) -> (&'static str, &'static str) {
        match self {
            Self::Underflow => (
                "is too near 0 for a float, which ends at about 1e-308",
                "take its logarithm",
            ),
            Self::Overflow => (
                "is too large for a float, which ends at about 1e308",
                "take its logarithm",
            ),
            Self::Rounding => (
                "depends on digits that are not known",
                "write it so that no nearly equal terms meet",
            ),
        }
    }
}

/// A float within `error` of a formula's true value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ComputedValue {
    /// Infinite only if the true value is. NaN if the formula is undefined, and after a loss of
    /// precision other than an underflow.
    pub(crate) value: f64,
    /// A bound on the absolute error of `value`.
    pub(crate) error: f64,
    pub(crate) precision_loss: Option<PrecisionLoss>,
}

impl ComputedValue {
    /// A value that has lost no precision.
    pub(super) fn new(value: f64, error: f64) -> Self {
        Self {
            value,
            error,
            precision_loss: None,
        }
    }

    /// A value of which no digit can be shown.
    fn lost(reason: PrecisionLoss) -> Self {
        Self {
            value: f64::NAN,
            error: 0.0,
            precision_loss: Some(reason),
        }
    }

    /// The result for a number that lies in `interval`, and for which `value` is the best float.
    /// `None` if the interval is too wide to tell either the number or why no float shows it.
    pub(super) fn from_interval(interval: FloatInterval, value: f64) -> Option<Self> {
        let FloatInterval { low, high } = interval;
        let error = (high - value).max(value - low);
        if interval.is_point() {
            // Adding 0 takes the sign off a zero.
            Some(Self::new(low + 0.0, 0.0))
        } else if low == f64::MAX || high == f64::MIN {
            // The interval starts at the largest float, or ends at its negative.
            Some(Self::lost(PrecisionLoss::Overflow))
        } else if interval.is_narrow() {
            Some(Self::new(value, error))
        } else if low.abs().max(high.abs()) < f64::MIN_POSITIVE {
            Some(Self {
                value,
                error,
                precision_loss: Some(PrecisionLoss::Underflow),
            })
        } else {
            None
        }
    }

    /// Rounds the result of the most precise arithmetic to a float.
    pub(crate) fn from_precise(precise: &ArbitraryPrecision) -> Self {
        if *precise == ArbitraryPrecision::Undefined {
            return Self::new(f64::NAN, 0.0);
        }
        let value = precise.to_f64();
        let interval = precise.to_interval();
        if let Some(computed) = Self::from_interval(interval, value) {
            return computed;
        }
        let width = interval.high - interval.low;
        if precise.depends_on_float() && width < TOLERANCE {
            // Nearly equal stored floats were subtracted, so the interval is wide relative to the
            // tiny result. Its absolute width is still small, and no arithmetic could do better.
            return Self::new(value, width);
        }
        Self::lost(PrecisionLoss::Rounding)
    }
}
