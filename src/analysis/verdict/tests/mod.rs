//! Tests of the verdicts on single claims.

mod calibration;
mod extremes;

use super::*;
use crate::plan::Workload;
use crate::plan::tests::{plan, plan_with};
use crate::run::runner::ReplayedTrial;
use crate::run::store::{SortedRows, Trials};

/// Runs some trials of one cell.
pub(in crate::analysis) fn trials_of(
    workload: &Workload,
    cell: usize,
    numbers: std::ops::Range<u64>,
) -> Trials {
    let mut trials = Trials::default();
    for trial in numbers {
        let replayed = ReplayedTrial::new(&workload.prepared[cell], trial).unwrap();
        trials.append(replayed.result.unwrap().0);
    }
    trials
}

/// Runs a sweep, and looks at the finding on one claim.
fn judged<T>(sweep: &str, claim: &str, look: impl Fn(&ClaimFinding) -> T) -> T {
    let workload = plan(&format!("[[sweep]]\n{sweep}\n[[claim]]\n{claim}").replace("; ", "\n"));
    let cells = workload.plan.cells.iter().enumerate();
    let trials: Vec<Trials> = cells
        .map(|(i, cell)| trials_of(&workload, i, 0..cell.trials))
        .collect();
    look(&Measurements::new(&workload.plan, &SortedRows::of(trials)).findings()[0])
}

fn verdict(sweep: &str, claim: &str) -> Verdict {
    judged(sweep, claim, |finding| finding.verdict)
}

const BOXES: &str =
    "family = 'boxes'; algorithm = 'rpe'; w = [1, 4]; n = 'w * 1000'; trials = 3000";

#[test]
fn false_claims_are_refuted() {
    let tight = "family = 'rpe-tight'; algorithm = 'rpe'; n = 16; trials = 5000";
    assert_eq!(
        verdict(tight, "mean = 'ratio'; at_most = 1.5"),
        Verdict::Refuted
    );
    assert_eq!(
        verdict(BOXES, "mean = 'probes'; at_most = 'w * Log(n / w)'"),
        Verdict::Refuted
    );
    let bernoulli =
        "family = 'bernoulli'; algorithm = 'rpe'; w = 16; n = 16e9; eps = 0.05; trials = 500";
    assert_eq!(
        verdict(bernoulli, "mean = 'ratio'; at_most = '1 + eps'"),
        Verdict::Refuted
    );
    assert_eq!(
        verdict(bernoulli, "mean = 'error'; at_most = '(1 + eps) * k_star'"),
        Verdict::Refuted
    );
    assert_eq!(
        verdict(bernoulli, "mean = 'error'; at_most = '2 * k_star'"),
        Verdict::Holds
    );
    assert_eq!(
        verdict(
            bernoulli,
            "mean = 'error'; equals = '(1 + gamma) * k_star'; within = 0.1"
        ),
        Verdict::Holds
    );
    assert_eq!(
        verdict(
            bernoulli,
            "mean = 'error'; equals = '2 * k_star'; within = 0.1"
        ),
        Verdict::Refuted
    );
    assert_eq!(
        verdict(bernoulli, "probability = 'error == k_star'; at_least = 0.5"),
        Verdict::Refuted
    );
}

#[test]
fn a_heavy_tail_that_the_sample_missed_proves_nothing() {
    let sweep = "family = 'rpe-tight'; algorithm = 'rpe'; n = 1e4; trials = 200";
    let (verdict, estimate, needed) = judged(sweep, "mean = 'ratio'; at_most = 1.5", |f| {
        (f.verdict, f.estimate, f.trials_needed)
    });
    assert_eq!((verdict, estimate), (Verdict::Inconclusive, 1.0));
    // Ruling out a rate of 0.5/n at this confidence takes ln(2000)·2n trials.
    assert!((150_000..200_000).contains(&needed.unwrap()), "{needed:?}");
}

#[test]
fn a_nearly_constant_cost_refutes_nothing_true() {
    let sweep = "family = 'boxes'; algorithm = 'bisect'; w = 1; n = '2^20'; trials = 2000";
    for bound in [
        "at_least = 20.000001",
        "at_least = 'Log(n)'",
        "equals = '20 + 2 / (n + 1)'; within = 0",
    ] {
        assert_eq!(
            verdict(sweep, &format!("mean = 'probes'; {bound}")),
            Verdict::Inconclusive,
            "{bound}"
        );
    }
    assert_eq!(
        verdict(sweep, "mean = 'probes'; equals = 20.000002; within = 0.001"),
        Verdict::Holds
    );
}

