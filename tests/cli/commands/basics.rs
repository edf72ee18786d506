//! `generate`, `solve`, `list` and `reproduce`, and the starters in `configs/`.

use serde_json::json;

use crate::support::{Scratch, number, repository_path};

#[test]
fn generate_writes_the_instance_of_trial_zero() {
    let keys = "n=300 w=3 noise=0.2";
    let scratch = Scratch::with_config(&format!(
        "seed = 5\ntrials = 1\n[[sweep]]\nfamily = 'noisy-chains'\nalgorithm = 'rpe'\n{}",
        keys.replace(' ', "\n")
    ));
    scratch.run("run c.toml --out r").ok();
    scratch
        .run(&format!(
            "generate noisy-chains {keys} --seed 5 --out p.csv"
        ))
        .ok();
    assert!(scratch.text("p.csv").starts_with("id,x1,x2,label\n0,"));
    let solution = scratch.run("solve p.csv --json").json();
    assert_eq!(
        (&solution["n"], &solution["d"], &solution["w"]),
        (&json!(300), &json!(2), &json!(3))
    );
    assert_eq!(
        solution["k_star"].as_f64(),
        Some(number(&scratch.csv("r/summary.csv")[0], "k_star"))
    );
    scratch
        .run("generate boxes n=1e12 w=1")
        .assert_exit(2, &["limit of 50000000 rows"]);
    scratch
        .run("generate boxes n=10 w=3")
        .assert_exit(2, &["does not divide", "w=3"]);
}

#[test]
fn certificates_count_the_files_rows() {
    let scratch = Scratch::new();
    scratch.write("p.csv", "x,y,label\n?,0,1\n1,1,1\n2,2,-1\n0,5,1\n");
    let solution = scratch
        .run("solve p.csv --json --drop-missing")
        .assert_exit(0, &["dropped 1 of 4 rows"])
        .json();
    assert_eq!(
        (&solution["violations"], &solution["positive"]),
        (&json!([[2, 1]]), &json!([3]))
    );
    assert_eq!(
        (&solution["chains"], &solution["antichain"]),
        (&json!([[3], [1, 2]]), &json!([2, 3]))
    );
    assert_eq!(
        scratch
            .run("solve p.csv --json --drop-missing --no-width")
            .json()["w"],
        json!(null)
    );
}

#[test]
fn list_shows_parameters_with_their_defaults() {
    let catalogue = Scratch::new().run("list --json").json();
    let coreset = catalogue["algorithms"]
        .as_array()
        .unwrap()
        .iter()
        .find(|item| item["name"] == "coreset")
        .unwrap();
    assert_eq!(
        (
            &coreset["parameters"][1]["name"],
            &coreset["parameters"][1]["default"]
        ),
        (&json!("delta"), &json!(0.01))
    );
    Scratch::new()
        .run("list")
        .assert_exit(0, &["padded-boxes", "default 9 * eps", "eps-cost"]);
}

#[test]
fn reproduce_runs_in_an_empty_folder_and_prints_its_configs() {
    let scratch = Scratch::new();
    scratch.run("reproduce rpe-cost --set trials=3").ok();
    scratch.write(
        "c.toml",
        scratch.run("reproduce rpe-cost --print-config").ok().stdout,
    );
    scratch.run("run c.toml --set trials=3").ok();
    scratch.assert_same_tables("results/rpe-cost", "results/c");
    scratch
        .run("reproduce rpe-cots")
        .assert_exit(2, &["`rpe-cost`?"]);
}

#[test]
fn the_starters_run() {
    let scratch = Scratch::new();
    for name in ["sweep", "coreset", "points"] {
        scratch
            .run_with(
                "run --set trials=4",
                &[&repository_path(&format!("configs/{name}.toml"))],
            )
            .ok();
        assert!(scratch.csv(&format!("results/{name}/summary.csv")).len() > 2);
    }
}
