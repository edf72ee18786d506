//! Reading the parts of a folder together: which trials are done, and their rows.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::share::{all_trials, trial_count};
use super::{Folder, PartSink, Row, Share, Sink as _, Trials, part, without};
use crate::error::{Error, Result};
use crate::io::system::shell::shell_word;
use crate::io::system::{files, memory};
use crate::plan::{Cell, Plan};

/// What a folder holds of a share. Rows of other cells, or beyond it, are left where they are.
pub(crate) struct StoredTrials {
    /// For each cell, in the order of the trials.
    pub(crate) trials: Vec<Trials>,
    pub(crate) damaged: Vec<PathBuf>,
}

impl StoredTrials {
    /// Refuses a share whose rows could not be held in memory.
    pub(crate) fn check_fits_in_memory(share: &Share) -> Result<()> {
        Self::check_holds(trial_count(share))
    }

    /// Roughly the memory that so many trials take while they are read.
    pub(crate) fn bytes(trials: u64) -> f64 {
        trials as f64 * 1.5 * size_of::<Row>() as f64
    }

    fn check_holds(trials: u64) -> Result<()> {
        memory::check(Self::bytes(trials), &format!("holding {trials} trials"))
            .map_err(|error| error.help("lower `trials`, or split the config"))
    }

    /// The number of a plan's trials that the parts' indexes list. It is quick, and verifies nothing.
    pub(crate) fn count_indexed_trials(folder: &Folder, plan: &Plan) -> Result<u64> {
        let listed = listed(folder)?;
        Ok(plan
            .cells
            .iter()
            .map(|cell| count_listed(&listed, &cell.id, 0..cell.trials))
            .sum())
    }

    /// For each cell, how many trials of a share the parts' indexes do not list.
    pub(crate) fn count_unindexed_trials(
        folder: &Folder,
        plan: &Plan,
        share: &Share,
    ) -> Result<Vec<u64>> {
        let listed = listed(folder)?;
        let unlisted = |(cell, trials): (&Cell, &Range<u64>)| {
            trials.end - trials.start - count_listed(&listed, &cell.id, trials.clone())
        };
        Ok(plan.cells.iter().zip(share).map(unlisted).collect())
    }

    /// Reads the parts. A trial that is stored twice counts once, and must have the same result.
    pub(crate) fn read(folder: &Folder, plan: &Plan, share: &Share) -> Result<Self> {
        // Cells that adapt may never come near their most.
        Self::check_holds(if plan.has_stages() {
            Self::count_indexed_trials(folder, plan)?.min(trial_count(share))
        } else {
            trial_count(share)
        })?;
        let cells: BTreeMap<&str, usize> = plan
            .cells
            .iter()
            .map(|cell| cell.id.as_str())
            .zip(0..)
            .collect();
        let mut stored = Self {
            trials: vec![Trials::default(); plan.cells.len()],
            damaged: Vec::new(),
        };
        let is_whole = *share == all_trials(plan);
        let is_wanted = |(id, held): &(String, Range<u64>)| {
            cells.get(id.as_str()).is_some_and(|&cell| {
                held.start.max(share[cell].start) < held.end.min(share[cell].end)
            })
        };
        // In the order of their writing the rows are often sorted already.
        let mut paths = part_files(folder)?;
        paths.sort_by_cached_key(|path| part::begun(path));
        for path in paths {
            if !is_whole && part::peek(&path).is_some_and(|index| !index.iter().any(is_wanted)) {
                continue;
            }
            let Some(body) = part::read(&path)? else {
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
            if let Some(pair) = rows
                .windows(2)
                .find(|pair| pair[0].trial == pair[1].trial && !pair[0].agrees_with(&pair[1]))
            {
                return Err(conflict(folder, plan, cell, pair[0].trial, &[]));
            }
            rows.dedup_by_key(|row| row.trial);
        }
        Ok(stored)
    }

    /// What the user should know of the parts.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let warning = |path: &PathBuf| {
            format!(
                "{} is truncated or corrupt, so its trials count as missing",
                path.display()
            )
        };
        self.damaged.iter().map(warning).collect()
    }

    /// The trials of the share that are not stored, as `(cell, numbers)`.
    pub(crate) fn missing(&self, share: &Share) -> Vec<(usize, Range<u64>)> {
        let mut missing = Vec::new();
        for (cell, (trials, wanted)) in self.trials.iter().zip(share).enumerate() {
            let done = trials.rows.partition_point(|row| row.trial < wanted.start)
                ..trials.rows.partition_point(|row| row.trial < wanted.end);
            if done.len() as u64 != wanted.end - wanted.start {
                let held = trials.rows[done].iter().map(|row| row.trial..row.trial + 1);
                missing.extend(
                    without(wanted.clone(), held)
                        .into_iter()
                        .map(|trials| (cell, trials)),
                );
            }
        }
        missing
    }

    /// Adds to the folder those of `all` trials that it lacks, and refuses to mix them with different ones.
    pub(crate) fn add_missing(folder: &Folder, plan: &Plan, all: &[Trials]) -> Result<()> {
        let stored = Self::read(folder, plan, &all_trials(plan))?;
        stored.clean_up(folder);
        let mut parts = PartSink::new(folder, plan);
        for (cell, (held, trials)) in stored.trials.iter().zip(all).enumerate() {
            let mut merged = Trials {
                extras: held.extras.clone(),
                rows: Vec::new(),
            };
            merged.append(trials.clone());
            let twin = |row: &Row| {
                Some(
                    &held.rows[held
                        .rows
                        .binary_search_by_key(&row.trial, |held| held.trial)
                        .ok()?],
                )
            };
            if let Some(row) = merged
                .rows
                .iter()
                .find(|row| twin(row).is_some_and(|twin| !twin.agrees_with(row)))
            {
                return Err(conflict(folder, plan, cell, row.trial, &["these results"]));
            }
            merged.rows.retain(|row| twin(row).is_none());
            for rows in merged.rows.chunks(part::FULL_ROWS) {
                parts.add(
                    cell,
                    Trials {
                        extras: merged.extras.clone(),
                        rows: rows.to_vec(),
                    },
                );
                parts.save_if_due()?;
            }
        }
        parts.save()
    }

    /// The number of trials that it holds.
    pub(crate) fn count(&self) -> u64 {
        self.trials
            .iter()
            .map(|trials| trials.rows.len() as u64)
            .sum()
    }

    /// The number of a share's trials that it lacks.
    pub(crate) fn count_missing(&self, share: &Share) -> u64 {
        self.missing(share)
            .iter()
            .map(|(_, trials)| trials.end - trials.start)
            .sum()
    }

    /// Fails, and says what is missing, unless it holds a share.
    pub(crate) fn check_complete(&self, folder: &Folder, plan: &Plan, share: &Share) -> Result<()> {
        let missing = self.missing(share);
        let Some((cell, trials)) = missing.first() else {
            return Ok(());
        };
        let cell = &plan.cells[*cell];
        let path = shell_word(&folder.path);
        let cause = format!(
            "{} of {} trials are missing, in {} of {} cells; first, trials {} to {} of cell {} ({})",
            self.count_missing(share),
            trial_count(share),
            missing.chunk_by(|a, b| a.0 == b.0).count(),
            plan.cells.len(),
            trials.start,
            trials.end - 1,
            cell.id,
            cell.describe()
        );
        Err(Error::run(cause).help(format!(
            "`run` or `submit` the config again to compute them; `monoprobe status {path}` lists them, and `report --partial` goes on without"
        )))
    }

    /// Renames the damaged parts, so that they are kept but not read again, and removes what killed writers left.
    pub(crate) fn clean_up(&self, folder: &Folder) {
        // Another shard may have been quicker, and a file that stays does no harm.
        for path in &self.damaged {
            let _ = fs::rename(path, path.with_extension("damaged"));
        }
        folder.remove_abandoned();
    }
}

