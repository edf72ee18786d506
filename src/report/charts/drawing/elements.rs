//! Markers and lines, composed of plotters' elements. Each can be drawn on a chart, at the values
//! of data, and on the page, as a sample in the legend.
//!
//! Lengths are in points of 1/72 inch, with y running down, and `pixels` converts them to plotters'
//! units. The constants are rough choices.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::svg::{DrawResult, PIXELS_PER_POINT, Point2d, pixel_at, pixels};

/// The width of a marker's edge, as a fraction of its radius, so that a small marker stays hollow.
const EDGE_FRACTION: f64 = 1.0 / 3.0;
/// The edge of a large marker is no heavier than a curve.
const MAX_EDGE_WIDTH: f64 = 1.0;

/// The shapes of markers, sized so that they look equally large.
pub(crate) const SHAPES: [MarkerShape; 6] = [
    MarkerShape::Circle,
    // A square.
    MarkerShape::Polygon(&[(-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)]),
    // A triangle that points up.
    MarkerShape::Polygon(&[(0.0, -1.3), (1.15, 0.7), (-1.15, 0.7)]),
    // A diamond.
    MarkerShape::Polygon(&[(0.0, -1.25), (1.1, 0.0), (0.0, 1.25), (-1.1, 0.0)]),
    // A triangle that points down.
    MarkerShape::Polygon(&[(0.0, 1.3), (1.15, -0.7), (-1.15, -0.7)]),
    // A triangle that points right.
    MarkerShape::Polygon(&[(1.3, 0.0), (-0.7, 1.15), (-0.7, -1.15)]),
];

#[derive(Clone, Copy)]
pub(crate) enum MarkerShape {
    Circle,
    /// The corners, as multiples of the marker's radius.
    Polygon(&'static [Point2d]),
}

#[derive(Clone, Copy)]
pub(crate) struct Marker {
    pub(crate) shape: MarkerShape,
    pub(crate) radius: f64,
    pub(crate) fill: RGBAColor,
    pub(crate) edge: RGBColor,
}

impl Marker {
    pub(crate) fn draw<C: CoordTranslate>(
        &self,
        area: &DrawingArea<SVGBackend, C>,
        at: C::From,
    ) -> DrawResult {
        let centre = EmptyElement::at(at);
        let fill = self.fill.filled();
        let edge = stroke(self.edge, (EDGE_FRACTION * self.radius).min(MAX_EDGE_WIDTH));
        match self.shape {
            MarkerShape::Circle => {
                let circle = |style| Circle::new((0, 0), pixels(self.radius), style);
                area.draw(&(centre + circle(fill) + circle(edge)))
            }
            MarkerShape::Polygon(corners) => {
                let offset = |&(x, y): &Point2d| pixel_at((x * self.radius, y * self.radius));
                let corners: Vec<(i32, i32)> = corners.iter().map(offset).collect();
                let outline = closed_path(&corners, edge);
                area.draw(&(centre + Polygon::new(corners, fill) + outline))
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct LineStyle {
    pub(crate) colour: RGBColor,
    pub(crate) width: f64,
    /// The length of a dash and of a gap, unless the line is solid.
    pub(crate) dashes: Option<(f64, f64)>,
}

impl LineStyle {
    pub(crate) const fn solid(colour: RGBColor, width: f64) -> Self {
        Self {
            colour,
            width,
            dashes: None,
        }
    }

    /// Draws a line through points, which must all lie inside the area.
    pub(crate) fn draw<C>(
        &self,
        area: &DrawingArea<SVGBackend, C>,
        points: &[C::From],
    ) -> DrawResult
    where
        C: CoordTranslate<From: Copy>,
    {
        let style = stroke(self.colour, self.width);
        match self.dashes {
            None => area.draw(&PathElement::new(points, style)),
            Some((dash, gap)) => {
                let points = points.iter().copied();
                area.draw(&DashedPathElement::new(
                    points,
                    pixels(dash),
                    pixels(gap),
                    style,
                ))
            }
        }
    }
}

/// Plotters' style for a line whose width is given in points.
pub(super) fn stroke(colour: RGBColor, width: f64) -> ShapeStyle {
    colour.stroke_width((width * PIXELS_PER_POINT) as u32)
}

/// The outline of a polygon. Its first side is drawn twice, so that the first corner has a joint.
pub(super) fn closed_path(corners: &[(i32, i32)], style: ShapeStyle) -> PathElement<(i32, i32)> {
    PathElement::new([corners, &corners[..2]].concat(), style)
}
