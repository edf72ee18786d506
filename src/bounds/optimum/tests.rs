//! The search by sets gives the known optima, and agrees with a list of every decision tree.

use num_traits::ToPrimitive as _;
use proptest::prelude::*;
use rustc_hash::FxHashSet;

use super::*;
use crate::testing::{assert_mean, cases, labelled_points, quick_or_full, up_sets};
use crate::theory::algorithms::specialised::{bisect, pair_scan};
use crate::theory::algorithms::trials::trials;
use crate::theory::families::{self, anomaly_pairs, boxes, padded_boxes};
use crate::theory::problem::{Instance, Label, WeightedInputs, on_points};

fn inputs(family: families::Family, numbers: &[(&str, f64)]) -> WeightedInputs {
    WeightedInputs::equally_likely(
        family
            .generator_unchecked(numbers)
            .unwrap()
            .inputs()
            .unwrap(),
    )
}

fn ratio(numerator: u128, denominator: u128) -> BigRational {
    fraction(numerator) / fraction(denominator)
}

#[test]
fn anomaly_pairs_have_the_known_optima_and_pair_scan_meets_them() {
    let known = [(4, 7), (6, 15), (8, 26), (10, 40), (12, 57), (14, 77)];
    for (n, family_cost) in known.into_iter().take(quick_or_full(4, known.len())) {
        let family = inputs(anomaly_pairs::family(), &[("n", n as f64)]);
        for success in [ratio(1, 2), ratio(2, 3), ratio(9, 10), ratio(1, 1)] {
            let solution = solve(
                &family,
                &Goal::Success {
                    ratio: fraction(1),
                    success: success.clone(),
                },
            )
            .unwrap();
            assert_eq!(
                solution.frontier,
                [
                    Tradeoff {
                        loss: 0,
                        family_cost
                    },
                    Tradeoff {
                        loss: n / 2,
                        family_cost: 0
                    }
                ]
            );
            assert_eq!(
                solution.cost,
                (&success + &success - fraction(1)) * ratio(3 * n + 2, 8)
            );

            let success = success.to_f64().unwrap();
            let mut trial = trials(
                anomaly_pairs::family(),
                pair_scan::algorithm(),
                &[("n", n as f64), ("success", success)],
            );
            assert_mean(solution.cost.to_f64().unwrap(), 20_000, || {
                trial().probes as f64
            });
            assert_mean(success, 20_000, || {
                f64::from(u8::from(trial().ratio() == 1.0))
            });
        }
    }
}

#[test]
fn boxes_have_the_known_optima_and_bisect_meets_them() {
    for (w, m, optimum) in [
        (1.0, 2.0, "5/3"),
        (1.0, 4.0, "12/5"),
        (2.0, 2.0, "10/3"),
        (2.0, 5.0, "16/3"),
        (3.0, 4.0, "36/5"),
        (1.0, 99.0, "168/25"),
    ] {
        let numbers = [("n", w * m), ("w", w)];
        let cost = solve(&inputs(boxes::family(), &numbers), &Goal::always_within(1))
            .unwrap()
            .cost;
        assert_eq!(cost.to_string(), optimum);
        let mut trial = trials(boxes::family(), bisect::algorithm(), &numbers);
        assert_mean(cost.to_f64().unwrap(), 20_000, || trial().probes as f64);
    }
}

#[test]
fn padding_keeps_boxes_hard_up_to_its_ratio_and_no_further() {
    let family = inputs(
        padded_boxes::family(),
        &[("boxes", 2.0), ("per_box", 2.0), ("k", 1.0), ("c", 2.0)],
    );
    let cost = |c| solve(&family, &Goal::always_within(c)).unwrap().cost;
    assert_eq!((cost(2), cost(3)), (ratio(10, 3), ratio(10, 3)));
    assert!(cost(4) < ratio(10, 3));
}

/// What every decision tree achieves, with no pruning and no regard for which probes are of use.
fn every_tree(
    losses: &[Vec<u128>],
    weights: &[u128],
    labels: &[Vec<bool>],
    reaching: &[usize],
    unprobed: &[usize],
) -> FxHashSet<(u128, u128)> {
    let mut all: FxHashSet<_> = losses
        .iter()
        .map(|loss| (reaching.iter().map(|&i| weights[i] * loss[i]).sum(), 0))
        .collect();
    let probe: u128 = reaching.iter().map(|&i| weights[i]).sum();
    for &element in unprobed {
        let rest: Vec<usize> = unprobed
            .iter()
            .copied()
            .filter(|&other| other != element)
            .collect();
        let [left, right] = [false, true].map(|label| {
            every_tree(
                losses,
                weights,
                labels,
                &reaching
                    .iter()
                    .copied()
                    .filter(|&i| labels[i][element] == label)
                    .collect::<Vec<_>>(),
                &rest,
            )
        });
        all.extend(
            left.iter()
                .flat_map(|a| right.iter().map(|b| (a.0 + b.0, a.1 + b.1 + probe))),
        );
    }
    all
}

/// The probes and the answer of a tree on an input.
fn walk(tree: &DecisionTree, input: &Instance) -> (u128, u128) {
    match tree {
        DecisionTree::Answer(classifier) => (0, input.error(classifier).unwrap().into()),
        DecisionTree::Probe(element, next) => {
            let (probes, error) = walk(
                &next[usize::from(input.labels().nth(*element as usize) == Some(Label::Positive))],
                input,
            );
            (probes + 1, error)
        }
    }
}