#[test]
fn nothing_undefined_ever_holds() {
    for claim in [
        "mean = 'error / k_star'; at_most = 2",
        "mean = 'probes'; at_most = '1 / k_star'",
        "mean = 'probes'; at_most = 'ln(-n)'",
        "probability = 'error / k_star <= 2'; at_least = 0",
        "always = 'error / k_star <= 2'",
        "always = 'not (error / k_star > 2)'",
        "slope = 'error'; against = 'w'; equals = 0; within = 100",
        "slope = 'probes'; against = 'n / w'; equals = 0; within = 100",
    ] {
        assert_eq!(verdict(BOXES, claim), Verdict::Inconclusive, "{claim}");
    }
}

#[test]
fn a_cell_without_trials_settles_nothing() {
    let claims = [
        "always = 'error == 0'",
        "mean = 'probes'\nat_least = 0",
        "mean = 'n'\nat_least = 0",
        "probability = 'probes > 0'\nat_least = 0",
    ];
    let workload = plan(&format!(
        "[[sweep]]\n{}\n[[claim]]\n{}",
        BOXES.replace("; ", "\n"),
        claims.join("\n[[claim]]\n")
    ));
    let trials = SortedRows::of([trials_of(&workload, 0, 0..100), Trials::default()]);
    let findings = Measurements::new(&workload.plan, &trials).findings();
    assert!(
        findings
            .iter()
            .all(|finding| finding.verdict == Verdict::Inconclusive)
    );
}

#[test]
fn an_invariant_names_the_first_trial_that_breaks_it() {
    let sweep = "family = 'rpe-tight'; algorithm = 'rpe'; n = 16; trials = 200";
    let rows = trials_of(
        &plan(&format!("[[sweep]]\n{}", sweep.replace("; ", "\n"))),
        0,
        0..200,
    )
    .rows;
    let first = rows.iter().find(|row| row.error > 1).unwrap().trial;
    assert_eq!(
        judged(sweep, "always = 'error <= 1'", |f| (f.verdict, f.trial)),
        (Verdict::Refuted, Some(first))
    );
    assert_eq!(verdict(sweep, "always = 'error < n'"), Verdict::Holds);
}

#[test]
fn the_cell_nearest_to_failing_is_named() {
    let w = |claim| {
        judged(BOXES, claim, |finding| {
            (
                finding.verdict,
                finding.cell.unwrap().w.unwrap(),
                finding.bound,
            )
        })
    };
    assert_eq!(
        w("mean = 'probes'; at_least = 5; at_most = 55"),
        (Verdict::Holds, 4, 55.0)
    );
    assert_eq!(
        w("mean = 'probes'; at_least = 12; at_most = 500"),
        (Verdict::Holds, 1, 12.0)
    );
    assert_eq!(
        w("mean = 'probes'; at_most = 20"),
        (Verdict::Refuted, 4, 20.0)
    );
}

#[test]
fn a_slope_is_that_of_the_true_means() {
    // RPE's cost on one box is no straight line, but its least-squares slope is known exactly.
    let sweep = "family = 'boxes'; algorithm = 'rpe'; w = 1; n = [1, 100, 1e4]; trials = 4000";
    let cost = |n: f64| (2.0 * (crate::theory::math::harmonic(n + 1.0) - 1.0)).ln();
    let truth = (cost(1e4) - cost(1.0)) / 1e4f64.ln();
    let (lo, hi) = judged(
        sweep,
        "slope = 'probes'; against = 'n'; equals = 0; within = 1",
        |f| (f.lo, f.hi),
    );
    assert!(
        lo < truth && truth < hi && hi - lo < 0.01,
        "{truth} against {lo} to {hi}"
    );
    assert_eq!(
        verdict(
            BOXES,
            "slope = 'probes'; against = 'w'; equals = 1; within = 0.05"
        ),
        Verdict::Holds
    );
    assert_eq!(
        verdict(
            BOXES,
            "slope = 'probes'; against = 'w^2'; equals = 1; within = 0.05"
        ),
        Verdict::Refuted
    );
}

#[test]
fn algorithms_never_share_a_slope() {
    let sweep = "family = 'boxes'; algorithm = ['probe-all', 'passive']; budget = 5; w = 1; \
        n = [10, 1000]; trials = 500";
    assert_eq!(
        verdict(
            sweep,
            "slope = 'probes'; against = 'n'; equals = 0.5; within = 0.1"
        ),
        Verdict::Refuted
    );
}

#[test]
fn rounding_refutes_nothing() {
    let sweep = "family = 'anomaly-pairs'; algorithm = 'rpe'; n = 16; trials = 1";
    assert_eq!(
        verdict(sweep, "mean = 'k_star'; at_least = '0.07 * 100'"),
        Verdict::Holds
    );
}

