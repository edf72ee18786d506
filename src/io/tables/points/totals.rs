//! Finds the rows in which a spreadsheet sums up the others, so that they are not read as elements.
//!
//! A name does not suffice, since a record may be called Total: the numbers must bear it out.
//!
//! A *named* row has the name of a statistic, such as `Total` or `Mean`, and every other row is
//! *plain*. A *group* here is the run of plain rows between two named rows, or above the first.
//!
//! A *feature* is a column that gives one coordinate of the points. `roles` lists the feature
//! columns and the label columns, and `mark` is the character before a number's decimals: a point
//! or a comma.

use super::columns::ColumnRoles;
use crate::error::quote::clipped;
use crate::io::tables::numbers::{DecimalMark, is_number};
use crate::io::tables::table::{DataTable, is_missing, key};
use crate::theory::families::correction::ReaderVersion;

const SUM_NAMES: [&str; 14] = [
    "total",
    "totals",
    "sum",
    "all",
    "overall",
    "gesamt",
    "summe",
    "somme",
    "totale",
    "totaal",
    "suma",
    "итого",
    "合计",
    "合計",
];
const MEAN_NAMES: [&str; 5] = ["mean", "average", "avg", "mittelwert", "moyenne"];
const OTHER_STATISTIC_NAMES: [&str; 9] = [
    "count", "min", "minimum", "max", "maximum", "median", "std", "stdev", "sd",
];

/// Allows for the rounding errors of adding floats. It is a rough choice.
const RELATIVE_TOLERANCE: f64 = 1e-9;

/// What a row's name says that it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Statistic {
    Sum,
    /// Such as `Subtotal` or `East total`, which may stand anywhere.
    Subtotal,
    Mean,
    /// A statistic such as `Median`, whose numbers are not checked. Its row is left out only if it
    /// stands below the last plain row, together with a confirmed sum or mean.
    Other,
}

/// A row that has the name of a statistic in the cell at `column`.
struct NamedRow {
    row: usize,
    column: usize,
    kind: Statistic,
}

/// The rows that do not sum up others, in order. Notes tell of the totals, and of rows that are in
/// doubt.
pub(super) fn rows_without_totals(
    table: &mut DataTable,
    roles: &ColumnRoles,
    mark: DecimalMark,
) -> Vec<usize> {
    // Both `named` and `plain` are in ascending order of row, as the binary searches need.
    let named = named_rows(table, roles);
    let is_plain = |row: &usize| named.binary_search_by_key(row, |named| named.row).is_err();
    let plain: Vec<usize> = (0..table.rows()).filter(is_plain).collect();
    let values = FeatureValues {
        table,
        features: &roles.features,
        mark,
    };
    // The *footer* is the named rows below the last plain row. A row is *at an end* if it is in the
    // footer, or above the first plain row.
    let footer_start = plain.last().map_or(0, |last| last + 1);
    let is_at_an_end =
        |row: usize| row >= footer_start || plain.first().is_some_and(|&first| row < first);

    // A named row is a total if it sums up the group above it, or stands at an end and sums up all
    // rows.
    let mut totals = Vec::new();
    let mut group_start = 0;
    for &NamedRow { row, kind, .. } in &named {
        let group_end = plain.partition_point(|&other| other < row);
        let group = &plain[group_start..group_end];
        group_start = group_end;
        let closes_group = matches!(kind, Statistic::Sum | Statistic::Subtotal)
            && values.confirm_summary(row, group, kind);
        if closes_group || (is_at_an_end(row) && values.confirm_summary(row, &plain, kind)) {
            totals.push(row);
        }
    }
    // If one row of the footer is a confirmed total, the whole footer is left out, as when `Min`
    // and `Max` follow `Mean`. `totals` stays in ascending order.
    if totals.last().is_some_and(|&row| row >= footer_start) {
        totals.retain(|&row| row < footer_start);
        totals.extend(footer_start..table.rows());
    }

    // Tell of each total, and of the first named row that is kept though it stands where totals do.
    let mut notes = Vec::new();
    let mut doubtful_row = None;
    for named in &named {
        let name = clipped(table.cell(named.row, named.column));
        let shown = format!("row {}, `{name}`,", named.row + 1);
        if totals.binary_search(&named.row).is_ok() {
            notes.push(format!("leaving out {shown} which sums up other rows"));
        } else if doubtful_row.is_none()
            && (is_at_an_end(named.row) || named.kind == Statistic::Subtotal)
        {
            doubtful_row = Some(shown);
        }
    }
    if let Some(shown) = doubtful_row {
        notes.push(format!(
            "taking {shown} as an element; delete it if it sums up other rows"
        ));
    }

    // In a table without named rows, the last row may still hold the sums of the rows above it, of
    // which there must be at least three (a rough choice). That row is left out if it lacks an id
    // or a label that all other rows have. Otherwise it is kept, and may get a warning.
    if let [above @ .., last] = &plain[..]
        && named.is_empty()
        && above.len() > 2
        && values.confirm_summary(*last, above, Statistic::Sum)
    {
        let is_blank_only_in_last = |&column: &usize| {
            let is_blank = |&row: &usize| table.cell(row, column).is_empty();
            is_blank(last) && !above.iter().any(is_blank)
        };
        // Real data can end in a sum by chance: in the points (0, 0), (0, 1), (1, 0), (1, 1), the
        // last is the sum of the others. There each sum only repeats a value from above. So the
        // warning is given only if the last row has a value that is new in its column.
        let has_new_value = |&column: &usize| {
            let value = table.cell(*last, column);
            above.iter().all(|&row| table.cell(row, column) != value)
        };
        let id = table.find("id").ok();
        if id.iter().chain(&roles.labels).any(is_blank_only_in_last) {
            notes.push("leaving out the last row, which is the total of the others".to_owned());
            totals.push(*last);
        } else if roles.features.iter().any(has_new_value) {
            notes.push(
                "taking the last row as an element, though it is the total of the others"
                    .to_owned(),
            );
        }
    }

    // The first release took a total for an element, unless a value was missing in it.
    // `record_correction` gives this file's experiments new ids, so that results which an older
    // release stored for the file are not reused.
    let is_complete = |row: usize| {
        let mut columns = roles.labels.iter().chain(&roles.features);
        columns.all(|&column| !is_missing(table.cell(row, column)))
    };
    if let Some(row) = totals.iter().find(|&&row| is_complete(row)) {
        let change = format!("row {} is a total, not an element", row + 1);
        table.record_correction(ReaderVersion::Second, change);
    }
    for note in notes {
        table.note(note);
    }
    (0..table.rows())
        .filter(|row| totals.binary_search(row).is_err())
        .collect()
}

