//! Reads the `[[table]]` tables of a config, which are *pivot tables*: the values of some keys pick
//! the row of a grid point, and the values of other keys its column.
//!
//! For example, `rows = "w"`, `columns = "algorithm"` and `value = "probes"` give the mean cost of
//! each algorithm at each width.
//!
//! - The `Selector` holds the config's cells and grid points while its outputs are read. A list of
//!   `points` holds indexes into those grid points.
//! - A *trial formula* may use both keys and a trial's columns, as `probes / w` does.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::common_keys::{read_file_names, read_quantile};
use super::selector::Selector;
use super::versus::describe_versus;
use super::wording::Wording;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::config::keys::{ASIDE, TITLE, VERSUS, WHERE};
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;

/// The keys that a table may have.
const PIVOT_KEYS: [&str; 13] = [
    "name", TITLE, "rows", "columns", "value", WHERE, VERSUS, "quantile", "digits", ASIDE, "bold",
    "labels", "note",
];

/// The most rows in a table, which is meant for reading. The number is a rough choice.
/// `summary.csv` has every cell.
const MAX_ROWS: usize = 1000;

/// The most columns in a table, which is meant to fit on a page. The number is a rough choice.
const MAX_COLUMNS: usize = 50;

/// The values that `digits` may have. A float always keeps 15 significant digits, but not 16.
pub(crate) const SIGNIFICANT_DIGITS: RangeInclusive<u64> = 1..=15;

/// A table for a paper: the mean of one formula for each cell, set out by the values of some keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pivot {
    /// The name of the table's files, without their extensions.
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    /// The keys whose values get a row each.
    pub(crate) rows: Vec<String>,
    /// The keys whose values get a column each.
    pub(crate) columns: Vec<String>,
    pub(crate) value: Formula,
    /// The quantile of `value` that is shown in place of the mean.
    pub(crate) quantile: Option<f64>,
    /// The significant digits to show, in place of those that each confidence interval supports.
    pub(crate) digits: Option<u64>,
    /// The partners with which the cells are compared, in words.
    pub(crate) versus: Option<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
    /// Which entry of each row is the best, if the best are set in bold.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) bold: Option<BestEntry>,
    #[serde(default, skip_serializing_if = "Wording::is_empty")]
    pub(crate) wording: Wording,
}

/// Whether the least or the greatest entry of a row is its best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum BestEntry {
    Min,
    Max,
}

impl Pivot {
    /// Reads all `[[table]]` tables of a config, and selects their grid points.
    pub(crate) fn read_all(tables: &[&TomlTable], selector: &mut Selector) -> Result<Vec<Self>> {
        let names = read_file_names(tables, "table")?;
        let mut pivots = Vec::new();
        for (table, name) in tables.iter().zip(names) {
            table.check_keys("a table", &PIVOT_KEYS)?;
            let points = selector.select_points(table)?;
            pivots.push(Self::new(name, table, selector, points)?);
        }
        Ok(pivots)
    }

    /// All that the table shows: the keys of its rows and columns, and its value.
    pub(crate) fn formulas(&self) -> Vec<Formula> {
        let keys = self.rows.iter().chain(&self.columns);
        let mut formulas: Vec<Formula> = keys.map(|key| Formula::from_name(key)).collect();
        formulas.push(self.value.clone());
        formulas
    }

    /// Whether the table has a key that came with format 3 of the manifest.
    pub(crate) fn has_publishing_keys(&self) -> bool {
        self.bold.is_some() || !self.wording.is_empty()
    }

    /// Reads the keys of one table, whose grid points have been selected.
    fn new(
        name: String,
        table: &TomlTable,
        selector: &Selector,
        points: Vec<usize>,
    ) -> Result<Self> {
        let read_keys = |key: &str, max_groups: usize| match table.get(key) {
            Some(node) => selector.grouping_keys(node, &points, max_groups, key),
            None => Ok(Vec::new()),
        };
        let rows = read_keys("rows", MAX_ROWS)?;
        let columns = read_keys("columns", MAX_COLUMNS)?;
        let example_value = "\"probes\"";
        let value = selector.trial_formula(table.require("value", example_value)?, &points)?;

        // A text that is the same for two grid points if they fall on the same entry of the table.
        let (row_keys, column_keys) = (selector.known_now(&rows), selector.known_now(&columns));
        let entry_of = |point: &GridPoint| {
            let row = point.group_name(&row_keys);
            let column = point.group_name(&column_keys);
            format!("{row}\n{column}")
        };
        let help = "add that to `rows` or `columns`, or select cells with `where`";
        selector
            .check_one_value_per_position(&points, entry_of, &value, "entry")
            .map_err(|error| error.at(table.origin.place()).help(help))?;

        Ok(Self {
            name,
            bold: table.optional("bold", |node| read_bold(node, &columns))?,
            wording: Wording::new(table, &[&rows[..], &columns].concat(), selector, &points)?,
            title: table.text(TITLE)?,
            rows,
            columns,
            value,
            quantile: table.optional("quantile", read_quantile)?,
            digits: table.optional("digits", read_digits)?,
            versus: describe_versus(table)?,
            points,
        })
    }
}

/// Reads `bold`, for a table with some keys in its `columns`.
fn read_bold(node: &TomlNode, columns: &[String]) -> Result<BestEntry> {
    let best = match node.text()?.as_str() {
        "min" => BestEntry::Min,
        "max" => BestEntry::Max,
        _ => {
            let error = node
                .origin
                .error("`bold` says which entry of a row is the best");
            return Err(error.help("write \"min\" or \"max\""));
        }
    };
    if columns.is_empty() {
        let cause = "`bold` compares the entries of a row, but without `columns` a row has one";
        let help = "put the key to compare in `columns`, as in columns = \"algorithm\"";
        return Err(node.origin.error(cause).help(help));
    }
    Ok(best)
}

/// Reads `digits`.
fn read_digits(node: &TomlNode) -> Result<u64> {
    let digits = node.count()?;
    if !SIGNIFICANT_DIGITS.contains(&digits) {
        let max_digits = SIGNIFICANT_DIGITS.end();
        let cause = format!("`digits` counts significant digits, from 1 to {max_digits}");
        let help = "write 3, or remove it to get those that each interval supports";
        return Err(node.origin.error(cause).help(help));
    }
    Ok(digits)
}
