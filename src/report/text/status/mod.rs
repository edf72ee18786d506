//! What `monoprobe status` shows, as text and as JSON: the trials that are done and missing, the
//! time left, and Slurm's view of the folder's jobs.
//!
//! The names and the order of the serialised fields are those of `status --json`.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that waits
//! for the array. The *throughput* is the trials that are saved per second. The limits below are
//! rough choices.
//!
//! A `QueueSnapshot` is what Slurm says of the folder's submissions at one moment. A cell's *work*
//! is a rough measure of the time of one of its trials. The time left is the missing work over the
//! work that is saved per second, so that slow cells count for more.

mod submissions;
mod suite;

use serde::Serialize;

use self::submissions::{SubmissionStatus, failure_lines};
pub(crate) use self::suite::SuiteStatus;
use super::overview;
use crate::analysis::Stages;
use crate::error::Result;
use crate::plan::Plan;
use crate::report::typeset::{counted, duration, roughly, sentence};
use crate::run::slurm::QueueSnapshot;
use crate::run::store::{self, StoredTrials, Throughput};

/// The most unfinished cells that are listed, which keeps the text to about a screen.
const MAX_LISTED_CELLS: usize = 10;

/// Where Slurm has no job for the folder, work counts as stopped once no trial has been saved for
/// this number of seconds, and also for the time of [`MAX_IDLE_TRIALS`] trials.
const MAX_IDLE_SECONDS: f64 = 30.0;
const MAX_IDLE_TRIALS: f64 = 5.0;

/// The shorter limit that holds just after Slurm's jobs have ended: those jobs made the last saves,
/// and only a run outside Slurm could still be at work.
const MAX_IDLE_SECONDS_AFTER_JOBS: f64 = 5.0;

/// How far a results folder has come.
#[derive(Serialize)]
pub(crate) struct FolderStatus {
    #[serde(skip)]
    heading: String,
    /// The trials that are stored, of those up to the end of the current stage.
    done: u64,
    /// The trials that are not stored, of those up to the end of the current stage.
    missing: u64,
    /// The number of the current stage, if the plan has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    stage: Option<u32>,
    /// Whether the current stage is complete, but no report has decided yet if another follows.
    is_undecided: bool,
    /// The recent throughput, if trials are still coming in.
    trials_per_second: Option<f64>,
    /// The time to the end of the stage at that throughput.
    seconds_left: Option<f64>,
    /// Why jobs do not start.
    obstacles: Vec<String>,
    /// Whether Slurm has a job that is running, or that can start.
    #[serde(skip)]
    has_live_jobs: bool,
    /// Whether some job can never start, and none is running.
    #[serde(skip)]
    is_stuck: bool,
    cells: Vec<CellStatus>,
    /// The paths of the parts that are truncated or corrupt.
    damaged: Vec<String>,
    /// The folder's submissions, oldest first.
    submissions: Vec<SubmissionStatus>,
    /// Why Slurm could not be asked.
    #[serde(skip_serializing_if = "Option::is_none")]
    slurm_error: Option<String>,
}

/// How far one cell has come, up to the end of the current stage.
#[derive(Serialize)]
struct CellStatus {
    /// The cell's id.
    cell: String,
    done: u64,
    missing: u64,
    #[serde(skip)]
    description: String,
}

