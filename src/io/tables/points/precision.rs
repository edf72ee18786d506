//! Decimals that differ in a table, but have one nearest float and so count as equal.

use num_rational::BigRational;
use rustc_hash::FxHashMap;

use crate::error::quote::clipped;
use crate::io::tables::table::Table;
use crate::theory::math::fraction;

/// The digits that any float can be written in. Only a number with more can differ from another and
/// share its float.
const FLOAT_DIGITS: usize = 17;

/// A warning, if two numbers of a column differ only beyond what a float holds.
pub(super) fn warning(table: &Table, column: usize, rows: &[usize]) -> Option<String> {
    let cells = || rows.iter().map(|&row| table.cell(row, column));
    let mut too_precise: FxHashMap<u64, &str> = FxHashMap::default();
    for cell in cells().filter(|cell| is_too_precise(cell)) {
        if let Some(bits) = float_bits(cell) {
            too_precise.insert(bits, cell);
        }
    }
    if too_precise.is_empty() {
        return None;
    }
    for cell in cells() {
        let Some(&other) = float_bits(cell).and_then(|bits| too_precise.get(&bits)) else {
            continue;
        };
        if other != cell && exact_value(other) != exact_value(cell) {
            return Some(format!(
                "{}: in column `{}`, {} and {} count as equal, since a coordinate keeps \
                 about 16 digits; if their order matters, replace the column by its ranks",
                table.name,
                clipped(&table.columns[column].name),
                clipped(cell),
                clipped(other)
            ));
        }
    }
    None
}

/// Whether a number has more digits than a float, or an exponent so low that it may underflow.
fn is_too_precise(cell: &str) -> bool {
    // A shorter cell has room for neither.
    if cell.len() < "1e-400".len() {
        return false;
    }
    let (mantissa, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, ""));
    let digits = mantissa
        .trim_start_matches(['-', '+', '0', '.', ','])
        .bytes()
        .filter(u8::is_ascii_digit);
    digits.count() > FLOAT_DIGITS
        || exponent
            .parse::<i32>()
            .is_ok_and(|exponent| exponent < f64::MIN_10_EXP)
}

fn float_bits(cell: &str) -> Option<u64> {
    let float: f64 = cell.replace(',', ".").parse().ok()?;
    // Adding 0 turns −0 into 0.
    Some((float + 0.0).to_bits())
}

fn exact_value(cell: &str) -> Option<BigRational> {
    fraction::from_decimal(&cell.replace(',', "."))
}
