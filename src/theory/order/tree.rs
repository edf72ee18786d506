//! A static k-d tree with sixteen children to a node, compared with a query all at once.

use wide::{CmpGt as _, i32x4};

/// The children of a node.
pub(crate) const FAN_OUT: usize = 16;

/// One integer for each child of a node.
pub(super) type Lanes = [i32x4; FAN_OUT / 4];

/// One of the two cones at a point `z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cone {
    /// The points `p ⪰ z`.
    Above,
    /// The points `p ⪯ z`.
    Below,
}

/// Items with `d` ranks each, laid out in *slots* so that neighbouring slots are close in space.
///
/// The tree is implicit. Layer 0 has an entry per slot; entry `i` of a higher layer covers the entries
/// `FAN·i..FAN·(i+1)` of the layer beneath, which are that layer's *node* `i`. The top layer is one node.
#[derive(Debug)]
pub(crate) struct KdTree {
    d: usize,
    items: Vec<u32>,
    /// The lower corners of the entries' boxes: `lows[layer][node * d + k]`.
    lows: Vec<Vec<Lanes>>,
    /// The upper corners. Empty in layer 0, where boxes are points.
    highs: Vec<Vec<Lanes>>,
}

impl KdTree {
    /// Builds the tree in `O(d·n·log n)`. The layout depends on the set of items alone.
    pub(crate) fn new<'a>(
        d: usize,
        items: impl Iterator<Item = u32>,
        ranks: impl Fn(u32) -> &'a [i32],
    ) -> Self {
        let mut keyed: Vec<u64> = items.map(u64::from).collect();
        arrange(&mut keyed, &ranks, &mut vec![(0, 0); d]);
        let items: Vec<u32> = keyed.into_iter().map(|key| key as u32).collect();

        let mut lows = vec![layer(d, items.len(), |slot, k| ranks(items[slot])[k])];
        let mut highs = vec![Vec::new()];
        while let Some(low) = lows.last().filter(|low| low.len() > d) {
            let high = highs.last().filter(|high| !high.is_empty()).unwrap_or(low);
            let nodes = low.len() / d;
            let next_low = layer(d, nodes, |node, k| least(&low[node * d + k]));
            let next_high = layer(d, nodes, |node, k| {
                !least(&high[node * d + k].map(|lanes| !lanes))
            });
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

    pub(super) fn layers(&self) -> usize {
        self.lows.len()
    }

    /// The number of entries in a layer.
    pub(super) fn entries(&self, layer: usize) -> usize {
        self.items.len().div_ceil(FAN_OUT.pow(layer as u32))
    }

    /// The children of a node whose boxes meet the cone at `z`, as a mask. In layer 0 that is exact.
    #[inline]
    pub(super) fn meeting(&self, layer: usize, node: usize, side: Cone, z: &[i32]) -> u16 {
        let corners = if side == Cone::Above && layer > 0 {
            &self.highs
        } else {
            &self.lows
        };
        in_cone(&corners[layer][node * self.d..][..self.d], side, z)
    }

    /// The children of a node above layer 0 whose boxes lie wholly in the cone at `z`, as a mask.
    #[inline]
    pub(super) fn inside(&self, layer: usize, node: usize, side: Cone, z: &[i32]) -> u16 {
        let corners = if side == Cone::Above {
            &self.lows
        } else {
            &self.highs
        };
        in_cone(&corners[layer][node * self.d..][..self.d], side, z)
    }
}

#[inline]
fn in_cone(corners: &[Lanes], side: Cone, z: &[i32]) -> u16 {
    let mut outside = [i32x4::ZERO; FAN_OUT / 4];
    for (lanes, &bound) in corners.iter().zip(z) {
        let bound = i32x4::splat(bound);
        for (out, &rank) in outside.iter_mut().zip(lanes) {
            *out |= if side == Cone::Above {
                bound.cmp_gt(rank)
            } else {
                rank.cmp_gt(bound)
            };
        }
    }
    !mask(outside)
}

/// The sign bits of sixteen lanes.
#[inline]
pub(super) fn mask(lanes: Lanes) -> u16 {
    lanes.iter().enumerate().fold(0, |mask, (i, quad)| {
        mask | (quad.move_mask() as u16) << (4 * i)
    })
}

#[inline]
pub(super) fn least(lanes: &Lanes) -> i32 {
    let [a, b, c, d] = lanes[0]
        .min(lanes[1])
        .min(lanes[2].min(lanes[3]))
        .to_array();
    a.min(b).min(c.min(d))
}

/// The positions of the set bits, ascending.
#[inline]
pub(super) fn ones(mut mask: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        position
    })
}

/// Packs `value(entry, k)` into nodes. The last node repeats its last entry, which widens no box.
fn layer(d: usize, entries: usize, value: impl Fn(usize, usize) -> i32) -> Vec<Lanes> {
    let lanes = |node: usize, k: usize| -> Lanes {
        std::array::from_fn(|i| {
            i32x4::new(std::array::from_fn(|j| {
                value((node * FAN_OUT + 4 * i + j).min(entries - 1), k)
            }))
        })
    };
    (0..entries.div_ceil(FAN_OUT))
        .flat_map(|node| (0..d).map(move |k| (node, k)))
        .map(|(node, k)| lanes(node, k))
        .collect()
}

/// Splits along the widest dimension at a power of two, so that every node of the implicit tree is a cell.
///
/// An item is the low half of its word; the high half is scratch space for its rank.
fn arrange<'a>(keyed: &mut [u64], ranks: &impl Fn(u32) -> &'a [i32], extents: &mut [(i32, i32)]) {
    if keyed.len() <= FAN_OUT {
        keyed.sort_unstable_by_key(|&key| key as u32);
        return;
    }
    extents.fill((i32::MAX, i32::MIN));
    for &key in keyed.iter() {
        for (extent, &rank) in extents.iter_mut().zip(ranks(key as u32)) {
            *extent = (extent.0.min(rank), extent.1.max(rank));
        }
    }
    let widest = (0..extents.len())
        .max_by_key(|&k| extents[k].1 - extents[k].0)
        .expect("d is at least 1");
    for key in keyed.iter_mut() {
        *key = (ranks(*key as u32)[widest] as u64) << 32 | u64::from(*key as u32);
    }
    let middle = keyed.len().next_power_of_two() / 2;
    keyed.select_nth_unstable(middle);
    let (low, high) = keyed.split_at_mut(middle);
    arrange(low, ranks, extents);
    arrange(high, ranks, extents);
}
