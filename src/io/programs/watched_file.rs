//! The files of a command, which must not change while its trials run.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::inputs::digest;
use crate::error::{Error, Result};
use crate::io::tables::MAX_BYTES;
use crate::io::tables::text::read_bytes;
use crate::theory::algorithms::Learner;

/// The same learner, but a trial fails if one of the files has changed by its end.
pub(super) fn watching(learner: Learner, files: Vec<Watched>) -> Learner {
    if files.is_empty() {
        return learner;
    }
    learner.with_final_check(move || files.iter().try_for_each(Watched::check))
}

/// A file that a running program may read at any time.
pub(super) struct Watched {
    path: PathBuf,
    digest: String,
    /// Its size and time when it last had that digest.
    verified: Mutex<Option<(u64, SystemTime)>>,
}

impl Watched {
    pub(super) fn new(path: PathBuf, digest: String) -> Self {
        Self {
            path,
            digest,
            verified: Mutex::default(),
        }
    }

    /// Fails if it is no longer what the cell was made from.
    fn check(&self) -> Result<()> {
        let stamp = self
            .path
            .metadata()
            .and_then(|now| Ok((now.len(), now.modified()?)))
            .ok();
        let mut verified = self.verified.lock().unwrap_or_else(PoisonError::into_inner);
        if (stamp.is_none() || stamp != *verified)
            && !read_bytes(&self.path, MAX_BYTES).is_ok_and(|bytes| digest(&bytes) == self.digest)
        {
            let error = Error::run(format!(
                "{} was changed during the run",
                self.path.display()
            ));
            return Err(error.help(
                "run again, for new cells; a file that the program writes must not be a \
                 word of its command",
            ));
        }
        *verified = stamp;
        Ok(())
    }
}
