//! A picture of one instance: its points by label, an optimal classifier's staircase, and its chains.

use plotters::style::{RGBColor, WHITE};

use super::axis::Axis;
use super::canvas::{Align, COLOURS, Canvas, GREY, INK, Marker, Point, Stroke, text_width};
use super::frame::PlotArea;
use super::layout::{Layout, Panels};
use super::legend::{Legend, Sample};
use super::style::Style;
use crate::error::{Error, Result};
use crate::theory::problem::{Classifier, Instance, Points};

/// Chains are laid out as points, and solved as such.
const MOST_MATERIALISED: u64 = 2_000_000;
const MOST_MARKERS: usize = 4000;
/// Beyond these, chains would hide the points, and names each other.
const MOST_CHAINS: u64 = 32;
const MOST_NAMES: usize = 40;

const SHADE: RGBColor = RGBColor(222, 235, 247);
const STAIRCASE: Stroke = Stroke::solid(COLOURS[0], 1.2);
const CHAIN: Stroke = Stroke::solid(RGBColor(150, 150, 150), 0.8);

pub(crate) struct Picture<'a> {
    title: String,
    instance: &'a Instance,
    /// Of the coordinates. By default they are `x1`, `x2`.
    pub(crate) axes: Vec<String>,
    /// Of the elements, or none.
    pub(crate) names: Vec<String>,
    pub(crate) shows_width: bool,
}

/// The elements that are drawn at one place.
struct Spot {
    at: Point,
    elements: Vec<u64>,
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
        if n <= MOST_MATERIALISED {
            return Ok(());
        }
        Err(Error::input(format!(
            "n = {n} is more than the limit of {MOST_MATERIALISED} elements in a picture"
        ))
        .help("lower n"))
    }

    pub(crate) fn draw(&self) -> Result<String> {
        let instance = self.instance.materialised()?;
        let (points, optimum) = instance
            .points()
            .zip(instance.optimum())
            .expect("it is on points");
        let (n, d) = (points.n(), points.d());
        let labels: Vec<_> = instance.labels().collect();
        let predict = instance.geometry().predictor(&optimum.classifier);
        let is_wrong = |&element: &u64| predict(element) != labels[element as usize];

        let all = spots(points);
        let shown: Vec<&Spot> = all
            .iter()
            .step_by(all.len().div_ceil(MOST_MARKERS))
            .collect();
        let radius = (60.0 / (shown.len() as f64).sqrt()).clamp(1.3, 4.2);
        let dot = |fill| Marker {
            shape: 0,
            radius,
            fill: Some(fill),
            edge: INK,
        };
        let mixed = dot(RGBColor(160, 160, 160));
        let ring = Marker {
            shape: 0,
            radius: radius * 1.8,
            fill: None,
            edge: COLOURS[1],
        };
        let positives = |spot: &Spot| {
            spot.elements
                .iter()
                .filter(|&&element| labels[element as usize].is_positive())
                .count()
        };
        let is_mixed = |spot: &Spot| (1..spot.elements.len()).contains(&positives(spot));

        let w = self.shows_width.then(|| self.instance.geometry().w());
        let has_chains = d <= 2 && w.is_some_and(|w| w <= MOST_CHAINS && w < all.len() as u64);
        let legend = [
            (true, "label 1", Sample::Marker(dot(INK))),
            (true, "label −1", Sample::Marker(dot(WHITE))),
            (
                shown.iter().any(|spot| is_mixed(spot)),
                "both labels",
                Sample::Marker(mixed),
            ),
            (has_chains, "chain", Sample::Line(CHAIN)),
            (d <= 2, "an optimal classifier says 1", Sample::Area(SHADE)),
            (
                instance.k_star() > 0,
                if d <= 2 {
                    "it errs"
                } else {
                    "an optimal classifier errs"
                },
                Sample::Marker(ring),
            ),
        ];
        let notes = [
            Some(format!("n = {n}, {}k* = {}.", w.map_or(String::new(), |w| format!("w = {w}, ")), instance.k_star())),
            (d > 2).then(|| {
                format!("Only the first 2 of {d} coordinates are shown, so the picture does not show dominance.")
            }),
            (shown.len() < all.len())
                .then(|| format!("{} of {} places are shown, at even steps.", shown.len(), all.len())),
        ];
        let axis = |of: fn(&Spot) -> f64| {
            Axis::around(false, &all.iter().map(of).collect::<Vec<_>>(), &[]).widened(0.03)
        };
        if all
            .iter()
            .any(|spot| !Axis::can_show(false, spot.at.0) || !Axis::can_show(false, spot.at.1))
        {
            return Err(Error::input("a coordinate is too large to draw")
                .help("scale the features to below 1e300"));
        }
        let layout = Layout {
            style: Style::SCREEN,
            title: self.title.clone(),
            axes: [
                axis(|spot| spot.at.0),
                if d == 1 {
                    Axis::blank()
                } else {
                    axis(|spot| spot.at.1)
                },
            ],
            labels: [0, 1].map(|k| {
                self.axes
                    .get(k)
                    .filter(|_| k < d)
                    .cloned()
                    .unwrap_or_default()
            }),
            panels: Panels::one(),
            height: Some(if d == 1 { 70.0 } else { 340.0 }),
            legend: Legend::Entries(
                legend
                    .into_iter()
                    .filter(|entry| entry.0)
                    .map(|(_, name, sample)| (name.to_owned(), sample))
                    .collect(),
            ),
            notes: vec![notes.into_iter().flatten().collect::<Vec<_>>().join(" ")],
        };
        layout.draw(|canvas, _, area| {
            let place = |(x, y): Point| area.place(x, y);
            if d <= 2 {
                staircase(canvas, area, points, &optimum.classifier);
            }
            for chain in has_chains
                .then(|| self.instance.geometry().chains())
                .into_iter()
                .flatten()
            {
                let ranks = (0..chain.len())
                    .step_by((chain.len() as usize).div_ceil(MOST_MARKERS))
                    .chain([chain.len() - 1]);
                canvas.line(
                    &ranks
                        .map(|rank| place(position(points, chain.element(rank))))
                        .collect::<Vec<_>>(),
                    CHAIN,
                );
            }
            for &spot in &shown {
                let at = place(spot.at);
                let count = spot.elements.len();
                let positive = positives(spot);
                canvas.marker(
                    at,
                    if is_mixed(spot) {
                        mixed
                    } else {
                        dot(if positive > 0 { INK } else { WHITE })
                    },
                );
                if spot.elements.iter().any(is_wrong) {
                    canvas.marker(at, ring);
                }
                let tally = (count > 1).then(|| format!("{positive}+ {}−", count - positive));
                if let Some(name) = tally
                    .as_ref()
                    .or(self.names.get(spot.elements[0] as usize))
                    .filter(|_| all.len() <= MOST_NAMES)
                {
                    let (side, align) =
                        if at.0 + 7.0 + text_width(name, 10.0) > area.at_fractions(1.0, 0.0).0 {
                            (-1.0, Align::Right)
                        } else {
                            (1.0, Align::Left)
                        };
                    canvas.text(
                        name,
                        (at.0 + 7.0 * side, at.1 + 9.0 * side),
                        10.0,
                        align,
                        GREY,
                    );
                }
            }
        })
    }
}

