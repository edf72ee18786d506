//! Parquet files, as tables of text. A float's text reads back as the same float.

use std::io::Cursor;

use polars::prelude::{DataFrame, DataType, ParallelStrategy, ParquetReader, PolarsResult, SerReader as _};

use super::panics::guarded;
use super::table::{Column, Table};
use crate::error::{Error, Result};
use crate::memory;
use crate::quote::clipped;

/// What stands in a cell whose type has no text, such as a list. As a feature it is an error.
const OPAQUE: &str = "(nested)";

pub(super) fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0))
}

/// Reads `bytes` into `table`.
pub(super) fn fill(table: &mut Table, bytes: Vec<u8>) -> Result<()> {
    let name = table.name.clone();
    let unreadable = |why: String| {
        Error::input(format!(
            "{name} is damaged, or has a kind of Parquet column that cannot be read: {}",
            clipped(&why)
        ))
        .help("write it again with columns of numbers, text and truth values only, or as CSV")
    };
    let mut reader = ParquetReader::new(Cursor::new(bytes)).read_parallel(ParallelStrategy::None);
    let (rows, schema) = guarded(|| PolarsResult::Ok((reader.num_rows()?, reader.schema()?))).map_err(unreadable)?;
    table.columns = schema.iter_names().map(|name| Column::named(name.trim())).collect();
    table.check_size(rows)?;
    memory::check(rows as f64 * table.columns.len() as f64 * 64.0, &format!("reading {name}"))
        .map_err(|error| error.help("take fewer rows or columns"))?;

    let frame: DataFrame = guarded(|| reader.finish()).map_err(unreadable)?;
    let as_text = |column: &polars::prelude::Column| {
        Some(column).filter(|column| !column.dtype().is_nested())?.cast(&DataType::String).ok()
    };
    let texts =
        guarded(|| PolarsResult::Ok(frame.columns().iter().map(as_text).collect::<Vec<_>>())).map_err(unreadable)?;
    let mut columns: Vec<_> = texts.iter().map(|column| Some(column.as_ref()?.str().ok()?.iter())).collect();
    for _ in 0..frame.height() {
        for cells in &mut columns {
            table.cells.push(cells.as_mut().map_or(OPAQUE, |cells| cells.next().flatten().unwrap_or("")));
        }
    }
    Ok(())
}
