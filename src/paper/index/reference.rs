//! The last sections of the index page: Table 1, the paper's assertions in prose, and the method.

use maud::{Markup, html};

use super::{SuiteResults, scoreboard};
use crate::paper::constants::{CONSTANTS, MeasuredConstants};
use crate::paper::prose::{ASSERTIONS, TestedBy};
use crate::paper::table1::{BOUNDS, CostBound, HEADINGS};
use crate::plan::formula::Formula;
use crate::report::pages::{self, mathml};

const TABLE1: Section = Section {
    id: "table-1",
    heading: "Table 1: the bounds, and the constants measured",
};
const PROSE: Section = Section {
    id: "prose",
    heading: "What the paper says in prose",
};
const METHOD: Section = Section {
    id: "method",
    heading: "Method",
};

/// The sections of this file, in the order of the page.
pub(super) const SECTIONS: [Section; 3] = [TABLE1, PROSE, METHOD];

const PROSE_HEADINGS: [&str; 3] = ["section", "it says", "tested by"];

pub(super) struct Section {
    pub(super) id: &'static str,
    pub(super) heading: &'static str,
}

impl Section {
    fn start(&self) -> Markup {
        html! { h2 id=(self.id) { (self.heading) } }
    }
}

pub(super) fn all(suite: SuiteResults) -> Markup {
    html! { (table1(suite.constants)) (prose(suite)) (method(suite)) }
}

fn table1(constants: &MeasuredConstants) -> Markup {
    let measured = Vec::from_iter(BOUNDS.iter().map(|bound| measurements(bound, constants)));
    let measured_count = measured.iter().filter(|each| !each.is_empty()).count();
    html! {
        (TABLE1.start())
        p.found {
            "This run has measured the constant of " (measured_count) " of the " (BOUNDS.len())
            " bounds in the paper's table."
        }
        table.stacked {
            thead { tr { @for heading in HEADINGS { th { (heading) } } } }
            tbody {
                @for (bound, measured) in BOUNDS.iter().zip(measured) {
                    tr {
                        td data-name=(HEADINGS[0]) { (bound.eps) }
                        td data-name=(HEADINGS[1]) { (mathml::prose(bound.typeset_cost)) }
                        td.whole data-name=(HEADINGS[2]) { (bound.source) }
                        td.whole data-name=(HEADINGS[3]) { (bound.guarantee) }
                        td data-name=(HEADINGS[4]) {
                            @if measured.is_empty() { (bound.why_unmeasured()) }
                            @for measurement in measured { div { (measurement) } }
                        }
                    }
                }
            }
        }
    }
}

/// A phrase for each of a bound's constants that was measured.
fn measurements(bound: &CostBound, constants: &MeasuredConstants) -> Vec<Markup> {
    let mut phrases = Vec::new();
    for constant in bound.constants {
        if let Some(value) = constants.value(constant.name) {
            let unit = mathml::inline(&Formula::parse_valid(constant.unit));
            phrases.push(html! { (constant.subject) ": " strong { (value) } " times " (unit) });
        }
    }
    phrases
}

/// The assertions that the paper makes outside its numbered statements.
fn prose(suite: SuiteResults) -> Markup {
    let tests = ASSERTIONS.iter().map(|assertion| assertion.tested_by);
    let tested_count = tests.filter(|&test| was_run(test, suite)).count();
    let table = html! {
        table.stacked {
            thead { tr { @for heading in PROSE_HEADINGS { th { (heading) } } } }
            tbody {
                @for assertion in ASSERTIONS {
                    tr {
                        td data-name=(PROSE_HEADINGS[0]) { (assertion.section) }
                        td data-name=(PROSE_HEADINGS[1]) { (assertion.text) }
                        td data-name=(PROSE_HEADINGS[2]) { (link(assertion.tested_by, suite)) }
                    }
                }
            }
        }
    };
    html! {
        (PROSE.start())
        p.found {
            "This page has a test for " (tested_count) " of the " (ASSERTIONS.len())
            " assertions that the paper makes outside its numbered statements."
        }
        (pages::fold("Each assertion, and what tests it", table))
    }
}

fn was_run(test: TestedBy, suite: SuiteResults) -> bool {
    match test {
        TestedBy::Check(name) => suite.checks.iter().any(|check| check.name == name),
        TestedBy::Experiment(name) => suite.experiment(name).is_some(),
        TestedBy::Nothing(_) => false,
    }
}

/// A link to a check or an experiment, or else the reason why the page has none.
fn link(test: TestedBy, suite: SuiteResults) -> Markup {
    match test {
        TestedBy::Check(name) if was_run(test, suite) => {
            html! { a href={ "#check-" (name) } { "the check " (name) } }
        }
        TestedBy::Experiment(name) if was_run(test, suite) => {
            html! { a href={ "#experiment-" (name) } { "the experiment " (name) } }
        }
        TestedBy::Check(name) | TestedBy::Experiment(name) => {
            html! { (name) ", which was not run" }
        }
        TestedBy::Nothing(why) => html! { "nothing: " (why) },
    }
}

fn method(suite: SuiteResults) -> Markup {
    let details = html! {
        (pages::method())
        p {
            "A control is an algorithm that ought to fail an experiment's main claim, with a claim \
            that it does."
        }
        p {
            "A check enumerates all its small inputs, unless it is marked as one that samples. \
            Those draw some of their cases from a fixed seed. A worst ratio of 1 means that an \
            inequality is attained."
        }
    };
    html! {
        (METHOD.start())
        p.found {
            "A claim is judged on random trials with large inputs, and a check tests a statement \
            exactly on small ones."
        }
        (pages::fold("How far to trust the results", details))
        (pages::fold("What each verdict of the scoreboard rests on", scoreboard::sources(suite)))
        (pages::fold("How each constant is measured", constant_methods(suite.constants)))
    }
}

/// The formula and the cells of each constant that was measured.
fn constant_methods(constants: &MeasuredConstants) -> Markup {
    html! {
        ul {
            @for constant in CONSTANTS {
                @if let Some(method) = constants.with_method(constant) {
                    li { "For " (constant.subject) ": " (method) "." }
                }
            }
        }
    }
}
