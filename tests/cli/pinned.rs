//! Rows that must not change. If one does, stored trials would mix with different new ones, unless
//! the revision of its family or algorithm is raised: that gives its cells new ids. Then copy the
//! lines that the test prints.

use std::collections::BTreeSet;

use crate::support::{Scratch, repository_path};

/// A line for each trial: its cell, what is in it, and all that it measured.
fn rows(scratch: &Scratch) -> BTreeSet<String> {
    let trials = scratch.parquet("r/trials.parquet");
    let names = trials.get_column_names();
    let measured = names.iter().position(|name| *name == "n").unwrap();
    let line = |row: usize| {
        let cell = |name: &str| trials[name].get(row).unwrap();
        let head = ["cell", "trial", "family", "algorithm"]
            .map(|name| cell(name).str_value().into_owned());
        let values = names[measured..]
            .iter()
            .filter_map(|name| Some(format!("{name}={}", cell(name).extract::<f64>()?)));
        head.into_iter().chain(values).collect::<Vec<_>>().join(" ")
    };
    (0..trials.height()).map(line).collect()
}

#[test]
fn every_family_and_algorithm_gives_its_pinned_rows() {
    let scratch = Scratch::new();
    scratch
        .run_with(
            "run --out r --allow-commands",
            &[&repository_path("tests/pinned/config.toml")],
        )
        .ok();
    let pinned = std::fs::read_to_string(repository_path("tests/pinned/rows.txt")).unwrap();
    let pinned: BTreeSet<String> = pinned.lines().map(str::to_owned).collect();
    let rows = rows(&scratch);

    let cell = |line: &String| line.split(' ').next().unwrap().to_owned();
    let known: BTreeSet<String> = pinned.iter().map(cell).collect();
    let (changed, new): (Vec<_>, Vec<_>) = rows
        .difference(&pinned)
        .cloned()
        .partition(|line| known.contains(&cell(line)));
    assert!(
        changed.is_empty(),
        "these changed without a new revision:\n{}",
        changed.join("\n")
    );
    assert!(
        new.is_empty(),
        "these are not pinned yet:\n{}",
        new.join("\n")
    );
    assert_eq!(rows, pinned, "some pinned cells are gone");

    let listed = scratch.run("list --json").json();
    for (kind, position) in [("families", 2), ("algorithms", 3)] {
        for each in listed[kind].as_array().unwrap() {
            let is_pinned = pinned
                .iter()
                .any(|line| each["name"] == line.split(' ').nth(position).unwrap());
            assert!(
                is_pinned,
                "add {} to tests/pinned/config.toml",
                each["name"]
            );
        }
    }
}
