//! Tests of verdicts beyond the floats, on their last bits, and beyond the declared ranges.

use super::*;
use crate::plan::tests::plan;
use crate::theory::algorithms::Cap;

/// A sweep in which `probes` is 1100 in every trial.
const PASSIVE: &str =
    "family = 'boxes'; algorithm = 'passive'; w = 2; n = 2000; budget = 1100; trials = 100";
const NOISY: &str = "family = 'formula'; algorithm = 'rpe'; locations = 1; size = 1000; \
    rate = '0.1'; trials = 1000";

fn assert_inconclusive(sweep: &str, claim: &str, reason: &str) {
    let (verdict, obstacle) = judged(sweep, claim, |finding| {
        (finding.verdict, finding.obstacle.clone())
    });
    assert_eq!(verdict, Verdict::Inconclusive, "{claim}");
    assert!(
        obstacle
            .as_ref()
            .is_some_and(|obstacle| obstacle.contains(reason)),
        "{claim}: {obstacle:?}"
    );
}

#[test]
fn an_overflow_is_no_infinity() {
    for (claim, expected) in [
        (
            "probability = '2^probes >= 1001^200'; at_least = 0.9",
            Verdict::Refuted,
        ),
        ("always = '2^probes < 1001^200'", Verdict::Holds),
        ("mean = 'log2(2^probes)'; at_most = 2000", Verdict::Holds),
        ("mean = 'probes'; at_most = '2^n'", Verdict::Holds),
        ("mean = '2^n'; at_least = '3^n'", Verdict::Refuted),
        ("mean = 'exp(-probes)'; at_most = 1e-300", Verdict::Holds),
        (
            "always = 'error < 0'; where = '2^n < 3^n'",
            Verdict::Refuted,
        ),
    ] {
        assert_eq!(verdict(PASSIVE, claim), expected, "{claim}");
    }
    assert_inconclusive(
        PASSIVE,
        "mean = '2^probes'; at_most = '1001^200'",
        "too large for a float",
    );
    let two_cells = PASSIVE.replace("n = 2000", "n = [2000, 4000]");
    assert_inconclusive(
        &two_cells,
        "slope = '2^probes'; against = 'n'; at_most = 1",
        "too large for a float",
    );
    assert_inconclusive(PASSIVE, "mean = 'exp(-probes)'; at_most = 0", "too near 0");
    assert_inconclusive(
        PASSIVE,
        "always = 'ln(2^probes + 1) > ln(2^probes)'",
        "digits that are not known",
    );
}

#[test]
fn an_infinite_value_decides_only_if_the_other_sign_is_bounded() {
    let sweep =
        "family = 'boxes'; algorithm = 'passive'; w = 1; n = 100; budget = [0, 100]; trials = 30";
    assert_eq!(
        verdict(sweep, "mean = 'ratio'; at_most = 1e9"),
        Verdict::Refuted
    );
    let paired = "where = { budget = 0 }; versus = { budget = 100 }; mean = 'ratio'; \
        at_most = 'versus.ratio'";
    assert_inconclusive(sweep, paired, "the mean may not exist");
}

#[test]
fn a_bound_at_the_end_of_the_range_holds_though_no_float_is_equal_to_it() {
    let sweep = "family = 'boxes'; algorithm = 'bisect'; w = 1; n = 1000; trials = 5";
    for claim in [
        "mean = 'probes / 70'; at_least = '9 / 70'; at_most = '1 / 7'",
        "mean = 'ln(probes)'; at_most = 'ln(10)'",
        "probability = 'error == 0'; at_most = '0.1 + 0.9'",
    ] {
        assert_eq!(verdict(sweep, claim), Verdict::Holds, "{claim}");
    }
    assert_eq!(
        verdict(sweep, "mean = 'probes / 70'; at_most = '1 / 7 - 1e-30'"),
        Verdict::Inconclusive
    );
}

#[test]
fn a_key_keeps_the_digits_that_its_float_drops() {
    let sweep =
        "family = 'boxes'; algorithm = 'rpe'; w = 1; n = 4; let.p = ['1 - 1e-20', 1]; trials = 2";
    assert_eq!(verdict(sweep, "always = 'p == 1'"), Verdict::Refuted);
    assert_eq!(
        verdict(
            sweep,
            "mean = '1 - p'; equals = 1e-20; within = 0; where = 'p < 1'"
        ),
        Verdict::Holds
    );
}

#[test]
fn an_irrational_key_is_not_taken_for_its_float_or_for_a_fraction() {
    let judge = |key: &str, condition: &str| {
        let sweep = "family = 'boxes'; algorithm = 'rpe'; w = 1; n = 4; trials = 2";
        verdict(
            &format!("{sweep}; let.a = '{key}'"),
            &format!("always = '{condition}'"),
        )
    };
    // The float of this key is exactly 2.
    assert_eq!(judge("2 + exp(-50)", "a > 2"), Verdict::Holds);
    assert_eq!(judge("2 + exp(-50)", "a == 2"), Verdict::Refuted);
    // The float of this key has only ten right digits.
    let root = "sqrt(1e6 + 1) - 1000";
    let near = format!("abs(a - ({root})) < 1e-100");
    assert_eq!(judge(root, &near), Verdict::Holds);
    // A tie with the stored digits is left open.
    assert_eq!(judge(root, &format!("a == {root}")), Verdict::Inconclusive);
    assert_eq!(
        judge("1 - exp(-50)", "1 - a == 1 / exp(50)"),
        Verdict::Inconclusive
    );
    assert_eq!(judge("sqrt(2)", "a^2 == 2"), Verdict::Holds);
}

