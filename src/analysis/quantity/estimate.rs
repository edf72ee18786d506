//! Chooses the confidence interval for the mean of a [`Quantity`]: a formula, such as `probes / w`,
//! that has one value in each trial of a cell. "The intervals" in `docs/claims.md` has the rules.
//!
//! A column is *fixed* if the plan declares it to be the same in every trial, as `n` is, and
//! *measured* otherwise, as `probes` (the *cost*) is. An *extra* column is one that an algorithm
//! adds. The method depends on the formula:
//!
//! - A formula that names no measured column is called fixed or *constant*, which mean the same.
//!   Its mean is its one value, so the interval is exact.
//! - A condition, or a column of 0 and 1, gets Clopper and Pearson's interval for a probability.
//! - Any other formula gets the *betting* interval, which holds for every distribution within a
//!   known range of values. The wider that range, the more trials the interval needs.
//!
//! A cap may be far above the usual cost, and an extra column may have no cap. For formulas in such
//! columns, Student's t interval is offered beside the betting interval. Student's is often
//! narrower, but only approximate: it assumes that no rare, extreme value has gone unseen.
//!
//! The result is a [`MeanEvidence`]: the sample with its methods, from which an interval can be
//! made at any confidence. A `RangeLevel` says how wide the columns' ranges are taken to be:
//! `LIKELY` is as declared, and `BEYOND_CAPS` also allows the algorithm's worst case.

use super::Quantity;
use crate::analysis::cell_trials::CellTrials;
use crate::analysis::evidence::MeanEvidence;
use crate::analysis::ranges::RangeLevel;
use crate::analysis::statistics::{
    Estimate, IntervalMethod, Moments, StudentFallback, estimate_quantile,
};
use crate::plan::formula::FloatInterval;
use crate::run::store::TrialColumn;

/// Student's interval is used for formulas that grow no faster than `probes^4`, where the power 4
/// is a rough choice. Doubling the range of the cost multiplies the range of `probes^4` by 16, and
/// the further 0.5 is room for rounding.
const MAX_GROWTH_PER_DOUBLING: f64 = 16.5;

