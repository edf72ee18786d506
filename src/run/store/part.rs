//! A part: one file of finished trials, written whole or not at all.
//!
//! ```text
//! "monoprobe part\n"   magic
//! u32, little-endian   the format, 1
//! u32, little-endian   the bytes of the index
//! index                postcard: for each run of consecutive trials, its cell's id and its range
//! body                 postcard: for each cell, its id and its `Trials`
//! 32 bytes             the SHA-256 of all before
//! ```
//!
//! The magic, the format and the hash stay as they are in every later format.
//!
//! postcard is the compact binary format for serde in which the index and the body are written.
//!
//! The *magic* is a fixed text that marks the file as a part. The *index* lets a reader learn which
//! trials a part holds without decoding the *body*, which has the rows. A cell's `Trials` are its
//! rows, with the names of any extra columns that its algorithm reports.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read as _};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use sha2::{Digest as _, Sha256};

use super::rows::Trials;
use crate::error::{Error, Result};
use crate::io::system::files;

const MAGIC: &[u8] = b"monoprobe part\n";
const FORMAT: u32 = 1;
pub(super) const EXTENSION: &str = "part";

/// The bytes before the index: the magic, the format and the index's length.
const HEADER_BYTES: usize = MAGIC.len() + 2 * size_of::<u32>();
const HASH_BYTES: usize = 32;

/// The rows at which a part is full, and a new one is begun. Until then the same file is rewritten
/// at every save, so that a long run of slow trials leaves few files. The number is a rough choice.
pub(super) const FULL_ROWS: usize = 1 << 18;

/// Each run of consecutive trials in a part: its cell's id, and the trials' numbers.
pub(super) type PartIndex = Vec<(String, Range<u64>)>;

/// The rows of a part, by the id of their cell.
pub(super) type PartBody = BTreeMap<String, Trials>;

/// Collects rows, and saves them in parts that no other process writes.
pub(super) struct PartWriter {
    folder: PathBuf,
    /// The current part's file name, without its extension: `UNIQUE-MILLISECONDS`.
    name: String,
    body: PartBody,
    /// The number of rows in `body`.
    rows: usize,
    /// The number of rows that `body` had at the last save.
    saved_rows: usize,
}

impl PartWriter {
    /// Begins a new part in `folder`. No file is written before it has a row.
    pub(super) fn new(folder: PathBuf) -> Self {
        let now = SystemTime::now().duration_since(UNIX_EPOCH);
        let millis = now.unwrap_or_default().as_millis();
        Self {
            folder,
            name: format!("{}-{millis}", files::unique_name()),
            body: PartBody::new(),
            rows: 0,
            saved_rows: 0,
        }
    }

    /// Adds trials of the cell with the id `cell`, in memory.
    pub(super) fn add(&mut self, cell: &str, trials: Trials) {
        if !trials.rows.is_empty() {
            self.rows += trials.rows.len();
            self.body.entry(cell.to_owned()).or_default().append(trials);
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.rows >= FULL_ROWS
    }

    /// Writes the current part if it has new rows, and begins the next if it is full.
    pub(super) fn save(&mut self) -> Result<()> {
        if self.rows > self.saved_rows {
            let path = self.folder.join(&self.name).with_extension(EXTENSION);
            // `files::write` replaces the file in one step, so no reader sees half a part.
            files::write(&path, encode(&self.body))?;
            self.saved_rows = self.rows;
        }
        if self.is_full() {
            *self = Self::new(self.folder.clone());
        }
        Ok(())
    }
}

/// When a part was begun, from its name. `None` for a part of the first release, whose name has no
/// time.
pub(super) fn creation_time(path: &Path) -> Option<SystemTime> {
    let name = path.file_stem()?.to_str()?;
    let (_, millis) = name.split_once('-')?;
    UNIX_EPOCH.checked_add(Duration::from_millis(millis.parse().ok()?))
}

impl Trials {
    /// The bytes that these rows take in a part.
    pub(crate) fn stored_bytes(&self) -> usize {
        postcard::to_stdvec(&self.rows).map_or(0, |bytes| bytes.len())
    }
}

/// The bytes of a part that holds `body`.
fn encode(body: &PartBody) -> Vec<u8> {
    let index = postcard::to_stdvec(&build_index(body)).expect("plain values serialise");
    let index_length = index.len() as u32;
    let header_and_index = [
        MAGIC,
        &FORMAT.to_le_bytes(),
        &index_length.to_le_bytes(),
        &index,
    ]
    .concat();
    let mut bytes = postcard::to_extend(body, header_and_index).expect("plain values serialise");
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

fn build_index(body: &PartBody) -> PartIndex {
    let mut index = PartIndex::new();
    for (cell, trials) in body {
        let mut trial_numbers: Vec<u64> = trials.rows.iter().map(|row| row.trial).collect();
        trial_numbers.sort();
        for run in trial_numbers.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0];
            index.push((cell.clone(), first..first + run.len() as u64));
        }
    }
    index
}

