//! How a file's reading has changed between releases, which keeps stale rows from being reused.

/// An edition of the rules by which users' tables are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ReaderVersion {
    /// That of the first release.
    First = 1,
    /// It knows indexes, totals, declared words, ordered categories and the row of weights.
    Second = 2,
    /// It fills merged cells, reads weights as other numbers, and takes a spreadsheet's errors as missing. It also
    /// keeps the distance of a formula's rate from 0 and 1.
    Third = 3,
}

impl ReaderVersion {
    pub(crate) const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];

    /// The earliest reading that takes the same inputs from a file as today's, given the file's latest correction.
    pub(crate) fn required_by(correction: Option<&Correction>) -> Self {
        correction.map_or(Self::First, |correction| correction.since)
    }
}

/// A change in the points, labels or weights that are taken from a file.
#[derive(Clone, Debug)]
pub(crate) struct Correction {
    /// The reading that made the change.
    pub(crate) since: ReaderVersion,
    /// What is different, as a clause of a message.
    pub(crate) change: String,
}
