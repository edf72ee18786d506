//! The chapters of the index page, one on each of the paper's results: what was found, the
//! background with the paper's figures, the experiments, and the checks.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::SuiteResults;
use super::experiments::ExperimentResult;
use super::findings::found;
use crate::analysis::Verdict;
use crate::paper::checks::output::{self, CheckResult};
use crate::paper::outline::{CHAPTERS, Chapter};
use crate::report::pages::{self, claims, mathml};
use crate::report::typeset;

/// The id of the chapter with this index.
pub(super) fn anchor(index: usize) -> String {
    format!("part-{index}")
}

/// The chapters with an experiment or a check that was run, each with its index.
pub(super) fn with_results(suite: SuiteResults) -> Vec<(usize, &'static Chapter)> {
    let chapters = CHAPTERS.iter().enumerate();
    chapters
        .filter(|(_, chapter)| has_results(chapter, suite))
        .collect()
}

fn has_results(chapter: &Chapter, suite: SuiteResults) -> bool {
    !experiments_of(chapter, suite).is_empty() || !checks_of(chapter, suite.checks).is_empty()
}

fn experiments_of<'a>(chapter: &Chapter, suite: SuiteResults<'a>) -> Vec<&'a ExperimentResult> {
    let names = chapter.experiments.iter();
    names.filter_map(|name| suite.experiment(name)).collect()
}

/// The chapters that have results, and then a fold with the others. `illustrations` has the SVG of
/// each of the paper's figures, by its number.
pub(super) fn all(suite: SuiteResults, illustrations: &BTreeMap<&str, String>) -> Markup {
    let background = |chapter: &Chapter| {
        html! {
            p.background { (mathml::prose(chapter.background)) }
            (illustration_fold(chapter, illustrations))
        }
    };
    let not_run = Vec::from_iter(CHAPTERS.iter().filter(|each| !has_results(each, suite)));
    html! {
        @for (index, chapter) in with_results(suite) {
            @let experiments = experiments_of(chapter, suite);
            @let checks = checks_of(chapter, suite.checks);
            h2 id=(anchor(index)) { (chapter.heading) }
            (opening(&experiments, checks, suite))
            (background(chapter))
            @for experiment in &experiments { (experiment.section) }
            (check_fold(checks))
        }
        @if !not_run.is_empty() {
            h2 { "Not run" }
            (pages::fold("The other parts of the paper", html! {
                @for chapter in not_run { h3 { (chapter.heading) } (background(chapter)) }
            }))
        }
    }
}

/// What a chapter's experiments have found. Its checks are counted if it has nothing else, or if
/// one fails.
fn opening(
    experiments: &[&ExperimentResult],
    checks: &[CheckResult],
    suite: SuiteResults,
) -> Markup {
    html! {
        @if checks.iter().any(|check| !check.passed) {
            p.warning { "Only " (output::tally(checks)) "." }
        } @else if experiments.is_empty() {
            p.found { (output::tally(checks)) "." }
        }
        @for experiment in experiments { p.found { (found(experiment, suite.constants)) } }
    }
}

fn illustration_fold(chapter: &Chapter, illustrations: &BTreeMap<&str, String>) -> Markup {
    let numbers = chapter.illustrations;
    let label = match numbers {
        [] => return html! {},
        [number] => format!("The paper's Figure {number}"),
        [first @ .., last] => format!("The paper's Figures {} and {last}", first.join(", ")),
    };
    let svgs = Vec::from_iter(numbers.iter().map(|number| &illustrations[number]));
    pages::fold(&label, pages::figures(&svgs))
}

/// The checks of a chapter: from its first check up to the first check of a later chapter.
fn checks_of<'a>(chapter: &Chapter, checks: &'a [CheckResult]) -> &'a [CheckResult] {
    let starts_a_chapter = |check: &CheckResult| {
        CHAPTERS
            .iter()
            .any(|chapter| chapter.first_check == Some(check.name))
    };
    let mut stretches = checks.chunk_by(|_, next| !starts_a_chapter(next));
    stretches
        .find(|stretch| chapter.first_check == Some(stretch[0].name))
        .unwrap_or_default()
}

/// A fold with the checks, which starts open if one fails.
fn check_fold(checks: &[CheckResult]) -> Markup {
    html! {
        @if !checks.is_empty() {
            details.fold open[checks.iter().any(|check| !check.passed)] {
                summary { "Exact checks on small inputs: " (output::tally(checks)) }
                ul.checks { @for check in checks { (check_item(check)) } }
            }
        }
    }
}

fn check_item(check: &CheckResult) -> Markup {
    let verdict = if check.passed {
        Verdict::Holds
    } else {
        Verdict::Refuted
    };
    let details = typeset::sentence(&format!("{}; {}", check.margin, check.enumerated));
    html! {
        li id={ "check-" (check.name) } {
            (claims::badge(verdict, check.verdict)) " " (check.statement) ": " (check.summary)
            small {
                (details)
                @if check.samples { " It samples." }
                " " code { "check " (check.name) }
            }
            @if let Some(failure) = check.failure() { pre { (failure) } }
        }
    }
}
