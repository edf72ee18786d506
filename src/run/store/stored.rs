//! Which of a plan's trials a folder holds, found without decoding any row.
//!
//! A part's *index* lists the ranges of trials that the part holds, and can be read without the
//! rows. To *verify* a part is to read all of it and check its hash (`parts/format.rs`).
//!
//! Parts name a cell by its id, and may also hold cells of earlier plans, which are passed over.
//! Everything here that has an entry for each cell, such as a `Share`, is in the order of
//! `plan.cells`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::folder::Folder;
use super::parts::damaged;
use super::parts::format::{self, IndexEntries, PartFile};
use super::parts::listing::{self, PartListing};
use super::parts::name::ShardTag;
use super::share::{CellRange, Share, all_trials, range_len, trial_count};
use super::trial_set::{TrialSet, TrialSetBuilder};
use crate::error::{Error, Result};
use crate::io::system::shell::quote_path;
use crate::plan::Plan;

/// Up to this size in all, a folder's parts are verified even to count their trials, since that
/// takes no time worth saving. A rough choice.
const ALWAYS_VERIFIED_BYTES: u64 = 1 << 25;

/// The trials of a share that a folder holds. Stored trials outside the share are ignored.
pub(crate) struct StoredTrials {
    by_cell: Vec<TrialSet>,
    /// The parts that were seen to be truncated or corrupt. Their trials count as missing.
    pub(crate) damaged: Vec<PathBuf>,
    /// Whether the parts list some trial twice, and its rows have not been compared.
    pub(super) has_unchecked_duplicates: bool,
}

/// A share of a plan, as a reader of parts looks for it.
pub(super) struct WantedTrials<'a> {
    cell_by_id: FxHashMap<&'a str, usize>,
    share: &'a Share,
    is_whole_plan: bool,
}

impl<'a> WantedTrials<'a> {
    pub(super) fn new(plan: &'a Plan, share: &'a Share) -> Self {
        let ids = plan.cells.iter().map(|cell| cell.id.as_str());
        Self {
            cell_by_id: ids.zip(0..).collect(),
            share,
            is_whole_plan: *share == all_trials(plan),
        }
    }

    /// The index in the plan of the cell with this id.
    pub(super) fn cell(&self, id: &str) -> Option<usize> {
        self.cell_by_id.get(id).copied()
    }

    /// Whether a part must be verified. For the whole plan every part must be, so that any damage
    /// is seen. For a smaller share, a part is passed over if its index lists no wanted trial.
    pub(super) fn needs_part(&self, path: &Path) -> bool {
        if self.is_whole_plan {
            return true;
        }
        let Some(index) = format::read_index(path) else {
            return true;
        };
        let entries = index.entries();
        entries.is_none_or(|entries| self.among(entries).next().is_some())
    }

    /// The wanted trials among those that an index lists.
    fn among(&self, entries: IndexEntries) -> impl Iterator<Item = CellRange> {
        entries.into_iter().filter_map(|(id, listed)| {
            let cell = self.cell(id)?;
            let wanted = &self.share[cell];
            let trials = listed.start.max(wanted.start)..listed.end.min(wanted.end);
            (!trials.is_empty()).then_some((cell, trials))
        })
    }
}

/// How far a reader goes into a part.
enum PartCheck {
    /// The part is not opened.
    Skip,
    /// Its index is believed, if it makes sense.
    TrustIndex,
    Verify,
}

impl StoredTrials {
    pub(super) fn new(by_cell: Vec<TrialSet>, mut damaged: Vec<PathBuf>) -> Self {
        damaged.sort();
        Self {
            by_cell,
            damaged,
            has_unchecked_duplicates: false,
        }
    }

    /// The stored trials of a share, in parts that are verified. If the share is a shard's, its
    /// `tag` saves opening the parts of the other shards.
    pub(crate) fn verify(
        folder: &Folder,
        plan: &Plan,
        share: &Share,
        tag: Option<&ShardTag>,
    ) -> Result<Self> {
        let wanted = WantedTrials::new(plan, share);
        Self::gather(folder, &wanted, |path| {
            if tag.is_some_and(|tag| tag.is_of_other_shard(path)) || !wanted.needs_part(path) {
                PartCheck::Skip
            } else {
                PartCheck::Verify
            }
        })
    }

    /// The stored trials of a plan as the parts' indexes list them. No checksum is verified.
    pub(super) fn indexed(folder: &Folder, plan: &Plan) -> Result<Self> {
        let share = all_trials(plan);
        let wanted = WantedTrials::new(plan, &share);
        Self::gather(folder, &wanted, |_| PartCheck::TrustIndex)
    }

    /// The number of a plan's trials that the parts' indexes list.
    pub(crate) fn count_indexed_trials(folder: &Folder, plan: &Plan) -> Result<u64> {
        Ok(Self::indexed(folder, plan)?.count())
    }

