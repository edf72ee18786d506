//! The columns that the trial itself fills, since an algorithm cannot be trusted to measure them
//! or lacks the labels to do so.
//!
//! A *coreset* is a weighted sample whose weighted errors compare any two classifiers almost as
//! their true errors do, to an accuracy `ε`.

/// The column of the cost: the number of distinct elements that were probed.
pub(crate) const PROBES: &str = "probes";

/// The column of the least `ε` for which the algorithm's weighted sample is a coreset.
pub(crate) const DISTORTION: &str = "coreset_distortion";

/// The column of the least error of any monotone linear classifier.
pub(crate) const K_STAR_LINEAR: &str = "k_star_linear";
