//! What the lines of a journal say of `certify`: how much of `δ` is spent, and whether the last
//! epoch can be resumed.
//!
//! `δ` is the allowed chance of a wrong certificate, of which each audit spends a share. A
//! [`Checkpoint`] is a line that is written before each random draw of questions is shown.
//!
//! A checkpoint's *position* is its epoch's number, the number of audits whose share of `δ` is
//! spent, and the number of answers before it. An answer given for `--eps` repeats the furthest
//! position so far in its field `after`. So if a checkpoint's line is deleted from the file, the
//! answers still show what was spent, and the journal has a *gap*. Format 2 is the second
//! release's.

use super::line::{Checkpoint, CheckpointPosition, JournalLine, StoredCertificate};

/// The checkpoints and certificates of a journal, as far as they still matter.
#[derive(Default)]
pub(crate) struct CheckpointLog {
    /// The checkpoint at which the last epoch began.
    first: Option<Checkpoint>,
    /// The latest checkpoint.
    last: Option<Checkpoint>,
    /// The furthest position that a checkpoint or an answer names.
    furthest: Option<CheckpointPosition>,
    /// Whether an answer of the last epoch names a checkpoint that has been deleted.
    has_gap: bool,
    /// Whether an answer was taken back since a checkpoint of format 2. That format has a
    /// checkpoint for audited rounds only, so the answer may have been one that a shown draw rests
    /// on.
    has_unchecked_undo: bool,
    /// The `δ` of the last line that states one.
    delta: Option<f64>,
    /// All stored certificates, oldest first.
    certificates: Vec<StoredCertificate>,
}

impl CheckpointLog {
    /// Takes the journal's next line into account.
    pub(super) fn add(&mut self, line: &JournalLine) {
        match line {
            JournalLine::Checkpoint(checkpoint) => {
                if self
                    .furthest
                    .is_none_or(|furthest| furthest.epoch < checkpoint.epoch)
                {
                    self.first = Some(checkpoint.clone());
                    self.has_gap = false;
                }
                self.last = Some(checkpoint.clone());
                self.furthest = self.furthest.max(Some(checkpoint.position()));
                self.has_unchecked_undo = false;
                self.delta = checkpoint.delta.or(self.delta);
            }
            JournalLine::Answer(answer) => {
                if answer.after.is_some() {
                    let last_position = self.last.as_ref().map(Checkpoint::position);
                    self.has_gap |= answer.after != last_position;
                    self.furthest = self.furthest.max(answer.after);
                }
            }
            JournalLine::Undo(_) => {
                // Only a checkpoint of format 2 lacks its `δ`.
                let last_has_format_2 = self.last.as_ref().is_some_and(|last| last.delta.is_none());
                self.has_unchecked_undo |= last_has_format_2;
            }
            JournalLine::Certificate(stored) => {
                self.delta = Some(stored.delta);
                self.certificates.push(stored.clone());
            }
        }
    }

    /// The first and the last checkpoint of the last epoch, unless the journal shows that it must
    /// not be resumed.
    pub(crate) fn last_epoch(&self) -> Option<[&Checkpoint; 2]> {
        if self.has_gap || self.has_unchecked_undo {
            return None;
        }
        Some([self.first.as_ref()?, self.last.as_ref()?])
    }

    pub(crate) fn last(&self) -> Option<&Checkpoint> {
        self.last.as_ref()
    }

    pub(crate) fn furthest(&self) -> Option<CheckpointPosition> {
        self.furthest
    }

    pub(super) fn has_gap(&self) -> bool {
        self.has_gap
    }

    pub(crate) fn delta(&self) -> Option<f64> {
        self.delta
    }

    pub(crate) fn certificates(&self) -> &[StoredCertificate] {
        &self.certificates
    }
}
