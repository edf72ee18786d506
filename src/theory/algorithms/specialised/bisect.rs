//! Balanced binary search on each chain: the optimum on boxes. It promises nothing where labels are noisy.

use crate::error::Result;
use crate::theory::algorithms::{Algorithm, Cap, Learner, PROBES, eliminate_on_chains, rpe};
use crate::theory::params::{Args, Param};
use crate::theory::problem::{Classifier, Geometry, Oracle, Shape};

pub(crate) fn algorithm() -> Algorithm {
    let help = "search among blocks of so many elements; 2ck + 1 is optimal on padded-boxes";
    Algorithm::new(
        "bisect",
        "binary search on each chain; optimal on boxes",
        build,
    )
    .param(Param::count("block", 1.., help).optional())
}

fn build(args: &Args, shape: &Shape) -> Result<Learner> {
    let block = args.count("block").ok();
    let learner = Learner::new(move |geometry, oracle, _| {
        let classifier = match block {
            None => eliminate_on_chains(geometry, oracle, |alive| alive.start.midpoint(alive.end)),
            Some(block) => by_blocks(block, geometry, oracle),
        };
        Ok(classifier?.into())
    });
    let cap = block.map_or_else(|| cap(shape), |block| cap_by_blocks(block, shape));
    Ok(learner
        .probing(rpe::typical_probes(shape))
        .with_cap(PROBES, cap))
}

/// The middle element of a block stands for all of it. What is left at the top of a chain is never probed.
fn by_blocks(block: u64, geometry: &Geometry, oracle: &mut Oracle) -> Result<Classifier> {
    let mut positive = Vec::new();
    for chain in geometry.chains() {
        let blocks = chain.len() / block;
        let mut alive = 0..blocks;
        while !alive.is_empty() {
            let middle = alive.start.midpoint(alive.end);
            let is_positive = oracle
                .probe(chain.element(middle * block + block / 2))?
                .is_positive();
            alive = if is_positive {
                alive.start..middle
            } else {
                middle + 1..alive.end
            };
        }
        positive.extend((alive.start < blocks).then(|| chain.element(alive.start * block)));
    }
    Ok(Classifier::above(positive))
}

/// As [`cap`], with blocks for elements.
fn cap_by_blocks(block: u64, shape: &Shape) -> Cap {
    if shape.as_chains().is_none() {
        return Cap::between(0.0, cap(shape).most);
    }
    let sum = |each: fn(u64) -> u32| shape.sum_over_chains(|chain| each(chain.len / block).into());
    Cap::between(
        sum(|m| (m + 1).ilog2()),
        sum(|m| m.checked_ilog2().map_or(0, |log| log + 1)),
    )
}

/// Of `k` elements that are alive, a probe leaves at most `⌊k/2⌋`, and without ties at least `⌊(k − 1)/2⌋`. So a chain
/// of `m` takes from `⌊log2(m + 1)⌋` to `⌊log2 m⌋ + 1` probes. Locations of one size act as elements.
/// On points, the sum is greatest for equal chains.
fn cap(shape: &Shape) -> Cap {
    if shape.as_chains().is_none() {
        let n = shape.n as f64;
        let most = |w: u64| (w as f64 * (libm::log2(n / w as f64) + 1.0)).ceil();
        return Cap::between(1.0, shape.w().map_or(n, most));
    }
    let sum = |each: fn(u64) -> u32| shape.sum_over_chains(|chain| each(chain.locations()).into());
    Cap::between(sum(|m| (m + 1).ilog2()), sum(|m| m.ilog2() + 1))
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
