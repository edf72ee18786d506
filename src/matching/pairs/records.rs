//! A table of records, each with an id.
//!
//! Throughout `pairs`, `sides` is the left and the right table, and a pair is `[left row, right
//! row]`. To find duplicates within one table, both sides are that table.

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::error::quote::clipped;
use crate::io::tables::DataTable;

/// A table whose rows have distinct ids.
pub(crate) struct RecordTable {
    pub(crate) table: DataTable,
    pub(super) id_column: usize,
}

impl RecordTable {
    /// Takes the ids from the column `id`, or else from the first column.
    pub(crate) fn new(mut table: DataTable) -> Result<Self> {
        let id_column = table.find("id").unwrap_or_else(|_| {
            table.notes.push(format!(
                "{}: taking the first column, `{}`, as the id",
                table.name,
                clipped(&table.columns[0].name)
            ));
            0
        });
        table.check_readable(id_column)?;
        if let Some(warning) = table.format_warning(id_column) {
            table.notes.push(warning);
        }
        check_ids(&table, id_column)?;
        Ok(Self { table, id_column })
    }

    pub(super) fn id(&self, row: usize) -> &str {
        self.table.cell(row, self.id_column)
    }
}

/// Refuses an id that is empty or repeated.
fn check_ids(table: &DataTable, id_column: usize) -> Result<()> {
    let mut seen = FxHashSet::default();
    for row in 0..table.rows() {
        let id = table.cell(row, id_column);
        let cause = if id.is_empty() {
            "this record has no id".to_owned()
        } else if !seen.insert(id) {
            format!("two records have the id `{}`", clipped(id))
        } else {
            continue;
        };
        let error = table.error_at(row, id_column, cause);
        return Err(error.help("give each record its own value in a column named id"));
    }
    Ok(())
}

/// Whether both sides are one table, whose pairs are unordered.
pub(super) fn is_one_table(sides: [&RecordTable; 2]) -> bool {
    std::ptr::eq(sides[0], sides[1])
}

/// A pair in the order in which it is listed. Within one table, the lesser id is on the left.
pub(super) fn in_listed_order(sides: [&RecordTable; 2], [a, b]: [usize; 2]) -> [usize; 2] {
    if is_one_table(sides) && sides[0].id(a) > sides[0].id(b) {
        [b, a]
    } else {
        [a, b]
    }
}
