//! The exact value of a given rank, among more values than fit in memory.
//!
//! A value's *rank* is its position in the sorted sample, counted from 1. The method is radix
//! selection. Each float has a *key*, an integer that is ordered as `f64::total_cmp` orders the
//! floats. A *pass* over the values counts the keys in each of 2¹⁶ equal *buckets*, and the next
//! pass divides the bucket that has the rank. So four passes always suffice, and two do for counts
//! up to a million.

/// Each pass settles at least this many of a key's 64 bits.
const BUCKET_BITS: u32 = 16;

const SIGN_BIT: u64 = 1 << 63;

/// The search for one rank. Give it every value in each pass, until it has its `value`.
pub(super) struct RankSearch {
    /// The least and the greatest key that the wanted value may have.
    least: u64,
    greatest: u64,
    /// The wanted rank among the values with such keys.
    rank: u64,
    /// The low bits of a key's distance from `least` that do not matter to its bucket.
    shift: u32,
    buckets: Vec<Bucket>,
}

/// The number of keys in a bucket, and the least and the greatest of them.
#[derive(Clone, Copy)]
struct Bucket {
    count: u64,
    least: u64,
    greatest: u64,
}

impl RankSearch {
    /// The search among values of which none is NaN. At least `rank` values must come.
    pub(super) fn new(rank: u64) -> Self {
        Self::between(rank, u64::MIN, u64::MAX)
    }

    fn between(rank: u64, least: u64, greatest: u64) -> Self {
        let distance = greatest - least;
        let shift = (u64::BITS - distance.leading_zeros()).saturating_sub(BUCKET_BITS);
        let empty = Bucket {
            count: 0,
            least: u64::MAX,
            greatest: 0,
        };
        Self {
            least,
            greatest,
            rank,
            shift,
            buckets: vec![empty; (distance >> shift) as usize + 1],
        }
    }

    /// The value of the rank, once it is known.
    pub(super) fn value(&self) -> Option<f64> {
        (self.least == self.greatest).then(|| from_key(self.least))
    }

    #[inline]
    pub(super) fn add(&mut self, value: f64) {
        let key = key(value);
        if (self.least..=self.greatest).contains(&key) {
            let bucket = &mut self.buckets[((key - self.least) >> self.shift) as usize];
            bucket.count += 1;
            bucket.least = bucket.least.min(key);
            bucket.greatest = bucket.greatest.max(key);
        }
    }

    /// Narrows the search to the bucket that has the rank.
    pub(super) fn end_pass(&mut self) {
        let mut rank = self.rank;
        let mut position = 0;
        while rank > self.buckets[position].count {
            rank -= self.buckets[position].count;
            position += 1;
        }
        let bucket = self.buckets[position];
        *self = Self::between(rank, bucket.least, bucket.greatest);
    }
}

/// Positive floats are ordered as their bits are, and negative ones the other way round.
fn key(value: f64) -> u64 {
    let bits = value.to_bits();
    if bits & SIGN_BIT == 0 {
        bits | SIGN_BIT
    } else {
        !bits
    }
}

fn from_key(key: u64) -> f64 {
    f64::from_bits(if key & SIGN_BIT == 0 {
        !key
    } else {
        key & !SIGN_BIT
    })
}
