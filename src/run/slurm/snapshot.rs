//! What Slurm says, at one moment, of the jobs of all of a folder's submissions.
//!
//! A job is *queued* here while it is pending or running, that is, while it may still do work.
//!
//! A *submission* is one job array, whose *tasks* run shards, and one *report job* that waits for
//! the array.
//!
//! A folder gets another submission for each stage, and when the user submits again, as after a
//! failure. Each keeps the plan that it was sent with, which need not be the folder's present one.
//! A job is *pending* while it waits to start, and *stuck* if no amount of waiting will start it.
//! The *profile* is the user's TOML file of options for `sbatch`, such as the time limit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::PathBuf;

use super::client;
use super::job::SlurmJob;
use super::profile::ClusterProfile;
use super::submission::Submission;
use crate::error::Result;
use crate::plan::Plan;
use crate::run::store::{Folder, RangesByCell, Share, StoredTrials};

/// A submission, with those of its jobs that Slurm still knows. Slurm forgets a job some minutes
/// after it ends.
pub(crate) struct SubmissionJobs {
    pub(crate) submission: Submission,
    /// The tasks of the array.
    pub(crate) tasks: Vec<SlurmJob>,
    pub(crate) report: Option<SlurmJob>,
    /// The folder that the jobs work in, if this one is a copy of it. The jobs then do nothing for
    /// this folder, and count as not queued.
    pub(crate) original_folder: Option<PathBuf>,
}

impl SubmissionJobs {
    fn queued_tasks(&self) -> impl Iterator<Item = &SlurmJob> {
        let is_ours = self.original_folder.is_none();
        self.tasks
            .iter()
            .filter(move |task| is_ours && task.is_queued())
    }

    fn has_queued_tasks(&self) -> bool {
        self.queued_tasks().next().is_some()
    }

    pub(super) fn queued_report(&self) -> Option<&SlurmJob> {
        let is_ours = self.original_folder.is_none();
        self.report
            .as_ref()
            .filter(|report| is_ours && report.is_queued())
    }

    /// Whether Slurm has taken the array, for this folder.
    fn has_sent_tasks(&self) -> bool {
        let is_accepted = self.submission.job.is_some() || !self.tasks.is_empty();
        is_accepted && self.original_folder.is_none()
    }

    /// The tasks that are no longer queued, and have left trials undone. `plan` must have the
    /// submitted plan's cells.
    fn unfinished_tasks(&self, plan: &Plan, stored: &StoredTrials) -> Vec<usize> {
        let is_incomplete = |share: &Share| !stored.missing(share).is_empty();
        if !self.has_sent_tasks() || !is_incomplete(&self.submission.share(plan)) {
            return Vec::new();
        }
        let queued: BTreeSet<usize> = self.queued_tasks().map(SlurmJob::task).collect();
        let mut failed = Vec::new();
        for task in 0..self.submission.tasks.len() {
            if queued.contains(&task) {
                continue;
            }
            let mut shards = self.submission.shards_of(task, plan);
            if shards.any(|(_, share)| is_incomplete(&share)) {
                failed.push(task);
            }
        }
        failed
    }

    /// A message if jobs are queued, but for the folder of which this one is a copy.
    fn copy_notice(&self) -> Option<String> {
        let original = self.original_folder.as_ref()?.display();
        let mut jobs = self.tasks.iter().chain(&self.report);
        let id = &jobs.find(|job| job.is_queued())?.id;
        Some(format!(
            "job {id} fills {original}, from which this folder was copied or moved; \
             it adds nothing here"
        ))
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
        let mut snapshots = Self::take_all(std::slice::from_ref(folder))?;
        Ok(snapshots.remove(0))
    }

    /// Takes a snapshot of each of the `folders`, all at the same moment.
    pub(crate) fn take_all(folders: &[Folder]) -> Result<Vec<Self>> {
        let read = || -> Result<Vec<_>> { folders.iter().map(Submission::read_all).collect() };
        let count = |by_folder: &[Vec<Submission>]| by_folder.iter().map(Vec::len).sum::<usize>();
        let mut by_folder = read()?;
        loop {
            let mut jobs_by_name = ask_slurm(by_folder.iter().flatten())?;
            // A report job may have submitted the next stage and ended meanwhile. The folder would
            // then look idle, so start again.
            let known = count(&by_folder);
            by_folder = read()?;
            if count(&by_folder) <= known {
                let snapshot = |submissions| Self::new(submissions, &mut jobs_by_name);
                return Ok(by_folder.into_iter().map(snapshot).collect());
            }
        }
    }

