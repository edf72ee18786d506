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

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom};
use std::path::Path;

use serde::Serialize;

use super::overview;
use crate::analysis::Stages;
use crate::error::{Result, quote};
use crate::plan::Plan;
use crate::report::typeset::{counted, duration, roughly, sentence};
use crate::run::slurm::{QueueSnapshot, SlurmJob, SubmissionJobs};
use crate::run::store::{self, StoredTrials, Throughput};

// Limits that keep the text to about a screen: on the unfinished cells that are listed, the logs of
// failed tasks that are shown, and the lines of each log.
const MAX_LISTED_CELLS: usize = 10;
const MAX_SHOWN_LOGS: usize = 3;
const LOG_TAIL_LINES: usize = 12;

/// The most bytes that are read from the end of a log, which may be huge.
const LOG_TAIL_BYTES: u64 = 8192;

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
    /// The recent throughput, if trials are still coming in.
    trials_per_second: Option<f64>,
    /// The time to the end of the stage at that throughput.
    seconds_left: Option<f64>,
    /// Why jobs do not start.
    obstacles: Vec<String>,
    /// Whether Slurm has a job that is running, or that can start.
    #[serde(skip)]
    has_live_jobs: bool,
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

/// The states of one submission's array and report job.
#[derive(Serialize)]
struct SubmissionStatus {
    /// The array's id, if Slurm has taken it.
    job: Option<String>,
    /// The number of tasks in the array.
    tasks: usize,
    /// How many tasks are in each state, of those that Slurm still knows.
    states: BTreeMap<String, usize>,
    report_job: Option<String>,
    report_state: Option<String>,
    /// The path of the report job's log.
    report_log: String,
    /// The tasks that ended with trials undone, unless a later submission has taken over.
    failed: Vec<FailedTask>,
}

/// A task that ended with trials undone.
#[derive(Serialize)]
struct FailedTask {
    task: usize,
    /// The task's last state, if Slurm still knows it.
    state: Option<String>,
    advice: Option<&'static str>,
    /// The path of the task's log.
    log: String,
}