    /// Finds the wanted trials in all parts. `check` says how far to go into each.
    fn gather(
        folder: &Folder,
        wanted: &WantedTrials,
        check: impl Fn(&Path) -> PartCheck,
    ) -> Result<Self> {
        let mut by_cell = vec![TrialSetBuilder::default(); wanted.share.len()];
        let mut listed_count: u64 = 0;
        // Adds the trials of an index, and returns whether it makes sense.
        let mut add = |index: format::PartIndex| {
            let Some(entries) = index.entries() else {
                return false;
            };
            for (cell, trials) in wanted.among(entries) {
                listed_count = listed_count.saturating_add(range_len(&trials));
                by_cell[cell].add(trials);
            }
            true
        };

        let mut damaged = Vec::new();
        let mut listing = PartListing::new(folder.parts());
        while let Some(paths) = listing.unseen_parts()? {
            for path in paths {
                let is_done = match check(&path) {
                    PartCheck::Skip => true,
                    // Without a good index, the whole part tells damage from a newer format.
                    PartCheck::TrustIndex => format::read_index(&path).is_some_and(&mut add),
                    PartCheck::Verify => false,
                };
                if is_done {
                    continue;
                }
                let is_damaged = match format::read(&path)? {
                    PartFile::Intact(part) => !add(part.index),
                    PartFile::Damaged => true,
                    PartFile::Gone => false,
                };
                if is_damaged {
                    damaged.push(path);
                }
            }
        }
        let by_cell = by_cell.into_iter().map(TrialSetBuilder::finish);
        let mut stored = Self::new(by_cell.collect(), damaged);
        stored.has_unchecked_duplicates = listed_count > stored.count();
        Ok(stored)
    }

    /// A warning for each damaged part.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let warnings = self.damaged.iter().map(|path| damage_warning(path));
        warnings.collect()
    }

    /// The number of trials that were found.
    pub(crate) fn count(&self) -> u64 {
        let counts = self.by_cell.iter().map(|set| set.count(0..u64::MAX));
        counts.sum()
    }

    /// How many of the `wanted` trials of the plan's cell with this index are stored.
    pub(crate) fn count_in(&self, cell: usize, wanted: Range<u64>) -> u64 {
        self.by_cell[cell].count(wanted)
    }

    /// The trials of `share` that are not stored, in the order of their cells and numbers.
    pub(crate) fn missing(&self, share: &Share) -> Vec<CellRange> {
        let mut missing = Vec::new();
        for (cell, (stored, wanted)) in self.by_cell.iter().zip(share).enumerate() {
            for gap in stored.gaps(wanted.clone()) {
                missing.push((cell, gap));
            }
        }
        missing
    }

    /// For each cell, the number of its trials in `share` that are not stored.
    pub(crate) fn count_missing_by_cell(&self, share: &Share) -> Vec<u64> {
        let cells = self.by_cell.iter().zip(share);
        let counts = cells.map(|(stored, wanted)| range_len(wanted) - stored.count(wanted.clone()));
        counts.collect()
    }

    /// The number of trials of `share` that are not stored.
    pub(crate) fn count_missing(&self, share: &Share) -> u64 {
        self.count_missing_by_cell(share).iter().sum()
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

    /// Renames the damaged parts, so that they are kept but not read, and removes the temporary
    /// files of killed writers. Returns a warning for each damaged part.
    #[must_use]
    pub(crate) fn clean_up(&self, folder: &Folder) -> Vec<String> {
        let mut warnings = Vec::new();
        for path in &self.damaged {
            let mut warning = damage_warning(path);
            if let Some(new_path) = damaged::set_aside(path) {
                warning += &format!(
                    "; it is renamed to {}. If it is still being copied, the next run, report or \
                     submit takes it back once it is whole",
                    new_path.file_name().unwrap_or_default().display()
                );
            }
            warnings.push(warning);
        }
        folder.remove_abandoned();
        warnings
    }

    /// Cleans up if a damaged part would otherwise go on counting for [`Self::list`], so that its
    /// trials would never be submitted again. Returns a warning for each damaged part.
    pub(crate) fn clean_up_hidden_damage(&self, folder: &Folder) -> Result<Vec<String>> {
        if self.damaged.is_empty() || is_always_verified(folder)? {
            return Ok(self.warnings());
        }
        Ok(self.clean_up(folder))
    }
}

fn damage_warning(part: &Path) -> String {
    let part = part.display();
    format!("{part} is truncated or corrupt, so its trials count as missing")
}

/// Whether a folder's parts are small enough to be verified whenever they are listed.
pub(super) fn is_always_verified(folder: &Folder) -> Result<bool> {
    let mut bytes = 0;
    for path in listing::part_files(&folder.parts())? {
        bytes += path.metadata().map_or(0, |metadata| metadata.len());
        if bytes > ALWAYS_VERIFIED_BYTES {
            return Ok(false);
        }
    }
    Ok(true)
}
