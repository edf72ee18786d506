//! A learner is an algorithm that is ready to run. This file runs one trial of it, and checks that
//! it keeps to what it has declared.

pub(super) mod cap;
pub(super) mod class;
pub(super) mod columns;
pub(crate) mod context;
pub(super) mod outcome;

use std::collections::BTreeMap;
use std::fmt;

use self::cap::Cap;
use self::class::ClassifierClass;
use self::columns::{DISTORTION, K_STAR_LINEAR, PROBES};
use self::context::TrialContext;
use self::outcome::{Outcome, Trial};
use crate::error::{Error, Result};
use crate::theory::problem::{Geometry, Instance, Oracle, Shape};
use crate::theory::random::Random;

type RunFn = dyn Fn(Option<&TrialContext>, &Geometry, &mut Oracle, &mut Random) -> Result<Outcome>
    + Send
    + Sync;

/// An algorithm with values for its parameters.
pub struct Learner {
    run: Box<RunFn>,
    /// Roughly the most elements that a trial probes one by one. Time and memory follow it.
    pub(crate) typical_probes: f64,
    /// The declared range of each column that has one.
    pub(crate) caps: BTreeMap<&'static str, Cap>,
    /// A caveat that every report of its trials must carry.
    pub(crate) caveat: Option<String>,
    /// The declared columns that its trials leave empty.
    pub(crate) unfilled_columns: Vec<&'static str>,
    /// The class from which its answers are chosen.
    class: ClassifierClass,
    /// The columns that were declared to hold 0 and 1.
    pub(super) flag_columns: Vec<String>,
}

impl fmt::Debug for Learner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Learner")
            .field("caps", &self.caps)
            .field("caveat", &self.caveat)
            .finish_non_exhaustive()
    }
}

impl Learner {
    /// The bytes that a probe takes at most: in the oracle's ledger, in a sample, and in the fit.
    const BYTES_PER_PROBE: f64 = 72.0;

    /// A learner whose outcome depends on nothing but the three things that `run` is given.
    pub fn new<F>(run: F) -> Self
    where
        F: Fn(&Geometry, &mut Oracle, &mut Random) -> Result<Outcome> + Send + Sync + 'static,
    {
        Self::from_boxed(Box::new(move |_, geometry, oracle, rng| {
            run(geometry, oracle, rng)
        }))
    }

    /// A learner that passes each trial of an experiment on to a user's program or function.
    #[cfg(feature = "harness")]
    pub(crate) fn with_context<F>(run: F) -> Self
    where
        F: Fn(&TrialContext, &Geometry, &mut Oracle, &mut Random) -> Result<Outcome>,
        F: Send + Sync + 'static,
    {
        Self::from_boxed(Box::new(
            move |context, geometry, oracle, rng| match context {
                Some(context) => run(context, geometry, oracle, rng),
                None => Err(Error::input("this algorithm runs only in an experiment")),
            },
        ))
    }

    fn from_boxed(run: Box<RunFn>) -> Self {
        Self {
            run,
            typical_probes: 0.0,
            caps: BTreeMap::new(),
            caveat: None,
            unfilled_columns: Vec::new(),
            class: ClassifierClass::Monotone,
            flag_columns: Vec::new(),
        }
    }

    /// Says roughly how many probes a trial makes at most, so that a cell that cannot fit in memory
    /// is refused and costly cells are spread evenly.
    #[must_use]
    pub fn probing(self, probes: f64) -> Self {
        Self {
            typical_probes: probes,
            ..self
        }
    }

    /// Declares the most probes that a trial makes. It must hold surely, or fail so rarely that `n`
    /// times the chance is under 10⁻¹². A trial that makes more fails.
    ///
    /// Without a cap, only `n` bounds the cost, and a verdict on its mean is likely to be
    /// approximate.
    #[must_use]
    pub fn cap(self, probes: u64) -> Self {
        // The cap may fail rarely, so it declares no worst case.
        self.with_cap(PROBES, Cap::likely(0.0, probes as f64, f64::MAX))
    }

    /// Records the class that the learner fits. With the linear class, each trial also reports that
    /// class's least error.
    pub(super) fn with_class(mut self, class: ClassifierClass, shape: &Shape) -> Self {
        self.class = class;
        match class {
            ClassifierClass::Monotone => {
                self.unfilled_columns.push(K_STAR_LINEAR);
                self
            }
            ClassifierClass::Linear => {
                // The two constant classifiers are linear, and one of them errs on at most half.
                let range = Cap::between(*shape.k_star.start() as f64, (shape.n / 2) as f64);
                let cap = Cap {
                    is_rare: true,
                    ..range
                };
                self.with_cap(K_STAR_LINEAR, cap)
            }
        }
    }

