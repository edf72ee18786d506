//! The pilot: a short run that times a few trials of as many cells as it can, and stores nothing.
//!
//! A cell that the pilot does not reach gets its time by extrapolation, from the timed cell of the
//! same family and algorithm that is nearest in estimated `work`.
//!
//! A cell's `work` is a rough estimate of the time of one trial, counted in probes. A cell's *kind*
//! is its family and its algorithm. The limits below are rough choices, made to keep the ten
//! seconds that `--estimate` promises.
//!
//! `--estimate` uses the timings to tell the user how long the real run would take. The *budget* is
//! the time in which the pilot may begin cells, and the later *deadline* is when it stops waiting
//! for a trial.
//!
//! A `Supervisor` oversees the users' programs that trials start. Only work that is wrapped in its
//! `supervise` may start one, and dropping the supervisor ends them all.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::trial;
use crate::error::{Error, Result};
use crate::io::programs::Supervisor;
use crate::io::system::stopwatch::Stopwatch;
use crate::plan::{Cell, PreparedCell, Workload};
use crate::run::store::Trials;

/// The time that `--estimate` gives a pilot. It promises at most ten seconds in all.
pub(crate) const PILOT_TIME: Duration = Duration::from_secs(9);

/// No cell is begun after this fraction of the pilot's time.
const BUDGET_FRACTION: f64 = 2.0 / 3.0;

/// The longest that a cell's trials are repeated, so that a small plan is timed quickly.
const MAX_TIME_PER_CELL: Duration = Duration::from_millis(200);

/// The shortest that a cell's trials are repeated. Less would time mostly cold caches.
const MIN_TIME_PER_CELL: Duration = Duration::from_millis(2);

/// A cell is skipped unless this number of its trials would fit in the rest of the budget.
const MIN_TRIALS_THAT_FIT: f64 = 3.0;

/// A cell gets a second trial only if this number of trials as slow as the first would fit in the
/// rest of the budget.
const MIN_TRIALS_THAT_FIT_TO_REPEAT: u32 = 8;

/// A guess at the bytes of a stored row, for a cell of which no trial finished.
const GUESSED_ROW_BYTES: f64 = 40.0;

/// How a cell's time is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimingSource {
    Measured,
    /// Scaled from another cell, in proportion to their estimated work.
    Extrapolated,
    /// A trial of this cell, or of the one that it is scaled from, outlasted the pilot. So the time
    /// is only a lower bound.
    Unfinished,
}

/// What one trial of a cell costs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// The mean time of a trial.
    pub(crate) seconds: f64,
    /// The mean size of a stored row.
    pub(crate) bytes: f64,
    /// The number of extra columns that the algorithm reports. A program declares none beforehand.
    pub(crate) extras: usize,
    pub(crate) source: TimingSource,
}

/// The names of a family and an algorithm. Cells that share both are taken to scale alike.
type CellKind = (String, String);

fn cell_kind(cell: &Cell) -> CellKind {
    let algorithm = cell.columns["algorithm"].to_string();
    (cell.family.name.clone(), algorithm)
}

/// The timings so far, by the kind of their cell and then by its `work`.
#[derive(Default)]
struct TimingTable(BTreeMap<CellKind, BTreeMap<u64, Timing>>);

impl TimingTable {
    fn add(&mut self, cell: &Cell, timing: Timing) {
        let by_work = self.0.entry(cell_kind(cell)).or_default();
        by_work.insert(cell.work.max(1), timing);
    }

    fn has_kind_of(&self, cell: &Cell) -> bool {
        self.0.contains_key(&cell_kind(cell))
    }

    /// Scales the timing of the nearest cell of the same kind, or of another kind if there is none.
    /// Time is taken to be proportional to work. `None` if no cell is timed yet.
    fn extrapolate(&self, cell: &Cell) -> Option<Timing> {
        let work = cell.work.max(1);
        let by_work = self.0.get(&cell_kind(cell)).or(self.0.values().next())?;

        // Of the neighbours below and above, take the one whose work differs by the smaller factor.
        let factor = |other: u64| other.max(work) as f64 / other.min(work) as f64;
        let below = by_work.range(..work).next_back();
        let above = by_work.range(work..).next();
        let (&nearest_work, nearest) = match (below, above) {
            (Some(below), Some(above)) if factor(*above.0) < factor(*below.0) => above,
            _ => below.or(above)?,
        };

        let source = match nearest.source {
            TimingSource::Unfinished => TimingSource::Unfinished,
            _ => TimingSource::Extrapolated,
        };
        Some(Timing {
            seconds: nearest.seconds * work as f64 / nearest_work as f64,
            bytes: nearest.bytes,
            extras: nearest.extras,
            source,
        })
    }
}

