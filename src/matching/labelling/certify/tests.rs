//! `label --eps` against people who undo, skip, reopen and change their flags, at a `δ` so large
//! that failures are seen.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::error::Result;
use crate::io::tables::PointFile;
use crate::matching::labelling::tests::read;
use crate::matching::labelling::*;
use crate::testing::{SIGMAS, quick_or_full};
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::{Certificate, Certify};
use crate::theory::problem::{Instance, Label};
use crate::theory::random::Random;

const DELTA: f64 = 0.3;

/// A person who answers by a function, and remembers what they have said and not taken back.
struct Scripted<F> {
    reply: F,
    said: BTreeMap<u64, Option<Label>>,
    questions: u64,
}

impl<F: FnMut(u64, &BTreeMap<u64, Option<Label>>) -> Answer> Scripted<F> {
    fn new(reply: F) -> Self {
        Self {
            reply,
            said: BTreeMap::new(),
            questions: 0,
        }
    }
}

impl<F: FnMut(u64, &BTreeMap<u64, Option<Label>>) -> Answer> Person for Scripted<F> {
    fn ask(&mut self, element: u64, _: u64) -> Result<Answer> {
        self.questions += 1;
        let answer = (self.reply)(element, &self.said);
        if let Answer::Label(label) = answer {
            self.said.insert(element, label);
        }
        Ok(answer)
    }

    fn took_back(&mut self, answered: Option<ProbeAnswer>) {
        if let Some((element, answer)) = answered {
            assert_eq!(self.said.remove(&element), Some(answer));
        }
    }

    fn audited(&mut self, _: Certificate, _: u64) {}

    fn blocked_by(&mut self, _: &[u64]) {}
}

/// Points on a line with their true labels, and a journal for them.
struct Task {
    file: PointFile,
    truth: Vec<Label>,
    instance: Instance,
    folder: tempfile::TempDir,
    seed: u64,
}

impl Task {
    fn new(n: u64, seed: u64, is_positive: impl Fn(u64) -> bool) -> Self {
        let rows: Vec<String> = (0..n).map(|x| x.to_string()).collect();
        let file = read("p.csv", &format!("x\n{}", rows.join("\n")));
        let truth: Vec<Label> = (0..n).map(|x| is_positive(x).into()).collect();
        let instance = Instance::on_points(file.points.clone(), truth.clone()).unwrap();
        Self {
            file,
            truth,
            instance,
            folder: tempfile::tempdir().unwrap(),
            seed,
        }
    }

    /// A threshold at the middle, with every ninth label flipped.
    fn noisy(n: u64, seed: u64) -> Self {
        Self::new(n, seed, |x| (x >= n / 2) != (x % 9 == 0))
    }

    /// Alternating labels in the middle third, where many thresholds tie, so that no audit shows an
    /// excess of 0.
    fn with_ties(n: u64) -> Self {
        Self::new(n, 0, |x| x >= 2 * n / 3 || (x >= n / 3 && x % 2 == 0))
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join("journal")
    }

    fn text(&self) -> String {
        std::fs::read_to_string(self.path()).unwrap()
    }

    fn journal(&self) -> Journal<'_> {
        let mut journal = Journal::open(&self.path(), &self.file, Some(self.seed)).unwrap();
        journal.syncs = false;
        journal
    }

    fn sit(
        &self,
        strategy: QueryStrategy,
        undone: u64,
        person: &mut dyn Person,
    ) -> LabellingResult {
        learn(
            &self.file.points,
            strategy,
            undone,
            None,
            &mut self.journal(),
            person,
        )
        .unwrap()
    }

    /// One use of `label`, with at most so many true answers. Returns its result, and the questions
    /// that were shown.
    fn answer(&self, strategy: QueryStrategy, mut most: u64) -> (LabellingResult, u64) {
        let mut person = Scripted::new(|element, _| {
            let Some(left) = most.checked_sub(1) else {
                return Answer::Quit;
            };
            most = left;
            Answer::Label(Some(self.truth[element as usize]))
        });
        (self.sit(strategy, 0, &mut person), person.questions)
    }

    fn excess(&self, result: &LabellingResult) -> u64 {
        self.instance.error(&result.classifier).unwrap() - self.instance.k_star()
    }

    fn has_false_certificate(&self, result: &LabellingResult) -> bool {
        result.certificate.is_some_and(|(certificate, _)| {
            self.excess(result) > certificate.excess
                || certificate.least_k_star > self.instance.k_star()
        })
    }
}

fn certify(eps: f64, delta: f64) -> QueryStrategy {
    QueryStrategy::Certify(Certify::new(eps, delta).unwrap())
}

/// The most false certificates in so many journals that a chance of `DELTA` explains.
fn allowed(journals: u64) -> u64 {
    let journals = journals as f64;
    (journals * DELTA + SIGMAS * (journals * DELTA * (1.0 - DELTA)).sqrt()) as u64
}