/// The rows that have a statistic's name in `id` or in one of the first two columns.
fn named_rows(table: &DataTable, roles: &ColumnRoles) -> Vec<NamedRow> {
    // A name is not looked for where a word such as `Total` would be data: in a label column, in a
    // column with declared words (`levels`), or in a field of a paired record, such as
    // `left_title`.
    let can_hold_name = |&column: &usize| match table.columns.get(column) {
        Some(declared) => {
            !roles.labels.contains(&column)
                && declared.levels.is_empty()
                && !declared.is_record_field()
        }
        None => false,
    };
    let mut columns = vec![0, 1];
    if let Ok(id) = table.find("id") {
        columns.push(id);
    }
    columns.retain(can_hold_name);

    let mut named = Vec::new();
    for row in 0..table.rows() {
        for &column in &columns {
            if let Some(kind) = statistic_named(table.cell(row, column)) {
                named.push(NamedRow { row, column, kind });
                break;
            }
        }
    }
    named
}

/// The statistic that a cell names, if any.
fn statistic_named(cell: &str) -> Option<Statistic> {
    if !cell.starts_with(char::is_alphabetic) && !cell.ends_with(char::is_alphabetic) {
        return None;
    }
    // `key` gives lower case and joins words by underscores: `East Total` becomes `east_total`.
    let key = key(cell.trim_end_matches([':', '.']));
    let is_among = |words: &[&str]| words.contains(&key.as_str());
    if is_among(&SUM_NAMES) {
        Some(Statistic::Sum)
    } else if key
        .split('_')
        .any(|word| ["total", "subtotal", "gesamtergebnis"].contains(&word))
    {
        Some(Statistic::Subtotal)
    } else if is_among(&MEAN_NAMES) {
        Some(Statistic::Mean)
    } else {
        is_among(&OTHER_STATISTIC_NAMES).then_some(Statistic::Other)
    }
}

/// The numbers in a table's feature columns.
struct FeatureValues<'a> {
    table: &'a DataTable,
    features: &'a [usize],
    mark: DecimalMark,
}

impl FeatureValues<'_> {
    /// Whether each number of `row` is the sum or the mean of its column over the rows `others`,
    /// and at least one number is the statistic that `kind` names. A sum of 0 is no evidence.
    fn confirm_summary(&self, row: usize, others: &[usize], kind: Statistic) -> bool {
        // A row that equals a single other row may be a mere duplicate. Only a name such as
        // `East total` is clear enough to be believed then.
        let fewest_rows = if kind == Statistic::Subtotal { 1 } else { 2 };
        if kind == Statistic::Other || others.len() < fewest_rows {
            return false;
        }
        let mut is_borne_out = false;
        for &column in self.features {
            let cell = self.table.cell(row, column);
            if !is_number(cell) {
                continue;
            }
            let mark = self.mark.for_column(&self.table.columns[column]);
            let value = mark.parse(cell).unwrap_or(f64::NAN);
            let mut sum = 0.0;
            let mut count = 0.0;
            for &other in others {
                if let Some(x) = mark.parse(self.table.cell(other, column)) {
                    sum += x;
                    count += 1.0;
                }
            }
            // The total may have been rounded for display, by up to `slack`, and so may each term.
            // Independent errors in `count` terms add up to about slack·√count, which is a rough
            // allowance and not a bound.
            let slack = last_place(cell, mark) / 2.0;
            let sum_slack = slack * (1.0 + f64::sqrt(count));
            let is_sum = (value - sum).abs() <= sum_slack + RELATIVE_TOLERANCE * sum.abs();
            let is_mean = (value - sum / count).abs() <= slack + RELATIVE_TOLERANCE * value.abs();
            if !is_sum && !is_mean {
                return false;
            }
            is_borne_out |= if kind == Statistic::Mean {
                is_mean
            } else {
                is_sum && value != 0.0
            };
        }
        is_borne_out
    }
}

/// The unit of a number's last written decimal, such as 0.01 for `3.25` or `3.20`. The result is 0,
/// which allows for no rounding, if the number is whole (`3` or `3.00`), or if anything follows its
/// decimals, such as an exponent.
fn last_place(cell: &str, mark: DecimalMark) -> f64 {
    match cell.split_once(if mark == DecimalMark::Point { '.' } else { ',' }) {
        Some((_, decimals))
            if decimals.bytes().all(|byte| byte.is_ascii_digit())
                && decimals.contains(|c| c != '0') =>
        {
            libm::pow(10.0, -(decimals.len() as f64))
        }
        _ => 0.0,
    }
}
