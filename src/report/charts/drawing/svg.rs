//! The SVG that plotters draws on, and its units.
//!
//! Our lengths are in *points* of 1/72 inch. Plotters works in whole *pixels*, which here are a
//! tenth of a point.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::error::{Error, Result};

/// Plotters rounds every coordinate to a whole pixel, so its pixels are made too small to see.
pub(crate) const PIXELS_PER_POINT: f64 = 10.0;

/// An x and a y: either the values of a datum, or a place on the page.
pub(crate) type Point2d = (f64, f64);

/// The drawing area of the whole SVG.
pub(super) type Page<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub(crate) type DrawResult = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Converts a length from points to plotters' pixels.
pub(crate) fn pixels(points: f64) -> i32 {
    (points * PIXELS_PER_POINT).round() as i32
}

/// Converts a place or an offset from points to plotters' pixels.
pub(crate) fn pixel_at((x, y): Point2d) -> (i32, i32) {
    (pixels(x), pixels(y))
}

/// Returns an SVG with what `draw` puts on a white page, whose size is given in points.
///
/// Unless the size `is_physical`, the SVG names no unit, and a viewer shows a point as a pixel.
pub(super) fn render(
    (width, height): Point2d,
    is_physical: bool,
    draw: impl FnOnce(&Page) -> DrawResult,
) -> Result<String> {
    let height = height.ceil();
    let (pixel_width, pixel_height) = pixel_at((width, height));
    let failure = |cause| Error::run(format!("cannot draw a figure: {cause}"));

    let mut svg = String::new();
    let backend = SVGBackend::with_string(&mut svg, (pixel_width as u32, pixel_height as u32));
    let page = backend.into_drawing_area();
    page.fill(&WHITE).map_err(failure)?;
    draw(&page).map_err(failure)?;
    page.present().map_err(failure)?;
    // The page borrows `svg` until it is dropped.
    drop(page);

    // Plotters gives both the size and the view box in its pixels. Only the view box keeps them.
    let width = f64::from(pixel_width) / PIXELS_PER_POINT;
    let unit = if is_physical { "pt" } else { "" };
    let size_in_pixels = format!(r#"width="{pixel_width}" height="{pixel_height}""#);
    let size_in_points = format!(r#"width="{width}{unit}" height="{height}{unit}""#);
    Ok(svg.replacen(&size_in_pixels, &size_in_points, 1))
}
