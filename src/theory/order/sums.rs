//! The weight of a cone.

use super::tree::{Cone, FAN_OUT, KdTree, ones};

/// A weight for each slot of a [`KdTree`], and for each higher entry the weight under it.
pub(crate) struct ConeSums<'t> {
    tree: &'t KdTree,
    /// `weights[layer][entry]`.
    weights: Vec<Vec<u64>>,
    /// `nonzero[layer][node]`: which of the node's entries have any weight.
    nonzero: Vec<Vec<u16>>,
}

impl<'t> ConeSums<'t> {
    /// Takes the weight of each item, in `O(n)`. There must be an item.
    pub(crate) fn new(tree: &'t KdTree, weight: impl Fn(u32) -> u64) -> Self {
        let mut weights: Vec<Vec<u64>> =
            vec![tree.items().iter().map(|&item| weight(item)).collect()];
        for layer in 1..tree.layers() {
            weights.push(
                weights[layer - 1]
                    .chunks(FAN_OUT)
                    .map(|node| node.iter().sum())
                    .collect(),
            );
        }
        let mask = |node: &[u64]| {
            node.iter()
                .rfold(0, |mask, &weight| mask << 1 | u16::from(weight > 0))
        };
        let nonzero = weights
            .iter()
            .map(|layer| layer.chunks(FAN_OUT).map(mask).collect())
            .collect();
        Self {
            tree,
            weights,
            nonzero,
        }
    }

    /// The weight of the cone at `z`, or `limit` if that is less. The search ends as soon as it has found so much.
    pub(crate) fn in_cone(&self, side: Cone, z: &[i32], limit: u64) -> u64 {
        self.under(self.weights.len() - 1, 0, side, z, limit)
            .min(limit)
    }

    fn under(&self, layer: usize, node: usize, side: Cone, z: &[i32], limit: u64) -> u64 {
        let met = self.tree.meeting(layer, node, side, z) & self.nonzero[layer][node];
        let whole = if layer == 0 || met == 0 {
            met
        } else {
            met & self.tree.inside(layer, node, side, z)
        };
        let mut sum: u64 = ones(whole)
            .map(|i| self.weights[layer][node * FAN_OUT + i])
            .sum();
        for i in ones(met & !whole) {
            if sum >= limit {
                break;
            }
            sum += self.under(layer - 1, node * FAN_OUT + i, side, z, limit - sum);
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
        fn a_cone_weighs_what_its_points_do((points, labels) in labelled_points(600), limit in 0..3000u64) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let ranks = |p: u32| locations.ranks(locations.location_of(p));
            let tree = KdTree::new(points[0].len(), 0..points.len() as u32, ranks);
            let weight = |p: u32| u64::from(labels[p as usize]) * u64::from(p % 7);
            let sums = ConeSums::new(&tree, weight);
            for z in (0..points.len()).step_by(9) {
                for side in [Cone::Above, Cone::Below] {
                    let is_in = |&p: &usize| match side {
                        Cone::Above => dominates(&points[p], &points[z]),
                        Cone::Below => dominates(&points[z], &points[p]),
                    };
                    let expected: u64 = (0..points.len()).filter(is_in).map(|p| weight(p as u32)).sum();
                    prop_assert_eq!(sums.in_cone(side, ranks(z as u32), limit), expected.min(limit));
                }
            }
        }
    }
}
