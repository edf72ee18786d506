//! `certify` on explicit points. It asks in batches, so that a person can be its oracle.

pub(crate) mod levels;
pub(crate) mod sample;

use self::sample::{OnPoints, Status};
use super::audit::{Audits, Level};
use super::{Certificate, Certify};
use crate::error::Result;
use crate::theory::algorithms::elimination::{Elimination, ProbeAnswer};
use crate::theory::algorithms::refine::{close_upwards, fit_known};
use crate::theory::problem::{Classifier, Label, Oracle, Points};
use crate::theory::random::Random;

/// A round adds this share to the labels, on average.
const GROWTH: f64 = 0.4;
const LEAST_ROUND: f64 = 8.0;

pub(super) fn run(
    settings: Certify,
    points: &Points,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<(Classifier, Certificate)> {
    let mut rounds = CertifyRun::new(settings, points, &[], 0);
    loop {
        let questions = rounds.questions(rng);
        let answers = questions
            .iter()
            .map(|&element| oracle.probe(element).map(Some));
        match rounds.record_answers(&answers.collect::<Result<Vec<_>>>()?, false) {
            Some(audited) if audited.is_last => {
                return Ok((audited.classifier, audited.certificate));
            }
            _ => {}
        }
    }
}

/// A classifier, and what its audit has shown.
#[cfg_attr(
    not(feature = "harness"),
    expect(dead_code, reason = "only a person skips")
)]
pub(crate) struct AuditOutcome {
    pub(crate) classifier: Classifier,
    pub(crate) certificate: Certificate,
    /// Whether the certificate is good enough, or nothing is left to ask.
    pub(crate) is_last: bool,
    /// Whether it is not good enough, but would be if the classifier were right on the skipped elements.
    pub(crate) fails_only_for_skips: bool,
    /// An unbiased estimate of the classifier's error, apart from the skipped elements.
    pub(crate) estimated_error: f64,
}

/// A run, between its questions and their answers. An answer of `None` is a skipped element.
pub(crate) struct CertifyRun<'a> {
    settings: Certify,
    points: &'a Points,
    audits: Audits,
    /// By element.
    status: Vec<Status>,
    known: Vec<(u64, Label)>,
    h: Vec<Label>,
    /// The rounds start when it is over.
    rpe: Elimination<'a>,
    /// The last `c`, of `π = c/2^level`.
    c: f64,
    open: Option<Open>,
}

/// Questions that wait for their answers.
enum Open {
    Rpe(u64),
    Draw {
        elements: Vec<u64>,
        level_of: Vec<u8>,
        levels: Vec<Level>,
    },
}

impl<'a> CertifyRun<'a> {
    /// A run in which some elements were probed before, and some `audits` have had their share of `δ`.
    pub(crate) fn new(
        settings: Certify,
        points: &'a Points,
        before: &[ProbeAnswer],
        audits: u64,
    ) -> Self {
        let n = points.n() as usize;
        let mut rounds = Self {
            settings,
            points,
            audits: Audits::new(settings, audits),
            status: vec![Status::Unprobed; n],
            known: Vec::new(),
            h: vec![Label::Negative; n],
            rpe: Elimination::new(points),
            c: 0.0,
            open: None,
        };
        for &(element, answer) in before {
            rounds.note(element, answer);
            rounds.rpe.take((element, answer), &mut rounds.h);
        }
        rounds
    }

    /// The audits that have had their share of `δ`.
    #[cfg(feature = "harness")]
    pub(crate) fn audit_count(&self) -> u64 {
        self.audits.count
    }

    fn note(&mut self, element: u64, answer: Option<Label>) {
        self.status[element as usize] = Status::Known(answer);
        self.known.extend(answer.map(|label| (element, label)));
    }

