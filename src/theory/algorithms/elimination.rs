//! RPE on points, a question at a time. `refine` and `certify` start with it, and a person may skip a question.

use super::rpe::cone;
use crate::theory::order::RemainingSlots;
use crate::theory::problem::{Label, Points};
use crate::theory::random::Random;

/// An element, and its label unless it was skipped.
pub(crate) type ProbeAnswer = (u64, Option<Label>);

pub(super) struct Elimination<'a> {
    points: &'a Points,
    undecided: RemainingSlots<'a>,
    /// By element.
    slots: Vec<u32>,
}

impl<'a> Elimination<'a> {
    pub(super) fn new(points: &'a Points) -> Self {
        Self {
            points,
            undecided: RemainingSlots::new(points.tree()),
            slots: points.slots(),
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.undecided.len() == 0
    }

    /// A uniform element of those that are undecided.
    pub(super) fn question(&self, rng: &mut Random) -> Option<u64> {
        let slot = (!self.is_over()).then(|| {
            self.undecided
                .nth(rng.below(self.undecided.len().into()) as u32)
        })?;
        Some(self.points.tree().items()[slot].into())
    }

    /// Writes into `h` all that a label decides, unless an earlier one has decided its element.
    pub(super) fn take(&mut self, (element, answer): ProbeAnswer, h: &mut [Label]) {
        let elements = self.points.tree().items();
        let slot = self.slots[element as usize] as usize;
        match answer {
            _ if !self.undecided.contains(slot) => {}
            Some(label) => self
                .undecided
                .drain(cone(label), self.points.ranks(element), |slot| {
                    h[elements[slot] as usize] = label
                }),
            None => self.undecided.remove_slot(slot),
        }
    }
}
