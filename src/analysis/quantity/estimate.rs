//! Chooses the confidence interval for a [`Quantity`]: exact for a constant, Clopper–Pearson for a
//! condition, and betting for all else. Student's interval may narrow the last for a cost.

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
    /// The estimate for a table or a figure: of the quantile at this level, or else of the mean.
    pub(in crate::analysis) fn estimate(&self, quantile: Option<f64>) -> Estimate {
        match quantile {
            Some(level) if !self.is_fixed() => self.quantile_estimate(level),
            _ => self.evidence().estimate(),
        }
    }

    fn quantile_estimate(&self, level: f64) -> Estimate {
        let range = match self.range_violation() {
            Some(_) => FloatInterval::ALL,
            None => self.range_at(RangeLevel::BEYOND_CAPS),
        };
        let values: Vec<_> = self.values().map(|(_, value)| value).collect();
        estimate_quantile(&values, level, range, self.stages())
    }

    /// What the trials show of the formula's mean.
    pub(in crate::analysis) fn evidence(&self) -> MeanEvidence {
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

        // The argument says whether to assume noise: to leave out the instances with k* = 0.
        let range = self.betting_range(false);
        let mut range_given_noise = None;
        if self.has_column(TrialColumn::Ratio) {
            range_given_noise = Some(self.betting_range(true)).filter(|other| *other != range);
        }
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

    /// The number of trial counts at which the sample could have stopped.
    fn stages(&self) -> f64 {
        let of_partner = self.partner.map_or(1, |partner| partner.cell.stages());
        self.own.cell.stages().max(of_partner).into()
    }

    /// The ends of the interval at which Student's may be used: those that a large cost or an
    /// undeclared extra column could move. `None` if the mean may come from rare values.
    fn student_fallback(&self) -> Option<StudentFallback> {
        let may_be_rare = |(trials, column): (CellTrials, TrialColumn)| match column {
            // k* can be as rare and as large as the error: one flipped run of a long chain.
            TrialColumn::Error | TrialColumn::Ratio | TrialColumn::KStar => true,
            _ => trials.cap(column).is_some_and(|cap| cap.is_rare),
        };
        if self.measured_columns().any(may_be_rare) || self.is_steep_in_cost() {
            return None;
        }

        // The formula's range if no cost and no undeclared column goes beyond what trials show.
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
        // The formula's range if the cost and the undeclared columns have no limit.
        let unlimited = self.range_given(|trials, column| {
            let mut range = trials.range(column, RangeLevel::LIKELY);
            if column == TrialColumn::Probes {
                range.high = f64::INFINITY;
            }
            range
        });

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
        let width = |stretch: f64| {
            let range = self.range_given(|trials, column| {
                let observed = trials.observed_range(column);
                if column != TrialColumn::Probes {
                    return observed;
                }
                let least_cost = trials.range(column, RangeLevel::LIKELY).low;
                let observed_width = (observed.high - least_cost).max(1.0);
                FloatInterval::hull([least_cost, least_cost + stretch * observed_width])
            });
            range.high - range.low
        };
        width(2.0) > MAX_GROWTH_PER_DOUBLING * width(1.0)
    }
}
