//! Reading the parts of a folder together: which trials are done, and their rows.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use super::{Folder, Trials, part};
use crate::console;
use crate::error::{Error, Result};
use crate::plan::Plan;

/// For each cell of a plan, some of its trials.
pub(crate) type Share = Vec<Range<u64>>;

/// All trials of a plan.
pub(crate) fn whole(plan: &Plan) -> Share {
    plan.cells.iter().map(|cell| 0..cell.trials).collect()
}

/// What a folder holds of a share. Rows of other cells, or beyond it, are left where they are.
pub(crate) struct Stored {
    /// For each cell, in the order of the trials.
    pub(crate) trials: Vec<Trials>,
    damaged: Vec<PathBuf>,
}

impl Stored {
    /// Reads the parts. A trial that is stored twice counts once, and must have the same result.
    pub(crate) fn read(folder: &Folder, plan: &Plan, share: &Share) -> Result<Self> {
        let cells: BTreeMap<&str, usize> = plan.cells.iter().map(|cell| cell.id.as_str()).zip(0..).collect();
        let mut stored = Self { trials: vec![Trials::default(); plan.cells.len()], damaged: Vec::new() };
        let is_whole = *share == whole(plan);
        let is_wanted = |(id, held): &(String, Range<u64>)| {
            cells
                .get(id.as_str())
                .is_some_and(|&cell| held.start.max(share[cell].start) < held.end.min(share[cell].end))
        };
        for path in part_files(folder)? {
            if !is_whole && part::peek(&path).is_some_and(|index| !index.iter().any(is_wanted)) {
                continue;
            }
            let Some(body) = part::read(&path)? else {
                console::note(format_args!(
                    "{} is truncated or corrupt, so its trials count as missing",
                    path.display()
                ));
                stored.damaged.push(path);
                continue;
            };
            for (id, mut trials) in body {
                if let Some(&cell) = cells.get(id.as_str()) {
                    trials.rows.retain(|row| share[cell].contains(&row.trial));
                    stored.trials[cell].append(trials);
                }
            }
        }
        for (cell, Trials { rows, .. }) in stored.trials.iter_mut().enumerate() {
            rows.sort_unstable_by_key(|row| row.trial);
            if let Some(pair) =
                rows.windows(2).find(|pair| pair[0].trial == pair[1].trial && !pair[0].agrees_with(&pair[1]))
            {
                return Err(conflict(folder, plan, cell, pair[0].trial));
            }
            rows.dedup_by_key(|row| row.trial);
        }
        Ok(stored)
    }

    /// The trials of the share that are not stored, as `(cell, numbers)`.
    pub(crate) fn missing(&self, share: &Share) -> Vec<(usize, Range<u64>)> {
        let mut missing = Vec::new();
        for (cell, (trials, wanted)) in self.trials.iter().zip(share).enumerate() {
            let done = trials.rows.partition_point(|row| row.trial < wanted.start)
                ..trials.rows.partition_point(|row| row.trial < wanted.end);
            let mut next = wanted.start;
            for trial in trials.rows[done].iter().map(|row| row.trial).chain([wanted.end]) {
                missing.extend((next < trial).then_some((cell, next..trial)));
                next = trial + 1;
            }
        }
        missing
    }

    /// Renames the damaged parts, so that they are kept but not read again.
    pub(crate) fn set_aside_damaged(&self) {
        for path in &self.damaged {
            // Another shard may have been quicker, and a part that stays is only warned of again.
            let _ = fs::rename(path, path.with_extension("damaged"));
        }
    }
}

fn part_files(folder: &Folder) -> Result<Vec<PathBuf>> {
    let listing = fs::read_dir(folder.parts()).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = match listing {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
        listing => listing.map_err(|error| Error::run(format!("cannot list {}: {error}", folder.parts().display())))?,
    };
    paths.retain(|path| path.extension().is_some_and(|extension| extension == part::EXTENSION) && path.is_file());
    paths.sort();
    Ok(paths)
}

fn conflict(folder: &Folder, plan: &Plan, cell: usize, trial: u64) -> Error {
    let cell = &plan.cells[cell];
    let holds_it = |path: &PathBuf| {
        let body = part::read(path).ok().flatten().unwrap_or_default();
        body.get(&cell.id).is_some_and(|trials| trials.rows.iter().any(|row| row.trial == trial))
    };
    let parts: Vec<String> = part_files(folder)
        .unwrap_or_default()
        .into_iter()
        .filter(holds_it)
        .map(|path| path.display().to_string())
        .collect();
    Error::run(format!("trial {trial} of cell {} ({}) has different results in {}", cell.id, cell.describe(), parts.join(" and ")))
        .help("the algorithm does not depend on its seed alone, or changed without a new revision; move away the parts that are wrong")
}
