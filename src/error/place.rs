//! Where in a user's text something went wrong.
//!
//! A place is printed as a compiler prints one: the file, line and column, an *excerpt* of the
//! line, and carets (`^`) under the *marked* characters.

use std::fmt;
use std::ops::Range;

#[cfg(feature = "harness")]
use unicode_width::UnicodeWidthStr as _;

/// A stretch of one line in a user's text.
#[derive(Clone, Debug)]
pub struct Place {
    file: String,
    line: usize,
    column: usize,
    /// The part of the line that is shown, with spaces in place of control characters.
    excerpt: String,
    /// Where the carets stand under the excerpt. It is counted in the columns of a terminal, of
    /// which a character may take none or two.
    marked: Range<usize>,
}

impl Place {
    /// The file's name, or `command line`.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The number of the line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of the column, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

#[cfg(feature = "harness")]
impl Place {
    /// The most characters that are marked, and the most that are shown on either side of the mark.
    /// The limit keeps a very long line from flooding the terminal.
    const MAX_CHARS: usize = 60;

    /// The place of the bytes `span` of `text`. A span is cut at the end of its first line.
    pub(crate) fn new(file: &str, text: &str, span: Range<usize>) -> Self {
        // Find the line in which the span starts.
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end).max(start);
        let line_start = text[..start].rfind('\n').map_or(0, |i| i + 1);
        let line_text = text[line_start..].lines().next().unwrap_or("");
        let line: Vec<char> = line_text.chars().collect();

        // Choose the characters to mark, at least one, and the characters to show.
        let mark_start = text[line_start..start].chars().count().min(line.len());
        let span_chars = text[start..end]
            .chars()
            .count()
            .min(line.len() - mark_start);
        let mark_end = mark_start + span_chars.clamp(1, Self::MAX_CHARS);
        let shown_start = mark_start.saturating_sub(Self::MAX_CHARS);
        let shown_end = mark_end + Self::MAX_CHARS;

        // Measure them as a terminal prints them.
        let printed = |part: Range<usize>| -> String {
            line[part.start..part.end.min(line.len())]
                .iter()
                .map(|&c| if c.is_control() { ' ' } else { c })
                .collect()
        };
        let indent = printed(shown_start..mark_start).width();
        let carets = printed(mark_start..mark_end).width().max(1);
        Self {
            file: file.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: mark_start + 1,
            excerpt: printed(shown_start..shown_end),
            marked: indent..indent + carets,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            file,
            line,
            column,
            excerpt,
            marked,
        } = self;
        let gutter = " ".repeat(line.to_string().len());
        let indent = " ".repeat(marked.start);
        let carets = "^".repeat(marked.len());
        writeln!(f, " {gutter}--> {file}:{line}:{column}")?;
        writeln!(f, " {gutter} |")?;
        writeln!(f, " {line} | {excerpt}")?;
        write!(f, " {gutter} | {indent}{carets}")
    }
}

#[cfg(all(test, feature = "harness"))]
mod tests {
    use super::*;

    #[test]
    fn carets_stand_under_wide_and_combining_characters() {
        let text = "名前e\u{301} = 値段";
        let place = Place::new("a", text, text.find('値').unwrap()..text.len()).to_string();
        assert_eq!(place.lines().last(), Some("   |         ^^^^"));
    }

    #[test]
    fn clips_a_long_line_and_takes_any_span() {
        let text = "é".repeat(10_000);
        for span in [0..0, 9_999..10_001, 3..20_000, 20_000..30_000] {
            assert!(Place::new("a", &text, span).to_string().chars().count() < 400);
        }
    }
}
