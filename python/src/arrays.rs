//! The mathematics on arrays. A classifier goes to Python as the coordinates of its minimal
//! positive points.

use monoprobe::{Classifier, Geometry, Instance, Label, Points, bindings};
use pyo3::prelude::*;

use crate::buffers;
use crate::calls::{directly, interruptibly, on_array, to_exception};

/// A classifier, the number of probes, the bound on its ratio, and its caveat.
type Learnt = (Vec<u8>, u64, Option<f64>, Option<String>);

/// Points, with the indexes that have been built on them.
#[pyclass(name = "Points", module = "monoprobe._native", frozen)]
pub(crate) struct NativePoints(Points);

#[pymethods]
impl NativePoints {
    #[new]
    fn new(d: usize, coordinates: &[u8]) -> PyResult<Self> {
        directly(|| Points::new(d, buffers::floats(coordinates))).map(Self)
    }

    fn width(&self, py: Python<'_>) -> PyResult<u64> {
        self.compute(py, |points| Ok(Geometry::from(points.clone()).w()))
    }

    fn solve(&self, py: Python<'_>, labels: &[u8]) -> PyResult<(Vec<u8>, u64)> {
        let labels = buffers::labels(labels);
        self.compute(py, move |points| {
            let instance = Instance::on_points(points.clone(), labels)?;
            let optimum = instance.optimum().expect("the instance is on points");
            let minimal = minimal_points(points, &optimum.classifier);
            Ok((minimal, instance.k_star()))
        })
    }

    fn solve_weighted(
        &self,
        py: Python<'_>,
        labels: &[u8],
        weights: &[u8],
    ) -> PyResult<(Vec<u8>, f64)> {
        let labels = buffers::labels(labels);
        let weights = buffers::floats(weights);
        self.compute(py, move |points| {
            let (classifier, error) = bindings::weighted_optimum(points, &labels, &weights)?;
            Ok((minimal_points(points, &classifier), error))
        })
    }

    fn learn_from_array(
        &self,
        py: Python<'_>,
        algorithm: String,
        parameters: Vec<(String, f64)>,
        seed: u64,
        labels: &[u8],
    ) -> PyResult<Learnt> {
        let labels = buffers::labels(labels);
        self.compute(py, move |points| {
            let mut ask = |element| Ok(labels[element as usize]);
            learn(&algorithm, &parameters, points, seed, &mut ask)
        })
    }

    /// Runs on this thread, so that `is_positive` can prompt a person or be debugged.
    fn learn_by_asking(
        &self,
        py: Python<'_>,
        algorithm: String,
        parameters: Vec<(String, f64)>,
        seed: u64,
        is_positive: Py<PyAny>,
    ) -> PyResult<Learnt> {
        let mut raised = None;
        let mut ask = |element| {
            let answer = Python::attach(|py| is_positive.call1(py, (element,))?.is_truthy(py));
            answer.map(Label::from).map_err(|exception| {
                raised = Some(exception);
                monoprobe::Error::run("the oracle has raised an exception")
            })
        };
        let work = || learn(&algorithm, &parameters, &self.0, seed, &mut ask);
        let result = py.detach(|| bindings::catch_panic(work));
        match raised {
            Some(exception) => Err(exception),
            None => result.map_err(to_exception),
        }
    }
}

impl NativePoints {
    fn compute<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Points) -> monoprobe::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let points = self.0.clone();
        on_array(py, points.n() as usize * points.d(), move || work(&points))
    }
}

fn learn(
    algorithm: &str,
    parameters: &[(String, f64)],
    points: &Points,
    seed: u64,
    ask: &mut dyn FnMut(u64) -> monoprobe::Result<Label>,
) -> monoprobe::Result<Learnt> {
    let learnt = bindings::learn(algorithm, parameters, points, seed, ask)?;
    let minimal = minimal_points(points, &learnt.classifier);
    Ok((minimal, learnt.probes, learnt.ratio_bound, learnt.caveat))
}

fn minimal_points(points: &Points, classifier: &Classifier) -> Vec<u8> {
    buffers::from_points(points, classifier.elements().iter().copied())
}

#[pyfunction]
pub(crate) fn predict(
    py: Python<'_>,
    d: usize,
    minimal: &[u8],
    queries: &[u8],
) -> PyResult<Vec<u8>> {
    let minimal = buffers::floats(minimal);
    let queries = buffers::floats(queries);
    on_array(py, minimal.len() + queries.len(), move || {
        let labels = bindings::predict(d, &minimal, &queries)?;
        Ok(buffers::from_labels(&labels))
    })
}

/// The coordinates and the labels of an instance, and the warnings.
#[pyfunction]
pub(crate) fn generate(
    py: Python<'_>,
    family: String,
    arguments: Vec<String>,
    seed: u64,
    allow_commands: bool,
) -> PyResult<(Vec<u8>, Vec<u8>, Vec<String>)> {
    interruptibly(py, move |_| {
        let (points, labels, warnings) =
            bindings::generate(&family, &arguments, seed, allow_commands)?;
        let coordinates = buffers::from_points(&points, 0..points.n());
        Ok((coordinates, buffers::from_labels(&labels), warnings))
    })
}