proptest! {
    #![proptest_config(cases(quick_or_full(40, 250)))]

    #[test]
    fn agrees_with_listing_every_tree(
        (points, _) in labelled_points(5),
        drawn in prop::collection::vec((0..32u32, 0..4u128, 0..3000u128), 1..7),
        (expected, kind) in (any::<bool>(), 0..3usize),
        (halves, sixths) in (2..=4u128, 0..=6u128),
    ) {
        let n = points.len();
        let labellings: Vec<u32> = drawn.iter().map(|input| input.0).collect();
        let mut weights: Vec<u128> = drawn
            .iter()
            .map(|input| [1, input.1, input.2][kind])
            .collect();
        weights[0] = weights[0].max(1);
        let total: u128 = weights.iter().sum();
        let labels: Vec<Vec<bool>> = labellings
            .iter()
            .map(|bits| (0..n).map(|e| bits >> e & 1 == 1).collect())
            .collect();
        let family: Vec<Instance> = labels
            .iter()
            .map(|labels| on_points(&points, labels))
            .collect();
        let errors = |h: u32| {
            labellings
                .iter()
                .map(move |bits| u128::from(((h ^ bits) & ((1 << n) - 1)).count_ones()))
        };
        let optima: Vec<u128> = (0..family.len())
            .map(|i| {
                up_sets(&points)
                    .into_iter()
                    .filter_map(|h| errors(h).nth(i))
                    .min()
                    .unwrap()
            })
            .collect();
        let loss = |error: u128, i: usize| {
            if expected {
                error
            } else {
                u128::from(2 * error > halves * optima[i])
            }
        };
        let losses: Vec<Vec<u128>> = up_sets(&points)
            .into_iter()
            .map(|h| {
                errors(h)
                    .enumerate()
                    .map(|(i, error)| loss(error, i))
                    .collect()
            })
            .collect();
        let all = every_tree(
            &losses,
            &weights,
            &labels,
            &(0..family.len()).collect::<Vec<_>>(),
            &(0..n).collect::<Vec<_>>(),
        );
        let mut best: Vec<(u128, u128)> = all.into_iter().collect();
        best.sort_unstable();
        best.dedup_by(|next, kept| next.1 >= kept.1);

        let unavoidable: u128 = optima
            .iter()
            .zip(&weights)
            .map(|(k, weight)| k * weight)
            .sum();
        let (goal, allowed) = match expected {
            true => (
                Goal::ExpectedRatio(ratio(halves, 2)),
                ratio(halves * unavoidable, 2),
            ),
            false => (
                Goal::Success {
                    ratio: ratio(halves, 2),
                    success: ratio(sixths, 6),
                },
                ratio((6 - sixths) * total, 6),
            ),
        };
        let listed = WeightedInputs {
            inputs: family.clone(),
            weights: weights.iter().map(|&weight| ratio(weight, 7)).collect(),
        };
        let solution = solve(&listed, &goal).unwrap();
        let sums = |tree: &Tradeoff| {
            let [loss, cost] = [tree.loss, tree.family_cost]
                .map(|sum| (solution.as_given(sum) * fraction(7)).to_u128().unwrap());
            (loss, cost)
        };
        prop_assert_eq!(
            solution.deterministic.iter().map(sums).collect::<Vec<_>>(),
            &best[..]
        );

        let mix = |a: (u128, u128), b: (u128, u128)| match fraction(b.0) > allowed {
            true => {
                fraction(a.1)
                    - (&allowed - fraction(a.0)) / fraction(b.0 - a.0) * fraction(a.1 - b.1)
            }
            false => fraction(b.1),
        };
        let least = best
            .iter()
            .filter(|a| fraction(a.0) <= allowed)
            .flat_map(|&a| best.iter().map(move |&b| mix(a, b)))
            .min()
            .unwrap();
        prop_assert_eq!(&solution.cost, &(least / fraction(total)));

        for (_, claimed, tree) in &solution.mixture {
            let walks = family.iter().map(|input| walk(tree, input)).enumerate();
            let achieved = walks.fold((0, 0), |sum, (i, (probes, error))| {
                (
                    sum.0 + weights[i] * loss(error, i),
                    sum.1 + weights[i] * probes,
                )
            });
            prop_assert_eq!(achieved, sums(claimed));
        }
    }
}

#[test]
fn like_chains_cost_w_times_one() {
    let of = |w: f64, m: f64| {
        let shape = boxes::family()
            .generator_unchecked(&[("n", w * m), ("w", w)])
            .unwrap()
            .shape;
        OptimalAlgorithm::find(&shape, &Goal::ExpectedRatio(fraction(1))).unwrap()
    };
    assert!(matches!(
        (of(3.0, 4.0), of(1e6, 4.0)),
        (OptimalAlgorithm::Whole(_), OptimalAlgorithm::ByChain { .. })
    ));
    assert_eq!(
        (of(3.0, 4.0).exact_cost(), of(1e6, 4.0).exact_cost()),
        (Some(ratio(36, 5)), Some(ratio(2_400_000, 1)))
    );
}