impl FolderStatus {
    /// `stored` must hold the stored trials of the whole plan. `snapshot` is an error if Slurm
    /// could not be asked.
    pub(crate) fn new(
        plan: &Plan,
        stored: &StoredTrials,
        snapshot: Result<QueueSnapshot>,
        throughput: Option<Throughput>,
    ) -> Self {
        // Count the trials up to the end of the current stage.
        let stages = Stages::reached(plan, &stored.trials);
        let mut cells = Vec::new();
        let mut missing = 0;
        let mut missing_work = 0.0;
        for (index, cell) in plan.cells.iter().enumerate() {
            let end = stages.share[index].end;
            let rows = &stored.trials[index].rows;
            // A cell's rows are sorted by trial, so those of the stages so far come first.
            let done = rows.partition_point(|row| row.trial < end) as u64;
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
        for (index, jobs) in snapshot.submissions.iter().enumerate() {
            let failed_tasks = snapshot.failed_tasks(index, plan, stored);
            submissions.push(SubmissionStatus::new(jobs, &failed_tasks));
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
            trials_per_second: throughput.map(|recent| recent.trials_per_second),
            seconds_left: throughput.map(|recent| missing_work / recent.work_per_second),
            obstacles: snapshot.obstacles(),
            has_live_jobs,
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
            && self.missing > 0
        {
            line += &format!(" in stage {stage}");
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
        if let Some(error) = &self.slurm_error {
            lines.push(format!("Slurm's view is unknown: {error}"));
        }
        for submission in &self.submissions {
            lines.push(submission.text());
        }
        for obstacle in &self.obstacles {
            lines.push(sentence(obstacle));
        }

        let newest_first = self.submissions.iter().rev();
        let failed: Vec<&FailedTask> = newest_first.flat_map(|each| &each.failed).collect();
        if !failed.is_empty() {
            lines.extend(failed_task_lines(&failed));
        } else if let Some(line) = self.failed_report_line() {
            lines.push(line);
        }
        lines.join("\n")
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

    /// An explanation with the end of the log, if the last report job has failed.
    fn failed_report_line(&self) -> Option<String> {
        let last = self.submissions.last()?;
        let explanation = match last.report_state.as_deref()? {
            "FAILED" if self.missing == 0 => {
                "A refuted claim also makes the report job count as FAILED".to_owned()
            }
            state @ ("FAILED" | "OUT_OF_MEMORY" | "TIMEOUT") => format!(
                "The report job ended as {state}, and the same `submit` command takes its place"
            ),
            _ => return None,
        };
        Some(format!("{explanation}; {}", log_tail(&last.report_log)))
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

/// The logs of the first few failed tasks, each piece of advice once, and how to go on.
fn failed_task_lines(failed: &[&FailedTask]) -> Vec<String> {
    let mut lines = Vec::new();
    for failure in failed.iter().take(MAX_SHOWN_LOGS) {
        let ended = match &failure.state {
            Some(state) => format!("ended as {state}"),
            None => "ended".to_owned(),
        };
        lines.push(format!(
            "Task {} {ended} with trials undone; {}",
            failure.task,
            log_tail(&failure.log)
        ));
    }
    let distinct_advice: BTreeSet<&str> = failed.iter().filter_map(|each| each.advice).collect();
    for advice in distinct_advice {
        lines.push(advice.to_owned());
    }
    lines.push(format!(
        "{} failed. The same `submit` command sends what is missing.",
        counted(failed.len() as u64, "task")
    ));
    lines
}

impl SubmissionStatus {
    fn new(jobs: &SubmissionJobs, failed_tasks: &[usize]) -> Self {
        let submission = &jobs.submission;
        let mut states = BTreeMap::new();
        let mut job_by_task = BTreeMap::new();
        for job in &jobs.tasks {
            *states.entry(job.describe_state()).or_default() += 1;
            job_by_task.insert(job.task(), job);
        }

        let mut failed = Vec::new();
        for &task in failed_tasks {
            let job = job_by_task.get(&task).copied();
            failed.push(FailedTask {
                task,
                state: job.map(SlurmJob::describe_state),
                advice: job.and_then(SlurmJob::failure_advice),
                log: submission.task_log(task).display().to_string(),
            });
        }

        // The record lacks an id if `submit` was killed before it could save one.
        let listed_array_id = jobs.tasks.first().map(|task| task.id.clone());
        let listed_report_id = jobs.report.as_ref().map(|report| report.id.clone());
        Self {
            job: submission.job.clone().or(listed_array_id),
            tasks: submission.tasks.len(),
            states,
            report_job: submission.report_job.clone().or(listed_report_id),
            report_state: jobs.report.as_ref().map(SlurmJob::describe_state),
            report_log: submission.report_log().display().to_string(),
            failed,
        }
    }

    /// One line on the array and the report job.
    fn text(&self) -> String {
        const FORGOTTEN: &str = "no longer known to Slurm";
        let mut sentences = Vec::new();
        if let Some(id) = &self.job {
            let counts: Vec<String> = self
                .states
                .iter()
                .map(|(state, count)| format!("{count} {state}"))
                .collect();
            let states = if counts.is_empty() {
                FORGOTTEN.to_owned()
            } else {
                counts.join(", ")
            };
            let tasks = counted(self.tasks as u64, "task");
            sentences.push(format!("Job {id}, of {tasks}: {states}."));
        }
        if let Some(id) = &self.report_job {
            let state = self.report_state.as_deref().unwrap_or(FORGOTTEN);
            sentences.push(format!("Report job {id}: {state}."));
        }
        if sentences.is_empty() {
            return "A submission was refused by sbatch.".to_owned();
        }
        sentences.join(" ")
    }
}

/// The end of a sentence that quotes the last lines of a job's log, in whatever encoding it is.
fn log_tail(path: &str) -> String {
    let Ok(bytes) = read_last_bytes(Path::new(path)) else {
        return "it has no log, so it never started.".to_owned();
    };
    let text = String::from_utf8_lossy(&bytes);
    let skipped = text.lines().count().saturating_sub(LOG_TAIL_LINES);
    format!(
        "{path} ends:{}",
        quote::quoted_lines(text.lines().skip(skipped))
    )
}

fn read_last_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let start = file.metadata()?.len().saturating_sub(LOG_TAIL_BYTES);
    file.seek(SeekFrom::Start(start))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
