//! Warnings about a point file, and the corrections that keep older releases' rows from being
//! reused.
//!
//! A *point file* is a user's table with a row for each element, which holds its coordinates and
//! its label. A *feature* is a column that gives one coordinate of the points. It is *decreasing*
//! if the user says that smaller values mean more positive. A column's *levels* are the words that
//! are declared for it, from least to greatest. A correction names the first `ReaderVersion`, or
//! version of the rules for reading tables, that reads the file as it is read today.

use super::{Feature, PointFile};
use crate::error::quote::clipped;
use crate::io::tables::LabelColumns;
use crate::io::tables::numbers::DecimalMark;
use crate::io::tables::table::unreadable::Unreadable;
use crate::io::tables::table::{CategoryOrder, DataTable, is_spreadsheet_error};
use crate::theory::families::correction::ReaderVersion;

/// A correlation with the label above this is too weak to warn of. It is a rough choice.
const CONTRARY_CORRELATION: f64 = -0.1;

/// A correlation must also be this many standard errors from 0, so that chance rarely causes a
/// warning. In the normal approximation, an unrelated feature falls below it about once in 700.
const CONTRARY_Z_SCORE: f64 = -3.0;

/// Tells the user the order of each feature that has words as values.
pub(super) fn note_word_orders(table: &mut DataTable, features: &[Feature]) {
    for feature in features {
        if !feature.levels.is_empty() {
            let relation = if feature.decreasing { " > " } else { " < " };
            let order = clipped(&feature.levels.join(relation));
            table.note(format!("ordering `{}` as {order}", clipped(&feature.name)));
        }
    }
}

/// Warns of categories whose order is lost, and records features that the first release read
/// otherwise.
pub(super) fn note_typed_features(
    table: &mut DataTable,
    feature_columns: &[usize],
    mark: DecimalMark,
) {
    for &column in feature_columns {
        let column = &table.columns[column];
        let name = clipped(&column.name);
        // `categories` is set for a Parquet column of ordered categories, whose order the first
        // release ignored. `for_column` differs from the table's decimal `mark` where a binary
        // format stores the column's fractions: their point is then no thousands mark.
        match column.categories {
            Some(CategoryOrder::OrderLost) => table.note(format!(
                "the file does not keep the order of the categories of `{name}`, so they \
                 count as numbers"
            )),
            Some(CategoryOrder::Ordered) => {
                let change = format!("`{name}` has the order of its categories");
                table.record_correction(ReaderVersion::Second, change);
            }
            None if mark.for_column(column) != mark => {
                let change = format!("`{name}` has no thousands marks");
                table.record_correction(ReaderVersion::Second, change);
            }
            None => {}
        }
    }
}

/// Records a correction for each of the `changed_cells`, which are labels that an older release
/// read otherwise, if the change affects the elements.
pub(super) fn record_changed_labels(
    table: &mut DataTable,
    changed_cells: &[(usize, usize)],
    feature_columns: &[usize],
    element_rows: &[usize],
) {
    // Each changed cell is a row and a column. `element_rows` is in ascending order. A change
    // matters if its row is an element, or would be one but for a label that now counts as missing.
    for &(row, column) in changed_cells {
        let is_missing = |column: usize| table.columns[column].is_missing(table.cell(row, column));
        let is_dropped_for_label =
            is_missing(column) && !feature_columns.iter().copied().any(is_missing);
        let is_element = element_rows.binary_search(&row).is_ok();
        if !is_element && !is_dropped_for_label {
            continue;
        }
        let cell = table.cell(row, column);
        // Only from the third version on does a spreadsheet's error, such as `#DIV/0!`, count as a
        // missing label.
        let since = if is_dropped_for_label && is_spreadsheet_error(cell) {
            ReaderVersion::Third
        } else {
            ReaderVersion::Second
        };
        let change = format!("the label `{}` has another meaning", clipped(cell));
        table.record_correction(since, change);
    }
}

/// Warns of each feature that is clearly lower on positives, since monotone classifiers cannot use
/// it.
pub(super) fn note_contrary_features(file: &mut PointFile) {
    // A file with no label column, or with several, is not examined.
    let [instance] = &file.instances[..] else {
        return;
    };
    let n = file.points.n() as f64;
    let labels: Vec<f64> = instance
        .labels()
        .map(|label| f64::from(label.sign()))
        .collect();
    let mean_label = labels.iter().sum::<f64>() / n;
    // Var(label) = E[label²] − E[label]², and the square of each label is 1.
    let label_variance = 1.0 - mean_label * mean_label;
    for (k, feature) in file.features.iter().enumerate() {
        // Pearson's correlation, whose standard error is about 1/√n.
        let values = || (0..file.points.n()).map(|element| file.points.point(element)[k]);
        let mean = values().sum::<f64>() / n;
        let products = values()
            .zip(&labels)
            .map(|(x, label)| (x - mean) * (label - mean_label));
        let covariance = products.sum::<f64>() / n;
        let variance = values().map(|x| (x - mean) * (x - mean)).sum::<f64>() / n;
        let correlation = covariance / (variance * label_variance).sqrt();
        let z_score = correlation * n.sqrt();
        if correlation < CONTRARY_CORRELATION && z_score < CONTRARY_Z_SCORE {
            let name = clipped(&feature.name);
            let fix = if feature.decreasing {
                "should it be taken out of"
            } else {
                "did you mean"
            };
            file.table.note(format!(
                "`{name}` runs against the label (correlation {correlation:.2}); {fix} \
                 --decreasing {name}?"
            ));
        }
    }
}

/// Warns of unreadable columns that would have named or described the elements, and of damage that
/// came to light.
pub(super) fn note_unreadable_columns(table: &mut DataTable, wanted: LabelColumns) {
    for column in 0..table.columns.len() {
        let key = table.columns[column].key();
        let is_shown = match wanted {
            LabelColumns::One | LabelColumns::Several | LabelColumns::AllLabellings => key == "id",
            LabelColumns::Named => key == "id" || table.columns[column].is_record_field(),
            // `predict` copies every column, and itself warns of those that it cannot copy.
            LabelColumns::None => continue,
        };
        // A Parquet column is decoded on demand (`lazy`). `failure` tells only of a decoding that
        // was tried already, so that no column is decoded just for this warning.
        let failure = table.lazy.as_ref().and_then(|lazy| lazy.failure(column));
        if is_shown || matches!(failure, Some(Unreadable::Damaged(_))) {
            table.note_left_out(column);
        }
    }
}
