//! A set of points from which cones are removed.

use super::tree::{Cone, FAN_OUT, KdTree, ones};

/// The slots of a [`KdTree`] that have not been removed. A search never enters what is gone.
#[derive(Debug)]
pub(crate) struct RemainingSlots<'t> {
    tree: &'t KdTree,
    /// `nodes[layer][node]`. A node under a dead entry is stale.
    nodes: Vec<Vec<Node>>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    alive: u16,
    slots: u32,
}

impl<'t> RemainingSlots<'t> {
    /// All slots, in `O(n/FAN)`.
    pub(crate) fn new(tree: &'t KdTree) -> Self {
        let nodes = (0..tree.layers()).map(|layer| {
            let entries = tree.entries(layer);
            let span = FAN_OUT.pow(layer as u32 + 1);
            let node = |i: usize| Node {
                alive: ((1u32 << (entries - i * FAN_OUT).min(FAN_OUT)) - 1) as u16,
                slots: (tree.items().len() - i * span).min(span) as u32,
            };
            (0..entries.div_ceil(FAN_OUT).max(1)).map(node).collect()
        });
        Self {
            tree,
            nodes: nodes.collect(),
        }
    }

    fn top(&self) -> usize {
        self.nodes.len() - 1
    }

    pub(crate) fn len(&self) -> u32 {
        self.nodes[self.top()][0].slots
    }

    pub(crate) fn contains(&self, slot: usize) -> bool {
        let mut entry = slot;
        self.nodes.iter().all(|layer| {
            let alive = layer[entry / FAN_OUT].alive >> (entry % FAN_OUT) & 1 == 1;
            entry /= FAN_OUT;
            alive
        })
    }

    /// The remaining slot that has `index` others before it.
    pub(crate) fn nth(&self, mut index: u32) -> usize {
        let mut node = 0;
        for layer in (1..=self.top()).rev() {
            let first_child = node * FAN_OUT;
            for i in ones(self.nodes[layer][node].alive) {
                node = first_child + i;
                match index.checked_sub(self.nodes[layer - 1][node].slots) {
                    Some(rest) => index = rest,
                    None => break,
                }
            }
        }
        node * FAN_OUT
            + ones(self.nodes[0][node].alive)
                .nth(index as usize)
                .expect("the index is below the length")
    }

    /// Removes a cone. A subtree that lies inside it goes in one step.
    pub(crate) fn remove(&mut self, side: Cone, z: &[i32]) {
        if self.len() > 0 {
            self.remove_under::<false>(self.top(), 0, side, z, &mut |_| ());
        }
    }

    /// Removes one slot that remains.
    pub(crate) fn remove_slot(&mut self, slot: usize) {
        let mut entry = slot;
        let mut is_emptied = true;
        for layer in &mut self.nodes {
            let node = &mut layer[entry / FAN_OUT];
            node.alive &= !(u16::from(is_emptied) << (entry % FAN_OUT));
            node.slots -= 1;
            is_emptied = node.slots == 0;
            entry /= FAN_OUT;
        }
    }

    /// Removes a cone, and reports each slot that was in it.
    pub(crate) fn drain(&mut self, side: Cone, z: &[i32], mut report: impl FnMut(usize)) {
        if self.len() > 0 {
            self.remove_under::<true>(self.top(), 0, side, z, &mut report);
        }
    }

    /// Returns the number of slots removed.
    #[inline]
    fn remove_under<const REPORT: bool>(
        &mut self,
        layer: usize,
        node: usize,
        side: Cone,
        z: &[i32],
        report: &mut impl FnMut(usize),
    ) -> u32 {
        let met = self.tree.meeting(layer, node, side, z) & self.nodes[layer][node].alive;
        if met == 0 {
            return 0;
        }
        let mut emptied = 0;
        let mut removed = 0;
        if layer == 0 {
            (emptied, removed) = (met, met.count_ones());
            if REPORT {
                ones(met).for_each(|i| report(node * FAN_OUT + i));
            }
        } else {
            let inside = if REPORT {
                0
            } else {
                self.tree.inside(layer, node, side, z)
            };
            for i in ones(met) {
                let child = node * FAN_OUT + i;
                let held = self.nodes[layer - 1][child].slots;
                let gone = if inside >> i & 1 == 1 {
                    held
                } else {
                    self.remove_under::<REPORT>(layer - 1, child, side, z, report)
                };
                emptied |= u16::from(gone == held) << i;
                removed += gone;
            }
        }
        let node = &mut self.nodes[layer][node];
        node.alive &= !emptied;
        node.slots -= removed;
        removed
    }

    /// How many remaining slots are marked. Slot `s` is marked by bit `s % FAN` of `marks[s / FAN]`.
    pub(crate) fn count_marked(&self, marks: &[u16]) -> u32 {
        self.count_under(self.top(), 0, marks)
    }

    fn count_under(&self, layer: usize, node: usize, marks: &[u16]) -> u32 {
        let alive = self.nodes[layer][node].alive;
        match layer {
            0 => (alive & marks[node]).count_ones(),
            _ => ones(alive)
                .map(|i| self.count_under(layer - 1, node * FAN_OUT + i, marks))
                .sum(),
        }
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
                    if above { dominates(p, z) } else { dominates(z, p) }
                };
                let side = if above { Cone::Above } else { Cone::Below };
                let gone: Vec<usize> = list.extract_if(.., |slot| in_cone(slot)).collect();
                if z % 2 == 0 {
                    remaining.remove(side, ranks(z));
                } else {
                    let mut reported = Vec::new();
                    remaining.drain(side, ranks(z), |slot| reported.push(slot));
                    prop_assert_eq!(reported, gone);
                }
                prop_assert_eq!(&(0..remaining.len()).map(|i| remaining.nth(i)).collect::<Vec<_>>(), &list);
                let contained: Vec<usize> = (0..points.len()).filter(|&slot| remaining.contains(slot)).collect();
                prop_assert_eq!(&contained, &list);
                let even = list.iter().filter(|&slot| slot % 2 == 0).count();
                prop_assert_eq!(remaining.count_marked(&[0x5555; 50]) as usize, even);
            }
        }
    }
}
