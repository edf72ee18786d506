//! The class of classifiers from which an algorithm that ends with a fit takes its answer
//! (Section 1.2).
//!
//! A *linear* classifier is positive on one side of a line, and so needs points in the plane.

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::theory::params::{Args, Param, Role};
use crate::theory::problem::{Classifier, Geometry, Plane, Shape, Vote};

/// The classifiers among which the best fit is sought. Both classes are fitted to the same sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClassifierClass {
    /// All monotone classifiers.
    Monotone,
    /// The monotone linear classifiers in the plane.
    Linear,
}

impl ClassifierClass {
    /// The parameter `classifiers`, by which a config chooses the class.
    pub(crate) fn param() -> Param {
        let help = "monotone, if left out; or linear, for the monotone linear ones in the plane";
        // `Role::Cell` keeps the value out of the seed, so both classes meet the same sample.
        Param::text("classifiers", help).optional().role(Role::Cell)
    }

    /// Reads the parameter `classifiers`, and checks that the class suits instances of `shape`.
    pub(crate) fn from_args(args: &Args, shape: &Shape) -> Result<Self> {
        match args.text("classifiers").unwrap_or("monotone") {
            "monotone" => Ok(Self::Monotone),
            "linear" => {
                // Refuse a family that does not suit linear classifiers.
                Plane::check(shape)?;
                Ok(Self::Linear)
            }
            other => {
                let error = Error::input(format!("there are no classifiers `{}`", clipped(other)));
                Err(error
                    .about("classifiers")
                    .help("write \"monotone\" or \"linear\""))
            }
        }
    }

    /// The classifier of this class with the least weighted error on `votes`.
    pub(crate) fn best_fit(self, geometry: &Geometry, votes: &mut [Vote]) -> Result<Classifier> {
        match self {
            Self::Monotone => Ok(geometry.weighted_fit(votes)),
            Self::Linear => {
                let plane = Plane::new(geometry)?;
                Ok(plane.classifier(plane.best_line(votes)))
            }
        }
    }
}
