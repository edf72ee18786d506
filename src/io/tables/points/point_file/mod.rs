//! Point files: a row for each element, with its coordinates and label.

use std::io::{self, Write};

use num_rational::BigRational;

use super::{labels, prior, totals};
use crate::error::quote::{SHORT_TEXT_CHARS, clipped, clipped_apart};
use crate::error::{Error, Result};
use crate::io::system::memory;
use crate::io::tables::numbers::{Decimal, coordinate};
use crate::io::tables::table::{Categories, Column, is_spreadsheet_error};
use crate::io::tables::unreadable::Unreadable;
use crate::io::tables::{Selection, Table};
use crate::theory::families::correction::ReaderVersion;
use crate::theory::problem::{Geometry, Instance, Label, LazyList, Points, Shape, WeightedInputs};

/// How many label columns a command expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LabelColumns {
    One,
    /// Every column whose name starts with `label` is one input of a family.
    Several,
    /// The one that the user names, or none. Nothing is guessed.
    Named,
    /// None: the table is read for a model, which has settled the features.
    None,
}

impl LabelColumns {
    /// The flag with which the command names a label column.
    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::One | Self::Several => "--label",
            Self::Named | Self::None => "--oracle-column",
        }
    }
}

/// A column that is a coordinate.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Feature {
    pub(crate) name: String,
    /// Whether smaller means more positive.
    pub(crate) decreasing: bool,
    /// The words that it takes, which count as 0, 1, …; none for numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) levels: Vec<String>,
}

impl Feature {
    /// A value as a coordinate, or a coordinate as a value.
    pub(crate) fn oriented(&self, x: f64) -> f64 {
        if self.decreasing { 0.0 - x } else { x + 0.0 }
    }
}

/// A table, read as labelled points.
#[derive(Debug)]
pub(crate) struct PointFile {
    pub(crate) table: Table,
    /// With decreasing features negated.
    pub(crate) points: Points,
    pub(crate) features: Vec<Feature>,
    /// The table's row of each element. They differ where rows were dropped.
    pub(crate) rows: Vec<usize>,
    /// One for each label column.
    pub(crate) instances: Vec<Instance>,
    /// For each of them, if the table has a prior.
    weights: Option<Vec<BigRational>>,
}

impl PointFile {
    /// Reads the features of a model from any table that has them, with their words in the model's order.
    pub(crate) fn with_features(
        mut table: Table,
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
        let names = |all: bool| {
            features
                .iter()
                .filter(|feature| all || feature.decreasing)
                .map(|feature| feature.name.clone())
                .collect()
        };
        let selection = Selection {
            features: names(true),
            decreasing: names(false),
            drop_missing,
            decimal,
            ..Selection::default()
        };
        Self::new(table, &selection, LabelColumns::None)
    }

