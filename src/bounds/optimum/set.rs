//! A set of inputs, as `W` words of bits.

use std::hash::{Hash, Hasher};
use std::ops::{BitAnd, Sub};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Inputs<const W: usize>([u64; W]);

impl<const W: usize> Inputs<W> {
    pub(super) const NONE: Self = Self([0; W]);

    pub(super) fn of(members: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::NONE;
        members
            .into_iter()
            .for_each(|member| set.0[member / 64] |= 1 << (member % 64));
        set
    }

    #[inline]
    pub(super) fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub(super) fn bytes(self) -> impl Iterator<Item = u8> {
        self.0.into_iter().flat_map(u64::to_le_bytes)
    }

    pub(super) fn contains(self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        self.0
            .iter()
            .zip(other.0)
            .all(|(own, others)| own & !others == 0)
    }
}

impl<const W: usize> Hash for Inputs<W> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|&word| state.write_u64(word));
    }
}

impl<const W: usize> BitAnd for Inputs<W> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] & other.0[i]))
    }
}

impl<const W: usize> Sub for Inputs<W> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] & !other.0[i]))
    }
}
