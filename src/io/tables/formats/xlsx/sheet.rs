//! The cells of a sheet as the text of a CSV file, with a line for each row.
//!
//! A cell's *plain* value or text is what it holds before any number format is applied.
//!
//! The sheet is one of an Excel workbook, which the crate calamine reads. A *number format*, such
//! as `00000` or `0.0%`, says how Excel shows a number. `catch_panics` runs a call into another
//! crate, and turns its error or its panic into a message.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use calamine::{DataRef, Xlsx};
use chrono::{NaiveDate, NaiveDateTime};

use super::damaged;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::io::tables::dates;
use crate::io::tables::formats::panics::catch_panics;
use crate::io::tables::size::{MAX_BYTES, check_unpacked};

/// What stands in the text for a formula that was never worked out, so that its cell counts in
/// finding the table.
pub(super) const UNCOMPUTED: &str = "(unsaved formula)";

/// Excel stores a date as a number of days since 1900. This limit is a round number a little past
/// the year 9999, where Excel's calendar ends.
const LAST_DAY: f64 = 3e6;

/// The most characters that Excel allows in a number format.
const LONGEST_FORMAT: usize = 255;

/// A rough allowance of memory for each cell of the table, even an empty one.
const BYTES_PER_CELL: f64 = 16.0;

pub(super) type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A cell that holds something.
struct FilledCell<'a> {
    row: u32,
    column: u32,
    text: Cow<'a, str>,
}

/// A sheet as CSV text, with what that text cannot say. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct SheetText {
    /// The plain values, from the first column that has anything.
    pub(super) text: String,
    /// The sheet's first column that has anything.
    pub(super) left: u32,
    /// For each row that has anything, the byte of `text` at which it starts, and its number.
    row_starts: Vec<(usize, u32)>,
    /// Whether the sheet has at least two rows and two columns.
    pub(super) is_table: bool,
    pub(super) is_single_cell: bool,
    /// The columns that hold a number which is not whole.
    pub(super) with_fractions: BTreeSet<u32>,
    /// Whether some formula has no saved value.
    pub(super) has_uncomputed: bool,
    /// Whether the sheet has formulas and all have the value 0, which XlsxWriter saves for a value
    /// that it does not know.
    pub(super) has_only_zero_formulas: bool,
    /// The cells whose format adds to their plain value, by row and column, with their whole text.
    pub(super) formatted: Vec<((u32, u32), String)>,
    /// For each column that shows a number otherwise than it is read, the first such format.
    pub(super) ignored_formats: BTreeMap<u32, String>,
}

impl SheetText {
    /// Reads the sheet with this `title`, of the workbook that messages call `name`.
    pub(super) fn read(name: &str, book: &mut Workbook<'_>, title: &str) -> Result<Self> {
        let fail = |why: String| damaged(name, &why);
        let mut sheet = Self::default();

        // Collect the cells that hold something. The size that a sheet declares is not used, since
        // it may include cells that have only formatting.
        let mut reader = catch_panics(|| book.worksheet_cells_reader(title)).map_err(fail)?;
        let mut cells = Vec::new();
        let mut has_formula = false;
        let mut are_formulas_zero = true;
        while let Some(cell) =
            catch_panics(|| reader.next_cell_with_formula_metadata()).map_err(fail)?
        {
            let (row, column) = cell.pos;
            if matches!(cell.value, DataRef::Float(x) if x.fract() != 0.0) {
                sheet.with_fractions.insert(column);
            }
            if cell.formula.is_some() {
                has_formula = true;
                are_formulas_zero &= cell.value == DataRef::Float(0.0);
                sheet.has_uncomputed |= cell.value == DataRef::Empty;
            }
            if let Some(text) = exact_time(&cell.value) {
                sheet.formatted.push((cell.pos, text));
            }
            let text = plain_text(cell.value, cell.formula.is_some());
            if !text.is_empty() {
                cells.push(FilledCell { row, column, text });
            }
        }
        sheet.has_only_zero_formulas = has_formula && are_formulas_zero;
        let position = |cell: &FilledCell<'_>| (cell.row, cell.column);
        cells.sort_by_key(position);
        if cells
            .windows(2)
            .any(|pair| position(&pair[0]) == position(&pair[1]))
        {
            return Err(fail("a cell has two values".to_owned()));
        }

        // Refuse a sheet whose text would be too large. Two cells far apart span a huge table, and
        // many cells may share one long text.
        let columns = || cells.iter().map(|cell| cell.column);
        let left = columns().min().unwrap_or(0);
        let width = columns()
            .max()
            .map_or(0, |right| u64::from(right - left) + 1);
        let height = cells.last().map_or(0, |cell| u64::from(cell.row) + 1);
        let help = "delete what stands far from the table";
        if width.saturating_mul(height) > MAX_BYTES {
            let cause = format!(
                "sheet `{}` of {name} spans {height} rows and {width} columns, which is \
                 more than the limit of {} MiB as a table",
                clipped(title),
                MAX_BYTES >> 20
            );
            return Err(Error::input(cause).help(help));
        }
        let rows = || cells.chunk_by(|a, b| a.row == b.row);
        let separators = rows().count() as u64 * width;
        let text_bytes: u64 = cells.iter().map(|cell| cell.text.len() as u64).sum();
        // The text has a line break for each row, about one comma for each cell of a row that holds
        // anything, and the values.
        check_unpacked(name, height + separators + text_bytes)?;
        memory::check(
            separators as f64 * BYTES_PER_CELL,
            &format!("reading {name}"),
        )
        .map_err(|error| error.help(help))?;

        // Write a line for each row, so that line numbers in errors are the sheet's row numbers.
        let mut line = 0;
        for row in rows() {
            while line < row[0].row {
                sheet.text.push('\n');
                line += 1;
            }
            sheet.row_starts.push((sheet.text.len(), line));
            let mut values = vec![Cow::from(""); width as usize];
            for cell in row {
                values[(cell.column - left) as usize] = quoted(&cell.text);
            }
            sheet.text += &values.join(",");
        }
        sheet.left = left;
        sheet.is_single_cell = cells.len() == 1;
        sheet.is_table = width > 1 && rows().count() > 1;
        Ok(sheet)
    }

