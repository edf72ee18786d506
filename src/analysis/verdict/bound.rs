//! The bounds that a claim sets on a mean or a slope.

use crate::plan::formula::FloatInterval;

/// Whether a bound is a claim's `at_least` or its `at_most`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BoundSide {
    Lower,
    Upper,
}

impl BoundSide {
    /// The factor that turns a bound on this side into an upper bound.
    pub(super) fn sign(self) -> f64 {
        match self {
            Self::Lower => -1.0,
            Self::Upper => 1.0,
        }
    }

    /// Mirrors an interval if this is the lower side. A lower bound on `x` is an upper bound on
    /// `−x`, so code that calls this needs to handle only upper bounds.
    pub(super) fn as_upper(self, interval: FloatInterval) -> FloatInterval {
        match self {
            Self::Lower => interval.negated(),
            Self::Upper => interval,
        }
    }

    /// The least of some lower bounds, or the greatest of some upper bounds. NaN if one is NaN.
    pub(super) fn loosest(self, bounds: impl IntoIterator<Item = f64>) -> f64 {
        let looser = |a: f64, b: f64| {
            if a.is_nan() || self.sign() * a > self.sign() * b {
                a
            } else {
                b
            }
        };
        bounds.into_iter().reduce(looser).unwrap_or(f64::NAN)
    }
}

/// A bound that is the same in every trial.
#[derive(Clone)]
pub(super) struct FixedBound {
    pub(super) side: BoundSide,
    /// The bound as it is reported. NaN if it is undefined, or if no float shows it.
    pub(super) value: f64,
    /// The floats on either side of the true bound. These decide the verdict.
    pub(super) interval: FloatInterval,
    /// Why the bound may decide nothing, in words.
    pub(super) obstacle: Option<String>,
}

impl FixedBound {
    /// A bound that is within `error` of `value`.
    pub(super) fn around(side: BoundSide, value: f64, error: f64) -> Self {
        Self {
            side,
            value,
            interval: FloatInterval::around(value, error),
            obstacle: None,
        }
    }
}
