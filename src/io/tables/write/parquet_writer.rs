//! Parquet files that every reader can filter: true statistics, and text as plain strings.
//!
//! A file is a sequence of *row groups*, in which each column is stored as *pages*. The
//! *statistics* are a column's least and greatest value and its number of nulls, by which readers
//! skip rows.

use std::io::{self, Write};

use polars::prelude::{
    ArrayRef, CompatLevel, DataFrame, PolarsError, PolarsResult, SchemaExt as _,
};
use polars_arrow::array::{Array as _, DictionaryArray, PrimitiveArray, Utf8ViewArray};
use polars_arrow::datatypes::ArrowDataType;
use polars_arrow::record_batch::RecordBatch;
use polars_parquet::write::{
    CompressionOptions, Encoding, FileWriter, StatisticsOptions, Version, WriteOptions,
    get_dtype_encoding, row_group_iter,
};
use rustc_hash::FxHashMap;

/// The most rows in a row group. It is a rough choice.
pub(crate) const GROUP_ROWS: usize = 1 << 18;

/// A page size that is meant never to be reached. polars gives each page of a dictionary-encoded
/// column the statistics of the whole row group, and then adds up their null counts. Readers trust
/// the sum, and skip rows. So no column of a row group gets a second page.
const PAGE_BYTES: usize = 1 << 30;

/// The longest text that the statistics hold whole. For a longer one they hold a bound. It is a
/// rough choice.
const STATISTIC_BYTES: u64 = 4096;

/// Writes each frame as a row group, so that only one is in memory at a time. There must be at
/// least one. `out` is not generic, since polars' writer would be compiled once for each type.
pub(crate) fn write_parquet(
    out: &mut dyn Write,
    mut frames: impl Iterator<Item = io::Result<DataFrame>>,
) -> io::Result<()> {
    let first = frames.next().expect("there is at least one frame")?;
    let statistics = StatisticsOptions {
        binary_statistics_truncate_length: Some(STATISTIC_BYTES),
        ..Default::default()
    };
    let options = WriteOptions {
        statistics,
        version: Version::V1,
        compression: CompressionOptions::Zstd(None),
        data_page_size: Some(PAGE_BYTES),
    };
    let schema = first.schema().to_arrow(CompatLevel::newest());
    let mut file = FileWriter::try_new(out, schema, options).map_err(polars_to_io_error)?;
    for frame in [Ok(first)].into_iter().chain(frames) {
        write_group(&mut file, frame?, options).map_err(polars_to_io_error)?;
    }
    // polars' own footer declares text as Arrow's string_view, which pyarrow can neither filter nor
    // sort. Parquet's types say all there is to say of our columns.
    // So the empty list leaves polars' metadata out of the footer.
    file.end(Some(Vec::new())).map_err(polars_to_io_error)?;
    Ok(())
}

fn write_group(
    file: &mut FileWriter<&mut dyn Write>,
    frame: DataFrame,
    options: WriteOptions,
) -> PolarsResult<()> {
    let rows = frame.height();
    if rows == 0 {
        return Ok(());
    }
    let (arrays, encodings): (_, Vec<_>) = frame
        .rechunk_to_arrow(CompatLevel::newest())
        .into_iter()
        .map(choose_encoding)
        .unzip();
    let batch = RecordBatch::try_new(rows, file.schema().clone().into(), arrays)?;
    let fields = file.parquet_schema().fields().to_vec();
    file.write(
        rows as u64,
        row_group_iter(batch, encodings.into(), fields, options),
    )
}

/// Chooses how a column is encoded, and makes the dictionary of a column of text. Left to itself,
/// polars would hash every text and real in a part of it that is built unoptimised, which takes
/// longer than tiny trials do.
fn choose_encoding(array: ArrayRef) -> (ArrayRef, Vec<Encoding>) {
    let array = array
        .as_any()
        .downcast_ref()
        .and_then(dictionary_encode)
        .unwrap_or(array);
    match array.dtype() {
        ArrowDataType::Utf8View | ArrowDataType::Float64 => (array, vec![Encoding::Plain]),
        other => (array.clone(), get_dtype_encoding(other)),
    }
}

