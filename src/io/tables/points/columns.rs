//! Which columns of a table are labels, which are features, and which are only carried along.
//!
//! A *feature* gives one coordinate of the points. An *index* holds the row names that pandas or R
//! saved. A column's *key* is its name in lower case, with spaces and hyphens as underscores.
//!
//! A column's *purpose* is what the file itself declares it to be: an index, an input or an output.
//! A *file of pairs* has a row for each pair of records that may match, with the *fields* of the
//! two records in columns such as `left_title` and `right_title`. `wanted` says how many label
//! columns the command expects. On an error, `about` names the config key at whose value the error
//! points.

use super::index::IndexKind;
use super::order::WordOrder;
use super::{all_labellings, index, order};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::LabelColumns;
use crate::io::tables::numbers::is_number;
use crate::io::tables::table::{DataTable, Purpose};
use crate::theory::families::correction::ReaderVersion;

/// What the user says of a table's columns. Whatever is left empty is worked out.
#[derive(Clone, Debug, Default)]
pub(crate) struct ColumnSelection {
    pub(crate) label: Option<String>,
    /// The labels that count as positive.
    pub(crate) positive: Vec<String>,
    pub(crate) features: Vec<String>,
    /// The features in which smaller means more positive.
    pub(crate) decreasing: Vec<String>,
    pub(crate) order: Vec<WordOrder>,
    /// Whether rows with a missing value are left out.
    pub(crate) drop_missing: bool,
    /// The decimal mark: `point` or `comma`.
    pub(crate) decimal: Option<String>,
}

/// The positions of a table's label columns and feature columns.
pub(super) struct ColumnRoles {
    pub(crate) labels: Vec<usize>,
    pub(crate) features: Vec<usize>,
    /// For each feature, whether smaller means more positive.
    pub(super) decreasing: Vec<bool>,
}

impl ColumnSelection {
    /// Gives the columns their roles: those that the user names, and guesses for the rest.
    pub(super) fn roles(&self, table: &mut DataTable, wanted: LabelColumns) -> Result<ColumnRoles> {
        let find_all = |names: &[String], key: &str| -> Result<Vec<usize>> {
            names
                .iter()
                .map(|name| table.find(name).map_err(|error| error.about(key)))
                .collect()
        };
        let mut features = find_all(&self.features, "features")?;
        let decreasing = find_all(&self.decreasing, "decreasing")?;
        let ordered = order::declare(table, &self.order)?;
        let indexes = index::find_indexes(table);
        let mut labels = match &self.label {
            Some(name) => vec![table.find(name).map_err(|error| error.about("label"))?],
            None if matches!(wanted, LabelColumns::Named | LabelColumns::None) => Vec::new(),
            None if wanted == LabelColumns::AllLabellings => {
                all_labellings::named_as_labels(table, &features)
            }
            None => guess_labels(table, wanted, &features, &indexes)?,
        };
        if self.features.is_empty() {
            features = guess_features(table, &labels, wanted, &indexes);
        }

        self.check_consistent(table, &labels, &features, &decreasing, &ordered, wanted)?;
        if wanted == LabelColumns::AllLabellings {
            all_labellings::note_unused_labels(table, &labels);
            labels.clear();
        }
        check_have_values(table, &[&labels[..], &features[..]].concat())?;
        if features.is_empty() {
            return Err(no_features(table, &labels, &indexes));
        }
        Ok(ColumnRoles {
            labels,
            decreasing: features
                .iter()
                .map(|column| decreasing.contains(column))
                .collect(),
            features,
        })
    }

    /// Refuses a label that is also a feature, and a `decreasing` or `ordered` column that is not a
    /// feature.
    fn check_consistent(
        &self,
        table: &DataTable,
        labels: &[usize],
        features: &[usize],
        decreasing: &[usize],
        ordered: &[usize],
        wanted: LabelColumns,
    ) -> Result<()> {
        let error = |column: usize, what: &str| {
            let name = clipped(&table.columns[column].name);
            Error::input(format!("column `{name}` {what}"))
        };
        if let Some(&column) = features.iter().find(|column| labels.contains(column)) {
            let flag = wanted.flag();
            let help = format!("take it out of the features, or name another column with {flag}");
            return Err(error(column, "is both the label and a feature")
                .about("features")
                .help(help));
        }
        if let Some(&column) = decreasing.iter().find(|column| !features.contains(column)) {
            return Err(error(column, "is said to be decreasing, but is no feature")
                .about("decreasing")
                .help("add it with --features, or take it out of --decreasing"));
        }
        // `ordered` has the column of each of `self.order`, in the same order.
        for (order, &column) in self.order.iter().zip(ordered) {
            if !features.contains(&column) {
                return Err(error(column, "is given an order, but is no feature")
                    .about(&order.key())
                    .help("add it with --features, or leave out its order"));
            }
        }
        Ok(())
    }
}

