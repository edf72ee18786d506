//! `report.html`, and the pieces that `index.html` shares with it. A page needs no other file and runs no script.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::text::{overview, verdicts};
use super::typeset::counted;
use super::{Report, typeset};

/// The rows of the summary that a page shows.
const MOST_ROWS: usize = 1000;
const MOST_NOTES: usize = 20;

pub(crate) const SIGNATURE: &str = "Made by monoprobe";

pub(crate) const CONFIDENCE_NOTE: &str = "A claim on a mean, a probability or a slope holds if all its intervals lie inside \
    what it says, and is refuted if one lies wholly outside. Whatever the distribution, such a verdict is wrong with a \
    probability of at most 0.1%, for each claim alone. One that is marked approximate has no such guarantee. An invariant \
    holds if no trial that was run breaks it, which says nothing of other trials. The intervals in figures and tables hold \
    singly with 95%.";

pub(crate) fn of(report: &Report) -> String {
    let plan = report.measured.plan;
    let rows = overview::summary_rows(plan, report.summaries.iter().take(MOST_ROWS));
    let ids = std::iter::once("cell").chain(plan.cells.iter().map(|cell| cell.id.as_str()));
    document(
        &plan.title,
        html! {
            p.quiet { (counted(plan.cells.len() as u64, "cell")) ", " (counted(report.measured.planned_trials(), "trial")) ", seed " (plan.seed) }
            (caveats(report))
            @for note in plan.notes.iter().take(MOST_NOTES) { p.caveat { (note) } }
            @if plan.notes.len() > MOST_NOTES { p.quiet { "manifest.json has more such notes." } }
            @if !report.findings.is_empty() {
                h2 { "Claims" }
                p { (verdicts::VerdictCounts::of(&report.findings).text()) ". " (CONFIDENCE_NOTE) }
                (verdicts(report))
            }
            @if !report.svgs.is_empty() {
                h2 { "Figures" }
                (figures(&report.svgs))
            }
            @if !report.sheets.is_empty() {
                h2 { "Tables" }
                (tables(report))
            }
            h2 { "Summary" }
            div.wide tabindex="0" { table {
                @for (i, (row, id)) in rows.iter().zip(ids).enumerate() {
                    tr { @for cell in row.iter().map(String::as_str).chain([id]) { @if i == 0 { th { (cell) } } @else { td { (cell) } } } }
                }
            } }
            @if plan.cells.len() > MOST_ROWS { p.quiet { "These are the first " (MOST_ROWS) " cells; summary.csv has them all." } }
            h2 { "Config" }
            @if !plan.overrides.is_empty() { p { "Run with " code { (plan.overrides.join(" ")) } } }
            pre { (plan.config) }
        },
    )
}

pub(crate) fn document(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(include_str!("style.css").replace('\r', ""))) }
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

pub(crate) fn caveats(report: &Report) -> Markup {
    html! { @for caveat in report.caveats() { p.caveat { (typeset::sentence(&caveat)) } } }
}

pub(crate) fn verdicts(report: &Report) -> Markup {
    html! {
        ul.verdicts { @for finding in &report.findings {
            li class=(finding.verdict.name()) {
                span.verdict { (finding.verdict.name()) (verdicts::mark(finding.is_approximate)) } " " (finding.claim.title)
                @if let Some(source) = &finding.claim.source { " (" (source) ")" }
                div { (typeset::formula(&finding.claim.statement())) }
                div.quiet { (verdicts::evidence(finding)) }
            }
        } }
    }
}

/// The canvas has escaped all text in these SVGs.
pub(crate) fn figures<'a>(svgs: impl IntoIterator<Item = &'a String>) -> Markup {
    html! { div.figures { @for svg in svgs { figure { (PreEscaped(svg)) } } } }
}

pub(crate) fn tables(report: &Report) -> Markup {
    html! { @for sheet in &report.sheets {
        @if let Some(title) = &sheet.title { p { strong { (title) } } }
        div.wide tabindex="0" { table {
            @for row in &sheet.head { tr { @for cell in row { th { (cell) } } } }
            @for row in &sheet.body { tr { @for cell in row { td { (cell) } } } }
        } }
        p.quiet { (sheet.notes.join(" ")) }
    } }
}
