//! The total weight of the points that lie above or below a given point.
//!
//! The k-d tree keeps its points in a row of *slots*. Layer 0 has an *entry* for each slot. Each
//! run of 16 entries of a layer is a *node*, whose *children* those entries are, and node `i` is
//! entry `i` of the next layer up. The top layer is one node. A *mask* is a set of a node's
//! children, with one bit for each.
//!
//! A query point `z` is given by its *ranks*: its position in the sorted order of each dimension.

use super::lanes::{FAN_OUT, mask_where, set_bits};
use super::tree::{Cone, KdTree};

/// Weights on the slots of a [`KdTree`], summed over each subtree.
pub(crate) struct ConeSums<'t> {
    tree: &'t KdTree,
    /// `weights[layer][entry]` is the total weight of the slots under an entry.
    weights: Vec<Vec<u64>>,
    /// `nonzero[layer][node]` is the mask of a node's children that have any weight.
    nonzero: Vec<Vec<u16>>,
}

impl<'t> ConeSums<'t> {
    /// Sums the `weight` of each of the tree's items, in `O(n)` time. The tree may not be empty.
    pub(crate) fn new(tree: &'t KdTree, weight: impl Fn(u32) -> u64) -> Self {
        let slot_weights: Vec<u64> = tree.items().iter().map(|&item| weight(item)).collect();
        let mut weights = vec![slot_weights];
        for layer in 1..tree.layers() {
            let nodes_below = weights[layer - 1].chunks(FAN_OUT);
            weights.push(nodes_below.map(|node| node.iter().sum()).collect());
        }

        let nonzero_children = |node: &[u64]| mask_where(node, |&weight| weight > 0);
        let nonzero = weights
            .iter()
            .map(|layer| layer.chunks(FAN_OUT).map(nonzero_children).collect())
            .collect();
        Self {
            tree,
            weights,
            nonzero,
        }
    }

    /// The weight of the cone at `z`, or `limit` if that is less. The search ends as soon as it has
    /// found `limit`.
    pub(crate) fn in_cone(&self, cone: Cone, z: &[i32], limit: u64) -> u64 {
        let top = self.weights.len() - 1;
        // Node 0 of the top layer is the root.
        self.sum_under(top, 0, cone, z, limit).min(limit)
    }

    /// The weight of the cone's slots under one node. If that reaches `limit`, the result may be
    /// any number from `limit` up.
    fn sum_under(&self, layer: usize, node: usize, cone: Cone, z: &[i32], limit: u64) -> u64 {
        // Masks of the children with weight whose bounding boxes meet the cone, and of those whose
        // boxes lie wholly inside it. In layer 0 a box is a point, so the two are the same.
        let meeting = self.tree.children_meeting(layer, node, cone, z) & self.nonzero[layer][node];
        let inside = if layer == 0 || meeting == 0 {
            meeting
        } else {
            meeting & self.tree.children_inside(layer, node, cone, z)
        };

        // A child inside the cone counts whole. A child on its boundary must be searched.
        let mut sum: u64 = set_bits(inside)
            .map(|i| self.weights[layer][node * FAN_OUT + i])
            .sum();
        for i in set_bits(meeting & !inside) {
            if sum >= limit {
                break;
            }
            sum += self.sum_under(layer - 1, node * FAN_OUT + i, cone, z, limit - sum);
        }
        sum
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};
    use crate::theory::order::Locations;

    proptest! {
        #![proptest_config(cases(60))]

        #[test]
        fn a_cone_weighs_what_its_points_do(
            (points, labels) in labelled_points(600),
            limit in 0..3000u64,
        ) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let ranks = |p: u32| locations.ranks(locations.location_of(p));
            let tree = KdTree::new(points[0].len(), 0..points.len() as u32, ranks);
            let weight = |p: u32| u64::from(labels[p as usize]) * u64::from(p % 7);
            let sums = ConeSums::new(&tree, weight);
            for z in (0..points.len()).step_by(9) {
                for cone in [Cone::Above, Cone::Below] {
                    let is_in = |&p: &usize| match cone {
                        Cone::Above => dominates(&points[p], &points[z]),
                        Cone::Below => dominates(&points[z], &points[p]),
                    };
                    let expected: u64 = (0..points.len())
                        .filter(is_in)
                        .map(|p| weight(p as u32))
                        .sum();
                    prop_assert_eq!(
                        sums.in_cone(cone, ranks(z as u32), limit),
                        expected.min(limit)
                    );
                }
            }
        }
    }
}
