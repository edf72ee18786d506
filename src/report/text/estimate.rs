//! What `--estimate` shows, as text and as JSON: the time, memory and disk space that a run will
//! take, worked out from a pilot's timings.
//!
//! The names and the order of the serialised fields are those of `--estimate --json`.
//!
//! A *task* is one job of a Slurm array, and a *profile* is the user's file of options for Slurm.
//! A constant whose comment gives no source is a rough choice. "The estimate" in
//! `docs/clusters.md` describes the output.
//!
//! A `Timing` is the seconds and the bytes on disk of one trial of a cell. The pilot either
//! measured it, or extrapolated it from other cells, or gave up on a trial that took too long. The
//! *report* is the tables, figures and page that are written after the trials; on a cluster, a
//! *report job* writes it.

use std::collections::BTreeMap;

use serde::Serialize;

use super::overview;
use crate::io::system::memory;
use crate::plan::{Plan, Workload};
use crate::report::typeset::{bytes, counted, duration};
use crate::run::runner::{Timing, TimingSource};
use crate::run::store::StoredTrials;

// The time that is not spent in trials, as measured on the suite: to save, read and judge a row, to
// find a cell's confidence intervals, and to draw a figure.
const SECONDS_PER_ROW: f64 = 1.5e-6;
const SECONDS_PER_CELL: f64 = 2e-3;
const SECONDS_PER_FIGURE: f64 = 0.15;

/// The memory of the program itself, while it holds a Parquet row group and a figure.
const PROGRAM_BYTES: f64 = 200e6;

/// A trial's declared memory is a typical size, and a table that grows takes twice its size for a
/// moment. The rows get the same allowance.
const PEAK_MEMORY_FACTOR: f64 = 2.0;

/// Each row is on disk in a part, and again in `trials.parquet`.
const COPIES_OF_A_ROW: f64 = 2.0;

// The disk space of a figure in all its formats, and of a cell in the manifest and the tables.
const DISK_BYTES_PER_FIGURE: f64 = 250e3;
const DISK_BYTES_PER_CELL: f64 = 1500.0;

/// The number of cells that are listed as the costliest.
const LISTED_CELLS: usize = 5;

/// The timing of each cell that has trials to run, by its index in the plan.
type TimingsByCell = BTreeMap<usize, Timing>;

/// The trials that are still to run. With stages, only a least and a greatest number are known.
pub(crate) struct MissingTrials {
    /// For each cell, the trials that are missing if it stops at the current stage.
    pub(crate) least: Vec<u64>,
    /// For each cell, the trials that are missing if it runs every stage that it may.
    pub(crate) most: Vec<u64>,
    /// The trials of all cells that are stored already.
    pub(crate) stored: u64,
}

/// What the missing trials will take. A field is for the most trials that the cells can come to,
/// unless its name says `least`.
#[derive(Serialize)]
pub(crate) struct ResourceEstimate {
    #[serde(skip)]
    heading: String,
    trials: u64,
    least_trials: u64,
    stored_trials: u64,
    /// The time of all threads together, with that of the report.
    cpu_seconds: f64,
    least_cpu_seconds: f64,
    threads: usize,
    memory_bytes: u64,
    disk_bytes: u64,
    /// The number of cells that the pilot could not time.
    extrapolated_cells: usize,
    /// Whether a trial outlasted the pilot, so that the true time is longer.
    is_lower_bound: bool,
    costliest: Vec<CellCost>,
    #[serde(flatten)]
    advice: Option<ClusterAdvice>,
    #[serde(skip)]
    longest_trial_seconds: f64,
    #[serde(skip)]
    report_seconds: f64,
}

/// The time of one cell's missing trials.
#[derive(Serialize)]
struct CellCost {
    /// The cell's id.
    cell: String,
    #[serde(rename = "about")]
    description: String,
    cpu_seconds: f64,
}

