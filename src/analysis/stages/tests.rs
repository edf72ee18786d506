//! Tests of where cells stop.

use super::*;
use crate::analysis::Verdict;
use crate::analysis::verdict::tests::trials_of;
use crate::plan::tests::plan;
use crate::run::store::Trials;

/// The trials that count in each cell, and the verdicts, if all trials that may run are stored.
fn stopped(config: &str) -> (Vec<u64>, Vec<Verdict>) {
    let workload = plan(&config.replace("; ", "\n"));
    let cells = workload.plan.cells.iter().enumerate();
    let all = SortedRows::of(cells.map(|(i, cell)| trials_of(&workload, i, 0..cell.trials)));
    let measured = Measurements::new(&workload.plan, &all);
    assert_eq!(measured.partial_results_warning(), None);
    let kept = measured
        .summaries()
        .iter()
        .map(|summary| summary.trials)
        .collect();
    (
        kept,
        measured
            .findings()
            .iter()
            .map(|finding| finding.verdict)
            .collect(),
    )
}

/// A config whose cost is n in every trial.
const PROBE_ALL: &str = "trials = 1000; min_trials = 10; [[sweep]]; family = 'boxes'; \
    algorithm = 'probe-all'; w = 1; n = [2, 4]";
const RPE: &str = "trials = 5000; min_trials = 10; [[sweep]]; family = 'boxes'; \
    algorithm = 'rpe'; w = 1; n = [10, 1000]";

#[test]
fn a_cell_stops_at_the_first_stage_that_decides_its_claims() {
    assert_eq!(stopped(PROBE_ALL), (vec![10, 10], vec![]));
    // T successes show p ≥ b once b^T ≤ 0.001 / (2 cells · 2 sides · 8 stages):
    // from T = 15 for 0.5, and 99 for 0.9.
    let claim = "[[claim]]; probability = 'error == 0'; at_least = '0.1 + n / 5'";
    assert_eq!(
        stopped(&format!("{PROBE_ALL}; {claim}")),
        (vec![20, 160], vec![Verdict::Holds])
    );
    let never = "[[claim]]; probability = 'error == 0'; at_least = 1; where = { n = 4 }";
    assert_eq!(
        stopped(&format!("{PROBE_ALL}; {never}")),
        (vec![10, 1000], vec![Verdict::Inconclusive])
    );
}

#[test]
fn the_stages_share_the_chance_that_clopper_and_pearsons_interval_misses() {
    // 0.9^80 = 0.00022 would be enough for one look, but not for one of eight.
    let claim = "[[claim]]; probability = 'error == 0'; at_least = 0.9; where = { n = 2 }";
    assert_eq!(stopped(&format!("{PROBE_ALL}; {claim}")).0, [160, 10]);
    assert_eq!(
        stopped(
            &format!("{PROBE_ALL}; {claim}")
                .replace("1000", "80")
                .replace("= 10;", "= 80;")
        )
        .1,
        [Verdict::Holds]
    );
}

#[test]
fn an_invariant_takes_all_trials_unless_it_is_broken() {
    assert_eq!(
        stopped(&format!("{PROBE_ALL}; [[claim]]; always = 'error == 0'")),
        (vec![1000, 1000], vec![Verdict::Holds])
    );
    assert_eq!(
        stopped(&format!("{PROBE_ALL}; [[claim]]; always = 'probes < 3'")),
        (vec![10, 10], vec![Verdict::Refuted])
    );
}

#[test]
fn the_cells_of_a_slope_stop_together_and_so_do_partners() {
    let open = "[[claim]]; probability = 'error == 0'; at_least = 0.9; \
        where = { n = 2, algorithm = 'probe-all' }";
    let slope = "[[claim]]; slope = 'probes'; against = 'n'; at_most = 2";
    assert_eq!(
        stopped(&format!("{PROBE_ALL}; {open}; {slope}")).0,
        [160, 160]
    );
    let both = PROBE_ALL.replace("'probe-all'", "['probe-all', 'rpe']");
    let paired =
        "[[figure]]; name = 'f'; x = 'n'; y = 'versus.probes'; versus = { algorithm = 'rpe' }";
    assert_eq!(
        stopped(&format!("{both}; {open}; {paired}")).0,
        [160, 10, 160, 10]
    );
}

#[test]
fn an_approximate_interval_stops_no_cell() {
    let config = RPE
        .replace("n = [10, 1000]", "n = 1e12")
        .replace("= 10;", "= 30;");
    let claim = "[[claim]]; mean = 'probes'; at_most = 70";
    assert_eq!(
        stopped(&format!("{config}; {claim}").replace("5000", "30")).1,
        [Verdict::Holds]
    );
    assert!(stopped(&format!("{config}; {claim}")).0[0] > 30);
}

#[test]
fn a_cell_stops_at_the_first_stage_that_has_its_precision() {
    let workload = plan(&format!("precision = 0.05; {RPE}").replace("; ", "\n"));
    let all = SortedRows::of((0..2).map(|cell| trials_of(&workload, cell, 0..5000)));
    let share = |ends: &Share, cell: usize| {
        let estimate =
            Measurements::up_to(&workload.plan, &all, ends).summaries()[cell].estimates["probes"];
        (estimate.hi - estimate.mean()).max(estimate.mean() - estimate.lo) / estimate.mean()
    };
    let last = Stages::reached(&workload.plan, &all).trials_so_far();
    let before: Share = last.iter().map(|trials| 0..trials.end / 2).collect();
    assert!((0..2).all(|cell| last[cell].end < 5000
        && share(&last, cell) <= 0.05
        && share(&before, cell) > 0.05));
}

#[test]
fn a_gap_holds_back_the_next_stage_whatever_lies_beyond_it() {
    let workload =
        plan(&format!("{PROBE_ALL}; [[claim]]; always = 'error == 0'").replace("; ", "\n"));
    let mut all: Vec<Trials> = (0..2)
        .map(|cell| trials_of(&workload, cell, 0..1000))
        .collect();
    all[1].rows.remove(25);
    let all = SortedRows::of(all);
    let stages = Stages::reached(&workload.plan, &all);
    assert_eq!((stages.number, stages.share), (3, vec![20..40, 20..40]));
    assert_eq!(
        Measurements::new(&workload.plan, &all).findings()[0].verdict,
        Verdict::Inconclusive
    );
}
