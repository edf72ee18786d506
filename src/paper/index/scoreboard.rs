//! The scoreboard: for each theorem what it says, the paper's constant, the measured one, and the
//! verdict of the claims and checks that test it.

use maud::{Markup, html};

use super::SuiteResults;
use super::experiments::ClaimResult;
use super::theorems::{THEOREMS, Theorem};
use crate::analysis::Verdict;
use crate::paper::checks::output::CheckResult;
use crate::paper::constants::MeasuredConstants;
use crate::report::pages::{claims, mathml};
use crate::report::typeset::counted;

const HEADINGS: [&str; 5] = [
    "Result",
    "What it says",
    "The paper's constant",
    "Measured constant",
    "Verdict",
];

/// What a run has shown of a theorem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    Judged(Verdict),
    /// A claim is refuted, but `--set` may have taken its runs outside the theorem's conditions.
    NotJudged,
    /// Some of its claims were not run, and the others hold.
    PartlyRun,
    NotRun,
}

impl Standing {
    const ALL: [Self; 6] = [
        Self::Judged(Verdict::Holds),
        Self::Judged(Verdict::Inconclusive),
        Self::Judged(Verdict::Refuted),
        Self::NotJudged,
        Self::PartlyRun,
        Self::NotRun,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Judged(verdict) => verdict.name(),
            Self::NotJudged => "not judged",
            Self::PartlyRun => "partly run",
            Self::NotRun => "not run",
        }
    }
}

/// The claims and checks on one theorem that were run.
pub(super) struct TheoremTests<'a> {
    claims: Vec<&'a ClaimResult>,
    checks: Vec<&'a CheckResult>,
    /// Whether every claim on the theorem was run.
    has_all_claims: bool,
    /// Whether `--set` has changed the experiment of one of the claims.
    is_changed: bool,
}

impl<'a> TheoremTests<'a> {
    pub(super) fn new(theorem: &Theorem, suite: SuiteResults<'a>) -> Self {
        let is_its_check = |check: &&CheckResult| theorem.checks.contains(&check.name);
        let mut tests = Self {
            claims: Vec::new(),
            checks: suite.checks.iter().filter(is_its_check).collect(),
            has_all_claims: true,
            is_changed: false,
        };
        for wanted in theorem.claims {
            let count_before = tests.claims.len();
            if let Some(experiment) = suite.experiment(wanted.experiment) {
                let is_wanted =
                    |claim: &&ClaimResult| wanted.matches(&claim.statement, &claim.algorithms);
                tests
                    .claims
                    .extend(experiment.claims.iter().filter(is_wanted));
                tests.is_changed |= experiment.is_changed;
            }
            tests.has_all_claims &= tests.claims.len() > count_before;
        }
        tests
    }

    pub(super) fn standing(&self) -> Standing {
        if self.checks.iter().any(|check| !check.passed) {
            return Standing::Judged(Verdict::Refuted);
        }
        match self.claims.iter().map(|claim| claim.verdict).max() {
            None => Standing::NotRun,
            Some(Verdict::Holds) if !self.has_all_claims => Standing::PartlyRun,
            Some(Verdict::Refuted) if self.is_changed => Standing::NotJudged,
            Some(verdict) => Standing::Judged(verdict),
        }
    }

    /// The badge of the verdict, above the number of tests.
    fn verdict(&self) -> Markup {
        let standing = self.standing();
        let Standing::Judged(verdict) = standing else {
            return html! {
                span.badge { (standing.name()) }
                @if standing == Standing::NotJudged {
                    small {
                        "a claim is refuted, but " code { "--set" } " may have left its conditions"
                    }
                }
            };
        };
        let is_approximate =
            |claim: &&ClaimResult| claim.verdict == verdict && claim.is_approximate;
        html! {
            (claims::verdict_badge(verdict, self.claims.iter().any(is_approximate)))
            small {
                (counted(self.claims.len() as u64, "claim"))
                @if !self.checks.is_empty() { ", " (counted(self.checks.len() as u64, "check")) }
            }
            @if self.is_changed { small { "as changed by " code { "--set" } } }
        }
    }

