//! The verdict on a claim, at 99.9% confidence over all its cells at once.
//!
//! `invariant` judges a claim on every trial. A claim on a mean, a probability or a slope is broken
//! down by `forms` into [`Comparison`]s, each of one confidence interval with its bounds, and the
//! worst of their outcomes is the verdict.
//!
//! The chance of error is split evenly among a claim's intervals. This is Bonferroni's correction:
//! see O. Dunn, "Multiple comparisons among means", JASA 56, 1961. It needs no independence, which
//! matters because algorithms that meet the same instances are not independent.
//!
//! An *invariant* is a claim `always = "…"`. An *obstacle* is a reason, in words, why more trials
//! would not decide a claim. A verdict is *approximate* if its interval rests on an assumption, as
//! Student's t does, and *distribution-free* otherwise. Cells and grid points are given by their
//! indices in the plan.

mod bound;
mod comparison;
mod forms;
mod invariant;
mod open_claims;
mod slope;
#[cfg(test)]
pub(super) mod tests;

use std::collections::{BTreeMap, BTreeSet};

use bound::BoundSide;
use comparison::{Comparison, ComparisonOutcome};
pub(super) use open_claims::OpenClaims;

use super::Measurements;
use super::evidence::Assumptions;
use crate::plan::formula::Formula;
use crate::plan::{Cell, Claim, ClaimForm, StatedGoal};

/// The probability that any of a claim's intervals misses: 1 less the confidence of 99.9%.
const CLAIM_ALPHA: f64 = 0.001;

/// What trials show of a claim, from best to worst.
///
/// The order makes the greatest of several verdicts the verdict on all their claims together.
///
/// ```
/// use monoprobe::Verdict;
///
/// let worst = Verdict::Holds.max(Verdict::Inconclusive);
/// assert_eq!(worst.to_string(), "inconclusive");
/// ```
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Every interval lies inside what is claimed, or no trial breaks the invariant.
    Holds,
    /// The trials cannot tell.
    Inconclusive,
    /// An interval lies wholly outside what is claimed, or a trial breaks the invariant.
    Refuted,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl Verdict {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Inconclusive => "inconclusive",
            Self::Refuted => "refuted",
        }
    }
}

/// The verdict on a claim, with the evidence that is nearest to failing: a row of `claims.csv`.
/// A number that does not apply is NaN.
pub(crate) struct ClaimFinding<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) verdict: Verdict,
    /// Whether the claim holds or is refuted only by an approximate interval, without the 99.9%.
    pub(crate) is_approximate: bool,
    /// Why the claim is inconclusive, if more trials would not change that.
    pub(crate) obstacle: Option<String>,
    /// The name of the statistical method.
    pub(crate) method: String,
    /// The cell that is nearest to failing. `None` for a slope, which is of all cells together, and
    /// for an invariant that no trial breaks.
    pub(crate) cell: Option<&'a Cell>,
    /// The grid points that the evidence is about.
    points: Vec<usize>,
    /// The goals of the bounds and optima that the claim names at those grid points.
    pub(crate) goals: BTreeSet<StatedGoal>,
    /// The first trial that breaks an invariant, or leaves it undefined.
    pub(crate) trial: Option<u64>,
    /// The mean or the slope. For an invariant, the fraction of the trials that keep it.
    pub(crate) estimate: f64,
    /// Whether the estimate is of the mean minus a bound that varies, so that `bound` is 0.
    pub(crate) is_difference: bool,
    /// The lower end of the estimate's confidence interval.
    pub(crate) lo: f64,
    /// The upper end of the estimate's confidence interval.
    pub(crate) hi: f64,
    /// The claim's bound that is nearest to failing.
    pub(crate) bound: f64,
    /// Whether `bound` is the most that the claim allows, and not the least.
    pub(crate) is_upper_bound: bool,
    /// The trials in each cell that would settle an inconclusive claim, or an approximate one for
    /// every distribution, if the samples are typical.
    pub(crate) trials_needed: Option<u64>,
    /// The number of cells that the claim is about.
    pub(crate) cells: u64,
    /// The number of stored trials in those cells.
    pub(crate) trials: u64,
}

