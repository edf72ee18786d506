use super::*;
use crate::plan::tests::{plan, plan_with};
use crate::plan::{Experiment, suite};
use crate::runner::{Replayed, Trials};

fn trials_of(experiment: &Experiment, cell: usize, numbers: std::ops::Range<u64>) -> Trials {
    let mut trials = Trials::default();
    numbers
        .for_each(|trial| trials.append(Replayed::new(&experiment.prepared[cell], trial).unwrap().result.unwrap().0));
    trials
}

/// Runs a sweep, and looks at the finding on one claim.
fn judged<T>(sweep: &str, claim: &str, look: impl Fn(&Finding) -> T) -> T {
    let experiment = plan(&format!("[[sweep]]\n{sweep}\n[[claim]]\n{claim}").replace("; ", "\n"));
    let cells = experiment.plan.cells.iter().enumerate();
    let trials: Vec<Trials> = cells.map(|(i, cell)| trials_of(&experiment, i, 0..cell.trials)).collect();
    look(&Results { plan: &experiment.plan, trials: &trials }.findings()[0])
}

fn verdict(sweep: &str, claim: &str) -> Verdict {
    judged(sweep, claim, |finding| finding.verdict)
}

const BOXES: &str = "family = 'boxes'; algorithm = 'rpe'; w = [1, 4]; n = 'w * 1000'; trials = 3000";

#[test]
fn false_claims_are_refuted() {
    let tight = "family = 'rpe-tight'; algorithm = 'rpe'; n = 16; trials = 5000";
    assert_eq!(verdict(tight, "mean = 'ratio'; at_most = 1.5"), Verdict::Refuted);
    assert_eq!(verdict(BOXES, "mean = 'probes'; at_most = 'w * Log(n / w)'"), Verdict::Refuted);
    let bernoulli = "family = 'bernoulli'; algorithm = 'rpe'; w = 16; n = 16e9; eps = 0.05; trials = 500";
    assert_eq!(verdict(bernoulli, "mean = 'ratio'; at_most = '1 + eps'"), Verdict::Refuted);
    assert_eq!(verdict(bernoulli, "mean = 'error'; at_most = '(1 + eps) * k_star'"), Verdict::Refuted);
    assert_eq!(verdict(bernoulli, "mean = 'error'; at_most = '2 * k_star'"), Verdict::Holds);
    assert_eq!(verdict(bernoulli, "mean = 'error'; equals = '(1 + gamma) * k_star'; within = 0.1"), Verdict::Holds);
    assert_eq!(verdict(bernoulli, "mean = 'error'; equals = '2 * k_star'; within = 0.1"), Verdict::Refuted);
    assert_eq!(verdict(bernoulli, "probability = 'error == k_star'; at_least = 0.5"), Verdict::Refuted);
}

#[test]
fn a_heavy_tail_that_the_sample_missed_proves_nothing() {
    let sweep = "family = 'rpe-tight'; algorithm = 'rpe'; n = 1e4; trials = 200";
    let (verdict, estimate, needed) =
        judged(sweep, "mean = 'ratio'; at_most = 1.5", |f| (f.verdict, f.estimate, f.trials_needed));
    assert_eq!((verdict, estimate), (Verdict::Inconclusive, 1.0));
    // Ruling out a rate of 0.5/n at this confidence takes ln(2000)·2n trials.
    assert!((150_000..200_000).contains(&needed.unwrap()), "{needed:?}");
}

#[test]
fn a_nearly_constant_cost_refutes_nothing_true() {
    let sweep = "family = 'boxes'; algorithm = 'bisect'; w = 1; n = '2^20'; trials = 2000";
    for bound in ["at_least = 20.000001", "at_least = 'Log(n)'", "equals = '20 + 2 / (n + 1)'; within = 0"] {
        assert_eq!(verdict(sweep, &format!("mean = 'probes'; {bound}")), Verdict::Inconclusive, "{bound}");
    }
    assert_eq!(verdict(sweep, "mean = 'probes'; equals = 20.000002; within = 0.001"), Verdict::Holds);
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
    let experiment =
        plan(&format!("[[sweep]]\n{}\n[[claim]]\n{}", BOXES.replace("; ", "\n"), claims.join("\n[[claim]]\n")));
    let trials = [trials_of(&experiment, 0, 0..100), Trials::default()];
    let findings = Results { plan: &experiment.plan, trials: &trials }.findings();
    assert!(findings.iter().all(|finding| finding.verdict == Verdict::Inconclusive));
}

#[test]
fn an_invariant_names_the_first_trial_that_breaks_it() {
    let sweep = "family = 'rpe-tight'; algorithm = 'rpe'; n = 16; trials = 200";
    let rows = trials_of(&plan(&format!("[[sweep]]\n{}", sweep.replace("; ", "\n"))), 0, 0..200).rows;
    let first = rows.iter().find(|row| row.error > 1).unwrap().trial;
    assert_eq!(judged(sweep, "always = 'error <= 1'", |f| (f.verdict, f.trial)), (Verdict::Refuted, Some(first)));
    assert_eq!(verdict(sweep, "always = 'error < n'"), Verdict::Holds);
}

#[test]
fn the_cell_nearest_to_failing_is_named() {
    let w = |claim| judged(BOXES, claim, |finding| (finding.verdict, finding.cell.unwrap().w.unwrap(), finding.bound));
    assert_eq!(w("mean = 'probes'; at_least = 5; at_most = 55"), (Verdict::Holds, 4, 55.0));
    assert_eq!(w("mean = 'probes'; at_least = 12; at_most = 500"), (Verdict::Holds, 1, 12.0));
    assert_eq!(w("mean = 'probes'; at_most = 20"), (Verdict::Refuted, 4, 20.0));
}

