//! The class from which an algorithm that ends with a fit takes its answer (Section 1.2).

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner};
use crate::theory::params::{Args, Param, Role};
use crate::theory::problem::{Classifier, Geometry, Plane, Shape, Vote};

/// The column that a trial fills, since it takes all labels.
pub(crate) const K_STAR_LINEAR: &str = "k_star_linear";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Monotone,
    Linear,
}

impl Algorithm {
    /// Lets a config choose the class. Both classes are fitted to the same sample.
    pub(crate) fn of_any_class(self) -> Self {
        let help = "monotone, if left out; or linear, for the monotone linear ones in the plane";
        self.param(Param::text("classifiers", help).optional().role(Role::Cell))
            .count(K_STAR_LINEAR)
    }
}

impl Class {
    pub(crate) fn new(args: &Args, shape: &Shape) -> Result<Self> {
        match args.text("classifiers").unwrap_or("monotone") {
            "monotone" => Ok(Self::Monotone),
            "linear" => Plane::check(shape).map(|()| Self::Linear),
            other => {
                let error = Error::input(format!("there are no classifiers `{}`", clipped(other)));
                Err(error
                    .about("classifiers")
                    .help("write \"monotone\" or \"linear\""))
            }
        }
    }

    /// Its classifier of least weighted error.
    pub(crate) fn fit(self, geometry: &Geometry, votes: &mut [Vote]) -> Result<Classifier> {
        match self {
            Self::Monotone => Ok(geometry.weighted_fit(votes)),
            Self::Linear => {
                Plane::new(geometry).map(|plane| plane.classifier(plane.best_line(votes)))
            }
        }
    }

    /// The same learner, with the optimum of this class among its columns if that is not `k*`.
    pub(crate) fn judging(self, mut learner: Learner, shape: &Shape) -> Learner {
        if self == Self::Monotone {
            learner.unfilled_columns.push(K_STAR_LINEAR);
            return learner;
        }
        // The two constant classifiers are linear.
        let cap = Cap {
            is_rare: true,
            ..Cap::between(*shape.k_star.start() as f64, (shape.n / 2) as f64)
        };
        learner.class = self;
        learner.with_cap(K_STAR_LINEAR, cap)
    }
}
