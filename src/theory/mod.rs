//! The mathematics, which builds without the feature `harness`.
//!
//! - `problem`: geometries, labels, the oracle and classifiers. Start here.
//! - `families` draw instances, and `algorithms` learn them. Both declare their `params`.
//! - `order`: searches, the best fit and the width on explicit points.
//! - `random` and `math`: seeded draws and special functions, the same on every platform.

pub(crate) mod algorithms;
pub(crate) mod families;
pub(crate) mod math;
pub(crate) mod order;
pub(crate) mod params;
pub(crate) mod problem;
pub(crate) mod random;
