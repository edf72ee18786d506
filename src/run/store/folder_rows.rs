//! Reading the rows of all parts of a folder, and comparing them with other results.
//!
//! Each process that runs trials writes parts of its own, so a cell's rows may be spread over many
//! parts, and a trial may be stored twice. Each part is read once, and no two are open together.
//!
//! A part's *index* lists the ranges of trials that it holds. An *extra* column is a number that an
//! algorithm reports of a trial, beside its probes and its error. A *revision* is a family's or an
//! algorithm's version number, which is raised when its output for a seed changes.

use std::ops::Range;
use std::path::Path;

use super::folder::Folder;
use super::parts::format::{self, PartFile};
use super::parts::listing::{self, PartListing};
use super::rows::Trials;
use super::share::{Share, all_trials};
use super::sink::{PartSink, Sink as _};
use super::sorted::{Conflict, RowSorter, SortedRows};
use super::stored::{StoredTrials, WantedTrials, is_always_verified};
use crate::error::{Error, Result};
use crate::plan::Plan;

/// The rows that a folder holds of a plan's trials.
pub(crate) struct FolderRows {
    /// Which trials have a row, and which parts are damaged.
    pub(crate) stored: StoredTrials,
    pub(crate) sorted: SortedRows,
}

impl StoredTrials {
    /// The stored trials of a plan, quickly. In a small folder, the parts are verified, and it is
    /// an error if a trial has two different results. In a large one, the trials are those that the
    /// indexes list, so a part whose rows are corrupt still counts.
    pub(crate) fn list(folder: &Folder, plan: &Plan) -> Result<Self> {
        if !is_always_verified(folder)? {
            return Self::indexed(folder, plan);
        }
        let no_shard = None;
        let stored = Self::verify(folder, plan, &all_trials(plan), no_shard)?;
        if stored.has_unchecked_duplicates {
            return Ok(FolderRows::read_all(folder, plan)?.stored);
        }
        Ok(stored)
    }
}

impl FolderRows {
    /// Reads all stored trials of a plan.
    pub(crate) fn read_all(folder: &Folder, plan: &Plan) -> Result<Self> {
        Self::read(folder, plan, &all_trials(plan))
    }

    /// Reads the stored trials of a share. A trial that is stored twice counts once, and it is an
    /// error if the two results differ.
    pub(crate) fn read(folder: &Folder, plan: &Plan, share: &Share) -> Result<Self> {
        let wanted = WantedTrials::new(plan, share);
        let mut sorter = RowSorter::new(plan.cells.len());
        let mut damaged = Vec::new();
        let mut listing = PartListing::new(folder.parts());
        while let Some(mut paths) = listing.unseen_parts()? {
            paths.retain(|path| wanted.needs_part(path));
            // In this order, parts that follow each other mostly have trials that do.
            paths.sort_by_cached_key(|path| first_listed_trial(path));
            for path in paths {
                let body = match format::read(&path)? {
                    PartFile::Intact(part) => part.body(),
                    PartFile::Damaged => None,
                    PartFile::Gone => continue,
                };
                let Some(body) = body else {
                    damaged.push(path);
                    continue;
                };
                for (id, mut trials) in body {
                    if let Some(cell) = wanted.cell(&id) {
                        trials.keep_only(&share[cell]);
                        sorter.add(cell, trials);
                    }
                }
                sorter.spill_if_large(&folder.parts())?;
            }
        }

        // Both results of a conflict come from parts.
        let other_source = None;
        let sorted = sorter
            .finish()
            .map_err(|conflict| conflict_error(folder, plan, conflict, other_source))?;
        let by_cell = (0..plan.cells.len()).map(|cell| sorted.trials(cell).clone());
        let stored = StoredTrials::new(by_cell.collect(), damaged);
        Ok(Self { stored, sorted })
    }

    /// Saves the trials of `results` that the folder lacks. It is an error if the folder has one of
    /// them with a different result. Returns a warning for each damaged part.
    pub(crate) fn add_missing(
        folder: &Folder,
        plan: &Plan,
        results: &SortedRows,
    ) -> Result<Vec<String>> {
        let old = Self::read_all(folder, plan)?;
        let warnings = old.stored.clean_up(folder);
        let no_shard = None;
        let mut sink = PartSink::new(folder, plan, no_shard);
        for (cell, trials) in all_trials(plan).into_iter().enumerate() {
            let mut old_rows = old.sorted.read(cell, trials.clone());
            let mut given_rows = results.read(cell, trials);
            while let Some(rows) = given_rows.next_rows() {
                // Line up the extra columns with the stored ones, so that rows can be compared.
                let mut given = Trials {
                    extras: old.sorted.extras(cell).to_vec(),
                    rows: Vec::new(),
                };
                given.append(Trials {
                    extras: results.extras(cell).to_vec(),
                    rows: rows.to_vec(),
                });
                for row in std::mem::take(&mut given.rows) {
                    let trial = row.trial;
                    match old_rows.advance_to(trial) {
                        None => given.rows.push(row),
                        Some(old_row) if old_row.agrees_with(&row) => {}
                        Some(_) => {
                            let conflict = Conflict { cell, trial };
                            let other_source = Some("these results");
                            return Err(conflict_error(folder, plan, conflict, other_source));
                        }
                    }
                }
                sink.add(cell, given);
                sink.save_if_due()?;
            }
        }
        sink.save()?;
        Ok(warnings)
    }
}

/// The id of the first cell in a part's index, and the first trial that the part has of it.
fn first_listed_trial(path: &Path) -> Option<(String, u64)> {
    let index = format::read_index(path)?;
    let (cell, trials) = index.entries()?.into_iter().next()?;
    Some((cell.to_owned(), trials.start))
}

/// The error for a trial that has different results. It names every part that holds the trial, and
/// the `other_source`, which describes where a result came from if not from a part.
fn conflict_error(
    folder: &Folder,
    plan: &Plan,
    Conflict { cell, trial }: Conflict,
    other_source: Option<&str>,
) -> Error {
    let cell = &plan.cells[cell];
    let has_trial = |(id, trials): &(&str, Range<u64>)| *id == cell.id && trials.contains(&trial);
    let mut sources = Vec::new();
    for path in listing::part_files(&folder.parts()).unwrap_or_default() {
        if let Some(index) = format::read_index(&path)
            && index.entries().unwrap_or_default().iter().any(has_trial)
            && let Ok(PartFile::Intact(_)) = format::read(&path)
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
