//! Problem 1: a multiset of points with hidden labels, the oracle that sells them, and monotone classifiers.
//!
//! An algorithm is handed a [`Geometry`] and an [`Oracle`]. The [`Instance`], which holds the labels and scores
//! the answer, never reaches it.

mod chain;
mod chain_labels;
mod chains;
mod classifier;
mod distortion;
mod geometry;
mod instance;
mod ledger;
mod oracle;
mod plane;
mod points;
mod prior;
mod shape;

pub use chain::Chain;
pub use chain_labels::ChainLabels;
pub use chains::Chains;
pub(crate) use chains::Group;
pub(crate) use classifier::Vote;
pub use classifier::{Classifier, Label};
pub use geometry::Geometry;
pub use instance::{Instance, Optimum};
pub use oracle::Oracle;
#[cfg(feature = "harness")]
pub(crate) use oracle::Step;
pub(crate) use oracle::{Draws, Tally};
pub(crate) use plane::Plane;
pub use points::Points;
pub(crate) use prior::{Lazy, Listed, Prior};
pub use shape::Shape;

/// The most elements that an instance may have: up to here every count is exact as a float.
pub(crate) const MAX_N: u64 = 1 << 53;

#[cfg(test)]
pub(crate) use instance::tests::{any_chains, on_points};
