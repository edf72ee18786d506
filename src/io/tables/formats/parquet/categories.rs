//! The order of a column of categories: pandas' ordered categorical, R's ordered factor, or polars'
//! enum.
//!
//! The categories are also called *levels*. polars lists them in the Arrow schema. pandas and R
//! keep their order only in the *dictionary page*, which lists a chunk's distinct values.
//!
//! A *row group* is a run of rows that a Parquet file stores together, and a *chunk* is one
//! column's values in one row group. `leaf` is the position of that chunk in each row group. The
//! *Arrow schema* is a description of the columns that some writers add to the file.

use parquet::basic::Type as PhysicalType;
use parquet::column::page::{Page, PageReader as _};
use parquet::file::metadata::RowGroupMetaData;

use super::arrow_schema::ArrowField;
use super::{ParquetFile, pages};
use crate::io::tables::formats::panics::catch_panics;
use crate::io::tables::numbers::{DecimalMark, parse_boolean};
use crate::io::tables::table::{CategoryOrder, DataTable};

/// What a file says of the order of a column's values.
pub(super) enum DeclaredOrder {
    Unordered,
    /// The categories, from least to greatest.
    Ordered(Vec<String>),
    /// There is an order, but the file does not say which.
    OrderLost,
}

/// What the file says of the order of a column's categories.
pub(super) fn declared(
    file: &ParquetFile,
    column: usize,
    arrow: &ArrowField,
    is_ordered_in_pandas: bool,
) -> DeclaredOrder {
    // A `kind` that is an error means that the column cannot be read at all.
    if file.fields[column].kind.is_err() || (!arrow.is_ordered && !is_ordered_in_pandas) {
        return DeclaredOrder::Unordered;
    }
    // Only fastparquet, and Arrow's writer (parquet-cpp) for text, keep the dictionary in the
    // categories' order. Otherwise it lists the values in the order in which they first occur.
    let writer = file.footer.file_metadata().created_by().unwrap_or("");
    let keeps_order = writer.starts_with("fastparquet")
        || (arrow.is_ordered && writer.starts_with("parquet-cpp"));
    let levels = match &arrow.enum_words {
        Some(words) => Some(words.clone()),
        None if keeps_order => shared_dictionary(file, file.fields[column].leaf),
        None => None, // The order is lost.
    };
    levels.map_or(DeclaredOrder::OrderLost, DeclaredOrder::Ordered)
}

/// Gives a column the order of its categories, if they are distinct and include all its values.
pub(super) fn apply(table: &mut DataTable, column: usize, declared: DeclaredOrder) {
    let covers_column = |levels: &[String]| {
        let known: rustc_hash::FxHashSet<&str> = levels.iter().map(String::as_str).collect();
        let mut cells = (0..table.rows()).map(|row| table.cell(row, column));
        known.len() == levels.len() && cells.all(|cell| cell.is_empty() || known.contains(cell))
    };
    match declared {
        DeclaredOrder::Unordered => {}
        DeclaredOrder::Ordered(levels) if covers_column(&levels) => {
            // Levels such as 1, 5, 10 keep their values. Any others count by their position, and
            // `is_literal` makes cells match them exactly.
            if !ascend_as_numbers(&levels) {
                let column = &mut table.columns[column];
                column.levels = levels;
                column.is_literal = true;
                column.categories = Some(CategoryOrder::Ordered);
            }
        }
        DeclaredOrder::Ordered(_) | DeclaredOrder::OrderLost => {
            table.columns[column].categories = Some(CategoryOrder::OrderLost)
        }
    }
}

/// Whether the levels are numbers in ascending order, so that their values can serve as
/// coordinates.
fn ascend_as_numbers(levels: &[String]) -> bool {
    let parse_level = |level: &String| {
        DecimalMark::Point
            .parse(level)
            .or_else(|| parse_boolean(level))
    };
    levels
        .iter()
        .map(parse_level)
        .collect::<Option<Vec<f64>>>()
        .is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// The dictionary of a column, if it is the same in every row group that has rows.
fn shared_dictionary(file: &ParquetFile, leaf: usize) -> Option<Vec<String>> {
    let groups = file
        .footer
        .row_groups()
        .iter()
        .filter(|group| group.num_rows() > 0);
    let mut dictionaries = groups.map(|group| dictionary(file, group, leaf));
    let first = dictionaries.next()??;
    dictionaries
        .all(|other| other.as_ref() == Some(&first))
        .then_some(first)
}

/// The values in the dictionary page of a column in one row group, if it has one.
fn dictionary(file: &ParquetFile, group: &RowGroupMetaData, leaf: usize) -> Option<Vec<String>> {
    let first_page = catch_panics(|| pages::open(file, group, leaf)?.get_next_page()).ok()??;
    let Page::DictionaryPage {
        buf, num_values, ..
    } = first_page
    else {
        return None;
    };
    let mut rest: &[u8] = &buf;
    (0..num_values)
        .map(|_| plain_value(&mut rest, group.column(leaf).column_type()))
        .collect()
}

/// Takes one value in Parquet's plain encoding from the front of `rest`, and returns its text.
fn plain_value(rest: &mut &[u8], kind: PhysicalType) -> Option<String> {
    let mut take = |length: usize| rest.split_off(..length);
    Some(match kind {
        PhysicalType::INT32 => i32::from_le_bytes(take(4)?.try_into().ok()?).to_string(),
        PhysicalType::INT64 => i64::from_le_bytes(take(8)?.try_into().ok()?).to_string(),
        PhysicalType::DOUBLE => format!("{:?}", f64::from_le_bytes(take(8)?.try_into().ok()?)),
        PhysicalType::BYTE_ARRAY => {
            let length = u32::from_le_bytes(take(4)?.try_into().ok()?);
            str::from_utf8(take(length as usize)?)
                .ok()?
                .trim()
                .to_owned()
        }
        _ => return None,
    })
}
