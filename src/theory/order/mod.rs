//! The dominance order on explicit points: searches, the best monotone fit, and the width.
//!
//! Nothing here builds the dominance graph, which has about `n²/2^d` edges. Its arcs are found when they are
//! needed, in a k-d tree.

mod decimal;
mod fit;
mod flow;
mod levels;
pub(crate) mod linear;
mod locations;
mod remaining;
mod smallest;
mod sums;
mod tree;
mod width;

pub(crate) use fit::{Cut, best_fit, cancel_violations, minimal, optimum};
pub(crate) use locations::Locations;
pub(crate) use remaining::RemainingSlots;
pub(crate) use smallest::smallest_by_key;
pub(crate) use sums::ConeSums;
pub(crate) use tree::{Cone, FAN_OUT, KdTree};
pub(crate) use width::{Decomposition, decompose};