/// If a new run did not give up a share of `δ`, most of these journals would end with a false
/// certificate.
#[test]
fn undoing_every_draw_that_finds_an_error_does_not_buy_a_false_certificate() {
    const JOURNALS: u64 = 40;
    const RETRIES: u64 = 250;
    let mut false_ones = 0;
    for seed in 0..JOURNALS {
        // The threshold looks right, but a pocket of negatives at the top makes "all negative"
        // better.
        let threshold = 40;
        let pocket = threshold + 44..threshold + 127;
        let task = Task::new(pocket.end, seed, |x| {
            x == 0 || (x >= threshold && !pocket.contains(&x))
        });
        // Earlier answers leave RPE one question, and make the first draw just large enough to be
        // audited.
        let earlier: Vec<u64> = (0..threshold - 1).rev().chain([threshold]).collect();
        let mut journal = task.journal();
        for &element in &earlier {
            journal
                .record((element, Some(task.truth[element as usize])), false)
                .unwrap();
        }

        let mut retries = 0;
        let mut is_undoing = false;
        let mut person = Scripted::new(|element, said| {
            if !is_undoing && pocket.contains(&element) && retries < RETRIES {
                retries += 1;
                is_undoing = true;
            }
            is_undoing &= said.len() > earlier.len();
            // RPE's question is skipped and answered in turn, so that each retry changes an answer.
            let is_skipped = element == threshold - 1 && retries % 2 == 1;
            if is_undoing {
                Answer::Undo
            } else {
                Answer::Label((!is_skipped).then_some(task.truth[element as usize]))
            }
        });
        person.said.extend(journal.answers().iter().copied());
        let result = learn(
            &task.file.points,
            certify(1e6, DELTA),
            0,
            None,
            &mut journal,
            &mut person,
        )
        .unwrap();
        false_ones += u64::from(task.has_false_certificate(&result));
    }
    assert!(false_ones <= allowed(JOURNALS), "{false_ones}");
}

#[test]
fn random_uses_lose_no_label_and_seldom_see_a_false_certificate() {
    let journals = quick_or_full(25, 80);
    let mut false_ones = 0;
    let mut certified = 0;
    for seed in 0..journals {
        let task = Task::new(900, seed, |x| {
            ((300..420).contains(&x) || x >= 600) != (x % 9 == 0)
        });
        let mut replies = Random::new(seed);
        let mut person = Scripted::new(|element, _| match replies.below(100) {
            0 => Answer::Quit,
            1..4 => Answer::Undo,
            4 => Answer::Label(None),
            _ => Answer::Label(Some(task.truth[element as usize])),
        });
        let mut rng = Random::new(seed + journals);
        let mut has_seen_false = false;
        for _ in 0..12 {
            let strategy = match rng.below(8) {
                0 => QueryStrategy::Rpe,
                1 => QueryStrategy::Refine(person.said.len() as u64 + rng.below(20)),
                _ => certify(
                    [0.2, 0.5, 2.0][rng.below(3) as usize],
                    [DELTA, 0.25][rng.below(2) as usize],
                ),
            };
            let undone = if rng.chance(0.2) { rng.below(30) } else { 0 };
            let result = task.sit(strategy, undone, &mut person);
            certified += u64::from(result.certificate.is_some());
            has_seen_false |= task.has_false_certificate(&result);
            assert_eq!(
                BTreeMap::from_iter(task.journal().answers().iter().copied()),
                person.said
            );
        }
        false_ones += u64::from(has_seen_false);
    }
    assert!(
        false_ones <= allowed(journals) && certified > 2 * journals,
        "{false_ones} of {certified}"
    );
}

#[test]
fn changing_an_answer_before_any_audit_starts_a_new_run_and_spends_a_share() {
    for undone in 1..20 {
        let task = Task::noisy(3000, 0);
        task.answer(certify(0.1, 0.01), 20);
        let before = task.journal().checkpoints().furthest().unwrap();
        let mut replies = [Answer::Label(None), Answer::Quit].into_iter();
        let mut person = Scripted::new(|_, _| replies.next().unwrap());
        person.said.extend(task.journal().answers().iter().copied());
        task.sit(certify(0.1, 0.01), undone, &mut person);

        // Only a change within the open draw leaves that draw as it is.
        let after = task.journal().checkpoints().furthest().unwrap();
        let spent = u64::from((20 - undone as usize) < before.answers);
        assert_eq!(
            (before.audits, after.epoch, after.audits),
            (0, spent, spent),
            "{undone}"
        );
    }
}

