//! The verdict on a claim, at 99.9% confidence over all its cells at once.
//!
//! The chance of error is split evenly among the intervals (Bonferroni), which needs no independence: algorithms
//! that share their instances are not independent.

mod comparison;
mod forms;
mod open;
mod slope;

use std::cmp::Reverse;
use std::collections::BTreeSet;

use comparison::{Comparison, Reading};
pub(super) use open::Open;

use super::Measurements;
use super::evidence::Rigour;
use crate::plan::formula::Formula;
use crate::plan::{Cell, Claim, ClaimForm};

/// The probability that any of a claim's intervals misses.
const ALPHA: f64 = 0.001;

/// What trials show of a claim, from best to worst.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    /// Every interval lies inside what is claimed, or no trial breaks the invariant.
    Holds,
    /// The trials cannot tell.
    Inconclusive,
    /// An interval lies wholly outside, or a trial breaks the invariant.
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

/// A verdict, and the evidence that is nearest to failing.
pub(crate) struct ClaimFinding<'a> {
    pub(crate) claim: &'a Claim,
    pub(crate) verdict: Verdict,
    /// Whether it holds or is refuted only with an approximate interval standing in, and so without the guarantee.
    pub(crate) is_approximate: bool,
    /// Why it is inconclusive whatever its trials show.
    pub(crate) obstacle: Option<String>,
    pub(crate) method: String,
    /// `None` for a slope, which is of all cells together, and for an invariant that no trial breaks.
    pub(crate) cell: Option<&'a Cell>,
    /// The first trial that breaks an invariant, or leaves it undefined.
    pub(crate) trial: Option<u64>,
    /// NaN where there is none. An invariant's estimate is the share of trials that keep it.
    pub(crate) estimate: f64,
    pub(crate) lo: f64,
    pub(crate) hi: f64,
    pub(crate) bound: f64,
    /// The trials in each cell that would settle an inconclusive claim, or an approximate one for every distribution,
    /// if the samples are typical.
    pub(crate) trials_needed: Option<u64>,
    /// What it rests on.
    pub(crate) cells: u64,
    pub(crate) trials: u64,
}

/// A trial or a cell that keeps an invariant from holding.
struct Exception {
    verdict: Verdict,
    cell: usize,
    trial: Option<u64>,
    obstacle: Option<String>,
}

/// Whether to work out the trials that would settle a claim, which takes ten times as long as its verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Advice {
    With,
    Without,
}

fn alpha_of_each(comparisons: &[Comparison]) -> f64 {
    ALPHA
        / comparisons
            .iter()
            .map(Comparison::intervals)
            .sum::<usize>()
            .max(1) as f64
}

/// An obstacle, with the cell in which it arises if there is one.
fn located(cell: Option<&Cell>, obstacle: &str) -> String {
    cell.map_or(obstacle.to_owned(), |cell| {
        format!("in cell {} ({}), {obstacle}", cell.id, cell.describe())
    })
}

