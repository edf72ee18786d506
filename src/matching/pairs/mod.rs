//! From two tables of records to points, one for each pair that might match (the paper's Section
//! 1.2).
//!
//! A pair's coordinates are its similarities under the [`measures`] that the user names. Only the
//! pairs that [`blocking`] keeps are listed, since all pairs would be far too many.

mod blocking;
mod candidates;
mod matches;
mod measures;
mod records;
#[cfg(test)]
mod tests;

pub(crate) use candidates::CandidatePairs;
pub(crate) use matches::TrueMatches;
pub(super) use measures::old_scores;
pub(crate) use measures::{CompareSpec, DateOrder, Notation};
pub(crate) use records::RecordTable;
