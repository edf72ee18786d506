//! Tests of the syntax of formulas, and of their values as keys and in trials.

mod enclosures;

use proptest::prelude::*;

use super::*;
use crate::testing::{cases, mangled};

/// The value where `algorithm` is the text `rpe`, and every other name is undefined.
fn value<N: Arithmetic + for<'l> From<&'l Literal>>(text: &str) -> N {
    let formula = Formula::parse(text).unwrap_or_else(|fault| panic!("{text}: {fault}"));
    let is_text = |i| formula.names().nth(i) == Some("algorithm");
    formula
        .evaluate(&|i| {
            if is_text(i) {
                Operand::Text("rpe")
            } else {
                Operand::Number(N::from(&Literal::from_precise(
                    ArbitraryPrecision::Undefined,
                )))
            }
        })
        .unwrap()
}

#[test]
fn precedence_and_rounding_do_not_surprise() {
    let cases = [
        ("-2^2", -4.0),
        ("2^3^2", 512.0),
        ("2^-1 * 4", 2.0),
        ("1 - 2 - 3", -4.0),
        ("8 / 4 / 2 + 1e6", 1_000_001.0),
        ("1e-3*1E+3-1_000", -999.0),
        ("floor(1 / 0.05^2)", 400.0),
        ("ceil(1.1 * 100)", 110.0),
        ("round(0.285 * 100)", 29.0),
        ("1.15 * 100 >= 115", 1.0),
        ("9 * 0.07 == 0.63", 1.0),
        ("2^53 - 1 == 2^53", 0.0),
        ("not 1 > 2 and 0 or 3 != 3", 0.0),
        ("1 or 1 and 0", 1.0),
        (
            "(1 < 2) + (algorithm == 'rpe') + (algorithm != \"rpe\")",
            2.0,
        ),
        (
            "Log(7) + log2(8) + log10(1000) + H(0) + H(1) + ln(1) + exp(0)",
            11.0,
        ),
        ("min(3, 1, 2) + max(-1, abs(-5)) + sqrt(16)", 10.0),
        ("mod(7, 3) + 10 * mod(-7, 3) + 100 * mod(7, -3)", -179.0),
        ("mod(0.3, 0.1) + mod(5.5, 2)", 1.5),
        ("mod(2^53 - 1, 2)", 1.0),
        ("0 and unknown > 1", 0.0),
        ("unknown > 1 or true", 1.0),
    ];
    for (text, expected) in cases {
        assert_eq!(
            (value::<f64>(text), value::<RationalOrFloat>(text).to_f64()),
            (expected, expected),
            "{text}"
        );
    }
    for text in [
        "unknown > 1",
        "not unknown",
        "min(unknown, 1)",
        "unknown != unknown",
        "0 / 0",
        "mod(1, 0)",
    ] {
        assert!(
            value::<f64>(text).is_nan() && value::<RationalOrFloat>(text).to_f64().is_nan(),
            "{text}"
        );
    }
}

#[test]
fn parameters_are_exact() {
    assert_eq!(value::<RationalOrFloat>("16 / 0.1^2").to_i64(), Some(1600));
    assert_eq!(value::<RationalOrFloat>("9 * 0.07").to_f64(), 0.63);
    assert_eq!(
        value::<RationalOrFloat>("2^53 + 1").to_i64(),
        Some((1 << 53) + 1)
    );
    assert_eq!(value::<RationalOrFloat>("sqrt(2)^2").to_i64(), Some(2));
    assert!(!value::<RationalOrFloat>("(2^53 + 1) / 2").is_integer());
}

#[test]
fn a_key_is_not_spoiled_by_an_overflow_or_a_cancellation() {
    let key = |text: &str| {
        value::<KeyValue>(text)
            .checked()
            .map(|key| key.exact.to_f64())
    };
    assert_eq!(key("2^3000 / 2^3001"), Ok(0.5));
    assert_eq!(key("10 * (2^3000 > 2^2999)"), Ok(10.0));
    assert_eq!(key("1 - exp(-1e-20)"), Ok(1e-20));
    assert_eq!(key("ceil(sqrt(2^100 + 1)) - 2^50"), Ok(1.0));
    // In floats, the divisor is about −1.
    assert_eq!(key("1 / (exp(ln(1e15)) - 1e15)"), Ok(f64::INFINITY));
    assert_eq!(key("9^9^9^9"), Err(PrecisionLoss::Overflow));
    assert_eq!(key("exp(-1e19)"), Ok(0.0));
    assert_eq!(key("2^-100000"), Ok(0.0));
    // An id depends on the last bit, which here is not the nearest to the truth.
    assert_eq!(key("sqrt(2) * sqrt(3)"), Ok(2f64.sqrt() * 3f64.sqrt()));

    let lost = |text: &str| value::<KeyValue>(text).lost_digits();
    assert_eq!(
        [lost("0.1"), lost("1 / 3"), lost("sqrt(2)"), lost("1e-20")],
        [None, None, None, None]
    );
    assert_eq!(
        lost("1 - 1e-20").unwrap(),
        "99999999999999999999/100000000000000000000"
    );
    assert!(lost("1 - exp(-50)").is_some() && lost("2^53 + 1").is_some());
}

