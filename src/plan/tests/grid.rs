//! Which cells a config has, and what they run.

use super::{BASE, plan, plan_with, sweep};
use crate::plan::{Plan, PreparedCell};
use crate::theory::params::Value;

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
fn grid_points_of_one_cell_run_once_with_the_most_trials() {
    let keys = "family = 'boxes'; algorithm = ['rpe', 'coreset']; n = 8; w = 2; eps = [0.5, 1]; \
                let.a = 7; let.b = 'eps'; trials = '4 * eps'";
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
    let keys = "family = ['boxes', 'uniform']; algorithm = 'passive'; n = 100; w = 2; \
                d = 3; noise = 0; budget = '10 * w'";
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
