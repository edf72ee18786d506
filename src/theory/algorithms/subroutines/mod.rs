//! The steps that several algorithms share. Nothing here is an algorithm that a config can name.

pub(super) mod depth;
pub(super) mod elimination;
pub(super) mod refit;
pub(super) mod sampling;
