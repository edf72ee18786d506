//! Parquet files that every reader can filter: true statistics, and text as plain strings.

use std::io::{self, Write};
use std::sync::PoisonError;

use polars::prelude::{DataFrame, ParquetWriter, PolarsError, StatisticsOptions};

/// The most rows in a row group.
pub(crate) const GROUP_ROWS: usize = 1 << 18;

/// polars gives each page of a dictionary-encoded column the statistics of the whole row group, and then adds up
/// their null counts. Readers trust the sum, and skip rows. So no column of a row group gets a second page.
const PAGE_BYTES: usize = 1 << 30;

/// Of a longer text, the statistics hold a bound instead of the text itself.
const STATISTIC_BYTES: u64 = 4096;

/// Writes each frame as a row group, so that only one is in memory at a time. There must be at least one.
pub(crate) fn write_parquet(
    out: impl Write,
    mut frames: impl Iterator<Item = io::Result<DataFrame>>,
) -> io::Result<()> {
    let first = frames.next().expect("there is at least one frame")?;
    let statistics =
        StatisticsOptions { binary_statistics_truncate_length: Some(STATISTIC_BYTES), ..Default::default() };
    let writer = ParquetWriter::new(out).with_statistics(statistics).with_data_page_size(Some(PAGE_BYTES));
    let mut writer = writer.batched(first.schema()).map_err(to_io)?;
    for frame in [Ok(first)].into_iter().chain(frames) {
        // Each chunk would become a row group.
        writer.write_batch(frame?.rechunk_mut()).map_err(to_io)?;
    }
    // polars' own footer declares text as Arrow's string_view, which pyarrow can neither filter nor sort. Parquet's
    // types say all there is to say of our columns.
    let mut file = writer.get_writer().lock().unwrap_or_else(PoisonError::into_inner);
    file.end(Some(Vec::new())).map(drop).map_err(to_io)
}

/// Keeps the kind of a failed write, so that a full disk is told as one.
pub(crate) fn to_io(error: PolarsError) -> io::Error {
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
        (0..GROUP_ROWS).map(|row| (row % 2 == 0).then_some(values[row / 2 % 2])).collect()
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
            let all = columns.map(|column| column.statistics(&footer.footer_buf).unwrap().unwrap().serialize());
            all.map(|of| (of.null_count, of.min_value.zip(of.max_value))).collect::<Vec<_>>()
        };
        let half = |min: &[u8], max: &[u8]| (Some(GROUP_ROWS as i64 / 2), Some((min.to_vec(), max.to_vec())));
        let expected = [
            half(&(-3i64).to_le_bytes(), &50i64.to_le_bytes()),
            half(&1.5f64.to_le_bytes(), &f64::INFINITY.to_le_bytes()),
            half(&[0], &[1]),
            half(b"passive", b"rpe"),
        ];
        assert_eq!(statistics(0), expected);
        assert_eq!(statistics(1), vec![(Some(GROUP_ROWS as i64), None); 4]);
        assert!(footer.key_value_metadata.iter().flatten().all(|entry| entry.key != "ARROW:schema"));
    }

    #[test]
    fn the_bytes_do_not_depend_on_chunks() {
        let whole = frame().head(Some(1000));
        let pieces = whole.slice(0, 301).vstack(&whole.slice(301, 699)).unwrap();
        assert!(bytes(vec![pieces]) == bytes(vec![whole]));
    }
}
