//! The parts of a results folder: the files that keep finished trials.
//!
//! `format` has the bytes of one part, and `name` what its file name says. A [`PartWriter`] saves
//! the rows of one process, and `listing` finds the parts of all.

pub(super) mod damaged;
pub(super) mod format;
pub(super) mod listing;
pub(super) mod name;
mod writer;

pub(super) use writer::PartWriter;
