//! The pairs that blocking keeps, with their scores, as the rows of a point file. *Blocking*
//! chooses each left record's most alike right records, and a *score* is a pair's similarity in one
//! compared column.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::blocking;
use super::measures::{ColumnComparison, CompareSpec, Measure, Notation, feature_name, old_scores};
use super::records::{RecordTable, is_one_table};
use crate::compat::scoring_v1;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::{ColumnType, DataTable, MAX_ROWS};

/// The left records whose rows are made together, on all threads. Only one batch's text is in
/// memory. The size is a rough choice.
const RECORDS_PER_BATCH: usize = 512;

/// A set of pairs, each as its left and its right row.
pub(super) type PairSet = FxHashSet<[usize; 2]>;

/// A column of the output that holds one similarity for each pair.
struct ScoreColumn {
    name: String,
    comparison: ColumnComparison,
}

/// The pairs that might match.
pub(crate) struct CandidatePairs<'a> {
    pub(super) sides: [&'a RecordTable; 2],
    /// One column for each `--compare`. Blocking goes by the first.
    features: Vec<ScoreColumn>,
    /// The scores of [version 1](scoring_v1), for those features in which they differ.
    scores_v1: Vec<ScoreColumn>,
    /// For each side, the columns that are compared. The output repeats their text.
    text_columns: [Vec<usize>; 2],
    /// For each left row, the right rows that it is paired with; of two tables, most alike first.
    partners: Vec<Vec<u32>>,
}

