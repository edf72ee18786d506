//! Entity matching (Section 1.2): from two tables of records to points, one for each pair that might match.

mod blocking;
mod matches;
pub(crate) mod measures;

pub(crate) use matches::TrueMatches;
use measures::Compared;
pub(crate) use measures::Notation;
pub(crate) use measures::dates::DateOrder;
pub(crate) use measures::spec::CompareSpec;
use measures::spec::Measure;
use rayon::prelude::*;

use self::measures::old_scores;
use self::measures::spec;
use crate::compat::scoring_v1;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::{ColumnType, Table};

/// A table whose rows have ids.
pub(crate) struct RecordTable {
    pub(crate) table: Table,
    id: usize,
}

impl RecordTable {
    /// The ids are in the column `id`, or else the first, and must be distinct.
    pub(crate) fn new(mut table: Table) -> Result<Self> {
        let id = table.find("id").unwrap_or_else(|_| {
            table.notes.push(format!(
                "{}: taking the first column, `{}`, as the id",
                table.name,
                clipped(&table.columns[0].name)
            ));
            0
        });
        table.check_readable(id)?;
        let format_warning = table.format_warning(id);
        table.notes.extend(format_warning);
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(row) = (0..table.rows())
            .find(|&row| table.cell(row, id).is_empty() || !seen.insert(table.cell(row, id)))
        {
            let cause = match table.cell(row, id) {
                "" => "this record has no id".to_owned(),
                id => format!("two records have the id `{}`", clipped(id)),
            };
            return Err(table
                .error_at(row, id, cause)
                .help("give each record its own value in a column named id"));
        }
        Ok(Self { table, id })
    }

    fn id(&self, row: usize) -> &str {
        self.table.cell(row, self.id)
    }
}

/// The pairs that blocking kept.
pub(crate) struct CandidatePairs<'a> {
    sides: [&'a RecordTable; 2],
    features: Vec<(String, Compared)>,
    /// The columns of scores of [version 1](scoring_v1), for those features in which they differ.
    scores_v1: Vec<(String, Compared)>,
    /// For each side, the columns that are compared.
    shown: [Vec<usize>; 2],
    /// For each left record, its right ones; of two tables, most alike first.
    kept: Vec<Vec<u32>>,
}

/// Whether both sides are one table, whose pairs are unordered.
fn is_one_table(sides: [&RecordTable; 2]) -> bool {
    std::ptr::eq(sides[0], sides[1])
}

/// A pair as it is listed. In one table the lesser id is on the left, however the rows are ordered.
fn oriented(sides: [&RecordTable; 2], [a, b]: [usize; 2]) -> [usize; 2] {
    if is_one_table(sides) && sides[0].id(a) > sides[0].id(b) {
        [b, a]
    } else {
        [a, b]
    }
}

