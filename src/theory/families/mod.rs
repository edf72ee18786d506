//! Families of inputs: the paper's hard constructions, and noisy ones. One to a file.

pub(crate) mod anomaly_pairs;
pub(crate) mod bernoulli;
pub(crate) mod boxes;
#[cfg(feature = "harness")]
pub(crate) mod correction;
pub(crate) mod gaussian;
pub(crate) mod noisy_chains;
pub(crate) mod padded_boxes;
pub(crate) mod rpe_tight;
pub(crate) mod uniform;

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::theory::params::{Args, Declaration, Param, Role};
use crate::theory::problem::{Chains, Instance, LazyList, Prior, Shape, WeightedInputs};
use crate::theory::random::Random;

/// The built-in families.
pub(crate) fn built_in() -> Vec<Family> {
    vec![
        boxes::family(),
        padded_boxes::family(),
        anomaly_pairs::family(),
        bernoulli::family(),
        rpe_tight::family(),
        noisy_chains::family(),
        uniform::family(),
        gaussian::family(),
    ]
}

/// A named distribution over inputs, with parameters.
///
/// # Example
/// ```
/// use monoprobe::{ChainLabels, Chains, Family, Generator, Instance, Param, Shape};
///
/// let family = Family::new("step", "one monotone chain", |args| {
///     let chains = Chains::distinct(1, args.count("n")?)?;
///     Ok(Generator::new(Shape::chains(&chains).k_star(0..=0), move |rng| {
///         Instance::on_chains(chains.clone(), vec![ChainLabels::threshold(rng.below(chains.n() + 1))])
///     }))
/// })
/// .param(Param::count("n", 1.., "the number of elements"));
/// ```
#[derive(Clone)]
pub struct Family {
    pub(crate) declaration: Declaration,
    /// `AssertUnwindSafe` lets programs use a family inside `catch_unwind`, which a bare `dyn Fn` would forbid.
    build: Arc<AssertUnwindSafe<Box<Build>>>,
}

type Build = dyn Fn(&Args) -> Result<Generator> + Send + Sync;

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family")
            .field("declaration", &self.declaration)
            .finish_non_exhaustive()
    }
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A program may then use a
// method in an `if` or an array beside a function of its own that takes `&'static str`.
impl<'a> Family {
    /// A family. `build` runs before the first trial, and refuses values that do not go together.
    ///
    /// For a closure that captures data, use [`from_fn`](Self::from_fn).
    // These types must stay concrete. Callers rely on them to infer `name.into()`, or an `if` of two closures.
    pub fn new(name: &'a str, about: &'a str, build: fn(&Args) -> Result<Generator>) -> Self {
        Self::from_fn(name, about, build)
    }

    /// A family whose `build` may capture data, such as a data set that was loaded once. `build` runs before the first
    /// trial, and refuses values that do not go together.
    ///
    /// # Stored trials
    /// Stored trials are keyed by name, parameters and revision. The harness cannot see what `build` has captured, so
    /// when that data changes, raise the [`revision`](Self::revision) or choose a new name. Otherwise a results folder
    /// reuses the trials of the old data.
    ///
    /// # Example
    /// ```
    /// use std::sync::Arc;
    ///
    /// use monoprobe::{Family, Generator, Instance, Label, Param, Points, Random, Shape};
    ///
    /// let scores = Arc::new(vec![0.1, 0.4, 0.6, 0.9]);
    /// let name = format!("scores-{}", scores.len());
    /// let family = Family::from_fn(name, "fixed scores with noisy labels", move |args| {
    ///     let noise = args.real("noise")?;
    ///     let scores = Arc::clone(&scores);
    ///     Ok(Generator::new(Shape::points(scores.len() as u64, 1), move |rng| {
    ///         let labels = scores.iter().map(|&score| Label::from((score > 0.5) != rng.chance(noise)));
    ///         Instance::on_points(Points::new(1, scores.to_vec())?, labels.collect())
    ///     }))
    /// })
    /// .param(Param::real("noise", 0.0..=0.5, "the probability that a label is flipped"));
    ///
    /// let instance = family.generator(&[("noise", 0.0)])?.draw(&mut Random::new(1))?;
    /// assert_eq!((instance.geometry().n(), instance.k_star()), (4, 0));
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn from_fn(
        name: impl Into<String>,
        about: impl Into<String>,
        build: impl Fn(&Args) -> Result<Generator> + Send + Sync + 'static,
    ) -> Self {
        let declaration = Declaration::new(name.into(), about.into());
        Self {
            declaration,
            build: Arc::new(AssertUnwindSafe(Box::new(build))),
        }
    }

    /// Declares a parameter.
    #[must_use]
    pub fn param(mut self, param: Param) -> Self {
        self.declaration.params.push(param);
        self
    }

    /// Sets the revision, which starts at 1. Raise it whenever the instance for a seed changes: stored trials
    /// of other revisions are then not reused.
    #[must_use]
    pub fn revision(mut self, revision: u32) -> Self {
        self.declaration.revision = revision;
        self
    }

    /// A built-in family, by the name that `monoprobe list` gives it. `formula` and `file` need the harness, and are
    /// not here.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Declaration::find("family", name, built_in(), |family| &family.declaration)
    }

    /// What configs call it.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// What its inputs are, in a line.
    pub fn about(&self) -> &str {
        &self.declaration.about
    }

    /// Its parameters.
    pub fn params(&self) -> &[Param] {
        &self.declaration.params
    }

    /// The generator, given the numbers of its parameters. A flag is 0 or 1. A default that is a formula is not filled
    /// in, as it is by the harness.
    ///
    /// # Errors
    /// If a parameter is unknown, missing or out of range, or they do not go together.
    pub fn generator(&self, numbers: &[(&str, f64)]) -> Result<Generator> {
        self.prepare(&Args::checked(&self.declaration, numbers)?)
    }

    /// The generator for arguments that are valid.
    pub(crate) fn prepare(&self, args: &Args) -> Result<Generator> {
        (self.build.0)(args)
    }

    /// The generator for some numbers that are known to be in range.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn generator_unchecked(&self, numbers: &[(&str, f64)]) -> Result<Generator> {
        self.prepare(&Args::unchecked(&self.declaration.params, numbers))
    }
}

