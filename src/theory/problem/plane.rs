//! Linear classifiers on a geometry. The geometry is seen as distinct points in the plane. A
//! geometry of chains has no coordinates of its own, so each chain is laid on a rising diagonal, to
//! the lower right of the chain before it. The fit itself is in `order/linear.rs`.
//!
//! A *line* is a classifier that is positive where `a·x + b·y ≥ t`, with `a, b ≥ 0`, and its
//! *slant* is `b/a`. The best line has the greatest sum of the votes' gains on its positive side.

use super::instance::InstanceLabels;
use super::{Chains, Classifier, Geometry, Instance, Points, Shape, Vote};
use crate::error::{Error, Result};
use crate::theory::order::linear::{LinearClassifier, PlanePoint, best_line};

/// The most locations that a line is fitted to. A fit to this many takes a few minutes.
const MAX_LOCATIONS: u64 = 50_000;

/// The locations of a geometry as points in the plane. In one dimension, they lie on the x-axis.
pub(crate) struct Plane<'g> {
    geometry: &'g Geometry,
    /// The first element and the position of each location.
    locations: Vec<(u64, PlanePoint)>,
}

impl Instance {
    /// The least error of a monotone linear classifier. On points it is found once, and then kept.
    pub(crate) fn k_star_linear(&self) -> Result<u64> {
        let find = || {
            let plane = Plane::new(self.geometry())?;
            let line = plane.best_line(&self.votes());
            self.error(&plane.classifier(line))
        };
        match &*self.labels {
            InstanceLabels::Chains(..) => find(),
            InstanceLabels::Points(points) => points.k_star_linear.get_or_init(find).clone(),
        }
    }
}

impl<'g> Plane<'g> {
    /// Refuses a family to whose instances no line can be fitted, as far as its shape tells.
    pub(crate) fn check(shape: &Shape) -> Result<()> {
        if let Some(geometry) = &shape.geometry {
            Plane::new(geometry)?;
            return Ok(());
        }
        check_dimensions(shape.d)?;
        check_location_count(shape.n)
    }

    /// Fails for more than two dimensions, too many locations, or an infinite coordinate.
    pub(crate) fn new(geometry: &'g Geometry) -> Result<Self> {
        let coordinates = match geometry {
            Geometry::Chains(chains) => locations_of_chains(chains)?,
            Geometry::Points(points) => locations_of_points(points)?,
        };
        let mut locations = Vec::with_capacity(coordinates.len());
        for (element, [x, y]) in coordinates {
            if !x.is_finite() || !y.is_finite() {
                let error = Error::input(format!(
                    "element {element} has an infinite coordinate, so no line can be fitted"
                ));
                return Err(error.help("replace it by a large number"));
            }
            locations.push((element, PlanePoint::new([x, y])));
        }
        Ok(Self {
            geometry,
            locations,
        })
    }

    /// The index of an element's location in `locations`.
    fn location_of(&self, element: u64) -> usize {
        match self.geometry {
            // On chains, a location's elements are consecutive, and `locations` ascends by element.
            Geometry::Chains(_) => {
                self.locations
                    .partition_point(|&(first, _)| first <= element)
                    - 1
            }
            Geometry::Points(points) => points.locations().location_of(element as u32) as usize,
        }
    }

    /// The linear classifier of least weighted error. Of several, it calls the fewest voted
    /// locations positive. `None` stands for calling everything negative.
    pub(crate) fn best_line(&self, votes: &[Vote]) -> Option<LinearClassifier> {
        // A location without a vote keeps `None`, and is left out of the fit.
        let mut gains = vec![None; self.locations.len()];
        for vote in votes {
            *gains[self.location_of(vote.element)].get_or_insert(0) += vote.gain;
        }
        let mut voted = Vec::new();
        for (&(_, point), gain) in self.locations.iter().zip(gains) {
            if let Some(gain) = gain {
                voted.push((point, gain));
            }
        }
        best_line(&voted)
    }

    /// The monotone classifier that agrees with a line on all elements. No line stands for calling
    /// everything negative.
    pub(crate) fn classifier(&self, line: Option<LinearClassifier>) -> Classifier {
        let Some(line) = line else {
            return Classifier::default();
        };
        let mut positives = self.locations.clone();
        positives.retain(|(_, point)| line.is_positive(point));
        positives.sort_by(|(_, p), (_, q)| p.x().total_cmp(&q.x()).then(p.y().total_cmp(&q.y())));

        // From the left, a point is minimal if it is lower than all before it.
        let mut minimal = Vec::new();
        let mut lowest_y = f64::INFINITY;
        for (element, point) in positives {
            if point.y() < lowest_y {
                lowest_y = point.y();
                minimal.push(element);
            }
        }
        Classifier::above(minimal)
    }