    pub(crate) fn new(
        mut table: Table,
        selection: &Selection,
        wanted: LabelColumns,
    ) -> Result<Self> {
        let roles = selection.roles(&mut table, wanted)?;
        let mut notes = Vec::new();
        let named_mark = selection
            .decimal
            .as_deref()
            .map(Decimal::named)
            .transpose()?;
        let mark = match named_mark {
            Some(mark) => mark,
            None => Decimal::of(&table, &roles.features, |cell| cell, &mut notes)?,
        };
        table.notes.append(&mut notes);
        let mut records = totals::records(&mut table, &roles, mark);
        let weights = prior::take(&mut table, &roles, &mut records, named_mark)?;
        let labels = labels::read(
            &mut table,
            &records,
            &roles.labels,
            &selection.positive,
            wanted,
        )?;
        let feature = |(&column, &decreasing): (&usize, &bool)| {
            let Column { name, levels, .. } = table.columns[column].clone();
            Feature {
                name,
                decreasing,
                levels,
            }
        };
        let features: Vec<Feature> = roles
            .features
            .iter()
            .zip(&roles.decreasing)
            .map(feature)
            .collect();
        for Feature {
            name,
            decreasing,
            levels,
        } in features.iter().filter(|feature| !feature.levels.is_empty())
        {
            let order = clipped(&levels.join(if *decreasing { " > " } else { " < " }));
            notes.push(format!(
                "{}: ordering `{}` as {order}",
                table.name,
                clipped(name)
            ));
        }
        for &column in &roles.features {
            let column = &table.columns[column];
            let name = clipped(&column.name);
            match column.categories {
                Some(Categories::OrderLost) => notes.push(format!(
                    "{}: the file does not keep the order of the categories of `{name}`, so they count as numbers",
                    table.name
                )),
                Some(Categories::Ordered) => {
                    table.correct(ReaderVersion::Second, format!("`{name}` has the order of its categories"))
                }
                None if mark.within(column) != mark => {
                    table.correct(ReaderVersion::Second, format!("`{name}` has no thousands marks"))
                }
                None => {}
            }
        }
        table.notes.append(&mut notes);

        let d = roles.features.len();
        let what = format!(
            "holding {} as {} points in {d} dimensions",
            table.name,
            records.len()
        );
        memory::check(
            table.bytes() as f64 + Shape::points(records.len() as u64, d).bytes,
            &what,
        )
        .map_err(|error| error.help("take fewer rows or features"))?;
        let mut coordinates = Vec::with_capacity(d * table.rows());
        let mut rows = Vec::with_capacity(table.rows());
        for &row in &records {
            let mut missing = roles
                .labels
                .iter()
                .zip(&labels.columns)
                .find(|(_, labels)| labels[row].is_none())
                .map(|(&column, _)| column);
            for (&column, &decreasing) in roles.features.iter().zip(&roles.decreasing) {
                match coordinate(&table, row, column, mark, wanted)? {
                    Some(x) => coordinates.push(if decreasing { -x } else { x }),
                    None => missing = missing.or(Some(column)),
                }
            }
            match missing {
                None => rows.push(row),
                Some(_) if selection.drop_missing => coordinates.truncate(d * rows.len()),
                Some(column) => return Err(missing_value(&table, row, column)),
            }
        }
        if rows.is_empty() {
            let error = Error::input(format!("every row of {} has a missing value", table.name));
            return Err(error.help(if wanted == LabelColumns::None {
                "fill in the model's features"
            } else {
                "leave out the incomplete columns with --features A,B"
            }));
        } else if rows.len() < records.len() {
            let note = format!(
                "{}: dropped {} of {} rows for missing values",
                table.name,
                records.len() - rows.len(),
                records.len()
            );
            table.notes.push(note);
        }

        for &(row, column) in &labels.corrected {
            let is_missing =
                |column: usize| table.columns[column].is_missing(table.cell(row, column));
            let is_dropped_for_label =
                is_missing(column) && !roles.features.iter().copied().any(is_missing);
            if rows.binary_search(&row).is_ok() || is_dropped_for_label {
                let cell = table.cell(row, column);
                let is_new = is_dropped_for_label && is_spreadsheet_error(cell);
                let since = if is_new {
                    ReaderVersion::Third
                } else {
                    ReaderVersion::Second
                };
                table.correct(
                    since,
                    format!("the label `{}` has another meaning", clipped(cell)),
                );
            }
        }

        for &column in &roles.features {
            let warning = crate::io::tables::precision::warning(&table, column, &rows);
            table.notes.extend(warning);
        }
        note_unreadable_columns(&mut table, wanted);
        let format_warning = table
            .find("id")
            .ok()
            .and_then(|id| table.format_warning(id));
        table.notes.extend(format_warning);

        let points = Points::new(d, coordinates)?;
        let instance = |labels: &Vec<Option<Label>>| {
            Instance::on_points(
                points.clone(),
                rows.iter().filter_map(|&row| labels[row]).collect(),
            )
        };
        let instances = labels.columns.iter().map(instance).collect::<Result<_>>()?;
        let mut file = Self {
            table,
            points,
            features,
            rows,
            instances,
            weights,
        };
        file.note_contrary_features();
        Ok(file)
    }

