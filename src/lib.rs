//! Experiments on Yufei Tao's *Monotone Classification with Relative Approximations*.
//!
//! Points carry hidden labels. An algorithm knows their [`Geometry`], pays an [`Oracle`] one probe
//! for each label, and returns a monotone [`Classifier`] whose error should be close to the optimum
//! `k*`.
//!
//! - [`Instance`] and [`Geometry`] give `k*` and the width `w`, exactly and with certificates.
//! - [`rpe`] and [`Coreset`] are the paper's algorithms. They run over any oracle, such as
//!   [`Oracle::from_fn`].
//! - A [`Family`] draws instances, and an [`Algorithm`] learns them. Take built-in ones or declare
//!   your own, and run one [`Trial`] with [`Learner::trial`].
//! - `Harness` runs an `Experiment`, which is a TOML config, on all cores. Its `Results` have the
//!   trials and their summary as polars tables, and a verdict on each claim. `Harness::main` is the
//!   whole command line. These need the default feature `harness`; all else builds without it.
//!
//! # Example
//! ```
//! use monoprobe::{Instance, Label, Oracle, Points, Random, rpe};
//!
//! // A positive point below two incomparable negative ones.
//! let points = Points::new(2, vec![0.0, 0.0, 1.0, 2.0, 2.0, 1.0])?;
//! let labels = vec![Label::Positive, Label::Negative, Label::Negative];
//! let instance = Instance::on_points(points, labels)?;
//! assert_eq!((instance.geometry().w(), instance.k_star()), (2, 1));
//!
//! let mut oracle = Oracle::new(&instance);
//! let classifier = rpe(instance.geometry(), &mut oracle, &mut Random::new(1))?;
//! assert!(oracle.cost() <= 2 && instance.error(&classifier)? <= 2);
//! # Ok::<(), monoprobe::Error>(())
//! ```

#[cfg(feature = "harness")]
mod analysis;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "harness")]
mod bounds;
#[cfg(feature = "harness")]
mod cli;
#[cfg(feature = "harness")]
mod compat;
mod error;
#[cfg(feature = "harness")]
mod harness;
#[cfg(feature = "harness")]
mod io;
#[cfg(feature = "harness")]
mod matching;
#[cfg(feature = "harness")]
mod paper;
#[cfg(feature = "harness")]
mod plan;
#[cfg(feature = "harness")]
mod report;
#[cfg(feature = "harness")]
mod run;
#[cfg(test)]
mod testing;
mod theory;

#[cfg(feature = "harness")]
pub use analysis::Verdict;
pub use error::{Error, ErrorKind, Place, Result};
#[cfg(feature = "harness")]
pub use harness::{Experiment, Harness, JudgedClaim, Results};
#[cfg(feature = "harness")]
pub use polars;
pub use rand;
pub use rand_distr;
#[cfg(feature = "harness")]
pub use run::runner::Event;
pub use theory::algorithms::certify::{Certificate, Certify};
pub use theory::algorithms::coreset::Coreset;
pub use theory::algorithms::rpe::rpe;
pub use theory::algorithms::{Algorithm, Learner, Outcome, Trial};
pub use theory::families::{Family, Generator};
pub use theory::params::{Args, Param};
pub use theory::problem::{
    Chain, ChainLabels, Chains, Classifier, Geometry, Instance, Label, Optimum, Oracle, Points,
    Shape,
};
pub use theory::random::Random;
