//! Numbers and formulas for people to read.

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use super::digits::{self, USUAL_DIGITS};
use crate::plan::formula::Formula;
use crate::plan::{ALGORITHM_COLUMNS, column_of_either};
use crate::theory::math::fraction::from_decimal;

/// Numbers of these sizes are written without an exponent, and with all digits before the point.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-3..1e10;

/// A computed value to five significant digits, or more if it would look like a round number. Empty for NaN.
pub(crate) fn number(x: f64) -> String {
    numbers(&[x]).remove(0)
}

/// Computed values that are shown together. Each is as [`number`] gives it, with more digits where two would look alike.
pub(crate) fn numbers(values: &[f64]) -> Vec<String> {
    let least_digits = |x: f64| {
        let before_point = if PLAIN_SIZES.contains(&x.abs()) {
            (x.abs() as u64).to_string().len()
        } else {
            0
        };
        before_point.max(USUAL_DIGITS)
    };
    digits::rounded_apart(values, least_digits, digits::reliable)
        .into_iter()
        .map(in_full)
        .collect()
}

/// A number with all its digits. Empty for NaN.
pub(crate) fn in_full(x: f64) -> String {
    if x.is_nan() {
        String::new()
    } else if x.is_infinite() {
        if x > 0.0 { "∞" } else { "-∞" }.to_owned()
    } else if x == 0.0 || PLAIN_SIZES.contains(&x.abs()) {
        (x + 0.0).to_string()
    } else {
        let scientific = format!("{x:e}");
        let plain = x.to_string();
        if x.abs() > 1.0 && plain.len() < scientific.len() {
            plain
        } else {
            scientific
        }
    }
}

/// A fraction, and its decimal value unless it is whole.
pub(crate) fn fraction(x: &BigRational) -> String {
    if x.is_integer() {
        x.to_string()
    } else {
        format!("{x} ≈ {}", number(x.to_f64().unwrap_or(f64::NAN)))
    }
}

/// The ratio `1 + eps`: as one number if that is short and exact, and else as a sum, which keeps the digits of `eps`.
pub(crate) fn one_plus(eps: &BigRational) -> String {
    let ratio = eps + BigRational::one();
    let short = number(ratio.to_f64().unwrap_or(f64::NAN));
    if from_decimal(&short) == Some(ratio) {
        short
    } else {
        format!("1 + {}", number(eps.to_f64().unwrap_or(f64::NAN)))
    }
}

/// A time to about two digits, as in `0.3 s` or `4.5 h`.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..120.0 => roughly(seconds, "s"),
        ..7200.0 => roughly(seconds / 60.0, "min"),
        _ => roughly(seconds / 3600.0, "h"),
    }
}

pub(crate) fn bytes(bytes: f64) -> String {
    if bytes < 1e9 {
        roughly(bytes / 1e6, "MB")
    } else {
        roughly(bytes / 1e9, "GB")
    }
}

pub(crate) fn roughly(x: f64, unit: &str) -> String {
    format!("{} {unit}", number(format!("{x:.1e}").parse().unwrap_or(x)))
}

/// A count and its noun, as in `1 cell` or `3 cells`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As in `5 of 7 claims hold` or `1 of 1 claim holds`, from a verb's singular and plural.
pub(crate) fn part_of_whole(
    part: usize,
    whole: usize,
    noun: &str,
    [singular, plural]: [&str; 2],
) -> String {
    format!(
        "{part} of {} {}",
        counted(whole as u64, noun),
        if part == 1 || whole == 1 {
            singular
        } else {
            plural
        }
    )
}

/// A note with a capital and a full stop.
pub(crate) fn sentence(note: &str) -> String {
    let mut chars = note.chars();
    chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(chars)
        .chain(['.'])
        .collect()
}

pub(crate) fn superscript(digits: &str) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    digits.chars().map(raised).collect()
}

/// What is shown of a formula: its mean, or a quantile.
pub(crate) fn statistic(of: &Formula, quantile: Option<f64>) -> String {
    let text = formula(of.text());
    let is_measured = of
        .names()
        .any(|name| ALGORITHM_COLUMNS.contains(&column_of_either(name)));
    match quantile {
        Some(0.5) => format!("median {text}"),
        Some(level) => format!("{level}-quantile of {text}"),
        None if of.is_condition() => format!("Pr[{text}]"),
        None if is_measured => format!("mean {text}"),
        None => text,
    }
}

/// A formula with the paper's symbols: `w / eps^2` becomes `w/ε²`.
pub(crate) fn formula(text: &str) -> String {
    const WORDS: [(&str, &str); 5] = [
        ("eps", "ε"),
        ("delta", "δ"),
        ("gamma", "γ"),
        ("xi", "ξ"),
        ("k_star", "k*"),
    ];
    const SIGNS: [(&str, &str); 8] = [
        (" * ", "·"),
        ("*", "·"),
        (" / ", "/"),
        (" - ", " − "),
        ("<=", "≤"),
        (">=", "≥"),
        ("!=", "≠"),
        ("==", "="),
    ];
    let text = SIGNS.iter().fold(text.to_owned(), |text, (plain, symbol)| {
        text.replace(plain, symbol)
    });
    let mut set = String::new();
    for piece in text.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.')) {
        let word = piece.trim_end_matches(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'));
        let after = &piece[word.len()..];
        if set.ends_with('^') && after != "^" && word.parse::<u32>().is_ok() {
            set.pop();
            set += &superscript(word);
        } else {
            set += WORDS
                .iter()
                .find(|known| known.0 == word)
                .map_or(word, |known| known.1);
        }
        set += after;
    }
    set
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        let shown = [
            0.0,
            1000.0,
            7.217_88,
            1_234_567.8,
            0.001_25,
            1e12,
            -2.5e-7,
            f64::NAN,
        ]
        .map(number);
        assert_eq!(
            shown,
            [
                "0", "1000", "7.2179", "1234568", "0.00125", "1e12", "-2.5e-7", ""
            ]
        );
    }

    #[test]
    fn numbers_that_stand_together_look_different() {
        assert_eq!(
            numbers(&[1.0, 1.000_01, 0.999_999_7]),
            ["1", "1.00001", "0.9999997"]
        );
        assert_eq!(
            numbers(&[1e12, 1e12 + 1.0, f64::INFINITY]),
            ["1e12", "1000000000001", "∞"]
        );
    }

    #[test]
    fn a_ratio_keeps_the_digits_of_its_eps() {
        let shown = ["0.1", "0.00001", "0.000014", "1e-20"]
            .map(|eps| one_plus(&from_decimal(eps).unwrap()));
        assert_eq!(shown, ["1.1", "1.00001", "1 + 1.4e-5", "1 + 1e-20"]);
    }

    #[test]
    fn a_verb_agrees_with_its_count() {
        let said = [(1, 1), (1, 2), (0, 2)]
            .map(|(part, whole)| part_of_whole(part, whole, "claim", ["holds", "hold"]));
        assert_eq!(
            said,
            [
                "1 of 1 claim holds",
                "1 of 2 claims holds",
                "0 of 2 claims hold"
            ]
        );
    }

    #[test]
    fn formulas_get_the_papers_symbols() {
        assert_eq!(formula("w / eps^2"), "w/ε²");
        assert_eq!(
            formula("error <= 2 * k_star + steps^0.5"),
            "error ≤ 2·k* + steps^0.5"
        );
    }
}
