//! `label --eps`: questions until some classifier has a good enough certificate, or skipped rows
//! stand in the way.
//!
//! A certificate is good enough if it bounds the ratio by `1 + ε`, and it is wrong with probability
//! at most `δ`. Skipped rows *block* a certificate if an audit would pass without them, and more
//! labels elsewhere are not expected to help. See "With a person as the oracle" in
//! `docs/certify.md`.
//!
//! The terms that this file borrows:
//!
//! - A *skip* is an element that the person was asked for, but did not label.
//! - An *interview* answers questions from the journal as far as that goes, and then asks the
//!   person. Its `cursor` is the number of the journal's answers that have been used.
//! - An epoch runs in *rounds*. Each asks for the labels of a random *draw*, and may end in an
//!   audit.
//! - A *checkpoint* is a line of the journal, written before each draw, with a hash of the points,
//!   `δ` and the answers so far. To *replay* an epoch is to run it again from its seed, with the
//!   journal answering.
//! - A certificate's *excess* bounds the classifier's error less `k*`, and `ratio_bound` is its
//!   bound on the ratio.
//! - A certificate is *outdated* if labels were added after it without `--eps`.

mod epoch;
#[cfg(test)]
mod tests;

use self::epoch::{Epoch, rests_on};
use super::certificates::{self, BestFit, CertifiedClassifier, SkipCost};
use super::interview::{Interruption, Interview, count_labels};
use super::journal::Journal;
use crate::compat::journals::USUAL_DELTAS;
use crate::theory::algorithms::certify::AuditOutcome;
use crate::theory::algorithms::certify::Certify;
use crate::theory::algorithms::refine::Refinement;
use crate::theory::problem::Points;
use crate::theory::random::Random;

/// The `δ` that a journal was last used with. A `hint`, such as the model's `δ`, helps with a
/// journal of format 2, which keeps `δ` only inside a hash. `None` if no `δ` is found.
pub(crate) fn last_delta(points: &Points, journal: &Journal, hint: Option<f64>) -> Option<f64> {
    if let Some(delta) = journal.checkpoints().delta() {
        return Some(delta);
    }
    let last = journal.checkpoints().last()?;
    let mut candidates = hint.into_iter().chain(USUAL_DELTAS);
    // Try each candidate against the hash in the last checkpoint.
    candidates.find(|&delta| rests_on(last, points, delta, journal))
}

/// Finds the certificate of a model again, in a journal of format 2, which does not store it.
///
/// The last epoch is replayed, and the audit that has the model's `ratio_bound` is stored.
pub(super) fn restore_certificate(
    ratio_bound: f64,
    delta: f64,
    points: &Points,
    interview: &mut Interview,
) -> Result<(), Interruption> {
    let checkpoints = interview.journal.checkpoints();
    // Only a checkpoint of format 2 lacks its `δ`.
    let has_format_2 = checkpoints.last().is_some_and(|last| last.delta.is_none());
    // A replay gives up the audits that cannot pass. The model's audit proved `ratio_bound`, which
    // is below `1 + ε` if `ε` is set to `ratio_bound`. So with that `ε` the audit is worked out in
    // full.
    if has_format_2
        && checkpoints.certificates().is_empty()
        && let Ok(settings) = Certify::new(ratio_bound, delta)
    {
        let mut audits = Vec::new();
        CertificateSearch::new(settings, points).replay(&mut audits, interview)?;
        let is_the_models =
            |audit: &&CertifiedClassifier| audit.certificate.ratio_bound() == ratio_bound;
        if let Some(audit) = audits.iter().rfind(is_the_models) {
            audit.store(points, interview.journal)?;
        }
    }
    Ok(())
}

/// Returns the best certified classifier, and the skipped elements that keep it above `ε`, if any.
pub(super) fn certify(
    settings: Certify,
    points: &Points,
    interview: &mut Interview,
) -> Result<(CertifiedClassifier, Vec<u64>), Interruption> {
    let mut search = CertificateSearch::new(settings, points);

    // What the journal proves without another question.
    let mut proved = certificates::stored(points, interview.journal);
    proved.retain(|stored| stored.delta <= settings.delta());
    let has_certified_model = proved
        .last()
        .is_some_and(|stored| !stored.is_outdated(interview.journal));
    let mut epoch = search.replay(&mut proved, interview)?;
    search.consider_proved(proved, interview.journal);

    loop {
        // Once every element has been asked for, no audit is needed.
        if interview.journal.answers().len() as u64 == points.n() {
            let (certified, skip_cost) =
                BestFit::new(points, interview.journal).exact_certificate(settings.delta());
            search.consider(certified);
            search.blocking_skips = skip_cost.skips;
        }
        if let Some(result) = search.conclude(interview)? {
            return Ok(result);
        }

        // Run one more round.
        let epoch = match &mut epoch {
            Some(epoch) => epoch,
            None => epoch.insert(search.begin_epoch(interview)?),
        };
        let Some(audited) = epoch.finish_round(interview)? else {
            // The round had no audit.
            continue;
        };
        let certified = search.take_audit(audited, interview);
        if !certified.certificate.is_within(settings.eps()) {
            interview.person.audited(
                certified.certificate,
                count_labels(interview.journal.answers()),
            );
        }
        // Quitting leaves the last stored certificate as the model, so one that improves on it is
        // stored at once.
        if search.consider(certified.clone()) && has_certified_model {
            certified.store(points, interview.journal)?;
        }
    }
}

