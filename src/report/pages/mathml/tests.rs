//! Tests that a typeset formula means what was written, and that a user's text stays text.

use proptest::prelude::*;

use super::*;
use crate::plan::formula::Operand;
use crate::plan::{Bounds, Claim, ClaimForm};
use crate::testing::cases;

/// The children of the element that has just begun, each as a line of text. A fraction is read as
/// `{a/b}`, a superscript as `{a^b}`, a subscript as `{a_b}`, and any other group as `{…}`.
fn read_children(html: &mut &str) -> Vec<String> {
    let mut children = Vec::new();
    while let Some((text, rest)) = html.split_once('<') {
        if !text.is_empty() {
            children.push(text.to_owned());
        }
        let (tag, rest) = rest.split_once('>').unwrap();
        *html = rest;
        let name = tag.split(' ').next().unwrap();
        if name.starts_with('/') {
            return children;
        }
        if name == "wbr" {
            continue;
        }
        let inner = read_children(html);
        let pair = |sign| {
            assert_eq!(inner.len(), 2, "<{name}> takes two elements");
            format!("{{{}{sign}{}}}", inner[0], inner[1])
        };
        children.push(match name {
            "mfrac" => pair("/"),
            "msup" => pair("^"),
            "msub" => pair("_"),
            "msqrt" => format!("sqrt{{{}}}", inner.concat()),
            "mrow" => format!("{{{}}}", inner.concat()),
            _ => inner.concat(),
        });
    }
    children.push((*html).to_owned());
    children
}

fn read(markup: Markup) -> String {
    let text = read_children(&mut markup.0.as_str()).concat();
    text.replace("&lt;", "<").replace("&gt;", ">")
}

fn typeset(text: &str, fractions: Fractions) -> String {
    read(tree::row(&Formula::parse_valid(text), fractions).into_markup())
}

#[test]
fn a_formula_gets_the_brackets_that_it_needs() {
    for (written, expected) in [
        ("((a)) + (b * c)", "a+b⋅c"),
        ("(a + b) * c", "(a+b)\u{2062}c"),
        ("a - (b - c)", "a−(b−c)"),
        ("a - -b", "a−(−b)"),
        ("a / b * c", "(a/b)⋅c"),
        ("a / (b * c)", "a/(b⋅c)"),
        ("a / b / c", "(a/b)/c"),
        ("1 / (2 * n)", "1/(2\u{2062}n)"),
        ("-2^2", "−{2^2}"),
        ("(-2)^2", "{{(−2)}^2}"),
        ("a^b^c", "{a^{b^c}}"),
        ("(a^b)^c", "{{({a^b})}^c}"),
        ("(a < b) * 2", "(a<b)⋅2"),
        ("(a or b) and not c == 1", "(aorb)andnot(c=1)"),
        ("a and b or c or d", "(aandb)orcord"),
        ("min(a, b, max(c, d))", "min(a,b,max(c,d))"),
        ("mod(mod(a, b), c)", "mod(mod(a,b),c)"),
        ("ceil(2 / xi) + abs(a)", "⌈2/ξ⌉+|a|"),
    ] {
        assert_eq!(typeset(written, Fractions::Slashed), expected, "{written}");
    }
}

#[test]
fn only_the_outermost_fractions_are_stacked() {
    for (written, expected) in [
        ("w / eps^2 * Log(n / w)", "{w/{ε^2}}⋅Log(n/w)"),
        ("(a + b) / (c / d)", "{{a+b}/{c/d}}"),
        ("(a / b)^2", "{{(a/b)}^2}"),
        ("2 * (1 / 2)", "2⋅{1/2}"),
    ] {
        assert_eq!(typeset(written, Fractions::Stacked), expected, "{written}");
    }
}