#[test]
fn an_axis_of_a_heat_map_is_not_spoiled_by_an_overflow() {
    let workload = plan(&format!("[[sweep]]; {PASSIVE}").replace("; ", "\n"));
    let setting = workload.plan.points[0].setting(&Formula::parse_valid("log2(2^n)"));
    assert_eq!(setting.number(), Some(2000.0));
}

#[test]
fn a_likely_range_of_k_star_bounds_a_mean_only_if_the_formula_is_not_steep() {
    for bound in ["at_most = 1e170", "at_least = 1e200"] {
        assert_inconclusive(
            NOISY,
            &format!("mean = 'exp(2 * k_star)'; {bound}"),
            "can leave its declared range",
        );
    }
    assert_eq!(
        verdict(NOISY, "mean = 'k_star^3'; at_most = 2e6"),
        Verdict::Holds
    );
    // A chance of 10⁻¹² of any k* at all would add 500 to this mean of 1000.
    let sparse = "family = 'formula'; algorithm = 'rpe'; locations = 1; size = 1e15; \
        rate = '1e-12'; trials = 1000";
    assert_eq!(
        verdict(sparse, "mean = 'k_star'; at_most = 1020"),
        Verdict::Holds
    );
    // This range is wide because of the draw, which says nothing of its tails.
    let drawn = "family = 'formula'; algorithm = 'rpe'; locations = 1; size = 1e15; draw.b = 2; \
        rate = '0.1 + 0.3 * b'";
    assert_eq!(
        verdict(
            &format!("{drawn}; trials = 300"),
            "mean = 'ratio'; at_most = 3"
        ),
        Verdict::Holds
    );
}

#[test]
fn student_is_not_used_for_a_steep_function_of_the_cost() {
    let sweep = "family = 'uniform'; algorithm = 'rpe'; n = 200; d = 1; noise = 0; trials = 30";
    let judge = |claim| {
        judged(sweep, claim, |finding| {
            (finding.verdict, finding.is_approximate)
        })
    };
    assert_eq!(
        judge("mean = 'probes^2'; at_most = 500"),
        (Verdict::Holds, true)
    );
    assert_eq!(
        judge("mean = '4^probes'; at_most = 1e20"),
        (Verdict::Inconclusive, false)
    );
}

#[test]
fn a_stored_plan_gets_the_sound_range_of_k_star() {
    let sweep = "family = 'formula'; algorithm = 'rpe'; locations = 1; size = 1e6; draw.i = 1e7; \
        rate = '(i == 0) / 2'";
    let sound = plan(&format!("trials = 1; [[sweep]]; {sweep}").replace("; ", "\n")).plan;
    let mut stored = sound.clone();
    stored.cells[0].k_star_range = [0, 10];
    stored.recompute_k_star_ranges();
    assert_eq!(stored, sound);
}

#[test]
fn a_ratio_that_may_be_infinite_once_in_an_age_has_only_an_approximate_limit() {
    let judge = |algorithm: &str| {
        let sweep = format!(
            "family = 'bernoulli'; {algorithm}; w = 1; n = 1e12; gamma = 0.5; trials = 200"
        );
        judged(&sweep, "mean = 'ratio'; at_most = 3", |finding| {
            (finding.verdict, finding.is_approximate)
        })
    };
    assert_eq!(judge("algorithm = 'rpe'"), (Verdict::Holds, false));
    assert_eq!(
        judge("algorithm = 'passive'; budget = 0"),
        (Verdict::Holds, true)
    );
}

#[test]
fn a_trial_outside_a_declared_range_voids_the_verdicts_that_rest_on_it() {
    let claims = [
        // Whether the verdict is void if k* is outside its range, if a k* that is declared fixed
        // differs, and if the cost is outside its cap.
        ("mean = 'k_star'; at_most = 1e9", [true, true, false]),
        ("mean = 'error'; at_least = 1e9", [true, true, false]),
        ("mean = 'probes'; at_most = 1e9", [false, false, true]),
        (
            "mean = 'probes'; at_most = '1e9 * k_star'",
            [true, true, true],
        ),
        (
            "probability = 'k_star > 0'; at_least = 0.5",
            [false, true, false],
        ),
        (
            "always = 'k_star < 1e9 and probes < 1e9'",
            [false, true, false],
        ),
    ];
    let tables: String = claims
        .iter()
        .map(|(claim, _)| format!("[[claim]]; {claim}; "))
        .collect();
    let workload = plan(&format!("[[sweep]]; {NOISY}; {tables}").replace("; ", "\n"));
    let trials = SortedRows::of([trials_of(&workload, 0, 0..1000)]);
    let edits: [fn(&mut Cell); 3] = [
        |cell| cell.k_star_range = [50, 105],
        |cell| cell.k_star_range = [100, 100],
        |cell| {
            cell.caps
                .values_mut()
                .for_each(|cap| *cap = Cap::between(2.0, 3.0))
        },
    ];
    for (i, edit) in edits.into_iter().enumerate() {
        let mut plan = workload.plan.clone();
        edit(&mut plan.cells[0]);
        for (finding, (claim, voids)) in Measurements::new(&plan, &trials)
            .findings()
            .iter()
            .zip(claims)
        {
            let names_breach = finding
                .obstacle
                .as_ref()
                .is_some_and(|obstacle| obstacle.contains("outside the range"));
            assert_eq!(
                [finding.verdict == Verdict::Inconclusive, names_breach],
                [voids[i]; 2],
                "{claim}, edit {i}"
            );
        }
    }
}
