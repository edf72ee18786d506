//! The optimum as an algorithm. It knows the family but not the input, and pays the oracle like any other.

use num_traits::ToPrimitive as _;

use super::counts::{self, Move};
use super::{DecisionTree, Goal, OptimalAlgorithm, SetSolution};
use crate::error::{Error, Result};
use crate::theory::algorithms::{Algorithm, Cap, Learner, Outcome, PROBES};
use crate::theory::math::fraction;
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Chain, Classifier, Geometry, Oracle, Shape};
use crate::theory::random::Random;

const LEAST_COST: &str = "least_cost";

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new(
        super::ALGORITHM,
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
    .extra(LEAST_COST)
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let ratio = fraction::from_float(args.real("max_ratio")?);
    let success = args.real("success")?;
    let goal = match args.flag("expected")? {
        false => Goal::Success {
            ratio,
            success: fraction::from_float(success),
        },
        true if success == 1.0 => Goal::ExpectedRatio(ratio),
        true => {
            let error = Error::input("an expected ratio has no probability of success");
            return Err(error
                .about("success")
                .help("leave out `success` or `expected`"));
        }
    };
    let optimum = OptimalAlgorithm::find(shape, &goal)?;
    let cost = optimum.cost();
    let most = most_probes(&optimum) as f64;
    let learner = Learner::new(move |geometry, oracle, rng| {
        Ok(Outcome::from(run(&optimum, geometry, oracle, rng)?).extra(LEAST_COST, cost))
    });
    // One of the trees of a mixture may be far more costly than the other, and far less likely.
    let cap = Cap {
        is_rare: true,
        ..Cap::between(0.0, most)
    };
    Ok(learner
        .probing(most)
        .with_cap(PROBES, cap)
        .with_cap(LEAST_COST, Cap::constant(cost)))
}

fn run(
    optimum: &OptimalAlgorithm,
    geometry: &Geometry,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Classifier> {
    let mut positive = Vec::new();
    match optimum {
        OptimalAlgorithm::Whole(solution) => positive = by_tree(solution, 0, oracle, rng)?,
        OptimalAlgorithm::ByChain { each, .. } => {
            for chain in geometry.chains() {
                positive.extend(by_tree(each, chain.element(0), oracle, rng)?);
            }
        }
        OptimalAlgorithm::ByCounts { each, .. } => {
            for chain in geometry.chains() {
                positive.extend(by_counts(each, chain, oracle, rng)?);
            }
        }
    }
    Ok(Classifier::above(positive))
}

/// The lowest positives of the answer, where the tree's element 0 is `first`.
fn by_tree(
    solution: &SetSolution,
    first: u64,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Vec<u64>> {
    let takes_first = rng.chance(solution.mixture[0].0.to_f64().unwrap_or(1.0));
    let mut tree = &solution.mixture[usize::from(!takes_first)].2;
    loop {
        match tree {
            DecisionTree::Probe(element, next) => {
                tree = &next[usize::from(oracle.probe(first + element)?.is_positive())]
            }
            DecisionTree::Answer(classifier) => {
                return Ok(classifier
                    .elements()
                    .iter()
                    .map(|element| first + element)
                    .collect());
            }
        }
    }
}

fn by_counts(
    solution: &counts::CountSolution,
    chain: Chain,
    oracle: &mut Oracle,
    rng: &mut Random,
) -> Result<Option<u64>> {
    let policy = &solution.mixture[usize::from(!rng.chance(solution.mixture[0].0))].1;
    let states = solution.states;
    let element = |j: usize, index: usize| chain.element((j * states.size + index) as u64);
    let mut probes = vec![0; states.locations];
    let mut state = 0;
    loop {
        match policy.moves[state] {
            Move::Probe(j) => {
                let j = usize::from(j);
                let label = oracle.probe(element(j, probes[j]))?;
                state = states.next(state, j, probes[j])[usize::from(label.is_positive())];
                probes[j] += 1;
            }
            Move::Answer(j) => {
                return Ok((usize::from(j) < states.locations).then(|| element(j.into(), 0)));
            }
        }
    }
}

/// The depth of its trees.
fn most_probes(optimum: &OptimalAlgorithm) -> u64 {
    fn depth(tree: &DecisionTree) -> u64 {
        match tree {
            DecisionTree::Answer(_) => 0,
            DecisionTree::Probe(_, next) => 1 + depth(&next[0]).max(depth(&next[1])),
        }
    }
    let deepest = |solution: &SetSolution| {
        solution
            .mixture
            .iter()
            .map(|(_, _, tree)| depth(tree))
            .max()
            .unwrap_or(0)
    };
    match optimum {
        OptimalAlgorithm::Whole(solution) => deepest(solution),
        OptimalAlgorithm::ByChain { w, each } => w * deepest(each),
        OptimalAlgorithm::ByCounts { w, each } => {
            let reached = each
                .mixture
                .iter()
                .flat_map(|(_, policy)| policy.reached(each.states));
            w * reached.map(|(probes, _)| probes as u64).max().unwrap_or(0)
        }
    }
}
