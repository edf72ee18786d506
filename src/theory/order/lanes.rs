//! Sixteen integers in SIMD lanes, one for each child of a node of the k-d tree, and sets of
//! children as 16-bit masks. Bit `i` of a mask stands for child `i`.
//!
//! A *lane* is one of the integers in a vector that the processor handles with a single
//! instruction. A vector has four lanes, so child `i` is lane `i % 4` of vector `i / 4`.

use wide::i32x4;

/// The number of children of a node: one for each bit of a `u16`.
pub(crate) const FAN_OUT: usize = 16;

/// The number of lanes in one SIMD vector.
pub(super) const VECTOR_LANES: usize = 4;

/// One integer for each child of a node.
pub(super) type Lanes = [i32x4; FAN_OUT / VECTOR_LANES];

/// The lanes that hold `value(child)` for each child.
#[inline]
pub(super) fn lanes_from_fn(value: impl Fn(usize) -> i32) -> Lanes {
    std::array::from_fn(|vector| {
        i32x4::new(std::array::from_fn(|lane| {
            value(VECTOR_LANES * vector + lane)
        }))
    })
}

/// The mask of the negative lanes. A SIMD comparison gives −1 in each lane where it holds.
#[inline]
pub(super) fn sign_mask(lanes: Lanes) -> u16 {
    let mut mask = 0;
    for (i, vector) in lanes.iter().enumerate() {
        mask |= (vector.move_mask() as u16) << (VECTOR_LANES * i);
    }
    mask
}

/// The least of the sixteen integers.
#[inline]
pub(super) fn min_lane(lanes: &Lanes) -> i32 {
    let first_half = lanes[0].min(lanes[1]);
    let second_half = lanes[2].min(lanes[3]);
    let [a, b, c, d] = first_half.min(second_half).to_array();
    a.min(b).min(c.min(d))
}

/// The greatest of the sixteen integers.
#[inline]
pub(super) fn max_lane(lanes: &Lanes) -> i32 {
    // The bitwise complement reverses the order, and cannot overflow.
    !min_lane(&lanes.map(|vector| !vector))
}

/// The mask of those of a node's `children` that are members of a set.
#[inline]
pub(crate) fn mask_where<T>(children: &[T], is_member: impl Fn(&T) -> bool) -> u16 {
    let mut mask = 0;
    for child in children.iter().rev() {
        mask = mask << 1 | u16::from(is_member(child));
    }
    mask
}

/// The positions of the set bits of a mask, ascending.
#[inline]
pub(super) fn set_bits(mut mask: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let lowest = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        Some(lowest)
    })
}
