//! One statistic with its confidence interval, held against its bounds.
//!
//! `alpha` is the probability with which one confidence interval may miss. An *obstacle* is a
//! reason, in words, why more trials would not decide a claim. Of several bounds on one side, the
//! *loosest* is the one that is easiest to meet.
//!
//! A claim such as `mean = "probes"` with `at_most = 25` becomes one [`Comparison`] for each of its
//! cells. A comparison holds if the whole confidence interval is on the claimed side of each bound,
//! and is refuted if the whole interval is on the wrong side of one.
//!
//! - The *evidence* on a mean is its sample, with the methods that can make an interval from it.
//! - A *distribution-free* interval holds for every distribution. An *approximate* one uses
//!   Student's t, or assumes *noise*: that `k* > 0` in every instance.
//! - The *likely ranges* are the declared ranges of `k*` and of the cost. An interval is widened
//!   for the tiny chance that a trial leaves them.
//! - One side has several bounds only for `equals`: both `value·(1 − within)` and
//!   `value·(1 + within)`, since the sign of `value` decides which is the larger.

use std::cmp::Ordering;

use super::Verdict;
use super::bound::{BoundSide, FixedBound};
use super::slope::SlopeFit;
use crate::analysis::evidence::{Assumptions, IntervalSettings, MeanEvidence};
use crate::analysis::statistics::{IntervalEstimate, IntervalMethod, StudentFallback};
use crate::plan::formula::FloatInterval;

/// The name of the method in `claims.csv`, for an approximate verdict on a ratio.
const GIVEN_NOISE_METHOD: &str = "approximate (betting, given k* > 0)";

/// The obstacle of a claim that only the allowance for leaving the likely ranges keeps open.
const STEEP_FORMULA_OBSTACLE: &str = "k* or the cost can leave its declared range, with a chance \
    under 1e-12, and the formula is so steep that this could outweigh all other trials; claim a \
    probability instead";

/// To save time, the trials that would settle a claim are worked out from only this many of its
/// comparisons: those that are nearest to failing. The number is a rough choice.
const MAX_PROJECTED_COMPARISONS: usize = 200;

/// What a comparison estimates.
pub(super) enum ComparedStatistic {
    /// The mean of a formula in one cell.
    Mean {
        cell: usize,
        evidence: Box<MeanEvidence>,
    },
    /// The mean of a formula minus the loosest of the bounds on one side, in one cell.
    Difference {
        cell: usize,
        side: BoundSide,
        /// For each of those bounds, the evidence on the formula minus that bound.
        differences: Vec<MeanEvidence>,
    },
    /// The slope through the means of several cells.
    Slope(SlopeFit),
}

/// A statistic and the bounds that a claim sets on it.
pub(super) struct Comparison {
    pub(super) statistic: ComparedStatistic,
    /// A lower bound, an upper bound, or both in that order.
    pub(super) bounds: Vec<FixedBound>,
    /// The grid points at which the statistic is taken.
    pub(super) points: Vec<usize>,
    /// The cells whose trials the statistic uses.
    pub(super) cells: Vec<usize>,
    /// Whether those cells have all their trials.
    pub(super) is_complete: bool,
}

/// How a comparison comes out, against the bound that is nearer to failing.
#[derive(Clone, Copy)]
pub(super) struct ComparisonOutcome {
    pub(super) verdict: Verdict,
    pub(super) interval: IntervalEstimate,
    pub(super) bound: f64,
    pub(super) side: BoundSide,
    /// Whether the interval is an approximate one.
    pub(super) is_approximate: bool,
    /// The room between the interval and the bound, relative to their size. Less is nearer to
    /// failing.
    slack: f64,
}

impl ComparisonOutcome {
    /// Holds a confidence interval against one bound.
    fn new(interval: IntervalEstimate, bound: &FixedBound, is_approximate: bool) -> Self {
        // `as_upper` negates an interval if the bound is a lower one, so that the code below has
        // only to test whether mean ≤ limit. The limit is an interval too: the floats around the
        // bound.
        let side = bound.side;
        let mean = side.as_upper(FloatInterval {
            low: interval.lo,
            high: interval.hi,
        });
        let limit = side.as_upper(bound.interval);

        // The verdict, and the ends of the two intervals that decide it. A comparison with NaN is
        // false, and so leads to no verdict.
        let (verdict, mean_end, limit_end) = if mean.high <= limit.low && limit.low.is_finite() {
            (Verdict::Holds, mean.high, limit.low)
        } else if mean.low > limit.high {
            (Verdict::Refuted, mean.low, limit.high)
        } else {
            (Verdict::Inconclusive, mean.high, f64::NAN)
        };

        // A bound that is beyond the floats is reported as the last float before it.
        let bound = if bound.value.is_nan() {
            side.sign() * limit_end
        } else {
            bound.value
        };
        let scale = bound.abs().max(interval.value.abs()).max(f64::MIN_POSITIVE);
        let mut slack = (side.sign() * bound - mean_end) / scale;
        if slack.is_nan() {
            slack = f64::NEG_INFINITY;
        }
        Self {
            verdict,
            interval,
            bound,
            side,
            is_approximate,
            slack,
        }
    }

