//! What is known of a cell's columns before any trial: the ranges in which they lie.
//!
//! A family's range for `k*` and an algorithm's cap are only *likely*: a trial may leave them, with
//! a tiny chance. Such trials could still carry the mean of a steep formula like `exp(k_star)`. So
//! there is a ladder of ever wider and ever less needed ranges, whose rungs are [`RangeLevel`]s.
//! The last level is *sure*: no trial can leave it.
//!
//! The *deviation* of `k*` is the distance by which its declared range reaches beyond the bounds on
//! its mean. An instance has *noise* if `k* > 0`.
//!
//! The betting interval for a mean needs these ranges. The fields of a `Cap` are the ends `least`
//! and `most` of its likely range, and the `worst_case` that no trial exceeds. An *extra* column is
//! one that an algorithm adds to its rows. `FloatInterval::hull` is the smallest interval that
//! contains the given numbers.

use super::Measurements;
use super::cell_trials::CellTrials;
use crate::plan::formula::{FloatInterval, is_close};
use crate::run::store::TrialColumn;
use crate::theory::algorithms::{Cap, DISTORTION, K_STAR_LINEAR, PROBES, coreset};
use crate::theory::math::{LN_RANGE_ODDS, bernstein};

/// The chance that `k*` leaves the range that its family declares.
const K_STAR_FAILURE_CHANCE: f64 = 1e-12;

/// The families whose range for `k*` comes from Bernstein's or McDiarmid's inequality. See
/// S. Boucheron, G. Lugosi and P. Massart, "Concentration Inequalities", Oxford, 2013, sections 2.8
/// and 6.1.
///
/// The deviation that those inequalities allow is concave in the logarithm of the chance. So `t`
/// times the deviation is exceeded with a chance under `K_STAR_FAILURE_CHANCE^t`, for `t ≥ 1`.
/// That is what *exponential tails* means here.
const FAMILIES_WITH_EXPONENTIAL_TAILS: [&str; 5] = [
    "bernoulli",
    "formula",
    "gaussian",
    "noisy-chains",
    "uniform",
];

/// The family whose range for `k*` is that of its listed inputs, and so is sure.
const FAMILY_WITH_LISTED_INPUTS: &str = "file";

/// The multiples `t` of the declared deviation of `k*` that the levels allow. The steps are a rough
/// choice. Beyond 16, the chance of exceeding it would soon be too small for a float.
const DEVIATION_MULTIPLES: [i32; 4] = [1, 2, 4, 16];

/// How wide the ranges of the columns are taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RangeLevel {
    /// An index into [`DEVIATION_MULTIPLES`]. One past the last, `k*` may be anything.
    k_star_step: usize,
    /// Whether the algorithm may exceed its caps, up to their worst case.
    exceeds_caps: bool,
    /// Whether the range of `ratio` leaves out instances with `k* = 0`, where the declared range of
    /// `k*` has none.
    pub(super) assumes_noise: bool,
}

impl RangeLevel {
    /// The ranges as they are declared.
    pub(super) const LIKELY: Self = Self {
        k_star_step: 0,
        exceeds_caps: false,
        assumes_noise: false,
    };
    /// The declared range of `k*`, and the worst case of the algorithm.
    pub(super) const BEYOND_CAPS: Self = Self {
        exceeds_caps: true,
        ..Self::LIKELY
    };
    /// The ranges that no trial can leave.
    pub(super) const SURE: Self = Self {
        k_star_step: DEVIATION_MULTIPLES.len(),
        ..Self::BEYOND_CAPS
    };

    /// The levels above the likely one that matter to a formula, given which of the ranges that it
    /// depends on can fail.
    pub(super) fn above_likely(k_star_can_fail: bool, caps_can_fail: bool) -> Vec<Self> {
        let last_step = if k_star_can_fail {
            DEVIATION_MULTIPLES.len()
        } else {
            0
        };
        let mut levels = Vec::new();
        for k_star_step in 0..=last_step {
            if k_star_step > 0 {
                levels.push(Self {
                    k_star_step,
                    ..Self::LIKELY
                });
            }
            if caps_can_fail {
                levels.push(Self {
                    k_star_step,
                    ..Self::BEYOND_CAPS
                });
            }
        }
        levels
    }
}

