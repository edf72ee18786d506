//! One use of `label`: runs a query strategy until it ends or the person quits.
//!
//! A *query strategy* is the algorithm that chooses which elements the person is asked about. RPE
//! probes random elements, and drops those whose labels then follow by monotonicity. `refine`
//! starts with RPE, and goes on until it has a given number of labels. `certify` goes on until it
//! has a certificate.
//!
//! A *certificate* is an upper bound on a classifier's ratio. The user asks for a bound within
//! `1 + ε`, which may be wrong with probability at most `δ`. An *answer* is an element with its
//! label, or with `None` for a *skip*: the person was asked, but gave no label. The [`Interview`]
//! gives answers from the journal as far as that goes, and then asks the person; its `cursor` is
//! the number of the journal's answers that have been used.

use super::certificates::{self, CertifiedClassifier};
use super::certify::{certify, restore_certificate};
use super::interview::{Interruption, Interview, Person, count_labels};
use super::journal::Journal;
use crate::error::Result;
use crate::theory::algorithms::certify::{Certificate, Certify};
use crate::theory::algorithms::refine::Refinement;
use crate::theory::problem::{Classifier, Points};
use crate::theory::random::Random;

/// The algorithm that chooses the questions.
#[derive(Clone, Copy)]
pub(crate) enum QueryStrategy {
    /// The paper's RPE: random probes with elimination.
    Rpe,
    /// The algorithm `refine`, up to this many labels in all.
    Refine(u64),
    /// The algorithm `certify`, until a certificate bounds the ratio by `1 + ε`.
    Certify(Certify),
}

/// What was learnt. Without a certificate, the classifier is a best fit to all answers.
pub(crate) struct LabellingResult {
    pub(crate) classifier: Classifier,
    pub(crate) strategy: QueryStrategy,
    /// The number of labels that the classifier rests on.
    pub(crate) labels: u64,
    /// A certificate, and the probability `δ` that it is wrong.
    pub(crate) certificate: Option<(Certificate, f64)>,
    /// The skipped elements that keep the certificate above `ε`.
    pub(crate) blocking_skips: Vec<u64>,
    /// Whether the strategy came to its end. False if the person quit first.
    pub(crate) is_complete: bool,
}

impl LabellingResult {
    fn from_certified(
        certified: CertifiedClassifier,
        strategy: QueryStrategy,
        journal: &Journal,
    ) -> Self {
        Self {
            classifier: certified.classifier,
            strategy,
            labels: count_labels(&journal.answers()[..certified.answers]),
            certificate: Some((certified.certificate, certified.delta)),
            blocking_skips: Vec::new(),
            is_complete: true,
        }
    }

    /// The result if nothing new was certified: the journal's certified classifier while that is
    /// current, and otherwise the best `fit` to all answers.
    fn from_fit(
        fit: Refinement,
        strategy: QueryStrategy,
        points: &Points,
        journal: &Journal,
    ) -> Self {
        if let Some(certified) = certificates::stored(points, journal).pop()
            && !certified.is_outdated(journal)
        {
            return Self::from_certified(certified, strategy, journal);
        }
        Self {
            labels: fit.label_count(),
            classifier: fit.classifier(),
            strategy,
            certificate: None,
            blocking_skips: Vec::new(),
            is_complete: true,
        }
    }
}

/// Takes back the last `undo_count` answers, and then asks the person what the journal does not
/// answer.
///
/// A strategy starts from the journal's seed, and so asks the same questions each time. If the
/// journal has other answers, because one was corrected or the table has changed, the strategy goes
/// on from all of the journal's answers.
///
/// `earlier_bound` is the `ratio_bound` and the `δ` of the model that is about to be replaced.
pub(crate) fn learn(
    points: &Points,
    strategy: QueryStrategy,
    undo_count: u64,
    earlier_bound: Option<(f64, f64)>,
    journal: &mut Journal,
    person: &mut dyn Person,
) -> Result<LabellingResult> {
    let undo_count = undo_count.min(journal.answers().len() as u64);
    let is_for_certificate = matches!(strategy, QueryStrategy::Certify(_));
    let mut interview = Interview::new(journal, person, is_for_certificate);
    // A journal of the second release stores no certificates. Find the earlier model's certificate
    // again, and store it before any answer changes.
    if let Some((ratio_bound, delta)) = earlier_bound
        && let Err(Interruption::Failed(error)) =
            restore_certificate(ratio_bound, delta, points, &mut interview)
    {
        return Err(error);
    }
    for _ in 0..undo_count {
        interview.undo()?;
    }

    // The strategy starts again whenever the answers turn out not to be those that it has assumed.
    let mut may_replay = true;
    loop {
        let attempt = match strategy {
            QueryStrategy::Certify(settings) => run_certify(settings, points, &mut interview),
            _ => run_refine(strategy, points, may_replay, &mut interview),
        };
        match attempt {
            Ok(result) => return Ok(result),
            Err(Interruption::Failed(error)) => return Err(error),
            Err(Interruption::AnswersChanged) => may_replay = true,
            Err(Interruption::Diverged) => may_replay = false,
            Err(Interruption::Quit) => {
                let fit = Refinement::new(points, interview.journal.answers());
                let mut result =
                    LabellingResult::from_fit(fit, strategy, points, interview.journal);
                result.is_complete = false;
                return Ok(result);
            }
        }
    }
}

fn run_certify(
    settings: Certify,
    points: &Points,
    interview: &mut Interview,
) -> Result<LabellingResult, Interruption> {
    // If the undone answers come back as they were, the last epoch can go on.
    interview.ask_undone_again()?;
    let (certified, blocking_skips) = certify(settings, points, interview)?;
    let strategy = QueryStrategy::Certify(settings);
    let mut result = LabellingResult::from_certified(certified, strategy, interview.journal);
    result.blocking_skips = blocking_skips;
    Ok(result)
}

/// Runs `refine`, or only its first phase, which is RPE.
///
/// If it `may_replay`, it starts from no answers and expects the journal to answer its first
/// questions. Otherwise it starts from all of the journal's answers.
fn run_refine(
    strategy: QueryStrategy,
    points: &Points,
    may_replay: bool,
    interview: &mut Interview,
) -> Result<LabellingResult, Interruption> {
    let (budget, stops_after_rpe) = match strategy {
        QueryStrategy::Refine(budget) => (budget, false),
        // RPE has no budget: it ends by itself.
        _ => (u64::MAX, true),
    };
    interview.cursor = if may_replay {
        0
    } else {
        interview.journal.answers().len()
    };
    let mut refinement = Refinement::new(points, &interview.journal.answers()[..interview.cursor]);
    let mut rng = Random::new(interview.journal.seed());
    while !(stops_after_rpe && refinement.is_past_rpe()) {
        let questions = refinement.questions(budget, &mut rng);
        if questions.is_empty() {
            break;
        }
        let answers = interview.answers(&questions)?;
        for answered in questions.into_iter().zip(answers) {
            refinement.record_answer(answered);
        }
    }
    // The model must use all answers, also those beyond where this strategy ends. `Diverged` makes
    // the caller run the strategy again, from all of the journal's answers.
    if !interview.is_caught_up() {
        return Err(Interruption::Diverged);
    }
    Ok(LabellingResult::from_fit(
        refinement,
        strategy,
        points,
        interview.journal,
    ))
}
