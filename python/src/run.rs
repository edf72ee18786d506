//! Runs an experiment, and meanwhile calls Python on this thread: to show warnings and progress,
//! and to run the trials of the user's functions.

use std::path::PathBuf;

use monoprobe::bindings::{
    ConfigSource, FunctionDeclaration, FunctionTrial, Reply, Run, RunEvent, RunRequest,
};
use pyo3::prelude::*;

use crate::buffers;
use crate::calls::{POLL_INTERVAL, directly, to_exception};
use crate::results::NativeResults;

/// The fields of `_experiments.Request`.
#[derive(FromPyObject)]
pub(crate) struct Request {
    toml: Option<String>,
    path: PathBuf,
    overrides: Vec<String>,
    full: bool,
    out: Option<PathBuf>,
    threads: usize,
    allow_commands: bool,
    /// The declaration of each function, as JSON.
    functions: Vec<String>,
}

impl Request {
    fn start(self) -> monoprobe::Result<Run> {
        let mut functions = Vec::new();
        for json in &self.functions {
            functions.push(FunctionDeclaration::from_json(json)?);
        }
        Run::start(RunRequest {
            config: match self.toml {
                Some(text) => ConfigSource::Toml(text),
                None => ConfigSource::Path(self.path),
            },
            overrides: self.overrides,
            is_full: self.full,
            folder: self.out,
            threads: self.threads,
            allows_commands: self.allow_commands,
            functions,
        })
    }
}

/// Runs an experiment, with an `_experiments.Listener`. Any exception cancels the run, and is
/// raised again once the finished trials are saved.
#[pyfunction]
pub(crate) fn run(request: Request, listener: &Bound<'_, PyAny>) -> PyResult<NativeResults> {
    let py = listener.py();
    let run = directly(|| request.start())?;
    loop {
        let handled = match py.detach(|| run.next_event(POLL_INTERVAL)) {
            None => Ok(()),
            Some(RunEvent::Finished(views)) => {
                return views.map(NativeResults).map_err(to_exception);
            }
            Some(RunEvent::Warning(text)) => listener.call_method1("warn", (text,)).map(drop),
            Some(RunEvent::Stored(count)) => listener.call_method1("reuse", (count,)).map(drop),
            Some(RunEvent::Progress { fraction, text }) => listener
                .call_method1("progress", (fraction, text))
                .map(drop),
            Some(RunEvent::Trial(trial, reply)) => run_trial(&run, trial, reply, listener),
        };
        if let Err(exception) = handled.and_then(|()| py.check_signals()) {
            cancel(py, &run)?;
            return Err(exception);
        }
    }
}

fn run_trial(
    run: &Run,
    trial: FunctionTrial,
    reply: Reply,
    listener: &Bound<'_, PyAny>,
) -> PyResult<()> {
    let function = trial.function.clone();
    let arguments = trial.arguments.clone();
    let seed = trial.seed;
    let cell = run.describe_cell(&trial.cell).unwrap_or_default();
    let place = format!("trial {} of cell {} ({cell})", trial.number, trial.cell);
    let trial = Bound::new(listener.py(), NativeTrial(trial))?;
    let positive =
        listener.call_method1("run_trial", (function, arguments, seed, &trial, place))?;
    let positive = buffers::elements(positive.extract()?);
    reply.send(&mut trial.try_borrow_mut()?.0, positive);
    Ok(())
}

/// Cancels a run, and waits until it has saved its trials. Another Ctrl-C ends the wait.
fn cancel(py: Python<'_>, run: &Run) -> PyResult<()> {
    let has_work_to_save = run.cancel();
    if !has_work_to_save {
        return Ok(());
    }
    // Dropping the other events abandons the trials that wait for a function.
    while !matches!(
        py.detach(|| run.next_event(POLL_INTERVAL)),
        Some(RunEvent::Finished(_))
    ) {
        py.check_signals()?;
    }
    Ok(())
}

/// A trial's elements, and its oracle.
#[pyclass(name = "Trial", module = "monoprobe._native")]
pub(crate) struct NativeTrial(FunctionTrial);

#[pymethods]
impl NativeTrial {
    fn n(&self) -> u64 {
        self.0.n()
    }

    fn points(&self) -> PyResult<Option<Vec<u8>>> {
        directly(|| {
            let points = self.0.points()?;
            Ok(points.map(|points| buffers::from_points(&points, 0..points.n())))
        })
    }

    fn chains(&self) -> PyResult<Option<String>> {
        directly(|| self.0.chains())
    }

    fn probe(&mut self, elements: &[u8]) -> PyResult<Vec<u8>> {
        let labels = directly(|| self.0.probe(&buffers::elements(elements)))?;
        Ok(buffers::from_labels(&labels))
    }

    fn probe_one(&mut self, element: u64) -> PyResult<i8> {
        directly(|| Ok(self.0.probe(&[element])?[0].sign()))
    }
}
