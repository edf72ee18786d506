//! The text that the second release took from a file's cells, where today's readers take another.
//!
//! What users stored refers to that text: a journal names its table by a digest of the cells, and a
//! results folder holds rows of the points that were made from them.

use super::DataTable;
use crate::compat::table_readers;

/// A table as the second release read it.
#[derive(Debug)]
pub(crate) struct FormerTable {
    /// The former text, in the same rows and columns as today's table.
    pub(crate) table: Box<DataTable>,
    /// What may make today's points or labels differ, as a clause of a message. `None` if nothing
    /// can.
    pub(crate) change: Option<&'static str>,
}

impl DataTable {
    /// This table with the text that the second release took from its cells, if that may differ.
    pub(crate) fn former(&self) -> Option<&DataTable> {
        self.former.as_ref().map(|former| &*former.table)
    }

    /// The digest by which the text of a `journal` names this table.
    pub(crate) fn digest_in(&self, journal: &str) -> String {
        table_readers::digest_in_journal(journal, self.digest(), || {
            self.former().map(DataTable::digest)
        })
    }
}
