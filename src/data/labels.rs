//! Labels as people write them.

use std::collections::HashMap;

use super::numbers::Decimal;
use super::table::{Table, is_missing};
use crate::error::{Error, Result};
use crate::problem::Label;
use crate::quote::clipped;

const POSITIVE: [&str; 8] = ["1", "+", "yes", "y", "true", "t", "positive", "pos"];
const NEGATIVE: [&str; 9] = ["-1", "0", "-", "no", "n", "false", "f", "negative", "neg"];

/// One spelling for `Yes` and `yes`, and for `1`, `+1` and `1.0`.
fn normal(cell: &str) -> String {
    let number = Decimal::Point.parse(cell).or_else(|| Decimal::Comma.parse(cell));
    number.map_or_else(|| cell.trim().to_lowercase(), |x| (x + 0.0).to_string())
}

/// The labels in each of `columns`, with `None` where one is missing.
///
/// `positive` lists the values that mean 1. Without it, the values must be ones that say so themselves.
pub(super) fn read(table: &mut Table, columns: &[usize], positive: &[String]) -> Result<Vec<Vec<Option<Label>>>> {
    let positive: Vec<String> = positive.iter().map(|value| normal(value)).collect();
    // Each value, and where it first stands.
    let mut values: Vec<(String, usize, usize)> = Vec::new();
    let mut meanings: HashMap<&str, Option<Label>> = HashMap::new();
    let mut labels = Vec::new();
    for &column in columns {
        let label = |row| {
            *meanings.entry(table.cell(row, column)).or_insert_with_key(|cell| {
                let value = normal(cell);
                let is_positive =
                    if positive.is_empty() { POSITIVE.contains(&value.as_str()) } else { positive.contains(&value) };
                (is_positive || !is_missing(cell)).then(|| {
                    values.push((value, row, column));
                    Label::from(is_positive)
                })
            })
        };
        labels.push((0..table.rows()).map(label).collect());
    }
    let mut distinct = std::collections::HashSet::new();
    values.retain(|value| distinct.insert(value.0.clone()));

    if positive.is_empty() {
        check_self_evident(table, &values)?;
    } else if let Some(absent) = positive.iter().find(|&value| !distinct.contains(value)) {
        let error = Error::input(format!("no row of {} has the label `{}`", table.name, clipped(absent)));
        return Err(error.about("positive").help(format!("its labels are {}", listed(&values))));
    } else if values.len() > positive.len() + 1 {
        values.retain(|value| !positive.contains(&value.0));
        table.notes.push(format!("{}: taking {} as negative", table.name, listed(&values)));
    }
    Ok(labels)
}

fn check_self_evident(table: &Table, values: &[(String, usize, usize)]) -> Result<()> {
    let find = |word: &str| values.iter().find(|value| value.0 == word);
    let unknown =
        values.iter().find(|value| !POSITIVE.contains(&value.0.as_str()) && !NEGATIVE.contains(&value.0.as_str()));
    let Some(&(_, row, column)) = unknown.or(find("-1").and(find("0"))) else { return Ok(()) };
    let name = clipped(&table.columns[column].name);
    let (cause, help) = if values.len() > 10 {
        (
            format!("column `{name}` is no label: it has {} different values", values.len()),
            "name the label column with --label NAME",
        )
    } else {
        let cause = format!("cannot tell which labels in column `{name}` are positive: it has {}", listed(values));
        (cause, "name them with --positive A,B, or another column with --label NAME")
    };
    Err(table.error_at(row, column, cause).help(format!("{help} (in a config, as keys of the sweep)")))
}

fn listed(values: &[(String, usize, usize)]) -> String {
    let shown: Vec<String> = values.iter().take(10).map(|value| format!("`{}`", clipped(&value.0))).collect();
    shown.join(", ") + if values.len() > 10 { ", …" } else { "" }
}
