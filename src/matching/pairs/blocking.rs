//! Blocking: finds each left record's most alike right records without looking at all pairs.
//!
//! A cheap search makes a *shortlist* for each left record, and only the shortlist is scored in
//! full. Texts are searched through an inverted index of their tokens, and numbers and dates in
//! sorted order. A *token* is a word or a piece of one, and a *posting* is one entry of the index:
//! a right record that has the token.
//!
//! The constants below are rough choices.
//!
//! A *comparison* gives the similarity of a left and a right row in one column, from 0 to 1.
//! `sides` is the left and the right table, which are one table in a search for duplicates. `top`
//! is the number of right records to keep for each left one. A text is a sparse *vector* with a
//! weight for each of its tokens, and the similarity of two texts follows from the dot product of
//! their vectors.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::measures::{ColumnComparison, TokenVectors, Tokenizer};
use super::records::{RecordTable, in_listed_order, is_one_table};
use crate::theory::order::smallest_by_key;

/// The entries of the index that one record's search reads, rarest token first. So time grows
/// linearly with the tables, and only tokens that say little are ever passed over.
const MAX_POSTINGS: usize = 100_000;

/// A shortlist has this many records for each one that is kept, since the index's scores are only
/// approximate.
const SHORTLIST_FACTOR: usize = 10;

/// Ties for the first place get a warning if they affect more than one record in this many.
const RECORDS_PER_TOLERATED_TIE: usize = 10;

/// For each left row, the right rows that it is paired with: up to `top`, most alike first.
///
/// Within one table, no record is paired with itself, and each pair is listed once.
pub(super) fn partners(
    sides: [&RecordTable; 2],
    comparison: &ColumnComparison,
    top: usize,
    notes: &mut Vec<String>,
) -> Vec<Vec<u32>> {
    // Ask for one row more than `top`. If that row is as alike as the best one, then more than
    // `top` rows tie for the first place. Within one table, ask for yet another, as a record finds
    // itself.
    let wanted = top + 1 + usize::from(is_one_table(sides));
    let mut partners = most_similar(comparison, wanted);
    let mut tied = 0;
    for (left, rights) in partners.iter_mut().enumerate() {
        if is_one_table(sides) {
            rights.retain(|&right| right as usize != left);
        }
        let similarity = |place: usize| comparison.similarity([left, rights[place] as usize]);
        if rights.len() > top && similarity(top) == similarity(0) {
            tied += 1;
        }
        rights.truncate(top);
    }

    let unpaired = partners.iter().filter(|rights| rights.is_empty()).count();
    if unpaired > 0 {
        notes.push(unpaired_note(unpaired, is_one_table(sides)));
    }
    if RECORDS_PER_TOLERATED_TIE * tied > partners.len() {
        notes.push(format!(
            "for {tied} of {} records, more than --top others tie for the first place, so the \
             order of the rows decides which are kept and matches are lost; put first a comparison \
             that tells them apart, such as name:trigram",
            partners.len()
        ));
    }
    if is_one_table(sides) {
        without_mirrored_pairs(sides, &partners)
    } else {
        partners
    }
}

fn unpaired_note(count: usize, is_one_table: bool) -> String {
    let records = if count == 1 { "record" } else { "records" };
    let (other, left) = if is_one_table {
        ("other", "")
    } else {
        ("right", "left ")
    };
    format!(
        "by the first comparison, no {other} record has anything in common with {count} \
         {left}{records}"
    )
}

/// Lists each pair within one table once, even if each of its records has found the other.
fn without_mirrored_pairs(sides: [&RecordTable; 2], found: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let mut partners = vec![Vec::new(); found.len()];
    let mut seen = FxHashSet::default();
    for (record, others) in found.iter().enumerate() {
        for &other in others {
            let [left, right] = in_listed_order(sides, [record, other as usize]);
            if seen.insert([left, right]) {
                partners[left].push(right as u32);
            }
        }
    }
    partners
}

/// For each left row, up to `count` right rows with a similarity above 0, most alike first. Ties go
/// to the earlier row.
pub(super) fn most_similar(comparison: &ColumnComparison, count: usize) -> Vec<Vec<u32>> {
    let choose = |left: usize, shortlist: Vec<u32>| {
        let with_score = |right: u32| (comparison.similarity([left, right as usize]), right);
        let scored = shortlist.into_iter().map(with_score);
        highest_scoring(scored.filter(|&(score, _)| score > 0.0), count)
    };
    let shortlist_len = count * SHORTLIST_FACTOR;
    match comparison {
        ColumnComparison::Tokens(vectors) => {
            search_index(vectors, shortlist_len, MAX_POSTINGS, choose)
        }
        ColumnComparison::Edit(texts) => {
            // Texts that are few edits apart share many trigrams.
            let vectors = TokenVectors::tf_idf(texts, Tokenizer::Trigrams);
            search_index(&vectors, shortlist_len, MAX_POSTINGS, choose)
        }
        ColumnComparison::Numbers(values) | ColumnComparison::Dates(values) => {
            search_sorted(values, count, choose)
        }
    }
}

/// The `count` rows with the highest scores, in order.
fn highest_scoring(scored: impl Iterator<Item = (f64, u32)>, count: usize) -> Vec<u32> {
    let negated = scored.map(|(score, right)| (-score, right));
    smallest_by_key(negated.collect(), count)
}

