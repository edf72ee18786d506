//! The fonts that are compiled into the program, so that a figure looks the same on every machine.
//!
//! A *typeface* is DejaVu Sans or DejaVu Serif, and a *font* is a typeface at a size. Sizes and
//! widths are in points of 1/72 inch.

use std::sync::LazyLock;

use plotters::prelude::{FontDesc, FontFamily, FontStyle};
use plotters::style::register_font;

use super::svg::PIXELS_PER_POINT;

/// Plotters divides a font's size by this when it writes SVG.
const SVG_FONT_DIVISOR: f64 = 1.24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Typeface {
    Sans,
    Serif,
}

impl Typeface {
    /// The typeface of an SVG that was drawn here. Quotation marks in its texts are escaped, so no
    /// text can pass for the attribute.
    pub(crate) fn of_svg(svg: &str) -> Self {
        if svg.contains(&format!("font-family=\"{}\"", Self::Serif.family())) {
            Self::Serif
        } else {
            Self::Sans
        }
    }

    /// The content of the TrueType file.
    pub(crate) fn data(self) -> &'static [u8] {
        match self {
            Self::Sans => dejavu::sans::regular(),
            Self::Serif => dejavu::serif::regular(),
        }
    }

    /// The names in an SVG. Viewers that lack the first fall back on one that is no wider.
    fn family(self) -> &'static str {
        match self {
            Self::Sans => "DejaVu Sans, Verdana, sans-serif",
            Self::Serif => "DejaVu Serif, Georgia, serif",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Font {
    pub(super) typeface: Typeface,
    pub(crate) size: f64,
}

impl Font {
    pub(crate) const fn sans(size: f64) -> Self {
        Self {
            typeface: Typeface::Sans,
            size,
        }
    }

    /// The width of a text. It errs a few percent on the wide side, which leaves room for other
    /// fonts.
    pub(crate) fn width_of(self, text: &str) -> f64 {
        let (width, _) = self.for_plotters().box_size(text).unwrap_or_default();
        f64::from(width) / PIXELS_PER_POINT
    }

    pub(super) fn for_plotters(self) -> FontDesc<'static> {
        static ARE_REGISTERED: LazyLock<bool> = LazyLock::new(|| {
            let register = |typeface: Typeface| {
                register_font(typeface.family(), FontStyle::Normal, typeface.data()).is_ok()
            };
            register(Typeface::Sans) && register(Typeface::Serif)
        });
        assert!(*ARE_REGISTERED, "the embedded fonts are valid");
        let family = FontFamily::Name(self.typeface.family());
        let size = self.size * PIXELS_PER_POINT * SVG_FONT_DIVISOR;
        FontDesc::new(family, size, FontStyle::Normal)
    }
}
