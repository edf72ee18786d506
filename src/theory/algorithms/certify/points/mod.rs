//! `certify` on explicit points. It asks in batches, so that a person can be its oracle.
//!
//! A run starts with RPE. RPE is the paper's first algorithm: it probes a random undecided element,
//! and lets the label decide all that monotonicity implies, until nothing is undecided. Then each
//! round fixes the classifier, asks for a *draw* (a fresh random sample), audits that classifier
//! with the answers, and fits it again. An audit gives a *certificate*, which bounds the ratio, and
//! uses up a share of the failure probability `δ`.
//!
//! - An element's *depth* counts the elements that must change their prediction if it does. Its
//!   *level* is `⌊log₂ depth⌋`.
//! - An unprobed element is drawn with the *rate* `c/2^level`, where `c` is the draw's *density*.
//! - A person may *skip* an element, which then has no label and is not asked for again in this
//!   run.
//!
//! `certify/bounds.rs` has the proof. `GROWTH` and `MIN_ROUND_SIZE` are rough choices, which do not
//! affect the guarantee.

pub(crate) mod levels;
pub(crate) mod sample;

use self::levels::assign_levels;
use self::sample::{PointsSample, ProbeStatus};
use super::audit::Auditor;
use super::bounds::AuditLevel;
use super::{Certificate, Certify};
use crate::error::Result;
use crate::theory::algorithms::subroutines::elimination::{ProbeAnswer, StepwiseRpe};
use crate::theory::algorithms::subroutines::refit::{close_upwards, fit_known_labels};
use crate::theory::problem::{Classifier, Label, Oracle, Points};
use crate::theory::random::Random;

/// A round adds this fraction to the number of labels, on average.
const GROWTH: f64 = 0.4;

/// The least mean size of a round, since every round pays for passes over all points.
const MIN_ROUND_SIZE: f64 = 8.0;

/// The steps of the bisection for a round's density, which are more than a float can resolve.
const BISECTION_STEPS: u32 = 80;

