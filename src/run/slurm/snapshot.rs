//! What Slurm says, at one moment, of the jobs of all of a folder's submissions.
//!
//! A job is *queued* here while it is pending or running, that is, while it may still do work.
//!
//! A *submission* is one job array, whose *tasks* run shards, and one *report job* that waits for
//! the array.
//!
//! A folder gets another submission for each stage, and when the user submits again, as after a
//! failure. Each keeps the plan that it was sent with, which need not be the folder's present one.
//! A job is *pending* while it waits to start. The *profile* is the user's TOML file of options for
//! `sbatch`, such as the time limit.

use std::collections::{BTreeMap, BTreeSet};

use super::client;
use super::job::SlurmJob;
use super::profile::ClusterProfile;
use super::submission::Submission;
use crate::error::Result;
use crate::plan::Plan;
use crate::run::store::{Folder, RangesByCell, StoredTrials};

/// A submission, with those of its jobs that Slurm still knows. Slurm forgets a job some minutes
/// after it ends.
pub(crate) struct SubmissionJobs {
    pub(crate) submission: Submission,
    /// The tasks of the array.
    pub(crate) tasks: Vec<SlurmJob>,
    pub(crate) report: Option<SlurmJob>,
}

impl SubmissionJobs {
    fn queued_tasks(&self) -> impl Iterator<Item = &SlurmJob> {
        self.tasks.iter().filter(|task| task.is_queued())
    }

    fn has_queued_tasks(&self) -> bool {
        self.queued_tasks().next().is_some()
    }

    /// Whether the submission ran the same cells as `plan` has.
    fn has_cells_of(&self, plan: &Plan) -> bool {
        let submitted = self.submission.plan();
        submitted.is_ok_and(|submitted| submitted.cells == plan.cells)
    }

    /// The tasks that are no longer queued, and have left trials undone. `plan` must have the
    /// submitted plan's cells.
    fn unfinished_tasks(&self, plan: &Plan, stored: &StoredTrials) -> Vec<usize> {
        let queued: BTreeSet<usize> = self.queued_tasks().map(SlurmJob::task).collect();
        let mut failed = Vec::new();
        for task in 0..self.submission.tasks.len() {
            if queued.contains(&task) {
                continue;
            }
            let mut shards = self.submission.shards_of(task, plan);
            if shards.any(|(_, share)| !stored.missing(&share).is_empty()) {
                failed.push(task);
            }
        }
        failed
    }
}

/// The jobs of all submissions of a results folder.
#[derive(Default)]
pub(crate) struct QueueSnapshot {
    /// The submissions, oldest first.
    pub(crate) submissions: Vec<SubmissionJobs>,
}

impl QueueSnapshot {
    /// Reads a folder's submissions, and asks Slurm for their jobs.
    pub(crate) fn take(folder: &Folder) -> Result<Self> {
        loop {
            let snapshot = Self::ask_slurm(Submission::read_all(folder)?)?;
            // A report job may have submitted the next stage and ended meanwhile. The folder would
            // then look idle, so start again.
            if Submission::read_all(folder)?.len() <= snapshot.submissions.len() {
                return Ok(snapshot);
            }
        }
    }

    /// Asks each cluster once, however many submissions there are.
    fn ask_slurm(submissions: Vec<Submission>) -> Result<Self> {
        let mut names_by_cluster: BTreeMap<Option<&str>, Vec<String>> = BTreeMap::new();
        for submission in &submissions {
            let cluster = submission.cluster.as_deref();
            let names = names_by_cluster.entry(cluster).or_default();
            names.push(submission.name.clone());
            names.push(submission.report_name());
        }

        let mut jobs_by_name: BTreeMap<String, Vec<SlurmJob>> = BTreeMap::new();
        for (cluster, names) in names_by_cluster {
            for job in client::jobs_named(&names, cluster)? {
                jobs_by_name.entry(job.name.clone()).or_default().push(job);
            }
        }

        let mut take_jobs = |name: &str| jobs_by_name.remove(name).unwrap_or_default();
        let mut with_jobs = Vec::new();
        for submission in submissions {
            with_jobs.push(SubmissionJobs {
                tasks: take_jobs(&submission.name),
                report: take_jobs(&submission.report_name()).pop(),
                submission,
            });
        }
        Ok(Self {
            submissions: with_jobs,
        })
    }

    pub(crate) fn last_submission(&self) -> Option<&Submission> {
        self.submissions.last().map(|last| &last.submission)
    }

    /// One task of each array that has queued tasks.
    pub(super) fn queued_arrays(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .filter_map(|jobs| jobs.queued_tasks().next())
    }

    fn queued_reports(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .filter_map(|jobs| jobs.report.as_ref())
            .filter(|report| report.is_queued())
    }

