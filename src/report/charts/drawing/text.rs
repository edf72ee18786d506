//! Lines and paragraphs of text. Plotters draws text, but cannot wrap it between words.
//!
//! Sizes and widths are in points of 1/72 inch. An *anchor* is the place on the page at which a
//! line of text is drawn.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::font::Font;
use super::svg::{DrawResult, Page, Point2d, pixel_at};

/// The distance between lines, as a multiple of the font size.
pub(super) const LINE_SPACING: f64 = 1.35;

/// A longer paragraph is cut short, so that text cannot crowd out the data.
const MAX_LINES: usize = 6;

/// Bounds the time to wrap a word whose characters have no width, and so never fill a line.
const MAX_WORD_LENGTH: usize = 1000;

/// The style of a line of text whose middle is level with its anchor.
pub(crate) fn text_style(font: Font, colour: RGBColor, anchor: HPos) -> TextStyle<'static> {
    font.for_plotters()
        .color(&colour)
        .pos(Pos::new(anchor, VPos::Center))
}

/// Removes the characters that XML cannot hold. Plotters would write them as they are.
pub(crate) fn printable(text: &str) -> String {
    let is_printable = |&c: &char| !c.is_control() && c != '\u{fffe}' && c != '\u{ffff}';
    text.chars().filter(is_printable).collect()
}

/// How a paragraph lies relative to the point at which it is drawn.
#[derive(Clone, Copy)]
pub(super) enum Align {
    /// Below the point, and starting at it.
    Left,
    /// Below the point, and centred on it.
    Centre,
    /// To the right of the point and centred on it, reading from the bottom up.
    Vertical,
}

/// A text that is broken into lines.
pub(super) struct Paragraph {
    lines: Vec<String>,
    font: Font,
}

impl Paragraph {
    /// Breaks a text into lines that are no wider than `width`.
    pub(super) fn wrap(text: &str, font: Font, width: f64) -> Self {
        let fits = |line: &str| font.width_of(line) <= width;
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if fits(&format!("{line} {word}")) => *line += &format!(" {word}"),
                _ => lines.extend(break_word(word, fits)),
            }
            if lines.len() > MAX_LINES {
                lines.truncate(MAX_LINES);
                lines[MAX_LINES - 1].pop();
                lines[MAX_LINES - 1].push('…');
                break;
            }
        }
        Self { lines, font }
    }

    pub(super) fn width(&self) -> f64 {
        largest(self.lines.iter().map(|line| self.font.width_of(line)))
    }

    pub(super) fn height(&self) -> f64 {
        self.lines.len() as f64 * self.font.size * LINE_SPACING
    }

    pub(super) fn draw(
        &self,
        page: &Page,
        (x, y): Point2d,
        align: Align,
        colour: RGBColor,
    ) -> DrawResult {
        let centred = text_style(self.font, colour, HPos::Center);
        let style = match align {
            Align::Left => text_style(self.font, colour, HPos::Left),
            Align::Centre => centred,
            Align::Vertical => centred.transform(FontTransform::Rotate270),
        };
        for (i, line) in self.lines.iter().enumerate() {
            let offset = (i as f64 + 0.5) * self.font.size * LINE_SPACING;
            let anchor = match align {
                Align::Left | Align::Centre => (x, y + offset),
                Align::Vertical => (x + offset, y),
            };
            page.draw_text(&printable(line), &style, pixel_at(anchor))?;
        }
        Ok(())
    }
}

/// Breaks a word into as few pieces as each fit on a line.
fn break_word(word: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    for c in word.chars().take(MAX_WORD_LENGTH) {
        match pieces.last_mut() {
            Some(piece) if fits(&format!("{piece}{c}")) => piece.push(c),
            _ => pieces.push(c.to_string()),
        }
    }
    pieces
}

/// The largest of some lengths, or 0 if there are none.
pub(super) fn largest(lengths: impl Iterator<Item = f64>) -> f64 {
    lengths.fold(0.0, f64::max)
}