/// Lets `choose` pick from each left row's shortlist: the first `count` right rows at each of the
/// `count` nearest values below and above its own.
fn search_sorted(
    [lefts, rights]: &[Vec<Option<f64>>; 2],
    count: usize,
    choose: impl Fn(usize, Vec<u32>) -> Vec<u32> + Sync,
) -> Vec<Vec<u32>> {
    let mut sorted: Vec<(f64, u32)> = Vec::new();
    for (right, value) in (0..).zip(rights) {
        if let Some(value) = *value {
            sorted.push((value, right));
        }
    }
    sorted.sort_by(|a, b| a.partial_cmp(b).expect("no number is NaN"));
    let groups: Vec<&[(f64, u32)]> = sorted.chunk_by(|a, b| a.0 == b.0).collect();

    let search = |left: usize| {
        let mut shortlist = Vec::new();
        if let Some(value) = lefts[left] {
            let middle = groups.partition_point(|group| group[0].0 < value);
            let nearest = middle.saturating_sub(count)..groups.len().min(middle + count);
            for group in &groups[nearest] {
                shortlist.extend(group.iter().take(count).map(|&(_, right)| right));
            }
        }
        choose(left, shortlist)
    };
    (0..lefts.len()).into_par_iter().map(search).collect()
}

/// Lets `choose` pick from each left row's shortlist, which an inverted index finds.
///
/// Dot products are summed a token at a time, as in Manning, Raghavan and Schütze, *Introduction to
/// Information Retrieval*, Section 6.3.3.
pub(super) fn search_index(
    vectors: &TokenVectors,
    shortlist_len: usize,
    max_postings: usize,
    choose: impl Fn(usize, Vec<u32>) -> Vec<u32> + Sync,
) -> Vec<Vec<u32>> {
    // For each token, its postings: the right rows that have it, with its weight there.
    let [lefts, rights] = &vectors.sides;
    let mut index: Vec<Vec<(u32, f32)>> = vec![Vec::new(); vectors.token_count];
    for (right, vector) in (0..).zip(rights) {
        for &(token, weight) in vector {
            index[token as usize].push((right, weight as f32));
        }
    }

    // Each thread has one buffer of dot products, by right row. A search leaves it all zeros.
    let search = |dots: &mut Vec<f32>, left: usize| {
        let dots = dots.as_mut_slice();

        // Sum the dot products, rarest token first, until the postings to read are used up.
        let mut tokens = lefts[left].clone();
        tokens.sort_by_key(|&(token, _)| index[token as usize].len());
        let mut postings_read = 0;
        let mut lists_read = Vec::new();
        for (token, weight) in tokens {
            let postings = &index[token as usize];
            let postings = &postings[..postings.len().min(max_postings - postings_read)];
            for &(right, right_weight) in postings {
                dots[right as usize] += weight as f32 * right_weight;
            }
            postings_read += postings.len();
            lists_read.push(postings);
        }

        // Collect the best rows. If the postings were many, one pass over the buffer is quicker
        // than reading them again.
        let mut shortlist = Shortlist::new(vectors, left, shortlist_len);
        // Half of the buffer is a rough choice, which affects only the time.
        if postings_read > dots.len() / 2 {
            for (right, &dot) in (0..).zip(dots.iter()) {
                shortlist.consider(dot, right);
            }
            dots.fill(0.0);
        } else {
            for &(right, _) in lists_read.into_iter().flatten() {
                let dot = std::mem::take(&mut dots[right as usize]);
                shortlist.consider(dot, right);
            }
        }
        choose(left, shortlist.into_rows())
    };
    let new_buffer = || vec![0.0; rights.len()];
    let left_rows = (0..lefts.len()).into_par_iter();
    left_rows.map_init(new_buffer, search).collect()
}

/// Collects the `len` most similar right rows for one left row.
struct Shortlist<'a> {
    vectors: &'a TokenVectors,
    left: usize,
    len: usize,
    /// Right rows with their similarities. The best `len` so far are among them.
    scored: Vec<(f64, u32)>,
    /// A row with a lesser dot product cannot be among the best. Most rows fall below it, and need
    /// no score.
    least_dot: f32,
}

impl<'a> Shortlist<'a> {
    fn new(vectors: &'a TokenVectors, left: usize, len: usize) -> Self {
        Self {
            vectors,
            left,
            len,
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

    /// Adds a row. Once there are twice as many as needed, drops the worse half and raises
    /// `least_dot`.
    #[inline(never)]
    fn add(&mut self, dot: f32, right: u32) {
        let pair = [self.left, right as usize];
        let similarity = self.vectors.similarity_from_dot(dot.into(), pair);
        self.scored.push((similarity, right));
        if self.scored.len() > 2 * self.len {
            let best_first =
                |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1));
            let (_, best_dropped, _) = self.scored.select_nth_unstable_by(self.len, best_first);
            let (cutoff, _) = *best_dropped;
            self.scored.truncate(self.len);
            let cutoff_dot = self.vectors.least_dot(cutoff, self.left) as f32;
            self.least_dot = self.least_dot.max(cutoff_dot.next_down());
        }
    }

    fn into_rows(self) -> Vec<u32> {
        highest_scoring(self.scored.into_iter(), self.len)
    }
}
