//! Lines and error bars that may leave a chart's frame. Plotters does not clip: it moves a vertex
//! onto the frame, which bends a line, and makes an interval look shorter than it is.
//!
//! A *whisker* is one arm of an error bar. Its *cap* is the short stroke across its end, and the
//! two halves of the cap are its *wings*. Lengths are in points of 1/72 inch. The constants are
//! rough choices.
//!
//! The *frame* is the rectangle around a chart's data. Lines are clipped in *fractions* of the
//! axes, which run from 0 to 1 across the frame, so that the frame is the unit square even on
//! logarithmic axes.

use plotters::prelude::*;

use super::elements::{LineStyle, stroke};
use super::panel::{Chart, axes_of};
use super::svg::{DrawResult, Point2d, pixel_at};

/// Half the length of the dash that stands for a curve of one point, in points.
const LONE_POINT_REACH: f64 = 16.0;

/// A shorter whisker would round to no pixel, and leave only its cap.
const MIN_WHISKER_LENGTH: f64 = 0.05;

/// Half the width of a whisker's cap or arrowhead, in line widths.
const CAP_REACH: f64 = 2.5;

/// Draws the parts of a line that lie inside the frame.
pub(crate) fn draw_line(chart: &Chart, vertices: &[Point2d], line: LineStyle) -> DrawResult {
    let (x_axis, y_axis) = axes_of(chart);
    let to_fractions = |&(x, y): &Point2d| (x_axis.scale.fraction(x), y_axis.scale.fraction(y));
    let to_values = |&(x, y): &Point2d| (x_axis.scale.value_at(x), y_axis.scale.value_at(y));
    let fractions: Vec<Point2d> = vertices.iter().map(to_fractions).collect();
    for piece in clip_to_unit_square(&fractions) {
        let values: Vec<Point2d> = piece.iter().map(to_values).collect();
        line.draw(chart.plotting_area(), &values)?;
    }
    Ok(())
}

/// Draws a line as [`draw_line`] does, but a single point as a level dash, so that it is seen.
pub(crate) fn draw_curve(chart: &Chart, mut vertices: Vec<Point2d>, line: LineStyle) -> DrawResult {
    vertices.dedup();
    if let [(x, y)] = vertices[..] {
        let (x_axis, _) = axes_of(chart);
        let centre = x_axis.scale.fraction(x);
        let reach = LONE_POINT_REACH / x_axis.length;
        let ends = [centre - reach, centre + reach];
        vertices = ends.map(|end| (x_axis.scale.value_at(end), y)).to_vec();
    }
    draw_line(chart, &vertices, line)
}

/// Draws one arm of an error bar, from a point inside the frame straight up, down or sideways to
/// the end of its interval. The arm ends in a cap, or in an arrowhead where the frame cuts it.
pub(crate) fn draw_whisker(
    chart: &Chart,
    from: Point2d,
    to: Point2d,
    line: LineStyle,
) -> DrawResult {
    let (x_axis, y_axis) = axes_of(chart);
    let rightwards = x_axis.distance_to(to.0) - x_axis.distance_to(from.0);
    let downwards = y_axis.distance_to(from.1) - y_axis.distance_to(to.1);
    // The whisker's direction on the page, as a unit vector with y running down.
    let (dx, dy) = if rightwards.abs() >= MIN_WHISKER_LENGTH {
        (rightwards.signum(), 0.0)
    } else if downwards.abs() >= MIN_WHISKER_LENGTH {
        (0.0, downwards.signum())
    } else {
        return Ok(());
    };

    // An arrowhead is a cap whose wings are swept back.
    let is_cut = !x_axis.scale.contains(to.0) || !y_axis.scale.contains(to.1);
    let reach = CAP_REACH * line.width;
    let sweep = if is_cut { 2.0 * reach } else { 0.0 };
    // A wing's tip lies `side` across the whisker, along (dy, dx), and `sweep` back along it.
    let wing = |side: f64| {
        let tip_x = side * dy - sweep * dx;
        let tip_y = side * dx - sweep * dy;
        pixel_at((tip_x, tip_y))
    };
    let cap = PathElement::new(
        [wing(-reach), (0, 0), wing(reach)],
        stroke(line.colour, line.width),
    );

    // The arm is parallel to an axis, so plotters moves its end to just where the frame cuts it.
    let area = chart.plotting_area();
    line.draw(area, &[from, to])?;
    area.draw(&(EmptyElement::at(to) + cap))
}

/// The pieces of a line that lie inside the square from (0, 0) to (1, 1).
fn clip_to_unit_square(line: &[Point2d]) -> Vec<Vec<Point2d>> {
    let mut pieces: Vec<Vec<Point2d>> = Vec::new();
    for segment in line.windows(2) {
        let Some((from, to)) = clip_segment(segment[0], segment[1]) else {
            continue;
        };
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}

/// The part of a segment inside the unit square, by the method of Liang and Barsky ("A new concept
/// and method for line clipping", ACM Transactions on Graphics 3(1), 1984).
fn clip_segment(from: Point2d, to: Point2d) -> Option<(Point2d, Point2d)> {
    // The segment is from + t·(to − from). Each pair of sides narrows the range of t.
    let mut enter: f64 = 0.0;
    let mut leave: f64 = 1.0;
    for (start, end) in [(from.0, to.0), (from.1, to.1)] {
        if start != end {
            // The values of t at which this coordinate is 0 and 1.
            let [first, second] = [0.0, 1.0].map(|side| (side - start) / (end - start));
            enter = enter.max(first.min(second));
            leave = leave.min(first.max(second));
        } else if !(0.0..=1.0).contains(&start) {
            return None;
        }
    }
    if enter >= leave {
        return None;
    }
    let at = |t: f64| (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1));
    // An end that is not cut keeps its exact value, by which the next segment is joined to it.
    let end = if leave == 1.0 { to } else { at(leave) };
    Some((at(enter), end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_leaves_the_frame() {
        let line = [
            (-0.25, 0.25),
            (0.25, 0.5),
            (0.5, 1.5),
            (0.75, 1.5),
            (0.75, 0.5),
        ];
        let first = vec![(0.0, 0.375), (0.25, 0.5), (0.375, 1.0)];
        let second = vec![(0.75, 1.0), (0.75, 0.5)];
        assert_eq!(clip_to_unit_square(&line), [first, second]);
    }
}
