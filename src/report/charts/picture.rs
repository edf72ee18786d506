//! A picture of one instance: its points by label, its chains, and the staircase of an optimal
//! classifier.
//!
//! The *staircase* is the boundary of the region that the classifier calls positive. A *location*
//! here is the elements that share their first two coordinates, and is drawn as one dot. `d` is the
//! number of coordinates. Sizes are in points of 1/72 inch, and all constants are rough choices.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::drawing::{
    COLOURS, Chart, DrawResult, FigureLayout, Font, GREY, INK, Legend, LegendSample, LineStyle,
    Marker, MarkerShape, PanelGrid, Point2d, Scale, Style, pixel_at, pixels, printable, text_style,
};
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Instance, Label, Points};

/// To be drawn, an instance on chains is laid out as points and solved, which takes memory.
const MAX_ELEMENTS: u64 = 2_000_000;
/// More markers would only cover each other, and swell the file.
const MAX_MARKERS: usize = 4000;
/// More chains would hide the points.
const MAX_CHAINS: u64 = 32;
/// With more locations, their names would cover each other.
const MAX_NAMES: usize = 40;

const PANEL_HEIGHT: f64 = 340.0;
/// In one dimension the panel is a strip, and the points lie halfway up its blank scale.
const STRIP_HEIGHT: f64 = 70.0;
const STRIP_MIDDLE: f64 = 0.5;
/// A fraction of each axis that is added at its ends, as room for rings and names.
const EXTRA_MARGIN: f64 = 0.03;

/// A dot's radius is this over the square root of the number of dots, so that the dots together
/// cover a fixed fraction of the panel. The limits keep a dot visible, and no larger than its name.
const RADIUS_FACTOR: f64 = 60.0;
const MIN_RADIUS: f64 = 1.3;
const MAX_RADIUS: f64 = 4.2;
/// The radius of the ring around a misclassified point, in radii of its dot.
const RING_RADIUS: f64 = 1.8;

const NAME_FONT: Font = Font::sans(10.0);
/// A name stands to the lower right of its dot, clear of the ring and of a rising chain.
const NAME_OFFSET: Point2d = (7.0, 9.0);

const BOTH_LABELS: RGBColor = RGBColor(160, 160, 160);
const POSITIVE_REGION: RGBColor = RGBColor(222, 235, 247);
const STAIRCASE: LineStyle = LineStyle::solid(COLOURS[0], 1.2);
const CHAIN: LineStyle = LineStyle::solid(RGBColor(150, 150, 150), 0.8);

pub(crate) struct Picture<'a> {
    title: String,
    instance: &'a Instance,
    /// The names of the coordinates. By default they are `x1` and `x2`.
    pub(crate) axes: Vec<String>,
    /// The name of each element, or none at all.
    pub(crate) names: Vec<String>,
    /// Whether the width w is computed, to state it and to draw the chains.
    pub(crate) shows_width: bool,
}

/// The elements that share their first two coordinates, and so are drawn as one dot.
struct Location {
    at: Point2d,
    first_element: u64,
    positives: usize,
    negatives: usize,
    /// Whether the optimal classifier errs on any of the elements.
    has_error: bool,
}

impl Location {
    /// Counts the labels of `tied` elements, each of which comes with the position that they share.
    fn new(tied: &[(Point2d, u64)], labels: &[Label], predict: impl Fn(u64) -> Label) -> Self {
        let (at, first_element) = tied[0];
        let elements = || tied.iter().map(|&(_, element)| element);
        let label = |element: u64| labels[element as usize];
        let positives = elements().filter(|&e| label(e).is_positive()).count();
        Self {
            at,
            first_element,
            positives,
            negatives: tied.len() - positives,
            has_error: elements().any(|e| predict(e) != label(e)),
        }
    }

    fn colour(&self) -> RGBColor {
        match (self.positives, self.negatives) {
            (_, 0) => INK,
            (0, _) => WHITE,
            _ => BOTH_LABELS,
        }
    }
}

impl<'a> Picture<'a> {
    pub(crate) fn new(title: String, instance: &'a Instance) -> Self {
        Self {
            title,
            instance,
            axes: vec!["x1".to_owned(), "x2".to_owned()],
            names: Vec::new(),
            shows_width: true,
        }
    }

    /// Refuses a generated instance that is too large to draw.
    pub(crate) fn check_size(n: u64) -> Result<()> {
        if n <= MAX_ELEMENTS {
            return Ok(());
        }
        let message =
            format!("n = {n} is more than the limit of {MAX_ELEMENTS} elements in a picture");
        Err(Error::input(message).help("lower n"))
    }

