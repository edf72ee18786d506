//! The verdict on an invariant, `always = "…"`: a condition that every trial must meet.
//!
//! No confidence interval is involved: the verdict speaks only of the trials that were run. The
//! result goes into a *finding*, the claim's row of `claims.csv`, whose *obstacle* is a reason why
//! more trials would not decide the claim. A column is *fixed* if the plan declares it to be the
//! same in every trial; formulas then use the declared number in place of the stored one.

use std::cmp::Reverse;

use super::{ClaimFinding, Verdict};
use crate::analysis::Measurements;
use crate::plan::formula::{Formula, PrecisionLoss};

/// Something in one cell that keeps an invariant from holding.
enum InvariantFailure {
    /// The condition is false in this trial.
    Broken(u64),
    /// The condition is undefined in this trial, or cannot be computed for the given reason.
    Undecided(u64, Option<PrecisionLoss>),
    /// The text describes a trial that differs in a column which is declared to be fixed.
    FixedColumnDiffers(String),
    /// The cell has no stored trial.
    NoTrials,
}

impl InvariantFailure {
    fn verdict(&self) -> Verdict {
        match self {
            Self::Broken(_) => Verdict::Refuted,
            _ => Verdict::Inconclusive,
        }
    }

    fn trial(&self) -> Option<u64> {
        match *self {
            Self::Broken(trial) | Self::Undecided(trial, _) => Some(trial),
            Self::FixedColumnDiffers(_) | Self::NoTrials => None,
        }
    }

    fn into_obstacle(self) -> Option<String> {
        match self {
            Self::Undecided(trial, Some(loss)) => {
                Some(loss.explanation(&format!("the condition in trial {trial}")))
            }
            Self::FixedColumnDiffers(violation) => Some(violation),
            _ => None,
        }
    }
}

/// A failure, with the indexes of its cell and its grid point.
struct LocatedFailure {
    cell: usize,
    point: usize,
    failure: InvariantFailure,
}

/// Keeps the failure to report, which is the one with the worst verdict, and among equals the one
/// of the first cell and trial.
fn keep_worst(worst: &mut Option<LocatedFailure>, new: LocatedFailure) {
    let rank = |LocatedFailure { cell, failure, .. }: &LocatedFailure| {
        (failure.verdict(), Reverse((*cell, failure.trial())))
    };
    if worst.as_ref().is_none_or(|worst| rank(&new) > rank(worst)) {
        *worst = Some(new);
    }
}

impl<'a> Measurements<'a> {
    /// Fills in the finding on an invariant, by evaluating its condition in every trial.
    pub(super) fn judge_invariant(&self, condition: &Formula, finding: &mut ClaimFinding<'a>) {
        let mut evaluated = 0u64;
        let mut trials_that_hold = 0u64;
        let mut worst = None;
        // Grid points that have the same cell, partner and values of the condition's names would
        // repeat the same trials, so only one of them is taken.
        for point in self.distinct_points(&finding.claim.points, &[condition]) {
            let cell = self.plan.points[point].cell;
            let mut fail = |failure| {
                keep_worst(
                    &mut worst,
                    LocatedFailure {
                        cell,
                        point,
                        failure,
                    },
                )
            };
            let quantity = self.quantity(condition, point);
            if let Some(violation) = quantity.fixed_column_violation() {
                fail(InvariantFailure::FixedColumnDiffers(violation));
                continue;
            }
            let trials_before = evaluated;
            for (trial, truth) in quantity.values() {
                evaluated += 1;
                // A condition is 1 if it is true, 0 if it is false, and NaN if it has no value.
                match truth.value {
                    1.0 => trials_that_hold += 1,
                    0.0 => fail(InvariantFailure::Broken(trial)),
                    _ => fail(InvariantFailure::Undecided(trial, truth.precision_loss)),
                }
            }
            if evaluated == trials_before {
                fail(InvariantFailure::NoTrials);
            }
        }

        finding.method = "every trial".to_owned();
        finding.estimate = trials_that_hold as f64 / evaluated as f64;
        // The estimate is the fraction of trials that keep the condition, and all of them must.
        finding.bound = 1.0;
        if finding.claim.versus.is_some() {
            // Only the trials that the partner has too were evaluated.
            finding.trials = evaluated;
        }
        if let Some(LocatedFailure {
            cell,
            point,
            failure,
        }) = worst
        {
            finding.points = vec![point];
            finding.verdict = failure.verdict();
            finding.cell = Some(&self.plan.cells[cell]);
            finding.trial = failure.trial();
            finding.set_obstacle_in_cell(failure.into_obstacle());
        } else if evaluated > 0 {
            finding.verdict = Verdict::Holds;
        }
    }
}
