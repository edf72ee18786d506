//! A multiset of points, reduced to its distinct locations and their ranks. A *location* is a
//! position in space, and its *members* are the elements that are tied there. A location's *rank*
//! in a dimension is its position when all locations are sorted by that coordinate.

use std::ops::Range;

/// The distinct locations of a multiset, numbered in lexicographic order.
///
/// Coordinates are replaced by ranks, with ties broken by the location's number. That keeps the
/// dominance order and makes it strict: `p ≻ q` exactly if *every* rank of `p` is larger.
#[derive(Debug)]
pub(crate) struct Locations {
    d: usize,
    /// The `d` ranks of each location, one location after another.
    ranks: Vec<i32>,
    /// The location of each element.
    location_of: Vec<u32>,
    /// The elements of location `l` are `members[starts[l]..starts[l + 1]]`, ascending.
    members: Vec<u32>,
    /// Where each location begins in `members`, and then the number of elements.
    starts: Vec<u32>,
}

impl Locations {
    /// Indexes points given row after row, in `O(d·n·log n)`. Needs `d ≥ 1`, no NaN, and fewer than
    /// 2^31 points.
    pub(crate) fn new(d: usize, coordinates: &[f64]) -> Self {
        let n = coordinates.len() / d;
        let row = |element: u32| &coordinates[element as usize * d..][..d];
        let members = lexicographic_order(d, coordinates);

        // Each run of equal rows is a location.
        let mut location_of = vec![0; n];
        let mut starts = vec![0];
        let mut distinct_rows = Vec::with_capacity(coordinates.len());
        for tied in members.chunk_by(|&a, &b| row(a) == row(b)) {
            let location = starts.len() - 1;
            for &element in tied {
                location_of[element as usize] = location as u32;
            }
            starts.push(starts[location] + tied.len() as u32);
            distinct_rows.extend_from_slice(row(tied[0]));
        }

        // A location's number is its rank in dimension 0. Every other dimension needs a sort.
        let count = starts.len() - 1;
        let mut ranks: Vec<i32> = (0..count as i32)
            .flat_map(|location| std::iter::repeat_n(location, d))
            .collect();
        for k in 1..d {
            let ascending = argsort(count, |location| distinct_rows[location as usize * d + k]);
            for (rank, location) in ascending.into_iter().enumerate() {
                ranks[location as usize * d + k] = rank as i32;
            }
        }
        Self {
            d,
            ranks,
            location_of,
            members,
            starts,
        }
    }

    /// The number of dimensions.
    pub(crate) fn d(&self) -> usize {
        self.d
    }

    /// The number of distinct locations.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// A location's rank in each dimension.
    #[inline]
    pub(crate) fn ranks(&self, location: u32) -> &[i32] {
        &self.ranks[location as usize * self.d..][..self.d]
    }

    /// The location at which an element lies.
    #[inline]
    pub(crate) fn location_of(&self, element: u32) -> u32 {
        self.location_of[element as usize]
    }

    /// The elements at a location, ascending. There is at least one.
    pub(crate) fn members(&self, location: u32) -> &[u32] {
        let start = self.starts[location as usize] as usize;
        let end = self.starts[location as usize + 1] as usize;
        &self.members[start..end]
    }

    /// Whether `p ⪰ q`, for two locations.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn dominates(&self, p: u32, q: u32) -> bool {
        self.ranks(p).iter().zip(self.ranks(q)).all(|(a, b)| a >= b)
    }
}

/// The rows of `coordinates` in lexicographic order. Equal rows stay ascending.
fn lexicographic_order(d: usize, coordinates: &[f64]) -> Vec<u32> {
    let n = coordinates.len() / d;
    let mut order: Vec<u32> = (0..n as u32).collect();
    let mut sorter = IndexSorter::new(n);
    // The parts of `order` whose rows are equal in all dimensions so far.
    let mut tied_parts: Vec<Range<usize>> = std::iter::once(0..n).collect();
    for k in 0..d {
        let value = |row: u32| coordinates[row as usize * d + k];
        for part in std::mem::take(&mut tied_parts) {
            let rows = &mut order[part.clone()];
            let note_tie = |tie: Range<usize>| {
                tied_parts.push(part.start + tie.start..part.start + tie.end);
            };
            sorter.sort(rows, value, note_tie);
        }
    }
    order
}

/// The indices below `count`, sorted by their values. Indices with equal values stay ascending.
fn argsort(count: usize, value: impl Fn(u32) -> f64) -> Vec<u32> {
    let mut indices: Vec<u32> = (0..count as u32).collect();
    IndexSorter::new(count).sort(&mut indices, value, |_| ());
    indices
}

