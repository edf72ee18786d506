//! How fast trials have lately come into a folder. A part's name says when it was begun, and its file when it was last
//! written, so this needs no word from the processes that write them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::time::SystemTime;

use super::stored::part_files;
use super::{Folder, part};
use crate::error::Result;
use crate::plan::Plan;

/// Parts count if they were written within so many seconds of the latest.
const LATELY: f64 = 600.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pace {
    /// In a second, of all processes together.
    pub(crate) trials: f64,
    /// The same, with each trial counted by its cell's `work`.
    pub(crate) work: f64,
    /// The seconds since a part was last written.
    pub(crate) silence: f64,
}

/// What one part adds, and over which seconds.
struct Stretch {
    time: Range<f64>,
    trials: f64,
    work: f64,
}

impl Pace {
    /// `None` if no part tells.
    pub(crate) fn of(folder: &Folder, plan: &Plan) -> Result<Option<Self>> {
        let work: BTreeMap<&str, u64> = plan
            .cells
            .iter()
            .map(|cell| (cell.id.as_str(), cell.work))
            .collect();
        let stretches = part_files(folder)?
            .iter()
            .filter_map(|path| stretch(path, &work))
            .collect();
        Ok(Self::over(stretches, seconds(SystemTime::now())))
    }

    /// Time in which nothing ran, as in the queue, does not count.
    fn over(mut stretches: Vec<Stretch>, now: f64) -> Option<Self> {
        let latest = stretches
            .iter()
            .map(|stretch| stretch.time.end)
            .reduce(f64::max)?;
        stretches.retain(|stretch| stretch.time.end >= latest - LATELY);
        stretches.sort_by(|a, b| a.time.start.total_cmp(&b.time.start));
        let mut busy = 0.0;
        let mut until = f64::NEG_INFINITY;
        for Stretch { time, .. } in &stretches {
            busy += (time.end - time.start.max(until)).max(0.0);
            until = until.max(time.end);
        }
        let rate = |amount: fn(&Stretch) -> f64| stretches.iter().map(amount).sum::<f64>() / busy;
        Some(Self {
            trials: rate(|each| each.trials),
            work: rate(|each| each.work),
            silence: (now - latest).max(0.0),
        })
    }
}

fn seconds(time: SystemTime) -> f64 {
    time.duration_since(SystemTime::UNIX_EPOCH)
        .map_or(0.0, |since| since.as_secs_f64())
}

fn stretch(path: &Path, work: &BTreeMap<&str, u64>) -> Option<Stretch> {
    let time = seconds(part::begun(path)?)..seconds(path.metadata().ok()?.modified().ok()?);
    let mut stretch = Stretch {
        time,
        trials: 0.0,
        work: 0.0,
    };
    for (cell, trials) in part::peek(path)? {
        let Some(&each) = work.get(cell.as_str()) else {
            continue;
        };
        stretch.trials += (trials.end - trials.start) as f64;
        stretch.work += (trials.end - trials.start) as f64 * each as f64;
    }
    (stretch.trials > 0.0 && !stretch.time.is_empty()).then_some(stretch)
}

#[test]
fn parallel_parts_add_up_and_neither_pauses_nor_old_parts_count() {
    let stretch = |time| Stretch {
        time,
        trials: 100.0,
        work: 300.0,
    };
    let stretches = [0.0..1.0, 1000.0..1010.0, 1005.0..1015.0, 1100.0..1105.0].map(stretch);
    assert_eq!(
        Pace::over(stretches.into(), 1107.0),
        Some(Pace {
            trials: 15.0,
            work: 45.0,
            silence: 2.0
        })
    );
    assert_eq!(Pace::over(Vec::new(), 0.0), None);
}