/// The two numbers that follow the magic.
struct PartHeader {
    format: u32,
    index_length: usize,
}

/// Splits a part into its header and the rest. `None` if it does not start with a header.
fn split_header(bytes: &[u8]) -> Option<(PartHeader, &[u8])> {
    let rest = bytes.strip_prefix(MAGIC)?;
    let (format, rest) = rest.split_first_chunk()?;
    let (index_length, rest) = rest.split_first_chunk()?;
    let header = PartHeader {
        format: u32::from_le_bytes(*format),
        index_length: u32::from_le_bytes(*index_length) as usize,
    };
    Some((header, rest))
}

/// Reads only a part's index, to show progress or to pass over a part of no interest. The hash is
/// not verified. `None` if the index cannot be read, or lists an empty range, which no writer does.
pub(super) fn read_index(path: &Path) -> Option<PartIndex> {
    // On a network file system, a read must be repeated if the writer replaces the file meanwhile.
    let bytes = files::retry_if_stale(|| read_index_bytes(path)).ok()?;
    let index: PartIndex = postcard::from_bytes(&bytes).ok()?;
    if index.iter().any(|(_, trials)| trials.is_empty()) {
        return None;
    }
    Some(index)
}

/// The encoded index of a part. It is empty if the file is no part, or has another format.
fn read_index_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut header = [0; HEADER_BYTES];
    file.read_exact(&mut header)?;
    let length = match split_header(&header) {
        Some((header, _)) if header.format == FORMAT => header.index_length,
        _ => 0,
    };
    let mut index = Vec::new();
    file.take(length as u64).read_to_end(&mut index)?;
    Ok(index)
}

/// Reads a part's rows. Returns `None` if it is truncated or corrupt, and refuses a newer format.
pub(super) fn read(path: &Path) -> Result<Option<PartBody>> {
    let bytes = match files::read_shared(path) {
        Ok(bytes) => bytes,
        // Another shard has just renamed the part as damaged, so there are no rows to read.
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(PartBody::new())),
        Err(error) => {
            let cause = format!("cannot read {}: {error}", path.display());
            return Err(Error::run(cause));
        }
    };
    let Some((header, rest)) = verified_content(&bytes).and_then(split_header) else {
        return Ok(None);
    };
    // The hash is right, so a format above ours comes from a later release, and is no damage.
    files::check_format(path, header.format.into(), FORMAT.into())?;
    let Some(body) = rest.get(header.index_length..) else {
        return Ok(None);
    };
    Ok(postcard::from_bytes(body).ok())
}

