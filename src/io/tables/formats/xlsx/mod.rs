//! Excel workbooks. A sheet becomes CSV text, with a line for each row, and is then read as CSV.
//!
//! A cell's *plain value* is its text before number formats and merged ranges are applied. The
//! table is found in the plain values, and `display` then applies the rest.

mod archive;
mod display;
mod layout;
mod sheet;

use std::io::Cursor;

use calamine::{Reader as _, SheetType, SheetVisible, Xlsx};

use self::display::Placement;
use self::layout::SheetLayout;
use self::sheet::{SheetText, UNCOMPUTED, Workbook};
use super::delimited;
use super::panics::catch_panics;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::table::DataTable;

pub(crate) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// Reads a sheet of the workbook into `table`.
pub(crate) fn fill(table: &mut DataTable, bytes: &[u8]) -> Result<()> {
    let name = table.name.clone();
    let archive = archive::unpack(&name, bytes)?;
    let mut book = catch_panics(|| Xlsx::new(Cursor::new(&archive[..])))
        .map_err(|why| damaged(&name, &why))?;
    let Some((title, mut sheet)) = choose_sheet(table, &mut book)? else {
        // No visible sheet has anything, so the table stays empty.
        return Ok(());
    };
    sheet.read_number_formats(&name, &mut book, &title)?;
    let layout =
        catch_panics(|| SheetLayout::read(&archive, &title)).map_err(|why| damaged(&name, &why))?;

    // Find the table in the plain values, and then bring it in line with what the sheet displays.
    delimited::fill_separated(table, &sheet.text, b',')?;
    for (i, column) in table.columns.iter_mut().enumerate() {
        column.has_fractions = sheet.with_fractions.contains(&(sheet.left + i as u32));
    }
    for i in 0..table.columns.len() {
        if table.columns[i].name == UNCOMPUTED {
            let position = (i + 1).to_string();
            table.note(format!(
                "the name of column {position} is a formula with no saved value, so it is \
                 named {position}"
            ));
            table.columns[i].name = position;
        }
    }
    if sheet.has_only_zero_formulas {
        table.note(
            "every formula has the value 0; if a script wrote the workbook, open it in a \
             spreadsheet and save it again",
        );
    }
    let placement = Placement::new(table, &sheet);
    display::note_hidden(table, &layout, &placement);
    display::apply_to_cells(table, &sheet, &layout, &placement)?;
    table.source = sheet.text;
    Ok(())
}

/// The title and cells of the first visible sheet that has two rows and two columns, or else of the
/// first that has anything. `None` if no visible sheet has anything. Notes name the other sheets.
fn choose_sheet(
    table: &mut DataTable,
    book: &mut Workbook<'_>,
) -> Result<Option<(String, SheetText)>> {
    let mut visible = Vec::new();
    let mut hidden = Vec::new();
    for sheet in book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
    {
        let titles = if sheet.visible == SheetVisible::Visible {
            &mut visible
        } else {
            &mut hidden
        };
        titles.push(sheet.name.clone());
    }

    // Take the first sheet with a table.
    let mut chosen = None;
    for title in &visible {
        let sheet = SheetText::read(&table.name, book, title)?;
        let is_table = sheet.is_table;
        if is_table || (chosen.is_none() && !sheet.text.is_empty()) {
            chosen = Some((title.clone(), sheet));
        }
        if is_table {
            break;
        }
    }

    // Tell the user of the sheets that were passed over.
    let quoted_list = |titles: &[String]| clipped(&titles.join("`, `"));
    if !hidden.is_empty()
        && chosen
            .as_ref()
            .is_none_or(|(_, sheet)| sheet.is_single_cell)
    {
        let cause = format!("no visible sheet of {} has a table", table.name);
        return Err(Error::input(cause).help(format!(
            "unhide the sheet that has it; hidden are `{}`",
            quoted_list(&hidden)
        )));
    }
    let Some((title, sheet)) = chosen else {
        return Ok(None);
    };
    visible.retain(|other| *other != title);
    if !visible.is_empty() {
        let (title, others) = (clipped(&title), quoted_list(&visible));
        table.note(format!(
            "taking the sheet `{title}`, and not `{others}`; to read another, move it to the front"
        ));
    }
    if !hidden.is_empty() {
        table.note(format!(
            "taking the sheet `{}`, and not the hidden `{}`",
            clipped(&title),
            quoted_list(&hidden)
        ));
    }
    Ok(Some((title, sheet)))
}

fn damaged(name: &str, why: &str) -> Error {
    Error::input(format!(
        "{name} is a damaged .xlsx workbook or zip archive: {}",
        clipped(why)
    ))
    .help("copy it again, or save the table as CSV")
}
