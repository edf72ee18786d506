//! Reading the parts of a folder together: which trials are done, and their rows.
//!
//! A part's *index* lists the ranges of trials that the part holds, and can be read without the
//! rows (`part.rs`).
//!
//! Each process that runs trials writes parts of its own, so a cell's rows may be spread over many
//! parts, and a trial may be stored twice. Parts name a cell by its id, and may also hold cells of
//! earlier plans, which are passed over. Everything here that has an entry for each cell, such as a
//! `Share`, is in the order of `plan.cells`.
//!
//! An *extra* column is a number that an algorithm reports of a trial, beside its probes and its
//! error. A *revision* is a family's or an algorithm's version number, which is raised when its
//! output for a seed changes.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use super::folder::Folder;
use super::index;
use super::part::{self, PartIndex};
use super::rows::{Row, Trials};
use super::share::{CellRange, Share, all_trials, range_len, subtract, trial_count};
use super::sink::{PartSink, Sink as _};
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::io::system::shell::quote_path;
use crate::plan::{Cell, Plan};

/// The memory of rows that are being read, as a multiple of their size. The factor is a rough
/// allowance for the spare capacity of growing vectors.
const READING_OVERHEAD: f64 = 1.5;

/// The trials of a share that a folder holds. Stored rows outside the share are ignored.
pub(crate) struct StoredTrials {
    /// The rows of each cell of the plan, sorted by the trial's number.
    pub(crate) trials: Vec<Trials>,
    /// The parts that are truncated or corrupt. Their trials count as missing.
    pub(crate) damaged: Vec<PathBuf>,
}

impl StoredTrials {
    /// Roughly the bytes of memory that this number of `trials` takes while the rows are read.
    pub(crate) fn memory_bytes(trials: u64) -> f64 {
        trials as f64 * READING_OVERHEAD * size_of::<Row>() as f64
    }

    /// Refuses a share whose rows could not be held in memory.
    pub(crate) fn check_fits_in_memory(share: &Share) -> Result<()> {
        check_memory(trial_count(share))
    }

    /// The number of a plan's trials that the parts' indexes list. Counting is quick, and verifies
    /// no checksum.
    pub(crate) fn count_indexed_trials(folder: &Folder, plan: &Plan) -> Result<u64> {
        let indexed = index::indexed_trials(&folder.parts())?;
        let count = |cell: &Cell| indexed.count(&cell.id, 0..cell.trials);
        Ok(plan.cells.iter().map(count).sum())
    }

    /// For each cell, how many trials of a share the parts' indexes do not list.
    pub(crate) fn count_unindexed_trials(
        folder: &Folder,
        plan: &Plan,
        share: &Share,
    ) -> Result<Vec<u64>> {
        let indexed = index::indexed_trials(&folder.parts())?;
        let mut counts = Vec::new();
        for (cell, trials) in plan.cells.iter().zip(share) {
            counts.push(indexed.count_absent(&cell.id, trials.clone()));
        }
        Ok(counts)
    }

    /// Reads all stored trials of a plan.
    pub(crate) fn read_all(folder: &Folder, plan: &Plan) -> Result<Self> {
        Self::read(folder, plan, &all_trials(plan))
    }

    /// Reads the stored trials of a share. A trial that is stored twice counts once, and it is an
    /// error if the two results differ.
    pub(crate) fn read(folder: &Folder, plan: &Plan, share: &Share) -> Result<Self> {
        let mut expected_rows = trial_count(share);
        if plan.has_stages() {
            // Cells that run in stages may stop far short of their `trials`.
            expected_rows = expected_rows.min(Self::count_indexed_trials(folder, plan)?);
        }
        check_memory(expected_rows)?;

        let mut stored = Self::read_parts(folder, plan, share)?;
        for (cell, trials) in plan.cells.iter().zip(&mut stored.trials) {
            trials.rows.sort_unstable_by_key(|row| row.trial);
            for pair in trials.rows.windows(2) {
                if pair[0].trial == pair[1].trial && !pair[0].agrees_with(&pair[1]) {
                    // Both results come from parts.
                    let other_source = None;
                    return Err(conflict_error(folder, cell, pair[0].trial, other_source));
                }
            }
            trials.rows.dedup_by_key(|row| row.trial);
        }
        Ok(stored)
    }