    /// Orders outcomes so that the one which decides a claim comes first: the worst verdict, and
    /// among equals the one that is nearest to failing.
    pub(super) fn cmp_decisive_first(&self, other: &Self) -> Ordering {
        let rank = |outcome: &Self| {
            // One refuted comparison refutes the claim, so a distribution-free refutation is
            // preferred. A claim that holds is approximate if any of its comparisons is, so among
            // those that hold an approximate one comes first.
            let takes_priority = match outcome.verdict {
                Verdict::Holds => outcome.is_approximate,
                Verdict::Inconclusive => true,
                Verdict::Refuted => !outcome.is_approximate,
            };
            (outcome.verdict, takes_priority)
        };
        let by_rank = rank(other).cmp(&rank(self));
        by_rank.then(self.slack.total_cmp(&other.slack))
    }
}

impl Comparison {
    /// The outcome if each interval may miss with probability `alpha`. An approximate interval is
    /// used only where the distribution-free one cannot decide.
    pub(super) fn judge(&self, alpha: f64) -> ComparisonOutcome {
        let mut proved = self.outcome(IntervalSettings::new(alpha, Assumptions::DistributionFree));
        if !self.is_complete {
            proved.verdict = Verdict::Inconclusive;
            return proved;
        }
        if proved.verdict != Verdict::Inconclusive {
            return proved;
        }

        // An approximate interval that decides nothing is still worth reporting for a column
        // without a cap, whose distribution-free interval says next to nothing.
        let approximate = self.outcome(IntervalSettings::new(alpha, Assumptions::Approximate));
        let lacks_range = self.evidence().iter().any(|each| !each.has_declared_range);
        let is_useful = approximate.verdict != Verdict::Inconclusive || lacks_range;
        if is_useful && approximate.interval.is_narrower_than(proved.interval) {
            approximate
        } else {
            proved
        }
    }

    /// Whether the comparison holds or is refuted without an approximate interval.
    pub(super) fn is_decided_for_every_distribution(&self, alpha: f64) -> bool {
        self.is_decided_under(alpha, Assumptions::DistributionFree)
    }

    fn is_decided_under(&self, alpha: f64, assumptions: Assumptions) -> bool {
        let outcome = self.outcome(IntervalSettings::new(alpha, assumptions));
        outcome.verdict != Verdict::Inconclusive
    }

    /// Why more trials would not decide the comparison, unless the reason is a mean on its bound.
    pub(super) fn obstacle(&self, alpha: f64) -> Option<String> {
        if let Some(obstacle) = self.evidence().iter().find_map(MeanEvidence::obstacle) {
            return Some(obstacle);
        }
        if let Some(obstacle) = self.bounds.iter().find_map(|bound| bound.obstacle.clone()) {
            return Some(obstacle);
        }
        // If ignoring the trials outside the likely ranges would decide, they are the obstacle.
        if self.is_decided_under(alpha, Assumptions::WithinLikelyRanges) {
            return Some(STEEP_FORMULA_OBSTACLE.to_owned());
        }
        None
    }

    /// The number of the comparison's intervals that could miss. A claim's chance of error is
    /// divided evenly among all such intervals, which is Bonferroni's correction.
    pub(super) fn interval_count(&self) -> usize {
        let can_miss =
            |evidence: &&MeanEvidence| !matches!(evidence.method, IntervalMethod::Exact(_));
        let count = self.evidence().iter().filter(can_miss).count();
        match self.statistic {
            // Only `equals` has two differences. Its lower and its upper comparison use the same
            // two intervals, so each comparison counts one.
            ComparedStatistic::Difference { .. } => count.min(1),
            _ => count,
        }
    }

    /// The cell that the statistic is of. A slope has none.
    pub(super) fn cell(&self) -> Option<usize> {
        match self.statistic {
            ComparedStatistic::Mean { cell, .. } | ComparedStatistic::Difference { cell, .. } => {
                Some(cell)
            }
            ComparedStatistic::Slope(_) => None,
        }
    }

    /// Whether the statistic is a mean minus its bound.
    pub(super) fn is_difference(&self) -> bool {
        matches!(self.statistic, ComparedStatistic::Difference { .. })
    }

