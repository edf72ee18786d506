//! `lower-bound`, `check` and `solve --rpe`.

use serde_json::json;

use crate::support::{Scratch, number, repository_path};

#[test]
fn a_misnamed_label_column_is_pointed_out() {
    let scratch = Scratch::new();
    scratch.write("f.csv", "x,label_0,lable_1,label_2\n0,0,1,1\n1,1,1,0");
    scratch
        .run("lower-bound f.csv")
        .assert_exit(0, &["`lable_1` as a feature"]);
    scratch.write("f.csv", "x,input0,input1\n0,-1,1\n1,1,1");
    scratch
        .run("lower-bound f.csv")
        .assert_exit(0, &["`input0` as a feature", "has one input"]);
}

#[test]
fn every_check_passes() {
    let lines = Scratch::new().run("check --json").json();
    assert!(
        lines
            .as_array()
            .unwrap()
            .iter()
            .all(|line| line["passed"] == true && line["comparisons"].as_u64() > Some(0))
    );
    let worst = |name: &str| {
        lines
            .as_array()
            .unwrap()
            .iter()
            .find(|line| line["name"] == name)
            .unwrap()["worst_ratio"]
            .as_f64()
            .unwrap()
    };
    // The tight input on five points alone reaches (2 − 2/5)/2.
    assert!((0.8..1.0).contains(&worst("theorem-1-error")));
    Scratch::new()
        .run("check lemma-1")
        .assert_exit(2, &["no check `lemma-1`"]);
}

#[test]
fn lower_bound_gives_fractions_and_the_frontier() {
    let scratch = Scratch::new();
    let optimum = scratch
        .run("lower-bound anomaly-pairs n=12 --success 2/3 --json")
        .json();
    assert_eq!(
        (&optimum["inputs"], &optimum["cost_exact"]),
        (&json!(12), &json!("19/12"))
    );
    assert_eq!(
        optimum["frontier"],
        json!([{"errs": 0, "family_cost": 57}, {"errs": 6, "family_cost": 0}])
    );
    assert_eq!(optimum["deterministic"].as_array().unwrap().len(), 7);
    scratch.run("lower-bound boxes n=2 w=1").assert_exit(
        0,
        &["5/3", "probe 0", "└ + answer: positive on and above 0"],
    );
    scratch
        .run("lower-bound boxes n=1e6 w=10")
        .assert_exit(2, &["limit is 1024 inputs"]);
    scratch
        .run("lower-bound anomaly-pairs n=40")
        .assert_exit(2, &["limit is 1100000 sets"]);
    scratch
        .run("lower-bound uniform n=3 d=2 noise=0")
        .assert_exit(2, &["cannot be listed"]);
    scratch
        .run("lower-bound boxes n=2 w=1 --ratio 0.5")
        .assert_exit(2, &["at least 1"]);
}

#[test]
fn sprt_meets_the_optimum_on_bernoulli_locations() {
    let scratch = Scratch::with_config(
        "trials = 5000\n[[sweep]]\nfamily = 'bernoulli'\nalgorithm = 'sprt'\nn = 4e12\nw = 4\n\
         eps = 0.02",
    );
    let optimum = scratch
        .run("lower-bound bernoulli w=4 eps=0.02 --json")
        .json();
    let value = |key: &str| optimum[key].as_f64().unwrap();
    assert!(
        (value("cost_per_location") - 42.441).abs() < 5e-4
            && (value("paper_bound") - 1.6591).abs() < 5e-5
    );
    scratch.run("run c.toml --out r").ok();
    let cell = &scratch.csv("r/summary.csv")[0];
    assert!(
        (number(cell, "probes_mean") - value("cost")).abs()
            < 4.5 * number(cell, "probes_sd") / 5000f64.sqrt()
    );
}

#[test]
fn a_family_file_has_an_optimum_and_runs() {
    let scratch = Scratch::with_config(
        "trials = 20000\n[[sweep]]\nfamily = 'file'\nalgorithm = 'bisect'\npath = 'f.csv'",
    );
    // One chain of two points, with the all-negative input twice as likely as each other.
    scratch.write(
        "f.csv",
        "x,label_a,label_b,label_c,label_c\n1,1,-1,-1,-1\n2,1,1,-1,-1\n",
    );
    let optimum = scratch.run("lower-bound f.csv --json").json();
    assert_eq!(
        (&optimum["inputs"], &optimum["cost_exact"]),
        (&json!(4), &json!("3/2"))
    );
    scratch.run("run c.toml --out r").ok();
    assert!(
        (number(&scratch.csv("r/summary.csv")[0], "probes_mean") - 1.5).abs()
            < 4.5 * 0.5 / 20_000f64.sqrt()
    );
    scratch
        .run("solve f.csv")
        .assert_exit(2, &["4 label columns", "--label label_a"]);
    scratch
        .run_with(
            "lower-bound --expected-ratio 3/2",
            &[&repository_path("examples/family.csv")],
        )
        .assert_exit(0, &["total error"]);
}

#[test]
fn solve_gives_rpes_exact_expectations() {
    let scratch = Scratch::new();
    scratch.run("generate rpe-tight n=5 --out p.csv").ok();
    let solution = scratch.run("solve p.csv --rpe --json").json();
    assert_eq!(
        (&solution["rpe_error_exact"], &solution["rpe_probes_exact"]),
        (&json!("8/5"), &json!("17/5"))
    );
    scratch
        .run("generate uniform n=200 d=2 noise=0.1 --out q.csv")
        .ok();
    scratch
        .run("solve q.csv --rpe")
        .assert_exit(2, &["limited to 128 points"]);
}

#[test]
fn solve_gives_a_line_that_makes_as_many_errors_as_it_says() {
    let scratch = Scratch::new();
    for seed in 0..5 {
        scratch
            .run(&format!(
                "generate gaussian n=300 d=2 gap=1 --seed {seed} --out p.csv"
            ))
            .ok();
        let solution = scratch.run("solve p.csv --linear --json").json();
        let [a, b, t] = [0, 1, 2].map(|i| solution["line"][i].as_f64().unwrap());
        let is_wrong = |row: &&_| {
            (a * number(row, "x1") + b * number(row, "x2") >= t) != (number(row, "label") > 0.0)
        };
        assert_eq!(
            solution["k_star_linear"],
            scratch.csv("p.csv").iter().filter(is_wrong).count()
        );
        assert!(
            a >= 0.0
                && b >= 0.0
                && solution["k_star"].as_u64() < solution["k_star_linear"].as_u64()
        );
    }
    scratch.write("line.csv", "x,label\n1,0\n2,1");
    scratch
        .run("solve line.csv --linear")
        .assert_exit(0, &["has 0 errors", "1·(x) ≥ 1.5"]);
    scratch
        .run("generate gaussian n=9 d=3 gap=1 --out p.csv")
        .ok();
    scratch
        .run("solve p.csv --linear")
        .assert_exit(2, &["in the plane", "3 dimensions"]);
}

#[test]
fn a_limit_beyond_the_longest_test_is_refused() {
    for eps in ["1e-19", "1e-200"] {
        let output = Scratch::new().run(&format!("lower-bound bernoulli eps={eps}"));
        output.assert_exit(2, &["lead of over 1e18"]);
    }
}
