//! Shares of a plan's trials, and the shards that split it.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use crate::plan::Plan;

/// For each cell of a plan, some of its trials.
pub(crate) type Share = Vec<Range<u64>>;

/// All trials of a plan.
pub(crate) fn all_trials(plan: &Plan) -> Share {
    plan.cells.iter().map(|cell| 0..cell.trials).collect()
}

/// The number of trials in a share.
pub(crate) fn trial_count(share: &Share) -> u64 {
    share.iter().map(|trials| trials.end - trials.start).sum()
}

/// What is left of `wanted` without the `held` ranges, which are sorted by their starts and may overlap.
pub(crate) fn without(
    wanted: Range<u64>,
    held: impl IntoIterator<Item = Range<u64>>,
) -> Vec<Range<u64>> {
    let mut left = Vec::new();
    let mut next = wanted.start;
    for held in held
        .into_iter()
        .take_while(|held| held.start < wanted.end)
        .chain(std::iter::once(wanted.end..wanted.end))
    {
        left.extend((next < held.start).then_some(next..held.start));
        next = next.max(held.end);
    }
    left
}

/// One of `count` shares that together hold every trial once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    pub(crate) const MOST: u32 = 1_000_000;

    /// A slice of every cell, so that shards cost the same however wrong the estimates of work are. The trials
    /// that do not divide evenly are dealt out in turn, costliest cell first.
    pub(crate) fn share(self, plan: &Plan, of: &Share) -> Share {
        let index = u64::from(self.index);
        let count = u64::from(self.count);
        let mut order: Vec<usize> = (0..plan.cells.len()).collect();
        order.sort_by_key(|&cell| std::cmp::Reverse(plan.cells[cell].work));
        let mut share = of.clone();
        let mut first = 0;
        for cell in order {
            let each = (of[cell].end - of[cell].start) / count;
            let spare = (of[cell].end - of[cell].start) % count;
            let start = |turn: u64| of[cell].start + turn * each + turn.min(spare);
            let turn = (index + count - first) % count;
            share[cell] = start(turn)..start(turn + 1);
            first = (first + spare) % count;
        }
        share
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| {
            Some((index.trim().parse().ok()?, count.trim().parse().ok()?))
        });
        match numbers {
            Some((index, count)) if index < count && count <= Self::MOST => {
                Ok(Self { index, count })
            }
            Some((_, count @ 1..=Self::MOST)) => Err(format!(
                "shards count from 0, so the last is {}/{count}",
                count - 1
            )),
            _ => Err(format!(
                "write it like 0/8, with N from 1 to {}",
                Self::MOST
            )),
        }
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
            let sweep = "family = 'boxes'\nalgorithm = 'probe-all'\nw = 1\nn = [1, 2, 3, 50, 1000, 1001, 1002, 9000]";
            let plan = plan(&format!("[[sweep]]\n{sweep}\ntrials = '1 + floor({trials} / sqrt(n))'")).plan;
            let shares: Vec<Share> = (0..count).map(|index| Shard { index, count }.share(&plan, &all_trials(&plan))).collect();
            for (i, cell) in plan.cells.iter().enumerate() {
                let mut all: Vec<u64> = shares.iter().flat_map(|share| share[i].clone()).collect();
                all.sort_unstable();
                prop_assert!(all.into_iter().eq(0..cell.trials));
            }
            let cost = |share: &Share| share.iter().zip(&plan.cells).map(|(trials, cell)| (trials.end - trials.start) * cell.work).sum::<u64>();
            let spread = shares.iter().map(cost).max().unwrap() - shares.iter().map(cost).min().unwrap();
            prop_assert!(spread <= plan.cells.iter().map(|cell| cell.work).max().unwrap());
        }

        #[test]
        fn without_is_the_difference_of_sets(start in 0..9u64, len in 0..12u64, mut held in prop::collection::vec((0..20u64, 1..5u64), 0..5)) {
            held.sort_unstable();
            let held = || held.iter().map(|&(start, len)| start..start + len);
            let expected = (start..start + len).filter(|trial| !held().any(|range| range.contains(trial)));
            prop_assert!(without(start..start + len, held()).into_iter().flatten().eq(expected));
        }
    }
}
