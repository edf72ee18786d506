//! Algorithms that are optimal on one lower-bound family each, and promise nothing elsewhere.

pub(crate) mod bisect;
pub(crate) mod pair_scan;
pub(crate) mod sprt;
