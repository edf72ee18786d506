//! What `monoprobe status` shows of one submission: the states of its jobs, and what has failed.
//!
//! A *submission* is one Slurm job array, whose *tasks* run shards, and one *report job* that waits
//! for the array. The names and the order of the serialised fields are those of `status --json`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, Read as _, Seek as _, SeekFrom};
use std::path::Path;

use serde::Serialize;

use crate::error::quote;
use crate::report::typeset::counted;
use crate::run::slurm::{Outcome, SlurmJob, SubmissionJobs};

// Rough limits that keep the text to about a screen: on the logs of failed tasks that are shown,
// and on the lines of each log.
const MAX_SHOWN_LOGS: usize = 3;
const LOG_TAIL_LINES: usize = 12;

/// The most bytes that are read from the end of a log, which may be huge.
const LOG_TAIL_BYTES: u64 = 8192;

/// The states of one submission's array and report job.
#[derive(Serialize)]
pub(super) struct SubmissionStatus {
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
    /// The error, if `sbatch` has refused one of the two jobs.
    #[serde(skip_serializing_if = "Option::is_none")]
    refusal: Option<String>,
    /// The folder that the jobs work in, if this one is a copy of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    original_folder: Option<String>,
    /// How the report job has ended, where its state alone would mislead or is not enough.
    #[serde(skip)]
    report_remark: Option<String>,
    /// Whether a task or the report job is pending or running.
    #[serde(skip)]
    pub(super) is_queued: bool,
    /// Whether the report job is the one that writes the suite's index page.
    #[serde(skip)]
    is_index_job: bool,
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

/// What has gone wrong in a folder's `submissions`, which are given oldest first, and how to go on.
pub(super) fn failure_lines(submissions: &[SubmissionStatus]) -> Vec<String> {
    let newest_first = submissions.iter().rev();
    let failed: Vec<&FailedTask> = newest_first.flat_map(|each| &each.failed).collect();
    let mut lines = Vec::new();
    if !failed.is_empty() {
        lines = failed_task_lines(&failed);
    }
    let Some(last) = submissions.last() else {
        return lines;
    };
    if let Some(refusal) = &last.refusal {
        lines.push(format!("The last submission was refused: {refusal}"));
    } else if failed.is_empty() {
        lines.extend(last.report_remark.clone());
    }
    lines
}

/// A remark on a report job that has ended otherwise than with a report whose claims hold.
fn report_remark(jobs: &SubmissionJobs) -> Option<String> {
    let is_queued = jobs.report.as_ref().is_some_and(SlurmJob::is_queued);
    if is_queued || jobs.original_folder.is_some() {
        return None;
    }
    let log = || log_tail(&jobs.submission.report_log().display().to_string());
    match Outcome::read(&jobs.submission) {
        Some(Outcome::Reported(printout)) => printout.is_refuted.then(|| {
            "The report is written. Its verdicts make the job count as FAILED.".to_owned()
        }),
        Some(Outcome::Failed { message, .. }) => Some(format!("The report job failed: {message}")),
        Some(Outcome::NextStage) => Some(format!(
            "The report job could not submit what comes next, so submit again; {}",
            log()
        )),
        None => {
            let report = jobs.report.as_ref()?;
            let state = report.describe_state();
            let advice = report.unfinished_report_advice();
            (state != "COMPLETED")
                .then(|| format!("The report job ended as {state}: {advice}; {}", log()))
        }
    }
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
        "{} failed. Submitting again sends what is missing.",
        counted(failed.len() as u64, "task")
    ));
    lines
}

impl SubmissionStatus {
    pub(super) fn new(jobs: &SubmissionJobs, failed_tasks: &[usize]) -> Self {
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
            refusal: submission.refusal.clone(),
            original_folder: jobs
                .original_folder
                .as_ref()
                .map(|path| path.display().to_string()),
            report_remark: report_remark(jobs),
            is_queued: jobs
                .tasks
                .iter()
                .chain(&jobs.report)
                .any(SlurmJob::is_queued),
            is_index_job: submission.index_job.is_some(),
        }
    }

    /// One line on the array and the report job.
    pub(super) fn text(&self) -> String {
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
            let noun = if self.is_index_job {
                "Job"
            } else {
                "Report job"
            };
            sentences.push(format!("{noun} {id}: {state}."));
        }
        if sentences.is_empty() {
            let fate = match self.refusal {
                Some(_) => "was refused by sbatch",
                None => "has not reached Slurm",
            };
            return format!("A submission {fate}.");
        }
        if let Some(original) = &self.original_folder {
            sentences.push(format!("Submitted for {original}."));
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
