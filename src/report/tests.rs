//! Tests that a manifest which was edited, or came from a stranger, is either refused or reported
//! on, and never causes a panic.

use std::fs;
use std::path::Path;

use proptest::prelude::*;
use serde_json::Value as Json;

use super::*;
use crate::error::ErrorKind;
use crate::run::store::{FolderRows, StoredTrials, all_trials};
use crate::testing::{cases, mangled};

/// A sample manifest of format 1, and one of format 2.
const MANIFESTS: [&str; 2] = [
    include_str!("../../tests/formats/results-1/manifest.json"),
    include_str!("../../tests/formats/results-2/manifest.json"),
];
const MANIFEST: &str = MANIFESTS[0];

/// The JSON values that edits put into a manifest.
#[rustfmt::skip]
const VALUES: &[&str] = &[
    "0", "1", "2", "7", "-1", "0.5", "-1e308", "1e308", "1e-320", "9007199254740992",
    "18446744073709551615", "null", "true", "[]", "[0]", "[4, 4]", "[9, 1]", "{}", r#""""#,
    r#""n""#, r#""ratio""#, r#""algorithm""#, r#""1 / 0""#, r#""0 / 0""#, r#""-probes""#,
    r#""error * 1e308""#, r#""'text'""#, r#""k_star > 1""#, r#""../a""#, r#""名\n""#,
];

/// Does what `status` and `report --partial` do, except for the slow rendering. Returns whether the
/// manifest is accepted.
fn report_on(manifest: &str) -> bool {
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("manifest.json"), manifest).unwrap();
    let plan = match Folder::open(scratch.path()) {
        Ok((_, manifest)) => manifest.plan,
        Err(error) => {
            assert!(
                error.kind() == ErrorKind::Input && error.to_string().contains("help:"),
                "{error}"
            );
            return false;
        }
    };
    let name = if plan.tables.is_empty() {
        "results-1"
    } else {
        "results-2"
    };
    let sample = Folder {
        path: Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/formats")
            .join(name),
    };
    let Ok(FolderRows { stored, sorted }) = FolderRows::read_all(&sample, &plan) else {
        return true;
    };
    assert_eq!(
        StoredTrials::count_indexed_trials(&sample, &plan).unwrap(),
        stored.count()
    );
    assert_eq!(
        stored
            .check_complete(&sample, &plan, &all_trials(&plan))
            .is_ok(),
        stored.count() == plan.trials()
    );
    let stages = crate::analysis::Stages::of_folder(&sample, &plan, &stored).unwrap();
    text::status::FolderStatus::new(
        &plan,
        &stored,
        &stages,
        Err(crate::Error::run("no Slurm")),
        None,
    )
    .text();

    let mut report = Report::new(Measurements::new(&plan, &sorted));
    let measured = &report.measured;
    let table = scratch.path().join("table");
    // An error is as good an answer as a table.
    let _ = tables::write_trials(&table, measured);
    let _ = tables::summary(measured, &report.summaries, TableBuilder::for_csv()).write_csv(&table);
    let _ = tables::write_claims(&table, measured, &report.findings);
    let _ = measured.check_names();
    for figure in &plan.figures {
        let plot = measured.plot(figure);
        let _ = tables::write_plot(&table, measured, &plot);
        report
            .svgs
            .extend(figure::draw(&plot, &plan, &Symbols::new(&plan), &[]).map(|(svg, _)| svg));
        hidden_keys::warning(figure, &plan);
    }
    for pivot in &plan.tables {
        let entries = measured.pivot_entries(pivot);
        let text_table = TextTable::new(&entries, measured);
        latex::table(&text_table, &text_table.alignment());
        let _ = tables::write_entries(&table, &entries, measured);
    }
    pages::experiment::page(&report);
    report.text(true);
    true
}

/// The JSON pointers of all values inside `json`, whose own pointer is `above`.
fn pointers(json: &Json, above: &str) -> Vec<String> {
    let children: Vec<(String, &Json)> = match json {
        Json::Array(items) => items
            .iter()
            .enumerate()
            .map(|(i, item)| (format!("{above}/{i}"), item))
            .collect(),
        Json::Object(fields) => fields
            .iter()
            .map(|(key, field)| (format!("{above}/{key}"), field))
            .collect(),
        _ => Vec::new(),
    };
    children
        .into_iter()
        .flat_map(|(pointer, child)| [pointers(child, &pointer), vec![pointer]].concat())
        .collect()
}

/// The manifest with a new value at each of some JSON pointers.
fn edited(manifest: &str, edits: &[(String, &str)]) -> String {
    let mut json: Json = serde_json::from_str(manifest).unwrap();
    for (pointer, value) in edits {
        if let Some(place) = json.pointer_mut(pointer) {
            *place = serde_json::from_str(value).unwrap();
        }
    }
    json.to_string()
}

#[test]
fn a_plan_that_contradicts_itself_is_refused() {
    assert!(report_on(MANIFEST));
    for (pointer, value) in [
        ("cells/0/n", "0"),
        ("cells/0/w", "13"),
        ("cells/0/k_star_range", "[9, 1]"),
        ("cells/1/id", r#""c57ffdf8cea69d53""#),
        ("points/0/cell", "7"),
        ("claims/0/points", "[]"),
        ("figures/0/curves/0/points/0", "7"),
        ("figures/0/name", r#""../a""#),
    ] {
        assert!(
            !report_on(&edited(MANIFEST, &[(format!("/plan/{pointer}"), value)])),
            "{pointer}"
        );
    }
}

/// One or two random edits of a manifest.
fn edits(manifest: &str) -> impl Strategy<Value = Vec<(String, &'static str)>> + use<> {
    let places = pointers(&serde_json::from_str(manifest).unwrap(), "");
    prop::collection::vec(
        (prop::sample::select(places), prop::sample::select(VALUES)),
        1..3,
    )
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn a_mangled_manifest_is_no_panic(text in mangled(MANIFEST, VALUES)) {
        report_on(&text);
    }

    #[test]
    fn an_edited_manifest_is_no_panic(
        first in edits(MANIFESTS[0]),
        second in edits(MANIFESTS[1]),
    ) {
        report_on(&edited(MANIFESTS[0], &first));
        report_on(&edited(MANIFESTS[1], &second));
    }
}
