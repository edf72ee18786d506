//! The level of a point: `⌊log₂ depth⌋`, where its depth counts the points whose prediction must
//! flip if its own does.
//!
//! `certify` audits a classifier with a *draw*, a random sample in which each unprobed point has
//! the chance `c/2^level`. The number `c` is the draw's *density*. So points near the classifier's
//! boundary, which are *shallow*, are drawn most often.
//!
//! Any levels that are fixed before the draw give a valid audit. True levels give a cheap one, most
//! of all near the boundary. So depths are estimated for all points, and counted for the shallow
//! ones.

use crate::theory::algorithms::subroutines::depth::estimate_inverse_depths;
use crate::theory::order::{Cone, ConeSums};
use crate::theory::problem::{Label, Points};
use crate::theory::random::Random;

/// Depths are counted up to this factor times the last draw's density `c`, which gave the rates
/// `c/2^level`. If an estimate puts a shallow point too deep, then the point is drawn too rarely,
/// although few predictions flip with it. That loosens the audit's bound for its whole level. The
/// factor is a rough choice.
const COUNT_LIMIT_FACTOR: f64 = 256.0;

/// An estimate that is over this factor times the limit of counting is trusted without a count. The
/// factor is a rough choice.
const TRUST_FACTOR: f64 = 4.0;

/// The level of each element under the predictions `h`. `c` is the density of the last draw.
pub(crate) fn assign_levels(points: &Points, h: &[Label], c: f64, rng: &mut Random) -> Vec<u8> {
    let limit = (COUNT_LIMIT_FACTOR * c.max(1.0)) as u64;
    let inverse_depths = estimate_inverse_depths(points, h, rng);
    let mut levels = vec![0; h.len()];
    for side in [Label::Negative, Label::Positive] {
        let is_on_side = |element: u32| h[element as usize] == side;
        // Counts the points with this prediction in any cone, and may stop at a given limit.
        let side_counts = ConeSums::new(points.tree(), |element| u64::from(is_on_side(element)));
        // Tied points have one depth, so each location is counted once. A 0 means "not yet".
        let mut counted_depths = vec![0; points.locations().len()];
        for &element in points.tree().items() {
            if !is_on_side(element) {
                continue;
            }
            let estimate = (1.0 / inverse_depths[element as usize]).min(h.len() as f64) as u64;
            let mut depth = estimate;
            if estimate as f64 <= TRUST_FACTOR * limit as f64 {
                let count = &mut counted_depths[points.locations().location_of(element) as usize];
                if *count == 0 {
                    *count = side_counts.in_cone(
                        flipped_cone(side),
                        points.ranks(element.into()),
                        limit,
                    );
                }
                // A count that has reached the limit is only a lower bound.
                depth = if *count < limit {
                    *count
                } else {
                    estimate.max(limit)
                };
            }
            levels[element as usize] = depth.ilog2() as u8;
        }
    }
    levels
}

/// The cone of a point that must take the opposite label if the point's `prediction` flips.
pub(super) fn flipped_cone(prediction: Label) -> Cone {
    match prediction {
        Label::Positive => Cone::Below,
        Label::Negative => Cone::Above,
    }
}
