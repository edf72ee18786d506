//! Uniform points in the unit cube: positive if the coordinates sum to at least `d/2`, flipped with
//! probability `noise`.

use super::{Family, Generator, width_param};
use crate::error::Result;
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "uniform",
        "uniform points in [0,1]^d, split by their sum, with noise",
        build,
    )
    .param(Param::count(
        "n",
        1..=Points::MAX_LEN,
        "the number of points",
    ))
    .param(Param::count("d", 1..=10_000, "the number of dimensions"))
    .param(Param::real(
        "noise",
        0.0..=1.0,
        "the probability that a label is flipped",
    ))
    .param(width_param())
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let d = args.count("d")? as usize;
    let noise = args.real("noise")?;

    // The noiseless classifier errs on the flipped labels only. And two points are comparable with probability
    // 2^(1−d), and then violate monotonicity with at least the lesser of noise² and noise·(1 − noise).
    let violating = libm::exp2(1.0 - d as f64) * noise * noise.min(1.0 - noise);
    let shape =
        Shape::points(n, d).k_star(binomial_range(n / 2, violating).0..=binomial_range(n, noise).1);

    Ok(Generator::new(
        Shape {
            reports_width: args.flag("width")?,
            ..shape
        },
        move |rng| {
            let coordinates: Vec<f64> = (0..n as usize * d).map(|_| rng.unit()).collect();
            let label = |point: &[f64]| {
                Label::from((point.iter().sum::<f64>() >= d as f64 / 2.0) != rng.chance(noise))
            };
            let labels = coordinates.chunks(d).map(label).collect();
            Instance::on_points(Points::new(d, coordinates)?, labels)
        },
    ))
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
