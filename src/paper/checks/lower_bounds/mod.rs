//! Sections 1.5, 4 and 5: the lower bounds, against the optimum over all algorithms.

pub(crate) mod bernoulli;
pub(crate) mod guesses;

use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::{Audit, CheckSubject};
use crate::bounds::optimum::{Goal, SetSolution, fraction, solve};
use crate::error::Result;
use crate::paper::poset::Poset;
use crate::theory::math;
use crate::theory::problem::{ChainLabels, Chains, Instance, WeightedInputs};

/// Half of the inputs are all positive, and the others have one negative. An estimate of the error of "all positive" must
/// say which, and short of finding the negative, "none" is the best guess. An optimal classifier of `n` incomparable
/// points must do just the same, so the search finds the cost.
pub(super) fn estimation(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for n in 1..=12 {
        let input = |negative: u64| {
            let labels = (0..n).map(|element| ChainLabels::threshold((element == negative).into()));
            Instance::on_chains(Chains::distinct(n, 1)?, labels.collect())
        };
        let mut listed = WeightedInputs::equally_likely((0..=n).map(input).collect::<Result<_>>()?);
        listed.weights[n as usize] = fraction(n.into());
        let cost = solve(
            &listed,
            &Goal::Success {
                ratio: fraction(1),
                success: fraction(2) / fraction(3),
            },
        )?
        .cost;
        let bound = fraction(n.into()) / fraction(subject.or_false(4, 3));
        audit.below(
            bound,
            cost,
            &listed.inputs,
            "n/4 < the least mean cost of success 2/3",
        );
    }
    Ok("all randomised algorithms, for n ≤ 12".to_owned())
}

pub(super) fn proposition_5(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for n in (4..=40).step_by(2) {
        for pair in subject.inputs("anomaly-pairs", &[("n", n)])?.chunks(2) {
            let [first, second] = [&pair[0], &pair[1]].map(Poset::new);
            let is_optimal =
                |poset: &Poset, h| u64::from(poset.error(h)) < n / 2 + subject.or_false(0, 2);
            let shared = first
                .classifiers()
                .into_iter()
                .filter(|&h| is_optimal(&first, h) && is_optimal(&second, h))
                .count();
            audit.equal(
                shared,
                0,
                pair,
                "the number of classifiers optimal for both",
            );
        }
    }
    Ok("every pair and classifier for n ≤ 40".to_owned())
}

/// Runs `test` on the optimum of anomaly pairs at success 2/3, for each small `n`.
fn with_each_optimum(
    subject: &CheckSubject,
    mut test: impl FnMut(f64, &[Instance], SetSolution),
) -> Result<()> {
    let goal = Goal::Success {
        ratio: BigRational::from_integer(1.into()),
        success: BigRational::new(2.into(), 3.into()),
    };
    for n in (4..=16).step_by(2) {
        let inputs = subject.inputs("anomaly-pairs", &[("n", n)])?;
        test(
            n as f64,
            &inputs,
            solve(&WeightedInputs::equally_likely(inputs.clone()), &goal)?,
        );
    }
    Ok(())
}

/// The lemma is about single trees: a mixture of two can lie below its bound.
pub(super) fn lemma_11(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_optimum(subject, |n, inputs, solution| {
        // The strongest c for a tree is 2·errs/n, and more errs than the listed ones only weaken the bound.
        for (errs, cost) in solution
            .deterministic
            .iter()
            .map(|tree| {
                (
                    solution.as_given(tree.loss),
                    solution.as_given(tree.family_cost),
                )
            })
            .map(|(errs, cost)| {
                (
                    errs.to_f64().unwrap_or(f64::NAN),
                    cost.to_f64().unwrap_or(f64::NAN),
                )
            })
            .filter(|tree| 2.0 * tree.0 < n)
        {
            audit.at_most(
                subject.or_false(0.25, 0.45) * (n * n - 4.0 * errs * errs),
                cost,
                inputs,
                "the bound ≤ the family-cost of the best tree",
            );
        }
    })?;
    Ok("all decision trees, for n ≤ 16".to_owned())
}

pub(super) fn corollary_12(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_optimum(subject, |n, inputs, solution| {
        let family_cost = n * solution.cost.to_f64().unwrap_or(f64::NAN);
        audit.at_most(
            subject.or_false(3.0 / 200.0, 0.14) * n * n,
            family_cost,
            inputs,
            "the bound ≤ the least expected family-cost",
        );
    })?;
    Ok("all randomised algorithms, for n ≤ 16".to_owned())
}

pub(super) fn theorem_13(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in [
        (1, 1),
        (1, 2),
        (1, 4),
        (1, 7),
        (1, 20),
        (2, 2),
        (2, 3),
        (2, 5),
        (3, 2),
        (3, 4),
    ] {
        let plain = subject.inputs("boxes", &[("n", w * m), ("w", w)])?;
        let padded = subject.inputs(
            "padded-boxes",
            &[("boxes", w), ("per_box", m), ("k", 1), ("c", 2)],
        )?;
        for inputs in [plain, padded] {
            let listed = WeightedInputs::equally_likely(inputs.clone());
            let cost = solve(&listed, &Goal::always_within(2))?
                .cost
                .to_f64()
                .unwrap_or(f64::NAN);
            let bound = subject.or_false(1.0, 1.05) * w as f64 * math::log(m as f64);
            audit.nearly_at_most(bound, cost, &inputs, "w'·Log(n'/w') ≤ the least mean cost");
        }
    }
    Ok("all 2-approximate algorithms on 10 sizes of boxes and of padded boxes".to_owned())
}
