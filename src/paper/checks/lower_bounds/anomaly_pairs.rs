//! Checks Section 4, the steps to Theorem 10: an optimal classifier costs `Ω(n)` on anomaly pairs.
//!
//! - *Anomaly pairs* are one chain of `n` elements, labelled `+, −, +, −, …` from the bottom, in
//!   which one label is flipped. So there are `n` inputs, each with `k* = n/2 − 1`.
//! - Each `+, −` is a *pair*. The *two inputs of a pair* flip one or the other of its elements.
//! - A *decision tree* is a deterministic algorithm. A randomised one is a *mixture* of trees.
//! - An algorithm's *family-cost* is the sum of its probes over all `n` inputs.
//! - An algorithm *fails* on an input if its classifier is not optimal there. Its *success* is the
//!   probability that it does not fail.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use super::optimal_with_success_two_thirds;
use crate::bounds::optimum::{SetSolution, solve};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker, to_float};
use crate::paper::poset::Poset;
use crate::theory::problem::{Instance, WeightedInputs};

/// The largest `n` for the search over all algorithms, whose time is exponential.
const MAX_SEARCHED_N: u64 = 16;

/// Proposition 5: no classifier is optimal for both inputs of a pair.
pub(crate) fn proposition_5(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in (4..=40).step_by(2) {
        let k_star = n / 2 - 1;
        let allowed = subject.stated_or(k_star, k_star + 2);
        // The two inputs of a pair are neighbours in the list.
        for pair in subject.anomaly_pairs(n)?.chunks(2) {
            let first = Poset::new(&pair[0]);
            let second = Poset::new(&pair[1]);
            let mut shared = first.classifiers();
            shared.retain(|&h| u64::from(first.error(h).max(second.error(h))) <= allowed);
            let what = "the number of classifiers optimal for both";
            checker.equal(shared.len(), 0, pair, what);
        }
    }
    Ok("every pair and classifier for n ≤ 40".to_owned())
}

/// Lemma 11: a decision tree that errs on `cn/2` inputs has a family-cost of at least
/// `n²(1 − c²)/4`. The lemma is about single trees: a mixture of two can lie below its bound.
pub(crate) fn lemma_11(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in (4..=MAX_SEARCHED_N).step_by(2) {
        let inputs = subject.anomaly_pairs(n)?;
        let solution = search(&inputs)?;
        let n = n as f64;
        // The search lists only the best trees, each with its number of failures (its `loss`). A
        // tree that is not listed has at least the failures and the cost of a listed one, so it
        // meets the bound if that one does. `as_given` converts from the search's integer weights.
        for tree in &solution.deterministic {
            let failures = to_float(&solution.as_given(tree.loss));
            let family_cost = to_float(&solution.as_given(tree.family_cost));
            // With c = 2·failures/n, the bound is (n² − 4·failures²)/4, which is positive only if c
            // < 1.
            if 2.0 * failures < n {
                let bound = subject.stated_or(0.25, 0.45) * (n * n - 4.0 * failures * failures);
                let what = "the bound ≤ the family-cost of the best tree";
                checker.at_most(bound, family_cost, &inputs, what);
            }
        }
    }
    Ok(format!("all decision trees, for n ≤ {MAX_SEARCHED_N}"))
}

/// Corollary 12: a randomised algorithm with success 2/3 has a family-cost of at least `3n²/200`.
pub(crate) fn corollary_12(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for n in (4..=MAX_SEARCHED_N).step_by(2) {
        let inputs = subject.anomaly_pairs(n)?;
        let n = n as f64;
        let family_cost = n * to_float(&search(&inputs)?.cost);
        let bound = subject.stated_or(3.0 / 200.0, 0.14) * n * n;
        let what = "the bound ≤ the least expected family-cost";
        checker.at_most(bound, family_cost, &inputs, what);
    }
    Ok(format!(
        "all randomised algorithms, for n ≤ {MAX_SEARCHED_N}"
    ))
}

/// Finds the cheapest algorithms that return an optimal classifier with probability 2/3, if all
/// `inputs` are equally likely. The solution's `cost` is a mean over the inputs.
fn search(inputs: &[Instance]) -> Result<SetSolution> {
    let family = WeightedInputs::equally_likely(inputs.to_vec());
    solve(&family, &optimal_with_success_two_thirds())
}
