//! `bisect`: balanced binary search on each chain. It is optimal on boxes, and promises nothing
//! where labels are noisy.
//!
//! *Boxes* is the paper's hard family without noise: `w` incomparable chains, each labelled by a
//! random threshold. With the parameter `block`, the search is among blocks of consecutive
//! elements. A location or block is *alive* until a probe decides it. A positive label decides all
//! above it, and a negative label all below. Without blocks, the search probes the middle one of
//! the elements that are alive, so a large location counts for more than a small one.

use std::ops::Range;

use crate::error::Result;
use crate::theory::algorithms::subroutines::elimination::eliminate_on_chains;
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES, rpe};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Classifier, Geometry, Label, LocationSizes, Oracle, Shape};

pub(crate) fn algorithm() -> Algorithm {
    let about = "binary search on each chain; optimal on boxes";
    let help = "search among blocks of so many elements; 2ck + 1 is optimal on padded-boxes";
    Algorithm::new("bisect", about, build).param(Param::count("block", 1.., help).optional())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    // `block` is optional, and so has no value if the config leaves it out.
    Ok(match args.count("block") {
        Ok(block) => learner_with_blocks(block, shape),
        Err(_) => learner(shape),
    })
}

/// The search among single locations.
pub(crate) fn learner(shape: &Shape) -> Learner {
    let learner = Learner::new(|geometry, oracle, _| {
        let middle = |alive: &Range<u64>| alive.start.midpoint(alive.end);
        Ok(eliminate_on_chains(geometry, oracle, middle)?.into())
    });
    learner
        .probing(rpe::typical_probes(shape))
        .with_cap(PROBES, cost_cap(shape))
}

/// The search among blocks of `block` elements.
fn learner_with_blocks(block: u64, shape: &Shape) -> Learner {
    let learner =
        Learner::new(move |geometry, oracle, _| Ok(bisect_blocks(block, geometry, oracle)?.into()));
    learner
        .probing(rpe::typical_probes(shape))
        .with_cap(PROBES, cost_cap_with_blocks(block, shape))
}

/// Binary search among blocks of `block` elements, where a block's middle element stands for all of
/// it. An incomplete block at the top of a chain is never probed.
fn bisect_blocks(block: u64, geometry: &Geometry, oracle: &mut Oracle) -> Result<Classifier> {
    let mut lowest_positives = Vec::new();
    for chain in geometry.chains() {
        let blocks = chain.len() / block;
        let mut alive = 0..blocks;
        while !alive.is_empty() {
            let middle = alive.start.midpoint(alive.end);
            let rank = middle * block + block / 2;
            alive = match oracle.probe(chain.element(rank))? {
                Label::Positive => alive.start..middle,
                Label::Negative => middle + 1..alive.end,
            };
        }
        if alive.start < blocks {
            lowest_positives.push(chain.element(alive.start * block));
        }
    }
    Ok(Classifier::above(lowest_positives))
}

/// The range of the cost without blocks.
fn cost_cap(shape: &Shape) -> Cap {
    if shape.as_chains().is_some() {
        let least_cost = shape.sum_over_chains(|chain| cost_range(&chain.sizes)[0]);
        let most_cost = shape.sum_over_chains(|chain| cost_range(&chain.sizes)[1]);
        return Cap::between(least_cost, most_cost);
    }
    // On points the chains' lengths are unknown, and the sum is greatest for equal chains.
    let n = shape.n as f64;
    let most_cost = match shape.w() {
        Some(w) => (w as f64 * (libm::log2(n / w as f64) + 1.0)).ceil(),
        None => n,
    };
    Cap::between(1.0, most_cost)
}

/// The fewest and the most probes on one chain, without blocks.
fn cost_range(sizes: &LocationSizes) -> [f64; 2] {
    match sizes.common_size() {
        // Locations of one size act as single elements.
        Some(_) => [fewest_probes(sizes.count()), most_probes(sizes.count())],
        None => cost_range_by_search(sizes, 0..sizes.total()),
    }
}

