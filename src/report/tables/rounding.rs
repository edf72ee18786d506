//! Rounds the entries of a `[[table]]` to the digits that their intervals support.
//!
//! The *place* of a digit is its power of ten: in 12.35, the 1 has place 1 and the 5 has place −2.
//!
//! An *interval* is an entry's confidence interval, and its *margin* is the distance from the value
//! to the further end. An entry is *known exactly* if its margin is 0. An interval *supports* the
//! digits down to the place of the margin's first digit.
//!
//! An *entry* is the number at one row and column of the table, which the code calls a `Pivot`. An
//! `Estimate` is its value with its interval, from `lo` to `hi`. The limits below, except
//! `MAX_DIGITS`, are rough choices.

use std::collections::BTreeMap;

use crate::analysis::{Estimate, PivotEntries};
use crate::report::digits::{self, ALL_DIGITS, USUAL_DIGITS};
use crate::report::typeset::superscript;

/// A whole number below this is written without an exponent, if it is known exactly.
const PLAIN_INTEGERS: f64 = 1e6;
/// A number whose first digit has a lower place than this is written with an exponent.
const LOWEST_PLAIN_PLACE: i32 = -4;
/// The significant digits that are shown of a value whose interval supports none.
const TOO_WIDE_DIGITS: i32 = 2;
/// However narrow its interval, a value gets only the 15 digits that a float is sure to hold.
const MAX_DIGITS: i32 = f64::DIGITS as i32;

/// An entry of a table, as it is shown.
pub(super) struct RoundedEntry {
    pub(super) text: String,
    /// Whether the entry's interval is too wide to support any digit.
    pub(super) is_too_wide: bool,
}

/// Rounds all entries of a table, and returns them by row and column.
pub(super) fn round_entries(table: &PivotEntries) -> BTreeMap<[usize; 2], RoundedEntry> {
    let entries = &table.entries;
    let mut estimates: Vec<Estimate> = entries.values().map(|(_, estimate)| *estimate).collect();
    if shows_lower_bound(table) {
        let digits = table
            .pivot
            .digits
            .map_or(USUAL_DIGITS, |digits| digits as usize);
        for estimate in &mut estimates {
            estimate.value = digits::round_down(estimate.value, digits);
            (estimate.lo, estimate.hi) = (estimate.value, estimate.value);
        }
    }
    let rounded = round_estimates(&estimates, table.pivot.digits);
    entries.keys().copied().zip(rounded).collect()
}

/// Whether the entries of a table are proved lower bounds, which must never be rounded up.
pub(super) fn shows_lower_bound(table: &PivotEntries) -> bool {
    let name = table.pivot.value.text().trim();
    table
        .entries
        .values()
        .any(|(point, _)| point.is_lower_bound(name))
}

/// Rounds estimates that are shown together.
///
/// `fixed_digits` is the config's `digits`. Without it, the estimates that are known exactly get as
/// many digits as tell them apart.
fn round_estimates(estimates: &[Estimate], fixed_digits: Option<u64>) -> Vec<RoundedEntry> {
    let is_exact = |estimate: &Estimate| {
        fixed_digits.is_none() && estimate.value.is_finite() && estimate.margin() == 0.0
    };
    // `rounded_apart` rounds the exact values so that different ones stay different, between the
    // fewest and the most digits that its two functions allow. Each estimate that is not exact is
    // passed as NaN, which it leaves alone, so the result is in step with `estimates`.
    let exact_values: Vec<f64> = estimates
        .iter()
        .map(|each| if is_exact(each) { each.value } else { f64::NAN })
        .collect();
    let exact_values = digits::rounded_apart(&exact_values, least_exact_digits, digits::reliable);

    let mut entries = Vec::new();
    for (estimate, exact_value) in estimates.iter().zip(exact_values) {
        if is_exact(estimate) {
            entries.push(RoundedEntry {
                text: exact_text(exact_value),
                is_too_wide: false,
            });
        } else {
            entries.push(round_by_interval(estimate, fixed_digits));
        }
    }
    entries
}

fn is_plain_integer(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < PLAIN_INTEGERS
}

/// The fewest significant digits that a value keeps if it is known exactly.
fn least_exact_digits(value: f64) -> usize {
    if is_plain_integer(value) {
        ALL_DIGITS
    } else {
        USUAL_DIGITS
    }
}

/// A value with all the digits that it has.
fn exact_text(value: f64) -> String {
    if is_plain_integer(value) {
        text_to_place(value, 0)
    } else {
        text_to_place(value, last_place(value, digits::count(value) as i32))
    }
}

/// Rounds an estimate to `fixed_digits`, or else to the digits that its interval supports.
///
/// The last digit has the place of the first digit of the margin of error: 12.345 ± 0.03 is 12.35,
/// and 12345 ± 300 is 1.23·10⁴. So no digit before the last is in doubt, but for a carry.
fn round_by_interval(estimate: &Estimate, fixed_digits: Option<u64>) -> RoundedEntry {
    let value = estimate.value;
    if !value.is_finite() {
        return RoundedEntry {
            text: non_finite_text(estimate).to_owned(),
            is_too_wide: false,
        };
    }
    let is_too_wide = is_too_wide(estimate);
    let place = if let Some(digits) = fixed_digits {
        // Rounding may carry into a new first digit: 9.996 to three digits is 10.0.
        let scientific = format!("{value:.*e}", digits as usize - 1);
        last_place(scientific.parse().unwrap_or(value), digits as i32)
    } else if is_too_wide {
        last_place(value, TOO_WIDE_DIGITS)
    } else {
        // The place of the margin's first digit, unless that would show more than `MAX_DIGITS`.
        first_place(estimate.margin()).max(last_place(value, MAX_DIGITS))
    };
    RoundedEntry {
        text: text_to_place(value, place),
        is_too_wide,
    }
}

