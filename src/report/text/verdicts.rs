//! Puts the verdicts on claims into words, with the evidence for each.
//!
//! A *finding* is a claim's verdict with the numbers that it rests on. An *invariant* is a claim
//! that something is true in every trial. An *approximate* interval is Student's, which has no
//! guarantee for every distribution. `docs/claims.md` describes the forms of claims and their
//! intervals.
//!
//! The other claims are on a *mean* in each cell, or on the *slope* of the means across cells on
//! logarithmic axes. Their findings have an `estimate`, its confidence interval from `lo` to `hi`,
//! and the claim's `bound`. A finding's `obstacle` says why the claim is inconclusive, if more
//! trials would not change that.

use crate::analysis::{ClaimFinding, Verdict};
use crate::error::quote::one_line;
use crate::plan::formula::Formula;
use crate::plan::{Cell, ClaimForm, LOWER_BOUND, column_of_either, describe_goals};
use crate::report::digits::{ALL_DIGITS, USUAL_DIGITS, round_down};
use crate::report::typeset::{counted, in_full, numbers, part_of_whole, sentence};

/// The columns for a verdict at the start of a line: the longest, "inconclusive", and a space.
const VERDICT_WIDTH: usize = 13;

/// What follows a verdict that rests on an approximate interval, wherever it is shown.
pub(crate) fn approximate_mark(is_approximate: bool) -> &'static str {
    if is_approximate { " (approximate)" } else { "" }
}

/// The [`verdict_line`] of a finding. A claim that holds on each input of a file gets its evidence
/// too, which names the worst input.
pub(crate) fn finding_line(finding: &ClaimFinding) -> String {
    let claim = finding.claim;
    let evidence = evidence(finding);
    let line = verdict_line(
        finding.verdict,
        finding.is_approximate,
        &claim.title,
        claim.source.as_deref(),
        &evidence,
    );
    let names_input = finding.cell.is_some_and(Cell::has_one_input);
    if finding.verdict == Verdict::Holds && names_input {
        return with_evidence(&line, &evidence);
    }
    line
}

/// A line with a verdict and its claim's title. Unless the claim holds, a second line gives the
/// evidence.
pub(crate) fn verdict_line(
    verdict: Verdict,
    is_approximate: bool,
    title: &str,
    source: Option<&str>,
    evidence: &str,
) -> String {
    let claim = match source {
        Some(source) => one_line(&format!("{title} ({source})")),
        None => one_line(title),
    };
    let mark = approximate_mark(is_approximate);
    let line = format!("{verdict:VERDICT_WIDTH$}{claim}{mark}");
    if verdict == Verdict::Holds {
        return line;
    }
    with_evidence(&line, evidence)
}

/// A verdict's line, with the evidence below its claim.
fn with_evidence(line: &str, evidence: &str) -> String {
    let indent = " ".repeat(VERDICT_WIDTH);
    format!("{line}\n{indent}{evidence}")
}

/// What a verdict rests on, in a few sentences.
pub(crate) fn evidence(finding: &ClaimFinding) -> String {
    let mut text = evidence_from_trials(finding);
    // A cell's settings give the goal of its `least_cost`, but not that of a `lower_bound`.
    if finding.goals.iter().any(|goal| goal.is_of_bound)
        && let Some(goals) = describe_goals(&finding.goals)
    {
        text += &format!(" Here {goals}.");
    }
    text
}

fn evidence_from_trials(finding: &ClaimFinding) -> String {
    if let Some(obstacle) = &finding.obstacle {
        return sentence(obstacle);
    }
    match finding.claim.form {
        ClaimForm::Always(_) => invariant_evidence(finding),
        ClaimForm::Mean { .. } | ClaimForm::Slope { .. } => interval_evidence(finding),
    }
}

