//! A geometry as distinct points in the plane, for linear classifiers. Chains lie as they do in a point file.

use super::{Classifier, Geometry, Shape, Vote};
use crate::error::{Error, Result};
use crate::theory::order::linear::{Line, Point, best_line};

/// A fit to so many takes a few minutes.
const MAX_LOCATIONS: u64 = 50_000;

pub(crate) struct Plane<'g> {
    geometry: &'g Geometry,
    /// By location: its first element, and where it is.
    locations: Vec<(u64, Point)>,
}

impl<'g> Plane<'g> {
    /// Refuses instances that a line cannot be fitted to, as far as that is known.
    pub(crate) fn check(shape: &Shape) -> Result<()> {
        match &shape.geometry {
            Some(geometry) => Plane::new(geometry).map(drop),
            None => check_size(shape.d, shape.n),
        }
    }

    pub(crate) fn new(geometry: &'g Geometry) -> Result<Self> {
        let locations: Vec<(u64, [f64; 2])> = match geometry {
            Geometry::Chains(chains) => {
                check_size(
                    2,
                    chains
                        .groups()
                        .map(|group| group.count * group.locations())
                        .sum(),
                )?;
                chains
                    .placed()
                    .map(|(elements, at)| (elements.start, at.map(|x| x as f64)))
                    .collect()
            }
            Geometry::Points(points) => {
                check_size(points.d(), 0)?;
                let all = points.locations();
                check_size(points.d(), all.len() as u64)?;
                let firsts =
                    (0..all.len() as u32).map(|location| u64::from(all.members(location)[0]));
                let at = |point: &[f64]| [point[0], point.get(1).copied().unwrap_or(0.0)];
                firsts
                    .map(|element| (element, at(points.point(element))))
                    .collect()
            }
        };
        if let Some((element, _)) = locations
            .iter()
            .find(|(_, at)| !at.iter().all(|x| x.is_finite()))
        {
            let error = Error::input(format!(
                "element {element} has an infinite coordinate, so no line can be fitted"
            ));
            return Err(error.help("replace it by a large number"));
        }
        let locations = locations
            .into_iter()
            .map(|(element, at)| (element, Point::new(at)))
            .collect();
        Ok(Self {
            geometry,
            locations,
        })
    }

    fn location_of(&self, element: u64) -> usize {
        match self.geometry {
            Geometry::Chains(_) => {
                self.locations
                    .partition_point(|location| location.0 <= element)
                    - 1
            }
            Geometry::Points(points) => points.locations().location_of(element as u32) as usize,
        }
    }

    /// The linear classifier of least weighted error. Of several, it calls the fewest voted locations positive.
    pub(crate) fn best_line(&self, votes: &[Vote]) -> Option<Line> {
        let mut gains = vec![None; self.locations.len()];
        for vote in votes {
            *gains[self.location_of(vote.element)].get_or_insert(0) += vote.gain;
        }
        let voted = self
            .locations
            .iter()
            .zip(gains)
            .filter_map(|(&(_, at), gain)| Some((at, gain?)));
        best_line(&voted.collect::<Vec<_>>())
    }

    /// What a line says of all elements.
    pub(crate) fn classifier(&self, line: Option<Line>) -> Classifier {
        let mut positive = self.locations.clone();
        positive.retain(|(_, at)| line.is_some_and(|line| line.is_positive(at)));
        positive.sort_by(|a, b| {
            a.1.x()
                .total_cmp(&b.1.x())
                .then(a.1.y().total_cmp(&b.1.y()))
        });
        // From the left, a point is minimal if it is lower than all before it.
        positive.dedup_by(|next, lowest| next.1.y() >= lowest.1.y());
        Classifier::above(positive.into_iter().map(|(element, _)| element))
    }

    /// `[a, b, t]` for a line that was fitted to all elements, unless rounding could put one of them on the wrong side.
    #[cfg(feature = "harness")]
    pub(crate) fn coefficients(&self, line: Option<Line>) -> Option<[f64; 3]> {
        let Some(line) = line else {
            return Some([0.0, 0.0, 1.0]);
        };
        let is_flat = matches!(self.geometry, Geometry::Points(points) if points.d() == 1);
        let slant = if is_flat { 0.0 } else { line.slant };
        let [a, b] = [1.0 / (1.0 + slant), slant / (1.0 + slant)];
        let mut lowest_positive = f64::INFINITY;
        let mut highest_negative = f64::NEG_INFINITY;
        for (_, at) in &self.locations {
            let [x, y] = [a * at.x(), b * at.y()];
            let rounding = 4.0 * f64::EPSILON * (x.abs() + y.abs()) + f64::MIN_POSITIVE;
            if line.is_positive(at) {
                lowest_positive = lowest_positive.min(x + y - rounding);
            } else {
                highest_negative = highest_negative.max(x + y + rounding);
            }
        }
        if highest_negative == f64::NEG_INFINITY {
            return Some([0.0, 0.0, 0.0]);
        }
        let middle = highest_negative.midpoint(lowest_positive);
        let short = format!("{middle:.11e}").parse().unwrap_or(middle);
        [short, middle]
            .into_iter()
            .find(|&t| highest_negative < t && t < lowest_positive)
            .map(|t| [a, b, t])
    }
}

fn check_size(d: usize, locations: u64) -> Result<()> {
    if d > 2 {
        let error = Error::input(format!(
            "linear classifiers are fitted in the plane, but the points have {d} dimensions"
        ));
        Err(error
            .about("classifiers")
            .help("choose two features, or take all monotone classifiers"))
    } else if locations > MAX_LOCATIONS {
        let cause = format!(
            "{locations} distinct points are more than the limit of {MAX_LOCATIONS} for a linear fit"
        );
        Err(Error::input(cause)
            .about("classifiers")
            .help("take fewer; elements at one location count once"))
    } else {
        Ok(())
    }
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
