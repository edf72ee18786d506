//! `probe-all`: the baseline that pays for every label, and returns an optimal classifier.
//!
//! The *class* is the classifiers among which the fit is sought: all monotone ones, or only the
//! linear ones, as the parameter `classifiers` says.

use crate::error::Result;
use crate::theory::algorithms::learner::class::ClassifierClass;
use crate::theory::algorithms::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::theory::params::Args;
use crate::theory::problem::{Geometry, Oracle, Shape, Vote};

pub(crate) fn algorithm() -> Algorithm {
    let about = "every label, then an optimal classifier";
    Algorithm::new("probe-all", about, build).with_class_param()
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let class = ClassifierClass::from_args(args, shape)?;
    let learner = Learner::new(move |geometry, oracle, _| {
        probe_and_fit(0..geometry.n(), class, geometry, oracle)
    });
    Ok(learner
        .with_class(class, shape)
        .probing(shape.n as f64)
        .with_cap(PROBES, Cap::exactly(shape.n)))
}

/// Probes `elements`, and returns the classifier of `class` that best fits their labels.
pub(super) fn probe_and_fit(
    elements: impl Iterator<Item = u64>,
    class: ClassifierClass,
    geometry: &Geometry,
    oracle: &mut Oracle,
) -> Result<Outcome> {
    let mut votes = Vec::with_capacity(elements.size_hint().0);
    for element in elements {
        votes.push(Vote::unit(element, oracle.probe(element)?));
    }
    Ok(class.best_fit(geometry, &mut votes)?.into())
}
