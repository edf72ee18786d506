//! The small inputs on which statements about every input are tested.

use std::sync::LazyLock;

use crate::paper::poset::Poset;
use crate::theory::problem::{Instance, Label, Points};
use crate::theory::random::Random;

const MOST_POINTS: usize = 5;
const RANDOM_MULTISETS: usize = 1000;

pub(super) const DESCRIPTION: &str =
    "every labelled poset of up to 5 points, and 1000 multisets of up to 8 with ties";

/// An input, in the form that a witness takes and in the form that the checks read.
pub(super) struct Small {
    pub(super) instance: [Instance; 1],
    pub(super) poset: Poset,
}

pub(super) static INPUTS: LazyLock<Vec<Small>> = LazyLock::new(|| {
    let every_labelling = posets().flat_map(|points| {
        let n = points.n();
        (0..1 << n).map(move |bits| {
            (
                points.clone(),
                (0..n).map(|p| Label::from(bits >> p & 1 == 1)).collect(),
            )
        })
    });
    let mut rng = Random::new(0);
    let with_ties = (0..RANDOM_MULTISETS).map(|_| {
        let (n, d) = (2 + rng.below(7), 1 + rng.below(3));
        let points = Points::new(
            d as usize,
            (0..n * d).map(|_| rng.below(3) as f64).collect(),
        )
        .expect("the points are valid");
        (
            points,
            (0..n).map(|_| Label::from(rng.chance(0.5))).collect(),
        )
    });
    let small = |(points, labels)| {
        let instance = Instance::on_points(points, labels).expect("each point has a label");
        Small {
            poset: Poset::new(&instance),
            instance: [instance],
        }
    };
    every_labelling.chain(with_ties).map(small).collect()
});

/// Every partial order, in each numbering that respects it. Coordinate `k` of a point says whether it is above `k`.
pub(super) fn posets() -> impl Iterator<Item = Points> {
    // An order on 0..n, as the elements at or below each. The next element may go above any down-set.
    let grow = |orders: &Vec<Vec<u32>>| {
        let grown = orders.iter().flat_map(|below| {
            let n = below.len();
            let down_sets = (0..1u32 << n)
                .filter(move |set| (0..n).all(|p| set >> p & 1 == 0 || below[p] & !set == 0));
            down_sets.map(move |set| [&below[..], &[set | 1 << n]].concat())
        });
        Some(grown.collect())
    };
    std::iter::successors(Some(vec![vec![1]]), grow)
        .take(MOST_POINTS)
        .flatten()
        .map(|below| {
            let n = below.len();
            Points::new(
                n,
                below
                    .iter()
                    .flat_map(|set| (0..n).map(move |k| f64::from(set >> k & 1)))
                    .collect(),
            )
            .expect("the points are valid")
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn there_are_as_many_orders_as_are_known() {
        let counts: Vec<usize> = (1..=5)
            .map(|n| super::posets().filter(|points| points.n() == n).count())
            .collect();
        assert_eq!(counts, [1, 2, 7, 40, 357]);
    }
}
