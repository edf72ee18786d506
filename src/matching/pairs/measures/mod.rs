//! How alike two records are in one column: from 0, which a missing value gets too, to 1.
//!
//! A *measure* is a way to rate that likeness, and its result is a *similarity* or *score*. Texts
//! are first *folded* to a plain spelling. The measure `edit` then takes their edit distance, and
//! the other measures of text cut them into *tokens*: words, trigrams (runs of three characters),
//! or the whole text. Tokens are compared as sets, or with TF-IDF weights, which favour rare
//! tokens.
//!
//! In arrays of two, and as a `side`, 0 is the left table and 1 the right.

mod dates;
mod folding;
mod numbers;
pub(crate) mod old_scores;
mod spec;
mod texts;
mod tokens;

pub(crate) use self::dates::DateOrder;
pub(crate) use self::spec::CompareSpec;
#[cfg(test)]
pub(super) use self::spec::MEASURES;
pub(super) use self::spec::{Measure, feature_name};
use self::texts::TextColumn;
pub(super) use self::tokens::{TokenVectors, Tokenizer};
use crate::error::Result;
use crate::io::tables::DataTable;

/// Dates that are this many days apart score 1/2. A monotone classifier sees only the order of the
/// scores, so any value would give the same models.
const HALF_SCORE_DAYS: f64 = 365.0;

/// Similarities are rounded to nine decimals, so that pairs which are equally alike tie.
const ROUNDING_SCALE: f64 = 1e9;

/// How numbers and dates are written, where the user has said so.
#[derive(Clone, Copy, Default)]
pub(crate) struct Notation<'a> {
    /// The decimal mark: `point` or `comma`.
    pub(crate) decimal: Option<&'a str>,
    /// The order of day and month in the left and in the right table.
    pub(crate) date_orders: [Option<DateOrder>; 2],
}

/// A column of the left and one of the right table, in the form that their measure compares.
pub(super) enum ColumnComparison {
    Tokens(TokenVectors),
    /// Folded texts, for the edit distance.
    Edit([Vec<String>; 2]),
    Numbers([Vec<Option<f64>>; 2]),
    /// Each date as a number of days.
    Dates([Vec<Option<f64>>; 2]),
}

impl ColumnComparison {
    /// Reads the two columns. Warnings go into `notes`.
    pub(super) fn new(
        tables: [&DataTable; 2],
        columns: [usize; 2],
        measure: Measure,
        notation: Notation,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        match measure {
            Measure::Number => {
                let mut read = |side: usize| {
                    numbers::read(tables[side], columns[side], notation.decimal, notes)
                };
                Ok(Self::Numbers([read(0)?, read(1)?]))
            }
            Measure::Date => {
                let orders = notation.date_orders;
                let mut read =
                    |side: usize| dates::days(tables[side], columns[side], orders[side], notes);
                Ok(Self::Dates([read(0)?, read(1)?]))
            }
            _ => {
                let texts = [0, 1].map(|side| {
                    let column = TextColumn::new(tables[side], columns[side]);
                    notes.extend(column.missing_words_warning());
                    column.folded_cells(measure)
                });
                let tokenizers = [Tokenizer::Words, Tokenizer::Trigrams];
                Ok(Self::from_texts(texts, measure, tokenizers))
            }
        }
    }

    /// Prepares folded texts for a measure of text, which may cut them into `words` or `trigrams`.
    fn from_texts(
        texts: [Vec<String>; 2],
        measure: Measure,
        [words, trigrams]: [Tokenizer; 2],
    ) -> Self {
        match measure {
            Measure::Trigram => Self::Tokens(TokenVectors::tf_idf(&texts, trigrams)),
            Measure::Words => Self::Tokens(TokenVectors::tf_idf(&texts, words)),
            Measure::Jaccard => Self::Tokens(TokenVectors::sets(&texts, words)),
            Measure::Equal => Self::Tokens(TokenVectors::sets(&texts, Tokenizer::Whole)),
            Measure::Edit => Self::Edit(texts),
            Measure::Number | Measure::Date => {
                unreachable!("{} is no measure of text", measure.name())
            }
        }
    }

    /// Whether no record of one side has a value to compare.
    pub(super) fn has_no_values(&self, side: usize) -> bool {
        match self {
            Self::Tokens(vectors) => vectors.sides[side].iter().all(Vec::is_empty),
            Self::Edit(texts) => texts[side].iter().all(String::is_empty),
            Self::Numbers(values) | Self::Dates(values) => values[side].iter().all(Option::is_none),
        }
    }

    /// The similarity of a left and a right row.
    pub(super) fn similarity(&self, [left, right]: [usize; 2]) -> f64 {
        match self {
            Self::Tokens(vectors) => rounded(vectors.similarity([left, right])),
            Self::Edit([lefts, rights]) => {
                if lefts[left].is_empty() || rights[right].is_empty() {
                    return 0.0;
                }
                rounded(strsim::normalized_levenshtein(&lefts[left], &rights[right]))
            }
            // Not rounded: two times in seconds may differ in the tenth digit.
            Self::Numbers([lefts, rights]) => match (lefts[left], rights[right]) {
                (Some(a), Some(b)) => numbers::similarity(a, b),
                _ => 0.0,
            },
            Self::Dates([lefts, rights]) => match (lefts[left], rights[right]) {
                (Some(a), Some(b)) => rounded(HALF_SCORE_DAYS / (HALF_SCORE_DAYS + (a - b).abs())),
                _ => 0.0,
            },
        }
    }
}

fn rounded(similarity: f64) -> f64 {
    (similarity * ROUNDING_SCALE).round() / ROUNDING_SCALE
}
