//! Finds out whether the second release took other inputs from a file, so that rows which it stored
//! are not reused.
//!
//! The *former* table has the text that the second release read from the same file. The *inputs*
//! are the points, labels and weights that are made from a table. Its `change` says what may make
//! them differ from today's, and is `None` if nothing can.

use crate::error::Result;
use crate::io::tables::table::former::FormerTable;
use crate::io::tables::{ColumnSelection, DataTable, LabelColumns, PointFile};
use crate::theory::families::correction::ReaderVersion;

impl PointFile {
    /// Reads a table as [`PointFile::new`] does, and records a correction if the second release's
    /// text of it gives other inputs.
    pub(crate) fn compared_with_former(
        mut table: DataTable,
        selection: &ColumnSelection,
        wanted: LabelColumns,
    ) -> Result<Self> {
        let former = table.former.take();
        let mut file = Self::new(table, selection, wanted)?;
        let Some(FormerTable {
            table,
            change: Some(change),
        }) = former
        else {
            return Ok(file);
        };
        // No rows were ever stored for a file that was refused.
        let Ok(former) = Self::new(*table, selection, wanted) else {
            return Ok(file);
        };
        // With the same inputs, the second release's results still hold, so the file keeps the
        // correction that it had then. Otherwise a new correction gives its experiments new ids.
        if file.has_same_inputs(&former) {
            file.table.correction = former.table.correction;
        } else {
            file.table
                .record_correction(ReaderVersion::Third, change.to_owned());
        }
        Ok(file)
    }

    /// Whether two files have the same points, weights and labels.
    fn has_same_inputs(&self, other: &Self) -> bool {
        let is_same_point = |element| self.points.point(element) == other.points.point(element);
        self.points.n() == other.points.n()
            && (0..self.points.n()).all(is_same_point)
            && self.weights() == other.weights()
            && self
                .instances
                .iter()
                .zip(&other.instances)
                .all(|(own, other)| own.labels().eq(other.labels()))
    }
}
