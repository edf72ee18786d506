//! Algorithms for Problem 1, one to a file. Each sees a geometry and an oracle, and nothing else.

mod baselines;
pub(crate) mod certify;
pub(crate) mod coreset;
pub(crate) mod elimination;
#[cfg(test)]
mod history_tests;
pub(crate) mod learner;
pub(crate) mod refine;
pub(crate) mod rpe;
mod sampling;
pub(crate) mod specialised;
pub(crate) mod testers;

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

#[cfg(feature = "harness")]
pub(crate) use coreset::DISTORTION;
#[cfg(feature = "harness")]
pub(crate) use elimination::ProbeAnswer;
pub(crate) use learner::cap::{Cap, PROBES};
#[cfg(feature = "harness")]
pub(crate) use learner::class::K_STAR_LINEAR;
pub use learner::{Learner, Outcome, Trial};

use self::baselines::a_squared;
use self::baselines::passive;
use self::baselines::probe_all;
use self::specialised::bisect;
use self::specialised::pair_scan;
use self::specialised::sprt;
use crate::error::Result;
use crate::theory::params::{Args, Declaration, Param};
use crate::theory::problem::{Chain, Classifier, Geometry, Label, Oracle, Shape};

/// The built-in algorithms.
pub(crate) fn built_in() -> Vec<Algorithm> {
    vec![
        rpe::algorithm(),
        coreset::algorithm(),
        certify::algorithm(),
        a_squared::algorithm(),
        probe_all::algorithm(),
        passive::algorithm(),
        refine::algorithm(),
        bisect::algorithm(),
        pair_scan::algorithm(),
        sprt::algorithm(),
        testers::rpe_tester(),
        testers::sample_tester(),
    ]
}

/// A named algorithm, with parameters.
///
/// # Example
/// ```
/// use monoprobe::{Algorithm, Learner, Param};
///
/// let algorithm = Algorithm::new("first", "fits the first few elements", |args, shape| {
///     let count = args.count("count")?.min(shape.n());
///     Ok(Learner::new(move |geometry, oracle, _| {
///         let sample = (0..count).map(|element| Ok((element, oracle.probe(element)?)));
///         Ok(geometry.best_fit(sample.collect::<monoprobe::Result<Vec<_>>>()?)?.into())
///     }))
/// })
/// .param(Param::count("count", 0.., "the elements to probe").default(10.0));
/// ```
#[derive(Clone)]
pub struct Algorithm {
    pub(crate) declaration: Declaration,
    pub(crate) extras: Vec<ExtraColumn>,
    #[cfg(feature = "harness")]
    pub(crate) supplied: Option<SuppliedProgram>,
    /// `AssertUnwindSafe` lets programs use an algorithm inside `catch_unwind`, which a bare `dyn Fn` would forbid.
    build: Arc<AssertUnwindSafe<Box<Build>>>,
}

type Build = dyn Fn(&Args, &Shape) -> Result<Learner> + Send + Sync;

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Algorithm")
            .field("declaration", &self.declaration)
            .field("extras", &self.extras)
            .finish_non_exhaustive()
    }
}

/// Marks an algorithm that stands for whichever one the user supplies. Its extra columns are known only from its trials.
#[cfg(feature = "harness")]
#[derive(Clone, Copy, Debug)]
pub(crate) struct SuppliedProgram {
    /// The parameter that gives it its name in the tables.
    pub(crate) named_by: &'static str,
    /// The parameter that tells apart two of one name.
    pub(crate) defined_by: &'static str,
}