impl Quantity<'_> {
    /// The estimate for a table or a figure. `Some(0.9)` asks for the 0.9-quantile of the formula's
    /// values, and `None` for their mean. Every quantile of a fixed formula equals its mean.
    pub(in crate::analysis) fn estimate(&self, quantile: Option<f64>) -> Estimate {
        match quantile {
            Some(level) if !self.is_fixed() => self.quantile_estimate(level),
            _ => self.evidence().estimate(),
        }
    }

    fn quantile_estimate(&self, level: f64) -> Estimate {
        // Where the trials are too few to give an end of the interval, the end of this range is
        // used. A trial outside a declared range has shown that the range cannot be trusted.
        let range = match self.range_violation() {
            Some(_) => FloatInterval::ALL,
            None => self.range_at(RangeLevel::BEYOND_CAPS),
        };
        let values = || self.values().map(|(_, value)| value);
        estimate_quantile(self.count(), values, level, range, self.stages())
    }

    /// What the trials show of the formula's mean.
    pub(in crate::analysis) fn evidence(&self) -> MeanEvidence {
        // For a fixed formula, `constant` is its value and `interval` the floats on either side.
        match self.constant() {
            Some((constant, interval)) => {
                let sample = self.constant_sample(constant);
                self.evidence_without_range(IntervalMethod::Exact(interval), sample)
            }
            None => self.evidence_from(self.sample()),
        }
    }

    /// What a given sample of the formula's values shows of its mean.
    pub(in crate::analysis) fn evidence_from(&self, sample: Moments) -> MeanEvidence {
        if self.is_fixed() {
            let method = IntervalMethod::Exact(FloatInterval::exactly(sample.mean));
            return self.evidence_without_range(method, sample);
        }
        let is_flag_column = self.own.cell.has_flag(self.formula.text().trim());
        if self.formula.is_condition() || is_flag_column {
            return self.evidence_without_range(IntervalMethod::ClopperPearson, sample);
        }

        // An instance has *noise* if k* > 0. `ratio` can be infinite only without noise, so a
        // formula in `ratio` gets a second range, over the noisy instances, if that range differs.
        let (over_all_instances, assuming_noise) = (false, true);
        let range = self.betting_range(over_all_instances);
        let mut range_given_noise = None;
        if self.has_column(TrialColumn::Ratio) {
            let noisy_range = self.betting_range(assuming_noise);
            range_given_noise = Some(noisy_range).filter(|other| *other != range);
        }
        // The cost and the extra columns have a useful range only if the algorithm declares a cap.
        // The ranges of the other columns follow from n and the family's bounds on k*.
        let has_declared_range = |(trials, column): (CellTrials, TrialColumn)| match column {
            TrialColumn::Probes | TrialColumn::Extra(_) => trials.cap(column).is_some(),
            _ => true,
        };
        MeanEvidence {
            sample,
            method: IntervalMethod::Betting(range),
            student: self.student_fallback(),
            range_given_noise,
            has_declared_range: self.measured_columns().all(has_declared_range),
            stages: self.stages(),
            range_violation: self.range_violation(),
        }
    }

    /// The evidence by a method that does not use the ranges of the measured columns.
    fn evidence_without_range(&self, method: IntervalMethod, sample: Moments) -> MeanEvidence {
        MeanEvidence {
            sample,
            method,
            student: None,
            range_given_noise: None,
            has_declared_range: true,
            stages: self.stages(),
            range_violation: self.fixed_column_violation(),
        }
    }

    /// The number of trial counts at which the sample could have stopped: 3 for a cell that may
    /// stop at 100, 200 or 400 trials. An interval that holds at only one count divides its chance
    /// of missing by this number.
    fn stages(&self) -> f64 {
        let of_partner = self.partner.map_or(1, |partner| partner.cell.stages());
        self.own.cell.stages().max(of_partner).into()
    }

    /// The ends of the confidence interval at which Student's may be used: an end that could be
    /// moved by a cost above all those in the trials, or by an extra column without a cap. That is
    /// the upper end for `probes`, and the lower end for `-probes`.
    ///
    /// `None` if there is no such end, or if the mean may come from values too rare to be seen.
    fn student_fallback(&self) -> Option<StudentFallback> {
        let may_be_rare = |(trials, column): (CellTrials, TrialColumn)| match column {
            // The error can be rare and huge, and so can k*. For example, noisy-chains flips the
            // labels of a whole stretch of a chain at once, so one unlikely flip can add many
            // elements to k*.
            TrialColumn::Error | TrialColumn::Ratio | TrialColumn::KStar => true,
            // For another column, the algorithm says in its cap whether large values are rare.
            _ => trials.cap(column).is_some_and(|cap| cap.is_rare),
        };
        if self.measured_columns().any(may_be_rare) || self.is_steep_in_cost() {
            return None;
        }

        // The formula's range if no cost is above the greatest in the trials, and each extra column
        // without a cap stays between its least and greatest value in the trials.
        let as_observed = self.range_given(|trials, column| {
            let mut range = trials.range(column, RangeLevel::LIKELY);
            match column {
                TrialColumn::Probes => range.high = trials.observed_range(column).high,
                TrialColumn::Extra(_) if trials.cap(column).is_none() => {
                    range = trials.observed_range(column);
                }
                _ => {}
            }
            range
        });
        // The formula's range if the cost has no upper limit. An extra column without a cap is
        // unlimited already.
        let unlimited = self.range_given(|trials, column| {
            let mut range = trials.range(column, RangeLevel::LIKELY);
            if column == TrialColumn::Probes {
                range.high = f64::INFINITY;
            }
            range
        });

        // Student's is used at each end at which the two ranges differ. Betting still allows for
        // all values out to that end of `as_observed`, which is called the floor or the ceiling.
        let floor = (unlimited.low < as_observed.low).then_some(as_observed.low);
        let ceiling = (unlimited.high > as_observed.high).then_some(as_observed.high);
        if floor.is_none() && ceiling.is_none() {
            return None;
        }
        Some(StudentFallback { floor, ceiling })
    }

    /// Whether the formula grows so fast with the cost that an ordinary tail of the cost could
    /// carry its mean, as with `2^probes`.
    fn is_steep_in_cost(&self) -> bool {
        if self.formula.is_name() || !self.has_column(TrialColumn::Probes) {
            return false;
        }
        // The width of the formula's range, if the cost's range is `stretch` times as wide as in
        // the trials.
        let formula_width = |stretch: f64| {
            let range = self.range_given(|trials, column| {
                let observed = trials.observed_range(column);
                if column != TrialColumn::Probes {
                    return observed;
                }
                let least_cost = trials.range(column, RangeLevel::LIKELY).low;
                let observed_width = (observed.high - least_cost).max(1.0);
                // `hull` is the smallest interval that contains the given numbers.
                FloatInterval::hull([least_cost, least_cost + stretch * observed_width])
            });
            range.high - range.low
        };
        formula_width(2.0) > MAX_GROWTH_PER_DOUBLING * formula_width(1.0)
    }
}
