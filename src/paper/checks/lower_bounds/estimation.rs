//! Checks Section 1.5: estimating the error of even one classifier takes `Ω(n)` probes.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use super::optimal_with_success_two_thirds;
use crate::bounds::optimum::{fraction, solve};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker};
use crate::theory::problem::{ChainLabels, Chains, Instance, WeightedInputs};

/// Estimating a classifier's error to within 1/2, with probability 2/3, takes over `n/4` probes on
/// average.
///
/// The input is `n` incomparable points. With probability 1/2 all are positive, and otherwise one
/// uniformly chosen point is negative. The classifier "all positive" then has the error 0 or 1, and
/// the estimate must tell these two cases apart. Unless a probe finds the negative, 0 is the best
/// guess.
///
/// An algorithm that must return an optimal classifier is in the same position: it finds the
/// negative, or guesses that there is none. So the cheapest such algorithm, which `solve` finds,
/// has the cost of the cheapest estimate.
pub(crate) fn estimation(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in 1..=12 {
        // The last input has no negative, and weighs as much as all the others.
        let inputs = (0..=n)
            .map(|negative| antichain(n, negative))
            .collect::<Result<_>>()?;
        let mut family = WeightedInputs::equally_likely(inputs);
        family.weights[n as usize] = fraction(n.into());

        let cost = solve(&family, &optimal_with_success_two_thirds())?.cost;
        let bound = fraction(n.into()) / fraction(subject.stated_or(4, 3));
        let what = "n/4 < the least mean cost of success 2/3";
        checker.less_than(bound, cost, &family.inputs, what);
    }
    Ok("all randomised algorithms, for n ≤ 12".to_owned())
}

/// `n` incomparable points, all positive but the one with the index `negative`, if there is one.
fn antichain(n: u64, negative: u64) -> Result<Instance> {
    // Each point is a chain of its own. `threshold(t)` makes the lowest t points of a chain
    // negative.
    let labels = (0..n).map(|element| ChainLabels::threshold(u64::from(element == negative)));
    Instance::on_chains(Chains::distinct(n, 1)?, labels.collect())
}
