//! Writes `index.html`, the page on the whole paper. It shows the results first:
//!
//! 1. the two *headline* figures, of the cost against `w·Log(n/w)` and against `w/ε²`;
//! 2. the `scoreboard`, with a row for each of the `theorems`;
//! 3. the `chapters`, each of which opens with the `findings` of its `experiments`;
//! 4. the `reference`: Table 1, the paper's assertions in prose, and the method.

mod chapters;
mod experiments;
mod findings;
mod reference;
mod scoreboard;
#[cfg(test)]
mod tests;
mod theorems;

use std::collections::BTreeMap;
use std::path::Path;

use maud::{Markup, PreEscaped, html};
use rayon::prelude::*;

use self::experiments::{ClaimResult, ExperimentResult};
use super::checks::output::{self, CheckResult};
use super::constants::MeasuredConstants;
use super::outline::TITLE;
use super::{illustrations, suite, table1};
use crate::analysis::Verdict;
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::report::Report;
use crate::report::charts::image;
use crate::report::pages::{self, claims, mathml, notices};
use crate::report::text::verdicts::VerdictCounts;
use crate::report::typeset::counted_for_reading;

/// The experiments whose headline figures open the page, each with the question that it answers.
const HEADLINES: [(&str, &str); 2] = [
    ("rpe-cost", "What does an error of $2 * k_star$ cost?"),
    (
        "eps-cost",
        "What does an error of $(1 + eps) * k_star$ cost?",
    ),
];

/// The terms that a reader of the paper's abstract needs for the top of the page.
const TERMS: &str = "A probe reveals the label of one of $n$ points, and $k_star$ is the least \
    error of any monotone classifier. The width $w$ is the most points that are mutually \
    incomparable, and $Log(x) == log2(1 + x)$.";

/// The page, while the experiments run.
#[derive(Default)]
pub(crate) struct IndexPage {
    experiments: Vec<ExperimentResult>,
    constants: MeasuredConstants,
    verdicts: VerdictCounts,
    trial_count: u64,
    /// The `--full` and `--set` arguments that any experiment has taken.
    overrides: Vec<String>,
}

/// All that a run has found, from which each part of the page is made.
#[derive(Clone, Copy)]
struct SuiteResults<'a> {
    experiments: &'a [ExperimentResult],
    constants: &'a MeasuredConstants,
    checks: &'a [CheckResult],
}

impl<'a> SuiteResults<'a> {
    /// The experiment of this name, if it was run.
    fn experiment(self, name: &str) -> Option<&'a ExperimentResult> {
        self.experiments.iter().find(|each| each.name == name)
    }
}

impl IndexPage {
    /// Fails if `root` has an `index.html` that monoprobe did not write, and so must not replace.
    pub(crate) fn check_is_ours(root: &Path) -> Result<()> {
        let path = root.join("index.html");
        let Ok(page) = std::fs::read(&path) else {
            return Ok(());
        };
        if String::from_utf8_lossy(&page).contains(pages::SIGNATURE) {
            return Ok(());
        }
        let error = Error::input(format!("{} is not monoprobe's", path.display()));
        Err(error.help("choose a new or empty folder with --out"))
    }

    /// Takes in the report of the experiment whose folder is `name`.
    pub(crate) fn add(&mut self, name: &str, report: &Report) {
        let gives_headline = HEADLINES.iter().any(|&(experiment, _)| experiment == name);
        let result = ExperimentResult::new(name, report, gives_headline);
        self.experiments.push(result);
        self.constants.add(name, report);
        self.verdicts.add(&report.findings);
        self.trial_count += report.measured.planned_trials();
        for argument in &report.measured.plan.overrides {
            if !self.overrides.contains(argument) {
                self.overrides.push(argument.clone());
            }
        }
    }

    /// One line that counts the verdicts and the checks.
    pub(crate) fn tally(&self, checks: &[CheckResult]) -> String {
        let claims = self.verdicts.text();
        if checks.is_empty() {
            claims
        } else {
            format!("{claims}; {}", output::tally(checks))
        }
    }

    /// Writes the page into `root`, and the paper's figures and its table into `root/paper`.
    pub(crate) fn write(&self, root: &Path, checks: &[CheckResult]) -> Result<()> {
        let paper = root.join("paper");
        files::create_folder(&paper)?;
        let svgs = illustrations::draw_all()?;
        svgs.par_iter().try_for_each(|(number, svg)| {
            image::write_all(svg, |extension| {
                paper.join(format!("figure-{number}.{extension}"))
            })
        })?;
        let change_note = format!("Run with {}.", self.overrides.join(" "));
        // Even a change of `trials` is noted, since the table shows no interval.
        let warning = (!self.overrides.is_empty()).then_some(change_note);
        table1::write_csv(&paper.join("table-1.csv"), &self.constants)?;
        table1::write_latex(&paper.join("table-1.tex"), &self.constants, warning)?;
        files::write(&root.join("index.html"), self.html(checks, &svgs))
    }