impl<'a> Measurements<'a> {
    pub(crate) fn findings(&self) -> Vec<ClaimFinding<'a>> {
        self.plan
            .claims
            .iter()
            .map(|claim| self.judge(claim, Advice::With))
            .collect()
    }

    fn judge<'c>(&self, claim: &'c Claim, advice: Advice) -> ClaimFinding<'c>
    where
        'a: 'c,
    {
        let cells: BTreeSet<usize> = claim
            .points
            .iter()
            .map(|&point| self.plan.points[point].cell)
            .collect();
        let unknown = ClaimFinding {
            claim,
            verdict: Verdict::Inconclusive,
            is_approximate: false,
            obstacle: None,
            method: String::new(),
            cell: None,
            trial: None,
            estimate: f64::NAN,
            lo: f64::NAN,
            hi: f64::NAN,
            bound: f64::NAN,
            trials_needed: None,
            cells: cells.len() as u64,
            trials: cells.iter().map(|&cell| self.rows(cell).len() as u64).sum(),
        };
        // A config with such a formula is refused, but a stored plan may have one.
        let is_measured = |name: &str| {
            claim
                .points
                .iter()
                .any(|&i| !self.plan.points[i].values.contains_key(name))
        };
        if let Err(fault) = claim
            .form
            .formulas()
            .iter()
            .try_for_each(|formula| formula.check_min_and_max(is_measured))
        {
            return ClaimFinding {
                obstacle: Some(format!("{}; {}", fault.cause, fault.help)),
                ..unknown
            };
        }
        let finding = match &claim.form {
            ClaimForm::Always(condition) => self.invariant(condition, unknown),
            ClaimForm::Mean { .. } | ClaimForm::Slope { .. } => {
                self.weigh(&self.comparisons(claim), advice, unknown)
            }
        };
        let needed: BTreeSet<usize> = claim
            .points
            .iter()
            .flat_map(|&point| self.plan.points[point].cells())
            .collect();
        let planned: u64 = needed.iter().map(|&cell| self.ends[cell]).sum();
        let stored: u64 = needed
            .iter()
            .map(|&cell| self.rows(cell).len() as u64)
            .sum();
        if stored >= planned || finding.verdict == Verdict::Refuted {
            return finding;
        }
        let obstacle = format!(
            "only {stored} of its {planned} trials are stored, and those that are missing may be the ones that count"
        );
        ClaimFinding {
            verdict: Verdict::Inconclusive,
            obstacle: Some(obstacle),
            trials_needed: None,
            ..finding
        }
    }

    fn weigh<'c>(
        &self,
        comparisons: &[Comparison],
        advice: Advice,
        unknown: ClaimFinding<'c>,
    ) -> ClaimFinding<'c>
    where
        'a: 'c,
    {
        let alpha = alpha_of_each(comparisons);
        let mut readings: Vec<(&Comparison, Reading)> = comparisons
            .iter()
            .map(|each| (each, each.judge(alpha)))
            .collect();
        readings.sort_by(|(_, a), (_, b)| a.order(b));
        let Some(&(worst, reading)) = readings.first() else {
            return unknown;
        };
        let Reading {
            verdict,
            estimate,
            lo,
            hi,
            bound,
            ..
        } = reading;
        let is_open = verdict == Verdict::Inconclusive;
        let wanting =
            |other: &Reading| other.verdict == verdict && (is_open || other.is_approximate);
        let wanting = readings
            .iter()
            .take_while(|(_, other)| wanting(other))
            .map(|(each, _)| *each);
        let rigour = if is_open {
            Rigour::Approximate
        } else {
            Rigour::Proved
        };
        let trials_needed = if advice == Advice::With {
            comparison::trials_to_settle(wanting, alpha, rigour)
        } else {
            None
        };
        let cell = worst.cell().map(|cell| &self.plan.cells[cell]);
        let is_hopeless = is_open && trials_needed.is_none();
        ClaimFinding {
            verdict,
            obstacle: is_hopeless
                .then(|| worst.obstacle(alpha))
                .flatten()
                .map(|obstacle| located(cell, &obstacle)),
            is_approximate: reading.is_approximate && !is_open,
            method: worst.method(&reading),
            cell,
            estimate,
            lo,
            hi,
            bound,
            trials_needed,
            ..unknown
        }
    }

    fn invariant<'c>(&self, condition: &Formula, unknown: ClaimFinding<'c>) -> ClaimFinding<'c>
    where
        'a: 'c,
    {
        let mut finding = ClaimFinding {
            method: "every trial".to_owned(),
            bound: 1.0,
            ..unknown
        };
        let mut kept = 0u64;
        let mut all = 0u64;
        // The worst verdict, and of those the first cell and trial.
        let mut worst: Option<Exception> = None;
        for point in self.distinct(&finding.claim.points, &[condition]) {
            let cell = self.plan.points[point].cell;
            let mut note = |verdict, trial, obstacle: &dyn Fn() -> Option<String>| {
                let rank = (verdict, Reverse((cell, trial)));
                if worst
                    .as_ref()
                    .is_none_or(|worst| rank > (worst.verdict, Reverse((worst.cell, worst.trial))))
                {
                    worst = Some(Exception {
                        verdict,
                        cell,
                        trial,
                        obstacle: obstacle(),
                    });
                }
            };
            let quantity = self.quantity(condition, point);
            if let Some(breach) = quantity.breach_of_fixed() {
                note(Verdict::Inconclusive, None, &|| Some(breach.clone()));
                continue;
            }
            let before = all;
            for (trial, truth) in quantity.values() {
                all += 1;
                let obstacle = || {
                    truth.precision_loss.map(|precision_loss| {
                        precision_loss.explanation(&format!("the condition in trial {trial}"))
                    })
                };
                match truth.value {
                    1.0 => kept += 1,
                    0.0 => note(Verdict::Refuted, Some(trial), &|| None),
                    _ => note(Verdict::Inconclusive, Some(trial), &obstacle),
                }
            }
            if all == before {
                note(Verdict::Inconclusive, None, &|| None);
            }
        }
        if finding.claim.versus.is_some() {
            finding.trials = all;
        }
        finding.estimate = kept as f64 / all as f64;
        match worst {
            Some(Exception {
                verdict,
                cell,
                trial,
                obstacle,
            }) => {
                let cell = Some(&self.plan.cells[cell]);
                ClaimFinding {
                    verdict,
                    cell,
                    trial,
                    obstacle: obstacle.map(|obstacle| located(cell, &obstacle)),
                    ..finding
                }
            }
            None if all > 0 => ClaimFinding {
                verdict: Verdict::Holds,
                ..finding
            },
            None => finding,
        }
    }

    /// One of each set of grid points that `formulas` cannot tell apart, in the order of the cells.
    fn distinct(&self, points: &[usize], formulas: &[&Formula]) -> Vec<usize> {
        let key = |point: usize| {
            let point = &self.plan.points[point];
            let values = formulas
                .iter()
                .flat_map(|formula| formula.names())
                .map(|name| {
                    (
                        point.values.get(name).map(ToString::to_string),
                        point.exact.get(name),
                    )
                });
            (point.cell, point.versus, values.collect::<Vec<_>>())
        };
        points
            .iter()
            .map(|&point| (key(point), point))
            .collect::<std::collections::BTreeMap<_, _>>()
            .into_values()
            .collect()
    }
}

#[cfg(test)]
mod extremes;
#[cfg(test)]
mod standing;
#[cfg(test)]
pub(crate) mod tests;
