//! Experiments on Yufei Tao's *Monotone Classification with Relative Approximations*.

// Without the harness, the built-in families and the declarations of parameters have no caller.
#![cfg_attr(not(feature = "harness"), allow(dead_code))]

mod algorithms;
#[cfg(feature = "harness")]
mod analysis;
#[cfg(feature = "harness")]
mod cli;
#[cfg(feature = "harness")]
mod console;
#[cfg(feature = "harness")]
mod data;
mod error;
#[cfg(feature = "harness")]
mod exact;
mod families;
#[cfg(feature = "harness")]
mod files;
#[cfg(feature = "harness")]
mod interrupt;
#[cfg(feature = "harness")]
mod labelling;
mod math;
#[cfg(feature = "harness")]
mod memory;
mod order;
mod params;
#[cfg(feature = "harness")]
mod plan;
mod problem;
mod random;
#[cfg(feature = "harness")]
mod report;
#[cfg(feature = "harness")]
mod runner;
#[cfg(feature = "harness")]
mod suggest;
#[cfg(test)]
mod testing;

pub use algorithms::coreset::Coreset;
pub use algorithms::rpe::rpe;
pub use algorithms::{Algorithm, Learner, Outcome};
#[cfg(feature = "harness")]
pub use cli::Harness;
pub use error::{Error, ErrorKind, Result};
pub use families::{Family, Generator};
pub use params::{Args, Param};
pub use problem::{Chain, ChainLabels, Chains, Classifier, Geometry, Instance, Label, Optimum, Oracle, Points, Shape};
pub use random::Random;
