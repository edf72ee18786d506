//! Records the comparisons of one check: how many there were, the tightest, and the smallest
//! counterexample.

use std::fmt::Debug;

use num_traits::ToPrimitive;

use super::to_float;
use crate::theory::problem::Instance;

/// The relative rounding that is forgiven where the two sides of an inequality may be equal. It is
/// a rough choice, some way above a float's precision.
const ROUNDING_TOLERANCE: f64 = 1e-12;

/// How a check came out.
pub(crate) struct CheckOutcome {
    /// A description of the cases that the check went through.
    pub(super) enumerated: String,
    pub(super) comparisons: u64,
    /// The largest ratio of the smaller side of an inequality to the larger; `None` if all
    /// comparisons were identities.
    pub(super) worst_ratio: Option<f64>,
    /// `None` if the check passed.
    pub(super) counterexample: Option<Counterexample>,
}

/// A case in which a statement is false.
pub(super) struct Counterexample {
    pub(super) why: String,
    /// One input, or a whole family; none for a statement about numbers.
    pub(super) inputs: Vec<Instance>,
}

/// Takes the comparisons of one check. Each method is given the `inputs` that become the
/// counterexample if its comparison fails, and `what` is compared, for the message.
#[derive(Default)]
pub(super) struct Checker {
    comparisons: u64,
    worst_ratio: Option<f64>,
    counterexample: Option<Counterexample>,
}

impl Checker {
    /// Requires a condition to hold. Of several failures, the one with the smallest input is kept.
    pub(super) fn require(
        &mut self,
        holds: bool,
        inputs: &[Instance],
        why: impl FnOnce() -> String,
    ) {
        self.comparisons += 1;
        if holds {
            return;
        }
        let size = |inputs: &[Instance]| inputs.first().map_or(0, |input| input.geometry().n());
        let is_smallest = match &self.counterexample {
            Some(known) => size(inputs) < size(&known.inputs),
            None => true,
        };
        if is_smallest {
            self.counterexample = Some(Counterexample {
                why: why(),
                inputs: inputs.to_vec(),
            });
        }
    }

    /// Requires `found == stated`.
    pub(super) fn equal<T: PartialEq + Debug>(
        &mut self,
        found: T,
        stated: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.require(found == stated, inputs, || {
            format!("{what} is {found:?}, not {stated:?}")
        });
    }

    /// Requires `small ≤ large`, compared in their own type.
    pub(super) fn at_most<T: PartialOrd + ToPrimitive>(
        &mut self,
        small: T,
        large: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.record_inequality(small <= large, [small, large], inputs, what);
    }

    /// Requires `small < large`, compared in their own type.
    pub(super) fn less_than<T: PartialOrd + ToPrimitive>(
        &mut self,
        small: T,
        large: T,
        inputs: &[Instance],
        what: &str,
    ) {
        self.record_inequality(small < large, [small, large], inputs, what);
    }

    /// Requires `small ≤ large` up to rounding, where one side is irrational and the two may be
    /// equal.
    pub(super) fn nearly_at_most(
        &mut self,
        small: f64,
        large: f64,
        inputs: &[Instance],
        what: &str,
    ) {
        let holds = small <= large * (1.0 + ROUNDING_TOLERANCE);
        self.record_inequality(holds, [small, large], inputs, what);
    }

    fn record_inequality<T: ToPrimitive>(
        &mut self,
        holds: bool,
        sides: [T; 2],
        inputs: &[Instance],
        what: &str,
    ) {
        let [small, large] = sides.map(|side| to_float(&side));
        if large > 0.0 {
            let ratio = small / large;
            self.worst_ratio = Some(self.worst_ratio.map_or(ratio, |worst| worst.max(ratio)));
        }
        self.require(holds, inputs, || {
            format!("{what} fails, with {small} against {large}")
        });
    }

    /// Ends the check. One that has compared nothing fails.
    pub(super) fn finish(mut self, enumerated: String) -> CheckOutcome {
        if self.comparisons == 0 {
            let why = "nothing was compared".to_owned();
            self.counterexample = Some(Counterexample {
                why,
                inputs: Vec::new(),
            });
        }
        CheckOutcome {
            enumerated,
            comparisons: self.comparisons,
            worst_ratio: self.worst_ratio,
            counterexample: self.counterexample,
        }
    }
}