/// Refuses a column that is unreadable, or else one that is empty.
fn check_have_values(table: &DataTable, columns: &[usize]) -> Result<()> {
    for &column in columns {
        table.check_readable(column)?;
    }
    for &column in columns {
        if is_empty(table, column) {
            let name = clipped(&table.columns[column].name);
            let cause = format!("column `{name}` of {} has no values", table.name);
            return Err(Error::input(cause).help("fill it in, or use another column"));
        }
    }
    Ok(())
}

/// The error for a table without features. It points to an index that might have been meant as one.
fn no_features(table: &DataTable, labels: &[usize], indexes: &[Option<IndexKind>]) -> Error {
    let is_unused_index = |column: &usize| indexes[*column].is_some() && !labels.contains(column);
    if let Some(column) = (0..indexes.len()).find(is_unused_index) {
        let name = clipped(&table.columns[column].name);
        if !name.is_empty() {
            let cause = format!("{} has no feature column, only an index", table.name);
            let help = format!("if it is a feature, say so with --features '{name}'");
            return Error::input(cause).help(help);
        }
    }
    Error::input(format!("{} has no feature column", table.name)).help(
        "a point file has a column for each coordinate, separated by commas, tabs, semicolons or \
         spaces, and one of labels; a file without labels needs all_labellings (--all-labellings)",
    )
}

/// Whether every value of a readable column is missing.
fn is_empty(table: &DataTable, column: usize) -> bool {
    let is_missing = |row: usize| table.columns[column].is_missing(table.cell(row, column));
    table.unreadable(column).is_none() && (0..table.rows()).all(is_missing)
}

fn columns_with_purpose(table: &DataTable, purpose: Purpose) -> Vec<usize> {
    (0..table.columns.len())
        .filter(|&column| table.columns[column].purpose == Some(purpose))
        .collect()
}

/// Guesses the label columns: those that the file declares as outputs, else those named `label…`,
/// `class` or `target`, else the last that can be one.
fn guess_labels(
    table: &mut DataTable,
    wanted: LabelColumns,
    features: &[usize],
    indexes: &[Option<IndexKind>],
) -> Result<Vec<usize>> {
    let outputs = columns_with_purpose(table, Purpose::Output);
    if outputs.len() > 1 && wanted == LabelColumns::One {
        return Err(several_labels(table, &outputs));
    } else if !outputs.is_empty() {
        return Ok(outputs);
    }
    let named = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..table.columns.len())
            .filter(|column| !features.contains(column) && test(&table.columns[*column].key()))
            .collect()
    };
    let exact = named(&|key| key == "label");
    let prefixed = named(&|key| key.starts_with("label"));
    let by_convention = named(&|key| key == "class")
        .into_iter()
        .chain(named(&|key| key == "target"))
        .next();
    // `label` wins if one column is wanted, or if no other name starts with `label`. Several such
    // names are a family's inputs where several are wanted, and an error otherwise.
    let guess = match (wanted, &exact[..], &prefixed[..]) {
        (LabelColumns::One, [_], _) | (_, [_], [_]) => return Ok(exact),
        (LabelColumns::Several, _, [_, _, ..]) => return Ok(prefixed),
        (_, _, [_, _, ..]) => return Err(several_labels(table, &prefixed)),
        _ => by_convention.or(prefixed.first().copied()),
    };
    let last = table.columns.len() - 1;
    let could_be_label = |&column: &usize| {
        indexes[column].is_none()
            && table.columns[column].purpose.is_none()
            && !is_empty(table, column)
    };
    let column = guess
        .or_else(|| (0..=last).rev().find(could_be_label))
        .unwrap_or(last);
    let name = clipped(&table.columns[column].name);
    // Without a telling name, the first release took the very last column. `record_correction`
    // gives this file's experiments new ids, so that results which an older release stored for the
    // file are not reused.
    if guess.is_none() && column != last {
        table.record_correction(
            ReaderVersion::Second,
            format!("the label is column `{name}`, not the last one"),
        );
    }
    table.notes.push(format!(
        "{}: taking column `{name}` as the label",
        table.name
    ));
    Ok(vec![column])
}

fn several_labels(table: &DataTable, columns: &[usize]) -> Error {
    Error::input(format!(
        "{} has {} label columns",
        table.name,
        columns.len()
    ))
    .help(format!(
        "choose one, as in --label {}",
        clipped(&table.columns[columns[0]].name)
    ))
}