/// For each cell, the ranges of trials that the parts' indexes list, in the order of their starts.
pub(super) type Listed = BTreeMap<String, Vec<Range<u64>>>;

pub(super) fn listed(folder: &Folder) -> Result<Listed> {
    let mut listed = Listed::new();
    for (cell, trials) in part_files(folder)?
        .iter()
        .filter_map(|path| part::peek(path))
        .flatten()
    {
        listed.entry(cell).or_default().push(trials);
    }
    listed
        .values_mut()
        .for_each(|ranges| ranges.sort_by_key(|trials| trials.start));
    Ok(listed)
}

/// How many of the `wanted` trials of a cell are listed.
pub(super) fn count_listed(listed: &Listed, cell: &str, wanted: Range<u64>) -> u64 {
    let held = listed.get(cell).into_iter().flatten().cloned();
    wanted.end.saturating_sub(wanted.start) - trial_count(&without(wanted, held))
}

pub(super) fn part_files(folder: &Folder) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    let listing = || {
        paths.clear();
        collect_parts(&folder.parts(), &mut paths)
    };
    match files::until_fresh(listing) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
            return Err(Error::run(format!(
                "cannot list {}: {error}",
                folder.parts().display()
            )));
        }
        _ => paths.sort(),
    }
    Ok(paths)
}

/// Subfolders count too: that is where copying another machine's `parts` may put them.
fn collect_parts(folder: &Path, paths: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        // A temporary file may be gone by now.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_parts(&entry.path(), paths)?;
        } else if entry
            .path()
            .extension()
            .is_some_and(|extension| extension == part::EXTENSION)
        {
            paths.push(entry.path());
        }
    }
    Ok(())
}

/// A trial differs between some parts, and any `others` that have it.
fn conflict(folder: &Folder, plan: &Plan, cell: usize, trial: u64, others: &[&str]) -> Error {
    let cell = &plan.cells[cell];
    let holds_it = |path: &PathBuf| {
        let body = part::read(path).ok().flatten().unwrap_or_default();
        body.get(&cell.id)
            .is_some_and(|trials| trials.rows.iter().any(|row| row.trial == trial))
    };
    let parts: Vec<String> = part_files(folder)
        .unwrap_or_default()
        .into_iter()
        .filter(holds_it)
        .map(|path| path.display().to_string())
        .chain(others.iter().map(|&other| other.to_owned()))
        .collect();
    Error::run(format!("trial {trial} of cell {} ({}) has different results in {}", cell.id, cell.describe(), parts.join(" and ")))
        .help("the algorithm does not depend on its seed alone, or changed without a new revision; move away the parts that are wrong")
}