impl<'a> CandidatePairs<'a> {
    /// Keeps each left record's `top` right records by the first of the `specs`. Guesses go into `notes`.
    pub(crate) fn new(
        sides: [&'a RecordTable; 2],
        specs: &[CompareSpec],
        top: usize,
        notation: Notation,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let [left, right] = sides.map(|side| side.table.rows());
        if left.saturating_mul(top.min(right)) > crate::io::tables::MAX_ROWS {
            return Err(Error::input(format!(
                "that could make more than the limit of {} pairs",
                crate::io::tables::MAX_ROWS
            ))
            .help("lower --top"));
        }
        let mut features = Vec::<(String, Compared)>::new();
        let mut scores_v1 = Vec::new();
        let mut shown = [Vec::new(), Vec::new()];
        for spec in specs {
            let columns = [
                sides[0].table.find_readable(&spec.columns[0])?,
                sides[1].table.find_readable(&spec.columns[1])?,
            ];
            if is_one_table(sides) && columns[0] != columns[1] {
                let error = Error::input(
                    "in one table a pair has no left and right, so a column can only be compared with itself",
                );
                return Err(error.help("write COLUMN:MEASURE"));
            }
            let tables = sides.map(|side| &side.table);
            let [left_key, right_key] =
                [0, 1].map(|side| tables[side].columns[columns[side]].key());
            let name = spec::feature_name([&left_key, &right_key], spec.measure);
            if features.iter().any(|feature| feature.0 == name) {
                return Err(Error::input(format!(
                    "two comparisons make the feature `{}`",
                    clipped(&name)
                ))
                .help("give each --compare once"));
            }
            let compared = Compared::new(sides, columns, spec.measure, notation, notes)?;
            if let Some(side) = [0, 1].into_iter().find(|&side| compared.is_empty(side)) {
                let cause = has_no_values(tables[side], columns[side], spec.measure);
                // Blocking goes by the first comparison, and would keep no pair.
                if features.is_empty() {
                    return Err(
                        Error::input(cause).help("fill it in, or put another comparison first")
                    );
                }
                notes.push(format!(
                    "{cause}, so `{}` is 0 for every pair",
                    clipped(&name)
                ));
            }
            let compared_v1 =
                old_scores::compared(tables, columns, spec.measure, notation.decimal, &compared);
            scores_v1
                .extend(compared_v1.map(|compared| (scoring_v1::column_name(&name), compared)));
            features.push((name, compared));
            for side in [0, 1] {
                if columns[side] != sides[side].id && !shown[side].contains(&columns[side]) {
                    shown[side].push(columns[side]);
                    let warning = sides[side].table.format_warning(columns[side]);
                    notes.extend(warning.filter(|warning| {
                        spec.measure != Measure::Number && !notes.contains(warning)
                    }));
                }
            }
        }
        let kept = block(sides, &features[0].1, top, notes);
        // A column that is compared twice, or with itself, has given its notes twice.
        let mut said = rustc_hash::FxHashSet::default();
        notes.retain(|note| said.insert(note.clone()));
        Ok(Self {
            sides,
            features,
            scores_v1,
            shown,
            kept,
        })
    }

    /// The columns of scores, in their order in the file.
    fn scores(&self) -> impl Iterator<Item = &(String, Compared)> {
        self.scores_v1.iter().chain(&self.features)
    }

    /// The name of the feature by which blocking chose the pairs.
    pub(crate) fn first_feature(&self) -> &str {
        &self.features[0].0
    }

    pub(crate) fn len(&self) -> usize {
        self.kept.iter().map(Vec::len).sum()
    }

    /// The type of each column of [`Self::rows`].
    pub(crate) fn types(&self, has_labels: bool) -> Vec<ColumnType> {
        let mut types = vec![ColumnType::Text; 2 + self.shown[0].len() + self.shown[1].len()];
        types.extend(self.scores().map(|_| ColumnType::Real));
        types.extend(has_labels.then_some(ColumnType::Integer));
        types
    }

    /// The header and the rows of a point file, with labels if the `matches` are known.
    pub(crate) fn rows(&self, matches: Option<&TrueMatches>) -> impl Iterator<Item = Vec<String>> {
        const AT_ONCE: usize = 512;
        let texts = || {
            [0, 1]
                .into_iter()
                .flat_map(|side| self.shown[side].iter().map(move |&column| (side, column)))
        };
        let mut header = vec!["left_id".to_owned(), "right_id".to_owned()];
        header.extend(texts().map(|(side, column)| {
            format!(
                "{}_{}",
                ["left", "right"][side],
                self.sides[side].table.columns[column].name
            )
        }));
        header.extend(
            self.scores()
                .map(|feature| feature.0.clone())
                .chain(matches.map(|_| "label".to_owned())),
        );
        let row = move |pair: [usize; 2]| -> Vec<String> {
            let ids = [0, 1].map(|side| self.sides[side].id(pair[side]).to_owned());
            let texts = texts()
                .map(|(side, column)| self.sides[side].table.cell(pair[side], column).to_owned());
            let features = self
                .scores()
                .map(|feature| feature.1.similarity(pair).to_string());
            let label = matches.map(|matches| {
                if matches.pairs.contains(&pair) {
                    "1"
                } else {
                    "-1"
                }
                .to_owned()
            });
            ids.into_iter()
                .chain(texts)
                .chain(features)
                .chain(label)
                .collect()
        };
        let batches = self
            .kept
            .chunks(AT_ONCE)
            .enumerate()
            .flat_map(move |(batch, kept)| {
                let of_left = |(i, rights): (usize, &Vec<u32>)| {
                    rights
                        .iter()
                        .map(|&right| row([batch * AT_ONCE + i, right as usize]))
                        .collect::<Vec<_>>()
                };
                kept.par_iter()
                    .enumerate()
                    .flat_map_iter(of_left)
                    .collect::<Vec<_>>()
            });
        std::iter::once(header).chain(batches)
    }
}

/// Says that a column has nothing for a measure to compare.
fn has_no_values(table: &Table, column: usize, measure: Measure) -> String {
    let name = clipped(&table.columns[column].name);
    if (0..table.rows()).all(|row| table.cell(row, column).is_empty()) {
        format!("column `{name}` of {} is empty", table.name)
    } else {
        format!(
            "column `{name}` of {} has no value that `{}` can compare",
            table.name,
            measure.name()
        )
    }
}

/// For each left record, the right ones that it keeps.
fn block(
    sides: [&RecordTable; 2],
    compared: &Compared,
    top: usize,
    notes: &mut Vec<String>,
) -> Vec<Vec<u32>> {
    // One more shows whether the last place was tied, and in one table a record finds itself.
    let mut found = blocking::top(compared, top + 1 + usize::from(is_one_table(sides)));
    let mut tied = 0;
    for (left, rights) in found.iter_mut().enumerate() {
        rights.retain(|&right| !is_one_table(sides) || right as usize != left);
        let similarity = |place: usize| compared.similarity([left, rights[place] as usize]);
        tied += usize::from(rights.len() > top && similarity(top) == similarity(0));
        rights.truncate(top);
    }
    let alone = found.iter().filter(|rights| rights.is_empty()).count();
    if alone > 0 {
        let records = if alone == 1 { "record" } else { "records" };
        let (other, these) = if is_one_table(sides) {
            ("other", "")
        } else {
            ("right", "left ")
        };
        notes.push(format!(
            "by the first comparison, no {other} record has anything in common with {alone} {these}{records}"
        ));
    }
    if 10 * tied > found.len() {
        notes.push(format!(
            "for {tied} of {} records, more than --top others tie for the first place, so the order of the rows decides \
             which are kept and matches are lost; put first a comparison that tells them apart, such as name:trigram",
            found.len()
        ));
    }
    if !is_one_table(sides) {
        return found;
    }
    let mut kept = vec![Vec::new(); found.len()];
    let mut seen = rustc_hash::FxHashSet::default();
    for (record, others) in found.iter().enumerate() {
        let pairs = others
            .iter()
            .map(|&other| oriented(sides, [record, other as usize]));
        pairs
            .filter(|&pair| seen.insert(pair))
            .for_each(|[left, right]| kept[left].push(right as u32));
    }
    kept
}

#[cfg(test)]
mod tests;
