//! The mathematics on points that a program holds in memory.

use crate::error::Result;
use crate::io::programs::CommandPolicy;
use crate::io::system::memory;
use crate::plan::{Registry, single_instance};
use crate::theory::algorithms::Algorithm;
use crate::theory::problem::{Classifier, Geometry, Label, Oracle, Points, Shape};
use crate::theory::random::Random;

/// Roughly the memory for each number of a generated instance. It is 8 bytes here, in the bytes
/// that are handed over, and in the caller's array.
const BYTES_PER_NUMBER: f64 = 24.0;

/// The instance that `monoprobe generate` writes for these `KEY=VALUE` arguments, and its warnings.
pub fn generate(
    family: &str,
    arguments: &[String],
    seed: u64,
    allows_commands: bool,
) -> Result<(Points, Vec<Label>, Vec<String>)> {
    let policy = CommandPolicy::allowed_if(allows_commands);
    let (_, generator, mut rng) =
        single_instance(&Registry::default(), family, arguments, seed, policy)?;
    // The family's own check has counted explicit points, but not chains. Each of their elements
    // becomes two coordinates and a label.
    let n = generator.shape.n;
    let what = format!("an array of n = {n} points");
    memory::check(3.0 * n as f64 * BYTES_PER_NUMBER, &what).map_err(|error| {
        error.help("lower n; `run` takes chain families of any size, since it never lays them out")
    })?;

    let instance = generator.draw(&mut rng)?.materialised()?;
    let points = instance.points().expect("it is materialised").clone();
    Ok((points, instance.labels().collect(), generator.notes.clone()))
}

/// What one run of an algorithm has found.
pub struct Learnt {
    /// The algorithm's answer, by its minimal positive elements.
    pub classifier: Classifier,
    /// The number of distinct elements that were probed.
    pub probes: u64,
    /// What `error/k*` is at most with probability `1 − δ`, if such a bound is proved.
    pub ratio_bound: Option<f64>,
    /// What must be said of the answer, such as that the settings are outside a theorem's proof.
    pub caveat: Option<String>,
}

/// Runs a built-in algorithm with the given `parameters` once. It gets its labels from `ask`, at
/// most once for each element.
pub fn learn(
    algorithm: &str,
    parameters: &[(String, f64)],
    points: &Points,
    seed: u64,
    ask: &mut dyn FnMut(u64) -> Result<Label>,
) -> Result<Learnt> {
    let numbers = Vec::from_iter(parameters.iter().map(|(name, x)| (name.as_str(), *x)));
    let shape = Shape::points(points.n(), points.d());
    let learner = Algorithm::built_in(algorithm)?.learner(&numbers, &shape)?;

    let geometry = Geometry::from(points.clone());
    let mut oracle = Oracle::from_fn(&geometry, ask);
    let outcome = learner.run(&geometry, &mut oracle, &mut Random::new(seed))?;

    // `certify` reports the ratio that it has proved. That of `coreset` is its theorem's, which
    // treats an ε above 1 as 1, and holds unless there is a caveat.
    let ratio_bound = match algorithm {
        "certify" => find(&outcome.extras, "ratio_bound"),
        "coreset" if learner.caveat.is_none() => {
            find(parameters, "eps").map(|eps| 1.0 + eps.min(1.0))
        }
        _ => None,
    };
    Ok(Learnt {
        classifier: points.minimal_form(&outcome.classifier),
        probes: oracle.cost(),
        ratio_bound,
        caveat: learner.caveat,
    })
}

fn find(numbers: &[(String, f64)], wanted: &str) -> Option<f64> {
    let (_, number) = numbers.iter().find(|(name, _)| name == wanted)?;
    Some(*number)
}

/// The labels of `queries` by the classifier that is positive at and above the points `minimal`.
/// Both are coordinates in `d` dimensions, row after row.
pub fn predict(d: usize, minimal: &[f64], queries: &[f64]) -> Result<Vec<Label>> {
    if queries.is_empty() {
        return Ok(Vec::new());
    }
    let all_points = Points::new(d, [minimal, queries].concat())?;
    let minimal_count = minimal.len() / d;
    let mut labels = all_points.predictions(&Classifier::above(0..minimal_count as u64));
    Ok(labels.split_off(minimal_count))
}
