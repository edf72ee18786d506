//! The sizes in a figure, in points, and text set in them.

use plotters::style::RGBColor;

use super::canvas::{Align, Canvas, Point, text_width};

pub(super) const LEADING: f64 = 1.35;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub(super) width: f64,
    /// Whether it is meant to be printed at this width, and not scaled to fit.
    pub(super) is_physical: bool,
    pub(super) margin: f64,
    pub(super) title: f64,
    pub(super) label: f64,
    pub(super) tick: f64,
    pub(super) legend: f64,
    pub(super) note: f64,
}

impl Style {
    pub(super) const SCREEN: Self = Self {
        width: 560.0,
        is_physical: false,
        margin: 10.0,
        title: 14.0,
        label: 13.0,
        tick: 12.0,
        legend: 11.5,
        note: 9.5,
    };

    /// With no text below 8 points, if it has a width.
    pub(super) fn of_inches(inches: Option<f64>) -> Self {
        let print = |inches: f64| Self {
            width: 72.0 * inches,
            is_physical: true,
            margin: 2.0,
            title: 9.0,
            label: 8.5,
            tick: 8.0,
            legend: 8.0,
            note: 8.0,
        };
        inches.map_or(Self::SCREEN, print)
    }

    /// A length on the screen, in this style.
    pub(super) fn scaled(&self, length: f64) -> f64 {
        length * self.tick / Self::SCREEN.tick
    }
}

pub(super) fn widest<'a>(texts: impl IntoIterator<Item = &'a String>, size: f64) -> f64 {
    texts
        .into_iter()
        .map(|text| text_width(text, size))
        .fold(0.0, f64::max)
}

pub(super) fn height_of(lines: &[String], size: f64) -> f64 {
    lines.len() as f64 * size * LEADING
}

/// Draws lines of text downwards from a point; or if they are upright, to the right.
pub(super) fn paragraph(
    canvas: &mut Canvas,
    lines: &[String],
    (x, y): Point,
    size: f64,
    align: Align,
    colour: RGBColor,
) {
    for (i, line) in lines.iter().enumerate() {
        let offset = (i as f64 + 0.5) * size * LEADING;
        canvas.text(
            line,
            if align == Align::Upright {
                (x + offset, y)
            } else {
                (x, y + offset)
            },
            size,
            align,
            colour,
        );
    }
}