/// Whether to work out [`ClaimFinding::trials_needed`], which takes ten times as long as a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TrialsNeeded {
    Compute,
    Skip,
}

/// The probability of missing that each interval gets, when [`CLAIM_ALPHA`] is divided evenly among
/// the intervals of one claim.
fn alpha_per_interval(comparisons: &[Comparison]) -> f64 {
    let intervals: usize = comparisons.iter().map(Comparison::interval_count).sum();
    CLAIM_ALPHA / intervals.max(1) as f64
}

impl ClaimFinding<'_> {
    /// Records why the claim is inconclusive, together with the finding's cell if it has one.
    fn set_obstacle_in_cell(&mut self, obstacle: Option<String>) {
        self.obstacle = match (self.cell, obstacle) {
            (Some(cell), Some(obstacle)) => Some(obstacle_prefix(cell) + &obstacle),
            (_, obstacle) => obstacle,
        };
    }

    /// Why the claim is inconclusive, without the words that name the finding's cell.
    pub(crate) fn obstacle_without_cell(&self) -> Option<&str> {
        let obstacle = self.obstacle.as_deref()?;
        let prefix = self.cell.map(obstacle_prefix).unwrap_or_default();
        Some(obstacle.strip_prefix(&prefix).unwrap_or(obstacle))
    }
}

/// The words that start an obstacle which lies in one cell.
fn obstacle_prefix(cell: &Cell) -> String {
    format!("in cell {} ({}), ", cell.id, cell.describe())
}

