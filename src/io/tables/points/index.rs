//! The columns in which pandas, R and polars save the names of rows. Such a column is an *index*,
//! and is no feature unless the user says so.
//!
//! A *feature* is a column that gives one coordinate of the points. A column's *key* is its name in
//! lower case, with spaces and hyphens as underscores. pandas' `reset_index` turns a table's row
//! names into ordinary columns, which it calls `index`, or `level_0`, `level_1` and so on.

use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{DataTable, Purpose};

/// How a column is known to be an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum IndexKind {
    /// The column has no name of its own.
    Unnamed,
    /// The file declares the column as an index.
    Declared,
    /// The column has a name that pandas' `reset_index` gives, and values that fit.
    Reset,
}

/// For each column, how it is known to be an index, or `None` if it is not one.
pub(super) fn find_indexes(table: &DataTable) -> Vec<Option<IndexKind>> {
    let mut found: Vec<Option<IndexKind>> = Vec::new();
    // Whether no column so far has a name.
    let mut is_first = true;
    // Whether all columns so far are indexes or ids.
    let mut is_leading = true;
    for (i, column) in table.columns.iter().enumerate() {
        let key = column.key();
        let follows_index = found.last().is_some_and(Option::is_some);
        let has_reset_name =
            key == "index" || key == "level_0" || (is_reset_name(&key) && follows_index);
        // `...1` is what R's readr calls an unnamed first column, and `Unnamed: 0` is pandas' name.
        let has_placeholder_name = (is_first && ["", "#", "...1"].contains(&key.as_str()))
            || key.starts_with("unnamed:_0")
            || key == "__index_level_0__";
        // A column with declared words (`levels`) is data, even if it has a name of `reset_index`.
        let index = if has_placeholder_name {
            Some(IndexKind::Unnamed)
        } else if column.purpose == Some(Purpose::Index) || key.starts_with("__index_level_") {
            Some(IndexKind::Declared)
        } else if has_reset_name && column.levels.is_empty() && can_be_index(table, i, is_leading) {
            Some(IndexKind::Reset)
        } else {
            None
        };
        is_first &= column.name.is_empty();
        is_leading &= index.is_some() || key == "id";
        found.push(index);
    }
    found
}

/// Whether `reset_index` could have made a column of this name.
pub(super) fn is_reset_name(key: &str) -> bool {
    key == "index"
        || key
            .strip_prefix("level_")
            .is_some_and(|level| level.parse::<u8>().is_ok())
}

/// Whether a column's values fit an index. `is_leading` says that only indexes and ids stand before
/// the column, which is where pandas puts an index. There any text or whole numbers fit, even with
/// repeats, since pandas' `concat` keeps the row numbers of each table that it joins. Elsewhere
/// only distinct whole numbers fit.
fn can_be_index(table: &DataTable, column: usize, is_leading: bool) -> bool {
    let cells = || (0..table.rows()).map(|row| table.cell(row, column));
    let whole = |cell: &str| cell.strip_suffix(".0").unwrap_or(cell).parse::<u64>().ok();
    if is_leading {
        return cells().all(|cell| whole(cell).is_some() || !is_number(cell));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    cells().all(|cell| whole(cell).is_some_and(|number| seen.insert(number)))
}