/// The words ` in cell ID (SETTINGS)` for the cell that decides a verdict; empty if there is none.
fn in_cell(finding: &ClaimFinding) -> String {
    match finding.cell {
        Some(cell) => format!(" in cell {} ({})", cell.id, cell.describe()),
        None => String::new(),
    }
}

fn is_slope(finding: &ClaimFinding) -> bool {
    matches!(finding.claim.form, ClaimForm::Slope { .. })
}

/// The evidence on a claim that something is true in every trial.
fn invariant_evidence(finding: &ClaimFinding) -> String {
    let in_cell = in_cell(finding);
    match (finding.verdict, finding.trial) {
        (Verdict::Holds, _) => {
            let trials = counted(finding.trials, "trial");
            let cells = counted(finding.cells, "cell");
            format!("True in all {trials} of {cells}.")
        }
        (Verdict::Refuted, Some(trial)) => format!("False in trial {trial}{in_cell}."),
        (_, Some(trial)) => format!("Undefined in trial {trial}{in_cell}."),
        (_, None) => format!("There is no trial{in_cell}."),
    }
}

/// The evidence on a claim that is judged by comparing a confidence interval with a bound.
fn interval_evidence(finding: &ClaimFinding) -> String {
    let in_cell = in_cell(finding);
    let is_undefined = finding.estimate.is_nan() || finding.bound.is_nan();
    if finding.verdict == Verdict::Inconclusive && is_undefined {
        let reason = if is_slope(finding) {
            "a slope needs positive means at two different x"
        } else {
            "a value is not a number, as 0/0 is, or a column that it names is empty"
        };
        return format!("Undefined{in_cell}: {reason}.");
    }

    let subject = if is_slope(finding) {
        "Slope".to_owned()
    } else if finding.verdict == Verdict::Refuted {
        format!("Furthest out{in_cell}:")
    } else {
        format!("Nearest to failing{in_cell}:")
    };
    let [mut estimate, lo, hi, bound] = interval_texts(finding);
    if finding.estimate.is_nan() {
        estimate = "a value".to_owned();
    }
    let method = &finding.method;
    let mut text = format!("{subject} {estimate} in [{lo}, {hi}], against {bound}; {method}.");
    if let Some(advice) = advice(finding) {
        text += &format!(" {advice}");
    }
    text
}

/// The texts of a finding's `[estimate, lo, hi, bound]`. A proved lower bound is rounded down.
pub(crate) fn interval_texts(finding: &ClaimFinding) -> [String; 4] {
    let values = [finding.estimate, finding.lo, finding.hi, finding.bound];
    let [mut estimate, mut lo, mut hi, mut bound] = distinct_texts(values);
    if let ClaimForm::Mean { of, .. } = &finding.claim.form {
        // The claim's formulas are `of`, and then its bounds.
        if finding.claim.form.formulas()[1..]
            .iter()
            .any(|formula| is_lower_bound(formula))
        {
            bound = rounded_down(finding.bound, &values);
        }
        if is_lower_bound(of) {
            estimate = rounded_down(finding.estimate, &[finding.bound]);
            (lo, hi) = (estimate.clone(), estimate.clone());
        }
    }
    [estimate, lo, hi, bound]
}

fn is_lower_bound(formula: &Formula) -> bool {
    column_of_either(formula.text().trim()) == LOWER_BOUND
}

/// The text of a lower bound, with the fewest digits that keep it above the same `others`.
fn rounded_down(bound: f64, others: &[f64]) -> String {
    for digits in USUAL_DIGITS..ALL_DIGITS {
        let rounded = round_down(bound, digits);
        if !others.iter().any(|other| (rounded..bound).contains(other)) {
            return in_full(rounded);
        }
    }
    in_full(bound)
}

