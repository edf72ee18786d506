//! What a sample shows of a mean: the sample, together with the confidence intervals that suit it.
//!
//! An instance has *noise* if `k* > 0`, so "given noise" means over such instances only. A column's
//! *likely* range is the one that its family or algorithm declares; see `ranges.rs`.
//!
//! The sample is a formula's values in the trials of one cell. An interval is *distribution-free*
//! if it holds for every distribution, as these three methods do:
//!
//! - *exact*, for a formula that is the same in every trial;
//! - *Clopper–Pearson*, for values of 0 and 1;
//! - *betting*, for any values within a known range. Its *tails* are an allowance for the rare
//!   trials that leave the likely ranges.
//!
//! *Student's* t interval is approximate. It may narrow the betting interval of the *cost*, which
//! is the column `probes`, or of an *extra* column, one that an algorithm adds.

use super::statistics::{
    BettingRange, Estimate, IntervalEstimate, IntervalMethod, Moments, OUTPUT_ALPHA,
    StudentFallback,
};
use crate::plan::formula::FloatInterval;

/// All that is needed to make a confidence interval for one mean, at any level.
pub(super) struct MeanEvidence {
    pub(super) sample: Moments,
    /// The method that holds for every distribution.
    pub(super) method: IntervalMethod,
    /// The approximate interval that may narrow the one of `method`.
    pub(super) student: Option<StudentFallback>,
    /// The range over the instances with `k* > 0`, for a formula in `ratio` that is unbounded only
    /// on other instances, which almost never occur.
    pub(super) range_given_noise: Option<BettingRange>,
    /// False if the formula names a cost or an extra column that has no cap. Then `method` can say
    /// little.
    pub(super) has_declared_range: bool,
    /// The number of trial counts at which the sample could have stopped.
    pub(super) stages: f64,
    /// Describes a trial that has left a declared range on which `method` depends. Then the
    /// interval has no limits.
    pub(super) range_violation: Option<String>,
}

/// How to make a confidence interval.
#[derive(Clone, Copy)]
pub(super) struct IntervalSettings {
    /// The probability that the interval misses.
    pub(super) alpha: f64,
    pub(super) assumptions: Assumptions,
    /// Asks for the interval that this many trials would give, if they had the same moments as the
    /// sample. It has no effect on a sample that is larger.
    pub(super) projected_trials: u64,
}

impl IntervalSettings {
    /// The settings for the sample as it is.
    pub(super) fn new(alpha: f64, assumptions: Assumptions) -> Self {
        Self {
            alpha,
            assumptions,
            // Every sample has at least 0 trials, so nothing is projected.
            projected_trials: 0,
        }
    }
}

/// What a confidence interval may assume.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assumptions {
    /// Nothing: the interval holds for every distribution.
    DistributionFree,
    /// That Student's interval holds for a cost, and that a `k*` which is almost never 0 is never
    /// 0.
    Approximate,
    /// That no trial leaves the likely ranges. This only explains why a claim is inconclusive.
    WithinLikelyRanges,
}

impl MeanEvidence {
    /// The mean and its confidence interval.
    pub(super) fn interval(&self, settings: IntervalSettings) -> IntervalEstimate {
        let method = match (settings.assumptions, self.method) {
            (Assumptions::Approximate, _) => self.method_given_noise(),
            (Assumptions::WithinLikelyRanges, IntervalMethod::Betting(range)) => {
                IntervalMethod::Betting(range.without_tails())
            }
            _ => self.method,
        };
        self.interval_by(method, settings)
    }

    /// The method for the mean over the instances with `k* > 0`, if almost all are such.
    fn method_given_noise(&self) -> IntervalMethod {
        match self.range_given_noise {
            Some(range) => IntervalMethod::Betting(range),
            None => self.method,
        }
    }

    fn interval_by(&self, method: IntervalMethod, settings: IntervalSettings) -> IntervalEstimate {
        let value = self.sample.mean;
        if self.range_violation.is_some() {
            return IntervalEstimate::without_limits(value);
        }
        // To foresee the interval after more trials, pretend that the sample is that large.
        let count = self.sample.count.max(settings.projected_trials as f64);
        let sample = self.sample.with_count(count);

        // The betting interval holds wherever the trials stop. The others hold at one number of
        // trials, so alpha is divided evenly among the stages.
        let alpha_per_stage = settings.alpha / self.stages;
        let alpha = match method {
            IntervalMethod::Betting(_) => settings.alpha,
            _ => alpha_per_stage,
        };
        let (mut lo, mut hi) = method.interval(&sample, alpha);

        if let Some(student) = self.student
            && settings.assumptions == Assumptions::Approximate
            && value.is_finite()
        {
            let (student_lo, student_hi) = student.interval(&sample, alpha_per_stage);
            lo = lo.max(student_lo);
            hi = hi.min(student_hi);
        }
        IntervalEstimate { value, lo, hi }
    }

    /// Whether the sample's mean is infinite, and the true mean may be ∞ − ∞.
    fn mean_may_not_exist(&self) -> bool {
        match self.method {
            IntervalMethod::Betting(range) => range.mean_may_not_exist(self.sample.mean),
            _ => false,
        }
    }

    /// Why more trials would not help to decide a claim on this mean, if there is such a reason.
    pub(super) fn obstacle(&self) -> Option<String> {
        if self.range_violation.is_some() {
            return self.range_violation.clone();
        }
        if self.mean_may_not_exist() {
            let obstacle = "a trial has an infinite value, but values of the other sign have no \
                            limit either, so the mean may not exist; compare errors instead of \
                            ratios";
            return Some(obstacle.to_owned());
        }
        let loss = self.sample.precision_loss?;
        Some(loss.explanation("a value"))
    }

    /// The estimate for a table or a figure. The estimate of a ratio is over the instances with
    /// `k* > 0`, if almost all are such. Student's interval is used only for a column without a
    /// cap.
    pub(super) fn estimate(&self) -> Estimate {
        self.estimate_with_alpha(OUTPUT_ALPHA)
    }

    /// Whether the formula is the same in every trial, so that its interval cannot miss.
    pub(super) fn is_exact(&self) -> bool {
        matches!(self.method, IntervalMethod::Exact(_))
    }

    /// Makes an [`estimate`](Self::estimate) whose interval misses with the probability `alpha`.
    pub(super) fn estimate_with_alpha(&self, alpha: f64) -> Estimate {
        if self.mean_may_not_exist() || self.sample.precision_loss.is_some() {
            return Estimate::unknown(self.sample);
        }
        let method = self.method_given_noise();
        let interval_under =
            |assumptions| self.interval_by(method, IntervalSettings::new(alpha, assumptions));
        // `proved` is the distribution-free interval, and `shown` the one that the output gets.
        let proved = interval_under(Assumptions::DistributionFree);
        let shown = if self.has_declared_range {
            proved
        } else {
            interval_under(Assumptions::Approximate)
        };
        let mut estimate = Estimate {
            sample: self.sample,
            value: shown.value,
            lo: shown.lo,
            hi: shown.hi,
            is_approximate: shown.is_narrower_than(proved),
        };

        // The interval of a constant covers only its rounding, which is not worth showing.
        let limits = FloatInterval {
            low: shown.lo,
            high: shown.hi,
        };
        if self.is_exact() && limits.is_narrow() {
            estimate.lo = estimate.value;
            estimate.hi = estimate.value;
        }
        estimate
    }
}
