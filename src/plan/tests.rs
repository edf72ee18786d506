use proptest::prelude::*;

use super::*;
use crate::error::Result;
use crate::plan::config::Config;
use crate::testing::{cases, mangled};

const BASE: &str = r#"seed = 1
trials = 10

[[sweep]]
family = "boxes"
algorithm = ["rpe", "bisect"]
w = [4, 8]
let.m = [1e2, 1e4]
n = "w * m"

[[figure]]
name = "cost"
where = "algorithm == 'rpe' and n / w >= 1e3"
x = "w * Log(n / w)"
y = "probes"

[full]
trials = 1000
m = 1e6
"#;

pub(crate) fn plan_with(text: &str, full: bool, sets: &[&str]) -> Result<Workload> {
    let config = Config::from_text("c.toml", text);
    config.plan(
        &Registry::default(),
        full,
        &sets.iter().map(|&set| set.to_owned()).collect::<Vec<_>>(),
        Default::default(),
    )
}

pub(crate) fn plan(text: &str) -> Workload {
    plan_with(text, false, &[]).unwrap_or_else(|error| panic!("{error}"))
}

/// A config of one sweep, from `key = value` lines joined by `; `.
pub(crate) fn sweep(keys: &str) -> String {
    format!("trials = 5\n[[sweep]]\n{}\n", keys.replace("; ", "\n"))
}

/// The id of the only cell, and the first draws of its instance and its algorithm.
fn identity(keys: &str) -> (String, u64, u64) {
    let workload = plan(&sweep(keys));
    let (mut instance, mut algorithm) = workload.prepared[0].streams(3);
    assert_eq!(workload.plan.cells.len(), 1);
    (
        workload.plan.cells[0].id.clone(),
        instance.bits(),
        algorithm.bits(),
    )
}

#[test]
fn a_grid_is_the_product_of_its_lists() {
    let plan = plan(BASE).plan;
    let cells: Vec<_> = plan
        .cells
        .iter()
        .map(|cell| {
            (
                cell.algorithm.name.as_str(),
                cell.w.unwrap(),
                cell.n,
                cell.trials,
            )
        })
        .collect();
    assert_eq!(
        cells[3..6],
        [
            ("bisect", 8, 80_000, 10),
            ("rpe", 4, 400, 10),
            ("rpe", 4, 40_000, 10)
        ]
    );
    assert_eq!((cells.len(), plan.figures[0].points.len()), (8, 2));
    assert_eq!(
        serde_json::from_str::<Plan>(&serde_json::to_string(&plan).unwrap()).unwrap(),
        plan
    );
}

#[test]
fn ids_and_seeds_are_pinned() {
    assert_eq!(
        identity("family = 'bernoulli'; algorithm = 'coreset'; n = 1e6; w = 4; eps = 0.07"),
        (
            "c8d15f0ceabc4004".to_owned(),
            16_360_542_207_931_183_131,
            12_337_493_359_651_177_153
        )
    );
}

#[test]
fn a_raised_revision_gives_new_ids_and_keeps_the_seeds() {
    let config = Config::from_text(
        "c.toml",
        &sweep("family = 'boxes'; algorithm = 'rpe'; n = 8; w = 2"),
    );
    let with_revisions = |family: u32, algorithm: u32| {
        let mut registry = Registry::default();
        registry
            .families
            .iter_mut()
            .for_each(|each| each.declaration.revision += family);
        registry
            .algorithms
            .iter_mut()
            .for_each(|each| each.declaration.revision += algorithm);
        let workload = config
            .plan(&registry, false, &[], Default::default())
            .unwrap();
        (
            workload.plan.cells[0].id.clone(),
            workload.prepared[0].streams(0).0.bits(),
        )
    };
    let [old, family, algorithm] = [
        with_revisions(0, 0),
        with_revisions(1, 0),
        with_revisions(0, 1),
    ];
    assert!(old.0 != family.0 && old.0 != algorithm.0 && family.0 != algorithm.0);
    assert!(old.1 == family.1 && old.1 == algorithm.1);
}

