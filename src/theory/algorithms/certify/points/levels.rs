//! The level of a point: `⌊log₂ depth⌋`, where its depth counts the points that must flip if it does.
//!
//! Any levels that are fixed before the draw give a valid audit. True ones give a cheap one, most of all near the
//! boundary. So depths are estimated for all points, and counted for the shallow ones.

use crate::theory::algorithms::refine::depth;
use crate::theory::order::{Cone, ConeSums};
use crate::theory::problem::{Label, Points};
use crate::theory::random::Random;

/// Depths are counted up to so many times the last `c`. A point that an estimate puts too deep is drawn too rarely for
/// the small flip that it really is, and loosens the bound on its whole class.
const COUNTED: f64 = 256.0;

/// An estimate that is so many times that limit is taken on trust.
const MARGIN: f64 = 4.0;

/// By element.
pub(crate) fn of(points: &Points, h: &[Label], c: f64, rng: &mut Random) -> Vec<u8> {
    let limit = (COUNTED * c.max(1.0)) as u64;
    let inverses = depth::inverses(points, h, rng);
    let mut levels = vec![0; h.len()];
    for label in [Label::Negative, Label::Positive] {
        let alike = ConeSums::new(points.tree(), |element| {
            u64::from(h[element as usize] == label)
        });
        let mut counted = vec![0; points.locations().len()];
        for &element in points
            .tree()
            .items()
            .iter()
            .filter(|&&element| h[element as usize] == label)
        {
            let estimate = (1.0 / inverses[element as usize]).min(h.len() as f64) as u64;
            let depth = if estimate as f64 > MARGIN * limit as f64 {
                estimate
            } else {
                // Tied points are counted once.
                let count = &mut counted[points.locations().location_of(element) as usize];
                if *count == 0 {
                    *count = alike.in_cone(forced(label), points.ranks(element.into()), limit);
                }
                if *count < limit {
                    *count
                } else {
                    estimate.max(limit)
                }
            };
            levels[element as usize] = depth.ilog2() as u8;
        }
    }
    levels
}

/// Where the points lie that must flip with one that is predicted so.
pub(super) fn forced(prediction: Label) -> Cone {
    if prediction.is_positive() {
        Cone::Below
    } else {
        Cone::Above
    }
}
