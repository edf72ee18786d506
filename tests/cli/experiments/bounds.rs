//! Sweeps that ask the paper's own question: with `lower_bound`, and with a cell for each input.

use std::process::Command;

use crate::support::{Scratch, number, repository_path};

const BOUND: &str = "trials = 40
[[sweep]]
family = 'boxes'
algorithm = ['rpe', 'bisect']
w = 3
n = 'w * 10^k'
let.k = 'range(6, 13, 2)'
bound.ratio = 1
bound.success = '2/3'
let.per_chain = 'lower_bound / w'
[[claim]]
always = 'probes >= lower_bound'
where = { algorithm = 'bisect' }
[[figure]]
name = 'f'
x = 'k'
y = 'probes'
curve = [{ y = 'lower_bound' }]
[[table]]
name = 't'
rows = 'k'
where = { algorithm = 'rpe' }
value = 'lower_bound'
digits = 2
";

const NOTE: &str = "bound is proved from below";

#[test]
fn a_sweep_has_the_proved_bound_and_the_same_rows() {
    let scratch = Scratch::with_config(BOUND);
    let printed = [
        "lower_bound",
        NOTE,
        "ratio of 1 with probability 2/3 on every input",
    ];
    scratch
        .run("run c.toml --out r --strict")
        .assert_exit(0, &printed);
    let (plain, _) = BOUND.split_once("bound.ratio").unwrap();
    scratch.write("plain.toml", plain);
    scratch.run("run plain.toml --out plain").ok();

    let summary = scratch.csv("r/summary.csv");
    assert_eq!(summary.len(), 8);
    for (row, plain) in summary.iter().zip(scratch.csv("plain/summary.csv")) {
        assert!(plain.iter().all(|(column, value)| row[column] == *value));
        let n = number(row, "n");
        let command = format!("lower-bound boxes n={n} w=3 --success 2/3 --proved --json");
        let bound = scratch.run(&command).json()["bound"].as_f64().unwrap();
        assert!(bound > 10.0);
        assert_eq!(number(row, "lower_bound"), bound);
        assert_eq!(number(row, "per_chain"), bound / 3.0);
        assert!(row["bound.kind"].starts_with("proved from below"));
    }
    for row in scratch.csv("r/tables/t.csv") {
        assert_eq!(number(&row, "shown"), number(&row, "value").floor());
    }
    for file in ["report.html", "figures/f.svg", "tables/t.tex"] {
        assert!(scratch.text(&format!("r/{file}")).contains(NOTE), "{file}");
    }
    assert!(
        scratch
            .text("r/figures/f.csv")
            .contains("proved lower bound")
    );
}

#[test]
fn only_a_report_proves_bounds_and_it_keeps_them() {
    let scratch = Scratch::with_config(BOUND);
    scratch.run("run c.toml --out whole").ok();
    for shard in ["0/2", "1/2"] {
        scratch
            .run(&format!("run c.toml --out r --shard {shard}"))
            .ok();
    }
    scratch.run("run c.toml --out r --dry-run").ok();
    scratch.run("status r").ok();
    assert!(!scratch.path("r/bounds.json").exists());

    // The folder needs nothing but itself, and a damaged file of bounds is made again.
    std::fs::remove_file(scratch.path("c.toml")).unwrap();
    std::fs::rename(scratch.path("r"), scratch.path("moved")).unwrap();
    scratch.write("moved/bounds.json", "{");
    scratch.run("report moved").ok();
    scratch.assert_same_tables("moved", "whole");
    assert_eq!(
        scratch.text("moved/bounds.json"),
        scratch.text("whole/bounds.json")
    );

    // Stored bounds are not proved again, which would write the file with its line breaks.
    let intact: serde_json::Value =
        serde_json::from_str(&scratch.text("moved/bounds.json")).unwrap();
    scratch.write("moved/bounds.json", intact.to_string());
    scratch.run("report moved").ok();
    assert_eq!(scratch.text("moved/bounds.json"), intact.to_string());

    // One whose value has been changed, or moved to another question, is.
    let (mut edited, mut swapped) = (intact.clone(), intact.clone());
    edited["bounds"][0]["lower_bound"] = 1000.0.into();
    for (to, from) in [(0, 1), (1, 0)] {
        swapped["bounds"][to]["question"] = intact["bounds"][from]["question"].clone();
    }
    for damaged in [edited, swapped] {
        scratch.write("moved/bounds.json", damaged.to_string());
        scratch.run("report moved").ok();
        for file in ["bounds.json", "bounds.csv", "summary.csv"] {
            let [moved, whole] = ["moved", "whole"].map(|it| scratch.text(&format!("{it}/{file}")));
            assert_eq!(moved, whole);
        }
    }
}