/// A sentence on what would settle a claim that is inconclusive, or is judged only approximately.
pub(crate) fn advice(finding: &ClaimFinding) -> Option<String> {
    let is_inconclusive = finding.verdict == Verdict::Inconclusive;
    if let Some(trials) = finding.trials_needed {
        let condition = if is_inconclusive {
            ", if these are typical"
        } else {
            " for every distribution"
        };
        return Some(format!(
            "About {trials} trials in a cell would settle it{condition}."
        ));
    }
    if !is_inconclusive {
        return None;
    }
    let advice = if is_slope(finding) && finding.lo.is_infinite() && finding.hi.is_infinite() {
        "The intervals leave the slope without a limit, as when the x may all be equal."
    } else if finding.lo.is_infinite() || finding.hi.is_infinite() {
        "The interval has no limit on one side; for a ratio, claim the error against a multiple \
         of k_star."
    } else {
        "No feasible number of trials would settle it; a bound that is attained exactly needs \
         `equals`."
    };
    Some(advice.to_owned())
}

/// The texts of `[estimate, lo, hi, bound]`, with the digits that tell them apart.
fn distinct_texts(values: [f64; 4]) -> [String; 4] {
    // The index of the bound in `values`.
    const BOUND: usize = 3;
    let texts = numbers(&values);
    // A verdict may rest on a difference from the bound in the last digits, which `numbers` hides.
    // If it does, all four values are written with all their digits.
    let looks_like_bound = |i: usize| values[i] != values[BOUND] && texts[i] == texts[BOUND];
    if (0..BOUND).any(looks_like_bound) {
        values.map(in_full)
    } else {
        std::array::from_fn(|i| texts[i].clone())
    }
}

/// Counts the verdicts of one report or of several.
#[derive(Default)]
pub(crate) struct VerdictCounts {
    /// The verdict of each claim.
    all: Vec<Verdict>,
    /// The verdict of each claim that was judged by an approximate interval.
    approximate: Vec<Verdict>,
}

impl VerdictCounts {
    pub(crate) fn new(findings: &[ClaimFinding]) -> Self {
        let mut counts = Self::default();
        counts.add(findings);
        counts
    }

    pub(crate) fn add(&mut self, findings: &[ClaimFinding]) {
        for finding in findings {
            self.all.push(finding.verdict);
            if finding.is_approximate {
                self.approximate.push(finding.verdict);
            }
        }
    }

    /// The worst of the verdicts, if there is any.
    pub(crate) fn worst(&self) -> Option<Verdict> {
        self.all.iter().copied().max()
    }

    /// The counts in words, as in `5 of 7 claims hold (1 approximate), 2 refuted`.
    pub(crate) fn text(&self) -> String {
        let mut text = String::new();
        for verdict in [Verdict::Holds, Verdict::Inconclusive, Verdict::Refuted] {
            let count_in = |list: &[Verdict]| list.iter().filter(|&&each| each == verdict).count();
            let count = count_in(&self.all);
            if verdict == Verdict::Holds {
                text += &part_of_whole(count, self.all.len(), "claim", ["holds", "hold"]);
            } else if count > 0 {
                text += &format!(", {count} {}", verdict.name());
            }
            let approximate = count_in(&self.approximate);
            if approximate > 0 {
                text += &format!(" ({approximate} approximate)");
            }
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lower_bound_is_rounded_down_but_not_past_what_it_is_compared_with() {
        assert_eq!(rounded_down(12.345_99, &[12.0, 12.345_99, 13.0]), "12.345");
        assert_eq!(rounded_down(12.345_99, &[12.345_2]), "12.3459");
        assert_eq!(rounded_down(0.3, &[]), "0.3");
    }

    #[test]
    fn the_numbers_of_a_verdict_look_different_if_they_are() {
        assert_eq!(
            distinct_texts([2.345_672, 2.345_671, 2.345_673, 9.0]),
            ["2.345672", "2.345671", "2.345673", "9"]
        );
        assert_eq!(
            distinct_texts([0.1 + 0.2, 0.0, 1.0, 0.3]),
            ["0.30000000000000004", "0", "1", "0.3"]
        );
    }
}
