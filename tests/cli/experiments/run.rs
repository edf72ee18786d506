//! `run`: its tables and figures, and that they depend on nothing but the config.

use std::collections::BTreeMap;

use polars::prelude::DataType;

use crate::support::{Scratch, number};

const CONFIG: &str = r#"
seed = 3
trials = 40

[[sweep]]
family = ["noisy-chains", "bernoulli"]
algorithm = ["rpe", "coreset"]
w = [1, 4]
let.m = 1e4
n = "w * m"
noise = 0.1
eps = 0.1
scale = 1e-5

[[sweep]]
family = "uniform"
algorithm = ["bisect", "passive"]
n = 60
d = 3
noise = 0.1
budget = 20

[[figure]]
name = "cost"
x = "w"
y = "probes"
series = ["family", "algorithm"]
"#;

/// The measured columns of each trial, by cell and trial.
fn rows(scratch: &Scratch, folder: &str) -> BTreeMap<(String, i64), Vec<String>> {
    let frame = scratch.parquet(&format!("{folder}/trials.parquet"));
    let value = |name: &str, row: usize| frame.column(name).unwrap().get(row).unwrap().to_string();
    let row = |i| {
        (
            (value("cell", i), value("trial", i).parse().unwrap()),
            ["n", "w", "k_star", "probes", "error", "coreset_size"]
                .map(|name| value(name, i))
                .into(),
        )
    };
    let rows: Vec<_> = (0..frame.height()).map(row).collect();
    assert!(rows.is_sorted());
    rows.into_iter().collect()
}

#[test]
fn threads_change_no_byte() {
    let scratch = Scratch::with_config(CONFIG);
    scratch
        .run("run c.toml --threads 1 --out one")
        .assert_exit(0, &["outside the proof"]);
    scratch.run("run c.toml --threads 2").ok();
    scratch.assert_same_tables("one", "results/c");
    for name in [
        "manifest.json",
        "figures/cost.svg",
        "figures/cost.csv",
        "figures/cost.png",
    ] {
        assert!(
            scratch.bytes(&format!("one/{name}")) == scratch.bytes(&format!("results/c/{name}")),
            "{name}"
        );
    }
    assert!(
        scratch
            .bytes("one/figures/cost.png")
            .starts_with(b"\x89PNG")
            && scratch.bytes("one/figures/cost.pdf").starts_with(b"%PDF")
    );
}

