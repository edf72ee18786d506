//! Version 1 of the scores of `pairs`, which models from the first and second release need.
//!
//! A model is thresholds on scores, so it keeps its answers only on the scores that it was learnt
//! on. Where version 1 scores a comparison differently from today's version 2, a file of pairs has
//! those scores too, in the column `FEATURE@v1`. To *fold* a text is to reduce it to the form in
//! which it is compared. The folding in this file must never change.

use unicode_normalization::UnicodeNormalization as _;
use unicode_normalization::char::is_combining_mark;

const SUFFIX: &str = "@v1";

/// The name of the column that has a feature's scores of version 1.
pub(crate) fn column_name(feature: &str) -> String {
    format!("{feature}{SUFFIX}")
}

/// Whether a column of a file of pairs has this name only to hold scores of version 1.
pub(crate) fn is_column_name(name: &str) -> bool {
    name.ends_with(SUFFIX)
}

/// Folds a text for the measure `equal`: lower case, with single spaces.
pub(crate) fn fold_case(text: &str) -> String {
    let lower_case = text.to_lowercase();
    let words: Vec<&str> = lower_case.split_whitespace().collect();
    words.join(" ")
}

/// Folds a text for the other measures: words in lower case, without HTML entities or the marks on
/// Latin, Greek and Cyrillic letters.
pub(crate) fn fold_words(text: &str) -> String {
    let mut plain = String::new();
    let mut keeps_marks = false;
    for c in html_escape::decode_html_entities(text).nfkd() {
        if !is_combining_mark(c) {
            keeps_marks = c.is_alphabetic() && !takes_accents(c);
            plain.push(c);
        } else if keeps_marks {
            plain.push(c);
        }
    }
    let plain = plain.to_lowercase();
    let is_separator = |c: char| !c.is_alphanumeric() && !is_combining_mark(c);
    let words = plain.split(is_separator).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Whether a letter is in one of Unicode's blocks for Latin, Greek and Cyrillic.
fn takes_accents(letter: char) -> bool {
    matches!(
        u32::from(letter),
        0..=0x52f
            | 0x1c80..=0x1c8f
            | 0x1d00..=0x1fff
            | 0x2c60..=0x2c7f
            | 0xa640..=0xa69f
            | 0xa720..=0xa7ff
    )
}
