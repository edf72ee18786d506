//! The type that declares an algorithm: its name, its parameters, the columns that it adds, and how
//! to build its learner.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::learner::class::ClassifierClass;
use super::learner::columns::K_STAR_LINEAR;
use super::{Learner, built_in};
use crate::error::Result;
use crate::theory::params::{Args, Declaration, Param};
use crate::theory::problem::Shape;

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
    /// The columns that its trials add to the tables.
    pub(crate) extras: Vec<ExtraColumn>,
    /// Set only for `command`, which stands for a program of the user's.
    #[cfg(feature = "harness")]
    pub(crate) supplied: Option<SuppliedProgram>,
    /// `AssertUnwindSafe` lets programs use an algorithm inside `catch_unwind`, which a bare
    /// `dyn Fn` would forbid.
    build: Arc<AssertUnwindSafe<Box<BuildFn>>>,
}

type BuildFn = dyn Fn(&Args, &Shape) -> Result<Learner> + Send + Sync;

impl fmt::Debug for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Algorithm")
            .field("declaration", &self.declaration)
            .field("extras", &self.extras)
            .finish_non_exhaustive()
    }
}

/// Marks an algorithm that runs whichever program the user supplies. Its extra columns are known
/// only from its trials.
#[cfg(feature = "harness")]
#[derive(Clone, Copy, Debug)]
pub(crate) struct SuppliedProgram {
    /// The parameter that gives the program its name in the tables.
    pub(crate) named_by: &'static str,
    /// The parameter that tells apart two programs of one name.
    pub(crate) defined_by: &'static str,
}

/// A column that an algorithm adds to the tables.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ExtraColumn {
    pub(crate) name: String,
    pub(crate) kind: ExtraKind,
}

/// The values that an extra column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ExtraKind {
    /// Any number.
    Real,
    /// Integers.
    Count,
    /// 0 or 1.
    Flag,
}

// The lifetime is declared here, not on each method, so that it can be inferred as `'static`. A
// program may then use a method in an `if` or an array beside a function of its own that takes
// `&'static str`.
impl<'a> Algorithm {
    /// An algorithm. `build` runs before the first trial, and refuses inputs that the algorithm
    /// cannot take.
    ///
    /// For a closure that captures data, use [`from_fn`](Self::from_fn).
    // These types must stay concrete. Callers rely on them to infer `name.into()`, or an `if` of
    // two closures.
    pub fn new(name: &'a str, about: &'a str, build: fn(&Args, &Shape) -> Result<Learner>) -> Self {
        Self::from_fn(name, about, build)
    }

    /// An algorithm whose `build` may capture data, such as a model that was loaded once. `build`
    /// runs before the first trial, and refuses inputs that the algorithm cannot take.
    ///
    /// # Stored trials
    /// Stored trials are keyed by name, parameters and revision. The harness cannot see what
    /// `build` has captured, so when that data changes, raise the [`revision`](Self::revision) or
    /// choose a new name. Otherwise a results folder reuses the trials of the old data.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Algorithm, Classifier, Learner};
    ///
    /// let guess = |rank: u64| {
    ///     let about = "a fixed threshold, without a probe";
    ///     Algorithm::from_fn(format!("guess-{rank}"), about, move |_, _| {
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

    /// Declares a column that trials fill with [`Outcome::extra`](crate::Outcome::extra).
    #[must_use]
    pub fn extra(self, name: &'a str) -> Self {
        self.with_column(name, ExtraKind::Real)
    }

    /// Declares a column of integers.
    pub(crate) fn count(self, name: &str) -> Self {
        self.with_column(name, ExtraKind::Count)
    }

    /// Declares a column of 0 and 1, such as a test's answer. A claim can name it as a
    /// `probability`, and its intervals are exact. A trial that fills it with anything else fails.
    #[must_use]
    pub fn flag(self, name: &'a str) -> Self {
        self.with_column(name, ExtraKind::Flag)
    }

    /// Lets a config choose the class of classifiers, and declares the column that goes with it.
    pub(super) fn with_class_param(self) -> Self {
        self.param(ClassifierClass::param()).count(K_STAR_LINEAR)
    }

    /// Marks the algorithm as one that runs a program of the user's.
    #[cfg(feature = "harness")]
    pub(crate) fn supplied(self, supplied: SuppliedProgram) -> Self {
        Self {
            supplied: Some(supplied),
            ..self
        }
    }

    fn with_column(mut self, name: &str, kind: ExtraKind) -> Self {
        self.extras.push(ExtraColumn {
            name: name.to_owned(),
            kind,
        });
        self
    }

    /// Sets the revision, which starts at 1. Raise it whenever the outcome for a seed changes:
    /// stored trials of other revisions are then not reused.
    #[must_use]
    pub fn revision(mut self, revision: u32) -> Self {
        self.declaration.revision = revision;
        self
    }

    /// A built-in algorithm, by the name that `monoprobe list` gives it. `optimal` and `command`
    /// need the harness, and are not here.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn built_in(name: &str) -> Result<Self> {
        Declaration::find("algorithm", name, built_in(), |algorithm| {
            &algorithm.declaration
        })
    }

    /// The name by which configs choose the algorithm.
    pub fn name(&self) -> &str {
        &self.declaration.name
    }

    /// What the algorithm does, in one line.
    pub fn about(&self) -> &str {
        &self.declaration.about
    }

    /// The algorithm's parameters.
    pub fn params(&self) -> &[Param] {
        &self.declaration.params
    }

    /// The names of the columns that the algorithm adds.
    pub fn extras(&self) -> impl Iterator<Item = &str> {
        self.extras.iter().map(|extra| extra.name.as_str())
    }

    /// The learner for instances of a shape, given the numbers of its parameters. A flag is 0 or 1.
    ///
    /// # Errors
    /// If a parameter is unknown, missing or out of range, or the algorithm cannot take such
    /// instances.
    pub fn learner(&self, numbers: &[(&str, f64)], shape: &Shape) -> Result<Learner> {
        self.prepare(&Args::checked(&self.declaration, numbers)?, shape)
    }

    /// The learner for arguments that have been validated.
    pub(crate) fn prepare(&self, args: &Args, shape: &Shape) -> Result<Learner> {
        let mut learner = (self.build.0)(args, shape)?;
        for extra in &self.extras {
            if extra.kind == ExtraKind::Flag {
                learner.flag_columns.push(extra.name.clone());
            }
        }
        Ok(learner)
    }

    /// The learner for numbers that are known to be in range. Unknown names are ignored.
    #[cfg(test)]
    pub(crate) fn learner_unchecked(
        &self,
        numbers: &[(&str, f64)],
        shape: &Shape,
    ) -> Result<Learner> {
        (self.build.0)(&Args::unchecked(&self.declaration.params, numbers), shape)
    }
}
