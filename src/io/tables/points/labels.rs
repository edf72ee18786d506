//! Labels as people write them.

use std::collections::{HashMap, HashSet};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::LabelColumns;
use crate::io::tables::numbers::{normal, position};
use crate::io::tables::table::{Table, is_missing};
use crate::theory::problem::Label;

const POSITIVE: [&str; 8] = ["1", "+", "yes", "y", "true", "t", "positive", "pos"];
const NEGATIVE: [&str; 9] = ["-1", "0", "-", "no", "n", "false", "f", "negative", "neg"];

pub(super) struct Labels {
    /// For each label column and each row of the table; `None` where it is missing.
    pub(crate) columns: Vec<Vec<Option<Label>>>,
    /// The rows and columns that the first release read otherwise: it took no notice of what a format declares.
    pub(super) corrected: Vec<(usize, usize)>,
}

/// A value of a label column, and where it first stands.
struct Class {
    /// As it is declared, or else in its normal spelling.
    word: String,
    is_positive: bool,
    row: usize,
    column: usize,
}

/// The labels of some `rows` in each of `columns`.
///
/// `positive` lists the values that mean 1. Without it, the values must be ones that say so themselves.
pub(crate) fn read(
    table: &mut Table,
    rows: &[usize],
    columns: &[usize],
    positive: &[String],
    expected: LabelColumns,
) -> Result<Labels> {
    let spelt: Vec<String> = positive.iter().map(|value| normal(value)).collect();
    let is_named = |cell: &str| match &spelt[..] {
        [] => POSITIVE.contains(&normal(cell).as_str()),
        values => values.contains(&normal(cell)),
    };
    let mut labels = Labels {
        columns: Vec::new(),
        corrected: Vec::new(),
    };
    let mut classes = Vec::new();
    // For each of `positive`, the words that it stands for.
    let mut wanted = vec![Vec::new(); positive.len()];
    for &column in columns {
        let words = words(table, rows, column);
        let chosen: Vec<String> = positive
            .iter()
            .map(|value| spelling(&words, value.trim()))
            .collect();
        wanted
            .iter_mut()
            .zip(&chosen)
            .for_each(|(all, word)| all.push(word.clone()));
        let mut meanings: HashMap<&str, (Option<Label>, bool)> = HashMap::new();
        let mut of_column = vec![None; table.rows()];
        for &row in rows {
            let cell = table.cell(row, column);
            let (label, is_corrected) = match meanings.get(cell) {
                Some(&meaning) => meaning,
                None => {
                    let word = spelling(&words, cell);
                    let is_positive = if positive.is_empty() {
                        is_named(cell)
                    } else {
                        chosen.contains(&word)
                    };
                    let label = (is_positive || !table.columns[column].is_missing(cell))
                        .then_some(is_positive);
                    if label.is_some() {
                        check_declared(table, row, column)?;
                        classes.push(Class {
                            word,
                            is_positive,
                            row,
                            column,
                        });
                    }
                    let at_first = (is_named(cell) || !is_missing(cell)).then_some(is_named(cell));
                    *meanings
                        .entry(cell)
                        .or_insert((label.map(Label::from), label != at_first))
                }
            };
            of_column[row] = label;
            labels
                .corrected
                .extend(is_corrected.then_some((row, column)));
        }
        labels.columns.push(of_column);
    }
    let merged = merged_spellings(table, &classes);
    let mut distinct = HashSet::new();
    classes.retain(|class| distinct.insert(class.word.clone()));

    let is_absent = |words: &Vec<String>| !words.iter().any(|word| distinct.contains(word));
    if positive.is_empty() {
        check_self_evident(table, &classes, expected)?;
    } else if let Some(absent) = wanted.iter().position(is_absent) {
        let error = Error::input(format!(
            "no row of {} has the label `{}`",
            table.name,
            clipped(&positive[absent])
        ));
        return Err(error
            .about("positive")
            .help(format!("its labels are {}", listed(&classes))));
    } else {
        table.notes.extend(merged);
        if classes.len() > positive.len() + 1 {
            classes.retain(|class| !class.is_positive);
            table.notes.push(format!(
                "{}: taking {} as negative",
                table.name,
                listed(&classes)
            ));
        }
    }
    Ok(labels)
}

