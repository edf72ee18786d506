//! The minimax cost has the known values, agrees with a linear programme over every decision tree,
//! and is what its mixture pays through the oracle.

use std::collections::BTreeSet;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use num_traits::One as _;
use proptest::prelude::*;

use super::equations::{Equation, solve_in_proportion};
use super::programme::DualPoint;
use super::*;
use crate::bounds::optimum::{OptimalAlgorithm, algorithm};
use crate::testing::{assert_mean, cases, labelled_points, mean_and_error, quick_or_full, up_sets};
use crate::theory::algorithms::trials::score;
use crate::theory::families::{Family, anomaly_pairs, bernoulli, boxes};
use crate::theory::problem::{LazyList, WeightedInputs, on_points};
use crate::theory::random::Random;

fn exact(text: &str) -> BigRational {
    text.parse().unwrap()
}

fn success(ratio: &str, success: &str) -> Goal {
    Goal::Success {
        ratio: exact(ratio),
        success: exact(success),
    }
}

fn expected(ratio: &str) -> Goal {
    Goal::ExpectedRatio(exact(ratio))
}

fn shape_of(family: Family, numbers: &[(&str, f64)]) -> Shape {
    family.generator_unchecked(numbers).unwrap().shape
}

/// The input whose element `e` is positive if bit `e` of `labelling` is set.
fn input(points: &[Vec<f64>], labelling: u32) -> Instance {
    let labels: Vec<bool> = (0..points.len()).map(|e| labelling >> e & 1 == 1).collect();
    on_points(points, &labels)
}

/// The family of some labellings, each with a weight.
fn listed(points: &[Vec<f64>], labellings: &[(u32, u128)]) -> Shape {
    let list = WeightedInputs {
        inputs: Vec::from_iter(labellings.iter().map(|&(bits, _)| input(points, bits))),
        weights: Vec::from_iter(labellings.iter().map(|&(_, weight)| fraction(weight))),
    };
    let mut shape = Shape::points(points.len() as u64, points[0].len());
    shape.prior.whole = Some(LazyList::new(0.0, move || Ok(list.clone())));
    shape
}

fn all_labellings(points: &[Vec<f64>]) -> Shape {
    let labellings = (0..1 << points.len()).map(|bits| (bits, 1));
    listed(points, &Vec::from_iter(labellings))
}

fn chain(n: u32) -> Vec<Vec<f64>> {
    (0..n).map(|x| vec![x.into()]).collect()
}

fn minimax(shape: &Shape, goal: &Goal) -> Minimax {
    Minimax::find(shape, goal, &mut |_| {}).unwrap()
}

fn exact_cost(shape: &Shape, goal: &Goal) -> String {
    minimax(shape, goal).exact_cost().unwrap().to_string()
}

fn average_cost(shape: &Shape, goal: &Goal) -> String {
    let optimum = OptimalAlgorithm::find(shape, goal).unwrap();
    optimum.exact_cost().unwrap().to_string()
}

#[test]
fn one_box_costs_more_on_every_input_than_on_average() {
    let goal = Goal::always_within(1);
    for (m, average, worst) in [
        (2.0, "5/3", "2"),
        (3.0, "2", "2"),
        (4.0, "12/5", "5/2"),
        (5.0, "8/3", "8/3"),
        (6.0, "20/7", "3"),
    ] {
        let shape = shape_of(boxes::family(), &[("n", m), ("w", 1.0)]);
        assert_eq!(average_cost(&shape, &goal), average);
        assert_eq!(exact_cost(&shape, &goal), worst);
    }
}

#[test]
fn anomaly_pairs_cost_the_same_on_every_input_as_on_average() {
    let goal = success("1", "2/3");
    for (n, cost) in [(4.0, "7/12"), (6.0, "5/6"), (8.0, "13/12")] {
        let shape = shape_of(anomaly_pairs::family(), &[("n", n)]);
        assert_eq!(average_cost(&shape, &goal), cost);
        assert_eq!(exact_cost(&shape, &goal), cost);
    }
}

#[test]
fn all_labellings_of_a_chain_have_the_known_costs() {
    for (n, optimal, within_two) in [(4, "10/3", "5/2"), (5, "7/2", "8/3"), (6, "44/9", "3")] {
        let shape = all_labellings(&chain(n));
        assert_eq!(exact_cost(&shape, &expected("1")), optimal);
        assert_eq!(exact_cost(&shape, &expected("2")), within_two);
    }
}

