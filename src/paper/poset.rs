//! A small labelled input as bit masks, straight from the paper's definitions. It is slow, but
//! shares no code with the solvers that it checks.
//!
//! `p ⪰ z` says that `p` is at or above `z` in every coordinate. *RPE* is the paper's algorithm
//! that probes a uniformly random remaining element until none remains. A positive probe removes
//! all elements at or above it, and a negative one all at or below it.

use std::collections::BTreeSet;

use crate::theory::problem::{Instance, Label};

/// A set of elements, in which bit `p` stands for element `p`. A classifier is the set of elements
/// that it calls positive.
pub(super) type ElementSet = u128;

/// Whether an element is in a set.
pub(super) fn contains(set: ElementSet, element: usize) -> bool {
    set >> element & 1 == 1
}

/// The members of a set, in ascending order.
pub(super) fn members(mut set: ElementSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if set == 0 {
            return None;
        }
        let lowest = set.trailing_zeros() as usize;
        set &= set - 1;
        Some(lowest)
    })
}

/// The set with the given members.
pub(super) fn set_of(members: impl IntoIterator<Item = usize>) -> ElementSet {
    let mut set = 0;
    for member in members {
        set |= 1 << member;
    }
    set
}

/// The labels of `n` elements, of which those in `positive` are positive.
pub(super) fn labels_of(positive: ElementSet, n: usize) -> Vec<Label> {
    (0..n).map(|p| Label::from(contains(positive, p))).collect()
}

/// The dominance order and the labels of a small input.
#[derive(Clone, Debug)]
pub(super) struct Poset {
    /// For each element `z`, the elements `p ⪰ z`.
    pub(super) above: Vec<ElementSet>,
    /// For each element `z`, the elements `p ⪯ z`.
    pub(super) below: Vec<ElementSet>,
    /// The elements with a positive label.
    pub(super) positive: ElementSet,
}

impl Poset {
    /// The poset of an instance, which must have at most `ElementSet::BITS` elements.
    pub(super) fn new(instance: &Instance) -> Self {
        // Turn chains into explicit points, so that coordinates can be compared.
        let instance = instance
            .materialised()
            .expect("a small instance fits in the plane");
        let points = instance.points().expect("it is materialised");
        let n = points.n() as usize;
        let mut poset = Self {
            above: vec![0; n],
            below: vec![0; n],
            positive: 0,
        };
        for (p, label) in instance.labels().enumerate() {
            if label.is_positive() {
                poset.positive |= 1 << p;
            }
            for q in 0..n {
                let mut coordinates = points.point(p as u64).iter().zip(points.point(q as u64));
                if coordinates.all(|(of_p, of_q)| of_p >= of_q) {
                    poset.above[q] |= 1 << p;
                    poset.below[p] |= 1 << q;
                }
            }
        }
        poset
    }

    pub(super) fn n(&self) -> usize {
        self.above.len()
    }

    /// The set of all elements.
    pub(super) fn all(&self) -> ElementSet {
        set_of(0..self.n())
    }

    pub(super) fn is_positive(&self, z: usize) -> bool {
        contains(self.positive, z)
    }

    /// The elements with the label that `z` has.
    pub(super) fn same_label_as(&self, z: usize) -> ElementSet {
        if self.is_positive(z) {
            self.positive
        } else {
            self.all() & !self.positive
        }
    }

    /// The elements that RPE removes when it probes `z`.
    pub(super) fn eliminated(&self, z: usize) -> ElementSet {
        if self.is_positive(z) {
            self.above[z]
        } else {
            self.below[z]
        }
    }

    /// The elements at, above or below `z`.
    pub(super) fn comparable(&self, z: usize) -> ElementSet {
        self.above[z] | self.below[z]
    }

    pub(super) fn is_chain(&self, set: ElementSet) -> bool {
        members(set).all(|z| set & !self.comparable(z) == 0)
    }

    pub(super) fn is_antichain(&self, set: ElementSet) -> bool {
        members(set).all(|z| set & self.comparable(z) == 1 << z)
    }

    /// The elements at or above some member of `set`.
    pub(super) fn up_closure(&self, set: ElementSet) -> ElementSet {
        let mut closure = 0;
        for z in members(set) {
            closure |= self.above[z];
        }
        closure
    }

    /// Every monotone classifier. Each is a union of the sets above some elements.
    pub(super) fn classifiers(&self) -> Vec<ElementSet> {
        let mut unions = BTreeSet::from([0]);
        for above in &self.above {
            for union in unions.clone() {
                unions.insert(union | above);
            }
        }
        unions.into_iter().collect()
    }

    /// The elements that `h` gets wrong, which Section 2.1 calls `h`-bad. The others are `h`-good.
    pub(super) fn misclassified(&self, h: ElementSet) -> ElementSet {
        h ^ self.positive
    }

    /// The number of elements that `h` gets wrong.
    pub(super) fn error(&self, h: ElementSet) -> u32 {
        self.misclassified(h).count_ones()
    }

    /// The influence set of Section 2.1: `I_bad(z)` if `h` errs on `z`, and otherwise `I_good(z)`.
    ///
    /// Both are among the elements that a probe of `z` removes. `I_bad(z)` is the `h`-good elements
    /// that the probe mislabels, and `I_good(z)` is the `h`-bad elements.
    pub(super) fn influence(&self, h: ElementSet, z: usize) -> ElementSet {
        let bad = self.misclassified(h);
        if contains(bad, z) {
            self.eliminated(z) & !bad & !self.same_label_as(z)
        } else {
            self.eliminated(z) & bad
        }
    }
}
