//! Points with a level each, searched for the lowest level under a given point.

use std::ops::Range;

use wide::{CmpGt as _, i32x4};

use super::tree::{Cone, FAN_OUT, KdTree, Lanes, least, mask};

/// The level of a slot that no search finds.
pub(super) const UNREACHABLE: i32 = i32::MAX;

/// A level for each slot of a [`KdTree`], and for each higher entry the least level under it.
pub(super) struct Levels<'t> {
    tree: &'t KdTree,
    nodes: Vec<Vec<Lanes>>,
}

impl<'t> Levels<'t> {
    /// Takes the level of each slot.
    pub(super) fn new(tree: &'t KdTree, levels: &[i32]) -> Self {
        let pack = |levels: &[i32]| -> Vec<Lanes> {
            let lane = |node: &[i32], i: usize| node.get(i).copied().unwrap_or(UNREACHABLE);
            let quad =
                |node: &[i32], i: usize| i32x4::new(std::array::from_fn(|j| lane(node, 4 * i + j)));
            levels
                .chunks(FAN_OUT)
                .map(|node| std::array::from_fn(|i| quad(node, i)))
                .collect()
        };
        let mut nodes = vec![pack(levels)];
        for layer in 1..tree.layers() {
            nodes.push(pack(
                &nodes[layer - 1].iter().map(least).collect::<Vec<_>>(),
            ));
        }
        Self { tree, nodes }
    }

    #[inline]
    pub(super) fn get(&self, slot: usize) -> i32 {
        self.nodes[0][slot / FAN_OUT][slot % FAN_OUT / 4].as_array_ref()[slot % 4]
    }

    pub(super) fn set(&mut self, slot: usize, mut level: i32) {
        let mut entry = slot;
        for layer in &mut self.nodes {
            let node = &mut layer[entry / FAN_OUT];
            if std::mem::replace(
                &mut node[entry % FAN_OUT / 4].as_array_mut()[entry % 4],
                level,
            ) == level
            {
                break;
            }
            (entry, level) = (entry / FAN_OUT, least(node));
        }
    }

    /// A slot `⪯ z` of the least level, if that is below `range.end`. The caller knows that no such slot has a
    /// level below `range.start`. High slots are preferred, since fewer other points can use them.
    pub(super) fn lowest_under(&self, z: &[i32], mut range: Range<i32>) -> Option<usize> {
        let mut found = None;
        if !self.tree.items().is_empty() {
            self.search(self.nodes.len() - 1, 0, z, &mut range, &mut found);
        }
        found
    }

    /// Lowers `range.end` to each better level that it finds.
    fn search(
        &self,
        layer: usize,
        node: usize,
        z: &[i32],
        range: &mut Range<i32>,
        found: &mut Option<usize>,
    ) {
        let levels = &self.nodes[layer][node];
        let better_than = |bound: i32| mask(levels.map(|level| i32x4::splat(bound).cmp_gt(level)));
        let mut candidates =
            self.tree.meeting(layer, node, Cone::Below, z) & better_than(range.end);
        while candidates != 0 {
            let i = candidates.ilog2() as usize;
            let entry = node * FAN_OUT + i;
            let bound = range.end;
            if layer == 0 {
                (*found, range.end) = (Some(entry), self.get(entry));
            } else {
                self.search(layer - 1, entry, z, range, found);
            }
            candidates &= !(1 << i);
            if range.end < bound {
                if range.end <= range.start {
                    return;
                }
                candidates &= better_than(range.end);
            }
        }
    }
}
