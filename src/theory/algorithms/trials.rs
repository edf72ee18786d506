//! Runs seeded trials for the unit tests.

use super::{Algorithm, Learner};
use crate::theory::families::Family;
use crate::theory::problem::{Instance, Oracle};
use crate::theory::random::Random;

/// What a trial measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    pub(crate) probes: u64,
    pub(crate) error: u64,
    pub(crate) k_star: u64,
}

impl Score {
    pub(crate) fn ratio(self) -> f64 {
        self.error as f64 / self.k_star as f64
    }
}

/// Runs a learner once. Unlike [`Learner::trial`], this does not enforce the learner's cap, so one
/// learner serves every shape.
pub(crate) fn score(learner: &Learner, instance: &Instance, rng: &mut Random) -> Score {
    let mut oracle = Oracle::new(instance);
    let outcome = learner.run(instance.geometry(), &mut oracle, rng).unwrap();
    Score {
        probes: oracle.cost(),
        error: instance.error(&outcome.classifier).unwrap(),
        k_star: instance.k_star(),
    }
}

/// A function that runs the next trial of an algorithm, on a fresh instance of a family. The family
/// and the algorithm each take the parameters that they know from `numbers`.
pub(crate) fn trials(
    family: Family,
    algorithm: Algorithm,
    numbers: &[(&str, f64)],
) -> impl FnMut() -> Score + use<> {
    let generator = family.generator_unchecked(numbers).unwrap();
    let learner = algorithm
        .learner_unchecked(numbers, &generator.shape)
        .unwrap();
    let mut rng = Random::new(0);
    move || score(&learner, &generator.draw(&mut rng).unwrap(), &mut rng)
}

/// Asserts that cost and error have the same joint distribution on an instance of chains as on its
/// materialised points.
pub(crate) fn assert_same_on_points(
    family: Family,
    algorithm: Algorithm,
    numbers: &[(&str, f64)],
    count: usize,
) {
    let generator = family.generator_unchecked(numbers).unwrap();
    let learner = algorithm
        .learner_unchecked(numbers, &generator.shape)
        .unwrap();
    let chains = generator.draw(&mut Random::new(0)).unwrap();
    let points = chains.materialised().unwrap();
    let mut chains_rng = Random::new(1);
    let mut points_rng = Random::new(2);
    crate::testing::assert_same_law(
        count,
        || score(&learner, &chains, &mut chains_rng),
        || score(&learner, &points, &mut points_rng),
    );
}