type Draw = dyn Fn(&mut Random) -> Result<Instance> + Send + Sync;
type Make = dyn Fn(&mut dyn Iterator<Item = u64>) -> Result<Instance> + Send + Sync;

enum Source {
    Drawn(Box<Draw>),
    /// An input is made from digits, which are independent and uniform: `(how many, their base)`.
    Finite(Vec<(u64, u64)>, Arc<Make>),
}

/// A family with values for its parameters.
pub struct Generator {
    pub(crate) shape: Shape,
    /// What the user should know before the run: guesses made, or conditions of a theorem that do not hold.
    pub(crate) notes: Vec<String>,
    /// What is now read differently in its file than when results folders were first made. Such a generator's cells
    /// have other ids, so that no stale row is reused.
    #[cfg(feature = "harness")]
    pub(crate) correction: Option<correction::Correction>,
    /// A correction that only changes its prior, and so only the cells of the algorithm that searches that.
    #[cfg(feature = "harness")]
    pub(crate) prior_correction: Option<correction::Correction>,
    source: Source,
}

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("shape", &self.shape)
            .field("notes", &self.notes)
            .finish_non_exhaustive()
    }
}

impl Generator {
    /// A generator whose instances all have `shape`, and depend on nothing but the randomness that `draw` is given.
    pub fn new(
        shape: Shape,
        draw: impl Fn(&mut Random) -> Result<Instance> + Send + Sync + 'static,
    ) -> Self {
        // The shape may have been taken from another family, whose law this one need not have.
        Self::of(
            Shape {
                bias: None,
                prior: Prior::default(),
                ..shape
            },
            Source::Drawn(Box::new(draw)),
        )
    }

    /// A generator of finitely many equally likely inputs, which can be listed as well as drawn.
    pub(crate) fn finite(
        mut shape: Shape,
        digits: Vec<(u64, u64)>,
        make: impl Fn(&mut dyn Iterator<Item = u64>) -> Result<Instance> + Send + Sync + 'static,
    ) -> Self {
        let make: Arc<Make> = Arc::new(make);
        let source = Source::Finite(digits.clone(), make.clone());
        let count = digits
            .iter()
            .map(|&(count, base)| libm::pow(base as f64, count as f64))
            .product();
        shape.prior.whole = Some(LazyList::new(count, move || {
            let input = |number: u64| {
                make(&mut bases(&digits).scan(number, |rest, base| {
                    Some(std::mem::replace(rest, *rest / base) % base)
                }))
            };
            (0..bases(&digits).product())
                .map(input)
                .collect::<Result<_>>()
                .map(WeightedInputs::equally_likely)
        }));
        Self::of(shape, source)
    }

    fn of(shape: Shape, source: Source) -> Self {
        Self {
            shape,
            notes: Vec::new(),
            #[cfg(feature = "harness")]
            correction: None,
            #[cfg(feature = "harness")]
            prior_correction: None,
            source,
        }
    }

    /// What its instances have in common.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// What to know before using it, such as conditions of a theorem that do not hold.
    pub fn warnings(&self) -> &[String] {
        &self.notes
    }