#[test]
fn numbers_keep_their_digits_and_names_get_their_symbols() {
    for (written, expected) in [
        ("1.000_000_000_000_000_000_01", "1.00000000000000000001"),
        ("1e-5000", "{10^−5000}"),
        ("n / 2e5", "n/(2⋅{10^5})"),
        ("1e6^2", "{{({10^6})}^2}"),
        ("true + false", "true+false"),
        ("k_star^2", "{{({k^∗})}^2}"),
        ("versus.probes + steps", "{probes_versus}+steps"),
    ] {
        assert_eq!(typeset(written, Fractions::Slashed), expected, "{written}");
    }
    let flag = Formula::from_name("rejected").equals_one();
    assert_eq!(read(inline(&flag)), "rejected=1");
}

#[test]
fn a_users_text_stays_text() {
    let quoted = Formula::parse_valid("input == '</math><script>&' and a < b");
    let name = Formula::from_name("<script>");
    for html in [inline(&quoted).0, inline(&name).0] {
        assert!(html.contains("&lt;script&gt;") && !html.contains("<script"));
    }
}

#[test]
fn only_a_long_formula_can_break() {
    let parts = |text| prose(text).0.matches("<math>").count();
    assert_eq!(parts("$(1 + eps) * k_star$"), 1);
    assert_eq!(parts("$probes + error + probes + error + probes$"), 3);
}

#[test]
fn prose_has_formulas_between_dollar_signs() {
    assert_eq!(read(prose("costs $Ω(w / eps^2)$.")), "costs Ω(w/{ε^2}).");
}

#[test]
fn a_claim_is_stated_with_its_bounds() {
    let stated = |of, at_least: Option<&str>, at_most: Option<&str>| {
        let bounds = Bounds::Between {
            at_least: at_least.map(Formula::parse_valid),
            at_most: at_most.map(Formula::parse_valid),
        };
        let of = Formula::parse_valid(of);
        read(statement(&Claim {
            title: String::new(),
            source: None,
            form: ClaimForm::Mean { of, bounds },
            versus: None,
            points: Vec::new(),
        }))
    };
    assert_eq!(stated("error", None, Some("k_star")), "𝔼[error]≤𝔼[{k^∗}]");
    assert_eq!(stated("error < 1", Some("2/3"), None), "Pr[error<1]≥{2/3}");
    assert_eq!(
        stated("probes", Some("n > 1"), Some("n")),
        "(n>1)≤𝔼[probes]≤n"
    );
}

/// Formulas in `a`, `b` and small numbers, with brackets around every operation.
fn formulas() -> impl Strategy<Value = String> {
    let leaves = prop::sample::select(vec!["a", "b", "2", "3", "2e1"]).prop_map(str::to_owned);
    leaves.prop_recursive(4, 16, 2, |inner| {
        let signs = prop::sample::select(vec!["+", "-", "*", "/", "^", "<"]);
        let binary = (inner.clone(), signs, inner.clone());
        prop_oneof![
            5 => binary.prop_map(|(left, sign, right)| format!("({left} {sign} {right})")),
            1 => inner.prop_map(|operand| format!("(-{operand})")),
        ]
    })
}

fn value(text: &str) -> f64 {
    let formula = Formula::parse_valid(text);
    let value_of = |index| Operand::Number(if formula.name(index) == "a" { 1.7 } else { 0.6 });
    formula.evaluate(&value_of).unwrap()
}

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn a_formula_that_is_read_back_has_the_same_value(written in formulas()) {
        let expected = value(&written);
        for fractions in [Fractions::Slashed, Fractions::Stacked] {
            let seen = typeset(&written, fractions)
                .replace(['⋅', '\u{2062}'], "*")
                .replace('−', "-")
                .replace('{', "(")
                .replace('}', ")");
            let found = value(&seen);
            // Products may be grouped differently, which changes the last bits.
            let is_close = (found - expected).abs() <= 1e-6 * expected.abs().max(1.0);
            prop_assert!(is_close || !expected.is_finite(), "{seen}");
        }
    }
}
