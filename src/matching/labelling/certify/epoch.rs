//! An *epoch*: one run of `certify` with a person as its oracle.
//!
//! An epoch runs in *rounds*. A round asks for the labels of a random sample, its *draw*, and may
//! then audit the classifier. A *checkpoint* is a line of the journal with a hash of the points,
//! `δ` and all answers so far, where `δ` is the allowed chance of a wrong certificate.
//!
//! An audit's draw must be independent of all that was fixed before the draw. So an epoch is
//! resumed only by asking again from its seed, with the journal answering, and it writes a
//! checkpoint before it shows each draw. If anything that the last checkpoint rests on has changed,
//! a new epoch begins, with fresh randomness and all answers as probed before. Each audit of any
//! epoch spends a share of one `δ`. See "With a person as the oracle" in `docs/certify.md`.
//!
//! An *answer* is an element with its label, or with `None` for a *skip*: the person was asked, but
//! gave no label. The [`Interview`] gives answers from the journal as far as that goes, and then
//! asks the person; its `cursor` is the number of the journal's answers that have been used. A
//! round is *open* from its draw until its last answer. A checkpoint's *position* is its epoch's
//! number, the audits whose share of `δ` is spent, and the number of answers before it.

use sha2::{Digest as _, Sha256};

use crate::error::Result;
use crate::matching::labelling::interview::{Interruption, Interview};
use crate::matching::labelling::journal::{BasisHash, Checkpoint, CheckpointPosition, Journal};
use crate::theory::algorithms::certify::Certify;
use crate::theory::algorithms::certify::{AuditOutcome, CertifyRun};
use crate::theory::problem::Points;
use crate::theory::random::Random;

/// An epoch between two of its rounds, or within one.
pub(super) struct Epoch<'p> {
    /// The number of epochs before this one. It selects the stream of random numbers.
    index: u64,
    delta: f64,
    rounds: CertifyRun<'p>,
    rng: Random,
    /// The hash of the points, `δ`, and all answers up to the end of the last finished round.
    basis: BasisHash,
    /// The questions of the open round, once they are drawn.
    questions: Option<Vec<u64>>,
}

impl<'p> Epoch<'p> {
    /// The journal's last epoch, back at its start. `None` if it rests on something that has
    /// changed.
    pub(super) fn resume(
        settings: Certify,
        points: &'p Points,
        interview: &mut Interview,
    ) -> Option<Self> {
        let [first, last] = interview.journal.checkpoints().last_epoch()?;
        let is_valid = |checkpoint: &Checkpoint| {
            rests_on(checkpoint, points, settings.delta(), interview.journal)
        };
        let start = first.position();
        (is_valid(first) && is_valid(last))
            .then(|| Self::starting_at(start, settings, points, interview))
    }

    /// A new epoch, in which all answers so far count as probed before.
    pub(super) fn begin(
        settings: Certify,
        points: &'p Points,
        interview: &mut Interview,
    ) -> Result<Self> {
        let answers = interview.journal.answers().len();
        let start = match interview.journal.checkpoints().furthest() {
            // The open draw may have been given up because of what it showed, so its audit's share
            // of `δ` is spent.
            Some(furthest) => CheckpointPosition {
                epoch: furthest.epoch + 1,
                audits: furthest.audits + 1,
                answers,
            },
            None => CheckpointPosition {
                epoch: 0,
                audits: 0,
                answers,
            },
        };
        let epoch = Self::starting_at(start, settings, points, interview);
        epoch.write_checkpoint(interview)?;
        Ok(epoch)
    }

    fn starting_at(
        start: CheckpointPosition,
        settings: Certify,
        points: &'p Points,
        interview: &mut Interview,
    ) -> Self {
        interview.cursor = start.answers;
        let before = &interview.journal.answers()[..start.answers];
        // The journal's seed gives the key of the generator, and the epoch's number its stream.
        let key = Sha256::digest(interview.journal.seed().to_le_bytes());
        Self {
            index: start.epoch,
            delta: settings.delta(),
            rounds: CertifyRun::new(settings, points, before, start.audits),
            rng: Random::keyed(&key.into(), start.epoch),
            basis: BasisHash::new(points, settings.delta(), before),
            questions: None,
        }
    }

    /// The questions of the open round.
    pub(crate) fn questions(&mut self) -> &[u64] {
        self.questions
            .get_or_insert_with(|| self.rounds.questions(&mut self.rng))
    }

    /// Gets the answers of the open round, from the journal or else the person, and audits the
    /// classifier if that is due. `None` if the round had no audit.
    pub(super) fn finish_round(
        &mut self,
        interview: &mut Interview,
    ) -> Result<Option<AuditOutcome>, Interruption> {
        let round_start = interview.cursor;
        let answers = interview.answers(self.questions())?;
        // Close the round, so that the next call of `questions` makes a new draw.
        self.questions = None;
        self.basis
            .add(&interview.journal.answers()[round_start..interview.cursor]);
        // An audit that cannot pass is worked out only to tell the person how far off it is. That
        // is not wanted for an old round, after which the journal has further answers.
        let wants_full_audit = interview.is_caught_up();
        let audited = self.rounds.record_answers(&answers, wants_full_audit);
        self.write_checkpoint(interview)?;
        Ok(audited)
    }

    /// Writes nothing for a position that the journal has passed already.
    fn write_checkpoint(&self, interview: &mut Interview) -> Result<()> {
        let epoch = self.index;
        let audits = self.rounds.audit_count();
        let answers = interview.cursor;
        if interview.journal.checkpoints().furthest()
            >= Some(CheckpointPosition {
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
        interview.journal.store_checkpoint(checkpoint)
    }
}

/// Whether a checkpoint was made on these points, with this `δ`, and after answers that have not
/// changed.
pub(super) fn rests_on(
    checkpoint: &Checkpoint,
    points: &Points,
    delta: f64,
    journal: &Journal,
) -> bool {
    let answers = journal.answers().get(..checkpoint.answers);
    answers
        .is_some_and(|answers| BasisHash::new(points, delta, answers).digest() == checkpoint.basis)
}
