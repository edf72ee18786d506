//! Drawing with plotters, in points, on an SVG whose font is embedded in the program.

use std::sync::LazyLock;

use plotters::coord::Shift;
use plotters::element::{DashedPathElement, Drawable, PointCollection};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::error::{Error, Result};

/// Viewers that lack the first font fall back on one that is about as wide.
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// Plotters rounds to whole units, so a point is this many of them.
const UNITS: f64 = 10.0;

/// Plotters divides a font's size by this when it writes SVG.
const FONT_SHRINKAGE: f64 = 1.24;

pub(super) type Point = (f64, f64);

pub(super) const INK: RGBColor = RGBColor(20, 20, 20);
pub(super) const GREY: RGBColor = RGBColor(110, 110, 110);

/// Okabe and Ito's colours, which colour-blind readers can tell apart, without the faint yellow.
pub(super) const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(70, 70, 70),
];

/// The outlines of markers of radius about 1; the empty one is a circle.
pub(super) const SHAPES: [&[Point]; 6] = [
    &[],
    &[(-0.85, -0.85), (0.85, -0.85), (0.85, 0.85), (-0.85, 0.85)],
    &[(0.0, -1.3), (1.15, 0.7), (-1.15, 0.7)],
    &[(0.0, -1.25), (1.1, 0.0), (0.0, 1.25), (-1.1, 0.0)],
    &[(0.0, 1.3), (1.15, -0.7), (-1.15, -0.7)],
    &[(1.3, 0.0), (-0.7, 1.15), (-0.7, -1.15)],
];

#[derive(Clone, Copy)]
pub(super) struct Marker {
    pub(super) shape: usize,
    pub(super) radius: f64,
    pub(super) fill: Option<RGBColor>,
    pub(super) edge: RGBColor,
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) colour: RGBColor,
    pub(super) width: f64,
    /// The length of a dash and of a gap.
    pub(super) dashes: Option<(f64, f64)>,
}

impl Stroke {
    pub(super) const fn solid(colour: RGBColor, width: f64) -> Self {
        Self {
            colour,
            width,
            dashes: None,
        }
    }
}

/// Where text stands relative to its point. It is always centred on it across the line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and running from the bottom up.
    Upright,
}

fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: LazyLock<bool> = LazyLock::new(|| {
        plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).is_ok()
    });
    assert!(*REGISTERED, "the embedded font is valid");
    FontDesc::new(
        FontFamily::Name(FONT),
        size * UNITS * FONT_SHRINKAGE,
        FontStyle::Normal,
    )
}

/// The width of a text. It errs a few percent on the wide side, which leaves room for other fonts.
pub(super) fn text_width(text: &str, size: f64) -> f64 {
    font(size)
        .box_size(text)
        .map_or(0.0, |(width, _)| f64::from(width) / UNITS)
}

/// A text in lines no wider than `width`. Beyond six lines it is cut short.
pub(super) fn wrap(text: &str, size: f64, width: f64) -> Vec<String> {
    const MOST_LINES: usize = 6;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= width => {
                *line = format!("{line} {word}")
            }
            _ => lines.push(String::new()),
        }
        if lines.last().is_some_and(String::is_empty) {
            for c in word.chars().take(1000) {
                match lines.last_mut() {
                    Some(line) if text_width(&format!("{line}{c}"), size) <= width => line.push(c),
                    _ => lines.push(c.into()),
                }
            }
        }
        if lines.len() > MOST_LINES {
            lines.truncate(MOST_LINES);
            lines[MOST_LINES - 1].pop();
            lines[MOST_LINES - 1].push('…');
            break;
        }
    }
    lines
}

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    failure: Option<String>,
}

