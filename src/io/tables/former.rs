//! A file as the second reading took it, where today's takes other text from its cells.
//!
//! What users stored refers to that text: a journal names its table by a digest of the cells, and a results folder
//! holds rows of the points that were made from them.

use super::{LabelColumns, PointFile, Selection, Table};
use crate::error::Result;
use crate::theory::families::correction::ReaderVersion;

#[derive(Debug)]
pub(super) struct Former {
    /// It has the same rows and columns as today's table.
    pub(super) table: Box<Table>,
    /// What may make today's points or labels differ, if anything can.
    pub(super) change: Option<&'static str>,
}

impl Table {
    /// The same rows and columns with the text that an earlier release took from them, if that may differ.
    /// It serves only to recognise what that release stored.
    pub(crate) fn former(&self) -> Option<&Table> {
        self.former.as_ref().map(|former| &*former.table)
    }

    /// The digest by which the text of a `journal` names this table: today's, unless it has only the former one.
    pub(crate) fn digest_in(&self, journal: &str) -> String {
        let digest = self.digest();
        if journal.is_empty() || journal.contains(&digest) {
            return digest;
        }
        self.former()
            .map(Table::digest)
            .filter(|former| journal.contains(former))
            .unwrap_or(digest)
    }
}

impl PointFile {
    /// As `new`. It also reads the former table, and sets the correction if that gives other inputs.
    pub(crate) fn compared_with_former(
        mut table: Table,
        selection: &Selection,
        wanted: LabelColumns,
    ) -> Result<Self> {
        let former = table.former.take();
        let mut file = Self::new(table, selection, wanted)?;
        let Some(Former {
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
        if file.has_same_inputs(&former) {
            file.table.correction = former.table.correction;
        } else {
            file.table.correct(ReaderVersion::Third, change.to_owned());
        }
        Ok(file)
    }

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
