//! A point's *depth*: the number of points with its prediction that would have to flip with it, itself included.
//!
//! Counting takes a search for every point. Instead, let every point ring at an exponential time, and eliminate its
//! cone as RPE would. A point goes when the first of the `depth` points that force it rings, which on average is at
//! `1/depth`. So one run of RPE on the predictions estimates all depths at once, after Edith Cohen's size estimation.

use crate::theory::algorithms::rpe::cone;
use crate::theory::order::RemainingSlots;
use crate::theory::problem::{Label, Points};
use crate::theory::random::Random;

/// The relative error is at most `1/√RUNS`, and less for shallow points.
const RUNS: u32 = 4;

/// For each element, an unbiased estimate of `1/depth` under the monotone predictions `h`.
pub(crate) fn inverses(points: &Points, h: &[Label], rng: &mut Random) -> Vec<f64> {
    let elements = points.tree().items();
    let mut sums = vec![0.0; h.len()];
    for _ in 0..RUNS {
        let mut left = RemainingSlots::new(points.tree());
        let mut time = 0.0;
        while left.len() > 0 {
            // The mean wait for the next ring does as well as a random one.
            time += 1.0 / f64::from(left.len()) / f64::from(RUNS);
            let z = elements[left.nth(rng.below(left.len().into()) as u32)];
            left.drain(cone(h[z as usize]), points.ranks(z.into()), |slot| {
                sums[elements[slot] as usize] += time
            });
        }
    }
    sums
}

#[test]
fn estimates_average_to_the_counted_depths() {
    use crate::testing::{assert_mean, dominates};
    let mut rng = Random::new(0);
    let grid: Vec<Vec<f64>> = (0..30)
        .map(|_| vec![rng.below(4) as f64, rng.below(4) as f64])
        .collect();
    let h: Vec<Label> = grid.iter().map(|p| (p[0] + p[1] >= 3.0).into()).collect();
    let points = Points::new(2, grid.concat()).unwrap();
    for (p, label) in h.iter().enumerate() {
        let flips = |&q: &usize| {
            h[q] == *label
                && if label.is_positive() {
                    dominates(&grid[p], &grid[q])
                } else {
                    dominates(&grid[q], &grid[p])
                }
        };
        assert_mean(
            1.0 / (0..grid.len()).filter(flips).count() as f64,
            4000,
            || inverses(&points, &h, &mut rng)[p],
        );
    }
}
