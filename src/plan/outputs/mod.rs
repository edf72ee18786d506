//! Claims, figures and tables, as a config declares them.

pub(crate) mod claim;
pub(crate) mod figure;
pub(crate) mod keys;
mod look;
pub(crate) mod pivot;
pub(crate) mod selector;
pub(crate) mod versus;
