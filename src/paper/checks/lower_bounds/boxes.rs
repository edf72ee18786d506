//! Checks Section 5, the steps to Theorem 13: a constant ratio costs `w'·Log(n'/w')` on boxes and
//! on padded boxes. In this file, `w` is the paper's `w'` and `m` is its `n'/w'`: the number of
//! boxes, and the original points in each. An answer is *`c`-approximate* if its error is at most
//! `c·k*`.

use std::collections::BTreeSet;

use crate::bounds::optimum::{DecisionTree, Goal, fraction, solve};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker, to_float};
use crate::paper::poset::{Poset, set_of};
use crate::theory::math;
use crate::theory::problem::{Instance, Label, WeightedInputs};

/// The sizes `(w, m)` for trees that only probe.
const SIZES: [(u64, u64); 10] = [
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
];

/// The sizes `(w, m)` for trees with guess nodes. That search goes over all sets of inputs, so each
/// size has at most 16 inputs.
const GUESS_SIZES: [(u64, u64); 7] = [(1, 1), (1, 2), (1, 4), (1, 6), (2, 1), (2, 2), (2, 3)];

/// The `k*` of all padded boxes in these checks.
const K: u64 = 1;

/// The bound `w·Log m`. The false variant is 5% higher.
fn leaf_counting_bound(subject: &CheckSubject, w: u64, m: u64) -> f64 {
    subject.stated_or(1.0, 1.05) * w as f64 * math::log(m as f64)
}

/// Theorem 13, for algorithms that are always 2-approximate.
pub(crate) fn theorem_13(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, m) in SIZES {
        for inputs in [subject.boxes(w, m)?, subject.padded_boxes(w, m, K, 2)?] {
            let family = WeightedInputs::equally_likely(inputs);
            let cost = to_float(&solve(&family, &Goal::always_within(2))?.cost);
            let bound = leaf_counting_bound(subject, w, m);
            let what = "w'·Log(n'/w') ≤ the least mean cost";
            checker.nearly_at_most(bound, cost, &family.inputs, what);
        }
    }
    Ok(format!(
        "all 2-approximate algorithms on {} sizes of boxes and of padded boxes",
        SIZES.len()
    ))
}

/// Section 5.2: the bound also holds for trees with *guess nodes*. For the price of a probe, such a
/// node asks whether a classifier is good enough, and ends the run if it is.
pub(crate) fn guess_nodes(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, m) in GUESS_SIZES {
        for inputs in [subject.boxes(w, m)?, subject.padded_boxes(w, m, K, 2)?] {
            let cost = least_cost_with_guesses(&inputs, 2);
            let bound = leaf_counting_bound(subject, w, m);
            checker.nearly_at_most(bound, cost, &inputs, "w'·Log(n'/w') ≤ the least cost");
        }
    }
    Ok(format!(
        "all 2-approximate trees with guess nodes, on {} sizes of boxes and of padded boxes",
        GUESS_SIZES.len()
    ))
}

/// Theorem 13, for an expected ratio of `c`, and the restarts by which the paper turns an expected
/// ratio into one that always holds.
///
/// The restarts give an error of `4ck*`, so they must solve the family for `4c`. The false variant
/// takes the paper's family for `c`.
pub(crate) fn expected_error(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut settings = Vec::new();
    for (w, m) in GUESS_SIZES {
        settings.extend([(w, m, 1), (w, m, 2)]);
    }
    settings.extend([(1, 1, 3), (1, 3, 3)]);

    for &(w, m, c) in &settings {
        // J is the least mean cost of an expected ratio of c.
        let inputs = subject.padded_boxes(w, m, K, subject.stated_or(4 * c, c))?;
        let family = WeightedInputs::equally_likely(inputs.clone());
        let optimum = solve(&family, &Goal::ExpectedRatio(fraction(c.into())))?;
        let j = to_float(&optimum.cost);
        let bound = w as f64 * math::log(m as f64) / 2.0;
        checker.at_most(bound, j, &inputs, "w'·Log(n'/w')/2 ≤ the least mean cost");

        // By Markov's inequality, half of all runs stay within 4 times both means.
        let mut success = 0.0;
        for (chance, _, tree) in &optimum.mixture {
            for input in &inputs {
                let (probes, error) = run_tree(tree, input)?;
                if probes as f64 <= 4.0 * j && error <= 4 * c * input.k_star() {
                    success += to_float(chance) / inputs.len() as f64;
                }
            }
        }
        let what = "1/2 ≤ Pr[at most 4J probes and 4ck* errors]";
        checker.at_most(0.5, success, &inputs, what);

        // A try costs at most 4J probes and a guess, and two tries are needed on average. The last
        // resort adds 1.
        let restarts_cost = 2.0 * (4.0 * j + 1.0) + 1.0;
        let sure_cost = least_cost_with_guesses(&inputs, 4 * c);
        let what = "the sure optimum ≤ the restarts' cost";
        checker.at_most(sure_cost, restarts_cost, &inputs, what);
    }
    Ok(format!(
        "all randomised algorithms, on {} settings of padded boxes with k = {K}",
        settings.len()
    ))
}

/// The least mean cost of a tree with guess nodes whose answers are always within `c·k*`.
fn least_cost_with_guesses(inputs: &[Instance], c: u64) -> f64 {
    // A set of inputs is a bit mask.
    let inputs_where =
        |test: &dyn Fn(usize) -> bool| set_of((0..inputs.len()).filter(|&i| test(i))) as usize;
    let posets: Vec<Poset> = inputs.iter().map(Poset::new).collect();

    // All that matters of a classifier is the set of inputs for which it is good enough, and of a
    // probe the set of inputs on which it is positive.
    let mut answers = BTreeSet::new();
    for h in posets[0].classifiers() {
        let is_good_enough = |i: usize| u64::from(posets[i].error(h)) <= c * inputs[i].k_star();
        answers.insert(inputs_where(&is_good_enough));
    }
    let mut probes = BTreeSet::new();
    for z in 0..posets[0].n() {
        probes.insert(inputs_where(&|i| posets[i].is_positive(z)));
    }

    // For each set of inputs that are still possible, the least cost summed over that set.
    let mut costs = vec![0; 1 << inputs.len()];
    for set in 1..costs.len() {
        let has_common_answer = answers.iter().any(|served| set & !served == 0);
        if has_common_answer {
            continue;
        }
        let splits_set = |&&part: &&usize| set & part != 0 && set & !part != 0;
        let after_probe = probes
            .iter()
            .filter(splits_set)
            .map(|positive| costs[set & positive] + costs[set & !positive]);
        let after_guess = answers
            .iter()
            .filter(splits_set)
            .map(|served| costs[set & !served]);
        let least_after = after_probe.chain(after_guess).min().unwrap_or(0);
        costs[set] = set.count_ones() + least_after;
    }
    f64::from(costs[costs.len() - 1]) / inputs.len() as f64
}

/// The probes and the error of a tree on an input.
fn run_tree(mut tree: &DecisionTree, input: &Instance) -> Result<(u64, u64)> {
    let labels: Vec<Label> = input.labels().collect();
    let mut probes = 0;
    loop {
        match tree {
            DecisionTree::Answer(classifier) => return Ok((probes, input.error(classifier)?)),
            DecisionTree::Probe(element, children) => {
                probes += 1;
                tree = &children[usize::from(labels[*element as usize].is_positive())];
            }
        }
    }
}
