//! What the index page keeps of each experiment, so that its trials need not stay in memory.

use std::collections::BTreeSet;

use maud::{Markup, html};

use crate::analysis::Verdict;
use crate::plan::{Claim, Plan};
use crate::report::Report;
use crate::report::pages::{self, claims, notices};
use crate::report::text::verdicts::VerdictCounts;

/// One experiment that was run.
pub(super) struct ExperimentResult {
    /// The name of the experiment, and of its folder.
    pub(super) name: String,
    /// Whether `--set` may have changed what its titles describe.
    pub(super) is_changed: bool,
    pub(super) counts: VerdictCounts,
    pub(super) claims: Vec<ClaimResult>,
    /// The SVG for the top of the page, if the experiment gives one.
    pub(super) headline_svg: Option<String>,
    /// The finished section of the page.
    pub(super) section: Markup,
}

/// The verdict on one claim, and what tells the claim from others.
pub(super) struct ClaimResult {
    pub(super) title: Markup,
    pub(super) statement: String,
    /// The algorithms of the claim's cells.
    pub(super) algorithms: BTreeSet<String>,
    pub(super) verdict: Verdict,
    pub(super) is_approximate: bool,
    /// The id of the claim's row on the page.
    pub(super) anchor: String,
}

impl ClaimResult {
    /// The claim's verdict, and its title as a link to its row.
    pub(super) fn link(&self) -> Markup {
        html! {
            (claims::verdict_badge(self.verdict, self.is_approximate)) " "
            a href={ "#" (self.anchor) } { (self.title) }
        }
    }
}

impl ExperimentResult {
    /// If the experiment `gives_headline`, its first figure is kept out of its section.
    pub(super) fn new(name: &str, report: &Report, gives_headline: bool) -> Self {
        let plan = report.measured.plan;
        let mut svgs = pages::ordered_figures(report);
        let headline_svg = (gives_headline && !svgs.is_empty()).then(|| svgs.remove(0));

        let mut claims = Vec::new();
        for (index, finding) in report.findings.iter().enumerate() {
            claims.push(ClaimResult {
                title: claims::title(finding.claim),
                statement: finding.claim.statement(),
                algorithms: algorithms_of(finding.claim, plan),
                verdict: finding.verdict,
                is_approximate: finding.is_approximate,
                anchor: claims::anchor(name, index),
            });
        }
        Self {
            name: name.to_owned(),
            is_changed: notices::is_changed(plan),
            counts: VerdictCounts::new(&report.findings),
            claims,
            headline_svg: headline_svg.cloned(),
            section: section(name, report, &svgs),
        }
    }

    /// The first of the claims with the worst verdict.
    pub(super) fn first_worst_claim(&self) -> Option<&ClaimResult> {
        let worst = self.counts.worst()?;
        self.claims.iter().find(|claim| claim.verdict == worst)
    }
}

/// The names of the algorithms that a claim's cells run.
pub(super) fn algorithms_of(claim: &Claim, plan: &Plan) -> BTreeSet<String> {
    let cells = claim.points.iter().map(|&point| plan.points[point].cell);
    let names = cells.map(|cell| plan.cells[cell].algorithm.name.clone());
    names.collect()
}

fn section(name: &str, report: &Report, svgs: &[&String]) -> Markup {
    let plan = report.measured.plan;
    html! {
        h3 id={ "experiment-" (name) } { (plan.title) }
        p {
            (VerdictCounts::new(&report.findings).text()) ". "
            small {
                (pages::size(report))
                @for argument in &plan.overrides { ", " code { (argument) } }
                ". " a href={ (name) "/report.html" } { "Cells and config of " (name) }
            }
        }
        (notices::warnings(report))
        (pages::figures(svgs))
        (claims::scoreboard(report, name))
        (pages::tables(report))
        (notices::notes(report))
    }
}
