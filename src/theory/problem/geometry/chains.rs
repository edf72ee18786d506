//! The geometry of the hard families: mutually incomparable chains that are never materialised.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::chain::Span;
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Label, MAX_N, Points, Vote};

/// Mutually incomparable chains, each with equally many elements at all of its locations.
///
/// Elements are numbered chain after chain, from the bottom. Memory does not depend on the chains' lengths, nor
/// on how many of them are alike. Cloning is cheap.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "Vec<Stored>", into = "Vec<Stored>")]
pub struct Chains {
    /// The first chain of each run of equal chains, and one of length 0 past the end.
    firsts: Arc<[Span]>,
}

/// A run of `count` equal chains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChainGroup {
    pub(crate) count: u64,
    /// The elements of a chain.
    pub(crate) len: u64,
    /// The elements at a location.
    pub(crate) size: u64,
    /// Whether a chain was declared as one location.
    pub(crate) tied: bool,
}

impl ChainGroup {
    pub(crate) fn locations(&self) -> u64 {
        self.len / self.size
    }
}

impl Chains {
    /// `count` chains of `len` elements, each above the one before.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn distinct(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, false)])
    }

    /// `count` locations, with `len` elements at each.
    ///
    /// # Errors
    /// If either number is 0, or there are more than 2^53 elements.
    pub fn tied(count: u64, len: u64) -> Result<Self> {
        Self::new([(count, len, true)])
    }

    /// `count` chains of `locations` locations, with `size` elements at each.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn of_locations(count: u64, locations: u64, size: u64) -> Result<Self> {
        Self::of_groups([ChainGroup {
            count,
            len: locations.saturating_mul(size),
            size,
            tied: locations == 1,
        }])
    }

    /// These chains, and then some others.
    ///
    /// # Errors
    /// If there are more than 2^53 elements.
    pub fn beside(&self, others: &Self) -> Result<Self> {
        Self::of_groups(self.groups().chain(others.groups()))
    }

    /// Chains from groups of `(count, length, tied)`.
    ///
    /// # Errors
    /// If there is no chain, a chain is empty, or there are more than 2^53 elements.
    pub fn new(groups: impl IntoIterator<Item = (u64, u64, bool)>) -> Result<Self> {
        let group = |(count, len, tied)| ChainGroup {
            count,
            len,
            size: if tied { len } else { 1 },
            tied,
        };
        Self::of_groups(groups.into_iter().map(group))
    }

    pub(crate) fn of_groups(groups: impl IntoIterator<Item = ChainGroup>) -> Result<Self> {
        let mut firsts = Vec::new();
        let mut next = Span::default();
        for ChainGroup {
            count,
            len,
            size,
            tied,
        } in groups.into_iter().filter(|group| group.count > 0)
        {
            firsts.push(Span {
                len,
                size,
                tied,
                ..next
            });
            next.start = count.saturating_mul(len).saturating_add(next.start);
            if next.start > MAX_N {
                return Err(Error::input("the instance has more than 2^53 elements")
                    .help("make it smaller"));
            }
            next.index = next.index.saturating_add(count as usize);
        }
        if firsts.is_empty() || firsts.iter().any(|span| span.len == 0) {
            return Err(Error::input(
                "an instance needs at least one chain, and an element in each",
            ));
        }
        firsts.push(next);
        Ok(Self {
            firsts: firsts.into(),
        })
    }

    /// The number of elements.
    pub fn n(&self) -> u64 {
        self.firsts[self.firsts.len() - 1].start
    }

    /// The number of chains, which is the width.
    pub fn w(&self) -> u64 {
        self.firsts[self.firsts.len() - 1].index as u64
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = ChainGroup> {
        self.firsts.windows(2).map(|pair| {
            let Span {
                index,
                len,
                size,
                tied,
                ..
            } = pair[0];
            ChainGroup {
                count: (pair[1].index - index) as u64,
                len,
                size,
                tied,
            }
        })
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = Span> {
        self.firsts
            .windows(2)
            .flat_map(|pair| (0..pair[1].index - pair[0].index).map(|i| nth_from(pair[0], i)))
    }

    /// The chain of an element, if there is such an element.
    pub(crate) fn span_of(&self, element: u64) -> Option<Span> {
        let first = self.firsts[self.firsts.partition_point(|first| first.start <= element) - 1];
        (element - first.start)
            .checked_div(first.len)
            .map(|i| nth_from(first, i as usize))
    }

    /// The number of an element's chain, and its rank there.
    #[cfg(feature = "harness")]
    pub(crate) fn locate(&self, element: u64) -> Option<(usize, u64)> {
        self.span_of(element)
            .map(|span| (span.index, element - span.start))
    }

    /// For each chain, the number of elements that `classifier` calls negative.
    pub(crate) fn thresholds(&self, classifier: &Classifier) -> impl Iterator<Item = u64> {
        let mut positive = classifier.elements().iter().copied().peekable();
        self.spans().map(move |span| {
            let lowest = positive.next_if(|&element| span.contains(element));
            while positive
                .next_if(|&element| span.contains(element))
                .is_some()
            {}
            lowest.map_or(span.len, |element| span.floor(element - span.start))
        })
    }

    pub(crate) fn predict(&self, classifier: &Classifier, element: u64) -> Label {
        let positive = classifier.elements();
        Label::from(self.span_of(element).is_some_and(|span| {
            let lowest = positive.get(positive.partition_point(|&z| z < span.start));
            lowest.is_some_and(|&z| {
                span.contains(z) && span.floor(z - span.start) <= element - span.start
            })
        }))
    }

    /// The least best fit to votes in ascending order. Chains do not constrain each other, so each is one scan.
    pub(crate) fn best_fit(&self, mut votes: &[Vote]) -> Classifier {
        let mut positive = Vec::new();
        while let Some(span) = votes.first().and_then(|vote| self.span_of(vote.element)) {
            let on_chain;
            (on_chain, votes) =
                votes.split_at(votes.partition_point(|vote| span.contains(vote.element)));
            let mut gain = 0;
            let mut best_gain = 0;
            let mut lowest = None;
            let place = |vote: &Vote| span.floor(vote.element - span.start);
            for location in on_chain.chunk_by(|a, b| place(a) == place(b)).rev() {
                gain += location.iter().map(|vote| vote.gain).sum::<i128>();
                if gain > best_gain {
                    (best_gain, lowest) = (gain, Some(location[0].element));
                }
            }
            positive.extend(lowest);
        }
        Classifier::above(positive)
    }

    /// The same elements as explicit points. Takes `O(n)` memory.
    pub(crate) fn points(&self) -> Result<Points> {
        Points::new(2, self.coordinates().flatten().map(|x| x as f64).collect())
    }

    /// The elements of each location, and its place in the plane: each chain on the diagonal of its own box, the boxes on
    /// an antidiagonal.
    pub(crate) fn placed(&self) -> impl Iterator<Item = (Range<u64>, [u64; 2])> {
        let n = self.n();
        self.spans().flat_map(
            move |Span {
                      start, len, size, ..
                  }| {
                (0..len / size).map(move |j| {
                    let step = j * size + size.div_ceil(2);
                    (
                        start + j * size..start + (j + 1) * size,
                        [start + step, n - start - len + step],
                    )
                })
            },
        )
    }

    /// The place of each element.
    pub(crate) fn coordinates(&self) -> impl Iterator<Item = [u64; 2]> {
        self.placed()
            .flat_map(|(elements, at)| elements.map(move |_| at))
    }
}

/// How a group is stored.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    count: u64,
    len: u64,
    tied: bool,
    /// Left out where `tied` implies it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
}

impl From<Chains> for Vec<Stored> {
    fn from(chains: Chains) -> Self {
        let stored = |ChainGroup {
                          count,
                          len,
                          size,
                          tied,
                      }| Stored {
            count,
            len,
            tied,
            size: (!tied && size > 1).then_some(size),
        };
        chains.groups().map(stored).collect()
    }
}

impl TryFrom<Vec<Stored>> for Chains {
    type Error = Error;

    fn try_from(stored: Vec<Stored>) -> Result<Self> {
        let group = |Stored {
                         count,
                         len,
                         tied,
                         size,
                     }| {
            let size = size.unwrap_or(if tied { len } else { 1 });
            if !len.is_multiple_of(size) || (tied && size != len) {
                return Err(Error::input(format!(
                    "a chain of {len} elements cannot have {size} at each location"
                )));
            }
            Ok(ChainGroup {
                count,
                len,
                size,
                tied,
            })
        };
        Self::of_groups(stored.into_iter().map(group).collect::<Result<Vec<_>>>()?)
    }
}

fn nth_from(first: Span, i: usize) -> Span {
    Span {
        index: first.index + i,
        start: first.start + i as u64 * first.len,
        ..first
    }
}
