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
use std::path::Path;

use sha2::{Digest as _, Sha256};

use crate::error::{Error, Result};
use crate::io::system::files;
use crate::run::store::rows::Trials;

const MAGIC: &[u8] = b"monoprobe part\n";
const FORMAT: u32 = 1;

/// The bytes before the index: the magic, the format and the index's length.
const HEADER_BYTES: usize = MAGIC.len() + 2 * size_of::<u32>();
const HASH_BYTES: usize = 32;

/// A row has six numbers and the length of its extra columns, and each takes at least a byte.
const MIN_ROW_BYTES: u64 = 7;

/// Each run of consecutive trials in a part: its cell's id, and the trials' numbers.
pub(in crate::run::store) type IndexEntries<'a> = Vec<(&'a str, Range<u64>)>;

/// The rows of a part, by the id of their cell.
pub(in crate::run::store) type PartBody = BTreeMap<String, Trials>;

impl Trials {
    /// The bytes that these rows take in a part.
    pub(crate) fn stored_bytes(&self) -> usize {
        postcard::to_stdvec(&self.rows).map_or(0, |bytes| bytes.len())
    }
}

/// The bytes of a part that holds `body`.
pub(super) fn encode(body: &PartBody) -> Vec<u8> {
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

fn build_index(body: &PartBody) -> IndexEntries<'_> {
    let mut index = IndexEntries::new();
    for (cell, trials) in body {
        let mut trial_numbers: Vec<u64> = trials.rows.iter().map(|row| row.trial).collect();
        trial_numbers.sort();
        for run in trial_numbers.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0];
            index.push((cell, first..first + run.len() as u64));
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

/// The index of a part, as it is in the file.
pub(in crate::run::store) struct PartIndex {
    bytes: Vec<u8>,
    /// The size of the whole file.
    file_bytes: u64,
}

impl PartIndex {
    /// The runs of trials that the index lists. `None` if it cannot be decoded; if it lists an
    /// empty range, which no writer does; or if the file is too short to hold that many rows.
    pub(in crate::run::store) fn entries(&self) -> Option<IndexEntries<'_>> {
        let entries: IndexEntries = postcard::from_bytes(&self.bytes).ok()?;
        let mut least_bytes = (HEADER_BYTES + self.bytes.len() + HASH_BYTES) as u64;
        for (_, trials) in &entries {
            if trials.is_empty() {
                return None;
            }
            let row_bytes = MIN_ROW_BYTES.checked_mul(trials.end - trials.start)?;
            least_bytes = least_bytes.checked_add(row_bytes)?;
        }
        (least_bytes <= self.file_bytes).then_some(entries)
    }
}

/// Reads only a part's index, and does not verify the hash. `None` if the file cannot be read, is
/// no part, or has another format.
pub(in crate::run::store) fn read_index(path: &Path) -> Option<PartIndex> {
    // On a network file system, a read must be repeated if the writer replaces the file meanwhile.
    files::retry_if_stale(|| try_read_index(path)).ok()?
}

fn try_read_index(path: &Path) -> io::Result<Option<PartIndex>> {
    let mut file = File::open(path)?;
    let file_bytes = file.metadata()?.len();
    let mut header = [0; HEADER_BYTES];
    file.read_exact(&mut header)?;
    let Some((header, _)) = split_header(&header) else {
        return Ok(None);
    };
    if header.format != FORMAT || header.index_length as u64 > file_bytes {
        return Ok(None);
    }
    let mut bytes = vec![0; header.index_length];
    file.read_exact(&mut bytes)?;
    Ok(Some(PartIndex { bytes, file_bytes }))
}

/// What is found at the path of a part.
pub(in crate::run::store) enum PartFile {
    Intact(IntactPart),
    /// The file is truncated or corrupt.
    Damaged,
    /// Another process has just merged the part into a new one, or set it aside as damaged.
    Gone,
}

/// A part whose hash is right.
pub(in crate::run::store) struct IntactPart {
    pub(in crate::run::store) index: PartIndex,
    /// The whole file.
    bytes: Vec<u8>,
}

impl IntactPart {
    /// Decodes the rows. `None` if they cannot be decoded.
    pub(in crate::run::store) fn body(self) -> Option<PartBody> {
        let start = HEADER_BYTES + self.index.bytes.len();
        postcard::from_bytes(&self.bytes[start..self.bytes.len() - HASH_BYTES]).ok()
    }
}

/// Reads a whole part, and verifies its hash. Refuses a newer format.
pub(in crate::run::store) fn read(path: &Path) -> Result<PartFile> {
    let bytes = match files::read_shared(path) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(PartFile::Gone),
        Err(error) => {
            let cause = format!("cannot read {}: {error}", path.display());
            return Err(Error::run(cause));
        }
    };
    let Some((header, rest)) = verified_content(&bytes).and_then(split_header) else {
        return Ok(PartFile::Damaged);
    };
    // The hash is right, so a format above ours comes from a later release, and is no damage.
    files::check_format(path, header.format.into(), FORMAT.into())?;
    let Some(index) = rest.get(..header.index_length) else {
        return Ok(PartFile::Damaged);
    };
    let index = PartIndex {
        bytes: index.to_vec(),
        file_bytes: bytes.len() as u64,
    };
    Ok(PartFile::Intact(IntactPart { index, bytes }))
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
    use crate::run::store::{Folder, FolderRows, Row, StoredTrials};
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
        // Any index but the true one gets room for all the rows that it may list.
        let is_true_index = index == rest[..header.index_length];
        let padding = vec![0; if is_true_index { 0 } else { 1000 }];
        let bytes = [
            MAGIC,
            &FORMAT.to_le_bytes(),
            &(index.len() as u32).to_le_bytes(),
            &index,
            &rest[header.index_length..],
            &padding,
        ];
        fs::create_dir(folder.parts()).unwrap();
        fs::write(folder.parts().join("a.part"), bytes.concat()).unwrap();
        (
            StoredTrials::count_indexed_trials(&folder, &plan).unwrap(),
            FolderRows::read_all(&folder, &plan).unwrap().stored.count(),
        )
    }

    fn index_of(cell: &str, ranges: &[(u64, u64)]) -> Vec<u8> {
        let index: IndexEntries = ranges
            .iter()
            .map(|&(start, end)| (cell, start..end))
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
            let is_sound = ranges.iter().all(|(start, end)| start < end && *end < u64::MAX);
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
        let reread = |bytes: &[u8]| {
            fs::write(&path, bytes).unwrap();
            read(&path).map(|file| match file {
                PartFile::Intact(part) => part.body(),
                PartFile::Damaged => None,
                PartFile::Gone => panic!("it was just written"),
            })
        };

        assert!(reread(&bytes).unwrap().unwrap()["c1"].rows[0].agrees_with(&row));
        assert_eq!(
            read_index(&path).unwrap().entries().unwrap(),
            [("c1", 7..8)]
        );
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
