//! The order that a user gives to the words of a column.
//!
//! A column of words becomes a coordinate once its words are ordered: with
//! `size=small,medium,large`, they count as 0, 1 and 2. The ordered words are the column's
//! *levels*.

use std::str::FromStr;

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::DataTable;

/// The order of a column's words, as the user wrote it in `COLUMN=a,b,c`.
#[derive(Clone, Debug)]
pub(crate) struct WordOrder {
    pub(crate) column: String,
    /// The words from least to greatest, as a line of CSV.
    pub(crate) words: String,
}

impl FromStr for WordOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (column, words) = text
            .split_once('=')
            .ok_or("write it like size=small,medium,large")?;
        Ok(Self {
            column: column.to_owned(),
            words: words.to_owned(),
        })
    }
}

impl WordOrder {
    /// The key that gives this order in a config.
    pub(crate) fn key(&self) -> String {
        format!("order.{}", self.column)
    }

    /// Splits the words, which must be distinct and at least two.
    fn levels(&self) -> Result<Vec<String>> {
        let fail = |what: String| {
            Err(
                Error::input(format!("the order of `{}` {what}", clipped(&self.column))).help(
                    "give each word once, from least to greatest, in one text such as \
                 \"small,medium,large\"",
                ),
            )
        };
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .from_reader(self.words.as_bytes());
        let mut levels: Vec<String> = Vec::new();
        for record in reader.records().flatten() {
            for word in record.iter().map(str::trim) {
                if word.is_empty() {
                    return fail("has an empty word".to_owned());
                } else if levels.iter().any(|level| level == word) {
                    return fail(format!("has `{}` twice", clipped(word)));
                }
                levels.push(word.to_owned());
            }
        }
        if levels.len() < 2 {
            fail("has fewer than two words".to_owned())
        } else {
            Ok(levels)
        }
    }
}

/// Declares the words of each order for its column, in place of any that the file declares. Returns
/// the position of each order's column.
pub(crate) fn declare(table: &mut DataTable, orders: &[WordOrder]) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for order in orders {
        // `about` names the config key at whose value the error points.
        let blame = |error: Error| error.about(&order.key());
        let column = table.find(&order.column).map_err(blame)?;
        if columns.contains(&column) {
            let error = Error::input(format!(
                "column `{}` is given two orders",
                clipped(&order.column)
            ));
            return Err(blame(error).help("keep one of them"));
        }
        table.columns[column].levels = order.levels().map_err(blame)?;
        // The user's order replaces whatever a Parquet file said of the order of categories.
        table.columns[column].categories = None;
        columns.push(column);
    }
    Ok(columns)
}
