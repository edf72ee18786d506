//! Uniform points in the unit cube. A point is positive if its coordinates sum to at least `d/2`,
//! and then its label is flipped with probability `noise`.

use std::ops::RangeInclusive;

use super::common_params::{d_param, point_count_param, width_param};
use super::{Family, Generator};
use crate::error::Result;
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    let about = "uniform points in [0,1]^d, split by their sum, with noise";
    let noise_help = "the probability that a label is flipped";
    Family::new("uniform", about, build)
        // The parameter n, which is at least 1.
        .param(point_count_param(1))
        .param(d_param())
        .param(Param::real("noise", 0.0..=1.0, noise_help))
        .param(width_param())
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let d = args.count("d")? as usize;
    let noise = args.real("noise")?;
    let mut shape = Shape::points(n, d).k_star(k_star_range(n, d, noise));
    shape.reports_width = args.flag("width")?;

    Ok(Generator::new(shape, move |rng| {
        let coordinates: Vec<f64> = (0..n as usize * d).map(|_| rng.unit()).collect();
        let mut labels = Vec::with_capacity(n as usize);
        for point in coordinates.chunks(d) {
            let is_high = point.iter().sum::<f64>() >= d as f64 / 2.0;
            let is_flipped = rng.chance(noise);
            labels.push(Label::from(is_high != is_flipped));
        }
        Instance::on_points(Points::new(d, coordinates)?, labels)
    }))
}

/// Bounds on `k*` that fail with negligible probability.
///
/// `binomial_range(n, p)` is the least and the greatest number of successes in `n` trials of
/// probability `p`, except with a probability under 10⁻¹².
fn k_star_range(n: u64, d: usize, noise: f64) -> RangeInclusive<u64> {
    // Upper bound: the classifier that gives the labels before the noise errs only on the flipped
    // labels.
    let (_, most_flipped) = binomial_range(n, noise);
    // Lower bound: split the points into n/2 pairs. A pair is a *violation* if a positive lies
    // below a negative, which costs every monotone classifier an error. A pair is comparable with
    // probability 2^(1−d). It then becomes a violation with probability noise·(1 − noise) if its
    // labels were equal before the noise, and noise² if they differed. The lesser of the two is
    // used.
    let violation_chance = libm::exp2(1.0 - d as f64) * noise * noise.min(1.0 - noise);
    let (least_violations, _) = binomial_range(n / 2, violation_chance);
    least_violations..=most_flipped
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_law;
    use crate::theory::random::Random;

    #[test]
    fn half_is_positive_and_noise_is_independent_of_the_side() {
        let generator = family()
            .generator_unchecked(&[("n", 1.0), ("d", 3.0), ("noise", 0.1)])
            .unwrap();
        let mut rng = Random::new(0);
        assert_law(&[0.45, 0.05, 0.05, 0.45], 50_000, || {
            let instance = generator.draw(&mut rng).unwrap();
            let high = instance.points().unwrap().point(0).iter().sum::<f64>() >= 1.5;
            2 * u64::from(high) + u64::from(instance.labels().all(Label::is_positive))
        });
    }
}