impl<'a> CandidatePairs<'a> {
    /// Pairs each left record with its `top` most alike right records, by the first of the `specs`.
    /// Warnings go into `notes`.
    pub(crate) fn new(
        sides: [&'a RecordTable; 2],
        specs: &[CompareSpec],
        top: usize,
        notation: Notation,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let [left_rows, right_rows] = sides.map(|side| side.table.rows());
        if left_rows.saturating_mul(top.min(right_rows)) > MAX_ROWS {
            let cause = format!("that could make more than the limit of {MAX_ROWS} pairs");
            return Err(Error::input(cause).help("lower --top"));
        }
        let mut pairs = Self {
            sides,
            features: Vec::new(),
            scores_v1: Vec::new(),
            text_columns: [Vec::new(), Vec::new()],
            partners: Vec::new(),
        };
        for spec in specs {
            let columns = find_columns(sides, spec)?;
            pairs.add_feature(columns, spec.measure, notation, notes)?;
            pairs.add_text_columns(columns, spec.measure, notes);
        }
        pairs.partners = blocking::partners(sides, &pairs.features[0].comparison, top, notes);

        // A column that is compared twice, or with itself, has given its notes twice.
        let mut seen = FxHashSet::default();
        notes.retain(|note| seen.insert(note.clone()));
        Ok(pairs)
    }

    /// Adds the feature that compares a left and a right column.
    fn add_feature(
        &mut self,
        columns: [usize; 2],
        measure: Measure,
        notation: Notation,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let tables = self.sides.map(|side| &side.table);
        let [left_key, right_key] = [0, 1].map(|side| tables[side].columns[columns[side]].key());
        let name = feature_name([&left_key, &right_key], measure);
        if self.features.iter().any(|feature| feature.name == name) {
            let cause = format!("two comparisons make the feature `{}`", clipped(&name));
            return Err(Error::input(cause).help("give each --compare once"));
        }

        let comparison = ColumnComparison::new(tables, columns, measure, notation, notes)?;
        if let Some(side) = (0..2).find(|&side| comparison.has_no_values(side)) {
            let cause = no_values_message(tables[side], columns[side], measure);
            // Blocking goes by the first comparison, and would keep no pair.
            if self.features.is_empty() {
                let error = Error::input(cause);
                return Err(error.help("fill it in, or put another comparison first"));
            }
            notes.push(format!(
                "{cause}, so `{}` is 0 for every pair",
                clipped(&name)
            ));
        }

        let old = old_scores::comparison(tables, columns, measure, notation.decimal, &comparison);
        if let Some(comparison) = old {
            let name = scoring_v1::column_name(&name);
            self.scores_v1.push(ScoreColumn { name, comparison });
        }
        self.features.push(ScoreColumn { name, comparison });
        Ok(())
    }

    /// Lets the output repeat the text of two compared columns, unless it has that text already.
    fn add_text_columns(&mut self, columns: [usize; 2], measure: Measure, notes: &mut Vec<String>) {
        for (side, column) in columns.into_iter().enumerate() {
            let records = self.sides[side];
            if column == records.id_column || self.text_columns[side].contains(&column) {
                continue;
            }
            self.text_columns[side].push(column);
            // How a spreadsheet formats a number does not matter where its value is compared.
            if measure != Measure::Number {
                notes.extend(records.table.format_warning(column));
            }
        }
    }

    /// The columns of scores, in their order in the output.
    fn score_columns(&self) -> impl Iterator<Item = &ScoreColumn> {
        self.scores_v1.iter().chain(&self.features)
    }

    /// The name of the feature by which blocking chose the pairs.
    pub(crate) fn first_feature(&self) -> &str {
        &self.features[0].name
    }

    pub(crate) fn len(&self) -> usize {
        self.partners.iter().map(Vec::len).sum()
    }

    pub(super) fn contains(&self, [left, right]: [usize; 2]) -> bool {
        self.partners[left].contains(&(right as u32))
    }

    /// The type of each column of [`Self::rows`].
    pub(crate) fn types(&self, has_labels: bool) -> Vec<ColumnType> {
        let ids_and_texts = 2 + self.text_columns[0].len() + self.text_columns[1].len();
        let mut types = vec![ColumnType::Text; ids_and_texts];
        types.extend(self.score_columns().map(|_| ColumnType::Real));
        if has_labels {
            types.push(ColumnType::Integer);
        }
        types
    }

    /// The header and the rows of a point file, with labels if the true `matches` are known.
    pub(crate) fn rows(&self, matches: Option<&PairSet>) -> impl Iterator<Item = Vec<String>> {
        let batch_starts = (0..self.partners.len()).step_by(RECORDS_PER_BATCH);
        let rows = batch_starts.flat_map(move |start| self.batch_of_rows(start, matches));
        std::iter::once(self.header(matches.is_some())).chain(rows)
    }

    fn header(&self, has_labels: bool) -> Vec<String> {
        let mut header = vec!["left_id".to_owned(), "right_id".to_owned()];
        for (side, prefix) in ["left", "right"].into_iter().enumerate() {
            for &column in &self.text_columns[side] {
                let name = &self.sides[side].table.columns[column].name;
                header.push(format!("{prefix}_{name}"));
            }
        }
        header.extend(self.score_columns().map(|column| column.name.clone()));
        if has_labels {
            header.push("label".to_owned());
        }
        header
    }

    /// The rows of all pairs of one batch of left records, in order.
    fn batch_of_rows(&self, start: usize, matches: Option<&PairSet>) -> Vec<Vec<String>> {
        let end = self.partners.len().min(start + RECORDS_PER_BATCH);
        let rows_of = |left: usize| {
            let partners = self.partners[left].iter();
            partners.map(move |&right| self.row([left, right as usize], matches))
        };
        (start..end)
            .into_par_iter()
            .flat_map_iter(rows_of)
            .collect()
    }

    fn row(&self, pair: [usize; 2], matches: Option<&PairSet>) -> Vec<String> {
        let mut cells = Vec::new();
        for (records, row) in self.sides.into_iter().zip(pair) {
            cells.push(records.id(row).to_owned());
        }
        for (side, row) in pair.into_iter().enumerate() {
            for &column in &self.text_columns[side] {
                cells.push(self.sides[side].table.cell(row, column).to_owned());
            }
        }
        for column in self.score_columns() {
            cells.push(column.comparison.similarity(pair).to_string());
        }
        if let Some(matches) = matches {
            let label = if matches.contains(&pair) { "1" } else { "-1" };
            cells.push(label.to_owned());
        }
        cells
    }
}

/// The left and the right column that a `--compare` names.
fn find_columns(sides: [&RecordTable; 2], spec: &CompareSpec) -> Result<[usize; 2]> {
    let left = sides[0].table.find_readable(&spec.columns[0])?;
    let right = sides[1].table.find_readable(&spec.columns[1])?;
    if is_one_table(sides) && left != right {
        let error = Error::input(
            "in one table a pair has no left and right, so a column can only be compared with \
             itself",
        );
        return Err(error.help("write COLUMN:MEASURE"));
    }
    Ok([left, right])
}

/// Says that a column has nothing for a measure to compare.
fn no_values_message(table: &DataTable, column: usize, measure: Measure) -> String {
    let name = clipped(&table.columns[column].name);
    let place = format!("column `{name}` of {}", table.name);
    if (0..table.rows()).all(|row| table.cell(row, column).is_empty()) {
        format!("{place} is empty")
    } else {
        format!("{place} has no value that `{}` can compare", measure.name())
    }
}
