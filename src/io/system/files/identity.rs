//! Whether two paths are one file, however they are spelt or linked, and whether or not it exists
//! yet.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Where a write to `path` would go: an absolute path without links.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    /// Linux follows no more links than this.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else {
            break;
        };
        path = path.parent().unwrap_or(&path).join(target);
    }
    // The file may not exist yet, so resolve the nearest folder above it that does.
    let below_existing = |folder: &Path| {
        let mut real = folder.canonicalize().ok()?;
        real.extend(path.strip_prefix(folder).ok()?);
        Some(real)
    };
    path.ancestors()
        .find_map(below_existing)
        .unwrap_or_else(|| path.clone())
}

/// Whether writing to `a` would overwrite `b`.
fn is_same_file(a: &Path, b: &Path) -> bool {
    match (a.metadata(), b.metadata()) {
        // Nothing is lost by writing to a terminal, a pipe or /dev/null.
        (Ok(a), _) if !a.is_file() => false,
        #[cfg(unix)]
        (Ok(a), Ok(b)) => {
            use std::os::unix::fs::MetadataExt as _;
            (a.dev(), a.ino()) == (b.dev(), b.ino())
        }
        _ => resolve(a) == resolve(b),
    }
}

/// Refuses an output that would replace one of the `others`. As the output, `-` is stdout, and is
/// never refused. Among the `others`, `-` is whatever file stdin comes from.
pub(crate) fn check_distinct(
    output: &Path,
    others: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<()> {
    if output == "-" {
        return Ok(());
    }
    for other in others {
        let other = if other.as_ref() == "-" {
            Path::new("/dev/stdin")
        } else {
            other.as_ref()
        };
        if is_same_file(output, other) {
            let cause = if output == other {
                format!(
                    "{} is named twice, and would be overwritten",
                    output.display()
                )
            } else {
                format!(
                    "{} is the same file as {}, which would be overwritten",
                    output.display(),
                    other.display()
                )
            };
            return Err(Error::input(cause).help("give each file its own name"));
        }
    }
    Ok(())
}
