//! For journals of the second release, which keep only a hash of their `δ`.
//!
//! `δ` is the chance of a wrong certificate that the user allowed in `label --eps`. A hash cannot
//! be read back, so the `δ` of such a journal is found by trying likely values.

/// Likely values of `δ`, each of which is tried against the hash. The list is a rough choice.
pub(crate) const USUAL_DELTAS: [f64; 14] = [
    0.01, 0.05, 0.1, 0.001, 0.02, 0.025, 0.2, 0.25, 0.3, 0.5, 0.005, 1e-4, 1e-5, 1e-6,
];
