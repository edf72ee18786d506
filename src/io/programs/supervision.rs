//! The programs that one run has started. None outlives it, and runs do not end each other's.

use std::cell::RefCell;
use std::process::Child;
use std::sync::{Arc, Mutex, Weak};

use super::program::{self, kill, lock};
use crate::error::{Error, ErrorKind, Result};

/// `None` once the run is over.
type Started = Arc<Mutex<Option<Vec<Weak<Mutex<Child>>>>>>;

/// Shows a line that a program has printed to stderr.
pub(crate) type ShowLine = fn(&str);

/// What the threads of one run share.
#[derive(Clone)]
struct Run {
    started: Started,
    show_stderr: Option<ShowLine>,
}

thread_local! {
    /// The run that this thread works for.
    static CURRENT: RefCell<Option<Run>> = const { RefCell::new(None) };
}

/// When it is dropped, no program is left running.
pub(crate) struct Supervision(Run);

impl Supervision {
    pub(crate) fn new() -> Self {
        Self(Run {
            started: Arc::new(Mutex::new(Some(Vec::new()))),
            show_stderr: None,
        })
    }

    /// Hands each line of its programs' stderr to `show` as it comes. Otherwise only a failure
    /// shows the last lines.
    pub(crate) fn showing_stderr(mut self, show: ShowLine) -> Self {
        self.0.show_stderr = Some(show);
        self
    }

    /// The same work, for any thread, with leave to start programs. At its end, its idle program
    /// gets time to exit.
    pub(crate) fn over<T, F: Fn() -> T>(&self, work: F) -> impl FnOnce() -> T + use<T, F> {
        let run = self.0.clone();
        move || {
            let outer = CURRENT.replace(Some(run));
            let result = work();
            program::end_idle();
            CURRENT.set(outer);
            result
        }
    }
}

impl Drop for Supervision {
    fn drop(&mut self) {
        let started = lock(&self.0.started).take().unwrap_or_default();
        started
            .iter()
            .filter_map(Weak::upgrade)
            .for_each(|child| kill(&child));
    }
}

/// What shows the stderr of programs in this thread's run, if anything does.
pub(super) fn show_stderr() -> Option<ShowLine> {
    CURRENT.with_borrow(|run| run.as_ref()?.show_stderr)
}

/// Starts a process for this thread's run, unless that is over.
pub(super) fn start(spawn: impl FnOnce() -> Result<Child>) -> Result<Arc<Mutex<Child>>> {
    let over = || Error::new(ErrorKind::Interrupted, "the run is over");
    let current = CURRENT.with_borrow(Clone::clone).ok_or_else(over)?;
    let mut started = lock(&current.started);
    let started = started.as_mut().ok_or_else(over)?;
    let child = Arc::new(Mutex::new(spawn()?));
    started.retain(|child| child.strong_count() > 0);
    started.push(Arc::downgrade(&child));
    Ok(child)
}
