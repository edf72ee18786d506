//! Reads label columns as people write them: `1` and `-1`, `yes` and `no`, or any words that the
//! user names as positive.
//!
//! A value's *normal spelling* is the same for `Yes` and `yes`, and for `1`, `+1` and `1.0`.
//!
//! A column's *levels* are the words that are declared for it, from least to greatest. A *literal*
//! column comes from a format that keeps words as they are meant, so that `a` and `A` are two
//! labels. A cell's *word* is the value that it stands for: a level if the column has any, its own
//! text in a literal column, and otherwise its normal spelling.

use std::collections::{HashMap, HashSet};

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::LabelColumns;
use crate::io::tables::numbers::{find_word, normal_spelling};
use crate::io::tables::table::{DataTable, is_missing};
use crate::theory::problem::Label;

/// A message lists at most this many values, and takes a column with more for no label column. It
/// is a rough choice.
const MAX_LISTED_VALUES: usize = 10;

/// The values that count as positive, unless the user names others.
const POSITIVE: [&str; 8] = ["1", "+", "yes", "y", "true", "t", "positive", "pos"];
/// The values that count as negative, unless the user names the positive ones.
const NEGATIVE: [&str; 9] = ["-1", "0", "-", "no", "n", "false", "f", "negative", "neg"];

/// The labels in all label columns of a table.
pub(super) struct TableLabels {
    /// The labels, by label column and then by row of the table. `None` where a label is missing.
    pub(crate) columns: Vec<Vec<Option<Label>>>,
    /// The row and column of each cell that the first release read as another label. That release
    /// compared only normal spellings, and ignored levels and literal columns.
    pub(super) corrected: Vec<(usize, usize)>,
}

/// A value of a label column, and where it first stands.
struct LabelValue {
    /// The value as it is declared, or else in its normal spelling.
    word: String,
    is_positive: bool,
    row: usize,
    column: usize,
}

/// The labels of some `rows` in each of `columns`.
///
/// `positive` lists the values that mean 1. If it is empty, every value must be in `POSITIVE` or
/// `NEGATIVE`, or be missing. `expected` only chooses the advice in an error.
pub(crate) fn read(
    table: &mut DataTable,
    rows: &[usize],
    columns: &[usize],
    positive: &[String],
    expected: LabelColumns,
) -> Result<TableLabels> {
    let spelt: Vec<String> = positive
        .iter()
        .map(|value| normal_spelling(value))
        .collect();
    let is_spelt_as_positive = |cell: &str| match &spelt[..] {
        [] => POSITIVE.contains(&normal_spelling(cell).as_str()),
        values => values.contains(&normal_spelling(cell)),
    };
    let mut labels = TableLabels {
        columns: Vec::new(),
        corrected: Vec::new(),
    };
    let mut values = Vec::new();
    // For each value of `positive`, the word that it stands for in each label column.
    let mut wanted = vec![Vec::new(); positive.len()];
    for &column in columns {
        let words = vocabulary(table, rows, column);
        let chosen: Vec<String> = positive
            .iter()
            .map(|value| spelling(&words, value.trim()))
            .collect();
        for (spellings, word) in wanted.iter_mut().zip(&chosen) {
            spellings.push(word.clone());
        }
        // For each distinct text, its label and whether the first release read it otherwise.
        let mut meanings: HashMap<&str, (Option<Label>, bool)> = HashMap::new();
        let mut by_row = vec![None; table.rows()];
        for &row in rows {
            let cell = table.cell(row, column);
            let (label, is_corrected) = if let Some(&meaning) = meanings.get(cell) {
                meaning
            } else {
                let word = spelling(&words, cell);
                let is_positive = if positive.is_empty() {
                    is_spelt_as_positive(cell)
                } else {
                    chosen.contains(&word)
                };
                // The label stays `None` for a missing value, unless the user names that very
                // value, such as `NA`, as positive.
                let mut label = None;
                if is_positive || !table.columns[column].is_missing(cell) {
                    check_declared(table, row, column)?;
                    label = Some(Label::from(is_positive));
                    values.push(LabelValue {
                        word,
                        is_positive,
                        row,
                        column,
                    });
                }
                let mut in_first_release = None;
                if is_spelt_as_positive(cell) || !is_missing(cell) {
                    in_first_release = Some(Label::from(is_spelt_as_positive(cell)));
                }
                let meaning = (label, label != in_first_release);
                meanings.insert(cell, meaning);
                meaning
            };
            by_row[row] = label;
            if is_corrected {
                labels.corrected.push((row, column));
            }
        }
        labels.columns.push(by_row);
    }

    // Check the distinct values of all columns against what the user named.
    let merged = note_on_merged_spellings(table, &values);
    let mut distinct = HashSet::new();
    values.retain(|value| distinct.insert(value.word.clone()));

    let is_absent = |words: &Vec<String>| !words.iter().any(|word| distinct.contains(word));
    if positive.is_empty() {
        check_self_evident(table, &values, expected)?;
    } else if let Some(absent) = wanted.iter().position(is_absent) {
        let error = Error::input(format!(
            "no row of {} has the label `{}`",
            table.name,
            clipped(&positive[absent])
        ));
        return Err(error
            .about("positive")
            .help(format!("its labels are {}", quoted_list(&values))));
    } else {
        table.notes.extend(merged);
        // More than one value is left over to count as negative, which may be a surprise.
        if values.len() > positive.len() + 1 {
            values.retain(|value| !value.is_positive);
            table.notes.push(format!(
                "{}: taking {} as negative",
                table.name,
                quoted_list(&values)
            ));
        }
    }
    Ok(labels)
}

