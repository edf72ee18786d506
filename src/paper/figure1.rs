//! A reconstruction of the paper's Figure 1, whose picture is missing from its source.
//!
//! The coordinates are not the paper's, but agree with every fact that its text states. The check
//! `figure-1` tests that.

use crate::theory::problem::{Instance, Points};

/// `p1` to `p16`: x, y, and whether the label is 1.
#[rustfmt::skip]
const POINTS: [(u8, u8, bool); 16] = [
    (4, 1, true), (7, 3, false), (9, 4, false), (12, 7, true),
    (8, 2, false), (1, 5, false), (2, 11, false), (3, 13, false),
    (10, 8, true), (13, 10, true), (14, 9, false), (11, 12, true),
    (15, 6, true), (5, 15, true), (16, 16, false), (6, 14, true),
];

/// The input of Figure 1. Element `i` is the paper's point `i + 1`.
pub(super) fn instance() -> Instance {
    let mut coordinates = Vec::new();
    let mut labels = Vec::new();
    for (x, y, is_positive) in POINTS {
        coordinates.extend([f64::from(x), f64::from(y)]);
        labels.push(is_positive.into());
    }
    let points = Points::new(2, coordinates).expect("the points are valid");
    Instance::on_points(points, labels).expect("each point has a label")
}
