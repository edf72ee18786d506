//! What a run will take, from a pilot: as text and as JSON.

use std::collections::BTreeMap;

use serde::Serialize;

use super::overview;
use crate::io::system::memory;
use crate::plan::Workload;
use crate::report::typeset::{bytes, counted, duration};
use crate::run::runner::{Basis, Timing};
use crate::run::store::StoredTrials;

/// What is not a trial, as measured on the suite: saving, reading and judging a row, a cell's intervals, and a figure.
const SECONDS_PER_ROW: f64 = 1.5e-6;
const SECONDS_PER_CELL: f64 = 2e-3;
const SECONDS_PER_FIGURE: f64 = 0.15;
/// The program, with a row group of the tables and a figure in hand.
const PROGRAM_BYTES: f64 = 200e6;
const DISK_PER_FIGURE: f64 = 250e3;
const DISK_PER_CELL: f64 = 1500.0;
const COSTLIEST: usize = 5;

/// The trials that each cell still lacks.
pub(crate) struct MissingTrials {
    /// If every cell stops at the stage that it has reached.
    pub(crate) least: Vec<u64>,
    pub(crate) most: Vec<u64>,
    pub(crate) stored: u64,
}

/// Each figure is for the most trials that the cells can come to, unless its name says `least`.
#[derive(Serialize)]
pub(crate) struct ResourceEstimate {
    #[serde(skip)]
    heading: String,
    trials: u64,
    least_trials: u64,
    stored_trials: u64,
    cpu_seconds: f64,
    least_cpu_seconds: f64,
    threads: usize,
    memory_bytes: u64,
    disk_bytes: u64,
    /// The cells that the pilot did not reach.
    extrapolated_cells: usize,
    /// Whether a trial outlasted the pilot, so that the time is more than is said.
    is_lower_bound: bool,
    costliest: Vec<Costly>,
    #[serde(flatten)]
    pub(crate) advice: Option<Advice>,
    #[serde(skip)]
    longest_trial: f64,
    #[serde(skip)]
    report_seconds: f64,
}

#[derive(Serialize)]
struct Costly {
    cell: String,
    about: String,
    cpu_seconds: f64,
}

impl ResourceEstimate {
    /// It comes after the pilot, whose peak of memory it takes into account.
    pub(crate) fn new(
        workload: &Workload,
        lacking: &MissingTrials,
        timings: &BTreeMap<usize, Timing>,
        threads: usize,
    ) -> Self {
        let plan = &workload.plan;
        let sum = |counts: &[u64], each: fn(&Timing) -> f64| -> f64 {
            timings
                .iter()
                .map(|(&cell, timing)| counts[cell] as f64 * each(timing))
                .sum()
        };
        let rows = |counts: &[u64]| lacking.stored + counts.iter().sum::<u64>();
        let [cells, figures] = [plan.cells.len(), plan.figures.len()].map(|count| count as f64);
        let reporting = |counts: &[u64]| {
            rows(counts) as f64 * SECONDS_PER_ROW
                + cells * SECONDS_PER_CELL
                + figures * SECONDS_PER_FIGURE
        };
        let seconds = |counts: &[u64]| sum(counts, |timing| timing.seconds) + reporting(counts);

        // A trial's declared memory is typical, and a table that grows takes twice its size for a moment.
        let declared = timings
            .keys()
            .map(|&cell| 2.0 * workload.prepared[cell].bytes())
            .fold(0.0, f64::max);
        let each_thread =
            declared.max(memory::peak().unwrap_or(0.0) - StoredTrials::bytes(lacking.stored));
        let memory = PROGRAM_BYTES
            + threads as f64 * each_thread
            + 2.0 * StoredTrials::bytes(rows(&lacking.most));
        // A row is in a part, and in the Parquet file.
        let disk = 2.0 * sum(&lacking.most, |timing| timing.bytes)
            + figures * DISK_PER_FIGURE
            + cells * DISK_PER_CELL;

        let mut costs: Vec<(f64, usize)> = timings
            .iter()
            .map(|(&cell, timing)| (lacking.most[cell] as f64 * timing.seconds, cell))
            .collect();
        costs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let costly = |&(cpu_seconds, cell): &(f64, usize)| Costly {
            cell: plan.cells[cell].id.clone(),
            about: plan.cells[cell].describe(),
            cpu_seconds,
        };
        Self {
            heading: overview::heading(plan),
            trials: lacking.most.iter().sum(),
            least_trials: lacking.least.iter().sum(),
            stored_trials: lacking.stored,
            cpu_seconds: seconds(&lacking.most),
            least_cpu_seconds: seconds(&lacking.least),
            threads,
            memory_bytes: memory as u64,
            disk_bytes: disk as u64,
            extrapolated_cells: timings
                .values()
                .filter(|timing| timing.basis != Basis::Timed)
                .count(),
            is_lower_bound: timings
                .values()
                .any(|timing| timing.basis == Basis::Unfinished),
            costliest: costs.iter().take(COSTLIEST).map(costly).collect(),
            advice: None,
            longest_trial: timings
                .values()
                .map(|timing| timing.seconds)
                .fold(0.0, f64::max),
            report_seconds: reporting(&lacking.most),
        }
    }