    /// The name of the method that gave an outcome, for `claims.csv`.
    pub(super) fn method_name(&self, outcome: &ComparisonOutcome) -> String {
        let evidence = self.evidence();
        let assumes_noise = evidence.iter().any(|each| each.range_given_noise.is_some());
        let name = match &self.statistic {
            _ if outcome.is_approximate && assumes_noise => GIVEN_NOISE_METHOD,
            _ if outcome.is_approximate => StudentFallback::NAME,
            ComparedStatistic::Slope(_) => "distribution-free",
            _ => evidence[0].method.name(),
        };
        match &self.statistic {
            ComparedStatistic::Mean { .. } => name.to_owned(),
            ComparedStatistic::Difference { .. } => {
                format!("{name}, of the difference from the bound")
            }
            ComparedStatistic::Slope(fit) => {
                let mut name = format!("{name}: least squares, from each cell's interval");
                if !fit.series.is_empty() {
                    name += &format!(", for {}", fit.series);
                }
                name
            }
        }
    }

    /// The evidence on every mean that goes into the statistic.
    fn evidence(&self) -> &[MeanEvidence] {
        match &self.statistic {
            ComparedStatistic::Mean { evidence, .. } => std::slice::from_ref(evidence.as_ref()),
            ComparedStatistic::Difference { differences, .. } => differences,
            ComparedStatistic::Slope(fit) => fit.points.as_flattened(),
        }
    }

    /// The statistic with its confidence interval.
    fn interval(&self, settings: IntervalSettings) -> IntervalEstimate {
        match &self.statistic {
            ComparedStatistic::Mean { evidence, .. } => evidence.interval(settings),
            ComparedStatistic::Difference {
                side, differences, ..
            } => {
                let intervals = differences.iter().map(|each| each.interval(settings));
                difference_from_loosest_bound(*side, &Vec::from_iter(intervals))
            }
            ComparedStatistic::Slope(fit) => fit.interval(settings),
        }
    }

    /// The outcome against the bound that is nearer to failing.
    fn outcome(&self, settings: IntervalSettings) -> ComparisonOutcome {
        let interval = self.interval(settings);
        let is_approximate = settings.assumptions == Assumptions::Approximate;
        let against = |bound: &FixedBound| ComparisonOutcome::new(interval, bound, is_approximate);
        let outcomes = self.bounds.iter().map(against);
        match outcomes.min_by(ComparisonOutcome::cmp_decisive_first) {
            Some(outcome) => outcome,
            // Without a bound, the comparison with NaN makes the outcome inconclusive.
            // The last two arguments are the value of the bound and its rounding error.
            None => against(&FixedBound::around(BoundSide::Upper, f64::NAN, 0.0)),
        }
    }
}

/// The interval for `mean − bound` with the loosest of some bounds, from the interval for
/// `mean − bound` with each bound.
fn difference_from_loosest_bound(
    side: BoundSide,
    differences: &[IntervalEstimate],
) -> IntervalEstimate {
    // The loosest bound also gives the loosest `bound − mean`. So negate each difference, take the
    // loosest, and negate again. Subtracting from 0 gives a zero no sign.
    let combine = |field: fn(&IntervalEstimate) -> f64| {
        0.0 - side.loosest(differences.iter().map(|difference| -field(difference)))
    };
    IntervalEstimate {
        value: combine(|difference| difference.value),
        lo: combine(|difference| difference.lo),
        hi: combine(|difference| difference.hi),
    }
}

/// The trials in each cell, to two digits, at which one of the `unsettled` comparisons would be
/// refuted or all would hold, if the samples are typical. The comparisons that are nearest to
/// failing must come first.
///
/// `None` if nothing is unsettled, or if not even 10⁹ trials would do.
pub(super) fn trials_to_settle<'a>(
    unsettled: impl Iterator<Item = &'a Comparison>,
    alpha: f64,
    assumptions: Assumptions,
) -> Option<u64> {
    let unsettled: Vec<&Comparison> = unsettled.take(MAX_PROJECTED_COMPARISONS).collect();
    let stays_inconclusive = |&projected_trials: &u64| {
        let settings = IntervalSettings {
            alpha,
            assumptions,
            projected_trials,
        };
        let verdicts = unsettled.iter().map(|each| each.outcome(settings).verdict);
        matches!(verdicts.max(), None | Some(Verdict::Inconclusive))
    };

    // The numbers of two significant digits from 10 to just under 10⁹, in order.
    let mut candidates = Vec::new();
    for exponent in 0..8 {
        candidates.extend((10..100).map(|digits| digits * 10u64.pow(exponent)));
    }
    let first_enough = candidates.partition_point(stays_inconclusive);
    candidates.get(first_enough).copied()
}
