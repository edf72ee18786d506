//! The files of a command, which must not change while its trials run.
//!
//! A cell's id depends on the content of the files that its command names, such as a script. If one
//! is edited during a run, later trials may run other code under the same id, so they must fail. A
//! *digest* is the SHA-256 of a file's content.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::SystemTime;

use super::digest::has_digest;
use super::process::lock;
use crate::error::{Error, Result};
use crate::theory::algorithms::Learner;

/// Makes each trial of a learner fail if one of the `files` has changed by its end.
pub(super) fn fail_on_change(learner: Learner, files: Vec<WatchedFile>) -> Learner {
    if files.is_empty() {
        return learner;
    }
    learner.with_final_check(move || files.iter().try_for_each(WatchedFile::check))
}

/// A file that a running program may read at any time.
pub(super) struct WatchedFile {
    path: PathBuf,
    /// The digest of the content that the cell was made from.
    digest: String,
    /// The file's size and modification time when it last had that digest. While both stay the
    /// same, the file is not hashed again.
    verified: Mutex<Option<(u64, SystemTime)>>,
}

impl WatchedFile {
    pub(super) fn new(path: PathBuf, digest: String) -> Self {
        Self {
            path,
            digest,
            verified: Mutex::default(),
        }
    }

    /// Fails if the file is no longer what the cell was made from.
    fn check(&self) -> Result<()> {
        let stamp = self.size_and_time();
        let mut verified = lock(&self.verified);
        let may_have_changed = stamp.is_none() || stamp != *verified;
        if may_have_changed && !has_digest(&self.path, &self.digest) {
            let cause = format!("{} was changed during the run", self.path.display());
            return Err(Error::run(cause).help(
                "run again, for new cells; a file that the program writes must not be a \
                 word of its command",
            ));
        }
        *verified = stamp;
        Ok(())
    }

    fn size_and_time(&self) -> Option<(u64, SystemTime)> {
        let metadata = self.path.metadata().ok()?;
        Some((metadata.len(), metadata.modified().ok()?))
    }
}