    pub(crate) fn text(&self) -> String {
        let span = |least: String, most: String| {
            if self.least_trials < self.trials {
                format!("{least} to {most}")
            } else {
                most
            }
        };
        let stored = if self.stored_trials > 0 {
            format!(", beside {} that are stored", self.stored_trials)
        } else {
            String::new()
        };
        let about = if self.is_lower_bound {
            "more than"
        } else {
            "about"
        };
        let mut lines = vec![
            self.heading.clone(),
            format!(
                "To run    {}{stored}",
                span(self.least_trials.to_string(), counted(self.trials, "trial"))
            ),
            format!(
                "CPU time  {about} {}",
                span(duration(self.least_cpu_seconds), duration(self.cpu_seconds))
            ),
            format!(
                "Memory    up to {} on {}",
                bytes(self.memory_bytes as f64),
                counted(self.threads as u64, "thread")
            ),
            format!("Disk      about {}", bytes(self.disk_bytes as f64)),
        ];
        if self.extrapolated_cells > 0 {
            let cells = counted(self.extrapolated_cells as u64, "cell");
            lines.push(format!(
                "The pilot could not time {cells}, whose time is extrapolated from others."
            ));
        }
        lines.extend(
            self.is_lower_bound
                .then(|| "One trial outlasted it: time a smaller one with --set.".to_owned()),
        );
        lines.extend((!self.costliest.is_empty()).then(|| "The costliest cells:".to_owned()));
        lines.extend(self.costliest.iter().map(|each| {
            format!(
                "  {:>9}  {}  {}",
                duration(each.cpu_seconds),
                each.cell,
                each.about
            )
        }));
        lines.extend(self.advice.iter().map(|advice| advice.text(self.threads)));
        lines.join("\n")
    }
}

/// Values for `submit` and its profile.
#[derive(Serialize)]
pub(crate) struct Advice {
    shards: u32,
    time: String,
    memory: String,
}

impl Advice {
    /// A task should take about this long: long enough to be worth its start, and short enough to be backfilled.
    const TASK_SECONDS: f64 = 900.0;
    /// Beyond Slurm's usual limit on an array, shards would share a task and its time.
    const MOST_SHARDS: f64 = 1000.0;
    /// For the estimate's error and slower nodes.
    const MARGIN: f64 = 3.0;
    const START_SECONDS: f64 = 300.0;

    pub(crate) fn new(forecast: &ResourceEstimate, shards: Option<u32>) -> Self {
        let on_one_node = forecast.cpu_seconds / forecast.threads as f64;
        let most = Self::MOST_SHARDS.min(forecast.trials as f64).max(1.0);
        let shards =
            shards.unwrap_or((on_one_node / Self::TASK_SECONDS).ceil().clamp(1.0, most) as u32);
        let task = on_one_node / f64::from(shards).min(Self::MOST_SHARDS) + forecast.longest_trial;
        let minutes = ((Self::MARGIN * task.max(forecast.report_seconds) + Self::START_SECONDS)
            / 300.0)
            .ceil() as u64
            * 5;
        Self {
            shards,
            time: format!("{}:{:02}:00", minutes / 60, minutes % 60),
            memory: format!("{}M", forecast.memory_bytes.div_ceil(100 << 20) * 100),
        }
    }

    fn text(&self, threads: usize) -> String {
        let Self {
            shards,
            time,
            memory,
        } = self;
        format!(
            "Submit with --shards {shards}, and in the profile:\n  cpus = {threads}\n  time = \"{time}\"\n  memory = \"{memory}\""
        )
    }
}
