//! A small labelled input as bit masks, straight from the definitions.

use crate::theory::problem::Instance;

/// A set of elements.
pub(crate) type Set = u128;

/// The members of a set, ascending.
pub(crate) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

pub(super) fn set_of(members: impl IntoIterator<Item = usize>) -> Set {
    members.into_iter().fold(0, |set, member| set | 1 << member)
}

#[derive(Clone, Debug)]
pub(crate) struct Poset {
    /// For each `z`, the elements `p ⪰ z` and the elements `p ⪯ z`.
    pub(crate) above: Vec<Set>,
    pub(crate) below: Vec<Set>,
    pub(crate) positive: Set,
}

impl Poset {
    /// Needs at most [`Set::BITS`] elements.
    pub(crate) fn new(instance: &Instance) -> Self {
        let instance = instance
            .materialised()
            .expect("a small instance fits in the plane");
        let points = instance.points().expect("it is materialised");
        let dominates = |p: usize, q: usize| {
            points
                .point(p as u64)
                .iter()
                .zip(points.point(q as u64))
                .all(|(a, b)| a >= b)
        };
        let all = || 0..points.n() as usize;
        Self {
            above: all()
                .map(|z| set_of(all().filter(|&p| dominates(p, z))))
                .collect(),
            below: all()
                .map(|z| set_of(all().filter(|&p| dominates(z, p))))
                .collect(),
            positive: set_of(
                instance
                    .labels()
                    .enumerate()
                    .filter(|(_, label)| label.is_positive())
                    .map(|(p, _)| p),
            ),
        }
    }

    pub(crate) fn n(&self) -> usize {
        self.above.len()
    }

    pub(crate) fn all(&self) -> Set {
        set_of(0..self.n())
    }

    pub(crate) fn is_positive(&self, z: usize) -> bool {
        self.positive >> z & 1 == 1
    }

    /// The elements with the label that `z` has.
    pub(crate) fn like(&self, z: usize) -> Set {
        if self.is_positive(z) {
            self.positive
        } else {
            self.all() & !self.positive
        }
    }

    /// What RPE removes when it probes `z`.
    pub(super) fn eliminated(&self, z: usize) -> Set {
        if self.is_positive(z) {
            self.above[z]
        } else {
            self.below[z]
        }
    }

    pub(super) fn comparable(&self, z: usize) -> Set {
        self.above[z] | self.below[z]
    }

    pub(super) fn is_chain(&self, set: Set) -> bool {
        members(set).all(|z| set & !self.comparable(z) == 0)
    }

    pub(super) fn is_antichain(&self, set: Set) -> bool {
        members(set).all(|z| set & self.comparable(z) == 1 << z)
    }

    /// All that dominates or equals a member of `set`.
    pub(super) fn up_closure(&self, set: Set) -> Set {
        members(set).fold(0, |closure, z| closure | self.above[z])
    }

    /// Every monotone classifier, as its positive set.
    pub(crate) fn classifiers(&self) -> Vec<Set> {
        let mut found = std::collections::BTreeSet::from([0]);
        for above in &self.above {
            found.extend(found.clone().into_iter().map(|set| set | above));
        }
        found.into_iter().collect()
    }

    pub(crate) fn error(&self, h: Set) -> u32 {
        (h ^ self.positive).count_ones()
    }

    /// The influence set of Section 2.1: `I_bad(z)` if `h` errs on `z`, and otherwise `I_good(z)`.
    pub(super) fn influence(&self, h: Set, z: usize) -> Set {
        let bad = h ^ self.positive;
        self.eliminated(z)
            & if bad >> z & 1 == 1 {
                !bad & !self.like(z)
            } else {
                bad
            }
    }
}
