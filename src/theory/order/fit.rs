//! The best monotone classifier, as a minimum cut.
//!
//! Opposite labels at one location cancel. What is left of the negative weight then flows down to
//! the positive weight that it dominates: every unit of flow is a *violation*, which costs any
//! classifier one error. This is the maximum closure of J.-C. Picard, Management Science 22(11),
//! 1976.
//!
//! A location's *gain* is its positive weight less its negative weight: what a classifier saves by
//! calling it positive.
//!
//! For example, let a location with gain −3 dominate one with gain 2. No monotone classifier is
//! right on both, the flow is 2, and the best classifier calls both negative, with 2 errors.
//!
//! The flow comes from `flow.rs`, with the negative locations as *supplies* and the positive ones
//! as *demands*. The cut's *sink side* has the positive locations whose gain some maximum flow
//! leaves partly uncancelled. A classifier is given by its *minimal* positive locations, which
//! dominate no other positive one. Lists of `gains` are indexed by location.

use num_traits::PrimInt;

use super::flow::{Terminals, max_flow};
use super::{Cone, KdTree, Locations, RemainingSlots};

/// Finds the classifier whose positive locations have the greatest sum of `gains`, and of several
/// the one with the fewest positive locations. Returns its minimal positive locations.
pub(crate) fn best_fit(locations: &Locations, gains: &[i128]) -> Vec<u32> {
    let net_label = |location: u32| {
        let gain = gains[location as usize];
        (gain > 0, gain.unsigned_abs())
    };
    let (cut, _) = MinimumCut::with_flow(locations, net_label);
    cut.minimal_positives(locations)
}

/// A minimum cut. Every optimal classifier is positive on the locations of its sink side.
#[derive(Debug)]
pub(crate) struct MinimumCut {
    /// The locations that have a positive gain.
    positives: KdTree,
    /// Whether each of those locations is on the sink side, indexed by its slot.
    is_on_sink_side: Vec<bool>,
}

impl MinimumCut {
    /// The cut, and the arcs `(negative, positive, amount)` of a maximum flow between locations.
    ///
    /// `net_label` tells whether a location's gain is positive, and gives its absolute value.
    fn with_flow<W: PrimInt>(
        locations: &Locations,
        net_label: impl Fn(u32) -> (bool, W),
    ) -> (Self, Vec<(u32, u32, W)>) {
        let tree_with_label = |wants_positive: bool| {
            let chosen = (0..locations.len() as u32).filter(|&location| {
                let (is_positive, weight) = net_label(location);
                is_positive == wants_positive && !weight.is_zero()
            });
            KdTree::new(locations.d(), chosen, |location| locations.ranks(location))
        };
        // Locations with a gain of 0 are in neither tree.
        let negatives = tree_with_label(false);
        let positives = tree_with_label(true);

        let weight = |&location: &u32| net_label(location).1;
        let terminals = |tree| Terminals {
            tree,
            amounts: tree.items().iter().map(weight).collect(),
        };
        let flow = max_flow(locations, terminals(&negatives), terminals(&positives));
        let cut = Self {
            positives,
            is_on_sink_side: flow.sink_side_demands,
        };
        (cut, flow.arcs)
    }

    /// The minimal positive locations of the least optimal classifier, which is positive on the
    /// sink side and on what is above it. In eight dimensions this can take as long as the flow
    /// did.
    pub(crate) fn minimal_positives(&self, locations: &Locations) -> Vec<u32> {
        let mut sink_side = Vec::new();
        for (slot, &location) in self.positives.items().iter().enumerate() {
            if self.is_on_sink_side[slot] {
                sink_side.push((location, slot));
            }
        }
        minimal_locations(locations, &self.positives, sink_side)
    }
}

/// A minimum cut, and `k*` disjoint pairs of elements `[negative, positive]` in which the negative
/// dominates or equals the positive. Every classifier errs on each pair, and the cut's classifier
/// makes no further error. So the cut and the pairs prove each other optimal.
pub(crate) fn cut_and_violations(
    locations: &Locations,
    is_positive: impl Fn(u32) -> bool,
) -> (MinimumCut, Vec<[u32; 2]>) {
    // Pair opposite labels within each location. Location `l` is left with the elements
    // `unpaired[starts[l]..starts[l + 1]]`, which all have one label.
    let mut violations = Vec::new();
    let mut unpaired: Vec<u32> = Vec::new();
    let mut starts = vec![0];
    for location in 0..locations.len() as u32 {
        let start = unpaired.len();
        for &element in locations.members(location) {
            match unpaired[start..].last() {
                Some(&other) if is_positive(other) != is_positive(element) => {
                    let pair = if is_positive(element) {
                        [other, element]
                    } else {
                        [element, other]
                    };
                    violations.push(pair);
                    unpaired.pop();
                }
                _ => unpaired.push(element),
            }
        }
        starts.push(unpaired.len() as u32);
    }

    // Pair the rest across locations: each unit of a maximum flow takes an element from both ends.
    let (cut, arcs) = MinimumCut::with_flow(locations, |location| {
        let start = starts[location as usize];
        let count = starts[location as usize + 1] - start;
        (count > 0 && is_positive(unpaired[start as usize]), count)
    });
    // From here on, `starts[l]` moves up: it is the next element of location `l` without a partner.
    let mut take_element = |location: u32| {
        let next = &mut starts[location as usize];
        let element = unpaired[*next as usize];
        *next += 1;
        element
    };
    for (negative, positive, amount) in arcs {
        for _ in 0..amount {
            violations.push([take_element(negative), take_element(positive)]);
        }
    }
    violations.sort_unstable();
    (cut, violations)
}