    fn new(submissions: Vec<Submission>, jobs_by_name: &mut JobsByName) -> Self {
        let mut take_jobs = |name: &str| jobs_by_name.remove(name).unwrap_or_default();
        let mut with_jobs = Vec::new();
        for submission in submissions {
            with_jobs.push(SubmissionJobs {
                tasks: take_jobs(&submission.name),
                report: take_jobs(&submission.report_name()).pop(),
                original_folder: submission.original_folder(),
                submission,
            });
        }
        Self {
            submissions: with_jobs,
        }
    }

    /// The queued report job of a later submission than this one, which takes its place.
    pub(crate) fn later_report(&self, submission: &Submission) -> Option<&SlurmJob> {
        let newest_first = self.submissions.iter().rev();
        let mut later = newest_first.take_while(|jobs| jobs.submission.name != submission.name);
        later.find_map(SubmissionJobs::queued_report)
    }

    /// One task of each array that has queued tasks.
    pub(super) fn queued_arrays(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .filter_map(|jobs| jobs.queued_tasks().next())
    }

    pub(super) fn queued_reports(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .filter_map(SubmissionJobs::queued_report)
    }

    /// All queued tasks and report jobs.
    pub(crate) fn queued_jobs(&self) -> impl Iterator<Item = &SlurmJob> {
        self.submissions
            .iter()
            .flat_map(SubmissionJobs::queued_tasks)
            .chain(self.queued_reports())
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

    /// Whether some queued job has started.
    pub(crate) fn is_running(&self) -> bool {
        !self.queued_jobs().all(SlurmJob::is_pending)
    }

    /// Whether some job is stuck, and none is running.
    pub(crate) fn is_stuck(&self) -> bool {
        self.queued_jobs().any(SlurmJob::is_stuck) && !self.is_running()
    }

    /// Why jobs are stuck. The tasks of an array share one message.
    pub(crate) fn stuck_messages(&self) -> Vec<String> {
        distinct_obstacles(self.queued_jobs().filter(|job| job.is_stuck()))
    }

    /// Why jobs do not fill the folder: first the stuck jobs, then all others.
    pub(crate) fn obstacles(&self) -> Vec<String> {
        let mut messages = self.stuck_messages();
        let not_stuck = self.queued_jobs().filter(|job| !job.is_stuck());
        messages.extend(distinct_obstacles(not_stuck));
        let submissions = self.submissions.iter();
        messages.extend(submissions.filter_map(SubmissionJobs::copy_notice));
        messages
    }

    /// For each submission, the tasks that ended with trials of `plan` undone, and that the user
    /// should still hear of. There are none if the submission ran other cells than `plan` has, or
    /// if a later submission has *taken over*. A later one has done so if its tasks are still
    /// queued, if it ran other cells, or if it has left trials undone itself, and so has failed
    /// tasks of its own to show.
    pub(crate) fn failed_tasks(&self, plan: &Plan, stored: &StoredTrials) -> Vec<Vec<usize>> {
        let mut failed = vec![Vec::new(); self.submissions.len()];
        for (index, jobs) in self.submissions.iter().enumerate().rev() {
            if !jobs.has_sent_tasks() {
                continue;
            }
            if !jobs.submission.has_cells_of(plan) {
                break;
            }
            failed[index] = jobs.unfinished_tasks(plan, stored);
            if jobs.has_queued_tasks() || !failed[index].is_empty() {
                break;
            }
        }
        failed
    }

    /// Removes from this snapshot the pending jobs that a new submission replaces: those that are
    /// stuck, or were sent with another profile or an unknown one. Slurm is not told. Returns each
    /// such report job, and one task of each such array, in the order in which to cancel them.
    pub(super) fn take_outdated(&mut self, profile: &ClusterProfile) -> Vec<OutdatedJob> {
        let mut outdated = Vec::new();
        for jobs in &mut self.submissions {
            if jobs.original_folder.is_some() {
                continue;
            }
            let settings = jobs.submission.settings.as_ref();
            let sent = settings.map(|settings| &settings.profile);
            let tasks_differ = sent.is_none_or(|sent| sent.for_tasks() != profile.for_tasks());
            let has_other_profile = sent != Some(profile);
            let replaces_tasks = tasks_differ || jobs.tasks.iter().any(SlurmJob::is_stuck);

            // The report job goes first, or it would start as soon as its tasks are cancelled.
            let is_replaced = |report: &mut SlurmJob| {
                report.is_pending() && (replaces_tasks || has_other_profile || report.is_stuck())
            };
            let mut replaced = Vec::from_iter(jobs.report.take_if(is_replaced));
            if replaces_tasks {
                // One task stands for the array, since cancelling goes by the name that all share.
                replaced.extend(jobs.tasks.iter().find(|task| task.is_pending()).cloned());
                jobs.tasks.retain(|task| !task.is_pending());
            }
            for job in replaced {
                outdated.push(OutdatedJob {
                    job,
                    has_other_profile,
                });
            }
        }
        outdated
    }

    /// The trials that queued tasks will run, whatever plan they were submitted with.
    pub(super) fn queued_trials(&self) -> Result<RangesByCell> {
        let mut ranges = Vec::new();
        for jobs in self
            .submissions
            .iter()
            .filter(|each| each.has_queued_tasks())
        {
            let plan = jobs.submission.plan()?;
            let tasks: BTreeSet<usize> = jobs.queued_tasks().map(SlurmJob::task).collect();
            let mut by_cell = vec![Vec::new(); plan.cells.len()];
            for task in tasks {
                for (_, share) in jobs.submission.shards_of(task, &plan) {
                    for (cell_ranges, trials) in by_cell.iter_mut().zip(share) {
                        push_or_extend(cell_ranges, trials);
                    }
                }
            }
            for (cell, cell_ranges) in plan.cells.iter().zip(by_cell) {
                let with_id = |trials| (cell.id.clone(), trials);
                ranges.extend(cell_ranges.into_iter().map(with_id));
            }
        }
        Ok(RangesByCell::new(ranges))
    }
}

/// A pending job that a new submission replaces.
pub(super) struct OutdatedJob {
    pub(super) job: SlurmJob,
    /// Whether the profile has changed. If not, a job of its submission is stuck.
    pub(super) has_other_profile: bool,
}

type JobsByName = BTreeMap<String, Vec<SlurmJob>>;

/// The jobs of some submissions. Each cluster is asked once, however many submissions there are.
fn ask_slurm<'a>(submissions: impl Iterator<Item = &'a Submission>) -> Result<JobsByName> {
    let mut names_by_cluster: BTreeMap<Option<&str>, Vec<String>> = BTreeMap::new();
    for submission in submissions {
        let cluster = submission.cluster.as_deref();
        let names = names_by_cluster.entry(cluster).or_default();
        names.push(submission.name.clone());
        names.push(submission.report_name());
    }

    let mut jobs_by_name = JobsByName::new();
    for (cluster, names) in names_by_cluster {
        for job in client::jobs_named(&names, cluster)? {
            jobs_by_name.entry(job.name.clone()).or_default().push(job);
        }
    }
    Ok(jobs_by_name)
}

fn distinct_obstacles<'a>(jobs: impl Iterator<Item = &'a SlurmJob>) -> Vec<String> {
    let distinct: BTreeSet<String> = jobs.filter_map(SlurmJob::obstacle).collect();
    distinct.into_iter().collect()
}

/// Adds `trials` to `ranges`, as part of the last range if they follow it directly. Consecutive
/// shards have adjacent trials, so this keeps a cell's ranges few.
fn push_or_extend(ranges: &mut Vec<Range<u64>>, trials: Range<u64>) {
    match ranges.last_mut() {
        _ if trials.is_empty() => {}
        Some(last) if last.end == trials.start => last.end = trials.end,
        _ => ranges.push(trials),
    }
}
