//! A static k-d tree, for searches among the points that lie above or below a given point.
//!
//! The tree follows J. L. Bentley, "Multidimensional binary search trees used for associative
//! searching", CACM 18(9), 1975. Four binary levels are merged into one node, so that SIMD
//! instructions compare a query with the bounding boxes of sixteen children at once.
//!
//! A point `p` *dominates* `z`, written `p ⪰ z`, if it is at least as large in every coordinate.
//! [`Lanes`] holds one integer for each of a node's sixteen children, and a *mask* is a set of
//! children, in which bit `i` stands for child `i`.

use wide::{CmpGt as _, i32x4};

use super::lanes::{FAN_OUT, Lanes, VECTOR_LANES, lanes_from_fn, max_lane, min_lane, sign_mask};

/// One of the two cones at a point `z`: all that dominates it, or all that it dominates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cone {
    /// The points `p ⪰ z`.
    Above,
    /// The points `p ⪯ z`.
    Below,
}

/// An index of *items*, which are numbers of elements or of locations with `d` ranks each. A rank
/// stands for a coordinate: it is the position in that dimension's sorted order.
///
/// The items are laid out in a row of *slots*, so that neighbouring slots are close in space. The
/// tree above them needs no pointers. Layer 0 has an *entry* for each slot. Each run of [`FAN_OUT`]
/// entries of a layer is a *node*, and node `i` is entry `i` of the next layer up. The top layer is
/// one node.
#[derive(Debug)]
pub(crate) struct KdTree {
    d: usize,
    /// The item in each slot.
    items: Vec<u32>,
    /// The lower corners of the entries' bounding boxes. `lows[layer][node * d + k]` has coordinate
    /// `k` for all entries of a node.
    lows: Vec<Vec<Lanes>>,
    /// The upper corners, laid out as `lows` is. Layer 0 is empty, because its boxes are points.
    highs: Vec<Vec<Lanes>>,
}

impl KdTree {
    /// Builds the tree in `O(d·n·log n)`. The layout depends on the set of items alone.
    pub(crate) fn new<'a>(
        d: usize,
        items: impl Iterator<Item = u32>,
        ranks: impl Fn(u32) -> &'a [i32],
    ) -> Self {
        // Put the items into their slots.
        let mut keyed: Vec<u64> = items.map(u64::from).collect();
        sort_into_slots(&mut keyed, &ranks, &mut vec![(0, 0); d]);
        let items: Vec<u32> = keyed.into_iter().map(|key| key as u32).collect();

        // Add layers of bounding boxes, until a layer is one node.
        let mut lows = vec![pack_layer(d, items.len(), |slot, k| ranks(items[slot])[k])];
        let mut highs: Vec<Vec<Lanes>> = vec![Vec::new()];
        loop {
            let top = lows.len() - 1;
            let low = &lows[top];
            let nodes = low.len() / d;
            if nodes <= 1 {
                break;
            }
            let high = if top == 0 { low } else { &highs[top] };
            let next_low = pack_layer(d, nodes, |node, k| min_lane(&low[node * d + k]));
            let next_high = pack_layer(d, nodes, |node, k| max_lane(&high[node * d + k]));
            lows.push(next_low);
            highs.push(next_high);
        }
        Self {
            d,
            items,
            lows,
            highs,
        }
    }

    /// The item in each slot.
    pub(crate) fn items(&self) -> &[u32] {
        &self.items
    }

    /// The number of layers, which is at least 1.
    pub(super) fn layers(&self) -> usize {
        self.lows.len()
    }

    /// The number of entries in a layer.
    pub(super) fn entries(&self, layer: usize) -> usize {
        self.items.len().div_ceil(FAN_OUT.pow(layer as u32))
    }

    /// The mask of a node's children whose boxes meet the cone at `z`. In layer 0 the boxes are
    /// points, so these are exactly the slots in the cone.
    #[inline]
    pub(super) fn children_meeting(&self, layer: usize, node: usize, cone: Cone, z: &[i32]) -> u16 {
        // A box meets the cone above `z` exactly if its upper corner is in that cone, and the cone
        // below `z` exactly if its lower corner is. Layer 0 keeps its points in `lows` alone.
        let corners = if cone == Cone::Above && layer > 0 {
            &self.highs
        } else {
            &self.lows
        };
        in_cone(&corners[layer][node * self.d..][..self.d], cone, z)
    }

    /// The mask of a node's children whose boxes lie wholly in the cone at `z`. The layer must be
    /// above 0.
    #[inline]
    pub(super) fn children_inside(&self, layer: usize, node: usize, cone: Cone, z: &[i32]) -> u16 {
        // A box lies in the cone above `z` exactly if its lower corner does, and in the cone below
        // `z` exactly if its upper corner does.
        let corners = if cone == Cone::Above {
            &self.lows
        } else {
            &self.highs
        };
        in_cone(&corners[layer][node * self.d..][..self.d], cone, z)
    }
}