impl ResourceEstimate {
    /// Estimates a run on this number of `threads`. Call it after the pilot, in the same process:
    /// the estimate takes the process's peak of memory into account.
    pub(crate) fn new(
        workload: &Workload,
        missing: &MissingTrials,
        timings: &TimingsByCell,
        threads: usize,
    ) -> Self {
        let plan = &workload.plan;
        let trials: u64 = missing.most.iter().sum();
        let least_trials: u64 = missing.least.iter().sum();
        let rows = missing.stored + trials;
        let least_rows = missing.stored + least_trials;

        let trial_seconds = |counts: &[u64]| total(timings, counts, |timing| timing.seconds);
        let cpu_seconds = trial_seconds(&missing.most) + report_seconds(plan, rows);
        let least_cpu_seconds = trial_seconds(&missing.least) + report_seconds(plan, least_rows);

        let thread_bytes = memory_per_thread(workload, timings, missing.stored);
        let memory_bytes = PROGRAM_BYTES
            + threads as f64 * thread_bytes
            + PEAK_MEMORY_FACTOR * StoredTrials::memory_bytes(rows);
        let disk_bytes = COPIES_OF_A_ROW * total(timings, &missing.most, |timing| timing.bytes)
            + plan.figures.len() as f64 * DISK_BYTES_PER_FIGURE
            + plan.cells.len() as f64 * DISK_BYTES_PER_CELL;

        let mut extrapolated_cells = 0;
        let mut is_lower_bound = false;
        let mut longest_trial_seconds: f64 = 0.0;
        for timing in timings.values() {
            if timing.source != TimingSource::Measured {
                extrapolated_cells += 1;
            }
            is_lower_bound |= timing.source == TimingSource::Unfinished;
            longest_trial_seconds = longest_trial_seconds.max(timing.seconds);
        }

        Self {
            heading: overview::heading(plan),
            trials,
            least_trials,
            stored_trials: missing.stored,
            cpu_seconds,
            least_cpu_seconds,
            threads,
            memory_bytes: memory_bytes as u64,
            disk_bytes: disk_bytes as u64,
            extrapolated_cells,
            is_lower_bound,
            costliest: costliest_cells(plan, timings, &missing.most),
            advice: None,
            longest_trial_seconds,
            report_seconds: report_seconds(plan, rows),
        }
    }

    /// Adds values for `submit` and its profile, for the user's number of `shards`. With `None`, a
    /// number of shards is suggested too.
    pub(crate) fn add_cluster_advice(&mut self, shards: Option<u32>) {
        self.advice = Some(ClusterAdvice::new(self, shards));
    }

    /// The whole estimate as text.
    pub(crate) fn text(&self) -> String {
        let mut trials = counted(self.trials, "trial");
        let mut time = duration(self.cpu_seconds);
        if self.least_trials < self.trials {
            trials = format!("{} to {trials}", self.least_trials);
            time = format!("{} to {time}", duration(self.least_cpu_seconds));
        }
        if self.stored_trials > 0 {
            trials += &format!(", beside {} that are stored", self.stored_trials);
        }
        let qualifier = if self.is_lower_bound {
            "more than"
        } else {
            "about"
        };
        let memory = bytes(self.memory_bytes as f64);
        let threads = counted(self.threads as u64, "thread");
        let mut lines = vec![
            self.heading.clone(),
            format!("To run    {trials}"),
            format!("CPU time  {qualifier} {time}"),
            format!("Memory    up to {memory} on {threads}"),
            format!("Disk      about {}", bytes(self.disk_bytes as f64)),
        ];

        if self.extrapolated_cells > 0 {
            let cells = counted(self.extrapolated_cells as u64, "cell");
            lines.push(format!(
                "The pilot could not time {cells}, whose time is extrapolated from others."
            ));
        }
        if self.is_lower_bound {
            lines.push("One trial outlasted it: time a smaller one with --set.".to_owned());
        }
        if !self.costliest.is_empty() {
            lines.push("The costliest cells:".to_owned());
        }
        for cost in &self.costliest {
            let time = duration(cost.cpu_seconds);
            lines.push(format!("  {time:>9}  {}  {}", cost.cell, cost.description));
        }
        if let Some(advice) = &self.advice {
            lines.push(advice.text(self.threads));
        }
        lines.join("\n")
    }
}

/// The sum of `per_trial` over all trials, when the plan's cell `i` runs `counts[i]` trials.
fn total(timings: &TimingsByCell, counts: &[u64], per_trial: fn(&Timing) -> f64) -> f64 {
    timings
        .iter()
        .map(|(&cell, timing)| counts[cell] as f64 * per_trial(timing))
        .sum()
}

/// The time to save this number of `rows`, and to write the plan's report on them.
fn report_seconds(plan: &Plan, rows: u64) -> f64 {
    rows as f64 * SECONDS_PER_ROW
        + plan.cells.len() as f64 * SECONDS_PER_CELL
        + plan.figures.len() as f64 * SECONDS_PER_FIGURE
}

