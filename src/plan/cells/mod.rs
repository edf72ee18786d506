//! From sweeps to cells that are ready to run.

pub(crate) mod cell;
pub(crate) mod grid;
pub(crate) mod prepare;
mod restore;
mod scope;
pub(crate) mod single;
mod stopping;
pub(crate) mod sweep;
mod template;