/// The mask of those of sixteen corners that lie in the cone at `z`. `corners[k]` has coordinate
/// `k` of all sixteen.
#[inline]
fn in_cone(corners: &[Lanes], cone: Cone, z: &[i32]) -> u16 {
    let mut outside = [i32x4::ZERO; FAN_OUT / VECTOR_LANES];
    for (lanes, &bound) in corners.iter().zip(z) {
        let bound = i32x4::splat(bound);
        for (is_outside, &rank) in outside.iter_mut().zip(lanes) {
            *is_outside |= if cone == Cone::Above {
                bound.cmp_gt(rank)
            } else {
                rank.cmp_gt(bound)
            };
        }
    }
    // A lane of `outside` is −1 if some coordinate of its corner is on the wrong side of `z`.
    !sign_mask(outside)
}

/// A layer in which coordinate `k` of each entry is `value(entry, k)`. The last node is filled up
/// with copies of its last entry, which widens no box.
fn pack_layer(d: usize, entries: usize, value: impl Fn(usize, usize) -> i32) -> Vec<Lanes> {
    let nodes = entries.div_ceil(FAN_OUT);
    let mut layer = Vec::with_capacity(nodes * d);
    for node in 0..nodes {
        let entry = |child: usize| (node * FAN_OUT + child).min(entries - 1);
        for k in 0..d {
            layer.push(lanes_from_fn(|child| value(entry(child), k)));
        }
    }
    layer
}

/// Orders items as the leaves of a binary k-d tree.
///
/// Each word of `keyed` has an item in its low half, and scratch space for a rank in its high half.
/// `extents` is scratch space for the least and the greatest rank in each dimension.
fn sort_into_slots<'a>(
    keyed: &mut [u64],
    ranks: &impl Fn(u32) -> &'a [i32],
    extents: &mut [(i32, i32)],
) {
    if keyed.len() <= FAN_OUT {
        keyed.sort_unstable_by_key(|&key| key as u32);
        return;
    }

    // Find the dimension in which the items are spread most widely.
    extents.fill((i32::MAX, i32::MIN));
    for &key in keyed.iter() {
        for (extent, &rank) in extents.iter_mut().zip(ranks(key as u32)) {
            *extent = (extent.0.min(rank), extent.1.max(rank));
        }
    }
    let widest = (0..extents.len())
        .max_by_key(|&k| extents[k].1 - extents[k].0)
        .expect("d is at least 1");

    // Split along it at a power of two, so that each node of 16, 256, … slots is a subtree.
    for key in keyed.iter_mut() {
        let item = *key as u32;
        *key = (ranks(item)[widest] as u64) << 32 | u64::from(item);
    }
    let middle = keyed.len().next_power_of_two() / 2;
    keyed.select_nth_unstable(middle);
    let (low, high) = keyed.split_at_mut(middle);
    sort_into_slots(low, ranks, extents);
    sort_into_slots(high, ranks, extents);
}
