//! The dominance width, with both sides of Dilworth's theorem as its certificate.

use super::flow::{Terminals, max_flow};
use super::{KdTree, Locations};

/// `w` chains that cover the points, and an antichain of `w` points, all as element numbers.
#[derive(Debug)]
pub(crate) struct Decomposition {
    /// Each from the bottom up. Tied elements are neighbours in one chain.
    pub(crate) chains: Vec<Vec<u32>>,
    pub(crate) antichain: Vec<u32>,
}

/// Finds a minimum chain decomposition: in `O(n·log n)` up to the plane, and by a maximum matching beyond.
pub(crate) fn decompose(locations: &Locations) -> Decomposition {
    let (chains, antichain) = if locations.d() <= 2 {
        by_patience(locations)
    } else {
        by_matching(locations)
    };
    let elements = |chain: Vec<u32>| {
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
        chains: chains.into_iter().map(elements).collect(),
        antichain,
    }
}

/// From left to right, each location goes on the highest chain that it dominates.
fn by_patience(locations: &Locations) -> (Vec<Vec<u32>>, Vec<u32>) {
    let mut chains: Vec<Vec<u32>> = Vec::new();
    // The chains' tops and their heights, which fall from each chain to the next.
    let mut tops: Vec<(i32, u32)> = Vec::new();
    // For each location, a higher one to its left: the top of the chain before its own, when it was placed.
    let mut higher: Vec<Option<u32>> = Vec::new();
    for location in 0..locations.len() as u32 {
        let y = locations.ranks(location)[locations.d() - 1];
        let chain = tops.partition_point(|top| top.0 > y);
        higher.push(chain.checked_sub(1).map(|before| tops[before].1));
        if chain == chains.len() {
            chains.push(Vec::new());
            tops.push((y, location));
        }
        chains[chain].push(location);
        tops[chain] = (y, location);
    }
    let antichain = std::iter::successors(tops.last().map(|top| top.1), |&location| {
        higher[location as usize]
    });
    (chains, antichain.collect())
}

/// Matches each location to the one beneath it in its chain. König's theorem gives the antichain.
fn by_matching(locations: &Locations) -> (Vec<Vec<u32>>, Vec<u32>) {
    let count = locations.len();
    let tree = KdTree::new(locations.d(), 0..count as u32, |location| {
        locations.ranks(location)
    });
    let units = || Terminals {
        tree: &tree,
        amounts: vec![1u32; count],
    };
    let flow = max_flow(locations, units(), units());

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
        .map(chain_from);
    let antichain = (0..count).filter(|&slot| flow.open_demands[slot] && !flow.open_supplies[slot]);
    (
        chains.collect(),
        antichain.map(|slot| tree.items()[slot]).collect(),
    )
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
            let subsets = (0..1u32 << n).map(|set| (0..n).filter(|e| set >> e & 1 == 1).collect::<Vec<_>>());
            let largest = subsets.filter(|members| is_antichain(&points, members)).map(|members| members.len()).max();
            prop_assert_eq!(Some(decompose(&Locations::new(points[0].len(), &points.concat())).chains.len()), largest);
        }

        #[test]
        fn the_chains_and_the_antichain_certify_each_other((points, _) in labelled_points(500)) {
            let Decomposition { chains, antichain } = decompose(&Locations::new(points[0].len(), &points.concat()));
            prop_assert_eq!(chains.len(), antichain.len());
            prop_assert!(antichain.windows(2).all(|pair| pair[0] < pair[1]) && is_antichain(&points, &antichain));
            for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
                prop_assert!(dominates(&points[pair[1] as usize], &points[pair[0] as usize]));
            }
            let mut covered = chains.concat();
            covered.sort_unstable();
            prop_assert!(covered.into_iter().eq(0..points.len() as u32));
        }
    }
}
