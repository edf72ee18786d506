//! What the threads of one run share: the processes that it has started, and where their stderr
//! goes.
//!
//! A *run* is the lifetime of one `Supervisor`, which sets `CURRENT_RUN` on each thread that works
//! for it, and at its end kills every listed process that is left. The processes are users'
//! programs.

use std::cell::RefCell;
use std::process::Child;
use std::sync::{Arc, Mutex, Weak};

use super::process::lock;
use crate::error::{Error, ErrorKind, Result};

/// The processes that a run has started. `None` once the run is over.
type ChildList = Arc<Mutex<Option<Vec<Weak<Mutex<Child>>>>>>;

/// Shows a line that a program has printed to stderr.
pub(crate) type ShowLine = fn(&str);

/// The state of a run, of which each of its threads has a clone.
#[derive(Clone)]
pub(super) struct RunState {
    pub(super) started: ChildList,
    pub(super) show_stderr: Option<ShowLine>,
}

thread_local! {
    /// The run that this thread works for.
    pub(super) static CURRENT_RUN: RefCell<Option<RunState>> = const { RefCell::new(None) };
}

/// What shows the stderr of programs in this thread's run, if anything does.
pub(super) fn show_stderr() -> Option<ShowLine> {
    CURRENT_RUN.with_borrow(|run| run.as_ref()?.show_stderr)
}

/// Starts a process for this thread's run, unless the run is over.
pub(super) fn start(spawn: impl FnOnce() -> Result<Child>) -> Result<Arc<Mutex<Child>>> {
    let over = || Error::new(ErrorKind::Interrupted, "the run is over");
    let current = CURRENT_RUN.with_borrow(Clone::clone).ok_or_else(over)?;
    let mut started = lock(&current.started);
    let started = started.as_mut().ok_or_else(over)?;
    let child = Arc::new(Mutex::new(spawn()?));
    // The list holds weak references. Forget the processes whose owners have dropped them.
    started.retain(|child| child.strong_count() > 0);
    started.push(Arc::downgrade(&child));
    Ok(child)
}
