//! A person as the oracle: the journal that keeps their answers, and the model that is learnt from them.

mod certify;
mod interview;
mod journal;
mod model;

pub(crate) use certify::last_delta;
pub(crate) use interview::{Answer, Person};
pub(crate) use journal::Journal;
pub(crate) use model::Model;

use self::certify::certificates;
use self::certify::certificates::Certified;
use self::interview::{Sitting, Stop, labels};
use crate::error::Result;
use crate::theory::algorithms::certify::{Certificate, Certify};
use crate::theory::algorithms::refine::Refinement;
use crate::theory::problem::{Classifier, Points};
use crate::theory::random::Random;

/// What chooses the questions.
#[derive(Clone, Copy)]
pub(crate) enum QueryStrategy {
    Rpe,
    /// Up to so many labels in all.
    Refine(u64),
    Certify(Certify),
}

/// What came of a sitting. Without a certificate, the classifier is a best fit to all answers.
pub(crate) struct LabellingResult {
    pub(crate) classifier: Classifier,
    pub(crate) method: QueryStrategy,
    /// The labels that it rests on.
    pub(crate) labels: u64,
    /// A certificate, and the probability `δ` that it is wrong.
    pub(crate) certificate: Option<(Certificate, f64)>,
    /// The skipped elements that keep the certificate above `ε`.
    pub(crate) blocking_skips: Vec<u64>,
    /// False if the person quit first.
    pub(crate) is_complete: bool,
}

impl LabellingResult {
    fn certified(
        certified: Certified,
        method: QueryStrategy,
        is_complete: bool,
        journal: &Journal,
    ) -> Self {
        Self {
            classifier: certified.classifier,
            method,
            labels: labels(&journal.answers()[..certified.answers]),
            certificate: Some((certified.certificate, certified.delta)),
            blocking_skips: Vec::new(),
            is_complete,
        }
    }

    /// The result of a sitting that has certified nothing itself: the journal's certified model, or else a best fit.
    fn without_audit(
        points: &Points,
        run: Refinement,
        method: QueryStrategy,
        is_complete: bool,
        journal: &Journal,
    ) -> Self {
        if let Some(certified) = certificates::stored(points, journal)
            .pop()
            .filter(|it| !it.is_outdated(journal))
        {
            return Self::certified(certified, method, is_complete, journal);
        }
        let labels = run.label_count();
        Self {
            classifier: run.classifier(),
            method,
            labels,
            certificate: None,
            blocking_skips: Vec::new(),
            is_complete,
        }
    }
}

/// Takes back the last `undone` answers, and then asks the person what the journal does not answer.
///
/// A method starts from its seed, and so asks the same again. Where the journal has other answers, because one was
/// corrected or the table has changed, it goes on from all of them.
pub(crate) fn learn(
    points: &Points,
    method: QueryStrategy,
    undone: u64,
    journal: &mut Journal,
    person: &mut dyn Person,
) -> Result<LabellingResult> {
    let undone = undone.min(journal.answers().len() as u64);
    let is_for_certificate = matches!(method, QueryStrategy::Certify(_));
    let mut sitting = Sitting {
        journal,
        person,
        is_for_certificate,
        used: 0,
        taken_back: Vec::new(),
    };
    (0..undone).try_for_each(|_| sitting.undo())?;
    let mut may_resume = true;
    loop {
        match attempt(points, method, may_resume, &mut sitting) {
            Ok(learnt) => return Ok(learnt),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Corrected) => may_resume = true,
            Err(Stop::Diverged) => may_resume = false,
            Err(Stop::Quit) => {
                let fit = Refinement::new(points, sitting.journal.answers());
                return Ok(LabellingResult::without_audit(
                    points,
                    fit,
                    method,
                    false,
                    sitting.journal,
                ));
            }
        }
    }
}

fn attempt(
    points: &Points,
    method: QueryStrategy,
    may_resume: bool,
    sitting: &mut Sitting,
) -> Result<LabellingResult, Stop> {
    let budget = match method {
        QueryStrategy::Rpe => u64::MAX,
        QueryStrategy::Refine(budget) => budget,
        QueryStrategy::Certify(settings) => {
            // An answer that comes back as it was leaves the run as it was.
            while !sitting.taken_back.is_empty() {
                sitting.ask_again()?;
            }
            return certify::certify(settings, points, sitting);
        }
    };
    sitting.used = if may_resume {
        0
    } else {
        sitting.journal.answers().len()
    };
    let mut run = Refinement::new(points, &sitting.journal.answers()[..sitting.used]);
    let mut rng = Random::new(sitting.journal.seed());
    while !(matches!(method, QueryStrategy::Rpe) && run.is_past_rpe()) {
        let questions = run.questions(budget, &mut rng);
        if questions.is_empty() {
            break;
        }
        let answers = sitting.answers(&questions)?;
        questions
            .into_iter()
            .zip(answers)
            .for_each(|answered| run.record_answer(answered));
    }
    if !sitting.is_caught_up() {
        return Err(Stop::Diverged);
    }
    Ok(LabellingResult::without_audit(
        points,
        run,
        method,
        true,
        sitting.journal,
    ))
}

#[cfg(test)]
mod tests;
