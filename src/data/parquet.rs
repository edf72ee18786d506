//! Parquet files, as tables of text. A float's text reads back as the same float.

mod categories;
mod pandas;

use std::io::Cursor;
use std::ops::Range;
use std::sync::Arc;

use polars::prelude::{
    ArrowDataType, ArrowField, DataType, FileMetadata, ParallelStrategy, ParquetReader, PolarsResult, SerReader as _,
    StringChunked,
};

use self::pandas::Pandas;
use super::panics::guarded;
use super::table::{Column, Purpose, Table, check_unpacked};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::system::memory;

/// What stands in the cells of a column that has no text, such as one of lists.
const OPAQUE: &str = "(nested)";

pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0))
}

/// Reads `bytes` into `table`.
pub(super) fn fill(table: &mut Table, bytes: &[u8]) -> Result<()> {
    let name = table.name.clone();
    let damaged = |why: String| {
        Error::input(format!("{name} is a damaged Parquet file: {}", clipped(&why))).help("copy or write it again")
    };
    let mut reader = ParquetReader::new(Cursor::new(bytes));
    let (footer, schema) =
        guarded(|| PolarsResult::Ok((reader.get_metadata()?.clone(), reader.schema()?))).map_err(damaged)?;
    let rows = footer.num_rows;
    table.columns = schema.iter_names().map(|name| Column::named(name.trim())).collect();
    table.check_size(rows)?;
    if footer.row_groups.iter().map(|group| group.num_rows() as u128).sum::<u128>() != rows as u128 {
        return Err(damaged("its counts of rows disagree".to_owned()));
    }
    let chunks = footer.row_groups.iter().flat_map(|group| group.parquet_columns());
    check_unpacked(&name, chunks.fold(0, |sum, chunk| chunk.uncompressed_size().unsigned_abs().saturating_add(sum)))?;
    memory::check(rows as f64 * table.columns.len() as f64 * 64.0, &format!("reading {name}"))
        .map_err(|error| error.help("take fewer rows or columns"))?;

    let file = File { bytes, footer };
    let pandas = Pandas::of(&file.footer);
    let texts = file.texts(0..schema.len());
    if let Some(Err(why)) = texts.first().filter(|_| texts.iter().all(Result::is_err)) {
        return Err(damaged(why.clone()));
    }
    for ((column, field), text) in table.columns.iter_mut().zip(schema.iter_values()).zip(&texts) {
        column.purpose = pandas.is_index(&field.name).then_some(Purpose::Index);
        column.has_fractions =
            matches!(field.dtype, ArrowDataType::Float32 | ArrowDataType::Float64 | ArrowDataType::Decimal(..));
        match text {
            Ok(Some(text)) => categories::declare(column, text, field, &file, &pandas),
            Ok(None) => column.unreadable = Some(format!("its type is {}", type_name(field))),
            Err(_) => column.unreadable = Some(format!("it is damaged, or its type, {}, is unknown", type_name(field))),
        }
    }

    let texts: Vec<Option<StringChunked>> = texts.into_iter().map(|text| text.ok().flatten()).collect();
    // A dictionary holds a long text once, however many rows have it.
    let lengths = texts.iter().flatten().flat_map(|text| text.downcast_iter()).map(|chunk| chunk.total_bytes_len());
    check_unpacked(&name, lengths.sum::<usize>() as u64)?;
    let mut columns: Vec<_> = texts.iter().map(|text| text.as_ref().map(StringChunked::iter)).collect();
    for _ in 0..rows {
        for cells in &mut columns {
            table.cells.push(cells.as_mut().map_or(OPAQUE, |cells| cells.next().flatten().unwrap_or("")));
        }
    }
    Ok(())
}

fn type_name(field: &ArrowField) -> String {
    let name: String = format!("{:?}", field.dtype).chars().take_while(char::is_ascii_alphanumeric).collect();
    name.trim_start_matches("Large").trim_end_matches("View").to_owned()
}

struct File<'a> {
    bytes: &'a [u8],
    footer: Arc<FileMetadata>,
}

impl File<'_> {
    /// Each column's text, if its type has any. polars gives up on all columns for the sake of one, which halving
    /// then finds.
    fn texts(&self, columns: Range<usize>) -> Vec<Result<Option<StringChunked>, String>> {
        match guarded(|| self.read(columns.clone())) {
            Ok(texts) => texts.into_iter().map(Ok).collect(),
            Err(why) if columns.len() <= 1 => vec![Err(why)],
            Err(_) => {
                let middle = columns.start.midpoint(columns.end);
                [columns.start..middle, middle..columns.end].into_iter().flat_map(|half| self.texts(half)).collect()
            }
        }
    }

    fn read(&self, columns: Range<usize>) -> Result<Vec<Option<StringChunked>>, String> {
        let mut reader = ParquetReader::new(Cursor::new(self.bytes))
            .read_parallel(ParallelStrategy::None)
            .with_projection(Some(columns.clone().collect()));
        reader.set_metadata(self.footer.clone());
        let frame = reader.finish().map_err(|error| error.to_string())?;
        if frame.width() != columns.len() || frame.columns().iter().any(|column| column.len() != self.footer.num_rows) {
            return Err("values are missing".to_owned());
        }
        let as_text = |column: &polars::prelude::Column| {
            let text = Some(column).filter(|column| !column.dtype().is_nested())?.cast(&DataType::String).ok()?;
            text.str().ok().cloned()
        };
        Ok(frame.columns().iter().map(as_text).collect())
    }
}
