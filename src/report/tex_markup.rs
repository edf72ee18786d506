//! TeX in a title or a label. It is printed as it was typed, so a warning says what to type instead.

use super::tables::latex::{LOWERED, MATH, PLAIN, RAISED};
use crate::error::quote::clipped;
use crate::plan::Figure;

/// Other names for characters that [`MATH`] has.
const ALIASES: [(char, &str); 4] = [('≤', "le"), ('≥', "ge"), ('≠', "ne"), ('φ', "phi")];
/// Commands that print their own name.
const OPERATORS: [&str; 5] = ["log", "ln", "exp", "min", "max"];
/// Commands that only change the font or the size of what follows.
const STYLES: [&str; 9] = [
    "mathrm", "mathbf", "mathit", "mathcal", "text", "textbf", "emph", "left", "right",
];

/// A warning for each text of a figure that has TeX in it.
pub(super) fn figure_warnings(figure: &Figure) -> Vec<String> {
    let mut texts = vec![
        ("title", figure.title.as_ref()),
        ("x_label", figure.x_label.as_ref()),
        ("y_label", figure.y_label.as_ref()),
        (
            "color_label",
            figure.color.as_ref().and_then(|color| color.label.as_ref()),
        ),
    ];
    texts.extend(
        figure
            .curves
            .iter()
            .map(|curve| ("label", Some(&curve.label))),
    );
    texts
        .into_iter()
        .filter_map(|(key, text)| warning(key, text?))
        .collect()
}

/// A warning, if the `text` of this `key` has TeX in it.
pub(super) fn warning(key: &str, text: &str) -> Option<String> {
    let has_command = text
        .split('\\')
        .skip(1)
        .any(|rest| meaning(command_name(rest)).is_some());
    if !has_command && !has_math_mode(text) {
        return None;
    }
    let plain = without_tex(text);
    let advice = if plain.contains('\\') {
        "type the characters themselves, as in \"w/ε² ≤ 10⁶\"".to_owned()
    } else {
        format!(
            "type the characters themselves: {key} = \"{}\"",
            clipped(&plain)
        )
    };
    Some(format!(
        "`{key}` is not read as TeX, so `{}` is printed as it is; {advice}",
        clipped(text)
    ))
}

/// Whether a text has `\(…\)` or `$…$`. A dollar sign before a digit, as in "$5 to $10", closes no formula.
fn has_math_mode(text: &str) -> bool {
    let closes_formula = |after: &str| !after.starts_with(|c: char| c.is_ascii_digit());
    let has_dollars = text.split('$').skip(2).any(closes_formula);
    has_dollars || (text.contains(r"\(") && text.contains(r"\)"))
}

/// The letters at the start of what follows a backslash.
fn command_name(rest: &str) -> &str {
    let end = rest
        .find(|c: char| !c.is_ascii_alphabetic())
        .unwrap_or(rest.len());
    &rest[..end]
}

/// What a command prints, if it is a known one.
fn meaning(name: &str) -> Option<String> {
    let commands = MATH
        .iter()
        .filter_map(|&(sign, tex)| Some((sign, command_name(tex.split_once('\\')?.1))));
    let sign = commands
        .chain(ALIASES)
        .find(|&(_, known)| !name.is_empty() && known == name);
    match sign {
        Some((sign, _)) => Some(sign.to_string()),
        None if OPERATORS.contains(&name) => Some(name.to_owned()),
        None => STYLES.contains(&name).then(String::new),
    }
}

/// The text in plain characters, as far as there are any. An unknown command stays.
fn without_tex(text: &str) -> String {
    let text = text
        .replace(r"\(", "")
        .replace(r"\)", "")
        .replace(r"\,", " ")
        .replace('$', "");
    let mut plain = String::new();
    let mut rest = text.as_str();
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let replacement = match c {
            '\\' => meaning(command_name(rest)).map(|meaning| (meaning, command_name(rest).len())),
            '^' => script(rest, RAISED),
            '_' => script(rest, LOWERED),
            '{' | '}' => Some((String::new(), 0)),
            _ => None,
        };
        let (replacement, length) = replacement.unwrap_or((c.to_string(), 0));
        plain += &replacement;
        rest = &rest[length..];
    }
    plain.replace("^*", "*")
}

/// The argument at the start of `rest` in raised or lowered `forms`, and the bytes that it takes there.
fn script(rest: &str, forms: &str) -> Option<(String, usize)> {
    let (argument, length) = match rest.strip_prefix('{') {
        Some(group) => group
            .split_once('}')
            .map(|(inside, _)| (inside, inside.len() + "{}".len()))?,
        None => (rest.get(..1)?, 1),
    };
    let shifted: Option<String> = argument
        .chars()
        .map(|c| forms.chars().nth(PLAIN.find(c)?))
        .collect();
    Some((shifted?, length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_warning_says_what_to_type() {
        for (text, advice) in [
            ("budget $B$", "x_label = \"budget B\""),
            (r"$w/\varepsilon^2 \le 10^{-3}$", "\"w/ε² ≤ 10⁻³\""),
            (r"\(x_1 \cdot \log \mathrm{n}\)", "\"x₁ · log n\""),
            (r"error over $k^*$", "\"error over k*\""),
            (r"\delta", "\"δ\""),
            (r"$\frac{é}{2}^é$", "as in"),
        ] {
            let warning = warning("x_label", text).unwrap();
            assert!(warning.contains(advice), "{warning}");
        }
    }

    #[test]
    fn prices_and_paths_are_no_tex() {
        for text in [
            "cost in $",
            "from $5 to $10",
            r"C:\data\points.csv",
            "w/eps^2",
            r"a \ b",
        ] {
            assert_eq!(warning("title", text), None, "{text}");
        }
    }
}
