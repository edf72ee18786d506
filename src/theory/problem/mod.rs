//! The paper's Problem 1: a multiset of points with hidden labels, the oracle that reveals them,
//! and monotone classifiers.
//!
//! An algorithm is handed a [`Geometry`] and an [`Oracle`]. The [`Instance`], which holds the
//! labels and scores the answer, never reaches it.
//!
//! Geometries and labels each come in two forms. *On points*, every element has coordinates and a
//! label. *On chains*, both follow from rules, so that an instance can have up to 2^53 elements.

mod chain_labels;
mod classifier;
mod distortion;
mod geometry;
mod instance;
mod oracle;
mod plane;
mod point_labels;
mod prior;
mod shape;

pub use chain_labels::ChainLabels;
pub(crate) use classifier::Vote;
pub use classifier::{Classifier, Label};
pub use geometry::Geometry;
pub use geometry::chain::Chain;
pub(crate) use geometry::chains::ChainGroup;
pub use geometry::chains::Chains;
pub(crate) use geometry::location_sizes::LocationSizes;
pub use geometry::points::Points;
pub use instance::Instance;
pub use oracle::Oracle;
#[cfg(feature = "harness")]
pub(crate) use oracle::OracleCall;
pub(crate) use oracle::by_count::{Draws, LabelCounts};
pub(crate) use plane::Plane;
pub use point_labels::Optimum;
pub(crate) use prior::{LazyList, LazyRates, Prior, WeightedInputs};
pub use shape::Shape;

/// The most elements that an instance may have: up to here every count is exact as a float.
pub(crate) const MAX_N: u64 = 1 << 53;

#[cfg(test)]
pub(crate) use instance::tests::{any_chains, on_points};