impl CellTrials<'_> {
    /// A column's range, from `k* ≤ error ≤ n`, the family's bounds on `k*`, and the caps.
    pub(super) fn range(self, column: TrialColumn, level: RangeLevel) -> FloatInterval {
        let n = self.cell.n as f64;
        let [least_k_star, most_k_star] = self.k_star_range(level).map(|k| k as f64);
        let is_k_star_lowered = least_k_star < self.cell.k_star_range[0] as f64;

        if let Some(cap) = self.cap(column) {
            let cap_end = if level.exceeds_caps {
                cap.worst_case
            } else {
                cap.most
            };
            // The caps of the extra columns `K_STAR_LINEAR` and `DISTORTION` were derived from the
            // least declared k*. At a level that allows a lower k*, they must be derived again.
            let ends = match self.extra_name(column) {
                Some(K_STAR_LINEAR) if is_k_star_lowered => [least_k_star, cap_end],
                Some(DISTORTION) if is_k_star_lowered => {
                    let most_distortion =
                        coreset::cap::most_distortion(self.cell.n, least_k_star as u64);
                    [0.0, most_distortion]
                }
                _ => [cap.least, cap_end],
            };
            return FloatInterval::hull(ends);
        }

        match column {
            TrialColumn::N | TrialColumn::W => FloatInterval::hull([1.0, n]),
            TrialColumn::Probes => FloatInterval::hull([0.0, n]),
            TrialColumn::KStar => FloatInterval::hull([least_k_star, most_k_star]),
            TrialColumn::Error => FloatInterval::hull([least_k_star, n]),
            TrialColumn::Ratio => {
                // The ratio is at most n/k*, which is infinite if the algorithm can err at k* = 0.
                let mut divisor = least_k_star;
                if is_k_star_lowered && (level.assumes_noise || self.never_errs_without_noise()) {
                    divisor = divisor.max(1.0);
                }
                let divisor = FloatInterval::exactly(divisor);
                let most_ratio = FloatInterval::exactly(n).divided_by(&divisor);
                FloatInterval {
                    low: 1.0,
                    high: most_ratio.high,
                }
            }
            TrialColumn::Extra(_) => FloatInterval::ALL,
        }
    }

    /// A bound on the chance that a trial needs this level: that the trial leaves the ranges of all
    /// lower levels.
    pub(super) fn chance_of_needing(self, level: RangeLevel) -> f64 {
        // A trial needs step s ≥ 1 only if its k* has left the range of step s − 1.
        let k_star_chance = if level.k_star_step == 0 {
            1.0
        } else if self.has_exponential_tails() {
            let exceeded_multiple = DEVIATION_MULTIPLES[level.k_star_step - 1];
            libm::pow(K_STAR_FAILURE_CHANCE, exceeded_multiple.into())
        } else {
            K_STAR_FAILURE_CHANCE
        };
        if level.exceeds_caps {
            // Both k* and a cap must fail, which is at most as likely as the rarer of the two.
            k_star_chance.min(Cap::failure_chance(self.cell.n))
        } else {
            k_star_chance
        }
    }

    /// Whether a column's range is derived from the range of `k*`.
    pub(super) fn range_depends_on_k_star(self, column: TrialColumn) -> bool {
        match column {
            TrialColumn::KStar | TrialColumn::Error | TrialColumn::Ratio => true,
            TrialColumn::Extra(_) => {
                let is_derived =
                    matches!(self.extra_name(column), Some(K_STAR_LINEAR | DISTORTION));
                is_derived && self.cap(column).is_some()
            }
            TrialColumn::N | TrialColumn::W | TrialColumn::Probes => false,
        }
    }

    /// Whether `k*` can leave its declared range at all. A range of one value is sure, since the
    /// runner fails a trial that leaves it.
    pub(super) fn k_star_range_can_fail(self) -> bool {
        let [least_k_star, most_k_star] = self.cell.k_star_range;
        // k* is never above n/2, the error of the better of the two constant classifiers.
        let is_every_value = [least_k_star, most_k_star] == [0, self.cell.n / 2];
        let has_listed_inputs = self.cell.family.name == FAMILY_WITH_LISTED_INPUTS;
        least_k_star < most_k_star && !is_every_value && !has_listed_inputs
    }

    fn has_exponential_tails(self) -> bool {
        FAMILIES_WITH_EXPONENTIAL_TAILS.contains(&self.cell.family.name.as_str())
    }

    /// The least and the greatest `k*` at a level.
    fn k_star_range(self, level: RangeLevel) -> [u64; 2] {
        let [least_k_star, most_k_star] = self.cell.k_star_range;
        if level.k_star_step == 0 || !self.k_star_range_can_fail() {
            return [least_k_star, most_k_star];
        }
        // One of the two constant classifiers errs on at most half of the elements.
        let ceiling = (self.cell.n / 2).max(most_k_star);
        match DEVIATION_MULTIPLES.get(level.k_star_step) {
            Some(&multiple) if self.has_exponential_tails() => {
                let margin = self.k_star_deviation().saturating_mul(multiple as u64 - 1);
                let widened_end = most_k_star.saturating_add(margin).min(ceiling);
                [least_k_star.saturating_sub(margin), widened_end]
            }
            _ => [0, ceiling],
        }
    }

    /// A bound on the deviation that the declared range of `k*` allows, for a family with
    /// exponential tails. The plan does not store the deviation itself.
    fn k_star_deviation(self) -> u64 {
        // The deviation is at most the width of the range. Rounding the ends to integers may have
        // taken up to 1 off that.
        let [least_k_star, most_k_star] = self.cell.k_star_range;
        let width = (most_k_star - least_k_star).saturating_add(1);

        // A family draws its labels by independent coin tosses, and the deviation is at most what
        // it would be if every coin were fair. noisy-chains cuts each of its w chains into `steps`
        // stretches and tosses a coin for each; the other families toss one for each element.
        let n = self.cell.n as f64;
        let coins = match (self.cell.family.parameters.count("steps"), self.cell.w) {
            (Ok(steps), Some(w)) => steps as f64 * w as f64,
            _ => n,
        };
        let elements_per_coin = (n / coins).ceil();
        let variance_of_heads = coins / 4.0;
        // `bernstein` is the deviation that Bernstein's inequality allows the number of heads,
        // given its variance and the logarithm of the odds against a failure. One coin moves k* by
        // at most the number of its elements.
        let with_fair_coins = elements_per_coin * bernstein(variance_of_heads, LN_RANGE_ODDS);
        width.min(with_fair_coins.ceil() as u64)
    }

    /// Whether the algorithm is known to make no error where `k* = 0`, so that its ratio is never
    /// infinite.
    fn never_errs_without_noise(self) -> bool {
        match self.cell.algorithm.name.as_str() {
            "rpe" => true,
            // The best linear classifier can err where the best monotone one does not.
            "probe-all" => !self.cell.caps.contains_key(K_STAR_LINEAR),
            // sprt, the sequential probability ratio test, is right on a location whose elements
            // all have one label, provided that it makes at least one probe.
            "sprt" => self
                .cap(TrialColumn::Probes)
                .is_some_and(|cap| cap.least > 0.0),
            _ => false,
        }
    }

    /// Describes the first trial that leaves a declared range on which a column's range depends.
    /// Such a trial shows that the declaration is wrong.
    pub(super) fn range_violation(self, column: TrialColumn) -> Option<String> {
        if self.range_depends_on_k_star(column) {
            let family = &self.cell.family.name;
            if let Some(violation) = self.first_trial_outside(TrialColumn::KStar, "k*", family) {
                return Some(violation);
            }
        }
        // A column without a cap has no declared range to leave. The value of a column that is
        // declared constant is taken from the plan, so nothing depends on its copies in the rows.
        if self.cap(column)?.is_constant {
            return None;
        }
        let name = self.extra_name(column).unwrap_or(PROBES);
        self.first_trial_outside(column, name, &self.cell.algorithm.name)
    }

    /// Describes the first trial in which a column, called `name`, leaves the range that the family
    /// or algorithm `declarer` gives it.
    fn first_trial_outside(
        self,
        column: TrialColumn,
        name: &str,
        declarer: &str,
    ) -> Option<String> {
        let FloatInterval { low, high } = self.range(column, RangeLevel::LIKELY);
        // An extra column and its cap are floats, which may have been rounded differently.
        let is_outside =
            |x: f64| (x < low && !is_close(x, low)) || (x > high && !is_close(x, high));
        let row = self.first_row_outside(column, is_outside)?;
        Some(format!(
            "trial {} has {name} = {}, outside the range from {low} to {high} that {declarer} \
             declares, so nothing can rest on that range",
            row.trial,
            row.get(column),
        ))
    }
}

impl Measurements<'_> {
    /// The warning that every output must carry if a trial has left the declared range of `k*` or
    /// of the cost.
    pub(crate) fn range_violation_warning(&self) -> Option<String> {
        for (index, cell) in self.plan.cells.iter().enumerate() {
            for column in [TrialColumn::KStar, TrialColumn::Probes] {
                if let Some(violation) = self.cell_trials(index).range_violation(column) {
                    return Some(format!(
                        "in cell {}, {violation}, and the intervals that would are left open",
                        cell.id
                    ));
                }
            }
        }
        None
    }
}
