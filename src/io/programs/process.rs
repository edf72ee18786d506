//! Locking and killing a child process that several threads share.

use std::process::Child;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even if a thread panicked while holding it, since the process must still be ended.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends a program and its process group. Errors are ignored, since a kill fails only where nothing
/// is left to end.
pub(super) fn kill(child: &Mutex<Child>) {
    let mut child = lock(child);
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::KILL,
    );
    let _ = child.kill().and_then(|()| child.wait());
}
