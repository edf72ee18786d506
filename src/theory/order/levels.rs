//! The levels of the demands in a maximum flow, indexed so that a supply quickly finds the lowest
//! level among the demands that it dominates.
//!
//! In `flow.rs`, a *supply* is a point with an amount to give, and a *demand* is a point that can
//! take an amount. A demand's *level* is a lower bound on the steps from it to a demand with room.
//! Here a level is just an integer that belongs to a point.
//!
//! The k-d tree keeps its points in a row of *slots*. Layer 0 has an *entry* for each slot. Each
//! run of 16 entries of a layer is a *node*, whose *children* those entries are, and node `i` is
//! entry `i` of the next layer up. The top layer is one node. A *mask* is a set of a node's
//! children, with one bit for each. A node's 16 levels are held in SIMD *lanes*, in four vectors of
//! four.
//!
//! A query point `z` is given by its *ranks*: its position in the sorted order of each dimension.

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

    /// Among the slots that `z` dominates or equals, one of the lowest level, if that level is
    /// below `range.end`.
    ///
    /// The caller knows that no such slot has a level below `range.start`. Among slots of one
    /// level, later ones are preferred: they tend to lie higher, where fewer supplies can use them.
    pub(super) fn lowest_under(&self, z: &[i32], mut range: Range<i32>) -> Option<usize> {
        let mut found = None;
        if !self.tree.items().is_empty() {
            // Start at the root, which is node 0 of the top layer.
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
        // The mask of the children under which some slot has a level below `bound`.
        let lower_than =
            |bound: i32| sign_mask(levels.map(|level| i32x4::splat(bound).cmp_gt(level)));
        let mut candidates =
            self.tree.children_meeting(layer, node, Cone::Below, z) & lower_than(range.end);
        while candidates != 0 {
            // Try the last child first: the highest set bit of the mask.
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
                // No slot has a level below `range.start`, so one of that level is the best.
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
