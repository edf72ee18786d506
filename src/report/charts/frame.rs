//! The frame in which data are drawn.

use super::axis::Axis;
use super::canvas::Point;

pub(super) struct PlotArea<'a> {
    pub(super) axes: &'a [Axis; 2],
    pub(super) left: f64,
    pub(super) right: f64,
    pub(super) top: f64,
    pub(super) bottom: f64,
}

impl PlotArea<'_> {
    /// The place of a pair of values.
    pub(super) fn place(&self, x: f64, y: f64) -> Point {
        self.at_fractions(self.axes[0].fraction(x), self.axes[1].fraction(y))
    }

    pub(super) fn at_fractions(&self, x: f64, y: f64) -> Point {
        (
            self.left + x * (self.right - self.left),
            self.bottom - y * (self.bottom - self.top),
        )
    }

    /// The nearest place inside the frame.
    pub(super) fn clamp(&self, (x, y): Point) -> Point {
        (
            x.min(self.right).max(self.left),
            y.min(self.bottom).max(self.top),
        )
    }

    pub(super) fn corners(&self) -> [Point; 4] {
        [
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]
    }

    /// The pieces of a line that lie inside the frame.
    pub(super) fn clip(&self, line: &[Point]) -> Vec<Vec<Point>> {
        let mut pieces: Vec<Vec<Point>> = Vec::new();
        for [from, to] in line
            .windows(2)
            .filter_map(|ends| self.clip_segment(ends[0], ends[1]))
        {
            match pieces
                .last_mut()
                .filter(|piece| piece.last() == Some(&from))
            {
                Some(piece) => piece.push(to),
                None => pieces.push(vec![from, to]),
            }
        }
        pieces
    }

    /// Each pair of sides leaves an interval of the way from one end to the other.
    fn clip_segment(&self, from: Point, to: Point) -> Option<[Point; 2]> {
        let (mut enter, mut leave) = (0.0f64, 1.0f64);
        for (start, end, sides) in [
            (from.0, to.0, [self.left, self.right]),
            (from.1, to.1, [self.top, self.bottom]),
        ] {
            if start != end {
                let [a, b] = sides.map(|side| (side - start) / (end - start));
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            } else if start < sides[0] || sides[1] < start {
                return None;
            }
        }
        let at = |t: f64| {
            if t == 1.0 {
                to
            } else {
                (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1))
            }
        };
        (enter < leave).then(|| [enter, leave].map(|t| self.clamp(at(t))))
    }
}

#[test]
fn a_line_is_cut_where_it_leaves_the_frame() {
    let axes = [Axis::blank(), Axis::blank()];
    let frame = PlotArea {
        axes: &axes,
        left: 0.0,
        right: 8.0,
        top: 0.0,
        bottom: 8.0,
    };
    let line = [
        (-2.0, 2.0),
        (2.0, 4.0),
        (4.0, 12.0),
        (6.0, 12.0),
        (6.0, 4.0),
    ];
    assert_eq!(
        frame.clip(&line),
        [
            vec![(0.0, 3.0), (2.0, 4.0), (3.0, 8.0)],
            vec![(6.0, 8.0), (6.0, 4.0)]
        ]
    );
}