/// Runs `certify` with an oracle that answers every question.
pub(super) fn run(
    settings: Certify,
    points: &Points,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<(Classifier, Certificate)> {
    // A new run has no earlier answers and no earlier audits.
    let mut run = CertifyRun::new(settings, points, &[], 0);
    loop {
        let mut answers = Vec::new();
        for element in run.questions(rng) {
            answers.push(Some(oracle.probe(element)?));
        }
        // Only the last certificate is returned, so an audit that cannot pass may be given up.
        let in_full = false;
        match run.record_answers(&answers, in_full) {
            Some(outcome) if outcome.is_last => {
                return Ok((outcome.classifier, outcome.certificate));
            }
            _ => continue,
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
    /// Whether the audit failed, but would pass if the classifier were right on all skipped
    /// elements.
    pub(crate) fails_only_for_skips: bool,
    /// An unbiased estimate of the classifier's error, apart from the skipped elements.
    pub(crate) estimated_error: f64,
}

/// The state of a run of `certify` on points. Its caller takes the questions and records their
/// answers, in turn. An answer of `None` is a skipped element.
pub(crate) struct CertifyRun<'a> {
    settings: Certify,
    points: &'a Points,
    auditor: Auditor,
    /// The status of each element.
    status: Vec<ProbeStatus>,
    /// The elements that have a label so far, with that label.
    known: Vec<(u64, Label)>,
    /// The current prediction for each element.
    h: Vec<Label>,
    /// The first phase. The draws start when it is over.
    rpe: StepwiseRpe<'a>,
    /// The density of the last draw, whose rates were `c/2^level`; 0 before the first draw.
    c: f64,
    pending: Option<PendingQuestions>,
}

/// Questions that wait for their answers.
enum PendingQuestions {
    /// One element that RPE has chosen.
    Rpe(u64),
    Draw(PendingDraw),
}

/// A draw, and the levels that were fixed before it.
struct PendingDraw {
    elements: Vec<u64>,
    /// The level of each element of the input.
    level_of: Vec<u8>,
    levels: Vec<AuditLevel>,
}

impl<'a> CertifyRun<'a> {
    /// Starts a run that knows some earlier answers. `audit_count` earlier audits have had their
    /// share of `δ`; it is 0 for a new run.
    pub(crate) fn new(
        settings: Certify,
        points: &'a Points,
        earlier_answers: &[ProbeAnswer],
        audit_count: u64,
    ) -> Self {
        let n = points.n() as usize;
        let mut run = Self {
            settings,
            points,
            auditor: Auditor::new(settings, audit_count),
            status: vec![ProbeStatus::Unprobed; n],
            known: Vec::new(),
            h: vec![Label::Negative; n],
            rpe: StepwiseRpe::new(points),
            c: 0.0,
            pending: None,
        };
        for &answer in earlier_answers {
            run.record_rpe_answer(answer);
        }
        run
    }

    /// The number of audits that have had their share of `δ`.
    #[cfg(feature = "harness")]
    pub(crate) fn audit_count(&self) -> u64 {
        self.auditor.audit_count
    }

    /// The next elements to ask for, none of which was asked before. A draw may be empty.
    pub(crate) fn questions(&mut self, rng: &mut Random) -> Vec<u64> {
        if let Some(element) = self.rpe.next_question(rng) {
            self.pending = Some(PendingQuestions::Rpe(element));
            return vec![element];
        }
        let is_first_draw = self.c == 0.0;
        if is_first_draw {
            // A skip may have left a negative prediction above a positive one, so make `h`
            // monotone. Then fit it to all labels, since RPE ignores an earlier answer for an
            // element that it has already decided.
            close_upwards(self.points, &mut self.h);
            fit_known_labels(self.points, &self.known, &mut self.h);
        }

        // Fix the levels and their rates.
        let level_of = assign_levels(self.points, &self.h, self.c, rng);
        let unprobed_counts = self.count_unprobed(&level_of);
        let round_size = (GROWTH * self.known.len() as f64).max(MIN_ROUND_SIZE);
        self.c = density_for_size(&unprobed_counts, round_size);
        let levels: Vec<AuditLevel> = (0..unprobed_counts.len())
            .map(|level| self.auditor.plan_level(level, rate(self.c, level)))
            .collect();

        // Draw each unprobed element independently.
        let mut elements = Vec::new();
        for (element, &status) in self.status.iter().enumerate() {
            if status == ProbeStatus::Unprobed
                && rng.chance(levels[usize::from(level_of[element])].rate)
            {
                elements.push(element as u64);
            }
        }
        let draw = PendingDraw {
            elements: elements.clone(),
            level_of,
            levels,
        };
        self.pending = Some(PendingQuestions::Draw(draw));
        elements
    }

    /// The number of unprobed elements at each level.
    fn count_unprobed(&self, level_of: &[u8]) -> Vec<f64> {
        let level_count = level_of.iter().max().map_or(0, |&top| usize::from(top) + 1);
        let mut counts = vec![0.0; level_count];
        for (&level, &status) in level_of.iter().zip(&self.status) {
            if status == ProbeStatus::Unprobed {
                counts[usize::from(level)] += 1.0;
            }
        }
        counts
    }

    /// Takes the answers to the last [`questions`](Self::questions), and audits if an audit is due.
    /// The answers must be in the order of the questions. An answer of `None` is a skip, and a
    /// result of `None` means that there was no audit.
    ///
    /// Unless audits are wanted `in_full`, one that cannot pass is given up, and its certificate
    /// says nothing.
    pub(crate) fn record_answers(
        &mut self,
        answers: &[Option<Label>],
        in_full: bool,
    ) -> Option<AuditOutcome> {
        match self.pending.take().expect("there were questions") {
            PendingQuestions::Rpe(element) => {
                self.record_rpe_answer((element, answers[0]));
                None
            }
            PendingQuestions::Draw(draw) => self.finish_draw(draw, answers, in_full),
        }
    }

    fn record_rpe_answer(&mut self, answer: ProbeAnswer) {
        self.mark_known(answer);
        self.rpe.record_answer(answer, &mut self.h);
    }

    fn mark_known(&mut self, (element, answer): ProbeAnswer) {
        self.status[element as usize] = ProbeStatus::Known(answer);
        if let Some(label) = answer {
            self.known.push((element, label));
        }
    }

    /// Records the answers to a draw, refits, and audits the classifier from before the draw.
    fn finish_draw(
        &mut self,
        draw: PendingDraw,
        answers: &[Option<Label>],
        in_full: bool,
    ) -> Option<AuditOutcome> {
        let PendingDraw {
            elements,
            level_of,
            levels,
        } = draw;
        // What is audited, and whether at all, must not depend on the answers.
        let is_exhausted = !self.status.contains(&ProbeStatus::Unprobed);
        let is_due = is_exhausted || self.auditor.is_worth_auditing(self.c);
        let audited_h = self.h.clone();

        // The audit's copy of the statuses marks this draw's elements as drawn. `self.status`,
        // which later rounds use, marks them as known.
        let mut status = self.status.clone();
        for (&element, &answer) in elements.iter().zip(answers) {
            status[element as usize] = ProbeStatus::Drawn(answer);
            self.mark_known((element, answer));
        }
        // The errors of the best fit to the known labels are a lower bound on k*.
        let probed_optimum = fit_known_labels(self.points, &self.known, &mut self.h);
        let sample = PointsSample::new(self.points, &audited_h, &level_of, &status, levels.clone());
        self.auditor.learn_from(&sample.levels);
        if !is_due {
            return None;
        }

        // Copy the auditor before this audit is counted, for the second audit below.
        let mut spare_auditor = self.auditor.clone();
        let certificate = self
            .auditor
            .audit(&sample, probed_optimum, in_full || is_exhausted);
        let passes = certificate.is_within(self.settings.eps);

        // Audit again as if the classifier were right on every skipped element. That only gives
        // advice, so it is done by a copy of the auditor, and takes no share of δ.
        let mut fails_only_for_skips = false;
        if in_full && !passes && status.iter().any(ProbeStatus::is_skipped) {
            let best_case: Vec<ProbeStatus> = status
                .iter()
                .zip(&audited_h)
                .map(|(status, &prediction)| status.with_skip_as(prediction))
                .collect();
            let sample = PointsSample::new(self.points, &audited_h, &level_of, &best_case, levels);
            let advice_in_full = false;
            let certificate = spare_auditor.audit(&sample, probed_optimum, advice_in_full);
            fails_only_for_skips = certificate.is_within(self.settings.eps);
        }

        let is_positive = |element| audited_h[element as usize].is_positive();
        Some(AuditOutcome {
            classifier: self.points.classifier_above(is_positive),
            certificate,
            is_last: is_exhausted || passes,
            fails_only_for_skips,
            estimated_error: sample.levels.iter().map(AuditLevel::estimated_errors).sum(),
        })
    }
}

/// The chance that an unprobed element of a level is drawn, at the density `c`.
fn rate(c: f64, level: usize) -> f64 {
    libm::scalbn(c, -(level as i32)).min(1.0)
}

/// The density `c` at which a draw has the mean size `size`, given the number of unprobed elements
/// at each level. If too few are left, it is a density that draws them all.
fn density_for_size(unprobed_counts: &[f64], size: f64) -> f64 {
    // The mean size rises with c. At c = 2^(number of levels), every rate is 1.
    let mut low = 0.0;
    let mut high = libm::scalbn(1.0, unprobed_counts.len() as i32);
    for _ in 0..BISECTION_STEPS {
        let c = f64::midpoint(low, high);
        let mut mean_size = 0.0;
        for (level, count) in unprobed_counts.iter().enumerate() {
            mean_size += count * rate(c, level);
        }
        if mean_size <= size {
            low = c;
        } else {
            high = c;
        }
    }
    high
}
