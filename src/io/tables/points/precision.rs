//! Decimals that differ in a table, but have one nearest float and so count as equal.
//!
//! Coordinates are floats, which keep about 16 digits. So `0.10000000000000000001` and `0.1` become
//! one coordinate, and the order between their points is lost. This file finds such a pair, to warn
//! of it. A *spelling* is the text of a cell from which a float was read.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::error::quote::clipped;
use crate::io::tables::table::DataTable;
use crate::theory::math::fraction;

/// Two decimals of up to this many digits never round to the same float, unless they underflow.
const SAFE_DIGITS: usize = f64::DIGITS as usize;

/// A warning, if two numbers of a column differ only beyond what a float holds.
///
/// `coordinate` gives the float that was read from each of the `rows`, by its position in `rows`.
pub(super) fn warning(
    table: &DataTable,
    column: usize,
    rows: &[usize],
    coordinate: impl Fn(usize) -> f64,
) -> Option<String> {
    let cell = |position: usize| table.cell(rows[position], column);
    if !(0..rows.len()).any(|position| may_be_rounded(cell(position))) {
        return None;
    }

    // Find the floats that occur more than once. Adding 0 turns −0 into 0.
    let bits = |position: usize| (coordinate(position) + 0.0).to_bits();
    let mut sorted: Vec<u64> = (0..rows.len()).map(bits).collect();
    sorted.sort_unstable();
    // The text with which each repeated float first occurs, or `None` until the scan below meets
    // it.
    let mut first_spellings: FxHashMap<u64, Option<&str>> = FxHashMap::default();
    for equal in sorted
        .chunk_by(|a, b| a == b)
        .filter(|equal| equal.len() > 1)
    {
        first_spellings.insert(equal[0], None);
    }

    // Compare each spelling of such a float with its first one.
    for position in 0..rows.len() {
        let Some(first) = first_spellings.get_mut(&bits(position)) else {
            continue;
        };
        let spelling = cell(position);
        let first = *first.get_or_insert(spelling);
        if first != spelling && are_different_numbers(first, spelling) {
            return Some(format!(
                "{}: in column `{}`, {} and {} count as equal, since a coordinate keeps \
                 about 16 digits; if their order matters, replace the column by its ranks",
                table.name,
                clipped(&table.columns[column].name),
                clipped(first),
                clipped(spelling)
            ));
        }
    }
    None
}

/// Whether a cell is long enough to have more digits than are safe, or to underflow as `1e-400`
/// does.
fn may_be_rounded(cell: &str) -> bool {
    cell.len() > SAFE_DIGITS || (cell.len() >= "1e-400".len() && cell.contains(['e', 'E']))
}

/// Whether two different spellings of one float are plain decimals with different values.
fn are_different_numbers(first: &str, second: &str) -> bool {
    let is_plain = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok();
    if !(may_be_rounded(first) || may_be_rounded(second)) || !is_plain(first) || !is_plain(second) {
        return false;
    }
    // A decimal has no exact value here only if it has hundreds of digits.
    let value = exact_value(first);
    value.is_none() || value != exact_value(second)
}

fn exact_value(cell: &str) -> Option<BigRational> {
    fraction::from_decimal(&cell.replace(',', "."))
}
