//! Excel workbooks. A sheet becomes the text of a CSV file, line for row, and is then read as one.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::io::{self, Cursor, Read as _};

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::panics::guarded;
use super::table::{MAX_BYTES, Table, check_unpacked};
use super::{delimited, foreign};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::system::memory;

/// What stands in a cell whose formula was never worked out.
const UNCOMPUTED: &str = "(unsaved formula)";

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Reads into `table` the first visible sheet that has two rows and two columns, or else the first that has anything.
pub(super) fn fill(table: &mut Table, bytes: &[u8]) -> Result<()> {
    let name = table.name.clone();
    check_archive(&name, bytes)?;
    let mut book = guarded(|| Xlsx::new(Cursor::new(bytes))).map_err(|why| damaged(&name, &why))?;
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (visible, hidden): (Vec<_>, Vec<_>) = sheets.cloned().partition(|sheet| sheet.visible == SheetVisible::Visible);
    let mut chosen: Option<(&str, Sheet)> = None;
    for candidate in &visible {
        let sheet = Sheet::read(&name, &mut book, &candidate.name)?;
        let is_table = sheet.is_table;
        if is_table || (chosen.is_none() && !sheet.text.is_empty()) {
            chosen = Some((&candidate.name, sheet));
        }
        if is_table {
            break;
        }
    }
    let Some((title, sheet)) = chosen else { return Ok(()) };
    let others: Vec<&str> =
        visible.iter().chain(&hidden).map(|other| other.name.as_str()).filter(|&other| other != title).collect();
    if !others.is_empty() {
        table.notes.push(format!(
            "{name}: taking the sheet `{}`, and not `{}`; to read another, move it to the front",
            clipped(title),
            clipped(&others.join("`, `"))
        ));
    }
    delimited::fill_separated(table, &sheet.text, b',')?;
    table.source = sheet.text;
    for column in 0..table.columns.len() {
        let row = (0..table.rows()).find(|&row| table.cell(row, column) == UNCOMPUTED);
        table.columns[column].unreadable = row.map(|row| super::unreadable::Unreadable::Uncomputed { row });
    }
    for column in sheet.with_fractions {
        table.columns.get_mut(column).into_iter().for_each(|column| column.has_fractions = true);
    }
    Ok(())
}

fn damaged(name: &str, why: &str) -> Error {
    Error::input(format!("{name} is a damaged .xlsx workbook or zip archive: {}", clipped(why)))
        .help("copy it again, or save the table as CSV")
}

/// Refuses an archive that is no workbook, or whose parts are too large, or larger than they say, or damaged.
fn check_archive(name: &str, bytes: &[u8]) -> Result<()> {
    let fail = |why: String| damaged(name, &why);
    let mut archive = guarded(|| ZipArchive::new(Cursor::new(bytes))).map_err(fail)?;
    let parts: Vec<String> =
        archive.file_names_raw().map(|part| String::from_utf8_lossy(part).to_lowercase()).collect();
    if !parts.iter().any(|part| part.contains("workbook") && part.ends_with(".xml")) {
        return Err(foreign::archive(name, &parts));
    }
    let size = |i| guarded(|| archive.by_index_raw(i).map(|part| part.size()));
    let sizes: Vec<u64> = (0..parts.len()).map(size).collect::<Result<_, _>>().map_err(fail)?;
    check_unpacked(name, sizes.iter().fold(0, |sum, size| size.saturating_add(sum)))?;
    for (i, &size) in sizes.iter().enumerate() {
        // calamine stops at the last cell, and so never meets a part's checksum.
        let unpacked = guarded(|| io::copy(&mut archive.by_index(i)?.take(size + 1), &mut io::sink())).map_err(fail)?;
        if unpacked != size {
            return Err(fail("a part does not have the size that it declares".to_owned()));
        }
    }
    Ok(())
}

struct Sheet {
    /// From the first column that has anything.
    text: String,
    is_table: bool,
    with_fractions: BTreeSet<usize>,
}

impl Sheet {
    /// It goes by the cells that hold something: the size that a sheet declares may be that of its formatting.
    fn read(name: &str, book: &mut Xlsx<Cursor<&[u8]>>, title: &str) -> Result<Self> {
        let fail = |why: String| damaged(name, &why);
        let mut reader = guarded(|| book.worksheet_cells_reader(title)).map_err(fail)?;
        let mut cells = Vec::new();
        let mut with_fractions = BTreeSet::new();
        while let Some(cell) = guarded(|| reader.next_cell_with_formula_metadata()).map_err(fail)? {
            if matches!(cell.value, DataRef::Float(x) if x.fract() != 0.0) {
                with_fractions.insert(cell.pos.1);
            }
            let text = text(cell.value, cell.formula.is_some());
            cells.extend((!text.is_empty()).then_some((cell.pos, text)));
        }
        cells.sort_by_key(|cell| cell.0);
        if cells.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(fail("a cell has two values".to_owned()));
        }

        let columns = || cells.iter().map(|((_, column), _)| *column);
        let left = columns().min().unwrap_or(0);
        let width = columns().max().map_or(0, |right| u64::from(right - left) + 1);
        let height = cells.last().map_or(0, |((row, _), _)| u64::from(*row) + 1);
        if width.saturating_mul(height) > MAX_BYTES {
            return Err(Error::input(format!(
                "sheet `{}` of {name} spans {height} rows and {width} columns, which is more than the limit of {} MiB as a table",
                clipped(title),
                MAX_BYTES >> 20
            ))
            .help("delete what stands far from the table"));
        }
        let rows = || cells.chunk_by(|a, b| a.0.0 == b.0.0);
        let separators = rows().count() as u64 * width;
        // Many cells may share one long text.
        check_unpacked(name, height + separators + cells.iter().map(|(_, text)| text.len() as u64).sum::<u64>())?;
        memory::check(separators as f64 * 16.0, &format!("reading {name}"))
            .map_err(|error| error.help("delete what stands far from the table"))?;

        let mut text = String::new();
        let mut line = 0;
        for row in rows() {
            let number = row[0].0.0;
            text.extend((line..number).map(|_| '\n'));
            line = number;
            let mut values = vec![""; width as usize];
            row.iter().for_each(|((_, column), value)| values[(column - left) as usize] = value);
            text += &values.into_iter().map(quoted).collect::<Vec<_>>().join(",");
        }
        let with_fractions = with_fractions.into_iter().map(|column| (column - left) as usize).collect();
        Ok(Self { text, is_table: width > 1 && rows().count() > 1, with_fractions })
    }
}

fn text(value: DataRef<'_>, has_formula: bool) -> Cow<'_, str> {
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
        DataRef::DateTime(time) if time.is_duration() || !(0.0..3e6).contains(&time.as_f64()) => {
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

fn quoted(value: &str) -> Cow<'_, str> {
    if !value.contains([',', '"', '\n', '\r']) {
        return value.into();
    }
    format!("\"{}\"", value.replace("\r\n", "\n").replace('\r', "\n").replace('"', "\"\"")).into()
}
