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

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read as _;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use sha2::{Digest as _, Sha256};

use super::Trials;
use crate::error::{Error, Result};
use crate::io::system::files;

const MAGIC: &[u8] = b"monoprobe part\n";
const FORMAT: u32 = 1;
pub(super) const EXTENSION: &str = "part";

/// A part is rewritten as it grows, and a new one is begun at this size. So a slow night leaves few files.
pub(super) const FULL_ROWS: usize = 1 << 18;

pub(super) type Index = Vec<(String, Range<u64>)>;
pub(super) type Body = BTreeMap<String, Trials>;

/// Collects rows, and saves them in parts that no other process writes.
pub(super) struct PartWriter {
    folder: PathBuf,
    name: String,
    body: Body,
    rows: usize,
    saved_rows: usize,
}

impl PartWriter {
    pub(super) fn new(folder: PathBuf) -> Self {
        let begun = SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .unwrap_or_default()
            .as_millis();
        Self {
            folder,
            name: format!("{}-{begun}", files::unique_name()),
            body: Body::new(),
            rows: 0,
            saved_rows: 0,
        }
    }

    pub(super) fn add(&mut self, cell: &str, trials: Trials) {
        if !trials.rows.is_empty() {
            self.rows += trials.rows.len();
            self.body.entry(cell.to_owned()).or_default().append(trials);
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.rows >= FULL_ROWS
    }

    pub(super) fn save(&mut self) -> Result<()> {
        if self.rows > self.saved_rows {
            files::write(
                &self.folder.join(&self.name).with_extension(EXTENSION),
                encode(&self.body),
            )?;
            self.saved_rows = self.rows;
        }
        if self.is_full() {
            *self = Self::new(self.folder.clone());
        }
        Ok(())
    }
}

/// When a part was begun. The first release did not put that in its name.
pub(super) fn begun(path: &Path) -> Option<SystemTime> {
    let (_, millis) = path.file_stem()?.to_str()?.split_once('-')?;
    UNIX_EPOCH.checked_add(Duration::from_millis(millis.parse().ok()?))
}

impl Trials {
    /// What they take in a part.
    pub(crate) fn stored_bytes(&self) -> usize {
        postcard::to_stdvec(&self.rows).map_or(0, |bytes| bytes.len())
    }
}

fn encode(body: &Body) -> Vec<u8> {
    let mut index = Index::new();
    for (cell, trials) in body {
        let mut numbers: Vec<u64> = trials.rows.iter().map(|row| row.trial).collect();
        numbers.sort();
        index.extend(
            numbers
                .chunk_by(|a, b| a + 1 == *b)
                .map(|run| (cell.clone(), run[0]..run[0] + run.len() as u64)),
        );
    }
    let index = postcard::to_stdvec(&index).expect("plain values serialise");
    let head = [
        MAGIC,
        &FORMAT.to_le_bytes(),
        &(index.len() as u32).to_le_bytes(),
        &index,
    ]
    .concat();
    let mut bytes = postcard::to_extend(body, head).expect("plain values serialise");
    bytes.extend(Sha256::digest(&bytes));
    bytes
}

/// The format, the index's length, and the rest.
fn split_head(bytes: &[u8]) -> Option<(u32, usize, &[u8])> {
    let (format, rest) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    Some((
        u32::from_le_bytes(*format),
        u32::from_le_bytes(*length) as usize,
        rest,
    ))
}

/// A part's index, unverified, without reading the rest. It serves to pass over parts of no interest, and to show progress.
pub(super) fn peek(path: &Path) -> Option<Index> {
    let read = || {
        let mut file = File::open(path)?;
        let mut head = [0; MAGIC.len() + 8];
        let mut index = Vec::new();
        file.read_exact(&mut head)?;
        let length = split_head(&head)
            .filter(|head| head.0 == FORMAT)
            .map_or(0, |head| head.1);
        file.take(length as u64)
            .read_to_end(&mut index)
            .map(|_| index)
    };
    let index: Index = postcard::from_bytes(&files::until_fresh(read).ok()?).ok()?;
    index
        .iter()
        .all(|(_, trials)| trials.start < trials.end)
        .then_some(index)
}

/// A part's rows, or `None` if it is truncated or corrupt.
pub(super) fn read(path: &Path) -> Result<Option<Body>> {
    let bytes = match files::read_shared(path) {
        Ok(bytes) => bytes,
        // Another shard has just set it aside as damaged.
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(Some(Body::new())),
        Err(error) => {
            return Err(Error::run(format!(
                "cannot read {}: {error}",
                path.display()
            )));
        }
    };
    let intact = bytes
        .split_last_chunk::<32>()
        .filter(|(content, hash)| Sha256::digest(content)[..] == hash[..]);
    let Some((format, length, rest)) = intact.and_then(|(content, _)| split_head(content)) else {
        return Ok(None);
    };
    files::check_format(path, format.into(), FORMAT.into())?;
    Ok(rest
        .get(length..)
        .and_then(|body| postcard::from_bytes(body).ok()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use std::fs;

    use super::*;
    use crate::plan::tests::{plan, sweep};
    use crate::run::store::{Folder, Row, StoredTrials, all_trials};
    use crate::testing::cases;

    /// What a glance and a full read count of a cell of 20 trials, in a part that has trial 7 and the given index.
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
        let (_, length, rest) = split_head(&intact).unwrap();
        let index = index(&plan.cells[0].id);
        let bytes = [
            MAGIC,
            &FORMAT.to_le_bytes(),
            &(index.len() as u32).to_le_bytes(),
            &index,
            &rest[length..],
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
        let index: Index = ranges
            .iter()
            .map(|&(start, end)| (cell.to_owned(), start..end))
            .collect();
        postcard::to_stdvec(&index).unwrap()
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn an_index_counts_each_trial_once_or_is_passed_over(
            ranges in prop::collection::vec((0..25u64, prop_oneof![9 => 0..40u64, 1 => Just(u64::MAX)]), 0..4),
        ) {
            let is_sound = ranges.iter().all(|(start, end)| start < end);
            let is_listed = |trial: &u64| is_sound && ranges.iter().any(|(start, end)| (start..end).contains(&trial));
            let expected = ((0..20).filter(is_listed).count() as u64, u64::from(ranges == [(7, 8)]));
            prop_assert_eq!(counts(|cell| index_of(cell, &ranges)), expected);
        }

        #[test]
        fn a_damaged_index_yields_no_row(at in any::<prop::sample::Index>(), bytes in prop::collection::vec(any::<u8>(), 1..12)) {
            let (glanced, read) = counts(|cell| {
                let mut index = index_of(cell, &[(7, 8), (9, 15)]);
                let at = at.index(index.len());
                index.splice(at..=at, bytes.clone());
                index
            });
            prop_assert!(glanced <= 20 && read == 0);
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
        assert_eq!(peek(&path).unwrap(), [("c1".to_owned(), 7..8)]);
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
