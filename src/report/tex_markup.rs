//! Warnings about TeX in a title or a label. TeX is printed as it was typed, so each warning says
//! which plain characters to type instead.
//!
//! For example, for the title `$w/\varepsilon^2$` the warning suggests `w/ε²`. `MATH_SYMBOLS` pairs
//! characters with their TeX, and is read backwards here. `SUPERSCRIPTS` and `SUBSCRIPTS` are the
//! raised and the lowered forms of the characters in `SCRIPT_BASES`, in the same order.

use super::tables::latex::{MATH_SYMBOLS, SCRIPT_BASES, SUBSCRIPTS, SUPERSCRIPTS};
use crate::error::quote::clipped;
use crate::plan::{Figure, Pivot};

/// Other commands for characters that [`MATH_SYMBOLS`] has.
const ALIASES: [(char, &str); 4] = [('≤', "le"), ('≥', "ge"), ('≠', "ne"), ('φ', "phi")];
/// Commands that print their own name.
const OPERATORS: [&str; 5] = ["log", "ln", "exp", "min", "max"];
/// Commands that only change the font or the size of what follows.
const STYLES: [&str; 9] = [
    "mathrm", "mathbf", "mathit", "mathcal", "text", "textbf", "emph", "left", "right",
];

/// A warning for each text of a figure that has TeX in it.
pub(super) fn figure_warnings(figure: &Figure) -> Vec<String> {
    let color_label = figure.color.as_ref().and_then(|color| color.label.as_ref());
    let mut texts = vec![
        ("title", figure.title.as_ref()),
        ("x_label", figure.x_label.as_ref()),
        ("y_label", figure.y_label.as_ref()),
        ("color_label", color_label),
    ];
    for curve in &figure.curves {
        texts.push(("label", Some(&curve.label)));
    }
    for (key, text) in figure.wording.texts() {
        texts.push((key, Some(text)));
    }
    texts
        .into_iter()
        .filter_map(|(key, text)| warning(key, text?))
        .collect()
}

/// A warning for each text of a `[[table]]` that has TeX in it.
pub(super) fn table_warnings(table: &Pivot) -> Vec<String> {
    let mut texts = Vec::from_iter(table.title.iter().map(|title| ("title", title)));
    texts.extend(table.wording.texts());
    let warnings = texts
        .into_iter()
        .filter_map(|(key, text)| warning(key, text));
    warnings.collect()
}

/// A warning if `text`, which the config gives for `key`, has TeX in it.
fn warning(key: &str, text: &str) -> Option<String> {
    if !has_known_command(text) && !has_math_mode(text) {
        return None;
    }
    let plain = without_tex(text);
    let has_unknown_command = plain.contains('\\');
    let advice = if has_unknown_command {
        "type the characters themselves, as in \"w/ε² ≤ 10⁶\"".to_owned()
    } else {
        let plain = clipped(&plain);
        format!("type the characters themselves: {key} = \"{plain}\"")
    };
    Some(format!(
        "`{key}` is not read as TeX, so `{}` is printed as it is; {advice}",
        clipped(text)
    ))
}

/// Whether a text has a command such as `\delta`. Other backslashes may be those of a path.
fn has_known_command(text: &str) -> bool {
    let mut after_backslashes = text.split('\\').skip(1);
    after_backslashes.any(|rest| command_output(command_name(rest)).is_some())
}

/// Whether a text has `\(…\)` or `$…$`. A dollar sign before a digit, as in "$5 to $10", closes no
/// formula.
fn has_math_mode(text: &str) -> bool {
    let closes_formula = |after: &str| !after.starts_with(|c: char| c.is_ascii_digit());
    // Only the second dollar sign, or a later one, can close a formula.
    let has_dollars = text.split('$').skip(2).any(closes_formula);
    has_dollars || (text.contains(r"\(") && text.contains(r"\)"))
}

/// The letters at the start of `rest`, which is the text after a backslash.
fn command_name(rest: &str) -> &str {
    let end = rest.find(|c: char| !c.is_ascii_alphabetic());
    &rest[..end.unwrap_or(rest.len())]
}

/// What a command prints, or `None` if it is unknown.
fn command_output(name: &str) -> Option<String> {
    if let Some(symbol) = command_symbol(name) {
        Some(symbol.to_string())
    } else if OPERATORS.contains(&name) {
        Some(name.to_owned())
    } else if STYLES.contains(&name) {
        Some(String::new())
    } else {
        None
    }
}

/// The character that a command stands for, such as δ for `delta`.
fn command_symbol(name: &str) -> Option<char> {
    if name.is_empty() {
        return None;
    }
    for &(symbol, tex) in MATH_SYMBOLS {
        if let Some((_, rest)) = tex.split_once('\\')
            && command_name(rest) == name
        {
            return Some(symbol);
        }
    }
    let (symbol, _) = ALIASES.into_iter().find(|&(_, alias)| alias == name)?;
    Some(symbol)
}

/// Replaces the TeX in a text by plain characters, as far as there are any. An unknown command
/// stays.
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
        // The plain text for the markup that starts at `c`, and the text that follows that markup.
        let converted = match c {
            '\\' => convert_command(rest),
            '^' => convert_script(rest, SUPERSCRIPTS),
            '_' => convert_script(rest, SUBSCRIPTS),
            '{' | '}' => Some((String::new(), rest)),
            _ => None,
        };
        if let Some((replacement, after)) = converted {
            plain += &replacement;
            rest = after;
        } else {
            plain.push(c);
        }
    }
    plain.replace("^*", "*")
}

/// Converts the command whose name starts `rest`. Returns its output and the text after it.
fn convert_command(rest: &str) -> Option<(String, &str)> {
    let name = command_name(rest);
    Some((command_output(name)?, &rest[name.len()..]))
}

/// Converts the argument of a `^` or `_`, which starts `rest`, to characters of `alphabet`. Returns
/// them and the text after the argument, or `None` if the alphabet lacks one.
fn convert_script<'a>(rest: &'a str, alphabet: &str) -> Option<(String, &'a str)> {
    let (argument, after) = match rest.strip_prefix('{') {
        Some(group) => group.split_once('}')?,
        None => rest.split_at_checked(1)?,
    };
    let mut script = String::new();
    for c in argument.chars() {
        let position = SCRIPT_BASES.find(c)?;
        script.push(alphabet.chars().nth(position)?);
    }
    Some((script, after))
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
