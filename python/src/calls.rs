//! The ways to call the library. Each turns its errors and panics into `monoprobe.Error`.

use std::time::Duration;

use monoprobe::bindings::{Cancellation, Task, catch_panic};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(
    monoprobe,
    Error,
    PyException,
    "Bad input, or a failure while running. The message gives the cause, the place and the fix."
);

/// The time between two looks for Ctrl-C. A person does not notice so short a delay.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub(crate) fn to_exception(error: monoprobe::Error) -> PyErr {
    Error::new_err(error.to_string())
}

/// Does short work on this thread.
pub(crate) fn directly<T>(work: impl FnOnce() -> monoprobe::Result<T>) -> PyResult<T> {
    catch_panic(work).map_err(to_exception)
}

/// Does work on another thread, and waits without the GIL. Ctrl-C ends the wait.
pub(crate) fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Cancellation) -> monoprobe::Result<T> + Send + 'static,
) -> PyResult<T> {
    let all_cores = 0;
    let task = Task::start(all_cores, work).map_err(to_exception)?;
    loop {
        match py.detach(|| task.wait(POLL_INTERVAL)) {
            Some(result) => return result.map_err(to_exception),
            None => py.check_signals()?,
        }
    }
}

/// Does work on an array of this many `numbers`: directly if starting a thread would take a
/// noticeable share of its time, and otherwise interruptibly.
pub(crate) fn on_array<T: Send + 'static>(
    py: Python<'_>,
    numbers: usize,
    work: impl FnOnce() -> monoprobe::Result<T> + Send + 'static,
) -> PyResult<T> {
    /// A minimum cut on this many coordinates takes some milliseconds.
    const MAX_DIRECT_NUMBERS: usize = 20_000;
    if numbers <= MAX_DIRECT_NUMBERS {
        py.detach(|| directly(work))
    } else {
        interruptibly(py, |_| work())
    }
}
