//! Writing files so that a crash leaves the old content or the new, never a part.

use std::fs::{self, File};
use std::hash::{BuildHasher as _, RandomState};
use std::io::{self, BufWriter, Write as _};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// How the names of unfinished files end.
pub(crate) const TEMPORARY: &str = ".monoprobe-tmp";

/// A name that no other process, on this machine or another, will choose.
pub(crate) fn unique_name() -> String {
    format!("{:016x}", RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now())))
}

/// Writes a file through a temporary one in the same folder. It needs no lock, and only a plain rename, which
/// is atomic on NFS and Lustre too.
pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let write = |to: &Path| -> io::Result<File> {
        let mut writer = BufWriter::new(File::create(to)?);
        fill(&mut writer)?;
        Ok(writer.into_inner()?)
    };
    // A rename would replace a link or a device, where the user means to write through it.
    if path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        return write(path).map(drop).map_err(|error| cannot_write(path, &error));
    }
    let temporary = temporary_beside(path);
    write(&temporary).and_then(|file| file.sync_all()).and_then(|()| fs::rename(&temporary, path)).map_err(|error| {
        // The write has failed already; a leftover would only take space.
        let _ = fs::remove_file(&temporary);
        cannot_write(path, &error)
    })
}

pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()))
}

/// Writes to a file, or to stdout for `-` or no path.
pub(crate) fn write_or_print(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn io::Write) -> io::Result<()>,
) -> Result<()> {
    match path.filter(|&path| path != "-") {
        Some(path) => write_with(path, |file| fill(file)),
        None => crate::console::stream(|out| fill(out)),
    }
}

/// Fails now, and not after the work, if a file cannot be written. It changes nothing.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(cannot_write(path, &io::ErrorKind::IsADirectory.into()));
    } else if path == "-" || path.symlink_metadata().is_ok_and(|existing| !existing.is_file()) {
        return Ok(());
    }
    let temporary = temporary_beside(path);
    File::create(&temporary).and_then(|_| fs::remove_file(&temporary)).map_err(|error| cannot_write(path, &error))
}

/// Refuses an output that would replace one of the inputs.
pub(crate) fn check_distinct<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    if output != "-" && inputs.into_iter().any(|input| real(input) == real(output)) {
        return Err(Error::input(format!("{} is named twice, and would be overwritten", output.display()))
            .help("give each file its own name"));
    }
    Ok(())
}

fn temporary_beside(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}{TEMPORARY}", unique_name()))
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|error| cannot_write(path, &error))
}

pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Error {
    use io::ErrorKind::*;
    let cause = format!("cannot write {}: {error}", path.display());
    match error.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            Error::run(cause).help("free some space and run the same command again; what was saved is kept")
        }
        NotFound | NotADirectory | IsADirectory | AlreadyExists | PermissionDenied | ReadOnlyFilesystem => {
            Error::input(cause).help("choose a path in a folder that exists and that you may write to")
        }
        _ => Error::run(cause),
    }
}

pub(crate) fn cannot_read(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", path.display())).help("check the path")
}

/// Refuses a stored file of a later release.
pub(crate) fn check_format(path: &Path, format: u64, known: u64) -> Result<()> {
    if format <= known {
        return Ok(());
    }
    Err(Error::input(format!("{} has format {format}, but this monoprobe reads formats up to {known}", path.display()))
        .help("upgrade monoprobe"))
}

/// Text for a CSV cell. A spreadsheet would run what starts like a formula, so that gets a leading apostrophe.
pub(crate) fn inert(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.len() > 1 && text.parse::<f64>().is_err() { format!("'{text}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write(&path, "old").unwrap();
        let error =
            write_with(&path, |file| file.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()))).unwrap_err();
        assert!(error.to_string().contains("free some space"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        assert_eq!(["=1+1", "@a", "-1.5", "a=b"].map(inert), ["'=1+1", "'@a", "-1.5", "a=b"]);
    }
}
