//! A random order of up to 2^53 things, in constant memory.
//!
//! The order is never stored: the image of an index is computed from a random key. A *Feistel
//! network* does that by splitting the index into two halves of bits, and in turn XORing each half
//! with a hash of the other. Each such *round* can be undone, so no two indices have the same
//! image.

use super::{Random, mix};

/// A keyed pseudo-random permutation of `0..len`.
///
/// A Feistel network permutes the smallest range of bits that holds `len`, and is applied again
/// until the value falls below `len`. This is the cycle walking of Black and Rogaway, "Ciphers with
/// arbitrary finite domains", CT-RSA 2002.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permutation {
    len: u64,
    key: u64,
}

impl Permutation {
    /// The least width of the network. Narrower networks are measurably far from uniform.
    const MIN_BITS: u32 = 8;
    /// How often each half is mixed into the other. Four single rounds make a strong pseudo-random
    /// permutation (Luby and Rackoff); two more are a margin for narrow halves.
    const DOUBLE_ROUNDS: u64 = 3;

    /// A random permutation of `0..len`. It takes one draw from `rng`.
    pub(crate) fn new(len: u64, rng: &mut Random) -> Self {
        Self {
            len,
            key: rng.bits(),
        }
    }

    /// One of many independent permutations of the same things. Variant 0 is this permutation.
    pub(crate) fn variant(self, index: u64) -> Self {
        Self {
            key: self.key ^ mix(index),
            ..self
        }
    }

    /// The permutation of `0..len` that has the same key.
    pub(crate) fn with_len(self, len: u64) -> Self {
        Self { len, ..self }
    }

    /// The image of `index`, which must be below `len`.
    #[inline]
    pub(crate) fn at(self, mut index: u64) -> u64 {
        debug_assert!(index < self.len);
        let bits = (u64::BITS - (self.len - 1).leading_zeros()).max(Self::MIN_BITS);
        let low_bits = bits / 2;
        let high_bits = bits - low_bits;
        // `mix` is a hash of 64 bits.
        // The round function: `output_bits` pseudo-random bits from the key, the round and one
        // half.
        let round = |round_index: u64, half: u64, output_bits: u32| {
            mix(self.key ^ (round_index << 32 | half)) >> (u64::BITS - output_bits)
        };
        loop {
            let mut high = index >> low_bits;
            let mut low = index & ((1 << low_bits) - 1);
            for pass in 0..Self::DOUBLE_ROUNDS {
                high ^= round(2 * pass, low, high_bits);
                low ^= round(2 * pass + 1, high, low_bits);
            }
            index = high << low_bits | low;
            if index < self.len {
                return index;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_uniform;

    #[test]
    fn is_a_bijection() {
        let mut rng = Random::new(0);
        for len in [1, 2, 7, 256, 257, 5000] {
            let permutation = Permutation::new(len, &mut rng);
            let mut images: Vec<u64> = (0..len).map(|i| permutation.at(i)).collect();
            images.sort_unstable();
            assert!(images.into_iter().eq(0..len));
        }
    }

    #[test]
    fn all_orders_of_a_few_things_are_equally_likely() {
        let mut rng = Random::new(0);
        assert_uniform(120, 60_000, || {
            let permutation = Permutation::new(5, &mut rng);
            [0, 1, 2, 3, 4].map(|i| permutation.at(i))
        });
    }

    #[test]
    fn neighbours_fall_in_independent_halves() {
        let mut rng = Random::new(0);
        for len in [1_000_000, 1 << 53] {
            assert_uniform(256, 200_000, || {
                let permutation = Permutation::new(len, &mut rng);
                std::array::from_fn::<_, 8, _>(|i| permutation.at(i as u64) < len / 2)
            });
        }
    }
}
