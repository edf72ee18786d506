//! The dominance width `w`. By Dilworth's theorem, the fewest chains that cover the points are as
//! many as the points of a largest antichain, so each certifies the other.
//!
//! A point *dominates* another if it is at least as large in every coordinate. In a *chain* all
//! points are comparable in that way, and in an *antichain* no two are. The work is done on
//! [`Locations`], which merges tied elements, numbers the locations in lexicographic order, and
//! replaces each coordinate by its *rank*: its position in that dimension's sorted order.

use super::flow::{Terminals, max_flow};
use super::{KdTree, Locations};

/// `w` chains that cover the points, and an antichain of `w` points, all as element numbers.
#[derive(Debug)]
pub(crate) struct Decomposition {
    /// The elements of each chain, from the bottom up. Tied elements are neighbours in one chain.
    pub(crate) chains: Vec<Vec<u32>>,
    /// Mutually incomparable elements, ascending.
    pub(crate) antichain: Vec<u32>,
}

/// Finds a minimum chain decomposition: in `O(n·log n)` time for `d ≤ 2`, and otherwise by a
/// maximum matching.
pub(crate) fn decompose(locations: &Locations) -> Decomposition {
    let (chains, antichain) = if locations.d() <= 2 {
        decompose_by_patience_sorting(locations)
    } else {
        decompose_by_matching(locations)
    };

    // Replace the locations by elements: all of them in a chain, and one in the antichain.
    let elements_on = |chain: Vec<u32>| {
        chain
            .into_iter()
            .flat_map(|location| locations.members(location))
            .copied()
            .collect()
    };
    let mut antichain: Vec<u32> = antichain
        .into_iter()
        .map(|location| locations.members(location)[0])
        .collect();
    antichain.sort_unstable();
    Decomposition {
        chains: chains.into_iter().map(elements_on).collect(),
        antichain,
    }
}

/// The highest location of a chain that is being built.
#[derive(Clone, Copy)]
struct ChainTop {
    y: i32,
    location: u32,
}

/// The chains and an antichain of locations, for `d ≤ 2`.
///
/// From left to right, each location goes on the highest chain whose top it dominates. See Aldous
/// and Diaconis, "Longest increasing subsequences: from patience sorting to the
/// Baik–Deift–Johansson theorem", Bull. AMS 36(4), 1999.
fn decompose_by_patience_sorting(locations: &Locations) -> (Vec<Vec<u32>>, Vec<u32>) {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    // The tops get lower from each chain to the next.
    let mut tops: Vec<ChainTop> = Vec::new();
    // For each location, the top of the chain before its own when it was placed. That top is higher
    // and further left, so the two are incomparable.
    let mut upper_left: Vec<Option<u32>> = Vec::new();
    // Locations are numbered in lexicographic order, so this loop runs from left to right. For
    // `d = 1`, `y` is the only coordinate, and all locations go on one chain.
    for location in 0..locations.len() as u32 {
        let y = locations.ranks(location)[locations.d() - 1];
        // The first chain whose top is lower than this location, or else a new chain.
        let chain = tops.partition_point(|top| top.y > y);
        upper_left.push(chain.checked_sub(1).map(|before| tops[before].location));
        let top = ChainTop { y, location };
        if chain == chains.len() {
            chains.push(Vec::new());
            tops.push(top);
        }
        chains[chain].push(location);
        tops[chain] = top;
    }

    // From the top of the last chain, `upper_left` leads through one location of every chain. Each
    // step goes up and to the left, so these locations are an antichain.
    let mut antichain = Vec::new();
    let mut next = tops.last().map(|top| top.location);
    while let Some(location) = next {
        antichain.push(location);
        next = upper_left[location as usize];
    }
    (chains, antichain)
}

/// The chains and an antichain of locations, in any dimension.
///
/// A maximum matching pairs each location with the one beneath it in its chain. See Fulkerson,
/// "Note on Dilworth's decomposition theorem for partially ordered sets", Proc. AMS 7(4), 1956.
fn decompose_by_matching(locations: &Locations) -> (Vec<Vec<u32>>, Vec<u32>) {
    // The matching is a flow in which every location appears twice: as a *supply*, which can send
    // one unit to a location strictly below it, and as a *demand*, which can take one unit. Each
    // matched pair joins two chains, so a maximum matching leaves the fewest chains.
    let count = locations.len();
    let tree = KdTree::new(locations.d(), 0..count as u32, |location| {
        locations.ranks(location)
    });
    let one_unit_each = || Terminals {
        tree: &tree,
        amounts: vec![1u32; count],
    };
    let flow = max_flow(locations, one_unit_each(), one_unit_each());

    // Follow the matched pairs up from each location that has none beneath it.
    let mut above = vec![None; count];
    let mut is_bottom = vec![true; count];
    for &(upper, lower, _) in &flow.arcs {
        above[lower as usize] = Some(upper);
        is_bottom[upper as usize] = false;
    }
    let chain_from = |bottom: u32| {
        std::iter::successors(Some(bottom), |&location| above[location as usize]).collect()
    };
    let chains = (0..count as u32)
        .filter(|&location| is_bottom[location as usize])
        .map(chain_from)
        .collect();

    // By König's theorem, the minimum cut gives a minimum vertex cover: the supplies on the sink
    // side, and the demands that are not on the sink side. Whenever `p` dominates `q`, the cover
    // has `p`'s supply or `q`'s demand. So the locations that have neither their supply nor their
    // demand in the cover are an antichain. The flags are indexed by slot, and `items` gives the
    // location.
    let antichain = (0..count)
        .filter(|&slot| flow.sink_side_demands[slot] && !flow.sink_side_supplies[slot])
        .map(|slot| tree.items()[slot])
        .collect();
    (chains, antichain)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};

    fn is_antichain(points: &[Vec<f64>], members: &[u32]) -> bool {
        members.iter().all(|&p| {
            members
                .iter()
                .all(|&q| p == q || !dominates(&points[p as usize], &points[q as usize]))
        })
    }

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn the_width_is_the_largest_antichain((points, _) in labelled_points(10)) {
            let n = points.len() as u32;
            let subsets =
                (0..1u32 << n).map(|set| (0..n).filter(|e| set >> e & 1 == 1).collect::<Vec<_>>());
            let largest = subsets
                .filter(|members| is_antichain(&points, members))
                .map(|members| members.len())
                .max();
            prop_assert_eq!(
                Some(
                    decompose(&Locations::new(points[0].len(), &points.concat()))
                        .chains
                        .len()
                ),
                largest
            );
        }

        #[test]
        fn the_chains_and_the_antichain_certify_each_other((points, _) in labelled_points(500)) {
            let Decomposition { chains, antichain } =
                decompose(&Locations::new(points[0].len(), &points.concat()));
            prop_assert_eq!(chains.len(), antichain.len());
            prop_assert!(
                antichain.windows(2).all(|pair| pair[0] < pair[1])
                    && is_antichain(&points, &antichain)
            );
            for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
                prop_assert!(dominates(
                    &points[pair[1] as usize],
                    &points[pair[0] as usize]
                ));
            }
            let mut covered = chains.concat();
            covered.sort_unstable();
            prop_assert!(covered.into_iter().eq(0..points.len() as u32));
        }
    }
}
