use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::error::Result;
use crate::io::tables::{ColumnSelection, DataTable, LabelColumns, PointFile};
use crate::testing::{cases, mangled, quick_or_full};
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::{Certificate, Certify};
use crate::theory::problem::{Instance, Label};
use crate::theory::random::Random;

const POINTS: &str = include_str!("../../../tests/formats/labels-1/points.arff");
const JOURNAL: &str = include_str!("../../../tests/formats/labels-1/journal.jsonl");
const MODEL: &str = include_str!("../../../tests/formats/labels-1/model.json");
const PIECES: &[&str] = &[
    "{", "}", "[", "]", "\"", ",", "\n", "-", "0", "1", "99", "1e999", "null", "row", "undo",
];

pub(super) fn read(name: &str, text: &str) -> PointFile {
    PointFile::new(
        DataTable::parse(name, text.into()).unwrap(),
        &ColumnSelection::default(),
        LabelColumns::Named,
    )
    .unwrap()
}

fn answers(journal: &Journal) -> BTreeMap<usize, Option<Label>> {
    journal
        .answers()
        .iter()
        .map(|&(element, answer)| (element as usize, answer))
        .collect()
}

/// What the lines of a journal come to, read without any care.
fn naive_answers(text: &str) -> BTreeMap<usize, Option<Label>> {
    let mut answers = BTreeMap::new();
    for entry in text
        .lines()
        .skip(1)
        .filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok())
    {
        if let Some(row) = entry["undo"].as_u64() {
            answers.remove(&(row as usize));
        } else if let Some(row) = entry["row"].as_u64() {
            answers.insert(
                row as usize,
                (entry["label"] != 0).then_some(Label::from(entry["label"] == 1)),
            );
        }
    }
    answers
}

#[test]
fn an_answer_follows_its_record_and_goes_to_no_other() {
    let pairs = "left_id,right_id,left_name,f\n1,1,red,0.1\n1,2,red,0.2\n2,1,=blue,0.3";
    let plain = "f,g\n1,1\n2,2\n3,3";
    for (first, second, expected) in [
        (
            pairs,
            "left_id,right_id,left_name,g\n7,7,new,0\n2,1,'=blue,5\n1,1,red,5",
            Some(vec![(2, -1), (1, 1)]),
        ),
        (
            pairs,
            "left_id,right_id,left_name,f\n1,1,green,0.1\n2,1,=blue,0.9",
            Some(vec![(1, 1)]),
        ),
        (
            pairs,
            "left_id,right_id,f,g\n1,1,0.1,0\n2,1,0.9,0",
            Some(vec![(0, -1)]),
        ),
        (pairs, "left_id,right_id,g\n1,1,0.1\n2,1,0.3", None),
        (plain, "g,f\n3,3\n1,1\n1,1", Some(vec![(0, 1)])),
        (plain, "f\n1\n2\n3", None),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let (first, second) = (read("a.csv", first), read("b.csv", second));
        let mut journal = Journal::open(&path, &first, None).unwrap();
        journal
            .record((0, Some(Label::Negative)), false)
            .and(journal.record((2, Some(Label::Positive)), false))
            .unwrap();
        drop(journal);
        let signs = |journal: Journal| {
            journal
                .answers()
                .iter()
                .map(|a| (a.0, a.1.unwrap().sign()))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            Journal::open(&path, &second, None).ok().map(signs),
            expected
        );
        assert_eq!(
            signs(Journal::open(&path, &first, None).unwrap()),
            [(0, -1), (2, 1)]
        );
    }
}

/// Answers truly, but with the chance `trouble` each quits, undoes, skips, or slips and then takes
/// that back.
struct Fickle<'a> {
    truth: &'a [Label],
    rng: Random,
    trouble: f64,
    is_patient: bool,
    has_slipped: bool,
    asked: u64,
}

impl Person for Fickle<'_> {
    fn ask(&mut self, element: u64, _: u64) -> Result<Answer> {
        let label = self.truth[element as usize];
        self.asked += 1;
        Ok(if self.rng.chance(self.trouble) {
            Answer::Quit
        } else if self.is_patient {
            Answer::Label(Some(label))
        } else if std::mem::take(&mut self.has_slipped) || self.rng.chance(self.trouble) {
            Answer::Undo
        } else if self.rng.chance(self.trouble) {
            self.has_slipped = true;
            Answer::Label(Some(Label::from(!label.is_positive())))
        } else {
            Answer::Label((!self.rng.chance(self.trouble / 4.0)).then_some(label))
        })
    }

    fn took_back(&mut self, _: Option<ProbeAnswer>) {}

    fn audited(&mut self, _: Certificate, _: u64) {}

    fn blocked_by(&mut self, _: &[u64]) {}
}

/// A line with a pocket of errors behind right labels.
fn pocket() -> (PointFile, Vec<Label>) {
    let file = read(
        "p.csv",
        &(0..1500).fold("x".to_owned(), |text, x| format!("{text}\n{x}")),
    );
    (
        file,
        (0..1500)
            .map(|x| Label::from(((500..700).contains(&x) || x >= 1000) != (x % 9 == 0)))
            .collect(),
    )
}

