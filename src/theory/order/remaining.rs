//! A shrinking set of points, from which all that lies above or below a given point can be removed
//! at once. The paper's algorithm RPE (random probes with elimination) keeps its unlabelled points
//! in such a set.
//!
//! The k-d tree keeps its points in a row of *slots*. Layer 0 has an *entry* for each slot. Each
//! run of 16 entries of a layer is a *node*, whose *children* those entries are, and node `i` is
//! entry `i` of the next layer up. The top layer is one node. A *mask* is a set of a node's
//! children, with one bit for each.
//!
//! A query point `z` is given by its *ranks*: its position in the sorted order of each dimension.

use super::lanes::{FAN_OUT, set_bits};
use super::tree::{Cone, KdTree};

/// The slots of a [`KdTree`] that have not been removed. A search never enters a removed subtree.
#[derive(Debug)]
pub(crate) struct RemainingSlots<'t> {
    tree: &'t KdTree,
    /// `nodes[layer][node]` mirrors the tree. A subtree is removed by clearing its bit in its
    /// parent, so the nodes inside it are out of date.
    nodes: Vec<Vec<RemainingNode>>,
}

/// What remains under one node of the tree.
#[derive(Clone, Copy, Debug)]
struct RemainingNode {
    /// The mask of the children under which a slot remains.
    alive: u16,
    /// The number of slots that remain.
    slots: u32,
}

impl<'t> RemainingSlots<'t> {
    /// The set of all slots. Takes `O(n/FAN_OUT)` time.
    pub(crate) fn new(tree: &'t KdTree) -> Self {
        let nodes = (0..tree.layers())
            .map(|layer| full_layer(tree, layer))
            .collect();
        Self { tree, nodes }
    }

