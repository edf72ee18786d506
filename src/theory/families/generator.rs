//! A family with values for its parameters, from which instances are drawn.
//!
//! A generator's *prior* is its distribution over instances, written out so that the algorithm
//! `optimal` can search against it.

use std::fmt;
use std::sync::Arc;

#[cfg(feature = "harness")]
use super::correction::Correction;
use crate::error::Result;
use crate::theory::problem::{Instance, LazyList, Prior, Shape, WeightedInputs};
use crate::theory::random::Random;

/// A family with values for its parameters. [`Family`](super::Family) has an example.
pub struct Generator {
    pub(crate) shape: Shape,
    /// What the user should know before the run: guesses that were made, or conditions of a theorem
    /// that do not hold.
    pub(crate) notes: Vec<String>,
    /// How its input is read differently now than in an older release. Such a generator's cells
    /// have other ids, so that no stale row is reused.
    #[cfg(feature = "harness")]
    pub(crate) correction: Option<Correction>,
    /// A correction that changes only the prior, and so only the cells of the algorithm `optimal`.
    #[cfg(feature = "harness")]
    pub(crate) prior_correction: Option<Correction>,
    source: InstanceSource,
}

/// How a generator makes an instance.
enum InstanceSource {
    /// From random numbers, in any way.
    Random(Box<DrawFn>),
    /// From a fixed number of *digits*, which are independent and uniform. So the instances can be
    /// listed as well as drawn.
    Digits {
        /// The digits, in runs of `(how many, their base)`.
        runs: Vec<(u64, u64)>,
        make: Arc<FromDigitsFn>,
    },
}

type DrawFn = dyn Fn(&mut Random) -> Result<Instance> + Send + Sync;
type FromDigitsFn = dyn Fn(&mut dyn Iterator<Item = u64>) -> Result<Instance> + Send + Sync;

impl fmt::Debug for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generator")
            .field("shape", &self.shape)
            .field("notes", &self.notes)
            .finish_non_exhaustive()
    }
}

impl Generator {
    /// A generator whose instances all have `shape`, and depend on nothing but the randomness that
    /// `draw` is given.
    pub fn new(
        shape: Shape,
        draw: impl Fn(&mut Random) -> Result<Instance> + Send + Sync + 'static,
    ) -> Self {
        // The shape may come from another family, whose distribution this one need not have.
        let shape = Shape {
            bias: None,
            prior: Prior::default(),
            ..shape
        };
        Self::from_source(shape, InstanceSource::Random(Box::new(draw)))
    }

    /// A generator of finitely many equally likely inputs, which can be listed as well as drawn.
    ///
    /// `make` builds an input from independent uniform digits. `digit_runs` describes them, in runs
    /// of `(how many, their base)`.
    pub(crate) fn finite(
        mut shape: Shape,
        digit_runs: Vec<(u64, u64)>,
        make: impl Fn(&mut dyn Iterator<Item = u64>) -> Result<Instance> + Send + Sync + 'static,
    ) -> Self {
        let make: Arc<FromDigitsFn> = Arc::new(make);
        let source = InstanceSource::Digits {
            runs: digit_runs.clone(),
            make: make.clone(),
        };
        let input_count = digit_runs
            .iter()
            .map(|&(count, base)| libm::pow(base as f64, count as f64))
            .product();
        let list = move || list_inputs(&digit_runs, &*make);
        shape.prior.whole = Some(LazyList::new(input_count, list));
        Self::from_source(shape, source)
    }

    fn from_source(shape: Shape, source: InstanceSource) -> Self {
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

    /// What the generator's instances have in common.
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    /// What to know before using the generator, such as conditions of a theorem that do not hold.
    pub fn warnings(&self) -> &[String] {
        &self.notes
    }

    /// Draws an instance.
    ///
    /// # Errors
    /// If the family fails.
    pub fn draw(&self, rng: &mut Random) -> Result<Instance> {
        match &self.source {
            InstanceSource::Random(draw) => draw(rng),
            InstanceSource::Digits { runs, make } => {
                let mut digits = digit_bases(runs).map(|base| rng.below(base));
                make(&mut digits)
            }
        }
    }

    /// The input of a [finite](Self::finite) generator that is made from the given digits.
    #[cfg(feature = "harness")]
    pub(crate) fn input_from_digits(&self, digits: &[u64]) -> Result<Instance> {
        let InstanceSource::Digits { make, .. } = &self.source else {
            return Err(crate::error::Error::run(
                "the family's inputs cannot be listed",
            ));
        };
        make(&mut digits.iter().copied())
    }

    /// Every input, or none if they cannot be listed. The caller must know that they are few.
    #[cfg(feature = "harness")]
    pub(crate) fn inputs(&self) -> Result<Vec<Instance>> {
        match &self.shape.prior.whole {
            Some(list) => Ok(list.make()?.inputs),
            None => Ok(Vec::new()),
        }
    }
}

/// The base of each digit in turn.
fn digit_bases(runs: &[(u64, u64)]) -> impl Iterator<Item = u64> {
    runs.iter()
        .flat_map(|&(count, base)| std::iter::repeat_n(base, count as usize))
}

/// Makes the input of every combination of digits. The first digit varies fastest.
fn list_inputs(runs: &[(u64, u64)], make: &FromDigitsFn) -> Result<WeightedInputs> {
    let mut inputs = Vec::new();
    for input_index in 0..digit_bases(runs).product::<u64>() {
        let mut rest = input_index;
        let mut digits = Vec::new();
        for base in digit_bases(runs) {
            digits.push(rest % base);
            rest /= base;
        }
        inputs.push(make(&mut digits.into_iter())?);
    }
    Ok(WeightedInputs::equally_likely(inputs))
}