/// A column that an algorithm adds to the tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExtraColumn {
    pub(crate) name: String,
    pub(crate) kind: ExtraKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExtraKind {
    Real,
    Count,
    /// 0 or 1.
    Flag,
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A program may then use a
// method in an `if` or an array beside a function of its own that takes `&'static str`.
impl<'a> Algorithm {
    /// An algorithm. `build` runs before the first trial, and refuses inputs that the algorithm cannot take.
    ///
    /// For a closure that captures data, use [`from_fn`](Self::from_fn).
    // These types must stay concrete. Callers rely on them to infer `name.into()`, or an `if` of two closures.
    pub fn new(name: &'a str, about: &'a str, build: fn(&Args, &Shape) -> Result<Learner>) -> Self {
        Self::from_fn(name, about, build)
    }

    /// An algorithm whose `build` may capture data, such as a model that was loaded once. `build` runs before the first
    /// trial, and refuses inputs that the algorithm cannot take.
    ///
    /// # Stored trials
    /// Stored trials are keyed by name, parameters and revision. The harness cannot see what `build` has captured, so
    /// when that data changes, raise the [`revision`](Self::revision) or choose a new name. Otherwise a results folder
    /// reuses the trials of the old data.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Algorithm, Classifier, Learner};
    ///
    /// let guess = |rank: u64| {
    ///     Algorithm::from_fn(format!("guess-{rank}"), "a fixed threshold, without a probe", move |_, _| {
    ///         Ok(Learner::new(move |_, _, _| Ok(Classifier::above([rank]).into())))
    ///     })
    /// };
    /// assert_eq!(guess(7).name(), "guess-7");
    /// ```
    pub fn from_fn(
        name: impl Into<String>,
        about: impl Into<String>,
        build: impl Fn(&Args, &Shape) -> Result<Learner> + Send + Sync + 'static,
    ) -> Self {
        Self {
            declaration: Declaration::new(name.into(), about.into()),
            extras: Vec::new(),
            #[cfg(feature = "harness")]
            supplied: None,
            build: Arc::new(AssertUnwindSafe(Box::new(build))),
        }
    }

    /// Declares a parameter.
    #[must_use]
    pub fn param(mut self, param: Param) -> Self {
        self.declaration.params.push(param);
        self
    }

    /// Declares a column that trials fill with [`Outcome::extra`].
    #[must_use]
    pub fn extra(self, name: &'a str) -> Self {
        self.column(name, ExtraKind::Real)
    }

    /// Declares a column of integers.
    pub(crate) fn count(self, name: &str) -> Self {
        self.column(name, ExtraKind::Count)
    }

    /// Declares a column of 0 and 1, such as a test's answer. A claim can name it as a `probability`, and its intervals
    /// are exact. A trial that fills it with anything else fails.
    #[must_use]
    pub fn flag(self, name: &'a str) -> Self {
        self.column(name, ExtraKind::Flag)
    }

    #[cfg(feature = "harness")]
    pub(crate) fn supplied(self, supplied: SuppliedProgram) -> Self {
        Self {
            supplied: Some(supplied),
            ..self
        }
    }

    fn column(mut self, name: &str, kind: ExtraKind) -> Self {
        self.extras.push(ExtraColumn {
            name: name.to_owned(),
            kind,
        });
        self
    }

    /// Sets the revision, which starts at 1. Raise it whenever the outcome for a seed changes: stored trials
    /// of other revisions are then not reused.
    #[must_use]
    pub fn revision(mut self, revision: u32) -> Self {
        self.declaration.revision = revision;
        self
    }

    /// A built-in algorithm, by the name that `monoprobe list` gives it. `optimal` and `command` need the harness,
    /// and are not here.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Declaration::find("algorithm", name, built_in(), |algorithm| {
            &algorithm.declaration
        })
    }

    /// What configs call it.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// What it does, in a line.
    pub fn about(&self) -> &str {
        &self.declaration.about
    }

    /// Its parameters.
    pub fn params(&self) -> &[Param] {
        &self.declaration.params
    }

    /// The names of the columns that it adds.
    pub fn extras(&self) -> impl Iterator<Item = &str> {
        self.extras.iter().map(|extra| extra.name.as_str())
    }

    /// The learner for instances of a shape, given the numbers of its parameters. A flag is 0 or 1.
    ///
    /// # Errors
    /// If a parameter is unknown, missing or out of range, or the algorithm cannot take such instances.
    pub fn learner(&self, numbers: &[(&str, f64)], shape: &Shape) -> Result<Learner> {
        self.prepare(&Args::checked(&self.declaration, numbers)?, shape)
    }

    /// The learner for arguments that are valid.
    pub(crate) fn prepare(&self, args: &Args, shape: &Shape) -> Result<Learner> {
        let mut learner = (self.build.0)(args, shape)?;
        let flags = self
            .extras
            .iter()
            .filter(|extra| extra.kind == ExtraKind::Flag);
        learner.flags = flags.map(|extra| extra.name.clone()).collect();
        Ok(learner)
    }

    /// The learner for some numbers that are known to be in range.
    #[cfg(test)]
    pub(crate) fn learner_unchecked(
        &self,
        numbers: &[(&str, f64)],
        shape: &Shape,
    ) -> Result<Learner> {
        (self.build.0)(&Args::unchecked(&self.declaration.params, numbers), shape)
    }
}

/// Probes each chain where `choose` says, and eliminates what each label decides, until nothing is left.
#[inline]
fn eliminate_on_chains(
    geometry: &Geometry,
    oracle: &mut Oracle,
    mut choose: impl FnMut(&Range<u64>) -> u64,
) -> Result<Classifier> {
    let mut positive = Vec::new();
    geometry.chains().try_for_each(|chain: Chain| {
        // Elimination removes a prefix or a suffix, so what remains is an interval.
        let mut alive = 0..chain.len();
        while !alive.is_empty() {
            let z = choose(&alive);
            let location = chain.location(z);
            alive = match oracle.probe(chain.element(z))? {
                Label::Positive => alive.start..location.start,
                Label::Negative => location.end..alive.end,
            };
        }
        positive.extend((alive.start < chain.len()).then(|| chain.element(alive.start)));
        Ok(())
    })?;
    Ok(Classifier::above(positive))
}

#[cfg(test)]
pub(crate) mod trials {
    use super::*;
    use crate::theory::families::Family;
    use crate::theory::problem::Instance;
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

    /// Unlike a trial, it does not hold the learner to its cap, so one learner serves every shape.
    pub(crate) fn score(learner: &Learner, instance: &Instance, rng: &mut Random) -> Score {
        let mut oracle = Oracle::new(instance);
        let outcome = learner.run(instance.geometry(), &mut oracle, rng).unwrap();
        Score {
            probes: oracle.cost(),
            error: instance.error(&outcome.classifier).unwrap(),
            k_star: instance.k_star(),
        }
    }

    /// Seeded trials of an algorithm on fresh instances of a family. Both take what they need of `numbers`.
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

    /// Asserts that cost and error have one joint law on an instance and on its materialised points.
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
        let (mut a, mut b) = (Random::new(1), Random::new(2));
        crate::testing::assert_same_law(
            count,
            || score(&learner, &chains, &mut a),
            || score(&learner, &points, &mut b),
        );
    }
}
