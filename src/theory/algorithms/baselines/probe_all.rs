//! The baseline that pays for everything: every label, then the optimum.

use crate::error::Result;
use crate::theory::algorithms::learner::class::Class;
use crate::theory::algorithms::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::theory::params::Args;
use crate::theory::problem::{Geometry, Oracle, Shape, Vote};

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        "probe-all",
        "every label, then an optimal classifier",
        build,
    )
    .of_any_class()
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let class = Class::new(args, shape)?;
    let learner =
        Learner::new(move |geometry, oracle, _| fit_to(0..geometry.n(), class, geometry, oracle));
    Ok(class
        .judging(learner, shape)
        .probing(shape.n as f64)
        .with_cap(PROBES, Cap::exactly(shape.n)))
}

/// Probes `elements` and returns the best fit to their labels.
pub(super) fn fit_to(
    elements: impl Iterator<Item = u64>,
    class: Class,
    geometry: &Geometry,
    oracle: &mut Oracle,
) -> Result<Outcome> {
    let mut votes = Vec::with_capacity(elements.size_hint().0);
    for element in elements {
        votes.push(Vote::unit(element, oracle.probe(element)?));
    }
    Ok(class.fit(geometry, &mut votes)?.into())
}
