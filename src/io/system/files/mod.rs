//! Writing files so that a crash leaves the old content or the new, never half a file.
//!
//! A file's *mode* is its permission bits. A *placeholder* is an empty file that keeps the mode of
//! a removed file until that file is written again.

mod identity;
mod mode;

use std::fs::{self, File, Metadata};
use std::hash::{BuildHasher as _, RandomState};
use std::io::{self, BufWriter, Write as _};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(crate) use identity::{check_distinct, resolve};
pub(crate) use mode::{PLACEHOLDER_SUFFIX, remove_keeping_mode, restrict_to};

use crate::error::{Error, Result};

/// How the names of unfinished files end.
pub(crate) const TEMPORARY_SUFFIX: &str = ".monoprobe-tmp";

/// A temporary file that is this old is taken to have lost its writer. An hour is a rough choice.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// A name that no other process, on this machine or another, will choose.
pub(crate) fn unique_name() -> String {
    format!(
        "{:016x}",
        RandomState::new().hash_one((std::process::id(), std::time::SystemTime::now()))
    )
}

/// What writes the contents of a file. It is boxed, so that the code around it is compiled once.
type Fill<'a> = Box<dyn FnOnce(&mut BufWriter<File>) -> io::Result<()> + 'a>;

/// Writes a file through a temporary one in the same folder. It needs no lock, and only a plain
/// rename, which is atomic on NFS and Lustre too. A file that is there already keeps its mode.
pub(crate) fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    write_with_boxed(path, Box::new(fill))
}

fn write_with_boxed(path: &Path, fill: Fill<'_>) -> Result<()> {
    // A rename would replace a link or a device, where the user means to write through it.
    if is_link_or_special(path) {
        let written = File::create(path).and_then(|file| fill_buffered(file, fill));
        written.map_err(|error| cannot_write(path, &error))?;
        return Ok(());
    }
    let placeholder = mode::placeholder(path);
    // The new file takes the mode of the file that it replaces, or else of its placeholder.
    let earlier = path.metadata().or_else(|_| placeholder.metadata()).ok();
    replace_atomically(path, earlier.as_ref(), fill)?;
    if earlier.is_some() {
        // The placeholder has served its purpose, if there was one.
        let _ = fs::remove_file(placeholder);
    }
    Ok(())
}

/// Writes the `bytes` of the file `source` to `path`, for only those users who may read the source.
pub(crate) fn write_copy(path: &Path, bytes: &[u8], source: &Path) -> Result<()> {
    let source = source
        .metadata()
        .map_err(|error| cannot_read(source, &error))?;
    let fill: Fill<'_> = Box::new(|file| {
        mode::protect_copy(file.get_ref());
        file.write_all(bytes)
    });
    replace_atomically(path, Some(&source), fill)
}

/// Whether something other than a plain file is at `path`, such as a link, a device or a pipe.
fn is_link_or_special(path: &Path) -> bool {
    path.symlink_metadata()
        .is_ok_and(|existing| !existing.is_file())
}

/// Lets `fill` write to a file through a buffer, and flushes the buffer.
fn fill_buffered(file: File, fill: Fill<'_>) -> io::Result<File> {
    let mut writer = BufWriter::new(file);
    fill(&mut writer)?;
    Ok(writer.into_inner()?)
}

/// Puts a new file at `path` by renaming a temporary one. The file gets the mode of `mode_source`,
/// or the default mode for `None`.
fn replace_atomically(path: &Path, mode_source: Option<&Metadata>, fill: Fill<'_>) -> Result<()> {
    let temporary = temporary_beside(path);
    let write = || {
        fill_buffered(mode::create(&temporary, mode_source)?, fill)?.sync_all()?;
        fs::rename(&temporary, path)?;
        sync_folder_of(path)
    };
    write().map_err(|error| {
        // The write has failed already; a leftover would only take space.
        let _ = fs::remove_file(&temporary);
        cannot_write(path, &error)
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|&folder| folder != "")
        .unwrap_or(Path::new("."))
}

/// Makes a new name survive a power cut. Not every system can open or sync a folder, which is no
/// failure.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    use io::ErrorKind::*;
    match File::open(folder_of(path)).map(|folder| folder.sync_all()) {
        Ok(Err(error))
            if !matches!(error.kind(), InvalidInput | Unsupported | PermissionDenied) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}

/// Removes the temporary files that killed writers left in a folder.
pub(crate) fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry
            .file_name()
            .to_string_lossy()
            .ends_with(TEMPORARY_SUFFIX)
            && age() > Some(ABANDONED_AFTER)
        {
            // Another process may have been quicker, and a file that stays does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Writes bytes to a file, as [`write_with`] does.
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
        None => super::console::stream(|out| fill(out)),
    }
}

/// Fails now, and not after the work, if a file cannot be written. It also removes the temporary
/// files that killed processes left in the file's folder.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(cannot_write(path, &io::ErrorKind::IsADirectory.into()));
    } else if path == "-" || is_link_or_special(path) {
        return Ok(());
    }
    remove_abandoned(folder_of(path));
    let temporary = temporary_beside(path);
    File::create(&temporary)
        .and_then(|_| fs::remove_file(&temporary))
        .map_err(|error| cannot_write(path, &error))
}

