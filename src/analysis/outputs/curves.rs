//! Keeps the bounds and optima of different goals apart in a figure.
//!
//! A *curve* is a formula that is drawn beside the measured points, as one *line* for each value of
//! its `series`. The *parts* of a goal are its ratio, its probability, and whether it is met on
//! every input. A goal may change along a line, as when x is 1/ε² and the ratio is 1 + ε. It then
//! *follows* x: each x has one goal, and each goal one x. A line that joined different goals in any
//! other way would be a sawtooth, so its curve is split by the parts that differ.

use std::collections::{BTreeMap, BTreeSet};

use super::series::{PlotPoint, Series};
use crate::plan::GoalPart::{self, Inputs, Ratio, Success};

/// The parts by which a curve may be split, the fewest first.
const SPLITS: [&[GoalPart]; 4] = [&[], &[Success], &[Ratio], &[Ratio, Success]];

/// The lines that share an entry of the legend.
pub(crate) struct PlotCurve<'a> {
    pub(crate) label: String,
    pub(crate) lines: Vec<Series<'a>>,
}

impl<'a> PlotCurve<'a> {
    /// The fewest parts of the goals by which the curve must be split.
    pub(super) fn parts_to_split_by(&self) -> Vec<GoalPart> {
        // An optimum on average and one on every input never share an entry of the legend.
        let kinds = BTreeSet::from_iter(self.points().map(|point| goal_name(point, &[Inputs])));
        let always: &[GoalPart] = if kinds.len() > 1 { &[Inputs] } else { &[] };
        let suffices = |parts: &Vec<GoalPart>| {
            let mut lines = self.lines.iter();
            lines.all(|line| goals_follow_x(&line.points, parts))
        };
        let mut choices = SPLITS.iter().map(|&parts| [parts, always].concat());
        choices
            .find(suffices)
            .unwrap_or(vec![Ratio, Success, Inputs])
    }

    /// A curve for each value of some `parts` of the goals, whose label says which it is.
    pub(super) fn split(self, parts: &[GoalPart]) -> Vec<Self> {
        if parts.is_empty() {
            return vec![self];
        }
        let mut lines_by_goal: BTreeMap<String, Vec<Series<'a>>> = BTreeMap::new();
        for line in self.lines {
            let mut points_by_goal: BTreeMap<String, Vec<PlotPoint<'a>>> = BTreeMap::new();
            for point in line.points {
                let goal = goal_name(&point, parts);
                points_by_goal.entry(goal).or_default().push(point);
            }
            for (goal, points) in points_by_goal {
                let name = line.name.clone();
                let lines = lines_by_goal.entry(goal).or_default();
                lines.push(Series { name, points });
            }
        }
        let mut curves = Vec::new();
        for (goal, lines) in lines_by_goal {
            let label = format!("{}, {goal}", self.label);
            curves.push(Self { label, lines });
        }
        curves
    }

    /// A warning that the curve has not been split by some `parts`.
    pub(super) fn warning(&self, parts: &[GoalPart]) -> String {
        let mut keys = BTreeSet::new();
        for goal in self.points().flat_map(|point| &point.goals) {
            keys.extend(parts.iter().map(|&part| goal.key(part)));
        }
        format!(
            "the curve `{}` joins the optima of different goals; add {} to the curve's `series`",
            self.label,
            listed(keys)
        )
    }

    fn points(&self) -> impl Iterator<Item = &PlotPoint<'a>> {
        self.lines.iter().flat_map(|line| &line.points)
    }
}

/// A warning if one cell has several markers at one x of a series, for the bounds of several goals.
pub(super) fn marker_warning(all_series: &[Series]) -> Option<String> {
    let mut keys = BTreeSet::new();
    for series in all_series {
        let mut first_by_place = BTreeMap::new();
        for point in &series.points {
            let place = (&point.panel, point.cell, point.x.value.to_bits());
            let first: &PlotPoint = first_by_place.entry(place).or_insert(point);
            for (goal, other) in point.goals.iter().zip(&first.goals) {
                for part in [Ratio, Success] {
                    if goal.part(part) != other.part(part) {
                        keys.insert(goal.key(part));
                    }
                }
            }
        }
    }
    if keys.is_empty() {
        return None;
    }
    Some(format!(
        "values for different goals get the same marker; add {} to `series`, or select cells with \
         `where`",
        listed(keys)
    ))
}

fn listed(keys: BTreeSet<&str>) -> String {
    Vec::from_iter(keys.iter().map(|key| format!("`{key}`"))).join(" and ")
}

/// Some parts of the goals at a point, as in `ratio 2, probability 0.9`.
fn goal_name(point: &PlotPoint, parts: &[GoalPart]) -> String {
    let mut words = Vec::new();
    for goal in &point.goals {
        words.extend(parts.iter().map(|&part| goal.part(part)));
    }
    words.join(", ")
}

/// Whether the goal is constant or follows x among the `points` of each panel that agree in some
/// `parts` of their goals.
fn goals_follow_x(points: &[PlotPoint], parts: &[GoalPart]) -> bool {
    let mut pairs_by_piece: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
    for point in points {
        let piece = (&point.panel, goal_name(point, parts));
        let pair = (point.x.value.to_bits(), &point.goals);
        pairs_by_piece.entry(piece).or_default().insert(pair);
    }
    pairs_by_piece.values().all(|pairs| {
        let xs = BTreeSet::from_iter(pairs.iter().map(|pair| pair.0)).len();
        let goals = BTreeSet::from_iter(pairs.iter().map(|pair| pair.1)).len();
        goals == 1 || (goals == pairs.len() && xs == pairs.len())
    })
}
