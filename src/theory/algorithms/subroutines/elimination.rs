//! Elimination (Section 2): a probe's label decides every element in its cone, and those elements
//! are never probed.
//!
//! A positive label decides all above its element, and a negative label all below. An element is
//! *alive* until it is decided. RPE, the paper's first algorithm, is elimination in which each
//! probe is a uniformly random element among those that are alive.

use std::ops::Range;

use crate::error::Result;
use crate::theory::order::{Cone, RemainingSlots};
use crate::theory::problem::{Classifier, Geometry, Label, Oracle, Points};
use crate::theory::random::Random;

/// An element that was asked for, and its label. The label is `None` if a person skipped it.
pub(crate) type ProbeAnswer = (u64, Option<Label>);

/// The cone of a point that its label decides, if the labels are monotone.
pub(crate) fn decided_cone(label: Label) -> Cone {
    match label {
        Label::Positive => Cone::Above,
        Label::Negative => Cone::Below,
    }
}

/// Probes each chain, and eliminates what each label decides, until nothing is left.
///
/// `choose_rank` picks the next probe from the ranks that are still alive.
#[inline]
pub(crate) fn eliminate_on_chains(
    geometry: &Geometry,
    oracle: &mut Oracle,
    mut choose_rank: impl FnMut(&Range<u64>) -> u64,
) -> Result<Classifier> {
    let mut lowest_positives = Vec::new();
    // `try_for_each` lets the nested iterators behind `chains` compile to plain loops.
    geometry.chains().try_for_each(|chain| -> Result<()> {
        // Elimination removes a prefix or a suffix, so what remains is an interval.
        let mut alive = 0..chain.len();
        while !alive.is_empty() {
            let z = choose_rank(&alive);
            let location = chain.location(z);
            alive = match oracle.probe(chain.element(z))? {
                Label::Positive => alive.start..location.start,
                Label::Negative => location.end..alive.end,
            };
        }
        if alive.start < chain.len() {
            lowest_positives.push(chain.element(alive.start));
        }
        Ok(())
    })?;
    Ok(Classifier::above(lowest_positives))
}

/// RPE on points, one question at a time, so that a person can answer or skip each question.
/// `refine` and `certify` start with it.
pub(crate) struct StepwiseRpe<'a> {
    points: &'a Points,
    undecided: RemainingSlots<'a>,
    /// The slot of each element, which is its position in the k-d tree.
    slot_of: Vec<u32>,
}

impl<'a> StepwiseRpe<'a> {
    pub(crate) fn new(points: &'a Points) -> Self {
        Self {
            points,
            undecided: RemainingSlots::new(points.tree()),
            slot_of: points.slots(),
        }
    }

    /// Whether every element has been decided or skipped.
    pub(crate) fn is_over(&self) -> bool {
        self.undecided.len() == 0
    }

    /// A uniformly random undecided element, or `None` if RPE is over.
    pub(crate) fn next_question(&self, rng: &mut Random) -> Option<u64> {
        if self.is_over() {
            return None;
        }
        let index = rng.below(self.undecided.len().into()) as u32;
        let slot = self.undecided.nth(index);
        Some(self.points.tree().items()[slot].into())
    }

    /// Writes all that an answer decides into `h`, which holds a prediction for each element.
    /// An answer for an element that is already decided is ignored.
    pub(crate) fn record_answer(&mut self, (element, answer): ProbeAnswer, h: &mut [Label]) {
        let slot = self.slot_of[element as usize] as usize;
        if !self.undecided.contains(slot) {
            return;
        }
        let Some(label) = answer else {
            self.undecided.remove_slot(slot);
            return;
        };
        let elements = self.points.tree().items();
        let corner = self.points.ranks(element);
        self.undecided.drain(decided_cone(label), corner, |slot| {
            h[elements[slot] as usize] = label;
        });
    }
}