#[test]
fn faults_point_at_the_token() {
    let cases = [
        ("2n", "2n", "2 * n"),
        ("w * log(n)", "log", "log2"),
        ("sqr(n)", "sqr", "`sqrt`"),
        ("1 < n < 3", "<", "and"),
        ("n = 3", "=", "=="),
        ("n ** 2", "**", "^"),
        ("2 (n)", "(", "*"),
        ("(n", "", "close"),
        ("n +", "", "missing"),
        ("a == 'rpe", "'rpe", "close"),
    ];
    for (text, token, help) in cases {
        let fault = Formula::parse(text).unwrap_err();
        assert!(
            &text[fault.span.clone()] == token && fault.help.contains(help),
            "{text}: {fault:?}"
        );
    }
    assert!(
        Formula::parse(&"(".repeat(100_000))
            .unwrap_err()
            .cause
            .contains("1000")
    );
    assert!(
        Formula::parse(&"-(".repeat(400))
            .unwrap_err()
            .cause
            .contains("64")
    );
    assert!(
        Formula::parse("1 + 'a'")
            .unwrap()
            .evaluate::<f64>(&|_| unreachable!())
            .is_err()
    );
}

/// The value where `ratio` is `error/k_star`, and `eps` is as a plan stores it.
fn in_trial(text: &str, error: f64, k_star: f64, eps: f64) -> f64 {
    let formula = Formula::parse_valid(text);
    formula
        .value(&|i| {
            Operand::Number(match formula.names().nth(i).unwrap() {
                "ratio" => InputValue::Quotient(error, k_star),
                "error" => InputValue::Number(error),
                "k_star" => InputValue::Number(k_star),
                _ => InputValue::Number(eps),
            })
        })
        .value
}

#[test]
fn a_trials_conditions_are_decided_exactly() {
    let huge = (1u64 << 52) as f64;
    for (text, error, k_star, eps, expected) in [
        ("ratio == 1", huge + 1.0, huge, 0.0, 0.0),
        ("ratio <= 1", 2.0 * huge - 1.0, 2.0 * huge - 2.0, 0.0, 0.0),
        (
            "ratio - 1",
            2.0 * huge - 1.0,
            2.0 * huge - 2.0,
            0.0,
            1.0 / (2.0 * huge - 2.0),
        ),
        ("ceil(ratio)", huge + 1.0, huge, 0.0, 2.0),
        ("not (ratio - 1)", huge + 1.0, huge, 0.0, 0.0),
        ("error <= (1 + eps) * k_star", 44e14 + 1.0, 4e15, 0.1, 0.0),
        ("error <= (1 + eps) * k_star", 46e14, 4e15, 0.15, 1.0),
        ("error <= (1 + eps) * k_star", 115.0, 100.0, 0.15, 1.0),
        ("ratio - 1 <= eps", 101.0, 100.0, 0.01, 1.0),
        ("ratio - 1 == eps", 7.0, 6.0, 1.0 / 6.0, 1.0),
        ("eps^2 == error", 2.0, 1.0, 2f64.sqrt(), 1.0),
        ("error - Log(k_star)", 20.0, 1_048_575.0, 0.0, 0.0),
    ] {
        assert_eq!(in_trial(text, error, k_star, eps), expected, "{text}");
    }
}

#[test]
fn a_difference_is_built_from_its_parts() {
    let difference = Formula::parse_valid("a + b")
        .minus(&Formula::parse_valid("c - a").raised_by(&"-1/10".parse().unwrap()));
    assert!(difference.names().eq(["a", "b", "c"]));
    assert_eq!(
        difference
            .value(&|i| Operand::Number(InputValue::Number([1.0, 8.0, 11.0][i])))
            .value,
        0.0
    );
}

const VALID_FORMULA: &str = "2 * ln(2) * w * Log(n / w) >= max(1e6, -x^2) and a == 'b'";
const INSERTIONS: [&str; 10] = ["(", ")", "'", "e", "^", ".", "é", "9e999", ",", "0"];

proptest! {
    #![proptest_config(cases(3000))]

    #[test]
    fn mangled_text_never_panics(text in mangled(VALID_FORMULA, &INSERTIONS)) {
        match Formula::parse(&text) {
            Ok(formula) => {
                let value_of = |i: usize| Operand::Number(RationalOrFloat::from(i as i64));
                drop(formula.evaluate(&value_of));
            }
            Err(fault) => prop_assert!(text.get(fault.span).is_some()),
        }
    }
}
