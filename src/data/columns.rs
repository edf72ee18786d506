//! Which columns of a table are labels, which are features, and which are only carried along.

use super::LabelColumns;
use super::numbers::is_number;
use super::table::Table;
use crate::error::{Error, Result};
use crate::quote::clipped;

/// What the user says of a table's columns. Whatever is left empty is worked out.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub(crate) struct Selection {
    /// The label column [default: `label`, else `class` or `target`, else the last]
    #[arg(long, value_name = "NAME")]
    pub(crate) label: Option<String>,
    /// The labels that count as positive [default: 1, yes, true]
    #[arg(long, value_name = "VALUE,…", value_delimiter = ',', allow_hyphen_values = true)]
    pub(crate) positive: Vec<String>,
    /// The feature columns [default: all but the label, `id`, `left_*` and `right_*`]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) features: Vec<String>,
    /// Features in which smaller means more positive
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) decreasing: Vec<String>,
    /// Leave out rows with a missing value, instead of stopping
    #[arg(long)]
    pub(crate) drop_missing: bool,
    /// `point` or `comma`, for a file in which 1,234 could be either
    #[arg(long, value_name = "MARK")]
    pub(crate) decimal: Option<String>,
}

/// Columns, by position.
pub(super) struct Roles {
    pub(super) labels: Vec<usize>,
    pub(super) features: Vec<usize>,
    /// For each feature.
    pub(super) decreasing: Vec<bool>,
}

impl Selection {
    pub(super) fn roles(&self, table: &mut Table, wanted: LabelColumns) -> Result<Roles> {
        let find_all = |names: &[String], key: &str| -> Result<Vec<usize>> {
            names.iter().map(|name| table.find(name).map_err(|error| error.about(key))).collect()
        };
        let (mut features, decreasing) =
            (find_all(&self.features, "features")?, find_all(&self.decreasing, "decreasing")?);
        let labels = match &self.label {
            Some(name) => vec![table.find(name).map_err(|error| error.about("label"))?],
            None if wanted == LabelColumns::Named => Vec::new(),
            None => guess_labels(table, wanted, &features)?,
        };
        if self.features.is_empty() {
            features = guess_features(table, &labels, wanted);
        }

        let name = |column: usize| clipped(&table.columns[column].name);
        if let Some(&column) = features.iter().find(|column| labels.contains(column)) {
            let error = Error::input(format!("column `{}` is both the label and a feature", name(column)));
            return Err(error
                .about("features")
                .help("take it out of the features, or name another column with --label"));
        }
        if let Some(&column) = decreasing.iter().find(|column| !features.contains(column)) {
            let error = Error::input(format!("column `{}` is said to be decreasing, but is no feature", name(column)));
            return Err(error.about("decreasing").help("add it with --features, or take it out of --decreasing"));
        }
        if features.is_empty() {
            let error = Error::input(format!("{} has no feature column", table.name));
            return Err(error.help(
                "a point file has a column for each coordinate, separated by commas, tabs, semicolons or spaces",
            ));
        }
        Ok(Roles { labels, decreasing: features.iter().map(|column| decreasing.contains(column)).collect(), features })
    }
}

fn guess_labels(table: &mut Table, wanted: LabelColumns, features: &[usize]) -> Result<Vec<usize>> {
    let named = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..table.columns.len())
            .filter(|column| !features.contains(column) && test(&table.columns[*column].key()))
            .collect()
    };
    let (exact, prefixed) = (named(&|key| key == "label"), named(&|key| key.starts_with("label")));
    let by_convention = named(&|key| key == "class").into_iter().chain(named(&|key| key == "target")).next();
    let guess = match (wanted, &exact[..], &prefixed[..]) {
        (LabelColumns::One, [_], _) | (_, [_], [_]) => return Ok(exact),
        (LabelColumns::Several, _, [_, _, ..]) => return Ok(prefixed),
        (_, _, [first, _, ..]) => {
            let error = Error::input(format!("{} has {} label columns", table.name, prefixed.len()));
            return Err(error.help(format!("choose one, as in --label {}", clipped(&table.columns[*first].name))));
        }
        _ => by_convention.or(prefixed.first().copied()),
    };
    let column = guess.unwrap_or(table.columns.len() - 1);
    table.notes.push(format!("{}: taking column `{}` as the label", table.name, clipped(&table.columns[column].name)));
    Ok(vec![column])
}

fn guess_features(table: &mut Table, labels: &[usize], wanted: LabelColumns) -> Vec<usize> {
    let (mut features, mut notes) = (Vec::new(), Vec::new());
    let is_of_pairs = table.columns.iter().any(|column| column.key() == "left_id");
    for (i, column) in table.columns.iter().enumerate().filter(|(i, _)| !labels.contains(i)) {
        let (key, name) = (column.key(), clipped(&column.name));
        let cells = || (0..table.rows()).map(|row| table.cell(row, i));
        let counts_rows =
            |from: usize| table.rows() > 2 && cells().zip(from..).all(|(cell, number)| cell.parse() == Ok(number));
        let is_first = (0..i).all(|before| table.columns[before].name.is_empty());
        if key.is_empty() && cells().all(str::is_empty) {
            // A spreadsheet's spacer holds nothing to tell of.
        } else if (is_first && ["", "#", "...1"].contains(&key.as_str()))
            || key.starts_with("unnamed:_0")
            || key == "__index_level_0__"
        {
            notes.push(format!("taking the unnamed column {} as an index, not a feature", i + 1));
        } else if key == "label" || (key.starts_with("label") && wanted != LabelColumns::Named) {
            notes.push(format!("leaving out column `{name}`"));
        } else if key.starts_with("left_") || key.starts_with("right_") {
            let is_measured = !is_of_pairs && !key.ends_with("_id") && cells().all(is_number);
            notes
                .extend(is_measured.then(|| {
                    format!("column `{name}` is only carried along, for its name; --features can take it in")
                }));
        } else if key != "id" {
            let is_index = is_first && table.columns.len() > 2 && key != "x1" && (counts_rows(0) || counts_rows(1));
            notes.extend(is_index.then(|| {
                format!("taking `{name}` as a feature, though it counts the rows; name it `id` to leave it out")
            }));
            let is_signs = || cells().any(|cell| cell == "-1") && cells().all(|cell| ["-1", "1", "+1"].contains(&cell));
            let is_label_like = ["class", "target", "prediction"].contains(&key.as_str())
                || strsim::osa_distance(&key.chars().take(5).collect::<String>(), "label") == 1
                || is_signs();
            notes.extend(is_label_like.then(|| {
                format!("taking `{name}` as a feature, though it looks like labels; --features can leave it out")
            }));
            features.push(i);
        }
    }
    table.notes.extend(notes.into_iter().map(|note| format!("{}: {note}", table.name)));
    features
}
