//! Claims on growth, which say that y grows like `x^b`.
//!
//! Each grid point gives one point of a plot, whose coordinates are the means of the formulas x and
//! y. The *evidence* on a mean is its sample, with the methods that make its confidence interval.
//! `analysis/log_log.rs` finds the slope `b` through the logarithms, and its interval.

use crate::analysis::evidence::{IntervalSettings, MeanEvidence};
use crate::analysis::log_log::log_log_slope;
use crate::analysis::statistics::IntervalEstimate;

/// The points of one series, through which a slope is fitted.
pub(super) struct SlopeFit {
    /// The name of the series; empty if the claim has only one.
    pub(super) series: String,
    /// For each grid point, the evidence on the mean of x and on that of y.
    pub(super) points: Vec<[MeanEvidence; 2]>,
}

impl SlopeFit {
    /// The slope and its interval. NaN unless all means are positive and two of the x differ.
    pub(super) fn interval(&self, settings: IntervalSettings) -> IntervalEstimate {
        let mut means = Vec::new();
        for [x, y] in &self.points {
            means.push([x.interval(settings), y.interval(settings)]);
        }
        log_log_slope(&means)
    }
}
