//! The colours of a figure, and its sizes for the screen and for print.
//!
//! A *point* is 1/72 inch. The sizes are rough choices.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

use super::font::{Font, Typeface};

pub(crate) const INK: RGBColor = RGBColor(20, 20, 20);
pub(crate) const GREY: RGBColor = RGBColor(110, 110, 110);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
pub(crate) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(70, 70, 70),
];

pub(crate) const POINTS_PER_INCH: f64 = 72.0;

/// The colour of a heat map at a fraction of its scale. Viridis is perceptually uniform, so it
/// runs from dark to light in greyscale too.
pub(crate) fn heat_colour(fraction: f64) -> RGBColor {
    ViridisRGB::get_color(fraction.clamp(0.0, 1.0))
}

/// The width of a figure, its margin and its fonts. All sizes are in points.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) width: f64,
    /// Whether the figure is meant to be printed at this width, and not scaled to fit.
    pub(super) is_physical: bool,
    pub(super) margin: f64,
    pub(super) title_font: Font,
    pub(super) label_font: Font,
    /// The font of tick labels, whose size is also the em in which the layout is measured.
    pub(crate) tick_font: Font,
    pub(super) legend_font: Font,
    pub(super) note_font: Font,
}

impl Style {
    pub(crate) const SCREEN: Self = Self {
        width: 560.0,
        is_physical: false,
        margin: 10.0,
        title_font: Font::sans(14.0),
        label_font: Font::sans(13.0),
        tick_font: Font::sans(12.0),
        legend_font: Font::sans(11.5),
        note_font: Font::sans(9.5),
    };

    /// The style for print at a width in inches, with no text below 8 points. A figure without a
    /// width is for the screen.
    pub(crate) fn for_width(inches: Option<f64>) -> Self {
        let Some(inches) = inches else {
            return Self::SCREEN;
        };
        Self {
            width: POINTS_PER_INCH * inches,
            is_physical: true,
            margin: 2.0,
            title_font: Font::sans(9.0),
            label_font: Font::sans(8.5),
            tick_font: Font::sans(8.0),
            legend_font: Font::sans(8.0),
            note_font: Font::sans(8.0),
        }
    }

    /// This style with all its text in one typeface.
    pub(crate) fn with_typeface(mut self, typeface: Typeface) -> Self {
        for font in [
            &mut self.title_font,
            &mut self.label_font,
            &mut self.tick_font,
            &mut self.legend_font,
            &mut self.note_font,
        ] {
            font.typeface = typeface;
        }
        self
    }

    /// Scales a length that suits the screen to the font size of this style.
    pub(crate) fn scaled(&self, length: f64) -> f64 {
        length * self.tick_font.size / Self::SCREEN.tick_font.size
    }

    pub(super) fn width_inside_margins(&self) -> f64 {
        self.width - 2.0 * self.margin
    }
}
