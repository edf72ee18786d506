//! Saving rows often, in few files, without writing any row more than three times.
//!
//! A part cannot be extended, so each save writes the new rows as a small part of their own. Small
//! parts are then *merged*: their rows are written as one new part, and only then are they removed.
//! So a process that is killed at any moment leaves every saved row in some part, and at worst a
//! few rows in two.
//!
//! A part is *open* while it may still be merged, and the writer keeps its rows in memory.
//!
//! 1. A save writes its rows for the first time.
//! 2. [`MERGED_AT_ONCE`] such parts are merged into one.
//! 3. The open parts are merged for the last time, and so *closed*, once that many have been merged
//!    before, or they are *full*, or the run ends.

use std::path::PathBuf;
use std::time::SystemTime;
use std::{fs, mem};

use super::format::{self, PartBody};
use super::name::{ShardTag, new_name};
use crate::error::Result;
use crate::io::system::files;
use crate::run::store::rows::Trials;

/// The open parts are full at this many rows, or at this many bytes of memory if the rows have many
/// extra columns. Both are rough choices, which bound the memory of writers and readers.
const FULL_ROWS: usize = 1 << 18;
const FULL_MEMORY_BYTES: usize = 1 << 26;

/// A writer has fewer than twice this many open parts, and closes a part at least once in its
/// square of saves. The number is a rough balance between the two.
const MERGED_AT_ONCE: usize = 32;

/// The most bytes that may be written for each byte of the closed parts.
const MAX_WRITE_FACTOR: usize = 3;

/// A part below this size is merged whatever [`MAX_WRITE_FACTOR`] says. Its saves were mostly
/// header and hash, so that keeping to the factor would leave very many tiny files. A rough choice.
const TINY_PART_BYTES: usize = 1 << 14;

/// Collects rows, and saves them in parts that no other process writes.
pub(in crate::run::store) struct PartWriter {
    folder: PathBuf,
    tag: Option<ShardTag>,
    /// The rows that were added since the last save.
    unsaved: PartBody,
    last_save: SystemTime,
    /// The open parts, oldest first. Those that were merged before come first.
    open: Vec<OpenPart>,
    /// The number of rows that are unsaved or in open parts, and their bytes of memory.
    rows: usize,
    memory_bytes: usize,
}

/// A part that may still be merged.
struct OpenPart {
    path: PathBuf,
    body: PartBody,
    /// When its first trial began.
    began: SystemTime,
    /// The size of its file.
    bytes: usize,
    /// The size of its file, and of all files that were merged into it.
    written_bytes: usize,
}

impl OpenPart {
    fn is_merged(&self) -> bool {
        self.written_bytes > self.bytes
    }
}

impl PartWriter {
    /// A writer of parts in `folder`. No file is written before there is a row.
    pub(in crate::run::store) fn new(folder: PathBuf, tag: Option<ShardTag>) -> Self {
        Self {
            folder,
            tag,
            unsaved: PartBody::new(),
            last_save: SystemTime::now(),
            open: Vec::new(),
            rows: 0,
            memory_bytes: 0,
        }
    }

    /// Adds trials of the cell with the id `cell`, in memory.
    pub(in crate::run::store) fn add(&mut self, cell: &str, trials: Trials) {
        if !trials.rows.is_empty() {
            self.rows += trials.rows.len();
            self.memory_bytes += trials.memory_bytes();
            let unsaved = self.unsaved.entry(cell.to_owned()).or_default();
            unsaved.append(trials);
        }
    }

    pub(in crate::run::store) fn is_full(&self) -> bool {
        self.rows >= FULL_ROWS || self.memory_bytes >= FULL_MEMORY_BYTES
    }

    /// Writes the unsaved rows, and merges the parts that are due. Returns the bytes written.
    pub(in crate::run::store) fn save(&mut self) -> Result<usize> {
        if self.is_full() {
            return self.close();
        }
        if self.unsaved.is_empty() {
            return Ok(0);
        }
        // The unsaved rows count as one more part that was never merged.
        let merged = self.open.partition_point(OpenPart::is_merged);
        let unmerged = self.open.len() - merged + 1;
        if unmerged < MERGED_AT_ONCE {
            self.merge_from(self.open.len())
        } else if merged + 1 < MERGED_AT_ONCE {
            self.merge_from(merged)
        } else {
            self.close()
        }
    }

    /// Writes the unsaved rows, and merges the open parts for the last time. Returns the bytes
    /// written.
    pub(in crate::run::store) fn close(&mut self) -> Result<usize> {
        let first = self.first_affordable_part();
        let mut bytes = 0;
        if !self.unsaved.is_empty() || self.open.len() - first > 1 {
            bytes = self.merge_from(first)?;
        }
        self.open.clear();
        self.rows = 0;
        self.memory_bytes = 0;
        Ok(bytes)
    }