    /// Gathers the rows of a share from all parts, unsorted and with any duplicates.
    fn read_parts(folder: &Folder, plan: &Plan, share: &Share) -> Result<Self> {
        let cell_by_id: BTreeMap<&str, usize> = plan
            .cells
            .iter()
            .enumerate()
            .map(|(index, cell)| (cell.id.as_str(), index))
            .collect();
        let is_whole_plan = *share == all_trials(plan);
        let mut stored = Self {
            trials: vec![Trials::default(); plan.cells.len()],
            damaged: Vec::new(),
        };

        // In the order in which the parts were written, the rows are often sorted already.
        let mut paths = index::part_files(&folder.parts())?;
        paths.sort_by_cached_key(|path| part::creation_time(path));
        for path in paths {
            // If only some trials are wanted, as by one shard, skip a part whose index lists none
            // of them. A part whose index cannot be read is not skipped.
            if !is_whole_plan
                && let Some(index) = part::read_index(&path)
                && !overlaps(&index, share, &cell_by_id)
            {
                continue;
            }
            let Some(body) = part::read(&path)? else {
                stored.damaged.push(path);
                continue;
            };
            for (id, mut trials) in body {
                if let Some(&cell) = cell_by_id.get(id.as_str()) {
                    trials.rows.retain(|row| share[cell].contains(&row.trial));
                    stored.trials[cell].append(trials);
                }
            }
        }
        Ok(stored)
    }

    /// Saves the trials of `results` that the folder lacks. `results` has an entry for each cell.
    /// It is an error if the folder has one of them with a different result.
    pub(crate) fn add_missing(folder: &Folder, plan: &Plan, results: &[Trials]) -> Result<()> {
        let stored = Self::read_all(folder, plan)?;
        stored.clean_up(folder);
        let mut sink = PartSink::new(folder, plan);
        for (cell, (old, given)) in stored.trials.iter().zip(results).enumerate() {
            // Line up the extra columns with the stored ones, so that rows can be compared.
            let mut new = Trials {
                extras: old.extras.clone(),
                rows: Vec::new(),
            };
            new.append(given.clone());

            for row in &new.rows {
                if find_row(old, row.trial).is_some_and(|old_row| !old_row.agrees_with(row)) {
                    let cell = &plan.cells[cell];
                    let other_source = Some("these results");
                    return Err(conflict_error(folder, cell, row.trial, other_source));
                }
            }
            new.rows.retain(|row| find_row(old, row.trial).is_none());

            // Hand over at most a full part's rows at a time, so that no part grows huge.
            for rows in new.rows.chunks(part::FULL_ROWS) {
                let chunk = Trials {
                    extras: new.extras.clone(),
                    rows: rows.to_vec(),
                };
                sink.add(cell, chunk);
                sink.save_if_due()?;
            }
        }
        sink.save()
    }

