//! Sets of trials, as ranges of their numbers: shares of a plan, and the shards that split it.
//!
//! A cell's trials are numbered from 0. A plan is split into shards so that separate processes,
//! such as the jobs of a cluster, can each run one without talking to the others. A cell's `work`
//! is a rough estimate of the time of one of its trials.

use std::cmp::Reverse;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use serde::Serialize;
use sha2::{Digest as _, Sha256};

use crate::plan::Plan;

/// For each cell of a plan, in the order of `plan.cells`, one range of its trials.
pub(crate) type Share = Vec<Range<u64>>;

/// The index of a cell in its plan, and a range of its trials.
pub(crate) type CellRange = (usize, Range<u64>);

/// The share that holds all trials of a plan.
pub(crate) fn all_trials(plan: &Plan) -> Share {
    plan.cells.iter().map(|cell| 0..cell.trials).collect()
}

/// The number of trials in a share.
pub(crate) fn trial_count(share: &Share) -> u64 {
    share.iter().map(range_len).sum()
}

/// The number of trials in a range, which is 0 if it ends before it starts.
pub(crate) fn range_len(trials: &Range<u64>) -> u64 {
    trials.end.saturating_sub(trials.start)
}

/// The pieces of `wanted` that lie in none of the `removed` ranges. The removed ranges must be
/// sorted by their starts, and may overlap.
pub(super) fn subtract(
    wanted: Range<u64>,
    removed: impl IntoIterator<Item = Range<u64>>,
) -> Vec<Range<u64>> {
    let mut gaps = Vec::new();
    // The first trial that is neither in a gap so far, nor in a removed range so far.
    let mut next = wanted.start;
    for range in removed {
        if range.start >= wanted.end {
            break;
        }
        if next < range.start {
            gaps.push(next..range.start);
        }
        next = next.max(range.end);
    }
    if next < wanted.end {
        gaps.push(next..wanted.end);
    }
    gaps
}

/// A hash of some values, as 16 hexadecimal digits for the name of a file.
pub(super) fn fingerprint(values: &impl Serialize) -> String {
    let bytes = postcard::to_stdvec(values).expect("plain values serialise");
    let hash = Sha256::digest(bytes);
    hash[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One of `count` shares that together hold every trial once. It is written `index/count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    /// Counted from 0.
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    /// The limit on `count`. A submission lists every shard, so a mistyped count must be refused.
    pub(crate) const MAX_COUNT: u32 = 1_000_000;

    /// This shard's share of the trials in `whole`.
    ///
    /// Each shard gets a slice of every cell, so that shards cost the same however wrong the
    /// estimates of work are. The trials that do not divide evenly are dealt out round-robin,
    /// costliest cell first.
    ///
    /// For example, take 3 shards and two cells of 4 trials. Of the costlier cell, the shards 0, 1
    /// and 2 get `0..2`, `2..3` and `3..4`. The other cell's long slice then goes to shard 1, so
    /// they get `3..4`, `0..2` and `2..3` of that cell.
    pub(crate) fn share(self, plan: &Plan, whole: &Share) -> Share {
        let index = u64::from(self.index);
        let count = u64::from(self.count);
        let mut costliest_first: Vec<usize> = (0..plan.cells.len()).collect();
        costliest_first.sort_by_key(|&cell| Reverse(plan.cells[cell].work));

        let mut share = whole.clone();
        // The shard that gets the first slice of the next cell, and so its first leftover trial.
        let mut first_shard = 0;
        for cell in costliest_first {
            let trials = &whole[cell];
            let per_shard = range_len(trials) / count;
            let leftover = range_len(trials) % count;
            // The first `leftover` slices have one trial more than the others.
            let start_of = |slice: u64| trials.start + slice * per_shard + slice.min(leftover);
            // Slices go to the shards in a circle, starting with slice 0 at `first_shard`.
            let slice = (index + count - first_shard) % count;
            share[cell] = start_of(slice)..start_of(slice + 1);
            first_shard = (first_shard + leftover) % count;
        }
        share
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let malformed = || format!("write it like 0/8, with N from 1 to {}", Self::MAX_COUNT);
        let (index, count) = text.split_once('/').ok_or_else(malformed)?;
        let index: u32 = index.trim().parse().map_err(|_| malformed())?;
        let count: u32 = count.trim().parse().map_err(|_| malformed())?;
        if !(1..=Self::MAX_COUNT).contains(&count) {
            return Err(malformed());
        }
        if index >= count {
            let last = count - 1;
            return Err(format!(
                "shards count from 0, so the last is {last}/{count}"
            ));
        }
        Ok(Self { index, count })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::plan::tests::plan;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(200))]

        #[test]
        fn shards_hold_each_trial_once_and_cost_alike(count in 1..40u32, trials in 1..60u32) {
            let sweep = "family = 'boxes'\nalgorithm = 'probe-all'\nw = 1\n\
                         n = [1, 2, 3, 50, 1000, 1001, 1002, 9000]";
            let config = format!("[[sweep]]\n{sweep}\ntrials = '1 + floor({trials} / sqrt(n))'");
            let plan = plan(&config).plan;
            let shares: Vec<Share> = (0..count)
                .map(|index| Shard { index, count }.share(&plan, &all_trials(&plan)))
                .collect();
            for (i, cell) in plan.cells.iter().enumerate() {
                let mut all: Vec<u64> = shares.iter().flat_map(|share| share[i].clone()).collect();
                all.sort_unstable();
                prop_assert!(all.into_iter().eq(0..cell.trials));
            }
            let cost = |share: &Share| -> u64 {
                let cells = share.iter().zip(&plan.cells);
                cells.map(|(trials, cell)| range_len(trials) * cell.work).sum()
            };
            let costs = || shares.iter().map(cost);
            let spread = costs().max().unwrap() - costs().min().unwrap();
            prop_assert!(spread <= plan.cells.iter().map(|cell| cell.work).max().unwrap());
        }

        #[test]
        fn subtract_is_the_difference_of_sets(
            start in 0..9u64,
            len in 0..12u64,
            mut removed in prop::collection::vec((0..20u64, 1..5u64), 0..5),
        ) {
            removed.sort_unstable();
            let removed = || removed.iter().map(|&(start, len)| start..start + len);
            let wanted = start..start + len;
            let is_kept = |trial: &u64| !removed().any(|range| range.contains(trial));
            let expected = wanted.clone().filter(is_kept);
            prop_assert!(subtract(wanted, removed()).into_iter().flatten().eq(expected));
        }
    }
}
