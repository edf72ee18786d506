//! The dominance order on explicit points: searches, the best monotone fit, and the width.
//!
//! Nothing here builds the dominance graph, which has about `n²/2^d` edges. Its arcs are found when
//! they are needed, in a k-d tree.
//!
//! - [`Locations`] merges tied points, and replaces their coordinates by ranks.
//! - [`KdTree`] indexes the ranks. [`RemainingSlots`], [`ConeSums`] and `levels` each add one kind
//!   of data to its nodes, for one kind of search.
//! - `flow` is the maximum flow. `fit` gets the best classifier from it, and `width` the chains.
//! - [`linear`] fits a line in the plane, with the exact arithmetic of `decimal`.

mod decimal;
mod fit;
mod flow;
mod lanes;
mod levels;
pub(crate) mod linear;
mod locations;
mod remaining;
mod smallest;
mod sums;
mod tree;
mod width;

pub(crate) use fit::{
    MinimumCut, best_fit, cancel_violations, cut_and_violations, minimal_locations,
};
pub(crate) use lanes::{FAN_OUT, mask_where};
pub(crate) use locations::Locations;
pub(crate) use remaining::RemainingSlots;
pub(crate) use smallest::smallest_by_key;
pub(crate) use sums::ConeSums;
pub(crate) use tree::{Cone, KdTree};
pub(crate) use width::{Decomposition, decompose};