/// The vocabulary of a label column.
fn vocabulary(table: &DataTable, rows: &[usize], column: usize) -> Vocabulary {
    let declared = &table.columns[column];
    if declared.is_literal && declared.levels.is_empty() {
        return Vocabulary::Written(
            rows.iter()
                .map(|&row| table.cell(row, column).to_owned())
                .collect(),
        );
    }
    Vocabulary::Declared(declared.levels.clone())
}

/// The words of a label column that stay distinct however alike they are spelt.
enum Vocabulary {
    /// The levels that the file or the user declares. Text that people type has none.
    Declared(Vec<String>),
    /// All the values of a column whose format keeps words exactly.
    Written(HashSet<String>),
}

/// The word of the vocabulary that `text` means, or else `text` itself. If no words are declared,
/// the result is the normal spelling of `text`.
fn spelling(words: &Vocabulary, text: &str) -> String {
    let among = |words: &[String]| {
        find_word(words, text)
            .map_or(text, |i| &words[i])
            .to_owned()
    };
    match words {
        Vocabulary::Declared(words) if words.is_empty() => normal_spelling(text),
        Vocabulary::Declared(words) => among(words),
        Vocabulary::Written(words) => words
            .get(text)
            .cloned()
            .unwrap_or_else(|| among(&Vec::from_iter(words.iter().cloned()))),
    }
}

/// Refuses a label that is not among the levels of its column, if that has any.
fn check_declared(table: &DataTable, row: usize, column: usize) -> Result<()> {
    let cell = table.cell(row, column);
    let declared = &table.columns[column];
    if declared.levels.is_empty()
        || declared.is_missing(cell)
        || find_word(&declared.levels, cell).is_some()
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
fn note_on_merged_spellings(table: &DataTable, values: &[LabelValue]) -> Option<String> {
    let mut first_spellings = HashMap::new();
    for value in values.iter().filter(|value| value.is_positive) {
        let cell = table.cell(value.row, value.column);
        let first: &str = first_spellings.entry(&value.word).or_insert(cell);
        if first != cell && first.to_lowercase() == cell.to_lowercase() {
            return Some(format!(
                "{}: taking `{}` and `{}` as one label",
                table.name,
                clipped(first),
                clipped(cell)
            ));
        }
    }
    None
}

/// Refuses labels that do not show by themselves which are positive: an unknown word, or both −1
/// and 0.
fn check_self_evident(
    table: &DataTable,
    values: &[LabelValue],
    expected: LabelColumns,
) -> Result<()> {
    let find = |word: &str| {
        values
            .iter()
            .find(|value| normal_spelling(&value.word) == word)
    };
    let unknown = values.iter().find(|value| {
        !value.is_positive && !NEGATIVE.contains(&normal_spelling(&value.word).as_str())
    });
    let Some(&LabelValue { row, column, .. }) = unknown.or_else(|| find("-1").and(find("0")))
    else {
        return Ok(());
    };
    let name = clipped(&table.columns[column].name);
    let (cause, help) = if values.len() > MAX_LISTED_VALUES {
        (
            format!(
                "column `{name}` is no label: it has {} different values",
                values.len()
            ),
            "name the label column",
        )
    } else {
        let cause = format!(
            "cannot tell which labels in column `{name}` are positive: it has {}",
            quoted_list(values)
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

fn quoted_list(values: &[LabelValue]) -> String {
    let shown: Vec<String> = values
        .iter()
        .take(MAX_LISTED_VALUES)
        .map(|value| format!("`{}`", clipped(&value.word)))
        .collect();
    shown.join(", ")
        + if values.len() > MAX_LISTED_VALUES {
            ", …"
        } else {
            ""
        }
}
