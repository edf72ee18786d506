//! Quoting users' text in messages, tables and legends: short, and safe to print on a terminal.

use std::collections::{BTreeMap, BTreeSet};

/// The number of characters to which a text is clipped in a message or a table.
pub(crate) const SHORT_TEXT_CHARS: usize = 60;

/// The number of characters for a text that must identify something on its own, as a path in a
/// legend does.
pub(crate) const LONG_TEXT_CHARS: usize = 240;

/// The characters that are kept on each side of a difference between two texts: about a word.
const CHARS_AROUND_DIFFERENCE: usize = 8;

/// `text` with a space for each control character, which a terminal would obey.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `text` on one line, and clipped to [`SHORT_TEXT_CHARS`].
pub(crate) fn clipped(text: &str) -> String {
    clipped_to(text, SHORT_TEXT_CHARS)
}

/// `text` on one line, with at most `max_chars` of its characters. The middle is replaced by `…`,
/// since paths and commands differ at their ends.
pub(crate) fn clipped_to(text: &str, max_chars: usize) -> String {
    excerpt(text, max_chars, &[])
}

/// Clips each text to about `max_chars` characters, so that different texts stay different. Each
/// clipped text keeps the places at which it differs from the texts most like it.
pub(crate) fn clipped_apart(texts: &[impl AsRef<str>], max_chars: usize) -> Vec<String> {
    // Sort the distinct texts that are too long, so that similar ones are neighbours.
    let texts = || texts.iter().map(AsRef::as_ref);
    let is_long = |text: &&str| text.chars().nth(max_chars).is_some();
    let long: BTreeSet<&str> = texts().filter(is_long).collect();
    let long: Vec<&str> = long.into_iter().collect();

    // Clip each long text, but keep its differences from both neighbours.
    let mut excerpts = Vec::with_capacity(long.len());
    for (i, text) in long.iter().enumerate() {
        let mut kept_positions = Vec::new();
        if let Some(previous) = long[..i].last() {
            kept_positions.extend(outermost_differences(text, previous));
        }
        if let Some(next) = long.get(i + 1) {
            kept_positions.extend(outermost_differences(text, next));
        }
        excerpts.push(excerpt(text, max_chars, &kept_positions));
    }

    // Texts that share an excerpt even so are shown whole.
    let mut uses: BTreeMap<&str, usize> = BTreeMap::new();
    for excerpt in &excerpts {
        *uses.entry(excerpt).or_default() += 1;
    }
    let shown = |text: &str| match long.binary_search(&text) {
        Ok(i) if uses[excerpts[i].as_str()] == 1 => excerpts[i].clone(),
        _ => one_line(text),
    };
    texts().map(shown).collect()
}

/// The positions of the first and the last character of `text` that `other` does not share.
fn outermost_differences(text: &str, other: &str) -> [usize; 2] {
    let from_start = text.chars().zip(other.chars());
    let from_end = text.chars().rev().zip(other.chars().rev());
    let common_prefix = from_start.take_while(|(a, b)| a == b).count();
    let common_suffix = from_end.take_while(|(a, b)| a == b).count();
    [
        common_prefix,
        text.chars().count().saturating_sub(common_suffix + 1),
    ]
}

/// `max_chars` characters from the two ends of a text, and a few around each of `kept_positions`.
/// Each stretch that is left out becomes one `…`.
fn excerpt(text: &str, max_chars: usize, kept_positions: &[usize]) -> String {
    let length = text.chars().count();
    let head_chars = max_chars / 2;
    let tail_chars = max_chars - head_chars;
    let is_kept = |i: usize| {
        let is_near = |position: &usize| position.abs_diff(i) <= CHARS_AROUND_DIFFERENCE;
        i < head_chars || length - i <= tail_chars || kept_positions.iter().any(is_near)
    };
    let mut excerpt = String::new();
    for (i, character) in text.chars().enumerate() {
        if is_kept(i) {
            excerpt.push(character);
        } else if is_kept(i.saturating_sub(1)) {
            excerpt.push('…');
        }
    }
    one_line(&excerpt)
}

/// Lines of a program's output, to follow a message: each on a new line, behind a bar.
pub(crate) fn quoted_lines<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines
        .map(|line| format!("\n  | {}", one_line(line)))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    #[test]
    fn both_ends_stay() {
        assert_eq!(clipped_to("data/é/2024/a.csv", 10), "data/…a.csv");
        assert_eq!(clipped_to("data\na.csv", 10), "data a.csv");
    }

    #[test]
    fn a_difference_in_the_middle_stays() {
        let paths = ["2023", "2024", "2023"].map(|year| format!("{0}/{year}/{0}", "x".repeat(100)));
        let shown = clipped_apart(&paths, SHORT_TEXT_CHARS);
        assert!(shown[0].contains("/2023/") && shown[1].contains("/2024/") && shown[2] == shown[0]);
        assert!(shown.iter().all(|text| text.chars().count() < 90));
    }

    proptest! {
        #![proptest_config(cases(300))]

        #[test]
        fn different_texts_stay_different(
            texts in prop::collection::vec("a{0,50}[bé]?a{0,50}[bé]?a{0,9}", 2..12),
        ) {
            let shown: BTreeSet<String> = clipped_apart(&texts, 10).into_iter().collect();
            prop_assert_eq!(shown.len(), texts.iter().collect::<BTreeSet<_>>().len());
        }
    }
}