fn sit_to_the_end(
    path: &Path,
    file: &PointFile,
    strategy: QueryStrategy,
    seed: u64,
    person: &mut Fickle,
) -> LabellingResult {
    loop {
        let mut journal = Journal::open(path, file, Some(seed)).unwrap();
        journal.syncs = false;
        let undone = u64::from(std::mem::take(&mut person.has_slipped));
        let result = learn(&file.points, strategy, undone, None, &mut journal, person).unwrap();
        if result.is_complete && !person.has_slipped {
            return result;
        }
    }
}

#[test]
fn quitting_changes_neither_the_questions_nor_the_model() {
    let (file, truth) = pocket();
    for strategy in [
        QueryStrategy::Rpe,
        QueryStrategy::Refine(100),
        QueryStrategy::Certify(Certify::new(0.1, 0.01).unwrap()),
    ] {
        let [whole, broken] = [0.0, 0.05].map(|trouble| {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("journal");
            let rng = Random::new(0);
            let mut person = Fickle {
                truth: &truth,
                rng,
                trouble,
                is_patient: true,
                has_slipped: false,
                asked: 0,
            };
            let result = sit_to_the_end(&path, &file, strategy, 0, &mut person);
            (
                result.classifier,
                result.certificate,
                fs::read_to_string(path).unwrap(),
            )
        });
        assert!(whole == broken);
    }
}

#[test]
fn a_certificate_stays_true_through_resuming_undoing_and_correcting() {
    let (file, truth) = pocket();
    let instance = Instance::on_points(file.points.clone(), truth.clone()).unwrap();
    let strategy = QueryStrategy::Certify(Certify::new(0.3, 0.1).unwrap());
    let mut false_ones = 0;
    let mut left_some = 0;
    let journals = quick_or_full(12, 60);
    for seed in 0..journals {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let rng = Random::new(seed);
        let mut person = Fickle {
            truth: &truth,
            rng,
            trouble: 0.02,
            is_patient: false,
            has_slipped: false,
            asked: 0,
        };
        sit_to_the_end(&path, &file, strategy, seed, &mut person);

        // By hand, the first answer is deleted. All the others now count as probed before, and
        // prove nothing new.
        let text = fs::read_to_string(&path).unwrap();
        let first = Journal::open(&path, &file, None).unwrap().answers()[0].0;
        fs::write(&path, format!("{text}{{\"undo\":{first}}}\n")).unwrap();
        let before = Journal::open(&path, &file, None)
            .unwrap()
            .checkpoints()
            .furthest()
            .unwrap();
        let asked = person.asked;
        let result = sit_to_the_end(&path, &file, strategy, seed, &mut person);
        let after = Journal::open(&path, &file, None)
            .unwrap()
            .checkpoints()
            .furthest()
            .unwrap();
        // Unless every row was asked, the new audit rests on new questions.
        if Journal::open(&path, &file, None).unwrap().answers().len() < truth.len() {
            assert!(after.epoch > before.epoch && after.audits > before.audits + 1);
            assert!(person.asked > asked + 10);
            left_some += 1;
        }

        let (certificate, _) = result.certificate.unwrap();
        let excess = instance.error(&result.classifier).unwrap() - instance.k_star();
        false_ones +=
            u64::from(excess > certificate.excess || certificate.least_k_star > instance.k_star());
    }
    assert!(
        false_ones <= journals / 10 && left_some >= journals / 6,
        "{false_ones}, {left_some}"
    );
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn a_journal_that_is_cut_anywhere_keeps_every_whole_answer(
        steps in prop::collection::vec(prop::option::of((0..12u64, any::<Option<bool>>())), 0..20),
        cut in 0..200usize,
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let file = read("points.arff", POINTS);
        let mut journal = Journal::open(&path, &file, None).unwrap();
        journal.syncs = false;
        for step in steps {
            match step {
                Some((element, _)) if journal.get(element).is_some() => {}
                Some((element, answer)) => {
                    journal.record((element, answer.map(Label::from)), false).unwrap();
                }
                None => drop(journal.undo().unwrap()),
            }
        }
        let text = fs::read_to_string(&path).unwrap();
        prop_assert_eq!(answers(&journal), naive_answers(&text));
        drop(journal);

        let kept = &text[..text.len().saturating_sub(cut).max(text.find('\n').unwrap())];
        fs::write(&path, kept).unwrap();
        prop_assert_eq!(answers(&Journal::open(&path, &file, None).unwrap()), naive_answers(kept));
    }

    #[test]
    fn a_mangled_journal_is_read_as_written_or_left_as_it_is(text in mangled(JOURNAL, PIECES)) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let file = read("points.arff", POINTS);
        fs::write(&path, &text).unwrap();
        match Journal::open(&path, &file, None) {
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
                let diagonal = |model: &Model| {
                    [-99.0, -30.0, 0.0, 2.0, 99.0].map(|x| model.predict(&[x; 2]).sign())
                };
                prop_assert!(diagonal(&model).is_sorted());
                prop_assert_eq!(format!("{model:?}"), format!("{saved:?}"));
            }
            Err(error) => prop_assert!(error.to_string().contains("help: "), "{error}"),
        }
    }
}