/// The text of an estimate whose value is infinite or NaN. A NaN is "unknown" if there is a value
/// but no float shows it, and otherwise "undefined", as 0/0 is.
fn non_finite_text(estimate: &Estimate) -> &'static str {
    if estimate.precision_loss().is_some() {
        "unknown"
    } else if estimate.value.is_nan() {
        "undefined"
    } else if estimate.value > 0.0 {
        "∞"
    } else {
        "−∞"
    }
}

/// Whether the interval of an estimate is too wide to support even its first digit.
fn is_too_wide(estimate: &Estimate) -> bool {
    let margin = estimate.margin();
    if !margin.is_finite() {
        return true;
    }
    // A mean near 0 has no digit of its own, but a text such as 0.00 says how near it is. That
    // exception holds for an interval that contains 0 and is at most 2 wide, such as 0.001 ± 0.02.
    // No interval is wider than twice its margin, so only the limit of 2 matters below.
    let contains_zero = estimate.lo <= 0.0 && 0.0 <= estimate.hi;
    let is_near_zero = contains_zero && estimate.hi - estimate.lo <= 2.0 * margin.min(1.0);
    margin > 0.0 && first_place(margin) > first_place(estimate.value) && !is_near_zero
}

/// The place of the first digit of `x`; 0 for 0.
fn first_place(x: f64) -> i32 {
    match format!("{x:e}").split_once('e') {
        Some((_, exponent)) => exponent.parse().unwrap_or(0),
        None => 0,
    }
}

/// The place of the last digit of `x`, if it is shown with this many significant `digits`.
fn last_place(x: f64, digits: i32) -> i32 {
    first_place(x) - digits + 1
}

/// `value` divided by `10^place`. Only its decimal exponent is changed, since a division of floats
/// could alter its digits.
fn shift_point(value: f64, place: i32) -> f64 {
    let scientific = format!("{value:e}");
    let Some((mantissa, _)) = scientific.split_once('e') else {
        return f64::NAN;
    };
    let exponent = first_place(value) - place;
    format!("{mantissa}e{exponent}").parse().unwrap_or(f64::NAN)
}

/// The text of `value`, rounded to a multiple of `10^place`.
///
/// A trailing 0 is always a digit that counts. So a value that is rounded to tens or more gets an
/// exponent.
fn text_to_place(value: f64, place: i32) -> String {
    let digits = format!("{:.0}", shift_point(value, place).abs().round());
    let is_zero = digits == "0";
    if is_zero && place > 0 {
        return digits;
    }
    let sign = if value < 0.0 && !is_zero { "−" } else { "" };
    let leading_place = place + digits.len() as i32 - 1;
    if place <= 0 && leading_place >= LOWEST_PLAIN_PLACE {
        format!("{sign}{}", insert_point(&digits, -place as usize))
    } else {
        let mantissa = insert_point(&digits, digits.len() - 1);
        let exponent = superscript(&leading_place.to_string());
        format!("{sign}{mantissa}·10{exponent}")
    }
}

/// Puts a point before the last `decimals` digits, with zeros in front if there are too few.
fn insert_point(digits: &str, decimals: usize) -> String {
    if decimals == 0 {
        return digits.to_owned();
    }
    let padded = format!("{digits:0>width$}", width = decimals + 1);
    let (whole, fraction) = padded.split_at(padded.len() - decimals);
    format!("{whole}.{fraction}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: f64, [lo, hi]: [f64; 2], digits: Option<u64>) -> String {
        let entry = round_estimates(&[Estimate::between(lo, value, hi)], digits).remove(0);
        entry.text + if entry.is_too_wide { "†" } else { "" }
    }

    #[test]
    fn a_mean_keeps_the_digits_that_its_interval_supports() {
        for (value, margin, text) in [
            (12.3456, 0.03, "12.35"),
            (12345.0, 300.0, "1.23·10⁴"),
            (12345.0, 3.0, "12345"),
            (99.96, 0.2, "100.0"),
            (-1.504, 0.02, "−1.50"),
            (-0.0004, 0.02, "0.00"),
            (3.2e-7, 4e-8, "3.2·10⁻⁷"),
            (1.04, 57.0, "1.0†"),
            (2.0, f64::INFINITY, "2.0†"),
            (40.0, 0.0, "40"),
            (0.125, 0.0, "0.125"),
            (1.0 / 3.0, 0.0, "0.33333"),
            (2e12, 0.0, "2·10¹²"),
            (f64::INFINITY, 0.0, "∞"),
        ] {
            assert_eq!(shown(value, [value - margin, value + margin], None), text);
        }
        assert_eq!(shown(12.3456, [12.0, 13.0], Some(5)), "12.346");
        assert_eq!(shown(9.996, [9.0, 11.0], Some(3)), "10.0");
    }

    #[test]
    fn exact_entries_that_differ_look_different() {
        let estimates = [1.0, 1.000_01, 2.345_671, 2.345_672, 1.0 / 3.0, 9e15 + 1.0]
            .map(|x| Estimate::between(x, x, x));
        let texts: Vec<String> = round_estimates(&estimates, None)
            .into_iter()
            .map(|entry| entry.text)
            .collect();
        assert_eq!(
            texts,
            [
                "1",
                "1.00001",
                "2.345671",
                "2.345672",
                "0.33333",
                "9000000000000001"
            ]
        );
    }
}
