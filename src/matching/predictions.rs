//! A model's predictions on a table, and the copy of that table with a column for them.

use std::borrow::Cow;
use std::iter;
use std::path::Path;

use super::labelling::Model;
use crate::error::{Error, Result};
use crate::io::tables::{ColumnType, DataTable, OutputFormat, PointFile, TypedRows, write_rows};
use crate::theory::problem::Label;

/// The name of the column that is added.
const PREDICTION_COLUMN: &str = "prediction";

/// A table, and the label that a model gives to each of its rows.
pub(crate) struct Predictions {
    file: PointFile,
    /// The indices of the table's columns that can be copied to the output.
    copied_columns: Vec<usize>,
    /// The prediction for each element of `file`.
    labels: Vec<Label>,
}

impl Predictions {
    /// Applies `model` to `table`. `drop_missing` and `decimal` are the options of those names.
    pub(crate) fn new(
        model: &Model,
        mut table: DataTable,
        drop_missing: bool,
        decimal: Option<String>,
    ) -> Result<Self> {
        if table.find(PREDICTION_COLUMN).is_ok() {
            let cause = format!("{} has a column `{PREDICTION_COLUMN}` already", table.name);
            return Err(Error::input(cause).help("rename or remove it"));
        }
        let features = model.features_in(&mut table);
        let mut file = PointFile::with_features(table, &features, drop_missing, decimal)?;

        let mut copied_columns = Vec::new();
        for column in 0..file.table.columns.len() {
            if file.table.can_copy_column(column)? {
                copied_columns.push(column);
            }
        }
        let labels = (0..file.points.n())
            .map(|element| model.predict(file.points.point(element)))
            .collect();
        Ok(Self {
            file,
            copied_columns,
            labels,
        })
    }

    /// The warnings that came of reading the table.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.file.table.notes
    }

    /// The prediction and the true label of each row that has a true label.
    pub(crate) fn beside_true_labels(&mut self) -> Vec<(Label, Label)> {
        let true_labels = self.file.true_labels().unwrap_or_default();
        let mut pairs = Vec::new();
        for (&prediction, true_label) in self.labels.iter().zip(true_labels) {
            if let Some(true_label) = true_label {
                pairs.push((prediction, true_label));
            }
        }
        pairs
    }

    /// Writes the table with its new column to `out`, or else to stdout. Returns warnings.
    pub(crate) fn write(&self, out: Option<&Path>) -> Result<Vec<String>> {
        // Parquet needs a type for each column. Text formats take the cells as they were read.
        let is_parquet = OutputFormat::from_path(out)? == OutputFormat::Parquet;
        let typed = is_parquet.then(|| TypedRows::new(&self.file));
        let mut types = Vec::new();
        if let Some(typed) = &typed {
            for &column in &self.copied_columns {
                types.push(typed.types[column]);
            }
            types.push(ColumnType::Integer);
        }

        let rows = (0..self.labels.len()).map(|element| self.row(element, typed.as_ref()));
        write_rows(out, &types, iter::once(self.header()).chain(rows))
    }

    fn header(&self) -> Vec<Cow<'_, str>> {
        let mut names = Vec::new();
        for &column in &self.copied_columns {
            names.push(Cow::from(&self.file.table.columns[column].name));
        }
        names.push(Cow::from(PREDICTION_COLUMN));
        names
    }

    /// The output's cells for one element, from `typed` if the output has types.
    fn row<'a>(&'a self, element: usize, typed: Option<&'a TypedRows>) -> Vec<Cow<'a, str>> {
        let table_row = self.file.rows[element];
        let mut cells = Vec::with_capacity(self.copied_columns.len() + 1);
        for &column in &self.copied_columns {
            cells.push(match typed {
                Some(typed) => Cow::from(typed.cell(element, column)),
                None => Cow::from(self.file.table.cell(table_row, column)),
            });
        }
        cells.push(match self.labels[element] {
            Label::Positive => Cow::from("1"),
            Label::Negative => Cow::from("-1"),
        });
        cells
    }
}
