//! `trials.parquet`: a row for each trial, with its cell's settings and its results.
//!
//! A *group* is a Parquet row group: a block of rows that is built and written at once. An *extra*
//! column is a number that an algorithm reports beside its probes and its error.
//!
//! A cell's *settings* are its family, its algorithm, and the values of their parameters and of its
//! helpers. `Measurements` is a plan with its stored rows.

use std::io;
use std::path::Path;

use polars::prelude::DataFrame;

use super::builder::TableBuilder;
use super::cells::add_cell_columns;
use crate::analysis::Measurements;
use crate::error::Result;
use crate::io::system::files;
use crate::io::tables::{GROUP_ROWS, write_parquet};
use crate::plan::RESULT_COLUMNS;
use crate::run::store::Row;

/// Consecutive trials of one cell. A group is a list of such blocks.
struct CellRows<'a> {
    /// An index into the plan's cells.
    cell: usize,
    rows: &'a [Row],
}

/// A column of results, such as `probes`, or an extra column of an algorithm.
struct ResultColumn {
    name: String,
    /// Whether the column is stored as integers.
    holds_counts: bool,
}

/// Writes `trials.parquet` to `path`.
pub(crate) fn write_trials(path: &Path, measured: &Measurements) -> Result<()> {
    files::write_with(path, |file| write_parquet(file, trial_row_groups(measured)))
}

/// The table of trials, sorted by cell id and trial, in at least one Parquet row group.
///
/// A group is built only when it is asked for, so a writer need not hold the whole table.
pub(crate) fn trial_row_groups(
    measured: &Measurements,
) -> impl Iterator<Item = io::Result<DataFrame>> {
    let mut cell_table = TableBuilder::default();
    add_cell_columns(&mut cell_table, &measured.plan.cells);
    let results = result_columns(measured);
    split_into_groups(measured)
        .into_iter()
        .map(move |group| build_group(measured, &cell_table, &results, &group))
}

/// The columns that every trial fills, and then the extra columns that some trial has filled.
fn result_columns(measured: &Measurements) -> Vec<ResultColumn> {
    let mut columns = Vec::new();
    for name in RESULT_COLUMNS {
        columns.push(ResultColumn {
            name: name.to_owned(),
            holds_counts: name != "ratio",
        });
    }
    for (name, holds_counts) in measured.extra_columns() {
        columns.push(ResultColumn { name, holds_counts });
    }
    columns
}

/// Sorts the trials by cell id, and splits them into groups of at most [`GROUP_ROWS`].
fn split_into_groups<'a>(measured: &'a Measurements) -> Vec<Vec<CellRows<'a>>> {
    let cells = &measured.plan.cells;
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by_key(|&cell| &cells[cell].id);

    // A cell with more trials than a group holds is cut into blocks. A block that does not fit in
    // the current group starts the next group.
    let mut groups = Vec::new();
    let mut group = Vec::new();
    let mut rows_in_group = 0;
    for cell in order {
        for rows in measured.rows(cell).chunks(GROUP_ROWS) {
            if rows_in_group + rows.len() > GROUP_ROWS {
                groups.push(group);
                group = Vec::new();
                rows_in_group = 0;
            }
            rows_in_group += rows.len();
            group.push(CellRows { cell, rows });
        }
    }
    groups.push(group);
    groups
}

/// Builds one row group. `cell_table` has a row for each cell: its id, and then its settings.
fn build_group(
    measured: &Measurements,
    cell_table: &TableBuilder,
    results: &[ResultColumn],
    group: &[CellRows],
) -> io::Result<DataFrame> {
    // Each cell's row of `cell_table` is repeated once for each of the cell's trials.
    let repeats: Vec<(usize, usize)> = group
        .iter()
        .map(|block| (block.cell, block.rows.len()))
        .collect();
    let mut table = TableBuilder::default();

    // The first columns are the cell's id, the trial's number, and the cell's settings.
    let id_column = 0;
    table.add_repeated(cell_table, id_column, &repeats)?;
    let rows = group.iter().flat_map(|block| block.rows);
    table.add_counts("trial", rows.map(|row| row.trial as f64));
    for setting in 1..cell_table.column_count() {
        table.add_repeated(cell_table, setting, &repeats)?;
    }

    // The results follow. The builder stores NaN as null.
    for ResultColumn { name, holds_counts } in results {
        let values = group.iter().flat_map(|block| {
            // An extra column is empty in the cells of algorithms that do not have it.
            let column = measured.column(block.cell, name);
            let value = move |row: &Row| column.map_or(f64::NAN, |column| row.get(column));
            block.rows.iter().map(value)
        });
        if *holds_counts {
            table.add_counts(name, values);
        } else {
            table.add_reals(name, values);
        }
    }
    // If some of the plan's trials are missing, a last column `partial` says so in every row.
    table.mark_partial(measured);
    table.finish()
}
