//! Optima and lower bounds over all algorithms.
//!
//! - [`optimum`] searches for the cheapest algorithm on a small family of inputs.
//! - [`sequential`] gives the limit of that optimum for the family `bernoulli`, as `n` grows.
//! - [`proved`] proves lower bounds at any size, for a family of rates, which [`worlds`] lists.
//! - [`bayes`] is an algorithm for such a family, which shows how far those bounds may be off.

pub(crate) mod bayes;
pub(crate) mod optimum;
pub(crate) mod proved;
pub(crate) mod sequential;
pub(crate) mod worlds;
