//! Reads CSV and its relatives, whose separator, titles and header are guessed from the text.
//!
//! A *record* is the cells of one line, or of several lines if a quoted value has a line break. A
//! *title* is a record above the table, which is skipped. The *layout* holds the separator, the
//! number of columns (`width`), and a `sample` of the first records, each with the byte at which it
//! starts.

mod layout;
mod records;

use csv::StringRecord;

use self::layout::{TextLayout, counts_from_zero, is_header};
use self::records::{DelimitedReader, is_well_quoted};
use crate::error::quote::clipped;
use crate::error::{Error, Place, Result};
use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{Column, DataTable, is_spreadsheet_error};

/// Reads `source` into `table`.
pub(crate) fn fill(table: &mut DataTable, source: &str) -> Result<()> {
    fill_with_layout(table, source, TextLayout::guess(source))?;
    note_possible_comments(table, source);
    Ok(())
}

/// Reads `source`, whose separator is known, into `table`.
pub(super) fn fill_separated(table: &mut DataTable, source: &str, separator: u8) -> Result<()> {
    fill_with_layout(table, source, TextLayout::new(source, 0, separator))
}

fn fill_with_layout(table: &mut DataTable, source: &str, layout: TextLayout) -> Result<()> {
    let layout = layout.without_trailing_separators();
    table.separator = layout.separator;
    let (titles, records) = layout.sample.split_at(layout.count_titles());
    if records.is_empty() {
        return Ok(());
    }
    for (_, title) in titles {
        let words: Vec<&str> = title.iter().filter(|cell| !cell.is_empty()).collect();
        let line = clipped(&words.join(" "));
        table.note(format!("skipping the line `{line}` above the table"));
    }
    name_columns(table, source, &layout, records)?;
    // No row is read yet, so this checks only the number of columns.
    table.check_dimensions(0)?;
    table.reserve(estimate_rows(table, source), source.len())?;

    // The rows start at the second record if the first is a header.
    let first_row = records.get(usize::from(table.has_header));
    let body_start = first_row.map_or(source.len(), |&(start, _)| start);
    read_rows(table, source, body_start)
}

/// Gives the table its columns: named by the first of the `records` if that is a header, and else
/// numbered.
fn name_columns(
    table: &mut DataTable,
    source: &str,
    layout: &TextLayout,
    records: &[(usize, StringRecord)],
) -> Result<()> {
    let (start, first) = &records[0];
    let width = layout.width;
    table.has_header = is_header(first, &records[1..]);
    if !table.has_header {
        let note = format!(
            "{} has no header; its columns are named 1 to {width}",
            table.name
        );
        table.notes.push(note);
        if counts_from_zero(first.iter()) {
            table.note("taking the first line as a row, though it may be pandas' header 0,1,…");
        }
        table.columns = (1..=width).map(|i| Column::new(i.to_string())).collect();
        return Ok(());
    }
    if first.iter().any(is_number) {
        table.note("taking the first line as the header, though it has numbers");
    }
    let names = layout.column_names(first);
    if names.len() < width {
        let cause = format!(
            "the header has {} names, but the rows have {width} values",
            names.len()
        );
        let help = "name every column, and quote values that hold the separator";
        return Err(error_in_record(table, source, *start, cause).help(help));
    }
    table.columns = names.into_iter().map(Column::new).collect();
    Ok(())
}

/// About how many rows there are. Empty lines inflate the count of lines, and quoted separators
/// that of separators, so the smaller count is taken.
fn estimate_rows(table: &DataTable, source: &str) -> usize {
    let count = |wanted: u8| source.bytes().filter(|&byte| byte == wanted).count();
    let lines = count(b'\n') + 1;
    match table.columns.len() - 1 {
        0 => lines,
        separators_per_row => lines.min(count(table.separator) / separators_per_row),
    }
}

/// Adds the records from the byte `body_start` on as rows.
fn read_rows(table: &mut DataTable, source: &str, body_start: usize) -> Result<()> {
    let width = table.columns.len();
    let mut records = DelimitedReader::new(source, body_start, table.separator);
    let mut record = StringRecord::new();
    let mut comments = 0;
    while let Some(start) = records.next(&mut record) {
        let spans_lines = record.as_slice().contains('\n');
        if spans_lines && !is_well_quoted(&source[start..records.position()], table.separator) {
            let cause = "a quote in this row is never closed, and swallows the next rows";
            let help = "close it; a value that starts with a quote must be quoted whole, \
                with its own quotes doubled";
            return Err(error_in_record(table, source, start, cause).help(help));
        }
        let has_extra_value = record
            .iter()
            .skip(width)
            .any(|cell| !cell.trim().is_empty());
        if record.len() < width || has_extra_value {
            if record[0].starts_with('#') {
                comments += 1;
                continue;
            }
            let cause = format!(
                "this row has {} values, but the table has {width} columns",
                record.len()
            );
            let help = "complete or remove it; close any open quote, and quote values that \
                hold the separator";
            return Err(error_in_record(table, source, start, cause).help(help));
        }
        for cell in record.iter().take(width) {
            table.cells.push(cell);
        }
        table.row_starts.push(start as u32);
        table.check_dimensions(table.row_starts.len())?;
    }
    if comments > 0 {
        table.note(format!("skipping {comments} comment lines"));
    }
    Ok(())
}

/// An error that points at the record which starts at the byte `start`.
fn error_in_record(
    table: &DataTable,
    source: &str,
    start: usize,
    cause: impl Into<String>,
) -> Error {
    Error::input(cause).at(Place::new(&table.name, source, start..source.len()))
}

/// Warns of rows that start with `#`, unless all do.
fn note_possible_comments(table: &mut DataTable, source: &str) {
    let may_be_comment = |&row: &usize| {
        let line = &source[table.row_starts[row] as usize..];
        line.starts_with('#') && !is_spreadsheet_error(table.cell(row, 0))
    };
    let count = (0..table.rows()).filter(may_be_comment).count();
    if 0 < count && count < table.rows() {
        table.note(format!(
            "taking {count} lines that start with # as rows; delete them if they are comments"
        ));
    }
}
