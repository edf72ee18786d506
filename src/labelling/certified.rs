//! `certify` with a person as its oracle.
//!
//! An audit's draw must be independent of all that was fixed before it. So a run, or *epoch*, is resumed only by asking
//! again from its seed, with the journal answering. If anything that it rests on has changed, a new epoch begins, with
//! fresh randomness and all answers as probed before. The audits of all epochs share `δ`.

use sha2::{Digest as _, Sha256};

use super::entry::Checkpoint;
use super::sitting::{Sitting, Stop, labels};
use super::{Learnt, Method};
use crate::algorithms::certify::Certify;
use crate::algorithms::certify::points::Rounds;
use crate::algorithms::elimination::Answered;
use crate::problem::{Label, Points};
use crate::random::Random;

/// A hash of the points and `δ`, to which answers are added.
struct Basis(Sha256);

impl Basis {
    fn new(points: &Points, delta: f64) -> Self {
        let mut hasher = Sha256::new_with_prefix([delta, points.d() as f64].map(f64::to_le_bytes).as_flattened());
        (0..points.n()).flat_map(|element| points.point(element)).for_each(|x| hasher.update(x.to_le_bytes()));
        Self(hasher)
    }

    fn with(&self, answers: &[Answered]) -> String {
        let mut hasher = self.0.clone();
        for &(element, answer) in answers {
            hasher.update(element.to_le_bytes());
            hasher.update(answer.map_or(0, Label::sign).to_le_bytes());
        }
        format!("{:x}", hasher.finalize())
    }

    fn checkpoint(&self, epoch: u64, audits: u64, answers: &[Answered]) -> Checkpoint {
        Checkpoint { epoch, audits, answers: answers.len(), basis: self.with(answers) }
    }
}

/// The checkpoint at which the epoch to run begins: the last one's, if it `may_resume` and its basis stands.
fn start(basis: &Basis, may_resume: bool, sitting: &mut Sitting) -> Result<Checkpoint, Stop> {
    let all = &sitting.journal.checkpoints;
    let answers = sitting.journal.answers();
    let stands = |last: &&Checkpoint| answers.get(..last.answers).is_some_and(|then| basis.with(then) == last.basis);
    let last = all.last().filter(|_| may_resume).filter(stands);
    if let Some(first) = last.and_then(|last| all.iter().find(|first| first.epoch == last.epoch)).filter(stands) {
        return Ok(first.clone());
    }
    // A draw may have been given up because of what it showed, so its audit's share is spent.
    let next = |of: fn(&Checkpoint) -> u64| all.iter().map(of).max().map_or(0, |last| last + 1);
    let first = basis.checkpoint(next(|each| each.epoch), next(|each| each.audits), answers);
    sitting.journal.mark(first.clone())?;
    Ok(first)
}

pub(super) fn run(settings: Certify, points: &Points, may_resume: bool, sitting: &mut Sitting) -> Result<Learnt, Stop> {
    let basis = Basis::new(points, settings.delta());
    let Checkpoint { epoch, audits, answers: before, .. } = start(&basis, may_resume, sitting)?;
    let mut rng = Random::keyed(&Sha256::digest(sitting.journal.seed().to_le_bytes()).into(), epoch);
    let mut rounds = Rounds::new(settings, points, &sitting.journal.answers()[..before], audits);
    sitting.used = before;
    loop {
        let answers = sitting.answers(&rounds.questions(&mut rng))?;
        let is_new = sitting.journal.checkpoints.last().is_none_or(|last| last.answers <= sitting.used);
        let Some(audited) = rounds.take(&answers, is_new) else { continue };
        let used = &sitting.journal.answers()[..sitting.used];
        let labels = labels(used);
        if sitting.journal.checkpoints.last().is_none_or(|last| last.audits < rounds.audits()) {
            let checkpoint = basis.checkpoint(epoch, rounds.audits(), used);
            sitting.journal.mark(checkpoint)?;
        }
        if audited.is_last {
            let method = Method::Certify(settings);
            let certificate = Some(audited.certificate);
            return Ok(Learnt { classifier: audited.classifier, method, labels, certificate, is_complete: true });
        } else if is_new {
            sitting.person.audited(audited.certificate, labels);
        }
    }
}