#[test]
fn a_slope_is_that_of_the_true_means() {
    // RPE's cost on one box is no straight line, but its least-squares slope is known exactly.
    let sweep = "family = 'boxes'; algorithm = 'rpe'; w = 1; n = [1, 100, 1e4]; trials = 4000";
    let cost = |n: f64| (2.0 * (crate::math::harmonic(n + 1.0) - 1.0)).ln();
    let truth = (cost(1e4) - cost(1.0)) / 1e4f64.ln();
    let (lo, hi) = judged(sweep, "slope = 'probes'; against = 'n'; equals = 0; within = 1", |f| (f.lo, f.hi));
    assert!(lo < truth && truth < hi && hi - lo < 0.01, "{truth} against {lo} to {hi}");
    assert_eq!(verdict(BOXES, "slope = 'probes'; against = 'w'; equals = 1; within = 0.05"), Verdict::Holds);
    assert_eq!(verdict(BOXES, "slope = 'probes'; against = 'w^2'; equals = 1; within = 0.05"), Verdict::Refuted);
}

#[test]
fn algorithms_never_share_a_slope() {
    let sweep =
        "family = 'boxes'; algorithm = ['probe-all', 'passive']; budget = 5; w = 1; n = [10, 1000]; trials = 500";
    assert_eq!(verdict(sweep, "slope = 'probes'; against = 'n'; equals = 0.5; within = 0.1"), Verdict::Refuted);
}

#[test]
fn rounding_refutes_nothing() {
    let sweep = "family = 'anomaly-pairs'; algorithm = 'rpe'; n = 16; trials = 1";
    assert_eq!(verdict(sweep, "mean = 'k_star'; at_least = '0.07 * 100'"), Verdict::Holds);
}

#[test]
fn confidence_is_shared_among_the_cells() {
    let limit = |w: &str| {
        let sweep = format!("family = 'boxes'; algorithm = 'rpe'; n = 8; w = {w}; trials = 100");
        judged(&sweep, "probability = 'error == 0'; at_least = 0.5", |finding| finding.lo)
    };
    assert!((limit("1") - (0.001f64 / 2.0).powf(0.01)).abs() < 1e-12);
    assert!((limit("[1, 2, 4, 8, 8]") - (0.001f64 / 8.0).powf(0.01)).abs() < 1e-12);
}

#[test]
fn malformed_claims_are_refused() {
    for (claim, part) in [
        ("title = 'x'", "says nothing"),
        ("mean = 'probes'", "no bound"),
        ("mean = 'probes'; always = 'n > 1'", "both"),
        ("mean = 'probs'; at_most = 1", "did you mean `probes`"),
        ("mean = 'probes'; at_mots = 1", "did you mean `at_most`"),
        ("mean = 'probes'; equals = 1", "`within` is missing"),
        ("mean = 'probes'; equals = 1; within = -1", "negative"),
        ("mean = 'probes'; at_most = 1; within = 1", "`equals` only"),
        ("probability = 'probes'; at_most = 1", "a condition belongs here"),
        ("always = 'error == 0'; at_most = 1", "has no key `at_most`"),
        ("always = 'error == 0'; where = { w = 3 }", "selects no cell"),
        ("slope = 'probes'; against = 'w'; at_most = 1; where = { w = 1 }", "two cells"),
    ] {
        let text = format!("[[sweep]]\n{BOXES}\n[[claim]]\n{claim}").replace("; ", "\n");
        let message = plan_with(&text, false, &[]).err().unwrap().to_string();
        assert!(message.contains(part) && message.contains("-->"), "{message}");
    }
}

/// The approximate interval, on the costs of the suite's cells. Each cell's trials stand in for its population, and
/// are resampled in samples no larger than the suite's.
#[test]
#[ignore = "takes a minute"]
fn approximate_intervals_cover_on_the_suites_cells() {
    use rayon::prelude::*;

    use crate::analysis::interval::Method;
    use crate::analysis::moments::Moments;

    const SAMPLES: usize = 2000;
    let experiments: Vec<Experiment> = suite::names().map(|name| plan(&suite::config(name).unwrap().text)).collect();
    let cells: Vec<(&Experiment, usize)> =
        experiments.iter().flat_map(|each| (0..each.plan.cells.len()).map(move |cell| (each, cell))).collect();
    cells.into_par_iter().for_each(|(experiment, i)| {
        let cell = &experiment.plan.cells[i];
        let population = trials_of(experiment, i, 0..(2_000_000 / cell.work).clamp(40, 5000));
        let costs: Vec<f64> = population.rows.iter().map(|row| row.probes as f64).collect();
        let (truth, mut rng) = (Moments::of(&costs).mean, crate::random::Random::new(0));
        let misses = (0..SAMPLES).filter(|_| {
            let sample: Vec<f64> =
                (0..cell.trials.min(100)).map(|_| costs[rng.below(costs.len() as u64) as usize]).collect();
            let (lo, hi) = Method::Student.interval(&Moments::of(&sample), 0.05);
            truth < lo || hi < truth
        });
        let rate = misses.count() as f64 / SAMPLES as f64;
        assert!(rate <= 0.05, "{} misses at the rate {rate}", cell.describe());
    });
}