#[test]
fn seeds_take_in_what_decides_behaviour_and_nothing_else() {
    let on = |keys: &str| identity(&format!("family = 'bernoulli'; n = 1e6; w = 4; {keys}"));
    let base = on("algorithm = 'coreset'; eps = 0.07");
    assert_eq!(
        base,
        on("algorithm = 'coreset'; eps = '7 / 100'; gamma = 0.63; delta = 0.01; let.unused = 3")
    );
    let rpe = on("algorithm = 'rpe'; gamma = 0.63");
    let other_eps = on("algorithm = 'coreset'; eps = 0.5; gamma = 0.63");
    for other in [rpe, other_eps] {
        assert!(other.0 != base.0 && other.1 == base.1 && other.2 != base.2);
    }
    assert_ne!(on("algorithm = 'rpe'; gamma = 0.5").1, base.1);

    let uniform = |width: bool| {
        identity(&format!(
            "family = 'uniform'; algorithm = 'rpe'; n = 9; d = 2; noise = 0; width = {width}"
        ))
    };
    let with = uniform(true);
    let without = uniform(false);
    assert!(with.0 != without.0 && (with.1, with.2) == (without.1, without.2));
}

#[test]
fn a_file_counts_by_its_content() {
    let folder = tempfile::tempdir().unwrap();
    let of = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        identity(&format!(
            "family = 'file'; algorithm = 'passive'; budget = 'n - w'; path = '{}'",
            folder.path().join(name).display()
        ))
    };
    assert_eq!(
        of("a.csv", "x,label\n1,1\n2,-1\n"),
        of("b.csv", "x,label\n1,1\n2,-1\n")
    );
    assert_ne!(
        of("a.csv", "x,label\n1,1\n2,-1\n").1,
        of("a.csv", "x,label\n1,1\n3,-1\n").1
    );
}

#[test]
fn grid_points_of_one_cell_run_once_with_the_most_trials() {
    let keys = "family = 'boxes'; algorithm = ['rpe', 'coreset']; n = 8; w = 2; eps = [0.5, 1]; let.a = 7; let.b = 'eps'; trials = '4 * eps'";
    let plan = plan(&sweep(keys)).plan;
    let rpe = &plan.cells[2];
    assert_eq!((plan.cells.len(), plan.points.len(), rpe.trials), (3, 4, 4));
    assert_eq!(
        rpe.columns.keys().collect::<Vec<_>>(),
        ["a", "algorithm", "family"]
    );
    assert_eq!(plan.points[0].values["eps"], Value::Real(0.5));
}

#[test]
fn another_familys_w_is_not_this_ones_width() {
    let keys = "family = ['boxes', 'uniform']; algorithm = 'passive'; n = 100; w = 2; d = 3; noise = 0; budget = '10 * w'";
    assert!(
        plan_with(&sweep(keys), false, &[])
            .err()
            .unwrap()
            .to_string()
            .contains("`w` is not defined for uniform")
    );
}

#[test]
fn full_and_set_replace_keys() {
    let changed = |full, sets: &[&str]| plan_with(BASE, full, sets).unwrap().plan;
    assert_eq!(
        (
            changed(true, &[]).trials(),
            changed(true, &["trials=7"]).trials()
        ),
        (4000, 28)
    );
    assert_eq!(
        changed(false, &["w=[1,min(2,5),3]", "let.m=1e3"])
            .cells
            .len(),
        6
    );
    let cells = changed(
        false,
        &["eps=0.5", "algorithm=[rpe,coreset]", "n=w*m*2", "seed=9"],
    )
    .cells;
    assert_eq!(
        (cells[0].n, &cells[0].columns["eps"]),
        (800, &Value::Real(0.5))
    );
    let error = plan_with(BASE, false, &["trails=1"])
        .err()
        .unwrap()
        .to_string();
    assert!(
        error.contains("command line:1:1") && error.contains("`trials`?"),
        "{error}"
    );
}