    /// The first of the open parts that can be merged within [`MAX_WRITE_FACTOR`].
    ///
    /// To write every row three times would be just too much, since each save has also written a
    /// header, an index and a hash. The oldest parts make up for those by staying as they are.
    fn first_affordable_part(&self) -> usize {
        let merged = &self.open[..self.open.partition_point(OpenPart::is_merged)];
        let total_bytes: usize = merged.iter().map(|part| part.bytes).sum();
        let written_bytes: usize = merged.iter().map(|part| part.written_bytes).sum();
        let mut cost = written_bytes + total_bytes;
        let mut first = 0;
        while cost > MAX_WRITE_FACTOR * total_bytes
            && let Some(part) = merged.get(first)
            && part.bytes >= TINY_PART_BYTES
        {
            cost -= part.bytes;
            first += 1;
        }
        first
    }

    /// Replaces the open parts from the position `first` on by one part, which also has the unsaved
    /// rows. Returns its size.
    fn merge_from(&mut self, first: usize) -> Result<usize> {
        let mut sources = self.open.split_off(first);
        let began = sources.first().map_or(self.last_save, |part| part.began);
        let mut body = PartBody::new();
        let bodies = sources.iter_mut().map(|part| &mut part.body);
        for source in bodies.chain([&mut self.unsaved]) {
            for (cell, trials) in mem::take(source) {
                body.entry(cell).or_default().append(trials);
            }
        }

        // The name is new, so that a reader who misses a removed part finds its rows on listing the
        // folder again. `files::write` puts the file there in one step, and syncs it.
        let path = self.folder.join(new_name(self.tag.as_ref(), began));
        let bytes = format::encode(&body);
        files::write(&path, &bytes)?;
        self.last_save = SystemTime::now();

        let mut written_bytes = bytes.len();
        for source in sources {
            // A part that stays does no harm: a trial that is stored twice counts once.
            let _ = fs::remove_file(&source.path);
            written_bytes += source.written_bytes;
        }
        self.open.push(OpenPart {
            path,
            body,
            began,
            bytes: bytes.len(),
            written_bytes,
        });
        Ok(bytes.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::store::Row;
    use crate::run::store::parts::format::PartFile;
    use crate::run::store::parts::listing::part_files;

    /// What a run has cost: the bytes written for each byte that stays, the most files at any time,
    /// and the files that stay.
    fn run(saves: u64, rows_per_save: u64) -> (f64, usize, usize) {
        let folder = tempfile::tempdir().unwrap();
        let files = || part_files(folder.path()).unwrap();
        let stored_trials = || {
            let mut trials = Vec::new();
            for path in files() {
                let PartFile::Intact(part) = format::read(&path).unwrap() else {
                    panic!("{path:?} is not intact");
                };
                trials.extend(part.body().unwrap()["c"].rows.iter().map(|row| row.trial));
            }
            trials.sort();
            trials
        };

        let mut writer = PartWriter::new(folder.path().to_owned(), None);
        let mut written_bytes = 0;
        let mut most_files = 0;
        for save in 0..saves {
            let end = (save + 1) * rows_per_save;
            let rows = (save * rows_per_save..end).map(|trial| Row {
                trial,
                n: 1 << 50,
                ..Row::default()
            });
            let trials = Trials {
                extras: Vec::new(),
                rows: rows.collect(),
            };
            writer.add("c", trials);
            written_bytes += writer.save().unwrap();
            most_files = most_files.max(files().len());
            // A kill would lose no saved row, whether it came before a merge or after one.
            if (30..34).contains(&save) {
                assert!(stored_trials().into_iter().eq(0..end));
            }
        }
        written_bytes += writer.close().unwrap();
        assert!(stored_trials().into_iter().eq(0..saves * rows_per_save));
        let sizes = files()
            .into_iter()
            .map(|path| path.metadata().unwrap().len());
        let factor = written_bytes as f64 / sizes.sum::<u64>() as f64;
        (factor, most_files, files().len())
    }

    #[test]
    fn a_run_of_any_length_writes_at_most_three_times_its_parts() {
        // The saves, the rows of each, and the most files that may stay.
        for (saves, rows_per_save, max_files) in [
            (1, 1, 1),
            (9, 40_000, 2),
            (31, 100, 1),
            (64, 1000, 2),
            (450, 200, 2),
            (1100, 100, 5),
        ] {
            let (factor, most_files, files) = run(saves, rows_per_save);
            assert!(factor <= 3.0, "{saves} saves: {factor}");
            assert!(files <= max_files, "{saves} saves: {files}");
            assert!(most_files < 2 * MERGED_AT_ONCE, "{saves} saves");
        }
    }

    #[test]
    fn saves_of_a_single_row_end_in_one_file() {
        let (_, _, files) = run(200, 1);
        assert_eq!(files, 1);
    }
}