/// A part without its hash, if the hash is right.
fn verified_content(bytes: &[u8]) -> Option<&[u8]> {
    let (content, hash) = bytes.split_last_chunk::<HASH_BYTES>()?;
    let is_intact = Sha256::digest(content)[..] == hash[..];
    is_intact.then_some(content)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use std::fs;

    use super::*;
    use crate::plan::tests::{plan, sweep};
    use crate::run::store::{Folder, Row, StoredTrials, all_trials};
    use crate::testing::cases;

    /// The trials that the index lists and that a full read finds, for a cell of 20 trials and a
    /// part that has trial 7 and the given index.
    fn counts(index: impl Fn(&str) -> Vec<u8>) -> (u64, u64) {
        let plan = plan(&sweep(
            "family = 'rpe-tight'; algorithm = 'rpe'; n = 5; trials = 20",
        ))
        .plan;
        let scratch = tempfile::tempdir().unwrap();
        let folder = Folder {
            path: scratch.path().to_owned(),
        };
        let row = Row {
            trial: 7,
            n: 5,
            w: 1,
            k_star: 1,
            probes: 4,
            error: 1,
            extras: Default::default(),
        };
        let intact = encode(
            &[(
                plan.cells[0].id.clone(),
                Trials {
                    extras: Vec::new(),
                    rows: vec![row],
                },
            )]
            .into(),
        );
        let (header, rest) = split_header(&intact).unwrap();
        let index = index(&plan.cells[0].id);
        let bytes = [
            MAGIC,
            &FORMAT.to_le_bytes(),
            &(index.len() as u32).to_le_bytes(),
            &index,
            &rest[header.index_length..],
        ];
        fs::create_dir(folder.parts()).unwrap();
        fs::write(folder.parts().join("a.part"), bytes.concat()).unwrap();
        (
            StoredTrials::count_indexed_trials(&folder, &plan).unwrap(),
            StoredTrials::read(&folder, &plan, &all_trials(&plan))
                .unwrap()
                .count(),
        )
    }

    fn index_of(cell: &str, ranges: &[(u64, u64)]) -> Vec<u8> {
        let index: PartIndex = ranges
            .iter()
            .map(|&(start, end)| (cell.to_owned(), start..end))
            .collect();
        postcard::to_stdvec(&index).unwrap()
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn an_index_counts_each_trial_once_or_is_passed_over(
            ranges in prop::collection::vec(
                (0..25u64, prop_oneof![9 => 0..40u64, 1 => Just(u64::MAX)]),
                0..4,
            ),
        ) {
            let is_sound = ranges.iter().all(|(start, end)| start < end);
            let is_listed = |trial: &u64| {
                is_sound && ranges.iter().any(|(start, end)| (start..end).contains(&trial))
            };
            let listed = (0..20).filter(is_listed).count() as u64;
            let expected = (listed, u64::from(ranges == [(7, 8)]));
            prop_assert_eq!(counts(|cell| index_of(cell, &ranges)), expected);
        }

        #[test]
        fn a_damaged_index_yields_no_row(
            at in any::<prop::sample::Index>(),
            bytes in prop::collection::vec(any::<u8>(), 1..12),
        ) {
            let (indexed, read) = counts(|cell| {
                let mut index = index_of(cell, &[(7, 8), (9, 15)]);
                let at = at.index(index.len());
                index.splice(at..=at, bytes.clone());
                index
            });
            prop_assert!(indexed <= 20 && read == 0);
        }
    }

    #[test]
    fn any_damage_is_seen_and_a_newer_format_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.part");
        let row = Row {
            trial: 7,
            n: 1 << 53,
            w: 2,
            k_star: 3,
            probes: 4,
            error: 5,
            extras: [0.5].into(),
        };
        let bytes = encode(
            &[(
                "c1".to_owned(),
                Trials {
                    extras: vec!["x".into()],
                    rows: vec![row.clone()],
                },
            )]
            .into(),
        );
        let reread = |bytes: &[u8]| fs::write(&path, bytes).map(|()| read(&path)).unwrap();

        assert!(reread(&bytes).unwrap().unwrap()["c1"].rows[0].agrees_with(&row));
        assert_eq!(read_index(&path).unwrap(), [("c1".to_owned(), 7..8)]);
        for i in 0..bytes.len() {
            let mut flipped = bytes.clone();
            flipped[i] ^= 2;
            assert!(reread(&flipped).unwrap().is_none() && reread(&bytes[..i]).unwrap().is_none());
        }

        let mut newer = [MAGIC, &2u32.to_le_bytes(), b"whatever comes"].concat();
        newer.extend(Sha256::digest(&newer));
        assert!(reread(&newer).unwrap_err().to_string().contains("format 2"));
    }
}
