//! How alike two records are in one column: from 0, which a missing value gets too, to 1.

use super::Records;
use super::spec::Measure;
use super::tokens::{Unit, Vectors, normal};
use crate::data::numbers::Decimal;
use crate::error::Result;
use crate::error::quote::clipped;

/// The edit distance takes quadratic time, so it looks at this many characters.
const EDIT_CHARS: usize = 1000;

/// A column of each table, ready to be compared.
pub(super) enum Compared {
    Tokens(Vectors),
    /// Normal texts.
    Edit([Vec<String>; 2]),
    Numbers([Vec<Option<f64>>; 2]),
}

impl Compared {
    pub(super) fn new(
        sides: [&Records; 2],
        columns: [usize; 2],
        measure: Measure,
        decimal: Option<&str>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let texts = |clean: fn(&str) -> String| {
            [0, 1].map(|side| sides[side].values(columns[side]).map(|cell| cell.map_or(String::new(), clean)).collect())
        };
        Ok(match measure {
            Measure::Trigram => Self::Tokens(Vectors::tf_idf(&texts(normal), Unit::Trigrams)),
            Measure::Words => Self::Tokens(Vectors::tf_idf(&texts(normal), Unit::Words)),
            Measure::Jaccard => Self::Tokens(Vectors::sets(&texts(normal), Unit::Words)),
            Measure::Equal => Self::Tokens(Vectors::sets(&texts(comparable), Unit::Whole)),
            Measure::Edit => Self::Edit(texts(|text| normal(text).chars().take(EDIT_CHARS).collect())),
            Measure::Number => Self::Numbers([
                numbers(sides[0], columns[0], decimal, notes)?,
                numbers(sides[1], columns[1], decimal, notes)?,
            ]),
        })
    }

    /// To nine decimals, so that pairs which are equally alike tie.
    pub(super) fn similarity(&self, [left, right]: [usize; 2]) -> f64 {
        let exact = match self {
            Self::Tokens(vectors) => vectors.similarity([left, right]),
            Self::Edit([lefts, rights]) if lefts[left].is_empty() || rights[right].is_empty() => 0.0,
            Self::Edit([lefts, rights]) => strsim::normalized_levenshtein(&lefts[left], &rights[right]),
            // Not rounded: two dates in seconds may differ in the tenth digit.
            Self::Numbers([lefts, rights]) => {
                return lefts[left].zip(rights[right]).map_or(0.0, |(a, b)| closeness(a, b));
            }
        };
        (exact * 1e9).round() / 1e9
    }
}

/// One spelling for texts that differ in case only, and for `1999` and `1999.0`.
fn comparable(text: &str) -> String {
    let whole = text.strip_suffix(".0").filter(|whole| whole.parse::<i128>().is_ok());
    whole.unwrap_or(text).to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The smaller over the larger, for numbers of one sign.
fn closeness(a: f64, b: f64) -> f64 {
    if a == b { 1.0 } else { (a / b).min(b / a).max(0.0) + 0.0 }
}

/// A cell without a currency sign, or a word that stands apart from its number. The `k` of `1.5k` stays, and is refused.
fn bare(cell: &str) -> &str {
    let is_word = |word: &str| word.chars().all(char::is_alphabetic);
    let cell = cell.split_once(' ').filter(|(first, _)| is_word(first)).map_or(cell, |(_, rest)| rest);
    let cell = cell.rsplit_once(' ').filter(|(_, last)| is_word(last)).map_or(cell, |(rest, _)| rest);
    cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥₹₩₽¢".contains(c))
}

fn numbers(
    records: &Records,
    column: usize,
    decimal: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>> {
    let table = &records.table;
    let name = clipped(&records.table.columns[column].name);
    let mark = decimal.map_or_else(|| Decimal::of(table, &[column], bare, notes), Decimal::named)?;
    let dressed: Vec<&str> = records.values(column).flatten().filter(|&cell| bare(cell) != cell).collect();
    let read = |(row, cell): (usize, Option<&str>)| {
        let number = cell.map(|cell| {
            mark.parse(bare(cell)).ok_or_else(|| {
                let error =
                    table.error_at(row, column, format!("`{}` in column `{name}` is not a number", clipped(cell)));
                error.help("correct or empty it, or compare this column as text, with `equal` or `edit`")
            })
        });
        number.transpose()
    };
    let numbers = records.values(column).enumerate().map(read).collect::<Result<_>>()?;
    if let Some(first) = dressed.first() {
        notes.push(format!(
            "{}: in {} of its rows, ignoring the currency or unit of `{name}`, such as `{}`",
            table.name,
            dressed.len(),
            clipped(first)
        ));
    }
    Ok(numbers)
}
