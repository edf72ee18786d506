//! The outcome of throwing balls into bins, in time that does not grow with their numbers. The
//! oracle uses it to probe by count: draws are balls, and elements are bins.
//!
//! A ball *collides* if it lands in a bin that is occupied already. The *law* of a count is its
//! probability distribution.

use super::Random;

/// Collisions are drawn one by one while `balls²/bins`, or the number of balls, is at most this.
/// Either number bounds the mean steps of that method. The value is a rough choice: any gives the
/// same law.
const MAX_COLLISION_STEPS: u64 = 16;

/// A Poisson round aims this many standard deviations below the balls that are left, so that it is
/// seldom discarded for throwing too many. The value is a rough choice: any gives the same law.
const POISSON_MARGIN: f64 = 1.5;

impl Random {
    /// How many of `draws` uniform draws from `whole` things fall in a given `part` of them.
    pub(crate) fn hits(&mut self, draws: u64, part: u64, whole: u64) -> u64 {
        if draws == 0 {
            0
        } else if part > whole / 2 {
            // The complement is taken in integers, where it is exact.
            draws - self.binomial(draws, (whole - part) as f64 / whole as f64)
        } else {
            self.binomial(draws, part as f64 / whole as f64)
        }
    }

    /// How many of `bins` are occupied after `balls` uniform throws.
    ///
    /// The law is exact, by Poissonisation. A Poisson number of balls fills the bins independently,
    /// so a few binomials count the bins and the balls; given their number, those balls are uniform
    /// throws. Each round uses up most of the balls or most of the empty bins, and what is left
    /// goes to the next.
    pub(crate) fn occupied(&mut self, mut balls: u64, bins: u64) -> u64 {
        let mut empty = bins;
        // Invariant: every one of `balls` lands uniformly in the `empty` bins.
        while balls > 0 && empty > 0 {
            let b = balls as f64;
            if balls <= MAX_COLLISION_STEPS || b * b <= MAX_COLLISION_STEPS as f64 * empty as f64 {
                // Few balls collide. Each ball that does not collide fills one bin.
                empty -= balls - self.collisions(balls, empty);
                break;
            }
            let target_balls = b - POISSON_MARGIN * b.sqrt();
            let balls_per_bin = (target_balls / empty as f64).min(1.0);
            let (filled, thrown) = self.poisson_throws(empty, balls_per_bin);
            // A round that has thrown more balls than there are is discarded, and drawn again.
            if thrown <= balls {
                // Of the other balls, only those that miss the filled bins matter.
                balls = self.hits(balls - thrown, empty - filled, empty);
                empty -= filled;
            }
        }
        bins - empty
    }

    /// Gives each bin a Poisson number of balls with a `mean` of at most 1. Returns the number of
    /// occupied bins, and the number of balls.
    fn poisson_throws(&mut self, bins: u64, mean: f64) -> (u64, u64) {
        // A bin stays empty with the chance `exp(−mean)`.
        let fill_chance = -libm::expm1(-mean);
        let filled = self.binomial(bins, fill_chance);
        // The number of balls is the sum, over `j ≥ 1`, of the bins that hold at least `j`.
        let mut at_least_j = filled;
        let mut thrown = 0;
        let mut j = 1.0;
        while at_least_j > 0 {
            thrown += at_least_j;
            // A bin with at least `j` balls has more with the chance `odds/(1 + odds)`.
            let odds = poisson_tail_odds(mean, j);
            at_least_j = self.binomial(at_least_j, odds / (1.0 + odds));
            j += 1.0;
        }
        (filled, thrown)
    }

    /// How many of `balls` throws land in an occupied bin, in expected time `O(1 + balls²/bins)`.
    fn collisions(&mut self, balls: u64, bins: u64) -> u64 {
        // The method is thinning. No throw collides with a probability above `max_occupied/bins`,
        // so each is made a candidate with that probability.
        let max_occupied = balls.min(bins);
        let ln_miss = libm::log1p(-(max_occupied as f64) / bins as f64);
        let mut thrown = 0u64;
        let mut collisions = 0;
        loop {
            // Skip a geometric number of throws, to the next candidate.
            let skipped = (libm::log(1.0 - self.unit()) / ln_miss) as u64;
            thrown = thrown.saturating_add(skipped);
            if thrown >= balls {
                return collisions;
            }
            // The candidate collides with probability `occupied/max_occupied`.
            let occupied = thrown - collisions;
            collisions += u64::from(self.below(max_occupied) < occupied);
            thrown += 1;
        }
    }
}

/// `Pr[X > j] / Pr[X = j]` for a Poisson `X` with the given `mean`. The quotient is summed as a
/// series, because a difference of tails would cancel.
fn poisson_tail_odds(mean: f64, j: f64) -> f64 {
    // The series is `mean/(j + 1) + mean²/((j + 1)(j + 2)) + …`. It ends once a term is below the
    // precision of the sum.
    let mut odds = 0.0;
    let mut term = 1.0;
    let mut i = j;
    while term > odds * f64::EPSILON {
        i += 1.0;
        term *= mean / i;
        odds += term;
    }
    odds
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_law, assert_mean};

    /// The law of the number of occupied bins, ball by ball.
    fn occupancy_pmf(balls: u64, bins: u64) -> Vec<f64> {
        let mut pmf = vec![0.0; balls.min(bins) as usize + 1];
        pmf[0] = 1.0;
        for _ in 0..balls {
            for k in (0..pmf.len()).rev() {
                let grown = if k > 0 {
                    pmf[k - 1] * (1.0 - (k - 1) as f64 / bins as f64)
                } else {
                    0.0
                };
                pmf[k] = pmf[k] * k as f64 / bins as f64 + grown;
            }
        }
        pmf
    }

    #[test]
    fn occupancy_has_the_exact_law() {
        let mut rng = Random::new(0);
        for (balls, bins) in [
            (1, 1),
            (3, 2),
            (9, 30),
            (17, 5),
            (40, 25),
            (300, 100),
            (200, 10_000),
            (2000, 50_000),
        ] {
            assert_law(&occupancy_pmf(balls, bins), 60_000, || {
                rng.occupied(balls, bins)
            });
        }
    }

    #[test]
    fn occupancy_has_the_exact_mean_at_huge_sizes() {
        let mut rng = Random::new(0);
        for (balls, bins) in [
            (1u64 << 27, 1u64 << 53),
            (1 << 31, 1 << 47),
            (1 << 40, 1 << 40),
            (1 << 45, 1 << 40),
        ] {
            let t = balls as f64;
            let m = bins as f64;
            let expected = -m * (t * (-1.0 / m).ln_1p()).exp_m1();
            let base = expected as u64;
            assert_mean(expected - base as f64, 40_000, || {
                rng.occupied(balls, bins) as f64 - base as f64
            });
        }
    }
}
