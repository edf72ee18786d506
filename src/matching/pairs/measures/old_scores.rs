//! Finds the comparisons that [version 1 of the scores](scoring_v1) rates differently from today's,
//! and scores them in that way too.
//!
//! A *comparison* rates how alike a left and a right record are in one column, by a *measure* such
//! as `edit` or `words`. Its scores are one *feature*: a column of the file of pairs. A model is
//! thresholds on features, so an old model needs the scores of version 1. Before texts are compared
//! they are *folded* to a plain spelling, and some measures then cut them into *tokens*: words, or
//! pieces of words. A table's *former* table has its cells as an older release read them. In arrays
//! of two, and as a `side`, 0 is the left table and 1 the right.

use super::folding::{is_unspaced, without_zero_fraction};
use super::spec::{MEASURES, Measure, feature_name};
use super::texts::{EDIT_CHARS, TextColumn};
use super::tokens::Tokenizer;
use super::{ColumnComparison, numbers};
use crate::compat::scoring_v1;
use crate::io::tables::DataTable;
use crate::io::tables::{is_missing, is_spreadsheet_error};

/// Whether a file of pairs was scored by version 1, and version 2 would give this `feature` other
/// values.
pub(crate) fn is_outdated(pairs: &DataTable, feature: &str) -> bool {
    // Only version 2 writes the scores of both versions.
    if pairs.find(&scoring_v1::column_name(feature)).is_ok() {
        return false;
    }
    // The feature's name tells its measure, and which columns of text it was computed from.
    let ends_the_name = |measure: &Measure| feature.ends_with(&format!("_{}", measure.name()));
    let Some(measure) = MEASURES.into_iter().find(ends_the_name) else {
        return false;
    };
    let right_columns = columns_with_prefix(pairs, "right_");
    for (left_key, left) in columns_with_prefix(pairs, "left_") {
        for (right_key, right) in &right_columns {
            if feature_name([&left_key, right_key], measure) == feature {
                return tokens_differ(pairs, left, measure)
                    || tokens_differ(pairs, *right, measure);
            }
        }
    }
    false
}

/// The columns whose keys have a prefix, each as the rest of its key and its position.
fn columns_with_prefix(table: &DataTable, prefix: &str) -> Vec<(String, usize)> {
    let mut found = Vec::new();
    for (position, column) in table.columns.iter().enumerate() {
        if let Some(rest) = column.key().strip_prefix(prefix) {
            found.push((rest.to_owned(), position));
        }
    }
    found
}

/// A comparison as version 1 scores it. `None` if that is how it is scored `today`.
pub(in crate::matching::pairs) fn comparison(
    tables: [&DataTable; 2],
    columns: [usize; 2],
    measure: Measure,
    decimal: Option<&str>,
    today: &ColumnComparison,
) -> Option<ColumnComparison> {
    let cells = |side: usize| cells_in_both_versions(tables[side], columns[side]);

    // Both versions score numbers by one formula. But the reader may give a cell another text
    // today, as it does for a merged cell of a workbook.
    if let ColumnComparison::Numbers(numbers_today) = today {
        let is_reread = |side: usize| cells(side).any(|[cell, cell_v1]| cell != cell_v1);
        if !is_reread(0) && !is_reread(1) {
            return None;
        }
        let read = |side: usize| {
            let table = table_v1(tables[side]);
            // The warnings about the old text are dropped.
            numbers::read(table, columns[side], decimal, &mut Vec::new()).ok()
        };
        let numbers_v1 = [read(0)?, read(1)?];
        return (numbers_v1 != *numbers_today).then_some(ColumnComparison::Numbers(numbers_v1));
    }

    if !(0..2).any(|side| tokens_differ(tables[side], columns[side], measure)) {
        return None;
    }
    let fold_side = |side: usize| {
        cells(side)
            .map(|[_, cell]| folded_v1(cell, measure))
            .collect()
    };
    let texts = [fold_side(0), fold_side(1)];
    let tokenizers = [Tokenizer::SpacedWords, Tokenizer::SpacedTrigrams];
    Some(ColumnComparison::from_texts(texts, measure, tokenizers))
}

/// A table with the cells that version 1 took from its file.
fn table_v1(table: &DataTable) -> &DataTable {
    // A former table has a source text of its own only if the user has named an encoding. That
    // makes another input, and the scores of garbled text would serve no model.
    let former = table.former().filter(|former| former.source.is_empty());
    former.unwrap_or(table)
}

/// Each cell of a column as it is read today, and as it was read for version 1.
fn cells_in_both_versions(table: &DataTable, column: usize) -> impl Iterator<Item = [&str; 2]> {
    let table_v1 = table_v1(table);
    (0..table.rows()).map(move |row| [table.cell(row, column), table_v1.cell(row, column)])
}

/// Whether the two versions take different tokens from some cell of a column.
fn tokens_differ(table: &DataTable, column: usize, measure: Measure) -> bool {
    if !measure.compares_text() {
        return false;
    }
    let today = TextColumn::new(table, column);
    let is_cut_into_tokens = ![Measure::Edit, Measure::Equal].contains(&measure);
    for [cell, cell_v1] in cells_in_both_versions(table, column) {
        if cell == cell_v1 && is_plain(cell) {
            continue;
        }
        let text = today.folded(cell, measure);
        // Version 1 cut only at spaces, so it differs on scripts that have none, such as Chinese.
        let is_cut_differently = is_cut_into_tokens && text.contains(is_unspaced);
        if is_cut_differently || text != folded_v1(cell_v1, measure) {
            return true;
        }
    }
    false
}

/// Whether a cell is of the kind that both versions fold alike. Most are, and this is quick to see.
fn is_plain(cell: &str) -> bool {
    cell.is_ascii() && !cell.contains('&') && !is_missing(cell) && !is_spreadsheet_error(cell)
}

/// The text that version 1 compared for a cell.
fn folded_v1(cell: &str, measure: Measure) -> String {
    if is_missing(cell) {
        return String::new();
    }
    match measure {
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
            let table = DataTable::parse("t.csv", "id,v\nr,text\n".into()).unwrap();
            for measure in [Measure::Words, Measure::Edit, Measure::Equal] {
                let today = TextColumn::new(&table, 1).folded(&cell, measure);
                prop_assert_eq!(today, folded_v1(&cell, measure));
            }
        }
    }
}
