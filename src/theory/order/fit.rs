//! The best monotone classifier, as a minimum cut.
//!
//! Opposite labels at one location cancel. What is left of the negative weight flows down to the positive
//! weight that it dominates: every unit of flow is a violation that costs any classifier one error.

use num_traits::PrimInt;

use super::flow::{Flow, Terminals, max_flow};
use super::{Cone, KdTree, Locations, RemainingSlots};

/// The minimal positive locations of the least classifier that maximises the `gains` of its positive locations.
///
/// A location's gain is its positive weight less its negative weight.
pub(crate) fn best_fit(locations: &Locations, gains: &[i128]) -> Vec<u32> {
    let net = |location: u32| {
        (
            gains[location as usize] > 0,
            gains[location as usize].unsigned_abs(),
        )
    };
    Cut::new(locations, net).0.minimal(locations)
}

/// A minimum cut, as the locations on which every optimal classifier is positive.
#[derive(Debug)]
pub(crate) struct Cut {
    positives: KdTree,
    /// By slot of `positives`.
    is_open: Vec<bool>,
}

impl Cut {
    /// The cut, and the arcs `(negative, positive, amount)` of a maximum flow. `net` gives each location's net label
    /// (whether it is positive) and weight.
    fn new<W: PrimInt>(
        locations: &Locations,
        net: impl Fn(u32) -> (bool, W),
    ) -> (Self, Vec<(u32, u32, W)>) {
        let [negatives, positives] = [false, true].map(|positive| {
            let side = (0..locations.len() as u32).filter(
                |&l| matches!(net(l), (sign, weight) if sign == positive && !weight.is_zero()),
            );
            KdTree::new(locations.d(), side, |location| locations.ranks(location))
        });
        let terminals = |tree| Terminals {
            tree,
            amounts: tree
                .items()
                .iter()
                .map(|&location| net(location).1)
                .collect(),
        };
        let Flow {
            arcs, open_demands, ..
        } = max_flow(locations, terminals(&negatives), terminals(&positives));
        (
            Self {
                positives,
                is_open: open_demands,
            },
            arcs,
        )
    }

    /// The minimal positive locations of the least optimal classifier, which is positive on the open demands and on
    /// what is above them. In eight dimensions this can take as long as the flow did.
    pub(crate) fn minimal(&self, locations: &Locations) -> Vec<u32> {
        let open = self
            .positives
            .items()
            .iter()
            .copied()
            .zip(0..)
            .filter(|&(_, slot)| self.is_open[slot]);
        minimal(locations, &self.positives, open.collect())
    }
}

/// A minimum cut, and `k*` disjoint pairs of elements `[negative, positive]` in which the negative dominates or equals
/// the positive. Each proves the other optimal.
pub(crate) fn optimum(
    locations: &Locations,
    is_positive: impl Fn(u32) -> bool,
) -> (Cut, Vec<[u32; 2]>) {
    let mut violations = Vec::new();
    // The elements that find no opposite at their own location, and where each location's begin.
    let mut unpaired: Vec<u32> = Vec::new();
    let mut starts = vec![0];
    for location in 0..locations.len() as u32 {
        let start = unpaired.len();
        for &element in locations.members(location) {
            match unpaired[start..].last() {
                Some(&other) if is_positive(other) != is_positive(element) => {
                    violations.push(if is_positive(element) {
                        [other, element]
                    } else {
                        [element, other]
                    });
                    unpaired.pop();
                }
                _ => unpaired.push(element),
            }
        }
        starts.push(unpaired.len() as u32);
    }

    let (cut, arcs) = Cut::new(locations, |location| {
        let (start, end) = (starts[location as usize], starts[location as usize + 1]);
        (
            start < end && is_positive(unpaired[start as usize]),
            end - start,
        )
    });
    let mut take = |location: u32| {
        starts[location as usize] += 1;
        unpaired[starts[location as usize] as usize - 1]
    };
    for (negative, positive, amount) in arcs {
        violations.extend((0..amount).map(|_| [take(negative), take(positive)]));
    }
    violations.sort_unstable();
    (cut, violations)
}

