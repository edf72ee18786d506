use std::collections::BTreeMap;
use std::fs;

use proptest::prelude::*;

use super::*;
use crate::data::Table;
use crate::testing::{cases, mangled};

const POINTS: &str = include_str!("../../tests/formats/labels-1/points.arff");
const JOURNAL: &str = include_str!("../../tests/formats/labels-1/journal.jsonl");
const MODEL: &str = include_str!("../../tests/formats/labels-1/model.json");
const PIECES: &[&str] = &["{", "}", "[", "]", "\"", ",", "\n", "-", "0", "1", "99", "1e999", "null", "row", "undo"];

fn table() -> Table {
    Table::parse("points.arff", POINTS.into()).unwrap()
}

fn answers(journal: &Journal) -> BTreeMap<usize, Label> {
    (0..100).filter_map(|row| Some((row, journal.get(row)?))).collect()
}

/// What the lines of a journal come to, read without any care.
fn naive_answers(text: &str) -> BTreeMap<usize, Label> {
    let mut answers = BTreeMap::new();
    for entry in text.lines().skip(1).filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok()) {
        if let Some(row) = entry["undo"].as_u64() {
            answers.remove(&(row as usize));
        } else if let Some(row) = entry["row"].as_u64() {
            answers.insert(row as usize, Label::from(entry["label"] == 1));
        }
    }
    answers
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn a_journal_that_is_cut_anywhere_keeps_every_whole_answer(
        steps in prop::collection::vec(prop::option::of((0..12usize, any::<bool>())), 0..20),
        cut in 0..60usize,
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let mut journal = Journal::open(&path, &table(), None).unwrap();
        journal.syncs = false;
        for step in steps {
            match step {
                Some((row, is_positive)) => journal.record(row, is_positive.into()).unwrap(),
                None => journal.undo().unwrap(),
            }
        }
        let text = fs::read_to_string(&path).unwrap();
        prop_assert_eq!(answers(&journal), naive_answers(&text));
        drop(journal);

        let kept = &text[..text.len().saturating_sub(cut).max(text.find('\n').unwrap())];
        fs::write(&path, kept).unwrap();
        prop_assert_eq!(answers(&Journal::open(&path, &table(), None).unwrap()), naive_answers(kept));
    }

    #[test]
    fn a_mangled_journal_is_read_as_written_or_left_as_it_is(text in mangled(JOURNAL, PIECES)) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        fs::write(&path, &text).unwrap();
        match Journal::open(&path, &table(), None) {
            Ok(journal) => prop_assert_eq!(answers(&journal), naive_answers(&text)),
            Err(error) => {
                prop_assert!(error.to_string().contains("help: "), "{error}");
                prop_assert_eq!(fs::read_to_string(&path).unwrap(), text);
            }
        }
    }

    #[test]
    fn a_mangled_model_is_refused_or_monotone_and_survives_saving(text in mangled(MODEL, PIECES)) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model");
        fs::write(&path, &text).unwrap();
        match Model::read(&path) {
            Ok(model) => {
                model.write(&path).unwrap();
                let saved = Model::read(&path).unwrap();
                let diagonal = |model: &Model| [-99.0, -30.0, 0.0, 2.0, 99.0].map(|x| model.predict(&[x; 2]).sign());
                prop_assert!(diagonal(&model).is_sorted());
                prop_assert_eq!(format!("{model:?}"), format!("{saved:?}"));
            }
            Err(error) => prop_assert!(error.to_string().contains("help: "), "{error}"),
        }
    }
}