    /// The row that holds a byte of the text.
    pub(super) fn row_at(&self, byte: usize) -> u32 {
        let rows_begun = self.row_starts.partition_point(|&(start, _)| start <= byte);
        self.row_starts[rows_begun.saturating_sub(1)].1
    }

    /// Looks at the format of each number. A format that pads a whole number with zeros is applied,
    /// as in a postal code. Other formats are only recorded in `ignored_formats`, since they may
    /// round the number or make it text.
    pub(super) fn read_number_formats(
        &mut self,
        name: &str,
        book: &mut Workbook<'_>,
        title: &str,
    ) -> Result<()> {
        let fail = |why: String| damaged(name, &why);
        let mut reader = catch_panics(|| book.worksheet_cells_reader(title)).map_err(fail)?;
        // `@` is Excel's format for text. In `formats`, `None` is a style that changes no value.
        let is_plain =
            |code: &String| code.eq_ignore_ascii_case("General") || code == "@" || code.is_empty();
        let codes = reader
            .styles()
            .iter()
            .map(|style| Some(style.number_format.as_ref()?.format_code.clone()));
        let formats: Vec<Option<String>> = codes
            .map(|code| code.filter(|code| !is_plain(code)))
            .collect();
        if formats.iter().all(Option::is_none) {
            return Ok(());
        }
        while let Some((cell, style)) =
            catch_panics(|| reader.next_cell_with_style_id()).map_err(fail)?
        {
            let &DataRef::Float(x) = cell.get_value() else {
                continue;
            };
            let Some(format) = formats.get(style).and_then(Option::as_ref) else {
                continue;
            };
            if x.fract() != 0.0
                || x < 0.0
                || format.len() > LONGEST_FORMAT
                || format.bytes().any(|byte| byte != b'0')
            {
                self.ignored_formats
                    .entry(cell.get_position().1)
                    .or_insert_with(|| format.clone());
            } else if x.to_string().len() < format.len() {
                self.formatted.push((
                    cell.get_position(),
                    format!("{x:0width$}", width = format.len()),
                ));
            }
        }
        Ok(())
    }
}

/// The text of a date or time, where the plain text has lost its milliseconds or is not in the
/// usual spelling. `None` if the plain text will do.
fn exact_time(value: &DataRef<'_>) -> Option<String> {
    const MILLISECONDS_PER_DAY: f64 = 86_400_000.0;
    match value {
        DataRef::DateTimeIso(text) => text
            .trim_end_matches('Z')
            .parse::<NaiveDateTime>()
            .ok()
            .map(dates::local),
        DataRef::DateTime(time)
            if time.is_duration() || !(0.0..LAST_DAY).contains(&time.as_f64()) =>
        {
            None
        }
        // A time of day has no date.
        DataRef::DateTime(time) if time.as_f64() < 1.0 => {
            let milliseconds = (time.as_f64() * MILLISECONDS_PER_DAY).round() as i128;
            Some(dates::clock(milliseconds * dates::MILLISECOND))
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, millisecond) = time.to_ymd_hms_milli();
            let date = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                .filter(|_| millisecond > 0)?;
            date.and_hms_milli_opt(
                hour.into(),
                minute.into(),
                second.into(),
                millisecond.into(),
            )
            .map(dates::local)
        }
        _ => None,
    }
}

/// The plain text of a value. Stored journals hold digests of this text, so it must not change.
fn plain_text(value: DataRef<'_>, has_formula: bool) -> Cow<'_, str> {
    match value {
        DataRef::Empty if has_formula => UNCOMPUTED.into(),
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.trim().to_owned().into()
        }
        DataRef::Int(x) => x.to_string().into(),
        DataRef::Float(x) => x.to_string().into(),
        DataRef::Bool(truth) => if truth { "TRUE" } else { "FALSE" }.into(),
        DataRef::Error(error) => error.to_string().into(),
        DataRef::DateTime(time)
            if time.is_duration() || !(0.0..LAST_DAY).contains(&time.as_f64()) =>
        {
            format!("{} days", time.as_f64()).into()
        }
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}").into(),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}").into()
            }
        },
    }
}

/// A value as a cell of CSV.
fn quoted(value: &str) -> Cow<'_, str> {
    if !value.contains([',', '"', '\n', '\r']) {
        return value.into();
    }
    format!(
        "\"{}\"",
        value
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('"', "\"\"")
    )
    .into()
}
