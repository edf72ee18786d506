//! A *bundle* is a folder of Parquet files, its *parts*, as one string of bytes. Like a file, it is
//! hashed, copied into a results folder, and read.
//!
//! After a line that marks it come each part's path and content, each behind its length in 8 bytes.
//! Results folders hold such copies and cells' ids hash them, so neither this layout nor the order
//! of the parts may change.

use std::fs;
use std::io::Read as _;
use std::path::{Path, PathBuf};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::files::cannot_read;
use crate::io::tables::size::{MAX_BYTES, SizeOf, check_size};
use crate::io::tables::text::read_bytes;

/// The first bytes of every bundle.
const MAGIC: &[u8] = b"monoprobe parts 1\n\0";
/// Folders nested deeper than this are taken for a circle of links. It is a rough choice.
const MAX_DEPTH: usize = 16;
/// The most parts in a folder. It is a rough choice.
const MAX_FILES: usize = 100_000;

/// The bytes of a file, of stdin for `-`, or of a folder's bundle.
pub(crate) fn read_input(path: &Path) -> Result<Vec<u8>> {
    if path == "-" || !path.is_dir() {
        return read_bytes(path, MAX_BYTES);
    }
    let mut files = Vec::new();
    list_files(path, "", &mut files)?;
    if files.is_empty() {
        return Err(Error::input(format!(
            "{} is a folder without Parquet files",
            path.display()
        ))
        .help("name a table, or the folder that holds its parts"));
    }
    files.sort_by_cached_key(|(name, _)| (natural_sort_key(name), name.clone()));
    // Add up the sizes first, so that a folder that is too large is refused before it is read.
    let mut bundle_size = MAGIC.len() as u64;
    for (name, file) in &files {
        check_is_parquet(file)?;
        let file_size = file.metadata().map_or(0, |metadata| metadata.len());
        let two_lengths = 2 * size_of::<u64>() as u64;
        bundle_size += two_lengths + name.len() as u64 + file_size;
    }
    check_size(&path.display().to_string(), bundle_size, SizeOf::Folder)?;

    let mut bundle = MAGIC.to_vec();
    for (name, file) in &files {
        for field in [name.as_bytes(), &read_bytes(file, MAX_BYTES)?] {
            bundle.extend((field.len() as u64).to_le_bytes());
            bundle.extend_from_slice(field);
        }
    }
    Ok(bundle)
}

fn check_is_parquet(file: &Path) -> Result<()> {
    if file.is_file() && read_magic(file)? == b"PAR1" {
        return Ok(());
    }
    let folder = file.parent().unwrap_or(file).display();
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    Err(Error::input(format!(
        "{folder} is a folder, and `{}` in it is no Parquet file",
        clipped(&name)
    ))
    .help(
        "name one table; in a folder of Parquet parts, the names of other files must start with _",
    ))
}

/// Adds the files below a folder, each with its path from the top. As in Spark and Arrow, a name
/// that starts with `_` or `.` is bookkeeping, except for a partition's folder such as
/// `_year=2020`.
fn list_files(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> Result<()> {
    if prefix.matches('/').count() > MAX_DEPTH {
        return Err(Error::input(format!(
            "{} is deeper than the limit of {MAX_DEPTH} folders",
            folder.display()
        ))
        .help("look for a link to a folder above it"));
    }
    for entry in fs::read_dir(folder).map_err(|error| cannot_read(folder, &error))? {
        let path = entry.map_err(|error| cannot_read(folder, &error))?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        if ["_delta_log", ".hoodie"].contains(&name.as_str()) {
            let cause = format!(
                "{} is a Delta or Hudi table, whose files may hold deleted rows",
                folder.display()
            );
            return Err(Error::input(cause).help("export its present rows as Parquet"));
        } else if name.starts_with('.') || (name.starts_with('_') && !name.contains('=')) {
            continue;
        } else if path.is_dir() {
            list_files(&path, &format!("{prefix}{name}/"), files)?;
        } else if files.len() == MAX_FILES {
            return Err(Error::input(format!(
                "{} has more than the limit of {MAX_FILES} parts",
                folder.display()
            )));
        } else {
            files.push((format!("{prefix}{name}"), path));
        }
    }
    Ok(())
}

/// The first four bytes of a file, by which Parquet is known.
fn read_magic(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(4).read_to_end(&mut start))
        .map_err(|error| cannot_read(path, &error))?;
    Ok(start)
}

/// A key under which `part-2` comes before `part-10`: each run of digits is padded with zeros.
fn natural_sort_key(name: &str) -> Vec<u8> {
    /// The digits of the largest `u64`.
    const PADDED_DIGITS: usize = 20;
    let mut key = Vec::new();
    for run in name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
    {
        if run[0].is_ascii_digit() {
            let zeros = PADDED_DIGITS.saturating_sub(run.len());
            key.resize(key.len() + zeros, b'0');
        }
        key.extend_from_slice(run);
    }
    key
}

pub(crate) fn is_bundle(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

/// Each part's path and content, unless the bundle is damaged.
pub(crate) fn open(bundle: &[u8]) -> Option<Vec<(&str, &[u8])>> {
    fn field<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
        rest.split_off(..usize::try_from(length).ok()?)
    }
    let mut rest = bundle.strip_prefix(MAGIC)?;
    let mut parts = Vec::new();
    while !rest.is_empty() {
        let path = str::from_utf8(field(&mut rest)?).ok()?;
        let content = field(&mut rest)?;
        parts.push((path, content));
    }
    Some(parts)
}