fn temporary_beside(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}{TEMPORARY_SUFFIX}", unique_name()))
}

/// Creates a folder and any above it, so that they survive a power cut.
pub(crate) fn create_folder(path: &Path) -> Result<()> {
    let new: Vec<&Path> = path
        .ancestors()
        .take_while(|&folder| folder != "" && !folder.exists())
        .collect();
    let created =
        fs::create_dir_all(path).and_then(|()| new.into_iter().try_for_each(sync_folder_of));
    created.map_err(|error| cannot_write(path, &error))
}

/// Reads a file that another machine may replace meanwhile.
pub(crate) fn read_shared(path: &Path) -> io::Result<Vec<u8>> {
    retry_if_stale(|| fs::read(path))
}

/// Repeats a `read` while it fails with ESTALE (a stale file handle), as it does on NFS if the file
/// was replaced since it was opened.
pub(crate) fn retry_if_stale<T>(mut read: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    /// The pauses before each further attempt. They are rough choices, which grow to give the other
    /// machine time.
    const PAUSES_MS: [u64; 6] = [0, 10, 50, 200, 500, 1000];
    for pause in PAUSES_MS {
        match read() {
            Err(error) if error.kind() == io::ErrorKind::StaleNetworkFileHandle => {
                std::thread::sleep(Duration::from_millis(pause));
            }
            result => return result,
        }
    }
    read()
}

/// The error for a failed write, with help that fits its cause.
pub(crate) fn cannot_write(path: &Path, error: &io::Error) -> Error {
    use io::ErrorKind::*;
    let cause = format!("cannot write {}: {error}", path.display());
    let explained = match error.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => Error::run(cause)
            .help("free some space and run the same command again; what was saved is kept"),
        NotFound | NotADirectory | IsADirectory | AlreadyExists | PermissionDenied
        | ReadOnlyFilesystem => Error::input(cause)
            .help("choose a path in a folder that exists and that you may write to"),
        _ => Error::run(cause),
    };
    explained.with_source(clone_io_error(error))
}

/// The error for a failed read.
pub(crate) fn cannot_read(path: &Path, error: &io::Error) -> Error {
    Error::input(format!("cannot read {}: {error}", path.display()))
        .help("check the path")
        .with_source(clone_io_error(error))
}

fn clone_io_error(error: &io::Error) -> io::Error {
    error.raw_os_error().map_or_else(
        || io::Error::new(error.kind(), error.to_string()),
        io::Error::from_raw_os_error,
    )
}

/// Refuses a stored file of a later release: one whose `format` is above `known`, the newest format
/// that this release reads.
pub(crate) fn check_format(path: &Path, format: u64, known: u64) -> Result<()> {
    if format <= known {
        return Ok(());
    }
    Err(Error::input(format!(
        "{} has format {format}, but this monoprobe reads formats up to {known}",
        path.display()
    ))
    .help("upgrade monoprobe"))
}

/// Text for a CSV cell. A spreadsheet would run what starts like a formula, so such text gets a
/// leading apostrophe.
pub(crate) fn spreadsheet_safe(text: &str) -> String {
    let is_formula = text
        .trim_start_matches(' ')
        .starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.len() > 1 && text.parse::<f64>().is_err() {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write(&path, "old").unwrap();
        let error = write_with(&path, |file| {
            file.write_all(b"new")
                .and(Err(io::ErrorKind::StorageFull.into()))
        })
        .unwrap_err();
        assert!(error.to_string().contains("free some space"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn the_temporary_file_has_the_old_mode_before_its_first_byte() {
        use std::os::unix::fs::PermissionsExt as _;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        write(&path, "old").unwrap();
        for mode in [0o600, 0o666, 0o440] {
            fs::set_permissions(&path, fs::Permissions::from_mode(mode)).unwrap();
            let check = |file: &mut BufWriter<File>| {
                assert_eq!(
                    file.get_ref().metadata()?.permissions().mode() & 0o777,
                    mode
                );
                Ok(())
            };
            write_with(&path, check).unwrap();
            assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, mode);
        }
    }

    #[test]
    fn formulas_become_text_and_numbers_stay() {
        assert_eq!(
            ["=1+1", "@a", "-1.5", "a=b"].map(spreadsheet_safe),
            ["'=1+1", "'@a", "-1.5", "a=b"]
        );
    }
}

#[test]
fn a_stale_handle_is_read_again_and_no_other_fault_is() {
    let mut faults = vec![io::ErrorKind::StaleNetworkFileHandle; 2];
    assert!(retry_if_stale(|| faults.pop().map_or(Ok(()), |kind| Err(kind.into()))).is_ok());
    let mut faults = vec![io::ErrorKind::PermissionDenied];
    assert!(retry_if_stale(|| faults.pop().map_or(Ok(()), |kind| Err(kind.into()))).is_err());
}