#[test]
fn confidence_is_shared_among_the_cells() {
    let limit = |w: &str| {
        let sweep = format!("family = 'boxes'; algorithm = 'rpe'; n = 8; w = {w}; trials = 100");
        judged(
            &sweep,
            "probability = 'error == 0'; at_least = 0.5",
            |finding| finding.lo,
        )
    };
    assert!((limit("1") - (0.001f64 / 2.0).powf(0.01)).abs() < 1e-12);
    assert!((limit("[1, 2, 4, 8, 8]") - (0.001f64 / 8.0).powf(0.01)).abs() < 1e-12);
}

#[test]
fn malformed_claims_are_refused() {
    for (claim, part) in [
        ("title = 'x'", "says nothing"),
        (
            "mean = 'max(probes)'; at_most = 25",
            "always = \"probes <= 25\"",
        ),
        (
            "probability = '1 + min(2 * ratio) > max(n)'; at_most = 1",
            "`min` compares values within one trial",
        ),
        ("mean = 'probes'", "no bound"),
        ("mean = 'probes'; always = 'n > 1'", "both"),
        ("mean = 'probs'; at_most = 1", "did you mean `probes`"),
        ("mean = 'probes'; at_mots = 1", "did you mean `at_most`"),
        ("mean = 'probes'; equals = 1", "`within` is missing"),
        ("mean = 'probes'; equals = 1; within = -1", "negative"),
        ("mean = 'probes'; at_most = 1; within = 1", "`equals` only"),
        (
            "probability = 'probes'; at_most = 1",
            "a condition belongs here",
        ),
        ("always = 'error == 0'; at_most = 1", "has no key `at_most`"),
        (
            "always = 'error == 0'; where = { w = 3 }",
            "selects no cell",
        ),
        (
            "slope = 'probes'; against = 'w'; at_most = 1; where = { w = 1 }",
            "two cells",
        ),
    ] {
        let text = format!("[[sweep]]\n{BOXES}\n[[claim]]\n{claim}").replace("; ", "\n");
        let message = plan_with(&text, false, &[]).err().unwrap().to_string();
        assert!(
            message.contains(part) && message.contains("-->"),
            "{message}"
        );
    }
}

#[test]
fn a_rare_cost_that_the_sample_missed_proves_nothing() {
    let scan = "family = 'anomaly-pairs'; algorithm = 'pair-scan'; n = 1e6; success = 0.500001; \
        trials = 200";
    assert_eq!(
        judged(scan, "mean = 'probes'; at_most = 0.5", |f| (
            f.verdict, f.estimate
        )),
        (Verdict::Inconclusive, 0.0)
    );
    assert_eq!(
        verdict(scan, "mean = 'probes'; equals = 0.75; within = 0.1"),
        Verdict::Inconclusive
    );

    // Here the rare cost is small, whichever way the formula turns it.
    let tight = "family = 'rpe-tight'; algorithm = 'rpe'; n = 2000; trials = 40";
    for claim in [
        "mean = 'probes'; at_least = 'n - 1.5'",
        "mean = 'n - probes'; at_most = 1.5",
    ] {
        assert_eq!(verdict(tight, claim), Verdict::Inconclusive, "{claim}");
    }
    assert_eq!(
        verdict(tight, "mean = 'abs(probes - 1500)'; at_most = 499.4"),
        Verdict::Inconclusive
    );
}

#[test]
fn a_rare_k_star_is_allowed_for_beside_other_columns() {
    let sweep =
        "family = 'noisy-chains'; algorithm = 'rpe'; n = 1e12; w = 1; noise = 1e-7; trials = 100";
    for claim in [
        "mean = 'k_star'; at_most = 'probes'",
        "mean = 'probes'; at_most = 'k_star'",
    ] {
        assert_eq!(verdict(sweep, claim), Verdict::Inconclusive, "{claim}");
    }
}

#[test]
fn student_is_used_only_where_the_cap_cannot_decide() {
    let judge = |trials: u64, bound: &str| {
        let sweep = format!(
            "family = 'uniform'; algorithm = 'rpe'; n = 1000; d = 1; noise = 0; trials = {trials}"
        );
        judged(&sweep, &format!("mean = 'probes'; {bound}"), |f| {
            (f.verdict, f.is_approximate, f.method.clone())
        })
    };
    let betting = "distribution-free (betting)".to_owned();
    let student = "approximate (widened Student's t)".to_owned();
    assert_eq!(
        judge(30, "at_most = 500"),
        (Verdict::Holds, false, betting.clone())
    );
    assert_eq!(
        judge(30, "at_most = 30"),
        (Verdict::Holds, true, student.clone())
    );
    assert_eq!(
        judge(30, "at_least = 30"),
        (Verdict::Refuted, true, student)
    );
    assert_eq!(
        judge(29, "at_most = 30"),
        (Verdict::Inconclusive, false, betting)
    );
}

