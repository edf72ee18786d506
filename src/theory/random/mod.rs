//! Seeded randomness whose stream is the same in every version and on every platform.

mod binomial;
mod counts;
mod permutation;

use std::convert::Infallible;

use rand::distr::{Distribution as _, StandardUniform};
use rand::{Rng as _, SeedableRng, TryRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::FxHashSet;

use crate::theory::math::bit_set::BitSet;

pub(crate) use permutation::Permutation;

/// The source of randomness of families and algorithms: xoshiro256++, by Blackman and Vigna.
///
/// `Random` is a generator of [`rand`], so every distribution of that crate and of [`rand_distr`]
/// works with it. The methods of `Random` itself give the same numbers on every platform and in
/// every release. The distributions of those crates may not: many call the platform's `ln` or
/// `exp`, and a new major version may draw differently.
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
        let mut state = *key;
        let (words, _) = state.as_chunks_mut::<8>();
        for word in words {
            *word = mix(u64::from_le_bytes(*word) ^ mix(index)).to_le_bytes();
        }
        Self(Xoshiro256PlusPlus::from_seed(state))
    }

    /// 64 fair bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// An exactly uniform integer in `0..n`; 0 if `n` is 0.
    ///
    /// The method is D. Lemire's, "Fast random integer generation in an interval", ACM TOMACS
    /// 29(1), 2019. It gives the numbers of rand's `Uniform`, but divides only in the rare case
    /// that a draw may be rejected. That matters to RPE, which has a new `n` for each draw.
    #[inline]
    pub fn below(&mut self, n: u64) -> u64 {
        loop {
            let product = u128::from(self.bits()) * u128::from(n);
            let low = product as u64;
            // A draw is rejected if `low < 2^64 mod n`. The first test mostly saves that division.
            if low >= n || low >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
    }

    /// An exactly uniform integer in `0..n`, for an `n` of up to 128 bits.
    #[cfg(feature = "harness")]
    pub(crate) fn wide_below(&mut self, n: u128) -> u128 {
        if let Ok(n) = u64::try_from(n) {
            return self.below(n).into();
        }
        loop {
            // Draw as many bits as `n` has, until they are below it.
            let high = u128::from(self.bits());
            let low = u128::from(self.bits());
            let drawn = (high << 64 | low) >> n.leading_zeros();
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

    /// `count` uniform integers in `0..n`, with replacement and ascending, in expected time
    /// `O(count)`.
    ///
    /// The method is a bucket sort, with about one draw to a bucket. The draws are made twice, so
    /// that they need not be stored unsorted.
    pub(crate) fn sorted_sample(&mut self, n: u64, count: u64) -> Vec<u64> {
        // The buckets count in 32 bits.
        if count > u32::MAX.into() {
            let mut sample: Vec<u64> = (0..count).map(|_| self.below(n)).collect();
            sample.sort_unstable();
            return sample;
        }
        let bucket_bits = (n / count.max(1)).max(1).ilog2();
        let bucket_of = |drawn: u64| (drawn >> bucket_bits) as usize;
        let mut replay = self.clone();

        // Count the draws of each bucket.
        let mut positions = vec![0u32; bucket_of(n) + 1];
        for _ in 0..count {
            positions[bucket_of(self.below(n))] += 1;
        }

        // Exclusive prefix sums turn the counts into the positions at which the buckets start.
        let mut start = 0;
        for position in &mut positions {
            let size = *position;
            *position = start;
            start += size;
        }

        // Make the same draws again, and put each into its bucket.
        let mut sample = vec![0; count as usize];
        for _ in 0..count {
            let drawn = replay.below(n);
            let position = &mut positions[bucket_of(drawn)];
            sample[*position as usize] = drawn;
            *position += 1;
        }

        // Sort within the buckets. An insertion sort alone would mispredict a branch for every
        // other draw. Two passes without branches first sort each bucket of up to three draws.
        bubble_pass(&mut sample);
        bubble_pass(&mut sample);
        insertion_sort(&mut sample);
        sample
    }

    /// A uniform subset of `count` integers in `0..n` (all, if there are fewer), ascending.
    pub(crate) fn subset(&mut self, n: u64, count: u64) -> Vec<u64> {
        let count = count.min(n);
        let mut subset = Vec::with_capacity(count as usize);
        if BitSet::is_compact(n, count) {
            let mut chosen = BitSet::new(n);
            self.choose_distinct(n, count, |value| chosen.insert(value));
            chosen.append_to(&mut subset);
        } else {
            let mut chosen = FxHashSet::default();
            chosen.reserve(count as usize);
            self.choose_distinct(n, count, |value| chosen.insert(value));
            subset.extend(chosen);
            subset.sort_unstable();
        }
        subset
    }

    /// Puts a uniform subset of `count` integers in `0..n` into an empty set. `insert` adds a value
    /// to that set, and returns whether it is new.
    ///
    /// The method is Floyd's: Bentley and Floyd, "A sample of brilliance", CACM 30(9), 1987.
    fn choose_distinct(&mut self, n: u64, count: u64, mut insert: impl FnMut(u64) -> bool) {
        for top in n - count..n {
            let is_new = insert(self.below(top + 1));
            if !is_new {
                insert(top);
            }
        }
    }
}

/// One pass of a bubble sort: each value that has a greater one before it moves down one place.
#[inline]
fn bubble_pass(values: &mut [u64]) {
    let Some(&(mut greatest)) = values.first() else {
        return;
    };
    for i in 1..values.len() {
        let value = values[i];
        values[i - 1] = greatest.min(value);
        greatest = greatest.max(value);
    }
    values[values.len() - 1] = greatest;
}

/// The quickest sort for values that are nearly in order.
#[inline]
fn insertion_sort(values: &mut [u64]) {
    for i in 1..values.len() {
        let value = values[i];
        let mut position = i;
        while position > 0 && values[position - 1] > value {
            values[position] = values[position - 1];
            position -= 1;
        }
        values[position] = value;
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
mod tests;