    /// A warning for each damaged part.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let warning = |path: &PathBuf| {
            format!(
                "{} is truncated or corrupt, so its trials count as missing",
                path.display()
            )
        };
        self.damaged.iter().map(warning).collect()
    }

    /// The number of trials that were read.
    pub(crate) fn count(&self) -> u64 {
        self.trials
            .iter()
            .map(|trials| trials.rows.len() as u64)
            .sum()
    }

    /// How many of the `wanted` trials of the plan's cell with this index are stored.
    pub(crate) fn count_in(&self, cell: usize, wanted: std::ops::Range<u64>) -> u64 {
        let rows = &self.trials[cell].rows;
        rows.iter()
            .filter(|row| wanted.contains(&row.trial))
            .count() as u64
    }

    /// The trials of `share` that are not stored, in the order of their cells and numbers.
    pub(crate) fn missing(&self, share: &Share) -> Vec<CellRange> {
        let mut missing = Vec::new();
        for (cell, (trials, wanted)) in self.trials.iter().zip(share).enumerate() {
            // The rows are sorted and distinct, so the wanted ones are consecutive, and their count
            // tells whether any is missing.
            let start = trials.rows.partition_point(|row| row.trial < wanted.start);
            let end = trials.rows.partition_point(|row| row.trial < wanted.end);
            let rows = &trials.rows[start..end];
            if rows.len() as u64 == range_len(wanted) {
                continue;
            }
            let present = rows.iter().map(|row| row.trial..row.trial + 1);
            for gap in subtract(wanted.clone(), present) {
                missing.push((cell, gap));
            }
        }
        missing
    }

    /// The number of trials of `share` that are not stored.
    pub(crate) fn count_missing(&self, share: &Share) -> u64 {
        let missing = self.missing(share);
        missing.iter().map(|(_, trials)| range_len(trials)).sum()
    }

    /// Fails, and says what is missing, unless every trial of `share` is stored.
    pub(crate) fn check_complete(&self, folder: &Folder, plan: &Plan, share: &Share) -> Result<()> {
        let missing = self.missing(share);
        let Some((first_cell, first_trials)) = missing.first() else {
            return Ok(());
        };
        let first_cell = &plan.cells[*first_cell];
        // `missing` is sorted by cell, so each chunk is the gaps of one cell.
        let incomplete_cells = missing.chunk_by(|(a, _), (b, _)| a == b).count();
        let cause = format!(
            "{} of {} trials are missing, in {incomplete_cells} of {} cells; \
             first, trials {} to {} of cell {} ({})",
            self.count_missing(share),
            trial_count(share),
            plan.cells.len(),
            first_trials.start,
            first_trials.end - 1,
            first_cell.id,
            first_cell.describe()
        );
        let path = quote_path(&folder.path);
        Err(Error::run(cause).help(format!(
            "`run` or `submit` the config again to compute them; \
             `monoprobe status {path}` lists them, and `report --partial` goes on without"
        )))
    }

    /// Renames the damaged parts, so that they are kept but not read again, and removes the
    /// temporary files of killed writers.
    pub(crate) fn clean_up(&self, folder: &Folder) {
        for path in &self.damaged {
            // Another shard may have been quicker, and a file that stays does no harm.
            let _ = fs::rename(path, path.with_extension("damaged"));
        }
        folder.remove_abandoned();
    }
}

/// Refuses to hold more rows than the memory has room for.
fn check_memory(trials: u64) -> Result<()> {
    let bytes = StoredTrials::memory_bytes(trials);
    memory::check(bytes, &format!("holding {trials} trials"))
        .map_err(|error| error.help("lower `trials`, or split the config"))
}

/// Whether a part's index lists any trial of `share`.
fn overlaps(index: &PartIndex, share: &Share, cell_by_id: &BTreeMap<&str, usize>) -> bool {
    index.iter().any(|(id, listed)| {
        let Some(&cell) = cell_by_id.get(id.as_str()) else {
            return false;
        };
        let wanted = &share[cell];
        listed.start.max(wanted.start) < listed.end.min(wanted.end)
    })
}

/// The row of one trial, among rows that are sorted by trial.
fn find_row(trials: &Trials, trial_number: u64) -> Option<&Row> {
    let position = trials
        .rows
        .binary_search_by_key(&trial_number, |row| row.trial);
    Some(&trials.rows[position.ok()?])
}

/// The error for a trial that has different results. It names every part that holds the trial, and
/// the `other_source`, which describes where a result came from if not from a part.
fn conflict_error(folder: &Folder, cell: &Cell, trial: u64, other_source: Option<&str>) -> Error {
    let mut sources = Vec::new();
    for path in index::part_files(&folder.parts()).unwrap_or_default() {
        if let Ok(Some(body)) = part::read(&path)
            && let Some(trials) = body.get(&cell.id)
            && trials.rows.iter().any(|row| row.trial == trial)
        {
            sources.push(path.display().to_string());
        }
    }
    if let Some(source) = other_source {
        sources.push(source.to_owned());
    }
    let cause = format!(
        "trial {trial} of cell {} ({}) has different results in {}",
        cell.id,
        cell.describe(),
        sources.join(" and ")
    );
    Error::run(cause).help(
        "the algorithm does not depend on its seed alone, or changed without a new revision; \
         move away the parts that are wrong",
    )
}
