//! How far a folder has come, as text and as JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read as _, Seek as _, SeekFrom};
use std::path::Path;

use serde::Serialize;

use super::overview;
use crate::analysis::Stages;
use crate::error::{Result, quote};
use crate::plan::Plan;
use crate::report::typeset::{counted, duration, roughly, sentence};
use crate::run::slurm::{Entry, SlurmJob, Survey};
use crate::run::store::{self, Pace, StoredTrials};

const MOST_CELLS: usize = 10;
const MOST_LOGS: usize = 3;
const LOG_LINES: usize = 12;
/// Without word from Slurm, work counts as stopped after so many seconds without a trial, unless trials are slower.
const SILENCE: f64 = 30.0;

#[derive(Serialize)]
pub(crate) struct FolderStatus {
    #[serde(skip)]
    heading: String,
    done: u64,
    /// Up to the end of this stage.
    missing: u64,
    /// If the plan has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    stage: Option<u32>,
    /// While trials are coming in.
    trials_per_second: Option<f64>,
    seconds_left: Option<f64>,
    /// Why jobs do not start.
    obstacles: Vec<String>,
    /// Whether Slurm has a job that can get on.
    #[serde(skip)]
    is_queued: bool,
    cells: Vec<CellStatus>,
    damaged: Vec<String>,
    /// Oldest first.
    submissions: Vec<Jobs>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slurm_error: Option<String>,
}

#[derive(Serialize)]
struct CellStatus {
    cell: String,
    done: u64,
    missing: u64,
    #[serde(skip)]
    about: String,
}

#[derive(Serialize)]
struct Jobs {
    job: Option<String>,
    tasks: usize,
    /// How many tasks are in each state.
    states: BTreeMap<String, usize>,
    report_job: Option<String>,
    report_state: Option<String>,
    report_log: String,
    /// The tasks that ended with trials undone, unless a later submission has taken over.
    failed: Vec<Failed>,
}

#[derive(Serialize)]
struct Failed {
    task: usize,
    state: Option<String>,
    advice: Option<&'static str>,
    log: String,
}

impl FolderStatus {
    /// `stored` is of the whole plan.
    pub(crate) fn new(
        plan: &Plan,
        stored: &StoredTrials,
        survey: Result<Survey>,
        pace: Option<Pace>,
    ) -> Self {
        let stages = Stages::reached(plan, &stored.trials);
        let cells = plan
            .cells
            .iter()
            .zip(&stored.trials)
            .zip(&stages.share)
            .map(|((cell, trials), stage)| {
                let done = trials.rows.partition_point(|row| row.trial < stage.end) as u64;
                CellStatus {
                    cell: cell.id.clone(),
                    done,
                    missing: stage.end - done,
                    about: cell.describe(),
                }
            });
        let cells: Vec<CellStatus> = cells.collect();
        let missing: u64 = cells.iter().map(|cell| cell.missing).sum();
        let work: f64 = cells
            .iter()
            .zip(&plan.cells)
            .map(|(status, cell)| status.missing as f64 * cell.work as f64)
            .sum();
        let is_queued = survey
            .as_ref()
            .is_ok_and(|survey| !survey.is_idle() && !survey.is_stuck());
        let has_ended = survey.as_ref().is_ok_and(|survey| {
            survey.is_idle()
                && survey
                    .entries
                    .last()
                    .is_some_and(|entry| entry.report.is_some())
        });
        let is_current = |pace: &Pace| {
            is_queued
                || pace.silence
                    < if has_ended {
                        5.0
                    } else {
                        SILENCE.max(5.0 / pace.trials)
                    }
        };
        let pace = pace.filter(|pace| missing > 0 && is_current(pace));

        let entries = survey.as_ref().map_or(&[][..], |survey| &survey.entries);
        let last = entries
            .iter()
            .rposition(|entry| !entry.submission.tasks.is_empty());
        let failed = |i: usize, entry: &Entry| {
            let is_of_plan = |entry: &Entry| {
                entry
                    .submission
                    .manifest()
                    .is_ok_and(|manifest| manifest.plan.cells == plan.cells)
            };
            let has_taken_over = |later: &Entry| {
                later.is_queued() || !is_of_plan(later) || !later.failed(plan, stored).is_empty()
            };
            let is_current = Some(i) == last || !entries[i + 1..].iter().any(has_taken_over);
            if is_current && is_of_plan(entry) {
                entry.failed(plan, stored)
            } else {
                Vec::new()
            }
        };
        Self {
            heading: overview::heading(plan),
            done: store::trial_count(&stages.trials_so_far()) - missing,
            missing,
            stage: plan.has_stages().then_some(stages.number),
            trials_per_second: pace.map(|pace| pace.trials),
            seconds_left: pace.map(|pace| work / pace.work),
            obstacles: survey
                .iter()
                .flat_map(|survey| [survey.obstacles(), survey.holds()].concat())
                .collect(),
            is_queued,
            cells,
            damaged: stored
                .damaged
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
            submissions: entries
                .iter()
                .enumerate()
                .map(|(i, entry)| Jobs::new(entry, failed(i, entry)))
                .collect(),
            slurm_error: survey
                .as_ref()
                .err()
                .and_then(|error| error.to_string().lines().next().map(str::to_owned)),
        }
    }

    /// Whether more is to be expected without anyone acting.
    pub(crate) fn is_under_way(&self) -> bool {
        self.is_queued || self.trials_per_second.is_some()
    }