#[test]
fn opening_and_quitting_changes_neither_the_journal_nor_the_certified_model() {
    let task = Task::noisy(3000, 0);
    let (first, _) = task.answer(certify(0.5, 0.05), u64::MAX);
    let text = task.text();
    assert_eq!(
        last_delta(&task.file.points, &task.journal(), None),
        Some(0.05)
    );
    for strategy in [
        certify(0.5, 0.05),
        certify(0.5, 0.01),
        certify(0.01, 0.05),
        QueryStrategy::Rpe,
        QueryStrategy::Refine(2000),
    ] {
        let (again, _) = task.answer(strategy, 0);
        assert_eq!(
            (&again.classifier, again.certificate),
            (&first.classifier, first.certificate)
        );
        assert_eq!(task.text(), text);
    }
    // A few answers under another δ do not cost the certificate either.
    task.answer(certify(0.5, 0.01), 5);
    let (again, questions) = task.answer(certify(0.5, 0.05), 0);
    assert_eq!((again.certificate, questions), (first.certificate, 0));
}

#[test]
fn a_looser_eps_keeps_the_better_certificate() {
    let task = Task::with_ties(3000);
    let (loose, _) = task.answer(certify(2.0, 0.01), u64::MAX);
    let (strict, _) = task.answer(certify(0.05, 0.01), u64::MAX);
    let (again, questions) = task.answer(certify(2.0, 0.01), 0);
    assert!(loose.certificate != strict.certificate);
    assert_eq!(
        (again.classifier, again.certificate, questions),
        (strict.classifier, strict.certificate, 0)
    );
}

#[test]
fn labels_from_a_budget_are_not_thrown_away_for_an_older_certificate() {
    for (seed, budget) in (0..10).flat_map(|seed| [(seed, 1000), (seed, 2000)]) {
        let task = Task::noisy(2000, seed);
        task.answer(certify(1.0, 0.01), u64::MAX);
        task.answer(QueryStrategy::Refine(budget), u64::MAX);
        let (last, questions) = task.answer(certify(1.0, 0.01), u64::MAX);
        assert_eq!((last.labels, questions, task.excess(&last)), (budget, 0, 0));
        assert!(!task.has_false_certificate(&last));
        assert!(budget < 2000 || last.certificate.unwrap().0.excess == 0);
    }
}

#[test]
fn a_skip_at_the_boundary_is_named_and_asked_again() {
    let task = Task::new(5000, 0, |x| x >= 2500);
    let mut person = Scripted::new(|element, _| {
        Answer::Label((element != 2500).then_some((element > 2500).into()))
    });
    let blocked = task.sit(certify(0.1, 0.01), 0, &mut person);
    assert_eq!(blocked.blocking_skips, [2500]);
    let (_, without_skip) = Task::new(5000, 0, |x| x >= 2500).answer(certify(0.1, 0.01), u64::MAX);
    assert!(
        person.questions < 2 * without_skip,
        "{} against {without_skip}",
        person.questions
    );

    let (answered, _) = task.answer(certify(0.1, 0.01), u64::MAX);
    assert_eq!(
        (
            answered.certificate.unwrap().0.excess,
            task.excess(&answered)
        ),
        (0, 0)
    );
    assert!(answered.blocking_skips.is_empty() && answered.labels < 2500);
}

#[test]
fn deleted_checkpoints_are_noticed_and_their_randomness_is_not_used_again() {
    let checkpoints = |task: &Task| {
        task.text()
            .lines()
            .filter(|line| line.contains("epoch"))
            .count()
    };
    let whole = Task::noisy(3000, 0);
    whole.answer(certify(0.01, 0.01), 300);
    let before = whole.journal().checkpoints().furthest().unwrap();
    // All of them, the first, and the last.
    for deleted in [
        0..checkpoints(&whole),
        0..1,
        checkpoints(&whole) - 1..checkpoints(&whole),
    ] {
        let task = Task::noisy(3000, 0);
        let mut numbers = 0..;
        let text = whole.text();
        let kept = text
            .lines()
            .filter(|line| !line.contains("epoch") || !deleted.contains(&numbers.next().unwrap()));
        std::fs::write(task.path(), kept.collect::<Vec<_>>().join("\n")).unwrap();
        assert!(task.journal().notes[0].contains("a checkpoint line is missing"));
        task.answer(certify(0.01, 0.01), 2);
        let after = task.journal().checkpoints().furthest().unwrap();
        assert_eq!((after.epoch, after.audits), (1, before.audits + 1));
        assert!(task.journal().notes.is_empty());
    }
}

#[test]
fn an_edited_certificate_is_not_believed() {
    let task = Task::with_ties(3000);
    let (result, _) = task.answer(certify(1.0, 0.01), u64::MAX);
    let excess = result.certificate.unwrap().0.excess;
    std::fs::write(
        task.path(),
        task.text()
            .replace(&format!("\"excess\":{excess}"), "\"excess\":0"),
    )
    .unwrap();
    assert!(excess > 0 && certificates::stored(&task.file.points, &task.journal()).is_empty());
}
