//! What a complete report has found, so that `submit` can give its verdict without reading a row.
//!
//! A report is *current* while the folder has its plan, its files and the trials on which it rests.

use std::fs;

use serde::{Deserialize, Serialize};

use crate::analysis::Verdict;
use crate::error::Result;
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::store::{Folder, Share, StoredTrials};

/// The note that a report leaves once all its files are written, if it lacks no trial.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReportNote {
    /// The folder's [`Folder::report_fingerprint`] at the end of the report.
    pub(super) fingerprint: String,
    /// The trials on which the report rests.
    pub(super) trials: Share,
    /// The worst verdict on any claim.
    pub(crate) verdict: Verdict,
    /// The warnings about the figures and tables.
    pub(crate) warnings: Vec<String>,
    /// The report for the terminal.
    pub(crate) text: String,
}

impl ReportNote {
    /// The note of the folder's report on `plan`, if that report is current.
    pub(crate) fn read_current(folder: &Folder, plan: &Plan) -> Result<Option<Self>> {
        let json = files::read_shared(&folder.report_note()).unwrap_or_default();
        let Ok(note) = serde_json::from_slice::<Self>(&json) else {
            return Ok(None);
        };
        let has_every_cell = note.trials.len() == plan.cells.len();
        let has_ranges = note.trials.iter().all(|trials| !trials.is_empty());
        if !has_every_cell || !has_ranges || note.fingerprint != folder.report_fingerprint(plan) {
            return Ok(None);
        }
        let missing = StoredTrials::list(folder, plan)?.count_missing(&note.trials);
        Ok((missing == 0).then_some(note))
    }

    pub(super) fn save(&self, folder: &Folder) -> Result<()> {
        let json = serde_json::to_string(self).expect("plain values serialise");
        files::write(&folder.report_note(), json + "\n")
    }

    /// Removes a folder's note, before the files of its report are replaced.
    pub(super) fn remove(folder: &Folder) {
        // There may be none, and the next write reports a folder that cannot be changed.
        let _ = fs::remove_file(folder.report_note());
    }
}
