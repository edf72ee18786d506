//! `lower-bound --every-input`, `--all-labellings`, and `optimal` with `every_input`.

use serde_json::{Value as Json, json};

use crate::support::{Scratch, number, repository_path};

/// A scratch folder that has the example family as `f.csv`, and a chain of four as `chain.csv`.
fn with_files() -> Scratch {
    let scratch = Scratch::new();
    let family = std::fs::read(repository_path("examples/family.csv")).unwrap();
    scratch.write("f.csv", family);
    scratch.write("chain.csv", "x\n1\n2\n3\n4\n");
    scratch
}

fn hardest_names(result: &Json) -> Vec<&str> {
    let hardest = result["hardest"].as_array().unwrap().iter();
    let mut names: Vec<&str> = hardest.map(|row| row["input"].as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

#[test]
fn the_example_family_costs_more_on_every_input_and_each_output_names_its_question() {
    let scratch = with_files();
    for (arguments, cost, question, kind, sentence) in [
        (
            "f.csv --success 4/5",
            Some("9/10"),
            "average",
            "exact",
            "on average",
        ),
        (
            "f.csv --success 4/5 --every-input",
            Some("84/65"),
            "every-input",
            "exact",
            "on every input",
        ),
        ("bernoulli eps=0.02", None, "average", "limit", "a limit"),
    ] {
        let result = scratch
            .run(&format!("lower-bound {arguments} --json"))
            .json();
        assert_eq!(
            (&result["question"], &result["kind"]),
            (&json!(question), &json!(kind))
        );
        assert!(cost.is_none_or(|cost| result["cost_exact"] == cost));
        let text = scratch.run(&format!("lower-bound {arguments}"));
        text.assert_exit(0, &["Question: ", sentence, cost.unwrap_or("42.441")]);
    }
}

#[test]
fn the_hardest_inputs_go_by_their_columns_or_their_labels() {
    let scratch = Scratch::new();
    // Only the columns `b` and `d` are distinct inputs that can occur.
    scratch.write(
        "f.csv",
        "id,x,label_a,label_b,label_c,label_d\np,1,-1,1,1,-1\nq,2,1,1,1,-1\nweight,,0,1,5,1\n",
    );
    let result = scratch
        .run("lower-bound f.csv --every-input --success 3/4 --json")
        .json();
    assert_eq!(
        (&result["inputs"], &result["cost"]),
        (&json!(2), &json!(0.5))
    );
    assert_eq!(hardest_names(&result), ["label_b", "label_d"]);
    let hardest = result["hardest"].as_array().unwrap();
    let sum = |key: &str| -> f64 { hardest.iter().map(|row| row[key].as_f64().unwrap()).sum() };
    assert_eq!((sum("prior"), sum("price")), (1.0, 2.0));

    let result = scratch
        .run("lower-bound boxes n=1 w=1 --every-input --json")
        .json();
    assert_eq!(hardest_names(&result), ["+", "−"]);
}

#[test]
fn all_labellings_need_no_label_column() {
    let scratch = with_files();
    let cost = |flags: &str| {
        let command = format!("lower-bound chain.csv --all-labellings --json {flags}");
        scratch.run(&command).json()["cost_exact"].clone()
    };
    assert_eq!(cost("--every-input"), "10/3");
    assert_eq!(cost("--every-input --expected-ratio 2"), "5/2");
    // On average, all labellings are fair coins.
    let coins = scratch
        .run("lower-bound formula locations=4 size=1 rate=0.5 --json")
        .json();
    assert_eq!(cost(""), coins["cost_exact"]);
    scratch
        .run("lower-bound boxes n=4 w=1 --all-labellings")
        .assert_exit(2, &["needs a point file"]);
}

#[test]
fn only_the_labels_that_a_family_can_draw_matter() {
    let scratch = Scratch::new();
    for (family, inputs, cost) in [
        // An irrational rate gives no exact weights, but it gives all labellings.
        ("formula locations=4 size=1 rate=1/sqrt(2)", 16, "10/3"),
        ("formula locations=4 size=1 draw.i=5 rate=j>=i", 5, "5/2"),
        // Any answer serves two labels that differ, so it is enough to repeat one label.
        ("bernoulli n=2 eps=0.1", 4, "1"),
        (
            "formula w=2 locations=1 size=1 rate=0.5 --success 5/8",
            4,
            "1",
        ),
    ] {
        let result = scratch
            .run(&format!("lower-bound {family} --every-input --json"))
            .json();
        assert_eq!(
            (&result["inputs"], &result["cost_exact"]),
            (&json!(inputs), &json!(cost))
        );
    }
}

#[test]
fn a_large_family_is_refused_with_what_would_fit() {
    let scratch = Scratch::new();
    for (family, limit) in [
        ("boxes n=1000 w=10", "1024 inputs"),
        ("boxes n=300 w=1 --success 0.9", "256 inputs"),
        ("bernoulli eps=0.1", "2000 elements"),
        ("formula locations=3 size=12 rate=0.5", "1024 inputs"),
    ] {
        scratch
            .run(&format!("lower-bound {family} --every-input"))
            .assert_exit(2, &[limit, "what would fit", "--proved"]);
    }
    scratch
        .run("lower-bound boxes n=1e6 w=10")
        .assert_exit(2, &["too large", "--proved"]);
    scratch
        .run("lower-bound uniform n=3 d=2 noise=0 --every-input")
        .assert_exit(2, &["cannot be listed"]);
}

#[test]
fn optimal_runs_the_minimax_mixture() {
    const TRIALS: f64 = 5000.0;
    let scratch = with_files();
    scratch.write(
        "c.toml",
        format!(
            "trials = {TRIALS}\n[[sweep]]\nfamily = 'file'\npath = 'f.csv'\neach_input = true\n\
             algorithm = 'optimal'\nsuccess = 0.8\nevery_input = true"
        ),
    );
    scratch.run("run c.toml --out r").ok();
    let cells = scratch.csv("r/summary.csv");
    assert_eq!(cells.len(), 5);
    let mut worst_excess = f64::NEG_INFINITY;
    for cell in &cells {
        assert!((number(cell, "least_cost_mean") - 84.0 / 65.0).abs() < 1e-9);
        let standard_error = number(cell, "probes_sd") / TRIALS.sqrt();
        let excess = (number(cell, "probes_mean") - 84.0 / 65.0) / standard_error;
        worst_excess = worst_excess.max(excess);
    }
    assert!(worst_excess.abs() < 4.5, "{worst_excess}");
}
