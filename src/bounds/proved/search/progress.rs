//! How far the search for a proof has come.

/// A part of the work on a proved bound. They come in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Evaluating the rates of the worlds.
    Rates,
    /// Trying prices for the information bound.
    Information,
    /// Trying base worlds for the change-of-measure bound.
    ChangeOfMeasure,
}

/// `done` of at most `total` pieces of a step are finished.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub(crate) step: Step,
    pub(crate) done: u64,
    pub(crate) total: u64,
}

impl Step {
    pub(crate) fn at(self, done: u64, total: u64) -> Progress {
        Progress {
            step: self,
            done,
            total,
        }
    }
}