    fn results<'a>(&'a self, checks: &'a [CheckResult]) -> SuiteResults<'a> {
        SuiteResults {
            experiments: &self.experiments,
            constants: &self.constants,
            checks,
        }
    }

    /// Whether `--set` may have changed what the titles of some experiment describe.
    fn is_changed(&self) -> bool {
        self.experiments.iter().any(|each| each.is_changed)
    }

    /// The whole page. `illustrations` has the SVG of each of the paper's figures, by its number.
    fn html(&self, checks: &[CheckResult], illustrations: &BTreeMap<&str, String>) -> String {
        let results = self.results(checks);
        let body = html! {
            (self.header(checks))
            (headlines(results))
            p.terms { (mathml::prose(TERMS)) }
            (scoreboard::section(results))
            (failures(results))
            (table_of_contents(results))
            (chapters::all(results, illustrations))
            (reference::all(results))
        };
        pages::document(&format!("{TITLE}, reproduced"), body)
    }

    /// The title, the totals, and a warning if the run was not that of the whole suite as written.
    fn header(&self, checks: &[CheckResult]) -> Markup {
        let check_verdict = if checks.iter().all(|check| check.passed) {
            Verdict::Holds
        } else {
            Verdict::Refuted
        };
        html! {
            header {
                p.eyebrow {
                    "Yufei Tao's paper, tested in " (counted_for_reading(self.trial_count, "trial"))
                    @if !self.is_changed() {
                        @for argument in &self.overrides { ", " code { (argument) } }
                    }
                }
                h1 { (TITLE) }
                p.lead {
                    @if let Some(verdict) = self.verdicts.worst() {
                        (claims::badge(verdict, &self.verdicts.text())) " "
                    }
                    @if !checks.is_empty() {
                        (claims::badge(check_verdict, &output::tally(checks)))
                    }
                }
            }
            @if self.is_changed() { (notices::changed_warning(&self.overrides)) }
            @if checks.is_empty() {
                p.warning {
                    "This page has " (self.experiments.len()) " of the " (suite::names().count())
                    " experiments, and no checks. Run " code { "monoprobe reproduce" }
                    " without names for all."
                }
            }
        }
    }
}

/// The headline figures of the experiments that were run, each under what it shows.
fn headlines(results: SuiteResults) -> Markup {
    html! {
        div.headlines {
            @for (name, question) in HEADLINES {
                @if let Some(experiment) = results.experiment(name)
                    && let Some(svg) = &experiment.headline_svg
                {
                    figure {
                        figcaption {
                            h2 { (mathml::prose(question)) }
                            p { (findings::found(experiment, results.constants)) }
                        }
                        (PreEscaped(svg))
                    }
                }
            }
        }
    }
}

/// Links to all claims that do not hold and all checks that fail, since the scoreboard has only
/// those on the theorems.
fn failures(results: SuiteResults) -> Markup {
    let mut items = Vec::new();
    for check in results.checks.iter().filter(|check| !check.passed) {
        items.push(html! {
            (claims::badge(Verdict::Refuted, check.verdict)) " "
            a href={ "#check-" (check.name) } { (check.statement) ": " (check.summary) }
        });
    }
    for verdict in [Verdict::Refuted, Verdict::Inconclusive] {
        let all_claims = results.experiments.iter().flat_map(|each| &each.claims);
        let with_verdict = all_claims.filter(|claim| claim.verdict == verdict);
        items.extend(with_verdict.map(ClaimResult::link));
    }
    html! {
        @if !items.is_empty() {
            h2 { "Refuted or inconclusive" }
            ul.checks { @for item in items { li { (item) } } }
        }
    }
}

fn table_of_contents(results: SuiteResults) -> Markup {
    html! {
        nav {
            h2 { "Contents" }
            ol {
                @for (index, chapter) in chapters::with_results(results) {
                    li { a href={ "#" (chapters::anchor(index)) } { (chapter.heading) } }
                }
                @for section in reference::SECTIONS {
                    li { a href={ "#" (section.id) } { (section.heading) } }
                }
            }
        }
    }
}
