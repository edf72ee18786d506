//! A job as `squeue` lists it, and what its state and its reason for waiting mean.
//!
//! `squeue` is the command that lists a Slurm cluster's jobs. An *array* is a set of jobs that are
//! submitted as one, and a *task* is one of them. A *submission* is one array that runs shards, and
//! one job that reports on them. A job is *pending* while it waits to start, and is *requeued* if
//! Slurm stops it and makes it pending again. A pending job is *stuck* if it can never start, and
//! *held* if it waits for a person to act.

use super::advice;

/// A job, or one task of an array, as Slurm still remembers it.
#[derive(Clone, Debug)]
pub(crate) struct SlurmJob {
    /// The job's id. All tasks of an array have the array's.
    pub(crate) id: String,
    /// The index of the task in its array, or `None` for a job that is no array.
    pub(super) array_index: Option<usize>,
    /// Slurm's word for the state, such as `PENDING`. The set of words depends on Slurm's version.
    pub(super) state: String,
    pub(super) name: String,
    /// Slurm's word for why the job is pending. The word is "None" if it gives no reason.
    pub(super) reason: String,
    /// The cluster that has the job, if it is not the local one.
    pub(super) cluster: Option<String>,
}

/// The states in which a job will do no more work. `COMPLETING` is not among them, since a job that
/// is requeued passes through it.
const FINAL_STATES: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
];

impl SlurmJob {
    /// Which of its submission's tasks this is. Without arrays, the only job is task 0.
    pub(crate) fn task(&self) -> usize {
        self.array_index.unwrap_or(0)
    }

    /// Whether the job is pending or running, and so may still do work.
    pub(super) fn is_queued(&self) -> bool {
        !FINAL_STATES.contains(&self.state.as_str())
    }

    pub(super) fn is_pending(&self) -> bool {
        self.state == "PENDING"
    }

    /// The state, and for a pending job Slurm's reason, as in `PENDING (Priority)`.
    pub(crate) fn describe_state(&self) -> String {
        if self.is_pending() && self.reason != "None" {
            format!("PENDING ({})", self.reason)
        } else {
            self.state.clone()
        }
    }

    /// What to do, beyond submitting again, if the task ended in its state with trials undone.
    pub(crate) fn failure_advice(&self) -> Option<&'static str> {
        advice::for_final_state(&self.state)
    }

    /// A message, if the job is pending and can never start as it was submitted.
    pub(super) fn why_stuck(&self) -> Option<String> {
        if !self.is_pending() {
            return None;
        }
        let Self { id, reason, .. } = self;
        let advice = advice::for_stuck_job(reason)?;
        Some(format!("job {id} cannot start ({reason}): {advice}"))
    }

    /// A message, if the job is pending and will not start until someone acts.
    pub(super) fn why_held(&self) -> Option<String> {
        if !self.is_pending() {
            return None;
        }
        let Self { id, reason, .. } = self;
        let advice = advice::for_held_job(reason)?;
        Some(format!("job {id} is waiting ({reason}): {advice}"))
    }
}