#[test]
fn bad_configs_name_the_place_the_cause_and_the_fix() {
    let cases = [
        ("seed", "sead", ["c.toml:1:1", "no key `sead`", "`seed`?"]),
        (
            "w = [4, 8]",
            "wdth = 4",
            ["c.toml:7:1", "`wdth` is no parameter", "choices"],
        ),
        (
            "w = [4, 8]",
            "w = 4\neps = 1",
            ["c.toml:8:1", "`eps` is no parameter", "let.eps"],
        ),
        (
            "\"bisect\"",
            "\"bissect\"",
            ["c.toml:6:21", "no algorithm", "`bisect`?"],
        ),
        (
            "\"w * m\"",
            "100",
            ["c.toml:7:9", "w = 8 does not divide n = 100", "w * 100"],
        ),
        (
            "\"w * m\"",
            "\"w * m / 3\"",
            ["c.toml:9:5", "not an integer", "ceil"],
        ),
        (
            "\"w * m\"",
            "\"2^53 + w\"",
            ["c.toml:9:5", "out of range", "2^53"],
        ),
        (
            "\"w * m\"",
            "\"w * mm\"",
            ["c.toml:9:10", "`mm` is not defined", "`m`?"],
        ),
        (
            "\"w * m\"",
            "\"w / (m - m)\"",
            ["c.toml:9:5", "comes to inf", "division"],
        ),
        (
            "\"w * m\"",
            "nan",
            ["c.toml:9:5", "not a finite number", "write"],
        ),
        ("\"w * m\"", "w * m", ["c.toml:9:5", "", "quotes"]),
        (
            "[1e2, 1e4]",
            "\"n / w\"",
            ["c.toml:8:10", "circular: n → m → n", "plain value"],
        ),
        ("[4, 8]", "[]", ["c.toml:7:5", "empty", "value"]),
        (
            "let.m",
            "let.ratio = 1\nlet.m",
            ["c.toml:8:5", "named like a result", "another name"],
        ),
        (
            "\"bisect\"]",
            "\"coreset\"]\neps = [1, 0]",
            ["c.toml:7:11", "eps = 0 is out of range", "> 0"],
        ),
        (
            "\"bisect\"]",
            "\"coreset\"]",
            ["c.toml:4:1", "coreset needs `eps`", "set eps"],
        ),
        (
            "\"bisect\"]",
            "\"sprt\"]\neps = 0.1",
            ["c.toml:6:21", "not tied", "bernoulli"],
        ),
        (
            "\"boxes\"",
            "\"bernoulli\"\neps = 0.2",
            ["c.toml:6:7", "gamma = 1.8 is out of range", "9 * eps"],
        ),
        (
            "trials = 10\n",
            "trials = 0\n",
            ["c.toml:2:10", "out of range", "from 1"],
        ),
        (
            "trials = 10\n",
            "n = 10\n",
            ["c.toml:2:1", "outside any sweep", "[[sweep]]"],
        ),
        (
            "'rpe'",
            "'rep'",
            ["c.toml:13:10", "no cell has algorithm = `rep`", "`rpe`?"],
        ),
        (
            "1e3\"",
            "1e9\"",
            ["c.toml:13:9", "selects no cell", "--dry-run"],
        ),
        (
            "n / w >=",
            "error >=",
            ["c.toml:13:33", "result of trials", "parameters"],
        ),
        (
            "\"probes\"",
            "\"probe\"",
            ["c.toml:15:6", "`probe` has no value", "`probes`?"],
        ),
        (
            "\"probes\"",
            "\"1 + family\"",
            ["c.toml:15:10", "is text", "=="],
        ),
        (
            "\"cost\"",
            "\"../cost\"",
            ["c.toml:12:8", "cannot name", "title"],
        ),
        (
            "m = 1e6",
            "mm = 1e6",
            ["c.toml:19:1", "no sweep has or takes `mm`", "help"],
        ),
    ];
    for (old, new, parts) in cases {
        let message = plan_with(&BASE.replacen(old, new, 1), false, &[])
            .err()
            .map_or(String::new(), |error| error.to_string());
        assert!(
            parts.iter().all(|part| message.contains(part)),
            "{new} gave {message}"
        );
    }
}

#[test]
fn what_cannot_fit_is_refused_at_once() {
    let list = format!("{:?}", (1..=1000).collect::<Vec<_>>());
    let cases = [
        (
            "algorithm = 'probe-all'; n = 1e15; w = 1".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'rpe'; n = 1e15; w = 1e15".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'coreset'; n = 1e15; w = 1; eps = 1e-4".to_owned(),
            "GiB of memory",
        ),
        (
            "algorithm = 'rpe'; n = [1, 2]; w = 1; trials = 1e9".to_owned(),
            "1000000000 trials",
        ),
        (
            format!(
                "algorithm = 'rpe'; w = 1; n = {list}; let.a = {list}; let.b = {list}; let.c = {list}"
            ),
            "1000000000000 points",
        ),
        (
            (0..100).fold(
                "algorithm = 'rpe'; w = 1; n = 'a0'; let.a100 = 1".to_owned(),
                |keys, i| format!("{keys}; let.a{i} = 'a{}'", i + 1),
            ),
            "64",
        ),
    ];
    for (keys, limit) in cases {
        let message = plan_with(&sweep(&format!("family = 'boxes'; {keys}")), false, &[])
            .err()
            .unwrap()
            .to_string();
        assert!(message.contains(limit), "{message}");
    }
}

