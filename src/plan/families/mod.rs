//! The two families that a config defines itself: by a formula, or by a file. The others are in
//! `theory::families`.

pub(super) mod file;
pub(super) mod formula;
