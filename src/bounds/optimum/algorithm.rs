//! The algorithm `optimal`, which runs the result of a search in trials. It knows the family but
//! not the input, and pays the oracle like any other.
//!
//! A search's result is a *mixture*: a random choice between at most two deterministic algorithms.
//! The search by sets gives these as decision trees, and the search by counts as *policies*, which
//! have a move for each count of the labels seen.
//!
//! The *search by sets* works on a list of the family's inputs, or of one chain's. The *search by
//! counts* works on one chain of tied elements. Both find the least mean cost for a goal, which is
//! either a probability of being within a ratio or an *expected ratio*: a bound on the mean error
//! over the mean `k*`.
//!
//! With `every_input`, the goal holds on each input, and the optimum is the *minimax cost*: the
//! mean cost on the worst input. That mixture may have many trees.

use num_traits::ToPrimitive as _;

use super::counts::{CountSolution, Move};
use super::minimax::Minimax;
use super::{DecisionTree, Goal, OptimalAlgorithm, SetSolution};
use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::theory::math::fraction;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Chain, Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

/// The algorithm's name in configs.
pub(crate) const ALGORITHM: &str = "optimal";

/// The column in which each trial reports the optimum that the search found.
const LEAST_COST: &str = "least_cost";

/// The declaration of the algorithm.
pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        ALGORITHM,
        "the cheapest of all algorithms for this family, found by an exact search",
        build,
    )
    .param(
        Param::real(
            "max_ratio",
            1.0..,
            "an answer succeeds if its error is at most this times k*",
        )
        .default(1.0),
    )
    .param(Param::real("success", 0.0..=1.0, "the least probability of success").default(1.0))
    .param(Param::flag(
        "expected",
        false,
        "instead, the mean error is at most max_ratio times the mean k*",
    ))
    .param(Param::flag(
        "every_input",
        false,
        "meet the goal on every input, not on average; least_cost is then the minimax cost",
    ))
    .extra(LEAST_COST)
}

/// Searches for the optimum of a cell's family, once for all its trials.
fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let goal = read_goal(args)?;
    // The parameter is absent for a config that uses its name for something of its own.
    if args.flag("every_input").unwrap_or(false) {
        let minimax = Minimax::find(shape, &goal, &mut |_| {})?;
        return Ok(minimax_learner(minimax));
    }
    let optimum = OptimalAlgorithm::find(shape, &goal)?;
    Ok(learner(
        optimum.cost(),
        max_probes(&optimum),
        move |geometry, oracle, rng| run(&optimum, geometry, oracle, rng),
    ))
}

/// The learner that draws one of the minimax mixture's trees in each trial, and follows it.
fn minimax_learner(minimax: Minimax) -> Learner {
    let cost = minimax.cost();
    let mut cumulative_probabilities = Vec::new();
    let mut trees = Vec::new();
    let mut sum = 0.0;
    for (probability, tree) in minimax.mixture {
        sum += probability.to_f64().unwrap_or(0.0);
        cumulative_probabilities.push(sum);
        trees.push(tree);
    }
    let max_probes = trees.iter().map(DecisionTree::depth).max().unwrap_or(0);
    learner(cost, max_probes, move |_, oracle, rng| {
        // Rounding may leave the last sum below 1, so the last tree takes all that is left.
        let draw = rng.unit();
        let index = cumulative_probabilities.partition_point(|&sum| sum <= draw);
        let tree = &trees[index.min(trees.len() - 1)];
        tree.follow(|element| oracle.probe(element)).cloned()
    })
}

/// The learner that calls `run` in each trial, and reports the optimum `cost` beside its answer.
fn learner(
    cost: f64,
    max_probes: u64,
    run: impl Fn(&Geometry, &mut Oracle, &mut Random) -> Result<Classifier> + Send + Sync + 'static,
) -> Learner {
    let worst_case_probes = max_probes as f64;
    let learner = Learner::new(move |geometry, oracle, rng| {
        Ok(Outcome::from(run(geometry, oracle, rng)?).extra(LEAST_COST, cost))
    });
    // One of the trees of a mixture may be far more costly than the others, and far less likely.
    // `is_rare` says that a few rare trials may carry much of the mean.
    let cap = Cap {
        is_rare: true,
        ..Cap::between(0.0, worst_case_probes)
    };
    learner
        .probing(worst_case_probes)
        .with_cap(PROBES, cap)
        .with_cap(LEAST_COST, Cap::constant(cost))
}

