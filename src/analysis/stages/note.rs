//! The stage that a folder has reached, without reading its rows.
//!
//! Only the rows can decide which cells go on after a stage. So a command that has decided it
//! leaves a *note* in the folder, by which `status`, a dry run and a shard know the current stage.
//! A note only saves time: every report decides the stages anew from the rows, and replaces it.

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
        let noted = Self::noted_if_valid(folder, plan, stored);
        let stages = noted.unwrap_or_else(|| Self::first(plan));
        if stages.is_last() || stored.count_missing(&stages.trials_so_far()) > 0 {
            return Ok(stages);
        }
        // A claim on `lower_bound` can be judged only if a report or a run has proved that already.
        let plan = &with_stored_bounds(plan, folder);
        if plan.awaits_bounds() {
            return Ok(stages);
        }
        let rows = FolderRows::read_all(folder, plan)?;
        let reached = Self::reached(plan, &rows.sorted);
        if stored.count() > MAX_QUICKLY_DECIDED_TRIALS {
            reached.save_if_possible(folder, plan);
        }
        Ok(reached)
    }

    /// Like [`Self::of_folder`], but in a large folder it reads no row while the note is up to
    /// date. So the stage may be one that is complete, while it is not yet decided whether another
    /// follows.
    pub(crate) fn recorded(folder: &Folder, plan: &Plan, stored: &StoredTrials) -> Result<Self> {
        if stored.count() > MAX_QUICKLY_DECIDED_TRIALS
            && let Some(noted) = Self::noted_if_valid(folder, plan, stored)
            && !noted.has_later_trials(plan, stored)
        {
            return Ok(noted);
        }
        Self::of_folder(folder, plan, stored)
    }

    /// The noted stage, unless some of the trials that decided it are no longer `stored`.
    fn noted_if_valid(folder: &Folder, plan: &Plan, stored: &StoredTrials) -> Option<Self> {
        let noted = Self::from_note(StageNote::read(folder, plan)?);
        (stored.count_missing(&noted.decided_trials()) == 0).then_some(noted)
    }

    /// The stage in a folder's note, or the first stage if it has no note that suits the plan. The
    /// folder may have lost trials of earlier stages since, or have those of later ones.
    pub(crate) fn noted(folder: &Folder, plan: &Plan) -> Self {
        StageNote::read(folder, plan).map_or_else(|| Self::first(plan), Self::from_note)
    }

    fn from_note(note: StageNote) -> Self {
        Self {
            number: note.number,
            share: note.share,
            is_running: note.is_running,
            decider: None,
        }
    }

    /// Notes the current stage in the folder, if the plan has several.
    pub(crate) fn save(&self, folder: &Folder, plan: &Plan) -> Result<()> {
        if !plan.has_stages() {
            return Ok(());
        }
        let note = StageNote {
            number: self.number,
            share: self.share.clone(),
            is_running: self.is_running.clone(),
        };
        let json = serde_json::to_vec(&note).expect("plain values serialise");
        files::write(&folder.stage_note(plan), json)
    }

    /// Like [`Self::save`], for a command that leaves no job waiting for the note.
    pub(crate) fn save_if_possible(&self, folder: &Folder, plan: &Plan) {
        // Without the note, the next command reads the rows instead.
        let _ = self.save(folder, plan);
    }

    /// Whether a running cell has `stored` trials beyond the current stage.
    fn has_later_trials(&self, plan: &Plan, stored: &StoredTrials) -> bool {
        let mut ends = self.share.iter().zip(self.most_trials(plan)).enumerate();
        ends.any(|(cell, (stage, most))| stored.count_in(cell, stage.end..most.end) > 0)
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
    /// The folder's note on a plan. `None` if there is none, or if it does not fit the plan's
    /// cells.
    fn read(folder: &Folder, plan: &Plan) -> Option<Self> {
        if !plan.has_stages() {
            return None;
        }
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
