//! The dominance order on explicit points: searches, the best monotone fit, and the width.
//!
//! Nothing here builds the dominance graph, which has about `n²/2^d` edges. Its arcs are found when they are
//! needed, in a k-d tree.

mod decimal;
mod fit;
mod flow;
pub(crate) mod least;
mod levels;
pub(crate) mod linear;
mod locations;
mod remaining;
mod sums;
mod tree;
mod width;

pub(crate) use fit::{Cut, best_fit, cancel, minimal, optimum};
pub(crate) use least::least;
pub(crate) use locations::Locations;
pub(crate) use remaining::Remaining;
pub(crate) use sums::Sums;
pub(crate) use tree::{FAN, Side, Tree};
pub(crate) use width::{Decomposition, decompose};
