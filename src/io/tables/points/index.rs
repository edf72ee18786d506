//! The columns in which pandas, R and polars save the names of rows.

use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{Purpose, Table};

/// How a column is known to be an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Index {
    /// It has no name of its own.
    Unnamed,
    /// The file says so.
    Declared,
    /// It has the name that `reset_index` gives, and values that fit.
    Reset,
}

/// For each column, whether it is an index.
pub(crate) fn find(table: &Table) -> Vec<Option<Index>> {
    let mut found: Vec<Option<Index>> = Vec::new();
    // Whether all columns so far have no name, and whether all are indexes or ids.
    let mut is_first = true;
    let mut is_leading = true;
    for (i, column) in table.columns.iter().enumerate() {
        let key = column.key();
        let follows_index = found.last().is_some_and(Option::is_some);
        let has_reset_name =
            key == "index" || key == "level_0" || (is_reset_name(&key) && follows_index);
        let index = if (is_first && ["", "#", "...1"].contains(&key.as_str()))
            || key.starts_with("unnamed:_0")
            || key == "__index_level_0__"
        {
            Some(Index::Unnamed)
        } else if column.purpose == Some(Purpose::Index) || key.starts_with("__index_level_") {
            Some(Index::Declared)
        } else {
            (has_reset_name && column.levels.is_empty() && names_rows(table, i, is_leading))
                .then_some(Index::Reset)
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

/// In front, where pandas puts it, an index is text or whole numbers, which repeat after `concat`. Elsewhere only
/// distinct whole numbers are taken for one.
fn names_rows(table: &Table, column: usize, is_leading: bool) -> bool {
    let cells = || (0..table.rows()).map(|row| table.cell(row, column));
    let whole = |cell: &str| cell.strip_suffix(".0").unwrap_or(cell).parse::<u64>().ok();
    if is_leading {
        return cells().all(|cell| whole(cell).is_some() || !is_number(cell));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    cells().all(|cell| whole(cell).is_some_and(|number| seen.insert(number)))
}