/// Cancels as much as possible of the negative `gains` against positive ones that they dominate.
///
/// A classifier's total gain is the sum over the locations that it calls positive. No such total
/// falls, since a monotone classifier that is positive on the lower location, which loses an
/// amount, is also positive on the upper location, which gains that amount. The best classifier's
/// total does not change: it is the sum of the positive gains that are left.
pub(crate) fn cancel_violations(locations: &Locations, gains: &mut [i64]) {
    let (_, arcs) = MinimumCut::with_flow(locations, |location| {
        let gain = gains[location as usize];
        (gain > 0, gain.abs())
    });
    for (negative, positive, amount) in arcs {
        gains[negative as usize] += amount;
        gains[positive as usize] -= amount;
    }
}

/// The `chosen` locations that dominate no other chosen one. Each is given as `(location, slot)`,
/// with a slot of `tree` that lies at that location.
pub(crate) fn minimal_locations(
    locations: &Locations,
    tree: &KdTree,
    mut chosen: Vec<(u32, usize)>,
) -> Vec<u32> {
    // In lexicographic order, a location comes after all that it dominates.
    chosen.sort_unstable();
    // The slots that lie above no minimal location found so far.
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
        fn the_fit_is_the_least_of_the_best(
            (points, _) in labelled_points(11),
            gains in prop::collection::vec(-4..=4i128, 11),
        ) {
            let n = points.len();
            let locations = Locations::new(points[0].len(), &points.concat());
            let mut by_location = vec![0; locations.len()];
            (0..n).for_each(|e| by_location[locations.location_of(e as u32) as usize] += gains[e]);
            let gain = |set: u32| {
                (0..n)
                    .filter(|e| set >> e & 1 == 1)
                    .map(|e| gains[e])
                    .sum::<i128>()
            };
            let best = up_sets(&points)
                .into_iter()
                .min_by_key(|&set| (-gain(set), set.count_ones()))
                .unwrap();
            let expected: Vec<bool> = (0..n).map(|e| best >> e & 1 == 1).collect();
            prop_assert_eq!(
                predictions(&locations, &best_fit(&locations, &by_location), n),
                expected
            );
        }

        #[test]
        fn the_violations_certify_the_classifier((points, labels) in labelled_points(400)) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let (cut, violations) = cut_and_violations(&locations, |e| labels[e as usize]);
            let minimal = cut.minimal_positives(&locations);
            for &[p, q] in &violations {
                let [p, q] = [p, q].map(|element| element as usize);
                prop_assert!(!labels[p] && labels[q] && dominates(&points[p], &points[q]));
            }
            prop_assert_eq!(
                violations
                    .concat()
                    .into_iter()
                    .collect::<BTreeSet<_>>()
                    .len(),
                2 * violations.len()
            );
            let errors = predictions(&locations, &minimal, points.len())
                .iter()
                .zip(&labels)
                .filter(|(a, b)| a != b)
                .count();
            prop_assert_eq!(errors, violations.len());
            for &p in &minimal {
                prop_assert!(
                    minimal
                        .iter()
                        .all(|&q| p == q || !locations.dominates(p, q))
                );
            }
        }

        #[test]
        fn flow_equals_cut_for_weights_of_any_size((points, _) in labelled_points(300), seed: u64) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let mut rng = Random::new(seed);
            let nets: Vec<(bool, u128)> = (0..locations.len())
                .map(|_| (rng.chance(0.5), u128::from(rng.bits() >> rng.below(64))))
                .collect();
            let (cut, arcs) = MinimumCut::with_flow(&locations, |location| nets[location as usize]);
            let minimal = cut.minimal_positives(&locations);
            let mut unused: Vec<u128> = nets.iter().map(|net| net.1).collect();
            for &(p, q, amount) in &arcs {
                prop_assert!(
                    !nets[p as usize].0 && nets[q as usize].0 && locations.dominates(p, q)
                );
                for end in [p, q] {
                    unused[end as usize] = unused[end as usize].checked_sub(amount).unwrap();
                }
            }
            let wrong = (0..)
                .zip(&nets)
                .filter(|&(l, net)| minimal.iter().any(|&z| locations.dominates(l, z)) != net.0);
            prop_assert_eq!(
                wrong.map(|(_, net)| net.1).sum::<u128>(),
                arcs.iter().map(|arc| arc.2).sum::<u128>()
            );
        }
    }
}
