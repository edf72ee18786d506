//! Lower bounds that are proved at any size, for a family of rates.
//!
//! The statement is the paper's: *an algorithm that meets the goal on every input of the family has
//! a mean cost of at least X on some input*. There are two methods. For each, [`search`] looks for
//! a *certificate*, which is a list of multipliers, and [`check`] turns that into the bound. Only
//! the check is trusted. `docs/lower-bounds.md` has the methods and their proofs.

mod check;
mod search;
#[cfg(test)]
mod tests;

use self::check::Problem;
pub(crate) use self::check::change_of_measure::ChangeCertificate;
pub(crate) use self::check::errors::WorldErrors;
pub(crate) use self::check::information::InformationCertificate;
pub(crate) use self::search::{Progress, Step};
use super::optimum::Goal;
use super::worlds::{Extent, Worlds};
use crate::error::{Error, Result};
use crate::theory::problem::Shape;

/// A way to prove a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// A good answer tells much about the world, and one probe tells little.
    Information,
    /// An algorithm must notice a change of the world that calls for another answer.
    ChangeOfMeasure,
}

/// The multipliers from which a bound follows.
#[derive(Clone, Debug)]
pub(crate) enum Certificate {
    Information(InformationCertificate),
    /// The information bound on boxes. By symmetry all thresholds have the same weight.
    InformationOnBoxes {
        price: f64,
    },
    ChangeOfMeasure(ChangeCertificate),
}

/// A bound, which may be 0, and the certificate that it was checked from.
#[derive(Clone, Debug)]
pub(crate) struct Proof {
    pub(crate) bound: f64,
    pub(crate) certificate: Certificate,
}

/// What the two methods prove for one family and one goal.
#[derive(Clone, Debug)]
pub(crate) struct ProvedBound {
    pub(crate) extent: Extent,
    /// The family's numbers for the worlds that the certificates speak of. They are all worlds, or
    /// a spread of them: a bound for some inputs of a family holds for the whole family too. The
    /// list is empty for boxes that are too long for a table.
    pub(crate) world_numbers: Vec<u64>,
    pub(crate) information: Proof,
    /// `None` for boxes that are too long for a table.
    pub(crate) change_of_measure: Option<Proof>,
}

impl ProvedBound {
    /// The better of the two bounds, on the mean cost on the hardest input.
    pub(crate) fn value(&self) -> f64 {
        self.best().1.bound
    }

    /// The method that proves [`value`](Self::value), unless that is 0.
    pub(crate) fn method(&self) -> Option<Method> {
        let (method, proof) = self.best();
        (proof.bound > 0.0).then_some(method)
    }

    /// The better of the two proofs.
    pub(crate) fn best(&self) -> (Method, &Proof) {
        match &self.change_of_measure {
            Some(proof) if proof.bound > self.information.bound => (Method::ChangeOfMeasure, proof),
            _ => (Method::Information, &self.information),
        }
    }

    /// Whether the proofs use only a spread of the family's worlds.
    pub(crate) fn leaves_out_worlds(&self) -> bool {
        !self.world_numbers.is_empty() && !self.extent.fits_whole()
    }
}

/// Fails if [`prove`] would refuse the family. It evaluates no rate.
pub(crate) fn check_applies(shape: &Shape) -> Result<()> {
    let extent = extent(shape)?;
    if shape.prior.is_boxes {
        return Ok(());
    }
    extent.check_locations()
}

/// Proves a lower bound on the mean cost, on its hardest input, of any algorithm that meets `goal`
/// on every input of a family. The result is the same on every run and platform.
pub(crate) fn prove(
    shape: &Shape,
    goal: &Goal,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<ProvedBound> {
    let extent = extent(shape)?;
    if shape.prior.is_boxes && !extent.fits_whole() {
        return Ok(ProvedBound {
            extent,
            world_numbers: Vec::new(),
            information: prove_on_boxes(extent, goal),
            change_of_measure: None,
        });
    }

    let on_world = |done: u64| progress(Step::Rates.at(done, extent.listed_worlds()));
    let worlds = Worlds::list(shape, extent, &on_world)?;
    let problem = Problem::new(&worlds, goal);
    let information = if shape.prior.is_boxes {
        prove_on_boxes(extent, goal)
    } else {
        prove_by_information(&problem, progress)
    };
    let change_of_measure = Some(prove_by_change_of_measure(&problem, progress));
    Ok(ProvedBound {
        extent,
        world_numbers: worlds.numbers,
        information,
        change_of_measure,
    })
}

fn extent(shape: &Shape) -> Result<Extent> {
    Extent::of(shape).ok_or_else(|| {
        let cause = "a proved bound needs independent chains whose labels are drawn at known rates";
        Error::input(cause).help(
            "take formula, bernoulli or boxes; for another small family, \
             `lower-bound --every-input` finds the exact cost",
        )
    })
}

fn prove_on_boxes(extent: Extent, goal: &Goal) -> Proof {
    let price = search::information::price_on_boxes(extent.locations, goal);
    Proof {
        bound: check::information_bound_on_boxes(extent.w, extent.locations, goal, price),
        certificate: Certificate::InformationOnBoxes { price },
    }
}

fn prove_by_information(problem: &Problem, progress: &dyn Fn(Progress)) -> Proof {
    let certificate = search::information::best_certificate(problem, progress);
    Proof {
        bound: check::information_bound(problem, &certificate),
        certificate: Certificate::Information(certificate),
    }
}

fn prove_by_change_of_measure(problem: &Problem, progress: &dyn Fn(Progress)) -> Proof {
    let certificate = search::bases::best_certificate(problem, progress);
    Proof {
        bound: check::change_of_measure_bound(problem, &certificate),
        certificate: Certificate::ChangeOfMeasure(certificate),
    }
}
