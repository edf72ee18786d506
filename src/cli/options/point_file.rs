//! The options of the commands that read a point file: which columns mean what.
//!
//! A *point file* is a table with a row for each element, a column for each coordinate, and perhaps
//! a column of labels. The coordinates are also called *features*. `LabelColumns` says whether a
//! command expects one label column, several, or only one that the user names.

use std::path::Path;

use crate::error::Result;
use crate::io::system::console;
use crate::io::tables::{ColumnSelection, DataTable, Encoding, LabelColumns, PointFile, WordOrder};

/// How a table becomes points and labels.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub(crate) struct PointFileArgs {
    /// The label column [default: `label`, else `class` or `target`, else the last]
    #[arg(long, value_name = "NAME")]
    pub(crate) label: Option<String>,
    /// The labels that count as positive [default: 1, yes, true]
    #[arg(
        long,
        value_name = "VALUE,…",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    positive: Vec<String>,
    /// The feature columns [default: all but the label, `id`, `left_*` and `right_*`]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    features: Vec<String>,
    /// Features in which smaller means more positive
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    decreasing: Vec<String>,
    /// The words of a feature, from least to greatest; may be repeated
    #[arg(long, value_name = "COLUMN=A,B,…")]
    order: Vec<WordOrder>,
    /// Leave out rows with a missing value, instead of stopping
    #[arg(long)]
    drop_missing: bool,
    /// `point` or `comma`, for a file in which 1,234 could be either
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default:
    /// latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl PointFileArgs {
    /// Reads the point file at `path` with the `wanted` label columns, and warns of each guess.
    pub(crate) fn read(&self, path: &Path, wanted: LabelColumns) -> Result<PointFile> {
        let file = self.read_without_warning(path, wanted)?;
        console::warn_all(&file.table.notes);
        Ok(file)
    }

    /// Reads the point file at `path`, and leaves the guesses in its table's `notes`.
    pub(crate) fn read_without_warning(
        &self,
        path: &Path,
        wanted: LabelColumns,
    ) -> Result<PointFile> {
        let selection = ColumnSelection {
            label: self.label.clone(),
            positive: self.positive.clone(),
            features: self.features.clone(),
            decreasing: self.decreasing.clone(),
            order: self.order.clone(),
            drop_missing: self.drop_missing,
            decimal: self.decimal.clone(),
        };
        let table = DataTable::read(path, self.encoding)?;
        PointFile::new(table, &selection, wanted)
    }
}
