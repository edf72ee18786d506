//! Balanced binary search on each chain: the optimum on boxes. It promises nothing where labels are noisy.

use super::{Algorithm, Cap, Learner, PROBES, eliminate_on_chains, rpe};
use crate::problem::Shape;

pub(crate) fn algorithm() -> Algorithm {
    Algorithm::new("bisect", "binary search on each chain; optimal on boxes", |_, shape| {
        let learner = Learner::new(|geometry, oracle, _| {
            Ok(eliminate_on_chains(geometry, oracle, |alive| alive.start.midpoint(alive.end))?.into())
        });
        Ok(learner.probing(rpe::typical_probes(shape)).capping(PROBES, cap(shape)))
    })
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
    use crate::algorithms::trials::{score, trials};
    use crate::families::boxes;
    use crate::problem::{ChainLabels, Chains, Instance};
    use crate::random::Random;
    use crate::testing::assert_mean;

    #[test]
    fn its_total_over_all_thresholds_is_that_of_a_balanced_tree() {
        let learner = algorithm().with(&[], &Shape::points(1, 1)).unwrap();
        for m in 1..70u64 {
            let cost = |i| {
                let instance =
                    Instance::on_chains(Chains::distinct(1, m).unwrap(), vec![ChainLabels::threshold(i)]).unwrap();
                let scores = [instance.materialised().unwrap(), instance]
                    .map(|input| score(&learner, &input, &mut Random::new(0)));
                assert_eq!((scores[0], scores[0].error), (scores[1], 0));
                scores[0].probes
            };
            let leaves = m + 1;
            let j = (m + 1).ilog2();
            assert_eq!((0..=m).map(cost).sum::<u64>(), leaves * u64::from(j) + 2 * (leaves - (1 << j)));
        }
    }

    #[test]
    fn boxes_cost_the_optimum() {
        for (w, m, optimum) in
            [(1.0, 2.0, 5.0 / 3.0), (1.0, 4.0, 2.4), (2.0, 2.0, 10.0 / 3.0), (2.0, 5.0, 16.0 / 3.0), (3.0, 4.0, 7.2)]
        {
            let mut trial = trials(boxes::family(), algorithm(), &[("n", w * m), ("w", w)]);
            assert_mean(optimum, 20_000, || trial().probes as f64);
        }
    }
}
