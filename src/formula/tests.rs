use proptest::prelude::*;

use super::*;
use crate::testing::{cases, mangled};

fn value<N: Number>(text: &str) -> N {
    let formula = Formula::parse(text).unwrap_or_else(|fault| panic!("{text}: {fault}"));
    let is_text = |i| formula.names().nth(i) == Some("algorithm");
    formula
        .evaluate(&|i| {
            if is_text(i) {
                Operand::Text("rpe")
            } else {
                Operand::Number(N::literal(&Exact::Float(f64::NAN), f64::NAN))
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
        ("(1 < 2) + (algorithm == 'rpe') + (algorithm != \"rpe\")", 2.0),
        ("Log(7) + log2(8) + log10(1000) + H(0) + H(1) + ln(1) + exp(0)", 11.0),
        ("min(3, 1, 2) + max(-1, abs(-5)) + sqrt(16)", 10.0),
        ("mod(7, 3) + 10 * mod(-7, 3) + 100 * mod(7, -3)", -179.0),
        ("mod(0.3, 0.1) + mod(5.5, 2)", 1.5),
        ("mod(2^53 - 1, 2)", 1.0),
        ("0 and unknown > 1", 0.0),
        ("unknown > 1 or true", 1.0),
    ];
    for (text, expected) in cases {
        assert_eq!((value::<f64>(text), value::<Exact>(text).to_f64()), (expected, expected), "{text}");
    }
    for text in ["unknown > 1", "not unknown", "min(unknown, 1)", "unknown != unknown", "0 / 0", "mod(1, 0)"] {
        assert!(value::<f64>(text).is_nan() && value::<Exact>(text).to_f64().is_nan(), "{text}");
    }
}

#[test]
fn parameters_are_exact() {
    assert_eq!(value::<Exact>("16 / 0.1^2").to_i64(), Some(1600));
    assert_eq!(value::<Exact>("9 * 0.07").to_f64(), 0.63);
    assert_eq!(value::<Exact>("2^53 + 1").to_i64(), Some((1 << 53) + 1));
    assert_eq!(value::<Exact>("sqrt(2)^2").to_i64(), Some(2));
    assert!(!value::<Exact>("(2^53 + 1) / 2").is_integer());
    assert_eq!(value::<Exact>("9^9^9^9").to_f64(), f64::INFINITY);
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
        assert!(&text[fault.span.clone()] == token && fault.help.contains(help), "{text}: {fault:?}");
    }
    assert!(Formula::parse(&"(".repeat(100_000)).unwrap_err().cause.contains("1000"));
    assert!(Formula::parse(&"-(".repeat(400)).unwrap_err().cause.contains("64"));
    assert!(Formula::parse("1 + 'a'").unwrap().evaluate::<f64>(&|_| unreachable!()).is_err());
}

/// The value where `ratio` is `error/k_star`, and `eps` is as a plan stores it.
fn in_trial(text: &str, error: f64, k_star: f64, eps: f64) -> f64 {
    let formula = Formula::known(text);
    formula.value(&|i| {
        Operand::Number(match formula.names().nth(i).unwrap() {
            "ratio" => Given::Quotient(error, k_star),
            "error" => Given::Number(error),
            "k_star" => Given::Number(k_star),
            _ => Given::Number(eps),
        })
    })
}

#[test]
fn a_trials_conditions_are_decided_exactly() {
    let huge = (1u64 << 52) as f64;
    for (text, error, k_star, eps, expected) in [
        ("ratio == 1", huge + 1.0, huge, 0.0, 0.0),
        ("ratio <= 1", 2.0 * huge - 1.0, 2.0 * huge - 2.0, 0.0, 0.0),
        ("ratio - 1", 2.0 * huge - 1.0, 2.0 * huge - 2.0, 0.0, 1.0 / (2.0 * huge - 2.0)),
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
    let difference = Formula::known("a + b").minus(&Formula::known("c - a").raised_by(-0.1));
    assert!(difference.names().eq(["a", "b", "c"]));
    assert_eq!(difference.value(&|i| Operand::Number(Given::Number([1.0, 8.0, 11.0][i]))), 0.0);
}

fn any_formula() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["x", "y", "0", "1", "2", "3", "0.5"][..]).prop_map(str::to_owned);
    leaf.prop_recursive(3, 12, 2, |inner| {
        let function =
            prop::sample::select(&["-", "not ", "ln", "Log", "H", "sqrt", "exp", "abs", "floor", "round"][..]);
        let operator = prop::sample::select(&["+", "-", "*", "/", "^", "<", "==", "and"][..]);
        prop_oneof![
            1 => (function, inner.clone()).prop_map(|(f, a)| format!("({f}({a}))")),
            3 => (inner.clone(), operator, inner.clone()).prop_map(|(a, op, b)| format!("({a} {op} {b})")),
            1 => (inner.clone(), inner).prop_map(|(a, b)| format!("min({a}, {b})")),
        ]
    })
}

proptest! {
    #![proptest_config(cases(3000))]

    #[test]
    fn the_extent_holds_every_finite_value(text in any_formula(), ends in prop::array::uniform2(prop::array::uniform3(-4..=4i8))) {
        let formula = Formula::parse(&text).unwrap();
        let of = |i: usize| ends[i].map(|end| f64::from(end) / 2.0);
        let extent = formula.evaluate(&|i| Operand::Number(Extent::hull(of(i)))).unwrap();
        let value: f64 = formula.evaluate(&|i| Operand::Number(of(i)[0])).unwrap();
        let slack = 1e-9 * (1.0 + value.abs());
        // Dividing by a zero of either sign is outside the reals, and so is all that is computed from it.
        let divides_by_zero = text.contains(['/', '^']) && formula.evaluate(&|i| Operand::Number(of(i)[0] + 1e-9)).is_ok_and(|near: f64| (near - value).abs() > 1e-3 || near.is_nan());
        prop_assert!(!value.is_finite() || divides_by_zero || (extent.low - slack <= value && value <= extent.high + slack), "{value} {extent:?}");
    }

    #[test]
    fn floats_give_what_fractions_would(text in any_formula(), counts in prop::array::uniform2((-6..=6i8, 1..=6i8))) {
        let formula = Formula::parse(&text).unwrap();
        let given = |i: usize| Operand::Number(Given::Quotient(counts[i].0.into(), counts[i].1.into()));
        let fast = formula.value(&given);
        let exact = formula.exact_value(&given);
        // A zero's sign decides that of an infinity, and fractions have none.
        let may_be_infinite = !exact.is_finite() || !fast.is_finite();
        prop_assert!(may_be_infinite || (fast - exact).abs() <= 1e-9 * exact.abs(), "{fast} against {exact}");
    }

    #[test]
    fn mangled_text_never_panics(text in mangled("2 * ln(2) * w * Log(n / w) >= max(1e6, -x^2) and a == 'b'", &["(", ")", "'", "e", "^", ".", "é", "9e999", ",", "0"])) {
        match Formula::parse(&text) {
            Ok(formula) => drop(formula.evaluate(&|i| Operand::Number(Exact::from(i as i64)))),
            Err(fault) => prop_assert!(text.get(fault.span).is_some()),
        }
    }
}
