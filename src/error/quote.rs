//! Users' text inside a message.

use std::collections::{BTreeMap, BTreeSet};

/// Without the control characters that a terminal would obey.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The characters of a text that fit into a message or a table.
pub(crate) const SHORT_TEXT_CHARS: usize = 60;

/// As many for a text that must identify something on its own, as a path in a legend does.
pub(crate) const LONG_TEXT_CHARS: usize = 240;

/// On one line, and short. The middle goes, since paths and commands differ at their ends.
pub(crate) fn clipped(text: &str) -> String {
    clipped_to(text, SHORT_TEXT_CHARS)
}

pub(crate) fn clipped_to(text: &str, most: usize) -> String {
    excerpt(text, most, &[])
}

/// Each text clipped to about `most` characters, but with the places at which it differs from those most like it.
/// Different texts stay different.
pub(crate) fn clipped_apart(texts: &[impl AsRef<str>], most: usize) -> Vec<String> {
    let texts = || texts.iter().map(AsRef::as_ref);
    let long: BTreeSet<&str> = texts()
        .filter(|text| text.chars().nth(most).is_some())
        .collect();
    let long: Vec<&str> = long.into_iter().collect();
    let shorten = |(i, text): (usize, &&str)| {
        let neighbours = [i.checked_sub(1), Some(i + 1)]
            .into_iter()
            .filter_map(|i| long.get(i?));
        let places: Vec<usize> = neighbours
            .flat_map(|other| differences(text, other))
            .collect();
        excerpt(text, most, &places)
    };
    let excerpts: Vec<String> = long.iter().enumerate().map(shorten).collect();
    let mut uses: BTreeMap<&str, usize> = BTreeMap::new();
    excerpts
        .iter()
        .for_each(|excerpt| *uses.entry(excerpt).or_default() += 1);
    let shown = |text: &str| match long.binary_search(&text) {
        Ok(i) if uses[excerpts[i].as_str()] == 1 => excerpts[i].clone(),
        _ => one_line(text),
    };
    texts().map(shown).collect()
}

/// The first and the last character of `text` that `other` does not share.
fn differences(text: &str, other: &str) -> [usize; 2] {
    let start = text
        .chars()
        .zip(other.chars())
        .take_while(|(a, b)| a == b)
        .count();
    let end = text
        .chars()
        .rev()
        .zip(other.chars().rev())
        .take_while(|(a, b)| a == b)
        .count();
    [start, text.chars().count().saturating_sub(end + 1)]
}

/// `most` characters from the two ends of a text, and a few around each of the `places`.
fn excerpt(text: &str, most: usize, places: &[usize]) -> String {
    const AROUND: usize = 8;
    let length = text.chars().count();
    let is_kept = |i: usize| {
        i < most / 2
            || length - i <= most - most / 2
            || places.iter().any(|place| place.abs_diff(i) <= AROUND)
    };
    let shown = |(i, c): (usize, char)| {
        if is_kept(i) {
            Some(c)
        } else {
            is_kept(i.saturating_sub(1)).then_some('…')
        }
    };
    one_line(
        &text
            .chars()
            .enumerate()
            .filter_map(shown)
            .collect::<String>(),
    )
}

/// Each on a new line, behind a bar.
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
        fn different_texts_stay_different(texts in prop::collection::vec("a{0,50}[bé]?a{0,50}[bé]?a{0,9}", 2..12)) {
            let shown: BTreeSet<String> = clipped_apart(&texts, 10).into_iter().collect();
            prop_assert_eq!(shown.len(), texts.iter().collect::<BTreeSet<_>>().len());
        }
    }
}
