//! Two overlapping clouds of `n` points in `d` dimensions. A fair coin gives each point its label.
//! Its coordinates are independent and normal with variance 1, and have the mean `gap/2` for a
//! positive point and `−gap/2` for a negative one.

use std::f64::consts::SQRT_2;
use std::ops::RangeInclusive;

use rand::RngExt as _;
use rand_distr::StandardNormal;

use super::common_params::{d_param, point_count_param, width_param};
use super::{Family, Generator};
use crate::error::Result;
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    let about = "a fair label, and unit normal coordinates around ±gap/2";
    let gap_help = "the distance between the two means, in each coordinate";
    Family::new("gaussian", about, build)
        // The parameter n, which is at least 1.
        .param(point_count_param(1))
        .param(d_param())
        .param(Param::real("gap", 0.0..=1e6, gap_help))
        .param(width_param())
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let d = args.count("d")? as usize;
    let gap = args.real("gap")?;
    let mut shape = Shape::points(n, d).k_star(k_star_range(n, d, gap));
    shape.reports_width = args.flag("width")?;

    Ok(Generator::new(shape, move |rng| {
        let labels: Vec<Label> = (0..n).map(|_| Label::from(rng.chance(0.5))).collect();
        let mut coordinates = Vec::with_capacity(n as usize * d);
        for label in &labels {
            let mean = f64::from(label.sign()) * gap / 2.0;
            for _ in 0..d {
                coordinates.push(mean + rng.sample::<f64, _>(StandardNormal));
            }
        }
        Instance::on_points(Points::new(d, coordinates)?, labels)
    }))
}

/// Bounds on `k*` that fail with negligible probability.
///
/// `binomial_range(n, p)` is the least and the greatest number of successes in `n` trials of
/// probability `p`, except with a probability under 10⁻¹².
fn k_star_range(n: u64, d: usize, gap: f64) -> RangeInclusive<u64> {
    // Upper bound: the sign of the coordinates' sum is a monotone classifier, and errs with this
    // probability: the sum has the mean ±d·gap/2 and the standard deviation √d.
    let error_chance = normal_tail(gap * (d as f64).sqrt() / 2.0);
    let (_, most_errors) = binomial_range(n, error_chance);
    // Lower bound: split the points into n/2 pairs. A pair is a *violation* if a positive lies
    // below a negative, which costs every monotone classifier an error. The labels differ with
    // probability 1/2. In each of the d coordinates, the positive's value less the negative's is
    // then normal with mean gap and variance 2, and is below 0 with `reversal_chance`.
    let reversal_chance = normal_tail(gap / SQRT_2);
    let violation_chance = libm::pow(reversal_chance, d as f64) / 2.0;
    let (least_violations, _) = binomial_range(n / 2, violation_chance);
    least_violations..=most_errors
}

/// The probability that a unit normal variable exceeds `x`.
fn normal_tail(x: f64) -> f64 {
    libm::erfc(x / SQRT_2) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_law;
    use crate::theory::random::Random;

    #[test]
    fn labels_are_fair_and_coordinates_are_independent_around_their_mean() {
        let generator = family()
            .generator_unchecked(&[("n", 1.0), ("d", 2.0), ("gap", 2.0)])
            .unwrap();
        // A unit normal is below 1 with this probability.
        let p = 0.841_344_746;
        let signs = |p: f64| {
            [(1.0 - p) * (1.0 - p), (1.0 - p) * p, p * (1.0 - p), p * p].map(|chance| chance / 2.0)
        };
        let mut rng = Random::new(0);
        assert_law(&[signs(1.0 - p), signs(p)].concat(), 100_000, || {
            let instance = generator.draw(&mut rng).unwrap();
            let label = u64::from(instance.labels().all(Label::is_positive));
            instance
                .points()
                .unwrap()
                .point(0)
                .iter()
                .fold(label, |bits, &x| 2 * bits + u64::from(x > 0.0))
        });
    }

    #[test]
    fn k_star_stays_in_a_range_that_starts_above_0() {
        let generator = family()
            .generator_unchecked(&[("n", 20_000.0), ("d", 2.0), ("gap", 1.0)])
            .unwrap();
        let range = &generator.shape.k_star;
        assert!(
            *range.start() > 0
                && range.contains(&generator.draw(&mut Random::new(0)).unwrap().k_star())
        );
    }
}
