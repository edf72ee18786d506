//! The text that the second reading took from a Parquet file: that of polars' cast to a string.

use std::io::Cursor;
use std::sync::{Arc, OnceLock};

use bytes::Bytes;
use polars::prelude::{
    DataType, FileMetadata, ParallelStrategy, ParquetReader, PolarsResult, SerReader as _,
    StringChunked,
};

use crate::io::tables::formats::panics::guarded;
use crate::io::tables::lazy::{BoundedCells, ColumnSource};
use crate::io::tables::unreadable::Unreadable;

/// What stood in every cell of a column that polars could not read or cast.
const PLACEHOLDER: &str = "(nested)";

pub(super) struct Source {
    bytes: Bytes,
    rows: usize,
    footer: OnceLock<Option<Arc<FileMetadata>>>,
}

impl Source {
    pub(super) fn new(bytes: Bytes, rows: usize) -> Self {
        Self {
            bytes,
            rows,
            footer: OnceLock::new(),
        }
    }

    fn text(&self, column: usize) -> Option<StringChunked> {
        let open = || ParquetReader::new(Cursor::new(&self.bytes[..]));
        let footer = self
            .footer
            .get_or_init(|| guarded(|| open().get_metadata().cloned()).ok())
            .clone()?;
        let read = || -> PolarsResult<Option<StringChunked>> {
            let mut reader = open()
                .read_parallel(ParallelStrategy::None)
                .with_projection(Some(vec![column]));
            reader.set_metadata(footer);
            let frame = reader.finish()?;
            match frame.columns() {
                [values] if !values.dtype().is_nested() => {
                    Ok(Some(values.cast(&DataType::String)?.str()?.clone()))
                }
                _ => Ok(None),
            }
        };
        guarded(read).ok()?.filter(|text| text.len() == self.rows)
    }
}

impl ColumnSource for Source {
    fn decode(&self, column: usize, cells: &mut BoundedCells<'_>) -> Result<(), Unreadable> {
        match self.text(column) {
            Some(text) => text
                .iter()
                .try_for_each(|cell| cells.push(cell.unwrap_or(""))),
            None => (0..self.rows).try_for_each(|_| cells.push(PLACEHOLDER)),
        }
    }
}
