//! Finds the comparisons that [version 1 of the scores](scoring_v1) rates differently from today's,
//! and scores them in that way too.

use super::folding::{is_unspaced, without_zero_fraction};
use super::spec::{MEASURES, Measure, feature_name};
use super::texts::{EDIT_CHARS, TextColumn};
use super::tokens::Unit;
use super::{Compared, numbers};
use crate::compat::scoring_v1;
use crate::io::tables::Table;
use crate::io::tables::table::{is_missing, is_spreadsheet_error};

/// Whether a file of pairs was scored by version 1, and version 2 would give this `feature` other values.
pub(crate) fn is_outdated(pairs: &Table, feature: &str) -> bool {
    if pairs.find(&scoring_v1::column_name(feature)).is_ok() {
        return false;
    }
    let fields = |prefix: &str| -> Vec<(String, usize)> {
        let keys = pairs.columns.iter().map(|column| column.key()).zip(0..);
        keys.filter_map(|(key, column)| Some((key.strip_prefix(prefix)?.to_owned(), column)))
            .collect()
    };
    let Some((_, measure)) = MEASURES
        .into_iter()
        .find(|(name, _)| feature.ends_with(&format!("_{name}")))
    else {
        return false;
    };
    let rights = fields("right_");
    for (left_key, left) in fields("left_") {
        if let Some((_, right)) = rights
            .iter()
            .find(|(key, _)| feature_name([&left_key, key], measure) == feature)
        {
            return differs(pairs, left, measure) || differs(pairs, *right, measure);
        }
    }
    false
}

/// A comparison as version 1 scores it, unless that is how version 2 scores it `today`.
pub(crate) fn compared(
    tables: [&Table; 2],
    columns: [usize; 2],
    measure: Measure,
    decimal: Option<&str>,
    today: &Compared,
) -> Option<Compared> {
    if let Compared::Numbers(numbers_today) = today {
        // Numbers are scored as they were, but a cell may be read differently, as a merged one is.
        let is_reread = |side: usize| {
            cell_pairs(tables[side], columns[side]).any(|[cell, cell_v1]| cell != cell_v1)
        };
        if !is_reread(0) && !is_reread(1) {
            return None;
        }
        let read = |side: usize| {
            numbers(
                as_read(tables[side]),
                columns[side],
                decimal,
                &mut Vec::new(),
            )
            .ok()
        };
        let numbers_v1 = [read(0)?, read(1)?];
        return (numbers_v1 != *numbers_today).then_some(Compared::Numbers(numbers_v1));
    }
    if ![0, 1]
        .into_iter()
        .any(|side| differs(tables[side], columns[side], measure))
    {
        return None;
    }
    let texts = [0, 1].map(|side| {
        cell_pairs(tables[side], columns[side])
            .map(|[_, cell_v1]| folded(cell_v1, measure))
            .collect()
    });
    Some(Compared::of_texts(
        texts,
        measure,
        [Unit::SpacedWords, Unit::SpacedTrigrams],
    ))
}

/// A table with the cells that version 1 took from its file.
fn as_read(table: &Table) -> &Table {
    // A former table has a source text of its own only if the user has named an encoding. That makes another input,
    // and the scores of garbled text would serve no model.
    table
        .former()
        .filter(|former| former.source.is_empty())
        .unwrap_or(table)
}

/// Each cell of a column as it is read today, and as it was for version 1.
fn cell_pairs(table: &Table, column: usize) -> impl Iterator<Item = [&str; 2]> {
    let table_v1 = as_read(table);
    (0..table.rows()).map(move |row| [table.cell(row, column), table_v1.cell(row, column)])
}

/// Whether the two versions take different tokens from some cell of a column.
fn differs(table: &Table, column: usize, measure: Measure) -> bool {
    if !measure.is_of_text() {
        return false;
    }
    let today = TextColumn::new(table, column);
    let is_cut_into_tokens = ![Measure::Edit, Measure::Equal].contains(&measure);
    let mut doubtful =
        cell_pairs(table, column).filter(|[cell, cell_v1]| cell != cell_v1 || !is_plain(cell));
    doubtful.any(|[cell, cell_v1]| {
        let text = today.folded(cell, measure);
        text != folded(cell_v1, measure) || (is_cut_into_tokens && text.contains(is_unspaced))
    })
}

/// Whether a cell is of the kind that both versions fold alike. Most are, and this is quick to see.
fn is_plain(cell: &str) -> bool {
    cell.is_ascii() && !cell.contains('&') && !is_missing(cell) && !is_spreadsheet_error(cell)
}

fn folded(cell: &str, measure: Measure) -> String {
    match measure {
        _ if is_missing(cell) => String::new(),
        Measure::Equal => scoring_v1::fold_case(without_zero_fraction(cell)),
        Measure::Edit => scoring_v1::fold_words(cell)
            .chars()
            .take(EDIT_CHARS)
            .collect(),
        _ => scoring_v1::fold_words(cell),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    proptest! {
        #![proptest_config(cases(1000))]

        #[test]
        fn both_versions_fold_plain_cells_alike(cell in "[\\x00-\\x7f]{0,12}|[0-9]{1,4}\\.0") {
            prop_assume!(is_plain(&cell));
            let table = Table::parse("t.csv", "id,v\nr,text\n".into()).unwrap();
            for measure in [Measure::Words, Measure::Edit, Measure::Equal] {
                prop_assert_eq!(TextColumn::new(&table, 1).folded(&cell, measure), folded(&cell, measure));
            }
        }
    }
}
