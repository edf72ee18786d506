//! Where in a user's text something went wrong.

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
    excerpt: String,
    /// In the columns of a terminal, of which a character may take none or two.
    marked: Range<usize>,
}

impl Place {
    /// The file's name, or `command line`.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// Counted from 1, in characters.
    pub fn column(&self) -> usize {
        self.column
    }
}

#[cfg(feature = "harness")]
impl Place {
    /// Characters shown on either side of the mark, and at most in it.
    const CONTEXT: usize = 60;

    /// The place of the bytes `span` of `text`.
    pub(crate) fn new(file: &str, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end).max(start);
        let line_start = text[..start].rfind('\n').map_or(0, |i| i + 1);
        let line: Vec<char> = text[line_start..]
            .lines()
            .next()
            .unwrap_or("")
            .chars()
            .collect();
        let before = text[line_start..start].chars().count().min(line.len());
        let width = text[start..end]
            .chars()
            .count()
            .min(line.len() - before)
            .clamp(1, Self::CONTEXT);
        let shown =
            before.saturating_sub(Self::CONTEXT)..line.len().min(before + width + Self::CONTEXT);
        let printed = |part: Range<usize>| -> String {
            line[part.start..part.end.min(line.len())]
                .iter()
                .map(|&c| if c.is_control() { ' ' } else { c })
                .collect()
        };
        let indent = printed(shown.start..before).width();
        Self {
            file: file.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: before + 1,
            marked: indent..indent + printed(before..before + width).width().max(1),
            excerpt: printed(shown),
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
        writeln!(
            f,
            " {gutter}--> {file}:{line}:{column}\n {gutter} |\n {line} | {excerpt}"
        )?;
        write!(
            f,
            " {gutter} | {}{}",
            " ".repeat(marked.start),
            "^".repeat(marked.len())
        )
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
