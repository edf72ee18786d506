//! Checks Section 1.5: estimating the error of even one classifier takes `Ω(n)` probes.

use super::optimal_with_success_two_thirds;
use crate::bounds::optimum::{fraction, solve};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker};
use crate::theory::problem::{ChainLabels, Chains, Instance, WeightedInputs};

/// An estimate to within a half takes over `n/4` probes.
///
/// Half of the inputs are all positive, and the others have one negative. An estimate of the error
/// of "all positive" must say which, and short of finding the negative, "none" is the best guess.
/// An optimal classifier of `n` incomparable points must do just the same, so the search for the
/// cheapest optimal classifier finds the cost of the estimate.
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
    let labels = (0..n).map(|element| ChainLabels::threshold(u64::from(element == negative)));
    Instance::on_chains(Chains::distinct(n, 1)?, labels.collect())
}
