//! Checks Section 5, the steps to Theorem 13: a constant ratio costs `Ω(w·Log m)` probes, where
//! `Log x = log₂(1 + x)`. The checks find the cheapest of all algorithms on small inputs, and
//! compare its cost with that bound.
//!
//! - *Boxes* are `w` mutually incomparable chains of `m` points; the paper writes `w'` and `n'/w'`.
//!   In each chain, the lowest 0 to `m` points are negative and the others positive. So there are
//!   `(m + 1)^w` inputs, all equally likely and with `k* = 0`.
//! - An answer is *`c`-approximate* if its error is at most `c·k*`.
//! - *Padded boxes* for a ratio `c` grow each point to a block of `2ck + 1` points with its label,
//!   and add a chain that makes `k* = k`. A `c`-approximate answer must then be right on every
//!   original point.
//! - A *tree* is a deterministic algorithm: each inner node probes an element, and each leaf
//!   answers with a classifier. A randomised algorithm is a *mixture*, or random choice, of trees.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails.

use std::collections::BTreeSet;

use crate::bounds::optimum::{DecisionTree, Goal, fraction, solve};
use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker, to_float};
use crate::paper::poset::{Poset, set_of};
use crate::theory::math;
use crate::theory::problem::{Instance, Label, WeightedInputs};

/// The sizes `(w, m)` for trees that only probe. They are a rough choice of small cases.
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

/// The sizes `(w, m)` for trees that may also guess, as `guess_nodes` explains. The search for the
/// best such tree visits every subset of the `(m + 1)^w` inputs, so each size has at most 16
/// inputs.
const GUESS_SIZES: [(u64, u64); 7] = [(1, 1), (1, 2), (1, 4), (1, 6), (2, 1), (2, 2), (2, 3)];

/// The `k*` of all padded boxes in these checks.
const K: u64 = 1;

/// The `c` of the checks on algorithms that are always `c`-approximate.
const RATIO: u64 = 2;

/// The lower bound `w·Log m` on the mean cost. The false variant is 5% higher.
///
/// No answer suits two inputs, so a tree needs a leaf for each of the `(m + 1)^w` inputs. In a
/// binary tree, these leaves have a mean depth of at least `log₂((m + 1)^w) = w·Log m`.
fn leaf_counting_bound(subject: &CheckSubject, w: u64, m: u64) -> f64 {
    subject.stated_or(1.0, 1.05) * w as f64 * math::log(m as f64)
}

/// Theorem 13: an algorithm that is always 2-approximate makes at least `w·Log m` probes on
/// average.
pub(crate) fn theorem_13(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for (w, m) in SIZES {
        for inputs in [subject.boxes(w, m)?, subject.padded_boxes(w, m, K, RATIO)?] {
            let family = WeightedInputs::equally_likely(inputs);
            let optimum = solve(&family, &Goal::always_within(RATIO))?;
            let cost = to_float(&optimum.cost);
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
        for inputs in [subject.boxes(w, m)?, subject.padded_boxes(w, m, K, RATIO)?] {
            let cost = least_cost_with_guesses(&inputs, RATIO);
            let bound = leaf_counting_bound(subject, w, m);
            checker.nearly_at_most(bound, cost, &inputs, "w'·Log(n'/w') ≤ the least cost");
        }
    }
    Ok(format!(
        "all 2-approximate trees with guess nodes, on {} sizes of boxes and of padded boxes",
        GUESS_SIZES.len()
    ))
}

/// Theorem 13, for algorithms whose error is at most `c·k*` only on average. `J` is the least mean
/// cost of such an algorithm.
///
/// The paper turns that algorithm into one that is always `4c`-approximate, by *restarts*. One
/// *try* runs the algorithm for at most `4J` probes, and then asks a guess node whether the answer
/// has at most `4ck*` errors. If the try fails, another one starts. After `⌈log₂ n⌉` failed tries,
/// all `n` elements are probed.
///
/// The bound on trees with guess nodes applies to the restarts only if the boxes are padded for the
/// ratio `4c`, so this check pads them for `4c`. The false variant pads them for `c`, as the paper
/// does.
pub(crate) fn expected_error(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut settings = Vec::new();
    for (w, m) in GUESS_SIZES {
        settings.extend([(w, m, 1), (w, m, 2)]);
    }
    settings.extend([(1, 1, 3), (1, 3, 3)]);

    for &(w, m, c) in &settings {
        // Step 1: J is at least half of the bound w·Log m.
        let padded_for_ratio = subject.stated_or(4 * c, c);
        let inputs = subject.padded_boxes(w, m, K, padded_for_ratio)?;
        let family = WeightedInputs::equally_likely(inputs.clone());
        let optimum = solve(&family, &Goal::ExpectedRatio(fraction(c.into())))?;
        let j = to_float(&optimum.cost);
        let bound = w as f64 * math::log(m as f64) / 2.0;
        checker.at_most(bound, j, &inputs, "w'·Log(n'/w')/2 ≤ the least mean cost");

        // Step 2: a try succeeds with probability at least 1/2. By Markov's inequality, the probes
        // exceed 4J with probability at most 1/4, and so does the error exceed 4ck*. The sum goes
        // over the trees of the optimal algorithm, each with its chance, and over the inputs.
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

        // Step 3: the restarts are always 4c-approximate, so they cannot be cheaper than the best
        // tree with guess nodes. A try costs at most 4J probes and 1 guess, and at most two tries
        // are needed on average. Probing all n elements happens with probability at most 1/n, which
        // adds 1 to the mean cost.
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

/// The least mean cost of a tree with guess nodes whose answers are always within `c·k*`. The
/// `inputs` are equally likely, and must differ only in their labels.
fn least_cost_with_guesses(inputs: &[Instance], c: u64) -> f64 {
    // A set of inputs is a bit mask, in which bit i stands for `inputs[i]`.
    let inputs_where =
        |test: &dyn Fn(usize) -> bool| set_of((0..inputs.len()).filter(|&i| test(i))) as usize;
    let posets: Vec<Poset> = inputs.iter().map(Poset::new).collect();

    // Reduce each classifier to the set of inputs that it serves, which are those on which its
    // error is at most c·k*. Reduce each probe to the set of inputs on which its label is positive.
    let mut answers = BTreeSet::new();
    for h in posets[0].classifiers() {
        let is_good_enough = |i: usize| u64::from(posets[i].error(h)) <= c * inputs[i].k_star();
        answers.insert(inputs_where(&is_good_enough));
    }
    let mut probes = BTreeSet::new();
    for z in 0..posets[0].n() {
        probes.insert(inputs_where(&|i| posets[i].is_positive(z)));
    }

    // `costs[set]` is the least cost of finishing when just the inputs in `set` are still possible,
    // summed over those inputs. A subset is a smaller number than its set, so its cost is known in
    // time. A set costs 0 if one classifier serves all of it.
    let mut costs = vec![0; 1 << inputs.len()];
    for set in 1..costs.len() {
        let has_common_answer = answers.iter().any(|served| set & !served == 0);
        if has_common_answer {
            continue;
        }
        // The next node must split the set. After a probe, the tree goes on with both parts. After
        // a guess, it goes on only with the inputs that the guessed classifier does not serve.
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
        // Each input of the set pays 1 for the node itself.
        costs[set] = set.count_ones() + least_after;
    }
    // The last set holds all inputs.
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