#[test]
fn a_claim_on_the_bound_stops_its_cells_where_one_on_that_number_does() {
    let config = |keys: &str| {
        format!(
            "trials = 5120\nmin_trials = 5\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nw = 1\n\
             n = 1e6\n{keys}\n[[claim]]\nmean = 'probes'\nat_least = 'lower_bound'"
        )
    };
    let scratch = Scratch::with_config(&config("bound.ratio = 1"));
    scratch.run("run c.toml --out whole --strict").ok();
    let row = &scratch.csv("whole/summary.csv")[0];
    assert!((10.0..5120.0).contains(&number(row, "trials")));
    scratch.write(
        "typed.toml",
        config(&format!("let.lower_bound = {}", row["lower_bound"])),
    );
    scratch.run("run typed.toml --out typed").ok();
    assert_eq!(scratch.csv("typed/summary.csv")[0]["trials"], row["trials"]);

    // Shards stay in the first stage until a report has proved the bound, and then go on alone.
    let shard = "run c.toml --out r --shard 0/1";
    for _ in 0..2 {
        scratch.run(shard).assert_exit(0, &[": 5 trials done"]);
    }
    assert!(scratch.run("report r").stderr.contains("stage 2 needs"));
    for _ in 0..10 {
        scratch.run(shard).ok();
    }
    scratch.run("report r").ok();
    scratch.assert_same_tables("r", "whole");
}

#[test]
fn a_verdict_on_each_input_names_the_worst() {
    // On the input in which the lowest element alone is positive, RPE has the greatest mean ratio.
    let scratch = Scratch::with_config(
        "trials = 3000
        [[sweep]]
        family = 'file'
        path = 'chain.csv'
        each_input = true
        algorithm = 'rpe'
        [[claim]]
        mean = 'error'
        at_most = '2 * k_star'
        [[figure]]
        name = 'f'
        x = 'input'
        y = 'error'",
    );
    scratch.write(
        "chain.csv",
        "x,label_b,label_a\n1,0,1\n2,1,0\n3,0,0\n4,1,0\n",
    );
    let printed = ["holds", "Nearest to failing", "input = label_a"];
    scratch
        .run("run c.toml --out r --strict")
        .assert_exit(0, &printed);
    let plotted = scratch.csv("r/figures/f.csv");
    let places = plotted
        .iter()
        .map(|row| (number(row, "x"), row["x_text"].as_str()));
    assert_eq!(Vec::from_iter(places), [(0.0, "label_b"), (1.0, "label_a")]);
}

#[test]
fn the_optimum_for_every_input_meets_its_goal_on_each_one() {
    let config = |every_input: bool| {
        format!(
            "trials = 3000
            [[sweep]]
            family = 'file'
            path = '{}'
            each_input = true
            algorithm = 'optimal'
            success = 0.8
            every_input = {every_input}
            [[claim]]
            probability = 'error == k_star'
            at_least = 0.75
            [[claim]]
            mean = 'probes'
            at_most = '1.1 * least_cost'",
            repository_path("examples/family.csv")
        )
    };
    let scratch = Scratch::with_config(&config(true));
    let note = "it is the mean cost on the hardest input";
    scratch
        .run("run c.toml --out r --strict")
        .assert_exit(0, &[note]);
    for row in scratch.csv("r/summary.csv") {
        assert!((number(&row, "least_cost_mean") - 84.0 / 65.0).abs() < 1e-8);
    }

    // The optimum on average gives up on some input.
    scratch.write("c.toml", config(false));
    let note = "meet the goal on average";
    scratch
        .run("run c.toml --out average")
        .assert_exit(1, &[note]);
    assert_eq!(scratch.csv("average/claims.csv")[0]["verdict"], "refuted");
}

#[cfg(unix)]
#[test]
fn a_stored_folder_with_bounds_and_single_inputs_opens_whole() {
    let scratch = Scratch::new();
    let sample = repository_path("tests/formats/results-3-bounds");
    let copy = Command::new("cp")
        .args(["-r", &sample])
        .arg(scratch.path("r"))
        .status();
    assert!(copy.unwrap().success());
    let (summary, claims) = (scratch.csv("r/summary.csv"), scratch.csv("r/claims.csv"));
    scratch.run("report r").ok();

    for (old, new) in summary.iter().zip(scratch.csv("r/summary.csv")) {
        for column in ["cell", "input", "k_star", "probes_mean", "bound.ratio"] {
            assert_eq!(old[column], new[column]);
        }
        // A later release may prove a better bound.
        if !old["lower_bound"].is_empty() {
            assert!(number(&new, "lower_bound") >= number(old, "lower_bound"));
        }
        let replay = format!("replay r --cell {} --trial 1", old["cell"]);
        scratch
            .run(&replay)
            .assert_exit(0, &["agrees with the stored row"]);
    }
    for (old, new) in claims.iter().zip(scratch.csv("r/claims.csv")) {
        assert_eq!(old["verdict"], new["verdict"]);
    }
}
