//! A number with the digits that its interval supports.

use crate::analysis::Estimate;
use crate::report::digits::{self, USUAL_DIGITS};
use crate::report::typeset::superscript;

/// A whole number below this is written out, if it is known exactly.
const PLAIN_INTEGERS: f64 = 1e6;
/// Of a value whose interval supports none.
const UNSUPPORTED_DIGITS: i32 = 2;

/// For each entry of a table, its text, and whether its interval is too wide to support any digit.
///
/// Without `digits`, entries that are known exactly get as many as tell them apart.
pub(super) fn rounded(estimates: &[Estimate], digits: Option<u64>) -> Vec<(String, bool)> {
    let is_exact = |estimate: &Estimate| {
        digits.is_none() && estimate.value.is_finite() && estimate.margin() == 0.0
    };
    let exact: Vec<f64> = estimates
        .iter()
        .map(|each| if is_exact(each) { each.value } else { f64::NAN })
        .collect();
    let least_digits = |value: f64| {
        if is_plain_integer(value) {
            digits::ALL_DIGITS
        } else {
            USUAL_DIGITS
        }
    };
    let apart = digits::rounded_apart(&exact, least_digits, digits::reliable);
    let entry = |(estimate, value): (&Estimate, f64)| {
        if is_exact(estimate) {
            (in_full(value), false)
        } else {
            to_supported_digits(estimate, digits)
        }
    };
    estimates.iter().zip(apart).map(entry).collect()
}

fn is_plain_integer(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < PLAIN_INTEGERS
}

fn in_full(value: f64) -> String {
    let last = exponent(value) + 1 - digits::count(value) as i32;
    to_place(value, if is_plain_integer(value) { 0 } else { last })
}

/// The text of an estimate, and whether its interval is too wide to support any digit.
///
/// The last digit is in the place of the first digit of the interval's reach: 12.345 ± 0.03 is 12.35, and 12345 ± 300
/// is 1.23·10⁴. So no digit before the last is in doubt, but for a carry.
fn to_supported_digits(estimate: &Estimate, digits: Option<u64>) -> (String, bool) {
    let value = estimate.value;
    if !value.is_finite() {
        let text = if estimate.precision_loss().is_some() {
            "unknown"
        } else if value.is_nan() {
            "undefined"
        } else if value > 0.0 {
            "∞"
        } else {
            "−∞"
        };
        return (text.to_owned(), false);
    }
    let reach = estimate.margin();
    // A mean near 0 has no digit of its own, but its place says how near it is.
    let spans_zero = estimate.lo <= 0.0
        && 0.0 <= estimate.hi
        && estimate.hi - estimate.lo <= 2.0 * reach.min(1.0);
    let is_unsupported =
        !reach.is_finite() || (reach > 0.0 && exponent(reach) > exponent(value) && !spans_zero);
    let significant = |digits: i32| exponent(value) - digits + 1;
    let last = match digits {
        Some(digits) => {
            exponent(
                format!("{value:.*e}", digits as usize - 1)
                    .parse()
                    .unwrap_or(value),
            ) - digits as i32
                + 1
        }
        None if is_unsupported => significant(UNSUPPORTED_DIGITS),
        None => exponent(reach).max(significant(15)),
    };
    (to_place(value, last), is_unsupported)
}

/// The power of ten of the first digit; 0 for 0.
fn exponent(x: f64) -> i32 {
    format!("{x:e}")
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse().ok())
        .unwrap_or(0)
}

/// Rounded to a multiple of `10^last`. A 0 at its end is always a digit that counts.
fn to_place(value: f64, last: i32) -> String {
    let units = format!("{value:e}")
        .split_once('e')
        .map_or(f64::NAN, |(mantissa, _)| {
            format!("{mantissa}e{}", exponent(value) - last)
                .parse()
                .unwrap_or(f64::NAN)
        });
    let digits = format!("{:.0}", units.abs().round());
    let first = last + digits.len() as i32 - 1;
    let sign = if value < 0.0 && digits != "0" {
        "−"
    } else {
        ""
    };
    let with_point = |digits: &str, decimals: usize| {
        let padded = format!("{digits:0>width$}", width = decimals + 1);
        let (whole, fraction) = padded.split_at(padded.len() - decimals);
        if decimals == 0 {
            whole.to_owned()
        } else {
            format!("{whole}.{fraction}")
        }
    };
    if digits == "0" && last > 0 {
        "0".to_owned()
    } else if last <= 0 && first >= -4 {
        format!("{sign}{}", with_point(&digits, -last as usize))
    } else {
        format!(
            "{sign}{}·10{}",
            with_point(&digits, digits.len() - 1),
            superscript(&first.to_string())
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(value: f64, [lo, hi]: [f64; 2], digits: Option<u64>) -> String {
        let (text, is_unsupported) = rounded(&[Estimate::between(lo, value, hi)], digits).remove(0);
        text + if is_unsupported { "†" } else { "" }
    }

    #[test]
    fn a_mean_keeps_the_digits_that_its_interval_supports() {
        for (value, reach, text) in [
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
            assert_eq!(shown(value, [value - reach, value + reach], None), text);
        }
        assert_eq!(shown(12.3456, [12.0, 13.0], Some(5)), "12.346");
        assert_eq!(shown(9.996, [9.0, 11.0], Some(3)), "10.0");
    }

    #[test]
    fn exact_entries_that_differ_look_different() {
        let estimates = [1.0, 1.000_01, 2.345_671, 2.345_672, 1.0 / 3.0, 9e15 + 1.0]
            .map(|x| Estimate::between(x, x, x));
        let texts: Vec<String> = rounded(&estimates, None)
            .into_iter()
            .map(|entry| entry.0)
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