/// The goal that the parameters describe.
fn read_goal(args: &Args) -> Result<Goal> {
    let ratio = fraction::from_float(args.real("max_ratio")?);
    let success = args.real("success")?;
    if !args.flag("expected")? {
        let success = fraction::from_float(success);
        return Ok(Goal::Success { ratio, success });
    }
    if success != 1.0 {
        return Err(
            Error::input("an expected ratio has no probability of success")
                .about("success")
                .help("leave out `success` or `expected`"),
        );
    }
    Ok(Goal::ExpectedRatio(ratio))
}

/// Runs one trial. Where the optimum is that of one chain, each chain tosses its own coin to choose
/// from the mixture.
fn run(
    optimum: &OptimalAlgorithm,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Classifier> {
    let mut positives = Vec::new();
    match optimum {
        // A tree for the whole family names the elements themselves, so its offset is 0.
        OptimalAlgorithm::Whole(solution) => positives = run_tree(solution, 0, oracle, rng)?,
        OptimalAlgorithm::ByChain { each, .. } => {
            // A tree for one chain numbers its elements from 0, so the offset is the chain's first
            // element.
            for chain in geometry.chains() {
                positives.extend(run_tree(each, chain.element(0), oracle, rng)?);
            }
        }
        OptimalAlgorithm::ByCounts { each, .. } => {
            for chain in geometry.chains() {
                if let Some(lowest) = run_policy(each, chain, oracle, rng)? {
                    positives.push(lowest);
                }
            }
        }
    }
    Ok(Classifier::above(positives))
}

/// Draws the index of one of a mixture's one or two parts, given the probability of the first.
fn draw_from_mixture(first_probability: f64, rng: &mut Random) -> usize {
    if rng.chance(first_probability) { 0 } else { 1 }
}

/// Draws one of the solution's trees and follows it. Returns the elements that define its answer.
/// `offset` is added to every element that the tree names.
fn run_tree(
    solution: &SetSolution,
    offset: u64,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Vec<u64>> {
    let (first_probability, _, _) = &solution.mixture[0];
    let drawn = draw_from_mixture(first_probability.to_f64().unwrap_or(1.0), rng);
    let (_, _, root) = &solution.mixture[drawn];
    let answer = root.follow(|element| oracle.probe(offset + element))?;
    let elements = answer.elements().iter();
    Ok(elements.map(|element| offset + element).collect())
}

/// Draws one of the solution's policies and follows it on a chain. Returns the lowest element that
/// it calls positive, if any.
fn run_policy(
    solution: &CountSolution,
    chain: Chain,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Option<u64>> {
    let (first_probability, _) = solution.mixture[0];
    let (_, policy) = &solution.mixture[draw_from_mixture(first_probability, rng)];
    let states = solution.states;
    let element = |location: usize, index: usize| {
        chain.element(chain.sizes().start(location as u64) + index as u64)
    };
    // The elements of a location are exchangeable, so they are probed in their order.
    let mut probes_at = vec![0; states.locations];
    let mut state = 0;
    loop {
        match policy.moves[state] {
            Move::Probe(location) => {
                let location = usize::from(location);
                let label = oracle.probe(element(location, probes_at[location]))?;
                let successors = states.successors(state, location, probes_at[location]);
                state = successors[usize::from(label.is_positive())];
                probes_at[location] += 1;
            }
            Move::Answer(threshold) if usize::from(threshold) < states.locations => {
                return Ok(Some(element(threshold.into(), 0)));
            }
            // The threshold lies above all locations, so the whole chain is negative.
            Move::Answer(_) => return Ok(None),
        }
    }
}

/// The most probes that the algorithm can make in a trial.
fn max_probes(optimum: &OptimalAlgorithm) -> u64 {
    match optimum {
        OptimalAlgorithm::Whole(solution) => deepest_tree(solution),
        OptimalAlgorithm::ByChain { w, each } => w * deepest_tree(each),
        OptimalAlgorithm::ByCounts { w, each } => w * deepest_policy(each),
    }
}

fn deepest_tree(solution: &SetSolution) -> u64 {
    let depths = solution.mixture.iter().map(|(_, _, tree)| tree.depth());
    depths.max().unwrap_or(0)
}

fn deepest_policy(solution: &CountSolution) -> u64 {
    let reached = solution
        .mixture
        .iter()
        .flat_map(|(_, policy)| policy.reached(solution.states));
    reached.map(|(probes, _)| probes as u64).max().unwrap_or(0)
}
