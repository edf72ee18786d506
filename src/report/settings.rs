//! The values of a sweep's keys, as headings, legends and axes show them. Different values never
//! get the same text.
//!
//! The limits below are rough choices.
//!
//! A *setting* is the value that a key, such as `w` or `algorithm`, has at a grid point.

use std::collections::BTreeMap;

use super::digits::{self, ALL_DIGITS, USUAL_DIGITS};
use super::typeset::{self, superscript};
use crate::plan::{GridPoint, Plan};
use crate::theory::params::Value;

/// A value of at most this many digits was probably typed, and is shown in full. A longer one, such
/// as 1/6, is rounded.
const TYPED_DIGITS: usize = 9;
/// From this power of ten up, a round integer is written with an exponent: `10⁵`, but `10000`.
const LARGE_EXPONENT: i32 = 5;
/// A large integer counts as round if it ends in more zeros than this: `2.5·10⁷`, but `102400`.
const MAX_TRAILING_ZEROS: i32 = 2;
/// Below this power of ten, a number is written with an exponent: `10⁻⁵`, but `0.0001`.
const SMALL_EXPONENT: i32 = -4;

/// The text to show for each value of some keys.
///
/// All the values that a key has in the plan are told apart, so that one text means the same value
/// in every figure and table.
pub(crate) struct SettingTexts<'a> {
    /// For each key, the result of [`texts_by_value`].
    texts: BTreeMap<&'a str, BTreeMap<String, String>>,
}

impl<'a> SettingTexts<'a> {
    pub(crate) fn new(plan: &Plan, keys: impl IntoIterator<Item = &'a String>) -> Self {
        let mut texts = BTreeMap::new();
        for key in keys {
            let values = plan.points.iter().filter_map(|point| point.values.get(key));
            if plan.is_lower_bound(key) {
                texts.insert(key.as_str(), texts_rounded_down(values));
            } else {
                texts.insert(key.as_str(), texts_by_value(values));
            }
        }
        Self { texts }
    }

    /// The value of `key` at a grid point of the plan; empty if it has none. The key must be one of
    /// those that were given to `new`.
    pub(crate) fn value(&self, point: &GridPoint, key: &str) -> String {
        match point.values.get(key) {
            Some(value) => self.texts[key][&value.to_string()].clone(),
            None => String::new(),
        }
    }

    /// A key with its value at a grid point, as in `w = 16`. A value that is text, such as `rpe`,
    /// is given without its key.
    pub(crate) fn key_and_value(&self, point: &GridPoint, key: &str) -> String {
        match point.values.get(key) {
            None | Some(Value::Text(_)) => self.value(point, key),
            Some(_) => format!("{} = {}", typeset::formula(key), self.value(point, key)),
        }
    }
}

/// Maps the `to_string()` of each value to the text that is shown for it.
pub(crate) fn texts_by_value<'a>(
    values: impl Iterator<Item = &'a Value>,
) -> BTreeMap<String, String> {
    let distinct: BTreeMap<String, &Value> =
        values.map(|value| (value.to_string(), value)).collect();
    let numbers: Vec<f64> = distinct
        .values()
        .map(|value| value.number().unwrap_or(f64::NAN))
        .collect();
    // Round so that different numbers stay different. A setting is not a noisy result, so it may
    // keep all its digits. A text is passed as NaN, which keeps the lists in step.
    let rounded = digits::rounded_apart(&numbers, least_digits, |_| ALL_DIGITS);

    let mut texts = BTreeMap::new();
    for ((full_text, value), number) in distinct.into_iter().zip(rounded) {
        let text = match value {
            Value::Int(integer) => typeset_scientific(&format!("{integer:e}")),
            Value::Real(_) if number.is_finite() => typeset_scientific(&format!("{number:e}")),
            _ => full_text.clone(),
        };
        texts.insert(full_text, text);
    }
    texts
}

/// Maps the `to_string()` of each lower bound to the text that is shown for it. A bound is never
/// rounded up, so two that are close may look alike.
fn texts_rounded_down<'a>(bounds: impl Iterator<Item = &'a Value>) -> BTreeMap<String, String> {
    let mut texts = BTreeMap::new();
    for bound in bounds {
        let rounded = digits::round_down(bound.number().unwrap_or(0.0), USUAL_DIGITS);
        texts.insert(
            bound.to_string(),
            typeset_scientific(&format!("{rounded:e}")),
        );
    }
    texts
}

/// The fewest significant digits that a setting keeps. Integers and typed values keep all.
fn least_digits(number: f64) -> usize {
    if number.fract() == 0.0 || digits::count(number) <= TYPED_DIGITS {
        ALL_DIGITS
    } else {
        USUAL_DIGITS
    }
}

/// Typesets a number that `{:e}` wrote, with all its digits: `5e-2` as `0.05`, and `1e9` as `10⁹`.
fn typeset_scientific(scientific: &str) -> String {
    if let Some(magnitude) = scientific.strip_prefix('-') {
        return format!("−{}", typeset_scientific(magnitude));
    }
    let (mantissa, exponent) = scientific
        .split_once('e')
        .expect("the format has an exponent");
    let power = format!("10{}", superscript(exponent));
    let exponent: i32 = exponent.parse().expect("an exponent is an integer");
    let digits = mantissa.replace('.', "");
    // This count is negative for a number with decimals.
    let trailing_zeros = exponent + 1 - digits.len() as i32;

    let is_large_and_round = exponent >= LARGE_EXPONENT && trailing_zeros > MAX_TRAILING_ZEROS;
    if exponent < SMALL_EXPONENT || is_large_and_round {
        if mantissa == "1" {
            power
        } else {
            format!("{mantissa}·{power}")
        }
    } else if trailing_zeros >= 0 {
        digits + &"0".repeat(trailing_zeros as usize)
    } else if exponent < 0 {
        let leading_zeros = "0".repeat((-exponent - 1) as usize);
        format!("0.{leading_zeros}{digits}")
    } else {
        let (whole, decimals) = digits.split_at(exponent as usize + 1);
        format!("{whole}.{decimals}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(values: &[Value]) -> Vec<String> {
        let texts = texts_by_value(values.iter());
        values
            .iter()
            .map(|value| texts[&value.to_string()].clone())
            .collect()
    }

    #[test]
    fn settings_are_short() {
        let values = [
            0.05,
            16.0,
            1e9,
            2.5e7,
            1.0 / 6.0,
            1048576.0,
            1e-6,
            -2.0,
            0.0,
            1e4,
            12.5,
        ]
        .map(Value::Real);
        let texts = [
            "0.05",
            "16",
            "10⁹",
            "2.5·10⁷",
            "0.16667",
            "1048576",
            "10⁻⁶",
            "−2",
            "0",
            "10000",
            "12.5",
        ];
        assert_eq!(shown(&values), texts);
    }

    #[test]
    fn close_settings_stay_apart() {
        let reals = [1.0, 1.000_012, 1.0 + 1e-15, 1.0 / 3.0, 1.0 / 3.0 + 1e-7].map(Value::Real);
        assert_eq!(
            shown(&reals),
            [
                "1",
                "1.000012",
                "1.000000000000001",
                "0.3333333",
                "0.3333334"
            ]
        );
        assert_eq!(
            shown(&[1 << 53, (1 << 53) + 1].map(Value::Int)),
            ["9007199254740992", "9007199254740993"]
        );
    }
}
