//! What pandas says of a table in a Parquet footer, through either of its engines.

use polars::prelude::FileMetadata;
use serde_json::Value;

/// It is null in a file that pandas did not write.
pub(super) struct Pandas(Value);

impl Pandas {
    pub(super) fn of(footer: &FileMetadata) -> Self {
        let entry = footer.key_value_metadata.iter().flatten().find(|entry| entry.key == "pandas");
        Self(entry.and_then(|entry| serde_json::from_str(entry.value.as_ref()?).ok()).unwrap_or_default())
    }

    /// Whether a column is a level of the index. A range index is described there too, but has no column.
    pub(super) fn is_index(&self, name: &str) -> bool {
        self.0["index_columns"].as_array().is_some_and(|levels| levels.iter().any(|level| level == name))
    }

    /// How many categories a column has, if they are ordered.
    pub(super) fn ordered_categories(&self, name: &str) -> Option<u64> {
        let column = self.0["columns"].as_array()?.iter().find(|column| column["field_name"] == name)?;
        column["metadata"]["num_categories"].as_u64().filter(|_| column["metadata"]["ordered"] == true)
    }
}
