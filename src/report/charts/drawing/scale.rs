//! The range of values that an axis covers. It is always finite and never empty, since plotters
//! hangs on an infinite bound.
//!
//! A value's *position* is the value itself on a linear scale, and its logarithm to base 10 on a
//! logarithmic one. A scale's *length* and its margins are measured in positions. An *interval* is
//! the confidence interval of a plotted value. The constants are rough choices.

/// Values beyond these magnitudes are not shown, so that ranges and margins cannot overflow.
const MAX_MAGNITUDE: f64 = 1e300;
const MIN_LOG_VALUE: f64 = 1e-300;

/// The margin at each end, as a fraction of the data's range. It keeps markers off the frame.
const MARGIN: f64 = 0.05;

/// How far an interval may stretch an axis, as a fraction of the data's range. A wider interval is
/// cut off, or it would squeeze the data into a corner.
const MAX_STRETCH: f64 = 0.2;

/// How far an interval may stretch the axis of a single value, in margins.
const MAX_STRETCH_OF_SINGLE_VALUE: f64 = 5.0;

/// Values that agree to this relative error differ only by the rounding of their computation.
const ROUNDING_ERROR: f64 = 1e-12;

/// Smaller values count as zero on a linear scale, since the steps between their ticks would
/// underflow.
const MIN_LINEAR_MAGNITUDE: f64 = 1e-280;

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    pub(super) is_log: bool,
    /// The lower end, or its logarithm on a logarithmic scale.
    pub(super) low: f64,
    /// The upper end, or its logarithm on a logarithmic scale.
    pub(super) high: f64,
    /// On a scale of categories, the names that stand at 0, 1, 2 and so on.
    pub(super) categories: Option<Vec<String>>,
}

impl Scale {
    /// Whether a linear or logarithmic scale can have a place for a value.
    pub(crate) fn can_show(is_log: bool, value: f64) -> bool {
        value.abs() < MAX_MAGNITUDE && (!is_log || value > MIN_LOG_VALUE)
    }

    /// A scale with a margin around all `values`, and around the `interval_ends` near to them.
    pub(crate) fn around(is_log: bool, values: &[f64], interval_ends: &[f64]) -> Self {
        let Some(mut scale) = Self::spanning(is_log, values) else {
            return Self {
                is_log,
                categories: None,
                ..Self::blank()
            };
        };
        let stretch = match scale.single_value_margin() {
            Some(margin) => MAX_STRETCH_OF_SINGLE_VALUE * margin,
            None => MAX_STRETCH * scale.length(),
        };
        let near = scale.low - stretch..=scale.high + stretch;
        for end in positions(is_log, interval_ends).filter(|end| near.contains(end)) {
            scale.low = scale.low.min(end);
            scale.high = scale.high.max(end);
        }
        let margin = scale
            .single_value_margin()
            .unwrap_or(MARGIN * scale.length());
        scale.with_margin(margin)
    }

    /// A scale from the least of some values to the greatest, with a margin only if they are equal.
    pub(crate) fn tight(is_log: bool, values: &[f64]) -> Self {
        match Self::spanning(is_log, values) {
            Some(scale) if scale.single_value_margin().is_none() => scale,
            _ => Self::around(is_log, values, &[]),
        }
    }

    /// A scale on which the category `i` reaches from `i − 1/2` to `i + 1/2`.
    pub(crate) fn of_categories(names: Vec<String>) -> Self {
        Self {
            is_log: false,
            low: -0.5,
            high: names.len() as f64 - 0.5,
            categories: Some(names),
        }
    }

    /// A scale from 0 to 1 that gets no ticks.
    pub(crate) fn blank() -> Self {
        Self {
            is_log: false,
            low: 0.0,
            high: 1.0,
            categories: Some(Vec::new()),
        }
    }

    /// Adds a fraction of the scale's length at each end.
    pub(crate) fn widened(self, fraction: f64) -> Self {
        let margin = fraction * self.length();
        self.with_margin(margin)
    }

    /// Where a value lies: 0 at the lower end of the scale, and 1 at the upper end.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        (position(self.is_log, value) - self.low) / self.length()
    }

    /// The value at a fraction of the scale: the inverse of [`Self::fraction`].
    pub(super) fn value_at(&self, fraction: f64) -> f64 {
        let position = self.low + fraction * self.length();
        if self.is_log {
            libm::exp10(position)
        } else {
            position
        }
    }

    pub(crate) fn contains(&self, value: f64) -> bool {
        (0.0..=1.0).contains(&self.fraction(value))
    }

    /// The range of the values that can be shown, if there are any. Its length may be 0.
    fn spanning(is_log: bool, values: &[f64]) -> Option<Self> {
        let low = positions(is_log, values).reduce(f64::min)?;
        let high = positions(is_log, values).reduce(f64::max)?;
        Some(Self {
            is_log,
            low,
            high,
            categories: None,
        })
    }

    fn length(&self) -> f64 {
        self.high - self.low
    }

    fn with_margin(self, margin: f64) -> Self {
        Self {
            low: self.low - margin,
            high: self.high + margin,
            ..self
        }
    }

    /// If both ends are one value but for rounding, the margin to put around it: half a decade on a
    /// logarithmic scale, and otherwise a tenth of the value, or 0.5 around 0. `None` if the ends
    /// really differ.
    fn single_value_margin(&self) -> Option<f64> {
        let min_magnitude = if self.is_log {
            1.0
        } else {
            MIN_LINEAR_MAGNITUDE
        };
        let magnitude = self.high.abs().max(self.low.abs()).max(min_magnitude);
        if self.length() > ROUNDING_ERROR * magnitude {
            None
        } else if self.is_log || self.high == 0.0 {
            Some(0.5)
        } else {
            Some(0.1 * self.high.abs())
        }
    }
}

/// A value itself, or its logarithm. On a logarithmic scale a negative value lies at −∞, as 0 does.
fn position(is_log: bool, value: f64) -> f64 {
    if is_log {
        libm::log10(value.max(0.0))
    } else {
        value
    }
}

/// The positions of the values that a scale can show.
fn positions(is_log: bool, values: &[f64]) -> impl Iterator<Item = f64> {
    let shown = values
        .iter()
        .filter(move |&&value| Scale::can_show(is_log, value));
    shown.map(move |&value| position(is_log, value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_interval_does_not_stretch_a_scale() {
        let scale = Scale::around(false, &[1.0, 2.0], &[0.9, 3.0, 40.0, 41.0, 42.0]);
        assert!(scale.contains(0.9) && !scale.contains(2.1));
    }
}
