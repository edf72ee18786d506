//! The family of all 2ⁿ labellings of a file's `n` points. Each labelling is one *input*.
//!
//! An input is named by its labels in the order of the rows, with 1 for positive and 0 for
//! negative: in `label_001`, only the third element is positive. The inputs are listed in the order
//! of their names.

use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::table::{DataTable, Purpose};
use crate::theory::problem::{Instance, Label, Points};

/// The most points whose labellings are listed. Finding `k*` for 2¹⁶ inputs takes seconds,
/// and a config can still give each of them a cell.
const MAX_POINTS: u64 = 16;

/// Every labelling of the points of a table, and the name of each.
pub(super) fn list(table: &DataTable, points: &Points) -> Result<(Vec<Instance>, Vec<String>)> {
    let n = points.n();
    if n > MAX_POINTS {
        let cause = format!(
            "{} has {n} points and so 2^{n} labellings, more than the limit of 2^{MAX_POINTS}",
            table.name
        );
        let help = format!(
            "keep at most {MAX_POINTS} points, or give each input that matters a column whose name \
             starts with `label`"
        );
        return Err(Error::input(cause).help(help).about("all_labellings"));
    }
    let mut instances = Vec::new();
    let mut names = Vec::new();
    for number in 0..1_u64 << n {
        let digits = format!("{number:0width$b}", width = n as usize);
        let labels = digits.chars().map(|digit| Label::from(digit == '1'));
        instances.push(Instance::on_points(points.clone(), labels.collect())?);
        names.push(format!("label_{digits}"));
    }
    Ok((instances, names))
}

/// The columns that are declared or named as labels, and are not among the user's `features`.
pub(super) fn named_as_labels(table: &DataTable, features: &[usize]) -> Vec<usize> {
    let is_label = |&column: &usize| {
        let key = table.columns[column].key();
        let has_label_name = key.starts_with("label") || key == "class" || key == "target";
        match table.columns[column].purpose {
            Some(purpose) => purpose == Purpose::Output,
            None => has_label_name,
        }
    };
    let columns = (0..table.columns.len()).filter(|column| !features.contains(column));
    columns.filter(is_label).collect()
}

/// Tells the user that the label `columns` of a table play no part.
pub(super) fn note_unused_labels(table: &mut DataTable, columns: &[usize]) {
    let Some(&first) = columns.first() else {
        return;
    };
    let name = clipped(&table.columns[first].name);
    let unused = match columns.len() {
        1 => format!("column `{name}`"),
        count => format!("{count} label columns, such as `{name}`"),
    };
    table.note(format!("taking all labellings, and leaving out {unused}"));
}
