//! The standing test of verdicts: true and false claims of every form, on cells whose means are known exactly.
//!
//! The parameters make the tails heavy, and the false claims come within a millionth of the truth.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::tests::trials_of;
use super::*;
use crate::algorithms::sprt::Test;
use crate::plan::tests::plan;
use crate::plan::{Plan, Registry};
use crate::store::Trials;

/// A sweep of two cells, and formulas with their exact means.
type Case = (String, Vec<(&'static str, String)>);

fn cases(file: &std::path::Path) -> Vec<Case> {
    let case = |sweep: &str, means: &[(&'static str, &str)]| {
        let (family, rest) = sweep.split_once(' ').unwrap();
        let (algorithm, keys) = rest.split_once("; ").unwrap();
        let sweep = format!("family = '{family}'; algorithm = '{algorithm}'; {keys}").replace("; ", "\n");
        (sweep, means.iter().map(|&(of, mean)| (of, mean.to_owned())).collect())
    };
    let scan = "(2 * success - 1) * (3 * n / 8 + 1 / 4)";
    let frontier = "(2 * (error == k_star) - 1) * (3 * n / 8 + 1 / 4)";
    let sprt = |eps: f64| format!("w * {:e}", Test::for_ratio(eps, 0.2).expected_cost());
    let t = "ceil(scale * 3 * 64^2 * ln(6 * (floor(log2(n)) + 1) * (n + 1) / delta))";
    let inverted = "n / 2 * (2 * noise - noise^2) / 3";
    vec![
        case("boxes rpe; w = 1; n = [2, 1e12]", &[("probes", "2 * (H(n + 1) - 1)")]),
        case("boxes bisect; w = 1; n = [256, '2^20']", &[("probes", "log2(n) + 2 / (n + 1)")]),
        case("boxes passive; w = [1, 2]; n = '2 * w'; budget = 'w^2'", &[("probes", "budget")]),
        case("boxes passive; w = 1; n = [10, 1e12]; budget = 0", &[("error", "n / 2"), ("error == 0", "1 / (n + 1)")]),
        case("boxes probe-all; w = 1; n = [1, 30]", &[("probes", "n")]),
        case("boxes certify; w = 1; n = [2, 6]; eps = 0.1", &[("probes", "n"), ("ratio_bound", "1")]),
        case("boxes a-squared; w = 1; n = [2, 20]; eps = 0.1; k = 0", &[("probes", "n")]),
        case("gaussian probe-all; n = [1, 2]; d = 1; gap = 0", &[("k_star + 1", "(n + 3) / 4")]),
        case("boxes refine; w = 1; n = [4, 12]; budget = 6", &[("probes", "min(n, 6)")]),
        case(
            "boxes sample-tester; w = 1; n = [2, 100]; xi = 0.5",
            &[("probes", "n * (1 - (1 - 1 / n)^ceil(2 * sqrt(n / xi)))")],
        ),
        case("padded-boxes rpe; boxes = 1; per_box = 1; k = 1; c = [1, 1e9]", &[("probes", "H(2 * c + 1) + 1")]),
        case(
            "rpe-tight rpe; n = [16, 200]",
            &[("probes", "n - 2 + 2 / n"), ("n - probes", "2 - 2 / n"), ("ratio", "2 - 2 / n"), ("error > 1", "1 / n")],
        ),
        case("anomaly-pairs pair-scan; n = [1e3, 1e4]; success = 0.501", &[("probes", scan), (frontier, scan)]),
        case(
            "anomaly-pairs pair-scan; n = [20, 200]; success = 0.67",
            &[("probes", scan), ("error == k_star", "success"), ("error - k_star", "2 * (1 - success)")],
        ),
        case("bernoulli rpe; w = [1, 4]; n = 'w * 1e12'; gamma = 0.998", &[("probes", "w"), ("ratio", "1 + gamma")]),
        case(
            "bernoulli sprt; w = [1, 2]; n = 'w * 1e12'; gamma = 0.2; eps = 0.001",
            &[("probes", &sprt(0.001)), ("ratio", "1 + eps")],
        ),
        case("bernoulli sprt; w = [1, 2]; n = 'w * 1e12'; gamma = 0.2; eps = 0.2499", &[("probes", &sprt(0.2499))]),
        case(
            "bernoulli coreset; w = 1; n = [1e3, 1e6]; gamma = 0.5; eps = 1; scale = 1e-4",
            &[("probes", &format!("n * (1 - (1 - 1 / n)^(2 * {t}))")), ("coreset_size", t)],
        ),
        case(
            "bernoulli rpe-tester; w = 1; n = 1e14; gamma = [0.6, 0.998]; xi = 0.5",
            &[("rejected == 1", "1 - ((1 + gamma) / 2)^5 - ((1 - gamma) / 2)^5")],
        ),
        case(
            "noisy-chains bisect; w = 1; n = ['2^20 - 2', '2^40 - 2']; steps = 2; noise = 1e-3",
            &[("k_star", inverted), ("k_star + 0 * probes", inverted)],
        ),
        case(
            "formula rpe; w = [1, 3]; locations = 1; size = 1e12; rate = 1e-3",
            &[("probes", "w"), ("ratio", "2 * (1 - 1e-3)")],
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

/// The claims on a mean, each with whether it is true. `slope` is that of the true means against a formula.
fn claims(of: &str, mean: &str, slope: Option<(f64, &str)>) -> Vec<(String, bool)> {
    // Clopper and Pearson's interval uses up its 0.1%, so right at the truth it is wrong now and then by design.
    // Its coverage there is computed exactly in the tests of the intervals.
    let is_condition = Formula::known(of).is_condition();
    let gaps: &[f64] = if is_condition { &[0.1, 0.5] } else { &[1e-6, 0.1, 0.5] };
    let form = if is_condition { "probability" } else { "mean" };
    let mut claims = Vec::new();
    for gap in gaps.iter().flat_map(|&gap| [-gap, gap]) {
        let bound = format!("({mean}) * (1 + {gap:e})");
        claims.push((format!("{form} = '{of}'; at_most = '{bound}'"), gap > 0.0));
        claims.push((format!("{form} = '{of}'; at_least = '{bound}'"), gap < 0.0));
        claims.push((format!("{form} = '{of}'; equals = '{bound}'; within = 0.25"), gap.abs() < 0.2));
        if !is_condition {
            // The same, with the bound as what is measured.
            claims.push((format!("mean = '{bound}'; at_least = '{of}'"), gap > 0.0));
            claims.push((format!("mean = '{bound}'; equals = '{of}'; within = 0.25"), gap.abs() < 0.2));
        }
        if let Some((slope, x)) = slope {
            claims.push((format!("slope = '{of}'; against = '{x}'; at_most = {:e}", slope + gap), gap > 0.0));
            claims.push((format!("slope = '{x}'; against = '{of}'; at_least = {:e}", 1.0 / slope + gap), gap < 0.0));
        }
    }
    claims
}

#[derive(Debug, Default)]
struct Record {
    true_claims: u64,
    false_claims: u64,
    decided: u64,
    approximate: u64,
    stopped_early: u64,
    wrong: Vec<String>,
    wrong_approximate: Vec<String>,
}

impl Record {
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

    fn add(&mut self, finding: &Finding, is_true: bool, place: &str) {
        *(if is_true { &mut self.true_claims } else { &mut self.false_claims }) += 1;
        self.decided += u64::from(finding.verdict != Verdict::Inconclusive);
        self.approximate += u64::from(finding.is_approximate);
        if finding.verdict == if is_true { Verdict::Refuted } else { Verdict::Holds } {
            let list = if finding.is_approximate { &mut self.wrong_approximate } else { &mut self.wrong };
            list.push(format!("{} for {place}", finding.claim.title));
        }
    }
}

fn try_case((sweep, means): &Case, seed: u64, counts: &[u64]) -> Record {
    let most = counts[counts.len() - 1];
    let head = format!("seed = {seed}\ntrials = {most}\n[[sweep]]\n{sweep}\n");
    let workload = plan(&head);
    let all: Vec<Trials> = (0..2).map(|cell| trials_of(&workload, cell, 0..most)).collect();
    let results = Measurements::new(&workload.plan, &all);
    let values = |text: &str| [0, 1].map(|point| results.quantity(&Formula::known(text), point).sample().mean);
    let rise = |text: &str| libm::log(values(text)[1] / values(text)[0]);

    let mut stated = Vec::new();
    for (of, mean) in means {
        let slope = (rise(mean).abs() > 1e-3 && rise("n") != 0.0).then(|| (rise(mean) / rise("n"), "n"));
        stated.extend(claims(of, mean, slope));
    }
    let tables: String = stated.iter().map(|(claim, _)| format!("[[claim]]\n{claim}\n").replace("; ", "\n")).collect();
    let truths = || stated.iter().map(|claim| claim.1);
    let whole = plan(&format!("{head}{tables}[[claim]]\nalways = 'ratio == 1'")).plan;

    let mut record = Record::default();
    for &count in counts {
        let mut plan: Plan = whole.clone();
        plan.cells.iter_mut().for_each(|cell| cell.trials = count);
        let first = |all: &Trials| Trials { extras: all.extras.clone(), rows: all.rows[..count as usize].to_vec() };
        let trials: Vec<Trials> = all.iter().map(first).collect();
        // An invariant speaks of the trials that were run.
        let is_kept = trials.iter().flat_map(|trials| &trials.rows).all(|row| row.error == row.k_star);
        let truths = truths().chain([is_kept]);
        let place = format!("{sweep:?}, seed {seed}, {count} trials");
        for (claim, is_true) in plan.claims.iter().zip(truths) {
            record.add(&Measurements::new(&plan, &trials).judge(claim, Advice::Without), is_true, &place);
        }
    }
    // Each claim alone stops the cells, at the first stage that seems to decide it.
    for (claim, is_true) in whole.claims.iter().zip(truths()) {
        let mut plan = Plan { claims: vec![claim.clone()], ..whole.clone() };
        plan.cells.iter_mut().for_each(|cell| cell.min_trials = Some(counts[0]));
        let finding = Measurements::new(&plan, &all).judge(claim, Advice::Without);
        record.stopped_early += u64::from(finding.trials < finding.cells * most);
        record.add(&finding, is_true, &format!("{sweep:?}, seed {seed}, stopped"));
    }
    record
}

fn try_all(seeds: std::ops::Range<u64>, counts: &[u64]) {
    // One input in a hundred is positive.
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rare.csv");
    let names: String = (0..100).map(|i| format!(",label_{i}")).collect();
    let labels = ",1".to_owned() + &",-1".repeat(99);
    std::fs::write(&file, format!("x{names}\n1{labels}\n2{labels}\n")).unwrap();

    let cases = cases(&file);
    let sweeps: BTreeSet<&str> = cases.iter().flat_map(|case| case.0.split('\'')).collect();
    assert!(Registry::default().declarations().all(|each| sweeps.contains(each.name) || each.name == "command"));

    let jobs: Vec<(&Case, u64)> = cases.iter().flat_map(|case| seeds.clone().map(move |seed| (case, seed))).collect();
    let record = jobs.into_par_iter().map(|(case, seed)| try_case(case, seed, counts));
    let record = record.reduce(Record::default, Record::merged);
    println!("{record:#?}");
    assert!(record.wrong.is_empty() && record.stopped_early > 100);
    // Saying nothing would never be wrong; and an approximate verdict should be wrong no more often than the others may.
    assert!(record.decided * 4 > record.true_claims + record.false_claims);
    assert!(record.wrong_approximate.len() as f64 <= ALPHA * (record.true_claims + record.false_claims) as f64);
}

#[test]
fn no_false_claim_holds_and_no_true_one_is_refuted() {
    try_all(0..2, &[2, 10, 30, 300]);
}

#[test]
#[ignore = "takes a quarter of an hour; run it after a change to intervals, caps or stopping"]
fn the_same_over_more_seeds_and_up_to_ten_thousand_trials() {
    try_all(2..12, &[2, 3, 10, 29, 30, 100, 1000, 10_000]);
}
