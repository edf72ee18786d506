//! What is known of a cell's columns before any trial: the ranges in which they are likely to lie, and those in which
//! they surely do.

use super::Measurements;
use super::arm::Arm;
use crate::plan::formula::{FloatInterval, is_close};
use crate::run::store::TrialColumn;
use crate::theory::algorithms::{Cap, DISTORTION, K_STAR_LINEAR, coreset};
use crate::theory::math::{LN_RANGE_ODDS, bernstein};

/// The chance that `k*` leaves the range that its family declares.
const K_STAR_CHANCE: f64 = 1e-12;

/// The families whose range for `k*` comes from Bernstein's or McDiarmid's inequality.
///
/// The deviation that those allow is concave in the logarithm of the chance. So a range that is wider by `t − 1` times
/// that deviation on each side fails with a chance under `K_STAR_CHANCE^t`.
const WITH_EXPONENTIAL_TAILS: [&str; 5] = [
    "bernoulli",
    "formula",
    "gaussian",
    "noisy-chains",
    "uniform",
];

/// The family whose range for `k*` is that of its listed inputs, and so is sure.
const WITH_LISTED_INPUTS: &str = "file";

/// Those `t`, for each [`Level::k_star`] but the last. Beyond 16, the chance would soon be too small for a float.
const WIDENINGS: [i32; 4] = [1, 2, 4, 16];

/// How far the ranges of the columns are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Level {
    /// An index into [`WIDENINGS`]. Beyond the last, `k*` may be anything.
    k_star: usize,
    /// Whether the algorithm may exceed its caps.
    exceeds_caps: bool,
    /// Whether the instances with `k* = 0` are left out of the range of `ratio`, where the declared range has none.
    pub(super) omits_noiseless: bool,
}

impl Level {
    pub(super) const LIKELY: Self = Self {
        k_star: 0,
        exceeds_caps: false,
        omits_noiseless: false,
    };
    pub(super) const SURE: Self = Self {
        k_star: WIDENINGS.len(),
        exceeds_caps: true,
        omits_noiseless: false,
    };
    /// The likely range of `k*`, with the most that an algorithm can probe.
    pub(super) const BEYOND_CAPS: Self = Self {
        exceeds_caps: true,
        ..Self::LIKELY
    };

    /// The levels beyond the likely one, for a formula that may depend on the range of `k*` and on caps.
    pub(super) fn unlikely(rests_on_k_star: bool, rests_on_caps: bool) -> Vec<Self> {
        let mut levels = Vec::new();
        for k_star in 0..=if rests_on_k_star { WIDENINGS.len() } else { 0 } {
            levels.extend((k_star > 0).then_some(Self {
                k_star,
                ..Self::LIKELY
            }));
            levels.extend(rests_on_caps.then_some(Self {
                k_star,
                ..Self::BEYOND_CAPS
            }));
        }
        levels
    }
}