    /// The next elements to ask for, none of which was asked before. There may be none.
    pub(crate) fn questions(&mut self, rng: &mut Random) -> Vec<u64> {
        if let Some(element) = self.rpe.question(rng) {
            self.open = Some(Open::Rpe(element));
            return vec![element];
        } else if self.c == 0.0 {
            // RPE may have skipped some elements, and not have used all earlier labels.
            close_upwards(self.points, &mut self.h);
            fit_known(self.points, &self.known, &mut self.h);
        }
        let level_of = levels::of(self.points, &self.h, self.c, rng);
        let levels = self.next_levels(&level_of);
        let is_drawn = |&element: &usize| {
            self.status[element] == Status::Unprobed
                && rng.chance(levels[usize::from(level_of[element])].rate)
        };
        let elements: Vec<u64> = (0..self.h.len())
            .filter(is_drawn)
            .map(|element| element as u64)
            .collect();
        self.open = Some(Open::Draw {
            elements: elements.clone(),
            level_of,
            levels,
        });
        elements
    }

    /// The levels of the next draw, with the `c` at which it has the size that is due.
    fn next_levels(&mut self, level_of: &[u8]) -> Vec<Level> {
        let mut unprobed = vec![0.0; level_of.iter().max().map_or(0, |&top| usize::from(top) + 1)];
        for (&level, _) in level_of
            .iter()
            .zip(&self.status)
            .filter(|(_, status)| **status == Status::Unprobed)
        {
            unprobed[usize::from(level)] += 1.0;
        }
        let rate = |c: f64, level: usize| libm::scalbn(c, -(level as i32)).min(1.0);
        let size = |c: f64| {
            unprobed
                .iter()
                .enumerate()
                .map(|(level, count)| count * rate(c, level))
                .sum::<f64>()
        };
        let due = (GROWTH * self.known.len() as f64).max(LEAST_ROUND);
        let (mut low, mut high) = (0.0, libm::scalbn(1.0, unprobed.len() as i32));
        for _ in 0..80 {
            let c = f64::midpoint(low, high);
            if size(c) <= due { low = c } else { high = c }
        }
        self.c = high;
        (0..unprobed.len())
            .map(|level| self.audits.level(level, rate(self.c, level)))
            .collect()
    }

    /// Takes the answers to the last [`questions`](Self::questions), and audits if that was due.
    ///
    /// Unless audits are wanted `in_full`, one that cannot pass is given up, and its certificate says nothing.
    pub(crate) fn record_answers(
        &mut self,
        answers: &[Option<Label>],
        in_full: bool,
    ) -> Option<AuditOutcome> {
        let (elements, level_of, levels) = match self.open.take().expect("there were questions") {
            Open::Rpe(element) => {
                self.note(element, answers[0]);
                self.rpe.take((element, answers[0]), &mut self.h);
                return None;
            }
            Open::Draw {
                elements,
                level_of,
                levels,
            } => (elements, level_of, levels),
        };
        let is_exhausted = !self.status.contains(&Status::Unprobed);
        let audited = self.h.clone();
        let mut status = self.status.clone();
        for (&element, &answer) in elements.iter().zip(answers) {
            status[element as usize] = Status::Drawn(answer);
            self.note(element, answer);
        }
        let probed_optimum = fit_known(self.points, &self.known, &mut self.h);
        let sample = OnPoints::new(self.points, &audited, &level_of, &status, levels.clone());
        self.audits.learn_from(&sample.levels);
        // Both were settled before the draw.
        if !is_exhausted && !self.audits.is_worthwhile(self.c) {
            return None;
        }
        let mut audits_before = self.audits.clone();
        let certificate = self
            .audits
            .audit(&sample, probed_optimum, in_full || is_exhausted);
        let passes = certificate.is_within(self.settings.eps);

        // This second audit only gives advice, so it takes no share of δ.
        let mut fails_only_for_skips = false;
        if in_full && !passes && status.iter().any(Status::is_skipped) {
            let hopeful: Vec<Status> = status
                .iter()
                .zip(&audited)
                .map(|(each, &label)| each.or_label(label))
                .collect();
            let sample = OnPoints::new(self.points, &audited, &level_of, &hopeful, levels);
            fails_only_for_skips = audits_before
                .audit(&sample, probed_optimum, false)
                .is_within(self.settings.eps);
        }
        Some(AuditOutcome {
            classifier: self
                .points
                .classifier_above(|element| audited[element as usize].is_positive()),
            certificate,
            is_last: is_exhausted || passes,
            fails_only_for_skips,
            estimated_error: sample.levels.iter().map(Level::estimated_errors).sum(),
        })
    }
}
