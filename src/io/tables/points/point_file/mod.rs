//! Point files: a row for each element, with its coordinates and label.
//!
//! A *feature* is a column that gives one coordinate of the points. It is *decreasing* if smaller
//! values mean more positive, and is then negated. A file with several label columns is a family:
//! each column is one labelling of the same points, and an optional *row of weights* says how
//! likely each column is. `LabelColumns` says how many label columns the command expects. The
//! *mark* is the character before a number's decimals: a point or a comma.

mod notes;

use std::collections::BTreeSet;

use num_rational::BigRational;

use super::columns::{ColumnRoles, ColumnSelection};
use super::coordinates::read_coordinate;
use super::label_columns::LabelColumns;
use super::{all_labellings, labels, precision, prior, totals};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped, clipped_apart};
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::io::tables::numbers::DecimalMark;
use crate::io::tables::table::DataTable;
use crate::theory::problem::{Instance, Label, LazyList, Points, Shape, WeightedInputs};

/// A column that is a coordinate.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Feature {
    pub(crate) name: String,
    /// Whether smaller means more positive.
    pub(crate) decreasing: bool,
    /// The words that the feature takes, which count as 0, 1, …; none for numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) levels: Vec<String>,
}

impl Feature {
    /// Turns a feature's value into a coordinate, or back, by negating it if the feature is
    /// decreasing. The result is never −0.
    pub(crate) fn oriented(&self, x: f64) -> f64 {
        if self.decreasing { 0.0 - x } else { x + 0.0 }
    }
}

/// A table, read as labelled points.
#[derive(Debug)]
pub(crate) struct PointFile {
    pub(crate) table: DataTable,
    /// The coordinates of the elements, with decreasing features negated.
    pub(crate) points: Points,
    pub(crate) features: Vec<Feature>,
    /// The table's row of each element. The two numbers differ after a row that was dropped.
    pub(crate) rows: Vec<usize>,
    /// An instance for each label column, or for each labelling if all are wanted.
    pub(crate) instances: Vec<Instance>,
    /// What to call each of the `instances`, such as the name of its column. No two are equal.
    pub(crate) input_names: Vec<String>,
    /// The weight of each label column, if the table has a row of weights.
    weights: Option<Vec<BigRational>>,
}

impl PointFile {
    /// Reads the features of a model from any table that has them, with their words in the model's
    /// order.
    pub(crate) fn with_features(
        mut table: DataTable,
        features: &[Feature],
        drop_missing: bool,
        decimal: Option<String>,
    ) -> Result<Self> {
        for feature in features {
            let column = table
                .find(&feature.name)
                .map_err(|error| error.with_context("the model needs a feature"))?;
            table.columns[column].levels.clone_from(&feature.levels);
            table.columns[column].categories = None;
        }
        let mut selection = ColumnSelection {
            drop_missing,
            decimal,
            ..ColumnSelection::default()
        };
        for feature in features {
            selection.features.push(feature.name.clone());
            if feature.decreasing {
                selection.decreasing.push(feature.name.clone());
            }
        }
        Self::new(table, &selection, LabelColumns::None)
    }

    /// Reads a table as labelled points. What the user's `selection` leaves open is guessed, with a
    /// note.
    pub(crate) fn new(
        mut table: DataTable,
        selection: &ColumnSelection,
        wanted: LabelColumns,
    ) -> Result<Self> {
        // Settle the role of each column, and how numbers are written.
        let roles = selection.roles(&mut table, wanted)?;
        let named_mark = match &selection.decimal {
            Some(name) => Some(DecimalMark::from_name(name)?),
            None => None,
        };
        // Unless the user names the mark, the features show it. `|cell| cell` takes each cell
        // whole, with nothing stripped from around its number.
        let mut mark_notes = Vec::new();
        let mark = match named_mark {
            Some(mark) => mark,
            None => DecimalMark::detect(&table, &roles.features, |cell| cell, &mut mark_notes)?,
        };
        table.notes.append(&mut mark_notes);

        // Set aside the rows that are no elements: totals, and the row of weights.
        // `records` lists the remaining rows in ascending order, and `rows` below keeps that order.
        let mut records = totals::rows_without_totals(&mut table, &roles, mark);
        let weights = prior::take_weights(&mut table, &roles, &mut records, named_mark)?;

        // Read the labels and the coordinates of the other rows.
        let positive: &[String] = match wanted {
            LabelColumns::AllLabellings => &[],
            _ => &selection.positive,
        };
        let labels = labels::read(&mut table, &records, &roles.labels, positive, wanted)?;
        let features = describe_features(&table, &roles);
        notes::note_word_orders(&mut table, &features);
        notes::note_typed_features(&mut table, &roles.features, mark);
        let d = features.len();
        check_memory(&table, records.len(), d)?;
        let mut coordinates = Vec::with_capacity(d * table.rows());
        let mut rows = Vec::with_capacity(table.rows());
        for &row in &records {
            let missing_label = labels
                .columns
                .iter()
                .position(|labels| labels[row].is_none());
            let mut missing_column = missing_label.map(|input| roles.labels[input]);
            for (&column, &decreasing) in roles.features.iter().zip(&roles.decreasing) {
                match read_coordinate(&table, row, column, mark, wanted)? {
                    Some(x) => coordinates.push(if decreasing { -x } else { x }),
                    None => missing_column = missing_column.or(Some(column)),
                }
            }
            // Keep a complete row. Dropping a row takes back the coordinates just pushed for it.
            match missing_column {
                None => rows.push(row),
                Some(_) if selection.drop_missing => coordinates.truncate(d * rows.len()),
                Some(column) => return Err(missing_value(&table, row, column)),
            }
        }
        report_dropped_rows(&mut table, records.len(), rows.len(), wanted)?;

        // Tell of what may not have been read as it was meant.
        notes::record_changed_labels(&mut table, &labels.corrected, &roles.features, &rows);
        for (axis, &column) in roles.features.iter().enumerate() {
            let coordinate = |element: usize| coordinates[element * d + axis];
            if let Some(warning) = precision::warning(&table, column, &rows, coordinate) {
                table.notes.push(warning);
            }
        }
        notes::note_unreadable_columns(&mut table, wanted);
        if let Ok(id) = table.find("id")
            && let Some(warning) = table.format_warning(id)
        {
            table.notes.push(warning);
        }

        // Make an instance of each label column.
        let points = Points::new(d, coordinates)?;
        let mut instances = Vec::new();
        for by_row in &labels.columns {
            let by_element = rows.iter().filter_map(|&row| by_row[row]).collect();
            instances.push(Instance::on_points(points.clone(), by_element)?);
        }
        let mut input_names = distinct_names(&table, &roles.labels);
        if wanted == LabelColumns::AllLabellings {
            (instances, input_names) = all_labellings::list(&table, &points)?;
        }
        let mut file = Self {
            table,
            points,
            features,
            rows,
            instances,
            input_names,
            weights,
        };
        notes::note_contrary_features(&mut file);
        Ok(file)
    }