/// The words of a column that are distinct however alike they look. Text that people type has none.
fn words(table: &Table, rows: &[usize], column: usize) -> Words {
    let declared = &table.columns[column];
    if declared.is_literal && declared.levels.is_empty() {
        return Words::Written(
            rows.iter()
                .map(|&row| table.cell(row, column).to_owned())
                .collect(),
        );
    }
    Words::Declared(declared.levels.clone())
}

enum Words {
    Declared(Vec<String>),
    Written(HashSet<String>),
}

/// The one of `words` that a text means. Where there are none, it is its normal spelling.
fn spelling(words: &Words, text: &str) -> String {
    let among = |words: &[String]| position(words, text).map_or(text, |i| &words[i]).to_owned();
    match words {
        Words::Declared(words) if words.is_empty() => normal(text),
        Words::Declared(words) => among(words),
        Words::Written(words) => words
            .get(text)
            .cloned()
            .unwrap_or_else(|| among(&Vec::from_iter(words.iter().cloned()))),
    }
}

fn check_declared(table: &Table, row: usize, column: usize) -> Result<()> {
    let cell = table.cell(row, column);
    let declared = &table.columns[column];
    if declared.levels.is_empty()
        || declared.is_missing(cell)
        || position(&declared.levels, cell).is_some()
    {
        return Ok(());
    }
    let cause = format!(
        "`{}` in column `{}` is not one of the words declared for it",
        clipped(cell),
        clipped(&declared.name)
    );
    Err(table
        .error_at(row, column, cause)
        .help("correct it, or declare it; a missing value is written ?"))
}

/// A note if positive words that differ in letter case were taken as one.
fn merged_spellings(table: &Table, classes: &[Class]) -> Option<String> {
    let mut first = HashMap::new();
    classes
        .iter()
        .filter(|class| class.is_positive)
        .find_map(|class| {
            let cell = table.cell(class.row, class.column);
            let other: &str = first.entry(&class.word).or_insert(cell);
            (other != cell && other.to_lowercase() == cell.to_lowercase()).then(|| {
                format!(
                    "{}: taking `{}` and `{}` as one label",
                    table.name,
                    clipped(other),
                    clipped(cell)
                )
            })
        })
}

fn check_self_evident(table: &Table, classes: &[Class], expected: LabelColumns) -> Result<()> {
    let find = |word: &str| classes.iter().find(|class| normal(&class.word) == word);
    let unknown = classes
        .iter()
        .find(|class| !class.is_positive && !NEGATIVE.contains(&normal(&class.word).as_str()));
    let Some(&Class { row, column, .. }) = unknown.or_else(|| find("-1").and(find("0"))) else {
        return Ok(());
    };
    let name = clipped(&table.columns[column].name);
    let (cause, help) = if classes.len() > 10 {
        (
            format!(
                "column `{name}` is no label: it has {} different values",
                classes.len()
            ),
            "name the label column",
        )
    } else {
        let cause = format!(
            "cannot tell which labels in column `{name}` are positive: it has {}",
            listed(classes)
        );
        (cause, "name them with --positive A,B, or another column")
    };
    let in_config = if expected == LabelColumns::Named {
        ""
    } else {
        " (in a config, as keys of the sweep)"
    };
    Err(table
        .error_at(row, column, cause)
        .help(format!("{help} with {} NAME{in_config}", expected.flag())))
}

fn listed(classes: &[Class]) -> String {
    let shown: Vec<String> = classes
        .iter()
        .take(10)
        .map(|class| format!("`{}`", clipped(&class.word)))
        .collect();
    shown.join(", ") + if classes.len() > 10 { ", …" } else { "" }
}