    /// The labels in the column `label`, by element, if there is one and its values say what they are.
    pub(crate) fn true_labels(&mut self) -> Option<Vec<Option<Label>>> {
        let column = self.table.find("label").ok()?;
        let labels = labels::read(
            &mut self.table,
            &self.rows,
            &[column],
            &[],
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

    /// Its label columns as a family.
    pub(crate) fn shape(&self) -> Shape {
        let listed = WeightedInputs {
            inputs: self.instances.clone(),
            weights: self.weights(),
        };
        let mut shape = Shape::points(self.points.n(), self.points.d());
        shape.geometry = Some(self.points.clone().into());
        // The columns are there already, and equal ones are merged before any limit applies.
        shape.prior.whole = Some(LazyList::new(0.0, move || Ok(listed.clone())));
        shape
    }

    /// For each label column.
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

    /// Warns of a feature that is clearly lower on positives, since monotone classifiers cannot use it.
    fn note_contrary_features(&mut self) {
        let [instance] = &self.instances[..] else {
            return;
        };
        let (n, d) = (self.points.n() as f64, self.points.d());
        let labels: Vec<f64> = instance
            .labels()
            .map(|label| f64::from(label.sign()))
            .collect();
        let mean_label = labels.iter().sum::<f64>() / n;
        for k in 0..d {
            let values = || (0..self.points.n()).map(|element| self.points.point(element)[k]);
            let mean = values().sum::<f64>() / n;
            let covariance = values()
                .zip(&labels)
                .map(|(x, label)| (x - mean) * (label - mean_label))
                .sum::<f64>()
                / n;
            let variance = values().map(|x| (x - mean) * (x - mean)).sum::<f64>() / n;
            let correlation = covariance / (variance * (1.0 - mean_label * mean_label)).sqrt();
            if correlation < -0.1 && correlation * n.sqrt() < -3.0 {
                let name = clipped(&self.features[k].name);
                let decreasing = self.features[k].decreasing;
                let fix = if decreasing {
                    "should it be taken out of"
                } else {
                    "did you mean"
                };
                let note = format!(
                    "`{name}` runs against the label (correlation {correlation:.2}); {fix} --decreasing {name}?"
                );
                self.table
                    .notes
                    .push(format!("{}: {note}", self.table.name));
            }
        }
    }
}

/// Warns of unreadable columns that would have named or described the elements, and of damage that came to light.
fn note_unreadable_columns(table: &mut Table, wanted: LabelColumns) {
    for column in 0..table.columns.len() {
        let key = table.columns[column].key();
        let is_shown = match wanted {
            LabelColumns::One | LabelColumns::Several => key == "id",
            LabelColumns::Named => {
                key == "id" || key.starts_with("left_") || key.starts_with("right_")
            }
            // `predict` copies every column, and tells of each that it cannot.
            LabelColumns::None => continue,
        };
        let failure = table.lazy.as_ref().and_then(|lazy| lazy.failure(column));
        if is_shown || matches!(failure, Some(Unreadable::Damaged(_))) {
            table.note_left_out(column);
        }
    }
}

fn missing_value(table: &Table, row: usize, column: usize) -> Error {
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

/// Writes `id,x1,…,xd,label`, with chains laid out in the plane. Several inputs on one geometry get a label
/// column each. Takes no memory beyond the instances'.
pub(crate) fn write_family(inputs: &[Instance], out: &mut impl Write) -> io::Result<()> {
    let d = inputs[0].points().map_or(2, Points::d);
    let label_name = |i: usize| {
        if inputs.len() == 1 {
            ",label".to_owned()
        } else {
            format!(",label_{i}")
        }
    };
    writeln!(
        out,
        "id{}",
        (1..=d)
            .map(|k| format!(",x{k}"))
            .chain((1..=inputs.len()).map(label_name))
            .collect::<String>()
    )?;
    let mut labels: Vec<_> = inputs.iter().map(Instance::labels).collect();
    let mut row = |id: u64, coordinates: &[f64]| {
        write!(out, "{id}")?;
        coordinates.iter().try_for_each(|x| write!(out, ",{x}"))?;
        labels
            .iter_mut()
            .filter_map(Iterator::next)
            .try_for_each(|label| write!(out, ",{}", label.sign()))?;
        writeln!(out)
    };
    match inputs[0].geometry() {
        Geometry::Chains(chains) => (0..)
            .zip(chains.coordinates())
            .try_for_each(|(id, point)| row(id, &point.map(|x| x as f64))),
        Geometry::Points(points) => (0..points.n()).try_for_each(|id| row(id, points.point(id))),
    }
}

#[cfg(test)]
mod tests;