impl Arm<'_> {
    /// A bound on the chance that a trial needs this level: that it lies outside the ranges of all lower ones.
    pub(super) fn chance_of(self, level: Level) -> f64 {
        let of_k_star = match level.k_star.checked_sub(1) {
            None => 1.0,
            Some(below) if self.has_exponential_tails() => {
                libm::pow(K_STAR_CHANCE, WIDENINGS[below].into())
            }
            Some(_) => K_STAR_CHANCE,
        };
        if level.exceeds_caps {
            of_k_star.min(Cap::failure_chance(self.cell.n))
        } else {
            of_k_star
        }
    }

    fn has_exponential_tails(self) -> bool {
        WITH_EXPONENTIAL_TAILS.contains(&self.cell.family.name.as_str())
    }

    /// Whether `k*` can leave its declared range at all. A trial fails if it leaves a range of one value.
    pub(super) fn has_unsure_k_star(self) -> bool {
        let [least, most] = self.cell.k_star_range;
        least < most
            && [least, most] != [0, self.cell.n / 2]
            && self.cell.family.name != WITH_LISTED_INPUTS
    }

    /// A bound on the deviation in the declared range of a family with exponential tails. It is no more than the width of
    /// that range, nor than the deviation if every label were a fair coin.
    fn most_deviation(self) -> u64 {
        let [least, most] = self.cell.k_star_range;
        let n = self.cell.n as f64;
        // noisy-chains tosses a coin for each run of a chain, and the others for each element.
        let runs = self
            .cell
            .family
            .parameters
            .count("steps")
            .ok()
            .zip(self.cell.w);
        let coins = runs.map_or(n, |(steps, w)| steps as f64 * w as f64);
        let if_fair = (n / coins).ceil() * bernstein(coins / 4.0, LN_RANGE_ODDS);
        // The ends were rounded to integers, which may have taken up to 1 off the width.
        (most - least + 1).min(if_fair.ceil() as u64)
    }

    fn k_star_range(self, level: Level) -> [u64; 2] {
        let [least, most] = self.cell.k_star_range;
        let half = (self.cell.n / 2).max(most);
        match WIDENINGS.get(level.k_star) {
            _ if level.k_star == 0 || !self.has_unsure_k_star() => [least, most],
            Some(&t) if self.has_exponential_tails() => {
                let margin = self.most_deviation().saturating_mul(t as u64 - 1);
                [
                    least.saturating_sub(margin),
                    most.saturating_add(margin).min(half),
                ]
            }
            _ => [0, half],
        }
    }

    /// Whether its algorithm is known to make no error where `k* = 0`, so that its ratio is never infinite.
    fn is_exact_without_noise(self) -> bool {
        let name = self.cell.algorithm.name.as_str();
        // The sequential test is right on a location of one label if it probes at all.
        let always_probes = self
            .cap(TrialColumn::Probes)
            .is_some_and(|cap| cap.least > 0.0);
        let is_linear = self.cell.caps.contains_key(K_STAR_LINEAR);
        name == "rpe" || (name == "probe-all" && !is_linear) || (name == "sprt" && always_probes)
    }

    fn extra_name(&self, column: TrialColumn) -> Option<&str> {
        if let TrialColumn::Extra(index) = column {
            Some(&self.trials.extras[index])
        } else {
            None
        }
    }

    /// Whether a column's range is derived from that of `k*`.
    pub(super) fn rests_on_k_star(self, column: TrialColumn) -> bool {
        let is_derived_extra = matches!(self.extra_name(column), Some(K_STAR_LINEAR | DISTORTION));
        matches!(
            column,
            TrialColumn::KStar | TrialColumn::Error | TrialColumn::Ratio
        ) || (is_derived_extra && self.cap(column).is_some())
    }

    /// A column's range, from `k* ≤ error ≤ n`, the family's bounds on `k*`, and the algorithm's caps.
    pub(super) fn range(self, column: TrialColumn, level: Level) -> FloatInterval {
        let n = self.cell.n as f64;
        let [least, most] = self.k_star_range(level).map(|k| k as f64);
        let is_widened = least < self.cell.k_star_range[0] as f64;
        if let Some(cap) = self.cap(column) {
            let top = if level.exceeds_caps {
                cap.worst_case
            } else {
                cap.most
            };
            return match self.extra_name(column).filter(|_| is_widened) {
                Some(K_STAR_LINEAR) => FloatInterval::hull([least, top]),
                Some(DISTORTION) => FloatInterval::hull([
                    0.0,
                    coreset::cap::most_distortion(self.cell.n, least as u64),
                ]),
                _ => FloatInterval::hull([cap.least, top]),
            };
        }
        match column {
            TrialColumn::N | TrialColumn::W => FloatInterval::hull([1.0, n]),
            TrialColumn::Probes => FloatInterval::hull([0.0, n]),
            TrialColumn::KStar => FloatInterval::hull([least, most]),
            TrialColumn::Error => FloatInterval::hull([least, n]),
            TrialColumn::Ratio => {
                let is_finite =
                    is_widened && (level.omits_noiseless || self.is_exact_without_noise());
                let divisor = if is_finite { least.max(1.0) } else { least };
                FloatInterval {
                    low: 1.0,
                    high: FloatInterval::exactly(n)
                        .divided_by(&FloatInterval::exactly(divisor))
                        .high,
                }
            }
            TrialColumn::Extra(_) => FloatInterval::ALL,
        }
    }

    /// The first trial that leaves a declared range on which the range of a column rests, in words.
    pub(super) fn breach(self, column: TrialColumn) -> Option<String> {
        let of_k_star = self
            .rests_on_k_star(column)
            .then(|| self.leaves_range(TrialColumn::KStar, "k*", &self.cell.family.name));
        let name = self.extra_name(column).unwrap_or("probes");
        // A constant is taken from the plan, so nothing rests on its copies in the rows.
        let checked_cap = self.cap(column).filter(|cap| !cap.is_constant);
        let algorithm = &self.cell.algorithm.name;
        of_k_star
            .flatten()
            .or_else(|| checked_cap.and_then(|_| self.leaves_range(column, name, algorithm)))
    }

    fn leaves_range(self, column: TrialColumn, name: &str, declarer: &str) -> Option<String> {
        let FloatInterval { low, high } = self.range(column, Level::LIKELY);
        // An extra and its cap are floats, which may have been rounded differently.
        let is_outside =
            |x: f64| (x < low && !is_close(x, low)) || (x > high && !is_close(x, high));
        let row = self.rows.iter().find(|row| is_outside(row.get(column)))?;
        Some(format!(
            "trial {} has {name} = {}, outside the range from {low} to {high} that {declarer} declares, so \
             nothing can rest on that range",
            row.trial,
            row.get(column),
        ))
    }
}

impl Measurements<'_> {
    /// What every output must say if a trial has left the declared range of `k*` or of the cost.
    pub(crate) fn range_violation_warning(&self) -> Option<String> {
        self.plan.cells.iter().enumerate().find_map(|(i, cell)| {
            let breach = [TrialColumn::KStar, TrialColumn::Probes]
                .into_iter()
                .find_map(|column| self.arm(i).breach(column))?;
            Some(format!(
                "in cell {}, {breach}, and the intervals that would are left open",
                cell.id
            ))
        })
    }
}
