//! The levels of the demands in a maximum flow, indexed so that a supply quickly finds the lowest
//! level among the demands that it dominates. `flow.rs` defines supplies, demands and levels, and
//! [`KdTree`] defines layers, nodes and entries.

use std::ops::Range;

use wide::{CmpGt as _, i32x4};

use super::lanes::{FAN_OUT, Lanes, VECTOR_LANES, lanes_from_fn, min_lane, sign_mask};
use super::tree::{Cone, KdTree};

/// The level of a slot that no search finds.
pub(super) const UNREACHABLE: i32 = i32::MAX;

/// A level for each slot of a [`KdTree`], with the minimum over each subtree.
pub(super) struct LevelIndex<'t> {
    tree: &'t KdTree,
    /// `nodes[layer][node]` has the lowest level under each of a node's children.
    nodes: Vec<Vec<Lanes>>,
}

impl<'t> LevelIndex<'t> {
    /// Indexes `levels`, which has the level of each slot.
    pub(super) fn new(tree: &'t KdTree, levels: &[i32]) -> Self {
        let mut nodes = vec![pack_levels(levels)];
        for layer in 1..tree.layers() {
            let minima: Vec<i32> = nodes[layer - 1].iter().map(min_lane).collect();
            nodes.push(pack_levels(&minima));
        }
        Self { tree, nodes }
    }

    /// The level of a slot.
    #[inline]
    pub(super) fn get(&self, slot: usize) -> i32 {
        let vector = &self.nodes[0][slot / FAN_OUT][slot % FAN_OUT / VECTOR_LANES];
        vector.as_array_ref()[slot % VECTOR_LANES]
    }

    /// Sets the level of a slot, and updates the minima above it until one stays as it was.
    pub(super) fn set(&mut self, slot: usize, mut level: i32) {
        let mut entry = slot;
        for layer in &mut self.nodes {
            let node = &mut layer[entry / FAN_OUT];
            let vector = &mut node[entry % FAN_OUT / VECTOR_LANES];
            let stored = &mut vector.as_array_mut()[entry % VECTOR_LANES];
            if *stored == level {
                break;
            }
            *stored = level;
            level = min_lane(node);
            entry /= FAN_OUT;
        }
    }

    /// Of the slots `⪯ z`, one of the lowest level, if that level is below `range.end`.
    ///
    /// The caller knows that no such slot has a level below `range.start`. High slots are
    /// preferred, since fewer other points can use them.
    pub(super) fn lowest_under(&self, z: &[i32], mut range: Range<i32>) -> Option<usize> {
        let mut found = None;
        if !self.tree.items().is_empty() {
            self.search(self.nodes.len() - 1, 0, z, &mut range, &mut found);
        }
        found
    }

    /// Searches under one node by branch and bound. Each better slot is stored in `found`, and its
    /// level in `range.end`.
    fn search(
        &self,
        layer: usize,
        node: usize,
        z: &[i32],
        range: &mut Range<i32>,
        found: &mut Option<usize>,
    ) {
        let levels = &self.nodes[layer][node];
        let lower_than =
            |bound: i32| sign_mask(levels.map(|level| i32x4::splat(bound).cmp_gt(level)));
        let mut candidates =
            self.tree.children_meeting(layer, node, Cone::Below, z) & lower_than(range.end);
        while candidates != 0 {
            // Try the highest child first.
            let i = candidates.ilog2() as usize;
            let entry = node * FAN_OUT + i;
            let previous_bound = range.end;
            if layer == 0 {
                *found = Some(entry);
                range.end = self.get(entry);
            } else {
                self.search(layer - 1, entry, z, range, found);
            }
            candidates &= !(1 << i);

            // After an improvement, drop the children that cannot improve on it.
            if range.end < previous_bound {
                if range.end <= range.start {
                    return;
                }
                candidates &= lower_than(range.end);
            }
        }
    }
}

/// Packs the levels of a layer's entries into nodes. Spare lanes are [`UNREACHABLE`].
fn pack_levels(levels: &[i32]) -> Vec<Lanes> {
    levels
        .chunks(FAN_OUT)
        .map(|node| lanes_from_fn(|child| node.get(child).copied().unwrap_or(UNREACHABLE)))
        .collect()
}
