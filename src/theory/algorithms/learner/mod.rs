//! An algorithm that is ready to run, and one trial of it.

pub(crate) mod cap;
pub(crate) mod class;

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use self::class::{Class, K_STAR_LINEAR};
use super::coreset::DISTORTION;
use super::{Cap, PROBES};
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Geometry, Instance, Oracle, Vote};
use crate::theory::random::Random;

type Run = dyn Fn(&Geometry, &mut Oracle, &mut Random) -> Result<Outcome> + Send + Sync;

/// An algorithm with values for its parameters.
pub struct Learner {
    run: Box<Run>,
    /// Roughly the most elements that a trial probes one by one. Time and memory follow it.
    pub(crate) typical_probes: f64,
    /// The ranges that it declares, by column.
    pub(crate) caps: BTreeMap<&'static str, Cap>,
    /// A caveat that every report of its trials must carry.
    pub(crate) caveat: Option<String>,
    /// The declared columns that its trials leave empty.
    pub(crate) unfilled_columns: Vec<&'static str>,
    /// What its answers are chosen from.
    pub(super) class: Class,
    /// The columns that were declared to hold 0 and 1.
    pub(super) flags: Vec<String>,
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
    pub fn new(
        run: impl Fn(&Geometry, &mut Oracle, &mut Random) -> Result<Outcome> + Send + Sync + 'static,
    ) -> Self {
        Self {
            run: Box::new(run),
            typical_probes: 0.0,
            caps: BTreeMap::new(),
            caveat: None,
            unfilled_columns: Vec::new(),
            class: Class::Monotone,
            flags: Vec::new(),
        }
    }

    /// Says roughly how many probes a trial makes at most, so that a cell that cannot fit in memory is refused
    /// and costly cells are spread evenly.
    #[must_use]
    pub fn probing(self, probes: f64) -> Self {
        Self {
            typical_probes: probes,
            ..self
        }
    }

    /// Declares the most probes that a trial makes. It must hold surely, or fail so rarely that `n` times the chance
    /// is under 10⁻¹². A trial that makes more fails.
    ///
    /// Without a cap, only `n` bounds the cost, and a verdict on its mean is likely to be approximate.
    #[must_use]
    pub fn cap(self, probes: u64) -> Self {
        self.with_cap(PROBES, Cap::likely(0.0, probes as f64, f64::MAX))
    }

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
        let checked = move |geometry: &Geometry, oracle: &mut Oracle, rng: &mut Random| {
            let outcome = run(geometry, oracle, rng)?;
            check().map(|()| outcome)
        };
        Self {
            run: Box::new(checked),
            ..self
        }
    }

    /// Roughly the bytes of memory that a trial takes, beyond those of its instance.
    pub fn bytes(&self) -> f64 {
        self.typical_probes * Self::BYTES_PER_PROBE
    }

    /// What must be said of its results, such as that its settings are outside a theorem's proof.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }

    /// Runs it over any oracle.
    ///
    /// # Errors
    /// If the oracle or the algorithm fails.
    pub fn run(
        &self,
        geometry: &Geometry,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Outcome> {
        (self.run)(geometry, oracle, rng)
    }

    /// Runs it on an instance, and scores its answer.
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
        self.trial_over(instance, &mut Oracle::new(instance), rng)
    }

    /// The same, over a fresh oracle of that instance.
    pub(crate) fn trial_over(
        &self,
        instance: &Instance,
        oracle: &mut Oracle,
        rng: &mut Random,
    ) -> Result<Trial> {
        let Outcome {
            classifier,
            mut extras,
            coreset,
        } = self.run(instance.geometry(), oracle, rng)?;
        let probes = oracle.cost();
        if let Some(cap) = self.caps.get(PROBES).filter(|cap| probes as f64 > cap.most) {
            let cause = format!(
                "the algorithm declares a cap of {} probes, but made {probes}",
                cap.most
            );
            return Err(
                Error::run(cause).help("raise the cap or leave it out; verdicts rest on it")
            );
        }
        let is_no_flag = |value: f64| value != 0.0 && value != 1.0 && !value.is_nan();
        if let Some((name, value)) = extras
            .iter()
            .find(|(name, value)| self.flags.contains(name) && is_no_flag(*value))
        {
            let cause = format!(
                "the algorithm declares `{name}` as a column of 0 and 1, but gave it {value}"
            );
            return Err(Error::run(cause).help("declare it with `extra` instead of `flag`"));
        }
        if let Some(mut z) = coreset {
            extras.push((DISTORTION.to_owned(), instance.distortion(&mut z)));
        }
        if self.class == Class::Linear {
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
}

/// What an algorithm returns. Its cost and error are not its to report: the oracle and the instance count them.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) classifier: Classifier,
    pub(crate) extras: Vec<(String, f64)>,
    /// A coreset whose distortion is to be measured.
    pub(crate) coreset: Option<Vec<Vote>>,
}

impl Outcome {
    /// Fills a column that was declared with [`Algorithm::extra`](super::Algorithm::extra) or
    /// [`Algorithm::flag`](super::Algorithm::flag).
    #[must_use]
    pub fn extra(mut self, name: &str, value: f64) -> Self {
        self.extras.push((name.to_owned(), value));
        self
    }

    /// The answer.
    pub fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    /// The columns that were filled.
    pub fn extras(&self) -> &[(String, f64)] {
        &self.extras
    }
}

impl From<Classifier> for Outcome {
    fn from(classifier: Classifier) -> Self {
        Self {
            classifier,
            extras: Vec::new(),
            coreset: None,
        }
    }
}

/// One run of an algorithm, as the oracle and the instance scored it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// Its answer.
    pub classifier: Classifier,
    /// The distinct elements that it probed.
    pub probes: u64,
    /// The elements that its answer gets wrong.
    pub error: u64,
    /// The least error of any monotone classifier.
    pub k_star: u64,
    /// The columns that it added.
    pub extras: Vec<(String, f64)>,
}

impl Trial {
    /// `error/k*`; 1 if both are 0.
    pub fn ratio(&self) -> f64 {
        if self.error == self.k_star {
            1.0
        } else {
            self.error as f64 / self.k_star as f64
        }
    }

    /// The value of a column that the algorithm added.
    pub fn extra(&self, name: &str) -> Option<f64> {
        self.extras
            .iter()
            .rfind(|extra| extra.0 == name)
            .map(|extra| extra.1)
    }
}