proptest! {
    #![proptest_config(cases(2000))]

    #[test]
    fn mangled_text_never_panics(text in mangled(BASE, &["[", "]", "\"", "\n", "=", "0", "-1", "e99", "{}", "let.", "true", "\\", "é", "2020-01-01", "w"])) {
        if let Err(error) = plan_with(&text, true, &[]) {
            prop_assert!(error.to_string().contains("help: "), "{error}");
        }
    }
}

#[test]
fn a_name_that_was_taken_later_is_free_until_its_taker_is_used() {
    let program = "algorithm = 'command'; command = 'sh'";
    for (own, taker) in [
        (
            "algorithm = 'rpe'; let.ratio_bound = 2".to_owned(),
            "algorithm = 'certify'; eps = 1",
        ),
        (
            format!("{program}; name = 'certify'"),
            "algorithm = 'certify'; eps = 1",
        ),
    ] {
        let config = sweep(&format!("family = 'boxes'; n = 4; w = 1; {own}"));
        plan(&config);
        let other =
            format!("[[sweep]]; family = 'boxes'; n = 4; w = 1; {taker}").replace("; ", "\n");
        assert!(plan_with(&(config + &other), false, &[]).is_err(), "{own}");
    }
}

#[test]
fn optimal_pays_its_least_cost_and_meets_its_goal() {
    use crate::testing::assert_mean;

    let noisy = "family = 'formula'; draw.i = 'locations + 1'; rate = '0.25 + 0.5 * (j >= i)'";
    for (keys, success, ratio) in [
        (
            "family = 'anomaly-pairs'; n = 8; success = '2/3'".to_owned(),
            Some(2.0 / 3.0),
            None,
        ),
        (
            "family = 'boxes'; n = 600; w = 100".to_owned(),
            Some(1.0),
            None,
        ),
        (
            format!("{noisy}; locations = 2; size = 2; success = 0.9"),
            Some(0.9),
            None,
        ),
        (
            format!("{noisy}; locations = 2; size = 9; w = 2"),
            Some(1.0),
            None,
        ),
        (
            format!("{noisy}; locations = 2; size = 2; w = 5; expected = true; max_ratio = 1.2"),
            None,
            Some(1.2),
        ),
        (
            format!("{noisy}; locations = 3; size = 6; w = 2; expected = true; max_ratio = 1.1"),
            None,
            Some(1.1),
        ),
        (
            "family = 'bernoulli'; n = 90; w = 3; gamma = 0.3; expected = true; max_ratio = 1.05"
                .to_owned(),
            None,
            Some(1.05),
        ),
    ] {
        let workload = plan(&sweep(&format!("algorithm = 'optimal'; {keys}")));
        let PreparedCell {
            generator, learner, ..
        } = &*workload.prepared[0];
        let mut rng = crate::theory::random::Random::new(0);
        let trials: Vec<_> = (0..20_000)
            .map(|_| {
                learner
                    .trial(&generator.draw(&mut rng).unwrap(), &mut rng)
                    .unwrap()
            })
            .collect();
        let assert_of = |mean: f64, value: &dyn Fn(&crate::Trial) -> f64| {
            let mut values = trials.iter().map(value);
            assert_mean(mean, trials.len(), || values.next().unwrap());
        };
        assert_of(trials[0].extra("least_cost").unwrap(), &|trial| {
            trial.probes as f64
        });
        success.inspect(|&success| {
            assert_of(success, &|trial| {
                f64::from(u8::from(trial.error == trial.k_star))
            })
        });
        ratio.inspect(|&ratio| {
            assert_of(0.0, &|trial| {
                trial.error as f64 - ratio * trial.k_star as f64
            })
        });
    }
}

#[test]
fn a_rate_brings_the_keys_that_it_names_into_the_cell() {
    let keys = |more: &str| {
        format!("family = 'formula'; algorithm = 'rpe'; locations = 4; rate = 'gamma'; {more}")
    };
    let plain = identity(&keys("let.gamma = 0.25"));
    assert_eq!(
        plain,
        identity(&keys("gamma = '1/4'; let.other = 3; size = 1"))
    );
    assert_ne!(plain.1, identity(&keys("let.gamma = 0.5")).1);
    let cells = plan(&sweep(&keys("eps = [0.1, 0.2]; let.gamma = '2 * eps'")))
        .plan
        .cells;
    assert_eq!(
        cells[1].columns.keys().collect::<Vec<_>>(),
        [
            "algorithm",
            "eps",
            "family",
            "gamma",
            "locations",
            "rate",
            "size"
        ]
    );
}