impl<'a> Measurements<'a> {
    /// Judges every claim of the plan.
    pub(crate) fn findings(&self) -> Vec<ClaimFinding<'a>> {
        let mut findings = Vec::new();
        for claim in &self.plan.claims {
            let mut finding = self.judge(claim, TrialsNeeded::Compute);
            let formulas = claim.form.formulas();
            for &point in &finding.points {
                let goals = self.plan.goals_at(&self.plan.points[point], &formulas);
                finding.goals.extend(goals);
            }
            findings.push(finding);
        }
        findings
    }

    fn judge(&self, claim: &'a Claim, trials_needed: TrialsNeeded) -> ClaimFinding<'a> {
        let mut finding = self.blank_finding(claim);
        if let Some(obstacle) = self.misused_min_or_max(claim) {
            finding.obstacle = Some(obstacle);
            return finding;
        }
        match &claim.form {
            ClaimForm::Always(condition) => self.judge_invariant(condition, &mut finding),
            ClaimForm::Mean { .. } | ClaimForm::Slope { .. } => {
                self.judge_comparisons(trials_needed, &mut finding);
            }
        }
        // A refutation stands, since it comes from a complete cell or from a single trial.
        if finding.verdict != Verdict::Refuted
            && let Some(obstacle) = self.missing_trials(claim)
        {
            finding.verdict = Verdict::Inconclusive;
            finding.obstacle = Some(obstacle);
            finding.trials_needed = None;
        }
        finding
    }

    /// An inconclusive finding that has only the counts of the claim's cells and trials.
    fn blank_finding(&self, claim: &'a Claim) -> ClaimFinding<'a> {
        let points = claim.points.iter().map(|&point| &self.plan.points[point]);
        let cells: BTreeSet<usize> = points.map(|point| point.cell).collect();
        ClaimFinding {
            claim,
            verdict: Verdict::Inconclusive,
            is_approximate: false,
            obstacle: None,
            method: String::new(),
            cell: None,
            points: claim.points.clone(),
            goals: BTreeSet::new(),
            trial: None,
            estimate: f64::NAN,
            is_difference: false,
            lo: f64::NAN,
            hi: f64::NAN,
            bound: f64::NAN,
            is_upper_bound: false,
            trials_needed: None,
            cells: cells.len() as u64,
            trials: self.stored_trials(cells),
        }
    }

    /// Describes a formula such as `max(probes)` in a claim. A config that has one is refused, but
    /// a stored plan may have one.
    fn misused_min_or_max(&self, claim: &Claim) -> Option<String> {
        let is_measured = |name: &str| {
            let mut points = claim.points.iter().map(|&point| &self.plan.points[point]);
            // A name that is no key of a grid point is a column, which may differ between trials.
            points.any(|point| !point.values.contains_key(name))
        };
        for formula in claim.form.formulas() {
            if let Err(error) = formula.check_min_and_max(is_measured) {
                return Some(format!("{}; {}", error.cause, error.help));
            }
        }
        None
    }

    /// Says how many trials are stored, if a claim's cells or their partners lack some.
    fn missing_trials(&self, claim: &Claim) -> Option<String> {
        let cells = BTreeSet::from_iter(self.cells_and_partners(&claim.points));
        let planned: u64 = cells.iter().map(|&cell| self.trial_limits[cell]).sum();
        let stored = self.stored_trials(cells);
        if stored >= planned {
            return None;
        }
        Some(format!(
            "only {stored} of its {planned} trials are stored, and those that are missing may be \
             the ones that count"
        ))
    }

    /// Fills in the finding on a mean, a probability or a slope, from its worst comparison.
    fn judge_comparisons(&self, trials_needed: TrialsNeeded, finding: &mut ClaimFinding<'a>) {
        let comparisons = self.comparisons(finding.claim);
        let alpha = alpha_per_interval(&comparisons);
        let mut judged: Vec<(&Comparison, ComparisonOutcome)> = Vec::new();
        for comparison in &comparisons {
            judged.push((comparison, comparison.judge(alpha)));
        }
        judged.sort_by(|(_, a), (_, b)| a.cmp_decisive_first(b));
        let Some(&(worst, outcome)) = judged.first() else {
            return;
        };

        let is_inconclusive = outcome.verdict == Verdict::Inconclusive;
        finding.verdict = outcome.verdict;
        finding.is_approximate = outcome.is_approximate && !is_inconclusive;
        finding.method = worst.method_name(&outcome);
        finding.cell = worst.cell().map(|cell| &self.plan.cells[cell]);
        finding.points.clone_from(&worst.points);
        finding.estimate = outcome.interval.value;
        finding.is_difference = worst.is_difference();
        finding.lo = outcome.interval.lo;
        finding.hi = outcome.interval.hi;
        finding.bound = outcome.bound;
        finding.is_upper_bound = outcome.side == BoundSide::Upper;

        if trials_needed == TrialsNeeded::Compute {
            // An inconclusive claim wants any verdict, and an approximate one wants a proof.
            let assumptions = if is_inconclusive {
                Assumptions::Approximate
            } else {
                Assumptions::DistributionFree
            };
            let is_unsettled = |other: &ComparisonOutcome| {
                other.verdict == outcome.verdict && (is_inconclusive || other.is_approximate)
            };
            // `judged` is sorted with the decisive outcomes first, so the unsettled ones lead it.
            let unsettled = judged.iter().take_while(|(_, other)| is_unsettled(other));
            let unsettled = unsettled.map(|&(comparison, _)| comparison);
            finding.trials_needed = comparison::trials_to_settle(unsettled, alpha, assumptions);
        }
        if is_inconclusive && finding.trials_needed.is_none() {
            finding.set_obstacle_in_cell(worst.obstacle(alpha));
        }
    }

    /// The cells of some grid points, and those of their partners. A cell may occur more than once.
    fn cells_and_partners(&self, points: &[usize]) -> Vec<usize> {
        let points = points.iter().map(|&point| &self.plan.points[point]);
        points.flat_map(|point| point.cells()).collect()
    }

    /// One of each set of grid points that `formulas` cannot tell apart, in the order of the cells.
    fn distinct_points(&self, points: &[usize], formulas: &[&Formula]) -> Vec<usize> {
        let mut distinct = BTreeMap::new();
        for &index in points {
            let point = &self.plan.points[index];
            let mut values = Vec::new();
            for name in formulas.iter().flat_map(|formula| formula.names()) {
                let value = point.values.get(name).map(ToString::to_string);
                values.push((value, point.exact.get(name)));
            }
            distinct.insert((point.cell, point.versus, values), index);
        }
        distinct.into_values().collect()
    }
}
