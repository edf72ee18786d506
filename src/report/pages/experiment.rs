//! Builds `report.html`, the page of one experiment: a sentence on what was found, the first
//! figures, the claims, the other figures and the tables. The cells, the method and the config are
//! in folds.

use maud::{Markup, html};

use super::{claims, figures, fold, notices};
use crate::analysis::Summary;
use crate::report::Report;
use crate::report::text::overview;
use crate::report::text::verdicts::VerdictCounts;
use crate::report::typeset::numbers;

/// The figures that come before the claims: as many as stand side by side on a wide screen.
const LEADING_FIGURES: usize = 2;
/// The most rows of the summary that a page shows. `summary.csv` has all. A rough choice.
const MAX_ROWS: usize = 1000;

/// The whole of `report.html`.
pub(in crate::report) fn page(report: &Report) -> String {
    let plan = report.measured.plan;
    let svgs = super::ordered_figures(report);
    let (first_svgs, later_svgs) = svgs.split_at(svgs.len().min(LEADING_FIGURES));
    let has_only_cells = svgs.is_empty() && report.tables.is_empty();

    let body = html! {
        header {
            p.eyebrow { (super::size(report)) ", seed " (plan.seed) }
            h1 { (plan.title) }
            p.lead { (lead(report)) }
        }
        (notices::warnings(report))
        (figures(first_svgs))
        @if !report.findings.is_empty() {
            h2 { "Claims" }
            // Without a figure, the same count stands just above, in the lead.
            @if !svgs.is_empty() || report.findings.len() == 1 {
                p.found { (VerdictCounts::new(&report.findings).text()) "." }
            }
            (claims::scoreboard(report, "claim"))
        }
        @if !later_svgs.is_empty() {
            h2 { "More figures" }
            (figures(later_svgs))
        }
        @if !report.tables.is_empty() {
            h2 { "Tables" }
            (super::tables(report))
        }
        @if has_only_cells {
            h2 { "The means of each cell" }
            (summary(report))
        }
        (notices::notes(report))
        h2 { "Details" }
        @if !has_only_cells { (fold("The means of each cell", summary(report))) }
        (fold("The id of each cell", cell_ids(report)))
        (fold("How far to trust the results", super::method()))
        (fold("The config", config(report)))
    };
    super::document(&plan.title, body)
}

/// What was found: the claim with the worst verdict, or the range of the means if there is none.
fn lead(report: &Report) -> Markup {
    let Some(finding) = claims::leading(&report.findings) else {
        return html! { (means_sentence(&report.summaries)) };
    };
    html! {
        (claims::verdict_badge(finding.verdict, finding.is_approximate))
        " " (claims::title(finding.claim))
        @if report.findings.len() > 1 {
            span.tally { "In all, " (VerdictCounts::new(&report.findings).text()) "." }
        }
    }
}

/// A sentence on the least and the greatest mean cost and mean ratio of any cell.
fn means_sentence(summaries: &[Summary]) -> String {
    let Some(probes) = range_of_means(summaries, "probes") else {
        return "No trial is stored yet.".to_owned();
    };
    let mut text = format!("The mean number of probes is {probes}");
    if let Some(ratio) = range_of_means(summaries, "ratio") {
        text += &format!(", and the mean ratio of the error to the optimum k* is {ratio}");
    }
    text + "."
}

/// The range of a column's means over the cells, in words. `None` if no cell has a mean.
fn range_of_means(summaries: &[Summary], column: &str) -> Option<String> {
    let means = summaries.iter().map(|each| each.estimates[column].mean());
    let means: Vec<f64> = means.filter(|mean| !mean.is_nan()).collect();
    let least = means.iter().copied().reduce(f64::min)?;
    let greatest = means.iter().copied().reduce(f64::max)?;
    let texts = numbers(&[least, greatest]);
    if texts[0] == texts[1] {
        return Some(texts[0].clone());
    }
    Some(format!("from {} to {}", texts[0], texts[1]))
}

/// The terminal's summary for the first cells, each with the number of its row.
fn summary(report: &Report) -> Markup {
    let plan = report.measured.plan;
    let summaries: Vec<_> = report.summaries.iter().take(MAX_ROWS).collect();
    let mut rows = overview::summary_rows(plan, &summaries);
    // The first row is the header. The others are in the order of the plan's cells.
    let (head, body) = rows.split_at_mut(1);
    head[0].insert(0, "row".to_owned());
    for (index, row) in body.iter_mut().enumerate() {
        row.insert(0, (index + 1).to_string());
    }
    html! {
        (super::scrolling_table(head, body, |_| false))
        @if plan.cells.len() > MAX_ROWS {
            p.quiet { "These are the first " (MAX_ROWS) " cells; summary.csv has them all." }
        }
    }
}

/// The ids of the cells that the summary shows, in the order of its rows.
fn cell_ids(report: &Report) -> Markup {
    html! {
        p.quiet { "In the order of the rows of means, for " code { "monoprobe replay" } "." }
        ol.ids {
            @for cell in report.measured.plan.cells.iter().take(MAX_ROWS) {
                li { code { (cell.id) } }
            }
        }
    }
}

fn config(report: &Report) -> Markup {
    let plan = report.measured.plan;
    html! {
        @if !plan.overrides.is_empty() { p { "Run with " code { (plan.overrides.join(" ")) } } }
        pre { (plan.config) }
    }
}
