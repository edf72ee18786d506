//! Brings a table that was read from a sheet's plain values in line with what the sheet shows.
//!
//! A plain value is a cell's text before number formats and merged ranges are applied. This step
//! comes after the table is found, so that a merged title above it is never taken for a header.
//!
//! A *merged range* is a rectangle of cells that shows one value, which only its top left cell, its
//! *corner*, holds. Here every cell of the range gets that value. The table may start anywhere in
//! the sheet, so the two number their rows and columns differently.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{MergedRange, SheetLayout};
use super::sheet::{SheetText, UNCOMPUTED};
use crate::error::Result;
use crate::error::quote::clipped;
use crate::io::tables::numbers::is_number;
use crate::io::tables::size::check_unpacked;
use crate::io::tables::table::former::FormerTable;
use crate::io::tables::table::unreadable::Unreadable;
use crate::io::tables::table::{Cells, DataTable};

/// A row and a column of the table.
type CellPosition = (usize, usize);

/// Where a table stands in its sheet.
pub(super) struct Placement {
    /// The sheet's row for each row of the table, in ascending order.
    rows: Vec<u32>,
    /// The sheet's column for the table's first column.
    left: u32,
}

impl Placement {
    pub(super) fn new(table: &DataTable, sheet: &SheetText) -> Self {
        Self {
            rows: table
                .row_starts
                .iter()
                .map(|&start| sheet.row_at(start as usize))
                .collect(),
            left: sheet.left,
        }
    }

    /// The table's cell at a row and column of the sheet. `None` if that lies outside the table.
    fn position(&self, table: &DataTable, (row, column): (u32, u32)) -> Option<CellPosition> {
        let column = column.checked_sub(self.left)? as usize;
        (column < table.columns.len()).then_some((self.rows.binary_search(&row).ok()?, column))
    }
}

/// Fills merged ranges, applies the formats that belong to a value, and empties formulas that have
/// no value.
pub(super) fn apply_to_cells(
    table: &mut DataTable,
    sheet: &SheetText,
    layout: &SheetLayout,
    placement: &Placement,
) -> Result<()> {
    let mut formatted: FxHashMap<CellPosition, &str> = FxHashMap::default();
    for (at, text) in &sheet.formatted {
        if let Some(position) = placement.position(table, *at) {
            formatted.insert(position, text);
        }
    }
    for (&column, format) in &sheet.ignored_formats {
        if let Some(column) = table.columns.get_mut((column - placement.left) as usize) {
            column.ignored_format = Some(format.clone());
        }
    }
    let corners = merged_corners(table, layout, placement)?;
    if formatted.is_empty() && corners.is_empty() && !sheet.has_uncomputed {
        return Ok(());
    }

    // Build the cells anew. The plain ones are what the second release read.
    let mut former = table.without_rows();
    let mut cells = Cells::default();
    for row in 0..table.rows() {
        for column in 0..table.columns.len() {
            // `source` is the row and column whose text this cell shows: its corner, or itself.
            let source = corners
                .get(&(row, column))
                .copied()
                .unwrap_or((row, column));
            table.columns[column].has_fractions |= table.columns[source.1].has_fractions;
            let text = formatted
                .get(&source)
                .copied()
                .unwrap_or_else(|| table.cell(source.0, source.1));
            let is_uncomputed = text == UNCOMPUTED;
            cells.push(if is_uncomputed { "" } else { text });
            if is_uncomputed {
                table.columns[column]
                    .unreadable
                    .get_or_insert(Unreadable::Uncomputed { row });
            }
        }
    }
    former.cells = std::mem::replace(&mut table.cells, cells);
    table.former = Some(FormerTable {
        table: Box::new(former),
        change: Some("its cells are read as the sheet shows them"),
    });
    Ok(())
}

/// For each cell of the table that a merged range covers, the top left cell of that range.
fn merged_corners(
    table: &DataTable,
    layout: &SheetLayout,
    placement: &Placement,
) -> Result<FxHashMap<CellPosition, CellPosition>> {
    let width = table.columns.len();
    // Some sheets widen a column by merging it with an empty one, a *spacer*, which stays empty.
    let is_spacer = |column: usize| {
        let is_unnamed = table.columns[column].name.is_empty() || !table.has_header;
        is_unnamed && (0..table.rows()).all(|row| table.cell(row, column).is_empty())
    };
    let spacers: FxHashSet<usize> = (0..width).filter(|&column| is_spacer(column)).collect();
    let mut corners = FxHashMap::default();
    let mut visits = 0;
    let mut bytes = 0;
    for MergedRange { rows, columns } in &layout.merged {
        let Some((top, left)) = placement.position(table, (*rows.start(), *columns.start())) else {
            continue;
        };
        let value = table.cell(top, left);
        let right = (columns.end().saturating_sub(placement.left) as usize).min(width - 1);
        // Words that stand alone across a row are a heading or a footnote, and no values.
        let is_alone =
            || (0..width).all(|column| column == left || table.cell(top, column).is_empty());
        if value.is_empty() || (right > left && !is_number(value) && is_alone()) {
            continue;
        }
        for row in top..placement.rows.partition_point(|row| row <= rows.end()) {
            for column in left..=right {
                visits += 1;
                if !spacers.contains(&column) && (row, column) != (top, left) {
                    corners.insert((row, column), (top, left));
                    bytes += (value.len() + size_of::<[CellPosition; 2]>()) as u64;
                }
            }
            check_unpacked(&table.name, bytes)?;
        }
        // Ranges that do not overlap visit each cell at most once, and the factor 2 is a rough
        // margin. Stop before a damaged file takes too long.
        if visits > 2 * width * table.rows() {
            return Err(super::damaged(&table.name, "its merged ranges overlap"));
        }
    }
    Ok(corners)
}

/// Names the hidden rows and columns of the table, which are read as the others are.
pub(super) fn note_hidden(table: &mut DataTable, layout: &SheetLayout, placement: &Placement) {
    let rows: Vec<u32> = placement
        .rows
        .iter()
        .copied()
        .filter(|row| layout.hidden_rows.binary_search(row).is_ok())
        .collect();
    if !rows.is_empty() {
        let runs: Vec<String> = rows
            .chunk_by(|row, next| row + 1 == *next)
            .map(|run| match run {
                [first, .., last] => format!("{} to {}", first + 1, last + 1),
                _ => (run[0] + 1).to_string(),
            })
            .collect();
        let list = clipped(&runs.join(", "));
        table.note(match rows.len() {
            1 => format!("row {list} is hidden in the sheet, but is read as the others are"),
            count => format!(
                "{count} rows are hidden in the sheet, but are read as the others are: rows {list}"
            ),
        });
    }
    for column in 0..table.columns.len() {
        let in_sheet = placement.left + column as u32;
        let is_hidden = layout
            .hidden_columns
            .iter()
            .any(|range| range.contains(&in_sheet));
        if is_hidden && (0..table.rows()).any(|row| !table.cell(row, column).is_empty()) {
            let name = &table.columns[column].name;
            let name = if name.is_empty() {
                (column + 1).to_string()
            } else {
                format!("`{}`", clipped(name))
            };
            table.note(format!(
                "column {name} is hidden in the sheet, but is read as the others are"
            ));
        }
    }
}
