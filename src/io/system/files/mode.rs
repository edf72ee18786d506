//! Who may read a file that we write: no one who could not read the one that it replaces or copies.
//!
//! A file's *mode* is its Unix permission bits, and its *group* is the Unix group that owns it.
//!
//! A file system without modes refuses to set them. That is no failure, since a file starts as its
//! owner's alone.

use std::ffi::OsString;
use std::fs::{self, File, Metadata};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt as _, OpenOptionsExt as _, PermissionsExt as _, fchown};
use std::path::{Path, PathBuf};

// The permission bits of each class of users.
#[cfg(unix)]
const OWNER: u32 = 0o700;
#[cfg(unix)]
const GROUP: u32 = 0o070;
#[cfg(unix)]
const OTHERS: u32 = 0o007;
#[cfg(unix)]
const ALL: u32 = OWNER | GROUP | OTHERS;

/// The end of the name of an empty file that keeps the mode of a removed one, until that is written
/// again.
pub(crate) const PLACEHOLDER_SUFFIX: &str = ".monoprobe-mode";

/// Creates a file with the mode and the group of `original`. At no time is the file more open than
/// `original`. For `None`, the file gets the system's default mode.
pub(super) fn create(path: &Path, original: Option<&Metadata>) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create_new(true);
    match original {
        #[cfg(unix)]
        Some(original) => {
            let file = options.mode(original.mode() & OWNER).open(path)?;
            let has_group = file.metadata()?.gid() == original.gid()
                || fchown(&file, None, Some(original.gid())).is_ok();
            // If the file cannot have the original's group, its own group gets only the rights of
            // all other users. The shift by 3 moves those bits to the group's place.
            let mode = if has_group {
                original.mode()
            } else {
                (original.mode() & (OWNER | OTHERS)) | ((original.mode() & OTHERS) << 3)
            };
            let _ = file.set_permissions(fs::Permissions::from_mode(mode & ALL));
            Ok(file)
        }
        _ => options.open(path),
    }
}

/// Lets the owner of a copy read it, and no one else change it.
pub(super) fn protect_copy(copy: &File) {
    #[cfg(unix)]
    if let Ok(now) = copy.metadata() {
        // 0o755 drops the write bits of the group and of others, and 0o400 is the owner's read bit.
        let _ = copy.set_permissions(fs::Permissions::from_mode((now.mode() & 0o755) | 0o400));
    }
}

/// Removes from an existing `copy` each permission of the group or of others that its `source`
/// lacks, as when the source was made private after it was copied.
pub(crate) fn restrict_to(copy: &Path, source: &Path) {
    #[cfg(unix)]
    if let (Ok(now), Ok(source)) = (copy.metadata(), source.metadata())
        && now.mode() & !source.mode() & (GROUP | OTHERS) != 0
    {
        let _ = fs::set_permissions(
            copy,
            fs::Permissions::from_mode(now.mode() & (source.mode() | OWNER) & ALL),
        );
    }
}

/// The path of the empty file that keeps the mode of `path` while that is removed.
pub(super) fn placeholder(path: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([
        path.file_name().unwrap_or_default(),
        PLACEHOLDER_SUFFIX.as_ref(),
    ]);
    path.with_file_name(name)
}

/// Removes a file that some later command will write again. If the user has changed its mode, a
/// placeholder keeps it.
pub(crate) fn remove_keeping_mode(path: &Path) -> io::Result<()> {
    let old = path.symlink_metadata()?;
    let keep_mode = || -> io::Result<()> {
        let placeholder = placeholder(path);
        // Learn the default mode by creating a file and removing it again.
        let usual = File::create(&placeholder)?.metadata()?.permissions();
        fs::remove_file(&placeholder)?;
        if old.permissions() != usual {
            create(&placeholder, Some(&old))?;
        }
        Ok(())
    };
    if old.is_file() {
        // The file must go even if the disk is full, or another shard is doing the same.
        let _ = keep_mode();
    }
    fs::remove_file(path)
}
