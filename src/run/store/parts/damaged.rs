//! Setting damaged parts aside, and bringing back those that have become whole.
//!
//! A part that is still being copied into a folder looks truncated. Its copy goes on under the new
//! name, so a part that was set aside may be intact later.

use std::fs;
use std::path::{Path, PathBuf};

use super::format::{self, PartFile};
use super::{listing, name};
use crate::error::Result;
use crate::io::system::files;

const EXTENSION: &str = "damaged";

/// Renames a part so that no reader finds it. Returns its new path, or `None` if it keeps its name.
pub(in crate::run::store) fn set_aside(part: &Path) -> Option<PathBuf> {
    let new_path = part.with_extension(EXTENSION);
    // Another shard may have been quicker, and a file that stays does no harm.
    fs::rename(part, &new_path).is_ok().then_some(new_path)
}

/// Makes a part again of each file in the folder `parts` that was set aside, and is intact now.
pub(in crate::run::store) fn restore_intact(parts: &Path) -> Result<()> {
    for path in listing::files_with_extension(parts, EXTENSION)? {
        let Ok(PartFile::Intact(part)) = format::read(&path) else {
            continue;
        };
        if part.body().is_none() {
            continue;
        }
        let mut restored = path.with_extension(name::EXTENSION);
        if restored.exists() {
            restored.set_file_name(format!("{}.{}", files::unique_name(), name::EXTENSION));
        }
        // Another shard may have been quicker, and if not, the trials only count as missing.
        let _ = fs::rename(&path, restored);
    }
    Ok(())
}
