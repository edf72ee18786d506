//! Finding a folder's parts, and the trials that their indexes list, without reading any row.
//!
//! A part's *index* stands at the start of its file, and lists the ranges of trials that the part
//! holds (`part.rs`).

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::part;
use super::share::RangesByCell;
use crate::error::{Error, Result};
use crate::io::system::files;

/// The trials that the indexes of the parts in the folder `parts` list. No checksum is verified.
pub(super) fn indexed_trials(parts: &Path) -> Result<RangesByCell> {
    let mut ranges = Vec::new();
    for path in part_files(parts)? {
        if let Some(index) = part::read_index(&path) {
            ranges.extend(index);
        }
    }
    Ok(RangesByCell::new(ranges))
}

/// The paths of all parts in the folder `parts`, sorted. A folder that does not exist has none.
pub(super) fn part_files(parts: &Path) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    // On a network file system the listing may have to be tried again.
    let listing = files::retry_if_stale(|| {
        paths.clear();
        collect_parts(parts, &mut paths)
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

/// Adds the parts in `folder` to `paths`. Subfolders are searched too, since copying another
/// machine's `parts` may put its files in one.
fn collect_parts(folder: &Path, paths: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        // An unknown type is no error: a temporary file may be gone by now.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            collect_parts(&path, paths)?;
        } else if path.extension() == Some(part::EXTENSION.as_ref()) {
            paths.push(path);
        }
    }
    Ok(())
}
