//! The stage that a folder has reached, without reading its rows.
//!
//! Only the rows can decide which cells go on after a stage. So a command that has decided it leaves
//! a *note* in the folder, by which `status`, a dry run and a shard know the current stage. A note
//! only saves time: every report decides the stages anew from the rows, and replaces it.

use serde::{Deserialize, Serialize};

use super::Stages;
use crate::error::Result;
use crate::io::system::files;
use crate::plan::Plan;
use crate::run::proving::with_stored_bounds;
use crate::run::store::{Folder, FolderRows, Share, StoredTrials};

/// The stages of this many trials are decided in about a second. A rough choice.
const MAX_QUICKLY_DECIDED_TRIALS: u64 = 1_000_000;

/// The fields of [`Stages`] that say where a plan stands.
#[derive(Serialize, Deserialize)]
struct StageNote {
    number: u32,
    share: Share,
    is_running: Vec<bool>,
}

impl Stages {
    /// The stage that a folder has reached, whose trials are `stored`. The rows are read only if a
    /// stage has become complete since the folder's note was written.
    pub(crate) fn of_folder(folder: &Folder, plan: &Plan, stored: &StoredTrials) -> Result<Self> {
        let stages = Self::noted_if_valid(folder, plan, stored);
        if stages.is_last() || stored.count_missing(&stages.trials_so_far()) > 0 {
            return Ok(stages);
        }
        // A claim on `lower_bound` can be judged only if a report or a run has proved that already.
        let plan = &with_stored_bounds(plan, folder);
        if plan.awaits_bounds() {
            return Ok(stages);
        }
        let rows = FolderRows::read_all(folder, plan)?;
        Ok(Self::reached(plan, &rows.sorted))
    }

    /// Like [`Self::of_folder`], but always quick. In a large folder it reads no row, so the stage
    /// may be one that is complete, while it is not yet decided whether another follows.
    pub(crate) fn recorded(folder: &Folder, plan: &Plan, stored: &StoredTrials) -> Result<Self> {
        if stored.count() <= MAX_QUICKLY_DECIDED_TRIALS {
            return Self::of_folder(folder, plan, stored);
        }
        Ok(Self::noted_if_valid(folder, plan, stored))
    }

    /// The noted stage, or the first if some of the trials that decided it are no longer `stored`.
    fn noted_if_valid(folder: &Folder, plan: &Plan, stored: &StoredTrials) -> Self {
        let noted = Self::noted(folder, plan);
        if stored.count_missing(&noted.decided_trials()) > 0 {
            return Self::first(plan);
        }
        noted
    }

    /// The stage in a folder's note, or the first stage if it has no note that suits the plan.
    pub(crate) fn noted(folder: &Folder, plan: &Plan) -> Self {
        let note = plan.has_stages().then(|| StageNote::read(folder, plan));
        let Some(note) = note.flatten() else {
            return Self::first(plan);
        };
        Self {
            number: note.number,
            share: note.share,
            is_running: note.is_running,
            decider: None,
        }
    }

    /// Notes the current stage in the folder, if the plan has several.
    pub(crate) fn save(&self, folder: &Folder, plan: &Plan) {
        if !plan.has_stages() {
            return;
        }
        let note = StageNote {
            number: self.number,
            share: self.share.clone(),
            is_running: self.is_running.clone(),
        };
        let json = serde_json::to_vec(&note).expect("plain values serialise");
        // Without the note, the next command reads the rows instead.
        let _ = files::write(&folder.stage_note(plan), json);
    }

    /// The trials from which it was decided that this is the current stage, or that it is the last.
    fn decided_trials(&self) -> Share {
        if self.is_last() {
            return self.trials_so_far();
        }
        self.share.iter().map(|trials| 0..trials.start).collect()
    }
}

impl StageNote {
    /// The folder's note on a plan. `None` if there is none, or if it does not fit the plan's cells.
    fn read(folder: &Folder, plan: &Plan) -> Option<Self> {
        let json = files::read_shared(&folder.stage_note(plan)).ok()?;
        let note: Self = serde_json::from_slice(&json).ok()?;
        let has_every_cell = [note.share.len(), note.is_running.len()] == [plan.cells.len(); 2];
        let mut ranges = note.share.iter().zip(&plan.cells);
        let is_in_range = ranges.all(|(trials, cell)| {
            trials.start <= trials.end && (1..=cell.trials).contains(&trials.end)
        });
        (has_every_cell && is_in_range).then_some(note)
    }
}