    /// The counts, and the pace.
    pub(crate) fn line(&self) -> String {
        let mut line = format!("{} done, {} missing", self.done, self.missing);
        if let Some(stage) = self.stage.filter(|_| self.missing > 0) {
            line += &format!(" in stage {stage}");
        }
        if let Some((rate, left)) = self.trials_per_second.zip(self.seconds_left) {
            line += &format!(
                "; {}, about {} left",
                roughly(rate, "trials/s"),
                duration(left)
            );
        }
        line
    }

    pub(crate) fn text(&self) -> String {
        let mut lines = vec![self.heading.clone(), self.line()];
        let open: Vec<&CellStatus> = self.cells.iter().filter(|cell| cell.missing > 0).collect();
        lines.extend(
            open.iter()
                .take(MOST_CELLS)
                .map(|cell| format!("  {}  {} missing  {}", cell.cell, cell.missing, cell.about)),
        );
        lines.extend((open.len() > MOST_CELLS).then(|| {
            format!(
                "  and {}",
                counted((open.len() - MOST_CELLS) as u64, "more cell")
            )
        }));
        lines.extend(
            self.slurm_error
                .iter()
                .map(|error| format!("Slurm's view is unknown: {error}")),
        );
        lines.extend(self.submissions.iter().map(Jobs::text));
        let failed: Vec<&Failed> = self
            .submissions
            .iter()
            .rev()
            .flat_map(|jobs| &jobs.failed)
            .collect();
        lines.extend(self.obstacles.iter().map(|obstacle| sentence(obstacle)));
        for Failed {
            task, state, log, ..
        } in failed.iter().take(MOST_LOGS)
        {
            let state = state
                .as_ref()
                .map_or(String::new(), |state| format!(" as {state}"));
            lines.push(format!(
                "Task {task} ended{state} with trials undone; {}",
                tail(Path::new(log))
            ));
        }
        lines.extend(
            failed
                .iter()
                .filter_map(|failed| failed.advice)
                .collect::<BTreeSet<_>>()
                .into_iter()
                .map(str::to_owned),
        );
        if let Some(last) = self.submissions.last().filter(|_| failed.is_empty()) {
            let log = || tail(Path::new(&last.report_log));
            match last.report_state.as_deref() {
                Some("FAILED") if self.missing == 0 => {
                    lines.push(format!(
                        "A refuted claim also makes the report job count as FAILED; {}",
                        log()
                    ));
                }
                Some(state @ ("FAILED" | "OUT_OF_MEMORY" | "TIMEOUT")) => {
                    lines.push(format!(
                        "The report job ended as {state}, and the same `submit` command takes its place; {}",
                        log()
                    ));
                }
                _ => {}
            }
        }
        if !failed.is_empty() {
            lines.push(format!(
                "{} failed. The same `submit` command sends what is missing.",
                counted(failed.len() as u64, "task")
            ));
        }
        lines.join("\n")
    }
}

impl Jobs {
    fn new(
        Entry {
            submission,
            tasks,
            report,
        }: &Entry,
        failed: Vec<usize>,
    ) -> Self {
        let state = |job: &SlurmJob| match job.reason.as_str() {
            reason if job.state == "PENDING" && reason != "None" => format!("PENDING ({reason})"),
            _ => job.state.clone(),
        };
        let mut states = BTreeMap::new();
        tasks
            .iter()
            .for_each(|job| *states.entry(state(job)).or_default() += 1);
        let known: BTreeMap<usize, &SlurmJob> = tasks
            .iter()
            .map(|job| (job.task.unwrap_or(0), job))
            .collect();
        let failure = |task: usize| Failed {
            task,
            state: known.get(&task).map(|job| state(job)),
            advice: known.get(&task).and_then(|job| job.advice()),
            log: submission.log(task).display().to_string(),
        };
        Self {
            job: submission
                .job
                .clone()
                .or_else(|| tasks.first().map(|job| job.id.clone())),
            tasks: submission.tasks.len(),
            states,
            report_job: submission
                .report_job
                .clone()
                .or_else(|| report.as_ref().map(|job| job.id.clone())),
            report_state: report.as_ref().map(state),
            report_log: submission.path.join("report.log").display().to_string(),
            failed: failed.into_iter().map(failure).collect(),
        }
    }

    fn text(&self) -> String {
        const GONE: &str = "no longer known to Slurm";
        let states: Vec<String> = self
            .states
            .iter()
            .map(|(state, count)| format!("{count} {state}"))
            .collect();
        let states = if states.is_empty() {
            GONE.to_owned()
        } else {
            states.join(", ")
        };
        let array = self.job.as_ref().map(|job| {
            format!(
                "Job {job}, of {}: {states}.",
                counted(self.tasks as u64, "task")
            )
        });
        let report = self.report_job.as_ref().map(|job| {
            format!(
                "Report job {job}: {}.",
                self.report_state.as_deref().unwrap_or(GONE)
            )
        });
        let parts: Vec<String> = array.into_iter().chain(report).collect();
        if parts.is_empty() {
            "A submission was refused by sbatch.".to_owned()
        } else {
            parts.join(" ")
        }
    }
}

/// The end of a log, of any size and encoding.
fn tail(path: &Path) -> String {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(8192)))?;
        file.read_to_end(&mut bytes)
    });
    if read.is_err() {
        return "it has no log, so it never started.".to_owned();
    }
    let text = String::from_utf8_lossy(&bytes);
    let lines = quote::quoted_lines(
        text.lines()
            .skip(text.lines().count().saturating_sub(LOG_LINES)),
    );
    format!("{} ends:{lines}", path.display())
}
