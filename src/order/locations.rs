//! A multiset of points, reduced to its distinct locations and their ranks.

/// The distinct locations of a multiset, numbered in lexicographic order.
///
/// Coordinates are replaced by ranks, with ties broken by the location's number. That keeps the dominance
/// order and makes it strict: `p ≻ q` exactly if *every* rank of `p` is larger.
#[derive(Debug)]
pub(crate) struct Locations {
    d: usize,
    ranks: Vec<i32>,
    location_of: Vec<u32>,
    /// The elements of location `l` are `members[starts[l]..starts[l + 1]]`, ascending.
    members: Vec<u32>,
    starts: Vec<u32>,
}

impl Locations {
    /// Indexes points given row after row, in `O(d·n·log n)`. Needs `d ≥ 1`, no NaN, and fewer than 2^31 points.
    pub(crate) fn new(d: usize, coordinates: &[f64]) -> Self {
        let n = coordinates.len() / d;
        let row = |element: u32| &coordinates[element as usize * d..][..d];
        let mut keyed: Vec<(u64, u32)> = (0..n as u32).map(|element| (sort_key(row(element)[0]), element)).collect();
        keyed.sort_unstable();
        for tied in keyed.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_by(|a, b| row(a.1).partial_cmp(row(b.1)).expect("no coordinate is NaN"));
        }
        let members: Vec<u32> = keyed.iter().map(|&(_, element)| element).collect();

        let mut location_of = vec![0; n];
        let mut starts = vec![0];
        for tied in keyed.chunk_by(|a, b| a.0 == b.0 && row(a.1) == row(b.1)) {
            let location = starts.len() - 1;
            tied.iter().for_each(|&(_, element)| location_of[element as usize] = location as u32);
            starts.push(starts[location] + tied.len() as u32);
        }

        let count = starts.len() - 1;
        let mut ranks: Vec<i32> = (0..count as i32).flat_map(|location| std::iter::repeat_n(location, d)).collect();
        for k in 1..d {
            keyed.clear();
            keyed.extend((0..count).map(|l| (sort_key(row(members[starts[l] as usize])[k]), l as u32)));
            keyed.sort_unstable();
            for (rank, &(_, location)) in keyed.iter().enumerate() {
                ranks[location as usize * d + k] = rank as i32;
            }
        }
        Self { d, ranks, location_of, members, starts }
    }

    pub(crate) fn d(&self) -> usize {
        self.d
    }

    /// The number of distinct locations.
    pub(crate) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn ranks(&self, location: u32) -> &[i32] {
        &self.ranks[location as usize * self.d..][..self.d]
    }

    #[inline]
    pub(crate) fn of(&self, element: u32) -> u32 {
        self.location_of[element as usize]
    }

    pub(crate) fn members(&self, location: u32) -> &[u32] {
        &self.members[self.starts[location as usize] as usize..self.starts[location as usize + 1] as usize]
    }

    /// Whether `p ⪰ q`, for two locations.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn dominates(&self, p: u32, q: u32) -> bool {
        self.ranks(p).iter().zip(self.ranks(q)).all(|(a, b)| a >= b)
    }
}

/// An integer that sorts as `x` does, with `-0.0` equal to `0.0`.
fn sort_key(x: f64) -> u64 {
    let bits = (x + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};

    #[test]
    fn the_two_zeros_are_one_location() {
        let locations = Locations::new(2, &[0.0, -0.0, -0.0, 0.0, -1.0, -2.0]);
        assert_eq!([0, 1, 2].map(|element| locations.of(element)), [1, 1, 0]);
    }

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn ranks_keep_the_order((points, _) in labelled_points(30)) {
            let locations = Locations::new(points[0].len(), &points.concat());
            for (i, p) in (0..).zip(&points) {
                prop_assert!(locations.members(locations.of(i)).contains(&i));
                for (j, q) in (0..).zip(&points) {
                    prop_assert_eq!(locations.dominates(locations.of(i), locations.of(j)), dominates(p, q));
                    prop_assert_eq!(locations.of(i) == locations.of(j), p == q);
                }
            }
        }
    }
}
