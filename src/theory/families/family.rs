//! The type that declares a family: its name, its parameters, and how to build its generator.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::{Generator, built_in};
use crate::error::Result;
use crate::theory::params::{Args, Declaration, Param};

/// A named distribution over inputs, with parameters.
///
/// # Example
/// ```
/// use monoprobe::{ChainLabels, Chains, Family, Generator, Instance, Param, Shape};
///
/// let family = Family::new("step", "one monotone chain", |args| {
///     let chains = Chains::distinct(1, args.count("n")?)?;
///     Ok(Generator::new(Shape::chains(&chains).k_star(0..=0), move |rng| {
///         let negatives = rng.below(chains.n() + 1);
///         Instance::on_chains(chains.clone(), vec![ChainLabels::threshold(negatives)])
///     }))
/// })
/// .param(Param::count("n", 1.., "the number of elements"));
/// ```
#[derive(Clone)]
pub struct Family {
    pub(crate) declaration: Declaration,
    /// `AssertUnwindSafe` lets programs use a family inside `catch_unwind`, which a bare `dyn Fn`
    /// would forbid.
    build: Arc<AssertUnwindSafe<Box<BuildFn>>>,
}

type BuildFn = dyn Fn(&Args) -> Result<Generator> + Send + Sync;

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family")
            .field("declaration", &self.declaration)
            .finish_non_exhaustive()
    }
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A
// program written for an older release may have `[Family::new, own_function]`, where its own
// function takes `&'static str`. That compiles only if both can have one type.
impl<'a> Family {
    /// A family. `build` runs before the first trial, and refuses values that do not go together.
    ///
    /// For a closure that captures data, use [`from_fn`](Self::from_fn).
    // With generic types, `Family::new(name.into(), …)` would stop compiling, and so would passing
    // `if flag { |args| … } else { |args| … }`: both need the concrete types for their inference.
    pub fn new(name: &'a str, about: &'a str, build: fn(&Args) -> Result<Generator>) -> Self {
        Self::from_fn(name, about, build)
    }

    /// A family whose `build` may capture data, such as a data set that was loaded once. `build`
    /// runs before the first trial, and refuses values that do not go together.
    ///
    /// # Stored trials
    /// Stored trials are keyed by name, parameters and revision. The harness cannot see what
    /// `build` has captured, so when that data changes, raise the [`revision`](Self::revision) or
    /// choose a new name. Otherwise a results folder reuses the trials of the old data.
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
    ///         let noisy_label = |&score: &f64| Label::from((score > 0.5) != rng.chance(noise));
    ///         let labels = scores.iter().map(noisy_label);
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

    /// Sets the revision, which starts at 1. Raise it whenever the instance for a seed changes:
    /// stored trials of other revisions are then not reused.
    #[must_use]
    pub fn revision(mut self, revision: u32) -> Self {
        self.declaration.revision = revision;
        self
    }

    /// A built-in family, by the name that `monoprobe list` gives it. `formula` and `file` need the
    /// harness, and are not here.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Declaration::find("family", name, built_in(), |family| &family.declaration)
    }

    /// The name by which configs choose the family.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// What the family's inputs are, in one line.
    pub fn about(&self) -> &str {
        &self.declaration.about
    }

    /// The family's parameters.
    pub fn params(&self) -> &[Param] {
        &self.declaration.params
    }

    /// The generator, given the numbers of its parameters. A flag is 0 or 1. A default that is a
    /// formula is not filled in, as it is by the harness.
    ///
    /// # Errors
    /// If a parameter is unknown, missing or out of range, or the values do not go together.
    pub fn generator(&self, numbers: &[(&str, f64)]) -> Result<Generator> {
        self.prepare(&Args::checked(&self.declaration, numbers)?)
    }

    /// The generator for arguments that have been validated.
    pub(crate) fn prepare(&self, args: &Args) -> Result<Generator> {
        (self.build.0)(args)
    }

    /// The generator for numbers that are known to be in range. Unknown names are ignored.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn generator_unchecked(&self, numbers: &[(&str, f64)]) -> Result<Generator> {
        self.prepare(&Args::unchecked(&self.declaration.params, numbers))
    }
}