/// On an antichain every label must be right. The best is to probe all of them or to guess all, so
/// success `s` costs `n·(s − 2⁻ⁿ)/(1 − 2⁻ⁿ)`.
#[test]
fn an_antichain_is_probed_whole_or_guessed() {
    let points: Vec<Vec<f64>> = (0..4).map(|x| vec![x.into(), (-x).into()]).collect();
    let shape = all_labellings(&points);
    for s in ["1/16", "1/2", "99/100", "1"] {
        let cost = exact("4") * (exact(s) - exact("1/16")) / exact("15/16");
        assert_eq!(exact_cost(&shape, &success("1", s)), cost.to_string());
    }
    // Every `k*` is 0, so no ratio allows an error.
    assert_eq!(exact_cost(&shape, &expected("1000")), "4");
}

#[test]
fn rates_give_every_labelling_that_can_occur() {
    let goal = expected("3/2");
    let shape = shape_of(
        bernoulli::family(),
        &[("n", 4.0), ("w", 2.0), ("gamma", 0.3)],
    );
    let points = [[0.0, 1.0], [0.0, 1.0], [1.0, 0.0], [1.0, 0.0]].map(Vec::from);
    assert_eq!(minimax(&shape, &goal).inputs.len(), 16);
    assert_eq!(
        exact_cost(&shape, &goal),
        exact_cost(&all_labellings(&points), &goal)
    );
}

#[test]
fn extreme_goals_are_solved_to_the_tolerance() {
    let shape = all_labellings(&chain(4));
    let tiny = exact("1/10").pow(40);
    let nearly_always = Goal::Success {
        ratio: exact("1"),
        success: exact("1") - &tiny,
    };
    for goal in [nearly_always, Goal::ExpectedRatio(exact("1") + &tiny)] {
        assert!((minimax(&shape, &goal).cost() - 10.0 / 3.0).abs() < 1e-9);
    }
    assert_eq!(exact_cost(&shape, &success("1", "0")), "0");
    // Only the monotone labellings are left to be told apart, as in one box.
    assert_eq!(
        exact_cost(&shape, &Goal::ExpectedRatio(tiny.recip())),
        "5/2"
    );
}

/// The cost and the loss of one tree on each input.
type NaiveColumn = Vec<(u32, u32)>;

/// The column of every decision tree, with no pruning. `losses` has the loss of each classifier on
/// each input. An input that is not among those `reaching` the tree has the entry (0, 0).
fn every_column(
    labellings: &[u32],
    losses: &[Vec<u32>],
    reaching: &[usize],
    unprobed: u32,
) -> BTreeSet<NaiveColumn> {
    let inputs = || (0..labellings.len()).map(|i| (i, u32::from(reaching.contains(&i))));
    let mut all = BTreeSet::new();
    for loss in losses {
        all.insert(inputs().map(|(i, on)| (0, on * loss[i])).collect());
    }
    for element in (0..u32::BITS).filter(|element| unprobed >> element & 1 == 1) {
        let [negative, positive] = [0, 1].map(|label| {
            let mut part = reaching.to_vec();
            part.retain(|&i| labellings[i] >> element & 1 == label);
            every_column(labellings, losses, &part, unprobed ^ (1 << element))
        });
        for a in &negative {
            for b in &positive {
                let joined = inputs().map(|(i, on)| (on + a[i].0 + b[i].0, a[i].1 + b[i].1));
                all.insert(joined.collect());
            }
        }
    }
    all
}

/// The linear programme as it is defined, over all the columns.
fn naive_minimax(columns: &BTreeSet<NaiveColumn>, allowances: &[BigRational]) -> f64 {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let worst = problem.add_var(1.0, (0.0, f64::INFINITY));
    let with_variable = |column| (problem.add_var(0.0, (0.0, 1.0)), column);
    let mixture: Vec<(_, &NaiveColumn)> = columns.iter().map(with_variable).collect();
    problem.add_constraint(
        mixture.iter().map(|&(x, _)| (x, 1.0)),
        ComparisonOp::Eq,
        1.0,
    );
    for (i, allowance) in allowances.iter().enumerate() {
        let costs = mixture.iter().map(|&(x, column)| (x, column[i].0.into()));
        problem.add_constraint(costs.chain([(worst, -1.0)]), ComparisonOp::Le, 0.0);
        let losses = mixture.iter().map(|&(x, column)| (x, column[i].1.into()));
        problem.add_constraint(losses, ComparisonOp::Le, to_float(allowance));
    }
    let outcome = problem.solve().unwrap();
    outcome.solution().unwrap().objective()
}

