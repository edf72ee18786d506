//! Section 5.2: trees with guess nodes, and the step from an expected error to a sure one.

use num_traits::ToPrimitive as _;

use crate::bounds::optimum::{DecisionTree, Goal, fraction, solve};
use crate::error::Result;
use crate::paper::checks::{Audit, CheckSubject};
use crate::paper::poset::Poset;
use crate::theory::math;
use crate::theory::problem::{Instance, Label, WeightedInputs};

/// `w'` and `n'/w'`, for at most 16 inputs.
const SIZES: [(u64, u64); 7] = [(1, 1), (1, 2), (1, 4), (1, 6), (2, 1), (2, 2), (2, 3)];

fn padded(subject: &CheckSubject, (w, m): (u64, u64), c: u64) -> Result<Vec<Instance>> {
    subject.inputs(
        "padded-boxes",
        &[("boxes", w), ("per_box", m), ("k", 1), ("c", c)],
    )
}

/// The least mean cost of a tree whose answers are always within `c·k*`, if it may also ask whether one is.
fn least_cost_with_guesses(inputs: &[Instance], c: u64) -> f64 {
    let posets: Vec<Poset> = inputs.iter().map(Poset::new).collect();
    let those = |test: &dyn Fn(usize) -> bool| {
        (0..inputs.len())
            .filter(|&i| test(i))
            .map(|i| 1 << i)
            .sum::<usize>()
    };
    let distinct = |mut sets: Vec<usize>| {
        sets.sort_unstable();
        sets.dedup();
        sets
    };
    let served_by = |&h| those(&|i| u64::from(posets[i].error(h)) <= c * inputs[i].k_star());
    let answers = distinct(posets[0].classifiers().iter().map(served_by).collect());
    let probes = distinct(
        (0..posets[0].n())
            .map(|z| those(&|i| posets[i].is_positive(z)))
            .collect(),
    );

    // By the set of inputs that are still possible, summed over them.
    let mut costs = vec![0; 1 << inputs.len()];
    for set in 1..costs.len() {
        if answers.iter().all(|served| set & !served != 0) {
            let divides = |&&part: &&usize| set & part != 0 && set & !part != 0;
            let probing = probes
                .iter()
                .filter(divides)
                .map(|part| costs[set & part] + costs[set & !part]);
            let guessing = answers
                .iter()
                .filter(divides)
                .map(|served| costs[set & !served]);
            costs[set] = set.count_ones() + probing.chain(guessing).min().unwrap_or(0);
        }
    }
    f64::from(costs[costs.len() - 1]) / inputs.len() as f64
}

pub(crate) fn guess_nodes(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in SIZES {
        for inputs in [
            subject.inputs("boxes", &[("n", w * m), ("w", w)])?,
            padded(subject, (w, m), 2)?,
        ] {
            let bound = subject.or_false(1.0, 1.05) * w as f64 * math::log(m as f64);
            audit.nearly_at_most(
                bound,
                least_cost_with_guesses(&inputs, 2),
                &inputs,
                "w'·Log(n'/w') ≤ the least cost",
            );
        }
    }
    Ok(format!(
        "all 2-approximate trees with guess nodes, on {} sizes of boxes and of padded boxes",
        SIZES.len()
    ))
}

/// The probes and the error of a tree on an input.
fn walk(mut tree: &DecisionTree, input: &Instance) -> Result<(u64, u64)> {
    let labels: Vec<Label> = input.labels().collect();
    let mut probes = 0;
    loop {
        match tree {
            DecisionTree::Answer(classifier) => return Ok((probes, input.error(classifier)?)),
            DecisionTree::Probe(element, next) => {
                tree = &next[usize::from(labels[*element as usize].is_positive())]
            }
        }
        probes += 1;
    }
}

/// The restarts give an error of `4ck*`, so it is the family for `4c` that they must solve. The false variant takes the
/// paper's family for `c`.
pub(crate) fn expected_error(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for ((w, m), c) in SIZES
        .into_iter()
        .flat_map(|size| [(size, 1), (size, 2)])
        .chain([((1, 1), 3), ((1, 3), 3)])
    {
        let inputs = padded(subject, (w, m), subject.or_false(4 * c, c))?;
        let optimum = solve(
            &WeightedInputs::equally_likely(inputs.clone()),
            &Goal::ExpectedRatio(fraction(c.into())),
        )?;
        let j = optimum.cost.to_f64().unwrap_or(f64::NAN);
        audit.at_most(
            w as f64 * math::log(m as f64) / 2.0,
            j,
            &inputs,
            "w'·Log(n'/w')/2 ≤ the least mean cost",
        );

        let mut success = 0.0;
        for (share, _, tree) in &optimum.mixture {
            for input in &inputs {
                let (probes, error) = walk(tree, input)?;
                if probes as f64 <= 4.0 * j && error <= 4 * c * input.k_star() {
                    success += share.to_f64().unwrap_or(f64::NAN) / inputs.len() as f64;
                }
            }
        }
        audit.at_most(
            0.5,
            success,
            &inputs,
            "1/2 ≤ Pr[at most 4J probes and 4ck* errors]",
        );
        // A try costs at most 4J probes and a guess, and takes two tries on average. The last resort adds 1.
        let restarting = 2.0 * (4.0 * j + 1.0) + 1.0;
        audit.at_most(
            least_cost_with_guesses(&inputs, 4 * c),
            restarting,
            &inputs,
            "the sure optimum ≤ the restarts' cost",
        );
    }
    Ok("all randomised algorithms, on 16 settings of padded boxes with k = 1".to_owned())
}
