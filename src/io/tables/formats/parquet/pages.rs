//! From the pages of a Parquet column to its stored values.
//!
//! A *row group* is a run of rows that are stored together. A *chunk* holds one column's values in
//! one row group, as a sequence of *pages*, of which the first may be a *dictionary* of the
//! distinct values. `leaf` is the position of a column's chunk in each row group. The *footer* ends
//! the file, and tells where each chunk is. `catch_panics` runs a call into another crate, and
//! turns its error or its panic into a message.

use std::convert::Infallible;
use std::sync::Arc;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::ParquetFile;
use super::values::StoredValue;
use crate::io::tables::formats::panics::catch_panics;
use crate::io::tables::table::unreadable::Unreadable;

/// The number of rows that are decoded at once. It is a rough choice, and affects no result.
const BATCH_ROWS: usize = 4096;

/// The length of the magic number `PAR1`, which opens the file. No page starts at a lower offset.
const MAGIC_BYTES: i64 = 4;

/// A generous allowance for the header of a dictionary page, which holds only a few integers.
const DICTIONARY_HEADER_BYTES: i64 = 100;

/// Gives `visit` the value of each row of a column that is not nested, or `None` where it is null.
pub(super) fn for_each_value(
    file: &ParquetFile,
    leaf: usize,
    mut visit: impl FnMut(Option<StoredValue<'_>>) -> Result<(), Unreadable>,
) -> Result<(), Unreadable> {
    for group in file
        .footer
        .row_groups()
        .iter()
        .filter(|group| group.num_rows() > 0)
    {
        let result =
            catch_panics(|| Ok::<_, Infallible>(visit_chunk(file, group, leaf, &mut visit)));
        match result.unwrap_or_else(|why| Err(Unreadable::Damaged(why))) {
            Err(Unreadable::Damaged(_)) if is_encrypted(file, group.column(leaf)) => {
                return Err(Unreadable::Unsupported("it is encrypted".to_owned()));
            }
            other => other?,
        }
    }
    Ok(())
}

/// Gives `visit` the values of a column in one row group.
fn visit_chunk(
    file: &ParquetFile,
    group: &RowGroupMetaData,
    leaf: usize,
    visit: &mut impl FnMut(Option<StoredValue<'_>>) -> Result<(), Unreadable>,
) -> Result<(), Unreadable> {
    let chunk = group.column(leaf);
    if chunk.file_path().is_some_and(|path| !path.is_empty())
        && chunk.data_page_offset() >= data_bytes(file)
    {
        return Err(Unreadable::Unsupported(
            "its values are in another file".to_owned(),
        ));
    }
    let pages = open(file, group, leaf).map_err(unreadable)?;
    let rows = ChunkRows {
        count: group.num_rows() as usize,
        is_optional: chunk.column_descr().max_def_level() > 0,
    };
    match get_column_reader(chunk.column_descr_ptr(), Box::new(pages)) {
        ColumnReader::BoolColumnReader(reader) => {
            rows.visit(reader, |&x| StoredValue::Boolean(x), visit)
        }
        ColumnReader::Int32ColumnReader(reader) => {
            rows.visit(reader, |&x| StoredValue::Int32(x), visit)
        }
        ColumnReader::Int64ColumnReader(reader) => {
            rows.visit(reader, |&x| StoredValue::Int64(x), visit)
        }
        ColumnReader::Int96ColumnReader(reader) => {
            rows.visit(reader, |x| StoredValue::Int96(*x), visit)
        }
        ColumnReader::FloatColumnReader(reader) => {
            rows.visit(reader, |&x| StoredValue::Float(x), visit)
        }
        ColumnReader::DoubleColumnReader(reader) => {
            rows.visit(reader, |&x| StoredValue::Double(x), visit)
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            rows.visit(reader, |x| StoredValue::Bytes(x.data()), visit)
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            rows.visit(reader, |x| StoredValue::Bytes(x.data()), visit)
        }
    }
}

/// The pages of a column in one row group. A page that has a checksum is verified as it is read.
pub(super) fn open(
    file: &ParquetFile,
    group: &RowGroupMetaData,
    leaf: usize,
) -> Result<SerializedPageReader<bytes::Bytes>, ParquetError> {
    let chunk = group.column(leaf);
    // Some writers give the offset 0 for a dictionary that is absent.
    let dictionary = chunk
        .dictionary_page_offset()
        .filter(|&offset| offset >= MAGIC_BYTES);
    // The first releases of parquet-mr, which name no version, left the dictionary's header out of
    // the size.
    let is_size_short = file.footer.file_metadata().created_by() == Some("parquet-mr");
    let uncounted_bytes = if is_size_short {
        DICTIONARY_HEADER_BYTES
    } else {
        0
    };
    let size = chunk.compressed_size().saturating_add(uncounted_bytes);
    let chunk = chunk
        .clone()
        .into_builder()
        .set_dictionary_page_offset(dictionary)
        .set_total_compressed_size(size)
        .build()?;
    SerializedPageReader::new(
        Arc::new(file.bytes.clone()),
        &chunk,
        group.num_rows() as usize,
        None, // No index of page locations: the pages are read in sequence.
    )
}

/// The number of bytes before the footer. The last 8 bytes of a file follow the footer: 4 hold its
/// length, and 4 the magic number.
fn data_bytes(file: &ParquetFile) -> i64 {
    let tail = file
        .bytes
        .last_chunk::<8>()
        .and_then(|tail| tail.first_chunk());
    let footer_bytes = tail.map_or(0, |&length| u32::from_le_bytes(length));
    file.bytes.len() as i64 - 8 - i64::from(footer_bytes)
}

/// The rows of a column in one row group.
struct ChunkRows {
    count: usize,
    /// Whether a row may be null.
    is_optional: bool,
}

impl ChunkRows {
    fn visit<T: DataType>(
        &self,
        mut reader: ColumnReaderImpl<T>,
        as_value: fn(&T::T) -> StoredValue<'_>,
        visit: &mut impl FnMut(Option<StoredValue<'_>>) -> Result<(), Unreadable>,
    ) -> Result<(), Unreadable> {
        let missing = || Unreadable::Damaged("values are missing".to_owned());
        let mut levels = Vec::new();
        let mut stored = Vec::new();
        let mut rows_left = self.count;
        while rows_left > 0 {
            levels.clear();
            stored.clear();
            let batch_rows = rows_left.min(BATCH_ROWS);
            // `None` asks for no repetition levels, which only nested columns have.
            let batch = reader.read_records(batch_rows, Some(&mut levels), None, &mut stored);
            let (rows, ..) = batch.map_err(unreadable)?;
            if rows == 0 {
                return Err(missing());
            }
            // Only values that are not null are stored. `levels` has each row's definition level,
            // which is 0 for a null and 1 for a value.
            let mut values = stored.iter().map(as_value);
            for row in 0..rows {
                let is_null = self.is_optional && levels.get(row) == Some(&0);
                visit(if is_null {
                    None
                } else {
                    Some(values.next().ok_or_else(missing)?)
                })?;
            }
            rows_left -= rows;
        }
        Ok(())
    }
}

/// Whether a chunk is a sequence of encrypted modules, each of which starts with its length in 4
/// bytes.
fn is_encrypted(file: &ParquetFile, chunk: &ColumnChunkMetaData) -> bool {
    let start = chunk
        .dictionary_page_offset()
        .unwrap_or(chunk.data_page_offset());
    let (Ok(start), Ok(size)) = (
        usize::try_from(start),
        usize::try_from(chunk.compressed_size()),
    ) else {
        return false;
    };
    let Some(mut rest) = file.bytes.get(start..).and_then(|rest| rest.get(..size)) else {
        return false;
    };
    while let Some((&length, after_length)) = rest.split_first_chunk() {
        let length = u32::from_le_bytes(length) as usize;
        if length == 0 || length > after_length.len() {
            return false;
        }
        rest = &after_length[length..];
        if rest.is_empty() {
            return true;
        }
    }
    false
}

fn unreadable(error: ParquetError) -> Unreadable {
    match error {
        ParquetError::NYI(feature) => Unreadable::Unsupported(feature),
        other => Unreadable::Damaged(reason(other)),
    }
}

/// The message of an error, without the crate's prefix.
pub(super) fn reason(error: ParquetError) -> String {
    match error {
        ParquetError::General(message) | ParquetError::EOF(message) => message,
        other => other.to_string(),
    }
}
