//! How many digits a number keeps, so that rounding never makes different values look alike.
//!
//! For example, 1.234561 and 1.234564 would both be 1.2346 to five digits, so each keeps seven. And
//! 0.99999997 is not shown as 1, which a reader would take to be exact.

use std::collections::HashMap;

/// The significant digits that a number keeps where nothing calls for more.
pub(crate) const USUAL_DIGITS: usize = 5;
/// The significant digits that tell any two floats apart.
pub(crate) const ALL_DIGITS: usize = 17;
/// Computed values that agree in this many digits differ only by the rounding errors of their
/// computation. A rough choice, a few digits short of the 15 or 16 that a float holds.
const RELIABLE_DIGITS: usize = 13;
/// A reader takes a number of at most this many digits, such as 1 or 0.125, to be exact.
const ROUND_DIGITS: usize = 3;
/// Floats hold every integer up to 2⁵³ exactly.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// The number of significant digits in the shortest decimal that stands for `value`.
pub(crate) fn count(value: f64) -> usize {
    let scientific = format!("{value:e}");
    let mantissa = scientific.chars().take_while(|&c| c != 'e');
    mantissa.filter(char::is_ascii_digit).count()
}

/// The most significant digits that are worth showing of a computed value.
pub(crate) fn reliable(value: f64) -> usize {
    let is_exact = value.fract() == 0.0 && value.abs() <= EXACT_INTEGERS;
    if is_exact {
        ALL_DIGITS
    } else {
        RELIABLE_DIGITS
    }
}

/// A computed value without the digits that come from the rounding errors of its computation.
pub(crate) fn without_rounding_errors(value: f64) -> f64 {
    round(value, reliable(value))
}

/// Rounds `value` to a number of significant digits.
fn round(value: f64, digits: usize) -> f64 {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded.is_finite() {
        // Adding 0 turns −0 into 0.
        rounded + 0.0
    } else {
        // The largest floats would round up to infinity.
        value
    }
}

/// The greatest number of some significant `digits` that is at most `value`, for a lower bound. A
/// value that is not positive is left as it is.
pub(crate) fn round_down(value: f64, digits: usize) -> f64 {
    if value <= 0.0 || !value.is_finite() {
        return value;
    }
    // Cutting the shortest decimal keeps a value such as 0.3, whose float is a little less.
    let scientific = format!("{value:e}");
    let (mantissa, exponent) = scientific
        .split_once('e')
        .expect("the format has an exponent");
    // The mantissa has a point after its first digit.
    let kept = &mantissa[..mantissa.len().min(digits + 1)];
    format!("{kept}e{exponent}").parse().unwrap_or(value)
}

/// Rounds each value to the fewest significant digits at which it looks neither like another of the
/// values nor like a round number that it is not.
///
/// `least_digits` and `most_digits` give the limits for each value. Two values that agree when
/// rounded to their `most_digits` count as equal. The result is in the order of `values`, and NaN
/// and infinite values are left as they are.
pub(crate) fn rounded_apart(
    values: &[f64],
    least_digits: impl Fn(f64) -> usize,
    most_digits: impl Fn(f64) -> usize,
) -> Vec<f64> {
    let precise: Vec<f64> = values
        .iter()
        .map(|&value| round(value, most_digits(value)))
        .collect();
    let mut shown = precise.clone();

    // Try one more digit at a time. `pending` has the indexes of the values that need more.
    let mut pending: Vec<usize> = (0..values.len())
        .filter(|&i| values[i].is_finite())
        .collect();
    let fewest_digits = values.iter().map(|&value| least_digits(value)).min();
    for digits in fewest_digits.unwrap_or(ALL_DIGITS)..ALL_DIGITS {
        let sole_values = sole_values(pending.iter().map(|&i| precise[i]), digits);
        let mut still_pending = Vec::new();
        for i in pending {
            let rounded = round(precise[i], digits);
            let is_unique = sole_values[&rounded.to_bits()].is_some();
            let is_exact = rounded == precise[i];
            // Rounding has left only a few digits and then zeros, as when 0.99999997 becomes 1.
            let looks_exact = count(rounded) <= ROUND_DIGITS.min(digits - 1);
            let has_enough_digits = digits >= least_digits(values[i]) && !looks_exact;
            if is_unique && (is_exact || has_enough_digits) {
                shown[i] = rounded;
            } else {
                still_pending.push(i);
            }
        }
        pending = still_pending;
    }
    shown
}

/// Rounds the values to `digits` significant digits. Maps the bits of each result to the one value
/// that rounds to it, or to `None` if several different values do.
fn sole_values(values: impl Iterator<Item = f64>, digits: usize) -> HashMap<u64, Option<f64>> {
    let mut sole_values = HashMap::new();
    for value in values {
        let rounded = round(value, digits);
        let sole_value = sole_values.entry(rounded.to_bits()).or_insert(Some(value));
        if *sole_value != Some(value) {
            *sole_value = None;
        }
    }
    sole_values
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    fn computed(values: &[f64]) -> Vec<f64> {
        rounded_apart(values, |_| USUAL_DIGITS, reliable)
    }

    #[test]
    fn only_values_that_would_look_alike_get_more_digits() {
        assert_eq!(
            computed(&[0.499_991_2, 0.499_992_3, 1.0 / 3.0]),
            [0.499_991, 0.499_992, 0.333_33]
        );
        assert_eq!(computed(&[1.234_5, 1.234_512_3]), [1.234_5, 1.234_51]);
    }

    #[test]
    fn no_value_looks_like_a_round_number_that_it_is_not() {
        assert_eq!(
            computed(&[1.000_012_3, 0.499_999_91]),
            [1.000_01, 0.499_999_9]
        );
    }

    #[test]
    fn the_rounding_errors_of_a_computation_are_not_shown() {
        assert_eq!(computed(&[0.1 + 0.2, 0.3]), [0.3, 0.3]);
        assert_eq!(computed(&[9e15, 9e15 + 1.0]), [9e15, 9e15 + 1.0]);
    }

    proptest! {
        #![proptest_config(cases(500))]

        #[test]
        fn rounding_keeps_the_order_of_close_values(
            base in prop_oneof![Just(1.0), Just(0.5), Just(-1e12), 1e-9..1e9],
            offsets in prop::collection::vec((-99..99, 3..18), 2..8),
        ) {
            let near = |&(units, place): &(i32, i32)| {
                base * (1.0 + f64::from(units) * 10f64.powi(-place))
            };
            let values: Vec<f64> = offsets.iter().map(near).collect();
            let least_digits = |value| if count(value) < 9 { 9 } else { 5 };
            let shown = rounded_apart(&values, least_digits, |_| ALL_DIGITS);
            for i in 0..values.len() {
                prop_assert!((shown[i] / values[i] - 1.0).abs() <= 5.1e-5);
                for j in 0..i {
                    prop_assert_eq!(shown[i].total_cmp(&shown[j]), values[i].total_cmp(&values[j]));
                }
            }
        }
    }
}
