//! The row `weight` of a point file, which says how likely each label column is.
//!
//! A file with several label columns is a family, and each column is one of its inputs. The *prior*
//! is the distribution over those inputs: a column's chance is its weight over the sum of weights.
//!
//! A *point file* is a user's table with a row for each element, which holds its coordinates and
//! its label. The row of weights has `weight` in the column `id`, no coordinates, and a weight in
//! each label column. `roles` lists the label columns and the *features*, which are the columns of
//! coordinates. The *mark* is the character before a number's decimals: a point or a comma.

use num_rational::BigRational;
use num_traits::{Signed as _, Zero as _};

use super::columns::ColumnRoles;
use crate::compat::table_readers;
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::io::tables::numbers::{DecimalMark, is_number};
use crate::io::tables::table::{DataTable, key};
use crate::theory::families::correction::ReaderVersion;
use crate::theory::math::fraction;

/// Takes the row of weights out of `records`, if there is one, and returns the weight of each label
/// column. The result is `None` without such a row, or with fewer than two label columns.
///
/// `records` lists the rows that may still be elements. A row with coordinates is an element,
/// whatever its id. `named_mark` is the decimal mark, if the user named one.
pub(crate) fn take_weights(
    table: &mut DataTable,
    roles: &ColumnRoles,
    records: &mut Vec<usize>,
    named_mark: Option<DecimalMark>,
) -> Result<Option<Vec<BigRational>>> {
    let Ok(id) = table.find("id") else {
        return Ok(None);
    };
    let is_weight_row = |row: usize| {
        let is_blank = |&column: &usize| table.columns[column].is_missing(table.cell(row, column));
        roles.features.iter().all(is_blank) && key(table.cell(row, id)) == "weight"
    };
    let weight_rows: Vec<usize> = records.extract_if(.., |row| is_weight_row(*row)).collect();
    let row = match weight_rows[..] {
        [] => return Ok(None),
        [row] => row,
        [_, second, ..] => {
            return Err(table
                .error_at(second, id, "this is a second row of weights")
                .help("keep one"));
        }
    };
    if records.is_empty() {
        return Err(
            Error::input(format!("{} has weights, but no element", table.name))
                .help("add a row for each"),
        );
    } else if roles.labels.len() < 2 {
        table.notes.push(format!(
            "{}: leaving out the row of weights, which is no element",
            table.name
        ));
        return Ok(None);
    }
    let mark = match named_mark {
        Some(mark) => mark,
        None => guess_mark(table, roles, row)?,
    };
    let weights: Vec<BigRational> = roles
        .labels
        .iter()
        .map(|&column| read_weight(table, row, column, mark))
        .collect::<Result<_>>()?;
    if weights.iter().all(BigRational::is_zero) {
        return Err(table
            .error_at(row, id, "all weights are 0")
            .help("give some input a positive one"));
    }
    // `integers` are the least whole numbers in the proportion of the weights. The first release
    // knew no weights, and the second may have read other ones. `record_correction` gives this
    // file's experiments new ids, so that results which an older release stored for the file are
    // not reused.
    let (integers, _) =
        fraction::integer_weights(&weights).map_err(|error| error.with_context(&table.name))?;
    table.record_correction(
        ReaderVersion::Second,
        "its row `weight` is a prior".to_owned(),
    );
    if former_integer_weights(table, row, &roles.labels).is_some_and(|former| former != integers) {
        table.record_correction(
            ReaderVersion::Third,
            "its weights have thousands marks".to_owned(),
        );
    }
    Ok(Some(weights))
}

/// The decimal mark of the weights. The coordinates settle it if they can. Whole
/// numbers fit either mark, and then the weights themselves decide.
fn guess_mark(table: &mut DataTable, roles: &ColumnRoles, row: usize) -> Result<DecimalMark> {
    // A column with `has_fractions` comes from a binary format, and always has a point. So it says
    // nothing of the mark that the user types.
    let mut coordinates = Vec::new();
    for &column in roles
        .features
        .iter()
        .filter(|&&column| !table.columns[column].has_fractions)
    {
        coordinates.extend((0..table.rows()).map(|row| (row, column, table.cell(row, column))));
    }
    let mut weights = Vec::new();
    for &column in &roles.labels {
        weights.extend(
            table
                .cell(row, column)
                .split('/')
                .map(|term| (row, column, term.trim())),
        );
    }
    let mut notes = Vec::new();
    let mark = DecimalMark::detect_in_texts(
        table,
        coordinates.iter().chain(&weights).copied(),
        &mut notes,
    )?;
    notes.retain(|note| !table.notes.contains(note));
    table.notes.append(&mut notes);
    Ok(mark)
}

/// The weight of one label column.
fn read_weight(
    table: &DataTable,
    row: usize,
    column: usize,
    mark: DecimalMark,
) -> Result<BigRational> {
    let cell = table.cell(row, column);
    let mark = mark.for_column(&table.columns[column]);
    // Whether a number that is not 0, such as `1e-400`, becomes the float 0.
    let underflows = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or(text);
        mark.parse(text.trim()) == Some(0.0) && mantissa.contains(|c| matches!(c, '1'..='9'))
    };
    if cell.split('/').any(underflows) {
        let cause = format!(
            "the weight `{}` is too small to be told from 0",
            clipped(cell)
        );
        return Err(table
            .error_at(row, column, cause)
            .help("write 0, or a larger weight"));
    }
    if let Some(weight) =
        parse_fraction(cell, |text| mark.parse(text)).filter(|weight| !weight.is_negative())
    {
        return Ok(weight);
    }
    let name = clipped(&table.columns[column].name);
    let shown = if cell.is_empty() {
        "missing".to_owned()
    } else {
        format!("`{}`", clipped(cell))
    };
    let error = table.error_at(
        row,
        column,
        format!("the weight of column `{name}` is {shown}"),
    );
    Err(
        error.help(if is_number(cell) && mark.parse(cell).is_none() {
            "write all numbers with one decimal mark"
        } else {
            "write a decimal or a fraction that is not negative, such as 0.25 or 1/3"
        }),
    )
}

/// The weights as the second release read them, as integers in lowest terms.
fn former_integer_weights(table: &DataTable, row: usize, labels: &[usize]) -> Option<Vec<u128>> {
    let weights: Vec<BigRational> = labels
        .iter()
        .map(|&column| parse_fraction(table.cell(row, column), table_readers::parse_weight))
        .collect::<Option<_>>()?;
    fraction::integer_weights(&weights)
        .ok()
        .map(|(integers, _)| integers)
}

/// Parses a number, or a fraction such as `1/3`. A decimal that a program printed for 1/3, such as
/// `0.3333333333333333`, means 1/3.
fn parse_fraction(cell: &str, read_number: impl Fn(&str) -> Option<f64>) -> Option<BigRational> {
    let parse_term = |text: &str| read_number(text.trim()).map(fraction::from_float);
    match cell.split_once('/') {
        Some((numerator, denominator)) => Some(
            parse_term(numerator)?
                / parse_term(denominator).filter(|denominator| !denominator.is_zero())?,
        ),
        None => parse_term(cell),
    }
}
