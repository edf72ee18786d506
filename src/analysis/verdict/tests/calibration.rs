//! The calibration of verdicts: true and false claims of every form, on cells whose means are known
//! exactly. No true claim may be refuted, and no false one may hold.
//!
//! The parameters make the tails heavy, and the false claims come within a millionth of the truth.
//! Other cases leave the range of floats, have infinite values, grow fast with `k*`, or have rates
//! near 0 and 1.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::*;
use crate::plan::tests::plan;
use crate::plan::{Plan, Registry};
use crate::run::store::{SortedRows, Trials};
use crate::testing::quick_or_full;
use crate::theory::algorithms::specialised::sprt::SequentialTest;

/// A sweep of two cells, and formulas with their exact means.
type Case = (String, Vec<(&'static str, String)>);

/// A sweep in TOML, from `FAMILY ALGORITHM; KEY = VALUE; …`.
fn sweep_of(short: &str) -> String {
    let (family, rest) = short.split_once(' ').unwrap();
    let (algorithm, keys) = rest.split_once("; ").unwrap();
    format!("family = '{family}'; algorithm = '{algorithm}'; {keys}").replace("; ", "\n")
}

fn case(sweep: &str, means: &[(&'static str, &str)]) -> Case {
    (
        sweep_of(sweep),
        means
            .iter()
            .map(|&(of, mean)| (of, mean.to_owned()))
            .collect(),
    )
}

fn cases(file: &std::path::Path) -> Vec<Case> {
    let scan = "(2 * success - 1) * (3 * n / 8 + 1 / 4)";
    let frontier = "(2 * (error == k_star) - 1) * (3 * n / 8 + 1 / 4)";
    let sprt = |eps: f64| {
        format!(
            "w * {:e}",
            SequentialTest::for_ratio(eps, 0.2).expected_cost()
        )
    };
    let t = "ceil(scale * 3 * 64^2 * ln(6 * (floor(log2(n)) + 1) * (n + 1) / delta))";
    let inverted = "n / 2 * (2 * noise - noise^2) / 3";
    vec![
        case(
            "boxes rpe; w = 1; n = [2, 1e12]",
            &[("probes", "2 * (H(n + 1) - 1)")],
        ),
        case(
            "boxes bisect; w = 1; n = [256, '2^20']",
            &[("probes", "log2(n) + 2 / (n + 1)")],
        ),
        case(
            "boxes passive; w = [1, 2]; n = '2 * w'; budget = 'w^2'",
            &[("probes", "budget")],
        ),
        case(
            "boxes passive; w = 1; n = [10, 1e12]; budget = 0",
            &[("error", "n / 2"), ("error == 0", "1 / (n + 1)")],
        ),
        case("boxes probe-all; w = 1; n = [1, 30]", &[("probes", "n")]),
        case(
            "boxes certify; w = 1; n = [2, 6]; eps = 0.1",
            &[("probes", "n"), ("ratio_bound", "1")],
        ),
        case(
            "boxes a-squared; w = 1; n = [2, 20]; eps = 0.1; k = 0",
            &[("probes", "n")],
        ),
        case(
            "gaussian probe-all; n = [1, 2]; d = 1; gap = 0",
            &[("k_star + 1", "(n + 3) / 4")],
        ),
        case(
            "boxes refine; w = 1; n = [4, 12]; budget = 6",
            &[("probes", "min(n, 6)")],
        ),
        case(
            "boxes sample-tester; w = 1; n = [2, 100]; xi = 0.5",
            &[("probes", "n * (1 - (1 - 1 / n)^ceil(2 * sqrt(n / xi)))")],
        ),
        case(
            "padded-boxes rpe; boxes = 1; per_box = 1; k = 1; c = [1, 1e9]",
            &[("probes", "H(2 * c + 1) + 1")],
        ),
        case(
            "rpe-tight rpe; n = [16, 200]",
            &[
                ("probes", "n - 2 + 2 / n"),
                ("n - probes", "2 - 2 / n"),
                ("ratio", "2 - 2 / n"),
                ("error > 1", "1 / n"),
            ],
        ),
        case(
            "anomaly-pairs pair-scan; n = [1e3, 1e4]; success = 0.501",
            &[("probes", scan), (frontier, scan)],
        ),
        case(
            "anomaly-pairs pair-scan; n = [20, 200]; success = 0.67",
            &[
                ("probes", scan),
                ("error == k_star", "success"),
                ("error - k_star", "2 * (1 - success)"),
            ],
        ),
        case(
            "bernoulli rpe; w = [1, 4]; n = 'w * 1e12'; gamma = 0.998",
            &[("probes", "w"), ("ratio", "1 + gamma")],
        ),
        case(
            "bernoulli sprt; w = [1, 2]; n = 'w * 1e12'; gamma = 0.2; eps = 0.001",
            &[("probes", &sprt(0.001)), ("ratio", "1 + eps")],
        ),
        case(
            "bernoulli sprt; w = [1, 2]; n = 'w * 1e12'; gamma = 0.2; eps = 0.2499",
            &[("probes", &sprt(0.2499))],
        ),
        case(
            "bernoulli coreset; w = 1; n = [1e3, 1e6]; gamma = 0.5; eps = 1; scale = 1e-4",
            &[
                ("probes", &format!("n * (1 - (1 - 1 / n)^(2 * {t}))")),
                ("coreset_size", t),
            ],
        ),
        case(
            "bernoulli rpe-tester; w = 1; n = 1e14; gamma = [0.6, 0.998]; xi = 0.5",
            &[(
                "rejected == 1",
                "1 - ((1 + gamma) / 2)^5 - ((1 - gamma) / 2)^5",
            )],
        ),
        case(
            "noisy-chains bisect; w = 1; n = ['2^20 - 2', '2^40 - 2']; steps = 2; noise = 1e-3",
            &[("k_star", inverted), ("k_star + 0 * probes", inverted)],
        ),
        case(
            "formula rpe; w = [1, 3]; locations = 1; size = 1e12; rate = 1e-3",
            &[("probes", "w"), ("ratio", "2 * (1 - 1e-3)")],
        ),
        // bayes stops at a lead of 2 here, which a pair of probes reaches with the chance 0.82.
        case(
            "bernoulli bayes; w = [1, 3]; n = 'w * 1e12'; gamma = 0.8; max_ratio = 1.5",
            &[("probes", "w * 2 / 0.82")],
        ),
        case(
            "anomaly-pairs optimal; n = [4, 12]; success = 0.501",
            &[("probes", scan), ("error == k_star", "success")],
        ),
        case(
            "uniform rpe; n = [1, 2]; d = 1; noise = 0.5",
            &[("probes", "(n + 1) / 2"), ("k_star + 1", "(n + 3) / 4")],
        ),
        case(
            &format!("file passive; path = '{}'; budget = [0, 2]", file.display()),
            &[("error + 1", "1 + (2 - budget) / 100")],
        ),
    ]
}

/// Means that a float or a likely range would get wrong.
fn extreme_cases() -> Vec<Case> {
    let cost = "2 * (H(n + 1) - 1)";
    // k* is a binomial count, but for a part of these means that is under 10⁻¹².
    let steep = [
        ("exp(k_star)", "(0.9 + 0.1 * exp(1))^n"),
        ("2^-k_star", "0.95^n"),
    ];
    let rare = [("k_star", "0.01"), ("k_star > 0", "1 - exp(-0.01)")];
    vec![
        case(
            "boxes passive; w = 1; n = [1500, 3000]; budget = 1100",
            &[
                ("2^probes", "2^1100"),
                ("2^-probes", "2^-1100"),
                ("log2(2^probes)", "1100"),
                ("3^probes / 3^1099", "3"),
                ("2^probes < 3^probes", "1"),
            ],
        ),
        case(
            "boxes rpe; w = 1; n = [2, 1000]",
            &[
                ("1e306 * probes", &format!("1e306 * {cost}")),
                ("1e-170 * probes", &format!("1e-170 * {cost}")),
                ("1e-323 * probes", &format!("1e-323 * {cost}")),
                ("1e17 + probes - 1e17", cost),
            ],
        ),
        case(
            "formula rpe; locations = 1; size = [200, 1000]; rate = '0.1'",
            &steep,
        ),
        case(
            "formula rpe; locations = 1; size = 1e15; rate = ['1e-17', '1 - 1e-17']",
            &rare,
        ),
        case(
            "formula rpe; locations = 1; size = 1e15; let.p = [1e-17, '1 - 1e-17']; rate = 'p'",
            &rare,
        ),
    ]
}

/// A claim, and whether it is true; `None` if it is neither true nor false.
type ClaimWithTruth = (String, Option<bool>);

/// Sweeps of two cells, with claims on infinite values and on last bits.
fn extreme_claims() -> Vec<(String, Vec<ClaimWithTruth>)> {
    let paired = "where = { budget = 9 }; versus = { budget = 8 }";
    let claims = |sweep: &str, claims: &[(&str, Option<bool>)]| {
        (
            sweep_of(sweep),
            claims
                .iter()
                .map(|&(claim, truth)| (claim.to_owned(), truth))
                .collect(),
        )
    };
    vec![
        // k* is 0, and either sample can miss the boundary, so both mean ratios are infinite.
        claims(
            "boxes passive; w = 1; n = 10; budget = [8, 9]",
            &[
                ("mean = 'ratio'; at_most = 1e300", Some(false)),
                ("mean = '-ratio'; at_most = -1e300", Some(true)),
                ("mean = 'probes'; at_most = 'ratio'", Some(true)),
                ("mean = 'ratio'; at_most = '2^2000'", Some(false)),
                ("always = 'ratio < 2^2000 or error > 0'", Some(true)),
                (
                    &format!("{paired}; mean = 'ratio'; at_most = 'versus.ratio'"),
                    None,
                ),
                (
                    &format!("{paired}; mean = 'ratio - versus.ratio'; at_least = 0"),
                    None,
                ),
                (
                    &format!("{paired}; mean = 'ln(ratio / versus.ratio)'; at_most = 0"),
                    None,
                ),
                (
                    &format!("{paired}; mean = 'ratio'; equals = 'versus.ratio'; within = 0.1"),
                    None,
                ),
            ],
        ),
        claims(
            "boxes probe-all; w = 1; n = [2, 3]",
            &[
                ("mean = 'ratio'; at_least = '1 + 1e-20'", Some(false)),
                ("mean = '1 - 1e-20 * probes'; at_least = 1", Some(false)),
                ("mean = '1e17 + probes'; at_most = 1e17", Some(false)),
                ("mean = 'exp(-1000 * probes)'; at_most = 0", Some(false)),
                (
                    "probability = 'error == 0'; at_most = '1 - 1e-20'",
                    Some(false),
                ),
                ("probability = 'error > 0'; at_least = 1e-400", Some(false)),
                (
                    "always = 'exp(1000 * probes) == exp(2000 * probes)'",
                    Some(false),
                ),
                ("always = '2^(-1000 * probes) > 0'", Some(true)),
                // The slope is 1.
                (
                    "slope = '1e15 + 2000 * probes'; against = '1e15 + 2000 * n + 1'; \
                        at_most = 0.9999",
                    Some(false),
                ),
                (
                    "slope = '2^(1000 * probes)'; against = '2^(1000 * n)'; at_least = 2",
                    Some(false),
                ),
            ],
        ),
    ]
}

/// The claims on a mean, each with whether it is true. `slope` is that of the true means against a
/// formula.
fn claims(of: &str, mean: &str, slope: Option<(f64, &str)>) -> Vec<(String, bool)> {
    // Clopper and Pearson's interval uses up its 0.1%, so right at the truth it is wrong now and
    // then by design.
    // Its coverage there is computed exactly in the tests of the intervals.
    let is_condition = Formula::parse_valid(of).is_condition();
    let gaps: &[f64] = if is_condition {
        &[0.1, 0.5]
    } else {
        &[1e-6, 0.1, 0.5]
    };
    let form = if is_condition { "probability" } else { "mean" };
    let mut claims = Vec::new();
    for gap in gaps.iter().flat_map(|&gap| [-gap, gap]) {
        let bound = format!("({mean}) * (1 + {gap:e})");
        claims.push((format!("{form} = '{of}'; at_most = '{bound}'"), gap > 0.0));
        claims.push((format!("{form} = '{of}'; at_least = '{bound}'"), gap < 0.0));
        claims.push((
            format!("{form} = '{of}'; equals = '{bound}'; within = 0.25"),
            gap.abs() < 0.2,
        ));
        if !is_condition {
            // Two more claims, with the formula and the bound swapped.
            claims.push((format!("mean = '{bound}'; at_least = '{of}'"), gap > 0.0));
            claims.push((
                format!("mean = '{bound}'; equals = '{of}'; within = 0.25"),
                gap.abs() < 0.2,
            ));
        }
        if let Some((slope, x)) = slope {
            claims.push((
                format!(
                    "slope = '{of}'; against = '{x}'; at_most = {:e}",
                    slope + gap
                ),
                gap > 0.0,
            ));
            claims.push((
                format!(
                    "slope = '{x}'; against = '{of}'; at_least = {:e}",
                    1.0 / slope + gap
                ),
                gap < 0.0,
            ));
        }
    }
    claims
}

/// How the verdicts on many claims came out.
#[derive(Debug, Default)]
struct VerdictTally {
    true_claims: u64,
    false_claims: u64,
    decided: u64,
    approximate: u64,
    stopped_early: u64,
    wrong: Vec<String>,
    wrong_approximate: Vec<String>,
}

impl VerdictTally {
    fn merged(mut self, mut other: Self) -> Self {
        self.true_claims += other.true_claims;
        self.false_claims += other.false_claims;
        self.decided += other.decided;
        self.approximate += other.approximate;
        self.stopped_early += other.stopped_early;
        self.wrong.append(&mut other.wrong);
        self.wrong_approximate.append(&mut other.wrong_approximate);
        self
    }

    fn add(&mut self, finding: &ClaimFinding, is_true: bool, place: &str) {
        if is_true {
            self.true_claims += 1;
        } else {
            self.false_claims += 1;
        }
        self.decided += u64::from(finding.verdict != Verdict::Inconclusive);
        self.approximate += u64::from(finding.is_approximate);
        let wrong_verdict = if is_true {
            Verdict::Refuted
        } else {
            Verdict::Holds
        };
        if finding.verdict == wrong_verdict {
            let list = if finding.is_approximate {
                &mut self.wrong_approximate
            } else {
                &mut self.wrong
            };
            list.push(format!("{} for {place}", finding.claim.title));
        }
    }
}

/// Judges true and false claims on each mean of a case.
fn try_case((sweep, means): &Case, seed: u64, counts: &[u64]) -> VerdictTally {
    let workload = plan(&format!("trials = 1\n[[sweep]]\n{sweep}\n"));
    let first = SortedRows::of((0..2).map(|cell| trials_of(&workload, cell, 0..1)));
    let results = Measurements::new(&workload.plan, &first);
    let values = |text: &str| {
        [0, 1].map(|point| {
            results
                .quantity(&Formula::parse_valid(text), point)
                .sample()
                .mean
        })
    };
    let rise = |text: &str| libm::log(values(text)[1] / values(text)[0]);

    let mut stated = Vec::new();
    for (of, mean) in means {
        let slope =
            (rise(mean).abs() > 1e-3 && rise("n") != 0.0).then(|| (rise(mean) / rise("n"), "n"));
        stated.extend(claims(of, mean, slope));
    }
    try_claims(sweep, &stated, seed, counts)
}

/// Judges claims, each with whether it is true, at some numbers of trials and with early stopping.
fn try_claims(sweep: &str, stated: &[(String, bool)], seed: u64, counts: &[u64]) -> VerdictTally {
    let most = counts[counts.len() - 1];
    let head = format!("seed = {seed}\ntrials = {most}\n[[sweep]]\n{sweep}\n");
    let workload = plan(&head);
    let all: Vec<Trials> = (0..2)
        .map(|cell| trials_of(&workload, cell, 0..most))
        .collect();
    let tables: String = stated
        .iter()
        .map(|(claim, _)| format!("[[claim]]\n{claim}\n").replace("; ", "\n"))
        .collect();
    let truths = || stated.iter().map(|claim| claim.1);
    let whole = plan(&format!("{head}{tables}[[claim]]\nalways = 'ratio == 1'")).plan;

    let mut tally = VerdictTally::default();
    for &count in counts {
        let mut plan: Plan = whole.clone();
        plan.cells.iter_mut().for_each(|cell| cell.trials = count);
        let first = |all: &Trials| Trials {
            extras: all.extras.clone(),
            rows: all.rows[..count as usize].to_vec(),
        };
        let trials: Vec<Trials> = all.iter().map(first).collect();
        // An invariant speaks of the trials that were run.
        let is_kept = trials
            .iter()
            .flat_map(|trials| &trials.rows)
            .all(|row| row.error == row.k_star);
        let trials = SortedRows::of(trials);
        let truths = truths().chain([is_kept]);
        let place = format!("{sweep:?}, seed {seed}, {count} trials");
        for (claim, is_true) in plan.claims.iter().zip(truths) {
            tally.add(
                &Measurements::new(&plan, &trials).judge(claim, TrialsNeeded::Skip),
                is_true,
                &place,
            );
        }
    }
    let all = SortedRows::of(all);
    // Each claim alone stops the cells, at the first stage that seems to decide it.
    for (claim, is_true) in whole.claims.iter().zip(truths()) {
        let mut plan = Plan {
            claims: vec![claim.clone()],
            ..whole.clone()
        };
        plan.cells
            .iter_mut()
            .for_each(|cell| cell.min_trials = Some(counts[0]));
        let finding = Measurements::new(&plan, &all).judge(claim, TrialsNeeded::Skip);
        tally.stopped_early += u64::from(finding.trials < finding.cells * most);
        tally.add(
            &finding,
            is_true,
            &format!("{sweep:?}, seed {seed}, stopped"),
        );
    }
    tally
}

/// Judges every case with each seed, and at each number of trials.
fn try_all(seeds: std::ops::Range<u64>, counts: &[u64]) {
    // One input in a hundred is positive.
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rare.csv");
    let names: String = (0..100).map(|i| format!(",label_{i}")).collect();
    let labels = ",1".to_owned() + &",-1".repeat(99);
    std::fs::write(&file, format!("x{names}\n1{labels}\n2{labels}\n")).unwrap();

    let cases = cases(&file);
    let sweeps: BTreeSet<&str> = cases.iter().flat_map(|case| case.0.split('\'')).collect();
    assert!(
        Registry::default()
            .declarations()
            .all(|each| sweeps.contains(each.name.as_str()) || each.name == "command")
    );

    let jobs: Vec<(&Case, u64)> = cases
        .iter()
        .flat_map(|case| seeds.clone().map(move |seed| (case, seed)))
        .collect();
    let tally = jobs
        .into_par_iter()
        .map(|(case, seed)| try_case(case, seed, counts));
    let tally = tally.reduce(VerdictTally::default, VerdictTally::merged);
    println!("{tally:#?}");
    assert!(tally.wrong.is_empty() && tally.stopped_early > 100);
    // Saying nothing would never be wrong; and an approximate verdict should be wrong no more often
    // than the others may.
    assert!(tally.decided * 4 > tally.true_claims + tally.false_claims);
    assert!(
        tally.wrong_approximate.len() as f64
            <= CLAIM_ALPHA * (tally.true_claims + tally.false_claims) as f64
    );
}

#[test]
fn no_false_claim_holds_and_no_true_one_is_refuted() {
    try_all(0..quick_or_full(1, 2), &[2, 10, 30, 300]);
}

#[test]
fn extreme_means_get_no_wrong_verdict() {
    let tally = extreme_cases()
        .into_par_iter()
        .map(|case| try_case(&case, 0, &[10, 100]));
    let tally = tally.reduce(VerdictTally::default, VerdictTally::merged);
    assert!(
        tally.wrong.is_empty() && tally.wrong_approximate.is_empty(),
        "{tally:#?}"
    );
    assert!(
        tally.decided * 5 > tally.true_claims + tally.false_claims,
        "{tally:#?}"
    );
}

#[test]
fn infinities_and_last_bits_decide_no_claim_wrongly() {
    for (sweep, claims) in extreme_claims() {
        // A claim that is neither true nor false is stated as both, so that any decision on it is
        // wrong.
        let mut stated = Vec::new();
        for (claim, truth) in claims {
            let possible = [true, false]
                .into_iter()
                .filter(|&is_true| truth != Some(!is_true));
            stated.extend(possible.map(|is_true| (claim.clone(), is_true)));
        }
        let tally = (0..12)
            .into_par_iter()
            .map(|seed| try_claims(&sweep, &stated, seed, &[2, 5, 30]));
        let tally = tally.reduce(VerdictTally::default, VerdictTally::merged);
        assert!(
            tally.wrong.is_empty() && tally.wrong_approximate.is_empty(),
            "{tally:#?}"
        );
        assert!(
            tally.decided * 5 > tally.true_claims + tally.false_claims,
            "{tally:#?}"
        );
    }
}

#[test]
#[ignore = "takes a quarter of an hour; run it after a change to intervals, caps or stopping"]
fn long_run_with_more_seeds_and_up_to_ten_thousand_trials() {
    try_all(2..12, &[2, 3, 10, 29, 30, 100, 1000, 10_000]);
}
