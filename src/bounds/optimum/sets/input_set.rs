//! A set of a family's inputs, as a bit mask. `a & b` is the intersection, and `a - b` the
//! difference.
//!
//! The search by sets finds the cheapest decision tree for a finite list of weighted inputs, by
//! tracking which inputs are still consistent with the probes.

use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, Sub};

/// A set of inputs, by their numbers below `64·W`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct InputSet<const W: usize>([u64; W]);

impl<const W: usize> InputSet<W> {
    pub(super) const EMPTY: Self = Self([0; W]);

    pub(super) fn from_members(members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::EMPTY;
        for member in members {
            set.0[member / 64] |= 1 << (member % 64);
        }
        set
    }

    #[inline]
    pub(super) fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The mask as bytes. Byte `i` has the inputs from `8i` to `8i + 7`.
    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        self.0.into_iter().flat_map(u64::to_le_bytes)
    }

    pub(super) fn contains(self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub(super) fn is_subset(self, other: Self) -> bool {
        self.0
            .iter()
            .zip(other.0)
            .all(|(own, others)| own & !others == 0)
    }
}

/// Hashes only the words. A derived hash would add their number each time.
impl<const W: usize> Hash for InputSet<W> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for &word in &self.0 {
            state.write_u64(word);
        }
    }
}

impl<const W: usize> BitAnd for InputSet<W> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] & other.0[i]))
    }
}

impl<const W: usize> Sub for InputSet<W> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] & !other.0[i]))
    }
}
