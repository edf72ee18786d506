//! What stored trials cost: the disk space of their rows, and the memory and time of their report.
//!
//! The constants are measured with `scripts/scale.py`; "Reports on many trials" in
//! `docs/performance.md` has the figures. An *extra* column is a number that an algorithm reports
//! of a trial, beside its probes and its error. A *group* is a row group of `trials.parquet`: the
//! rows that are built and written at once.

use std::collections::BTreeSet;

use crate::io::tables::GROUP_ROWS;
use crate::plan::{Cell, Plan, RESULT_COLUMNS};

/// Up to this many trials, a group has at most [`GROUP_ROWS`] rows.
const MAX_TRIALS_IN_SMALL_GROUPS: u64 = 1_000_000_000;

/// In a larger table, a group has up to this many times the square root of the trials. The writer
/// holds one group, and an entry for each earlier group, so the root balances the two. The factor
/// keeps even 10¹¹ trials within the 32,767 groups that some readers allow.
const GROUP_ROWS_PER_ROOT: u64 = 20;

/// The disk space of a row in all its places, as a multiple of its bytes in a part. It is also in
/// `trials.parquet`, and in the report's temporary file while the report runs.
const DISK_PER_PART_BYTE: f64 = 2.0;

// The disk space of a figure in all its formats, and of a cell in the manifest and the tables.
const DISK_BYTES_PER_FIGURE: f64 = 250e3;
const DISK_BYTES_PER_CELL: f64 = 1500.0;

/// The memory of a report on any number of trials: the program, its buffers and a figure.
const REPORT_BYTES: f64 = 200e6;

// What a report's memory grows by: for each value in the group that is being written; for each
// column of each group, in the footer; and for each trial, in the list of the sorted rows' blocks.
const REPORT_BYTES_PER_GROUP_VALUE: f64 = 20.0;
const REPORT_BYTES_PER_FOOTER_ENTRY: f64 = 4200.0;
const REPORT_BYTES_PER_TRIAL: f64 = 0.01;

// The time to read, judge and write a row, and each extra column of it; to find a cell's confidence
// intervals; and to draw a figure.
const SECONDS_PER_ROW: f64 = 1e-6;
const SECONDS_PER_EXTRA: f64 = 1.5e-7;
const SECONDS_PER_CELL: f64 = 2e-3;
const SECONDS_PER_FIGURE: f64 = 0.15;

/// What the report on a plan's trials takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ReportCost {
    pub(crate) memory_bytes: f64,
    pub(crate) cpu_seconds: f64,
}

impl ReportCost {
    /// The cost for this number of `trials` in all, whose rows have up to `extras` extra columns.
    pub(crate) fn new(plan: &Plan, trials: u64, extras: usize) -> Self {
        let cells = plan.cells.iter();
        let settings: BTreeSet<&String> = cells.flat_map(|cell| cell.columns.keys()).collect();
        // The other two columns are `cell` and `trial`.
        let columns = (settings.len() + RESULT_COLUMNS.len() + extras + 2) as f64;
        let group_rows = most_group_rows(trials).min(trials.max(1) as usize) as f64;
        let (trials, extras) = (trials as f64, extras as f64);
        // A group is at least half full on average.
        let groups = 2.0 * trials / group_rows;
        Self {
            memory_bytes: REPORT_BYTES
                + columns * group_rows * REPORT_BYTES_PER_GROUP_VALUE
                + columns * groups * REPORT_BYTES_PER_FOOTER_ENTRY
                + trials * REPORT_BYTES_PER_TRIAL,
            cpu_seconds: trials * (SECONDS_PER_ROW + extras * SECONDS_PER_EXTRA)
                + plan.cells.len() as f64 * SECONDS_PER_CELL
                + plan.figures.len() as f64 * SECONDS_PER_FIGURE,
        }
    }
}

/// The most rows of a group, in a `trials.parquet` of this many `trials`.
pub(crate) fn most_group_rows(trials: u64) -> usize {
    if trials <= MAX_TRIALS_IN_SMALL_GROUPS {
        return GROUP_ROWS;
    }
    (GROUP_ROWS_PER_ROOT * trials.isqrt()) as usize
}

/// The disk space that a plan's folder needs, if its rows take `part_bytes` in the parts.
pub(crate) fn disk_bytes(plan: &Plan, part_bytes: f64) -> f64 {
    DISK_PER_PART_BYTE * part_bytes
        + plan.figures.len() as f64 * DISK_BYTES_PER_FIGURE
        + plan.cells.len() as f64 * DISK_BYTES_PER_CELL
}

/// The bytes of one of a cell's rows in a part, as far as they are known without running a trial.
/// Each count is taken at its largest, and the row has only the extra columns that are declared.
pub(crate) fn declared_row_bytes(cell: &Cell) -> f64 {
    let [_, most_k_star] = cell.k_star_range;
    let most_probes = cell.work.min(cell.n);
    let most_error = cell.n;
    let counts = [
        cell.trials - 1,
        cell.n,
        cell.w.unwrap_or(cell.n),
        most_k_star,
        most_probes,
        most_error,
    ];
    let extras = vec![0.0; cell.extras.len()];
    // postcard writes an array and a list as it writes the fields of a row.
    postcard::to_stdvec(&(counts, extras)).map_or(0.0, |bytes| bytes.len() as f64)
}

#[test]
fn the_largest_table_has_no_more_groups_than_readers_allow() {
    for trials in [1_000_000_000, 1_000_000_001, 100_000_000_000] {
        // Any two groups that follow each other have more rows than one can hold.
        let most_groups = 2 * trials / most_group_rows(trials) as u64 + 1;
        assert!(most_groups <= i16::MAX as u64);
    }
}
