//! Blocking: each left record's most alike right records, found through an index and never among all pairs.

use rayon::prelude::*;

use super::measures::Compared;
use super::measures::tokens::{Unit, Vectors};
use crate::theory::order::smallest_by_key;

/// The entries of the index that one record's search reads, rarest token first. So time grows linearly with the
/// tables, and only tokens that say little are ever passed over.
const POSTINGS: usize = 100_000;
/// For each record kept, so many of the index's best are compared in full.
const SHORTLIST: usize = 10;

/// For each left record, up to `count` right records that have anything in common with it. Ties go to the earlier.
pub(super) fn top(compared: &Compared, count: usize) -> Vec<Vec<u32>> {
    let choose = |left: usize, shortlist: Vec<u32>| {
        let scored = shortlist
            .into_iter()
            .map(|right| (compared.similarity([left, right as usize]), right));
        best(scored.filter(|scored| scored.0 > 0.0), count)
    };
    match compared {
        Compared::Tokens(vectors) => by_tokens(vectors, count * SHORTLIST, POSTINGS, choose),
        Compared::Edit(texts) => by_tokens(
            &Vectors::tf_idf(texts, Unit::Trigrams),
            count * SHORTLIST,
            POSTINGS,
            choose,
        ),
        Compared::Numbers([lefts, rights]) | Compared::Dates([lefts, rights]) => {
            let mut sorted: Vec<(f64, u32)> = rights
                .iter()
                .zip(0..)
                .filter_map(|(number, right)| Some(((*number)?, right)))
                .collect();
            sorted.sort_by(|a, b| a.partial_cmp(b).expect("no number is NaN"));
            let values: Vec<&[(f64, u32)]> = sorted.chunk_by(|a, b| a.0 == b.0).collect();
            let near = |number: f64| {
                let at = values.partition_point(|tied| tied[0].0 < number);
                let around = &values[at.saturating_sub(count)..values.len().min(at + count)];
                around
                    .iter()
                    .flat_map(|tied| tied.iter().take(count))
                    .map(|entry| entry.1)
                    .collect()
            };
            lefts
                .par_iter()
                .enumerate()
                .map(|(left, number)| choose(left, number.map_or(Vec::new(), near)))
                .collect()
        }
    }
}

/// The `count` records of the highest scores, in order.
fn best(scored: impl Iterator<Item = (f64, u32)>, count: usize) -> Vec<u32> {
    smallest_by_key(
        scored.map(|(score, right)| (-score, right)).collect(),
        count,
    )
}

/// Scored right records, among which are the `count` best for one left record of all that were considered.
struct Leaders<'a> {
    vectors: &'a Vectors,
    left: usize,
    count: usize,
    scored: Vec<(f64, u32)>,
    /// A record with a lesser dot product cannot be among the best. Most are so, and need no score.
    least_dot: f32,
}

impl<'a> Leaders<'a> {
    fn new(vectors: &'a Vectors, left: usize, count: usize) -> Self {
        Self {
            vectors,
            left,
            count,
            scored: Vec::new(),
            least_dot: f32::MIN_POSITIVE,
        }
    }

    #[inline]
    fn consider(&mut self, dot: f32, right: u32) {
        if dot >= self.least_dot {
            self.add(dot, right);
        }
    }

    /// Now and then it drops the worse half, and raises the bar.
    #[inline(never)]
    fn add(&mut self, dot: f32, right: u32) {
        self.scored.push((
            self.vectors
                .given_dot(dot.into(), [self.left, right as usize]),
            right,
        ));
        if self.scored.len() > 2 * self.count {
            let order = |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
            let bar = self.scored.select_nth_unstable_by(self.count, order).1.0;
            self.scored.truncate(self.count);
            self.least_dot = self
                .least_dot
                .max((self.vectors.least_dot(bar, self.left) as f32).next_down());
        }
    }
}

/// Hands each left record's shortlist of `length` to `choose`.
pub(super) fn by_tokens(
    vectors: &Vectors,
    length: usize,
    postings: usize,
    choose: impl Fn(usize, Vec<u32>) -> Vec<u32> + Sync,
) -> Vec<Vec<u32>> {
    let [lefts, rights] = &vectors.sides;
    let mut index: Vec<Vec<(u32, f32)>> = vec![Vec::new(); vectors.tokens];
    for (vector, right) in rights.iter().zip(0..) {
        vector
            .iter()
            .for_each(|&(token, weight)| index[token as usize].push((right, weight as f32)));
    }
    let search = |dots: &mut Vec<f32>, left: usize| {
        let dots = dots.as_mut_slice();
        let mut tokens = lefts[left].clone();
        tokens.sort_by_key(|&(token, _)| index[token as usize].len());
        let mut unread = postings;
        let mut read = Vec::new();
        for (token, weight) in tokens {
            let entries = &index[token as usize];
            let entries = &entries[..entries.len().min(unread)];
            entries
                .iter()
                .for_each(|&(right, other)| dots[right as usize] += weight as f32 * other);
            unread -= entries.len();
            read.push(entries);
        }
        let mut leaders = Leaders::new(vectors, left, length);
        // Where much of the table was met, going through all of it in order is quicker than meeting it again.
        if postings - unread > dots.len() / 2 {
            dots.iter()
                .zip(0..)
                .for_each(|(&dot, right)| leaders.consider(dot, right));
            dots.fill(0.0);
        } else {
            for &(right, _) in read.into_iter().flatten() {
                leaders.consider(std::mem::take(&mut dots[right as usize]), right);
            }
        }
        choose(left, best(leaders.scored.into_iter(), length))
    };
    (0..lefts.len())
        .into_par_iter()
        .map_init(|| vec![0.0; rights.len()], search)
        .collect()
}
