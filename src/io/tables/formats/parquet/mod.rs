//! Parquet files, as tables of text. Each column is decoded when it is first needed.
//!
//! The parquet crate reads the pages. Unlike polars, it verifies their checksums, and a type that
//! it does not know affects only the column that has it.
//!
//! The terms are Parquet's own:
//! - A *row group* is a run of rows that are stored together.
//! - A *root* is a top-level field of the schema, and becomes a column of the table.
//! - A *leaf* is a field of plain values. A root is one leaf, unless it is nested, as a struct is.
//! - A *chunk* holds one leaf's values in one row group. It is a sequence of *pages*.
//! - The *footer* ends the file. It holds the schema, the place of each chunk, and writers' notes.

mod arrow_schema;
mod categories;
mod former;
mod kind;
mod pages;
mod pandas;
mod values;

use bytes::Bytes;
use parquet::file::metadata::{
    ParquetMetaData, ParquetMetaDataOptions, ParquetMetaDataReader, ParquetStatisticsPolicy,
};

use self::kind::ValueType;
use self::pandas::PandasMetadata;
use super::panics::catch_panics;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::table::former::FormerTable;
use crate::io::tables::table::lazy::{BoundedCells, ColumnSource};
use crate::io::tables::table::unreadable::Unreadable;
use crate::io::tables::table::{Column, DataTable, Purpose};

/// Whether the bytes start with Parquet's magic number, and are not text that happens to start so.
/// A file that is cut short lacks the magic number at its end, but has zero bytes.
pub(crate) fn is_parquet(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PAR1") && (bytes.ends_with(b"PAR1") || bytes.contains(&0))
}

/// Reads the footer of `bytes` into `table`, which keeps the bytes to decode its columns later.
pub(crate) fn fill(table: &mut DataTable, bytes: Bytes) -> Result<()> {
    let footer = read_footer(&table.name, &bytes)?;
    let rows =
        count_rows(&footer).ok_or_else(|| damaged(&table.name, "its counts of rows disagree"))?;
    let schema = footer.file_metadata().schema_descr_ptr();
    let roots = schema.root_schema().get_fields();
    table.columns = roots
        .iter()
        .map(|root| Column::new(root.name().trim()))
        .collect();
    table.check_dimensions(rows)?;

    // Find a leaf of each root. A nested root has several, so leaves and roots are numbered apart.
    let mut leaves = vec![0; roots.len()];
    for leaf in 0..schema.num_columns() {
        leaves[schema.get_column_root_idx(leaf)] = leaf;
    }

    // Work out what the values of each column mean.
    let pandas = PandasMetadata::read(&footer);
    let arrow_fields = arrow_schema::fields(&footer, roots.len());
    let mut fields = Vec::new();
    for (i, (root, column)) in roots.iter().zip(&mut table.columns).enumerate() {
        let kind = ValueType::of_column(root, &arrow_fields[i], pandas.time_zone(root.name()));
        column.purpose = pandas.is_index(root.name()).then_some(Purpose::Index);
        column.has_fractions = matches!(kind, Ok(ValueType::Float | ValueType::Decimal { .. }));
        fields.push(ParquetColumn {
            leaf: leaves[i],
            kind,
        });
    }

    let file = ParquetFile {
        bytes: bytes.clone(),
        footer,
        fields,
    };
    // A *plain* type, such as a number or text, has had the same text in every release. Only a
    // column of another type can make the points differ from those of the second release.
    let is_plain = file
        .fields
        .iter()
        .all(|field| field.kind.as_ref().is_ok_and(ValueType::is_plain));

    // The order of categories is read from the file, and then checked against the table's cells.
    let mut orders = Vec::new();
    for (i, root) in roots.iter().enumerate() {
        orders.push(categories::declared(
            &file,
            i,
            &arrow_fields[i],
            pandas.is_ordered(root.name()),
        ));
    }
    table.fill_lazily(rows, file)?;
    for (i, order) in orders.into_iter().enumerate() {
        categories::apply(table, i, order);
    }

    // Keep the second release's text at hand, which is decoded only if it is needed.
    let mut former = table.without_rows();
    former.fill_lazily(rows, former::FormerColumns::new(bytes, rows))?;
    let change = (!is_plain).then_some("a column of an unusual type now has its values");
    table.former = Some(FormerTable {
        table: Box::new(former),
        change,
    });
    Ok(())
}