    /// Declares the range of a column.
    pub(crate) fn with_cap(mut self, column: &'static str, cap: Cap) -> Self {
        self.caps.insert(column, cap);
        self
    }

    /// Makes a trial fail unless `check` passes at its end.
    #[cfg(feature = "harness")]
    pub(crate) fn with_final_check(
        self,
        check: impl Fn() -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let run = self.run;
        let checked: Box<RunFn> = Box::new(move |context, geometry, oracle, rng| {
            let outcome = run(context, geometry, oracle, rng)?;
            check()?;
            Ok(outcome)
        });
        Self {
            run: checked,
            ..self
        }
    }

    /// Roughly the bytes of memory that a trial takes, beyond those of its instance.
    pub fn bytes(&self) -> f64 {
        self.typical_probes * Self::BYTES_PER_PROBE
    }

    /// What must be said of the learner's results, such as that its settings are outside a
    /// theorem's proof.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    /// Runs the learner over any oracle.
    ///
    /// # Errors
    /// If the oracle or the algorithm fails.
    pub fn run(
        &self,
        geometry: &Geometry,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Outcome> {
        (self.run)(None, geometry, oracle, rng)
    }

    /// Runs the learner on an instance, and scores its answer.
    ///
    /// # Errors
    /// If the algorithm fails, or breaks what it has declared.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Algorithm, Family, Random};
    ///
    /// let boxes = Family::built_in("boxes")?.generator(&[("n", 1023.0), ("w", 1.0)])?;
    /// let bisect = Algorithm::built_in("bisect")?.learner(&[], boxes.shape())?;
    /// let mut rng = Random::new(1);
    /// let trial = bisect.trial(&boxes.draw(&mut rng)?, &mut rng)?;
    /// assert_eq!((trial.probes, trial.error), (10, 0));
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn trial(&self, instance: &Instance, rng: &mut Random) -> Result<Trial> {
        self.trial_over(None, instance, &mut Oracle::new(instance), rng)
    }

    /// Runs a [`trial`](Self::trial) over the caller's oracle, which must be a fresh one of
    /// `instance`.
    pub(crate) fn trial_over(
        &self,
        context: Option<&TrialContext>,
        instance: &Instance,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Trial> {
        let Outcome {
            classifier,
            mut extras,
            coreset,
        } = (self.run)(context, instance.geometry(), oracle, rng)?;
        let probes = oracle.cost();
        self.check_cost(probes)?;
        self.check_flags(&extras)?;

        // These columns need all labels, which the algorithm does not have.
        if let Some(mut z) = coreset {
            extras.push((DISTORTION.to_owned(), instance.distortion(&mut z)));
        }
        if self.class == ClassifierClass::Linear {
            extras.push((K_STAR_LINEAR.to_owned(), instance.k_star_linear()? as f64));
        }
        Ok(Trial {
            error: instance.error(&classifier)?,
            k_star: instance.k_star(),
            classifier,
            probes,
            extras,
        })
    }

    /// Fails if a trial has made more probes than the learner's cap.
    fn check_cost(&self, probes: u64) -> Result<()> {
        match self.caps.get(PROBES) {
            Some(Cap { most, .. }) if probes as f64 > *most => {
                let cause =
                    format!("the algorithm declares a cap of {most} probes, but made {probes}");
                Err(Error::run(cause).help("raise the cap or leave it out; verdicts rest on it"))
            }
            _ => Ok(()),
        }
    }

    /// Fails if a column that was declared as a flag holds anything but 0, 1 or a missing value.
    fn check_flags(&self, extras: &[(String, f64)]) -> Result<()> {
        for (name, value) in extras {
            let is_flag_value = *value == 0.0 || *value == 1.0 || value.is_nan();
            if !is_flag_value && self.flag_columns.contains(name) {
                let cause = format!(
                    "the algorithm declares `{name}` as a column of 0 and 1, but gave it {value}"
                );
                return Err(Error::run(cause).help("declare it with `extra` instead of `flag`"));
            }
        }
        Ok(())
    }
}
