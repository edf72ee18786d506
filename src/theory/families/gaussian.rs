//! Two overlapping clouds: a fair label, and independent unit normal coordinates around `±gap/2`.

use rand::RngExt as _;
use rand_distr::StandardNormal;

use super::{Family, Generator, width_param};
use crate::error::Result;
use crate::theory::math::binomial_range;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Instance, Label, Points, Shape};

pub(crate) fn family() -> Family {
    Family::new(
        "gaussian",
        "a fair label, and unit normal coordinates around ±gap/2",
        build,
    )
    .param(Param::count(
        "n",
        1..=Points::MAX_LEN,
        "the number of points",
    ))
    .param(Param::count("d", 1..=10_000, "the number of dimensions"))
    .param(Param::real(
        "gap",
        0.0..=1e6,
        "the distance between the two means, in each coordinate",
    ))
    .param(width_param())
}

/// The chance that a unit normal exceeds `x`.
fn tail(x: f64) -> f64 {
    libm::erfc(x / std::f64::consts::SQRT_2) / 2.0
}

fn build(args: &Args) -> Result<Generator> {
    let n = args.count("n")?;
    let d = args.count("d")? as usize;
    let gap = args.real("gap")?;

    // The sign of the coordinates' sum is a monotone classifier. And of two points, one is a negative that dominates a
    // positive if their labels differ, and each difference of coordinates, of variance 2, exceeds the gap.
    let wrong = tail(gap * (d as f64).sqrt() / 2.0);
    let violating = libm::pow(tail(gap / std::f64::consts::SQRT_2), d as f64) / 2.0;
    let shape =
        Shape::points(n, d).k_star(binomial_range(n / 2, violating).0..=binomial_range(n, wrong).1);

    Ok(Generator::new(
        Shape {
            reports_width: args.flag("width")?,
            ..shape
        },
        move |rng| {
            let labels: Vec<Label> = (0..n).map(|_| Label::from(rng.chance(0.5))).collect();
            let mut coordinates = Vec::with_capacity(n as usize * d);
            for label in &labels {
                let mean = f64::from(label.sign()) * gap / 2.0;
                coordinates.extend((0..d).map(|_| mean + rng.sample::<f64, _>(StandardNormal)));
            }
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
