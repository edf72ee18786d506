//! What pandas says of a table in a Parquet footer, whether it wrote through pyarrow or
//! fastparquet.

use parquet::file::metadata::ParquetMetaData;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// The JSON under the footer's key `pandas`. It is empty for a file that pandas did not write.
pub(super) struct PandasMetadata {
    /// The names of the columns that hold the data frame's index, which is pandas' row labels.
    index_columns: Value,
    /// The notes on each column, by its name.
    columns: FxHashMap<String, Value>,
}

impl PandasMetadata {
    pub(super) fn read(footer: &ParquetMetaData) -> Self {
        let text = super::footer_value(footer, "pandas");
        let notes: Value = text
            .and_then(|text| serde_json::from_str(text).ok())
            .unwrap_or_default();
        let mut columns = FxHashMap::default();
        for column in notes["columns"].as_array().into_iter().flatten() {
            if let Some(name) = column["field_name"].as_str() {
                columns.insert(name.to_owned(), column["metadata"].clone());
            }
        }
        Self {
            index_columns: notes["index_columns"].clone(),
            columns,
        }
    }

    /// Whether a column holds the index, or one level of it. A range index is listed in
    /// `index_columns` too, but has no column.
    pub(super) fn is_index(&self, name: &str) -> bool {
        self.index_columns
            .as_array()
            .is_some_and(|levels| levels.iter().any(|level| level == name))
    }

    /// Whether a column is an ordered categorical.
    pub(super) fn is_ordered(&self, name: &str) -> bool {
        self.columns
            .get(name)
            .is_some_and(|notes| notes["ordered"] == true && notes["num_categories"].is_u64())
    }

    pub(super) fn time_zone(&self, name: &str) -> Option<&str> {
        self.columns.get(name)?["timezone"].as_str()
    }
}
