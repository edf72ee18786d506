//! What Slurm says of all of a folder's submissions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Profile, SlurmJob, Submission, client};
use crate::error::Result;
use crate::plan::Plan;
use crate::run::store::{Folder, StoredTrials};

pub(crate) struct Survey {
    /// Oldest first.
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Entry {
    pub(crate) submission: Submission,
    /// Slurm forgets a job some minutes after it ends.
    pub(crate) tasks: Vec<SlurmJob>,
    pub(crate) report: Option<SlurmJob>,
}

impl Entry {
    fn queued(&self) -> impl Iterator<Item = &SlurmJob> {
        self.tasks.iter().filter(|job| !job.is_over())
    }

    pub(crate) fn is_queued(&self) -> bool {
        self.queued().next().is_some()
    }

    /// The tasks that are not queued, and that left some of their trials undone. `plan` is the submission's.
    pub(crate) fn failed(&self, plan: &Plan, stored: &StoredTrials) -> Vec<usize> {
        let queued: BTreeSet<usize> = self.queued().map(|job| job.task.unwrap_or(0)).collect();
        let is_undone = |&task: &usize| {
            self.submission
                .shards_of(task, plan)
                .any(|(_, share)| !stored.missing(&share).is_empty())
        };
        (0..self.submission.tasks.len())
            .filter(|task| !queued.contains(task))
            .filter(is_undone)
            .collect()
    }
}

impl Survey {
    pub(crate) fn new(folder: &Folder) -> Result<Self> {
        loop {
            let survey = Self::of(Submission::all(folder)?)?;
            // A report job may have sent the next stage and ended in between.
            if Submission::all(folder)?.len() <= survey.entries.len() {
                return Ok(survey);
            }
        }
    }

    /// It asks each cluster once, however many submissions there are.
    fn of(submissions: Vec<Submission>) -> Result<Self> {
        let mut names: BTreeMap<Option<&str>, Vec<String>> = BTreeMap::new();
        for submission in &submissions {
            let own = [submission.name.clone(), submission.report_name()];
            names
                .entry(submission.cluster.as_deref())
                .or_default()
                .extend(own);
        }
        let mut jobs: BTreeMap<String, Vec<SlurmJob>> = BTreeMap::new();
        for (cluster, names) in names {
            for job in client::jobs(&names, cluster)? {
                jobs.entry(job.name.clone()).or_default().push(job);
            }
        }
        let entry = |submission: Submission| Entry {
            tasks: jobs.remove(&submission.name).unwrap_or_default(),
            report: jobs
                .remove(&submission.report_name())
                .and_then(|mut jobs| jobs.pop()),
            submission,
        };
        Ok(Self {
            entries: submissions.into_iter().map(entry).collect(),
        })
    }

    /// A task of each array that has some pending or running.
    pub(super) fn queued_arrays(&self) -> Vec<&SlurmJob> {
        self.entries
            .iter()
            .filter_map(|entry| entry.queued().next())
            .collect()
    }

    fn queued_reports(&self) -> impl Iterator<Item = &SlurmJob> {
        self.entries
            .iter()
            .filter_map(|entry| entry.report.as_ref())
            .filter(|job| !job.is_over())
    }

    pub(super) fn is_report_queued(&self) -> bool {
        self.queued_reports().next().is_some()
    }

    fn queued(&self) -> impl Iterator<Item = &SlurmJob> {
        self.entries
            .iter()
            .flat_map(Entry::queued)
            .chain(self.queued_reports())
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.queued().next().is_none()
    }

    /// Why jobs will never start, each once.
    pub(crate) fn obstacles(&self) -> Vec<String> {
        Vec::from_iter(
            self.queued()
                .filter_map(SlurmJob::obstacle)
                .collect::<BTreeSet<_>>(),
        )
    }

    /// Why jobs wait for someone to act, each once.
    pub(crate) fn holds(&self) -> Vec<String> {
        Vec::from_iter(
            self.queued()
                .filter_map(SlurmJob::hold)
                .collect::<BTreeSet<_>>(),
        )
    }

    /// Whether some job will never start, and none is under way.
    pub(crate) fn is_stuck(&self) -> bool {
        !self.obstacles().is_empty() && self.queued().all(SlurmJob::is_pending)
    }

    /// Forgets the pending jobs that were sent with another profile, and returns one task of each.
    pub(super) fn take_outdated(&mut self, profile: &Profile) -> Vec<SlurmJob> {
        let is_outdated = |entry: &&mut Entry| {
            entry
                .submission
                .settings
                .as_ref()
                .is_none_or(|settings| settings.profile != *profile)
        };
        let mut outdated = Vec::new();
        for entry in self.entries.iter_mut().filter(is_outdated) {
            // The report goes first, or it would start as the tasks end.
            outdated.extend(entry.report.take_if(|job| job.is_pending()));
            outdated.extend(entry.tasks.iter().find(|job| job.is_pending()).cloned());
            entry.tasks.retain(|job| !job.is_pending());
        }
        outdated
    }

    /// By cell, the trials that are due from a queued task of any plan, in the order of their starts.
    pub(super) fn due(&self) -> Result<BTreeMap<String, Vec<Range<u64>>>> {
        let mut due: BTreeMap<String, Vec<Range<u64>>> = BTreeMap::new();
        for entry in self.entries.iter().filter(|entry| entry.is_queued()) {
            let theirs = entry.submission.manifest()?.plan;
            let shards = entry
                .queued()
                .flat_map(|job| entry.submission.shards_of(job.task.unwrap_or(0), &theirs));
            for (_, share) in shards {
                for (cell, trials) in theirs
                    .cells
                    .iter()
                    .zip(share)
                    .filter(|(_, trials)| !trials.is_empty())
                {
                    due.entry(cell.id.clone()).or_default().push(trials);
                }
            }
        }
        due.values_mut()
            .for_each(|ranges| ranges.sort_by_key(|range| range.start));
        Ok(due)
    }
}
