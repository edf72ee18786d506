//! Writing files so that a crash leaves the old content or the new, never a part.

use std::fs::{self, File};
use std::hash::{BuildHasher as _, RandomState};
use std::io::{self, BufWriter, Write as _};
use std::path::Path;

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
    let temporary = path.with_file_name(format!(".{}{TEMPORARY}", unique_name()));
    write(&temporary).and_then(|file| file.sync_all()).and_then(|()| fs::rename(&temporary, path)).map_err(|error| {
        // The write has failed already; a leftover would only take space.
        let _ = fs::remove_file(&temporary);
        cannot_write(path, &error)
    })
}

pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |file| file.write_all(bytes.as_ref()))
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

/// Text for a CSV cell. A spreadsheet would run what starts like a formula, so that gets a leading apostrophe.
pub(crate) fn inert(text: &str) -> String {
    let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text.to_owned() }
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
