//! `replay`: running one stored trial again.

use std::collections::BTreeSet;

use crate::support::Scratch;

#[test]
fn every_row_comes_again_with_its_probes_and_its_instance() {
    let scratch = Scratch::with_config(
        "trials = 3\n[[sweep]]\nfamily = ['uniform', 'noisy-chains', 'file']\n\
         algorithm = ['rpe', 'coreset']\nn = 60\nw = 2\nd = 3\nnoise = 0.2\neps = 1\nscale = 1e-4\n\
         path = 'p.csv'\nlet.tag = 7",
    );
    scratch
        .run("generate uniform n=40 d=2 noise=0.1 --out p.csv")
        .ok();
    scratch.run("run c.toml --out r").ok();
    std::fs::remove_file(scratch.path("p.csv")).unwrap();
    let table = scratch.parquet("r/trials.parquet");
    for row in 0..table.height() {
        let stored = |name: &str| {
            table
                .column(name)
                .unwrap()
                .get(row)
                .unwrap()
                .str_value()
                .into_owned()
        };
        let words = format!(
            "replay r --cell {} --trial {} --json --export e.csv",
            stored("cell"),
            stored("trial")
        );
        let replayed = scratch.run(&words).assert_exit(0, &["agrees"]).json();
        for name in table
            .get_column_names()
            .into_iter()
            .filter(|name| stored(name) != "null")
        {
            let value = &replayed[name.as_str()];
            let expected = stored(name);
            let is_near = value
                .as_f64()
                .zip(expected.parse::<f64>().ok())
                .is_some_and(|(a, b)| (a - b).abs() < 1e-5);
            assert!(
                is_near || value.to_string().trim_matches('"') == expected,
                "{name}: {value} against {expected}"
            );
        }

        let points = scratch.csv("e.csv");
        let trace = replayed["trace"].as_array().unwrap();
        let element = |step: &serde_json::Value| step["element"].as_u64().unwrap() as usize;
        assert!(
            trace
                .iter()
                .all(|step| points[element(step)]["label"].parse().ok() == step["label"].as_i64())
        );
        assert_eq!(
            replayed["probes"],
            trace.iter().map(element).collect::<BTreeSet<_>>().len()
        );
        assert_eq!(
            replayed["k_star"],
            scratch.run("solve e.csv --json").json()["k_star"]
        );
    }
}

#[test]
fn samples_by_count_are_shown_and_wrong_names_refused() {
    let scratch = Scratch::with_config(
        "trials = 2\n[[sweep]]\nfamily = 'bernoulli'\nalgorithm = 'coreset'\nn = 1e12\nw = 2\n\
         eps = 0.1",
    );
    scratch.run("run c.toml --out r").ok();
    scratch
        .run("replay r --cell c --trial 1")
        .assert_exit(0, &["a sample of chain 1, by count", "coreset_size = "]);
    scratch
        .run("replay r --cell c --trial 2")
        .assert_exit(2, &["0 to 1"]);
    scratch
        .run("replay r --cell x --trial 0")
        .assert_exit(2, &["summary.csv"]);
    scratch
        .run("replay r --cell c --trial 0 --export e.csv")
        .assert_exit(2, &["limit"]);
    scratch.write(
        "r/manifest.json",
        scratch
            .text("r/manifest.json")
            .replace("\"w\": 2", "\"w\": 0"),
    );
    scratch
        .run("replay r --cell c --trial 0")
        .assert_exit(2, &["contradicts itself"]);
}

#[test]
fn a_formula_cell_is_described_without_a_let_that_the_config_lacks() {
    let scratch = Scratch::with_config(
        "trials = 1\n[[sweep]]\nfamily = 'formula'\nalgorithm = 'rpe'\nlocations = 64\n\
         rate = 'j / locations'",
    );
    scratch.run("run c.toml --out r").ok();
    let text = scratch.run("replay r --cell c --trial 0").ok().stdout;
    assert!(
        text.matches("locations = 64").count() == 1 && !text.contains("let."),
        "{text}"
    );
}
