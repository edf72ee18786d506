//! The lines of a journal, which are JSON. In this example the third answer is for `--eps`:
//!
//! ```text
//! {"format":3,"journal":"monoprobe","table":"<SHA-256 of its cells>","seed":0}
//! {"row":17,"label":1,"record":{"ids":["a","x"],"text":{…},"features":{…}}}
//! {"undo":17}
//! {"row":17,"label":-1,"record":{…}}
//! {"epoch":0,"audits":0,"answers":1,"basis":"<SHA-256>","delta":0.01}
//! {"row":4,"label":-1,"record":{…},"after":[0,0,1]}
//! {"certificate":{"excess":0,"least_k_star":0},"delta":0.01,"classifier":[8],"answers":2,…}
//! ```
//!
//! Rows count from 0, in the header's table unless a line names another.
//!
//! Format 2 has no `delta`, no `after` and no certificates. Format 1 also has no `record`, no
//! `table` after the header, no label 0 and no checkpoints.
//!
//! Label 0 is a *skip*: the person gave no label. The line with `epoch` is a *checkpoint*, which
//! `label --eps` writes before each random draw of questions. Its `basis` is a hash of the points,
//! the answers so far and `delta`, the allowed chance of a wrong certificate. A *certificate*
//! bounds a classifier's error less `k*` from above, by `excess`, and `k*` from below.

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Classifier;

/// The format of a journal until `--eps` writes to it. The second release reads it too.
pub(super) const PLAIN_FORMAT: u64 = 2;
pub(super) const NEWEST_FORMAT: u64 = 3;
pub(super) const PROGRAM: &str = "monoprobe";

/// No journal has this many epochs or audits. Refusing more keeps their counts from overflowing.
const MAX_COUNT: u64 = 1 << 32;

/// The first line.
#[derive(Serialize, Deserialize)]
pub(super) struct JournalHeader {
    pub(super) format: u64,
    /// Always [`PROGRAM`]. It tells a journal from other JSON.
    pub(super) journal: String,
    /// The hash of the table on which the journal was started.
    pub(super) table: String,
    pub(super) seed: u64,
}

impl JournalHeader {
    pub(super) fn new(table: String, seed: u64) -> Self {
        Self {
            format: PLAIN_FORMAT,
            journal: PROGRAM.to_owned(),
            table,
            seed,
        }
    }
}

/// A line after the header. Its fields tell which kind it is.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum JournalLine {
    Answer(AnswerLine),
    Undo(UndoLine),
    Checkpoint(Checkpoint),
    Certificate(StoredCertificate),
}

impl JournalLine {
    /// The oldest format, from [`PLAIN_FORMAT`] on, that can hold this line.
    pub(super) fn format(&self) -> u64 {
        match self {
            Self::Answer(AnswerLine { after: None, .. }) | Self::Undo(_) => PLAIN_FORMAT,
            _ => NEWEST_FORMAT,
        }
    }

    /// Whether the line's values are in range. `has_row` tells whether a table may have a row.
    pub(super) fn is_valid(&self, has_row: impl Fn(&Option<String>, usize) -> bool) -> bool {
        let is_position =
            |position: CheckpointPosition| position.epoch.max(position.audits) < MAX_COUNT;
        let is_delta = |delta: f64| delta > 0.0 && delta < 1.0;
        match self {
            Self::Answer(answer) => {
                (-1..=1).contains(&answer.label)
                    && has_row(&answer.table, answer.row)
                    && answer.after.is_none_or(is_position)
            }
            Self::Undo(undo) => has_row(&undo.table, undo.row),
            Self::Checkpoint(checkpoint) => {
                is_position(checkpoint.position()) && checkpoint.delta.is_none_or(is_delta)
            }
            Self::Certificate(stored) => is_delta(stored.delta),
        }
    }
}

/// The answer for one row.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AnswerLine {
    pub(super) row: usize,
    /// −1, 1, or 0 for a skip.
    pub(super) label: i8,
    /// The hash of the row's table, unless that is the header's table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) table: Option<String>,
    #[serde(default)]
    pub(super) record: Record,
    /// For an answer to `--eps`: the checkpoint before it, so that deleting that line is noticed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) after: Option<CheckpointPosition>,
}

/// Takes back the answer for one row.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct UndoLine {
    #[serde(rename = "undo")]
    pub(super) row: usize,
    /// The hash of the row's table, unless that is the header's table.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) table: Option<String>,
}

/// Where an *epoch*, which is one run of `certify`, began or finished a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Checkpoint {
    /// The number of the epoch. Each has its own randomness.
    pub(crate) epoch: u64,
    /// The audits of all epochs that have had their share of `δ`.
    pub(crate) audits: u64,
    /// The number of answers so far.
    pub(crate) answers: usize,
    /// The [hash](super::basis) of those answers, the points and `δ`.
    pub(crate) basis: String,
    /// The allowed chance `δ` of a wrong certificate. `None` in a checkpoint of format 2.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) delta: Option<f64>,
}

impl Checkpoint {
    pub(crate) fn position(&self) -> CheckpointPosition {
        CheckpointPosition {
            epoch: self.epoch,
            audits: self.audits,
            answers: self.answers,
        }
    }
}

/// The three counts of a [`Checkpoint`], stored as a list. Each checkpoint has a greater position
/// than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "(u64, u64, usize)", into = "(u64, u64, usize)")]
pub(crate) struct CheckpointPosition {
    pub(crate) epoch: u64,
    pub(crate) audits: u64,
    pub(crate) answers: usize,
}

impl From<(u64, u64, usize)> for CheckpointPosition {
    fn from((epoch, audits, answers): (u64, u64, usize)) -> Self {
        Self {
            epoch,
            audits,
            answers,
        }
    }
}

impl From<CheckpointPosition> for (u64, u64, usize) {
    fn from(position: CheckpointPosition) -> Self {
        (position.epoch, position.audits, position.answers)
    }
}

/// A classifier that was handed out as the model, with its certificate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StoredCertificate {
    pub(crate) certificate: Certificate,
    pub(crate) delta: f64,
    pub(crate) classifier: Classifier,
    /// The number of answers that the certificate rests on.
    pub(crate) answers: usize,
    /// The [hash](super::basis) of those answers, the points, and the fields above.
    pub(crate) basis: String,
}

pub(crate) fn to_json_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain values serialise") + "\n"
}
