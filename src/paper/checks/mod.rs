//! Tests the paper's statements exactly, on small inputs. `catalog.rs` lists the checks.
//!
//! A check is a function that takes a [`CheckSubject`], which holds the code under test, and a
//! [`Checker`], to which it hands each comparison. It returns a description of the cases that it
//! went through.
//!
//! Every check also has a *false variant*, mostly its statement with a stronger constant. A unit
//! test runs the false variants and expects each to fail, which shows that the checks can fail.
//! `subject.stated_or(a, b)` is the paper's `a` in a real check, and `b` in the false variant.
//!
//! A comparison is given the inputs that become its counterexample; `&[]` means that the statement
//! is about numbers only. The sizes and the numbers of runs in the checks are rough choices.

mod appendix;
mod catalog;
mod checker;
mod examples;
mod families;
mod lower_bounds;
pub(crate) mod output;
pub(crate) mod selection;
mod small_inputs;
mod subject;
#[cfg(test)]
mod tests;
mod upper_bounds;

use num_traits::ToPrimitive;
use statrs::distribution::{Binomial, Discrete as _};

pub(crate) use self::catalog::CHECKS;
use self::checker::{CheckOutcome, Checker};
pub(crate) use self::subject::CheckSubject;
use crate::error::Result;

/// Makes a check's comparisons, and returns a description of its cases.
type CheckFn = fn(&CheckSubject, &mut Checker) -> Result<String>;

/// One statement of the paper, and the function that tests it.
pub(crate) struct Check {
    /// The name on the command line.
    pub(crate) name: &'static str,
    /// Where the paper makes the statement, such as "Lemma 2".
    pub(crate) statement: &'static str,
    /// What the statement says, in one line.
    pub(crate) summary: &'static str,
    /// Whether some of the cases are drawn at random, from a fixed seed. Otherwise the check
    /// enumerates all the cases that it names.
    samples: bool,
    function: CheckFn,
}

impl Check {
    /// A check that enumerates all its cases.
    const fn exhaustive(
        name: &'static str,
        statement: &'static str,
        summary: &'static str,
        function: CheckFn,
    ) -> Self {
        Self {
            name,
            statement,
            summary,
            samples: false,
            function,
        }
    }

    /// A check that draws some of its cases at random.
    const fn sampled(
        name: &'static str,
        statement: &'static str,
        summary: &'static str,
        function: CheckFn,
    ) -> Self {
        Self {
            samples: true,
            ..Self::exhaustive(name, statement, summary, function)
        }
    }

    /// Runs the check. A false statement is no error, but an outcome with a counterexample.
    pub(crate) fn run(&self, subject: &CheckSubject) -> Result<CheckOutcome> {
        let mut checker = Checker::default();
        let enumerated = (self.function)(subject, &mut checker)?;
        Ok(checker.finish(enumerated))
    }
}

/// The probability of `k` successes in `n` trials.
fn binomial_pmf(n: u64, p: f64, k: u64) -> f64 {
    Binomial::new(p, n).map_or(f64::NAN, |binomial| binomial.pmf(k))
}

/// The nearest float, or NaN if there is none. NaN fails every comparison.
fn to_float(number: &impl ToPrimitive) -> f64 {
    number.to_f64().unwrap_or(f64::NAN)
}
