//! What a report job leaves for the machine that submitted it, which reads no row itself.
//!
//! A *submission* is one job array, whose *tasks* run shards, and one *report job* that waits for
//! the array. A job that is killed leaves no outcome, and neither does one of an older release.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::submission::Submission;
use crate::error::{Error, ErrorKind, Result};
use crate::io::system::files;

/// How a report job has ended. The names of the variants and fields are part of the stored format.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Outcome {
    /// More trials are needed. The job tries to submit them, which some clusters forbid.
    NextStage,
    /// The report is written.
    Reported(Printout),
    /// The job has met an error.
    Failed {
        /// Whether the user's input is at fault.
        is_input: bool,
        message: String,
    },
}

/// What a run on one machine would print of a report.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Printout {
    pub(crate) warnings: Vec<String>,
    pub(crate) text: String,
    /// The suite's short summary, which a terminal gets in place of `text`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) brief_text: Option<String>,
    /// Whether a verdict or a check makes the command exit with 1.
    pub(crate) is_refuted: bool,
}

impl Outcome {
    pub(crate) fn from_error(error: &Error) -> Self {
        Self::Failed {
            is_input: error.kind() == ErrorKind::Input,
            message: error.to_string(),
        }
    }

    /// Stores this as the outcome of a submission's report job.
    pub(crate) fn save(&self, submission: &Submission) -> Result<()> {
        let json = serde_json::to_string(self).expect("plain values serialise");
        files::write(&path(submission), json + "\n")
    }

    /// The outcome of a submission's report job. One that cannot be read counts as none, since
    /// another report job can always make it again.
    pub(crate) fn read(submission: &Submission) -> Option<Self> {
        let bytes = files::read_shared(&path(submission)).ok()?;
        serde_json::from_slice(&bytes).ok()
    }
}

fn path(submission: &Submission) -> PathBuf {
    submission.path.join("outcome.json")
}