#[test]
fn a_row_survives_reordering_extending_and_more_trials() {
    let scratch = Scratch::with_config(CONFIG);
    scratch.run("run c.toml --out small").ok();
    scratch.write(
        "c.toml",
        CONFIG
            .replace("[1, 4]", "[4, 2, 1]")
            .replace(r#"["rpe", "coreset"]"#, r#"["coreset", "bisect", "rpe"]"#),
    );
    scratch.run("run c.toml --out large --set trials=55").ok();
    let small = rows(&scratch, "small");
    let large = rows(&scratch, "large");
    assert_eq!((small.len(), large.len()), (10 * 40, 20 * 55));
    assert!(small.iter().all(|(key, row)| large[key] == *row));
}

#[test]
fn the_tables_have_their_columns_and_agree() {
    let scratch = Scratch::with_config(CONFIG);
    scratch.run("run c.toml --out r").ok();
    let frame = scratch.parquet("r/trials.parquet");
    let names: Vec<&str> = frame
        .get_column_names()
        .into_iter()
        .map(|name| name.as_str())
        .collect();
    assert_eq!(names[..4], ["cell", "trial", "family", "algorithm"]);
    assert_eq!(
        names[names.len() - 7..],
        [
            "n",
            "w",
            "k_star",
            "probes",
            "error",
            "ratio",
            "coreset_size"
        ]
    );
    for name in [
        "trial",
        "n",
        "w",
        "k_star",
        "probes",
        "error",
        "coreset_size",
        "budget",
        "m",
    ] {
        assert_eq!(
            frame.column(name).unwrap().dtype(),
            &DataType::Int64,
            "{name}"
        );
    }
    assert_eq!(frame.column("coreset_size").unwrap().null_count(), 6 * 40);

    let rows = rows(&scratch, "r");
    let mut optima: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for cell in scratch.csv("r/summary.csv") {
        let probes = rows
            .iter()
            .filter(|(key, _)| key.0.contains(&cell["cell"]))
            .map(|(_, row)| row[3].parse::<f64>().unwrap());
        assert_eq!(probes.sum::<f64>() / 40.0, number(&cell, "probes_mean"));
        assert!(
            number(&cell, "probes_lo") <= number(&cell, "probes_mean")
                && number(&cell, "error_min") <= number(&cell, "error_hi")
        );
        optima
            .entry((cell["family"].clone(), cell["w"].clone()))
            .or_default()
            .push(number(&cell, "k_star"));
    }
    assert!(
        optima
            .values()
            .all(|means| means.len() == 2 && means[0] == means[1]),
        "all algorithms meet the same instances"
    );
}

#[test]
fn the_interval_for_a_heavy_tailed_ratio_holds_the_true_mean() {
    let scratch = Scratch::with_config(
        "trials = 30\n[[sweep]]\nfamily = 'rpe-tight'\nalgorithm = 'rpe'\nn = 2000",
    );
    scratch.run("run c.toml --out r").ok();
    let cell = &scratch.csv("r/summary.csv")[0];
    assert!(
        number(cell, "ratio_max") == 1.0
            && number(cell, "ratio_hi") > 2.0
            && number(cell, "error_hi") > 2.0
    );
}

#[test]
fn bad_input_stops_before_any_trial() {
    let scratch = Scratch::new();
    scratch.write("nan.csv", "x,y,label\n1,2,1\n3,NaN,-1\n");
    for (keys, parts) in [
        (
            "family = 'boxes'; algorithm = 'rpe'; n = 1000; w = [4, 7]",
            ["c.toml:6:9", "w = 7 does not divide n = 1000"],
        ),
        (
            "family = 'boxes'; algorithm = 'probe-all'; n = 1e12; w = 1",
            ["c.toml:5:5", "GiB of memory"],
        ),
        (
            "family = 'file'; algorithm = 'rpe'; path = 'nan.csv'",
            ["nan.csv:3:3", "NaN"],
        ),
        (
            "family = 'file'; algorithm = 'rpe'; path = 'none.csv'",
            ["c.toml:5:8", "cannot read"],
        ),
    ] {
        scratch.write(
            "c.toml",
            format!("trials = 5\n[[sweep]]\n{}", keys.replace("; ", "\n")),
        );
        scratch
            .run("run c.toml")
            .assert_exit(2, &parts)
            .assert_exit(2, &["help: "]);
        assert!(!scratch.path("results").exists());
    }
}

#[test]
fn a_dry_run_counts_and_writes_nothing() {
    let scratch = Scratch::with_config(CONFIG);
    scratch
        .run("run c.toml --dry-run --set w=[1,2,4]")
        .assert_exit(0, &["14 cells, 560 trials"]);
    scratch
        .run("run rpe-cost --dry-run")
        .assert_exit(0, &["97 cells"]);
    assert!(!scratch.path("results").exists());
}

#[test]
fn a_config_saved_on_windows_gives_the_same_tables() {
    let scratch = Scratch::with_config(CONFIG);
    let windows = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    scratch.write(
        "utf16.toml",
        windows
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    scratch.run("run c.toml").ok();
    scratch.run("run utf16.toml").ok();
    scratch.assert_same_tables("results/c", "results/utf16");
}

#[test]
fn what_an_axis_cannot_show_is_left_out_and_said() {
    let figure = "[[figure]]\nname = 'f'\nx = 'n'\ny = 'error'\nlog = 'xy'";
    let scratch = Scratch::with_config(&format!(
        "trials = 9\n[[sweep]]\nfamily = 'boxes'\nalgorithm = 'rpe'\nn = [4, 8]\nw = 2\n{figure}"
    ));
    scratch
        .run("run c.toml --out r")
        .assert_exit(0, &["2 points not shown"]);
    assert!(
        scratch
            .text("r/figures/f.svg")
            .contains("2 points not shown")
    );
    assert_eq!(scratch.csv("r/figures/f.csv").len(), 2);
}
