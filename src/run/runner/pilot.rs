//! A short run that times a few trials of as many cells as it can, and stores nothing.
//!
//! A cell that it does not reach is scaled from those of its kind that are nearest in `work`.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use super::trial;
use crate::error::{Error, Result};
use crate::io::programs::Supervision;
use crate::plan::{Cell, PreparedCell, Workload};
use crate::run::store::Trials;

/// No cell is begun after this, and none is waited for after [`DEADLINE`].
const BUDGET: Duration = Duration::from_secs(6);
const DEADLINE: Duration = Duration::from_secs(9);
const MOST_PER_CELL: Duration = Duration::from_millis(200);

/// How a cell's time is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Timed,
    Scaled,
    /// One trial of it, or of the cell that it is scaled from, outlasted the pilot. It takes longer than is said.
    Unfinished,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    /// Of one trial.
    pub(crate) seconds: f64,
    /// Of one stored row.
    pub(crate) bytes: f64,
    pub(crate) basis: Basis,
}

/// For each kind of cell, by `work`, what was timed.
#[derive(Default)]
struct Known(BTreeMap<Kind, BTreeMap<u64, Timing>>);

/// A family and an algorithm.
type Kind = (String, String);

fn kind(cell: &Cell) -> Kind {
    (
        cell.family.name.clone(),
        cell.columns["algorithm"].to_string(),
    )
}

impl Known {
    fn add(&mut self, cell: &Cell, timing: Timing) {
        self.0
            .entry(kind(cell))
            .or_default()
            .insert(cell.work.max(1), timing);
    }

    /// From its own kind; or else from any.
    fn scaled(&self, cell: &Cell) -> Option<Timing> {
        let work = cell.work.max(1);
        let own = self.0.get(&kind(cell)).or(self.0.values().next())?;
        let distance =
            |&(&other, _): &(&u64, &Timing)| other.max(work) as f64 / other.min(work) as f64;
        let neighbours = own
            .range(..work)
            .next_back()
            .into_iter()
            .chain(own.range(work..).next());
        let (&other, timing) = neighbours.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let basis = if timing.basis == Basis::Timed {
            Basis::Scaled
        } else {
            timing.basis
        };
        Some(Timing {
            seconds: timing.seconds * work as f64 / other as f64,
            basis,
            ..*timing
        })
    }
}

enum Message {
    Begun(usize),
    Timed(usize, Timing),
    Failed(Error),
}

/// The timing of each cell that has trials `missing`. A trial that fails is an error.
pub(crate) fn pilot(workload: &Workload, missing: &[u64]) -> Result<BTreeMap<usize, Timing>> {
    let cells = &workload.plan.cells;
    let job = |index: usize| {
        (
            index,
            cells[index].clone(),
            workload.prepared[index].clone(),
            missing[index],
        )
    };
    let jobs: Vec<_> = order(cells, missing).into_iter().map(job).collect();
    let (sender, messages) = mpsc::channel();
    let supervision = Supervision::new();
    // It is not joined: one trial may take an hour.
    std::thread::spawn(supervision.over(move || time_all(&jobs, &sender)));

    let deadline = Instant::now() + DEADLINE;
    let mut timings = BTreeMap::new();
    let mut under_way = None;
    while let Ok(message) =
        messages.recv_timeout(deadline.saturating_duration_since(Instant::now()))
    {
        match message {
            Message::Begun(cell) => under_way = Some((cell, Instant::now())),
            Message::Timed(cell, timing) => drop(timings.insert(cell, timing)),
            Message::Failed(error) => return Err(error),
        }
    }
    if let Some((cell, start)) = under_way {
        timings.entry(cell).or_insert(Timing {
            seconds: start.elapsed().as_secs_f64(),
            bytes: 40.0,
            basis: Basis::Unfinished,
        });
    }
    let mut known = Known::default();
    timings
        .iter()
        .for_each(|(&cell, &timing)| known.add(&cells[cell], timing));
    let timing = |cell: usize| {
        Some((
            cell,
            timings
                .get(&cell)
                .copied()
                .or_else(|| known.scaled(&cells[cell]))?,
        ))
    };
    Ok((0..cells.len())
        .filter(|&cell| missing[cell] > 0)
        .filter_map(timing)
        .collect())
}

/// First a ladder for each kind, from its cheapest cell up in steps that double the work; then the rest, shuffled by id.
fn order(cells: &[Cell], missing: &[u64]) -> Vec<usize> {
    let mut open: Vec<usize> = (0..cells.len()).filter(|&cell| missing[cell] > 0).collect();
    open.sort_by_key(|&cell| cells[cell].work);
    let mut ladders: BTreeMap<Kind, (usize, u64)> = BTreeMap::new();
    let mut rungs = vec![usize::MAX; cells.len()];
    for &cell in &open {
        let (rung, next) = ladders.entry(kind(&cells[cell])).or_default();
        if cells[cell].work >= *next {
            rungs[cell] = *rung;
            *rung += 1;
            *next = cells[cell].work.saturating_mul(2);
        }
    }
    open.sort_by_key(|&cell| (rungs[cell], &cells[cell].id));
    open
}

fn time_all(jobs: &[(usize, Cell, Arc<PreparedCell>, u64)], sender: &Sender<Message>) {
    let start = Instant::now();
    let mut known = Known::default();
    for (done, (index, cell, prepared, missing)) in jobs.iter().enumerate() {
        let Some(left) = BUDGET.checked_sub(start.elapsed()) else {
            return;
        };
        let is_too_slow = |timing: Timing| timing.seconds > left.as_secs_f64() / 3.0;
        if known.0.contains_key(&kind(cell)) && known.scaled(cell).is_some_and(is_too_slow) {
            continue;
        }
        let _ = sender.send(Message::Begun(*index));
        let slice = (left / (jobs.len() - done) as u32).min(MOST_PER_CELL);
        let message = match time(prepared, *missing, slice, left) {
            Ok(timing) => {
                known.add(cell, timing);
                Message::Timed(*index, timing)
            }
            Err(error) => Message::Failed(error.with_context(format_args!(
                "a trial of cell {} ({}) failed",
                cell.id,
                cell.describe()
            ))),
        };
        if sender.send(message).is_err() {
            return;
        }
    }
}

/// The first trial may start a program or fill a cache, which the others will not do again.
fn time(prepared: &PreparedCell, missing: u64, slice: Duration, left: Duration) -> Result<Timing> {
    let mut trials = Trials::default();
    let start = Instant::now();
    trial::run(prepared, 0, &mut trials)?;
    let first = start.elapsed();
    let mut count = 1;
    while count < missing
        && if count == 1 {
            first < left / 8
        } else {
            start.elapsed() < slice
        }
    {
        trial::run(prepared, count, &mut trials)?;
        count += 1;
    }
    let usual = if count == 1 {
        first
    } else {
        (start.elapsed() - first).div_f64((count - 1) as f64)
    };
    let seconds = usual.as_secs_f64() + first.saturating_sub(usual).as_secs_f64() / missing as f64;
    Ok(Timing {
        seconds,
        bytes: trials.stored_bytes() as f64 / count as f64,
        basis: Basis::Timed,
    })
}
