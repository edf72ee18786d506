//! How fast trials have lately come into a folder, for the time left that `status` shows.
//!
//! A part's name says when it was begun, and its modification time says when it was last written.
//! So the throughput, in trials per second, is known without asking the processes that write the
//! parts.
//!
//! A cell's `work` is a rough estimate of the time of one trial, counted in probes.
//!
//! A part's *index* lists the ranges of trials that the part holds, so no row need be read.

use std::ops::Range;
use std::path::Path;
use std::time::SystemTime;

use rustc_hash::FxHashMap;

use super::folder::Folder;
use super::parts::{format, listing, name};
use super::share::range_len;
use crate::error::Result;
use crate::plan::Plan;

/// Only parts that were written within this number of seconds of the latest one count, so that the
/// throughput is that of the present run. A rough choice.
const WINDOW_SECONDS: f64 = 600.0;

/// The recent throughput of all processes that write to a folder, taken together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Throughput {
    pub(crate) trials_per_second: f64,
    /// The throughput with each trial weighted by its cell's estimated `work`.
    pub(crate) work_per_second: f64,
    /// The seconds since any part was last written.
    pub(crate) idle_seconds: f64,
}

/// The trials of a plan that one part holds, and when they ran.
struct PartActivity {
    /// From the part's creation to its last write, in seconds since the Unix epoch.
    time: Range<f64>,
    trials: f64,
    work: f64,
}

impl Throughput {
    /// Measures the throughput of `plan`'s trials in `folder`. `None` unless some part has such
    /// trials, and known times of creation and last write.
    pub(crate) fn measure(folder: &Folder, plan: &Plan) -> Result<Option<Self>> {
        let work_by_cell: FxHashMap<&str, u64> = plan
            .cells
            .iter()
            .map(|cell| (cell.id.as_str(), cell.work))
            .collect();
        let parts = listing::part_files(&folder.parts())?
            .iter()
            .filter_map(|path| PartActivity::read(path, &work_by_cell))
            .collect();
        Ok(Self::from_parts(parts, unix_seconds(SystemTime::now())))
    }

    /// The throughput of the recent `parts`. Time in which nothing ran, as in a queue, does not
    /// count.
    fn from_parts(mut parts: Vec<PartActivity>, now: f64) -> Option<Self> {
        let last_write = parts.iter().map(|part| part.time.end).reduce(f64::max)?;
        parts.retain(|part| part.time.end >= last_write - WINDOW_SECONDS);

        // Find the time in which at least one part was being written: the length of the union of
        // their intervals. For 0..10, 5..15 and 100..105, that is 20 seconds. In the order of their
        // starts, each interval adds only what lies after the ends of all earlier ones.
        parts.sort_by(|a, b| a.time.start.total_cmp(&b.time.start));
        let mut busy_seconds = 0.0;
        let mut covered_until = f64::NEG_INFINITY;
        for part in &parts {
            let uncovered_start = part.time.start.max(covered_until);
            busy_seconds += (part.time.end - uncovered_start).max(0.0);
            covered_until = covered_until.max(part.time.end);
        }

        let trials: f64 = parts.iter().map(|part| part.trials).sum();
        let work: f64 = parts.iter().map(|part| part.work).sum();
        Some(Self {
            trials_per_second: trials / busy_seconds,
            work_per_second: work / busy_seconds,
            idle_seconds: (now - last_write).max(0.0),
        })
    }
}

impl PartActivity {
    /// Reads a part's times and index. `None` if either is unknown, or if the part has no trial of
    /// the cells in `work_by_cell`.
    fn read(path: &Path, work_by_cell: &FxHashMap<&str, u64>) -> Option<Self> {
        let created = name::creation_time(path)?;
        let modified = path.metadata().ok()?.modified().ok()?;
        let time = unix_seconds(created)..unix_seconds(modified);
        let mut trials = 0.0;
        let mut work = 0.0;
        for (cell, range) in format::read_index(path)?.entries()? {
            if let Some(&work_per_trial) = work_by_cell.get(cell) {
                let count = range_len(&range) as f64;
                trials += count;
                work += count * work_per_trial as f64;
            }
        }
        if trials == 0.0 || time.is_empty() {
            return None;
        }
        Some(Self { time, trials, work })
    }
}

fn unix_seconds(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .map_or(0.0, |since| since.as_secs_f64())
}

#[test]
fn parallel_parts_add_up_and_neither_pauses_nor_old_parts_count() {
    let part = |time| PartActivity {
        time,
        trials: 100.0,
        work: 300.0,
    };
    let parts = [0.0..1.0, 1000.0..1010.0, 1005.0..1015.0, 1100.0..1105.0].map(part);
    assert_eq!(
        Throughput::from_parts(parts.into(), 1107.0),
        Some(Throughput {
            trials_per_second: 15.0,
            work_per_second: 45.0,
            idle_seconds: 2.0
        })
    );
    assert_eq!(Throughput::from_parts(Vec::new(), 0.0), None);
}