    /// The labels in the column `label`, by element, if there is one and its values say what they
    /// are. An inner `None` is an element whose label is missing.
    pub(crate) fn true_labels(&mut self) -> Option<Vec<Option<Label>>> {
        let column = self.table.find("label").ok()?;
        let labels = labels::read(
            &mut self.table,
            &self.rows,
            &[column],
            &[], // No values are named as positive.
            LabelColumns::One,
        )
        .ok()?;
        Some(
            self.rows
                .iter()
                .map(|&row| labels.columns[0][row])
                .collect(),
        )
    }

    /// The shape of the family whose inputs are the `instances`.
    pub(crate) fn shape(&self) -> Shape {
        let listed = WeightedInputs {
            inputs: self.instances.clone(),
            weights: self.weights(),
        };
        let mut shape = Shape::points(self.points.n(), self.points.d());
        shape.geometry = Some(self.points.clone().into());
        // `prior.whole` lists all inputs of the family with their weights. A search for an optimal
        // algorithm compares the count of a `LazyList` with its limit before it asks for the list.
        // The count 0 always passes, which is safe here: the columns are in memory already, and
        // equal ones are merged before any limit applies.
        shape.prior.whole = Some(LazyList::new(0.0, move || Ok(listed.clone())));
        shape
    }

    /// The weight of each of the `instances`. Without a row of weights, all are 1.
    pub(crate) fn weights(&self) -> Vec<BigRational> {
        self.weights
            .clone()
            .unwrap_or_else(|| vec![BigRational::from_integer(1.into()); self.instances.len()])
    }

    /// What to call each element: its id, or else its row from 0.
    pub(crate) fn names(&self) -> Vec<String> {
        match self.table.find_readable("id") {
            Ok(id) => clipped_apart(
                &self
                    .rows
                    .iter()
                    .map(|&row| self.table.cell(row, id))
                    .collect::<Vec<_>>(),
                SHORT_TEXT_CHARS,
            ),
            Err(_) => self.rows.iter().map(usize::to_string).collect(),
        }
    }
}

/// The names of some columns. A name that an earlier one of them has too gets the column's number.
fn distinct_names(table: &DataTable, columns: &[usize]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut names = Vec::new();
    for &column in columns {
        let mut name = table.columns[column].name.clone();
        while !taken.insert(name.clone()) {
            name += &format!(" (column {})", column + 1);
        }
        names.push(name);
    }
    names
}

fn describe_features(table: &DataTable, roles: &ColumnRoles) -> Vec<Feature> {
    let mut features = Vec::new();
    for (&column, &decreasing) in roles.features.iter().zip(&roles.decreasing) {
        let column = &table.columns[column];
        features.push(Feature {
            name: column.name.clone(),
            decreasing,
            levels: column.levels.clone(),
        });
    }
    features
}

/// Refuses `n` points in `d` dimensions if they would not fit in memory beside their table.
fn check_memory(table: &DataTable, n: usize, d: usize) -> Result<()> {
    let what = format!("holding {} as {n} points in {d} dimensions", table.name);
    let bytes = table.bytes() as f64 + Shape::points(n as u64, d).bytes;
    memory::check(bytes, &what).map_err(|error| error.help("take fewer rows or features"))
}

/// Notes how many rows were dropped for missing values, and fails if none was kept.
fn report_dropped_rows(
    table: &mut DataTable,
    total: usize,
    kept: usize,
    wanted: LabelColumns,
) -> Result<()> {
    if kept == 0 {
        let help = if wanted == LabelColumns::None {
            "fill in the model's features"
        } else {
            "leave out the incomplete columns with --features A,B"
        };
        let cause = format!("every row of {} has a missing value", table.name);
        return Err(Error::input(cause).help(help));
    }
    let dropped = total - kept;
    if dropped > 0 {
        table.note(format!(
            "dropped {dropped} of {total} rows for missing values"
        ));
    }
    Ok(())
}

fn missing_value(table: &DataTable, row: usize, column: usize) -> Error {
    let cell = table.cell(row, column);
    let name = clipped(&table.columns[column].name);
    let cause = if cell.is_empty() {
        format!("a value is missing in column `{name}`")
    } else {
        format!("a value is missing in column `{name}`: it is `{cell}`")
    };
    table.error_at(row, column, cause).help(
        "fill it in, or leave out such rows with --drop-missing (in a config, drop_missing = true)",
    )
}

#[cfg(test)]
mod tests;