    fn top_layer(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of slots that remain.
    pub(crate) fn len(&self) -> u32 {
        self.nodes[self.top_layer()][0].slots
    }

    /// Whether a slot remains, which it does if no subtree that holds it has been removed.
    pub(crate) fn contains(&self, slot: usize) -> bool {
        let mut entry = slot;
        for layer in &self.nodes {
            if layer[entry / FAN_OUT].alive >> (entry % FAN_OUT) & 1 == 0 {
                return false;
            }
            entry /= FAN_OUT;
        }
        true
    }

    /// The remaining slot that has `index` others before it. `index` must be below the length.
    pub(crate) fn nth(&self, mut index: u32) -> usize {
        // Walk down from the top, skipping the children that lie wholly before the slot.
        let mut node = 0;
        for layer in (1..=self.top_layer()).rev() {
            let first_child = node * FAN_OUT;
            for i in set_bits(self.nodes[layer][node].alive) {
                node = first_child + i;
                match index.checked_sub(self.nodes[layer - 1][node].slots) {
                    Some(rest) => index = rest,
                    None => break,
                }
            }
        }
        let child = set_bits(self.nodes[0][node].alive)
            .nth(index as usize)
            .expect("the index is below the length");
        node * FAN_OUT + child
    }

    /// Removes the cone at `z`. A subtree that lies inside it goes in one step.
    pub(crate) fn remove(&mut self, cone: Cone, z: &[i32]) {
        if self.len() > 0 {
            // Start at the root, node 0 of the top layer, and report no slots.
            self.remove_under::<false>(self.top_layer(), 0, cone, z, &mut |_| ());
        }
    }

    /// Removes one slot, which must be in the set.
    pub(crate) fn remove_slot(&mut self, slot: usize) {
        let mut entry = slot;
        let mut is_entry_empty = true;
        for layer in &mut self.nodes {
            let node = &mut layer[entry / FAN_OUT];
            // Clear the entry's bit only if nothing remains under the entry.
            node.alive &= !(u16::from(is_entry_empty) << (entry % FAN_OUT));
            node.slots -= 1;
            is_entry_empty = node.slots == 0;
            entry /= FAN_OUT;
        }
    }

    /// Removes the cone at `z`, and calls `report` with each removed slot, in ascending order.
    pub(crate) fn drain(&mut self, cone: Cone, z: &[i32], mut report: impl FnMut(usize)) {
        if self.len() > 0 {
            self.remove_under::<true>(self.top_layer(), 0, cone, z, &mut report);
        }
    }

    /// Removes the cone's slots under one node, and returns their number. `report` is called only
    /// if `REPORT` is set.
    #[inline]
    fn remove_under<const REPORT: bool>(
        &mut self,
        layer: usize,
        node: usize,
        cone: Cone,
        z: &[i32],
        report: &mut impl FnMut(usize),
    ) -> u32 {
        // The children that still have a slot, and whose bounding boxes meet the cone.
        let meeting =
            self.tree.children_meeting(layer, node, cone, z) & self.nodes[layer][node].alive;
        if meeting == 0 {
            return 0;
        }
        let mut emptied_children = 0;
        let mut removed = 0;
        if layer == 0 {
            emptied_children = meeting;
            removed = meeting.count_ones();
            if REPORT {
                for i in set_bits(meeting) {
                    report(node * FAN_OUT + i);
                }
            }
        } else {
            // A child inside the cone need not be entered, unless its slots must be reported.
            let removed_whole = if REPORT {
                0
            } else {
                self.tree.children_inside(layer, node, cone, z)
            };
            for i in set_bits(meeting) {
                let child = node * FAN_OUT + i;
                let child_slots = self.nodes[layer - 1][child].slots;
                let removed_from_child = if removed_whole >> i & 1 == 1 {
                    child_slots
                } else {
                    self.remove_under::<REPORT>(layer - 1, child, cone, z, report)
                };
                let is_emptied = removed_from_child == child_slots;
                emptied_children |= u16::from(is_emptied) << i;
                removed += removed_from_child;
            }
        }
        let node = &mut self.nodes[layer][node];
        node.alive &= !emptied_children;
        node.slots -= removed;
        removed
    }

    /// The number of remaining slots that are marked. Slot `s` is marked by bit `s % FAN_OUT` of
    /// `marks[s / FAN_OUT]`.
    pub(crate) fn count_marked(&self, marks: &[u16]) -> u32 {
        self.count_marked_under(self.top_layer(), 0, marks)
    }

    fn count_marked_under(&self, layer: usize, node: usize, marks: &[u16]) -> u32 {
        let alive = self.nodes[layer][node].alive;
        if layer == 0 {
            return (alive & marks[node]).count_ones();
        }
        set_bits(alive)
            .map(|i| self.count_marked_under(layer - 1, node * FAN_OUT + i, marks))
            .sum()
    }
}

/// The nodes of one layer before any slot is removed. Even an empty tree has one node.
fn full_layer(tree: &KdTree, layer: usize) -> Vec<RemainingNode> {
    let entries = tree.entries(layer);
    let node_count = entries.div_ceil(FAN_OUT).max(1);
    let slots_per_node = FAN_OUT.pow(layer as u32 + 1);
    let full_node = |node: usize| {
        // Only the last node can have fewer children and slots than the others.
        let children = (entries - node * FAN_OUT).min(FAN_OUT);
        let slots = (tree.items().len() - node * slots_per_node).min(slots_per_node);
        RemainingNode {
            alive: ((1u32 << children) - 1) as u16,
            slots: slots as u32,
        }
    };
    (0..node_count).map(full_node).collect()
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
        fn agrees_with_a_plain_list((points, above) in labelled_points(700)) {
            let locations = Locations::new(points[0].len(), &points.concat());
            let ranks = |element| locations.ranks(locations.location_of(element));
            let tree = KdTree::new(locations.d(), 0..points.len() as u32, ranks);
            let mut remaining = RemainingSlots::new(&tree);
            let mut list: Vec<usize> = (0..points.len()).collect();
            for (z, &above) in (0..12).zip(&above) {
                if !list.is_empty() {
                    remaining.remove_slot(list.remove(7 * z as usize % list.len()));
                }
                let in_cone = |&slot: &usize| {
                    let p = &points[tree.items()[slot] as usize];
                    let z = &points[z as usize];
                    if above {
                        dominates(p, z)
                    } else {
                        dominates(z, p)
                    }
                };
                let cone = if above { Cone::Above } else { Cone::Below };
                let gone: Vec<usize> = list.extract_if(.., |slot| in_cone(slot)).collect();
                if z % 2 == 0 {
                    remaining.remove(cone, ranks(z));
                } else {
                    let mut reported = Vec::new();
                    remaining.drain(cone, ranks(z), |slot| reported.push(slot));
                    prop_assert_eq!(reported, gone);
                }
                prop_assert_eq!(
                    &(0..remaining.len())
                        .map(|i| remaining.nth(i))
                        .collect::<Vec<_>>(),
                    &list
                );
                let contained: Vec<usize> = (0..points.len())
                    .filter(|&slot| remaining.contains(slot))
                    .collect();
                prop_assert_eq!(&contained, &list);
                let even = list.iter().filter(|&slot| slot % 2 == 0).count();
                prop_assert_eq!(remaining.count_marked(&[0x5555; 50]) as usize, even);
            }
        }
    }
}