/// The search for a certificate. All certificates of a journal are true at once, so the search may
/// take the best.
struct CertificateSearch<'p> {
    settings: Certify,
    points: &'p Points,
    best: Option<CertifiedClassifier>,
    /// The skipped elements that keep the last audit above `ε`, where more labels are not expected
    /// to help.
    blocking_skips: Vec<u64>,
}

impl<'p> CertificateSearch<'p> {
    fn new(settings: Certify, points: &'p Points) -> Self {
        Self {
            settings,
            points,
            best: None,
            blocking_skips: Vec::new(),
        }
    }

    /// Resumes the last epoch as far as the journal answers it, and adds its audits to `proved`.
    /// `None` if the epoch cannot be resumed.
    fn replay(
        &mut self,
        proved: &mut Vec<CertifiedClassifier>,
        interview: &mut Interview,
    ) -> Result<Option<Epoch<'p>>, Interruption> {
        let Some(mut epoch) = Epoch::resume(self.settings, self.points, interview) else {
            return Ok(None);
        };
        while !interview.is_caught_up() {
            if interview.has_diverged_from(epoch.questions()) {
                return Ok(None);
            } else if !interview.has_answered(epoch.questions()) {
                break;
            }
            if let Some(audited) = epoch.finish_round(interview)? {
                proved.push(self.take_audit(audited, interview));
            }
        }
        Ok(Some(epoch))
    }

    /// Begins a new epoch. That spends a share of `δ`, so it waits until the person has given an
    /// answer.
    fn begin_epoch(&self, interview: &mut Interview) -> Result<Epoch<'p>, Interruption> {
        if !interview.journal.is_changed() {
            // Ask one question that the algorithm `refine` chooses, by giving it a budget of one
            // more label. This question belongs to no draw, so whoever sees it and quits has learnt
            // nothing of a draw. `AnswersChanged` then makes the caller start the search again.
            let mut refinement = Refinement::new(self.points, interview.journal.answers());
            let mut rng = Random::new(interview.journal.seed());
            if let Some(&element) = refinement
                .questions(refinement.label_count() + 1, &mut rng)
                .first()
            {
                interview.ask(element)?;
                return Err(Interruption::AnswersChanged);
            }
        }
        Ok(Epoch::begin(self.settings, self.points, interview)?)
    }

    /// Notes which skips block an audit, and returns what it proves.
    fn take_audit(&mut self, audited: AuditOutcome, interview: &Interview) -> CertifiedClassifier {
        self.blocking_skips.clear();
        if audited.fails_only_for_skips {
            // An audit passes if its excess is below `ε` times its lower bound on k*. More labels
            // can raise that bound to the classifier's error at most, and cannot lower the excess
            // that skips cause. So the skips block if their excess is above `ε` times the estimated
            // error.
            let cost = SkipCost::new(self.points, interview.journal, &audited.classifier);
            if cost.excess as f64 > self.settings.eps() * audited.estimated_error {
                self.blocking_skips = cost.skips;
            }
        }
        let AuditOutcome {
            classifier,
            certificate,
            ..
        } = audited;
        CertifiedClassifier {
            classifier,
            certificate,
            delta: self.settings.delta(),
            answers: interview.cursor,
        }
    }

    /// Considers earlier certificates. An outdated one counts only if the fit to all answers
    /// inherits from it a bound within `1 + ε`.
    fn consider_proved(&mut self, mut proved: Vec<CertifiedClassifier>, journal: &Journal) {
        proved.sort_by_key(|certified| certified.answers);
        let mut fit = None;
        for certified in proved {
            if !certified.is_outdated(journal) {
                self.consider(certified);
                continue;
            }
            let inherited = fit
                .get_or_insert_with(|| BestFit::new(self.points, journal))
                .inherit_certificate(&certified);
            if inherited.certificate.is_within(self.settings.eps()) {
                self.consider(inherited);
            }
        }
    }

    /// Keeps a certificate unless an earlier one is better, and returns whether it was kept.
    fn consider(&mut self, certified: CertifiedClassifier) -> bool {
        let is_best = self
            .best
            .as_ref()
            .is_none_or(|best| certified.is_as_good_as(best));
        if is_best {
            self.best = Some(certified);
        }
        is_best
    }

    /// The result, if the best certificate is good enough or the person leaves the skips that block
    /// it. `None` if more questions are needed.
    fn conclude(
        &self,
        interview: &mut Interview,
    ) -> Result<Option<(CertifiedClassifier, Vec<u64>)>, Interruption> {
        let Some(best) = &self.best else {
            return Ok(None);
        };
        let mut blocking_skips = Vec::new();
        if !best.certificate.is_within(self.settings.eps()) {
            if self.blocking_skips.is_empty() {
                return Ok(None);
            }
            // This call returns `Ok` only if the person labels none of the skipped elements.
            interview.ask_skips_again(&self.blocking_skips)?;
            blocking_skips.clone_from(&self.blocking_skips);
        }
        best.store(self.points, interview.journal)?;
        Ok(Some((best.clone(), blocking_skips)))
    }
}
