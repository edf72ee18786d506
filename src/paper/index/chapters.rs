//! The chapters of the index page, one on each of the paper's results: what was found, the
//! background, the experiments, and folds with the checks and the paper's figures.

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

/// All chapters. `illustrations` has the SVG of each of the paper's figures, by its number.
pub(super) fn all(suite: SuiteResults, illustrations: &BTreeMap<&str, String>) -> Markup {
    html! {
        @for (index, chapter) in CHAPTERS.iter().enumerate() {
            @let experiments = chapter.experiments.iter().filter_map(|name| suite.experiment(name));
            @let experiments = Vec::from_iter(experiments);
            @let checks = checks_of(chapter, suite.checks);
            h2 id=(anchor(index)) { (chapter.heading) }
            (opening(&experiments, checks, suite))
            p.background { (mathml::prose(chapter.background)) }
            (illustration_fold(chapter, illustrations))
            (check_fold(checks))
            @for experiment in &experiments { (experiment.section) }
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
    let has_failure = checks.iter().any(|check| !check.passed);
    html! {
        @if has_failure { p.warning { "Only " (output::tally(checks)) "." } }
        @for experiment in experiments { p.found { (found(experiment, suite.constants)) } }
        @if experiments.is_empty() && !has_failure {
            p.found { @if checks.is_empty() { "Not run." } @else { (output::tally(checks)) "." } }
        }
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
                summary { "On small inputs, " (output::tally(checks)) }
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
