//! Templates: in a path or a command that prints a table of points, `{key}` stands for the value of
//! that key, and `{{key}}` for the text `{key}`. All other braces are plain text.

use crate::plan::is_name;

/// A part of a template.
#[derive(Debug, PartialEq)]
pub(super) enum TemplatePiece<'a> {
    /// Text that stays as it is.
    Text(&'a str),
    /// The name of a key, whose value goes here.
    Key(&'a str),
}

/// Splits a template into its texts and keys.
pub(super) fn parse(template: &str) -> Vec<TemplatePiece<'_>> {
    let mut pieces = Vec::new();
    let mut rest = template;
    // Each round takes a chunk of the text that ends with a closing brace.
    while let Some(closing) = rest.find('}') {
        let chunk = &rest[..=closing];
        rest = &rest[closing + 1..];
        if let Some((before, key)) = chunk[..closing].rsplit_once('{')
            && key.split('.').all(is_name)
        {
            if let Some(before_braces) = before.strip_suffix('{')
                && let Some(after_braces) = rest.strip_prefix('}')
            {
                // The braces are doubled, as in `{{key}}`. The outer pair is dropped, and `{key}`
                // stays as text.
                pieces.push(TemplatePiece::Text(before_braces));
                pieces.push(TemplatePiece::Text(&chunk[before.len()..]));
                rest = after_braces;
            } else {
                pieces.push(TemplatePiece::Text(before));
                pieces.push(TemplatePiece::Key(key));
            }
        } else {
            pieces.push(TemplatePiece::Text(chunk));
        }
    }
    pieces.push(TemplatePiece::Text(rest));
    pieces
}

/// The keys that a template names.
pub(super) fn keys(template: &str) -> impl Iterator<Item = &str> {
    parse(template).into_iter().filter_map(|piece| match piece {
        TemplatePiece::Key(key) => Some(key),
        TemplatePiece::Text(_) => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_in_single_braces_is_a_key() {
        let shown = |text: &str| -> String {
            let show = |piece| match piece {
                TemplatePiece::Text(text) => text.to_owned(),
                TemplatePiece::Key(key) => format!("<{key}>"),
            };
            parse(text).into_iter().map(show).collect()
        };
        assert_eq!(shown("a{m}-{draw.i}{é}.csv"), "a<m>-<draw.i><é>.csv");
        assert_eq!(
            shown("{{m}} {{m} {m}} {} {1} {a b} } {"),
            "{m} {<m> <m>} {} {1} {a b} } {"
        );
    }
}
