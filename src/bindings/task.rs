//! Long work on threads of its own, so that the calling thread stays free to notice Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossbeam_channel::Receiver;

use crate::error::{Error, ErrorKind, Result};
use crate::run::store::catch_read_failure;

/// The stack of the command line's main thread on Linux, which the searches' recursion may need.
const STACK_BYTES: usize = 8 << 20;

/// Tells work on another thread that nobody waits for it any longer.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// What unwinds cancelled work.
struct Cancelled;

impl Cancellation {
    pub(super) fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::SeqCst)
    }

    /// The answer to an event of the runner, which ends a cancelled run.
    pub(super) fn control_flow(&self) -> ControlFlow<()> {
        if self.is_cancelled() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Ends cancelled work from a callback that cannot return an error. It prints nothing.
    pub(super) fn unwind_if_cancelled(&self) {
        if self.is_cancelled() {
            panic::resume_unwind(Box::new(Cancelled));
        }
    }
}

/// Work that is under way. Dropping the task cancels it. Work that never looks at its
/// [`Cancellation`] runs to its end, and its result is lost.
pub struct Task<T> {
    result: Receiver<Result<T>>,
    cancellation: Cancellation,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work`, with up to this many `threads` for its parallel loops. 0 means all cores.
    pub fn start(
        threads: usize,
        work: impl FnOnce(&Cancellation) -> Result<T> + Send + 'static,
    ) -> Result<Self> {
        let (sender, result) = crossbeam_channel::bounded(1);
        let cancellation = Cancellation::default();
        let shared = cancellation.clone();
        spawn(
            threads,
            Box::new(move || {
                // Sending fails only if the task is dropped.
                let _ = sender.send(catch_panic(|| work(&shared)));
            }),
        )?;
        Ok(Self {
            result,
            cancellation,
        })
    }

    /// The result, if the work ends within `time`.
    pub fn wait(&self, time: Duration) -> Option<Result<T>> {
        self.result.recv_timeout(time).ok()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancellation.cancel();
    }
}

/// Runs `work` in a new pool of threads. rayon's global pool would hang in a process that Python's
/// `multiprocessing` has forked, since its threads exist only in the parent.
pub(super) fn spawn(threads: usize, work: Box<dyn FnOnce() + Send>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Error::run(format!("cannot start a thread: {error}")))?;
    pool.spawn(work);
    Ok(())
}

/// Does some `work`, and turns a panic into an error.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let payload = match panic::catch_unwind(AssertUnwindSafe(|| catch_read_failure(work))) {
        Ok(result) => return result,
        Err(payload) => payload,
    };
    if payload.is::<Cancelled>() {
        return Err(Error::new(ErrorKind::Interrupted, "interrupted"));
    }
    let message = match payload.downcast_ref::<String>() {
        Some(message) => message.as_str(),
        None => payload.downcast_ref::<&str>().copied().unwrap_or("a panic"),
    };
    Err(Error::run(format!("internal error: {message}"))
        .help("this is a bug in monoprobe; please report it with your input"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_task_is_an_error() {
        let task = Task::<()>::start(1, |_| panic!("index {} is too large", 7)).unwrap();
        let error = task.wait(Duration::MAX).unwrap().unwrap_err();
        assert_eq!(error.message(), "internal error: index 7 is too large");
    }

    #[test]
    fn dropping_a_task_ends_work_that_looks_at_its_cancellation() {
        let (alive, has_ended) = crossbeam_channel::bounded::<()>(0);
        let task = Task::<()>::start(1, move |cancellation| {
            let _alive = alive;
            loop {
                cancellation.unwind_if_cancelled();
            }
        });
        drop(task);
        assert!(has_ended.recv().is_err());
    }
}
