//! Algorithms to compare the paper's with: earlier work, and two that do not adapt.

pub(crate) mod a_squared;
pub(crate) mod passive;
pub(crate) mod probe_all;