fn units((x, y): Point) -> (i32, i32) {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

/// An SVG of the given size in points, on white. Unless it `is_physical`, its viewer takes them for pixels.
pub(super) fn svg(
    (width, height): Point,
    is_physical: bool,
    draw: impl FnOnce(&mut Canvas),
) -> Result<String> {
    let width = (width * UNITS).round() / UNITS;
    let height = height.ceil();
    let unit = if is_physical { "pt" } else { "" };
    let full_width = (width * UNITS).round() as u32;
    let full_height = (height * UNITS) as u32;
    let mut svg = String::new();
    let failure = {
        let mut canvas = Canvas {
            area: SVGBackend::with_string(&mut svg, (full_width, full_height)).into_drawing_area(),
            failure: None,
        };
        canvas.draw(Rectangle::new(
            [(0, 0), units((width, height))],
            WHITE.filled(),
        ));
        draw(&mut canvas);
        canvas
            .area
            .present()
            .err()
            .map(|error| error.to_string())
            .or(canvas.failure)
    };
    match failure {
        Some(cause) => Err(Error::run(format!("cannot draw a figure: {cause}"))),
        // The view box keeps the fine units.
        None => Ok(svg.replacen(
            &format!(r#"width="{full_width}" height="{full_height}""#),
            &format!(r#"width="{width}{unit}" height="{height}{unit}""#),
            1,
        )),
    }
}

impl<'a> Canvas<'a> {
    fn draw<E: Drawable<SVGBackend<'a>>>(&mut self, element: E)
    where
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
    {
        if let Err(error) = self.area.draw(&element) {
            self.failure = Some(error.to_string());
        }
    }

    pub(super) fn line(&mut self, points: &[Point], stroke: Stroke) {
        let mut points: Vec<(i32, i32)> = points.iter().copied().map(units).collect();
        points.dedup();
        let style = stroke.colour.stroke_width((stroke.width * UNITS) as u32);
        match stroke.dashes.map(units) {
            _ if points.len() < 2 => {}
            Some((dash, gap)) => self.draw(DashedPathElement::new(points, dash, gap, style)),
            None => self.draw(PathElement::new(points, style)),
        }
    }

    pub(super) fn fill(&mut self, outline: &[Point], colour: RGBColor) {
        self.draw(Polygon::new(
            outline.iter().copied().map(units).collect::<Vec<_>>(),
            colour.filled(),
        ));
    }

    pub(super) fn rectangle(&mut self, from: Point, to: Point, colour: RGBColor) {
        self.draw(Rectangle::new([units(from), units(to)], colour.filled()));
    }

    pub(super) fn marker(
        &mut self,
        (x, y): Point,
        Marker {
            shape,
            radius,
            fill,
            edge,
        }: Marker,
    ) {
        let outline: Vec<Point> = SHAPES[shape % SHAPES.len()]
            .iter()
            .map(|(dx, dy)| (x + dx * radius, y + dy * radius))
            .collect();
        let stroke = Stroke::solid(edge, (radius / 3.0).min(1.0));
        if outline.is_empty() {
            let styles = fill
                .map(|fill| fill.filled())
                .into_iter()
                .chain([edge.stroke_width((stroke.width * UNITS) as u32)]);
            styles.for_each(|style| {
                self.draw(Circle::new(units((x, y)), (radius * UNITS) as i32, style))
            });
        } else {
            fill.into_iter().for_each(|fill| self.fill(&outline, fill));
            self.line(&[&outline[..], &outline[..2]].concat(), stroke);
        }
    }

    pub(super) fn text(
        &mut self,
        text: &str,
        at: Point,
        size: f64,
        align: Align,
        colour: RGBColor,
    ) {
        let along = match align {
            Align::Left => HPos::Left,
            Align::Right => HPos::Right,
            Align::Centre | Align::Upright => HPos::Center,
        };
        let turn = if align == Align::Upright {
            FontTransform::Rotate270
        } else {
            FontTransform::None
        };
        let style = font(size)
            .transform(turn)
            .color(&colour)
            .pos(Pos::new(along, VPos::Center));
        // XML has no way to write these.
        let text: String = text
            .chars()
            .filter(|&c| !c.is_control() && c != '\u{fffe}' && c != '\u{ffff}')
            .collect();
        self.draw(Text::new(text, units(at), style));
    }
}