/// The bytes that a thread needs for the largest trial: what its cell declares, or what the pilot
/// took beside the stored rows, whichever is more.
fn memory_per_thread(workload: &Workload, timings: &TimingsByCell, stored_trials: u64) -> f64 {
    let mut declared: f64 = 0.0;
    for &cell in timings.keys() {
        declared = declared.max(PEAK_MEMORY_FACTOR * workload.prepared[cell].bytes());
    }
    let measured = memory::peak().unwrap_or(0.0) - StoredTrials::memory_bytes(stored_trials);
    declared.max(measured)
}

/// The cells that will take longest, when the plan's cell `i` runs `counts[i]` trials.
fn costliest_cells(plan: &Plan, timings: &TimingsByCell, counts: &[u64]) -> Vec<CellCost> {
    let mut seconds_by_cell: Vec<(usize, f64)> = timings
        .iter()
        .map(|(&cell, timing)| (cell, counts[cell] as f64 * timing.seconds))
        .collect();
    seconds_by_cell.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    let mut costliest = Vec::new();
    for &(cell, cpu_seconds) in seconds_by_cell.iter().take(LISTED_CELLS) {
        costliest.push(CellCost {
            cell: plan.cells[cell].id.clone(),
            description: plan.cells[cell].describe(),
            cpu_seconds,
        });
    }
    costliest
}

/// Suggested values for `submit --shards`, and for the keys of a cluster profile.
#[derive(Serialize)]
struct ClusterAdvice {
    shards: u32,
    /// The time limit of a task, as `H:MM:SS`.
    time: String,
    /// The memory of a task, such as `400M`.
    memory: String,
}

impl ClusterAdvice {
    /// A task should take about this long: long enough to be worth its start, and short enough for
    /// Slurm to backfill it, that is, to start it early in a gap between larger jobs.
    const TARGET_TASK_SECONDS: f64 = 900.0;
    /// Beyond Slurm's usual limit on an array, shards would share a task and its time limit.
    const MAX_TASKS: f64 = 1000.0;
    /// The time limit is the estimate times this factor, to allow for its error and for slower
    /// nodes.
    const SAFETY_FACTOR: f64 = 3.0;
    /// The time that is allowed for a job's start and the profile's `setup`.
    const STARTUP_SECONDS: f64 = 300.0;
    /// The time limit is rounded up to a multiple of this.
    const TIME_STEP_MINUTES: u64 = 5;
    /// The memory is rounded up to a multiple of this.
    const MEMORY_STEP_MIB: u64 = 100;

    fn new(estimate: &ResourceEstimate, chosen_shards: Option<u32>) -> Self {
        // The wall-clock time if a single task ran everything. It decides the number of shards.
        let seconds_in_one_task = estimate.cpu_seconds / estimate.threads as f64;
        let max_shards = Self::MAX_TASKS.min(estimate.trials as f64).max(1.0);
        let ideal_shards = (seconds_in_one_task / Self::TARGET_TASK_SECONDS).ceil();
        let shards = chosen_shards.unwrap_or(ideal_shards.clamp(1.0, max_shards) as u32);

        // The report job has the same profile as the tasks, so the limit must suit both.
        let tasks = f64::from(shards).min(Self::MAX_TASKS);
        let task_seconds = seconds_in_one_task / tasks + estimate.longest_trial_seconds;
        let job_seconds = task_seconds.max(estimate.report_seconds);
        let limit_seconds = Self::SAFETY_FACTOR * job_seconds + Self::STARTUP_SECONDS;
        let time_steps = (limit_seconds / (Self::TIME_STEP_MINUTES * 60) as f64).ceil() as u64;
        let minutes = time_steps * Self::TIME_STEP_MINUTES;

        let memory_step_bytes = Self::MEMORY_STEP_MIB << 20;
        let memory_steps = estimate.memory_bytes.div_ceil(memory_step_bytes);
        Self {
            shards,
            time: format!("{}:{:02}:00", minutes / 60, minutes % 60),
            memory: format!("{}M", memory_steps * Self::MEMORY_STEP_MIB),
        }
    }

    fn text(&self, threads: usize) -> String {
        let lines = [
            format!("Submit with --shards {}, and in the profile:", self.shards),
            format!("  cpus = {threads}"),
            format!("  time = \"{}\"", self.time),
            format!("  memory = \"{}\"", self.memory),
        ];
        lines.join("\n")
    }
}