/// Sorts lists of indices by their values.
///
/// One `u64` sorts faster than a pair of a key and an index. So both are packed into a *word*, in
/// which the index replaces the lowest bits of the key.
struct IndexSorter {
    /// The bits of a word that hold the index.
    index_mask: u64,
    /// Scratch space for the words.
    words: Vec<u64>,
}

impl IndexSorter {
    /// A sorter of indices below `count`.
    fn new(count: usize) -> Self {
        Self {
            index_mask: count.next_power_of_two() as u64 - 1,
            words: Vec::new(),
        }
    }

    /// Sorts ascending `indices` by their values. Indices with equal values stay ascending, and
    /// `note_tie` is given the positions of each such run of two or more.
    fn sort(
        &mut self,
        indices: &mut [u32],
        value: impl Fn(u32) -> f64,
        mut note_tie: impl FnMut(Range<usize>),
    ) {
        let index_mask = self.index_mask;
        let index_in = |word: u64| (word & index_mask) as u32;
        let whole_key = |word: &u64| sort_key(value(index_in(*word)));
        let short_key = |word: &u64| word & !index_mask;

        let pack = |&index: &u32| sort_key(value(index)) & !index_mask | u64::from(index);
        self.words.clear();
        self.words.extend(indices.iter().map(pack));
        // With few distinct keys, the standard sort needs only a few passes.
        self.words.sort_by_key(short_key);

        // Where the shortened keys are equal, sort again by the whole keys.
        let mut start = 0;
        for close in self.words.chunk_by_mut(|a, b| short_key(a) == short_key(b)) {
            if close.len() == 1 {
                start += 1;
                continue;
            }
            close.sort_by_key(whole_key);
            for tied in close.chunk_by(|a, b| whole_key(a) == whole_key(b)) {
                if tied.len() > 1 {
                    note_tie(start..start + tied.len());
                }
                start += tied.len();
            }
        }
        for (index, &word) in indices.iter_mut().zip(&self.words) {
            *index = index_in(word);
        }
    }
}

/// An integer that sorts as `x` does, with `-0.0` equal to `0.0`.
fn sort_key(x: f64) -> u64 {
    const SIGN_BIT: u64 = 1 << 63;
    // Adding 0 turns −0 into 0.
    let bits = (x + 0.0).to_bits();
    // Positive floats sort as their bits do, and negative floats in reverse.
    if bits & SIGN_BIT == 0 {
        bits | SIGN_BIT
    } else {
        !bits
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};

    #[test]
    fn the_two_zeros_are_one_location() {
        let locations = Locations::new(2, &[0.0, -0.0, -0.0, 0.0, -1.0, -2.0]);
        assert_eq!(
            [0, 1, 2].map(|element| locations.location_of(element)),
            [1, 1, 0]
        );
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn values_that_differ_in_their_last_bits_are_told_apart(
            steps in prop::collection::vec((-2..=2i8, 0..70u64), 1..70),
        ) {
            let near =
                |&(whole, bits): &(i8, u64)| f64::from_bits(f64::from(whole).to_bits() + bits);
            let values: Vec<f64> = steps.iter().map(near).collect();
            let mut sorted: Vec<u32> = (0..values.len() as u32).collect();
            sorted.sort_by(|&a, &b| values[a as usize].partial_cmp(&values[b as usize]).unwrap());
            prop_assert_eq!(argsort(values.len(), |i| values[i as usize]), sorted);
        }

        #[test]
        fn rows_are_sorted_as_by_a_stable_sort((points, _) in labelled_points(80)) {
            let mut sorted: Vec<u32> = (0..points.len() as u32).collect();
            sorted.sort_by(|&a, &b| points[a as usize].partial_cmp(&points[b as usize]).unwrap());
            prop_assert_eq!(lexicographic_order(points[0].len(), &points.concat()), sorted);
        }

        #[test]
        fn ranks_keep_the_order((points, _) in labelled_points(30)) {
            let locations = Locations::new(points[0].len(), &points.concat());
            for (i, p) in (0..).zip(&points) {
                prop_assert!(locations.members(locations.location_of(i)).contains(&i));
                for (j, q) in (0..).zip(&points) {
                    prop_assert_eq!(
                        locations.dominates(locations.location_of(i), locations.location_of(j)),
                        dominates(p, q)
                    );
                    prop_assert_eq!(locations.location_of(i) == locations.location_of(j), p == q);
                }
            }
        }
    }
}
