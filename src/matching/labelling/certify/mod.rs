//! `label --eps`: questions until some classifier has a good enough certificate, or skipped rows stand in the way.

pub(crate) mod basis;
pub(crate) mod certificates;
mod run;
#[cfg(test)]
mod tests;

use self::certificates::{Certified, Fit, SkipCost};
use self::run::{Run, rests_on};
use super::interview::{Sitting, Stop, labels};
use super::{Journal, LabellingResult, QueryStrategy};
use crate::theory::algorithms::certify::AuditOutcome;
use crate::theory::algorithms::certify::Certify;
use crate::theory::algorithms::refine::Refinement;
use crate::theory::problem::Points;
use crate::theory::random::Random;

/// The values of `δ` that people choose. A journal of format 2 has only a hash of its `δ`, so these are tried.
const USUAL_DELTAS: [f64; 14] = [
    0.01, 0.05, 0.1, 0.001, 0.02, 0.025, 0.2, 0.25, 0.3, 0.5, 0.005, 1e-4, 1e-5, 1e-6,
];

/// The `δ` that a journal was last used with. A `hint`, such as the model's `δ`, helps with a journal of format 2.
pub(crate) fn last_delta(points: &Points, journal: &Journal, hint: Option<f64>) -> Option<f64> {
    journal.checkpoints().delta().or_else(|| {
        let last = journal.checkpoints().last()?;
        hint.into_iter()
            .chain(USUAL_DELTAS)
            .find(|&delta| rests_on(last, points, delta, journal))
    })
}

pub(super) fn certify(
    settings: Certify,
    points: &Points,
    sitting: &mut Sitting,
) -> Result<LabellingResult, Stop> {
    let mut search = Search {
        settings,
        points,
        best: None,
        blocking_skips: Vec::new(),
    };

    // What the journal proves without another question.
    let mut proved = certificates::stored(points, sitting.journal);
    proved.retain(|stored| stored.delta <= settings.delta());
    let has_certified_model = proved
        .last()
        .is_some_and(|stored| !stored.is_outdated(sitting.journal));
    let mut run = search.replay(&mut proved, sitting)?;
    search.consider_proved(proved, sitting.journal);

    loop {
        if sitting.journal.answers().len() as u64 == points.n() {
            let (certified, skip_cost) =
                Fit::new(points, sitting.journal).exhausted(settings.delta());
            search.consider(certified);
            search.blocking_skips = skip_cost.skips;
        }
        if let Some(learnt) = search.conclude(sitting)? {
            return Ok(learnt);
        }
        let run = match &mut run {
            Some(run) => run,
            None => run.insert(search.begin_run(sitting)?),
        };
        let Some(audited) = run.finish_round(sitting)? else {
            continue;
        };
        let certified = search.take_audit(audited, sitting);
        if !certified.certificate.is_within(settings.eps()) {
            sitting
                .person
                .audited(certified.certificate, labels(sitting.journal.answers()));
        }
        // Quitting leaves the last stored certificate as the model, so one that improves on it is stored at once.
        if search.consider(certified.clone()) && has_certified_model {
            certified.store(points, sitting.journal)?;
        }
    }
}

/// The search for a certificate. All certificates of a journal are true at once, so it may take the best.
struct Search<'p> {
    settings: Certify,
    points: &'p Points,
    best: Option<Certified>,
    /// The skipped elements that keep the last audit above `ε`, where more labels are not expected to help.
    blocking_skips: Vec<u64>,
}

impl<'p> Search<'p> {
    /// Resumes the last run as far as the journal answers it, and adds its audits to `proved`.
    fn replay(
        &mut self,
        proved: &mut Vec<Certified>,
        sitting: &mut Sitting,
    ) -> Result<Option<Run<'p>>, Stop> {
        let Some(mut run) = Run::resume(self.settings, self.points, sitting) else {
            return Ok(None);
        };
        while !sitting.is_caught_up() {
            if sitting.has_diverged_from(run.questions()) {
                return Ok(None);
            } else if !sitting.has_answered(run.questions()) {
                break;
            }
            if let Some(audited) = run.finish_round(sitting)? {
                proved.push(self.take_audit(audited, sitting));
            }
        }
        Ok(Some(run))
    }

    /// Begins a new run. That spends a share of `δ`, so it waits until the person has given an answer.
    fn begin_run(&self, sitting: &mut Sitting) -> Result<Run<'p>, Stop> {
        if !sitting.journal.is_changed() {
            // This question belongs to no draw, so whoever sees it and quits has learnt nothing of one.
            let mut refinement = Refinement::new(self.points, sitting.journal.answers());
            let mut rng = Random::new(sitting.journal.seed());
            if let Some(&element) = refinement
                .questions(refinement.label_count() + 1, &mut rng)
                .first()
            {
                sitting.ask(element)?;
                return Err(Stop::Corrected);
            }
        }
        Ok(Run::begin(self.settings, self.points, sitting)?)
    }

    /// Notes which skips block an audit, and returns what it proves.
    fn take_audit(&mut self, audited: AuditOutcome, sitting: &Sitting) -> Certified {
        self.blocking_skips.clear();
        if audited.fails_only_for_skips {
            // More labels can raise the bound on k* to the classifier's error at most, and cannot lower this excess.
            let cost = SkipCost::of(self.points, sitting.journal, &audited.classifier);
            if cost.excess as f64 > self.settings.eps() * audited.estimated_error {
                self.blocking_skips = cost.skips;
            }
        }
        let AuditOutcome {
            classifier,
            certificate,
            ..
        } = audited;
        Certified {
            classifier,
            certificate,
            delta: self.settings.delta(),
            answers: sitting.used,
        }
    }

    /// Considers earlier certificates. An outdated one counts only if the fit to all answers inherits enough of it.
    fn consider_proved(&mut self, mut proved: Vec<Certified>, journal: &Journal) {
        proved.sort_by_key(|certified| certified.answers);
        let mut fit = None;
        for certified in proved {
            if !certified.is_outdated(journal) {
                self.consider(certified);
                continue;
            }
            let inherited = fit
                .get_or_insert_with(|| Fit::new(self.points, journal))
                .inheriting(&certified);
            if inherited.certificate.is_within(self.settings.eps()) {
                self.consider(inherited);
            }
        }
    }

    /// Keeps a certificate unless an earlier one is better, and returns whether it was kept.
    fn consider(&mut self, certified: Certified) -> bool {
        let is_best = self
            .best
            .as_ref()
            .is_none_or(|best| certified.is_as_good_as(best));
        if is_best {
            self.best = Some(certified);
        }
        is_best
    }

    /// The result, if the best certificate is good enough or the person leaves the skips that block it.
    fn conclude(&self, sitting: &mut Sitting) -> Result<Option<LabellingResult>, Stop> {
        let Some(best) = &self.best else {
            return Ok(None);
        };
        let mut blocking_skips = Vec::new();
        if !best.certificate.is_within(self.settings.eps()) {
            if self.blocking_skips.is_empty() {
                return Ok(None);
            }
            sitting.ask_skips_again(&self.blocking_skips)?;
            blocking_skips.clone_from(&self.blocking_skips);
        }
        best.store(self.points, sitting.journal)?;
        let learnt = LabellingResult::certified(
            best.clone(),
            QueryStrategy::Certify(self.settings),
            true,
            sitting.journal,
        );
        Ok(Some(LabellingResult {
            blocking_skips,
            ..learnt
        }))
    }
}
