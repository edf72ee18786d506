//! Marks a generator whose inputs differ from those that an older release made of the same config.
//!
//! The mark enters the ids of the generator's cells, so that their stale rows are not reused.

/// A version of the rules by which users' tables and formulas are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ReaderVersion {
    /// The rules of the first release.
    First = 1,
    /// Adds indexes, totals, declared words, ordered categories and the row of weights.
    Second = 2,
    /// Fills merged cells, reads weights like other numbers, and takes a spreadsheet's errors as
    /// missing. Also keeps the distance of a formula's rate from 0 and 1.
    Third = 3,
}

impl ReaderVersion {
    /// Every version, oldest first.
    pub(crate) const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];

    /// The oldest version that reads a file as today's does, given the file's latest correction.
    pub(crate) fn required_by(correction: Option<&Correction>) -> Self {
        correction.map_or(Self::First, |correction| correction.since)
    }
}

/// A change in the points, labels or weights that are taken from a file.
#[derive(Clone, Debug)]
pub(crate) struct Correction {
    /// The version that made the change.
    pub(crate) since: ReaderVersion,
    /// What is different, as a clause of a message.
    pub(crate) change: String,
}
