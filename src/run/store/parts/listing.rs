//! Finding a folder's parts, while other processes add and merge theirs.
//!
//! A part's *index* stands at the start of its file, and lists the ranges of trials that the part
//! holds (`format.rs`).

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{format, name};
use crate::error::{Error, Result};
use crate::io::system::files;
use crate::run::store::trial_set::RangesByCell;

/// The most times that a reader lists a folder. A row moves to a new part at most twice, and
/// writers that are at work would add new parts for ever.
const MAX_LISTINGS: u32 = 3;

/// Gives a reader each part of a folder once.
///
/// A writer may merge a part into a new one, and remove it, before the reader comes to it. So the
/// folder is listed again, until it has no part that the reader has not seen.
pub(in crate::run::store) struct PartListing {
    folder: PathBuf,
    seen: BTreeSet<PathBuf>,
    listings: u32,
}

impl PartListing {
    pub(in crate::run::store) fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            seen: BTreeSet::new(),
            listings: 0,
        }
    }

    /// The parts that no earlier call has returned, sorted. `None` if there are no more to read.
    pub(in crate::run::store) fn unseen_parts(&mut self) -> Result<Option<Vec<PathBuf>>> {
        if self.listings == MAX_LISTINGS {
            return Ok(None);
        }
        self.listings += 1;
        let mut paths = part_files(&self.folder)?;
        paths.retain(|path| self.seen.insert(path.clone()));
        Ok((!paths.is_empty()).then_some(paths))
    }
}

/// The trials of any plans that the indexes of the parts in the folder `parts` list. No checksum is
/// verified.
pub(in crate::run::store) fn indexed_trials(parts: &Path) -> Result<RangesByCell> {
    let indexes = part_files(parts)?
        .into_iter()
        .filter_map(|path| format::read_index(&path));
    Ok(RangesByCell::new(indexes.flat_map(|index| {
        let entries = index.entries().unwrap_or_default().into_iter();
        Vec::from_iter(entries.map(|(cell, trials)| (cell.to_owned(), trials)))
    })))
}

/// The paths of all parts in the folder `parts`, sorted. A folder that does not exist has none.
pub(in crate::run::store) fn part_files(parts: &Path) -> Result<Vec<PathBuf>> {
    files_with_extension(parts, name::EXTENSION)
}

/// The paths of all files in the folder `parts` that have this `extension`, sorted.
pub(super) fn files_with_extension(parts: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    // On a network file system the listing may have to be tried again.
    let listing = files::retry_if_stale(|| {
        paths.clear();
        collect_files(parts, extension, &mut paths)
    });
    if let Err(error) = listing
        && error.kind() != io::ErrorKind::NotFound
    {
        let cause = format!("cannot list {}: {error}", parts.display());
        return Err(Error::run(cause));
    }
    paths.sort();
    Ok(paths)
}

/// Adds the files in `folder` that have this `extension` to `paths`. Subfolders are searched too,
/// since copying another machine's `parts` may put its files in one.
fn collect_files(folder: &Path, extension: &str, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        // An unknown type is no error: a temporary file may be gone by now.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_files(&path, extension, paths)?;
        } else if path.extension() == Some(extension.as_ref()) {
            paths.push(path);
        }
    }
    Ok(())
}

#[test]
fn a_part_that_is_merged_during_a_read_is_found_under_its_new_name() {
    let folder = tempfile::tempdir().unwrap();
    let [kept, old, new] = ["a.part", "b.part", "c.part"].map(|name| folder.path().join(name));
    for path in [&kept, &old] {
        fs::write(path, "").unwrap();
    }
    let mut listing = PartListing::new(folder.path().to_owned());
    assert_eq!(
        listing.unseen_parts().unwrap().unwrap(),
        [kept, old.clone()]
    );
    fs::rename(old, &new).unwrap();
    assert_eq!(listing.unseen_parts().unwrap().unwrap(), [new]);
    assert_eq!(listing.unseen_parts().unwrap(), None);
}