fn read_footer(name: &str, bytes: &Bytes) -> Result<ParquetMetaData> {
    // Statistics are not needed, and old writers got them wrong.
    let options = ParquetMetaDataOptions::new()
        .with_column_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_encoding_stats_policy(ParquetStatisticsPolicy::SkipAll)
        .with_size_stats_policy(ParquetStatisticsPolicy::SkipAll);
    let reader = ParquetMetaDataReader::new().with_metadata_options(Some(options));
    catch_panics(|| reader.parse_and_finish(bytes).map_err(pages::reason)).map_err(|why| {
        // The crate says "Unexpected Encoding 10" of a number that was given its meaning after the
        // crate's release.
        match why
            .strip_prefix("Unexpected ")
            .filter(|what| what.starts_with("Encoding") || what.starts_with("Compr"))
        {
            Some(feature) => Error::input(format!(
                "{name} uses a feature of Parquet that cannot be read: {feature}"
            ))
            .help("write it again with the default encodings and compression"),
            None => damaged(name, &why),
        }
    })
}

/// The number of rows in all row groups, or `None` if the footer declares another total. A declared
/// total of 0 is accepted, since some writers do not fill it in.
fn count_rows(footer: &ParquetMetaData) -> Option<usize> {
    let mut rows: usize = 0;
    for group in footer.row_groups() {
        rows = rows.checked_add(group.num_rows().try_into().ok()?)?;
    }
    let declared = usize::try_from(footer.file_metadata().num_rows()).ok()?;
    (declared == rows || declared == 0).then_some(rows)
}

fn damaged(name: &str, why: &str) -> Error {
    Error::input(format!(
        "{name} is a damaged Parquet file: {}",
        clipped(why)
    ))
    .help("copy or write it again")
}

/// The value of a key in the footer.
fn footer_value<'a>(footer: &'a ParquetMetaData, key: &str) -> Option<&'a str> {
    footer
        .file_metadata()
        .key_value_metadata()?
        .iter()
        .find(|entry| entry.key == key)?
        .value
        .as_deref()
}

/// A Parquet file in memory, whose columns are decoded on demand.
struct ParquetFile {
    bytes: Bytes,
    footer: ParquetMetaData,
    /// An entry for each column of the table.
    fields: Vec<ParquetColumn>,
}

/// Where a column of the table is stored, and how its values become text.
struct ParquetColumn {
    /// The position of the column's chunk in each row group.
    leaf: usize,
    /// What the column's values mean, or why they have no text.
    kind: Result<ValueType, String>,
}

impl ColumnSource for ParquetFile {
    fn decode(&self, column: usize, cells: &mut BoundedCells<'_>) -> Result<(), Unreadable> {
        let ParquetColumn { leaf, kind } = &self.fields[column];
        let mut kind = kind.clone().map_err(Unreadable::Unsupported)?;
        let sizes = self
            .footer
            .row_groups()
            .iter()
            .map(|group| group.column(*leaf).uncompressed_size().unsigned_abs());
        // A small file may unpack to any size, so check that the largest chunk fits before
        // decoding.
        cells.check_room(sizes.max().unwrap_or(0))?;
        // Bytes of no declared meaning are read as text if every value of the column is text.
        if kind == ValueType::Binary {
            let mut is_text = true;
            pages::for_each_value(self, *leaf, |value| {
                is_text &= value.is_none_or(values::is_text);
                Ok(())
            })?;
            kind = if is_text {
                ValueType::Text
            } else {
                ValueType::Binary
            };
        }
        let mut text = String::new();
        pages::for_each_value(self, *leaf, |value| {
            text.clear();
            if let Some(value) = value {
                values::write(&mut text, value, &kind)?;
            }
            cells.push(&text)
        })
    }
}