/// Takes every column as a feature that is no label, id, index or field of a paired record. Notes
/// tell of each doubtful choice.
fn guess_features(
    table: &mut DataTable,
    labels: &[usize],
    wanted: LabelColumns,
    indexes: &[Option<IndexKind>],
) -> Vec<usize> {
    let mut features = Vec::new();
    let mut notes = Vec::new();
    // The columns that would be features if they were not indexes.
    let mut set_aside = Vec::new();
    let is_of_pairs = table.columns.iter().any(|column| column.key() == "left_id");
    let has_inputs = !columns_with_purpose(table, Purpose::Input).is_empty();
    for (i, column) in table
        .columns
        .iter()
        .enumerate()
        .filter(|(i, _)| !labels.contains(i))
    {
        let key = column.key();
        let name = clipped(&column.name);
        let cells = || (0..table.rows()).map(|row| table.cell(row, i));
        if column.purpose == Some(Purpose::Input) && !is_empty(table, i) {
            features.push(i);
        } else if key.is_empty() && cells().all(str::is_empty) && table.unreadable(i).is_none() {
            // An empty column without a name only spaces out a sheet, and needs no note.
        } else if indexes[i] == Some(IndexKind::Unnamed) {
            notes.push(format!(
                "taking the unnamed column {} as an index, not a feature",
                i + 1
            ));
        } else if has_inputs
            || column.purpose == Some(Purpose::Output)
            || key == "label"
            || (key.starts_with("label") && wanted != LabelColumns::Named)
        {
            notes.push(format!("leaving out column `{name}`"));
        } else if column.is_record_field() {
            if !is_of_pairs && !key.ends_with("_id") && cells().all(is_number) {
                notes.push(format!(
                    "column `{name}` is only carried along, for its name; --features can take it in"
                ));
            }
        } else if key == "id" {
            // This column names the elements.
        } else if is_of_pairs && crate::compat::scoring_v1::is_column_name(&key) {
            // This column holds a similarity of two records under the older scoring rules of
            // `compat::scoring_v1`. It is kept only for models that were learnt on those scores.
        } else if is_empty(table, i) {
            notes.push(format!("leaving out column `{name}`, which is empty"));
        } else if indexes[i].is_some() {
            set_aside.push(i);
        } else {
            if let Some(doubt) = doubt_as_feature(table, i) {
                notes.push(format!("taking `{name}` as a feature, though {doubt}"));
            }
            features.push(i);
        }
    }
    let name = |column: usize| clipped(&table.columns[column].name);
    if features.is_empty()
        && let [only] = set_aside[..]
        && indexes[only] == Some(IndexKind::Reset)
    {
        notes.push(format!(
            "taking `{}` as the only feature, though it is named like an index",
            name(only)
        ));
        features = std::mem::take(&mut set_aside);
    }
    for &column in &set_aside {
        notes.push(format!(
            "taking `{}` as an index, not a feature; --features can take it in",
            name(column)
        ));
    }
    if let Some(&column) = set_aside.first() {
        table.record_correction(
            ReaderVersion::Second,
            format!("column `{}` is an index, not a feature", name(column)),
        );
    }
    for note in notes {
        table.note(note);
    }
    features
}

/// Why a column may not be meant as a feature, and the fix. `None` if there is no doubt.
fn doubt_as_feature(table: &DataTable, column: usize) -> Option<&'static str> {
    let key = table.columns[column].key();
    let cells = || (0..table.rows()).map(|row| table.cell(row, column));
    // Whether the cells are `from`, `from` + 1, and so on. Fewer than three rows prove nothing.
    let counts_from = |from: usize| {
        table.rows() > 2
            && cells()
                .zip(from..)
                .all(|(cell, number)| cell.parse() == Ok(number))
    };
    let is_first = table.columns[..column]
        .iter()
        .all(|before| before.name.is_empty());
    let is_signs = || {
        cells().any(|cell| cell == "-1") && cells().all(|cell| ["-1", "1", "+1"].contains(&cell))
    };
    // Whether the name starts with `label` but for one typing mistake.
    let is_misspelt_label = || {
        let start: String = key.chars().take("label".len()).collect();
        strsim::osa_distance(&start, "label") == 1
    };
    if is_name_of_weights(&key) {
        Some("it looks like sample weights; every row counts once, and --features can leave it out")
    } else if is_first
        && table.columns.len() > 2
        && key != "x1"
        && (counts_from(0) || counts_from(1))
    {
        Some("it counts the rows; name it `id` to leave it out")
    } else if index::is_reset_name(&key) {
        Some("it is named like an index; --features can leave it out")
    } else if ["class", "target", "prediction"].contains(&key.as_str())
        || is_misspelt_label()
        || is_signs()
    {
        Some("it looks like labels; --features can leave it out")
    } else {
        None
    }
}

/// Whether a column's key is one for sample weights. A plain `weight` is not, since it is as often
/// that of a car or a patient.
fn is_name_of_weights(key: &str) -> bool {
    const WEIGHTED_THINGS: [&str; 12] = [
        "sample",
        "sampling",
        "instance",
        "case",
        "row",
        "obs",
        "observation",
        "example",
        "class",
        "survey",
        "freq",
        "frequency",
    ];
    let key = key.replace(['_', '.'], "");
    let stem = ["weights", "weight", "wgt", "wt"]
        .iter()
        .find_map(|ending| key.strip_suffix(ending));
    ["weights", "fnlwgt"].contains(&key.as_str())
        || stem.is_some_and(|stem| WEIGHTED_THINGS.contains(&stem))
}
