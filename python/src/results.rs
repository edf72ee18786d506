//! The results of an experiment. Tables, verdicts and figures are worked out when asked for.

use std::path::PathBuf;

use monoprobe::bindings::ResultViews;
use pyo3::prelude::*;

use crate::calls::interruptibly;

/// A claim's verdict, whether that is approximate, its title, and the evidence.
type Verdict = (String, bool, String, String);

#[pyclass(name = "Results", module = "monoprobe._native", frozen)]
pub(crate) struct NativeResults(pub(crate) ResultViews);

#[pymethods]
impl NativeResults {
    fn title(&self) -> &str {
        self.0.results().title()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.results().warnings().to_vec()
    }

    fn trials(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.compute(py, ResultViews::trials)
    }

    fn summary(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.compute(py, ResultViews::summary)
    }

    fn claims(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.compute(py, ResultViews::claims)
    }

    fn verdicts(&self, py: Python<'_>) -> PyResult<Vec<Verdict>> {
        self.compute(py, |views| {
            let mut verdicts = Vec::new();
            for claim in views.results().claims().iter().cloned() {
                let verdict = claim.verdict.to_string();
                verdicts.push((verdict, claim.is_approximate, claim.title, claim.evidence));
            }
            Ok(verdicts)
        })
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.compute(py, |views| Ok(views.text()))
    }

    fn caveats(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.compute(py, |views| Ok(views.results().caveats()))
    }

    /// The name, the SVG and the warnings of each figure.
    fn figures(&self, py: Python<'_>) -> PyResult<Vec<(String, String, Vec<String>)>> {
        self.compute(py, ResultViews::figures)
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        self.compute(py, |views| views.results().write(path))
    }
}

impl NativeResults {
    fn compute<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&ResultViews) -> monoprobe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let views = self.0.clone();
        interruptibly(py, move |_| work(&views))
    }
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, path: PathBuf, partial: bool) -> PyResult<NativeResults> {
    let views = interruptibly(py, move |cancellation| {
        ResultViews::load(&path, partial, cancellation)
    });
    views.map(NativeResults)
}
