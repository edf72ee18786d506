//! Seeded randomness whose stream is the same in every version and on every platform.

mod binomial;
mod counts;
mod permutation;

use std::convert::Infallible;

use rand::distr::{Distribution as _, StandardUniform};
use rand::{Rng as _, SeedableRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub(crate) use permutation::Permutation;

/// The source of randomness of families and algorithms: xoshiro256++.
///
/// It is a generator of [`rand`], so every distribution of that crate and of [`rand_distr`] works with it. Its own
/// methods give the same numbers on every platform and in every release. Theirs may not: many call the platform's `ln`
/// or `exp`, and a new major version may draw differently.
///
/// # Example
/// ```
/// use monoprobe::Random;
/// use monoprobe::rand::RngExt as _;
/// use monoprobe::rand_distr::StandardNormal;
///
/// let mut rng = Random::new(1);
/// let x: f64 = rng.sample(StandardNormal);
/// assert!(x.abs() < 6.0 && rng.random_range(1..=6) <= 6);
/// ```
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl TryRng for Random {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.0.try_next_u32()
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        self.0.try_next_u64()
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.try_fill_bytes(bytes)
    }
}

impl SeedableRng for Random {
    type Seed = [u8; 32];

    fn from_seed(seed: [u8; 32]) -> Self {
        Self(Xoshiro256PlusPlus::from_seed(seed))
    }

    fn seed_from_u64(seed: u64) -> Self {
        Self::new(seed)
    }
}

impl Random {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Stream number `index` of the streams that share a 256-bit `key`.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn keyed(key: &[u8; 32], index: u64) -> Self {
        let mut state = [0; 32];
        for (to, from) in state
            .as_chunks_mut::<8>()
            .0
            .iter_mut()
            .zip(key.as_chunks::<8>().0)
        {
            *to = mix(u64::from_le_bytes(*from) ^ mix(index)).to_le_bytes();
        }
        Self(Xoshiro256PlusPlus::from_seed(state))
    }

    /// 64 fair bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// An exactly uniform integer in `0..n`, by Lemire's method; 0 if `n` is 0.
    ///
    /// It is rand's `Uniform`, but divides only in the rare case that a draw may be rejected: RPE has a new `n` for each.
    #[inline]
    pub fn below(&mut self, n: u64) -> u64 {
        loop {
            let product = u128::from(self.bits()) * u128::from(n);
            let low = product as u64;
            if low >= n || low >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
    }

    /// The same as [`below`](Self::below), for an `n` of any size.
    #[cfg(feature = "harness")]
    pub(crate) fn wide_below(&mut self, n: u128) -> u128 {
        if let Ok(n) = u64::try_from(n) {
            return self.below(n).into();
        }
        loop {
            let drawn =
                (u128::from(self.bits()) << 64 | u128::from(self.bits())) >> n.leading_zeros();
            if drawn < n {
                return drawn;
            }
        }
    }

    /// A uniform real in `[0, 1)`, with 53 bits.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        StandardUniform.sample(self)
    }

    /// True with probability `p`.
    #[inline]
    pub fn chance(&mut self, p: f64) -> bool {
        self.unit() < p
    }

    /// `count` uniform integers in `0..n`, with replacement and ascending, in expected time `O(count)`.
    pub(crate) fn sorted_sample(&mut self, n: u64, count: u64) -> Vec<u64> {
        if count > u32::MAX.into() {
            let mut sample: Vec<u64> = (0..count).map(|_| self.below(n)).collect();
            sample.sort_unstable();
            return sample;
        }
        // The draws are made twice: to count each bucket's, and to put them there.
        let shift = (n / count.max(1)).max(1).ilog2();
        let mut ends = vec![0u32; (n >> shift) as usize + 1];
        let mut again = self.clone();
        (0..count).for_each(|_| ends[(self.below(n) >> shift) as usize] += 1);
        ends.iter_mut()
            .fold(0, |start, size| start + std::mem::replace(size, start));
        let mut sample = vec![0; count as usize];
        for drawn in (0..count).map(|_| again.below(n)) {
            let end = &mut ends[(drawn >> shift) as usize];
            sample[*end as usize] = drawn;
            *end += 1;
        }
        // A bucket has about one, so insertion is quickest.
        for i in 1..sample.len() {
            let drawn = sample[i];
            let mut at = i;
            while at > 0 && sample[at - 1] > drawn {
                (sample[at], at) = (sample[at - 1], at - 1);
            }
            sample[at] = drawn;
        }
        sample
    }

