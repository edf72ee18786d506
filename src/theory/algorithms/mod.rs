//! The algorithms for the paper's Problem 1. Each sees a geometry and an oracle, and nothing else.
//!
//! An [`Algorithm`] has a name and declares its parameters. Given values for those, it becomes a
//! [`Learner`], which runs trials. Each built-in algorithm has a file or folder whose function
//! `algorithm` declares it, and a line in [`built_in`].
//!
//! Two more algorithms need the harness: `optimal` is in `bounds/optimum`, and `command` is in
//! `io/programs`.

mod algorithm;
mod baselines;
pub(crate) mod certify;
pub(crate) mod coreset;
#[cfg(test)]
mod history_tests;
mod learner;
pub(crate) mod refine;
pub(crate) mod rpe;
pub(crate) mod specialised;
mod subroutines;
mod testers;
#[cfg(test)]
pub(crate) mod trials;
#[cfg(test)]
mod unequal_sizes_tests;

pub use self::algorithm::Algorithm;
#[cfg(feature = "harness")]
pub(crate) use self::algorithm::{ExtraColumn, ExtraKind, SuppliedProgram};
use self::baselines::{a_squared, passive, probe_all};
pub use self::learner::Learner;
pub(crate) use self::learner::cap::Cap;
#[cfg(feature = "harness")]
pub(crate) use self::learner::columns::K_STAR_LINEAR;
pub(crate) use self::learner::columns::{DISTORTION, PROBES};
#[cfg(feature = "harness")]
pub(crate) use self::learner::context::TrialContext;
pub use self::learner::outcome::{Outcome, Trial};
use self::specialised::{bisect, pair_scan, sprt};
#[cfg(feature = "harness")]
pub(crate) use self::subroutines::elimination::ProbeAnswer;
use crate::theory::params::{OPEN_UNIT, Param};

/// The built-in algorithms, in the order of `monoprobe list`.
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

/// The parameter `budget` of the algorithms that make a given number of probes.
fn budget_param() -> Param {
    Param::count("budget", 0.., "the number of probes; n, if it is larger")
}

/// The parameter `delta` of the algorithms whose guarantee holds with probability `1 − δ`.
fn delta_param() -> Param {
    Param::real("delta", OPEN_UNIT, "the probability of failure").default(0.01)
}
