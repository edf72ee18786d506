//! The row `weight` of a point file, which says how likely each label column is.

use num_rational::BigRational;
use num_traits::{Signed as _, Zero as _};

use super::columns::Roles;
use super::table::{Table, key};
use crate::error::quote::clipped;
use crate::error::{Error, Result};
use crate::families::correction::Reading;
use crate::math::fraction;

/// Takes the row out of `records`, if there is one, and returns the weight of each label column.
///
/// A row with coordinates is an element, whatever its id.
pub(super) fn take(table: &mut Table, roles: &Roles, records: &mut Vec<usize>) -> Result<Option<Vec<BigRational>>> {
    let Ok(id) = table.find("id") else { return Ok(None) };
    let is_of_weights = |row: usize| {
        let is_blank = |&column: &usize| table.columns[column].is_missing(table.cell(row, column));
        roles.features.iter().all(is_blank) && key(table.cell(row, id)) == "weight"
    };
    let row = match records.extract_if(.., |row| is_of_weights(*row)).collect::<Vec<_>>()[..] {
        [] => return Ok(None),
        [row] => row,
        [_, second, ..] => return Err(table.error_at(second, id, "this is a second row of weights").help("keep one")),
    };
    if records.is_empty() {
        return Err(Error::input(format!("{} has weights, but no element", table.name)).help("add a row for each"));
    } else if roles.labels.len() < 2 {
        table.notes.push(format!("{}: leaving out the row of weights, which is no element", table.name));
        return Ok(None);
    }
    let weight = |&column: &usize| {
        let cell = table.cell(row, column);
        parse(cell).filter(|weight| !weight.is_negative()).ok_or_else(|| {
            let name = clipped(&table.columns[column].name);
            let shown = if cell.is_empty() { "missing".to_owned() } else { format!("`{}`", clipped(cell)) };
            let error = table.error_at(row, column, format!("the weight of column `{name}` is {shown}"));
            error.help("write a decimal or a fraction that is not negative, such as 0.25 or 1/3")
        })
    };
    let weights: Vec<BigRational> = roles.labels.iter().map(weight).collect::<Result<_>>()?;
    if weights.iter().all(BigRational::is_zero) {
        return Err(table.error_at(row, id, "all weights are 0").help("give some input a positive one"));
    }
    fraction::in_proportion(&weights).map_err(|error| error.within(&table.name))?;
    table.correct(Reading::Second, "its row `weight` is a prior".to_owned());
    Ok(Some(weights))
}

/// A decimal that a program printed for 1/3 means 1/3.
fn parse(cell: &str) -> Option<BigRational> {
    // The coordinates may all be whole, and so leave the mark open. No weight has thousands marks.
    let number = |text: &str| {
        let float: f64 = text.trim().replace(',', ".").parse().ok()?;
        float.is_finite().then(|| fraction::nearest(float))
    };
    match cell.split_once('/') {
        Some((above, below)) => Some(number(above)? / number(below).filter(|below| !below.is_zero())?),
        None => number(cell),
    }
}