impl FolderStatus {
    /// `stored` must hold the stored trials of the whole plan. `snapshot` is an error if Slurm
    /// could not be asked.
    pub(crate) fn new(
        plan: &Plan,
        stored: &StoredTrials,
        stages: &Stages,
        snapshot: Result<QueueSnapshot>,
        throughput: Option<Throughput>,
    ) -> Self {
        // Count the trials up to the end of the current stage.
        let mut cells = Vec::new();
        let mut missing = 0;
        let mut missing_work = 0.0;
        for (index, cell) in plan.cells.iter().enumerate() {
            let end = stages.share[index].end;
            let done = stored.count_in(index, 0..end);
            missing += end - done;
            missing_work += (end - done) as f64 * cell.work as f64;
            cells.push(CellStatus {
                cell: cell.id.clone(),
                done,
                missing: end - done,
                description: cell.describe(),
            });
        }

        // Take Slurm's view. Without one, go on as if there were no submission.
        let slurm_error = match &snapshot {
            Ok(_) => None,
            Err(error) => error.to_string().lines().next().map(str::to_owned),
        };
        let snapshot = snapshot.unwrap_or_default();
        // Slurm is idle if it has no job of the folder queued, and stuck if some job can never
        // start and none is running.
        let has_live_jobs = !snapshot.is_idle() && !snapshot.is_stuck();
        let mut submissions = Vec::new();
        let failed_tasks = snapshot.failed_tasks(plan, stored);
        for (jobs, failed) in snapshot.submissions.iter().zip(&failed_tasks) {
            submissions.push(SubmissionStatus::new(jobs, failed));
        }

        // A throughput says something only while trials are coming in.
        let throughput = throughput
            .filter(|recent| missing > 0 && (has_live_jobs || was_saved_lately(recent, &snapshot)));

        let damaged = stored.damaged.iter();
        Self {
            heading: overview::heading(plan),
            done: store::trial_count(&stages.trials_so_far()) - missing,
            missing,
            stage: plan.has_stages().then_some(stages.number),
            is_undecided: missing == 0 && !stages.is_last(),
            trials_per_second: throughput.map(|recent| recent.trials_per_second),
            seconds_left: throughput.map(|recent| missing_work / recent.work_per_second),
            obstacles: snapshot.obstacles(),
            has_live_jobs,
            is_stuck: snapshot.is_stuck(),
            cells,
            damaged: damaged.map(|path| path.display().to_string()).collect(),
            submissions,
            slurm_error,
        }
    }

    /// Whether more trials are to be expected without anyone acting.
    pub(crate) fn is_under_way(&self) -> bool {
        self.has_live_jobs || self.trials_per_second.is_some()
    }

    /// One line with the counts, the throughput and the time left.
    pub(crate) fn progress_line(&self) -> String {
        let mut line = format!("{} done, {} missing", self.done, self.missing);
        if let Some(stage) = self.stage
            && (self.missing > 0 || self.is_undecided)
        {
            line += &format!(" in stage {stage}");
        }
        if self.is_undecided {
            line += "; the report decides whether another follows";
        }
        if let (Some(rate), Some(seconds)) = (self.trials_per_second, self.seconds_left) {
            let rate = roughly(rate, "trials/s");
            line += &format!("; {rate}, about {} left", duration(seconds));
        }
        line
    }

    /// The whole status as text.
    pub(crate) fn text(&self) -> String {
        let mut lines = vec![self.heading.clone(), self.progress_line()];
        lines.extend(self.unfinished_cell_lines());
        lines.extend(self.slurm_error_line());
        for submission in &self.submissions {
            lines.push(submission.text());
        }
        lines.extend(self.trouble_lines());
        lines.join("\n")
    }

    fn slurm_error_line(&self) -> Option<String> {
        let error = self.slurm_error.as_ref()?;
        Some(format!("Slurm's view is unknown: {error}"))
    }

    /// Why jobs do not start, and what has failed.
    fn trouble_lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.obstacles.iter().map(|each| sentence(each)).collect();
        lines.extend(failure_lines(&self.submissions));
        lines
    }

    fn unfinished_cell_lines(&self) -> Vec<String> {
        let unfinished: Vec<&CellStatus> =
            self.cells.iter().filter(|cell| cell.missing > 0).collect();
        let mut lines = Vec::new();
        for status in unfinished.iter().take(MAX_LISTED_CELLS) {
            lines.push(format!(
                "  {}  {} missing  {}",
                status.cell, status.missing, status.description
            ));
        }
        if unfinished.len() > MAX_LISTED_CELLS {
            let unlisted = unfinished.len() - MAX_LISTED_CELLS;
            lines.push(format!("  and {}", counted(unlisted as u64, "more cell")));
        }
        lines
    }
}

/// Whether a part was saved so recently that some process must still be at work.
fn was_saved_lately(throughput: &Throughput, snapshot: &QueueSnapshot) -> bool {
    let max_idle_seconds = if snapshot.has_just_ended() {
        MAX_IDLE_SECONDS_AFTER_JOBS
    } else {
        MAX_IDLE_SECONDS.max(MAX_IDLE_TRIALS / throughput.trials_per_second)
    };
    throughput.idle_seconds < max_idle_seconds
}
