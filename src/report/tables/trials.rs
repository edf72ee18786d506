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
use crate::io::tables::write_parquet;
use crate::plan::RESULT_COLUMNS;
use crate::run::store::{RowCursor, most_group_rows};

/// The next rows of one cell. A group is a list of such slices.
struct CellSlice {
    /// An index into the plan's cells.
    cell: usize,
    rows: usize,
}

/// Reads the rows of one cell after another.
struct TrialReader<'a> {
    measured: &'a Measurements<'a>,
    /// The cell that is being read, and the position in its rows.
    current: Option<(usize, RowCursor<'a>)>,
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
    let mut reader = TrialReader {
        measured,
        current: None,
    };
    split_into_groups(measured)
        .into_iter()
        .map(move |group| build_group(&mut reader, &cell_table, &results, &group))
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

/// Sorts the trials by cell id, and splits them into groups.
fn split_into_groups(measured: &Measurements) -> Vec<Vec<CellSlice>> {
    let cells = &measured.plan.cells;
    let mut order: Vec<usize> = (0..cells.len()).collect();
    order.sort_by_key(|&cell| &cells[cell].id);

    let group_rows = most_group_rows(measured.stored_trials(0..cells.len()));
    // A cell with more trials than a group holds is cut into slices. A slice that does not fit in
    // the current group starts the next group.
    let mut groups = Vec::new();
    let mut group = Vec::new();
    let mut rows_in_group = 0;
    for cell in order {
        let count = measured.stored_trials([cell]) as usize;
        for start in (0..count).step_by(group_rows) {
            let rows = group_rows.min(count - start);
            if rows_in_group + rows > group_rows {
                groups.push(group);
                group = Vec::new();
                rows_in_group = 0;
            }
            rows_in_group += rows;
            group.push(CellSlice { cell, rows });
        }
    }
    groups.push(group);
    groups
}

/// Builds one row group. `cell_table` has a row for each cell: its id, and then its settings.
fn build_group(
    reader: &mut TrialReader,
    cell_table: &TableBuilder,
    results: &[ResultColumn],
    group: &[CellSlice],
) -> io::Result<DataFrame> {
    let (trial_numbers, result_values) = reader.read_group(group, results);
    // Each cell's row of `cell_table` is repeated once for each of the cell's trials.
    let repeats = Vec::from_iter(group.iter().map(|slice| (slice.cell, slice.rows)));
    let mut table = TableBuilder::default();

    // The first columns are the cell's id, the trial's number, and the cell's settings.
    let id_column = 0;
    table.add_repeated(cell_table, id_column, &repeats)?;
    table.add_counts("trial", trial_numbers);
    for setting in 1..cell_table.column_count() {
        table.add_repeated(cell_table, setting, &repeats)?;
    }

    // The results follow. The builder stores NaN as null.
    for (ResultColumn { name, holds_counts }, values) in results.iter().zip(result_values) {
        if *holds_counts {
            table.add_counts(name, values);
        } else {
            table.add_reals(name, values);
        }
    }
    // If some of the plan's trials are missing, a last column `partial` says so in every row.
    table.mark_partial(reader.measured);
    table.finish()
}

impl TrialReader<'_> {
    /// The numbers of a group's trials, and their values in each of the `results`. The groups must
    /// be read in their order.
    fn read_group(
        &mut self,
        group: &[CellSlice],
        results: &[ResultColumn],
    ) -> (Vec<f64>, Vec<Vec<f64>>) {
        let height = group.iter().map(|slice| slice.rows).sum();
        let mut trial_numbers = Vec::with_capacity(height);
        let mut values = Vec::from_iter(results.iter().map(|_| Vec::with_capacity(height)));
        let measured = self.measured;
        for slice in group {
            // An extra column is empty in the cells of algorithms that do not have it.
            let find = |result: &ResultColumn| measured.column(slice.cell, &result.name);
            let columns = Vec::from_iter(results.iter().map(find));

            self.current.take_if(|(cell, _)| *cell != slice.cell);
            let start_cell = || (slice.cell, measured.rows(slice.cell));
            let (_, cursor) = self.current.get_or_insert_with(start_cell);
            let end = trial_numbers.len() + slice.rows;
            while let Some(rows) = cursor.next_rows_up_to(end - trial_numbers.len()) {
                trial_numbers.extend(rows.iter().map(|row| row.trial as f64));
                for (column, values) in columns.iter().zip(&mut values) {
                    match *column {
                        Some(column) => values.extend(rows.iter().map(|row| row.get(column))),
                        None => values.resize(trial_numbers.len(), f64::NAN),
                    }
                }
            }
        }
        (trial_numbers, values)
    }
}
