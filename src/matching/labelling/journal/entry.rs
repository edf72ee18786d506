//! The lines of a journal, which are JSON. Rows count from 0, in the header's table unless a line names another.
//!
//! ```text
//! {"format":3,"journal":"monoprobe","table":"<SHA-256 of its cells>","seed":0}
//! {"row":17,"label":1,"record":{"ids":["a","x"],"text":{…},"features":{…}}}
//! {"undo":17}
//! {"epoch":0,"audits":1,"answers":250,"basis":"<SHA-256>","delta":0.01}
//! {"row":4,"label":-1,"record":{…},"after":[0,1,250]}
//! {"certificate":{"excess":3,"least_k_star":40},"delta":0.01,"classifier":[8,31],"answers":351,"basis":"<SHA-256>"}
//! ```
//!
//! Format 2 has no `delta`, no `after` and no certificates. Format 1 also has no `record`, no `table` after the header,
//! no label 0 and no checkpoints.

use serde::{Deserialize, Serialize};

use super::record::Record;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Classifier;

/// The format of a journal until `--eps` writes to it. Earlier releases read it too.
pub(super) const PLAIN_FORMAT: u64 = 2;
pub(super) const NEWEST_FORMAT: u64 = 3;
pub(super) const PROGRAM: &str = "monoprobe";

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub(crate) format: u64,
    pub(crate) journal: String,
    pub(crate) table: String,
    pub(crate) seed: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(super) enum Entry {
    Answer {
        row: usize,
        /// −1, 1, or 0 for a skip.
        label: i8,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        table: Option<String>,
        #[serde(default)]
        record: Record,
        /// For an answer to `--eps`: the checkpoint before it, so that deleting that line is noticed.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        after: Option<Position>,
    },
    Undo {
        undo: usize,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        table: Option<String>,
    },
    Checkpoint(Checkpoint),
    Certificate(StoredCertificate),
}

impl Entry {
    /// The oldest format, from [`PLAIN_FORMAT`] on, that can hold this line.
    pub(crate) fn format(&self) -> u64 {
        match self {
            Self::Answer { after: None, .. } | Self::Undo { .. } => PLAIN_FORMAT,
            _ => NEWEST_FORMAT,
        }
    }
}

/// Where a run of `certify` began, or finished a round.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Checkpoint {
    /// The number of the run. Each has its own randomness.
    pub(crate) epoch: u64,
    /// The audits of all runs that have had their share of `δ`.
    pub(crate) audits: u64,
    /// The number of answers so far.
    pub(crate) answers: usize,
    /// The [hash](crate::matching::labelling::certify::basis) of those answers, the points and `δ`.
    pub(crate) basis: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) delta: Option<f64>,
}

impl Checkpoint {
    pub(crate) fn position(&self) -> Position {
        Position {
            epoch: self.epoch,
            audits: self.audits,
            answers: self.answers,
        }
    }
}

/// The three counts of a [`Checkpoint`], stored as a list. Each checkpoint has a greater position than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "(u64, u64, usize)", into = "(u64, u64, usize)")]
pub(crate) struct Position {
    pub(crate) epoch: u64,
    pub(crate) audits: u64,
    pub(crate) answers: usize,
}

impl From<(u64, u64, usize)> for Position {
    fn from((epoch, audits, answers): (u64, u64, usize)) -> Self {
        Self {
            epoch,
            audits,
            answers,
        }
    }
}

impl From<Position> for (u64, u64, usize) {
    fn from(position: Position) -> Self {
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
    /// The number of answers that it rests on.
    pub(crate) answers: usize,
    /// The [hash](crate::matching::labelling::certify::basis) of those answers, the points, and the fields above.
    pub(crate) basis: String,
}

pub(crate) fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain values serialise") + "\n"
}
