//! The claims of a report as a scoreboard: for each its verdict, what it says, and what was
//! measured. A row unfolds to the interval, the method and the id of the cell.
//!
//! A *finding* is a claim's verdict with the numbers that it rests on. Those are from the cell that
//! is nearest to failing, or furthest out if the claim is refuted. An *invariant* is a claim on
//! every trial, and an *obstacle* is a reason why more trials would not decide a claim.

use maud::{Markup, html};

use super::mathml;
use crate::analysis::{ClaimFinding, Verdict};
use crate::plan::{Claim, ClaimForm};
use crate::report::Report;
use crate::report::text::verdicts::{advice, approximate_mark, evidence, interval_texts};
use crate::report::typeset::{counted, sentence};

/// A word such as `holds`, in the colour of a verdict. The word alone says all, for a page in grey.
pub(crate) fn badge(verdict: Verdict, word: &str) -> Markup {
    html! { span class={ "badge " (verdict.name()) } { (word) } }
}

/// The badge of a verdict, with a mark if it rests on an approximate interval.
pub(crate) fn verdict_badge(verdict: Verdict, is_approximate: bool) -> Markup {
    html! {
        (badge(verdict, verdict.name()))
        @if is_approximate { small { (approximate_mark(is_approximate)) } }
    }
}

/// A claim's title, or the claim in symbols if the config gives it none.
pub(crate) fn title(claim: &Claim) -> Markup {
    html! { @if has_title(claim) { (claim.title) } @else { (mathml::statement(claim)) } }
}

fn has_title(claim: &Claim) -> bool {
    claim.title != claim.statement()
}

/// The first of the findings with the worst verdict, which is the one that a reader must see.
pub(crate) fn leading<'a>(findings: &'a [ClaimFinding<'a>]) -> Option<&'a ClaimFinding<'a>> {
    let worst = findings.iter().map(|finding| finding.verdict).max()?;
    findings.iter().find(|finding| finding.verdict == worst)
}

/// The id of a claim's row. A page with several reports gives each a `prefix` of its own.
pub(crate) fn anchor(prefix: &str, index: usize) -> String {
    format!("{prefix}-{}", index + 1)
}

/// A row for each claim of a report. `anchor_prefix` is for [`anchor`].
pub(crate) fn scoreboard(report: &Report, anchor_prefix: &str) -> Markup {
    html! {
        @if !report.findings.is_empty() {
            div.claims {
                div.headings aria-hidden="true" {
                    span { "Verdict" } span { "Claim" } span { "Measured" }
                }
                @for (index, finding) in report.findings.iter().enumerate() {
                    (row(finding, &anchor(anchor_prefix, index)))
                }
            }
        }
    }
}

fn row(finding: &ClaimFinding, id: &str) -> Markup {
    let claim = finding.claim;
    html! {
        details.claim id=(id) {
            summary {
                span.verdict { (verdict_badge(finding.verdict, finding.is_approximate)) }
                " "
                span.says {
                    (title(claim))
                    @if let Some(source) = &claim.source { " " span.source { "(" (source) ")" } }
                    @if has_title(claim) { span.statement { (mathml::statement(claim)) } }
                    @if finding.verdict != Verdict::Holds { span.why { (explanation(finding)) } }
                }
                span.measured { (measured(finding)) }
            }
            p.evidence { (evidence(finding)) " As written: " code { (claim.statement()) } }
        }
    }
}

/// The number that decides a claim, beside its bound.
fn measured(finding: &ClaimFinding) -> Markup {
    if finding.obstacle.is_some() || finding.estimate.is_nan() {
        return html! { "not decided" };
    }
    let subject = match finding.claim.form {
        ClaimForm::Always(_) => return invariant_measured(finding),
        ClaimForm::Mean { .. } => "",
        ClaimForm::Slope { .. } => "slope ",
    };
    let (limit, relation) = if finding.is_upper_bound {
        ("upper limit", "at most")
    } else {
        ("lower limit", "at least")
    };
    let [estimate, _, _, bound] = interval_texts(finding);
    let which_cell = match finding.verdict {
        Verdict::Refuted => "furthest out",
        _ => "nearest to failing",
    };
    html! {
        @if finding.is_difference {
            strong { (estimate.trim_start_matches('-')) }
            @if finding.estimate < 0.0 { " below the " } @else { " above the " }
            (limit)
        } @else {
            (subject) strong { (estimate) }
            @if !bound.is_empty() { ", claimed " (relation) " " (bound) }
        }
        @if finding.cell.is_some() && finding.cells > 1 {
            small { (which_cell) " among " (counted(finding.cells, "cell")) }
        }
    }
}

fn invariant_measured(finding: &ClaimFinding) -> Markup {
    html! {
        @match (finding.verdict, finding.trial) {
            (Verdict::Holds, _) => {
                "true in " strong { "all " (counted(finding.trials, "trial")) }
            }
            (Verdict::Refuted, Some(trial)) => { strong { "false" } " in trial " (trial) }
            (_, Some(trial)) => { strong { "undefined" } " in trial " (trial) }
            (_, None) => "not decided",
        }
    }
}

/// For a claim that does not hold: where, by the cell's settings, and what would settle it.
fn explanation(finding: &ClaimFinding) -> String {
    let mut sentences = Vec::new();
    if let Some(cell) = finding.cell {
        sentences.push(format!("For {}.", cell.describe()));
    }
    let has_interval = !matches!(finding.claim.form, ClaimForm::Always(_));
    if let Some(obstacle) = finding.obstacle_without_cell() {
        sentences.push(sentence(obstacle));
    } else if finding.estimate.is_nan() || finding.bound.is_nan() {
        sentences.push("A value is undefined.".to_owned());
    } else if has_interval {
        sentences.extend(advice(finding));
    }
    sentences.join(" ")
}