/// Cancels as much as possible of the negative `gains` against positive ones that they dominate.
///
/// No classifier's gain falls, since one that takes such a positive gain takes the negative one too. And the best
/// classifier's stays as it is: the sum of the positive gains that are left.
pub(crate) fn cancel_violations(locations: &Locations, gains: &mut [i64]) {
    let (_, arcs) = Cut::new(locations, |location| {
        (gains[location as usize] > 0, gains[location as usize].abs())
    });
    for (negative, positive, amount) in arcs {
        gains[negative as usize] += amount;
        gains[positive as usize] -= amount;
    }
}

/// The minimal ones among some of a tree's locations, which are given with their slots.
pub(crate) fn minimal(
    locations: &Locations,
    tree: &KdTree,
    mut chosen: Vec<(u32, usize)>,
) -> Vec<u32> {
    // In lexicographic order, a location comes after all that it dominates.
    chosen.sort_unstable();
    let mut uncovered = RemainingSlots::new(tree);
    let mut minimal = Vec::new();
    for (location, slot) in chosen {
        if uncovered.contains(slot) {
            minimal.push(location);
            uncovered.remove(Cone::Above, locations.ranks(location));
        }
    }
    minimal
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points, up_sets};
    use crate::theory::random::Random;

    fn predictions(locations: &Locations, minimal: &[u32], n: usize) -> Vec<bool> {
        (0..n as u32)
            .map(|e| {
                minimal
                    .iter()
                    .any(|&z| locations.dominates(locations.location_of(e), z))
            })
            .collect()
    }

    proptest! {
        #![proptest_config(cases(400))]

        #[test]
        fn the_fit_is_the_least_of_the_best((points, _) in labelled_points(11), gains in prop::collection::vec(-4..=4i128, 11)) {
            let n = points.len();
            let locations = Locations::new(points[0].len(), &points.concat());
            let mut by_location = vec![0; locations.len()];
            (0..n).for_each(|e| by_location[locations.location_of(e as u32) as usize] += gains[e]);
            let gain = |set: u32| (0..n).filter(|e| set >> e & 1 == 1).map(|e| gains[e]).sum::<i128>();
            let best = up_sets(&points).into_iter().min_by_key(|&set| (-gain(set), set.count_ones())).unwrap();
            let expected: Vec<bool> = (0..n).map(|e| best >> e & 1 == 1).collect();
            prop_assert_eq!(predictions(&locations, &best_fit(&locations, &by_location), n), expected);
        }

        #[test]
        fn the_violations_certify_the_classifier((points, labels) in labelled_points(400)) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let (cut, violations) = optimum(&locations, |e| labels[e as usize]);
            let minimal = cut.minimal(&locations);
            for &[p, q] in &violations {
                let [p, q] = [p, q].map(|element| element as usize);
                prop_assert!(!labels[p] && labels[q] && dominates(&points[p], &points[q]));
            }
            prop_assert_eq!(violations.concat().into_iter().collect::<BTreeSet<_>>().len(), 2 * violations.len());
            let errors = predictions(&locations, &minimal, points.len()).iter().zip(&labels).filter(|(a, b)| a != b).count();
            prop_assert_eq!(errors, violations.len());
            prop_assert!(minimal.iter().all(|&p| minimal.iter().all(|&q| p == q || !locations.dominates(p, q))));
        }

        #[test]
        fn flow_equals_cut_for_weights_of_any_size((points, _) in labelled_points(300), seed: u64) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let mut rng = Random::new(seed);
            let nets: Vec<(bool, u128)> =
                (0..locations.len()).map(|_| (rng.chance(0.5), u128::from(rng.bits() >> rng.below(64)))).collect();
            let (cut, arcs) = Cut::new(&locations, |location| nets[location as usize]);
            let minimal = cut.minimal(&locations);
            let mut unused: Vec<u128> = nets.iter().map(|net| net.1).collect();
            for &(p, q, amount) in &arcs {
                prop_assert!(!nets[p as usize].0 && nets[q as usize].0 && locations.dominates(p, q));
                for end in [p, q] {
                    unused[end as usize] = unused[end as usize].checked_sub(amount).unwrap();
                }
            }
            let wrong = (0..).zip(&nets).filter(|&(l, net)| minimal.iter().any(|&z| locations.dominates(l, z)) != net.0);
            prop_assert_eq!(wrong.map(|(_, net)| net.1).sum::<u128>(), arcs.iter().map(|arc| arc.2).sum::<u128>());
        }
    }
}
