//! Turns numbers, counts and formulas into text for people to read.

use std::sync::LazyLock;

use num_rational::BigRational;
use num_traits::{One as _, ToPrimitive as _};

use super::digits::{self, USUAL_DIGITS};
use crate::plan::formula::Formula;
use crate::plan::{ALGORITHM_COLUMNS, Registry, column_of_either};
use crate::theory::math::fraction::from_decimal;

/// Numbers of these magnitudes are written without an exponent, and with all digits before the
/// point.
const PLAIN_MAGNITUDES: std::ops::Range<f64> = 1e-3..1e10;

/// The names in formulas for which the paper has a symbol.
const NAME_SYMBOLS: [(&str, &str); 5] = [
    ("eps", "ε"),
    ("delta", "δ"),
    ("gamma", "γ"),
    ("xi", "ξ"),
    ("k_star", "k*"),
];

/// The operators in formulas that have a symbol, in the order in which they are replaced.
const OPERATOR_SYMBOLS: [(&str, &str); 8] = [
    (" * ", "·"),
    ("*", "·"),
    (" / ", "/"),
    (" - ", " − "),
    ("<=", "≤"),
    (">=", "≥"),
    ("!=", "≠"),
    ("==", "="),
];

/// A computed value to five significant digits, or more if it would look like a round number.
/// Empty for NaN.
pub(crate) fn number(x: f64) -> String {
    numbers(&[x]).remove(0)
}

/// A lower bound to five significant digits, and never above its value.
pub(crate) fn number_rounded_down(x: f64) -> String {
    in_full(digits::round_down(x, USUAL_DIGITS))
}

/// Computed values that are shown together. Each is as [`number`] gives it, with more digits where
/// two would look alike. The texts are in the order of `values`.
pub(crate) fn numbers(values: &[f64]) -> Vec<String> {
    let rounded = digits::rounded_apart(values, least_digits, digits::reliable);
    rounded.into_iter().map(in_full).collect()
}

/// The fewest significant digits that a computed value keeps.
fn least_digits(x: f64) -> usize {
    if !PLAIN_MAGNITUDES.contains(&x.abs()) {
        return USUAL_DIGITS;
    }
    let digits_before_point = (x.abs() as u64).to_string().len();
    digits_before_point.max(USUAL_DIGITS)
}

