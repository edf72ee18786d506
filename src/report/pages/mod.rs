//! Builds `report.html`, and the pieces that the paper's `index.html` shares with it. A page needs
//! no other file and runs no script. maud's `html!` escapes all text that is not `PreEscaped`.
//!
//! A *finding* is a claim's verdict with the numbers that it rests on. A *caveat* is a remark that
//! must stand beside the results, such as that a setting is outside a theorem's proof. The limits
//! below are rough choices.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Report;
use super::text::overview;
use super::text::verdicts::{VerdictCounts, approximate_mark, evidence};
use super::typeset::{self, counted};
use crate::plan::Plan;

/// The most rows of the summary that a page shows. `summary.csv` has all.
const MAX_ROWS: usize = 1000;
/// The most notes of the plan that a page shows. The manifest has all.
const MAX_NOTES: usize = 20;

/// The start of every page's footer, by which a page of ours is recognised.
pub(crate) const SIGNATURE: &str = "Made by monoprobe";

/// The paragraph that tells a reader how far to trust verdicts and intervals.
pub(crate) const CONFIDENCE_NOTE: &str = "\
    A claim on a mean, a probability or a slope holds if all its intervals lie inside what it \
    says, and is refuted if one lies wholly outside. Whatever the distribution, such a verdict is \
    wrong with a probability of at most 0.1%, for each claim alone. One that is marked approximate \
    has no such guarantee. An invariant holds if no trial that was run breaks it, which says \
    nothing of other trials. The intervals in figures and tables hold singly with 95%.";

/// Forbids the browser to load anything or to run a script. Only inline styles are allowed.
const SECURITY_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// The whole of `report.html`.
pub(super) fn report_page(report: &Report) -> String {
    let plan = report.measured.plan;
    let cells = counted(plan.cells.len() as u64, "cell");
    let trials = counted(report.measured.planned_trials(), "trial");
    let body = html! {
        p.quiet { (cells) ", " (trials) ", seed " (plan.seed) }
        (caveats(report))
        (plan_notes(plan))
        @if !report.findings.is_empty() {
            h2 { "Claims" }
            p { (VerdictCounts::new(&report.findings).text()) ". " (CONFIDENCE_NOTE) }
            (verdicts(report))
        }
        @if !report.svgs.is_empty() {
            h2 { "Figures" }
            (figures(&report.svgs))
        }
        @if !report.tables.is_empty() {
            h2 { "Tables" }
            (tables(report))
        }
        h2 { "Summary" }
        (summary(report))
        h2 { "Config" }
        @if !plan.overrides.is_empty() {
            p { "Run with " code { (plan.overrides.join(" ")) } }
        }
        pre { (plan.config) }
    };
    document(&plan.title, body)
}

/// A complete page around `body`, with its title, style sheet and footer.
pub(crate) fn document(title: &str, body: Markup) -> String {
    // Git may have checked the style sheet out with Windows line ends.
    let style_sheet = include_str!("style.css").replace('\r', "");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(SECURITY_POLICY);
                title { (title) }
                style { (PreEscaped(style_sheet)) }
            }
            body {
                h1 { (title) }
                (body)
                footer { (SIGNATURE) " " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string() + "\n"
}

/// A paragraph for each of the report's caveats.
pub(crate) fn caveats(report: &Report) -> Markup {
    html! {
        @for caveat in report.caveats() {
            p.caveat { (typeset::sentence(&caveat)) }
        }
    }
}

/// A paragraph for each of the first notes that planning left.
fn plan_notes(plan: &Plan) -> Markup {
    html! {
        @for note in plan.notes.iter().take(MAX_NOTES) {
            p.caveat { (note) }
        }
        @if plan.notes.len() > MAX_NOTES {
            p.quiet { "manifest.json has more such notes." }
        }
    }
}

/// A list of the claims, each with its verdict and the evidence for it.
pub(crate) fn verdicts(report: &Report) -> Markup {
    html! {
        ul.verdicts {
            @for finding in &report.findings {
                @let verdict = finding.verdict.name();
                li class=(verdict) {
                    span.verdict { (verdict) (approximate_mark(finding.is_approximate)) }
                    " " (finding.claim.title)
                    @if let Some(source) = &finding.claim.source { " (" (source) ")" }
                    div { (typeset::formula(&finding.claim.statement())) }
                    div.quiet { (evidence(finding)) }
                }
            }
        }
    }
}

/// Embeds SVGs as they are. They must come from `charts`, which has escaped all their text.
pub(crate) fn figures<'a>(svgs: impl IntoIterator<Item = &'a String>) -> Markup {
    html! {
        div.figures {
            @for svg in svgs {
                figure { (PreEscaped(svg)) }
            }
        }
    }
}

/// The config's `[[table]]`s, each with its title and notes.
pub(crate) fn tables(report: &Report) -> Markup {
    html! {
        @for table in &report.tables {
            @if let Some(title) = &table.title {
                p { strong { (title) } }
            }
            (scrolling_table(&table.head, &table.body))
            p.quiet { (table.notes.join(" ")) }
        }
    }
}

/// The terminal's summary for the first cells, with their ids in a last column.
fn summary(report: &Report) -> Markup {
    let plan = report.measured.plan;
    let summaries: Vec<_> = report.summaries.iter().take(MAX_ROWS).collect();
    let mut rows = overview::summary_rows(plan, &summaries);
    // The first row is the header. The others are in the order of the plan's cells.
    let (head, body) = rows.split_at_mut(1);
    head[0].push("cell".to_owned());
    for (row, cell) in body.iter_mut().zip(&plan.cells) {
        row.push(cell.id.clone());
    }
    html! {
        (scrolling_table(head, body))
        @if plan.cells.len() > MAX_ROWS {
            p.quiet { "These are the first " (MAX_ROWS) " cells; summary.csv has them all." }
        }
    }
}

/// A table that scrolls sideways if it is too wide. `tabindex` lets the keyboard scroll it.
fn scrolling_table(head: &[Vec<String>], body: &[Vec<String>]) -> Markup {
    html! {
        div.wide tabindex="0" {
            table {
                @for row in head {
                    tr { @for text in row { th { (text) } } }
                }
                @for row in body {
                    tr { @for text in row { td { (text) } } }
                }
            }
        }
    }
}
