//! The columns of a Parquet file with the text that the second release took from them.
//!
//! A journal of that release knows its table by that text. See "What stays compatible" in
//! docs/architecture.md.

use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use polars::prelude::{FileMetadata, StringChunked};

use crate::compat::table_readers::{UNREADABLE_CELL, parquet_column_text, parquet_footer};
use crate::io::tables::formats::panics::catch_panics;
use crate::io::tables::table::lazy::{BoundedCells, ColumnSource};
use crate::io::tables::table::unreadable::Unreadable;

/// A Parquet file whose columns are decoded on demand by the second release's reader.
pub(super) struct FormerColumns {
    bytes: Bytes,
    rows: usize,
    /// The footer, which is read when a column is first needed. `None` if polars refuses it.
    footer: OnceLock<Option<Arc<FileMetadata>>>,
}

impl FormerColumns {
    pub(super) fn new(bytes: Bytes, rows: usize) -> Self {
        Self {
            bytes,
            rows,
            footer: OnceLock::new(),
        }
    }

    /// The text of a column, unless polars cannot read all its rows.
    fn text(&self, column: usize) -> Option<StringChunked> {
        let read_footer = || catch_panics(|| parquet_footer(&self.bytes)).ok();
        let footer = self.footer.get_or_init(read_footer).clone()?;
        let text = catch_panics(|| parquet_column_text(&self.bytes, footer, column)).ok()?;
        text.filter(|text| text.len() == self.rows)
    }
}

impl ColumnSource for FormerColumns {
    fn decode(&self, column: usize, cells: &mut BoundedCells<'_>) -> Result<(), Unreadable> {
        if let Some(text) = self.text(column) {
            for cell in text.iter() {
                cells.push(cell.unwrap_or(""))?;
            }
        } else {
            for _ in 0..self.rows {
                cells.push(UNREADABLE_CELL)?;
            }
        }
        Ok(())
    }
}
