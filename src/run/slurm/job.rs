//! A job as `squeue` lists it, and what its state and its reason for waiting mean.
//!
//! `squeue` is the command that lists a Slurm cluster's jobs. An *array* is a set of jobs that are
//! submitted as one, and a *task* is one of them. A *submission* is one array that runs shards, and
//! one job that reports on them. A job is *pending* while it waits to start, and is *requeued* if
//! Slurm stops it and makes it pending again. A job is *stuck* if no amount of waiting will
//! start it.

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

impl SlurmJob {
    /// Which of its submission's tasks this is. Without arrays, the only job is task 0.
    pub(crate) fn task(&self) -> usize {
        self.array_index.unwrap_or(0)
    }

    /// Whether the job is pending or running, and so may still do work.
    pub(crate) fn is_queued(&self) -> bool {
        !advice::FINAL_STATES.contains(&self.state.as_str())
    }

    /// Whether the job waits to start, also if Slurm holds it back.
    pub(super) fn is_pending(&self) -> bool {
        let is_held = advice::HELD_STATES.iter().any(|held| held.0 == self.state);
        self.state == "PENDING" || is_held
    }

    /// The state, and for a pending job Slurm's reason, as in `PENDING (Priority)`.
    pub(crate) fn describe_state(&self) -> String {
        if self.state == "PENDING" && self.reason != "None" {
            format!("PENDING ({})", self.reason)
        } else {
            self.state.clone()
        }
    }

    /// What to do, beyond submitting again, if the task ended in its state with trials undone.
    pub(crate) fn failure_advice(&self) -> Option<&'static str> {
        advice::for_final_state(&self.state)
    }

    /// What to do if this report job has ended without a result.
    pub(crate) fn unfinished_report_advice(&self) -> &'static str {
        advice::for_unfinished_report(&self.state)
    }

    pub(super) fn is_stuck(&self) -> bool {
        let obstacle = advice::obstacle(&self.state, &self.reason);
        obstacle.is_some_and(|obstacle| obstacle.is_permanent)
    }

    /// A message with the cause and the next step, if anything but its turn keeps the job waiting.
    pub(super) fn obstacle(&self) -> Option<String> {
        let obstacle = advice::obstacle(&self.state, &self.reason)?;
        let cause = if self.state == "PENDING" {
            &self.reason
        } else {
            &self.state
        };
        let verb = if obstacle.is_permanent {
            "cannot start"
        } else {
            "is waiting"
        };
        let (id, advice) = (&self.id, obstacle.advice);
        Some(format!("job {id} {verb} ({cause}): {advice}"))
    }
}
