//! How the second release read tables, which its journals and results folders need.
//!
//! A journal names its table by a digest of the cells' text, and stored rows may be reused only if
//! a file still gives the same inputs. So nothing in this file may change its result.

use std::io::Cursor;
use std::sync::Arc;

use polars::prelude::{
    DataType, FileMetadata, ParallelStrategy, ParquetReader, PolarsResult, SerReader as _,
    StringChunked,
};

/// What stood in every cell of a Parquet column that polars could not read or cast.
pub(crate) const UNREADABLE_CELL: &str = "(nested)";

/// Reads the footer of a Parquet file, for [`parquet_column_text`].
pub(crate) fn parquet_footer(file: &[u8]) -> PolarsResult<Arc<FileMetadata>> {
    ParquetReader::new(Cursor::new(file))
        .get_metadata()
        .cloned()
}

/// The text that the second release took from a Parquet column: polars' cast to a string. `None`
/// for a nested column.
pub(crate) fn parquet_column_text(
    file: &[u8],
    footer: Arc<FileMetadata>,
    column: usize,
) -> PolarsResult<Option<StringChunked>> {
    let mut reader = ParquetReader::new(Cursor::new(file))
        .read_parallel(ParallelStrategy::None)
        .with_projection(Some(vec![column]));
    reader.set_metadata(footer);
    let frame = reader.finish()?;
    match frame.columns() {
        [values] if !values.dtype().is_nested() => {
            let text = values.cast(&DataType::String)?;
            Ok(Some(text.str()?.clone()))
        }
        _ => Ok(None),
    }
}

/// Parses a number in the row of weights as the second release did: a point or a comma always marks
/// decimals.
pub(crate) fn parse_weight(text: &str) -> Option<f64> {
    let number: f64 = text.replace(',', ".").parse().ok()?;
    number.is_finite().then_some(number)
}

/// The digest by which a `journal` names its table: today's `digest`, unless the journal has only
/// that of the second release.
pub(crate) fn digest_in_journal(
    journal: &str,
    digest: String,
    former_digest: impl FnOnce() -> Option<String>,
) -> String {
    if journal.is_empty() || journal.contains(&digest) {
        return digest;
    }
    match former_digest() {
        Some(former) if journal.contains(&former) => former,
        _ => digest,
    }
}
