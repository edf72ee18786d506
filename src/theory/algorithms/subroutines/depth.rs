//! Estimates how far each point is from a classifier's boundary.
//!
//! A point's *depth* is the number of points with its prediction that would have to flip with it,
//! itself included. Counting them takes a search for every point. Instead, give every point a clock
//! that rings at an exponential time, and then eliminate its cone as RPE would. A point is removed
//! when the first of the `depth` points that decide it rings, which on average is at the time
//! `1/depth`. So one run of RPE on the predictions estimates all depths at once.
//!
//! RPE is the paper's first algorithm: it picks a random remaining point, and removes the cone that
//! the point's label decides, which is all above a positive or all below a negative.
//!
//! The method is from E. Cohen, "Size-estimation framework with applications to transitive closure
//! and reachability", Journal of Computer and System Sciences 55(3), 1997.

use super::elimination::decided_cone;
use crate::theory::order::RemainingSlots;
use crate::theory::problem::{Label, Points};
use crate::theory::random::Random;

/// The number of runs that are averaged, a rough choice between time and accuracy. The relative
/// error is at most `1/√RUNS`, and less for shallow points.
pub(crate) const RUNS: u32 = 4;

/// For each element, an unbiased estimate of `1/depth` under the monotone predictions `h`.
pub(crate) fn estimate_inverse_depths(points: &Points, h: &[Label], rng: &mut Random) -> Vec<f64> {
    let elements = points.tree().items();
    let mut mean_times = vec![0.0; h.len()];
    for _ in 0..RUNS {
        let mut remaining = RemainingSlots::new(points.tree());
        let mut time = 0.0;
        while remaining.len() > 0 {
            // With r clocks left, the mean wait for the next ring is 1/r. Using that mean in place
            // of a random wait keeps the estimate unbiased. Dividing by RUNS averages the runs.
            time += 1.0 / f64::from(remaining.len()) / f64::from(RUNS);
            let index = rng.below(remaining.len().into()) as u32;
            let z = elements[remaining.nth(index)];
            let cone = decided_cone(h[z as usize]);
            // Remove the cone of z, and note the time for each point that goes.
            remaining.drain(cone, points.ranks(z.into()), |slot| {
                mean_times[elements[slot] as usize] += time;
            });
        }
    }
    mean_times
}

#[cfg(test)]
mod tests {
    use super::*;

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
                || estimate_inverse_depths(&points, &h, &mut rng)[p],
            );
        }
    }
}