fn position(points: &Points, element: u64) -> Point {
    let point = points.point(element);
    (point[0] + 0.0, point.get(1).map_or(0.5, |y| y + 0.0))
}

/// From left to right.
fn spots(points: &Points) -> Vec<Spot> {
    let mut elements: Vec<(Point, u64)> = (0..points.n())
        .map(|element| (position(points, element), element))
        .collect();
    elements.sort_by(|a, b| a.partial_cmp(b).expect("no coordinate is NaN"));
    let spot = |tied: &[(Point, u64)]| Spot {
        at: tied[0].0,
        elements: tied.iter().map(|entry| entry.1).collect(),
    };
    elements.chunk_by(|a, b| a.0 == b.0).map(spot).collect()
}

/// Shades what the classifier calls positive. It is given by its minimal points, which fall from left to right.
fn staircase(canvas: &mut Canvas, area: &PlotArea, points: &Points, classifier: &Classifier) {
    let bottom_left = area.at_fractions(0.0, 0.0);
    let top_right = area.at_fractions(1.0, 1.0);
    let corner = |&element: &u64| {
        let (x, y) = position(points, element);
        if points.d() == 1 {
            (area.place(x, y).0, bottom_left.1)
        } else {
            area.place(x, y)
        }
    };
    let mut corners: Vec<Point> = classifier.elements().iter().map(corner).collect();
    corners.sort_by(|a, b| a.partial_cmp(b).expect("no place is NaN"));
    let mut outline = Vec::new();
    let mut level = top_right.1;
    for (x, y) in corners {
        outline.extend([(x, std::mem::replace(&mut level, y)), (x, y)]);
    }
    if !outline.is_empty() {
        outline.push((top_right.0, level));
        canvas.fill(&[&outline[..], &[top_right]].concat(), SHADE);
        canvas.line(&outline, STAIRCASE);
    }
}
