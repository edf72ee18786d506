//! What `--estimate` advises for a cluster: the number of shards, and the keys of a profile.
//!
//! A *task* is one job of a Slurm array, and the *report job* runs after the array. A *profile* is
//! the user's file of options for Slurm. The constants are rough choices.

use serde::Serialize;

use super::ResourceEstimate;
use crate::run::slurm::{MAX_TASKS, SAFETY_FACTOR, TARGET_TASK_SECONDS};
use crate::run::store::ReportCost;

/// The time that is allowed for a job's start and the profile's `setup`.
const STARTUP_SECONDS: f64 = 300.0;

/// A time limit is rounded up to a multiple of this.
const TIME_STEP_MINUTES: u64 = 5;

/// A size of memory is rounded up to a multiple of this.
const MEMORY_STEP_MIB: u64 = 100;

// An allowance for proving one `lower_bound`. Most take far less, and the worst take the safety
// factor times as long.
const SECONDS_PER_BOUND: f64 = 20.0;
const BYTES_PER_BOUND: f64 = 1e9;

/// Suggested values for `submit --shards`, and for the keys of a cluster profile.
#[derive(Serialize)]
pub(super) struct ClusterAdvice {
    pub(super) shards: u32,
    #[serde(flatten)]
    pub(super) profile: ProfileAdvice,
    /// The time that one task is expected to take.
    #[serde(skip)]
    pub(super) task_seconds: f64,
}

/// Suggested values for the keys of a cluster profile.
#[derive(Serialize)]
pub(super) struct ProfileAdvice {
    #[serde(flatten)]
    pub(super) task: JobLimits,
    pub(super) report: JobLimits,
}

/// The `time` and the `memory` of one job.
#[derive(Serialize)]
pub(super) struct JobLimits {
    /// The time limit, as `H:MM:SS`.
    time: String,
    /// The memory, such as `400M`.
    memory: String,
}

impl ClusterAdvice {
    pub(super) fn new(estimate: &ResourceEstimate, chosen_shards: Option<u32>) -> Self {
        // The wall-clock time if a single task ran every trial. It decides the number of shards.
        let trial_seconds = estimate.cpu_seconds - estimate.report.cpu_seconds;
        let seconds_in_one_task = trial_seconds / estimate.threads as f64;
        let max_shards = MAX_TASKS.min(estimate.trials as f64).max(1.0);
        let ideal_shards = (seconds_in_one_task / TARGET_TASK_SECONDS).ceil();
        let shards = chosen_shards.unwrap_or(ideal_shards.clamp(1.0, max_shards) as u32);

        let tasks = f64::from(shards).min(MAX_TASKS);
        let task_seconds = seconds_in_one_task / tasks + estimate.longest_trial_seconds;
        let report = report_job_cost(estimate);
        Self {
            shards,
            profile: ProfileAdvice {
                task: JobLimits::new(task_seconds, estimate.task_memory_bytes),
                report: JobLimits::new(report.cpu_seconds, report.memory_bytes),
            },
            task_seconds,
        }
    }

    pub(super) fn text(&self, threads: usize) -> String {
        let keys = self.profile.text(threads);
        format!(
            "Submit with --shards {}, and in the profile:\n{keys}",
            self.shards
        )
    }
}

/// What the report job may take, with the proofs of its lower bounds, one on each thread at a time.
pub(super) fn report_job_cost(estimate: &ResourceEstimate) -> ReportCost {
    let bounds_at_once = estimate.bound_count.min(estimate.threads);
    let mut cost = estimate.report;
    cost.cpu_seconds += estimate.bound_count as f64 * SECONDS_PER_BOUND;
    cost.memory_bytes += bounds_at_once as f64 * BYTES_PER_BOUND;
    cost
}

impl ProfileAdvice {
    /// The lines of a profile. The table `[report]` is written inline and first, so that the user
    /// can add keys at the end.
    pub(super) fn text(&self, threads: usize) -> String {
        let JobLimits { time, memory } = &self.report;
        let lines = [
            format!("  report = {{ time = \"{time}\", memory = \"{memory}\" }}  # [report]"),
            format!("  cpus = {threads}"),
            format!("  time = \"{}\"", self.task.time),
            format!("  memory = \"{}\"", self.task.memory),
        ];
        lines.join("\n")
    }
}

impl JobLimits {
    /// The limits for a job that is expected to take these `seconds`, and at most these `bytes`.
    pub(super) fn new(seconds: f64, bytes: f64) -> Self {
        let limit_minutes = (SAFETY_FACTOR * seconds + STARTUP_SECONDS) / 60.0;
        let minutes = (limit_minutes.ceil() as u64).next_multiple_of(TIME_STEP_MINUTES);
        let mebibytes = (bytes as u64).div_ceil(1 << 20);
        Self {
            time: format!("{}:{:02}:00", minutes / 60, minutes % 60),
            memory: format!("{}M", mebibytes.next_multiple_of(MEMORY_STEP_MIB)),
        }
    }
}