    /// Draws an instance.
    ///
    /// # Errors
    /// If the family fails.
    pub fn draw(&self, rng: &mut Random) -> Result<Instance> {
        match &self.source {
            Source::Drawn(draw) => draw(rng),
            Source::Finite(digits, make) => make(&mut bases(digits).map(|base| rng.below(base))),
        }
    }
}

#[cfg(feature = "harness")]
impl Generator {
    /// The input that is made from these digits.
    pub(crate) fn input(&self, digits: &[u64]) -> Result<Instance> {
        let Source::Finite(_, make) = &self.source else {
            return Err(Error::run("the family's inputs cannot be listed"));
        };
        make(&mut digits.iter().copied())
    }

    /// Every input of a family that is known to have few.
    pub(crate) fn inputs(&self) -> Result<Vec<Instance>> {
        self.shape
            .prior
            .whole
            .as_ref()
            .map_or(Ok(Vec::new()), |whole| Ok(whole.make()?.inputs))
    }
}

fn bases(digits: &[(u64, u64)]) -> impl Iterator<Item = u64> {
    digits
        .iter()
        .flat_map(|&(count, base)| std::iter::repeat_n(base, count as usize))
}

fn n_param() -> Param {
    Param::count("n", 1.., "the number of elements")
}

fn w_param() -> Param {
    Param::count("w", 1.., "the width; it must divide n")
}

pub(crate) fn width_param() -> Param {
    Param::flag(
        "width",
        true,
        "whether to compute w, which is slow on large inputs",
    )
    .role(Role::Cell)
}

/// `w` chains of `m = n/w` elements each, and `m`.
fn equal_chains(
    family: &str,
    args: &Args,
    chains: fn(u64, u64) -> Result<Chains>,
) -> Result<(Chains, u64)> {
    let (n, w) = (args.count("n")?, args.count("w")?);
    if !n.is_multiple_of(w) {
        return Err(Error::input(format!("w = {w} does not divide n = {n}"))
            .about("w")
            .help(format!(
                "{family} needs chains of equal length; try n = \"w * 100\""
            )));
    }
    Ok((chains(w, n / w)?, n / w))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn instances_have_their_declared_shape_on_both_geometries() {
        let cases: [(Family, &[_], _); 9] = [
            (boxes::family(), &[("n", 24.0), ("w", 4.0)], Some(4)),
            (
                padded_boxes::family(),
                &[("boxes", 2.0), ("per_box", 3.0), ("k", 2.0), ("c", 2.0)],
                Some(3),
            ),
            (anomaly_pairs::family(), &[("n", 10.0)], Some(1)),
            (
                bernoulli::family(),
                &[("n", 30.0), ("w", 3.0), ("gamma", 0.3)],
                Some(3),
            ),
            (
                bernoulli::family(),
                &[("n", 3000.0), ("w", 2.0), ("gamma", 0.1)],
                Some(2),
            ),
            (rpe_tight::family(), &[("n", 7.0)], Some(6)),
            (
                noisy_chains::family(),
                &[("n", 60.0), ("w", 3.0), ("noise", 0.2), ("steps", 7.0)],
                Some(3),
            ),
            (
                noisy_chains::family(),
                &[("n", 4000.0), ("w", 4.0), ("noise", 0.4), ("steps", 500.0)],
                Some(4),
            ),
            (
                uniform::family(),
                &[("n", 900.0), ("d", 1.0), ("noise", 0.5)],
                None,
            ),
        ];
        let mut rng = Random::new(0);
        for (family, numbers, w) in cases {
            let generator = family.generator_unchecked(numbers).unwrap();
            for _ in 0..40 {
                let instance = generator.draw(&mut rng).unwrap();
                let points = instance.materialised().unwrap();
                assert_eq!(points.geometry().n(), generator.shape.n);
                assert_eq!(
                    (instance.k_star(), instance.geometry().w()),
                    (points.k_star(), points.geometry().w())
                );
                assert!(w.is_none_or(|w| w == points.geometry().w()), "{numbers:?}");
                assert!(
                    generator.shape.k_star.contains(&points.k_star()),
                    "{numbers:?}"
                );
            }
        }
    }

    #[test]
    fn chain_families_work_at_the_largest_n() {
        let n = (1u64 << 53) as f64;
        let numbers = [
            ("n", n),
            ("w", 4.0),
            ("gamma", 0.1),
            ("noise", 0.1),
            ("steps", 1000.0),
        ];
        for family in [
            boxes::family(),
            anomaly_pairs::family(),
            bernoulli::family(),
            noisy_chains::family(),
        ] {
            let generator = family.generator_unchecked(&numbers).unwrap();
            let instance = generator.draw(&mut Random::new(0)).unwrap();
            assert_eq!(instance.geometry().n(), 1 << 53);
            assert!(generator.shape.k_star.contains(&instance.k_star()));
        }
    }
}
