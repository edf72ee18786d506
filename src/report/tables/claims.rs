//! `claims.csv`: a row for each claim, with its verdict and the numbers that it rests on.
//!
//! A *finding* is a claim's verdict with those numbers: an estimate, its confidence interval from
//! `lo` to `hi`, and the bound that it is held against. `Measurements` is a plan with its stored
//! rows. `interval_end` leaves an infinite end of an interval empty.

use std::path::Path;

use super::builder::{TableBuilder, interval_end};
use crate::analysis::{ClaimFinding, Measurements};
use crate::error::Result;

/// Writes `claims.csv` to `path`.
pub(crate) fn write_claims(
    path: &Path,
    measured: &Measurements,
    findings: &[ClaimFinding],
) -> Result<()> {
    claims(measured, findings, TableBuilder::for_csv()).write_csv(path)
}

/// Adds the columns of `claims.csv` to an empty `table`.
pub(crate) fn claims(
    measured: &Measurements,
    findings: &[ClaimFinding],
    mut table: TableBuilder,
) -> TableBuilder {
    let rows = || findings.iter();
    // NaN becomes an empty field.
    let count_or_nan = |count: Option<u64>| count.map_or(f64::NAN, |count| count as f64);

    table.add_texts("title", rows().map(|row| Some(&row.claim.title)));
    table.add_texts("source", rows().map(|row| row.claim.source.as_ref()));
    table.add_texts("verdict", rows().map(|row| Some(row.verdict.name())));
    table.add_texts("method", rows().map(|row| Some(&row.method)));
    table.add_texts("cell", rows().map(|row| row.cell.map(|cell| &cell.id)));
    table.add_reals("estimate", rows().map(|row| row.estimate));
    table.add_reals("lo", rows().map(|row| interval_end(row.lo)));
    table.add_reals("hi", rows().map(|row| interval_end(row.hi)));
    table.add_reals("bound", rows().map(|row| row.bound));
    table.add_counts("trial", rows().map(|row| count_or_nan(row.trial)));
    let trials_needed = rows().map(|row| count_or_nan(row.trials_needed));
    table.add_counts("trials_needed", trials_needed);
    table.add_texts("statement", rows().map(|row| Some(row.claim.statement())));
    table.add_questions(rows().map(|row| &row.goals));
    // If some of the plan's trials are missing, a last column `partial` says so in every row.
    table.mark_partial(measured);
    table
}
