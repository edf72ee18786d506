//! What Slurm says of all of a folder's submissions.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Job, Submission};
use crate::error::Result;
use crate::plan::Plan;
use crate::store::{Folder, Shard, Stored, whole, without};

pub(crate) struct Survey {
    /// Oldest first.
    pub(crate) entries: Vec<Entry>,
}

pub(crate) struct Entry {
    pub(crate) submission: Submission,
    /// Slurm forgets a job some minutes after it ends.
    pub(crate) tasks: Vec<Job>,
    pub(crate) report: Option<Job>,
}

impl Entry {
    fn queued(&self) -> impl Iterator<Item = &Job> {
        self.tasks.iter().filter(|job| !job.is_over())
    }

    pub(crate) fn is_queued(&self) -> bool {
        self.queued().next().is_some()
    }

    /// The tasks that are not queued, and that left some of their trials undone. `stored` is of the whole `plan`.
    pub(crate) fn failed(&self, plan: &Plan, stored: &Stored) -> Vec<usize> {
        let queued: BTreeSet<usize> = self.queued().map(|job| job.task.unwrap_or(0)).collect();
        let is_undone = |&task: &usize| {
            self.submission.shards_of(task).any(|shard| !stored.missing(&shard.share(plan, &whole(plan))).is_empty())
        };
        (0..self.submission.tasks.len()).filter(|task| !queued.contains(task)).filter(is_undone).collect()
    }
}

impl Survey {
    pub(crate) fn new(folder: &Folder) -> Result<Self> {
        let entry = |submission: Submission| {
            let [tasks, mut report] = submission.jobs()?;
            Ok(Entry { submission, tasks, report: report.pop() })
        };
        Ok(Self { entries: Submission::all(folder)?.into_iter().map(entry).collect::<Result<_>>()? })
    }

    /// The ids of the arrays that have tasks pending or running.
    pub(crate) fn queued_arrays(&self) -> Vec<String> {
        self.entries.iter().filter_map(|entry| entry.queued().next()).map(|job| job.id.clone()).collect()
    }

    pub(crate) fn is_report_queued(&self) -> bool {
        self.entries.iter().filter_map(|entry| entry.report.as_ref()).any(|job| !job.is_over())
    }

    /// Of `count` shards, those with a trial that is neither stored nor due from a queued task of any plan.
    pub(crate) fn shards_to_send(&self, plan: &Plan, stored: &Stored, count: u32) -> Result<Vec<u32>> {
        let mut due: BTreeMap<String, Vec<Range<u64>>> = BTreeMap::new();
        for entry in self.entries.iter().filter(|entry| entry.is_queued()) {
            let theirs = entry.submission.manifest()?.plan;
            for shard in entry.queued().flat_map(|job| entry.submission.shards_of(job.task.unwrap_or(0))) {
                for (cell, trials) in theirs
                    .cells
                    .iter()
                    .zip(shard.share(&theirs, &whole(&theirs)))
                    .filter(|(_, trials)| !trials.is_empty())
                {
                    due.entry(cell.id.clone()).or_default().push(trials);
                }
            }
        }
        due.values_mut().for_each(|ranges| ranges.sort_by_key(|range| range.start));
        let is_open = |(cell, trials): (usize, Range<u64>)| {
            !without(trials, due.get(&plan.cells[cell].id).into_iter().flatten().cloned()).is_empty()
        };
        Ok((0..count)
            .filter(|&index| stored.missing(&Shard { index, count }.share(plan, &whole(plan))).into_iter().any(is_open))
            .collect())
    }
}