    /// Returns the SVG.
    pub(crate) fn draw(&self) -> Result<String> {
        // An instance on chains has no coordinates. `materialised` lays it out in the plane.
        let instance = self.instance.materialised()?;
        let points = instance.points().expect("it is on points");
        let classifier = &instance.optimum().expect("it is on points").classifier;
        let d = points.d();

        // Group the elements by position, and take evenly spaced groups if there are too many.
        let elements = elements_by_position(points);
        let locations: Vec<&[(Point2d, u64)]> = elements.chunk_by(|a, b| a.0 == b.0).collect();
        let step = locations.len().div_ceil(MAX_MARKERS);
        let sample = locations.iter().step_by(step);
        let labels: Vec<Label> = instance.labels().collect();
        let predict = instance.geometry().predictor(classifier);
        let location = |tied: &&[(Point2d, u64)]| Location::new(tied, &labels, &predict);
        let shown: Vec<Location> = sample.map(location).collect();

        let radius = (RADIUS_FACTOR / (shown.len() as f64).sqrt()).clamp(MIN_RADIUS, MAX_RADIUS);
        let w = self.shows_width.then(|| self.instance.geometry().w());
        // With as many chains as locations, no chain would have a line to draw.
        let location_count = locations.len();
        let has_chains = d <= 2 && w.is_some_and(|w| w <= MAX_CHAINS && w < location_count as u64);
        let has_region = d <= 2 && !classifier.elements().is_empty();
        let x_scale = scale_around(elements.iter().map(|(at, _)| at.0))?;
        let y_scale = scale_around(elements.iter().map(|(at, _)| at.1))?;
        let axis_name = |i: usize| self.axes.get(i).cloned().unwrap_or_default();
        let layout = FigureLayout {
            style: Style::SCREEN,
            title: self.title.clone(),
            x_scale,
            y_scale: if d == 1 { Scale::blank() } else { y_scale },
            x_label: axis_name(0),
            y_label: if d == 1 { String::new() } else { axis_name(1) },
            grid: PanelGrid::single(),
            may_turn_x_labels: false,
            panel_height: Some(if d == 1 { STRIP_HEIGHT } else { PANEL_HEIGHT }),
            legend: legend(
                &shown,
                radius,
                has_region,
                has_chains,
                instance.k_star() > 0,
            ),
            notes: vec![note(
                points,
                w,
                instance.k_star(),
                shown.len(),
                location_count,
            )],
        };
        layout.draw(|chart, _| {
            if has_region {
                draw_staircase(chart, points, classifier)?;
            }
            if has_chains {
                self.draw_chains(chart, points)?;
            }
            let area = chart.plotting_area();
            for location in &shown {
                dot(radius, location.colour()).draw(area, location.at)?;
                if location.has_error {
                    ring(radius).draw(area, location.at)?;
                }
                if location_count <= MAX_NAMES {
                    self.draw_name(chart, location)?;
                }
            }
            Ok(())
        })
    }

    /// Draws each chain as a line. A long one passes through evenly spaced elements, and its last.
    fn draw_chains(&self, chart: &Chart, points: &Points) -> DrawResult {
        for chain in self.instance.geometry().chains() {
            let step = (chain.len() as usize).div_ceil(MAX_MARKERS);
            let ranks = (0..chain.len()).step_by(step).chain([chain.len() - 1]);
            let mut vertices: Vec<Point2d> = ranks
                .map(|rank| position(points, chain.element(rank)))
                .collect();
            vertices.dedup();
            CHAIN.draw(chart.plotting_area(), &vertices)?;
        }
        Ok(())
    }

    /// Writes the name of a location's only element, or else how many elements have each label.
    fn draw_name(&self, chart: &Chart, location: &Location) -> DrawResult {
        let name = if location.positives + location.negatives > 1 {
            format!("{}+ {}−", location.positives, location.negatives)
        } else if let Some(name) = self.names.get(location.first_element as usize) {
            printable(name)
        } else {
            return Ok(());
        };

        // A name that would cross the frame goes to the opposite side of its dot.
        let area = chart.plotting_area();
        let (dx, dy) = NAME_OFFSET;
        let (dot_x, _) = area.map_coordinate(&location.at);
        let room = area.get_x_axis_pixel_range().end - dot_x;
        let (offset, anchor) = if pixels(dx + NAME_FONT.width_of(&name)) > room {
            ((-dx, -dy), HPos::Right)
        } else {
            ((dx, dy), HPos::Left)
        };
        let text = Text::new(name, pixel_at(offset), text_style(NAME_FONT, GREY, anchor));
        area.draw(&(EmptyElement::at(location.at) + text))
    }
}

