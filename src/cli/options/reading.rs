//! The options of the commands that read a point file.

use std::path::Path;

use crate::error::Result;
use crate::io::system::console;
use crate::io::tables::{Encoding, LabelColumns, Order, PointFile, Selection, Table};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub(crate) struct Reading {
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
    order: Vec<Order>,
    /// Leave out rows with a missing value, instead of stopping
    #[arg(long)]
    drop_missing: bool,
    /// `point` or `comma`, for a file in which 1,234 could be either
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The encoding of a text file that is not Unicode, such as cp1251 or shift_jis [default: latin1]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl Reading {
    /// Reads the file, and tells of what was guessed.
    pub(crate) fn read(&self, path: &Path, wanted: LabelColumns) -> Result<PointFile> {
        let Self {
            label,
            positive,
            features,
            decreasing,
            order,
            drop_missing,
            decimal,
            encoding,
        } = self.clone();
        let selection = Selection {
            label,
            positive,
            features,
            decreasing,
            order,
            drop_missing,
            decimal,
        };
        let file = PointFile::new(Table::read(path, encoding)?, &selection, wanted)?;
        console::notes(&file.table.notes);
        Ok(file)
    }
}
