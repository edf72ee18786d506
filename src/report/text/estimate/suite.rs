//! What `reproduce --estimate` shows: a line for each experiment, and one profile that suits all.
//!
//! A *profile* is the user's file of options for Slurm. Its table `[report]` also applies to the
//! job that writes the index page, which makes every report again and runs the paper's checks. The
//! names and the order of the serialised fields are those of `--json`.

use serde::Serialize;

use super::ResourceEstimate;
use super::advice::{ClusterAdvice, JobLimits, ProfileAdvice, report_job_cost};
use crate::report::text::align::aligned_table;
use crate::report::typeset::{bytes, duration};

/// An allowance for the CPU time of the paper's checks and figures.
const CHECKS_SECONDS: f64 = 120.0;

/// What the missing trials of some experiments will take. With stages, this is the most.
#[derive(Serialize)]
pub(crate) struct SuiteEstimate {
    trials: u64,
    cpu_seconds: f64,
    memory_bytes: u64,
    disk_bytes: u64,
    threads: usize,
    experiments: Vec<ExperimentEstimate>,
    #[serde(flatten)]
    profile: ProfileAdvice,
}

#[derive(Serialize)]
struct ExperimentEstimate {
    name: String,
    #[serde(flatten)]
    estimate: ResourceEstimate,
}

impl SuiteEstimate {
    /// Sums up `estimates` that were made for this number of `threads`. `shards` is the user's
    /// number for each experiment, if there is one.
    pub(crate) fn new(
        estimates: Vec<(String, ResourceEstimate)>,
        threads: usize,
        shards: Option<u32>,
    ) -> Self {
        let mut experiments = Vec::new();
        let (mut task_seconds, mut task_bytes) = (0.0, 0.0);
        let (mut index_seconds, mut index_bytes) = (CHECKS_SECONDS, 0.0);
        for (name, mut estimate) in estimates {
            let advice = ClusterAdvice::new(&estimate, shards);
            task_seconds = advice.task_seconds.max(task_seconds);
            task_bytes = estimate.task_memory_bytes.max(task_bytes);
            let report = report_job_cost(&estimate);
            index_seconds += report.cpu_seconds;
            index_bytes = report.memory_bytes.max(index_bytes);
            estimate.advice = Some(advice);
            experiments.push(ExperimentEstimate { name, estimate });
        }
        let estimates = || experiments.iter().map(|each| &each.estimate);
        Self {
            trials: estimates().map(|each| each.trials).sum(),
            cpu_seconds: estimates().map(|each| each.cpu_seconds).sum(),
            memory_bytes: estimates().map(|each| each.memory_bytes).max().unwrap_or(0),
            disk_bytes: estimates().map(|each| each.disk_bytes).sum(),
            threads,
            profile: ProfileAdvice {
                task: JobLimits::new(task_seconds, task_bytes),
                report: JobLimits::new(index_seconds, index_bytes),
            },
            experiments,
        }
    }

    /// The whole estimate as text.
    pub(crate) fn text(&self) -> String {
        let headings = [
            "experiment",
            "most trials",
            "CPU time",
            "memory",
            "disk",
            "shards",
        ];
        let mut rows = vec![headings.map(String::from).into()];
        let mut total_shards = 0;
        for ExperimentEstimate { name, estimate } in &self.experiments {
            let shards = estimate.advice.as_ref().map_or(0, |advice| advice.shards);
            total_shards += u64::from(shards);
            rows.push(vec![
                name.clone(),
                estimate.trials.to_string(),
                estimate.time_range(),
                bytes(estimate.memory_bytes as f64),
                bytes(estimate.disk_bytes as f64),
                shards.to_string(),
            ]);
        }
        rows.push(vec![
            "all".to_owned(),
            self.trials.to_string(),
            duration(self.cpu_seconds),
            bytes(self.memory_bytes as f64),
            bytes(self.disk_bytes as f64),
            total_shards.to_string(),
        ]);
        let lines = [
            aligned_table(&rows),
            "The experiments share one short pilot; `submit NAME --estimate` is more exact.".into(),
            "For --cluster, in the profile:".into(),
            self.profile.text(self.threads),
        ];
        lines.join("\n")
    }
}
