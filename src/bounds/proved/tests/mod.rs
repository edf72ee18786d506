//! The proved bounds are tested as proofs: against known values, against exact optima, against
//! plain versions of the searches, and with corrupted certificates.

mod arithmetic;
mod known_values;
mod searches;
mod soundness;

use num_rational::BigRational;

use super::check::Problem;
use super::{prove_by_change_of_measure, prove_by_information};
use crate::bounds::optimum::Goal;
use crate::bounds::worlds::Worlds;
use crate::theory::math::chance::Chance;

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn expected(numerator: i64, denominator: i64) -> Goal {
    Goal::ExpectedRatio(fraction(numerator, denominator))
}

fn success(ratio: BigRational, failure: BigRational) -> Goal {
    let success = fraction(1, 1) - failure;
    Goal::Success { ratio, success }
}

/// One chain with `count` worlds. `rate` takes the world and the location.
fn chain(sizes: &[u64], count: usize, rate: impl Fn(usize, usize) -> f64) -> Worlds {
    let row = |world| {
        (0..sizes.len())
            .map(|j| Chance::new(rate(world, j)))
            .collect()
    };
    Worlds {
        w: 1,
        sizes: sizes.to_vec(),
        rates: (0..count).map(row).collect(),
        numbers: (0..count as u64).collect(),
    }
}

fn information(worlds: &Worlds, goal: &Goal) -> f64 {
    prove_by_information(&Problem::new(worlds, goal), &|_| ()).bound
}

fn change_of_measure(worlds: &Worlds, goal: &Goal) -> f64 {
    prove_by_change_of_measure(&Problem::new(worlds, goal), &|_| ()).bound
}
