//! For manifests of the first release, which store no caps with their cells.
//!
//! Most such cells are built again when the manifest is read, and get their caps from their
//! algorithm. This file is for the others, such as a cell that needs an input file.

use std::collections::BTreeMap;

use crate::theory::algorithms::specialised::pair_scan;
use crate::theory::algorithms::{Cap, PROBES};

/// The caps, by column, that follow from a cell's `n` and the name of its algorithm alone.
pub(crate) fn caps_by_name(algorithm: &str, n: u64) -> BTreeMap<String, Cap> {
    let mut caps = BTreeMap::new();
    if algorithm == pair_scan::NAME {
        // The cost of a trial lies between 0 and `n`. `is_rare` says that a few rare trials may
        // carry much of the mean.
        let cap = Cap {
            is_rare: true,
            ..Cap::between(0.0, n as f64)
        };
        caps.insert(PROBES.to_owned(), cap);
    }
    caps
}