    /// All queued tasks and report jobs.
    fn queued_jobs(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .flat_map(SubmissionJobs::queued_tasks)
            .chain(self.queued_reports())
    }

    pub(super) fn is_report_queued(&self) -> bool {
        self.queued_reports().next().is_some()
    }

    /// Whether no job is queued.
    pub(crate) fn is_idle(&self) -> bool {
        self.queued_jobs().next().is_none()
    }

    /// Whether no job is queued, and Slurm still knows the last report job, which has thus ended.
    pub(crate) fn has_just_ended(&self) -> bool {
        let last = self.submissions.last();
        self.is_idle() && last.is_some_and(|last| last.report.is_some())
    }

    /// Whether some job can never start, and none is running.
    pub(crate) fn is_stuck(&self) -> bool {
        !self.stuck_messages().is_empty() && self.queued_jobs().all(SlurmJob::is_pending)
    }

    /// Why jobs can never start. The tasks of an array share one message.
    pub(crate) fn stuck_messages(&self) -> Vec<String> {
        self.distinct_messages(SlurmJob::why_stuck)
    }

    /// Why jobs do not start: first the jobs that never can, then the jobs that wait for someone to
    /// act.
    pub(crate) fn obstacles(&self) -> Vec<String> {
        let mut messages = self.stuck_messages();
        messages.extend(self.distinct_messages(SlurmJob::why_held));
        messages
    }

    fn distinct_messages(&self, message: fn(&SlurmJob) -> Option<String>) -> Vec<String> {
        let distinct: BTreeSet<String> = self.queued_jobs().filter_map(message).collect();
        distinct.into_iter().collect()
    }

    /// The tasks of the submission at `index` that ended with trials of `plan` undone, and that the
    /// user should still hear of. There are none if the submission ran other cells than `plan` has,
    /// or if a later submission has *taken over*. A later one has done so if its tasks are still
    /// queued, if it ran other cells, or if it has left trials undone itself, and so has failed
    /// tasks of its own to show.
    pub(crate) fn failed_tasks(
        &self,
        index: usize,
        plan: &Plan,
        stored: &StoredTrials,
    ) -> Vec<usize> {
        let jobs = &self.submissions[index];
        let later = &self.submissions[index + 1..];
        let has_tasks = |jobs: &SubmissionJobs| !jobs.submission.tasks.is_empty();
        let has_taken_over = |later: &SubmissionJobs| {
            later.has_queued_tasks()
                || !later.has_cells_of(plan)
                || !later.unfinished_tasks(plan, stored).is_empty()
        };
        // A submission may be only a report job, without tasks. Such submissions alone supersede
        // nothing, so the last one that has tasks is never superseded.
        let is_superseded = later.iter().any(has_tasks) && later.iter().any(has_taken_over);
        if is_superseded || !jobs.has_cells_of(plan) {
            return Vec::new();
        }
        jobs.unfinished_tasks(plan, stored)
    }

    /// Removes from this snapshot the pending jobs that were sent with another profile, or with an
    /// unknown one. Slurm is not told. Returns each such report job, and one task of each such
    /// array, in the order in which to cancel them.
    pub(super) fn take_outdated(&mut self, profile: &ClusterProfile) -> Vec<SlurmJob> {
        let mut outdated = Vec::new();
        for jobs in &mut self.submissions {
            let settings = jobs.submission.settings.as_ref();
            if settings.is_some_and(|settings| settings.profile == *profile) {
                continue;
            }
            // The report job goes first, or it would start as soon as its tasks are cancelled.
            if let Some(report) = jobs.report.take_if(|report| report.is_pending()) {
                outdated.push(report);
            }
            // One task stands for the array, since cancelling goes by the name that all share.
            if let Some(task) = jobs.tasks.iter().find(|task| task.is_pending()) {
                outdated.push(task.clone());
            }
            jobs.tasks.retain(|task| !task.is_pending());
        }
        outdated
    }

    /// The trials that queued tasks will run, whatever plan they were submitted with.
    pub(super) fn queued_trials(&self) -> Result<RangesByCell> {
        let mut ranges = Vec::new();
        for jobs in &self.submissions {
            if !jobs.has_queued_tasks() {
                continue;
            }
            let plan = jobs.submission.plan()?;
            for task in jobs.queued_tasks() {
                for (_, share) in jobs.submission.shards_of(task.task(), &plan) {
                    for (cell, trials) in plan.cells.iter().zip(share) {
                        if !trials.is_empty() {
                            ranges.push((cell.id.clone(), trials));
                        }
                    }
                }
            }
        }
        Ok(RangesByCell::new(ranges))
    }
}