proptest! {
    #![proptest_config(cases(quick_or_full(30, 120)))]

    #[test]
    fn agrees_with_a_programme_over_every_tree(
        (points, _) in labelled_points(4),
        drawn in prop::collection::vec((0..16u32, 0..4u128), 1..7),
        (is_expected, quarters, sixths) in (any::<bool>(), 4..=9u128, 2..=6u128),
    ) {
        // Labellings may repeat, and all but the first may have the weight 0.
        let all_elements = (1 << points.len()) - 1;
        let mut drawn: Vec<_> = drawn.iter().map(|&(bits, w)| (bits & all_elements, w)).collect();
        drawn[0].1 += 1;
        let ratio = fraction(quarters) / fraction(4);
        let success = fraction(sixths) / fraction(6);
        let goal = match is_expected {
            true => Goal::ExpectedRatio(ratio.clone()),
            false => Goal::Success { ratio: ratio.clone(), success: success.clone() },
        };
        let found = minimax(&listed(&points, &drawn), &goal);

        let labellings = Vec::from_iter(found.inputs.iter().map(|input| drawn[input.position].0));
        let possible = drawn.iter().filter(|input| input.1 > 0).map(|input| input.0);
        let mut sorted = labellings.clone();
        sorted.sort_unstable();
        prop_assert_eq!(sorted, Vec::from_iter(BTreeSet::from_iter(possible)));

        // Here an expected ratio has the whole error as its loss.
        let classifiers = up_sets(&points);
        let allowed_error = |bits: u32| {
            let k_star = classifiers.iter().map(|h| (h ^ bits).count_ones()).min().unwrap();
            &ratio * fraction(k_star.into())
        };
        let loss = |error: u32, bits: u32| match is_expected {
            true => error,
            false => u32::from(fraction(error.into()) > allowed_error(bits)),
        };
        let allowance = |&bits: &u32| match is_expected {
            true => allowed_error(bits),
            false => fraction(1) - &success,
        };
        let allowances: Vec<BigRational> = labellings.iter().map(allowance).collect();
        let losses: Vec<Vec<u32>> = classifiers
            .iter()
            .map(|h| labellings.iter().map(|&bits| loss((h ^ bits).count_ones(), bits)).collect())
            .collect();
        let everyone = Vec::from_iter(0..labellings.len());
        let columns = every_column(&labellings, &losses, &everyone, all_elements);
        prop_assert!((found.cost() - naive_minimax(&columns, &allowances)).abs() < 1e-6);

        // The dual proves the cost against every tree.
        let cost = found.exact_cost().unwrap();
        let net_value = |column: &NaiveColumn| -> BigRational {
            let terms = found.inputs.iter().zip(column).zip(&allowances);
            let term = |((input, &(cost, loss)), allowance): ((&PricedInput, &(u32, u32)), _)| {
                &input.prior * fraction(cost.into())
                    + &input.price * (fraction(loss.into()) - allowance)
            };
            terms.map(term).sum()
        };
        prop_assert_eq!(&columns.iter().map(net_value).min().unwrap(), cost);
        prop_assert!(found.inputs.iter().map(|input| &input.prior).sum::<BigRational>().is_one());

        // The mixture meets the goal on each input, at no more than that cost.
        for (&bits, allowance) in labellings.iter().zip(&allowances) {
            let (mut mean_cost, mut mean_loss) = (fraction(0), fraction(0));
            for (probability, tree) in &found.mixture {
                let probe = |element: u64| {
                    mean_cost += probability;
                    Ok((bits >> element & 1 == 1).into())
                };
                let error = input(&points, bits).error(tree.follow(probe).unwrap()).unwrap();
                mean_loss += probability * fraction(loss(error as u32, bits).into());
            }
            prop_assert!(mean_cost <= *cost && mean_loss <= *allowance);
        }
    }

    /// Whatever the solver says, the checks give true bounds or none.
    #[test]
    fn wrong_proposals_give_true_bounds(
        floats in prop::collection::vec(0.0..1.0f64, 40),
        is_expected in any::<bool>(),
    ) {
        let goal = if is_expected { expected("3/2") } else { success("1", "3/4") };
        let shape = all_labellings(&chain(3));
        let found = minimax(&shape, &goal);
        let inputs = PossibleInputs::of(&shape).unwrap().inputs;
        let problem = MinimaxProblem::new(&inputs, &goal).unwrap();
        let columns = generate(&problem, &mut |_| {}).unwrap().columns;

        let point = DualPoint { priors: floats[..8].to_vec(), prices: floats[8..16].to_vec() };
        let lower = check::lower_bound(&problem, &proposals::rounded_point(&problem, &point));
        prop_assert!(lower.unwrap() <= found.upper);

        let probabilities = Vec::from_iter(floats.iter().copied().cycle().take(columns.len()));
        let raw = Vec::from_iter(probabilities.iter().map(|p| BigUint::from((p * p * 9.0) as u8)));
        let upper = check::upper_bound(&problem, &columns, &raw);
        prop_assert!(upper.is_none_or(|upper| upper >= found.lower));
        let mended = proposals::rounded_mixture(&problem, &columns, &probabilities);
        prop_assert!(check::upper_bound(&problem, &columns, &mended).unwrap() >= found.lower);
    }
}

