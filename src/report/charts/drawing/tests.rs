//! Reads back the SVG that plotters writes for a layout.

use plotters::style::RGBColor;

use super::clip::{draw_line, draw_whisker};
use super::elements::LineStyle;
use super::layout::{FigureLayout, PanelGrid};
use super::legend::Legend;
use super::panel::Chart;
use super::scale::Scale;
use super::style::Style;
use super::svg::DrawResult;

const RED_LINE: LineStyle = LineStyle::solid(RGBColor(255, 0, 0), 1.0);

/// One panel whose x runs from 0 to 4, and whose logarithmic y runs from 10⁶ to 10⁸.
fn layout() -> FigureLayout {
    FigureLayout {
        style: Style::SCREEN,
        title: String::new(),
        x_scale: Scale::tight(false, &[0.0, 4.0]),
        y_scale: Scale::tight(true, &[1e6, 1e8]),
        x_label: String::new(),
        y_label: String::new(),
        grid: PanelGrid::single(),
        may_turn_x_labels: false,
        panel_height: None,
        legend: Legend::Entries(Vec::new()),
        notes: Vec::new(),
    }
}

/// The vertices of each red line that `draw` puts on the chart, in pixels.
fn red_lines(draw: impl Fn(&Chart) -> DrawResult) -> Vec<Vec<(i32, i32)>> {
    let svg = layout().draw(|chart, _| draw(chart)).unwrap();
    let vertex = |text: &str| {
        let (x, y) = text.split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    let mut lines = Vec::new();
    for element in svg.lines().filter(|line| line.contains("#FF0000")) {
        let (_, rest) = element.split_once("points=\"").unwrap();
        let (points, _) = rest.split_once('"').unwrap();
        lines.push(points.split_whitespace().map(vertex).collect());
    }
    lines
}

#[test]
fn a_line_keeps_its_slope_where_it_leaves_the_frame() {
    let cut = red_lines(|chart| draw_line(chart, &[(0.0, 1e6), (2.0, 1e10)], RED_LINE));
    let inside = red_lines(|chart| draw_line(chart, &[(0.0, 1e6), (1.0, 1e8)], RED_LINE));
    assert_eq!(cut.len(), 1);
    assert_eq!(cut, inside);
}

#[test]
fn a_whisker_ends_in_an_arrow_only_where_the_frame_cuts_it() {
    // How far the tip of the whisker lies below its wings.
    let tip_depth = |end: f64| {
        let lines = red_lines(|chart| draw_whisker(chart, (1.0, 1e7), (1.0, end), RED_LINE));
        let (wing, tip) = (lines[1][0], lines[1][1]);
        assert_eq!(lines[0][1], tip);
        tip.1 - wing.1
    };
    assert_eq!(tip_depth(2e6), 0);
    assert_eq!(tip_depth(2e7), 0);
    for below in [1e5, 0.0, -1.0, f64::NEG_INFINITY] {
        assert!(tip_depth(below) > 0, "{below}");
    }
    for above in [1e9, f64::INFINITY] {
        assert!(tip_depth(above) < 0, "{above}");
    }
}

#[test]
fn only_the_outer_panels_have_tick_labels() {
    let mut layout = layout();
    layout.grid.titles = vec![String::new(); 5];
    layout.grid.columns = 2;
    let svg = layout.draw(|_, _| Ok(())).unwrap();
    let count = |label: &str| svg.lines().filter(|&line| line == label).count();
    assert_eq!(count("4"), 2, "one for each column");
    assert_eq!(count("10⁸"), 3, "one for each row");
}

#[test]
fn names_on_an_axis_stay_text_even_if_they_leave_no_room() {
    let mut layout = layout();
    layout.style = Style::for_width(Some(2.0));
    layout.y_scale = Scale::of_categories(vec!["<a\u{1}>".to_owned(), "W".repeat(40)]);
    let svg = layout.draw(|_, _| Ok(())).unwrap();
    assert!(svg.contains("\n&lt;a&gt;\n"));
}
