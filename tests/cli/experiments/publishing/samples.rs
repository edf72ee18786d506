//! Samples in `tests/formats`: a folder with the keys for publishing, the records of submissions,
//! and what a program is sent. The second release wrote the protocol's sample, and the
//! records of the formats 1 and 2.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt as _;
use std::process::Command;

use serde_json::Value as Json;

use crate::support::{CommandOutput, Scratch, read_csv, repository_path};

fn sample_path(path: &str) -> String {
    repository_path(&format!("tests/formats/{path}"))
}

/// Copies the content of a sample into the folder `r`.
fn copy_sample(sample: &str, scratch: &Scratch) {
    let copy = Command::new("cp")
        .args(["-R", &sample_path(&format!("{sample}/."))])
        .arg(scratch.path("r"))
        .status();
    assert!(copy.unwrap().success());
}

/// Asserts that some `columns` of a table in `r` are as the sample has them.
fn assert_same_columns(scratch: &Scratch, sample: &str, table: &str, columns: &[&str]) {
    let stored = read_csv(sample_path(&format!("{sample}/{table}")));
    let written = scratch.csv(&format!("r/{table}"));
    assert_eq!(stored.len(), written.len());
    for (old, new) in stored.iter().zip(&written) {
        for &column in columns {
            assert_eq!(old[column], new[column], "{sample}/{table}: {column}");
        }
    }
}

#[test]
fn a_folder_with_the_keys_for_publishing_opens_whole() {
    let sample = "results-3-publishing";
    let scratch = Scratch::new();
    copy_sample(sample, &scratch);
    for table in ["r/figures/cost.csv", "r/tables/cost.csv"] {
        fs::remove_file(scratch.path(table)).unwrap();
    }
    scratch.run("report r").ok();
    assert_same_columns(
        &scratch,
        sample,
        "figures/cost.csv",
        &["y", "exponent", "constant"],
    );
    assert_same_columns(&scratch, sample, "tables/cost.csv", &["value", "bold"]);
    let svg = scratch.text("r/figures/cost.svg");
    for part in ["DejaVu Serif", "binary search: exponent", "has 1000 points"] {
        assert!(svg.contains(part), "{part}");
    }
    let tex = scratch.text("r/tables/cost.tex");
    assert!(tex.contains("one chain &") && tex.contains("has 1000 points"));
}

/// Runs `monoprobe` beside a mock of Slurm whose queue is empty.
fn run_with_empty_queue(scratch: &Scratch, words: &str) -> CommandOutput {
    scratch.write("bin/squeue", "#!/bin/sh\n");
    fs::set_permissions(scratch.path("bin/squeue"), Permissions::from_mode(0o755)).unwrap();
    let mut command = scratch.command(words, &[]);
    command.env("PATH", scratch.path("bin"));
    command.output().unwrap().into()
}

#[test]
fn status_finds_the_jobs_of_a_stored_submission() {
    for (sample, parts) in [
        (
            "submission-1",
            ["Job 1, of 2 tasks", "Report job 2", "40 missing"],
        ),
        (
            "submission-2",
            ["Job 3, of 2 tasks", "Report job 4", "20 missing in stage 1"],
        ),
    ] {
        let scratch = Scratch::new();
        copy_sample(sample, &scratch);
        run_with_empty_queue(&scratch, "status r").assert_exit(0, &parts);
    }
}

#[test]
fn the_stored_job_of_the_index_page_writes_that_page() {
    let scratch = Scratch::new();
    scratch
        .run("reproduce rpe-tight --set trials=40 --set min_trials=40 --out r")
        .ok();
    fs::remove_file(scratch.path("r/index.html")).unwrap();
    copy_sample("submission-3", &scratch);
    run_with_empty_queue(&scratch, "next r/slurm/1").ok();
    assert!(scratch.text("r/index.html").contains("rpe-tight"));
}

#[test]
fn a_program_is_sent_all_that_protocol_1_sent() {
    let scratch = Scratch::new();
    copy_sample("protocol-1", &scratch);
    scratch
        .run("run r/config.toml --out r/results --allow-commands --threads 1")
        .ok();
    let messages = |name: &str| -> Vec<Json> {
        let text = scratch.text(name);
        text.lines().map(|line| line.parse().unwrap()).collect()
    };
    let (expected, received) = (messages("r/expected.jsonl"), messages("r/received.jsonl"));
    assert_eq!(expected.len(), received.len());
    // Each trial has two lines. The trials may come in any order, and may gain keys.
    for old in expected.chunks(2) {
        let mut trials = received.chunks(2);
        let new = trials.find(|new| new[0]["seed"] == old[0]["seed"]).unwrap();
        for (key, value) in old[0].as_object().unwrap() {
            assert_eq!(&new[0][key], value, "{key}");
        }
        assert_eq!(old[1], new[1]);
    }
    let summary = scratch.csv("r/results/summary.csv");
    for (old, new) in scratch.csv("r/summary.csv").iter().zip(summary) {
        for column in ["cell", "probes_mean", "error_mean", "rounds_mean"] {
            assert_eq!(old[column], new[column]);
        }
    }
}
