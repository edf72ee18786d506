//! The order of a column of categories: pandas' ordered categorical, R's ordered factor, or polars' enum.
//!
//! All but the last keep it only as the order of the dictionary page, which polars' reader does not pass on.

use std::io::Cursor;

use polars::prelude::{ArrowDataType, ArrowField, DataType, StringChunked};
use polars_parquet::parquet::read::{BasicDecompressor, PageReader};
use polars_parquet::parquet::schema::types::PhysicalType;
use polars_parquet::read::ColumnChunkMetadata;

use super::File;
use super::pandas::Pandas;
use crate::data::numbers::{Decimal, truth};
use crate::data::panics::guarded;
use crate::data::table::{Categories, Column, MAX_BYTES};

/// Gives a column the order of its categories, if they have one.
pub(super) fn declare(column: &mut Column, text: &StringChunked, field: &ArrowField, file: &File, pandas: &Pandas) {
    let count = pandas.ordered_categories(&field.name);
    let is_ordered = matches!(field.dtype, ArrowDataType::Dictionary(_, _, true));
    if !is_ordered && count.is_none() {
        return;
    }
    // Other writers, and Arrow's for numbers, make a dictionary of the values as they come.
    let writer = file.footer.created_by.as_deref().unwrap_or("");
    let keeps_order = writer.starts_with("fastparquet") || (is_ordered && writer.starts_with("parquet-cpp"));
    let read = || match DataType::from_arrow_field(field) {
        DataType::Enum(words, _) => Ok(words.categories().values_iter().map(|word| word.trim().to_owned()).collect()),
        _ if keeps_order => shared_dictionary(file, field).ok_or("no dictionary"),
        _ => Err("no order"),
    };
    let is_whole = |levels: &Vec<String>| {
        let known: rustc_hash::FxHashSet<&str> = levels.iter().map(String::as_str).collect();
        known.len() == levels.len() && text.iter().flatten().all(|cell| known.contains(cell.trim()))
    };
    match guarded(read).ok().filter(is_whole) {
        Some(levels) if ascend_as_numbers(&levels) => {}
        Some(levels) => {
            column.levels = levels;
            column.is_literal = true;
            column.categories = Some(Categories::Ordered);
        }
        None => column.categories = Some(Categories::OrderLost),
    }
}

fn ascend_as_numbers(levels: &[String]) -> bool {
    let number = |level: &String| Decimal::Point.parse(level).or_else(|| truth(level));
    levels.iter().map(number).collect::<Option<Vec<f64>>>().is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// The dictionary, if every row group has the same.
fn shared_dictionary(file: &File, field: &ArrowField) -> Option<Vec<String>> {
    let groups = file.footer.row_groups.iter().filter(|group| group.num_rows() > 0);
    let mut dictionaries = groups.map(|group| dictionary(file, group.columns_under_root_iter(&field.name)?.next()?));
    let first = dictionaries.next()??;
    dictionaries.all(|other| other.as_ref() == Some(&first)).then_some(first)
}

fn dictionary(file: &File, chunk: &ColumnChunkMetadata) -> Option<Vec<String>> {
    let range = chunk.byte_range();
    let bytes = file.bytes.get(range.start as usize..range.end as usize)?.to_vec();
    let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), MAX_BYTES as usize);
    let page = BasicDecompressor::new(pages, Vec::new()).read_dict_page().ok()??;
    let mut rest: &[u8] = &page.buffer;
    (0..page.num_values).map(|_| plain_value(&mut rest, chunk.physical_type())).collect()
}

/// Takes one value in Parquet's plain encoding from the front.
fn plain_value(rest: &mut &[u8], kind: PhysicalType) -> Option<String> {
    let mut take = |length: usize| rest.split_off(..length);
    Some(match kind {
        PhysicalType::Int32 => i32::from_le_bytes(take(4)?.try_into().ok()?).to_string(),
        PhysicalType::Int64 => i64::from_le_bytes(take(8)?.try_into().ok()?).to_string(),
        PhysicalType::Double => format!("{:?}", f64::from_le_bytes(take(8)?.try_into().ok()?)),
        PhysicalType::ByteArray => {
            let length = u32::from_le_bytes(take(4)?.try_into().ok()?);
            str::from_utf8(take(length as usize)?).ok()?.trim().to_owned()
        }
        _ => return None,
    })
}
