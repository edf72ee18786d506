//! The `[[table]]` tables of a config.

use serde::{Deserialize, Serialize};

use super::keys::{self, check_alone, grouping};
use super::selector::Selector;
use super::versus;
use crate::error::Result;
use crate::plan::GridPoint;
use crate::plan::config::{TomlNode, TomlTable};
use crate::plan::formula::Formula;

const MAX_ROWS: usize = 1000;
const MAX_COLUMNS: usize = 50;
pub(crate) const SIGNIFICANT_DIGITS: std::ops::RangeInclusive<u64> = 1..=15;

/// A table for a paper: one formula's value for each cell, set out by the values of some keys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pivot {
    pub(crate) name: String,
    pub(crate) title: Option<String>,
    pub(crate) rows: Vec<String>,
    pub(crate) columns: Vec<String>,
    pub(crate) value: Formula,
    /// In place of the mean.
    pub(crate) quantile: Option<f64>,
    /// Significant ones, in place of those that the interval supports.
    pub(crate) digits: Option<u64>,
    /// Its partners, in words.
    pub(crate) versus: Option<String>,
    /// Indexes into the plan's grid points.
    pub(crate) points: Vec<usize>,
}

impl Pivot {
    pub(crate) fn all(tables: &[&TomlTable], selector: &mut Selector) -> Result<Vec<Self>> {
        let names = keys::file_names(tables, "table")?;
        tables
            .iter()
            .zip(names)
            .map(|(table, name)| Self::new(name, table, selector))
            .collect()
    }

    fn new(name: String, table: &TomlTable, selector: &mut Selector) -> Result<Self> {
        table.check_keys(
            "a table",
            &[
                "name", "title", "rows", "columns", "value", "where", "versus", "quantile",
                "digits", "aside",
            ],
        )?;
        let points = selector.points_of(table)?;
        let keys = |key, most| {
            table.get(key).map_or(Ok(Vec::new()), |node| {
                grouping(node, selector, &points, (most, key))
            })
        };
        let rows = keys("rows", MAX_ROWS)?;
        let columns = keys("columns", MAX_COLUMNS)?;
        let value = selector.formula(table.require("value", "\"probes\"")?, &points)?;

        let place = |point: &GridPoint| {
            format!(
                "{}\n{}",
                point.group_name(&rows),
                point.group_name(&columns)
            )
        };
        let help = "add that to `rows` or `columns`, or select cells with `where`";
        check_alone(selector, &points, place, &value, "entry")
            .map_err(|error| error.at(table.origin.place()).help(help))?;
        Ok(Self {
            name,
            title: table.text("title")?,
            quantile: keys::quantile(table)?,
            digits: table.get("digits").map(digits).transpose()?,
            versus: versus::statement(table)?,
            rows,
            columns,
            value,
            points,
        })
    }
}

fn digits(node: &TomlNode) -> Result<u64> {
    Some(node.count()?)
        .filter(|digits| SIGNIFICANT_DIGITS.contains(digits))
        .ok_or_else(|| {
            let error = node.origin.error(format!(
                "`digits` counts significant digits, from 1 to {}",
                SIGNIFICANT_DIGITS.end()
            ));
            error.help("write 3, or remove it to get those that each interval supports")
        })
}
