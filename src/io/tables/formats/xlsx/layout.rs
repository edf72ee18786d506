//! How a sheet is laid out: its hidden rows and columns, which calamine does not tell, and its
//! merged cells.
//!
//! A *part* here is one XML file in the workbook's zip archive.

use std::error::Error;
use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;
type XmlResult<T> = std::result::Result<T, Box<dyn Error>>;

/// The hidden and merged cells of a sheet. Rows and columns count from 0.
#[derive(Default)]
pub(super) struct SheetLayout {
    /// The hidden rows, in ascending order.
    pub(super) hidden_rows: Vec<u32>,
    pub(super) hidden_columns: Vec<RangeInclusive<u32>>,
    pub(super) merged: Vec<MergedRange>,
}

/// A range of cells that shows the value of its top left one.
pub(super) struct MergedRange {
    pub(super) rows: RangeInclusive<u32>,
    pub(super) columns: RangeInclusive<u32>,
}

impl SheetLayout {
    /// Reads the layout of the sheet with this `title` from the archive of a workbook.
    pub(super) fn read(archive: &[u8], title: &str) -> XmlResult<Self> {
        let mut archive = ZipArchive::new(Cursor::new(archive))?;
        let path = sheet_path(&mut archive, title)?;
        let mut layout = Self::default();
        let mut next_row = 0;
        for_each_element(&mut archive, &path, |element| {
            // The row or column that an attribute names. The XML counts from 1.
            let index_in = |name: &str| {
                attribute(element, name)?
                    .parse::<u32>()
                    .ok()?
                    .checked_sub(1)
            };
            match element.local_name().as_ref() {
                "row" => {
                    // `r` is the row's number, which may be left out, and `ht` is its height.
                    let row = index_in("r").unwrap_or(next_row);
                    next_row = row.saturating_add(1);
                    if is_hidden(element, "ht") {
                        layout.hidden_rows.push(row);
                    }
                }
                "col" if is_hidden(element, "width") => {
                    if let (Some(first), Some(last)) = (index_in("min"), index_in("max")) {
                        layout.hidden_columns.push(first..=last);
                    }
                }
                "mergeCell" => {
                    if let Some(text) = attribute(element, "ref")
                        && let Some(range) = parse_range(&text)
                    {
                        layout.merged.push(range);
                    }
                }
                _ => {}
            }
        })?;
        layout.hidden_rows.sort_unstable();
        Ok(layout)
    }
}

/// Whether a row or column is marked as hidden, or has the height or width 0. `size` is the name of
/// the attribute that holds that extent.
fn is_hidden(element: &BytesStart<'_>, size: &str) -> bool {
    attribute(element, "hidden").is_some_and(|flag| flag == "1" || flag == "true")
        || attribute(element, size).is_some_and(|size| size.parse() == Ok(0.0))
}

/// A range such as `C2:D3`.
fn parse_range(range: &str) -> Option<MergedRange> {
    let (first, last) = range.split_once(':')?;
    let (top, left) = parse_cell_reference(first)?;
    let (bottom, right) = parse_cell_reference(last)?;
    Some(MergedRange {
        rows: top..=bottom,
        columns: left..=right,
    })
}

/// The row and column of a cell such as `C2`, both counted from 0.
fn parse_cell_reference(cell: &str) -> Option<(u32, u32)> {
    let cell = cell.replace('$', "").to_ascii_uppercase();
    let (letters, digits) = cell.split_at(cell.find(|c: char| !c.is_ascii_uppercase())?);
    // The letters are a number in base 26, in which A is 1.
    let mut column: u32 = 0;
    for letter in letters.bytes() {
        column = column
            .checked_mul(26)?
            .checked_add(u32::from(letter - b'A') + 1)?;
    }
    let row: u32 = digits.parse().ok()?;
    Some((row.checked_sub(1)?, column.checked_sub(1)?))
}

/// The path of the part that holds a sheet. Parts whose names end in `.rels` hold links: the
/// archive's links lead to the workbook's part, and the workbook's links lead to the sheet.
fn sheet_path(archive: &mut Archive<'_>, title: &str) -> XmlResult<String> {
    let is_workbook = |link: &BytesStart<'_>| {
        attribute(link, "Type").is_some_and(|to| to.ends_with("/officeDocument"))
    };
    let workbook = find_attribute(archive, "_rels/.rels", is_workbook, "Target")?;
    let workbook = workbook.trim_start_matches('/');
    let (folder, file) = workbook.split_at(workbook.rfind('/').map_or(0, |slash| slash + 1));

    let is_sheet = |sheet: &BytesStart<'_>| {
        sheet.local_name().as_ref() == "sheet"
            && attribute(sheet, "name").is_some_and(|name| name == title)
    };
    let id = find_attribute(archive, workbook, is_sheet, "id")?;
    let has_id = |link: &BytesStart<'_>| attribute(link, "Id").is_some_and(|own| own == id);
    let target = find_attribute(
        archive,
        &format!("{folder}_rels/{file}.rels"),
        has_id,
        "Target",
    )?;
    Ok(target
        .strip_prefix('/')
        .map_or_else(|| format!("{folder}{target}"), str::to_owned))
}

/// The attribute `name` of the first XML element that passes `test`, in the part at `path`.
fn find_attribute(
    archive: &mut Archive<'_>,
    path: &str,
    test: impl Fn(&BytesStart<'_>) -> bool,
    name: &str,
) -> XmlResult<String> {
    let mut found = None;
    for_each_element(archive, path, |element| {
        if found.is_none() && test(element) {
            found = attribute(element, name);
        }
    })?;
    Ok(found.ok_or_else(|| format!("{path} does not lead to the sheet"))?)
}

/// Visits the opening tag of each XML element in a part of the archive.
fn for_each_element(
    archive: &mut Archive<'_>,
    path: &str,
    mut visit: impl FnMut(&BytesStart<'_>),
) -> XmlResult<()> {
    // Letter case does not count in the name of a part.
    let index = archive
        .file_names_raw()
        .position(|name| name.eq_ignore_ascii_case(path.as_bytes()));
    let part = archive.by_index(index.ok_or_else(|| format!("{path} is missing"))?)?;
    let mut reader = Reader::from_reader(BufReader::new(part));
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => visit(&element),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// The value of an attribute, whatever its namespace.
fn attribute(element: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}
