//! A set of small integers, with one bit for each.

/// A set of integers below a bound.
pub(crate) struct BitSet(Vec<u64>);

impl BitSet {
    /// The empty set, with room for the integers below `bound`.
    pub(crate) fn new(bound: u64) -> Self {
        Self(vec![0; bound.div_ceil(64) as usize])
    }

    #[inline]
    pub(crate) fn contains(&self, value: u64) -> bool {
        self.0[(value / 64) as usize] >> (value % 64) & 1 == 1
    }

    /// Adds a value, and returns whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, value: u64) -> bool {
        let is_new = !self.contains(value);
        self.0[(value / 64) as usize] |= 1 << (value % 64);
        is_new
    }

    /// Appends the members to `values`, in ascending order.
    pub(crate) fn append_to(&self, values: &mut Vec<u64>) {
        for (index, mut word) in (0..).zip(self.0.iter().copied()) {
            while word != 0 {
                values.push(64 * index + u64::from(word.trailing_zeros()));
                // Clear the lowest set bit.
                word &= word - 1;
            }
        }
    }

    /// Whether a set with this `bound` takes no more memory than a list of `count` integers.
    pub(crate) fn is_compact(bound: u64, count: u64) -> bool {
        bound / 64 <= count
    }
}