/// A cell to time, with copies of all that the pilot's thread needs.
struct PilotCell {
    /// The index of the cell in the plan.
    index: usize,
    cell: Cell,
    prepared: Arc<PreparedCell>,
    /// The number of its trials that the real run will have to do.
    missing: u64,
}

/// What the pilot's thread reports. Cells are given by their index in the plan.
enum PilotMessage {
    Started(usize),
    Timed(usize, Timing),
    Failed(Error),
}

/// The timing of each cell that has trials to run, by its index. `missing` counts those trials for
/// each cell, in the order of the plan. A trial that fails is an error.
///
/// Of a kind that has no trial to run, the cheapest cell is timed too, since only a trial shows
/// which extra columns the report will meet.
pub(crate) fn pilot(workload: &Workload, missing: &[u64]) -> Result<BTreeMap<usize, Timing>> {
    pilot_within(workload, missing, PILOT_TIME)
}

/// Does as [`pilot`], but returns after `time_limit` at the latest.
pub(crate) fn pilot_within(
    workload: &Workload,
    missing: &[u64],
    time_limit: Duration,
) -> Result<BTreeMap<usize, Timing>> {
    let cells = &workload.plan.cells;
    let mut order = timing_order(cells, missing);
    order.extend(cheapest_of_other_kinds(cells, &order));
    let mut pilot_cells = Vec::new();
    for &index in &order {
        pilot_cells.push(PilotCell {
            index,
            cell: cells[index].clone(),
            prepared: workload.prepared[index].clone(),
            missing: missing[index].max(1),
        });
    }
    let mut timings = time_until_deadline(pilot_cells, time_limit)?;

    // Extrapolate to the cells that were not reached.
    let mut table = TimingTable::default();
    for (&index, &timing) in &timings {
        table.add(&cells[index], timing);
    }
    for index in order {
        if !timings.contains_key(&index)
            && let Some(timing) = table.extrapolate(&cells[index])
        {
            timings.insert(index, timing);
        }
    }
    Ok(timings)
}

/// The indices of the cells that have trials missing, in the order in which to time them.
///
/// Each kind has a *ladder*: its cheapest cell, then the cheapest with at least twice that work,
/// and so on. Of cells with the work 10, 15, 20, 30 and 50, the *rungs* 0, 1 and 2 are those with
/// 10, 20 and 50. Rung 0 of every kind is timed first, then rung 1 of every kind, and so on, so
/// that every cell soon has a timed neighbour to be scaled from.
///
/// The cells on no ladder follow in the order of their ids, which are hashes and so shuffle them.
fn timing_order(cells: &[Cell], missing: &[u64]) -> Vec<usize> {
    const NOT_ON_LADDER: usize = usize::MAX;
    let mut order: Vec<usize> = (0..cells.len()).filter(|&cell| missing[cell] > 0).collect();
    order.sort_by_key(|&cell| cells[cell].work);

    // For each kind: the number of the next rung, and the least work that a cell needs for it.
    let mut ladders: BTreeMap<CellKind, (usize, u64)> = BTreeMap::new();
    let mut rungs = vec![NOT_ON_LADDER; cells.len()];
    for &cell in &order {
        let (next_rung, next_work) = ladders.entry(cell_kind(&cells[cell])).or_default();
        if cells[cell].work >= *next_work {
            rungs[cell] = *next_rung;
            *next_rung += 1;
            *next_work = cells[cell].work.saturating_mul(2);
        }
    }
    order.sort_by_key(|&cell| (rungs[cell], &cells[cell].id));
    order
}

/// The index of the cheapest cell of each kind that none of the `chosen` cells has.
fn cheapest_of_other_kinds(cells: &[Cell], chosen: &[usize]) -> Vec<usize> {
    let mut kinds: BTreeSet<CellKind> =
        chosen.iter().map(|&cell| cell_kind(&cells[cell])).collect();
    let mut cheapest_first: Vec<usize> = (0..cells.len()).collect();
    cheapest_first.sort_by_key(|&cell| cells[cell].work);
    cheapest_first.retain(|&cell| kinds.insert(cell_kind(&cells[cell])));
    cheapest_first
}

