//! Optima and lower bounds over all algorithms.
//!
//! - [`optimum`] searches for the cheapest algorithm on a small family of inputs.
//! - [`sequential`] gives the limit of that optimum for the family `bernoulli`, as `n` grows.

pub(crate) mod optimum;
pub(crate) mod sequential;
