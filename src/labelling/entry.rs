//! The lines of a journal, which are JSON. Rows count from 0, in the header's table unless a line names another.
//!
//! ```text
//! {"format":2,"journal":"monoprobe","table":"<SHA-256 of its cells>","seed":0}
//! {"row":17,"label":1,"record":{"ids":["a","x"],"text":{…},"features":{…}}}
//! {"undo":17}
//! {"epoch":0,"audits":1,"answers":250,"basis":"<SHA-256>"}
//! ```
//!
//! Format 1 has no `record`, no `table` after the header, no label 0 and no checkpoints.

use serde::{Deserialize, Serialize};

use super::record::Record;

pub(super) const FORMAT: u64 = 2;
pub(super) const PROGRAM: &str = "monoprobe";

#[derive(Serialize, Deserialize)]
pub(super) struct Head {
    pub(super) format: u64,
    pub(super) journal: String,
    pub(super) table: String,
    pub(super) seed: u64,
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
    },
    Undo {
        undo: usize,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        table: Option<String>,
    },
    Checkpoint(Checkpoint),
}

/// Where a run of `certify` began or audited.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Checkpoint {
    /// The run. Each has its own randomness.
    pub(super) epoch: u64,
    /// The audits of all runs that have had their share of `δ`.
    pub(super) audits: u64,
    /// The answers so far, and a hash of them, the points and `δ`.
    pub(super) answers: usize,
    pub(super) basis: String,
}

pub(super) fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain values serialise") + "\n"
}
