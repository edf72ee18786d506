//! What stored trials cost: the disk space of their rows, and the memory and time of their report.
//!
//! The constants are measured with `scripts/scale.py`; "Reports on many trials" in
//! `docs/performance.md` has the figures. An *extra* column is a number that an algorithm reports
//! of a trial, beside its probes and its error.

use crate::plan::{Cell, Plan};

/// The disk space of a row in all its places, as a multiple of its bytes in a part. It is also in
/// `trials.parquet`, and in the report's temporary file while the report runs.
const DISK_PER_PART_BYTE: f64 = 2.0;

// The disk space of a figure in all its formats, and of a cell in the manifest and the tables.
const DISK_BYTES_PER_FIGURE: f64 = 250e3;
const DISK_BYTES_PER_CELL: f64 = 1500.0;

/// The memory of a report on any number of trials: its buffers, a Parquet row group and a figure.
const REPORT_BYTES: f64 = 300e6;

/// What a report's memory grows by, for each extra column: a part's rows, and a row group.
const REPORT_BYTES_PER_EXTRA: f64 = 8e6;

/// What a report's memory grows by for each trial. Most of it is the footer of `trials.parquet`,
/// which has an entry for each column of each row group.
const REPORT_BYTES_PER_TRIAL: f64 = 0.15;

// The time to read, judge and write a row, and each extra column of it; to find a cell's confidence
// intervals; and to draw a figure.
const SECONDS_PER_ROW: f64 = 1e-6;
const SECONDS_PER_EXTRA: f64 = 1e-7;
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
        let (trials, extras) = (trials as f64, extras as f64);
        Self {
            memory_bytes: REPORT_BYTES
                + extras * REPORT_BYTES_PER_EXTRA
                + trials * REPORT_BYTES_PER_TRIAL,
            cpu_seconds: trials * (SECONDS_PER_ROW + extras * SECONDS_PER_EXTRA)
                + plan.cells.len() as f64 * SECONDS_PER_CELL
                + plan.figures.len() as f64 * SECONDS_PER_FIGURE,
        }
    }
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
