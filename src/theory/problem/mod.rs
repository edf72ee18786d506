//! Problem 1: a multiset of points with hidden labels, the oracle that sells them, and monotone classifiers.
//!
//! An algorithm is handed a [`Geometry`] and an [`Oracle`]. The [`Instance`], which holds the labels and scores
//! the answer, never reaches it.

mod chain_labels;
mod classifier;
mod distortion;
mod geometry;
mod instance;
mod oracle;
mod plane;
mod prior;
mod shape;

pub use chain_labels::ChainLabels;
pub(crate) use classifier::Vote;
pub use classifier::{Classifier, Label};
pub use geometry::Geometry;
pub use geometry::chain::Chain;
pub(crate) use geometry::chains::ChainGroup;
pub use geometry::chains::Chains;
pub use geometry::points::Points;
pub use instance::{Instance, Optimum};
pub use oracle::Oracle;
#[cfg(feature = "harness")]
pub(crate) use oracle::OracleCall;
pub(crate) use oracle::{Draws, LabelCounts};
pub(crate) use plane::Plane;
pub(crate) use prior::{LazyList, Prior, WeightedInputs};
pub use shape::Shape;

/// The most elements that an instance may have: up to here every count is exact as a float.
pub(crate) const MAX_N: u64 = 1 << 53;

#[cfg(test)]
pub(crate) use instance::tests::{any_chains, on_points};