#[test]
fn bounds_that_do_not_meet_are_no_result() {
    let lower = exact("1/3");
    assert!(check_gap(&lower, &(&lower + exact("1/10").pow(10))).is_ok());
    assert!(check_gap(&lower, &(&lower + exact("1/10").pow(8))).is_err());
    assert!(check_gap(&lower, &exact("1/4")).is_err());
    let [low, high] = enclosure(&lower, &lower);
    assert_eq!((low, high), (1.0 / 3.0, (1.0f64 / 3.0).next_up()));
}

#[test]
fn equations_are_solved_in_least_integers() {
    let solve = |rows: &[([i64; 2], &str)]| {
        let equation =
            |&(row, right): &([i64; 2], &str)| Equation::new(row.into_iter(), exact(right));
        let solution = solve_in_proportion(&Vec::from_iter(rows.iter().map(equation)))?;
        Some(format!("{solution:?}"))
    };
    // The first row has no pivot, and the second repeats it. The solution is (−1/4, 1/6).
    let rows = [([0, 2], "1/3"), ([0, 6], "1"), ([-4, 6], "2")];
    assert_eq!(solve(&rows).unwrap(), "[-3, 2]");
    assert_eq!(solve(&rows[..2]), None);
}

#[test]
fn the_mixture_meets_its_goal_on_each_input_through_the_oracle() {
    const TRIALS: usize = 4000;
    let shape = all_labellings(&chain(4));
    for (goal, parameters) in [
        (success("1", "3/4"), [("success", 0.75), ("expected", 0.0)]),
        (expected("5/4"), [("max_ratio", 1.25), ("expected", 1.0)]),
    ] {
        let found = minimax(&shape, &goal);
        let numbers = [parameters[0], parameters[1], ("every_input", 1.0)];
        let learner = algorithm().learner_unchecked(&numbers, &shape).unwrap();
        let mut rng = Random::new(1);
        for input in &found.inputs {
            let instance = &input.instance;
            let scores = Vec::from_iter((0..TRIALS).map(|_| score(&learner, instance, &mut rng)));
            let probes = Vec::from_iter(scores.iter().map(|score| score.probes as f64));
            let excesses = scores
                .iter()
                .map(|score| (score.error - score.k_star) as f64);
            let (losses, allowance): (Vec<f64>, f64) = match goal {
                Goal::Success { .. } => (excesses.map(|excess| excess.min(1.0)).collect(), 0.25),
                Goal::ExpectedRatio(_) => (excesses.collect(), 0.25 * instance.k_star() as f64),
            };

            // A limit is met with equality wherever the dual has weight on it.
            for (values, limit, weight) in [
                (probes, found.cost(), &input.prior),
                (losses, allowance, &input.price),
            ] {
                let mut values = values.into_iter();
                if weight.is_zero() {
                    let (mean, error) = mean_and_error(TRIALS, || values.next().unwrap());
                    assert!(mean <= limit + 4.5 * error, "{mean} exceeds {limit}");
                } else {
                    assert_mean(limit, TRIALS, || values.next().unwrap());
                }
            }
        }
    }
}