    /// A uniform subset of `count` integers in `0..n` (all, if there are fewer), ascending. Floyd's method.
    pub(crate) fn subset(&mut self, n: u64, count: u64) -> Vec<u64> {
        let mut chosen = std::collections::BTreeSet::new();
        for top in n.saturating_sub(count)..n {
            if !chosen.insert(self.below(top + 1)) {
                chosen.insert(top);
            }
        }
        chosen.into_iter().collect()
    }
}

/// SplitMix64's output function: a bijection in which every input bit reaches every output bit.
#[inline]
fn mix(mut x: u64) -> u64 {
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_uniform;

    #[test]
    fn streams_are_pinned() {
        let mut rng = Random::new(1);
        let drawn = [
            rng.bits(),
            rng.below(1000),
            rng.binomial(1 << 40, 0.3),
            rng.occupied(1 << 30, 1 << 31),
        ];
        assert_eq!(
            drawn,
            [
                14_971_601_782_005_023_387,
                747,
                329_852_761_490,
                844_973_991
            ]
        );
        assert_eq!(
            Random::keyed(&std::array::from_fn(|i| i as u8), 7).bits(),
            2_211_409_605_269_579_118
        );
    }

    #[test]
    fn below_is_the_uniform_of_rand() {
        for n in [1, 2, 7, 1000, (1 << 32) + 1, 1 << 53, 3 << 62, u64::MAX] {
            let (mut ours, mut theirs) = (Random::new(n), Random::seed_from_u64(n));
            let uniform = rand::distr::Uniform::new(0, n).unwrap();
            assert!(
                (0..1000).all(|_| ours.below(n) == uniform.sample(&mut theirs)),
                "n = {n}"
            );
        }
    }

    #[test]
    fn unit_is_the_top_53_bits() {
        let mut rng = Random::new(0);
        let mut again = Random::new(0);
        assert!((0..1000).all(|_| rng.unit() == (again.bits() >> 11) as f64 / (1u64 << 53) as f64));
    }

    #[test]
    fn below_is_uniform_where_a_modulus_would_not_be() {
        let mut rng = Random::new(0);
        assert_uniform(7, 70_000, || rng.below(7));
        assert_uniform(3, 30_000, || rng.below(3 << 62) % 3);
    }

    #[test]
    #[cfg(feature = "harness")]
    fn wide_below_is_uniform_in_its_high_and_low_digits() {
        let mut rng = Random::new(0);
        assert_uniform(15, 30_000, || {
            let drawn = rng.wide_below(5 << 90);
            (drawn >> 90, drawn % 3)
        });
    }

    #[test]
    fn a_sorted_sample_is_the_draws_sorted() {
        for (n, count) in [
            (1, 5),
            (7, 0),
            (7, 100),
            (100, 100),
            (1000, 37),
            (1 << 53, 1000),
        ] {
            let (mut fast, mut plain) = (Random::new(n), Random::new(n));
            let mut expected: Vec<u64> = (0..count).map(|_| plain.below(n)).collect();
            expected.sort_unstable();
            assert_eq!(
                (fast.sorted_sample(n, count), fast.bits()),
                (expected, plain.bits())
            );
        }
    }

    #[test]
    fn subsets_are_uniform() {
        let mut rng = Random::new(0);
        assert_uniform(10, 50_000, || rng.subset(5, 2));
        assert_eq!(rng.subset(3, 9), [0, 1, 2]);
    }

    #[test]
    fn first_draws_of_neighbouring_streams_are_independent() {
        let key = std::array::from_fn(|i| (i * 37) as u8);
        let mut index = 0;
        assert_uniform(64, 100_000, || {
            index += 2;
            (
                Random::keyed(&key, index).below(8),
                Random::keyed(&key, index + 1).below(8),
            )
        });
    }
}