#[test]
fn an_interval_stays_within_the_range() {
    let sweep = "family = 'boxes'; algorithm = 'bisect'; w = 1; n = 1000; trials = 2";
    let (lo, hi) = judged(sweep, "mean = 'probes'; at_most = 9.9", |f| (f.lo, f.hi));
    assert!(9.0 <= lo && hi <= 10.0, "{lo} to {hi}");
}

#[test]
fn a_cap_that_is_only_likely_does_not_bound_a_steep_formula() {
    let sweep = "family = 'boxes'; algorithm = 'rpe'; w = 1; n = 1e6; trials = 20";
    let hi = |of: &str| {
        judged(sweep, &format!("mean = '{of}'; at_most = 1"), |finding| {
            finding.hi
        })
    };
    assert!(hi("probes^2") < 1e4 && hi("exp(probes)").is_infinite());
}

#[test]
fn a_tolerance_is_a_share_of_the_bounds_mean() {
    // The bound is ±15.5, and its mean 1.55 is twice that of the probes.
    let sweep =
        "family = 'anomaly-pairs'; algorithm = 'pair-scan'; n = 20; success = 0.55; trials = 60000";
    let frontier = "(2 * (error == k_star) - 1) * (3 * n / 8 + 1 / 4)";
    for sign in ["", "-"] {
        let claim = |factor, within| {
            format!(
                "mean = '{sign}probes'; equals = '{sign}{factor} * {frontier}'; within = {within}"
            )
        };
        assert_eq!(verdict(sweep, &claim(2, 0.1)), Verdict::Refuted);
        assert_eq!(verdict(sweep, &claim(2, 0.9)), Verdict::Holds);
    }
}

#[test]
fn a_last_bit_is_not_forgiven() {
    let sweep = "family = 'anomaly-pairs'; algorithm = 'rpe'; n = '2^53'; trials = 100";
    for claim in [
        "always = 'ratio == 1'",
        "probability = 'ratio <= 1'; at_least = 0.99",
        "mean = 'ratio - 1'; at_most = 0",
        "mean = 'k_star / n'; at_least = 0.5",
    ] {
        assert_eq!(verdict(sweep, claim), Verdict::Refuted, "{claim}");
    }
}

#[test]
fn missing_trials_leave_only_a_broken_invariant() {
    let claims = [
        ("always = 'error == 0'", Verdict::Inconclusive),
        ("always = 'probes < 5'", Verdict::Refuted),
        ("mean = 'probes'; at_most = 1000", Verdict::Inconclusive),
        ("mean = 'probes'; at_most = 30", Verdict::Inconclusive),
        (
            "probability = 'probes > 0'; at_least = 0.5",
            Verdict::Inconclusive,
        ),
        (
            "slope = 'probes'; against = 'w'; at_most = 0.1",
            Verdict::Inconclusive,
        ),
        // The cell with w = 1 is complete.
        ("mean = 'probes'; at_most = 5", Verdict::Refuted),
        (
            "mean = 'probes'; at_most = 30; where = { w = 1 }",
            Verdict::Holds,
        ),
    ];
    for (claim, expected) in claims {
        let workload = plan(&format!("[[sweep]]\n{BOXES}\n[[claim]]\n{claim}").replace("; ", "\n"));
        let trials = [
            trials_of(&workload, 0, 0..3000),
            trials_of(&workload, 1, 0..2999),
        ];
        assert_eq!(
            Measurements::new(&workload.plan, &SortedRows::of(trials.clone())).findings()[0]
                .verdict,
            expected,
            "{claim}"
        );
    }
}

#[test]
fn a_slope_against_equal_true_means_has_no_limit() {
    // A coin's success does not depend on n, so the true slope does not exist.
    let sweep = "family = 'anomaly-pairs'; algorithm = 'pair-scan'; n = [10, 1000]; \
        success = 0.5; trials = 500";
    let claim = "slope = 'n'; against = 'error == k_star'; at_least = -1e9; at_most = 1e9";
    let found = judged(sweep, claim, |f| (f.verdict, f.lo, f.hi));
    assert_eq!(
        found,
        (Verdict::Inconclusive, f64::NEG_INFINITY, f64::INFINITY)
    );
}
