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

mod advice;
mod suite;

use std::collections::BTreeMap;

use serde::Serialize;

use self::advice::ClusterAdvice;
pub(crate) use self::suite::SuiteEstimate;
use super::overview;
use crate::io::system::memory;
use crate::plan::{Plan, Workload};
use crate::report::typeset::{bytes, counted, duration};
use crate::run::runner::{Timing, TimingSource};
use crate::run::store::{self, ReportCost};

/// The memory of a process that runs trials, beside the trials: the program, and its unsaved rows.
const PROGRAM_BYTES: f64 = 200e6;

/// What the unsaved rows take more for each extra column.
const PROGRAM_BYTES_PER_EXTRA: f64 = 4e6;

/// A trial's declared memory is a typical size, and a table that grows takes twice its size for a
/// moment.
const PEAK_MEMORY_FACTOR: f64 = 2.0;

/// The number of cells that are listed as the costliest.
const LISTED_CELLS: usize = 5;

/// The timings of cells, by their indices in the plan.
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
    task_memory_bytes: f64,
    #[serde(skip)]
    report: ReportCost,
    /// The number of lower bounds that the report may have to prove.
    #[serde(skip)]
    bound_count: usize,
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

        let extras = most_extras(plan, timings);
        // A cell without missing trials was timed only to see its extra columns.
        let mut timings = timings.clone();
        timings.retain(|&cell, _| missing.most[cell] > 0);
        let timings = &timings;

        let report = ReportCost::new(plan, rows, extras);
        let least_report = ReportCost::new(plan, least_rows, extras);
        let trial_seconds = |counts: &[u64]| total(timings, counts, |timing| timing.seconds);
        let cpu_seconds = trial_seconds(&missing.most) + report.cpu_seconds;
        let least_cpu_seconds = trial_seconds(&missing.least) + least_report.cpu_seconds;

        // On one machine, the report may be written while the trials' memory is still held.
        let trial_bytes = threads as f64 * memory_per_thread(workload, timings);
        let program_bytes = PROGRAM_BYTES + extras as f64 * PROGRAM_BYTES_PER_EXTRA;
        let memory_bytes = trial_bytes + program_bytes.max(report.memory_bytes);
        let part_bytes = total(timings, &missing.most, |timing| timing.bytes);
        let disk_bytes = store::disk_bytes(plan, part_bytes);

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
            task_memory_bytes: trial_bytes + program_bytes,
            report,
            bound_count: plan.bound_questions().len(),
        }
    }

    /// Adds values for `submit` and its profile, for the user's number of `shards`. With `None`, a
    /// number of shards is suggested too.
    pub(crate) fn add_cluster_advice(&mut self, shards: Option<u32>) {
        self.advice = Some(ClusterAdvice::new(self, shards));
    }

    /// The CPU time, as a range if cells may stop early.
    fn time_range(&self) -> String {
        let most = duration(self.cpu_seconds);
        if self.least_trials < self.trials {
            format!("{} to {most}", duration(self.least_cpu_seconds))
        } else {
            most
        }
    }

    /// The whole estimate as text.
    pub(crate) fn text(&self) -> String {
        let mut trials = counted(self.trials, "trial");
        if self.least_trials < self.trials {
            trials = format!("{} to {trials}", self.least_trials);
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
            format!("CPU time  {qualifier} {}", self.time_range()),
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

/// The disk space that the `missing` trials of each cell need, if any are missing. This is for a
/// dry run, and needs no pilot.
pub(crate) fn disk_line(plan: &Plan, missing: &[u64]) -> Option<String> {
    let mut part_bytes = 0.0;
    for (cell, &trials) in plan.cells.iter().zip(missing) {
        part_bytes += trials as f64 * store::declared_row_bytes(cell);
    }
    let space = bytes(store::disk_bytes(plan, part_bytes));
    let qualifier = if plan.has_stages() { "up to" } else { "about" };
    (part_bytes > 0.0).then(|| format!("Disk: {qualifier} {space}"))
}

/// The sum of `per_trial` over all trials, when the plan's cell `i` runs `counts[i]` trials.
fn total(timings: &TimingsByCell, counts: &[u64], per_trial: fn(&Timing) -> f64) -> f64 {
    timings
        .iter()
        .map(|(&cell, timing)| counts[cell] as f64 * per_trial(timing))
        .sum()
}

/// The bytes that a thread needs for the largest trial: what its cell declares, or what the pilot
/// took, whichever is more.
fn memory_per_thread(workload: &Workload, timings: &TimingsByCell) -> f64 {
    let mut declared: f64 = 0.0;
    for &cell in timings.keys() {
        declared = declared.max(PEAK_MEMORY_FACTOR * workload.prepared[cell].bytes());
    }
    declared.max(memory::peak().unwrap_or(0.0))
}

/// The most extra columns of any cell, whether they are declared or were seen in the pilot.
fn most_extras(plan: &Plan, timings: &TimingsByCell) -> usize {
    let declared = plan.cells.iter().map(|cell| cell.extras.len());
    let seen = timings.values().map(|timing| timing.extras);
    declared.chain(seen).max().unwrap_or(0)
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
