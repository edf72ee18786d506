//! The small inputs on which the statements about every input are tested.
//!
//! A *poset* is a set of distinct points, of which only the dominance order matters. A *multiset*
//! may also have several elements at one location. A set of elements is a bit mask.

use std::sync::LazyLock;

use crate::paper::poset::{ElementSet, Poset, contains, labels_of, members};
use crate::theory::problem::{Instance, Label, Points};
use crate::theory::random::Random;

/// The most points of the posets that are all listed. With their labellings, the posets make about
/// 12,000 inputs.
const MAX_POSET_POINTS: usize = 5;

/// The number of random inputs with ties, which are added since posets have no ties.
const RANDOM_MULTISETS: usize = 1000;

/// How a check describes [`SMALL_INPUTS`] to the user.
pub(super) const DESCRIPTION: &str =
    "every labelled poset of up to 5 points, and 1000 multisets of up to 8 with ties";

/// An input, in the two forms that the checks need.
pub(super) struct SmallInput {
    /// The instance, in an array, since a counterexample is a slice of instances.
    pub(super) instance: [Instance; 1],
    pub(super) poset: Poset,
}

impl SmallInput {
    fn new(points: Points, labels: Vec<Label>) -> Self {
        let instance = Instance::on_points(points, labels).expect("each point has a label");
        Self {
            poset: Poset::new(&instance),
            instance: [instance],
        }
    }

    /// Draws 2 to 8 points with fair labels. They lie on a grid of side 3 in up to 3 dimensions, so
    /// ties are common.
    fn random_multiset(rng: &mut Random) -> Self {
        let n = 2 + rng.below(7);
        let d = 1 + rng.below(3);
        let coordinates = (0..n * d).map(|_| rng.below(3) as f64).collect();
        let points = Points::new(d as usize, coordinates).expect("the points are valid");
        let labels = (0..n).map(|_| Label::from(rng.chance(0.5))).collect();
        Self::new(points, labels)
    }
}

/// Every labelling of every small poset, and then the random multisets.
pub(super) static SMALL_INPUTS: LazyLock<Vec<SmallInput>> = LazyLock::new(|| {
    let mut inputs = Vec::new();
    for points in posets() {
        let n = points.n() as usize;
        for positive in 0..1 << n {
            inputs.push(SmallInput::new(points.clone(), labels_of(positive, n)));
        }
    }
    let mut rng = Random::new(0);
    for _ in 0..RANDOM_MULTISETS {
        inputs.push(SmallInput::random_multiset(&mut rng));
    }
    inputs
});

/// A partial order on `0..n`, as the set of elements at or below each element.
type PartialOrder = Vec<ElementSet>;

/// Every partial order of up to [`MAX_POSET_POINTS`] points, in each numbering in which a lower
/// point has a smaller number.
pub(super) fn posets() -> impl Iterator<Item = Points> {
    let mut all = Vec::new();
    let mut orders = vec![PartialOrder::new()];
    for _ in 0..MAX_POSET_POINTS {
        orders = orders.iter().flat_map(|order| extensions(order)).collect();
        all.extend(orders.iter().map(|order| to_points(order)));
    }
    all.into_iter()
}

/// Every order that adds one element, which is below no other, to the order `below`. The elements
/// under the new one may be any *down-set*: a set that holds all that lies below its members.
fn extensions(below: &[ElementSet]) -> Vec<PartialOrder> {
    let n = below.len();
    let mut orders = Vec::new();
    for set in 0..1 << n {
        let is_down_set = members(set).all(|p| below[p] & !set == 0);
        if is_down_set {
            let mut order = below.to_vec();
            order.push(set | 1 << n);
            orders.push(order);
        }
    }
    orders
}

/// Points with a given order. Coordinate `k` of a point is 1 if it is at or above element `k`, and
/// otherwise 0. So `p` dominates `q` exactly if all that is at or below `q` is also at or below
/// `p`.
fn to_points(below: &[ElementSet]) -> Points {
    let n = below.len();
    let mut coordinates = Vec::new();
    for &set in below {
        for k in 0..n {
            coordinates.push(f64::from(contains(set, k)));
        }
    }
    Points::new(n, coordinates).expect("the points are valid")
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