/// Replaces each text by its position in a *dictionary*, the list of the distinct texts. `None` if
/// most are distinct.
fn dictionary_encode(texts: &Utf8ViewArray) -> Option<ArrayRef> {
    let mut numbers: FxHashMap<&str, u32> = FxHashMap::default();
    let mut distinct = Vec::new();
    let mut last = 0;
    let mut position_of = |text| {
        // Texts mostly repeat the one before, which spares the hashing.
        if distinct.get(last as usize) != Some(&text) {
            last = *numbers.entry(text).or_insert_with(|| {
                distinct.push(text);
                distinct.len() as u32 - 1
            });
        }
        last
    };
    let keys = PrimitiveArray::from_vec(
        texts
            .iter()
            .map(|text| text.map_or(0, &mut position_of))
            .collect(),
    );
    // A dictionary saves little if more than three texts in four are distinct. That limit is a
    // rough choice.
    if distinct.is_empty() || 4 * distinct.len() > 3 * texts.len() {
        return None;
    }
    let values = Utf8ViewArray::from_slice_values(distinct).boxed();
    let keys = keys.with_validity(texts.validity().cloned());
    // `false` says that the order of the dictionary has no meaning.
    DictionaryArray::try_from_keys(keys, values, false)
        .ok()
        .map(DictionaryArray::boxed)
}

/// Converts an error of polars. It keeps the kind of a failed write, so that a full disk is told as
/// one.
pub(crate) fn polars_to_io_error(error: PolarsError) -> io::Error {
    match error {
        PolarsError::IO { error, .. } => io::Error::new(error.kind(), error.to_string()),
        other => io::Error::other(other),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use polars::prelude::{Column, ParquetReader, SerReader as _};

    use super::*;

    /// The even rows take the two `values` in turn, and the odd rows are null.
    fn half_null<T: Copy>(values: [T; 2]) -> Vec<Option<T>> {
        (0..GROUP_ROWS)
            .map(|row| (row % 2 == 0).then_some(values[row / 2 % 2]))
            .collect()
    }

    fn frame() -> DataFrame {
        let columns = vec![
            Column::new("integer".into(), half_null([50i64, -3])),
            Column::new("real".into(), half_null([f64::INFINITY, 1.5])),
            Column::new("flag".into(), half_null([true, false])),
            Column::new("text".into(), half_null(["rpe", "passive"])),
        ];
        DataFrame::new_infer_height(columns).unwrap()
    }

    fn bytes(frames: Vec<DataFrame>) -> Vec<u8> {
        let mut bytes = Vec::new();
        write_parquet(&mut bytes, frames.into_iter().map(Ok)).unwrap();
        bytes
    }

    #[test]
    fn the_statistics_are_those_of_the_rows() {
        let nulls = DataFrame::full_null(frame().schema(), GROUP_ROWS);
        let mut reader = ParquetReader::new(Cursor::new(bytes(vec![frame(), nulls])));
        let footer = reader.get_metadata().unwrap().clone();
        let statistics = |group: usize| {
            let columns = footer.row_groups[group].parquet_columns().iter();
            let all = columns.map(|column| {
                column
                    .statistics(&footer.footer_buf)
                    .unwrap()
                    .unwrap()
                    .serialize()
            });
            all.map(|of| (of.null_count, of.min_value.zip(of.max_value)))
                .collect::<Vec<_>>()
        };
        let half = |min: &[u8], max: &[u8]| {
            (
                Some(GROUP_ROWS as i64 / 2),
                Some((min.to_vec(), max.to_vec())),
            )
        };
        let expected = [
            half(&(-3i64).to_le_bytes(), &50i64.to_le_bytes()),
            half(&1.5f64.to_le_bytes(), &f64::INFINITY.to_le_bytes()),
            half(&[0], &[1]),
            half(b"passive", b"rpe"),
        ];
        assert_eq!(statistics(0), expected);
        assert_eq!(statistics(1), vec![(Some(GROUP_ROWS as i64), None); 4]);
        assert!(
            footer
                .key_value_metadata
                .iter()
                .flatten()
                .all(|entry| entry.key != "ARROW:schema")
        );
    }

    #[test]
    fn texts_come_back_whether_they_repeat_or_not() {
        let columns = [1, 3, 100].map(|distinct| {
            let text =
                |row: usize| (!row.is_multiple_of(7)).then(|| format!("text {}", row % distinct));
            Column::new(
                format!("of {distinct}").into(),
                (0..100).map(text).collect::<Vec<_>>(),
            )
        });
        let frame = DataFrame::new_infer_height(columns.into()).unwrap();
        let read = ParquetReader::new(Cursor::new(bytes(vec![frame.clear(), frame.clone()])))
            .finish()
            .unwrap();
        assert!(read.equals_missing(&frame));
    }

    #[test]
    fn the_bytes_do_not_depend_on_chunks() {
        let whole = frame().head(Some(1000));
        let pieces = whole.slice(0, 301).vstack(&whole.slice(301, 699)).unwrap();
        assert!(bytes(vec![pieces]) == bytes(vec![whole]));
    }
}
