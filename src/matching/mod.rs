//! Entity matching (Section 1.2): record pairs as points, and a person who labels them.

pub(crate) mod labelling;
pub(crate) mod pairs;
pub(crate) mod predictions;