/// Times the cells on another thread, and returns the timings that arrive before the deadline.
fn time_until_deadline(
    cells: Vec<PilotCell>,
    time_limit: Duration,
) -> Result<BTreeMap<usize, Timing>> {
    let (sender, messages) = mpsc::channel();
    let supervisor = Supervisor::new();
    let budget = time_limit.mul_f64(BUDGET_FRACTION);
    // The thread is never joined, since one trial may take an hour.
    std::thread::spawn(supervisor.supervise(move || time_cells(&cells, budget, &sender)));

    let deadline = Instant::now() + time_limit;
    let time_left = || deadline.saturating_duration_since(Instant::now());
    let mut timings = BTreeMap::new();
    let mut last_started = None;
    while let Ok(message) = messages.recv_timeout(time_left()) {
        match message {
            PilotMessage::Started(cell) => last_started = Some((cell, Instant::now())),
            PilotMessage::Timed(cell, timing) => {
                timings.insert(cell, timing);
            }
            PilotMessage::Failed(error) => return Err(error),
        }
    }

    // If the last cell that was started has no timing, the deadline has cut it off. The time since
    // its start then stands in for the time of a trial.
    if let Some((cell, start)) = last_started {
        timings.entry(cell).or_insert(Timing {
            seconds: start.elapsed().as_secs_f64(),
            bytes: GUESSED_ROW_BYTES,
            extras: 0,
            source: TimingSource::Unfinished,
        });
    }
    Ok(timings)
}

/// The pilot's thread: times one cell after another until the budget is spent.
fn time_cells(cells: &[PilotCell], budget: Duration, sender: &Sender<PilotMessage>) {
    let start = Instant::now();
    let mut table = TimingTable::default();
    for (position, next) in cells.iter().enumerate() {
        let Some(budget_left) = budget.checked_sub(start.elapsed()) else {
            return;
        };
        // Skip a cell that is expected to be too slow for the rest of the budget. A cell whose kind
        // has no timing yet is never skipped.
        if table.has_kind_of(&next.cell)
            && let Some(expected) = table.extrapolate(&next.cell)
            && expected.seconds > budget_left.as_secs_f64() / MIN_TRIALS_THAT_FIT
        {
            continue;
        }

        // A send fails only if the receiver has stopped waiting. The next send checks for that.
        let _ = sender.send(PilotMessage::Started(next.index));
        // Divide the rest of the budget evenly among this cell and all later ones.
        let cells_left = (cells.len() - position) as u32;
        let time_slice = (budget_left / cells_left).min(MAX_TIME_PER_CELL);
        let message = match time_cell(next, time_slice, budget_left) {
            Ok(timing) => {
                table.add(&next.cell, timing);
                PilotMessage::Timed(next.index, timing)
            }
            Err(error) => PilotMessage::Failed(error.with_context(format_args!(
                "a trial of cell {} ({}) failed",
                next.cell.id,
                next.cell.describe()
            ))),
        };
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// Times trials of one cell for about `time_slice`.
///
/// The first trial may start a program or fill a cache, which later ones do not do again. So a
/// second is run if the budget allows, and the first one's extra time is spread over all the trials
/// that the real run will do.
fn time_cell(cell: &PilotCell, time_slice: Duration, budget_left: Duration) -> Result<Timing> {
    let mut trials = Trials::default();
    let stopwatch = Stopwatch::start();
    let mut end = Instant::now() + time_slice;
    let first_trial_number = 0;
    trial::run_and_record(&cell.prepared, first_trial_number, &mut trials)?;
    let first_time = stopwatch.elapsed();

    let mut trials_run = 1;
    let mut has_time = first_time < budget_left / MIN_TRIALS_THAT_FIT_TO_REPEAT;
    while has_time && trials_run < cell.missing {
        trial::run_and_record(&cell.prepared, trials_run, &mut trials)?;
        trials_run += 1;
        if Instant::now() >= end {
            // On a busy machine, the slice may have passed in waiting for a processor.
            let still_needed = MIN_TIME_PER_CELL.saturating_sub(stopwatch.elapsed());
            end = Instant::now() + still_needed;
            has_time = !still_needed.is_zero();
        }
    }

    // The usual time of a trial is the mean of all but the first, if there are such trials.
    let usual_time = if trials_run == 1 {
        first_time
    } else {
        let later_time = stopwatch.elapsed().saturating_sub(first_time);
        later_time.div_f64((trials_run - 1) as f64)
    };
    let warm_up_time = first_time.saturating_sub(usual_time);
    // The real run has higher trial numbers than the pilot, and they take more bytes.
    let longer_number_bytes = number_bytes(cell.cell.trials / 2) - number_bytes(trials_run / 2);
    Ok(Timing {
        seconds: usual_time.as_secs_f64() + warm_up_time.as_secs_f64() / cell.missing as f64,
        bytes: trials.stored_bytes() as f64 / trials_run as f64 + longer_number_bytes,
        extras: trials.extras.len(),
        source: TimingSource::Measured,
    })
}

/// The bytes of a trial's number in a stored row.
fn number_bytes(trial: u64) -> f64 {
    postcard::to_stdvec(&trial).map_or(0.0, |bytes| bytes.len() as f64)
}