    /// A list with a link to each test.
    fn links(&self) -> Markup {
        html! {
            ul {
                @for claim in &self.claims {
                    li { a href={ "#" (claim.anchor) } { (claim.title) } ": " (claim.verdict) }
                }
                @for check in &self.checks {
                    li {
                        a href={ "#check-" (check.name) } { "The check " (check.name) }
                        ": " (check.verdict)
                    }
                }
            }
        }
    }
}

/// The scoreboard. It leaves out the row of a theorem that has neither a verdict nor a constant.
pub(super) fn section(suite: SuiteResults) -> Markup {
    let mut standings = Vec::new();
    let mut rows = Vec::new();
    for theorem in THEOREMS {
        let tests = TheoremTests::new(theorem, suite);
        let mut constants = theorem.measured.iter();
        let is_measured = constants.any(|each| suite.constants.value(each.name).is_some());
        if is_measured || tests.standing() != Standing::NotRun {
            rows.push(row(theorem, &tests, suite.constants));
        }
        standings.push(tests.standing());
    }
    html! {
        h2 id="scoreboard" { "Scoreboard" }
        p.found { (summary(&standings)) }
        @if !rows.is_empty() {
            table.stacked.theorems {
                thead { tr { @for heading in HEADINGS { th { (heading) } } } }
                tbody { @for row in rows { (row) } }
            }
            p.terms {
                "A constant multiplies the formula of its row. A range runs from the least to the \
                greatest mean over the settings that were run. " a href="#method" { "The method" }
                " lists what each number and verdict rests on."
            }
        }
    }
}

/// For each theorem, links to the claims and checks that give its verdict.
pub(super) fn sources(suite: SuiteResults) -> Markup {
    html! {
        p {
            "A verdict is the worst of those on the claims and checks below. It speaks of the \
            inputs and algorithms that were run, and is no proof."
        }
        @for theorem in THEOREMS {
            @let tests = TheoremTests::new(theorem, suite);
            @if tests.standing() != Standing::NotRun {
                p.caption { (theorem.name) ", " (theorem.topic) }
                (tests.links())
            }
        }
    }
}

/// A sentence that counts the results of each standing.
fn summary(standings: &[Standing]) -> String {
    let total = standings.len();
    let mut counts = Vec::new();
    for standing in Standing::ALL {
        let count = standings.iter().filter(|&&each| each == standing).count();
        let holds = standing == Standing::Judged(Verdict::Holds);
        match count {
            0 => {}
            _ if holds && count == total => {
                return format!("All {total} main results hold on the inputs that were run.");
            }
            1 if holds => counts.push("1 holds".to_owned()),
            _ if holds => counts.push(format!("{count} hold")),
            1 => counts.push(format!("1 is {}", standing.name())),
            _ => counts.push(format!("{count} are {}", standing.name())),
        }
    }
    format!("Of the {total} main results, {}.", counts.join(", "))
}

fn row(theorem: &Theorem, tests: &TheoremTests, constants: &MeasuredConstants) -> Markup {
    let mut measured = Vec::new();
    for constant in theorem.measured {
        if let Some(value) = constants.value(constant.name) {
            measured.push(html! { div { strong { (value) } small { (constant.subject) } } });
        }
    }
    html! {
        tr {
            th scope="row" { (theorem.name) small { (theorem.topic) } }
            td { (mathml::prose(theorem.says)) }
            td data-name=(HEADINGS[2]) {
                strong { (mathml::prose(theorem.constant)) }
                small { (mathml::prose(theorem.constant_origin)) }
            }
            td data-name=(HEADINGS[3]) {
                @if measured.is_empty() { small { "not run" } }
                @for value in measured { (value) }
            }
            td { (tests.verdict()) }
        }
    }
}
