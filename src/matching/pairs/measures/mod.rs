//! How alike two records are in one column: from 0, which a missing value gets too, to 1.

pub(crate) mod dates;
mod folding;
pub(crate) mod old_scores;
pub(crate) mod spec;
mod texts;
pub(crate) mod tokens;

use self::dates::{self, DateOrder};
use self::spec::Measure;
use self::texts::TextColumn;
use self::tokens::{Unit, Vectors};
use super::RecordTable;
use crate::error::Result;
use crate::error::quote::clipped;
use crate::io::tables::Table;
use crate::io::tables::numbers::Decimal;
use crate::io::tables::table::is_missing;

/// Dates that are this many days apart score 1/2. A monotone classifier sees only the order of the scores.
const HALF_SCORE_DAYS: f64 = 365.0;

/// How numbers and dates are written, where the user has said so.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notation<'a> {
    /// `point` or `comma`.
    pub(crate) decimal: Option<&'a str>,
    /// For the left and the right table.
    pub(crate) date_orders: [Option<DateOrder>; 2],
}

/// A column of each table, ready to be compared.
pub(super) enum Compared {
    Tokens(Vectors),
    /// Normal texts.
    Edit([Vec<String>; 2]),
    Numbers([Vec<Option<f64>>; 2]),
    /// The numbers of days.
    Dates([Vec<Option<f64>>; 2]),
}

impl Compared {
    pub(super) fn new(
        sides: [&RecordTable; 2],
        columns: [usize; 2],
        measure: Measure,
        notation: Notation,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        match measure {
            Measure::Number => {
                let mut read = |side: usize| {
                    numbers(&sides[side].table, columns[side], notation.decimal, notes)
                };
                Ok(Self::Numbers([read(0)?, read(1)?]))
            }
            Measure::Date => {
                let mut read = |side: usize| {
                    dates::days(
                        &sides[side].table,
                        columns[side],
                        notation.date_orders[side],
                        notes,
                    )
                };
                Ok(Self::Dates([read(0)?, read(1)?]))
            }
            _ => {
                let texts = [0, 1].map(|side| {
                    let column = TextColumn::new(&sides[side].table, columns[side]);
                    notes.extend(column.doubt());
                    column
                        .cells()
                        .map(|cell| column.folded(cell, measure))
                        .collect()
                });
                Ok(Self::of_texts(
                    texts,
                    measure,
                    [Unit::Words, Unit::Trigrams],
                ))
            }
        }
    }

    /// Folded texts under a measure of text, which cuts them into these `words` or `trigrams`.
    pub(super) fn of_texts(
        texts: [Vec<String>; 2],
        measure: Measure,
        [words, trigrams]: [Unit; 2],
    ) -> Self {
        match measure {
            Measure::Trigram => Self::Tokens(Vectors::tf_idf(&texts, trigrams)),
            Measure::Words => Self::Tokens(Vectors::tf_idf(&texts, words)),
            Measure::Jaccard => Self::Tokens(Vectors::sets(&texts, words)),
            Measure::Equal => Self::Tokens(Vectors::sets(&texts, Unit::Whole)),
            Measure::Edit => Self::Edit(texts),
            Measure::Number | Measure::Date => {
                unreachable!("{} is no measure of text", measure.name())
            }
        }
    }

    /// Whether no record of one side has a value to compare.
    pub(super) fn is_empty(&self, side: usize) -> bool {
        match self {
            Self::Tokens(vectors) => vectors.sides[side].iter().all(Vec::is_empty),
            Self::Edit(texts) => texts[side].iter().all(String::is_empty),
            Self::Numbers(values) | Self::Dates(values) => values[side].iter().all(Option::is_none),
        }
    }

    /// To nine decimals, so that pairs which are equally alike tie.
    pub(super) fn similarity(&self, [left, right]: [usize; 2]) -> f64 {
        let exact = match self {
            Self::Tokens(vectors) => vectors.similarity([left, right]),
            Self::Edit([lefts, rights]) if lefts[left].is_empty() || rights[right].is_empty() => {
                0.0
            }
            Self::Edit([lefts, rights]) => {
                strsim::normalized_levenshtein(&lefts[left], &rights[right])
            }
            // Not rounded: two dates in seconds may differ in the tenth digit.
            Self::Numbers([lefts, rights]) => {
                return lefts[left]
                    .zip(rights[right])
                    .map_or(0.0, |(a, b)| closeness(a, b));
            }
            Self::Dates([lefts, rights]) => {
                let days_apart = lefts[left].zip(rights[right]).map(|(a, b)| (a - b).abs());
                days_apart.map_or(0.0, |days| HALF_SCORE_DAYS / (HALF_SCORE_DAYS + days))
            }
        };
        (exact * 1e9).round() / 1e9
    }
}

/// The smaller over the larger, for numbers of one sign.
fn closeness(a: f64, b: f64) -> f64 {
    if a == b {
        1.0
    } else {
        (a / b).min(b / a).max(0.0) + 0.0
    }
}

/// A cell without a currency sign, or a word that stands apart from its number. The `k` of `1.5k` stays, and is refused.
fn bare(cell: &str) -> &str {
    let is_word = |word: &str| word.chars().all(char::is_alphabetic);
    let cell = cell
        .split_once(' ')
        .filter(|(first, _)| is_word(first))
        .map_or(cell, |(_, rest)| rest);
    let cell = cell
        .rsplit_once(' ')
        .filter(|(_, last)| is_word(last))
        .map_or(cell, |(rest, _)| rest);
    cell.trim_matches(|c: char| c.is_whitespace() || "$€£¥₹₩₽¢".contains(c))
}

pub(super) fn numbers(
    table: &Table,
    column: usize,
    decimal: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Vec<Option<f64>>> {
    let values = || {
        (0..table.rows()).map(|row| Some(table.cell(row, column)).filter(|cell| !is_missing(cell)))
    };
    let name = clipped(&table.columns[column].name);
    let mark = decimal.map_or_else(
        || Decimal::of(table, &[column], bare, notes),
        Decimal::named,
    )?;
    let dressed: Vec<&str> = values()
        .flatten()
        .filter(|&cell| bare(cell) != cell)
        .collect();
    let read = |(row, cell): (usize, Option<&str>)| {
        let number = cell.map(|cell| {
            mark.parse(bare(cell)).ok_or_else(|| {
                let error = table.error_at(
                    row,
                    column,
                    format!("`{}` in column `{name}` is not a number", clipped(cell)),
                );
                error.help(
                    "correct or empty it, or compare this column as text, with `equal` or `edit`",
                )
            })
        });
        number.transpose()
    };
    let numbers = values().enumerate().map(read).collect::<Result<_>>()?;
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
