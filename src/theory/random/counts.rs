//! Random counts, in time that does not grow with what is counted.

use super::Random;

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
    /// Exact in distribution. A Poisson number of balls fills the bins independently, so a few binomials
    /// count the bins and the balls; given their number, those balls are uniform throws. Each round uses up
    /// most of the balls or most of the empty bins, and what is left goes to the next.
    pub(crate) fn occupied(&mut self, mut balls: u64, bins: u64) -> u64 {
        let mut empty = bins;
        // Invariant: every one of `balls` lands uniformly in the `empty` bins.
        while balls > 0 && empty > 0 {
            let b = balls as f64;
            if balls <= 16 || b * b <= 16.0 * empty as f64 {
                empty -= balls - self.collisions(balls, empty);
                break;
            }
            let rate = ((b - 1.5 * b.sqrt()) / empty as f64).min(1.0);
            let (filled, thrown) = self.poisson_throws(empty, rate);
            if thrown <= balls {
                balls = self.hits(balls - thrown, empty - filled, empty);
                empty -= filled;
            }
        }
        bins - empty
    }

    /// Gives each bin a Poisson number of balls with mean `rate ≤ 1`; returns the occupied bins and the balls.
    fn poisson_throws(&mut self, bins: u64, rate: f64) -> (u64, u64) {
        let filled = self.binomial(bins, -libm::expm1(-rate));
        let mut at_least_j = filled;
        let mut thrown = 0;
        let mut j = 1.0;
        while at_least_j > 0 {
            thrown += at_least_j;
            // `odds` is Pr[X > j] / Pr[X = j], summed as a series because the difference of tails would cancel.
            let mut odds = 0.0;
            let mut term = 1.0;
            let mut i = j;
            while term > odds * f64::EPSILON {
                i += 1.0;
                term *= rate / i;
                odds += term;
            }
            at_least_j = self.binomial(at_least_j, odds / (1.0 + odds));
            j += 1.0;
        }
        (filled, thrown)
    }

    /// How many of `balls` throws land in an occupied bin, in expected time `O(1 + balls²/bins)`.
    fn collisions(&mut self, balls: u64, bins: u64) -> u64 {
        // No throw collides with a probability above `ceiling / bins`. Skip from one throw that passes such a
        // test to the next, and accept it with the share of that probability that is real.
        let ceiling = balls.min(bins);
        let ln_miss = libm::log1p(-(ceiling as f64) / bins as f64);
        let mut thrown = 0u64;
        let mut collisions = 0;
        loop {
            thrown = thrown.saturating_add((libm::log(1.0 - self.unit()) / ln_miss) as u64);
            if thrown >= balls {
                return collisions;
            }
            collisions += u64::from(self.below(ceiling) < thrown - collisions);
            thrown += 1;
        }
    }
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
