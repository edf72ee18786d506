//! What a release stored for tables that are now read differently, and for tables that are read as
//! before.
//!
//! The second release wrote the results and journals in `tests/formats/tables-2`, from the tables
//! beside them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use crate::support::{Scratch, number, repository_path};

/// The tables whose inputs have changed, each with what `replay` says of it. The first two had a
/// correction already.
const CORRECTED: [(&str, &str); 3] = [
    ("thousands.csv", "thousands marks"),
    ("merged.xlsx", "as the sheet shows"),
    ("errors.csv", "`#DIV/0!`"),
];

/// The tables whose inputs are as before, though the ids of the last two have other text.
const UNCHANGED: [&str; 3] = ["weights.csv", "padded.xlsx", "uuid.parquet"];

/// A scratch folder with a copy of `tests/formats/tables-2`.
fn with_stored_sample() -> Scratch {
    fn copy(scratch: &Scratch, folder: &Path, prefix: &str) {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let name = format!("{prefix}{}", entry.file_name().display());
            if entry.path().is_dir() {
                copy(scratch, &entry.path(), &format!("{name}/"));
            } else {
                scratch.write(&name, fs::read(entry.path()).unwrap());
            }
        }
    }
    let scratch = Scratch::new();
    copy(
        &scratch,
        Path::new(&repository_path("tests/formats/tables-2")),
        "",
    );
    scratch
}

/// The id and the `n` of each table's cell.
fn cells(scratch: &Scratch) -> BTreeMap<String, (String, f64)> {
    let summary = scratch.csv("results/summary.csv");
    summary
        .iter()
        .map(|cell| {
            (
                cell["path"].clone(),
                (cell["cell"].clone(), number(cell, "n")),
            )
        })
        .collect()
}

#[test]
fn stored_rows_are_reused_only_for_a_table_that_is_read_as_before() {
    let scratch = with_stored_sample();
    let before = cells(&scratch);
    let replay = |cell: &str| scratch.run(&format!("replay results --cell {cell} --trial 1"));
    scratch.run("report results").ok();
    assert_eq!(cells(&scratch), before);
    for (path, change) in CORRECTED {
        replay(&before[path].0).assert_exit(2, &["now read differently", change]);
    }

    // Each cell has two trials.
    scratch
        .run("run config.toml --out results")
        .assert_exit(0, &["Using 6 stored trials"]);
    let after = cells(&scratch);
    for (path, _) in CORRECTED {
        assert_ne!(after[path].0, before[path].0, "{path}");
    }
    for path in UNCHANGED {
        assert_eq!(after[path], before[path], "{path}");
    }
    assert_eq!(
        [before["merged.xlsx"].1, after["merged.xlsx"].1],
        [4.0, 5.0]
    );
    for (cell, _) in after.values() {
        replay(cell).assert_exit(0, &["agrees"]);
    }
}

/// Resumes a journal with the table's own labels as the oracle, which warns of any answer that they
/// contradict.
#[track_caller]
fn assert_resumes(journal: &str, table: &str, answers: usize) {
    let flags = "--features x --oracle-column label --drop-missing --budget 9 --model m.json";
    let scratch = with_stored_sample();
    // The second time, the journal also has today's answers.
    for resumed in [
        format!("Resuming after {answers} answers"),
        "Resuming".to_owned(),
    ] {
        let output = scratch
            .run(&format!("label {table} --journal {journal} {flags}"))
            .assert_exit(0, &[&resumed]);
        assert!(
            !output.stderr.contains("contradicts") && !output.stderr.contains("no such record"),
            "{}",
            output.stderr
        );
    }
}

#[test]
fn a_journal_keeps_its_labels_when_its_table_is_read_differently() {
    assert_resumes("uuid.jsonl", "uuid.parquet", 6);
    assert_resumes("padded.jsonl", "padded.xlsx", 5);
    assert_resumes("merged.jsonl", "merged.xlsx", 4);
    assert_resumes("cp1251.jsonl", "cp1251.csv --encoding cp1251", 4);
}

#[test]
fn labels_that_were_given_under_a_placeholder_follow_their_rows_to_another_table() {
    assert_resumes("uuid.jsonl", "uuid-grown.parquet", 6);
}

#[test]
fn ids_and_dates_reach_the_predictions() {
    let scratch = with_stored_sample();
    scratch
        .run("label uuid.parquet --oracle-column label --journal new.jsonl --model m.json")
        .ok();
    assert!(
        scratch
            .text("new.jsonl")
            .contains("f0e1d2c3-0000-0000-0000-00000000000")
    );
    scratch.run("predict m.json uuid.parquet").assert_exit(
        0,
        &["f0e1d2c3-0000-0000-0000-000000000001,1980-01-02,1.5,1,"],
    );
    scratch
        .run("predict m.json merged.xlsx")
        .assert_exit(0, &["008,1,2.5,no,"]);
}

#[test]
fn a_linear_fit_that_the_second_release_made_in_binary_is_not_reused() {
    let points = "x,y,label\n0.1,0.3,-1\n0.2,0.2,1\n0.3,0.1,-1\n";
    let scratch = Scratch::with_config(
        "trials = 1\n[[sweep]]\nfamily = 'file'\nalgorithm = 'probe-all'\nclassifiers = 'linear'\n\
         path = ['short.csv', 'long.csv']",
    );
    scratch.write("short.csv", points);
    scratch.write(
        "long.csv",
        format!("{points}0.6666666666666666,0.6666666666666666,1\n"),
    );
    scratch.run("run c.toml --out results").ok();
    // The second release gave the cells these ids, and 0 errors to the second.
    let cells = cells(&scratch);
    assert!(
        cells["short.csv"].0 == "cf6f7d983c488e76" && cells["long.csv"].0 != "c8dc1a6b359cce2f"
    );
    assert!(
        scratch
            .csv("results/summary.csv")
            .iter()
            .all(|cell| number(cell, "error_mean") == 1.0)
    );
}