    /// `[a, b, t]` such that a line that was fitted to all elements is positive where
    /// `a·x + b·y ≥ t`. `None` if rounding could put an element on the wrong side.
    #[cfg(feature = "harness")]
    pub(crate) fn coefficients(&self, line: Option<LinearClassifier>) -> Option<[f64; 3]> {
        const ALL_NEGATIVE: [f64; 3] = [0.0, 0.0, 1.0];
        const ALL_POSITIVE: [f64; 3] = [0.0, 0.0, 0.0];
        let Some(line) = line else {
            return Some(ALL_NEGATIVE);
        };

        // The line's slant is `b/a`. Scale `a` and `b` so that `a + b = 1`.
        let is_one_dimensional =
            matches!(self.geometry, Geometry::Points(points) if points.d() == 1);
        let slant = if is_one_dimensional { 0.0 } else { line.slant };
        let a = 1.0 / (1.0 + slant);
        let b = slant / (1.0 + slant);

        // Find the gap in `a·x + b·y` between the two sides, narrowed by what rounding can do.
        let mut lowest_positive = f64::INFINITY;
        let mut highest_negative = f64::NEG_INFINITY;
        for (_, point) in &self.locations {
            let ax = a * point.x();
            let by = b * point.y();
            // The factor 4 is a margin over the few roundings in `a·x + b·y`, each of which is at
            // most half an `EPSILON` of the terms.
            let rounding = 4.0 * f64::EPSILON * (ax.abs() + by.abs()) + f64::MIN_POSITIVE;
            if line.is_positive(point) {
                lowest_positive = lowest_positive.min(ax + by - rounding);
            } else {
                highest_negative = highest_negative.max(ax + by + rounding);
            }
        }
        if highest_negative == f64::NEG_INFINITY {
            return Some(ALL_POSITIVE);
        }

        // `t` is the middle of the gap, rounded to twelve digits if that stays inside.
        let middle = highest_negative.midpoint(lowest_positive);
        let rounded = format!("{middle:.11e}").parse().unwrap_or(middle);
        let t = [rounded, middle]
            .into_iter()
            .find(|&t| highest_negative < t && t < lowest_positive)?;
        Some([a, b, t])
    }
}

/// The first element and the coordinates of each location of some chains.
fn locations_of_chains(chains: &Chains) -> Result<Vec<(u64, [f64; 2])>> {
    let count = chains
        .groups()
        .map(|group| group.count * group.locations())
        .sum();
    check_location_count(count)?;
    let locations = chains
        .locations_in_plane()
        .map(|(elements, [x, y])| (elements.start, [x as f64, y as f64]));
    Ok(locations.collect())
}

/// The first element and the coordinates of each location of some points.
fn locations_of_points(points: &Points) -> Result<Vec<(u64, [f64; 2])>> {
    check_dimensions(points.d())?;
    let locations = points.locations();
    check_location_count(locations.len() as u64)?;
    let describe = |location: u32| {
        let element = u64::from(locations.members(location)[0]);
        let point = points.point(element);
        let y = point.get(1).copied().unwrap_or(0.0);
        (element, [point[0], y])
    };
    Ok((0..locations.len() as u32).map(describe).collect())
}

fn check_dimensions(d: usize) -> Result<()> {
    if d <= 2 {
        return Ok(());
    }
    let cause =
        format!("linear classifiers are fitted in the plane, but the points have {d} dimensions");
    Err(Error::input(cause)
        .about("classifiers")
        .help("choose two features, or take all monotone classifiers"))
}

fn check_location_count(locations: u64) -> Result<()> {
    if locations <= MAX_LOCATIONS {
        return Ok(());
    }
    let cause = format!(
        "{locations} distinct points are more than the limit of {MAX_LOCATIONS} for a linear fit"
    );
    Err(Error::input(cause)
        .about("classifiers")
        .help("take fewer; elements at one location count once"))
}

#[cfg(test)]
mod tests {
    use crate::theory::problem::{any_chains, on_points};
    use crate::theory::random::Random;

    #[test]
    fn decimals_are_collinear_as_they_were_written() {
        for middle in 2..30 {
            let points = [-1, 0, 1]
                .map(|step| vec![f64::from(middle + step) / 10.0, f64::from(7 - step) / 100.0]);
            for labels in [[true, false, true], [false, true, false]] {
                assert_eq!(on_points(&points, &labels).k_star_linear().unwrap(), 1);
            }
        }
    }

    #[test]
    fn another_point_never_changes_how_decimals_are_read() {
        for extra in [2.0 / 3.0, 1e300, 0.1 + 0.2] {
            let points = [
                vec![0.1, 0.3],
                vec![0.2, 0.2],
                vec![0.3, 0.1],
                vec![extra, extra],
            ];
            assert_eq!(
                on_points(&points, &[false, true, false, true])
                    .k_star_linear()
                    .unwrap(),
                1
            );
        }
        // The exponents are so far apart that the comparison needs big integers.
        let wide = [vec![1e-30, 2e30], vec![1e30, 1e30], vec![2e30, 0.0]];
        assert_eq!(
            on_points(&wide, &[true, false, true])
                .k_star_linear()
                .unwrap(),
            0
        );
        assert_eq!(
            on_points(&wide, &[false, true, false])
                .k_star_linear()
                .unwrap(),
            1
        );
    }

    #[test]
    fn chains_have_the_linear_optimum_of_their_points() {
        let mut rng = Random::new(0);
        for _ in 0..1000 {
            let chains = any_chains(&mut rng);
            let linear = chains.k_star_linear().unwrap();
            assert!(
                linear == chains.materialised().unwrap().k_star_linear().unwrap()
                    && linear >= chains.k_star()
            );
        }
    }
}
