//! One run of `certify` with a person as its oracle, which the journal calls an *epoch*.
//!
//! An audit's draw must be independent of all that was fixed before it. So a run is resumed only by asking again from
//! its seed, with the journal answering, and it writes a checkpoint before it shows each draw. If anything that the last
//! checkpoint rests on has changed, a new run begins, with fresh randomness and all answers as probed before. The audits
//! of all runs share `δ`.

use sha2::{Digest as _, Sha256};

use super::basis::Basis;
use crate::error::Result;
use crate::matching::labelling::Journal;
use crate::matching::labelling::interview::{Sitting, Stop};
use crate::matching::labelling::journal::entry::{Checkpoint, Position};
use crate::theory::algorithms::certify::Certify;
use crate::theory::algorithms::certify::{AuditOutcome, CertifyRun};
use crate::theory::problem::Points;
use crate::theory::random::Random;

pub(super) struct Run<'p> {
    epoch: u64,
    delta: f64,
    rounds: CertifyRun<'p>,
    rng: Random,
    /// Covers the answers of the finished rounds, and all before them.
    basis: Basis,
    /// The questions of the open round, once they are drawn.
    questions: Option<Vec<u64>>,
}

impl<'p> Run<'p> {
    /// The journal's last run, back at its start. `None` if it rests on something that has changed.
    pub(super) fn resume(
        settings: Certify,
        points: &'p Points,
        sitting: &mut Sitting,
    ) -> Option<Self> {
        let [first, last] = sitting.journal.checkpoints().last_run()?;
        let is_valid = |checkpoint: &Checkpoint| {
            rests_on(checkpoint, points, settings.delta(), sitting.journal)
        };
        let start = first.position();
        (is_valid(first) && is_valid(last)).then(|| Self::at(start, settings, points, sitting))
    }

    /// A new run, in which all answers so far count as probed before.
    pub(super) fn begin(
        settings: Certify,
        points: &'p Points,
        sitting: &mut Sitting,
    ) -> Result<Self> {
        let answers = sitting.journal.answers().len();
        let start = match sitting.journal.checkpoints().furthest() {
            // The open draw may have been given up because of what it showed, so its audit's share is spent.
            Some(furthest) => Position {
                epoch: furthest.epoch + 1,
                audits: furthest.audits + 1,
                answers,
            },
            None => Position {
                epoch: 0,
                audits: 0,
                answers,
            },
        };
        let run = Self::at(start, settings, points, sitting);
        run.write_checkpoint(sitting)?;
        Ok(run)
    }

    fn at(start: Position, settings: Certify, points: &'p Points, sitting: &mut Sitting) -> Self {
        sitting.used = start.answers;
        let before = &sitting.journal.answers()[..start.answers];
        let key = Sha256::digest(sitting.journal.seed().to_le_bytes());
        Self {
            epoch: start.epoch,
            delta: settings.delta(),
            rounds: CertifyRun::new(settings, points, before, start.audits),
            rng: Random::keyed(&key.into(), start.epoch),
            basis: Basis::new(points, settings.delta(), before),
            questions: None,
        }
    }

    /// The questions of the open round.
    pub(crate) fn questions(&mut self) -> &[u64] {
        self.questions
            .get_or_insert_with(|| self.rounds.questions(&mut self.rng))
    }

    /// Gets the answers of the open round, from the journal or else the person, and audits them if that is due.
    pub(super) fn finish_round(
        &mut self,
        sitting: &mut Sitting,
    ) -> Result<Option<AuditOutcome>, Stop> {
        let used_before = sitting.used;
        let answers = sitting.answers(self.questions())?;
        self.questions = None;
        self.basis
            .add(&sitting.journal.answers()[used_before..sitting.used]);
        // Of a round that is only replayed, an audit that cannot pass is of no interest.
        let audited = self.rounds.record_answers(&answers, sitting.is_caught_up());
        self.write_checkpoint(sitting)?;
        Ok(audited)
    }

    /// Writes nothing for a position that the journal has passed already.
    fn write_checkpoint(&self, sitting: &mut Sitting) -> Result<()> {
        let (epoch, audits, answers) = (self.epoch, self.rounds.audit_count(), sitting.used);
        if sitting.journal.checkpoints().furthest()
            >= Some(Position {
                epoch,
                audits,
                answers,
            })
        {
            return Ok(());
        }
        let checkpoint = Checkpoint {
            epoch,
            audits,
            answers,
            basis: self.basis.digest(),
            delta: Some(self.delta),
        };
        sitting.journal.store_checkpoint(checkpoint)
    }
}

/// Whether a checkpoint was made on these points, with this `δ`, and after answers that have not changed.
pub(super) fn rests_on(
    checkpoint: &Checkpoint,
    points: &Points,
    delta: f64,
    journal: &Journal,
) -> bool {
    let answers = journal.answers().get(..checkpoint.answers);
    answers.is_some_and(|answers| Basis::new(points, delta, answers).digest() == checkpoint.basis)
}
