//! Optima and lower bounds over all algorithms.

pub(crate) mod optimum;
pub(crate) mod sequential;
