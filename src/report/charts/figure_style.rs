//! The sizes and the typeface that a config's figure asks for.

use super::drawing::{Style, Typeface};
use crate::plan::{Figure, FigureFont};

pub(super) fn style_of(figure: &Figure) -> Style {
    let typeface = match figure.look.font {
        FigureFont::Sans => Typeface::Sans,
        FigureFont::Serif => Typeface::Serif,
    };
    Style::for_width(figure.look.width).with_typeface(typeface)
}
