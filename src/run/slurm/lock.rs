//! The lock that lets only one process at a time submit jobs for a folder.
//!
//! A process looks at Slurm's queue, and then sends what is not in it. Two that looked at the same
//! moment would both send everything. Trials and reports take no lock.

use std::fs::{File, TryLockError};

use crate::error::Result;
use crate::io::system::files;
use crate::run::store::Folder;

/// The right to submit for one folder. It ends when this is dropped, or when the process is killed.
pub(crate) struct SubmitLock {
    _file: File,
}

impl SubmitLock {
    /// Takes the lock of `folder`. If another process has it, this calls `on_wait` and waits.
    ///
    /// Some network file systems have no locks. Submitting then goes on without: at worst a trial
    /// is computed twice, and it still counts once.
    pub(crate) fn acquire(folder: &Folder, on_wait: impl FnOnce()) -> Result<Self> {
        files::create_folder(&folder.submissions())?;
        let path = folder.submissions().join("lock");
        // NFS grants an exclusive lock only on a file that is open for writing.
        let opened = File::options().append(true).create(true).open(&path);
        let file = opened.map_err(|error| files::cannot_write(&path, &error))?;
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            on_wait();
            let _ = file.lock();
        }
        Ok(Self { _file: file })
    }
}