/// The fewest and the most probes that remain when some ranks are `alive`, by following both labels
/// of each probe. Each probe at least halves those ranks, so the recursion is at most 54 deep.
fn cost_range_by_search(sizes: &LocationSizes, alive: Range<u64>) -> [f64; 2] {
    if alive.is_empty() {
        return [0.0, 0.0];
    }
    let probed = sizes.ranks_tied_with(alive.start.midpoint(alive.end));
    let [fewest_below, most_below] = cost_range_by_search(sizes, alive.start..probed.start);
    let [fewest_above, most_above] = cost_range_by_search(sizes, probed.end..alive.end);
    [
        1.0 + fewest_below.min(fewest_above),
        1.0 + most_below.max(most_above),
    ]
}

/// The range of the cost of a search among blocks of `block` elements.
fn cost_cap_with_blocks(block: u64, shape: &Shape) -> Cap {
    if shape.as_chains().is_none() {
        return Cap::between(0.0, cost_cap(shape).most);
    }
    let least_cost = shape.sum_over_chains(|chain| fewest_probes(chain.len / block));
    let most_cost = shape.sum_over_chains(|chain| most_probes(chain.len / block));
    Cap::between(least_cost, most_cost)
}

/// The fewest probes of a binary search among `m` items: a probe leaves at least `⌊(m − 1)/2⌋`.
fn fewest_probes(m: u64) -> f64 {
    f64::from((m + 1).ilog2())
}

/// The most probes of a binary search among `m` items: a probe leaves at most `⌊m/2⌋`.
fn most_probes(m: u64) -> f64 {
    if m == 0 {
        0.0
    } else {
        f64::from(m.ilog2() + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_mean;
    use crate::theory::algorithms::trials::{score, trials};
    use crate::theory::families::boxes;
    use crate::theory::problem::{ChainLabels, Chains, Instance};
    use crate::theory::random::Random;

    #[test]
    fn its_total_over_all_thresholds_is_that_of_a_balanced_tree() {
        let learner = algorithm()
            .learner_unchecked(&[], &Shape::points(1, 1))
            .unwrap();
        for m in 1..70u64 {
            let cost = |i| {
                let instance = Instance::on_chains(
                    Chains::distinct(1, m).unwrap(),
                    vec![ChainLabels::threshold(i)],
                )
                .unwrap();
                let scores = [instance.materialised().unwrap(), instance]
                    .map(|input| score(&learner, &input, &mut Random::new(0)));
                assert_eq!((scores[0], scores[0].error), (scores[1], 0));
                scores[0].probes
            };
            let leaves = m + 1;
            let j = (m + 1).ilog2();
            assert_eq!(
                (0..=m).map(cost).sum::<u64>(),
                leaves * u64::from(j) + 2 * (leaves - (1 << j))
            );
        }
    }

    #[test]
    fn boxes_cost_the_optimum() {
        for (w, m, optimum) in [
            (1.0, 2.0, 5.0 / 3.0),
            (1.0, 4.0, 2.4),
            (2.0, 2.0, 10.0 / 3.0),
            (2.0, 5.0, 16.0 / 3.0),
            (3.0, 4.0, 7.2),
        ] {
            let mut trial = trials(boxes::family(), algorithm(), &[("n", w * m), ("w", w)]);
            assert_mean(optimum, 20_000, || trial().probes as f64);
        }
    }

    #[test]
    fn blocks_cost_on_padded_boxes_what_points_cost_on_boxes() {
        let numbers = [
            ("boxes", 8.0),
            ("per_box", 3.0),
            ("k", 1e7),
            ("c", 2.0),
            ("block", 4e7 + 1.0),
        ];
        let mut trial = trials(
            crate::theory::families::padded_boxes::family(),
            algorithm(),
            &numbers,
        );
        assert!(
            (0..200)
                .map(|_| trial())
                .all(|score| (score.probes, score.error) == (16, 10_000_000))
        );
    }
}
