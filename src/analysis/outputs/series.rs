//! The points of a figure, and the series that they form. An `Estimate` is a mean or a quantile
//! with its 95% interval.

use std::collections::BTreeSet;

use crate::analysis::Estimate;
use crate::plan::{GridPoint, StatedGoal};

/// The points that share an entry of the legend.
pub(crate) struct Series<'a> {
    pub(crate) name: String,
    /// The points from left to right.
    pub(crate) points: Vec<PlotPoint<'a>>,
}

/// One marker of a scatter plot, one tile of a heat map, or one point of a curve.
pub(crate) struct PlotPoint<'a> {
    pub(crate) grid: &'a GridPoint,
    /// The index of `grid` among the plan's grid points.
    pub(super) grid_index: usize,
    /// The id of the grid point's cell.
    pub(crate) cell: &'a str,
    /// The name of the point's panel, made of the values of the figure's `panels` keys.
    pub(crate) panel: String,
    pub(crate) x: Estimate,
    pub(crate) y: Estimate,
    /// The value that the colour shows, in a heat map.
    pub(crate) color: Option<Estimate>,
    /// The goals of the bounds and optima that the point's formulas name.
    pub(crate) goals: BTreeSet<StatedGoal>,
}

impl PlotPoint<'_> {
    /// The coordinate along an axis: x for axis 0, and y for axis 1.
    pub(crate) fn along(&self, axis: usize) -> &Estimate {
        [&self.x, &self.y][axis]
    }

    /// Whether any of the point's intervals is approximate.
    pub(crate) fn is_approximate(&self) -> bool {
        self.estimates().any(|estimate| estimate.is_approximate)
    }

    /// The point's x, its y, and its colour if it has one.
    pub(super) fn estimates(&self) -> impl Iterator<Item = &Estimate> {
        [&self.x, &self.y].into_iter().chain(&self.color)
    }
}