/// The first two coordinates of an element.
fn position(points: &Points, element: u64) -> Point2d {
    let point = points.point(element);
    (point[0], point.get(1).copied().unwrap_or(STRIP_MIDDLE))
}

/// Each element with its position, from left to right.
fn elements_by_position(points: &Points) -> Vec<(Point2d, u64)> {
    let with_position = |element| (position(points, element), element);
    let mut elements: Vec<(Point2d, u64)> = (0..points.n()).map(with_position).collect();
    elements.sort_by(|a, b| a.partial_cmp(b).expect("no coordinate is NaN"));
    elements
}

/// The range of an axis: linear, and with a margin around all the `coordinates`.
fn scale_around(coordinates: impl Iterator<Item = f64>) -> Result<Scale> {
    let coordinates: Vec<f64> = coordinates.collect();
    let is_log = false;
    if !coordinates.iter().all(|&x| Scale::can_show(is_log, x)) {
        let error = Error::input("a coordinate is too large to draw");
        return Err(error.help("scale the features to below 1e300"));
    }
    // The points have no confidence intervals for which to make room.
    let interval_ends: &[f64] = &[];
    Ok(Scale::around(is_log, &coordinates, interval_ends).widened(EXTRA_MARGIN))
}

fn dot(radius: f64, fill: RGBColor) -> Marker {
    Marker {
        shape: MarkerShape::Circle,
        radius,
        fill: fill.into(),
        edge: INK,
    }
}

/// The ring around a dot at which the optimal classifier errs.
fn ring(dot_radius: f64) -> Marker {
    Marker {
        shape: MarkerShape::Circle,
        radius: RING_RADIUS * dot_radius,
        fill: TRANSPARENT,
        edge: COLOURS[1],
    }
}

fn legend(
    shown: &[Location],
    radius: f64,
    has_region: bool,
    has_chains: bool,
    has_errors: bool,
) -> Legend {
    let mut entries = Vec::new();
    let mut add = |name: &str, sample: LegendSample| entries.push((name.to_owned(), sample));
    add("label 1", LegendSample::Marker(dot(radius, INK)));
    add("label −1", LegendSample::Marker(dot(radius, WHITE)));
    if shown
        .iter()
        .any(|location| location.colour() == BOTH_LABELS)
    {
        add(
            "both labels",
            LegendSample::Marker(dot(radius, BOTH_LABELS)),
        );
    }
    if has_chains {
        add("chain", LegendSample::Line(CHAIN));
    }
    if has_region {
        add(
            "optimal classifier: says 1",
            LegendSample::Area(POSITIVE_REGION),
        );
    }
    if has_errors {
        add(
            "optimal classifier: errs",
            LegendSample::Marker(ring(radius)),
        );
    }
    Legend::Entries(entries)
}

/// The note that states n, w and k*, and what the picture leaves out.
fn note(points: &Points, w: Option<u64>, k_star: u64, shown: usize, locations: usize) -> String {
    let (n, d) = (points.n(), points.d());
    let mut note = match w {
        Some(w) => format!("n = {n}, w = {w}, k* = {k_star}."),
        None => format!("n = {n}, k* = {k_star}."),
    };
    if d > 2 {
        note += &format!(
            " Only the first 2 of {d} coordinates are shown, \
             so the picture does not show dominance."
        );
    }
    if shown < locations {
        note += &format!(" {shown} of {locations} places are shown, at even steps.");
    }
    note
}

/// Shades the region that a classifier calls positive, and draws its boundary. The corners of that
/// staircase are the classifier's minimal positive points, which fall from left to right. There
/// must be one.
fn draw_staircase(chart: &mut Chart, points: &Points, classifier: &Classifier) -> DrawResult {
    let right = chart.x_range().end;
    let (bottom, top) = (chart.y_range().start, chart.y_range().end);
    let mut corners = Vec::new();
    for &element in classifier.elements() {
        let (x, y) = position(points, element);
        // In one dimension the region has the whole height of the strip.
        corners.push((x, if points.d() == 1 { bottom } else { y }));
    }
    corners.sort_by(|a, b| a.partial_cmp(b).expect("no coordinate is NaN"));

    // From the top of the frame, go down to each corner and then right to the next corner's x.
    let mut boundary = Vec::new();
    let mut level = top;
    for (x, y) in corners {
        boundary.extend([(x, level), (x, y)]);
        level = y;
    }
    boundary.push((right, level));
    let mut region = boundary.clone();
    region.push((right, top));
    chart.draw_series([Polygon::new(region, POSITIVE_REGION)])?;
    STAIRCASE.draw(chart.plotting_area(), &boundary)
}