/// A number with all its digits. Empty for NaN.
pub(crate) fn in_full(x: f64) -> String {
    if x.is_nan() {
        String::new()
    } else if x.is_infinite() {
        if x > 0.0 { "∞" } else { "-∞" }.to_owned()
    } else if x == 0.0 || PLAIN_MAGNITUDES.contains(&x.abs()) {
        // Adding 0 turns −0 into 0.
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

/// The float that is nearest to a fraction.
pub(super) fn to_float(x: &BigRational) -> f64 {
    x.to_f64().unwrap_or(f64::NAN)
}

/// A fraction, and its decimal value unless it is whole.
pub(crate) fn fraction(x: &BigRational) -> String {
    if x.is_integer() {
        x.to_string()
    } else {
        format!("{x} ≈ {}", number(to_float(x)))
    }
}

/// The ratio `1 + eps`: as one number if that is short and exact, and otherwise as a sum, which
/// keeps the digits of `eps`.
pub(crate) fn one_plus(eps: &BigRational) -> String {
    let ratio = eps + BigRational::one();
    let short = number(to_float(&ratio));
    if from_decimal(&short) == Some(ratio) {
        short
    } else {
        format!("1 + {}", number(to_float(eps)))
    }
}

/// A time to two significant digits, as in `0.3 s` or `4.5 h`.
pub(crate) fn duration(seconds: f64) -> String {
    const MINUTE: f64 = 60.0;
    const HOUR: f64 = 60.0 * MINUTE;
    if seconds < 2.0 * MINUTE {
        roughly(seconds, "s")
    } else if seconds < 2.0 * HOUR {
        roughly(seconds / MINUTE, "min")
    } else {
        roughly(seconds / HOUR, "h")
    }
}

/// A size to two significant digits, as in `120 MB` or `4.5 GB`.
pub(crate) fn bytes(bytes: f64) -> String {
    const MEGABYTE: f64 = 1e6;
    const GIGABYTE: f64 = 1e9;
    if bytes < GIGABYTE {
        roughly(bytes / MEGABYTE, "MB")
    } else {
        roughly(bytes / GIGABYTE, "GB")
    }
}

/// A quantity to two significant digits, followed by its unit.
pub(crate) fn roughly(x: f64, unit: &str) -> String {
    let rounded = format!("{x:.1e}").parse().unwrap_or(x);
    format!("{} {unit}", number(rounded))
}

/// A count and its noun, as in `1 cell` or `3 cells`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    let plural_ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural_ending}")
}

/// A count and its noun as [`counted`] gives them, but with a comma after each thousand.
pub(crate) fn counted_for_reading(count: u64, noun: &str) -> String {
    let mut text = counted(count, noun);
    let mut group_start = count.to_string().len();
    while group_start > 3 {
        group_start -= 3;
        text.insert(group_start, ',');
    }
    text
}

/// A phrase such as `5 of 7 claims hold` or `1 of 1 claim holds`, from a noun and the two forms of
/// a verb.
pub(crate) fn part_of_whole(
    part: usize,
    whole: usize,
    noun: &str,
    [singular, plural]: [&str; 2],
) -> String {
    let is_singular = part == 1 || whole == 1;
    let verb = if is_singular { singular } else { plural };
    format!("{part} of {} {verb}", counted(whole as u64, noun))
}

/// Gives a note a full stop, and a capital unless it starts with a name such as `bayes` or `k*`.
pub(crate) fn sentence(note: &str) -> String {
    static BUILT_IN: LazyLock<Registry> = LazyLock::new(Registry::default);
    let first_word = note.split(' ').next().unwrap_or_default();
    let mut algorithms = BUILT_IN.algorithms.iter();
    if first_word == "k*" || algorithms.any(|algorithm| algorithm.name() == first_word) {
        return format!("{note}.");
    }
    let mut rest = note.chars();
    match rest.next() {
        Some(first) => format!("{}{}.", first.to_uppercase(), rest.as_str()),
        None => ".".to_owned(),
    }
}

/// Raises the text of an integer: `-12` becomes `⁻¹²`.
pub(crate) fn superscript(integer: &str) -> String {
    const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| match c.to_digit(10) {
        Some(digit) => RAISED_DIGITS[digit as usize],
        None => '⁻',
    };
    integer.chars().map(raise).collect()
}

/// The name of what a figure or a table shows of a formula: its mean, or else the given quantile.
///
/// A formula that uses no result of the algorithm, such as `n / w`, is not called a mean.
pub(crate) fn statistic(quantity: &Formula, quantile: Option<f64>) -> String {
    let text = formula(quantity.text());
    // The algorithm's results are `probes`, `error` and `ratio`. `column_of_either` drops the
    // prefix by which a formula names a column of the cell's partner.
    let is_measured = quantity
        .names()
        .any(|name| ALGORITHM_COLUMNS.contains(&column_of_either(name)));
    match quantile {
        Some(0.5) => format!("median {text}"),
        Some(level) => format!("{level}-quantile of {text}"),
        None if quantity.is_condition() => format!("Pr[{text}]"),
        None if is_measured => format!("mean {text}"),
        None => text,
    }
}

/// The paper's symbol for a name in a formula, if it has one.
pub(crate) fn symbol(name: &str) -> Option<&'static str> {
    let (_, symbol) = NAME_SYMBOLS.iter().find(|(known, _)| *known == name)?;
    Some(symbol)
}

/// A formula with the paper's symbols: `w / eps^2` becomes `w/ε²`.
pub(crate) fn formula(text: &str) -> String {
    let mut text = text.to_owned();
    for (operator, symbol) in OPERATOR_SYMBOLS {
        text = text.replace(operator, symbol);
    }

    // Each piece is a word (a name, a number or nothing) and the separator that ends it.
    let is_separator = |c: char| !(c.is_alphanumeric() || c == '_' || c == '.');
    let mut typeset = String::new();
    for piece in text.split_inclusive(is_separator) {
        let word = piece.trim_end_matches(is_separator);
        let separator = &piece[word.len()..];
        // The 2 of `n^2^k` is not the whole exponent, so it is not raised.
        let is_exponent = typeset.ends_with('^') && separator != "^";
        if is_exponent && word.parse::<u32>().is_ok() {
            typeset.pop();
            typeset += &superscript(word);
        } else {
            typeset += symbol(word).unwrap_or(word);
        }
        typeset += separator;
    }
    typeset
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_counts_get_commas() {
        let texts = [1, 999, 1000, 2_098_401].map(|count| counted_for_reading(count, "trial"));
        assert_eq!(
            texts,
            ["1 trial", "999 trials", "1,000 trials", "2,098,401 trials"]
        );
    }

    #[test]
    fn a_lower_bound_is_never_rounded_up() {
        let shown = [0.0, 0.3, 7.0, 9.999_999, 480.129].map(number_rounded_down);
        assert_eq!(shown, ["0", "0.3", "7", "9.9999", "480.12"]);
    }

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
    fn a_name_at_the_start_of_a_sentence_gets_no_capital() {
        let said = ["bayes knows it", "k* is 0", "the cost is 0"].map(sentence);
        assert_eq!(said, ["bayes knows it.", "k* is 0.", "The cost is 0."]);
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
