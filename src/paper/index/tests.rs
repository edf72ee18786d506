//! Tests that the page's texts fit the experiments, and that a theorem's verdict follows its tests.

use super::experiments::{ClaimResult, algorithms_of};
use super::findings::FINDINGS;
use super::scoreboard::{Standing, TheoremTests};
use super::theorems::THEOREMS;
use super::*;
use crate::paper::checks::CHECKS;
use crate::paper::constants::CONSTANTS;
use crate::paper::outline::CHAPTERS;

#[test]
fn every_claim_and_check_on_a_theorem_exists() {
    for name in suite::names() {
        let on_theorems = THEOREMS.iter().flat_map(|theorem| theorem.claims);
        let wanted = Vec::from_iter(on_theorems.filter(|claim| claim.experiment == name));
        if wanted.is_empty() {
            continue;
        }
        let config = suite::config(name).unwrap();
        let workload = config.plan(&Default::default(), false, &[], Default::default());
        let plan = workload.unwrap().plan;
        for wanted in wanted {
            let mut claims = plan.claims.iter();
            let exists = claims
                .any(|claim| wanted.matches(&claim.statement(), &algorithms_of(claim, &plan)));
            assert!(exists, "{name}: {}", wanted.statement);
        }
    }
    for theorem in THEOREMS {
        for name in theorem.checks {
            assert!(CHECKS.iter().any(|check| check.name == *name), "{name}");
        }
        for claim in theorem.claims {
            assert!(suite::config(claim.experiment).is_ok());
        }
    }
}

#[test]
fn every_experiment_has_a_finding_with_its_own_constants() {
    assert!(
        FINDINGS
            .iter()
            .map(|each| each.experiment)
            .eq(suite::names())
    );
    for finding in FINDINGS {
        for name in finding.text.split(['{', '}']).skip(1).step_by(2) {
            let constant = CONSTANTS.iter().find(|each| each.name == name);
            assert_eq!(constant.unwrap().experiment, finding.experiment);
        }
        assert!(!mathml::prose(finding.text).0.contains('$'));
    }
}

#[test]
fn the_page_of_no_experiment_has_no_verdict() {
    let numbers = CHAPTERS.iter().flat_map(|chapter| chapter.illustrations);
    let illustrations = numbers.map(|&number| (number, String::new())).collect();
    let page = IndexPage::default().html(&[], &illustrations);
    assert!(page.contains("7 are not run") && !page.contains("badge holds"));
    assert_eq!(page.matches("<h3>").count(), CHAPTERS.len());
    for theorem in THEOREMS {
        for text in [theorem.says, theorem.constant, theorem.constant_origin] {
            assert!(!mathml::prose(text).0.contains('$'));
        }
    }
}

/// An experiment with one claim: that on the cost of Theorem 1.
fn experiment(name: &str, algorithm: &str, verdict: Verdict) -> ExperimentResult {
    ExperimentResult {
        name: name.to_owned(),
        is_changed: false,
        counts: VerdictCounts::default(),
        claims: vec![ClaimResult {
            title: html! {},
            statement: "E[probes] ≤ 2 * ln(2) * w * Log(n / w)".to_owned(),
            algorithms: [algorithm.to_owned()].into(),
            verdict,
            is_approximate: false,
            anchor: String::new(),
        }],
        headline_svg: None,
        section: html! {},
    }
}

#[test]
fn a_theorem_holds_only_if_all_its_claims_were_run_on_its_algorithm_and_hold() {
    use Verdict::{Holds, Inconclusive, Refuted};
    let standing = |experiments: &[ExperimentResult]| {
        let results = SuiteResults {
            experiments,
            constants: &MeasuredConstants::default(),
            checks: &[],
        };
        let theorem = THEOREMS.iter().find(|theorem| theorem.topic == "cost");
        TheoremTests::new(theorem.unwrap(), results).standing()
    };
    let boxes = |verdict| experiment("rpe-cost", "rpe", verdict);
    let noise = |algorithm, verdict| experiment("rpe-noise", algorithm, verdict);

    for verdict in [Holds, Inconclusive, Refuted] {
        let both = [boxes(Holds), noise("rpe", verdict)];
        assert_eq!(standing(&both), Standing::Judged(verdict));
    }
    assert_eq!(standing(&[]), Standing::NotRun);
    assert_eq!(standing(&[boxes(Holds)]), Standing::PartlyRun);
    assert_eq!(standing(&[boxes(Refuted)]), Standing::Judged(Refuted));
    assert_eq!(standing(&[noise("probe-all", Refuted)]), Standing::NotRun);
}
